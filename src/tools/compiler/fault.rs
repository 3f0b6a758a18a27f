//! What is asked of a compiler, and the ways in which it can be wrong.

use super::process::ProcessEnd;
use crate::machine::Language;
use crate::source::text::clipped;
use crate::tools::r#gen::{Behaviour, Status};

/// How much of a command's stderr is shown.
const MAX_STDERR_LINES: usize = 12;

#[derive(Clone, Debug)]
pub enum Expected {
    Rejected,
    /// It is not run, since it need not end.
    Accepted,
    Loops,
    Ends(Behaviour),
    /// As `Ends`, but only the end of the output is known.
    EndsWith(Behaviour),
}

impl Expected {
    pub fn of(behaviour: &Behaviour) -> Self {
        if behaviour.rejection.is_some() { Self::Rejected } else { Self::Ends(behaviour.clone()) }
    }

    pub fn behaviour(&self) -> Option<&Behaviour> {
        match self {
            Self::Ends(behaviour) | Self::EndsWith(behaviour) => Some(behaviour),
            _ => None,
        }
    }

    pub fn needs_run(&self) -> bool {
        !matches!(self, Self::Rejected | Self::Accepted)
    }
}

/// What an implementation did with a program that it got wrong.
#[derive(Clone)]
pub struct Fault {
    pub symptom: Symptom,
    /// What the program printed, if it ran.
    pub stdout: Option<String>,
    /// How it ended, in words: `exits with 3`.
    pub ending: String,
    /// The command's.
    pub stderr: String,
    /// The program that a translator made, and its language. `stdout` and `ending` are then about that program.
    pub translation: Option<(String, &'static Language)>,
}

/// The broad way in which an implementation went wrong. Shrinking keeps to it, so that a wrong result does not turn
/// into the report of some other crash, nor into a wait for the time-out.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Symptom {
    /// An invalid program was let through.
    Accepted,
    /// The compiler failed on a valid program, or crashed on any.
    Compiler(ProcessEnd),
    /// The compiler succeeded, but left nothing that could be started.
    NothingToRun,
    /// It ended as some program could, but not as this one does.
    WrongResult,
    /// The run ended as no program does.
    Process(ProcessEnd),
    /// The translation is no program of its language.
    Rejected,
    /// The translation gives the right result, but breaks the calling convention.
    Convention,
    /// The translation gives the right result here, but vapor.jar would not run it.
    RefusedByJar,
}

impl Fault {
    pub fn stage(&self) -> &'static str {
        match self.symptom {
            Symptom::Accepted if self.stdout.is_some() => "run",
            Symptom::Accepted | Symptom::Compiler(_) | Symptom::NothingToRun | Symptom::Rejected => "compile",
            _ => "run",
        }
    }

    /// What it did, in a few words.
    pub fn summary(&self) -> &str {
        if self.symptom == Symptom::WrongResult { "gives a wrong result" } else { &self.ending }
    }

    /// The heading under which a summary counts it.
    pub fn kind(&self, expected: &Expected) -> &'static str {
        let raises = expected.behaviour().is_some_and(|it| it.error.is_some());
        match self.symptom {
            Symptom::Accepted => "invalid program accepted",
            Symptom::Compiler(end) if end.is_refusal() => "valid program rejected",
            Symptom::Compiler(ProcessEnd::TimedOut(_)) => "compiler timed out",
            Symptom::Compiler(_) => "compiler crashed",
            Symptom::NothingToRun => "nothing to run",
            Symptom::Process(ProcessEnd::TimedOut(_)) => "run timed out",
            Symptom::Process(ProcessEnd::By(Status::Signal(_))) if !raises => "run crashed",
            Symptom::WrongResult | Symptom::Process(_) if raises => "wrong or missing exception",
            Symptom::WrongResult | Symptom::Process(_) => "wrong result",
            Symptom::Rejected => "translation rejected",
            Symptom::Convention => "calling convention broken",
            Symptom::RefusedByJar => "translation refused by vapor.jar",
        }
    }

    /// The first lines of the command's stderr, indented.
    pub fn stderr_start(&self) -> String {
        let more = self.stderr.lines().nth(MAX_STDERR_LINES).map(|_| "…");
        let lines = self.stderr.lines().take(MAX_STDERR_LINES).chain(more);
        lines.map(|line| format!("  {}\n", clipped(line, 200))).collect()
    }
}
