//! Vapor's abstract syntax (section 3.1), with names as indices. A label is the index of its block's first instruction.

use super::relay::Leg;
use crate::lang::vapor_common::Linked;
use crate::lang::vapor_common::operand::{Binary, Callee, Constants, Operand};
use crate::lang::vapor_common::program::{Action, Operator, Statement};
use crate::lang::vapor_common::stack::Padded;
use crate::lang::vapor_common::value::Word;

pub struct Code {
    pub legs: Vec<Leg>,
    pub functions: Vec<Function>,
}

pub struct Function {
    /// b₁.
    pub body: u32,
    /// f.
    pub parameters: usize,
    /// Room for the parameters, then initmap(a), with the constants behind it.
    pub variables: Padded<Word>,
}

#[repr(u8)]
pub enum Instr {
    Assign { id: u32, o: Operand },
    Add(Binary),
    Sub(Binary),
    MulS(Binary),
    Eq(Binary),
    LtS(Binary),
    Load { id: u32, base: Operand, c: i32 },
    Store { base: Operand, c: i32, o: Operand },
    If0 { o: Operand, l: u32 },
    Call { id: u32, o: Callee, arguments: Box<[Operand]> },
    HeapAllocZ { id: u32, o: Operand },
    PrintIntS { id: u32, o: Operand },
    Error { s: Operand },
    Goto { l: u32 },
    Ret { o: Option<Operand> },

    // Beyond the paper.
    If { o: Operand, l: u32 },
    Lt(Binary),
    GotoComputed { o: Operand },
    DebugPrint { id: u32 },
}

pub fn lower(program: &Linked) -> Code {
    let mut legs = Vec::with_capacity(program.statements.len());
    let functions = program.functions.iter().map(|function| {
        let mut constants = Constants::behind(function.variables.len());
        legs.extend(
            function.statements.clone().map(|pc| instr(program, program.statement(pc), &mut constants)).map(Leg::new),
        );
        let variables = function.variables.values().copied().map(Word::of);
        let variables = Padded::new(variables.chain(constants.into_words()).collect());
        Function { body: function.statements.start, parameters: function.parameters, variables }
    });
    Code { functions: functions.collect(), legs }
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
