//! Follows each value of a Vapor-M run through the registers and stack slots that it is copied between.

use indexmap::IndexMap;

use crate::lang::vapor_common::program::{Action, REGISTERS};
use crate::lang::vapor_common::state::VaporMachine;
use crate::lang::vapor_common::value::Value;
use crate::lang::vaporm::{Cell, State, Transfer};
use crate::machine::Machine;

/// How many copies back a value is remembered.
const LINKS: usize = 6;

/// When a value was made, on a clock that both programs share. It tells apart equal values that are not the same one.
pub type Birth = u64;

/// A statement that wrote a value into a cell.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Link {
    pub pc: u32,
    pub depth: u32,
    cell: u32,
}

/// How a cell's value came to be there.
#[derive(Clone, Copy, Default)]
pub struct Trail {
    birth: Birth,
    links: [Link; LINKS],
    length: u8,
}

impl Trail {
    /// The oldest first.
    pub fn links(&self) -> &[Link] {
        &self.links[..self.length.into()]
    }

    fn push(&mut self, link: Link) {
        if usize::from(self.length) == LINKS {
            self.links.rotate_left(1);
            self.length -= 1;
        }
        self.links[usize::from(self.length)] = link;
        self.length += 1;
    }
}

/// A cell that the sought value has been in.
#[derive(Clone, Copy)]
pub struct Home {
    pub write: Link,
    pub was_read: bool,
    pub overwrite: Option<Link>,
}

#[derive(Default)]
pub struct Trails {
    trails: Vec<Trail>,
    /// In the order in which they were last written.
    pub homes: IndexMap<Cell, Home>,
}

impl Trails {
    pub fn of(&self, cell: Cell) -> Trail {
        self.trails.get(cell.index()).copied().unwrap_or_default()
    }

    /// Takes a step with `step`. What it makes gets `birth`, and `is_sought` says which value's homes to keep.
    pub fn follow<'p>(
        &mut self,
        state: &mut State<'p>,
        birth: Birth,
        is_sought: impl Fn(&State<'p>, Birth, Value) -> bool,
        step: impl FnOnce(&mut State<'p>) -> Option<()>,
    ) -> Option<()> {
        let (core, depth, transfer) = (state.core(), state.depth() as u32, state.transfer());
        let (pc, action) = (core.at(), core.statement().action);
        let operands = core.program.operands(core.statement()).iter().filter_map(|&operand| Cell::of(operand));
        for cell in operands.chain(transfer.and_then(|transfer| transfer.from)) {
            self.homes.get_mut(&cell).into_iter().for_each(|home| home.was_read |= home.overwrite.is_none());
        }
        let held_it = transfer.is_some_and(|it| is_sought(state, self.of(it.to).birth, state.value_of(it.to)));
        step(state)?;
        self.trails.resize(state.cells(), Trail::default());
        if action == Action::Return {
            self.forget_saves(depth);
        }
        let Some(Transfer { to, from }) = transfer else { return Some(()) };
        let link = Link { pc, depth, cell: to.index() as u32 };
        let mut trail = from.map_or(Trail { birth, ..Trail::default() }, |from| self.of(from));
        trail.push(link);
        self.trails[to.index()] = trail;
        if is_sought(state, trail.birth, state.value_of(to)) {
            self.homes.shift_remove(&to);
            self.homes.insert(to, Home { write: link, was_read: false, overwrite: None });
        } else if let Some(home) = self.homes.get_mut(&to).filter(|_| held_it) {
            home.overwrite = Some(link);
        }
        Some(())
    }

    /// A register that the call at `depth` saved and restored is as if the call had left it alone.
    fn forget_saves(&mut self, depth: u32) {
        for trail in &mut self.trails[..REGISTERS.len()] {
            if let [.., before, save, restore] = *trail.links()
                && before.cell == restore.cell
                && before.depth < depth
                && [save.depth, restore.depth] == [depth; 2]
            {
                trail.length -= 2;
            }
        }
    }
}
