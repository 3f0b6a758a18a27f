//! `semrun coin`, from a pipe.

use crate::support::Folder;

const LIBRARY: &str = r#"#use <conio>
#use <string>
struct point { int x; int y; };
typedef int measure(int n, bool b);
int share(int n, bool b)
//@requires n >= 0;
{ return 60 / n; }
int deep(int n) { return deep(n) + 1; }
int waste(int n) {
  for (int i = 0; i < n; i++) { string[] A = alloc_array(string, 1000); A[0] = string_fromint(i); }
  return n;
}
"#;

/// What coin says between its greeting and its farewell, without the inputs.
fn answers(options: &[&str], input: &str) -> Vec<String> {
    let ran = Folder::with(&[("lib.c1", LIBRARY)]).semrun_with_input(&[&["coin", "lib.c1"], options].concat(), input);
    ran.exits(0).says_nothing();
    let answers = ran.stdout.strip_suffix("Goodbye!\n").unwrap().lines().skip(2);
    answers.filter(|line| !line.starts_with("--> ") && !line.starts_with("... ")).map(str::to_owned).collect()
}

#[track_caller]
fn converse(dialogue: &[(&str, &str)]) {
    let input: String = dialogue.iter().map(|(input, _)| format!("{input}\n")).collect();
    assert_eq!(answers(&[], &input), dialogue.iter().flat_map(|(_, answer)| answer.lines()).collect::<Vec<_>>());
}

