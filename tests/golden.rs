//! `semrun test`.

use serde_json::json;

use crate::support::Folder;

const ONE_TWO: &str = "func Main()\n  PrintIntS(1)\n  PrintIntS(2)\n  ret\n";
const FAILS: &str = "func Main()\n  Error(\"<no> & \\\"never\\\"\")\n";
const LOOPS: &str = "func Main()\n  again: goto :again\n";
const CHATTERS: &str = "func Main()\n  again: PrintIntS(1234567)\n  goto :again\n";

fn c0(directive: &str, body: &str) -> String {
    format!("//test {directive}\nint main() {{ {body} }}\n")
}

#[test]
fn a_difference_is_shown_as_a_diff_and_the_last_line_counts() {
    let files =
        [("t/a.vapor", ONE_TWO), ("t/a.out", "1\r\n2\r\n"), ("t/b.VAPOR", ONE_TWO), ("t/b.VAPOR.out", "1\n3\n")];
    let report = "FAIL t/b.VAPOR: stdout differs\n--- b.VAPOR.out\n+++ this run\n@@ -1,2 +1,2 @@\n 1\n-3\n+2\n\n";
    Folder::with(&files)
        .semrun(&["test", "t"])
        .exits(1)
        .prints(&format!("{report}1 passed, 1 failed\n"))
        .says_nothing();
}

#[test]
fn the_exit_code_stderr_and_stdin_count() {
    let echo = "#use <conio>\nint main() { println(readline()); return 0; }";
    let folder = Folder::with(&[("a.vapor", FAILS), ("a.out", "<no> & \"never\"\n"), ("e.c0", echo)]);
    folder.write("e.c0.in", "hello\r\n");
    folder.write("e.c0.out", "\u{FEFF}hello\r\n0\r\n".encode_utf16().flat_map(u16::to_le_bytes).collect::<Vec<_>>());
    folder.semrun(&["test", "."]).exits(1).shows(&["exit code 1, expected 0", "a.vapor:2:3", "1 passed, 1 failed\n"]);
    folder.write("a.vapor.exit", "1\r\n");
    folder.semrun(&["test", "."]).exits(0);
    folder.write("a.vapor.err", "");
    folder.semrun(&["test", "."]).exits(1).shows(&["a.vapor: stderr differs"]);
}

#[test]
fn a_check_that_cannot_fail_is_a_failure() {
    let folder =
        Folder::with(&[("t/a.vapor", ONE_TWO), ("none/notes.txt", ""), ("typo.l1", &c0("retrun 1", "return 1;"))]);
    folder.semrun(&["test", "t", "none", "gone", "typo.l1"]).exits(1).shows(&[
        "t/a.vapor: no expectation",
        "none: no tests",
        "gone: cannot read it",
        "`//test retrun 1` does not say",
        "0 passed, 4 failed\n",
    ]);
    folder.semrun(&["test", "t", "--filter", "zzz"]).exits(1).shows(&["no test matches"]);
}

#[test]
fn blessing_writes_what_changed_and_leaves_directives_alone() {
    let folder = Folder::with(&[("t/a.vapor", FAILS), ("t/a.vapor.err", ""), ("t/b.l1", &c0("return 2", "return 1;"))]);
    let ran = folder.semrun(&["test", "--bless", "t"]);
    ran.exits(1).shows(&["wrote t/a.vapor.out\nupdated t/a.vapor.err\nwrote t/a.vapor.exit\nFAIL t/b.l1"]);
    assert_eq!(folder.path("t").read_dir().unwrap().count(), 5);
    assert_eq!(folder.read("t/a.vapor.exit"), "1\n");
    assert!(folder.read("t/a.vapor.err").contains("[a.vapor:2:3]"));
    folder.semrun(&["test", "--bless", "t/a.vapor"]).exits(0).prints("1 passed, 0 failed\n");

    folder.write("t/a.vapor", ONE_TWO);
    folder.semrun(&["test", "--bless", "t/a.vapor"]).exits(0).shows(&["removed t/a.vapor.exit"]);
    assert_eq!(folder.read("t/a.vapor.out"), "1\n2\n");
}

