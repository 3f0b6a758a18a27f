//! Vapor-M: section 4 of the paper.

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
pub use state::{Cell, State, Transfer};
pub use threaded::Threaded;
use view::conventions::Conventions;

use super::vapor_common::ast::Standard;
use super::vapor_common::check::note_unrunnable;
use super::vapor_common::impl_machine;
use crate::machine::{self, Language, Limits, Options, Run};
use crate::source::Diagnostic;

pub static LANGUAGE: Language = Language {
    name: "vapor-m",
    title: "Vapor-M",
    aliases: &["vaporm"],
    extensions: &["vaporm"],
    rules: RULES,
    has_congruence_rules: false,
    joins_files: false,
    starts_from_states: false,
    load: |sources, request| {
        let mut program = load(&sources.files()[0], standard(request.options))?;
        program.linked.warnings.extend(note_unrunnable(request.options, RULES, STORE));
        Ok(Box::new(Loaded { program, checks_conventions: request.options.conventions }))
    },
};

/// The one repaired rule that can run as printed.
static STORE: &machine::Rule = &RULES[Rule::R33 as usize];

pub fn standard(options: &Options) -> Standard {
    Standard::of(options, STORE)
}

struct Loaded {
    program: Program,
    checks_conventions: bool,
}

impl machine::Program for Loaded {
    fn start(&self, limits: &Limits) -> Box<dyn Run<'_> + '_> {
        let state = State::new(&self.program, limits);
        if self.checks_conventions {
            machine::start_watched(state, RULES, Conventions::default())
        } else {
            machine::start_watched(state, RULES, Threaded::new(&self.program))
        }
    }

    fn warnings(&self) -> &[Diagnostic] {
        &self.program.linked.warnings
    }
}

impl_machine!(call: Rule::R39, join: Rule::R44);
