//! The README and the docs show what the commands really print, and their links lead somewhere.
#![cfg(unix)]

use std::path::{Path, PathBuf};
use std::process::Command;

use crate::support::{Folder, finish, project};

fn pages() -> Vec<(PathBuf, String)> {
    let docs = project().join("docs").read_dir().unwrap().map(|entry| entry.unwrap().path());
    let pages = docs.filter(|path| path.extension().is_some_and(|it| it == "md")).chain([project().join("README.md")]);
    pages.map(|page| (page.clone(), std::fs::read_to_string(page).unwrap())).collect()
}

/// Runs a line in a shell, beside a copy of the examples so that it may write files.
fn shell(line: &str, folder: &Folder) -> crate::support::Ran {
    let binaries = Path::new(env!("CARGO_BIN_EXE_semrun")).parent().unwrap();
    let path = format!("{}:{}", binaries.display(), std::env::var("PATH").unwrap());
    let mut command = Command::new("sh");
    command.args(["-c", &format!("exec 2>&1\n{line}")]).current_dir(folder.path(""));
    finish(crate::support::plain_environment(command.env("PATH", path)), b"")
}

fn beside_examples() -> Folder {
    let folder = Folder::with(&[]);
    let copy = Command::new("cp").arg("-R").arg(project().join("examples")).arg(folder.path("")).status();
    assert!(copy.unwrap().success());
    folder
}

fn fits(shown: &[&str], actual: &[&str]) -> bool {
    match shown {
        [] => actual.is_empty(),
        ["...", rest @ ..] => (0..=actual.len()).any(|skipped| fits(rest, &actual[skipped..])),
        [first, rest @ ..] => actual.first().is_some_and(|line| line == first) && fits(rest, &actual[1..]),
    }
}

#[test]
fn each_console_block_is_true() {
    let mut commands = 0;
    for (page, text) in pages() {
        let folder = beside_examples();
        for block in text.split("```console").skip(1).map(|rest| rest.split_once("\n```").unwrap().0) {
            for session in block.split("\n$ ").skip(1) {
                let shown: Vec<&str> = session.lines().map(str::trim_end).collect();
                let output = shell(shown[0], &folder).stdout;
                let actual: Vec<&str> = output.lines().map(str::trim_end).collect();
                assert!(fits(&shown[1..], &actual), "{}: `{}` prints\n{output}", page.display(), shown[0]);
                commands += 1;
            }
        }
    }
    assert!(commands >= 10);
}

#[test]
fn the_readmes_commands_to_try_run_their_programs() {
    let (readme, folder) = (std::fs::read_to_string(project().join("README.md")).unwrap(), beside_examples());
    let inline =
        readme.split('`').filter(|it| it.starts_with("semrun ") && (it.contains("examples/") || it.contains(" -e ")));
    let through_cargo =
        readme.lines().filter_map(|line| Some(format!("semrun {}", line.strip_prefix("cargo run --release -- ")?)));
    let commands: Vec<String> = inline.map(str::to_owned).chain(through_cargo).collect();
    assert!(commands.len() > 5);
    for command in commands {
        let ran = shell(&command, &folder);
        assert!(![2, 3, 5].contains(&ran.exit) && !ran.stdout.is_empty(), "{command}: {ran:?}");
    }
}

#[test]
fn each_link_leads_to_a_file() {
    for (page, text) in pages() {
        let prose: String = text.split('`').step_by(2).collect();
        for target in prose.split("](").skip(1).map(|rest| rest.split([')', '#']).next().unwrap()) {
            let exists = target.starts_with("https://") || page.parent().unwrap().join(target).exists();
            assert!(exists, "{} links to {target}", page.display());
        }
    }
}
