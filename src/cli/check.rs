//! `semrun check`.

use std::path::PathBuf;

use super::options::LanguageArgs;
use super::terminal::Terminal;
use super::{Exit, Failure, program};
use crate::runner::{self, Input};

const EXAMPLES: &str = "\
Examples:
  semrun check prog.vapor
  semrun check --strict *.vaporm";

/// Parse programs and apply the static rules, without running them
#[derive(Debug, clap::Args)]
#[command(after_help = EXAMPLES)]
pub struct Args {
    /// The programs, each checked by itself
    #[arg(value_name = "FILE", required_unless_present = "text")]
    files: Vec<PathBuf>,

    /// Check TEXT instead of a file
    #[arg(short = 'e', value_name = "TEXT", conflicts_with = "files", allow_hyphen_values = true)]
    text: Option<String>,

    #[command(flatten)]
    language: LanguageArgs,
}

pub fn main(args: &Args, terminal: Terminal) -> Result<Exit, Failure> {
    let inputs = args.files.chunks(1).map(Input::Files).chain(args.text.as_deref().map(Input::Fragment));
    let mut worst = Exit::Success;
    for input in inputs {
        match runner::load(input, &args.language.options(), true) {
            Ok(loaded) => terminal.streams(None).report(loaded.program.warnings(), &loaded.sources)?,
            Err(refused) => worst = worst.max(program::report(&refused, terminal)?),
        }
    }
    Ok(worst)
}
