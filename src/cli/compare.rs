//! `semrun compare`.

use std::path::PathBuf;

use super::options::RunArgs;
use super::terminal::{self, Terminal};
use super::{Exit, Failure, program};
use crate::runner::{self, Input};
use crate::tools::compare::compare;

const EXAMPLES: &str = "\
It exits 0 if output and ending agree, 1 if they differ, and 5 if both reach a limit first.

Examples:
  semrun compare prog.vapor prog.vaporm
  semrun compare --conventions prog.vapor prog.vaporm
  semrun compare before.c0 after.c0";

/// Run two programs and show where their behaviour parts
#[derive(Debug, clap::Args)]
#[command(after_help = EXAMPLES)]
pub struct Args {
    /// The program that is taken to be right
    #[arg(value_name = "A")]
    first: PathBuf,

    /// The program that should behave like it, in any language
    #[arg(value_name = "B")]
    second: PathBuf,

    #[command(flatten)]
    options: RunArgs,
}

pub fn main(args: &Args, terminal: Terminal) -> Result<Exit, Failure> {
    let RunArgs { language, limits } = &args.options;
    let language = &language.options();
    let load = |path| runner::load(Input::Files(std::slice::from_ref(path)), language, false);
    let programs = match load(&args.first).and_then(|first| Ok([first, load(&args.second)?])) {
        Ok(programs) => programs,
        Err(refused) => return Ok(program::report(&refused, terminal)?),
    };
    terminal::catch_interrupts();
    let mut streams = terminal.streams(limits.timeout);
    Ok(compare(&programs, &language.semantics, limits.limits(), &mut streams, terminal.screen().color)?)
}