#[test]
fn blessing_spares_an_executable_and_another_programs_output() {
    let folder = Folder::with(&[("a.vapor", ONE_TWO), ("a.out", "\x7FELF"), ("b.vapor", ONE_TWO), ("b.out", "7\n")]);
    folder.write("b.l1", "int main() { return 7; }");
    folder
        .semrun(&["test", "--bless", "."])
        .exits(0)
        .prints("wrote ./a.vapor.out\nwrote ./b.vapor.out\n3 passed, 0 failed\n");
    assert_eq!((folder.read("a.out"), folder.read("b.out")), ("\x7FELF".to_owned(), "7\n".to_owned()));
}

#[test]
fn a_failing_trace_names_the_first_step_that_differs() {
    let program = |value: &str| format!("func Main()\n  x = 1\n  y = 2\n  z = {value}\n  z = 0\n  ret\n");
    let folder = Folder::with(&[("a.vapor", &program("3"))]);
    folder.semrun(&["test", "--bless", "--trace", "."]).exits(0).shows(&["wrote ./a.vapor.trace"]);
    folder.semrun(&["test", "."]).exits(0);
    let row = folder.read("a.vapor.trace").lines().nth(3).unwrap().to_owned();
    folder.write("a.vapor.trace", folder.read("a.vapor.trace").replace(&row, &row.replace("(1)", "(18)")));
    folder.semrun(&["test", "."]).exits(1).shows(&["the trace differs at step 2\n"]);
}

#[test]
fn each_directive_passes_its_own_ending_and_no_other() {
    let endings = [
        ("return ~5;", "return -5;"),
        ("div-by-zero", "return 1 << 32;"),
        ("abort", "assert(false); return 0;"),
        ("memerror", "int* p = NULL; return *p;"),
        ("failure", "error(\"no\");"),
        ("error", "return true;"),
        ("infloop", "while (true) {} return 0;"),
    ];
    let folder = Folder::with(&[]);
    for (i, (directive, _)) in endings.iter().enumerate() {
        for (j, (_, body)) in endings.iter().enumerate() {
            folder.write(&format!("{}/{i}{j}.c0", if i == j { "right" } else { "wrong" }), c0(directive, body));
        }
    }
    folder.write("right/deep.c0", c0("!safe => runs; safe => segfault", "return main();"));
    folder.write("right/static.l3", c0("typecheck", "while (true) {} return 0;"));
    folder.write("right/other.c0", c0("cc0 => abort", "return 0;"));
    folder.write("wrong/static.l3", c0("compile", "return x;"));
    let limits = ["--max-steps", "1000", "--max-depth", "50"];
    folder.semrun(&[&["test", "right"], &limits[..]].concat()).exits(0).shows(&["9 passed, 0 failed, 1 skipped\n"]);
    folder.semrun(&[&["test", "wrong"], &limits[..]].concat()).exits(1).shows(&["0 passed, 43 failed\n"]);
}

#[test]
fn a_bad_program_fails_alone() {
    let folder = Folder::with(&[("loops.vapor", LOOPS), ("chatters.vapor", CHATTERS), ("good.vapor", ONE_TWO)]);
    folder.write("huge.vapor", "func Main()\n  x = HeapAllocZ(2000000000)\n  ret\n");
    for name in ["loops", "chatters", "good", "huge"] {
        folder.write(&format!("{name}.out"), "1\n2\n");
    }
    let ran = folder.semrun(&["test", ".", "--timeout", "0.5", "--max-memory", "10M"]);
    ran.exits(1).shows(&["far more than expected", "--max-memory", "--timeout", "1 passed, 3 failed\n"]);
    assert!(ran.stdout.len() < 5000, "{}", ran.stdout);
    folder.semrun(&["test", "--bless", "--timeout", "0.05", "loops.vapor"]).exits(1).shows(&["not blessed"]);
    assert_eq!(folder.read("loops.out"), "1\n2\n");
}

