//! Takes a file to the AST. The static rules are those of `vapor_common`.

use super::ast::{Function, Instr, Program};
use super::syntax;
use crate::lang::vapor_common::ast::operand::{Binary, Callee, Constants};
use crate::lang::vapor_common::ast::{Action, Dialect, Linked, Operator, REGISTERS, Region, Standard, Statement, Word};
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
    let instrs = linked.statements.iter().map(|each| instr(&linked, each, &mut constants)).collect();
    let r = REGISTERS.iter().map(|_| Word::UNWRITTEN).chain(constants.into_words()).collect();
    Ok(Program { linked, instrs, functions, r })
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
        Action::LoadSlot(Region::In, c) => Instr::LoadIn { id, c },
        Action::LoadSlot(Region::Out, c) => Instr::LoadOut { id, c },
        Action::LoadSlot(Region::Local, c) => Instr::LoadLocal { id, c },
        Action::Store(c) => Instr::Store { base: o, c, o: o2 },
        Action::StoreSlot(Region::In, c) => Instr::StoreIn { c, o },
        Action::StoreSlot(Region::Out, c) => Instr::StoreOut { c, o },
        Action::StoreSlot(Region::Local, c) => Instr::StoreLocal { c, o },
        Action::Branch { if_zero: true, to } => Instr::If0 { o, l: to },
        Action::Branch { if_zero: false, to } => Instr::If { o, l: to },
        Action::Goto(l) => Instr::Goto { l },
        Action::GotoComputed => Instr::GotoComputed { o },
        Action::Call => Instr::Call {
            o: Callee::of(program.operands(statement)[0], o),
            has_arguments: statement.operands.len() > 1,
        },
        Action::Return => Instr::Ret,
        Action::Allocate => Instr::HeapAllocZ { id, o },
        Action::Print => Instr::PrintIntS { id, o },
        Action::Error => Instr::Error { s: o },
        Action::DebugPrint => Instr::DebugPrint { id },
    }
}
