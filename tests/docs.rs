//! The docs say what the binary does. `BLESS=1 cargo test --test cli docs` rewrites their rule tables.

use std::path::PathBuf;

use serde_json::Value;

use crate::support::{project, semrun};

fn pages() -> Vec<PathBuf> {
    let docs = project().join("docs").read_dir().unwrap().map(|entry| entry.unwrap().path());
    docs.filter(|path| path.extension().is_some_and(|extension| extension == "md")).collect()
}

fn rule_table(language: &str) -> String {
    let rules: Vec<Value> =
        serde_json::from_str(&semrun(&["rules", "--lang", language, "--format", "json"]).stdout).unwrap();
    let row = |rule: &Value| {
        let [name, origin, note] =
            ["name", "origin", "note"].map(|key| rule[key].as_str().unwrap().replace('|', "\\|"));
        format!("| `{name}` | {origin} | {note} |\n")
    };
    format!("| Rule | Origin | What it does |\n| --- | --- | --- |\n{}", rules.iter().map(row).collect::<String>())
}

#[test]
fn each_language_has_its_catalogue_as_a_table() {
    for folder in project().join("examples").read_dir().unwrap() {
        let language = folder.unwrap().file_name().into_string().unwrap();
        if language == "rules" {
            continue;
        }
        let opening = format!("<!-- rules:{language} -->\n");
        let read = |page: PathBuf| (std::fs::read_to_string(&page).unwrap(), page);
        let (text, page) = pages().into_iter().map(read).find(|(text, _)| text.contains(&opening)).expect(&opening);
        let start = text.find(&opening).unwrap() + opening.len();
        let end = start + text[start..].find("<!-- /rules -->").unwrap();
        if std::env::var_os("BLESS").is_some() {
            std::fs::write(page, [&text[..start], &rule_table(&language), &text[end..]].concat()).unwrap();
        } else {
            assert_eq!(text[start..end], rule_table(&language), "{}", page.display());
        }
    }
}
