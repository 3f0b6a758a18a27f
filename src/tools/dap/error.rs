//! Why a request fails.

use crate::machine::NoValue;
use crate::runner::Refused;
use crate::source::Diagnostic;
use crate::tools::debug::engine::DebugError;

#[derive(Debug, thiserror::Error)]
pub enum RequestError {
    #[error("Content-Length must be a number up to {0}")]
    Length(u64),
    #[error("the message is not JSON: {0}")]
    NotJson(#[from] serde_json::Error),
    #[error("semrun does not support the request `{0}`")]
    Unsupported(String),
    #[error("`{key}` must be {wanted}")]
    Argument { key: &'static str, wanted: &'static str },
    /// It lacks something, or asks for what is not there at this step.
    #[error("{0}")]
    Refused(&'static str),
    #[error("cannot {action} {path}: {cause}")]
    File { action: &'static str, path: String, cause: std::io::Error },
    /// What the command line says of options that it does not take.
    #[error("{0}")]
    Options(String),
    #[error("{}", Diagnostic::render_all(.0.rejection.diagnostics(), &.0.sources, false))]
    NotLoaded(Box<Refused>),
    #[error(transparent)]
    Debugger(#[from] DebugError),
    #[error(transparent)]
    NoValue(#[from] NoValue),
}
