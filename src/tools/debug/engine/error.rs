//! What can be wrong with a request to the debugger.

use crate::machine::rule::NoSuchRule;
use crate::source::text::{clipped, counted};

#[derive(Debug, thiserror::Error)]
pub enum DebugError {
    #[error(transparent)]
    NoRule(#[from] NoSuchRule),
    #[error("rule {0} only joins steps, and never fires")]
    NeverFires(String),
    #[error("the program has no function `{}`; `break` takes LINE, FUNCTION or `rule NAME`", clipped(.0, 80))]
    NoFunction(String),
    #[error("the program has no file {0}")]
    NoFile(String),
    #[error("{file} has no line {number}: it has {}", counted(*.lines as u64, "line"))]
    NoLine { file: String, number: usize, lines: usize },
}
