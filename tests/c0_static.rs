//! The static rules of L1 to L4 and C0: what each level accepts, and what it says of the rest.

use crate::support::{Folder, Ran, run};

fn check(level: &str, text: &str) -> Ran {
    println!("{level}: {text}");
    run(&format!("a.{level}"), text, &["check"])
}

/// A `main` with these statements, after these declarations.
fn program(declarations: &str, statements: &str) -> String {
    format!("{declarations}\nint main() {{\n{statements}\nreturn 0;\n}}\n")
}

#[track_caller]
fn accepts(level: &str, declarations: &str, bodies: &[&str]) {
    for body in bodies {
        check(level, &program(declarations, body)).exits(0);
    }
}

#[track_caller]
fn rejects(level: &str, declarations: &str, bodies: &[(&str, &str)]) {
    for (body, message) in bodies {
        check(level, &program(declarations, body)).exits(3).says(&[message]);
    }
}

#[track_caller]
fn rejects_declarations(level: &str, cases: &[(&str, &str)]) {
    for (declarations, message) in cases {
        rejects(level, declarations, &[("", message)]);
    }
}

#[test]
fn each_level_refuses_what_the_next_adds() {
    for (level, next, declarations, body) in [
        ("l1", "l2", "", "int x = 1; x++;"),
        ("l1", "l2", "", "1 + 1;"),
        ("l1", "l2", "", "int x = 1; x <<= 1;"),
        ("l1", "l2", "", "{ int x; }"),
        ("l2", "l3", "", "assert(true);"),
        ("l2", "l3", "", "main();"),
        ("l2", "l3", "int main();", ""),
        ("l2", "l3", "typedef int t;", ""),
        ("l3", "l4", "struct s;", ""),
        ("l3", "l4", "", "NULL == NULL;"),
        ("l4", "c0", "", "char c = 'a';"),
        ("l4", "c0", "#use <conio>", ""),
    ] {
        check(level, &program(declarations, body)).exits(3).says(&[&level.to_uppercase()]);
        accepts(next, declarations, &[body]);
    }
    check("l1", "int main() { int x = 1; { return x; } }").exits(0);
    accepts("l4", "", &["int error = 1; int requires = error; //@assert 1;\n/*@ anything */"]);
    run("a.c0", &program("", "int* p;"), &["--strict"]).exits(3).says(&["L3 has no pointers"]);
    run("a.l3", &program("", "itof(1);"), &["--strict"]).exits(3).says(&["--strict"]);
    run("a.l1", &program("", "bool b;"), &["--lang", "c0"]).exits(3);
    run("a.l1", &program("", "bool b;"), &["--lang", "l2"]).exits(0);
}

#[test]
fn c0_refuses_c1_by_name() {
    let bodies = [
        ("while (true) break;", "C0 has no `break`"),
        ("while (true) continue;", "C0 has no `continue`"),
        ("void* p = NULL;", "C0 has no type `void*`"),
        ("int* p = (int*) NULL;", "C0 has no casts"),
        ("//@assert \\hastag(int*, NULL);", "C0 has no `\\hastag`"),
        ("(*f)(1);", "C0 has no function pointers"),
        ("&f;", "C0 has no function pointers"),
    ];
    rejects("c0", "void f() {}", &bodies);
    rejects_declarations("c0", &[("typedef int f(int x);", "a file is C1 if its name ends in .c1")]);
}

#[test]
fn tokens() {
    accepts("l2", "", &["2147483648; 0x00000000FFFFFFFF; - -1;\x0B\x0C\r", "/* a /* b */ // \" */"]);
    check("c0", "int main() { return 0; } // no newline").exits(0);
    let bodies = [
        ("2147483649;", "at most 2147483648"),
        ("0x100000000;", "at most 0xFFFFFFFF"),
        ("007;", "cannot start with 0"),
        ("0x;", "needs a digit"),
        ("1--1;", "a.c0:3:4"),
        ("/* /* */", "never closed"),
        ("string s = \"a\\0\";", "cannot hold the character \\0"),
        ("string s = \"a\nb\";", "not closed on its line"),
        ("char c = 'ab';", "one printable ASCII character"),
        ("int x = 1 − 2;", "U+2212"),
        ("string s = “a”;", "U+201C"),
        ("char c = ‘a’;", "U+2018"),
        ("int\u{A0}x;", "U+00A0"),
    ];
    rejects("c0", "", &bodies);
}

#[test]
fn syntax() {
    for body in [";", "for (;;) {}", "int a, b;", "+1;", "int x; int y = x = 1;", "int x = 0; ++x;", "int while;"] {
        rejects("l4", "", &[(body, "syntax error")]);
    }
    rejects_declarations("l4", &[("int g;", "no global variables"), ("void f() {};", "syntax error")]);
    accepts("l4", "typedef int t; struct t { t t; };", &["t * x; int u = 1; u * u; alloc(struct t)->t;"]);
}

