//! The arguments that name one program and say how it runs.

use std::io;
use std::path::PathBuf;

use super::Exit;
use super::options::RunArgs;
use super::terminal::Terminal;
use crate::runner::{self, Input, Loaded, Refused, ignore_closed_pipe};

#[derive(Debug, clap::Args)]
pub struct ProgramArgs {
    /// The program; `-` reads it from stdin
    #[arg(value_name = "FILE", required_unless_present = "text")]
    files: Vec<PathBuf>,

    /// Run TEXT instead of a file
    #[arg(short = 'e', value_name = "TEXT", conflicts_with = "files", allow_hyphen_values = true)]
    text: Option<String>,

    #[command(flatten)]
    pub options: RunArgs,
}

impl ProgramArgs {
    pub fn load(&self) -> Result<Loaded, Box<Refused>> {
        let input = self.text.as_deref().map_or(Input::Files(&self.files), Input::Fragment);
        runner::load(input, &self.options.language.options(), false)
    }
}

/// Says why a program was refused, and gives the exit code for it.
pub fn report(refused: &Refused, terminal: Terminal) -> io::Result<Exit> {
    ignore_closed_pipe(terminal.streams(None).report(refused.rejection.diagnostics(), &refused.sources))?;
    Ok(Exit::from(&refused.rejection))
}
