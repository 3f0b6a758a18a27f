//! `semrun test` and `semrun hunt` on whole compilers, which are shell scripts here.

#![cfg(unix)]

use serde_json::{Value, json};

use crate::hunt::with_compiler;
use crate::support::{Folder, Ran, project};

const SUITE: [(&str, &str); 8] = [
    ("t/header.h0", "int abs(int x);\n"),
    ("t/header.l3", "//test return 4\nint main() { return abs(-4); }\n"),
    ("t/standard.l3", "//test return -2\nint main() { return ftoi(itof(-2)); }\n"),
    ("t/null.l4", "//test memerror\nint main() { int* p = NULL; return *p; }\n"),
    ("t/zero.l1", "//test div-by-zero\nint main() { return 1 / 0; }\n"),
    ("t/ok.l2", "//test return 3\nint main() { return 3; }\n"),
    ("t/spin.l2", "//test typecheck\nint main() { while (true) {} return 0; }\n"),
    ("t/uninit.l2", "//test error\nint main() {\n  int x; return x; }\n"),
];

/// It needs the header that it is given, and its a.out has semrun run the program.
const RIGHT: &str = r#"case $1 in *.l[34]) L="-l $2";; esac
"$SEMRUN" check $L "$1" && echo "exec '$SEMRUN' $L '$1'" > a.out"#;

fn graded(folder: &Folder, options: &[&str]) -> Ran {
    folder.semrun(&[&["test", "--compile", "./cc {} {header}", "--run", "sh a.out"], options].concat())
}

#[test]
fn a_right_compiler_passes_every_kind_of_test() {
    let folder = with_compiler(RIGHT, &SUITE);
    folder.write("a.out", "echo stale");
    folder.write("t/echo.c0", "#use <conio>\n#use \"lib/two.c0\"\nint main() { println(readline()); return two(); }\n");
    std::fs::create_dir(folder.path("t/lib")).unwrap();
    folder.write("t/lib/two.c0", "// semrun: --skip\nint two() { return 2; }\n");
    folder.write("t/echo.c0.in", "hello\n");
    folder.write("t/echo.c0.out", "hello\n2\n");
    graded(&folder, &["t", "-j", "4"]).shows(&["8 passed, 0 failed, 1 skipped\n"]).exits(0);
    folder.write("t/echo.c0.out", "hullo\n2\n");
    graded(&folder, &["t/echo.c0"]).exits(1).shows(&["the run prints something else", "-hullo\n+hello\n"]);
    assert_eq!(folder.read("a.out"), "echo stale");
}

#[test]
fn a_failure_names_its_stage_and_what_the_rules_do() {
    let folder = with_compiler("echo 'echo 3' > a.out", &SUITE);
    graded(&folder, &["t"]).exits(1).shows(&[
        "FAIL t/header.l3: the run prints \"3\" and exits with 0; by the rules, it returned 4\n",
        " steps in exception(mem): NULL is dereferenced\n",
        "FAIL t/uninit.l2: the compiler accepts it; by the rules, it was rejected\n",
        "uninit.l2:3:17",
        "     2  wrong or missing exception\n     2  wrong result\n     1  invalid program accepted\n2 passed, 5 failed\n",
    ]);
    let report = graded(&folder, &["t", "--format", "json"]);
    let uninit = &report.json_lines()[0]["tests"][5];
    assert_eq!([&uninit["stage"], &uninit["kind"]], ["compile", "invalid program accepted"]);
    folder.write("report.json", &report.stdout);
    graded(&folder, &["--rerun-failed", "report.json"]).shows(&["0 passed, 5 failed\n"]);
    graded(&folder, &["./t", "--filter", "l3", "--rerun-failed", "report.json"]).shows(&["0 passed, 2 failed\n"]);
    graded(&folder, &["--rerun-failed", "t/ok.l2"]).exits(2).says(&["is no report"]);

    let results: Value = serde_json::from_str(&graded(&folder, &["t", "--format", "gradescope"]).stdout).unwrap();
    assert_eq!(results["score"], 2);
    assert_eq!(
        results["tests"][2],
        json!({"name": "t/ok.l2", "score": 1, "max_score": 1, "status": "passed", "output": ""})
    );
}

#[test]
fn a_crash_or_a_time_out_is_no_rejection() {
    for (script, kind) in [("kill -SEGV $$", "crashed"), ("exit 139", "crashed"), ("sleep 60", "timed out")] {
        let ran = graded(&with_compiler(script, &SUITE), &["t/uninit.l2", "--compile-timeout", "1"]);
        ran.exits(1).shows(&[&format!("1  compiler {kind}\n")]);
    }
    graded(&with_compiler("exit 1", &SUITE), &["t"]).shows(&["6  valid program rejected\n1 passed, 6 failed\n"]);
}

