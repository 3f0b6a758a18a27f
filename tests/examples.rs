//! Every example gives its golden files, and together they fire every rule.

use serde_json::json;

use crate::support::semrun;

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
