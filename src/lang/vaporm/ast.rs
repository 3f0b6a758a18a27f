//! Vapor-M's abstract syntax (section 4.1), over the instructions of `vapor_common`.

use crate::lang::vapor_common::ast::instr::Instr;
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
