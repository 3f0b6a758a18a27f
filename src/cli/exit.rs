//! Exit codes, and the failures that are semrun's own rather than the program's.

use std::io;
use std::path::Path;
use std::process::ExitCode;

use super::terminal::Terminal;
use crate::machine::{Ending, Outcome};
use crate::source::{Diagnostic, Rejection, Sources};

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

#[derive(Debug, thiserror::Error)]
pub enum Failure {
    #[error("{0}")]
    Usage(String),
    #[error("cannot write the output: {0}")]
    Output(#[from] io::Error),
    #[error("cannot write {path}: {cause}")]
    File { path: String, cause: io::Error },
}

impl Failure {
    /// For `map_err`, where writing to `path` failed.
    pub fn writing(path: &Path) -> impl Fn(io::Error) -> Self {
        |cause| Self::File { path: path.display().to_string(), cause }
    }

    pub fn report(&self, terminal: Terminal) -> Exit {
        // The reader of a pipe has seen all it wanted.
        if matches!(self, Self::Output(cause) | Self::File { cause, .. } if cause.kind() == io::ErrorKind::BrokenPipe) {
            return Exit::Success;
        }
        // If stderr fails too, only the exit code is left.
        let _ = terminal.streams(None).report(&[Diagnostic::error(self.to_string())], &Sources::default());
        Exit::Usage
    }
}
