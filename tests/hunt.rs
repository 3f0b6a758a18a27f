//! `semrun hunt`, with shell scripts for compilers.

#![cfg(unix)]

use std::os::unix::fs::PermissionsExt;
use std::process::Stdio;
use std::time::Duration;

use rustix::process::{Pid, Signal, kill_process};

use crate::support::{Folder, Ran, command, project, semrun};

const SEMRUN: &str = env!("CARGO_BIN_EXE_semrun");
const RETURNS_1: &str = "int main() { return 1; }\n";
const DIVIDES_BY_0: &str = "int main() { return 1 / 0; }\n";

/// A folder with these files and the executable script `cc`, in which `$SEMRUN` is semrun and `$HERE` the folder.
pub fn with_compiler(script: &str, files: &[(&str, &str)]) -> Folder {
    let folder = Folder::with(files);
    folder.write("cc.sh", format!("SEMRUN='{SEMRUN}'\nHERE=$(dirname \"$0\")\nulimit -c 0\n{script}\n"));
    // A file that this process has written may still be open in a child of another test, and then cannot be run.
    let copy = "{ echo '#!/bin/sh'; cat cc.sh; } > cc";
    std::process::Command::new("sh").args(["-c", copy]).current_dir(folder.path("")).status().unwrap();
    std::fs::set_permissions(folder.path("cc"), std::fs::Permissions::from_mode(0o755)).unwrap();
    folder
}

/// Compares a script with the semantics on one program, and does not shrink it.
fn judged(name: &str, program: &str, script: &str, options: &[&str]) -> Ran {
    let hunt = ["hunt", "--lang", name.split_once('.').unwrap().1, "--from", name, "--max-shrinks", "0"];
    with_compiler(script, &[(name, program)]).semrun(&[&hunt, options, &["--", "./cc", "{}"]].concat())
}

#[test]
fn semrun_agrees_with_itself() {
    for language in ["l1", "l4", "vapor", "vaporm"] {
        let ran = semrun(&["hunt", "--lang", language, "--count", "20", "--", SEMRUN]);
        ran.exits(0).prints("no difference in 20 programs\n");
    }
}