#[test]
fn a_variable_is_assigned_on_every_path_before_it_is_read() {
    let bodies = [
        "int x; if (true) x = 1; else x = 2; x;",
        "int x; if (true) return 1; else x = 2; x;",
        "int x; return 1; x;",
        "int x; { return 1; } x;",
        "for (int x; false; x++) x = 1;",
        "for (int x; false; x++) return 1;",
    ];
    accepts("l2", "", &bodies);
    let bodies = [
        ("int x; x += 1;", "declared without a value here"),
        ("int x; if (true) x = 1; x;", "this `if` has no `else`"),
        ("int x; if (true) x = 1; else {} x;", "this branch does not assign it"),
        ("int x; while (true) x = 1; x;", "may never run"),
        ("int x; while (true) return 1; x;", "may be read before"),
        ("return 1; int x; x;", "may be read before"),
        ("{ int y; return 1; } int x; x;", "may be read before"),
        ("int x; error(\"no\"); x;", "may be read before"),
    ];
    rejects("c0", "", &bodies);
}

#[test]
fn a_function_returns_on_every_path() {
    accepts("c0", "int f() { error(\"no\"); } int g() { return 1; g(); } void h() {}", &[""]);
    let cases = [
        ("int f() { while (true) return 1; }", "a loop never counts as returning"),
        ("int f() { if (true) return 1; }", "this `if` has no `else`"),
        ("int f() { assert(false); }", "may end without returning"),
        ("int f() { return; }", "needs a value"),
        ("void f() { return f(); }", "cannot return a value"),
    ];
    rejects_declarations("l3", &cases);
}

#[test]
fn scopes_and_names() {
    let declarations = "int f() { int t = 1; return t; } typedef int t;";
    accepts("l3", declarations, &["{ int x; } bool x;", "int f = f();", "int main = 1;", "if (true) int x = 1;"]);
    let bodies = [
        ("int x; { int x; }", "no shadowing"),
        ("int x = x;", "`x` is not declared"),
        ("for (int i = 0; false; ) {} i;", "`i` is not declared"),
        ("for (; false; int i = 0) {}", "cannot declare"),
        ("int f = 1; f();", "a variable here, not a function"),
        ("int t;", "already the name of a type"),
    ];
    rejects("l3", declarations, &bodies);
    let cases = [
        ("typedef int t; typedef int t;", "already the name of a type"),
        ("typedef int t; void f(int t);", "already the name of a type"),
        ("void f(); typedef int f;", "already the name of a function"),
        ("typedef int main;", "already the name of a function"),
        ("typedef int fpt;", "already the name of a type"),
        ("void f(int a, int a);", "already declared"),
    ];
    rejects_declarations("l3", &cases);
}

#[test]
fn functions_are_declared_alike_and_defined_once() {
    accepts("l3", "typedef int t; t f(t a); int f(int b) { return main(); } int f(t c); void g();", &["f(1);"]);
    let cases = [
        ("void f() { g(); } void g() {}", "`g` is not declared"),
        ("void g(); void f() { return; g(); }", "called but never defined"),
        ("void f() {} void f() {}", "defined twice"),
        ("int f(int a); int f(bool a);", "expected `int f(int)`, found `int f(bool)`"),
        ("bool main();", "expected `int main()`"),
        ("int f(int a) { return f(); }", "takes 1 argument, but is given 0"),
        ("void print_int(int n) {}", "belongs to a header"),
    ];
    rejects_declarations("l3", &cases);
    check("l3", "int main();").exits(3).says(&["does not define `main`"]);
}

#[test]
fn a_header_beside_the_program_replaces_the_standard_one() {
    let folder = Folder::with(&[
        ("a.h0", "typedef bool fpt; int outside(fpt b);"),
        ("a.l3", "int outside(bool b); int fadd() { return 1; } int main() { return outside(true); }"),
        ("b.h0", "int f() { return 1; }"),
        ("b.l3", "int main() { return outside(false); }"),
    ]);
    folder.semrun(&["check", "a.l3"]).exits(0);
    folder.semrun(&["a.l3"]).exits(4).says(&["a definition of `outside`"]);
    folder.semrun(&["check", "b.l3"]).exits(3).says(&["b.h0:1:5", "a header cannot define"]);
    folder.semrun(&["check", "-l", "a.h0", "b.l3"]).exits(0);
}

