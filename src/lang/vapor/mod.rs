//! Vapor: section 3 of the paper.

mod ast;
mod check;
mod rules;
mod state;
mod step;
pub mod syntax;
mod threaded;
mod view;

pub use ast::Program;
pub use check::load;
use rules::{RULES, Rule};
pub use state::State;
pub use threaded::Threaded;

use super::vapor_common::ast::Standard;
use super::vapor_common::check::note_unrunnable;
use super::vapor_common::impl_machine;
use crate::machine::{self, Language, Limits, Options, Run};
use crate::source::Diagnostic;

pub static LANGUAGE: Language = Language {
    name: "vapor",
    title: "Vapor",
    aliases: &[],
    extensions: &["vapor"],
    rules: RULES,
    has_congruence_rules: false,
    joins_files: false,
    starts_from_states: false,
    load: |sources, request| {
        let mut program = load(&sources.files()[0], standard(request.options))?;
        program.linked.warnings.extend(note_unrunnable(request.options, RULES, STORE));
        Ok(Box::new(program))
    },
};

/// The one repaired rule that can run as printed.
static STORE: &machine::Rule = &RULES[Rule::R11 as usize];

pub fn standard(options: &Options) -> Standard {
    Standard::of(options, STORE)
}

impl machine::Program for Program {
    fn start(&self, limits: &Limits) -> Box<dyn Run<'_> + '_> {
        machine::start_watched(State::new(self, limits), RULES, Threaded::new(self))
    }

    fn warnings(&self) -> &[Diagnostic] {
        &self.linked.warnings
    }
}

impl_machine!(call: Rule::R14, join: Rule::R19);
