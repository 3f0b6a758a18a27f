//! Vapor: section 3 of the paper.

mod ast;
mod relay;
mod rules;
mod show;
mod step;

pub use step::State;

use super::vapor_common::{Dialect, Linked, Standard, link, syntax};
use crate::machine::{self, Language, Limits, Request, Run};
use crate::source::{Diagnostic, Rejection, SourceFile, Sources};

lalrpop_util::lalrpop_mod!(pub grammar, "/vapor.rs");

pub static LANGUAGE: Language = Language {
    name: "vapor",
    title: "Vapor",
    aliases: &[],
    extensions: &["vapor"],
    rules: rules::RULES,
    has_congruence_rules: false,
    joins_files: false,
    load: |sources: &mut Sources, request: &Request<'_>| {
        Ok(Box::new(Program::load(&sources.files()[0], Standard::of(request.options))?))
    },
};

pub struct Program {
    pub linked: Linked,
    code: ast::Code,
}

impl Program {
    pub fn load(file: &SourceFile, standard: Standard) -> Result<Self, Rejection> {
        let parsed = syntax::parse(file, |tokens| grammar::ProgramParser::new().parse(tokens))?;
        let linked = link::link(file, &parsed, Dialect::Vapor, standard)?;
        Ok(Self { code: ast::lower(&linked), linked })
    }
}

impl crate::machine::Program for Program {
    fn start(&self, limits: &Limits) -> Box<dyn Run<'_> + '_> {
        machine::start(State::new(self, limits), rules::RULES)
    }

    fn warnings(&self) -> &[Diagnostic] {
        &self.linked.warnings
    }
}
