//! Vapor's state (section 3.3).

use super::ast::{Function, Program};
use crate::lang::vapor_common::ast::Word;
use crate::lang::vapor_common::state::{Core, Stack};
use crate::machine::Limits;

/// (G, H, E, b), and the states that wait in the conclusions of (14).
#[derive(Clone)]
pub struct State<'p> {
    pub functions: &'p [Function],
    pub core: Core<'p>,
    /// The environments of all active calls. E is the last, from `e` on.
    pub environments: Stack<Word>,
    pub e: usize,
    pub callers: Stack<Caller>,
}

/// `(E, id = call … b′)`, waiting for the premise of (14).
#[derive(Clone, Copy, Default)]
pub struct Caller {
    pub e: usize,
    pub pc: u32,
    pub id: u32,
}

impl<'p> State<'p> {
    pub fn new(program: &'p Program, limits: &Limits) -> Self {
        let entry = &program.functions[program.linked.entry.unwrap_or(0) as usize];
        Self {
            functions: &program.functions,
            core: Core::new(&program.linked, &program.instrs, limits),
            environments: Stack::new(&entry.variables.all),
            e: 0,
            callers: Stack::new(&[]),
        }
    }
}
