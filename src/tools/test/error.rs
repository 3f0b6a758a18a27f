//! Why a test can have no verdict of its own, and so fails.

use std::io;

use super::files::MAX_GOLDEN_BYTES;
use crate::source::text::{clipped, size};

#[derive(Debug, thiserror::Error)]
pub enum TestError {
    #[error("cannot read {file}: {cause}")]
    Read { file: String, cause: io::Error },
    #[error("cannot write {file}: {cause}")]
    Write { file: String, cause: io::Error },
    #[error("{0} has more than {max}", max = size(MAX_GOLDEN_BYTES))]
    LargeGolden(String),
    #[error("it writes more than {}", size(MAX_GOLDEN_BYTES))]
    LargeOutput,
    #[error("{0} does not hold an exit code")]
    NoExitCode(String),
    #[error("`{}` does not say what to expect", clipped(.0, 170))]
    Directive(String),
    #[error("no expectation: there is no {0} and no `//test` line; --bless writes the file")]
    NoExpectation(String),
    /// Its options are wrong, or do not fit it.
    #[error("{0}")]
    Usage(String),
}
