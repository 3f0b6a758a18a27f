//! `semrun gen`.

use crate::support::{Folder, semrun};

const LANGUAGES: [&str; 5] = ["l1", "l2", "l3", "l4", "vapor"];

fn generated(language: &str, seed: u64) -> String {
    semrun(&["gen", "--lang", language, "--seed", &seed.to_string()]).exits(0).says_nothing().stdout.clone()
}

/// People name a failing program by its seed, so a change to these sums is a change to tell them of.
#[test]
fn a_seed_gives_the_same_program_everywhere() {
    let checksum = |text: String| text.bytes().fold(0u32, |sum, byte| sum.wrapping_mul(31).wrapping_add(byte.into()));
    let sums = LANGUAGES.map(|language| checksum((1..=3).map(|seed| generated(language, seed)).collect()));
    assert_eq!(sums, [1791932195, 2424529958, 687095366, 2746960589, 804518935]);
}

#[test]
fn a_c0_program_begins_with_what_it_does() {
    let (folder, mut expectations) = (Folder::with(&[]), Vec::new());
    folder.semrun(&["gen", "--lang", "L4", "--count", "60", "--size", "5", "-o", "."]).exits(0);
    for name in (1..=60).map(|seed| format!("seed-{seed:04}.l4")) {
        let (text, ran) = (folder.read(&name), folder.semrun(&[&name]));
        let words: Vec<&str> = text.lines().next().unwrap().split(' ').collect();
        match words[..] {
            ["//test", "return", value] => ran.exits(0).prints(&format!("{value}\n")),
            ["//test", "div-by-zero"] => ran.exits(1).says(&["exception(arith)"]),
            ["//test", "abort"] => ran.exits(1).says(&["exception(abort)"]),
            ["//test", "memerror"] => ran.exits(1).says(&["exception(mem)"]),
            _ => panic!("{text}"),
        };
        expectations.push(words[1].to_owned());
    }
    assert!(["return", "div-by-zero", "abort", "memerror"].iter().all(|it| expectations.contains(&it.to_string())));
}

#[test]
fn a_suite_passes_semrun_test() {
    let folder = Folder::with(&[]);
    for language in LANGUAGES {
        let wrote = folder.semrun(&["gen", "--lang", language, "--seed", "5", "--count", "30", "-o", "a/suite"]);
        wrote.exits(0).prints("wrote 30 programs to a/suite\n");
        assert_eq!(folder.read(&format!("a/suite/seed-0034.{language}")), generated(language, 34));
    }
    folder.semrun(&["test", "a/suite"]).exits(0).shows(&["150 passed"]);
}

#[test]
fn one_program_can_be_written_to_a_file_and_leaves_no_stale_golden_file() {
    let folder = Folder::with(&[("one.vapor.exit", "1\n")]);
    folder.semrun(&["gen", "--lang", "vapor", "-o", "one.vapor"]).exits(0);
    folder.semrun(&["one.vapor"]).exits(0).prints(&folder.read("one.vapor.out")).says_nothing();
    assert!(!folder.path("one.vapor.exit").exists());
}

#[test]
fn plain_programs_have_nothing_unusual() {
    for (language, unusual) in [("l3", "itof("), ("vapor", "var globals")] {
        let has_any = |more: &[&str]| {
            let folder = Folder::with(&[]);
            folder.semrun(&[&["gen", "--lang", language, "--count", "150", "--size", "8", "-o", "."], more].concat());
            (1..=150).any(|seed| folder.read(&format!("seed-{seed:04}.{language}")).contains(unusual))
        };
        assert!(has_any(&[]) && !has_any(&["--plain"]), "{language}");
    }
}

#[test]
fn wrong_usage_is_explained() {
    semrun(&["gen", "--lang", "c1"]).exits(2).says(&["l1, l2, l3, l4, vapor"]);
    semrun(&["gen", "--lang", "l1", "--count", "3"]).exits(2).says(&["--output"]);
    semrun(&["gen", "--lang", "l1", "--size", "0"]).exits(2).says(&["--size"]);
    Folder::with(&[("taken", "")])
        .semrun(&["gen", "--lang", "l1", "-o", "taken"])
        .exits(2)
        .says(&["cannot write taken"]);
}

#[test]
fn vapor_m_programs_keep_the_conventions_and_suit_vapor_jar() {
    let folder = Folder::with(&[]);
    folder.semrun(&["gen", "--lang", "vapor-m", "--count", "10", "-o", "."]).exits(0);
    assert_eq!(folder.read("seed-0003.vaporm"), generated("vaporm", 3));
    folder.semrun(&["test", "--conventions", "."]).exits(0).shows(&["10 passed"]);
    for seed in 1..=10 {
        let ran = folder.semrun(&["vapor-jar", "run", "-mips", &format!("seed-{seed:04}.vaporm")]);
        assert!(!ran.exits(0).stderr.contains("Fault"), "{}", ran.stderr);
    }
}

#[test]
fn only_a_generated_program_is_replaced() {
    let folder = Folder::with(&[("mine.l1", "int main() { return 1; }")]);
    folder.semrun(&["gen", "--lang", "l1", "-o", "mine.l1"]).exits(2).says(&["mine.l1", "would overwrite a program"]);
    assert_eq!(folder.read("mine.l1"), "int main() { return 1; }");
    for seed in ["1", "2"] {
        folder.semrun(&["gen", "--lang", "l1", "--seed", seed, "-o", "new.l1"]).exits(0);
    }
    assert_eq!(folder.read("new.l1"), generated("l1", 2));
}
