//! `semrun compare`.

use std::path::PathBuf;

use super::comment::{CommentArgs, tighter};
use super::options::RunArgs;
use super::program::LoaderArgs;
use super::terminal::Terminal;
use super::{Exit, Failure, program};
use crate::runner::{self, Input};
use crate::tools::compare::compare;

const EXAMPLES: &str = "\
It exits 0 if output and ending agree, 1 if they differ, 4 if both get stuck without output, and 5 if both reach a limit first.

Examples:
  semrun compare prog.vapor prog.vaporm
  semrun compare --conventions prog.vapor prog.vaporm
  semrun compare before.c0 after.c0";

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
    pub loader: LoaderArgs,

    #[command(flatten)]
    options: RunArgs,
}

pub fn main(args: &Args, terminal: Terminal) -> Result<Exit, Failure> {
    let load = |path| {
        let mut effective = CommentArgs { run: args.options.clone(), ..CommentArgs::default() };
        let loaded = args.loader.load(Input::Files(std::slice::from_ref(path)), &mut effective, false, terminal);
        loaded.map(|loaded| (loaded, effective.run))
    };
    let both = load(&args.first).and_then(|first| Ok([first, load(&args.second)?]));
    let [(first, first_args), (second, second_args)] = match both {
        Ok(both) => both,
        Err(refused) => return Ok(program::report(&refused, terminal)?),
    };
    terminal.warn(&args.options.language.unused(&[first.language, second.language]), &first.sources);
    let programs = [first, second];
    let language = first_args.language.options();
    let limits = tighter(&first_args.limits, &second_args.limits);
    runner::catch_signals();
    let mut streams = terminal.streams(limits.timeout);
    Ok(compare(&programs, &language.semantics, limits.limits(), &mut streams, terminal.screen().color)?)
}