#[test]
fn types() {
    let declarations = "struct s { int a; }; struct later; void v() {}";
    let bodies = [
        "'a' < 'b'; NULL == NULL; alloc_array(int, 1) != alloc_array(int, 1);",
        "int* p; p = NULL; *(true ? NULL : p); (*p)++; (*p) = 1;",
        "struct s[] A = alloc_array(struct s, 1); A[0].a--; struct later*[] B; struct unheard* p;",
    ];
    accepts("c0", declarations, &bodies);
    let bodies = [
        ("if (1) {}", "expected `bool`, found `int`"),
        ("bool b = true; b &= b;", "expected `int`, found `bool`"),
        ("true < false;", "`int` or `char`"),
        ("\"a\" == \"a\";", "string_equal"),
        ("true ? 1 : false;", "expected `int`, found `bool`"),
        ("true ? v() : v();", "found `void`"),
        ("void x;", "only a function's result"),
        ("alloc(void);", "only a function's result"),
        ("struct s x;", "a whole `struct s`"),
        ("struct s* p = NULL; *p;", "a whole `struct s`"),
        ("struct s* p = NULL; *p = *p;", "a whole `struct s`"),
        ("alloc(struct later);", "not been defined"),
        ("alloc(struct s)->b;", "no field `b`"),
        ("int[] A = NULL;", "expected `int[]`, found `NULL`"),
        ("*(true ? NULL : NULL);", "`NULL` cannot be dereferenced"),
        ("*alloc(int) = 1;", "cannot be assigned to"),
        ("int* p = NULL; *p++;", "(*p)++"),
    ];
    rejects("c0", declarations, &bodies);
    let cases = [
        ("struct s { struct s inner; };", "not been defined"),
        ("struct s {}; struct s {};", "defined twice"),
        ("struct s { int a; bool a; };", "declared twice"),
        ("struct s {}; struct s f();", "a whole `struct s`"),
        ("typedef void t;", "only a function's result"),
    ];
    rejects_declarations("l4", &cases);
}

#[test]
fn contracts_are_checked_without_d() {
    accepts("c0", "", &["/*@ assert true; // why\n @ assert /* why */ true; @*/", "{ //@assert true;\n }"]);
    let bodies = [
        ("//@assert 1;", "a contract must be `bool`"),
        ("//@assert true", "the end of the"),
        ("//@loop_invariant true;", "belongs between a loop's"),
        ("//@assert \\result == 1;", "only stand in an `@ensures`"),
        ("\\length(alloc_array(int, 1));", "only stand in a contract"),
    ];
    rejects("c0", "", &bodies);
    let cases = [
        ("void f(int n) /*@ensures n > 0; @*/ { n = 1; }", "since an `@ensures` mentions it"),
        ("void f() /*@ensures x > 0; @*/ { int x = 1; }", "`x` is not declared"),
        ("void f() /*@ensures \\result; @*/;", "no `\\result`"),
        ("bool g(); void f() /*@requires g(); @*/;", "never defined"),
    ];
    rejects_declarations("c0", &cases);
}

#[test]
fn a_contract_writes_only_to_its_own_memory() {
    let with = |body: &str| {
        let declarations = format!("int* same(int* p) {{ return p; }} bool f(int* p) {{ {body} return true; }}");
        program(&declarations, "//@assert f(alloc(int));")
    };
    for pure in ["int* q = alloc(int); *q = *p;", "p = alloc(int); *p = 1;", "int** q = alloc(int*); *q = p;"] {
        check("c0", &with(pure)).exits(0);
    }
    // cc0 takes the result of a function for fresh memory until it has found that the function must be pure.
    let through_result = with("int* q = same(p); *q = 1;");
    check("c0", &through_result).exits(0);
    check("c0", &through_result.replace("f(alloc(int))", "f(same(NULL))")).exits(3);
    for impure in [
        "*p = 1;",
        "int** q = alloc(int*); *q = p; **q = 1;",
        "int* q = alloc(int); if (*p > 0) q = p; *q = 1;",
        "int* q = alloc(int); for (int i = 0; i < 2; i++) { *q = 1; q = p; }",
    ] {
        check("c0", &with(impure)).exits(3).says(&["must be pure"]);
        run("a.c0", &with(impure), &["-d", "--no-purity-check"]).exits(0);
    }
}

