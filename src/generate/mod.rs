//! Random programs with their expected results. A language gives a [`Generator`]; nothing here knows one.

mod behaviour;
mod edit;
mod random;
#[cfg(test)]
mod tests;

pub use behaviour::{Behaviour, Unfit, observe, watch};
pub use edit::{Edit, chunks};
pub use random::Random;

use crate::machine::Limits;

/// About how many statements a program has, unless `--size` says otherwise.
pub const USUAL_SIZE: u32 = 30;

/// What one language, or one level of it, gives to `semrun gen` and `semrun hunt`.
pub trait Generator: Sync {
    /// Its name for `--lang`, which is also the extension of its files.
    fn name(&self) -> &'static str;

    /// A valid program of about `size` statements that ends.
    fn draft(&self, random: &mut Random, size: usize) -> Draft;

    /// Parses a program and prints it again, in the usual layout and without comments.
    fn tidy(&self, text: &str) -> Option<String>;

    /// A line that says nothing to the language.
    fn comment(&self, words: &str) -> String {
        format!("// {words}\n")
    }

    /// The program with a first line that says how it behaves, in a language that has such lines.
    fn with_expectation(&self, _text: &str, _behaviour: &Behaviour) -> Option<String> {
        None
    }

    /// The kinds of error in which its programs can end.
    fn error_kinds(&self) -> &'static [&'static str];

    /// The ways in which an implementation may show that a program ended in the error `kind`, after `stdout`.
    fn signs_of(&self, kind: &str, stdout: &str) -> Vec<Sign>;

    /// An error as the language's document writes it.
    fn error_name(&self, kind: &str) -> String {
        kind.to_owned()
    }

    /// One kind of change that may simplify a program, the boldest kind in pass 0, and `None` past the last.
    /// A change may well break the program: the caller finds that out.
    fn edits(&self, text: &str, pass: usize) -> Option<Vec<Edit>>;

    /// What shrinking lowers, or `None` for text that does not parse.
    fn weight(&self, text: &str) -> Option<usize>;
}

pub struct Draft {
    pub text: String,
    /// Whether it is meant to end in an error. Any other draft that does so is dropped.
    pub may_fail: bool,
}

/// What a process leaves behind that shows a result.
#[derive(Clone, Debug)]
pub struct Sign {
    pub stdout: String,
    pub status: Status,
    pub stderr: Stderr,
}

/// What a sign asks of stderr.
#[derive(Clone, Debug)]
pub enum Stderr {
    Anything,
    Empty,
    With(String),
}

impl Stderr {
    pub fn admits(&self, stderr: &str) -> bool {
        match self {
            Self::Anything => true,
            Self::Empty => stderr.is_empty(),
            Self::With(words) => stderr.contains(words),
        }
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Status {
    Exit(i32),
    Signal(i32),
}

pub struct Generated {
    pub text: String,
    pub behaviour: Behaviour,
    /// Whether the text itself says what to expect. If not, a test needs golden files.
    pub has_expectation: bool,
}

/// The program of a seed. The error is a fault of the generator, or Ctrl-C.
pub fn generate(generator: &dyn Generator, seed: u64, size: u32) -> Result<Generated, Unfit> {
    // Far more than any draft takes: this only turns a generator's endless loop into an error.
    let limits = Limits { max_steps: Some(1_000_000 * u64::from(size.max(100))), ..Limits::default() };
    let mut random = Random::new(seed);
    loop {
        let Draft { text, may_fail } = generator.draft(&mut random, size as usize);
        let text = generator.tidy(&text).unwrap_or(text);
        let behaviour = observe(generator, &text, limits)?;
        if may_fail || behaviour.error.is_none() {
            let text = generator.comment(&recipe(generator, seed, size)) + &text;
            let expecting = generator.with_expectation(&text, &behaviour);
            return Ok(Generated { has_expectation: expecting.is_some(), text: expecting.unwrap_or(text), behaviour });
        }
    }
}

/// The command that prints the program of a seed.
pub fn recipe(generator: &dyn Generator, seed: u64, size: u32) -> String {
    let size = if size == USUAL_SIZE { String::new() } else { format!(" --size {size}") };
    format!("semrun gen --lang {} --seed {seed}{size}", generator.name())
}
