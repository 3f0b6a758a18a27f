//! Every example gives its golden files, and together they fire every rule.

use serde_json::json;

use crate::support::{project, semrun};

/// A debug build on a busy machine needs more than the usual time.
const TEST_EXAMPLES: [&str; 4] = ["test", "examples", "--timeout", "300"];

#[test]
fn examples_give_their_golden_files() {
    semrun(&TEST_EXAMPLES).exits(0);
}

#[test]
fn every_rule_is_fired_by_some_example() {
    let report = &semrun(&[&TEST_EXAMPLES[..], &["--coverage", "--format", "json"]].concat()).json_lines()[0];
    let coverage = report["coverage"].as_object().unwrap();
    for language in ["vapor", "vapor-m", "c0", "tree", "spark", "imp", "imp-big", "ml"] {
        assert_eq!(coverage[language]["never"], json!([]), "{language}");
    }
}

#[test]
fn a_plain_run_counts_the_rules_that_a_traced_one_does() {
    let mut compared = 0;
    let folders = ["vapor", "vaporm", "c0"].map(|name| project().join("examples").join(name));
    for entry in folders.into_iter().flat_map(walkdir::WalkDir::new) {
        let path = entry.unwrap().path().display().to_string();
        if [".vapor", ".vaporm", ".l2", ".l3", ".l4"].iter().any(|extension| path.ends_with(extension)) {
            let rules = |more: &[&str]| {
                let ran = semrun(&[&[&path, "--stats", "--format", "json", "--max-steps", "2000"], more].concat());
                let stats: serde_json::Value = serde_json::from_str(ran.stderr.lines().last().unwrap()).unwrap();
                stats["rules"].as_object().unwrap().clone()
            };
            assert_eq!(rules(&["--engine", "rules"]), rules(&["--trace"]), "{path}");
            compared += 1;
        }
    }
    assert!(compared > 10);
}
