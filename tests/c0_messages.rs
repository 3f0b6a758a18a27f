//! The mistakes of someone who comes from C, Java or Python. Each gets its place, and what to write instead.

use crate::support::run;

/// In each text, `§` stands before the place of the first error.
#[track_caller]
fn explains(extension: &str, around: (&str, &str), cases: &[(&str, &str)]) {
    let mut wrong = String::new();
    for (text, advice) in cases {
        let text = format!("{}{text}{}", around.0, around.1);
        let (before, after) = text.split_once('§').unwrap();
        let line = before.split('\n').count();
        let column = before.rsplit('\n').next().unwrap().len() + 1;
        let ran = run(&format!("a.{extension}"), &format!("{before}{after}"), &["check"]);
        ran.exits(3);
        let place = ran.stderr.split_once("╭─[").map_or("", |(_, rest)| rest);
        if !place.starts_with(&format!("a.{extension}:{line}:{column}]")) || !ran.stderr.contains(advice) {
            wrong += &format!("wanted {line}:{column} and {advice:?}:\n{}\n", ran.stderr);
        }
    }
    assert!(wrong.is_empty(), "{wrong}");
}

#[track_caller]
fn in_file(cases: &[(&str, &str)]) {
    explains("c0", ("", "\n"), cases);
}

#[track_caller]
fn in_main(cases: &[(&str, &str)]) {
    let before = "#use <conio>\nstruct node { int data; struct node* next; };\nint main() {\n  \
        int n = 1; int* p = alloc(int); int[] A = alloc_array(int, 1); string s = \"\"; struct node* list = NULL;\n  ";
    explains("c0", (before, "\n  return 0;\n}\n"), cases);
}

#[test]
fn a_missing_semicolon_is_shown_on_its_own_line() {
    in_main(&[
        ("int x = §1\n\n  // a comment\n", "a `;` is missing"),
        ("printint(n§)\n  n++;", "a `;` is missing"),
        ("n = §2\n  *p = 3;", "a `;` is missing"),
        ("int §x\n  x = 3;", "a `;` is missing"),
        ("if (n > 0) { n = §2 }", "a `;` is missing"),
        ("//@assert n > §0", "a contract ends in `;`"),
        ("if (n > 0)§;", "write `{}`"),
        ("while (false) {}§;", "remove it"),
    ]);
    in_file(&[("struct s { int a; §}\n\nint main() { return 0; }", "ends in `};`")]);
}

#[test]
fn an_unmatched_bracket_is_traced_back() {
    in_file(&[
        (
            "int f(int x) {\n  if (x > 0) §{\n    return 1;\n  return 0;\n}\n\nint main() {\n  return 0;\n}",
            "never closed",
        ),
        ("int f() §{\n  return 1;\n\nint main() {\n  return 0;\n}", "never closed"),
        ("int main() {\n  while (true) §{\n    if (true) {\n    }\n  return 0;\n}", "never closed"),
        ("int main() §{\n  return 0;", "the file ends too early"),
        ("int main() {\n  if (true)\n    main();\n  }\n  return 0;\n§}", "this one lacks its `{`"),
    ]);
    in_main(&[
        ("if (n > §0 {}", "a `)` is missing"),
        ("printint((n + 1§);", "to close this"),
        ("n = A[§0;", "a `]` is missing"),
        ("n = (n + 1)§);", "closes nothing"),
        ("int f§() { return 1; }", "move it to the top level"),
        ("if (n > 0) n++; n++; §else n--;", "follows no `if`"),
    ]);
}

