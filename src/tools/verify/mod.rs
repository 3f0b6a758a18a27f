//! `semrun verify`: checks a written run or derivation against the real one, and finds its first wrong line.
//!
//! It is a function from a loaded program and a text to a [`Verdict`], with no files and no threads.

mod answer;
mod big_steps;
mod derivation;
mod latex;
mod layouts;
pub mod mark;
mod steps;
mod why;

use std::cell::{Cell, RefCell};
use std::time::Duration;

pub use answer::start_state;
pub use why::why;

use crate::lang::rule_file::{Defined, Difference, Notation, Written};
use crate::machine::written::{Normalised, Typed};
use crate::machine::{Limits, Outcome, Run};
use crate::runner::{Exit, Loaded, Stop, Supervisor};
use crate::source::{Diagnostic, SourceFile, Sources, Span};

/// How long a check may take, unless `--timeout` says otherwise.
const TIMEOUT_SECONDS: u64 = 10;
/// A long answer gets one second more for so many lines, up to a minute in all.
const LINES_PER_SECOND: usize = 2000;

#[derive(Clone, Debug, Default)]
pub struct Options {
    pub limits: Limits,
    /// The program's stdin.
    pub input: Vec<u8>,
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
    /// The rule file would not notice it.
    is_misnamed: bool,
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

/// Adds the text that an answer in LaTeX would print, on the same lines. The answer is the last of the sources.
pub fn add_plain_text(answer: &mut Sources) -> Result<(), Diagnostic> {
    let file = &answer.files()[0];
    if latex::is_document(&file.text) {
        let error = || Diagnostic::error(format!("the macros of {} cannot be expanded", file.name));
        let (name, body) = (file.name.clone(), latex::body(&file.text).ok_or_else(error)?);
        answer.add_text(
            &name,
            &if latex::find_command(&body, "\\inferrule").is_some() { body } else { latex::rows(&body) },
        );
    }
    Ok(())
}

/// What the program prints is dropped.
pub fn verify(loaded: &Loaded, answer: &SourceFile, options: &Options) -> Verdict {
    let checker = Checker::new(loaded, options, answer.text.lines().count());
    let text = Normalised::new(&answer.text, answer.base);
    let first = checker.start();
    let lines = answer::lines(&text, answer, first.rules());
    let unreadable = |error| Verdict { steps_right: 0, fault: Some(Fault::unreadable(error)) };
    let mut verdict = match layouts::read(answer, first.rules(), first.is_one_derivation()) {
        Some(Err(error)) => unreadable(error),
        Some(Ok(forest)) if !forest.roots.is_empty() => {
            let by_stepper =
                (first.is_one_derivation() && !loaded.runs_by_file()).then(|| big_steps::check(&checker, &forest));
            match by_stepper {
                Some(verdict) if verdict.fault.as_ref().is_none_or(|it| it.is_misnamed) && forest.summary.is_none() => {
                    verdict
                }
                by_stepper => match (derivation::check(&checker, &forest), by_stepper) {
                    (by_rules, Some(verdict)) if by_rules.fault.is_some() && forest.summary.is_none() => verdict,
                    (by_rules, _) => by_rules,
                },
            }
        }
        _ if lines.is_empty() => {
            unreadable(Diagnostic::error(format!("{} is empty: there is no answer in it", answer.name)))
        }
        _ => steps::check(&checker, &lines),
    };
    if let Some(fault) = verdict.fault.as_mut().filter(|_| options.no_hints) {
        fault.drop_hints(answer);
    }
    verdict
}

/// What the checks of a run and of a derivation share.
struct Checker<'a> {
    loaded: &'a Loaded,
    options: &'a Options,
    limits: Limits,
    supervisor: Supervisor,
    /// A line that is just as a trace prints it is not read, which is fast, but binds none of its locations. So an
    /// answer that renames any is checked a second time, with this set.
    reads_every_row: Cell<bool>,
    defined: RefCell<Vec<Defined>>,
}

impl<'a> Checker<'a> {
    fn new(loaded: &'a Loaded, options: &'a Options, lines: usize) -> Self {
        let extra = (lines / LINES_PER_SECOND).min(50) as u64;
        let timeout = options.limits.timeout.or(Some(Duration::from_secs(TIMEOUT_SECONDS + extra)));
        let limits = Limits { timeout, ..options.limits };
        Self {
            loaded,
            options,
            limits,
            supervisor: Supervisor::new(limits),
            reads_every_row: Cell::new(false),
            defined: RefCell::default(),
        }
    }

    fn start(&self) -> Box<dyn Run<'a> + 'a> {
        self.loaded.program.start(&self.options.limits)
    }

    fn notation(&self) -> Result<&'a Notation, Fault> {
        self.loaded.notation().map_err(Fault::unreadable)
    }

    /// A state that says something.
    fn read_state(&self, text: Typed<'_>) -> Result<Written, Fault> {
        let written = self.notation()?.read_with(text, &mut self.defined.borrow_mut()).map_err(Fault::unreadable)?;
        if self.notation()?.is_blank(&written) {
            let error = Diagnostic::error("this state has nothing in it").at(text.span(), "write at least one part");
            return Err(Fault::unreadable(error));
        }
        Ok(written)
    }
}

impl Fault {
    fn wrong(diagnostic: Diagnostic) -> Self {
        Self { kind: FaultKind::Wrong, diagnostic, is_misnamed: false }
    }

    fn unreadable(diagnostic: Diagnostic) -> Self {
        Self { kind: FaultKind::Unreadable, ..Self::wrong(diagnostic) }
    }

    fn incomplete(diagnostic: Diagnostic) -> Self {
        Self { kind: FaultKind::Incomplete, ..Self::wrong(diagnostic.help("--partial lets an answer stop early")) }
    }

    fn different(difference: &Difference) -> Self {
        let message = format!("{} is wrong: {}", difference.part, difference.instead);
        let diagnostic = Diagnostic::error(message).at(difference.span, "wrong here");
        Self { is_misnamed: difference.is_misnamed, ..Self::wrong(diagnostic) }
    }

    /// For a run that has stopped at a limit, while the line at `span` was checked. One that has ended is no fault.
    fn of_stop(stop: &Stop, span: Span) -> Option<Self> {
        let (kind, message) = match stop {
            Stop::Over(Outcome::Ended(_)) => return None,
            Stop::Over(Outcome::Limit(limit)) => (FaultKind::Limit, format!("limit reached: {limit}")),
            Stop::Over(Outcome::Interrupted) | Stop::BrokenOutput => (FaultKind::Interrupted, "interrupted".to_owned()),
        };
        Some(Self { kind, ..Self::wrong(Diagnostic::error(message).at(span, "the run has not come to this line")) })
    }

    /// Leaves only the line, since even the place within it is a hint.
    fn drop_hints(&mut self, answer: &SourceFile) {
        let message = match self.kind {
            FaultKind::Wrong => "this line is wrong",
            FaultKind::Incomplete => "the answer stops early",
            FaultKind::Unreadable | FaultKind::Limit | FaultKind::Interrupted => return,
        };
        let place = self.diagnostic.span().unwrap_or_default();
        let line = answer.line_span(answer.line_of(place.start.max(answer.base as u32))).unwrap_or(place);
        self.diagnostic = Diagnostic::error(message).at(line, "");
    }
}
