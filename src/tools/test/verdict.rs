//! Holds what a program did against what was expected, or makes it the expectation.

use std::io;
use std::path::PathBuf;

use super::case::Case;
use super::diff;
use super::error::TestError;
use super::files::Golden;
use super::run::{Capture, End, TestRun};
use crate::machine::{Ending, Outcome};
use crate::runner::Exit;
use crate::source::decode;
use crate::source::text::clipped;

/// How many lines of its errors explain a wrong ending.
const LINES_OF_CAUSE: usize = 20;

#[derive(Debug, PartialEq, Eq)]
pub enum Verdict {
    Passed,
    Failed {
        message: String,
        detail: String,
    },
    Skipped(String),
    /// A signal stopped it, or came before its turn.
    Unfinished,
}

/// A golden file that blessing has changed.
pub struct Blessed {
    /// `wrote`, `updated` or `removed`.
    pub verb: &'static str,
    pub path: PathBuf,
    /// What a reader should know of the new expectation.
    pub remark: &'static str,
}

impl Verdict {
    pub fn of(case: &Case<'_>, run: TestRun, blessed: &mut Vec<Blessed>) -> Result<Self, TestError> {
        if matches!(run.end, End::Ran(Outcome::Interrupted, _)) {
            return Ok(Self::Unfinished);
        }
        let mut messages = Vec::from_iter(wrong_ending(case, &run.end)?);
        let mut detail = if messages.is_empty() { String::new() } else { cause(&run) };
        if !case.blesses {
            compare(case, &run, &mut messages, &mut detail);
        } else if messages.is_empty() {
            bless(case, &run, blessed)?;
        }
        Ok(if messages.is_empty() { Self::Passed } else { Self::Failed { message: messages.join("; "), detail } })
    }
}

fn exit_code(end: &End) -> u8 {
    (match end {
        End::Refused(exit) | End::Ran(_, exit) => *exit,
        End::Accepted => Exit::Success,
        End::Overflowed => Exit::Limit,
    }) as u8
}

pub fn happened(end: &End) -> String {
    match end {
        End::Overflowed => "it was stopped for writing far more than expected".to_owned(),
        End::Refused(Exit::Limit) => "it is too large to load".to_owned(),
        End::Refused(_) => "it was rejected".to_owned(),
        End::Accepted => "it was accepted".to_owned(),
        End::Ran(Outcome::Ended(Ending::Value(Some(value))), _) => format!("it returned {}", clipped(value, 80)),
        End::Ran(Outcome::Ended(Ending::Value(None)), _) => "it ended normally".to_owned(),
        End::Ran(Outcome::Ended(Ending::Error { diagnostic, .. }), _) => clipped(&diagnostic.message, 120).into_owned(),
        End::Ran(Outcome::Limit(limit), _) => limit.to_string(),
        End::Ran(..) => "it got stuck".to_owned(),
    }
}

fn wrong_ending(case: &Case<'_>, end: &End) -> Result<Option<String>, TestError> {
    let happened = happened(end);
    if matches!(end, End::Overflowed) {
        return if case.blesses { Err(TestError::LargeOutput) } else { Ok(Some(happened)) };
    }
    if let Some(directive) = &case.directive {
        let is_allowed = match end {
            End::Refused(exit) => *exit == Exit::Rejected && directive.allows_rejection(),
            End::Ran(outcome, _) => directive.allows_outcome(outcome),
            _ => directive.allows_acceptance(),
        };
        if !is_allowed {
            return Ok(Some(format!("expected `{}`, but {happened}", clipped(&directive.line, 120))));
        }
        if case.goldens.exit.text.is_none() {
            return Ok(None);
        }
    }
    if case.blesses {
        if !end.is_repeatable() {
            return Ok(Some(format!("not blessed: {happened}")));
        }
        // A typing mistake must not become what a test of a run expects.
        let goldens = &case.goldens;
        let is_rejected = matches!(end, End::Refused(Exit::Rejected));
        if is_rejected && goldens.out.text.is_some() && goldens.expected_exit().ok() != Some(Exit::Rejected as u8) {
            let exit = goldens.exit.name();
            return Ok(Some(format!("not blessed: the program is now rejected; to expect that, write 3 into {exit}")));
        }
        return Ok(None);
    }
    let (expected, actual) = (case.goldens.expected_exit()?, exit_code(end));
    Ok((expected != actual).then(|| format!("exit code {actual}, expected {expected}: {happened}")))
}

pub fn cause(run: &TestRun) -> String {
    run.rendered_errors().lines().take(LINES_OF_CAUSE).map(|line| format!("{}\n", clipped(line, 300))).collect()
}

/// What was written, as it would be read from a golden file, if that differs from `golden`.
fn differing(capture: &Capture, golden: &Golden) -> Option<String> {
    let (actual, _) = decode(capture.buffer.bytes().to_vec());
    (golden.text.as_ref() != Some(&actual)).then_some(actual)
}

fn compare(case: &Case<'_>, run: &TestRun, messages: &mut Vec<String>, detail: &mut String) {
    let goldens = &case.goldens;
    for (stream, capture, golden) in [("stdout", &run.stdout, &goldens.out), ("stderr", &run.stderr, &goldens.err)] {
        if let (Some(expected), Some(actual)) = (&golden.text, differing(capture, golden)) {
            messages.push(format!("{stream} differs"));
            *detail += &diff::of_text(&golden.name(), expected, &actual);
        }
    }
    // A run that was cut short has no trace, and has failed already.
    let is_traced = messages.is_empty() || !run.trace.buffer.bytes().is_empty();
    if is_traced && let (Some(expected), Some(actual)) = (&goldens.trace.text, differing(&run.trace, &goldens.trace)) {
        let (step, diff) = diff::of_trace(&goldens.trace.name(), expected, &actual);
        messages.push(step.map_or("the trace differs".to_owned(), |step| format!("the trace differs at step {step}")));
        *detail += &diff;
    }
}

fn bless(case: &Case<'_>, run: &TestRun, blessed: &mut Vec<Blessed>) -> Result<(), TestError> {
    let goldens = &case.goldens;
    let mut change = |golden: &Golden, bytes: Option<&[u8]>| {
        let (verb, result): (_, io::Result<()>) = match bytes {
            Some(bytes) => (if golden.path.exists() { "updated" } else { "wrote" }, golden.write(bytes)),
            None => ("removed", std::fs::remove_file(&golden.path)),
        };
        result.map_err(|cause| TestError::Write { file: golden.name(), cause })?;
        let remark = match run.end {
            _ if golden.path != goldens.exit.path => "",
            End::Refused(_) => " (the program is rejected)",
            End::Ran(_, Exit::Stuck) => " (the program gets stuck)",
            End::Ran(_, Exit::Limit) => " (the program reaches a limit)",
            _ => "",
        };
        blessed.push(Blessed { verb, path: golden.path.clone(), remark });
        Ok::<_, TestError>(())
    };
    for (capture, golden) in [(&run.stdout, &goldens.out), (&run.stderr, &goldens.err), (&run.trace, &goldens.trace)] {
        if capture.is_compared && differing(capture, golden).is_some() {
            change(golden, Some(capture.buffer.bytes()))?;
        }
    }
    let exit = exit_code(&run.end);
    let is_said_by_directive = case.directive.is_some() && goldens.exit.text.is_none();
    if goldens.expected_exit().ok() != Some(exit) && !is_said_by_directive {
        change(&goldens.exit, Some(format!("{exit}\n").as_bytes()).filter(|_| exit != 0))?;
    }
    Ok(())
}
