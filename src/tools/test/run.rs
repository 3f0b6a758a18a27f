//! Runs a test's program, and keeps what it wrote.

use std::io::{self, Write};

use super::case::Case;
use super::coverage::Covered;
use super::directive::Directive;
use super::error::TestError;
use super::files::{Golden, MAX_GOLDEN_BYTES};
use crate::machine::Counting;
use crate::machine::{Limit, Outcome};
use crate::render::{self, Screen};
use crate::runner::{self, Exit, Input, Loaded, Plan, Streams, TraceTo};
use crate::source::{BoundedBuffer, Diagnostic, Rejection, Sources};

/// How much is kept of a stream beyond what it is compared with.
const SPARE_BYTES: usize = 64 << 10;

/// One stream of a test.
pub struct Capture {
    pub buffer: BoundedBuffer,
    pub is_compared: bool,
}

impl Capture {
    fn compared(capacity: usize) -> Self {
        Self { buffer: BoundedBuffer::new(capacity), is_compared: true }
    }
}

impl Write for Capture {
    /// A run that writes too much to a stream that is compared cannot pass, so it is stopped.
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        self.buffer.push(bytes);
        if self.is_compared && self.buffer.dropped() > 0 {
            return Err(io::ErrorKind::FileTooLarge.into());
        }
        Ok(bytes.len())
    }

    fn flush(&mut self) -> io::Result<()> {
        Ok(())
    }
}

pub struct TestRun {
    pub end: End,
    pub steps: u64,
    /// The errors that were reported. Drawing them takes longer than a small test, so it waits until they are read.
    errors: Vec<Diagnostic>,
    sources: Sources,
    pub stdout: Capture,
    pub stderr: Capture,
    pub trace: Capture,
    pub counts: Option<Covered>,
}

/// How far a program got.
pub enum End {
    Refused(Exit),
    /// It passed the static rules, and no more was asked.
    Accepted,
    Ran(Outcome, Exit),
    /// It wrote more than could be expected, and was stopped.
    Overflowed,
}

impl End {
    /// Whether every run of the program ends so.
    pub fn is_repeatable(&self) -> bool {
        !matches!(self, Self::Overflowed | Self::Ran(Outcome::Interrupted | Outcome::Limit(Limit::Time(_)), _))
    }
}

impl TestRun {
    pub fn of(case: &Case<'_>) -> Result<Self, TestError> {
        let capture = |golden: &Golden, is_added: bool| match &golden.text {
            None if !(case.blesses && is_added) => Capture { buffer: BoundedBuffer::new(0), is_compared: false },
            // The run may end its lines in CRLF.
            Some(text) if !case.blesses => Capture::compared(2 * text.len() + SPARE_BYTES),
            _ => Capture::compared(MAX_GOLDEN_BYTES),
        };
        let mut run = Self {
            end: End::Accepted,
            steps: 0,
            errors: Vec::new(),
            sources: Sources::default(),
            stdout: capture(&case.goldens.out, true),
            stderr: capture(&case.goldens.err, false),
            trace: capture(&case.goldens.trace, case.settings.adds_traces),
            counts: None,
        };
        let has_goldens =
            [&case.goldens.out, &case.goldens.exit, &case.goldens.trace].iter().any(|it| it.text.is_some());
        let only_static = case.directive.as_ref().filter(|directive| directive.needs_no_run() && !has_goldens);
        let is_check = only_static.is_some_and(Directive::allows_acceptance);
        match runner::load(Input::Portable(case.path), &case.options.language, is_check) {
            Ok(loaded) => {
                match only_static {
                    Some(_) => run.write_diagnostics(&loaded.warnings, &loaded.sources),
                    None => run.execute(case, &loaded),
                }
                run.sources = loaded.sources;
            }
            Err(refused) => {
                if let Rejection::Usage(cause) = &refused.rejection {
                    return Err(TestError::Usage(cause.message.clone()));
                }
                run.write_diagnostics(refused.rejection.diagnostics(), &refused.sources);
                run.end = End::Refused(Exit::from(&refused.rejection));
                run.errors = refused.rejection.diagnostics().to_vec();
                run.sources = refused.sources;
            }
        }
        Ok(run)
    }

    /// The errors that were reported, drawn for a person.
    pub fn rendered_errors(&self) -> String {
        Diagnostic::render_all(&self.errors, &self.sources, false)
    }

    /// The line of the program at which its first error lies, if it has one there.
    pub fn error_line(&self) -> Option<usize> {
        let span = self.errors.iter().find_map(Diagnostic::span)?;
        (!self.sources.file_of(span).is_further()).then(|| self.sources.position(span).line)
    }

    fn write_diagnostics(&mut self, diagnostics: &[Diagnostic], sources: &Sources) {
        if self.stderr.is_compared {
            // Too much of it shows in the diff.
            let _ = self.stderr.write_all(Diagnostic::render_all(diagnostics, sources, false).as_bytes());
        }
    }

    fn execute(&mut self, case: &Case<'_>, loaded: &Loaded) {
        let (limits, show) = (case.options.limits, &case.options.show);
        let trace_to = if show.shows_steps() { TraceTo::Stdout(Screen::PLAIN) } else { TraceTo::Nowhere };
        // A suite has many tests that must fail, and each would run twice.
        let plan = Plan { limits, show, trace_to, counting: case.settings.counting, explains: false };
        let report = runner::execute(loaded, plan, &mut streams(case, &mut self.stdout, &mut self.stderr));
        self.end = report.map_or(End::Overflowed, |report| {
            (self.errors, self.steps) = (report.errors, report.steps);
            self.counts = report.counts.map(|counts| Covered::new(loaded, counts));
            End::Ran(report.outcome, report.exit)
        });
        if self.trace.is_compared && self.end.is_repeatable() {
            let show = &render::Options { trace: show.trace || !show.shows_steps(), ..show.clone() };
            let plan = Plan {
                limits,
                show,
                trace_to: TraceTo::Writer(&mut self.trace),
                counting: Counting::Nothing,
                explains: false,
            };
            let report = runner::execute(loaded, plan, &mut streams(case, io::sink(), io::sink()));
            let end = report.map_or(End::Overflowed, |report| End::Ran(report.outcome, report.exit));
            if !end.is_repeatable() {
                self.end = end;
            }
        }
    }
}

fn streams<'s>(case: &'s Case<'_>, stdout: impl Write + 's, stderr: impl Write + 's) -> Streams<'s> {
    let stdin = Box::new(&case.goldens.input[..]);
    Streams { stdin, stdout: Box::new(stdout), stderr: Box::new(stderr), colors_stderr: false }
}
