//! What is tested, and the ways in which it can be wrong.

use std::io;

use super::process::ProcessEnd;
use crate::tools::r#gen::Behaviour;

/// The implementation that is tested.
pub trait Implementation {
    /// Gives it one program, and says what it got wrong, if anything. Ctrl-C is the error `Interrupted`.
    fn test(&mut self, text: &str, expected: &Behaviour) -> io::Result<Option<Fault>>;
}

/// What an implementation did with a program that it got wrong.
#[derive(Clone, Debug)]
pub struct Fault {
    pub symptom: Symptom,
    /// What the program printed, if it ran.
    pub stdout: Option<String>,
    /// How it ended, in words: `exits with 3`.
    pub ending: String,
    /// The command's.
    pub stderr: String,
    /// The Vapor-M program that a translator made. `stdout` and `ending` are then about that program.
    pub translation: Option<String>,
}

/// The broad way in which an implementation went wrong. Shrinking keeps to it, so that a wrong result does not turn
/// into the report of some other crash, nor into a wait for the time-out.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Symptom {
    /// It ended as some program could, but not as this one does.
    WrongResult,
    /// The command ended as no program does.
    Process(ProcessEnd),
    /// The translation is no Vapor-M program.
    Rejected,
    /// The translation gives the right result, but breaks the calling convention.
    Convention,
    /// The translation gives the right result here, but vapor.jar would not run it.
    RefusedByJar,
}

/// A program on which the implementation and the semantics disagree.
#[derive(Clone, Debug)]
pub struct Difference {
    pub text: String,
    pub expected: Behaviour,
    pub fault: Fault,
}

impl Difference {
    pub fn find(
        implementation: &mut dyn Implementation,
        text: String,
        expected: Behaviour,
    ) -> io::Result<Option<Self>> {
        Ok(implementation.test(&text, &expected)?.map(|fault| Self { text, expected, fault }))
    }
}
