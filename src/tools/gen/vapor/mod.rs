//! Random Vapor and Vapor-M programs that vapor.jar runs too, and the ways to make one smaller.
//!
//! `write` makes Vapor, and `allocate` translates that into Vapor-M.

mod allocate;
mod clean;
mod portable;
mod print;
mod shrink;
#[cfg(test)]
pub mod strict;
mod write;

use super::edit::Edit;
use super::generator::{Draft, ExpectedExit, ExpectedStderr, Generator, Status};
use super::random::Random;
use crate::lang::vapor_common::syntax::{Declaration, Dialect};
use crate::lang::{vapor, vaporm};
use crate::machine::ErrorKind;
use crate::source::Sources;

/// What vapor.jar writes on stderr before the message of an `Error`.
const JAR_HEADING: &str = "--- Error (Explicit) ---\n";

pub struct VaporGenerator(Dialect);

pub static VAPOR: VaporGenerator = VaporGenerator(Dialect::Vapor);
pub static VAPOR_M: VaporGenerator = VaporGenerator(Dialect::VaporM);

impl Generator for VaporGenerator {
    fn name(&self) -> &'static str {
        self.0.pick(&vapor::LANGUAGE, &vaporm::LANGUAGE).name
    }

    fn extension(&self) -> &'static str {
        self.0.pick(&vapor::LANGUAGE, &vaporm::LANGUAGE).extensions[0]
    }

    fn draft(&self, random: &mut Random, size: usize) -> Draft {
        let mut draft = write::program(random, size);
        if self.0 == Dialect::VaporM {
            draft.text = VAPOR.parsed(&draft.text, |program| allocate::translate(&program, &draft)).unwrap_or_default();
        }
        draft
    }

    fn reformat(&self, text: &str) -> Option<String> {
        self.parsed(text, |program| print::program(&program, self.0))
    }

    fn clean(&self, text: &str) -> Option<String> {
        self.parsed(text, |program| print::program(&clean::clean(program, self.0), self.0))
    }

    fn is_portable(&self, text: &str) -> bool {
        self.0 == Dialect::Vapor || self.parsed(text, |program| portable::is_portable(&program, text)) == Some(true)
    }

    fn error_kinds(&self) -> &'static [ErrorKind] {
        &[ErrorKind::VaporError]
    }

    fn expected_exits(&self, _kind: ErrorKind, stdout: &str) -> Vec<ExpectedExit> {
        let last_line = stdout[..stdout.len().saturating_sub(1)].rfind('\n').map_or(0, |at| at + 1);
        let (before, message) = stdout.split_at(last_line);
        let exit = |stdout, code, stderr| ExpectedExit { stdout, status: Status::Exit(code), stderr };
        vec![
            // As semrun shows it.
            exit(stdout.to_owned(), 1, ExpectedStderr::Anything),
            // As a MIPS program does.
            exit(stdout.to_owned(), 0, ExpectedStderr::Anything),
            // As vapor.jar does.
            exit(before.to_owned(), 0, ExpectedStderr::With(format!("{JAR_HEADING}{message}"))),
            // As the course's grader sees that, with stderr joined to stdout.
            exit(format!("{before}{JAR_HEADING}{message}"), 0, ExpectedStderr::Anything),
        ]
    }

    fn edits(&self, text: &str, pass: usize) -> Option<Vec<Edit>> {
        let pass = self.0.pick(shrink::VAPOR_PASSES, shrink::VAPOR_M_PASSES).get(pass)?;
        self.parsed(text, |declarations| pass(&shrink::Program { declarations: &declarations, text, dialect: self.0 }))
    }

    fn weight(&self, text: &str) -> Option<usize> {
        self.parsed(text, |program| shrink::weight(&program))
    }
}

impl VaporGenerator {
    fn parsed<T>(&self, text: &str, then: impl FnOnce(Vec<Declaration<'_>>) -> T) -> Option<T> {
        let mut sources = Sources::sealed();
        let file = sources.add_text("", text);
        let parsed = if self.0 == Dialect::Vapor { vapor::syntax::parse(file) } else { vaporm::syntax::parse(file) };
        Some(then(parsed.ok()?.declarations))
    }
}
