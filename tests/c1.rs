//! C1: what it accepts, how it runs, and what it says when a program goes wrong.

use crate::support::{Folder, Ran, run};

const FUNCTIONS: &str = "
typedef int F(int x);
typedef int G(int y);
int next(int n) { return n + 1; }
int twice(int n) { return 2 * n; }
bool odd(int n) { return n % 2 == 1; }
";

fn c1(declarations: &str, body: &str, options: &[&str]) -> Ran {
    println!("{body}");
    run("a.c1", &format!("{declarations}\nint main() {{\n{body}\n}}\n"), options)
}

#[track_caller]
fn gives(declarations: &str, cases: &[(&str, i32)]) {
    for (body, result) in cases {
        c1(declarations, body, &["-d"]).exits(0).prints(&format!("{result}\n"));
    }
}

#[track_caller]
fn rejects(declarations: &str, cases: &[(&str, &str)]) {
    for (body, message) in cases {
        c1(declarations, &format!("{body}\nreturn 0;"), &[]).exits(3).says(&[message]);
    }
}

/// The rules that statements fire, in order.
fn rules(statements: &str) -> String {
    let steps = run("a.c1", statements, &["--snippet", "--trace", "--format", "json"]).exits(0).json_lines();
    steps.iter().filter_map(|step| step["rule"].as_str()).collect::<Vec<_>>().join(" ")
}

#[test]
fn the_level_goes_by_file() {
    let library = "void* wrap(int* p) { return (void*)p; } int unwrap(void* p) { return *(int*)p; }\n";
    let folder = Folder::with(&[
        ("box.c1", library),
        ("box.c0", library),
        ("main.c0", "int main() { return unwrap(wrap(alloc(int))); }"),
        ("uses.c0", "#use \"box.c1\"\nint main() { return unwrap(wrap(alloc(int))); }"),
        ("uses.c1", "#use \"box.c0\"\nint main() { return 0; }"),
        ("jumps.c0", "int main() { while (true) break; return 0; }"),
    ]);
    folder.semrun(&["box.c1", "main.c0"]).exits(0).prints("0\n");
    folder.semrun(&["uses.c0"]).exits(0).prints("0\n");
    folder.semrun(&["uses.c1"]).exits(3).says(&["box.c0:1:1", "C0 has no type `void*`"]);
    folder.semrun(&["box.c1", "jumps.c0"]).exits(3).says(&["C0 has no `break`"]);
    folder.semrun(&["--lang", "c1", "jumps.c0"]).exits(0);
    folder.semrun(&["--lang", "c1", "-e", "(void*)NULL == NULL"]).exits(0).prints("true\n");
    folder.semrun(&["--strict", "box.c1"]).exits(3).says(&["L3 has no"]);
}

#[test]
fn a_jump_concerns_the_innermost_loop() {
    let cases = [
        ("int s = 0; for (int i = 0; i < 9; i++) { if (i == 4) break; s += i; } return s;", 6),
        ("int s = 0; for (int i = 0; i < 5; i++) { if (i == 3) continue; s += i; } return s;", 7),
        ("int s = 0; for (int i = 0; i < 3; i++) { while (true) break; s++; } return s;", 3),
        // The loop after the `break` is on K too, but is not the one that it leaves.
        ("int s = 0; while (s < 5) { s++; if (true) break; while (true) {} } return s;", 1),
        ("int s = 0; while (true) { s++; if (s < 4) continue; break; } return s;", 4),
        ("while (true) { if (false) break; if (false) continue; return 8; } return 0;", 8),
    ];
    gives("", &cases);
    rejects("", &[("break;", "`break` can only stand in a loop"), ("while (false) {} continue;", "in no loop")]);
}

#[test]
fn only_a_loop_with_a_jump_takes_more_steps() {
    assert_eq!(rules("while (false) {}"), "while if-eval if-false");
    assert_eq!(rules("while (true) break;"), "loop-enter while if-eval if-true seq break-unwind break");
    assert_eq!(
        rules("while (true) { break; continue; }"),
        "loop-enter while if-eval if-true seq round-enter seq break-unwind break-unwind break-unwind break"
    );
}

#[test]
fn continue_checks_the_invariants_and_break_does_not() {
    let with = |jump| format!("int i = 0; while (i < 1) /*@loop_invariant i < 5; @*/ {{ i = 7; {jump}; }} return i;");
    gives("", &[(&with("break"), 7)]);
    c1("", &with("continue"), &["-d"]).exits(1).says(&["@loop_invariant failed", "i = 7"]);
}

