//! Registers and stack slots, for the tools that follow values through them.

use super::State;
use crate::lang::vapor_common::program::{Action, Operand, REGISTERS, Region, register};
use crate::lang::vapor_common::state::VaporMachine;
use crate::lang::vapor_common::value::Value;

/// A place that holds one value.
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
        self.slot(region, c).map(|(index, _)| Cell::Slot(index))
    }

    pub fn transfer(&self) -> Option<Transfer> {
        let statement = self.core.statement();
        let (target, source) =
            (statement.target.map(Cell::Register), Cell::of(self.core.program.operand(statement, 0)));
        Some(match statement.action {
            Action::Copy => Transfer { to: target?, from: source },
            Action::LoadSlot(region, c) => Transfer { to: target?, from: self.slot_cell(region, c) },
            Action::StoreSlot(region, c) => Transfer { to: self.slot_cell(region, c)?, from: source },
            _ => Transfer { to: target?, from: None },
        })
    }
}
