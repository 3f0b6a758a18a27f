//! `semrun cc0`, its executables, and object files.

use std::process::Command;

use crate::support::{Folder, Ran, finish};

const TWICE: (&str, &str) = ("twice.c0", "int twice(int n)\n//@requires n >= 0;\n{ return 2 * n; }\n");
const MAIN: (&str, &str) = ("main.c0", "int main() { return twice(4); }\n");

fn cc0(folder: &Folder, line: &str) -> Ran {
    folder.semrun(&["cc0"].into_iter().chain(line.split_whitespace()).collect::<Vec<_>>())
}

fn executable(folder: &Folder, name: &str) -> Command {
    let mut command = Command::new(folder.path(name));
    crate::support::plain_environment(command.current_dir(std::env::temp_dir()));
    command
}

#[test]
fn flags_cluster_and_stand_anywhere() {
    let folder = Folder::with(&[TWICE, MAIN, ("bad.c0", "int main() { return twice(-1); }\n")]);
    for line in [
        "-dxW twice.c0 main.c0",
        "-W twice.c0 -w main.c0 -d -x -oprog",
        "--dyn --exec -Wall -Wnone -lconio -l util -n -r bare --output=prog -- twice.c0 main.c0 twice.c0",
    ] {
        cc0(&folder, line).exits(0).prints("8\n").says_nothing();
    }
    cc0(&folder, "-x -c -O2 -m 64 twice.c0 main.c0").exits(0).prints("8\n").says(&["-c, -m have no effect"]);
    cc0(&folder, "-x twice.c0 bad.c0").exits(0).prints("-2\n");
    cc0(&folder, "-dx twice.c0 bad.c0").exits(1).prints("").says(&["@requires of `twice`"]);
    folder.semrun(&["-dxW", "-w", "-Wunused-variable", "twice.c0", "main.c0"]).exits(0).prints("8\n").says_nothing();
}

#[test]
fn what_cc0_refuses_exits_with_1_and_writes_nothing() {
    let folder = Folder::with(&[TWICE, MAIN, ("a.c", "int main() { return 0; }\n"), ("c.c0", "#use <curses>\n")]);
    for (line, message) in [
        ("", "Usage"),
        ("-d", "no source file"),
        ("-q twice.c0 main.c0", "-q"),
        ("-Wd twice.c0 main.c0", "unused-variable"),
        ("-b twice.c0 main.c0", "--bytecode"),
        ("--dump-ast twice.c0 main.c0", "--dump-ast"),
        ("-a 1 twice.c0 main.c0", "-a needs -x"),
        ("-d -r unsafe twice.c0 main.c0", "unsafe"),
        ("twice.c0", "`main`"),
        ("--only-typecheck main.c0", "twice"),
        ("missing.c0", "missing.c0"),
        ("a.c", "extension"),
        ("c.c0", "<curses> is not supported"),
        ("-o twice.c0 twice.c0 main.c0", "overwrite"),
        ("-o c.c0 twice.c0 main.c0", "overwrite"),
    ] {
        cc0(&folder, line).exits(1).says(&[message]);
    }
    cc0(&folder, "--only-typecheck twice.c0 main.c0").exits(0);
    assert!(!folder.path("a.out").exists());
    assert_eq!(folder.read("twice.c0"), TWICE.1);
    cc0(&folder, "-o no/folder twice.c0 main.c0").exits(2).says(&["cannot write no/folder"]);
}

#[test]
fn the_standard_overrides_extensions() {
    let text = "int main() { while (true) break; return 1; }\n";
    let folder = Folder::with(&[("a.c0", text), ("a.c1", text)]);
    cc0(&folder, "--only-typecheck a.c1").exits(0);
    cc0(&folder, "--only-typecheck --standard=c1 a.c0").exits(0);
    cc0(&folder, "--only-typecheck --standard=c0 a.c1").exits(1);
}

#[test]
fn an_executable_runs_the_program_as_it_was_with_its_own_arguments_and_input() {
    let main = r#"#use <args>
        #use <conio>
        #use <mine>
        #use "lib/twice.c0"
        #use "lib/../lib/twice.c0"
        int main() { string[] A = args_parse()->argv; print(A[0]); print(A[1]); print(readline()); return twice(one()); }"#;
    let library = [("L/mine.h0", "int one();\n"), ("L/mine.c0", "int one() { return 1; }\n")];
    let folder = Folder::with(&[("lib/twice.c0", TWICE.1), ("main.c0", main), library[0], library[1]]);
    cc0(&folder, "-L L main.c0 lib/twice.c0").exits(0).prints("").says_nothing();
    folder.write("main.c0", "changed");
    for removed in ["lib", "L"] {
        std::fs::remove_dir_all(folder.path(removed)).unwrap();
    }
    finish(executable(&folder, "a.out").args(["--help", "-Wall"]), b"in\n").exits(0).prints("--help-Wallin2\n");

    let mut with_result_file = executable(&folder, "a.out");
    finish(with_result_file.args(["a", "b"]).env("C0_RESULT_FILE", folder.path("result")), b"").exits(0).prints("ab");
    assert_eq!(std::fs::read(folder.path("result")).unwrap(), [&[0][..], &2i32.to_ne_bytes()].concat());
}