#[test]
fn a_step_reads_only_what_every_continue_has_assigned() {
    let cases = [
        ("int x; while (true) { break; x++; } return 0;", 0),
        ("for (int x; true; x++) break; return 0;", 0),
        ("for (int x; false; x++) { x = 1; if (true) continue; } return 0;", 0),
        ("for (int x; false; x++) { if (true) { x = 1; continue; } x = 2; } return 0;", 0),
        ("for (int x; false; x++) { break; continue; } return 0;", 0),
    ];
    gives("", &cases);
    let cases = [
        ("for (int x; false; x++) { if (true) continue; x = 1; }", "a `continue` reaches this step"),
        ("for (int x; false; x++) { if (true) { x = 1; continue; } }", "the body can end"),
        ("for (int x; false; x++) { if (true) { x = 1; continue; } continue; }", "may be read before"),
        ("int x; while (true) { x = 1; break; } x++;", "may be read before"),
    ];
    rejects("", &cases);
}

#[test]
fn a_void_pointer_goes_back_to_its_own_type() {
    let declarations = "struct s { int a; }; typedef int* cell;";
    let cases = [
        ("void* v = (void*)alloc(int); *(cell)v = 4; (*(int*)v)++; return *(int*)v + 1;", 6),
        ("void* v = (void*)alloc(struct s); ((struct s*)v)->a = 4; return (*(struct s*)v).a;", 4),
        ("int* p = alloc(int); return (void*)p == (void*)p && (void*)p != (void*)alloc(int) ? 1 : 0;", 1),
        ("int* p = NULL; void* v = (void*)p; /*@assert \\hastag(bool*, v); @*/ return (bool*)v == NULL ? 1 : 0;", 1),
        ("void** p = alloc(void*); *p = (void*)p; return (void**)*p == p ? 1 : 0;", 1),
    ];
    gives(declarations, &cases);
    c1(declarations, "void* v = (void*)alloc(int); ((struct s*)v)->a = 1 / 0; return 0;", &[])
        .exits(1)
        .says(&["exception(mem): a `void*` with the tag `int*` cannot be cast to `struct s*`"]);
    c1("", "void* v = NULL; *(int*)v = 1 / 0; return 0;", &[]).exits(1).says(&["exception(arith)"]);
    c1("", "void* v = (void*)alloc(char); /*@assert \\hastag(int*, v); @*/ return 0;", &["-d"])
        .exits(1)
        .says(&["@assert failed", "v = @1:char*"]);
}

#[test]
fn nothing_converts_to_or_from_void_pointer_by_itself() {
    let cases = [
        ("v = p;", "expected `void*`, found `int*`"),
        ("p = v;", "expected `int*`, found `void*`"),
        ("v == p;", "expected `void*`, found `int*`"),
        ("*v;", "a `void*` cannot be dereferenced"),
        ("(void*)v;", "leave the cast out"),
        ("(int*)p;", "leave the cast out"),
        ("(int*)NULL;", "`NULL` cannot be cast to `int*`"),
        ("(bool*)p;", "`int*` cannot be cast to `bool*`"),
        ("(void*)1;", "a cell from `alloc`"),
        ("(void*)alloc_array(int, 1);", "`int[]` cannot be cast"),
        ("(int)v;", "`*(int*)p`"),
        ("(int*)v = p;", "cannot be assigned to"),
        ("*(int*)v++;", "(*p)++"),
        ("\\hastag(int*, v);", "only stand in a contract"),
        ("//@assert \\hastag(void*, v);", "`void*` is not a tag"),
        ("//@assert \\hastag(int, v);", "`int` is not a tag"),
        ("//@assert \\hastag(int*, NULL);", "found `NULL`"),
    ];
    for (body, message) in cases {
        rejects("", &[(&format!("void* v = NULL; int* p = NULL;\n{body}"), message)]);
    }
}

#[test]
fn a_state_shows_the_tags_that_a_cast_may_meet() {
    let text = "bool* b = alloc(bool); void* v = (void*)alloc(int); int* p = (int*)v;";
    run("a.c1", text, &["--snippet", "--trace", "--full"])
        .exits(0)
        .shows(&["[@1 ↦ false, @2:int* ↦ 0]", "@2 ▷ (int*)_"]);
}

