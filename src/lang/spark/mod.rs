//! Spark: closures, `match` and `try`, by small steps over ⟨ρ, σ, μ, S⟩.

mod ast;
mod build;
mod code;
mod context;
mod equality;
mod lexer;
mod lower;
mod machine;
#[cfg(test)]
mod naive;
mod parse;
mod printing;
mod rules;
mod state;
mod step;
mod store;
mod table;
mod value;
mod view;

use crate::machine::{Language, Limits, Run};

pub static LANGUAGE: Language = Language {
    name: "spark",
    title: "Spark",
    aliases: &["closure"],
    extensions: &["spark"],
    rules: rules::RULES,
    has_congruence_rules: true,
    joins_files: false,
    load: |sources, request| Ok(Box::new(lower::lower(parse::parse(&sources.files()[0])?, request.options)?)),
};

impl crate::machine::Program for code::Program {
    fn start(&self, limits: &Limits) -> Box<dyn Run<'_> + '_> {
        crate::machine::start(state::State::new(self, limits), rules::RULES)
    }
}
