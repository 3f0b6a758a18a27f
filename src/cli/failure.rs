//! The failures that are semrun's own rather than the program's.

use std::io;
use std::path::Path;

use super::Exit;
use super::terminal::Terminal;
use crate::machine::rule::NoSuchRule;
use crate::runner::Refused;
use crate::source::{Diagnostic, Sources};

#[derive(Debug, thiserror::Error)]
pub enum Failure {
    #[error("{0}")]
    Usage(String),
    #[error(transparent)]
    NoSuchRule(#[from] NoSuchRule),
    #[error("{}", .0.rejection)]
    Refused(Box<Refused>),
    /// The command line of cc0 or coin is wrong, or only asks for help.
    #[error(transparent)]
    CommandLine(#[from] clap::Error),
    #[error("cannot read {path}: {cause}")]
    Unreadable { path: String, cause: io::Error },
    #[error("cannot write the output: {0}")]
    Output(#[from] io::Error),
    #[error("cannot write {path}: {cause}")]
    File { path: String, cause: io::Error },
}

impl From<Box<Refused>> for Failure {
    fn from(refused: Box<Refused>) -> Self {
        Self::Refused(refused)
    }
}

impl Failure {
    /// For `map_err`, where reading `path` failed.
    pub fn reading(path: &Path) -> impl Fn(io::Error) -> Self {
        |cause| Self::Unreadable { path: path.display().to_string(), cause }
    }

    /// For `map_err`, where writing to `path` failed.
    pub fn writing(path: &Path) -> impl Fn(io::Error) -> Self {
        |cause| Self::File { path: path.display().to_string(), cause }
    }

    /// Says what has failed, and gives the exit code for it. If stderr fails too, only that code is left.
    pub fn report(&self, terminal: Terminal) -> Exit {
        let say = |errors: &[Diagnostic], sources: &Sources, exit: Exit| {
            let _ = terminal.streams(None).report(errors, sources);
            exit
        };
        let error = |message: String, exit: Exit| say(&[Diagnostic::error(message)], &Sources::default(), exit);
        match self {
            Self::Refused(it) => say(it.rejection.diagnostics(), &it.sources, Exit::from(&it.rejection)),
            Self::CommandLine(answer) => {
                let _ = answer.print();
                if answer.use_stderr() { Exit::Error } else { Exit::Success }
            }
            // The reader of a pipe has seen all it wanted.
            Self::Output(cause) | Self::File { cause, .. } if cause.kind() == io::ErrorKind::BrokenPipe => {
                Exit::Success
            }
            Self::Output(cause) if cause.kind() == io::ErrorKind::OutOfMemory => error(cause.to_string(), Exit::Limit),
            _ => error(self.to_string(), Exit::Usage),
        }
    }
}
