//! What is tested, and a program that it gets wrong.

use std::io;
use std::path::{Path, PathBuf};

use crate::tools::compiler::{Compiler, Expected, Fault, Submission};
use crate::tools::r#gen::{Behaviour, Generator};

/// The implementation that is tested.
pub trait Implementation {
    /// Gives it one program, and says what it got wrong, if anything. Ctrl-C is the error `Interrupted`.
    fn test(&self, generator: &dyn Generator, program: &Program) -> io::Result<Option<Fault>>;
}

impl Implementation for Compiler {
    fn test(&self, generator: &dyn Generator, program: &Program) -> io::Result<Option<Fault>> {
        let (extension, text, header) = (generator.extension(), program.text.as_bytes(), program.header());
        let expected = Expected::of(&program.expected);
        let submission = Submission { extension, text, header, ..Submission::default() };
        self.attempt(&submission, &[&expected])?.judge(Some(generator), &expected)
    }
}

#[derive(Clone, Debug)]
pub struct Program {
    pub text: String,
    /// Its own header, if it has one.
    pub header: Option<PathBuf>,
    pub expected: Behaviour,
}

impl Program {
    pub fn header(&self) -> Option<&Path> {
        self.header.as_deref()
    }
}

/// A program on which the implementation and the semantics disagree.
pub struct Difference {
    pub program: Program,
    pub fault: Fault,
}
