//! What the semantics makes of a program's text.

use std::path::Path;

use crate::lang::{c0, vaporm};
use crate::machine::{Collecting, Ending, ErrorKind, Fed, Limit, Limits, Options, Outcome, Run, Silent};
use crate::runner::{self, Input, LanguageOptions, Loaded, Stop, Supervisor};
use crate::source::{BoundedBuffer, Diagnostic};

const MAX_OUTPUT: usize = 16 << 20;

/// How a program that ends does so.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct Behaviour {
    /// All that `semrun run` prints there, the value included.
    pub stdout: String,
    /// The kind of error that it ends in, if it does.
    pub error: Option<ErrorKind>,
    pub has_warnings: bool,
    pub steps: u64,
    /// The static errors of a program that does not run at all.
    pub rejection: Option<Vec<Diagnostic>>,
}

impl Behaviour {
    pub fn rejected(errors: Vec<Diagnostic>) -> Self {
        Self { rejection: Some(errors), ..Self::default() }
    }
}

/// Why a program has no behaviour to compare with.
#[derive(Debug, thiserror::Error)]
pub enum SkipReason {
    #[error("it is rejected: {}", .0.first().map_or("", |it| &it.message))]
    Rejected(Vec<Diagnostic>),
    #[error("it gets stuck")]
    Stuck,
    #[error("{0}")]
    Limit(Limit),
    #[error("it prints too much")]
    TooMuchOutput,
    #[error("interrupted")]
    Interrupted,
}

pub fn load(language: &str, text: &str) -> Result<Loaded, SkipReason> {
    load_with(language, text, None)
}

fn load_with(language: &str, text: &str, header: Option<&Path>) -> Result<Loaded, SkipReason> {
    // A Vapor-M program that breaks the calling convention counts as one with warnings.
    let semantics = Options::default().with(vaporm::Options { conventions: true });
    let libraries = header.map(Path::to_owned).into_iter().collect();
    let semantics = semantics.with(c0::Options { libraries, ..c0::Options::default() });
    let options = LanguageOptions { lang: Some(language.to_owned()), semantics };
    runner::load(Input::Text { name: "the program", text }, &options, false)
        .map_err(|refused| SkipReason::Rejected(refused.rejection.diagnostics().to_vec()))
}

/// What a program that must be rejected does. For a valid one there is nothing to compare.
pub fn observe_rejection(language: &str, text: &str, header: Option<&Path>) -> Option<Behaviour> {
    let Err(SkipReason::Rejected(errors)) = load_with(language, text, header) else { return None };
    Some(Behaviour::rejected(errors))
}

/// Runs a program with no input.
pub fn observe(language: &str, text: &str, limits: Limits) -> Result<Behaviour, SkipReason> {
    observe_with(language, text, None, limits)
}

/// The same, under a C0 header of its own.
pub fn observe_with(
    language: &str,
    text: &str,
    header: Option<&Path>,
    limits: Limits,
) -> Result<Behaviour, SkipReason> {
    let loaded = load_with(language, text, header)?;
    let mut io =
        Collecting { stdin: Fed(&[]), stdout: BoundedBuffer::new(MAX_OUTPUT), warnings: loaded.warnings.clone() };
    let mut run = loaded.program.start(&limits);
    let Stop::Over(outcome) = Supervisor::new(limits).finish(run.as_mut(), &mut io, None) else {
        return Err(SkipReason::TooMuchOutput);
    };
    let mut stdout = String::from_utf8_lossy(io.stdout.bytes()).into_owned();
    stdout.extend(outcome.value().map(|value| format!("{value}\n")));
    let error = match outcome {
        Outcome::Ended(Ending::Value(_)) => None,
        Outcome::Ended(Ending::Error { kind, .. }) => Some(kind),
        Outcome::Ended(Ending::Stuck(_)) => return Err(SkipReason::Stuck),
        Outcome::Limit(limit) => return Err(SkipReason::Limit(limit)),
        Outcome::Interrupted => return Err(SkipReason::Interrupted),
    };
    Ok(Behaviour { stdout, error, has_warnings: !io.warnings.is_empty(), steps: run.steps(), rejection: None })
}

/// Shows `visit` each state of the start of a run, so that a variable can be replaced by a value that it has.
pub fn visit_states(language: &str, text: &str, mut visit: impl FnMut(&dyn Run<'_>)) {
    const MAX_STEPS: u64 = 100_000;
    let Ok(loaded) = load(language, text) else { return };
    let mut run = loaded.program.start(&Limits::default());
    visit(run.as_ref());
    while run.steps() < MAX_STEPS && run.advance(1, &mut Silent, None).is_ok() {
        visit(run.as_ref());
    }
}
