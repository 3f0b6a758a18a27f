//! What a language gives to `semrun gen` and `semrun hunt`.

use super::behaviour::Behaviour;
use super::edit::Edit;
use super::random::Random;
use crate::machine::ErrorKind;

/// Writes and simplifies the programs of one language, or of one level of it.
pub trait Generator: Sync {
    /// Its name for `--lang`.
    fn name(&self) -> &'static str;

    fn extension(&self) -> &'static str {
        self.name()
    }

    /// A valid program of about `size` statements that ends.
    fn draft(&self, random: &mut Random, size: usize) -> Draft;

    /// The static rules that it can break, by name.
    fn static_rules(&self) -> Vec<&'static str> {
        Vec::new()
    }

    /// Changes a valid program so that it may break `rule`, and no other.
    fn break_rule(&self, _rule: &str, _text: &str, _random: &mut Random) -> Option<String> {
        None
    }

    /// Parses a program and prints it again, in the usual layout and without comments.
    fn reformat(&self, text: &str) -> Option<String>;

    /// Like `reformat`, but it also removes code that cannot run, and assigns each variable before its first use.
    fn clean(&self, text: &str) -> Option<String> {
        self.reformat(text)
    }

    /// Whether a program that ends relies only on what every implementation must provide.
    fn is_portable(&self, _text: &str) -> bool {
        true
    }

    /// A comment line.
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
    fn expected_exits(&self, kind: ErrorKind, stdout: &str) -> Vec<ExpectedExit>;

    /// An error as the language's document writes it.
    fn error_name(&self, kind: ErrorKind) -> String {
        kind.name().to_owned()
    }

    /// One kind of change that may simplify a program, the kind that removes most in pass 0, and `None` past the last.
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

/// One way in which a process may show a result.
#[derive(Clone, Debug)]
pub struct ExpectedExit {
    pub stdout: String,
    pub status: Status,
    pub stderr: ExpectedStderr,
}

#[derive(Clone, Debug)]
pub enum ExpectedStderr {
    Anything,
    Empty,
    With(String),
}

impl ExpectedStderr {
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