#[test]
fn habits_from_c() {
    in_main(&[
        ("int B§[10];", "`int[] B = alloc_array(int, 10);`"),
        ("struct node* B§[n + 1];", "`struct node*[] B = alloc_array(struct node*, n + 1);`"),
        ("int[] B = §{1, 2};", "then assign each part"),
        ("int M§[2][3];", "`int[][] M = alloc_array(int[], 2);`"),
        ("struct node* q = §alloc(struct node*);", "leave out one `*`"),
        ("§struct node q; q.data = 1;", "`alloc(struct node)`"),
        ("for (int i = 0§, i < n, i++) {}", "`for` has three parts"),
        ("if (n > 0) {} else (n < 0) §{}", "takes no condition"),
        ("n = n§--1;", "`a - -b`"),
        ("int §2x = 1;", "a name begins with a letter"),
        ("int §typedef;", "a reserved word"),
        ("§++n;", "write `n++`"),
        ("for (int i = 0; i < n; §--i) {}", "write `i--`"),
        ("A[n§++] = 1;", "is a statement, and has no value"),
        ("int x = 1§, y = 2;", "give each its own"),
        ("for (int i = 0§, j = 1; i < j; i++) {}", "before the loop"),
        ("for (int i = 0; i < n; i++§, n--) {}", "`for` has three parts"),
        ("for (;§;) {}", "write `true`"),
        ("if (n §= 1) {}", "write `==`"),
        ("n = *p §= 0;", "a statement of its own"),
        ("p = (int*)malloc(§sizeof(int));", "`alloc(int)`"),
        ("p = §malloc(4);", "`alloc(int)`"),
        ("§free(p);", "leave it out"),
        ("n = §1.5;", "no floating-point numbers"),
        ("n = §10L;", "neither a number nor a name"),
        ("§double d = 1;", "those of type `int`"),
        ("§unsigned int u = 1;", "the only integer type"),
        ("§const int c = 1;", "leave this word out"),
        ("§switch (n) { case 1: break; }", "else if"),
        ("§do { n++; } while (n < 3);", "before a `while`"),
        ("p = §&n;", "`int* p = alloc(int);`"),
        ("n = §list.data;", "write `->data`"),
        ("struct node[] B = alloc_array(struct node, 1); §B[0]->data = 1;", "write `.`"),
        ("§node* q = list;", "write `struct node`"),
        ("§node q;", "write `struct node`"),
        ("list = alloc(§node);", "write `struct node`"),
        ("if (§n) {}", "`n != 0`"),
        ("if (!§p) {}", "`p != NULL`"),
        ("p = §0;", "write `NULL`"),
        ("n = §p[0];", "a pointer leads to one cell"),
        ("n = *§A;", "write `A[0]`"),
        ("n = *(§p + 1);", "no arithmetic on pointers"),
        ("char* t = §\"text\";", "the type `string`"),
        ("n = §'7' - 48;", "char_ord"),
        ("n = §(int)'7';", "char_ord"),
        ("if (§n & 1 == 0) {}", "`(x & y) == z`"),
        ("if (§(n > 0) & (n < 9)) {}", "write `&&`"),
        ("n = §strlen(s);", "string_length"),
        ("int §(*f)(int);", "typedef int F(int x);"),
    ]);
    in_file(&[
        ("typedef int t; int main() { return §t(); }", "the name of a type"),
        ("int main(§void) { return 0; }", "write `main()`"),
        ("void §main() {}", "write `int main()`"),
        ("int main(int argc, char* argv§[]) { return 0; }", "#use <args>"),
        ("§main() { return 0; }", "the type of its result"),
        ("int §main() { int x = 1; }", "end it with `return 0;`"),
        ("int sum(int A§[], int n);", "write `int[] A`"),
        ("int f(§int);", "this parameter has no name"),
        ("int f(int a, §b);", "this parameter has no type"),
        ("struct node { §node* next; };", "write `struct node`"),
        ("struct s { int a §= 1; };", "no initial value"),
        ("§typedef struct { int a; } t;", "`typedef struct s t;`"),
        ("§int count = 0;", "pass it as a parameter"),
        ("#define N 10\nint main() { return §N; }", "use a function for a constant"),
        ("#include <stdio.h>\nint main() { §printf(\"a\"); return 0; }", "`#include` is ignored"),
        ("int main() { return §f(); }\nint f() { return 1; }", "it comes only here"),
    ]);
}

#[test]
fn habits_from_java() {
    in_main(&[
        ("§List<int> xs;", "no generic types"),
        ("int §n = 2;", "choose another name"),
        ("§boolean b = true;", "called `bool`"),
        ("§String t = s;", "called `string`"),
        ("A = §new int[3];", "`alloc_array(int, n)`"),
        ("int[§3] B;", "holds no length"),
        ("list = §null;", "write `NULL`"),
        ("A = §NULL;", "never NULL"),
        ("n = §A.length;", "keep an array's length in a variable"),
        ("n = §s.length();", "string_length"),
        ("if (§s.equals(s)) {}", "string_equal"),
        ("§System.out.println(s);", "println(s)"),
        ("s = §s + s;", "string_join"),
        ("println(§n);", "printint"),
        ("for (int x §: A) {}", "for (int i = 0; i < n; i++)"),
        ("§try { n++; } catch (Exception e) {}", "no exceptions"),
        ("n = n §>>> 1;", "keeps the sign"),
        ("printint(§int n);", "without their types"),
        ("for (int i = 0; i < n; i++) {} n = §i;", "the scope of this one has ended"),
        ("n = §lsit->data;", "did you mean `list`?"),
        ("n = list->§Data;", "did you mean `data`?"),
        ("§printInt(n);", "did you mean `printint`?"),
        ("int §error = 1;", "a reserved word"),
    ]);
    in_file(&[
        ("§public class Main {}", "leave this word out"),
        ("§class Main {}", "only structs and functions"),
        ("§import java.util.*;", "#use <conio>"),
        ("int f(int a); int §f(bool a);", "a name stands for one function"),
    ]);
}

