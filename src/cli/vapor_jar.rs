//! `semrun vapor-jar`.

use std::ffi::OsString;

use super::terminal::Terminal;
use super::{Exit, Failure};
use crate::tools::vapor_jar::{self, HELP};

#[derive(Debug, clap::Args)]
#[command(after_help = HELP, help_template = "{after-help}")]
pub struct Args {
    /// What vapor.jar would be given
    #[arg(value_name = "ARGS", trailing_var_arg = true, allow_hyphen_values = true)]
    words: Vec<OsString>,
}

pub fn main(args: &Args, terminal: Terminal) -> Result<Exit, Failure> {
    crate::runner::catch_signals();
    Ok(vapor_jar::main(&args.words, &mut terminal.streams(None))?)
}
