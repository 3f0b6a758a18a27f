//! `semrun verify`: checks a written run or derivation against the real one, and finds its first wrong line.
//!
//! It is a function from a loaded program and a text to a [`Verdict`], with no files and no threads.

mod answer;
mod derivation;
mod steps;
mod why;

use std::cell::Cell;
use std::time::Duration;

pub use answer::start_state;
pub use why::why;

use crate::lang::rule_file::{Difference, Notation, Written};
use crate::machine::written::{Normalised, Typed};
use crate::machine::{Limits, Outcome, Run};
use crate::render::derivation::step_arrow;
use crate::runner::{Exit, Loaded, Stop, Supervisor};
use crate::source::{Diagnostic, SourceFile, Span};

/// How long a check may take, unless `--timeout` says otherwise.
const TIMEOUT_SECONDS: u64 = 10;
/// A long answer gets one second more for so many lines, up to a minute in all.
const LINES_PER_SECOND: usize = 2000;

#[derive(Clone, Copy, Debug, Default)]
pub struct Options {
    pub limits: Limits,
    /// The answer may stop before the run does.
    pub partial: bool,
    /// Say only where the answer is wrong.
    pub no_hints: bool,
}

#[derive(Clone, Debug)]
pub struct Verdict {
    /// How many steps of the run the right lines have covered.
    pub steps_right: u64,
    /// Nothing if the answer is correct.
    pub fault: Option<Fault>,
}

#[derive(Clone, Debug)]
pub struct Fault {
    pub kind: FaultKind,
    /// It points into the answer.
    pub diagnostic: Diagnostic,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum FaultKind {
    Wrong,
    /// All that is written is right, but the run goes on.
    Incomplete,
    Unreadable,
    Limit,
    Interrupted,
}

impl Verdict {
    pub fn exit(&self) -> Exit {
        match self.fault.as_ref().map(|fault| fault.kind) {
            None => Exit::Success,
            Some(FaultKind::Wrong | FaultKind::Incomplete) => Exit::Error,
            Some(FaultKind::Unreadable) => Exit::Rejected,
            Some(FaultKind::Limit) => Exit::Limit,
            Some(FaultKind::Interrupted) => Exit::Interrupted,
        }
    }
}

/// The program reads an empty stdin, and what it prints is dropped.
pub fn verify(loaded: &Loaded, answer: &SourceFile, options: &Options) -> Verdict {
    let timeout =
        Duration::from_secs(TIMEOUT_SECONDS + (answer.text.lines().count() / LINES_PER_SECOND).min(50) as u64);
    let limits = Limits { timeout: options.limits.timeout.or(Some(timeout)), ..options.limits };
    let checker = Checker { loaded, options, supervisor: Supervisor::new(limits), reads_every_row: Cell::new(false) };
    let text = Normalised::new(&answer.text, answer.base);
    let first = checker.start();
    let lines = answer::lines(&text, answer, first.rules());
    let mut verdict = if lines.is_empty() {
        let error = Diagnostic::error(format!("{} is empty: there is no answer in it", answer.name));
        Verdict { steps_right: 0, fault: Some(Fault::unreadable(error)) }
    } else if step_arrow(first.as_ref()).is_none() && lines.iter().all(answer::Line::may_be_judgment) {
        derivation::check(&checker, &lines)
    } else {
        steps::check(&checker, &lines)
    };
    if let Some(fault) = verdict.fault.as_mut().filter(|_| options.no_hints) {
        fault.drop_hints(&lines);
    }
    verdict
}

/// What the checks of a run and of a derivation share.
struct Checker<'a> {
    loaded: &'a Loaded,
    options: &'a Options,
    supervisor: Supervisor,
    /// A row that is just as a trace prints it is not read, which is fast, but binds none of its locations. So an answer
    /// that renames any is checked a second time, with this set.
    reads_every_row: Cell<bool>,
}

impl<'a> Checker<'a> {
    fn start(&self) -> Box<dyn Run<'a> + 'a> {
        self.loaded.program.start(&self.options.limits)
    }

    fn notation(&self) -> Result<&'a Notation, Fault> {
        self.loaded.notation().map_err(Fault::unreadable)
    }

    /// A state that says something.
    fn read_state(&self, text: Typed<'_>) -> Result<Written, Fault> {
        let written = self.notation()?.read(text).map_err(Fault::unreadable)?;
        if self.notation()?.is_blank(&written) {
            let error = Diagnostic::error("this state has nothing in it").at(text.span(), "write at least one part");
            return Err(Fault::unreadable(error));
        }
        Ok(written)
    }
}

impl Fault {
    fn wrong(diagnostic: Diagnostic) -> Self {
        Self { kind: FaultKind::Wrong, diagnostic }
    }

    fn unreadable(diagnostic: Diagnostic) -> Self {
        Self { kind: FaultKind::Unreadable, diagnostic }
    }

    fn incomplete(diagnostic: Diagnostic) -> Self {
        Self { kind: FaultKind::Incomplete, diagnostic: diagnostic.help("--partial lets an answer stop early") }
    }

    fn different(difference: &Difference) -> Self {
        let message = format!("{} is wrong: {}", difference.part, difference.instead);
        Self::wrong(Diagnostic::error(message).at(difference.span, "wrong here"))
    }

    /// For a run that has stopped at a limit, while the line at `span` was checked. One that has ended is no fault.
    fn of_stop(stop: &Stop, span: Span) -> Option<Self> {
        let (kind, message) = match stop {
            Stop::Over(Outcome::Ended(_)) => return None,
            Stop::Over(Outcome::Limit(limit)) => (FaultKind::Limit, format!("limit reached: {limit}")),
            Stop::Over(Outcome::Interrupted) | Stop::BrokenOutput => (FaultKind::Interrupted, "interrupted".to_owned()),
        };
        Some(Self { kind, diagnostic: Diagnostic::error(message).at(span, "the run has not come to this line") })
    }

    /// Leaves only the line, since even the place within it is a hint.
    fn drop_hints(&mut self, lines: &[answer::Line<'_>]) {
        let message = match self.kind {
            FaultKind::Wrong => "this line is wrong",
            FaultKind::Incomplete => "the answer stops early",
            FaultKind::Unreadable | FaultKind::Limit | FaultKind::Interrupted => return,
        };
        let place = self.diagnostic.span().unwrap_or_default();
        let line = lines.iter().rfind(|line| line.span.start <= place.start).map_or(place, |line| line.span);
        self.diagnostic = Diagnostic::error(message).at(line, "");
    }
}
