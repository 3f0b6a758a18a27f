//! Every example gives its golden files, and together they fire every rule.

mod support;

use std::collections::BTreeSet;
use std::path::{Path, PathBuf};

use serde_json::Value;
use support::{Folder, Ran, command, finish, project, semrun};

fn listed(folder: &Path) -> Vec<PathBuf> {
    folder.read_dir().unwrap().map(|entry| entry.unwrap().path()).collect()
}

fn golden(program: &Path, kind: &str) -> Option<String> {
    std::fs::read_to_string(program.with_added_extension(kind)).ok()
}

fn programs(folder: &Path) -> Vec<PathBuf> {
    listed(folder).into_iter().filter(|path| golden(path, "out").is_some()).collect()
}

fn run(program: &Path, more: &[&str]) -> Ran {
    let text = std::fs::read_to_string(program).unwrap();
    let options = text.lines().take(5).find_map(|line| shlex::split(line.split_once("semrun:")?.1)).unwrap_or_default();
    let mut command = command();
    command.current_dir(program.parent().unwrap()).args(options).args(more).arg(program.file_name().unwrap());
    finish(&mut command, golden(program, "in").unwrap_or_default().as_bytes())
}

#[test]
fn examples_give_their_golden_files() {
    for program in listed(&project().join("examples")).iter().flat_map(|folder| programs(folder)) {
        println!("{}", program.display());
        let ran = run(&program, &[]);
        ran.exits(golden(&program, "exit").map_or(0, |exit| exit.trim().parse().unwrap()));
        ran.prints(&golden(&program, "out").unwrap());
        if let Some(stderr) = golden(&program, "err") {
            assert_eq!(ran.stderr, stderr);
        }
        if let Some(trace) = golden(&program, "trace") {
            let scratch = Folder::with(&[]);
            run(&program, &["--trace", "-o", scratch.path("trace").to_str().unwrap()]);
            assert_eq!(scratch.read("trace"), trace);
        }
    }
}

#[test]
fn every_rule_is_fired_by_some_example() {
    for folder in listed(&project().join("examples")) {
        let language = folder.file_name().unwrap().to_str().unwrap();
        let rules: Vec<Value> =
            serde_json::from_str(&semrun(&["rules", "--lang", language, "--format", "json"]).stdout).unwrap();
        let mut unfired: BTreeSet<&str> =
            rules.iter().filter(|rule| rule["step"] == true).map(|rule| rule["name"].as_str().unwrap()).collect();
        for program in programs(&folder) {
            let stderr = run(&program, &["--stats", "--format", "json"]).stderr;
            let stats: Value = serde_json::from_str(stderr.lines().last().unwrap()).unwrap_or_default();
            unfired.retain(|rule| stats["rules"].get(rule).is_none());
        }
        assert_eq!(unfired, BTreeSet::new(), "{language}");
    }
}
