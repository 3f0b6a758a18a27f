//! `semrun rules`.

use std::io::Write;
use std::path::PathBuf;

use super::options::LanguageArgs;
use super::show::{LatexArgs, format_parser, unused_fragment};
use super::terminal::Terminal;
use super::{Exit, Failure};
use crate::lang;
use crate::lang::rule_file::Base;
use crate::machine::rule;
use crate::render::{self, Format};
use crate::runner;
use crate::source::Sources;

const EXAMPLES: &str = "\
Examples:
  semrun rules --lang vapor
  semrun rules --lang vapor 14 15
  semrun rules --lang l1
  semrun rules --lang vapor-m --format json
  semrun rules --lang c0 --format latex --fragment while
  semrun rules --rules imp.rules --format latex";

#[derive(Debug, clap::Args)]
#[command(after_help = EXAMPLES)]
pub struct Args {
    /// The language
    #[arg(long, value_name = "L", ignore_case = true, value_parser = LanguageArgs::name_parser())]
    #[arg(required_unless_present = "file")]
    lang: Option<String>,

    /// A rule file, whose grammar is shown too
    #[arg(long = "rules", value_name = "FILE", conflicts_with = "lang")]
    file: Option<PathBuf>,

    /// The rules to show [default: all]
    #[arg(value_name = "RULE")]
    rules: Vec<String>,

    /// The format of the rules; `rules` is the rule file of a built-in language
    #[arg(long, value_parser = format_parser(&["text", "json", "latex", "html", "rules"]), default_value = "text", default_value_if("fragment", "true", "latex"))]
    format: Format,

    #[command(flatten)]
    latex: LatexArgs,
}

pub fn main(args: &Args, terminal: Terminal) -> Result<Exit, Failure> {
    let name = args.lang.as_deref().unwrap_or_default();
    if args.format == Format::Rules {
        let base = Base::of(name).ok_or_else(|| Failure::Usage("--format rules needs --lang".to_owned()))?;
        let mut stdout = terminal.stdout();
        stdout.write_all(base.text.as_bytes()).and_then(|()| stdout.flush())?;
        return Ok(Exit::Success);
    }
    let language = match &args.file {
        Some(path) => runner::load_rules(terminal.sources(), path)?.0.language(false),
        None => lang::by_name(name).ok_or_else(|| Failure::Usage(format!("no language is called {name}")))?,
    };
    let mut rules = Vec::new();
    for name in &args.rules {
        rules.push(&language.rules[rule::find(language.rules, name)?.index()]);
    }
    if rules.is_empty() {
        rules = language.fragment.map_or_else(|| language.rules.iter().collect(), |fragment| fragment(name));
    }
    terminal.warn(unused_fragment(args.latex.fragment, args.format).as_slice(), &Sources::default());
    let mut stdout = terminal.stdout();
    render::write_rules(language, &rules, args.format, args.latex.fragment, terminal.screen(), &mut stdout)?;
    stdout.flush()?;
    Ok(Exit::Success)
}