#[test]
fn a_comment_sets_how_a_program_runs_and_nothing_else() {
    let folder = Folder::with(&[("a.vapor.out", "1\n"), ("a.vapor.exit", "5"), ("root/inside.txt", "")]);
    folder.write("a.vapor", format!("/* semrun: --max-steps 1 */\n{ONE_TWO}"));
    folder.semrun(&["test", "a.vapor", "--max-steps", "100"]).exits(0);
    folder.write("a.vapor", format!("// semrun: --max-steps 100\n{ONE_TWO}"));
    folder.semrun(&["test", "a.vapor", "--max-steps", "1"]).exits(0);
    folder.write("a.vapor", format!("// semrun: --trace -o stolen\n{ONE_TWO}"));
    folder.semrun(&["test", "a.vapor"]).exits(1).shows(&["`-o` is no option that a test may set"]);
    assert!(!folder.path("stolen").exists());

    folder.write("secret.c0", "// semrun: --skip\nint secret() { return 1; }");
    folder.write(
        "root/b.c0",
        "//test error\n// semrun: --root ..\n#use \"../secret.c0\"\nint main() { return secret(); }",
    );
    folder.semrun(&["test", "root", "secret.c0", "--root", "root"]).exits(0).shows(&["1 passed, 0 failed, 1 skipped"]);
    folder.semrun(&["test", "root"]).exits(1);
}

#[test]
fn a_comment_keeps_the_flags_of_the_command_line() {
    let program = "//test abort\n// semrun: --max-depth 9\nint main() {\n//@assert false;\nreturn 0; }";
    let folder = Folder::with(&[("a.c0", program)]);
    folder.semrun(&["test", "-d", "."]).exits(0);
    folder.semrun(&["test", "."]).exits(1);
}

#[test]
fn a_comment_adds_its_libraries_to_those_of_the_command_line() {
    let program = "//test return 2\n// semrun: -l string\n// semrun: -l util -l conio\n\
        int main() { flush(); return abs(string_length(\"ab\")) + 0 * args_parse()->argc; }";
    let folder = Folder::with(&[("a.c0", program)]);
    folder.semrun(&["test", "-l", "args", "-l", "conio", "."]).exits(0);
    folder.semrun(&["test", "."]).exits(1);
}

#[test]
fn shards_together_run_each_test_once_in_a_fixed_order() {
    let folder = Folder::with(&[]);
    let names: Vec<String> = (10..70).map(|n| format!("t/{n}.l1")).collect();
    names.iter().for_each(|name| folder.write(name, c0("return 0", "return 0;")));
    let run = |args: &[&str]| -> Vec<String> {
        let report = &folder.semrun(&[&["test", "--format", "json", "-j", "4"], args].concat()).json_lines()[0];
        report["tests"].as_array().unwrap().iter().map(|test| test["path"].as_str().unwrap().to_owned()).collect()
    };
    assert_eq!(run(&["t", "./t/10.l1"]), names);
    assert_eq!(run(&["t", "--filter", "/2*5."]), ["t/25.l1"]);
    let shards = ["1/3", "2/3", "3/3"].map(|shard| run(&["t", "--shard", shard]));
    let mut together = shards.concat();
    together.sort();
    assert_eq!(together, names);
    assert!(shards.iter().all(|shard| shard.len() > 10), "{shards:?}");
    folder.write("t/0.l1", c0("return 0", "return 0;"));
    assert!(run(&["t", "--shard", "2/3"]).ends_with(&shards[1]));
    folder.semrun(&["test", "t", "--shard", "0/3"]).exits(2);
}

