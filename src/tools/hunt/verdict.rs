//! Whether what an implementation did is what the semantics says.

use std::time::Duration;

use crate::tools::r#gen::{Behaviour, ExpectedExit, ExpectedStderr, Generator, Status};

/// What an implementation did with one program.
#[derive(Clone, Debug)]
pub struct ProcessOutput {
    pub stdout: String,
    pub stderr: String,
    pub end: ProcessEnd,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum ProcessEnd {
    By(Status),
    TimedOut(Duration),
    /// It was stopped for printing far more than the program does.
    Flooded,
}

pub fn agrees(generator: &dyn Generator, expected: &Behaviour, seen: &ProcessOutput) -> bool {
    let signs = match expected.error {
        None => vec![ExpectedExit {
            stdout: expected.stdout.clone(),
            status: Status::Exit(0),
            stderr: ExpectedStderr::Anything,
        }],
        Some(kind) => generator.expected_exits(kind, &expected.stdout),
    };
    let shows = |sign: &ExpectedExit| {
        seen.end == ProcessEnd::By(sign.status)
            && seen.stdout.lines().eq(sign.stdout.lines())
            && sign.stderr.admits(&seen.stderr)
    };
    signs.iter().any(shows)
}

/// The broad way in which an implementation went wrong. Shrinking keeps to it, so that a wrong result does not turn
/// into the report of some other crash, nor into a wait for the time-out.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Symptom {
    /// It ended as some program could, but not as this one does.
    WrongResult,
    Other(ProcessEnd),
}

pub fn symptom(generator: &dyn Generator, seen: &ProcessOutput) -> Symptom {
    let mut signs = generator.error_kinds().iter().flat_map(|&kind| generator.expected_exits(kind, ""));
    let is_like = |sign: ExpectedExit| seen.end == ProcessEnd::By(sign.status) && sign.stderr.admits(&seen.stderr);
    if seen.end == ProcessEnd::By(Status::Exit(0)) || signs.any(is_like) {
        Symptom::WrongResult
    } else {
        Symptom::Other(seen.end)
    }
}
