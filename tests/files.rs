//! Files as people really save them, and files that are no program, in all five languages.

use crate::support::{Folder, run};

/// For each extension, how a comment starts, and a program that prints 7 and then fails in its last line but one.
const PROGRAMS: [(&str, &str, &str); 5] = [
    ("vapor", "//", "func Main()\n  x = Sub(9 2)\n  PrintIntS(x)\n  y = [x]\n  ret\n"),
    ("vaporm", "//", "func Main [in 0, out 0, local 0]\n  $t0 = Sub(9 2)\n  PrintIntS($t0)\n  $t0 = [$t0]\n  ret\n"),
    ("c0", "//", "#use <conio>\nint main() {\n  printint(9 - 2); println(\"\");\n  return 1 / 0;\n}\n"),
    ("tree", ";", "(Let\n  (Print\n  (Sub (Int 9) (Int 2)))\n  (Div (Int 1) (Int 0))\n)\n"),
    ("spark", "//", "do\n  const x = 9 - 2\n  print(x)\n  x = 1\nend\n"),
];

fn utf16(text: &str, unit: fn(u16) -> [u8; 2]) -> Vec<u8> {
    format!("\u{FEFF}{text}").encode_utf16().flat_map(unit).collect()
}

#[test]
fn a_file_gives_the_same_result_however_it_was_saved() {
    for (extension, comment, program) in PROGRAMS {
        let clean = format!("{comment} café\n{program}");
        let commented = |bytes: &[u8]| [comment.as_bytes(), bytes, b"\n", program.as_bytes()].concat();
        let variants = [
            format!("\u{FEFF}{clean}").into(),
            utf16(&clean.replace('\n', "\r\n"), u16::to_le_bytes),
            utf16(&clean, u16::to_be_bytes),
            clean.replace('\n', "\r\n").into(),
            clean.replace('\n', "\r").into(),
            clean.trim_end().into(),
            clean.replace("  ", "\t").into(),
            commented(b" caf\xE9"),
            commented(&(0..=255).filter(|byte| !b"\n\r".contains(byte)).collect::<Vec<u8>>()),
        ];
        let exit = run(&format!("a.{extension}"), &clean, &[]).prints("7\n").exit;
        let (folder, name) = (Folder::with(&[]), format!("my résumé/a b.{}", extension.to_uppercase()));
        for bytes in variants {
            folder.write(&name, bytes);
            folder.semrun(&[&name]).exits(exit).prints("7\n").says(&[&format!("{name}:5:")]);
        }
    }
}

#[test]
fn a_character_pasted_from_a_pdf_is_named_with_its_replacement() {
    let pasted = [
        ("\u{A0}9", ["non-breaking space", "U+00A0", "ordinary space"]),
        ("−9", ["minus sign", "U+2212", "`-`"]),
        ("“9”", ["curly quote", "U+201C", "`\"`"]),
    ];
    for (extension, _, program) in PROGRAMS {
        for (text, words) in &pasted {
            run(&format!("a.{extension}"), &program.replace('9', text), &[]).exits(3).says(words);
        }
    }
}

#[test]
fn a_file_that_is_no_program_is_told_why() {
    for (index, (extension, _, program)) in PROGRAMS.into_iter().enumerate() {
        let [empty, binary, inside, right] =
            ["empty", "binary", "folder", "right"].map(|it| format!("{it}.{extension}"));
        let folder =
            Folder::with(&[(&empty, "\n"), (&format!("{inside}/a"), ""), (&right, program), ("a.txt", program)]);
        folder.write(&binary, b"\x7FELF\x02\x01\x01\0\0\0\0\0\0\0\0\0\x03\0>\0");
        folder.semrun(&[&empty]).exits(3).says(&["is empty"]);
        folder.semrun(&[&binary]).exits(3).says(&["is a binary file"]);
        folder.semrun(&[&inside]).exits(2).says(&["is a folder"]);
        let hint = format!("try --lang {}", extension.replace("vaporm", "vapor-m"));
        folder.semrun(&["a.txt"]).exits(2).says(&["unknown extension .txt", &hint]);
        folder.semrun(&["--lang", PROGRAMS[(index + 1) % 5].0, &right]).exits(3).says(&[&hint]);
    }
}

