//! `semrun completions`.

use std::io::Write;

use clap::CommandFactory;

use super::terminal::Terminal;
use super::{Cli, Exit, Failure};

const EXAMPLES: &str = "\
Examples:
  source <(semrun completions bash)
  semrun completions fish > ~/.config/fish/completions/semrun.fish";

#[derive(Debug, clap::Args)]
#[command(after_help = EXAMPLES)]
pub struct Args {
    /// The shell
    shell: clap_complete::Shell,
}

pub fn main(args: &Args, terminal: Terminal) -> Result<Exit, Failure> {
    // `generate` panics when its writer fails, so it writes to memory.
    let mut script = Vec::new();
    clap_complete::generate(args.shell, &mut Cli::command(), "semrun", &mut script);
    let mut stdout = terminal.stdout();
    stdout.write_all(&script)?;
    stdout.flush()?;
    Ok(Exit::Success)
}
