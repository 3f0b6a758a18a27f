//! `--strict` and `--as-printed`, in every language.

use std::path::PathBuf;

use chacha20::ChaCha8Rng;
use chacha20::rand_core::{Rng, SeedableRng};
use serde_json::Value;

use crate::support::{Folder, project, run, semrun};

/// Each language, with the folder of its examples and the name that `gen` knows it by.
const LANGUAGES: [(&str, &str, Option<&str>); 5] = [
    ("vapor", "vapor", Some("vapor")),
    ("vapor-m", "vaporm", Some("vapor-m")),
    ("c0", "c0", Some("l4")),
    ("tree", "tree", Some("tree")),
    ("spark", "spark", None),
];

fn rules(language: &str, origin: &str) -> Vec<String> {
    let rules: Vec<Value> =
        serde_json::from_str(&semrun(&["rules", "--lang", language, "--format=json"]).stdout).unwrap();
    rules.iter().filter(|rule| rule["origin"] == origin).map(|rule| rule["name"].as_str().unwrap().into()).collect()
}

/// The examples and some generated programs. Spark's oracle has its own.
fn programs(folder: &Folder, extension: &str, generator: Option<&str>) -> Vec<PathBuf> {
    std::fs::create_dir(folder.path("made")).unwrap();
    if let Some(generator) = generator {
        folder.semrun(&["gen", "--lang", generator, "--count", "15", "--size", "10", "-o", "made"]).exits(0);
    }
    let files = [project().join("examples").join(extension), folder.path("made")].map(|it| it.read_dir().unwrap());
    let mut paths: Vec<_> = files.into_iter().flatten().map(|entry| entry.unwrap().path()).collect();
    paths.retain(|path| path.extension().is_some_and(|it| it == extension || it == "l3" || it == "l4"));
    paths.sort();
    paths
}

fn steps(program: &std::path::Path, option: &str) -> Vec<Value> {
    let ran = semrun(&[program.to_str().unwrap(), option, "--format=json", "--max-steps=300"]);
    ran.json_lines().into_iter().filter(|line| line["rule"].is_string()).collect()
}

fn uses(step: &Value, rules: &[String]) -> bool {
    let via = step["via"].as_array().into_iter().flatten();
    via.chain([&step["rule"]]).any(|name| rules.iter().any(|rule| name == rule))
}

#[test]
fn strict_fires_no_extension() {
    for (language, extension, generator) in LANGUAGES {
        let (folder, extensions) = (Folder::with(&[]), rules(language, "extension"));
        let mut extended = 0;
        for program in programs(&folder, extension, generator) {
            let fires = |option| steps(&program, option).iter().any(|step| uses(step, &extensions));
            assert!(!fires("--strict"), "{}", program.display());
            extended += usize::from(fires("--trace"));
        }
        assert!(extended > 0, "no program of {language} needs an extension");
    }
}

#[test]
fn a_run_is_the_same_until_a_rule_that_runs_as_printed_is_due() {
    let mut random = ChaCha8Rng::seed_from_u64(0);
    for (language, extension, generator) in LANGUAGES {
        let (folder, repairs) = (Folder::with(&[]), rules(language, "repaired"));
        for program in programs(&folder, extension, generator) {
            let mut usual = steps(&program, "--trace");
            let mut printed: Vec<_> = repairs.iter().filter(|_| random.next_u32() % 3 == 0).cloned().collect();
            // A big step is named only after its premises, which it has changed by then.
            if language == "tree" {
                let has_ended = semrun(&[program.to_str().unwrap(), "--max-steps=300"]).exit == 0;
                printed.retain(|rule| has_ended && !usual.iter().any(|step| step["rule"] == *rule));
            }
            if printed.is_empty() {
                continue;
            }
            let option = format!("--as-printed={}", printed.join(","));
            let switched = steps(&program, &option);
            let due = [&usual, &switched].map(|steps| steps.iter().position(|step| uses(step, &printed)));
            usual.truncate(due.into_iter().flatten().min().unwrap_or(usize::MAX));
            let names =
                |steps: &[Value]| steps.iter().take(usual.len()).map(|it| it["rule"].clone()).collect::<Vec<_>>();
            assert_eq!(names(&switched), names(&usual), "{} {option}", program.display());
        }
    }
}

#[test]
fn an_address_that_wraps_around_is_an_extension() {
    for access in ["x = [p+8]", "[p+8] = p"] {
        let program =
            format!("func Main()\np = HeapAllocZ(8)\np = Add(p 2147483644)\np = Add(p 2147483644)\n{access}\nret\n");
        run("wrap.vapor", &program, &[]).exits(0);
        run("wrap.vapor", &program, &["--strict"]).exits(4);
    }
}

#[test]
fn one_repair_leaves_what_a_closure_captures_alone() {
    let program = "let a = 1\nlet b = 2\nfn f() do a end\nf()\n";
    let usual = run("a.spark", program, &["--full"]).stdout;
    run("a.spark", program, &["--full", "--as-printed=E-UnaryOpStep"]).prints(&usual);
}

#[test]
fn a_printed_call_steps_to_the_bare_body() {
    let ran = run("a.spark", "fn f(y) do y + 1 end\nf(2)\n", &["--trace", "--as-printed=E-Call"]);
    assert!(ran.stdout.contains("value 3") && !ran.stdout.contains("E-CallExit") && !ran.stdout.contains("f{"));
}

#[test]
fn a_handler_for_everything_and_an_outer_argument_are_extensions() {
    run("a.spark", "try do throw 1 end catch Any as e do e end", &["--strict"]).exits(3);
    let program = "(let one (TupleT (TCons (Base (IntT)) (TNil))))
        (let next (Bop (Add) (Get (Arg (LoopScope) one) 0) (Const (Int 1))))
        (Function \"main\" (Base (IntT)) one (DoWhile (Single (Const (Int 0)))
          (Concat (Parallel) (Single (Bop (LessThan) next (Arg (FuncScope) (Base (IntT))))) (Single next))))";
    run("a.tree", program, &["--arg", "3"]).prints("[3]\n");
    run("a.tree", program, &["--arg", "3", "--strict"]).exits(3);
}

#[test]
fn a_repair_that_cannot_run_as_printed_says_so() {
    run("a.vapor", "func Main()\nret\n", &["--as-printed=15"]).exits(0).says(&["cannot run as printed"]);
}