#[test]
fn a_line_of_a_megabyte_gets_a_short_diagnostic() {
    for (extension, _, program) in PROGRAMS {
        for filler in [" ", "x", "9"] {
            let ran =
                run(&format!("a.{extension}"), &program.replace('9', &format!("{}`", filler.repeat(1 << 20))), &[]);
            assert!(ran.exits(3).stderr.len() < 5000, "{extension}: {} bytes", ran.stderr.len());
        }
    }
}

#[cfg(unix)]
#[test]
fn no_name_of_a_program_a_golden_file_or_an_input_is_written() {
    let one = "int main() { return 1; }";
    let folder = Folder::with(&[("one.c0", one), ("two.c0", one), ("two.c0.out", "1\n"), ("in.txt", "kept")]);
    std::os::unix::fs::symlink("one.c0", folder.path("link")).unwrap();
    for name in ["link", "two.c0.out"] {
        folder.semrun(&["two.c0", "--trace", "-o", name]).exits(2).says(&["would overwrite"]);
        folder.semrun(&["cc0", "two.c0", "-o", name]).exits(1).says(&["would overwrite"]);
        folder.semrun(&["test", "two.c0", "--junit", name]).exits(2).says(&["would overwrite"]);
    }
    std::fs::hard_link(folder.path("one.c0"), folder.path("hard")).unwrap();
    folder.semrun(&["two.c0", "--trace", "-o", "hard"]).exits(0);
    shell(&folder, "$SEMRUN one.c0 --trace -o in.txt < in.txt").exits(2);
    assert_eq!(["one.c0", "two.c0.out", "in.txt"].map(|name| folder.read(name)), [one, "1\n", "kept"]);
}

#[cfg(unix)]
pub fn shell(folder: &Folder, line: &str) -> crate::support::Ran {
    let mut shell = std::process::Command::new("sh");
    shell.args(["-c", line]).env("SEMRUN", env!("CARGO_BIN_EXE_semrun")).current_dir(folder.path(""));
    crate::support::finish(crate::support::plain_environment(&mut shell), b"")
}

#[cfg(target_os = "linux")]
#[test]
fn an_open_stream_is_appended_to() {
    let folder = Folder::with(&[("a.l1", "//test return 1\nint main() { return 1; }")]);
    for line in [
        "$SEMRUN test a.l1 --junit /dev/stdout >> log",
        "$SEMRUN a.l1 --trace -o /dev/stderr 2>> log",
        "$SEMRUN a.l1 --trace -o /dev/fd/3 3>> log",
        "$SEMRUN gen --lang vapor -o /dev/stdout >> log",
    ] {
        folder.write("log", "earlier\n");
        shell(&folder, line).exits(0);
        let log = folder.read("log");
        assert!(log.starts_with("earlier\n") && log.len() > 100, "{line}: {log}");
    }
}

#[cfg(target_os = "linux")]
#[test]
fn an_executable_that_cannot_be_whole_says_so() {
    let folder = Folder::with(&[("one.c0", "int main() { return 1; }")]);
    shell(&folder, "ulimit -f 100; $SEMRUN cc0 one.c0").exits(2);
    assert_eq!(folder.path("").read_dir().unwrap().count(), 1);
    shell(&folder, "$SEMRUN cc0 one.c0 && truncate -s -20 a.out && ./a.out").exits(2).says(&["must not be stripped"]);
}

#[cfg(target_os = "linux")]
#[test]
fn a_stopped_suite_reports_an_error_for_each_test_that_is_left() {
    let spin = "//test return 0\nint main() { while (true) {} return 0; }";
    let folder = Folder::with(&[("a.l2", spin), ("b.l2", spin)]);
    shell(&folder, "timeout 2 $SEMRUN test -j1 . --junit r.xml").shows(&["2 not finished"]);
    let report = folder.read("r.xml");
    assert!(report.contains(r#"errors="2""#) && report.contains(r#"classname="semrun""#), "{report}");
}

#[test]
fn a_tests_input_is_given_byte_for_byte() {
    let program = "#use <conio>\n#use <string>\nint main() { return string_length(readline()); }";
    let folder = Folder::with(&[("a.c0", program), ("a.c0.out", "2\n")]);
    folder.write("a.c0.in", b"a\xE9\n");
    folder.semrun(&["test", "a.c0"]).exits(0);
}