#[test]
fn values_are_printed_as_coin_prints_them() {
    converse(&[
        ("1 - 4; true;", "-3 (int)\ntrue (bool)"),
        (r#"'\n'; "a\"b";"#, "'\\n' (char)\n\"a\\\"b\" (string)"),
        ("char_chr(1);", "(non-displayable char with ordinal value 1)"),
        (r#"string_join("ab", string_fromchar(char_chr(127)));"#, "(string with non-displayable char at position 2)"),
        (r#"println("hi"); printf("%d\n", 2);"#, "hi\n(void)\n2\n(void)"),
        ("NULL; int* p = NULL; p = alloc(int);", "NULL\np is NULL (int*)\np is 0x1000 (int*)"),
        ("(void*)p;", "0x1000 (int*), tagged as a void*"),
        ("alloc_array(bool, 1);", "0x1010 (bool[] with 1 element)"),
        ("*alloc(int[]);", "(default empty int[] with 0 elements)"),
        ("measure* f = &share;", "f is (code pointer to function int share(int,bool))"),
        ("(*f)(5, true);", "12 (int)"),
        (
            "int u;\n#locals",
            "p is 0x1000 (int*)\nf is (code pointer to function int share(int,bool))\nu is (uninitialized value)",
        ),
    ]);
}

#[test]
fn an_assignment_shows_what_it_has_stored() {
    converse(&[
        ("int x = 1; x++; x *= 5;", "x is 1 (int)\nx is 2 (int)\nx is 10 (int)"),
        ("int[] A = alloc_array(int, 9);", "A is 0x1000 (int[] with 9 elements)"),
        ("A[A[0]] = 5; A[0] += waste(2);", "A[A[0]] is 5 (int)\nA[0] is 7 (int)"),
        ("for (int i = 0; i < 3; i++) x += i;\n{ int i = 4; x += i; }", ""),
        ("{ printint(x); }", "17"),
        ("int i = x;", "i is 17 (int)"),
    ]);
}

#[test]
fn a_statement_may_span_lines() {
    converse(&[
        ("int x =\n1 + /* ;\n#quit\n*/ 2;", "x is 3 (int)"),
        ("if (x > 5) { x = 0; }\nelse { x = 9; }\nx;", "9 (int)"),
        ("if (x > 5) x = 0;\nx;", "0 (int)"),
        ("x + 1", "1 (int)"),
    ]);
}

#[test]
fn the_prompt_goes_on_after_a_failure_with_its_variables() {
    converse(&[
        ("int x = 5; int[] A = alloc_array(int, 3);", "x is 5 (int)\nA is 0x1000 (int[] with 3 elements)"),
        ("{ x++; A[0] = 4; x = 1 / 0; } x = 0;", "Error: division by zero."),
        ("0x80000000 / -1;", "Error: integer overflow."),
        (
            "A[5];\nA[-1] = 0;",
            "Error: accessing element 5 in 3-element array\nError: accessing negative element in 3-element array",
        ),
        ("alloc_array(int, -1);", "Error: cannot allocate a negative-sized array."),
        ("int y = **alloc(int*);", "Error: null pointer was accessed"),
        ("y + 1;", "Error: uninitialized value used"),
        ("(bool*)(void*)alloc(int);", "Cast failed: expected bool*, got int*"),
        (r#"error("no");"#, "Error: no"),
        ("assert(x == 0);", "<stdio>:1:1: assert failed"),
        ("y = x * A[0];", "y is 24 (int)"),
    ]);
}

#[test]
fn errors_and_limits_are_explained_and_change_nothing() {
    let input = "int x = 1;\nint x = 2;\nint z = true;\nreturn 1;\ntypedef int z;\nint f() { return 1; }\n1 + ;\n#what
        share(-1, true);\ndeep(0);\nwhile (true) {}\nint z = x;\n";
    let said = answers(&["-d", "--max-depth", "50", "--max-steps", "9000"], input).join("\n");
    let mut rest = &said[..];
    for part in [
        "already declared",
        "<stdio>:1:9",
        "no function to return from",
        "only statements",
        "only statements",
        "syntax error",
        "Unrecognized pragma #what",
        "lib.c1:6:4: @requires annotation failed",
        "n = -1",
        "--max-depth",
        "--max-steps",
    ] {
        rest = rest.split_once(part).unwrap_or_else(|| panic!("no {part} in\n{said}")).1;
    }
    assert!(said.ends_with("z is 1 (int)"), "{said}");
}

#[test]
fn values_outlive_collections_and_later_literals() {
    converse(&[
        (r#"waste(1); string s = string_join("ab", "cd");"#, "1 (int)\ns is \"abcd\" (string)"),
        ("string* p = alloc(string); *p = string_sub(s, 1, 4);", "p is 0x1010 (string*)\n*p is \"bcd\" (string)"),
        (
            r#""later"; waste(2000); measure* f = &share;"#,
            "\"later\" (string)\n2000 (int)\nf is (code pointer to function int share(int,bool))",
        ),
        (r#"waste(2000); format("%s+%s", s, *p); p;"#, "2000 (int)\n\"abcd+bcd\" (string)\n0x1010 (string*)"),
    ]);
}

#[test]
fn commands_list_reload_trace_and_quit() {
    let said = answers(&[], "#functions\n#structs\n#help\n");
    for line in ["int share(int n, bool b);", "void print(string s); // Library function", "struct point {", "  int y;"]
    {
        assert!(said.iter().any(|each| each == line), "{line}: {said:?}");
    }
    converse(&[("int x = 1;\n#reload\n#locals", "x is 1 (int)"), ("bool x = true;\n#quit\nx;", "x is true (bool)")]);
    converse(&[("readline();\ntyped", "\"typed\" (string)")]);

    let said = answers(&[], "#trace\n1 + 2;\n3 * 4;\n").join("\n");
    assert!(said.contains("binop-left") && said.ends_with("3 (int)\n12 (int)") && !said.contains("3 * _"), "{said}");
}

#[test]
fn files_that_cannot_be_loaded_end_it() {
    let folder = Folder::with(&[("bad.c0", "int f() { return true; }")]);
    folder.semrun(&["coin", "bad.c0"]).exits(1).shows(&["bad.c0:1:18", "Unable to load files, exiting..."]);
    folder.semrun_with_input(&["coin", "--standard=l3"], "1;").exits(0).shows(&["1 (int)"]);
}
