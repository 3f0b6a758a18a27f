//! `semrun vapor-jar`. The expected texts are what vapor.jar prints.

use crate::support::{Folder, Ran};

fn jar(text: &str, words: &[&str]) -> Ran {
    Folder::with(&[("p", text)]).semrun(&[&["vapor-jar"], words, &["p"]].concat())
}

const FAILS: &str =
    "func Main()\n  PrintIntS(0)\n  p = HeapAllocZ(4)\n  call :F(-1 p)\n  ret\nfunc F(a b)\n  a = 2\n  Error(\"no\")\n";

#[test]
fn an_error_has_its_heading_and_the_arguments_of_each_call() {
    let trace = "  Main() line 4\n  F(4294967295{-1} <Heap.0>+0) line 8\n";
    assert_eq!(jar(FAILS, &["run"]).exits(0).prints("0\n").stderr, format!("--- Error (Explicit) ---\nno\n{trace}"));
    assert_eq!(jar(FAILS, &["run", "-no-stack-trace-on-explicit-error"]).stderr, "--- Error (Explicit) ---\nno\n");
}

#[test]
fn stdout_comes_before_stderr_in_a_merged_stream() {
    let folder = Folder::with(&[("p", FAILS)]);
    let merged = std::fs::File::create(folder.path("both")).unwrap();
    let mut command = crate::support::command();
    command.args(["vapor-jar", "run"]).arg(folder.path("p")).stdout(merged.try_clone().unwrap()).stderr(merged);
    assert!(command.status().unwrap().success());
    assert!(folder.read("both").starts_with("0\n--- Error (Explicit) ---\nno\n"));
}

#[test]
fn what_is_a_warning_elsewhere_is_a_fault_or_an_error() {
    let ran = jar("func Main [in 0, out 0, local 0]\n  PrintIntS($t0)\n  ret\n", &["run", "-mips"]);
    ran.exits(0).prints("").says(&["--- Error (ProgramFault) ---\n`$t0` is not an integer", "\n  Main() line 2\n"]);
    assert!(jar("func Main()\n  ret", &["run"]).exits(2).stderr.starts_with("2."));
    jar("func F()\n  ret\n", &["parse"]).exits(0).prints("Program parsed successfully\n");
    jar("func F()\n  ret\n", &["run"]).exits(1).says(&["Program has no \"Main\" function."]);
}

#[test]
fn the_limits_are_the_jars_and_can_be_changed() {
    let deep = |n: u32| {
        format!(
            "func Main()\n  call :F({n})\n  ret\nfunc F(n)\n  if0 n goto :l\n  n = Sub(n 1)\n  call :F(n)\nl: ret\n"
        )
    };
    jar(&deep(126), &["run"]).exits(0).says_nothing();
    jar(&deep(127), &["run"]).exits(1).says(&["function call stack overflow"]);
    jar(&deep(127), &["run", "-max-stack=129"]).exits(0).says_nothing();

    let block = |bytes: i32| format!("func Main()\n  p = HeapAllocZ({bytes})\n  ret\n");
    let full = "--- Error (ResourceLimit) ---\nout of memory\n  Main() line 2\n";
    jar(&block(1_048_572), &["run"]).says_nothing();
    jar(&block(1_048_576), &["run", "-max-heap=2m"]).says_nothing();
    for (bytes, words) in [(1_048_576, &["run"][..]), (-4, &["run"]), (16, &["run", "-max-heap=16b"])] {
        assert_eq!(jar(&block(bytes), words).exits(0).stderr, full);
    }
}

#[test]
fn wrong_usage_exits_1() {
    jar("", &["run", "-x"]).exits(1).says(&["Unrecognized option \"-x\".\nRun \"vapor help\" for more information.\n"]);
    jar("", &["run", "-mips", "-mips"]).exits(1).says(&["Duplicate use of option \"-mips\"."]);
    jar("", &["run", "--", "-mips"]).exits(1).says(&["Found too many non-option arguments: -mips p"]);
    jar("", &["walk"]).exits(1).says(&["Unrecognized sub-command \"walk\""]);
    Folder::with(&[]).semrun(&["vapor-jar", "run", "f"]).exits(1).says(&["Error reading from file \"f\": "]);
}

#[test]
fn statistics_count_arguments_and_leave_out_the_last_ret() {
    let ran = jar("func Main()\n  x = 1\n  x = Add(x 1)\n  PrintIntS(x)\n  ret\n", &["run", "-stats"]);
    ran.says(&["Instructions      (4)\n  Assign           1 \n  Pass Arg         1 \n", "      Return       0 \n"]);
    assert_eq!(ran.stderr.lines().count(), 30);
}

#[test]
fn a_run_can_be_held_to_steps_and_to_time() {
    let spins = "func Main()\n  PrintIntS(1)\nl: goto :l\n";
    for limit in [&["-max-steps=100000"][..], &["--max-steps", "9"], &["-timeout=0.05"], &["--timeout=0.05"]] {
        let ran = jar(spins, &[&["run"], limit].concat());
        ran.exits(5).prints("1\n").says(&["--- Error (ResourceLimit) ---\nthe run ", "\n  Main() line 3\n"]);
    }
    jar("func Main()\n  PrintIntS(1)\n  ret\n", &["run", "-max-steps=1"]).exits(0).prints("1\n").says_nothing();
    jar("func Main()\n  p = 0\n  x = [p]\n  ret\n", &["run", "-max-steps=1"]).exits(0).says(&["ProgramFault"]);
    jar(spins, &["run", "-timeout=soon"]).exits(1).says(&["a positive number of seconds"]);
}

#[test]
fn some_characters_in_a_comment_are_refused_in_a_utf8_locale() {
    let parse = |c: char, locale: &str| {
        let folder = Folder::with(&[("p", &format!("func Main() // {c}\n  ret\n"))]);
        crate::support::finish(
            crate::support::command().env("LC_ALL", locale).args(["vapor-jar", "parse"]).arg(folder.path("p")),
            b"",
        )
        .exit
    };
    assert_eq!(['é', 'ÿ', '→', 'Ā', '…', '’', '中', '😀'].map(|c| parse(c, "C.UTF-8")), [0, 0, 0, 2, 2, 2, 2, 2]);
    assert_eq!(parse('…', "C"), 0);
}
