//! Compiles the grammars in `grammars/` and the catalogues of the rule files in `rules/` into `OUT_DIR`.

#[allow(dead_code, reason = "only the rules matter here")]
#[path = "src/lang/rule_file/paragraphs.rs"]
mod paragraphs;

use std::error::Error;
use std::path::Path;

use paragraphs::{Entry, Item, WrittenRule};

/// What `paragraphs` needs of the crate.
mod source {
    #[derive(Clone, Copy)]
    pub struct Span {
        pub start: u32,
        pub end: u32,
    }

    impl Span {
        pub fn new(start: usize, end: usize) -> Self {
            Self { start: start as u32, end: end as u32 }
        }
    }
}

fn main() -> Result<(), Box<dyn Error>> {
    let out = std::env::var("OUT_DIR")?;
    // lalrpop watches the files it finds; watching the folder notices new ones too.
    println!("cargo::rerun-if-changed=grammars\ncargo::rerun-if-changed=rules");
    for entry in Path::new("rules").read_dir()? {
        let path = entry?.path();
        if let Some(name) = path.file_name().filter(|_| path.extension().is_some_and(|it| it == "rules")) {
            let code =
                catalogue(&std::fs::read_to_string(&path)?).map_err(|why| format!("{}:{why}", path.display()))?;
            std::fs::write(Path::new(&out).join(name).with_added_extension("rs"), code)?;
        }
    }
    lalrpop::Configuration::new().set_in_dir("grammars").set_out_dir(out).emit_rerun_directives(true).process()
}

/// The arguments of `catalogue!`. So a plain run never reads a rule file.
fn catalogue(text: &str) -> Result<String, String> {
    let mut rules = Vec::new();
    for item in paragraphs::items(text, 0) {
        match item {
            Item::Rule(rule) => rules.push(rule),
            Item::Mistake(why, span, _) => return Err(format!("{}: {why}", text[..span.end as usize].lines().count())),
            Item::Line(..) => {}
        }
    }
    let entries: String = paragraphs::catalogue(&rules).iter().map(entry).collect();
    Ok(format!("crate::machine::rule::listed! {{\n{entries}}}\n"))
}

fn entry(entry: &Entry<'_>) -> String {
    let form = |rule: &&WrittenRule| {
        let premises: Vec<String> = rule.premises.iter().map(|premise| premise.shown()).collect();
        format!("Form {{ premises: &{premises:?}, conclusion: {:?} }}", rule.conclusion.shown())
    };
    let (name, note, origin) = (&entry.cases[0].name.text, &entry.cases[0].note, variant(entry.origin()));
    let cases: Vec<String> = entry.cases.iter().map(form).collect();
    let printed = entry.printed.first().map_or("None".to_owned(), |printed| format!("Some({})", form(printed)));
    format!(
        "{}, {origin}, {{ name: {name:?}, note: {note:?}, form: {}, cases: &[{}], printed: {printed}, \
         runs_as_printed: {}, is_step: {} }};\n",
        variant(name),
        cases[0],
        cases[1..].join(", "),
        entry.runs_as_printed(),
        entry.is_step(),
    )
}

/// `binop-left` is `BinopLeft`, `ST-LetStep` is `StLetStep`, and `14` is `R14`.
fn variant(name: &str) -> String {
    let word = |word: &str| {
        let rest = &word[1..];
        word[..1].to_uppercase() + &if rest == rest.to_uppercase() { rest.to_lowercase() } else { rest.to_owned() }
    };
    let prefix = if name.starts_with(|c: char| c.is_ascii_digit()) { "R" } else { "" };
    prefix.to_owned() + &name.split('-').map(word).collect::<String>()
}
