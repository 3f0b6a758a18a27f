//! Vapor: section 3 of the paper.

mod ast;
mod check;
mod rules;
mod state;
mod step;
pub mod syntax;
mod view;

pub use ast::Program;
pub use check::load;
use rules::{RULES, Rule};
pub use state::State;

use super::rule_file::Base;
use super::vapor_common::ast::Standard;
use super::vapor_common::{Vapor, formal};
use crate::machine::{self, Code, Language, Limits, Run, Running, Switches, Tree};
use crate::source::Diagnostic;

pub static LANGUAGE: Language = Language {
    name: "vapor",
    title: "Vapor",
    aliases: &[],
    extensions: &["vapor"],
    grammar: &[],
    rules: RULES,
    has_congruence_rules: false,
    joins_files: false,
    starts_from_states: false,
    fragment: None,
    load: |sources, request| Ok(Box::new(load(&sources.files()[0], standard(request.options))?)),
};

pub static BASE: Base = Base {
    language: &LANGUAGE,
    text: include_str!("../../../rules/vapor.rules"),
    compute: |_, _, _| Ok(None),
    ending: formal::ending,
    runs_extensions: false,
    respell: formal::respell,
};

pub fn standard(options: &machine::Options) -> Standard {
    Standard::Paper(Switches::new(RULES, options))
}

impl machine::Program for Program {
    fn start(&self, limits: &Limits) -> Box<dyn Run<'_> + '_> {
        Box::new(Running::new(Vapor::new(State::new(self, limits), None::<()>), RULES))
    }

    fn warnings(&self) -> &[Diagnostic] {
        &self.linked.warnings
    }

    fn code(&self) -> Code {
        let jumps = vec![Rule::R12.into(), Rule::IfTrue.into()];
        let goes_on = vec![Rule::R13.into(), Rule::If0Address.into(), Rule::IfFalse.into()];
        super::vapor_common::code(&self.linked, [jumps, goes_on])
    }

    fn given(&self) -> Option<Tree<'_>> {
        Some(formal::labels(&self.linked))
    }
}