#[test]
fn a_function_pointer_calls_its_function() {
    let cases = [
        ("F* f = &next; return (*f)(1);", 2),
        ("F* f = odd(3) ? &twice : odd(4) ? NULL : &next; return (*f)(5);", 10),
        ("F* f = &next; return (*(false ? f : &twice))(5);", 10),
        ("F* f = &next; F* g = &next; F* h = &twice; return f == g && f != h && &next != NULL ? 1 : 0;", 1),
        ("F* f = &twice; void* v = (void*)f; return (*(F*)v)(4);", 8),
        ("F** p = alloc(F*); *p = &next; return (**p)((**p)(1));", 3),
    ];
    gives(FUNCTIONS, &cases);
    let library = "#use <string>\ntypedef int measure(string s);";
    gives(
        library,
        &[("measure* f = &string_length; measure* g = &string_length; return f == g ? (*f)(\"abc\") : 0;", 3)],
    );

    c1(FUNCTIONS, "F* f = NULL; return (*f)(1 / 0);", &[]).exits(1).says(&["exception(arith)"]);
    c1(FUNCTIONS, "F* f = NULL; return (*f)(1);", &[]).exits(1).says(&["exception(mem)", "this `F*` is NULL"]);
    c1(FUNCTIONS, "F* f = &next; return (*(G*)(void*)f)(1);", &[]).exits(1).says(&["tag `F*` cannot be cast to `G*`"]);
    let endless = "typedef int T(); int again() { T* f = &again; return (*f)(); }";
    c1(endless, "return again();", &["--max-depth", "50"]).exits(5).says(&["again"]);
}

#[test]
fn function_types_go_by_name() {
    let cases = [
        ("F* f = &next; G* g = f;", "expected `G*`, found `F*`"),
        ("F* f = &odd;", "expected `F*`, found `bool(*)(int)`"),
        ("F f;", "use a pointer to it, a `F*`"),
        ("alloc(F);", "no value has the function type `F`"),
        ("F* f = &next; *f;", "no value has the function type `F`"),
        ("F* f = next;", "a pointer to the function is `&next`"),
        ("F* f = &next; f(1);", "`(*f)(…)`"),
        ("F* f = &next; (f)(1);", "this cannot be called"),
        ("F* f = &next; (*f)(1, 2);", "`int F(int)` takes 1 argument"),
        ("F* f = &next; f == &next;", "cannot be compared"),
        ("int* p = NULL; (*p)(1);", "expected a function pointer, found `int*`"),
        ("(*&next)(1);", "cannot be dereferenced"),
        ("(void*)&next;", "cannot be cast"),
        ("&(next);", "write `&next`"),
        ("&main;", "no pointer to `main`"),
        ("int next = 1; &next;", "no `&` on variables"),
    ];
    rejects(FUNCTIONS, &cases);
    rejects("int f();", &[("&f;", "is used but never defined")]);
    rejects("typedef int F(F* f);", &[("", "`F` is not a type")]);
    rejects("typedef int F(); typedef int F();", &[("", "already the name of a type")]);
}

#[test]
fn a_function_types_contracts_go_around_the_functions_own() {
    let declarations = r#"#use <conio>
        bool say(string s) { print(s); return true; }
        typedef int F(int x) /*@requires say("a") && x > 0; @*/ /*@ensures say("e") && \result > x; @*/;
        int f(int n) /*@requires say("b"); @*/ /*@ensures say("d"); @*/ { print("c"); return n * n; }"#;
    c1(declarations, "F* p = &f; return (*p)(3);", &["-d"]).exits(0).prints("abcde9\n");
    c1(declarations, "F* p = &f; return (*p)(0);", &[]).exits(0).prints("c0\n");
    c1(declarations, "F* p = &f; F* q = &f; return p == q ? f(0) : 1;", &["-d"]).exits(0).prints("bcd0\n");
    c1(declarations, "F* p = &f; return (*p)(0);", &["-d"]).exits(1).says(&[
        "the @requires of the function type `F`",
        "x = 0",
        "this call broke it",
    ]);
    c1(declarations, "F* p = &f; return (*p)(1);", &["-d"]).exits(1).says(&["the @ensures of the function type `F`"]);
}

#[test]
fn unchecked_programs_get_stuck_at_the_new_rules() {
    let cases = [
        ("void* v = 1; (int*)v;", "untag"),
        ("F* f = alloc(int); (*f)(1);", "a function pointer"),
        ("F* f = &next; (*f)();", "1 argument for `next`"),
        ("F* f = &next; (*f)(1, 2);", "the call has 2"),
    ];
    for (body, message) in cases {
        c1(FUNCTIONS, &format!("{body} return 0;"), &["--unchecked"]).exits(4).says(&[message]);
    }
}
