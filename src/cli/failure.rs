//! The failures that are semrun's own rather than the program's.

use std::io;
use std::path::Path;

use super::Exit;
use super::terminal::Terminal;
use crate::machine::rule::NoSuchRule;
use crate::source::{Diagnostic, Sources};

#[derive(Debug, thiserror::Error)]
pub enum Failure {
    #[error("{0}")]
    Usage(String),
    #[error(transparent)]
    NoSuchRule(#[from] NoSuchRule),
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
        let (message, exit) = match self {
            Self::Output(cause) if cause.kind() == io::ErrorKind::OutOfMemory => (cause.to_string(), Exit::Limit),
            _ => (self.to_string(), Exit::Usage),
        };
        // If stderr fails too, only the exit code is left.
        let _ = terminal.streams(None).report(&[Diagnostic::error(message)], &Sources::default());
        exit
    }
}
