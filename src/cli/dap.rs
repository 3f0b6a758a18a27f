//! `semrun dap`.

use std::io;

use clap::{ColorChoice, Parser};

use super::options::Cc0Flags;
use super::program::ProgramArgs;
use super::show::ShowArgs;
use super::terminal::Terminal;
use super::{Exit, Failure};
use crate::tools::dap;
use crate::tools::dap::RequestError::{NotLoaded, Options};

#[derive(Debug, clap::Args)]
#[command(
    after_help = "An editor starts this command, and speaks the Debug Adapter Protocol on its stdin and stdout.\n\nExamples:\n  semrun dap"
)]
pub struct Args {}

/// What `launch` gives as `args` and `program`.
#[derive(Parser)]
#[command(no_binary_name = true, disable_help_flag = true, args_override_self = true)]
struct Launch {
    #[command(flatten)]
    program: ProgramArgs,
}

pub fn main() -> Result<Exit, Failure> {
    let load = |words: Vec<String>| {
        let launch = Launch::try_parse_from(Cc0Flags::add_equals(words))
            .map_err(|error| Options(error.to_string().split("\n\nUsage").next().unwrap_or_default().to_owned()))?;
        let (loaded, effective) =
            launch.program.load(&ShowArgs::default(), Terminal::new(ColorChoice::Never)).map_err(NotLoaded)?;
        Ok((loaded, effective.run.limits.limits()))
    };
    dap::serve(&load, Box::new(io::stdout()));
    Ok(Exit::Success)
}
