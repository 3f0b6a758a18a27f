//! Vapor-M's abstract syntax (section 4.1), with names as indices. A label is the index of its block's first instruction.

use super::relay::Leg;
use crate::lang::vapor_common::Linked;
use crate::lang::vapor_common::operand::{Binary, Callee, Constants, Operand};
use crate::lang::vapor_common::program::{Action, Operator, REGISTERS, Region, Statement};
use crate::lang::vapor_common::value::Word;

pub struct Code {
    pub legs: Vec<Leg>,
    pub functions: Vec<Function>,
    /// The first R, with the constants behind it.
    pub r: Vec<Word>,
}

/// `func l [in c₁, out c₂, local c₃] l₁ b₁ …`
#[derive(Clone, Copy)]
pub struct Function {
    /// b₁.
    pub body: u32,
    pub c1: usize,
    pub c2: usize,
    pub c3: usize,
}

#[repr(u8)]
pub enum Instr {
    Assign {
        id: u32,
        o: Operand,
    },
    Add(Binary),
    Sub(Binary),
    MulS(Binary),
    Eq(Binary),
    LtS(Binary),
    Load {
        id: u32,
        base: Operand,
        c: i32,
    },
    LoadIn {
        id: u32,
        c: u32,
    },
    LoadOut {
        id: u32,
        c: u32,
    },
    LoadLocal {
        id: u32,
        c: u32,
    },
    Store {
        base: Operand,
        c: i32,
        o: Operand,
    },
    StoreIn {
        c: u32,
        o: Operand,
    },
    StoreOut {
        c: u32,
        o: Operand,
    },
    StoreLocal {
        c: u32,
        o: Operand,
    },
    If0 {
        o: Operand,
        l: u32,
    },
    /// vapor.jar parses constants as arguments, though no function can take them.
    Call {
        o: Callee,
        has_arguments: bool,
    },
    HeapAllocZ {
        id: u32,
        o: Operand,
    },
    PrintIntS {
        id: u32,
        o: Operand,
    },
    Error {
        s: Operand,
    },
    Goto {
        l: u32,
    },
    Ret,

    // Beyond the paper.
    If {
        o: Operand,
        l: u32,
    },
    Lt(Binary),
    GotoComputed {
        o: Operand,
    },
    DebugPrint {
        id: u32,
    },
}

pub fn lower(program: &Linked) -> Code {
    let functions = program.functions.iter().map(|function| {
        let [c1, c2, c3] = Region::ALL.map(|region| function.size(region));
        Function { body: function.statements.start, c1, c2, c3 }
    });
    let mut constants = Constants::behind(REGISTERS.len());
    let legs = program.statements.iter().map(|each| instr(program, each, &mut constants)).map(Leg::new).collect();
    let r = REGISTERS.iter().map(|_| Word::UNWRITTEN).chain(constants.into_words()).collect();
    Code { legs, functions: functions.collect(), r }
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
