//! What can be wrong with a command.

use crate::machine::NoValue;
use crate::machine::rule::NoSuchRule;
use crate::source::text::{clipped, one_of};
use crate::tools::debug::engine::DebugError;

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
    #[error(transparent)]
    Engine(#[from] DebugError),
    #[error("no rule has fired yet; `step` fires the first")]
    NothingFired,
    #[error("`{0}` takes LINE or FILE:LINE")]
    NoLine(&'static str),
    #[error("there is no frame {0}; `backtrace` shows the calls")]
    NoFrame(String),
    #[error("there is no display {0}")]
    NoDisplay(u64),
    #[error("there is no breakpoint or watch {0}")]
    NoPoint(u64),
    #[error(
        "`{}` is an expression, but this command takes a place: one variable or cell, as `state` shows them",
        clipped(.0, 80)
    )]
    NoPlace(String),
    #[error("{0}; `state` shows what does")]
    NoVariable(NoValue),
    #[error(transparent)]
    NoValue(#[from] NoValue),
}
