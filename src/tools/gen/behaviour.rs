//! What the semantics makes of a program's text.

use crate::machine::{Ending, ErrorKind, Io, Limit, Limits, Options, Outcome, Run, Silent};
use crate::runner::{self, Input, LanguageOptions, Loaded, Stop, Supervisor};
use crate::source::Diagnostic;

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
}

/// Why a program has no behaviour to compare with.
#[derive(Debug, thiserror::Error)]
pub enum SkipReason {
    #[error("it is rejected: {0}")]
    Rejected(String),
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
    // A Vapor-M program that breaks the calling convention counts as one with warnings.
    let semantics = Options::default().with(crate::lang::vaporm::Options { conventions: true });
    let options = LanguageOptions { lang: Some(language.to_owned()), semantics };
    runner::load(Input::Text { name: "the program", text }, &options, false).map_err(|refused| {
        SkipReason::Rejected(refused.rejection.diagnostics().first().map(|it| it.message.clone()).unwrap_or_default())
    })
}

/// Runs a program with no input.
pub fn observe(language: &str, text: &str, limits: Limits) -> Result<Behaviour, SkipReason> {
    let loaded = load(language, text)?;
    let mut collector = Collector { stdout: Vec::new(), has_warnings: !loaded.warnings.is_empty() };
    let mut run = loaded.program.start(&limits);
    let Stop::Over(outcome) = Supervisor::new(limits).finish(run.as_mut(), &mut collector, None) else {
        return Err(SkipReason::TooMuchOutput);
    };
    let mut stdout = String::from_utf8_lossy(&collector.stdout).into_owned();
    stdout.extend(outcome.value().map(|value| format!("{value}\n")));
    let error = match outcome {
        Outcome::Ended(Ending::Value(_)) => None,
        Outcome::Ended(Ending::Error { kind, .. }) => Some(kind),
        Outcome::Ended(Ending::Stuck(_)) => return Err(SkipReason::Stuck),
        Outcome::Limit(limit) => return Err(SkipReason::Limit(limit)),
        Outcome::Interrupted => return Err(SkipReason::Interrupted),
    };
    Ok(Behaviour { stdout, error, has_warnings: collector.has_warnings, steps: run.steps() })
}

/// Shows `visit` each state of the start of a run, so that a variable can be replaced by a value that it has.
pub fn visit_states(language: &str, text: &str, mut visit: impl FnMut(&dyn Run<'_>)) {
    const MAX_STEPS: u64 = 100_000;
    let Ok(loaded) = load(language, text) else { return };
    let mut run = loaded.program.start(&Limits::default());
    visit(run.as_ref());
    while run.steps() < MAX_STEPS && run.advance(1, &mut Silent).is_ok() {
        visit(run.as_ref());
    }
}

struct Collector {
    stdout: Vec<u8>,
    has_warnings: bool,
}

impl Io for Collector {
    fn print(&mut self, bytes: &[u8]) {
        self.stdout.extend_from_slice(bytes);
    }

    fn print_error(&mut self, _: &[u8]) {}

    fn warn(&mut self, _: Diagnostic) {
        self.has_warnings = true;
    }

    fn is_broken(&self) -> bool {
        self.stdout.len() > MAX_OUTPUT
    }
}
