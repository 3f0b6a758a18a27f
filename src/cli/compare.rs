//! `semrun compare`.

use std::path::PathBuf;

use super::comment::{CommentArgs, tighter};
use super::options::RunArgs;
use super::program::LoaderArgs;
use super::terminal::Terminal;
use super::{Exit, Failure};
use crate::runner::{self, Input};
use crate::tools::compare::compare;

const EXAMPLES: &str = "\
It exits 0 if output and ending agree, 1 if they differ, 4 if both get stuck without output, and 5 if both reach a limit first.

Examples:
  semrun compare prog.vapor prog.vaporm
  semrun compare --conventions prog.vapor prog.vaporm
  semrun compare before.c0 after.c0
  semrun compare prog.l3 --rules changed.rules        by C0's rules, and by the changed ones
  semrun compare prog.imp --rules imp.rules --against changed.rules";

#[derive(Debug, clap::Args)]
#[command(after_help = EXAMPLES)]
pub struct Args {
    /// The program that is taken to be right
    #[arg(value_name = "A")]
    first: PathBuf,

    /// The program that should behave like it, in any language [default: A, by other rules]
    #[arg(value_name = "B", required_unless_present_any = ["rules", "against"])]
    second: Option<PathBuf>,

    /// Run B by the rules in FILE
    #[arg(long, value_name = "FILE")]
    against: Option<PathBuf>,

    #[command(flatten)]
    pub loader: LoaderArgs,

    #[command(flatten)]
    options: RunArgs,
}

pub fn main(args: &Args, terminal: Terminal) -> Result<Exit, Failure> {
    let mut rules = [args.options.language.rules.clone(), args.against.clone()];
    if rules[1].is_none() {
        rules[1] = if args.second.is_some() { rules[0].clone() } else { rules[0].take() };
    }
    let load = |path, side: usize| {
        let mut effective = CommentArgs { run: args.options.clone(), ..CommentArgs::default() };
        effective.run.language.rules.clone_from(&rules[side]);
        effective.run.language.uses_rule_file = args.second.is_none();
        let loaded = args.loader.load(Input::Files(std::slice::from_ref(path)), &mut effective, false, terminal);
        loaded.map(|loaded| (loaded, effective.run))
    };
    let (first, first_args) = load(&args.first, 0)?;
    let (second, second_args) = load(args.second.as_ref().unwrap_or(&args.first), 1)?;
    terminal.warn(&args.options.language.unused(&[first.language, second.language]), &first.sources);
    let programs = [first, second];
    let language = first_args.language.options();
    let limits = tighter(&first_args.limits, &second_args.limits);
    runner::catch_signals();
    let mut streams = terminal.streams(limits.timeout);
    Ok(compare(&programs, &language.semantics, limits.limits(), &mut streams, terminal.screen().color)?)
}
