//! The options, streams and formats that all languages share.

use serde_json::{Value, json};

use crate::support::{Folder, Ran, run, semrun};

/// Three steps: (1), (16), (2).
const SHORT: &str = "func Main()\n  x = 4\n  PrintIntS(x)\n  y = Add(x 2)\n  ret\n";
const ENDLESS: &str = "func Main()\nPrintIntS(7)\ntop: goto :top\n";
const BOTTOMLESS: &str = "func Main()\ncall :A()\nret\nfunc A()\ncall :B()\nret\nfunc B()\ncall :A()\nret\n";

fn short(options: &[&str]) -> Ran {
    run("a.vapor", SHORT, options)
}

fn steps(ran: &Ran) -> Vec<u64> {
    ran.json_lines().iter().filter_map(|line| line["step"].as_u64()).collect()
}

#[test]
fn a_json_trace_has_the_start_each_step_and_the_end() {
    let lines = short(&["--trace", "--format", "json"]).exits(0).json_lines();
    let state = json!({"heap": {}, "env": {"x": "0", "y": "0"}, "block": "x = 4 …"});
    assert_eq!(lines[0], json!({"format": 1, "lang": "vapor", "step": 0, "state": state}));
    let state = json!({"heap": {}, "env": {"x": "4", "y": "0"}, "block": "y = Add(x 2) …"});
    assert_eq!(lines[2], json!({"step": 2, "rule": "16", "line": 3, "column": 3, "state": state, "output": "4\n"}));
    assert_eq!(lines[3]["changed"], json!(["y ↦ 6"]));
    assert_eq!(lines[4], json!({"outcome": "value", "value": null, "steps": 3}));
}

#[test]
fn a_json_trace_ends_with_the_message_of_any_other_outcome() {
    let end = |text: &str| {
        run("a.vapor", text, &["--trace", "--format", "json", "--max-steps", "9"]).json_lines().pop().unwrap()
    };
    for (text, outcome) in [
        ("func Main()\nError(\"x\")\n", "error"),
        ("func Main()\nPrintIntS(:Main)\nret\n", "stuck"),
        (ENDLESS, "limit"),
        ("func Main(\n", "rejected"),
    ] {
        let end = end(text);
        assert!(end["outcome"] == outcome && end["message"].is_string(), "{end}");
    }
}

#[test]
fn from_and_last_choose_the_steps_and_lose_no_output() {
    assert_eq!(steps(&short(&["--format", "json", "--from", "2"])), [0, 2, 3]);
    assert_eq!(steps(&short(&["--format", "json", "--last", "1"])), [0, 3]);
    assert_eq!(steps(&short(&["--format", "json", "--last", "9"])), [0, 1, 2, 3]);
    assert_eq!(
        steps(&run("a.vapor", ENDLESS, &["--format", "json", "--last", "2", "--max-steps", "100000"])),
        [0, 99_999, 100_000]
    );
    assert_eq!(short(&["--format", "json", "--last", "1"]).json_lines()[1]["unshown_output"], "4\n");
    assert_eq!(short(&["--trace", "--last", "1"]).stdout.matches("output: 4").count(), 1);
    assert_eq!(short(&["--trace", "--from", "9"]).stdout.matches("output: 4").count(), 1);
}

#[test]
fn a_line_is_bounded_unless_full_is_given() {
    let text = "func Main()\np = HeapAllocZ(40000)\n[p+20000] = 7\nret\n";
    let longest =
        |options: &[&str]| run("a.vapor", text, options).shows(&["7"]).stdout.lines().map(str::len).max().unwrap();
    assert!(longest(&["--trace"]) < 200);
    assert!(longest(&["--trace", "--full"]) > 30_000);
}

#[test]
fn a_trace_in_a_file_leaves_stdout_to_the_program() {
    let folder = Folder::with(&[("a.vapor", SHORT)]);
    folder.semrun(&["--trace", "-o", "trace", "a.vapor"]).exits(0).prints("4\n");
    assert_eq!(folder.read("trace"), folder.semrun(&["--trace", "a.vapor"]).stdout);
}

#[test]
fn output_files_never_destroy_the_program_or_an_earlier_result() {
    let folder = Folder::with(&[("a.vapor", SHORT), ("bad.vapor", "func"), ("kept", "earlier")]);
    folder
        .semrun(&["--trace", "-o", "./a.vapor", "a.vapor"])
        .exits(2)
        .says(&["would overwrite a file that this command reads"]);
    folder.semrun(&["--trace", "-o", "kept", "bad.vapor"]).exits(3);
    assert_eq!((folder.read("a.vapor"), folder.read("kept")), (SHORT.into(), "earlier".into()));
}

#[test]
fn a_run_of_exactly_the_allowed_length_passes() {
    short(&["--max-steps", "3"]).exits(0);
    short(&["--max-steps", "3", "--trace"]).exits(0);
    short(&["--max-steps", "2"]).exits(5).prints("4\n").says(&["--max-steps", "a.vapor:4:3"]);
}

