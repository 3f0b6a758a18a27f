//! Tests another implementation against the semantics, and shrinks a program on which the two differ.

#[cfg(test)]
mod c0_tests;
mod command;
mod describe;
mod process;
mod shrink;
mod verdict;

use std::io;

pub use command::{Command, why_not_run};
pub use describe::{annotated, results, stderr_start};
pub use shrink::shrink;
pub use verdict::{ProcessEnd, ProcessOutput};

use crate::tools::r#gen::{Behaviour, Generator};

/// The implementation that is tested.
pub trait Implementation {
    /// Runs a program that should print `expected_bytes`. Ctrl-C is the error `Interrupted`.
    fn run(&mut self, text: &str, expected_bytes: usize) -> io::Result<ProcessOutput>;
}

/// A program on which the implementation and the semantics disagree.
#[derive(Clone, Debug)]
pub struct Difference {
    pub text: String,
    pub expected: Behaviour,
    pub seen: ProcessOutput,
}

/// Runs one program on the implementation.
pub fn compare(
    generator: &dyn Generator,
    implementation: &mut dyn Implementation,
    text: String,
    expected: Behaviour,
) -> io::Result<Option<Difference>> {
    let seen = implementation.run(&text, expected.stdout.len())?;
    Ok((!verdict::agrees(generator, &expected, &seen)).then_some(Difference { text, expected, seen }))
}