#[test]
fn junit_keeps_text_as_text() {
    let folder =
        Folder::with(&[("a&b.vapor", FAILS), ("a&b.out", "\x1b]]>\n"), ("c.l1", &c0("return 0", "return 0;"))]);
    folder.semrun(&["test", ".", "--junit", "out/r.xml"]).exits(1);
    let xml = folder.read("out/r.xml");
    for part in [r#"tests="2""#, r#"failures="1""#, r#"name="./a&amp;b.vapor""#, "-␛]]&gt;", "+&lt;no&gt; &amp;"] {
        assert!(xml.contains(part), "{part} is not in {xml}");
    }
    folder.semrun(&["test", "--junit", "c.l1", "."]).exits(2).says(&["would overwrite a file that this command reads"]);
}

#[test]
fn coverage_counts_the_rules_and_lists_those_that_never_fired() {
    let folder = Folder::with(&[("a.vapor", ONE_TWO), ("a.out", "1\n2\n"), ("b.vapor", ONE_TWO), ("b.out", "1\n2\n")]);
    folder.semrun(&["test", "--coverage", "."]).exits(0).shows(&["vapor: 1 of", "  4  (16)\n  never fired: (1)  (2)"]);
    let report = &folder.semrun(&["test", "--coverage", "--format", "json", "."]).json_lines()[0];
    let vapor = &report["coverage"]["vapor"];
    assert_eq!((&vapor["rules"]["16"], &vapor["never"][0], &report["passed"]), (&json!(4), &json!("1"), &json!(2)));
}

#[test]
fn blessing_does_not_make_a_syntax_error_the_expectation() {
    let folder = Folder::with(&[("a.spark", "print(1"), ("a.spark.out", "1\n"), ("b.spark", "print(1")]);
    let ran = folder.semrun(&["test", "--bless", "."]);
    ran.exits(1).shows(&["FAIL ./a.spark: not blessed: the program is now rejected", "syntax error"]);
    ran.shows(&["wrote ./b.spark.exit (the program is rejected)"]);
    assert_eq!(folder.read("a.spark.out"), "1\n");
    folder.write("a.spark.exit", "3");
    folder.semrun(&["test", "--bless", "."]).exits(0);
}

#[test]
fn a_junit_failure_has_its_reason_in_the_body() {
    let folder = Folder::with(&[("a.l1", &c0("return 2", "return 1;"))]);
    folder.semrun(&["test", "--junit", "r.xml", "."]).exits(1);
    assert!(
        folder.read("r.xml").contains("\">expected `//test return 2`, but it returned 1"),
        "{}",
        folder.read("r.xml")
    );
}

#[test]
fn on_github_a_failure_is_an_annotation_and_output_is_no_command() {
    let folder = Folder::with(&[
        ("t/a,b.l1", "//test return 1\nint main() {\n  return 1 % 0;\n}"),
        ("t/c.spark", "print(\"::error::x\")\nprint(\"##[error]y\")"),
        ("t/c.out", "::error::x\n"),
    ]);
    let run = |args: &[&str]| {
        let mut command = crate::support::command();
        command.current_dir(folder.path("t")).env("GITHUB_ACTIONS", "true").env("GITHUB_WORKSPACE", folder.path(""));
        crate::support::finish(command.args(args), b"")
    };
    let ran = run(&["test", "."]);
    ran.shows(&["\n::error file=t/a%2Cb.l1,line=3,title=semrun test::expected", "1 %25 0", "file=t/c.spark,line=1"]);
    let (commands, log): (Vec<&str>, Vec<&str>) = ran.stdout.lines().partition(|line| line.trim().starts_with("::"));
    assert_eq!((commands.len(), log.last()), (2, Some(&"0 passed, 2 failed")));
    assert!(!log.concat().contains("##["));
    assert_eq!(run(&["test", "--format", "json", "."]).says(&["::error file="]).json_lines().len(), 1);
}
