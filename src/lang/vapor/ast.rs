//! Vapor's abstract syntax (section 3.1), over the instructions of `vapor_common`.

use crate::lang::vapor_common::ast::Linked;
use crate::lang::vapor_common::ast::instr::{InitialWords, Instr};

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
