//! What the semantics makes of a program's text.

use super::Generator;
use crate::machine::{Ending, ErrorKind, Io, Limit, Limits, Outcome, Run, Silent};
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
pub enum Unfit {
    #[error("it is rejected: {0}")]
    Rejected(String),
    #[error("it gets stuck")]
    Stuck,
    #[error("{0}")]
    Limit(Limit),
    #[error("it prints too much")]
    Verbose,
    #[error("interrupted")]
    Interrupted,
}

pub fn load(generator: &dyn Generator, text: &str) -> Result<Loaded, Unfit> {
    let options = LanguageOptions { lang: Some(generator.name().to_owned()), ..LanguageOptions::default() };
    runner::load(Input::Text { name: "the program", text }, &options, false).map_err(|refused| {
        Unfit::Rejected(refused.rejection.diagnostics().first().map(|it| it.message.clone()).unwrap_or_default())
    })
}

/// Runs a program with no input.
pub fn observe(generator: &dyn Generator, text: &str, limits: Limits) -> Result<Behaviour, Unfit> {
    let loaded = load(generator, text)?;
    let mut seen = Seen { stdout: Vec::new(), has_warnings: !loaded.program.warnings().is_empty() };
    let mut run = loaded.program.start(&limits);
    let Stop::Over(outcome) = Supervisor::new(limits).finish(run.as_mut(), &mut seen, None) else {
        return Err(Unfit::Verbose);
    };
    let mut stdout = String::from_utf8_lossy(&seen.stdout).into_owned();
    stdout.extend(outcome.value().map(|value| format!("{value}\n")));
    let error = match outcome {
        Outcome::Ended(Ending::Value(_)) => None,
        Outcome::Ended(Ending::Error { kind, .. }) => Some(kind),
        Outcome::Ended(Ending::Stuck(_)) => return Err(Unfit::Stuck),
        Outcome::Limit(limit) => return Err(Unfit::Limit(limit)),
        Outcome::Interrupted => return Err(Unfit::Interrupted),
    };
    Ok(Behaviour { stdout, error, has_warnings: seen.has_warnings, steps: run.steps() })
}

/// Shows `look` each state of the start of a run, so that a variable can be replaced by a value that it has.
pub fn watch(generator: &dyn Generator, text: &str, mut look: impl FnMut(&dyn Run<'_>)) {
    const STEPS_WATCHED: u64 = 100_000;
    let Ok(loaded) = load(generator, text) else { return };
    let mut run = loaded.program.start(&Limits::default());
    look(run.as_ref());
    while run.steps() < STEPS_WATCHED && run.advance(1, &mut Silent).is_ok() {
        look(run.as_ref());
    }
}

struct Seen {
    stdout: Vec<u8>,
    has_warnings: bool,
}

impl Io for Seen {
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
