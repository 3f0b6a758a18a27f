//! Vapor-M's abstract syntax (section 4.1), with names as indices. A label is the index of its block's first instruction.

use crate::lang::vapor_common::ast::operand::{Binary, Callee, Operand};
use crate::lang::vapor_common::ast::{Linked, Word};
pub struct Program {
    pub linked: Linked,
    /// One for each statement of `linked`.
    pub instrs: Vec<Instr>,
    pub functions: Vec<Function>,
    /// The first R, with the constants after it.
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

/// vapor.jar parses constants as the arguments of a `Call`, though no function can take them.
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
    LoadIn { id: u32, c: u32 },
    LoadOut { id: u32, c: u32 },
    LoadLocal { id: u32, c: u32 },
    Store { base: Operand, c: i32, o: Operand },
    StoreIn { c: u32, o: Operand },
    StoreOut { c: u32, o: Operand },
    StoreLocal { c: u32, o: Operand },
    If0 { o: Operand, l: u32 },
    Call { o: Callee, has_arguments: bool },
    HeapAllocZ { id: u32, o: Operand },
    PrintIntS { id: u32, o: Operand },
    Error { s: Operand },
    Goto { l: u32 },
    Ret,

    // Beyond the paper.
    If { o: Operand, l: u32 },
    Lt(Binary),
    GotoComputed { o: Operand },
    DebugPrint { id: u32 },
}