#[test]
fn each_limit_names_its_flag() {
    run("a.vapor", ENDLESS, &["--timeout", "0.05"]).exits(5).prints("7\n").says(&["--timeout"]);
    run("a.vapor", ENDLESS, &["--timeout", "0.05", "--last", "1"]).exits(5).says(&["--timeout"]);
    run("a.vapor", BOTTOMLESS, &["--max-memory", "64K"]).exits(5).says(&["64 KiB", "--max-memory"]);
    let ran = run("a.vapor", BOTTOMLESS, &["--max-depth", "101"]);
    ran.exits(5)
        .says(&["--max-depth", "B at a.vapor:8:1\n    A at a.vapor:5:1\n    … those 2 calls 49 more times\n    Main"]);
    run("a.vapor", BOTTOMLESS, &["--max-depth", "101", "--last", "3"]).exits(5).says(&["--max-depth"]);
}

#[test]
fn stats_count_each_rule_on_stderr() {
    short(&["--stats"]).prints("4\n").says(&["3 steps in", "1  (16)"]);
    let stats: Value = serde_json::from_str(&short(&["--stats", "--format", "json"]).prints("4\n").stderr).unwrap();
    assert_eq!((&stats["steps"], &stats["rules"]), (&json!(3), &json!({"1": 1, "2": 1, "16": 1})));
}

#[test]
fn a_program_can_come_from_the_command_line_or_stdin() {
    semrun(&["--lang", "vapor", "-e", SHORT]).exits(0).prints("4\n");
    Folder::with(&[]).semrun_with_input(&["run", "--lang", "VAPOR", "-"], SHORT).exits(0).prints("4\n");
    semrun(&["-e", SHORT]).exits(2).says(&["--lang"]);
}

#[test]
fn check_runs_nothing_and_reports_every_file() {
    let folder = Folder::with(&[("a.vapor", ENDLESS), ("b.vapor", "func"), ("c.vapor", "const")]);
    folder.semrun(&["check", "a.vapor"]).exits(0).prints("").says_nothing();
    folder.semrun(&["check", "b.vapor", "a.vapor", "c.vapor"]).exits(3).says(&["b.vapor:1", "c.vapor:1"]);
}

#[test]
fn a_rule_is_drawn_with_its_premises_over_a_bar() {
    let ran = semrun(&["rules", "--lang", "vapor", "14"]);
    let lines: Vec<&str> = ran.exits(0).stdout.lines().collect();
    let bar = lines.iter().position(|line| line.ends_with("─── (14)")).unwrap();
    assert!(lines[..bar].concat().contains("ret o′") && lines[bar + 1].contains("id = call o"));
    semrun(&["rules", "--lang", "vapor", "(11)"]).shows(&["repaired", "As printed"]);
    semrun(&["rules", "--lang", "vapor", "20"]).exits(2).says(&["no rule `20`", "if-true"]);
}

#[test]
fn colour_is_only_added_on_request() {
    let (plain, colored) = (short(&["--trace"]).stdout, short(&["--trace", "--color", "always"]).stdout);
    let stripped: String =
        colored.split('\x1b').map(|piece| piece.split_once('m').map_or(piece, |(_, rest)| rest)).collect();
    assert!(colored.contains('\x1b') && !plain.contains('\x1b'));
    assert_eq!(stripped, plain);
}

#[test]
fn colour_can_be_chosen_before_a_command() {
    semrun(&["--color", "always", "rules", "--lang", "vapor", "1"]).exits(0).shows(&["\x1b["]);
}

#[test]
fn colour_reaches_help_and_usage_errors() {
    semrun(&["--color", "always", "--help"]).exits(0).shows(&["\x1b["]);
    semrun(&["test", "--no-such-option", "--color=always"]).exits(2).says(&["\x1b["]);
    assert!(!semrun(&["--help"]).stdout.contains('\x1b'));
}

const SHADOWS: &str = "// semrun: --as-printed\nlet x = 1\ndo let x = 2 end\nprint(x)\n";

#[test]
fn a_files_comment_gets_a_warning_until_it_is_applied() {
    let folder = Folder::with(&[("a.spark", SHADOWS)]);
    let warning = ["`semrun: --as-printed` is not applied", "a.spark:1:1", "--file-options"];
    folder.semrun(&["a.spark"]).exits(0).prints("1\n").says(&warning);
    for command in [&["check", "a.spark"][..], &["debug", "a.spark"], &["compare", "a.spark", "a.spark"]] {
        folder.semrun(command).exits(0).says(&warning);
        folder.semrun(&[command, &["--file-options"]].concat()).exits(0).says_nothing();
    }
    folder.semrun(&["--file-options", "a.spark"]).prints("2\n").says_nothing();
    folder.semrun(&["--as-printed", "a.spark"]).prints("2\n").says_nothing();
    folder.semrun_with_input(&["--file-options", "--lang", "spark", "-"], SHADOWS).prints("2\n");
}

