//! Random Vapor programs that vapor.jar runs too, and the ways to make one smaller.

mod print;
mod shrink;
mod write;

use crate::lang::vapor;
use crate::lang::vapor_common::syntax::Declaration;
use crate::machine::ErrorKind;
use crate::source::Sources;
use crate::tools::r#gen::edit::Edit;
use crate::tools::r#gen::generator::{Draft, ExpectedExit, ExpectedStderr, Generator, Status};
use crate::tools::r#gen::random::Random;

/// What vapor.jar writes on stderr before the message of an `Error`.
const JAR_HEADING: &str = "--- Error (Explicit) ---\n";

pub struct VaporGenerator;

impl Generator for VaporGenerator {
    fn name(&self) -> &'static str {
        vapor::LANGUAGE.name
    }

    fn draft(&self, random: &mut Random, size: usize) -> Draft {
        write::program(random, size)
    }

    fn reformat(&self, text: &str) -> Option<String> {
        parsed(text, print::program)
    }

    fn error_kinds(&self) -> &'static [ErrorKind] {
        &[ErrorKind::VaporError]
    }

    /// As semrun shows it; as vapor.jar does; and as the course's grader sees that, with stderr joined to stdout.
    fn expected_exits(&self, _kind: ErrorKind, stdout: &str) -> Vec<ExpectedExit> {
        let (before, message) =
            stdout.split_at(stdout[..stdout.len().saturating_sub(1)].rfind('\n').map_or(0, |at| at + 1));
        let exit = |stdout, code, stderr| ExpectedExit { stdout, status: Status::Exit(code), stderr };
        vec![
            exit(stdout.to_owned(), 1, ExpectedStderr::Anything),
            exit(before.to_owned(), 0, ExpectedStderr::With(format!("{JAR_HEADING}{message}"))),
            exit(format!("{before}{JAR_HEADING}{message}"), 0, ExpectedStderr::Anything),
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
    let parsed = vapor::syntax::parse(sources.add_text("", text)).ok()?;
    Some(then(&parsed.declarations))
}
