//! `semrun debug`.

use std::fs::File;
use std::io::{self, BufRead, BufReader, IsTerminal};
use std::path::{Path, PathBuf};

use super::program::{self, ProgramArgs};
use super::show::ShowArgs;
use super::terminal::Terminal;
use super::{Exit, Failure};
use crate::runner;
use crate::tools::debug::{self, DebuggerIo, Prompt};

const EXAMPLES: &str = "\
Examples:
  semrun debug prog.vapor                              `help` at the prompt lists the commands
  semrun debug --input numbers.txt prog.c0
  printf 'continue\\nlast-write p\\n' | semrun debug prog.vapor";

#[derive(Debug, clap::Args)]
#[command(after_help = EXAMPLES)]
pub struct Args {
    /// The program's stdin [default: the terminal; empty if the commands come from a pipe]
    #[arg(long, value_name = "FILE", value_hint = clap::ValueHint::FilePath)]
    input: Option<PathBuf>,

    #[command(flatten)]
    pub program: ProgramArgs,
}

pub fn main(args: &Args, terminal: Terminal) -> Result<Exit, Failure> {
    let (loaded, effective) = match args.program.load(&ShowArgs::default(), terminal) {
        Ok(loaded) => loaded,
        Err(refused) => return Ok(program::report(&refused, terminal)?),
    };
    let mut streams = terminal.streams(None);
    let is_interactive = io::stdin().is_terminal();
    let prompt = match is_interactive {
        true => Prompt::editing(loaded.language.rules)?,
        false => Prompt::Piped(std::mem::replace(&mut streams.stdin, Box::new(io::empty()))),
    };
    if let Some(path) = &args.input {
        streams.stdin = open(path)?;
    }
    streams.report(&loaded.warnings, &loaded.sources)?;
    runner::catch_signals();
    let debugger_io = DebuggerIo::new(&mut streams, &loaded.sources, is_interactive || args.input.is_some());
    debug::debug(&loaded, effective.run.limits.limits(), debugger_io, prompt, terminal.screen())?;
    Ok(Exit::Success)
}

fn open(path: &Path) -> Result<Box<dyn BufRead>, Failure> {
    let file = if path.is_dir() { Err(io::ErrorKind::IsADirectory.into()) } else { File::open(path) };
    match file {
        Ok(file) => Ok(Box::new(BufReader::new(file))),
        Err(cause) => Err(Failure::Usage(format!("cannot read {}: {cause}", path.display()))),
    }
}
