//! Vapor's abstract syntax (section 3.1), with names as indices. A label is the index of its block's first instruction.

use crate::lang::vapor_common::Linked;
use crate::lang::vapor_common::program::{Action, Binary, Operand, Operator, Statement};
use crate::lang::vapor_common::value::Value;

pub struct Code {
    pub instrs: Vec<Instr>,
    pub functions: Vec<Function>,
}

pub struct Function {
    /// b₁.
    pub body: u32,
    /// f.
    pub parameters: usize,
    /// initmap(a): the variables that are not parameters, and one more for results that are dropped.
    pub locals: Box<[Value]>,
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
    Call { id: u32, o: Operand, arguments: Box<[Operand]> },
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
    let functions = program.functions.iter().map(|function| Function {
        body: function.statements.start,
        parameters: function.parameters,
        locals: function.variables.values().copied().skip(function.parameters).chain([Value::Unwritten]).collect(),
    });
    Code {
        instrs: program.statements.iter().map(|each| instr(program, each)).collect(),
        functions: functions.collect(),
    }
}

fn instr(program: &Linked, statement: &Statement) -> Instr {
    let (id, o, o2) =
        (program.target_or_scratch(statement), program.operand(statement, 0), program.operand(statement, 1));
    let binary = Binary { id, o1: o, o2 };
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
        Action::Call => Instr::Call { id, o, arguments: program.operands(statement)[1..].into() },
        Action::Return => Instr::Ret { o: program.operands(statement).first().copied() },
        Action::Allocate => Instr::HeapAllocZ { id, o },
        Action::Print => Instr::PrintIntS { id, o },
        Action::Error => Instr::Error { s: o },
        Action::DebugPrint => Instr::DebugPrint { id },
        Action::LoadSlot(..) | Action::StoreSlot(..) => unreachable!("Vapor's grammar has no stack slots"),
    }
}