#[test]
fn habits_from_python() {
    in_main(&[
        ("§x: int = 3;", "write `int x`"),
        ("print(§f\"{n}\");", "no f-strings"),
        ("assert(n > 0§, \"why\");", "only a condition"),
        ("§total = 0;", "`int total = 0;`"),
        ("if §n > 0: n = 1", "write `if (…) { … }`"),
        ("if (n > 0)§:\n    n = 1", "between `{` and `}`"),
        ("if (n > 0) {} §elif (n < 0) {}", "write `else if (…)`"),
        ("for §i in range(n):", "for (int i = 0; i < n; i++)"),
        ("if (n > 0 §and n < 9) {}", "write `&&`"),
        ("if (§not true) {}", "write `!`"),
        ("while (§True) {}", "write `true`"),
        ("if (§0 < n < 9) {}", "`a < b && b < c`"),
        ("n = §len(A);", "keep an array's length"),
        ("n = n **§2;", "no `**`"),
        ("n = §int(s);", "parse_int"),
        ("A = §[1, 2];", "then assign each part"),
        ("A = A[1§:];", "no slices"),
        ("char c = §s[0];", "string_charat"),
        ("s = §'text';", "between double quotes"),
        ("§# a comment", "a comment begins with `//`"),
        ("n = 1 §if true else 2;", "`c ? a : b`"),
        ("n§, *p = 1, 2;", "a statement for each value"),
        ("assert §n > 0;", "write `assert(…);`"),
        ("print §\"a\";", "a call has parentheses"),
    ]);
    in_file(&[("§def f(x):\n  return x", "`int f(int x) { … }`"), ("§print(1);", "put it in `int main() { … }`")]);
}

#[test]
fn mistakes_in_contracts() {
    in_file(&[
        ("int f(int n)\n§@requires n > 0;\n{ return n; }", "`//@requires n >= 0;`"),
        ("int f(int n)\n//@§require n > 0;\n{ return n; }", "begins with @requires"),
        ("int f(int n)\n//@ensures §result > 0;\n{ return n; }", "write `\\result`"),
        ("int f(int n)\n//@ensures \\result §= n;\n{ return n; }", "write `==`"),
        ("int f(int[] A)\n//@requires §length(A) > 0;\n{ return 0; }", "`\\length(A)`"),
        ("§//@requires n > 0;\nint f(int n) { return n; }", "move it below"),
    ]);
}

#[test]
fn a_contract_with_a_space_before_it_gets_a_warning() {
    let with = |comment: &str| format!("int f(int x)\n{comment}\n{{ return x; }}\nint main() {{ return f(-1); }}\n");
    for comment in ["// @requires x > 0;", "  /* @ensures x > 0; @*/"] {
        run("a.c0", &with(comment), &["-d"]).exits(0).prints("-1\n").says(&["a.c0:2:", "a comment, not a contract"]);
        run("a.l4", &with(comment), &[]).says_nothing();
    }
    for comment in ["// //@requires x > 0;", "// @param x;", "// @requires is not needed", "//@requires x < 0;"] {
        run("a.c0", &with(comment), &["-d"]).exits(0).says_nothing();
    }
}

#[test]
fn an_undeclared_variable_is_reported_once() {
    let ran = run("a.c0", "int main() { for (i = 0; i < 3; i++) {} return i; }", &[]);
    assert_eq!(ran.exits(3).stderr.matches("is not declared").count(), 1);
}

#[test]
fn advice_suits_the_level() {
    let main = ("int main() {\n  ", "\n  return 0;\n}\n");
    explains("l1", main, &[("int x = 1§, y;", "its own"), ("int x = 1; int y = §&x;", "L1 has no `&`")]);
    explains("l1", main, &[("int x = 1; §++x;", "`x += 1`")]);
    explains("l3", main, &[("§printint(1);", "print_int(n)"), ("§long x;", "L3 has no `long`")]);
    explains("c1", main, &[("void* v = §alloc(int);", "`(void*)p`")]);
}

#[test]
fn a_program_may_use_another_languages_words_as_names() {
    in_main(&[("int new = 1; n = ne§w\n  n++;", "a `;` is missing")]);
}
