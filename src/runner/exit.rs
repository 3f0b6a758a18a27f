//! Exit codes.

use std::process::ExitCode;

use crate::machine::{Ending, Outcome};
use crate::source::Rejection;

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Exit {
    Success = 0,
    /// An error that the language defines, or a failed `test`, `compare` or `hunt`.
    Error = 1,
    /// Wrong usage, or a file that cannot be read or written.
    Usage = 2,
    Rejected = 3,
    Stuck = 4,
    Limit = 5,
    /// What a shell reports for Ctrl-C.
    Interrupted = 130,
}

impl From<&Outcome> for Exit {
    fn from(outcome: &Outcome) -> Self {
        match outcome {
            Outcome::Ended(Ending::Value(_)) => Self::Success,
            Outcome::Ended(Ending::Error { .. }) => Self::Error,
            Outcome::Ended(Ending::Stuck(_)) => Self::Stuck,
            Outcome::Limit(_) => Self::Limit,
            Outcome::Interrupted => Self::Interrupted,
        }
    }
}

impl From<&Rejection> for Exit {
    fn from(rejection: &Rejection) -> Self {
        match rejection {
            Rejection::Invalid(_) => Self::Rejected,
            Rejection::Limit(_) => Self::Limit,
            Rejection::Usage(_) => Self::Usage,
        }
    }
}

impl From<Exit> for ExitCode {
    fn from(exit: Exit) -> Self {
        Self::from(exit as u8)
    }
}