#[test]
fn a_course_chooses_how_results_and_memory_errors_show() {
    let passes = |test: &str, script: &str, options: &[&str]| {
        let folder = with_compiler(&format!("echo '{script}' > a.out"), &SUITE);
        graded(&folder, &[&[test], options].concat()).stdout.ends_with("1 passed, 0 failed\n")
    };
    assert!(passes("t/null.l4", "ulimit -c 0; kill -SEGV $$", &[]));
    assert!(!passes("t/null.l4", "ulimit -c 0; kill -SEGV $$", &["--mem-signal", "usr2"]));
    assert!(passes("t/null.l4", "kill -USR2 $$", &["--mem-signal", "usr2"]));
    assert!(!passes("t/zero.l1", "exit 1", &[]));
    assert!(passes("t/standard.l3", "exit 254", &["--result", "exit-code"]));
    assert!(!passes("t/standard.l3", "echo -2", &["--result", "exit-code"]));
    assert!(!passes("t/ok.l2", "echo -3", &[]) && !passes("t/ok.l2", "echo 13", &[]));
}

#[test]
fn a_translator_is_held_to_golden_files() {
    let folder = Folder::with(&[]);
    folder.semrun(&["gen", "--lang", "vapor", "--size", "8", "--count", "6", "-o", "t"]).exits(0);
    std::fs::copy(project().join("examples/vapor/allocate.awk"), folder.path("allocate.awk")).unwrap();
    let tested = |command| folder.semrun(&["test", "t", "--translates-to", "vapor-m", "--compile", command]);
    tested("awk -f allocate.awk").prints("6 passed, 0 failed\n");
    tested("cat").exits(1).shows(&["the translation is rejected", "6  translation rejected\n"]);
}

#[test]
fn a_golden_file_without_its_program_is_pointed_out() {
    let folder = Folder::with(&[("a.spark", "print(1)\n"), ("a.spark.out", "1\n"), ("b.spark.out", "2\n")]);
    folder.semrun(&["test", "."]).exits(0).says(&["b.spark.out has no program"]);
}

#[test]
fn a_hunt_passes_headers_and_keeps_temporary_files_in_its_scratch_folder() {
    let folder = with_compiler(&format!("mktemp > \"$HERE/made\"\n{RIGHT}"), &SUITE[..3]);
    let hunt = ["hunt", "--lang", "l3", "--from", "t", "--compile", "./cc {} {header}", "--run", "sh a.out"];
    folder.semrun(&hunt).prints("no difference in 2 programs\n");
    assert!(!std::path::Path::new(folder.read("made").trim()).exists());
}

#[test]
fn a_failure_that_does_not_repeat_is_no_bug() {
    let folder = with_compiler(r#"[ -e "$HERE/warm" ] || { : > "$HERE/warm"; exit 9; }; exec "$SEMRUN" "$1""#, &[]);
    let ran = folder.semrun(&["hunt", "--lang", "l1", "--count", "3", "--", "./cc"]);
    ran.exits(0).prints("no difference in 3 programs; 1 failure did not repeat\n").says(&["exits with 9"]);
}

#[test]
fn each_of_two_bugs_is_reported_once() {
    let folder =
        with_compiler(r#"sed 's/ >= / > /g; s/ ^ / | /g' "$1" | "$SEMRUN" --lang l2 --max-steps 99999 -"#, &[]);
    let hunt = ["hunt", "--lang", "l2", "--size", "8", "--count", "25", "--keep-going", "-o", "bug.l2", "--", "./cc"];
    folder.semrun(&hunt).shows(&["2 distinct bugs in 25 programs\n"]).exits(1);
    let both = folder.read("bug.l2") + &folder.read("bug-2.l2");
    assert!(both.contains(" >= ") && both.contains(" ^ "), "{both}");
}

#[test]
fn a_missing_check_is_found_and_stays_while_the_program_shrinks() {
    let lax = r#""$SEMRUN" check "$1" 2> log || grep -q 'before it is assigned' log"#;
    let folder = with_compiler(lax, &[]);
    let hunt =
        ["hunt", "--lang", "l2", "--invalid", "--size", "8", "--count", "25", "--keep-going", "--compile", "./cc"];
    let ran = folder.semrun(&hunt);
    ran.exits(1).shows(&["//test error\n", "int main() { int bad; return bad; }\n", "1 distinct bug in 25 programs\n"]);
    folder.semrun(&["gen", "--lang", "vapor", "--invalid"]).exits(2);
}
