//! Takes a file to the AST. The static rules are those of `vapor_common`.

use super::ast::{Function, Program};
use super::syntax;
use crate::lang::vapor_common::ast::instr::{Constants, InitialWords};
use crate::lang::vapor_common::ast::{Dialect, Standard, Word};
use crate::lang::vapor_common::check::link;
use crate::source::{Rejection, SourceFile};

pub fn load(file: &SourceFile, standard: Standard) -> Result<Program, Rejection> {
    let linked = link(file, &syntax::parse(file)?, Dialect::Vapor, standard)?;
    let mut instrs = Vec::with_capacity(linked.statements.len());
    let mut functions = Vec::new();
    for function in &linked.functions {
        let mut constants = Constants::after(function.variables.len());
        for pc in function.statements.clone() {
            instrs.push(constants.lower(&linked, linked.statement(pc)));
        }
        let variables = function.variables.values().copied().map(Word::of);
        let variables = InitialWords::new(variables.chain(constants.into_words()).collect());
        functions.push(Function { body: function.statements.start, parameters: function.parameters, variables });
    }
    Ok(Program { linked, instrs, functions })
}
