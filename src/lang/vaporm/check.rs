//! Takes a file to the AST. The static rules are those of `vapor_common`.

use super::ast::{Function, Program};
use super::syntax;
use crate::lang::vapor_common::ast::instr::Constants;
use crate::lang::vapor_common::ast::{Dialect, REGISTERS, Region, Standard, Word};
use crate::lang::vapor_common::check::link;
use crate::source::{Rejection, SourceFile};

pub fn load(file: &SourceFile, standard: Standard) -> Result<Program, Rejection> {
    let linked = link(file, &syntax::parse(file)?, Dialect::VaporM, standard)?;
    let mut functions = Vec::new();
    for function in &linked.functions {
        let [c1, c2, c3] = Region::ALL.map(|region| function.size(region));
        functions.push(Function { body: function.statements.start, c1, c2, c3 });
    }
    let mut constants = Constants::after(REGISTERS.len());
    let instrs = linked.statements.iter().map(|each| constants.lower(&linked, each)).collect();
    let r = REGISTERS.iter().map(|_| Word::UNWRITTEN).chain(constants.into_words()).collect();
    Ok(Program { linked, instrs, functions, r })
}