/// Whether cc0 accepts each body was seen by running it.
#[test]
fn a_callee_must_be_pure_only_if_it_is_given_old_memory() {
    let with = |body: &str| {
        let declarations = format!(
            "struct box {{ int* item; }}; struct list {{ int n; struct list* next; }}; typedef void F(int* p);
             void bump(int* p) {{ *p += 1; }} void bump_item(struct box* b) {{ bump(b->item); }}
             void clear(struct list* l) {{ l->n = 0; }} int* make() {{ return alloc(int); }}
             bool f(int* p, struct list* l) {{ {body} return true; }}"
        );
        program(&declarations, "//@assert f(alloc(int), NULL);")
    };
    for pure in [
        "bump(alloc(int)); bump(make()); *p + 1;",
        "struct box* b = alloc(struct box); b->item = make(); bump_item(b);",
        "struct list* m = alloc(struct list); m->next = l;",
        "int* q = make(); int* r = *p > 0 ? p : q; *q = 1;",
        "int* q = make(); *q = 1; if (*p > 0) q = p;",
        "F* g = &bump; (*g)(p);",
    ] {
        check("c1", &with(pure)).exits(0);
    }
    for impure in [
        "bump(p);",
        "struct box* b = alloc(struct box); b->item = p; bump_item(b);",
        "clear(alloc(struct list));",
        "int* q = make(); *q = 1; if (*p > 0) q = p; *q + 1;",
        "void* v = (void*)alloc(int); *(int*)v = 1;",
        "int* q = make(); while (true) { q = p; if (*p > 0) break; q = make(); } *q = 1;",
    ] {
        check("c1", &with(impure)).exits(3).says(&["must be pure"]);
    }
    check("c1", &with("bump(p);")).says(&["reaches `bump`", "this passes such memory on"]);
}

#[test]
fn purity_is_checked_only_in_the_definitions_of_the_files_named() {
    let bump = "bool bump(int* p) { *p += 1; return true; }\n";
    let uses_it = program("", "//@assert bump(alloc(int));");
    let folder = Folder::with(&[
        ("bump.c0", bump),
        ("main.c0", &uses_it),
        ("uses.c0", &format!("#use \"bump.c0\"\n{uses_it}")),
        ("prototype.c0", &program("void f(int* p) /*@requires bump(p); @*/; void f(int* p) {}", "")),
        ("rand.c0", &program("#use <rand>", "rand_t r = init_rand(1);\n//@assert rand(r) != 0;")),
    ]);
    folder.semrun(&["bump.c0", "main.c0"]).exits(3).says(&["must be pure"]);
    for files in [&["uses.c0"][..], &["bump.c0", "prototype.c0"], &["rand.c0"]] {
        folder.semrun(files).exits(0);
    }
}

#[test]
fn warnings_come_only_when_asked_for_and_change_nothing() {
    let text = "int f(int unused, int _meant, int checked) /*@requires checked > 0; @*/ {
          { int twice = 1; }
          int twice = 2;
          for (int i = 0; twice < 3; twice++) { continue; f(1, 2, 3); }
          twice == 3;
          if (true) return 1; else error(\"no\");
          { return 2; return 3; }
        }
        int main() { (f(1, 2, 3)); return 4; }";
    let places = |flag: &str| -> Vec<String> {
        let ran = run("a.c1", text, &[flag]);
        ran.exits(0).prints("4\n");
        ran.stderr.lines().filter_map(|line| Some(line.split_once("[a.c1:")?.1.trim_end_matches(']').into())).collect()
    };
    assert_eq!(places("-Wunused-variable"), ["1:11", "2:17", "4:20"]);
    assert_eq!(places("-Wunused-expression"), ["5:11"]);
    assert_eq!(places("-Wunreachable-code"), ["4:59", "7:11"]);
    assert_eq!(places("-W").len(), 6);
    run("a.c1", text, &[]).says_nothing();
}

#[test]
fn the_debugger_marks_variables_whose_scope_has_ended() {
    let text = "int main() {\nint sum = 0;\nfor (int i = 0; i < 1; i++)\nsum += i;\nreturn sum;\n}";
    let folder = Folder::with(&[("a.c0", text)]);
    folder
        .semrun_with_input(&["debug", "a.c0"], "break 4\nbreak 5\ncontinue\nprint i\ncontinue\nprint i\nstate\n")
        .shows(&["i = 0\n", "i = 1 (out of scope)\n", "η = [sum ↦ 0, i ↦ 1 (out of scope)]"]);
    assert!(!folder.semrun(&["--trace", "--full", "a.c0"]).stdout.contains("scope"));
}

#[test]
fn libraries_are_named_in_errors() {
    let cases = [
        ("#use <stdio>", "there is no library <stdio>"),
        ("#use <curses>", "<curses> is not supported"),
        ("void f();\n#use <conio>", "before all declarations"),
        ("#use <conio>\nvoid print(string s) {}", "belongs to a header or a library"),
    ];
    rejects_declarations("c0", &cases);
    rejects("c0", "", &[("println(\"a\");", "#use <conio>"), ("rand_t r;", "#use <rand>")]);
    accepts("c0", "void print(int n) {}", &["print(1);"]);
    let bodies = [
        ("printf(\"%d\", true);", "expected `int`, found `bool`"),
        ("printf(\"%d %d\", 1);", "takes 2 arguments"),
        ("printf(\"%x\", 1);", "only %d, %s, %c and %%"),
        ("string s = \"\"; printf(s);", "must be a string literal"),
    ];
    rejects("c0", "#use <conio>", &bodies);
}
