//! Random programs with their expected results. A language gives a [`Generator`]; nothing here knows one.

mod behaviour;
mod c0;
mod edit;
mod random;
#[cfg(test)]
mod tests;
mod vapor;

use std::fmt;

pub use behaviour::{Behaviour, Unfit, observe, watch};
pub use edit::{Edit, chunks};
pub use random::Random;

use crate::machine::{ErrorKind, Limits};

/// What `semrun gen` and `semrun hunt` can write.
pub static GENERATORS: &[&dyn Generator] = &[&c0::L1, &c0::L2, &c0::L3, &c0::L4, &vapor::Vapor];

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
    fn error_kinds(&self) -> &'static [ErrorKind];

    /// The ways in which an implementation may show that a program ended in the error `kind`, after `stdout`.
    fn signs_of(&self, kind: ErrorKind, stdout: &str) -> Vec<Sign>;

    /// An error as the language's document writes it.
    fn error_name(&self, kind: ErrorKind) -> String {
        kind.name().to_owned()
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
    /// Whether it uses something that is valid, but that many students' compilers are never asked to handle.
    pub is_unusual: bool,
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

/// All that decides which program is generated. It is shown as the command that prints that program.
#[derive(Clone, Copy)]
pub struct Recipe<'g> {
    pub generator: &'g dyn Generator,
    pub seed: u64,
    pub size: u32,
    /// Whether unusual drafts are dropped.
    pub is_plain: bool,
}

impl Recipe<'_> {
    /// The error is a fault of the generator, or Ctrl-C.
    pub fn generate(self) -> Result<Generated, Unfit> {
        let Self { generator, seed, size, is_plain } = self;
        // Far more than any draft takes: this only turns a generator's endless loop into an error.
        let limits = Limits { max_steps: Some(1_000_000 * u64::from(size.max(100))), ..Limits::default() };
        let mut random = Random::new(seed);
        loop {
            let Draft { text, may_fail, is_unusual } = generator.draft(&mut random, size as usize);
            let text = generator.comment(&self.to_string()) + &generator.tidy(&text).unwrap_or(text);
            let behaviour = observe(generator, &text, limits)?;
            if (may_fail || behaviour.error.is_none()) && !(is_plain && is_unusual) {
                let test = generator.with_expectation(&text, &behaviour);
                return Ok(Generated { has_expectation: test.is_some(), text: test.unwrap_or(text), behaviour });
            }
        }
    }
}

impl fmt::Display for Recipe<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "semrun gen --lang {} --seed {}", self.generator.name(), self.seed)?;
        if self.size != USUAL_SIZE {
            write!(f, " --size {}", self.size)?;
        }
        f.write_str(if self.is_plain { " --plain" } else { "" })
    }
}

#[cfg(test)]
impl<'g> Recipe<'g> {
    pub fn usual(generator: &'g dyn Generator, seed: u64) -> Self {
        Self { generator, seed, size: USUAL_SIZE, is_plain: false }
    }

    pub fn program(self) -> Generated {
        self.generate().unwrap_or_else(|unfit| panic!("{self}: {unfit}"))
    }
}
