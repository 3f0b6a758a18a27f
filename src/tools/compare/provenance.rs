//! Follows each value of a Vapor-M run through the registers and stack slots that it is copied between.

use indexmap::IndexMap;

use crate::lang::vapor_common::ast::{Action, REGISTERS, Value};
use crate::lang::vapor_common::step::Stepper;
use crate::lang::vapor_common::view::VaporMachine;
use crate::lang::vaporm::{Cell, State, Transfer};

/// How many copies back a value is remembered.
const MAX_WRITES: usize = 6;

/// When a value was made, on a clock that both programs share. It tells apart equal values that are not the same one.
pub type Timestamp = u64;

/// A statement that wrote a value into a cell.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Write {
    pub pc: u32,
    pub depth: u32,
    cell: u32,
}

/// How a cell's value came to be there.
#[derive(Clone, Copy, Default)]
pub struct Provenance {
    timestamp: Timestamp,
    writes: [Write; MAX_WRITES],
    length: u8,
}

impl Provenance {
    /// The oldest first.
    pub fn writes(&self) -> &[Write] {
        &self.writes[..self.length.into()]
    }

    fn push(&mut self, write: Write) {
        if usize::from(self.length) == MAX_WRITES {
            self.writes.rotate_left(1);
            self.length -= 1;
        }
        self.writes[usize::from(self.length)] = write;
        self.length += 1;
    }
}

/// A cell that the sought value has been in.
#[derive(Clone, Copy)]
pub struct Location {
    pub write: Write,
    pub was_read: bool,
    pub overwrite: Option<Write>,
}

#[derive(Default)]
pub struct Tracker {
    /// For each cell.
    provenances: Vec<Provenance>,
    /// In the order in which they were last written.
    pub locations: IndexMap<Cell, Location>,
}

impl Tracker {
    pub fn of(&self, cell: Cell) -> Provenance {
        self.provenances.get(cell.index()).copied().unwrap_or_default()
    }

    /// Takes a step with `step`. What it makes gets `timestamp`, and `is_sought` says which value's locations to keep.
    pub fn follow<'p>(
        &mut self,
        state: &mut State<'p>,
        timestamp: Timestamp,
        is_sought: impl Fn(&State<'p>, Timestamp, Value) -> bool,
        step: impl FnOnce(&mut State<'p>) -> Option<()>,
    ) -> Option<()> {
        let core = state.core();
        let depth = state.depth() as u32;
        let transfer = state.transfer();
        let pc = core.at();
        let action = core.statement().action;
        let operands = core.program.operands(core.statement()).iter().filter_map(|&operand| Cell::of(operand));
        for cell in operands.chain(transfer.and_then(|transfer| transfer.from)) {
            if let Some(location) = self.locations.get_mut(&cell)
                && location.overwrite.is_none()
            {
                location.was_read = true;
            }
        }
        let held_it = transfer.is_some_and(|it| is_sought(state, self.of(it.to).timestamp, state.value_of(it.to)));
        step(state)?;
        self.provenances.resize(state.cells(), Provenance::default());
        if action == Action::Return {
            self.forget_saves(depth);
        }
        let Some(Transfer { to, from }) = transfer else { return Some(()) };
        let write = Write { pc, depth, cell: to.index() as u32 };
        let mut provenance = from.map_or(Provenance { timestamp, ..Provenance::default() }, |from| self.of(from));
        provenance.push(write);
        self.provenances[to.index()] = provenance;
        if is_sought(state, provenance.timestamp, state.value_of(to)) {
            self.locations.shift_remove(&to);
            self.locations.insert(to, Location { write, was_read: false, overwrite: None });
        } else if held_it && let Some(location) = self.locations.get_mut(&to) {
            location.overwrite = Some(write);
        }
        Some(())
    }

    /// A register that the call at `depth` saved and restored is as if the call had left it alone.
    fn forget_saves(&mut self, depth: u32) {
        for provenance in &mut self.provenances[..REGISTERS.len()] {
            if let [.., before, save, restore] = *provenance.writes()
                && before.cell == restore.cell
                && before.depth < depth
                && [save.depth, restore.depth] == [depth; 2]
            {
                provenance.length -= 2;
            }
        }
    }
}
