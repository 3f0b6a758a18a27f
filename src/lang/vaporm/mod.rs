//! Vapor-M: section 4 of the paper.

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
pub use state::{Cell, State, Transfer};
use view::conventions::Conventions;

use super::rule_file::Base;
use super::vapor_common::ast::Standard;
use super::vapor_common::{Vapor, formal};
use crate::machine::{self, Code, Language, Limits, Run, Running, Switches, Tree};
use crate::source::Diagnostic;

pub static LANGUAGE: Language = Language {
    name: "vapor-m",
    title: "Vapor-M",
    aliases: &["vaporm"],
    extensions: &["vaporm"],
    grammar: &[],
    rules: RULES,
    has_congruence_rules: false,
    joins_files: false,
    starts_from_states: false,
    fragment: None,
    load: |sources, request| {
        let program = load(&sources.files()[0], standard(request.options))?;
        Ok(Box::new(Loaded { program, options: request.options.own() }))
    },
};

pub static BASE: Base = Base {
    language: &LANGUAGE,
    text: include_str!("../../../rules/vapor-m.rules"),
    compute: |_, _, _| Ok(None),
    ending: formal::ending,
    runs_extensions: false,
    respell: formal::respell,
};

pub fn standard(options: &machine::Options) -> Standard {
    Standard::Paper(Switches::new(RULES, options))
}

/// Vapor-M's own options.
#[derive(Clone, Copy, Debug, Default)]
pub struct Options {
    /// Report each breach of the calling convention.
    pub conventions: bool,
}

struct Loaded {
    program: Program,
    options: Options,
}

impl machine::Program for Loaded {
    fn start(&self, limits: &Limits) -> Box<dyn Run<'_> + '_> {
        let conventions = self.options.conventions.then(Conventions::default);
        Box::new(Running::new(Vapor::new(State::new(&self.program, limits), conventions), RULES))
    }

    fn warnings(&self) -> &[Diagnostic] {
        &self.program.linked.warnings
    }

    fn code(&self) -> Code {
        let jumps = vec![Rule::R37.into(), Rule::IfTrue.into()];
        let goes_on = vec![Rule::R38.into(), Rule::If0Address.into(), Rule::IfFalse.into()];
        super::vapor_common::code(&self.program.linked, [jumps, goes_on])
    }

    fn given(&self) -> Option<Tree<'_>> {
        Some(formal::labels(&self.program.linked))
    }
}