#[test]
fn a_fault_is_found_shrunk_and_saved_as_a_test() {
    let folder = with_compiler(r#"sed 's/<=/</g' "$1" | "$SEMRUN" --lang l2 -"#, &[]);
    let ran = folder.semrun(&["hunt", "--lang", "l2", "-o", "bug.l2", "--", "./cc", "{}"]);
    let saved = folder.read("bug.l2");
    ran.exits(1).shows(&["differs: semrun gen --lang l2 --seed ", &saved, "saved as bug.l2"]);
    assert!(saved.contains("<=") && saved.contains("// semantics: ") && saved.contains("// command: "), "{saved}");
    assert!(saved.lines().count() <= 10, "{saved}");
    folder.semrun(&["test", "bug.l2"]).exits(0);
    folder.semrun(&["hunt", "--lang", "l2", "--from", "bug.l2", "--", "./cc"]).exits(1);
}

#[test]
fn the_slip_in_vapors_rule_11_is_found() {
    let folder = Folder::with(&[]);
    folder
        .semrun(&["hunt", "--lang", "vapor", "--size", "5", "-o", "bug.vapor", "--", SEMRUN, "--as-printed"])
        .exits(1);
    assert!(folder.read("bug.vapor").lines().count() <= 12, "{}", folder.read("bug.vapor"));
    let repaired = folder.semrun(&["bug.vapor"]);
    assert_ne!(repaired.says_nothing().stdout, folder.semrun(&["--as-printed", "bug.vapor"]).stdout);
}

#[test]
fn an_exception_shows_in_any_of_its_ways_and_no_other() {
    for script in ["kill -FPE $$", "exit 136", r#""$SEMRUN" "$1""#, r#""$SEMRUN" "$1" 2>/dev/null"#] {
        judged("a.l1", DIVIDES_BY_0, script, &[]).exits(0);
    }
    for script in ["kill -USR2 $$", "kill -SEGV $$", "exit 139"] {
        judged("a.l4", "int main() { int* p = NULL; return *p; }", script, &[]).exits(0);
    }
    for (script, result) in [
        ("kill -ABRT $$", "dies of SIGABRT"),
        ("exit 139", "exits with 139, as a shell does for SIGSEGV"),
        ("echo 'exception(abort)' >&2; exit 1", "exits with 1, with exception(abort) on stderr"),
        ("echo 'no such instruction' >&2; exit 1", "the command's stderr:\n  no such instruction"),
        ("echo 0; exit 136", "prints \"0\""),
        ("true", "prints nothing and exits with 0"),
    ] {
        judged("a.l1", DIVIDES_BY_0, script, &[]).exits(1).shows(&["ends in exception(arith)", result]);
    }
}

#[test]
fn a_value_needs_its_output_and_exit_code_0() {
    for script in ["echo 1", "printf 1", r"printf '1\r\n'", "echo 1; echo noise >&2"] {
        judged("a.l1", RETURNS_1, script, &[]).exits(0);
    }
    for script in ["echo 2", "echo 1; exit 1", "echo 1; echo 1", "true"] {
        judged("a.l1", RETURNS_1, script, &[]).exits(1);
    }
}

#[test]
fn a_vapor_error_may_show_as_vapor_jar_shows_it() {
    let program = "func Main()\n  PrintIntS(1)\n  Error(\"no\")\n";
    let report = r"printf -- '--- Error (Explicit) ---\nno\n'";
    judged("a.vapor", program, &format!("echo 1; {report} >&2"), &[]).exits(0);
    judged("a.vapor", program, &format!("echo 1; {report}"), &[]).exits(0);
    judged("a.vapor", program, "echo 1", &[]).exits(1);
}

#[test]
fn a_mips_simulator_exits_0_after_an_error_and_adds_an_empty_line() {
    let program = "func Main\n  PrintIntS(1)\n  Error(\"no\")\n";
    judged("a.vaporm", program, r"printf '1\nno\n\n'", &[]).exits(0);
    judged("a.vaporm", program, r"printf '1\n\nno\n'", &[]).exits(1);
}

#[test]
fn files_are_taken_in_order_and_those_without_a_result_are_skipped() {
    let (wrong, endless) = ("int main() { return x; }", "int f() { return f(); } int main() { return f(); }");
    let files =
        [("t/a.l1", RETURNS_1), ("t/b.l3", wrong), ("t/c.l3", endless), ("t/d/e.L2", DIVIDES_BY_0), ("t/f.txt", "")];
    let folder = with_compiler("echo 1", &files);
    folder.write("t/._a.l1", "\0\x05\x16\x07");
    let hunt =
        |more: &[&str]| folder.semrun(&[&["hunt", "--lang", "l3", "--from", "t"], more, &["--", "./cc"]].concat());
    hunt(&["--count", "3"]).exits(0).prints("no difference in 1 program; 2 skipped\n").says(&["t/b.l3", "t/c.l3"]);
    hunt(&[]).exits(1).shows(&["program 4 differs: t/d/e.L2", "//test "]);
    hunt(&["-o", "t/a.l1"]).exits(2).says(&["would overwrite"]);
    folder.semrun(&["hunt", "--lang", "l3", "--from", "t/b.l3", "--", "./cc"]).exits(2).says(&["no program could be"]);
    folder.semrun(&["hunt", "--lang", "vapor", "--from", "t", "--", "./cc"]).exits(2).says(&["no .vapor file"]);
}

#[test]
fn a_fault_in_reading_comments_survives_shrinking() {
    let program =
        "//test return 9\r\nint main() {\r\n  int a = 1;\r\n  /* /* */ */\r\n  int b = 2;\r\n  return a + b;\r\n}\r\n";
    let folder = with_compiler(r#"grep -q '/\* /\*' "$1" && exit 3; "$SEMRUN" "$1""#, &[("a.l1", program)]);
    folder.semrun(&["hunt", "--lang", "l1", "--from", "a.l1", "-o", "bug.l1", "--", "./cc"]).exits(1);
    let saved = folder.read("bug.l1");
    assert!(saved.contains("/* /* */ */") && !saved.contains("int a") && !saved.contains("return 9"), "{saved}");
}

#[test]
fn the_command_runs_without_a_shell_in_a_new_folder_and_finds_its_files() {
    let script = r#"[ "$(ls)" = program.l1 ] && [ "$1" = '$(exit); *' ] && [ "$2" = "-i=$PWD/program.l1" ] || exit 9
        touch a.out; pwd >> "$HERE/folders"; echo 1"#;
    let folder = with_compiler(script, &[("t/a $(b).l1", RETURNS_1), ("t/c.l1", RETURNS_1)]);
    folder.semrun(&["hunt", "--lang", "l1", "--from", "t", "--", "sh", "cc", "$(exit); *", "-i={}"]).exits(0);
    assert_eq!(folder.read("folders").lines().filter(|scratch| !std::path::Path::new(scratch).exists()).count(), 2);
}

/// Waits until the process whose number is in `name` is gone, or is only a zombie.
fn assert_ends(folder: &Folder, name: &str) {
    let is_running = || {
        let ps = std::process::Command::new("ps").args(["-o", "stat=", "-p", folder.read(name).trim()]).output();
        !matches!(String::from_utf8_lossy(&ps.unwrap().stdout).trim().chars().next(), None | Some('Z'))
    };
    assert!(eventually(|| !is_running()), "{name} still runs");
}

fn eventually(holds: impl Fn() -> bool) -> bool {
    (0..1000).any(|_| {
        std::thread::sleep(Duration::from_millis(10));
        holds()
    })
}

#[test]
fn the_time_out_ends_the_command_and_its_children() {
    let folder = with_compiler(r#"sleep 60 & echo $! > "$HERE/child"; wait"#, &[]);
    let ran = folder.semrun(&["hunt", "--lang", "l1", "--timeout", "1.5", "--max-shrinks", "0", "--", "./cc"]);
    ran.exits(1).shows(&["is still running after 1.5 s (--timeout)"]);
    assert_ends(&folder, "child");
}

#[test]
fn a_child_that_outlives_the_command_is_ended() {
    // `timeout` and `setsid` leave the process group. Only on Linux are they found then.
    let wrappers: &[&str] = if cfg!(target_os = "linux") { &["", "timeout 60", "setsid"] } else { &[""] };
    for wrapper in wrappers {
        let script = format!(
            r#"{wrapper} sh -c 'echo $$ > "$0/child"; exec sleep 60' "$HERE" >/dev/null 2>&1 &
            until [ -s "$HERE/child" ]; do sleep 0.01; done; echo 1"#
        );
        let folder = with_compiler(&script, &[("a.l1", RETURNS_1)]);
        folder.semrun(&["hunt", "--lang", "l1", "--from", "a.l1", "--", "./cc"]).exits(0);
        assert_ends(&folder, "child");
    }
}

#[test]
fn the_scratch_folder_is_private() {
    let folder = with_compiler(r#"ls -ld . > "$HERE/listing"; exec "$SEMRUN" "$1""#, &[]);
    folder.semrun(&["hunt", "--lang", "l1", "--count", "1", "--seed", "1", "--", "./cc"]).exits(0);
    assert!(folder.read("listing").starts_with("drwx------"));
}

#[test]
fn a_signal_ends_the_command_too_and_leaves_no_scratch_folder() {
    for signal in [Signal::INT, Signal::TERM, Signal::HUP] {
        let script = r#"sleep 60 & echo $! > "$HERE/child"; pwd > "$HERE/scratch"; touch "$HERE/started"; wait"#;
        let folder = with_compiler(script, &[]);
        let arguments = ["hunt", "--lang", "l1", "--timeout", "20", "--max-shrinks", "0", "--", "./cc"];
        let mut hunt = command().current_dir(folder.path("")).args(arguments).stdout(Stdio::null()).spawn().unwrap();
        assert!(eventually(|| folder.path("started").exists()));
        kill_process(Pid::from_child(&hunt), signal).unwrap();
        if signal == Signal::HUP {
            // Tests that run under nohup pass that on to semrun.
            std::thread::sleep(Duration::from_millis(500));
            let _ = kill_process(Pid::from_child(&hunt), Signal::TERM);
        }
        assert_eq!(hunt.wait().unwrap().code(), Some(130));
        assert_ends(&folder, "child");
        assert!(!std::path::Path::new(folder.read("scratch").trim()).exists());
    }
}

#[test]
fn endless_output_is_cut_short_and_stays_text() {
    let ran = judged("a.l1", RETURNS_1, r#"printf '\033[2J' >&2; yes "$(printf '\033]0;')""#, &[]);
    ran.exits(1).shows(&["is stopped for printing too much", "␛[2J"]);
    assert!(ran.stdout.len() < 2000 && !ran.stdout.contains('\x1b'), "{}", ran.stdout);
}

#[test]
fn wrong_usage_is_explained_before_the_hunt() {
    let folder = with_compiler("exit 9", &[]);
    let hunt = |more: &[&str]| folder.semrun(&[&["hunt", "--lang", "l1"], more].concat());
    hunt(&[]).exits(2).says(&["COMMAND"]);
    hunt(&["--", "./missing"]).exits(2).says(&["cannot run ./missing"]);
    hunt(&["--", "cc.sh"]).exits(2).says(&["write ./cc.sh"]);
    hunt(&["--", "./cc.sh"]).exits(2).says(&["chmod +x"]);
    hunt(&["--", "./cc {}"]).exits(2).says(&["no shell"]);
    hunt(&["-o", "missing/bug.l1", "--", "./cc"]).exits(2).says(&["cannot write missing/bug.l1"]).prints("");
    hunt(&["--from", "missing", "--", "./cc"]).exits(2).says(&["missing"]);
}

#[test]
fn a_users_file_that_has_the_name_of_the_commands_output_stays_as_it_is() {
    for (script, arguments) in [
        (r#"echo 1 > "$3"; cat "$3""#, &["{}", "-o", "out"][..]),
        (r#"echo 1 > "$1"; cat "$1""#, &["out"]),
        (r#"echo 1 > "$2"; cat "$2"; rm "$2""#, &["{}", "./out"]),
    ] {
        let folder = with_compiler(script, &[("t/a.l1", RETURNS_1), ("t/b.l1", RETURNS_1), ("out", "mine")]);
        folder.semrun(&[&["hunt", "--lang", "l1", "--from", "t", "--", "./cc"], arguments].concat()).exits(0);
        assert_eq!(folder.read("out"), "mine");
    }
}

#[test]
fn an_input_that_is_rebuilt_during_the_hunt_stays_rebuilt() {
    let script = r#"grep -q new "$HERE/library" || echo newer > "$HERE/library"; [ -f "$1" ] && echo 1"#;
    let folder = with_compiler(script, &[("a.l1", RETURNS_1), ("library", "old")]);
    folder.semrun(&["hunt", "--lang", "l1", "--from", "a.l1", "--", "./cc", "library"]).exits(0);
    assert_eq!(folder.read("library"), "newer\n");
}

#[test]
fn a_saved_program_is_ascii_and_replaces_only_an_earlier_one() {
    let long = format!("func Main()\n{}  ret\n", "  PrintIntS(1000000001)\n".repeat(8));
    let folder = with_compiler("echo 中", &[("a.vapor", &long), ("mine.vapor", &long)]);
    let hunt = |to| {
        folder.semrun(&["hunt", "--lang", "vapor", "--from", "a.vapor", "--max-shrinks", "0", "-o", to, "--", "./cc"])
    };
    hunt("bug.vapor").exits(1);
    hunt("bug.vapor").exits(1);
    assert!(folder.read("bug.vapor").is_ascii() && folder.read("bug.vapor").contains("..."));
    hunt("mine.vapor").exits(2).says(&["mine.vapor: that would overwrite"]);
    assert_eq!(folder.read("mine.vapor"), long);
}

#[test]
fn a_fault_in_running_vapor_m_is_shrunk() {
    let folder = with_compiler(r#"sed 's/LtS(/Lt(/' "$1" | "$SEMRUN" --max-steps 99999 --lang vapor-m -"#, &[]);
    folder.semrun(&["hunt", "--lang", "vapor-m", "--size", "5", "-o", "bug.vaporm", "--", "./cc"]).exits(1);
    let saved = folder.read("bug.vaporm");
    assert!(saved.contains("LtS(") && saved.contains("local 0]") && saved.lines().count() <= 8, "{saved}");
    folder.semrun(&["--conventions", "bug.vaporm"]).exits(0).says_nothing();
}

/// Hunts in a folder that holds the example's allocator.
fn translating(options: &[&str], translator: &[&str]) -> (Folder, Ran) {
    let allocator = std::fs::read_to_string(project().join("examples/vapor/allocate.awk")).unwrap();
    let folder = Folder::with(&[("allocate.awk", &allocator), ("bug.vaporm", "mine")]);
    let hunt = ["hunt", "--lang", "vapor", "--translates-to", "vapor-m", "--size", "8"];
    let ran = folder.semrun(&[&hunt, options, &["--"], translator].concat());
    (folder, ran)
}

#[test]
fn a_right_translator_reads_stdin_or_a_file_in_the_users_folder() {
    for translator in ["awk -f allocate.awk", "awk -f allocate.awk {}"] {
        translating(&["--count", "25"], &["sh", "-c", translator]).1.exits(0).prints("no difference in 25 programs\n");
    }
}

#[test]
fn a_translators_bug_is_shrunk_saved_and_explained() {
    for (bug, max_lines) in [("restore", 14), ("argument", 14), ("scratch", 20)] {
        let (folder, ran) = translating(&[], &["awk", "-v", &format!("bug={bug}"), "-f", "allocate.awk"]);
        ran.exits(1).shows(&["saved as bug-2.vapor and bug-2.vaporm"]);
        assert_eq!(folder.read("bug.vaporm"), "mine");
        let account = folder.semrun(&["compare", "bug-2.vapor", "bug-2.vaporm"]);
        assert!(ran.stdout.ends_with(&account.exits(1).shows(&["They first part in"]).stdout), "{}", ran.stdout);
        let saved = folder.read("bug-2.vapor");
        assert!(saved.lines().count() <= max_lines, "{saved}");
        assert!(!folder.semrun(&["bug-2.vapor"]).stderr.contains("warning"));
    }
}

#[test]
fn a_translation_must_parse_keep_the_conventions_and_suit_vapor_jar() {
    for (script, report) in [
        (
            "awk -v bug=spill -f allocate.awk",
            &["is rejected: syntax error", "must go through a register", "b.vaporm:"][..],
        ),
        ("awk -f allocate.awk | sed 's/^  ret$/  $s7 = 1; ret/' | tr ';' '\\n'", &["returns with `$s7` changed"]),
        ("printf %s \"$(awk -f allocate.awk)\"", &["vapor.jar would not run it", "a last line without a newline"]),
        ("echo oops >&2; exit 3", &["command:   exits with 3", "oops", "saved as b.vapor\n"]),
        ("echo 'func Main'; echo 'l: goto :l'", &["prints nothing and does not end"]),
    ] {
        translating(&["-o", "b.vapor", "--max-shrinks", "3"], &["sh", "-c", script]).1.exits(1).shows(report);
    }
    translating(&["-o", "bug.vapor"], &["cat"]).1.exits(2).says(&["bug.vaporm: that would overwrite"]);
    let other = ["hunt", "--lang", "l1", "--count", "5", "--translates-to", "c0", "--compile", "cat"];
    semrun(&other).exits(0).prints("no difference in 5 programs\n");
}
