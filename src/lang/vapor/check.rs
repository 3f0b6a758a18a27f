//! Takes a file to the AST. The static rules are those of `vapor_common`.

use super::ast::{Function, Instr, Program};
use super::syntax;
use crate::lang::vapor_common::ast::operand::{Binary, Callee, Constants, InitialWords};
use crate::lang::vapor_common::ast::{Action, Dialect, Linked, Operator, Standard, Statement, Word};
use crate::lang::vapor_common::check::link;
use crate::source::{Rejection, SourceFile};

pub fn load(file: &SourceFile, standard: Standard) -> Result<Program, Rejection> {
    let linked = link(file, &syntax::parse(file)?, Dialect::Vapor, standard)?;
    let mut instrs = Vec::with_capacity(linked.statements.len());
    let mut functions = Vec::new();
    for function in &linked.functions {
        let mut constants = Constants::after(function.variables.len());
        for pc in function.statements.clone() {
            instrs.push(instr(&linked, linked.statement(pc), &mut constants));
        }
        let variables = function.variables.values().copied().map(Word::of);
        let variables = InitialWords::new(variables.chain(constants.into_words()).collect());
        functions.push(Function { body: function.statements.start, parameters: function.parameters, variables });
    }
    Ok(Program { linked, instrs, functions })
}

fn instr(program: &Linked, statement: &Statement, constants: &mut Constants) -> Instr {
    let binary @ Binary { id, o1: o, o2 } = constants.binary(program, statement);
    match statement.action {
        Action::Copy => Instr::Assign { id, o },
        Action::Operate(Operator::Add) => Instr::Add(binary),
        Action::Operate(Operator::Sub) => Instr::Sub(binary),
        Action::Operate(Operator::MulS) => Instr::MulS(binary),
        Action::Operate(Operator::Eq) => Instr::Eq(binary),
        Action::Operate(Operator::LtS) => Instr::LtS(binary),
        Action::Operate(Operator::Lt) => Instr::Lt(binary),
        Action::Load(c) => Instr::Load { id, base: o, c },
        Action::Store(c) => Instr::Store { base: o, c, o: o2 },
        Action::Branch { if_zero: true, to } => Instr::If0 { o, l: to },
        Action::Branch { if_zero: false, to } => Instr::If { o, l: to },
        Action::Goto(l) => Instr::Goto { l },
        Action::GotoComputed => Instr::GotoComputed { o },
        Action::Call => Instr::Call {
            id,
            o: Callee::of(program.operands(statement)[0], o),
            arguments: program.operands(statement)[1..].iter().map(|&o| constants.operand(o)).collect(),
        },
        Action::Return => Instr::Ret { o: (!statement.operands.is_empty()).then_some(o) },
        Action::Allocate => Instr::HeapAllocZ { id, o },
        Action::Print => Instr::PrintIntS { id, o },
        Action::Error => Instr::Error { s: o },
        Action::DebugPrint => Instr::DebugPrint { id },
        Action::LoadSlot(..) | Action::StoreSlot(..) => unreachable!("Vapor's grammar has no stack slots"),
    }
}
