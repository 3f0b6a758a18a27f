//! Vapor-M's state (section 4.3).

use std::ops::Range;

use super::ast::{Function, Program};
use crate::lang::vapor_common::ast::{Action, Operand, REGISTERS, Region, Value, Word, register};
use crate::lang::vapor_common::state::{Core, Stack};
use crate::machine::{Halt, Limits};

/// (G, H, R, S, b), and the states that wait in the conclusions of (39).
#[derive(Clone)]
pub struct State<'p> {
    pub functions: &'p [Function],
    pub core: Core<'p>,
    /// R, with the constants after it.
    pub r: Vec<Word>,
    /// The words of all tuples of S, from the bottom.
    pub s: Stack<Word>,
    pub top: Top,
    pub callers: Stack<Caller>,
}

/// A state that waits at a `call` for the premise of (39). Its t_out is the callee's t_in.
#[derive(Clone, Copy, Default)]
pub struct Caller {
    pub pc: u32,
    /// The size of its t_local.
    pub c3: u32,
    pub t_in: usize,
}

/// Where t_in, t_local and t_out start in S = S′ ⊙ t_in ⊙ t_local ⊙ t_out.
#[derive(Clone, Copy, Default)]
pub struct Top {
    pub t_in: usize,
    pub t_local: usize,
    pub t_out: usize,
}

impl<'p> State<'p> {
    pub fn new(program: &'p Program, limits: &Limits) -> Self {
        let mut state = Self {
            functions: &program.functions,
            core: Core::new(&program.linked, &program.instrs, limits),
            r: program.r.clone(),
            s: Stack::new(&[]),
            top: Top::default(),
            callers: Stack::new(&[]),
        };
        if let Err(halt) = state.push_tuples(&program.functions[program.linked.entry.unwrap_or(0) as usize]) {
            state.core.stop(halt);
        }
        state
    }

    /// S ⊙ inittuple(c₃) ⊙ inittuple(c₂). The old t_out is the new t_in.
    #[inline(always)]
    pub fn push_tuples(&mut self, function: &Function) -> Result<(), Halt> {
        let t_local = self.s.len();
        self.s.push_many(Word::UNWRITTEN, function.c3 + function.c2, &mut self.core.memory)?;
        self.top = Top { t_in: self.top.t_out, t_local, t_out: t_local + function.c3 };
        Ok(())
    }

    /// Where one of the three tuples on top of S lies.
    #[inline]
    pub fn tuple(&self, region: Region) -> Range<usize> {
        match region {
            Region::In => self.top.t_in..self.top.t_local,
            Region::Local => self.top.t_local..self.top.t_out,
            Region::Out => self.top.t_out..self.s.len(),
        }
    }

    /// Where v_c of such a tuple lies.
    #[inline]
    pub fn index(&self, region: Region, c: u32) -> Result<usize, Halt> {
        let Range { start, end } = self.tuple(region);
        let index = start + c as usize;
        if index < end { Ok(index) } else { Err(Halt::Stuck) }
    }
}

/// A register or a stack slot, for the tools that follow values through them.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Cell {
    Register(u32),
    /// By its index in the whole of S.
    Slot(usize),
}

/// What the next statement writes, and the cell that it copies, if it only copies one.
#[derive(Clone, Copy)]
pub struct Transfer {
    pub to: Cell,
    pub from: Option<Cell>,
}

impl Cell {
    pub fn named(name: &str) -> Self {
        Self::Register(register(name).unwrap_or_default())
    }

    pub fn of(operand: Operand) -> Option<Self> {
        operand.id().map(Self::Register)
    }

    /// Its index in a table that has the registers and then the stack.
    pub fn index(self) -> usize {
        match self {
            Self::Register(id) => id as usize,
            Self::Slot(index) => REGISTERS.len() + index,
        }
    }
}

impl State<'_> {
    /// How many cells there are now.
    pub fn cells(&self) -> usize {
        Cell::Slot(self.s.len()).index()
    }

    pub fn value_of(&self, cell: Cell) -> Value {
        match cell {
            Cell::Register(id) => self.r[id as usize].value(),
            Cell::Slot(index) => self.s[index].value(),
        }
    }

    pub fn slot_cell(&self, region: Region, c: u32) -> Option<Cell> {
        self.index(region, c).ok().map(Cell::Slot)
    }

    pub fn transfer(&self) -> Option<Transfer> {
        let statement = self.core.statement();
        let target = statement.target.map(Cell::Register);
        let source = Cell::of(self.core.program.operand(statement, 0));
        Some(match statement.action {
            Action::Copy => Transfer { to: target?, from: source },
            Action::LoadSlot(region, c) => Transfer { to: target?, from: self.slot_cell(region, c) },
            Action::StoreSlot(region, c) => Transfer { to: self.slot_cell(region, c)?, from: source },
            _ => Transfer { to: target?, from: None },
        })
    }
}
