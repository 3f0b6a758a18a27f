//! Vapor-M: section 4 of the paper.

mod ast;
mod cell;
mod conventions;
mod relay;
mod rules;
mod show;
mod step;

pub use cell::{Cell, Transfer};
use conventions::Conventions;
pub use step::State;

use super::vapor_common::{Dialect, Linked, Standard, link, syntax};
use crate::machine::{self, Language, Limits, Request, Run};
use crate::source::{Diagnostic, Rejection, SourceFile, Sources};

lalrpop_util::lalrpop_mod!(grammar, "/vaporm.rs");

pub static LANGUAGE: Language = Language {
    name: "vapor-m",
    title: "Vapor-M",
    aliases: &["vaporm"],
    extensions: &["vaporm"],
    rules: rules::RULES,
    has_congruence_rules: false,
    joins_files: false,
    load: |sources: &mut Sources, request: &Request<'_>| {
        let program = Program::load(&sources.files()[0], Standard::of(request.options))?;
        Ok(Box::new(Program { checks_conventions: request.options.conventions, ..program }))
    },
};

pub struct Program {
    pub linked: Linked,
    code: ast::Code,
    checks_conventions: bool,
}

impl Program {
    pub fn load(file: &SourceFile, standard: Standard) -> Result<Self, Rejection> {
        let parsed = syntax::parse(file, |tokens| grammar::ProgramParser::new().parse(tokens))?;
        let linked = link::link(file, &parsed, Dialect::VaporM, standard)?;
        Ok(Self { code: ast::lower(&linked), linked, checks_conventions: false })
    }
}

impl crate::machine::Program for Program {
    fn start(&self, limits: &Limits) -> Box<dyn Run<'_> + '_> {
        match self.checks_conventions {
            true => machine::start_watched(State::new(self, limits), rules::RULES, Conventions::default()),
            false => machine::start(State::new(self, limits), rules::RULES),
        }
    }

    fn warnings(&self) -> &[Diagnostic] {
        &self.linked.warnings
    }
}
