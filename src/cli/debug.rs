//! `semrun debug`.

use std::fs::File;
use std::io::{self, BufReader, IsTerminal};

use super::program::{InputArgs, ProgramArgs};
use super::show::ShowArgs;
use super::terminal::Terminal;
use super::{Exit, Failure};
use crate::runner;
use crate::runner::line_editor::LineEditor;
use crate::tools::debug::{self, DebuggerIo, Prompt};

const INPUT: &str = "The program's stdin [default: the terminal; empty if the commands come from a pipe]";
const EXAMPLES: &str = "\
Examples:
  semrun debug prog.vapor                              `help` at the prompt lists the commands
  semrun debug --input numbers.txt prog.c0
  printf 'continue\\nlast-write p\\n' | semrun debug prog.vapor";

#[derive(Debug, clap::Args)]
#[command(after_help = EXAMPLES, mut_arg("input", |input| input.help(INPUT)))]
pub struct Args {
    #[command(flatten)]
    stdin: InputArgs,

    #[command(flatten)]
    pub program: ProgramArgs,
}

pub fn main(args: &Args, terminal: Terminal) -> Result<Exit, Failure> {
    let (loaded, effective) = args.program.load(&ShowArgs::default(), terminal)?;
    let mut streams = terminal.streams(None);
    let is_interactive = io::stdin().is_terminal();
    let prompt = match is_interactive {
        true => Prompt::Editing(LineEditor::new()?, loaded.language.rules),
        false => Prompt::Piped(std::mem::replace(&mut streams.stdin, Box::new(io::empty()))),
    };
    if let Some(path) = &args.stdin.input {
        let file = if path.is_dir() { Err(io::ErrorKind::IsADirectory.into()) } else { File::open(path) };
        streams.stdin = Box::new(BufReader::new(file.map_err(Failure::reading(path))?));
    }
    streams.report(&loaded.warnings, &loaded.sources)?;
    runner::catch_signals();
    let debugger_io = DebuggerIo::new(&mut streams, &loaded.sources, is_interactive || args.stdin.input.is_some());
    debug::debug(&loaded, effective.run.limits.limits(), debugger_io, prompt, terminal.screen())?;
    Ok(Exit::Success)
}
