//! What can be wrong with a command.

use crate::machine::rule::NoSuchRule;
use crate::source::text::{clipped, counted, one_of};

#[derive(Debug, thiserror::Error)]
pub enum CommandError {
    #[error("there is no command `{}`; `help` lists them", clipped(.0, 40))]
    Unknown(String),
    #[error("`{word}` could be {}", one_of(.commands))]
    Ambiguous { word: String, commands: Vec<&'static str> },
    #[error("the command is `{usage}`: {help}")]
    Misused { usage: String, help: &'static str },
    #[error("`{}` is not a whole number", clipped(.0, 40))]
    NoNumber(String),
    #[error(transparent)]
    NoRule(#[from] NoSuchRule),
    #[error("rule {0} only joins steps, and never fires")]
    NeverFires(String),
    #[error("no rule has fired yet; `step` fires the first")]
    NothingFired,
    #[error("the program has no function `{}`; `break` takes LINE, FUNCTION or `rule NAME`", clipped(.0, 80))]
    NoFunction(String),
    #[error("the program has no file {0}")]
    NoFile(String),
    #[error("{file} has no line {number}: it has {}", counted(*.lines as u64, "line"))]
    NoLine { file: String, number: usize, lines: usize },
    #[error("`list` takes LINE or FILE:LINE")]
    NothingToList,
    #[error("there is no breakpoint or watch {0}")]
    NoPoint(u64),
    #[error(
        "`{}` is an expression, but this command takes a place: one variable or cell, as `state` shows them",
        clipped(.0, 80)
    )]
    NoPlace(String),
    #[error("`{}` means nothing{within} at this step; `state` shows what does", clipped(.name, 80))]
    NoVariable { name: String, within: String },
}