#[test]
fn the_command_line_wins_over_a_comment_which_loosens_nothing() {
    let recursion = "int f(int n) { return n == 0 ? 0 : f(n - 1); }\nint main() { return f(1500000); }";
    let folder = Folder::with(&[
        ("a.tree", "; semrun: --arg 1 --max-steps 0\n(Arg IntT)"),
        ("deep.c0", &format!("// semrun: --max-depth 2000000\n{recursion}")),
        ("in/use.c0", "// semrun: --root ..\n#use \"../lib.c0\"\nint main() { return 1; }"),
        ("lib.c0", "int f() { return 1; }"),
        ("write.c0", "// semrun: -o lib.c0\nint main() { return 1; }"),
    ]);
    let run = |args: &[&str]| folder.semrun(&[&["--file-options"], args].concat());
    run(&["a.tree"]).exits(5);
    run(&["--max-steps", "9", "a.tree"]).prints("1\n");
    run(&["--max-steps", "9", "--arg", "2", "a.tree"]).prints("2\n");
    run(&["deep.c0"]).exits(5).says(&["cannot raise a limit", "1,000,000 deep"]);
    run(&["in/use.c0"]).prints("1\n");
    run(&["--root", "in", "in/use.c0"]).exits(3).says(&["--root"]);
    run(&["write.c0"]).exits(2).says(&["`-o` is no option", "write.c0:1:1"]);
}

#[test]
fn an_option_without_effect_gets_a_warning() {
    let folder = Folder::with(&[("a.spark", "1"), ("a.out", "1\n"), ("a.l1", "int main() { return 1; }")]);
    folder.semrun(&["-d", "a.spark"]).exits(0).prints("1\n").says(&["-d has no effect here: it is for C0"]);
    folder.semrun(&["test", "--conventions", "."]).exits(0).says(&["--conventions has no effect"]);
    folder.semrun(&["test", "-d", "."]).exits(0).says_nothing();
    folder.semrun(&["check", "--unchecked", "a.l1"]).exits(0).says(&["it is for a run"]);
    folder.semrun(&["--fragment", "--format", "json", "a.l1"]).exits(0).says(&["--format latex"]);
    folder.semrun(&["--as-printed=E-Switch", "a.spark"]).exits(0).says(&["another language's rule"]);
    folder.semrun(&["--as-printed=E-Nothing", "a.spark"]).exits(2).says(&["no repaired rule has this name"]);
    folder.semrun(&["-o", "run.html", "a.l1"]).exits(0).says(&["text trace", "--format html"]);
    folder.semrun(&["-o", "prog", "a.l1"]).exits(0).says(&["text trace", "semrun cc0"]);
    folder.semrun(&["--trace", "-o", "steps.txt", "a.l1"]).exits(0).says_nothing();
}

#[test]
fn a_trace_replaces_no_other_program() {
    let folder = Folder::with(&[("a.l1", "int main() { return 1; }"), ("b.l3", "mine"), ("prog", "\x7FELF")]);
    for (name, text) in [("b.l3", "mine"), ("prog", "\x7FELF")] {
        folder.semrun(&["--trace", "-o", name, "a.l1"]).exits(2).says(&["would overwrite a program"]);
        assert_eq!(folder.read(name), text);
    }
}

#[test]
fn a_run_that_is_stuck_after_exactly_the_allowed_steps_is_stuck() {
    let programs = [
        ("vapor", "func Main()\n  x = 1\n  y = [x]\n  ret\n"),
        ("vapor-m", "func Main [in 0, out 0, local 0]\n  $t0 = 1\n  $t1 = [$t0]\n  ret\n"),
        ("c0", "1 + true"),
        ("tree", "(Add (Int 1) (Bool True))"),
        ("spark", "let x = 1\nx + true"),
    ];
    for (language, text) in programs {
        let run = |options: &[&str]| semrun(&[&["--lang", language, "--unchecked", "-e", text], options].concat());
        let steps = run(&["--format", "json"]).exits(4).json_lines().last().unwrap()["steps"].as_u64().unwrap();
        for view in [&[][..], &["--trace"], &["--last", "1"], &["--derivation"]] {
            let limited = |steps: u64| run(&[view, &["--max-steps", &steps.to_string()]].concat());
            assert_eq!(limited(steps), run(view), "{language} {view:?}");
            limited(steps - 1).exits(5);
        }
    }
}

#[test]
fn clicolor_reaches_traces_and_diagnostics() {
    let args = ["--lang", "c0", "--trace", "-e", "1/0"];
    let forced = crate::support::finish(crate::support::command().env("CLICOLOR_FORCE", "1").args(args), b"");
    assert!(forced.stdout.contains('\x1b') && forced.stderr.contains('\x1b'));
}

#[test]
fn rules_shows_those_that_are_named_or_those_of_a_level() {
    let names = |words: &[&str]| -> Vec<String> {
        let shown = semrun(&[&["rules", "--format=json", "--lang"], words].concat()).stdout;
        let rules: Vec<serde_json::Value> = serde_json::from_str(&shown).unwrap();
        rules.iter().map(|rule| rule["name"].as_str().unwrap().to_owned()).collect()
    };
    assert_eq!(names(&["c0", "while", "var"]), ["while", "var"]);
    let has_while = |level| names(&[level]).iter().any(|name| name == "while");
    assert!(!has_while("l1") && has_while("l2"));
}
