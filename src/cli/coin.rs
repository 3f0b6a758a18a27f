//! `semrun coin`.

use std::ffi::OsString;
use std::io::{self, IsTerminal};

use super::cc0_options::{self, SharedArgs};
use super::terminal::Terminal;
use super::{Exit, Failure};
use crate::runner;
use crate::runner::line_editor::LineEditor;
use crate::source::{Diagnostic, Sources};
use crate::tools::coin::{self, Lines, Settings};

const EXAMPLES: &str = "\
Examples:
  semrun coin -d lib.c0                    try a file's functions, with their contracts
  echo 'abs(-3);' | semrun coin -lutil     take the statements from a pipe

A link to semrun that is named coin is this command. At the prompt, type #help.";

#[derive(Debug, clap::Args)]
#[command(after_help = EXAMPLES, disable_help_flag = true)]
pub struct Args {
    /// What coin would be given
    #[arg(value_name = "ARGS", trailing_var_arg = true, allow_hyphen_values = true)]
    words: Vec<OsString>,
}

/// Runs C0 and C1 statements at a prompt, in the scope of some files, as coin does
#[derive(Debug, clap::Parser)]
#[command(name = "semrun coin", version, no_binary_name = true, after_help = EXAMPLES, max_term_width = 110)]
#[command(args_override_self = true, infer_long_args = true)]
struct CoinArgs {
    /// Show the rules that every input fires
    #[arg(short, long)]
    trace: bool,

    #[arg(long, hide = true)]
    print_codes: bool,

    #[command(flatten)]
    shared: SharedArgs,
}

pub fn main(args: &Args, terminal: Terminal) -> Result<Exit, Failure> {
    let parsed: CoinArgs = cc0_options::parse(&args.words)?;
    if let Err(error) = parsed.check() {
        terminal.warn(&[error], &Sources::default());
        return Ok(Exit::Error);
    }
    let settings = Settings {
        files: &parsed.shared.files,
        options: parsed.shared.options(),
        limits: parsed.shared.limits.limits(),
        screen: terminal.screen(),
        always_traces: parsed.trace,
        is_verbose: parsed.shared.verbose,
    };
    let lines = if io::stdin().is_terminal() { Lines::Editing(LineEditor::new()?) } else { Lines::Piped };
    runner::catch_signals();
    Ok(coin::main(&settings, lines, terminal.streams(None))?)
}

impl CoinArgs {
    fn check(&self) -> Result<(), Diagnostic> {
        if self.print_codes {
            let error = Diagnostic::error("--print-codes is not supported: semrun translates a statement to no code");
            return Err(error.help("-t and #trace show the rules that it fires"));
        }
        self.shared.check_extensions()
    }
}
