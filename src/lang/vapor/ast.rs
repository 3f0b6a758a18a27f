//! Vapor's abstract syntax (section 3.1), with names as indices. A label is the index of its block's first instruction.

use crate::lang::vapor_common::ast::Linked;
use crate::lang::vapor_common::ast::operand::{Binary, Callee, InitialWords, Operand};
pub struct Program {
    pub linked: Linked,
    /// One for each statement of `linked`.
    pub instrs: Vec<Instr>,
    pub functions: Vec<Function>,
}

pub struct Function {
    /// b₁.
    pub body: u32,
    /// f.
    pub parameters: usize,
    /// Room for the parameters, then initmap(a), with the constants after it.
    pub variables: InitialWords,
}

#[derive(Clone)]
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
