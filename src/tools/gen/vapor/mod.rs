//! Random Vapor programs that vapor.jar runs too, and the ways to make one smaller.

mod print;
mod shrink;
mod write;

use crate::lang::vapor::grammar::ProgramParser;
use crate::lang::vapor_common::syntax::{self, Declaration};
use crate::machine::ErrorKind;
use crate::source::Sources;
use crate::tools::r#gen::{Draft, Edit, Generator, Random, Sign, Status, Stderr};

/// What vapor.jar writes on stderr before the message of an `Error`.
const JAR_HEADING: &str = "--- Error (Explicit) ---\n";

pub struct Vapor;

impl Generator for Vapor {
    fn name(&self) -> &'static str {
        crate::lang::vapor::LANGUAGE.name
    }

    fn draft(&self, random: &mut Random, size: usize) -> Draft {
        write::program(random, size)
    }

    fn tidy(&self, text: &str) -> Option<String> {
        parsed(text, print::program)
    }

    fn error_kinds(&self) -> &'static [ErrorKind] {
        &[ErrorKind::VaporError]
    }

    /// As semrun shows it; as vapor.jar does; and as the course's grader sees that, with stderr joined to stdout.
    fn signs_of(&self, _kind: ErrorKind, stdout: &str) -> Vec<Sign> {
        let (before, message) =
            stdout.split_at(stdout[..stdout.len().saturating_sub(1)].rfind('\n').map_or(0, |at| at + 1));
        let sign = |stdout, exit, stderr| Sign { stdout, status: Status::Exit(exit), stderr };
        vec![
            sign(stdout.to_owned(), 1, Stderr::Anything),
            sign(before.to_owned(), 0, Stderr::With(format!("{JAR_HEADING}{message}"))),
            sign(format!("{before}{JAR_HEADING}{message}"), 0, Stderr::Anything),
        ]
    }

    fn edits(&self, text: &str, pass: usize) -> Option<Vec<Edit>> {
        let pass = shrink::PASSES.get(pass)?;
        parsed(text, |declarations| pass(declarations, text))
    }

    fn weight(&self, text: &str) -> Option<usize> {
        parsed(text, shrink::weight)
    }
}

fn parsed<T>(text: &str, then: impl FnOnce(&[Declaration<'_>]) -> T) -> Option<T> {
    let mut sources = Sources::sealed();
    let parsed = syntax::parse(sources.add_text("", text), |tokens| ProgramParser::new().parse(tokens)).ok()?;
    Some(then(&parsed.declarations))
}