#[cfg(unix)]
#[test]
fn an_executable_ends_by_the_signals_of_cc0_after_its_output() {
    use std::os::unix::process::ExitStatusExt;
    let text = r#"#use <args>
        #use <conio>
        int deep(int n) { return deep(n) + 1; }
        int main() {
          print("before");
          int n = args_parse()->argc;
          int* p = NULL;
          if (n == 4) error("gave (up): now");
          assert(n != 1);
          return n == 2 ? *p : n == 3 ? deep(0) : 1 / n;
        }"#;
    let folder = Folder::with(&[("a.c0", text)]);
    cc0(&folder, "--max-depth 100 -o prog a.c0").exits(0);
    for (count, signal) in [8, 6, 11, 11].into_iter().enumerate() {
        let output = executable(&folder, "prog").args(vec!["x"; count]).output().unwrap();
        assert_eq!((output.status.signal(), &output.stdout[..]), (Some(signal), &b"before"[..]));
    }
    assert_eq!(finish(executable(&folder, "prog").args(["x"; 4]), b"").exits(1).stderr, "Error: gave (up): now\n");
}

#[cfg(unix)]
#[test]
fn a_link_is_the_command_that_it_is_named_after() {
    let folder = Folder::with(&[TWICE, MAIN]);
    let linked = |name: &str, args: &[&str], stdin: &str| {
        std::os::unix::fs::symlink(env!("CARGO_BIN_EXE_semrun"), folder.path(name)).unwrap();
        finish(executable(&folder, name).current_dir(folder.path("")).args(args), stdin.as_bytes())
    };
    linked("cc0", &["-x", "twice.c0", "main.c0"], "").exits(0).prints("8\n");
    linked("coin", &["twice.c0"], "twice(21);\n").exits(0).shows(&["42 (int)"]);
}

const SOLUTION: &str = "/* Interface */
int share(int n);
/* End */
int share(int n)
//@requires n != 7777;
{
  // semrun: --trace
  return 360 / n + 5555 * 6666; // confidential
}
";

fn with_object() -> Folder {
    let folder = Folder::with(&[("share.c0", SOLUTION), ("main.c0", "int main() { return share(0); }\n")]);
    cc0(&folder, "-g share.c0").exits(0);
    std::fs::remove_file(folder.path("share.c0")).unwrap();
    folder
}

#[test]
fn an_object_file_stands_for_its_source() {
    let folder = with_object();
    folder.semrun(&["share.o0", "-e", "share(360) - 5555 * 6666"]).exits(0).prints("1\n").says_nothing();
    cc0(&folder, "-i share.o0").exits(0).prints("/* Interface */\nint share(int n);\n\n");

    folder.write("jump.c1", "#use \"share.c0\"\nint main() { while (true) break; return share(1) - 5555 * 6666; }");
    cc0(&folder, "-g jump.c1 -o other.x").exits(0);
    cc0(&folder, "-x share.o0 other.o1").exits(0).prints("360\n");

    let object = std::fs::read(folder.path("share.o0")).unwrap();
    folder.write("tests/share.o0", object);
    folder.write("tests/a.c0", "//test div-by-zero\n#use \"share.o0\"\nint main() { return share(0); }\n");
    folder.semrun(&["test", "tests"]).exits(0).shows(&["1 passed"]);
}

#[test]
fn nothing_quotes_an_object_file() {
    let folder = with_object();
    folder.write("clash.c0", "bool share(int n);\nint main() { return 0; }\n");
    let mut runs = vec![
        cc0(&folder, "-x share.o0 main.c0"),
        cc0(&folder, "share.o0 clash.c0"),
        folder.semrun(&["-d", "share.o0", "-e", "share(7770 + 7)"]),
        folder.semrun_with_input(&["debug", "share.o0", "main.c0"], "s 6\nlist\nstate\nrule\nc\n"),
        folder.semrun_with_input(&["coin", "share.o0"], "#trace\nshare(0);\n"),
    ];
    for options in ["--trace --full", "--derivation", "--format html", "--trace --format json", "--format latex"] {
        runs.push(folder.semrun(&["share.o0", "main.c0"].into_iter().chain(options.split(' ')).collect::<Vec<_>>()));
    }
    for ran in runs {
        let all = ran.stdout + &ran.stderr;
        assert!(all.contains("share.o0:"), "{all}");
        assert!(!["5555", "confidential", "!= 7777", "/ n", "Interface"].iter().any(|it| all.contains(it)), "{all}");
    }
    let executable = std::fs::read(folder.path("a.out")).unwrap();
    assert!(!String::from_utf8_lossy(&executable[executable.len() - 2000..]).contains("confidential"));
}

#[test]
fn a_damaged_object_file_is_refused() {
    let folder = with_object();
    let object = std::fs::read(folder.path("share.o0")).unwrap();
    for bytes in [&object[..object.len() / 2], b"int f();", b""] {
        folder.write("bad.o0", bytes);
        cc0(&folder, "bad.o0 main.c0").exits(1).says(&["bad.o0 is not a valid object file"]);
        folder.semrun(&["bad.o0", "main.c0"]).exits(2).says(&["bad.o0 is not a valid object file"]);
    }
}

#[test]
fn a_text_can_use_files_and_check_says_when_files_are_one_program() {
    let folder = Folder::with(&[TWICE, MAIN, ("a.spark", "1")]);
    folder.semrun(&["twice.c0", "main.c0", "-e", "twice(main())"]).exits(0).prints("16\n");
    folder.semrun(&["a.spark", "-e", "1"]).exits(2).says(&["-e cannot be used with a Spark file"]);
    folder.semrun(&["check", "twice.c0", "main.c0"]).exits(3).says(&["cc0 --only-typecheck"]);
}
