//! `semrun check`.

use std::path::PathBuf;

use super::comment::CommentArgs;
use super::options::LanguageArgs;
use super::program::LoaderArgs;
use super::terminal::Terminal;
use super::{Exit, Failure, program};
use crate::lang::rule_file;
use crate::runner::{self, Input};
use crate::source::{Diagnostic, Sources};

const EXAMPLES: &str = "\
Examples:
  semrun check prog.vapor
  semrun check --strict *.vaporm
  semrun check imp.rules";

#[derive(Debug, clap::Args)]
#[command(after_help = EXAMPLES)]
pub struct Args {
    /// The programs, each checked by itself
    #[arg(value_name = "FILE", required_unless_present = "text", conflicts_with = "text")]
    files: Vec<PathBuf>,

    #[command(flatten)]
    fragment: program::FragmentArgs,

    #[command(flatten)]
    pub loader: LoaderArgs,

    #[command(flatten)]
    language: LanguageArgs,
}

pub fn main(args: &Args, terminal: Terminal) -> Result<Exit, Failure> {
    let fragment = args.fragment.text.as_deref().map(|text| Input::Fragment { files: &[], text });
    let inputs = args.files.chunks(1).map(Input::Files).chain(fragment);
    let mut worst = Exit::Success;
    let mut languages = Vec::new();
    for input in inputs {
        if let Input::Files([path]) = input
            && path.extension().is_some_and(|it| it.eq_ignore_ascii_case(rule_file::EXTENSION))
        {
            match runner::load_rules(terminal.sources(), path) {
                Ok((file, sources)) => terminal.streams(None).report(file.warnings(), &sources)?,
                Err(refused) => worst = worst.max(Failure::from(refused).report(terminal)),
            }
            continue;
        }
        let mut effective = CommentArgs::default();
        effective.run.language = args.language.clone();
        match args.loader.load(input, &mut effective, true, terminal) {
            Ok(loaded) => {
                terminal.streams(None).report(&loaded.warnings, &loaded.sources)?;
                languages.push(loaded.language);
            }
            Err(refused) => worst = worst.max(Failure::from(refused).report(terminal)),
        }
    }
    if worst == Exit::Rejected && are_one_program(args) {
        let warning = Diagnostic::warning("each file was checked by itself, but together they are a valid program");
        let help = "to check them as one, use `semrun cc0 --only-typecheck FILE...`";
        terminal.warn(&[warning.help(help)], &Sources::default());
    }
    terminal.warn(&args.language.unused_by_check(), &Sources::default());
    if worst == Exit::Success {
        terminal.warn(&args.language.unused(&languages), &Sources::default());
    }
    Ok(worst)
}

fn are_one_program(args: &Args) -> bool {
    let can_be_read_again = args.files.iter().all(|path| path.is_file());
    args.files.len() > 1
        && can_be_read_again
        && runner::load(Input::Files(&args.files), &args.language.options(), true).is_ok()
}
