//! What the operating system can do to a run: close its pipes or keep it waiting, fill its disk, interrupt it, and
//! limit its memory.
#![cfg(target_os = "linux")]

use std::fs::File;
use std::io::{BufRead, BufReader, Read, Write};
use std::os::unix::process::ExitStatusExt;
use std::process::{Child, Command, Stdio};

use crate::support::{Folder, command, finish};

const COUNTS: &str = "func Main()\n  i = 0\nnext:\n  i = Add(i 1)\n  PrintIntS(i)\n  goto :next\n";

fn start(options: &[&str]) -> Child {
    let mut command = command();
    command.args(["--lang", "vapor", "-e", COUNTS]).args(options);
    command.stdout(Stdio::piped()).stderr(Stdio::piped()).spawn().unwrap()
}

fn limited(limit: &str) -> Command {
    let mut shell = Command::new("sh");
    shell.args(["-c", &format!(r#"ulimit {limit} && exec "$0" "$@""#), env!("CARGO_BIN_EXE_semrun")]);
    shell
}

fn under_ulimit() -> Command {
    limited("-v 200000")
}

#[test]
fn a_closed_pipe_ends_a_run_quietly() {
    for options in [&[][..], &["--trace"], &["--format", "json"]] {
        let mut child = start(options);
        child.stdout.take().unwrap().read_exact(&mut [0; 10]).unwrap();
        let output = child.wait_with_output().unwrap();
        assert_eq!((output.status.code(), output.stderr), (Some(0), Vec::new()));
    }
}

#[test]
fn a_full_disk_is_an_error_for_every_command() {
    let (program, translation) = ("examples/vapor/factorial.vapor", "examples/vaporm/factorial.vaporm");
    let lines = [
        &[program][..],
        &["--trace", program],
        &["--derivation", program],
        &["--format", "html", program],
        &["--format", "latex", program],
        &["rules", "--lang", "c0"],
        &["test", program],
        &["compare", program, translation],
        &["vapor-jar", "run", program],
        &["gen", "--lang", "l1", "--seed", "1"],
        &["completions", "bash"],
    ];
    for args in lines {
        let output = command().args(args).stdout(File::create("/dev/full").unwrap()).output().unwrap();
        assert_eq!(output.status.code(), Some(2), "{args:?}");
        assert!(String::from_utf8_lossy(&output.stderr).contains("No space left"), "{args:?}");
    }
    crate::support::semrun(&["--trace", "-o", "/dev/full", program]).exits(2).says(&["No space left"]);
    crate::support::semrun(&["test", "--junit", "/dev/full", program]).exits(2).says(&["No space left"]);
}

#[test]
fn ctrl_c_flushes_the_output_and_says_where_the_run_was() {
    let mut child = start(&[]);
    let mut lines = BufReader::new(child.stdout.take().unwrap()).lines().map(Result::unwrap);
    assert_eq!(lines.next().unwrap(), "1");
    assert!(Command::new("sh").args(["-c", &format!("kill -INT {}", child.id())]).status().unwrap().success());
    let last: u64 = lines.last().unwrap().parse().unwrap();
    let output = child.wait_with_output().unwrap();
    let stderr = String::from_utf8_lossy(&output.stderr).replace(',', "");
    let steps: u64 = stderr.split_once("after ").unwrap().1.split(' ').next().unwrap().parse().unwrap();
    // The Nth line is printed by step 3N.
    assert_eq!((std::os::unix::process::ExitStatusExt::signal(&output.status), last), (Some(2), steps / 3));
    assert!(stderr.contains("interrupted") && stderr.contains("Main at -e:"), "{stderr}");
}

#[test]
fn under_ulimit_whatever_grows_is_refused_in_the_usual_way() {
    let programs = [
        ("a.vapor", "func Main()\nl: q = HeapAllocZ(40000)\n  [q] = p\n  p = q\n  goto :l\n".to_owned()),
        ("a.vaporm", "func Main [in 0, out 0, local 9000]\n  call :Main\n  ret\n".to_owned()),
        (
            "a.c0",
            "#use <string>\nint main() { string s = \"x\"; while (true) s = string_join(s, s); return 0; }".to_owned(),
        ),
        ("a.tree", "(Alloc (Int 2000000000) IntT)".to_owned()),
        ("a.spark", "let s = [1]\nwhile true do s = s + s end".to_owned()),
        ("deep.spark", format!("{}1{}", "[".repeat(100_000), "]".repeat(100_000))),
        ("long.c0", format!("int main() {{ int x = 0; {} return x; }}", "x++;".repeat(1 << 20))),
    ];
    for (name, text) in programs {
        let folder = Folder::with(&[(name, &text)]);
        finish(under_ulimit().arg(folder.path(name)), b"").exits(5).says(&["limit reached"]);
    }
}

#[test]
fn under_ulimit_a_golden_file_that_does_not_fit_fails_its_test() {
    let folder = Folder::with(&[("a.c0", "int main() { return 1; }")]);
    File::create(folder.path("a.out")).unwrap().set_len(250 << 20).unwrap();
    let ran = finish(under_ulimit().arg("test").arg(folder.path("a.c0")), b"");
    assert!(ran.exits(1).stdout.contains("cannot read a.out: out of memory"));
}

#[test]
fn a_small_stack_holds_deep_recursion_and_deep_nesting_under_every_engine() {
    let recursion =
        "int f(int n) { if (n == 0) return 0; return 1 + f(n - 1); } int main() { return f(1000000); }".to_owned();
    let nesting = format!("int main() {{ return {}1{}; }}", "(1 + ".repeat(3000), ")".repeat(3000));
    for (text, value) in [(recursion, "1000000\n"), (nesting, "3001\n")] {
        for engine in ["auto", "rules", "native"] {
            let options = ["--lang", "c0", "--engine", engine, "--max-depth", "1000002", "-e", &text];
            finish(limited("-s 256").args(options), b"").exits(0).prints(value);
        }
    }
}

#[test]
fn under_ulimit_a_term_that_is_used_often_still_fits() {
    let wide = (0..15).fold("(Single (Int 7))".to_owned(), |e, _| format!("(Concat Sequential {e} (Single (Int 0)))"));
    let shared = format!("(let a (Arg IntT)) (let s (Switch (Int 0){}))", " a".repeat(62));
    let folder =
        Folder::with(&[("a.tree", &format!("{shared} (Get (Let {wide} (Switch (Int 0){})) 0)", " s".repeat(6000)))]);
    finish(under_ulimit().arg(folder.path("a.tree")), b"").exits(0).prints("7\n");
}

#[test]
fn under_ulimit_a_page_with_full_states_of_a_deep_recursion_fits() {
    let program = format!("fn f(n) do [\"{}\", f(n)] end\nf(1)", "x".repeat(1000));
    let options = ["--lang", "spark", "--format", "html", "--full", "--max-steps", "500", "-e", &program];
    finish(under_ulimit().args(options), b"").exits(5).says(&["--max-steps"]).shows(&["</html>"]);
}

#[test]
fn under_ulimit_tests_run_on_as_many_threads_as_fit() {
    let folder = Folder::with(&[]);
    (0..64).for_each(|n| folder.write(&format!("{n}.l1"), "//test return 1\nint main() { return 1; }"));
    finish(under_ulimit().args(["test", "-j", "64"]).arg(folder.path("")), b"").exits(0).shows(&["64 passed"]);
}

#[test]
fn a_long_trace_is_the_same_under_ulimit_where_it_has_no_second_thread() {
    let program = r#"#use <conio>
        #use <string>
        int main() {
            string long = "x";
            for (int i = 0; i < 13; i++) long = string_join(long, long);
            for (int i = 0; i < 200; i++) { printint(i); if (i == 100) println(long); }
            return 0;
        }"#;
    let numbers = |range: std::ops::Range<i32>| range.map(|i| i.to_string()).collect::<String>();
    let printed = format!("{}{}\n{}", numbers(0..101), "x".repeat(1 << 13), numbers(101..200));
    let [_, json] = ["text", "json"].map(|format| {
        let args = ["--lang", "c0", "--trace", "--format", format, "-e", program];
        let threaded = crate::support::semrun(&args);
        assert_eq!(threaded.exits(0), &finish(under_ulimit().args(args), b""));
        threaded
    });
    let lines = json.json_lines();
    let steps: Vec<u64> = lines.iter().filter_map(|line| line["step"].as_u64()).collect();
    assert!(steps.len() > 4000 && steps.iter().copied().eq(0..steps.len() as u64));
    assert_eq!(lines.iter().filter_map(|line| line["output"].as_str()).collect::<String>(), printed);
}

#[test]
fn a_junit_report_needs_no_folder_for_temporary_files() {
    let folder = Folder::with(&[("a.l1", "//test return 1\nint main() { return 1; }")]);
    let mut command = command();
    command.current_dir(folder.path("")).env("TMPDIR", "missing").args(["test", "--junit", "report.xml", "a.l1"]);
    finish(&mut command, b"").exits(0);
    assert!(folder.read("report.xml").contains(r#"tests="1""#));
}

#[test]
fn a_prompt_is_flushed_before_a_read() {
    let program = "#use <conio>\nint main() { print(\"name? \"); println(readline()); return 0; }";
    let mut command = command();
    command.args(["--lang", "c0", "--timeout", "60", "-e", program]).stdin(Stdio::piped()).stdout(Stdio::piped());
    let (mut child, mut prompt) = (command.spawn().unwrap(), [0; 6]);
    child.stdout.as_mut().unwrap().read_exact(&mut prompt).unwrap();
    child.stdin.take().unwrap().write_all(b"Ada\n").unwrap();
    assert_eq!((&prompt, &child.wait_with_output().unwrap().stdout[..]), (b"name? ", &b"Ada\n0\n"[..]));
}

const SPINS: &str = "func Main()\n  PrintIntS(1)\nl: goto :l\n";

/// Sends a signal once the process has a handler for it, and gives its stdout and the signal that ended it.
fn ended_by(signal: u32, command: &mut Command) -> (String, Option<i32>) {
    let child = command.stdout(Stdio::piped()).stderr(Stdio::null()).spawn().unwrap();
    signal_when_caught(signal, &child);
    let output = child.wait_with_output().unwrap();
    (String::from_utf8(output.stdout).unwrap(), output.status.signal())
}

fn signal_when_caught(signal: u32, child: &Child) {
    let is_caught = || {
        let status = std::fs::read_to_string(format!("/proc/{}/status", child.id())).unwrap();
        let mask = status.lines().find_map(|line| line.strip_prefix("SigCgt:")).unwrap();
        u64::from_str_radix(mask.trim(), 16).unwrap() & (1 << (signal - 1)) != 0
    };
    // Two ticks of processor time later, the run is well under way.
    let ticks = || -> u64 {
        let stat = std::fs::read_to_string(format!("/proc/{}/stat", child.id())).unwrap();
        stat.split(' ').skip(13).take(2).map(|field| field.parse::<u64>().unwrap()).sum()
    };
    while !is_caught() {
        std::thread::yield_now();
    }
    let (start, began) = (ticks(), std::time::Instant::now());
    while ticks() < start + 2 && began.elapsed().as_secs() < 1 {
        std::thread::yield_now();
    }
    assert!(Command::new("sh").args(["-c", &format!("kill -{signal} {}", child.id())]).status().unwrap().success());
}

#[test]
fn sigterm_loses_no_output_and_still_ends_the_process() {
    let spin = ["--lang", "vapor", "-e", SPINS];
    assert_eq!(ended_by(15, command().args(spin)), ("1\n".to_owned(), Some(15)));
    let (stdout, signal) = ended_by(15, command().args(spin).args(["--last", "3"]));
    assert!(stdout.contains("output: 1\n") && stdout.contains("interrupted") && signal == Some(15), "{stdout}");
}

#[test]
fn sigterm_ends_a_process_whose_reader_has_stopped_reading() {
    let mut child = start(&[]);
    signal_when_caught(15, &child);
    assert_eq!(child.wait().unwrap().signal(), Some(15));
}

#[test]
fn sigterm_leaves_a_whole_page_and_a_whole_report() {
    let folder = Folder::with(&[("a.vapor", SPINS), ("a.out", "1\n"), ("page.html", "old"), ("r.xml", "old")]);
    ended_by(15, command().current_dir(folder.path("")).args(["--format", "html", "-o", "page.html", "a.vapor"]));
    ended_by(15, command().current_dir(folder.path("")).args(["test", "--junit", "r.xml", "a.vapor"]));
    for (name, end) in [("page.html", "</html>"), ("r.xml", "</testsuites>")] {
        let text = folder.read(name);
        assert!(text == "old" || text.trim_end().ends_with(end), "{name}: {text}");
    }
}

#[test]
fn ctrl_c_under_last_says_what_it_waits_for() {
    let mut command = command();
    command.args(["--lang", "vapor", "--last", "2", "-e", SPINS]).stdout(Stdio::piped()).stderr(Stdio::piped());
    let child = command.spawn().unwrap();
    signal_when_caught(2, &child);
    let output = child.wait_with_output().unwrap();
    assert!(String::from_utf8_lossy(&output.stderr).contains("repeating the run"));
    assert!(String::from_utf8_lossy(&output.stdout).contains("goto :l"));
}

#[test]
fn a_closed_stdout_does_not_cut_files_short() {
    let folder = Folder::with(&[]);
    (0..40).for_each(|n| folder.write(&format!("{n}.vapor"), "func Main()\n  PrintIntS(1)\n  ret\n"));
    let unread = |args: &[&str]| {
        let (reader, writer) = std::io::pipe().unwrap();
        drop(reader);
        command().current_dir(folder.path("")).args(args).stdout(writer).status().unwrap().code()
    };
    assert_eq!(unread(&["test", "--junit", "r.xml", "."]), Some(1));
    assert!(folder.read("r.xml").contains(r#"failures="40""#));
    assert_eq!(unread(&["test", "--bless", "."]), Some(0));
    folder.semrun(&["test", "."]).exits(0).shows(&["40 passed"]);
    assert_eq!(unread(&["--format", "html", "-o", "page.html", "1.vapor"]), Some(0));
    assert!(folder.read("page.html").ends_with("</html>\n"));
}

#[test]
fn under_ulimit_the_message_names_it() {
    let options = ["--max-memory", "8G", "--lang", "spark", "-e", "let s = [1]\nwhile true do s = s + s end"];
    let ran = finish(under_ulimit().args(options), b"");
    assert!(!ran.exits(5).says(&["`ulimit -v`"]).stderr.contains("--max-memory"));
}
