//! The state σ = (M, L): the memory and the print log.

use std::collections::VecDeque;
use std::ops::Range;

use super::value::{Pointer, Value};
use crate::machine::{Halt, Memory};

/// M. Nothing in it is ever freed.
#[derive(Clone, Debug, Default)]
pub struct Store {
    /// One for each cell. A run touches no more of an array of truth values, which so stays in a processor's caches.
    summaries: Vec<Summary>,
    /// The other values, as far as the last cell that has held one. It has room for all cells.
    cells: Vec<Value>,
    blocks: Vec<Range<u32>>,
    /// Only a program that does not check stores a tuple, so a collection rarely has to look here.
    holds_tuples: bool,
}

#[derive(Clone, Copy, Debug)]
enum Summary {
    Unwritten,
    Truth(bool),
    Other,
}

impl Store {
    #[cold]
    #[inline(never)]
    pub fn allocate(&mut self, n: usize, memory: &mut Memory) -> Result<Pointer, Halt> {
        memory.reserve(&mut self.blocks, 1)?;
        let start = self.summaries.len();
        let unused = start - self.cells.len();
        memory.reserve(&mut self.cells, n.saturating_add(unused))?;
        memory.reserve(&mut self.summaries, n)?;
        self.summaries.resize(start + n, Summary::Unwritten);
        self.blocks.push(start as u32..(start + n) as u32);
        Ok(Pointer { block: self.blocks.len() as u32 - 1, offset: 0 })
    }

    pub fn blocks(&self) -> usize {
        self.blocks.len()
    }

    /// How many cells a block has.
    pub fn size(&self, block: u32) -> usize {
        self.blocks[block as usize].len()
    }

    /// What a cell holds, if there is such a cell.
    #[inline(always)]
    pub fn cell(&self, p: Pointer) -> Option<Value> {
        let address = self.address(p).ok()?;
        Some(match self.summaries[address] {
            Summary::Unwritten => Value::UNWRITTEN,
            Summary::Truth(b) => b.into(),
            Summary::Other => self.cells[address],
        })
    }

    #[inline(always)]
    fn address(&self, p: Pointer) -> Result<usize, Halt> {
        let Range { start, end } = self.blocks[p.block as usize];
        if (p.offset as u64) < u64::from(end - start) {
            Ok(start as usize + p.offset as usize)
        } else {
            Err(Halt::Stuck)
        }
    }

    /// `M[p]`.
    #[inline(always)]
    pub fn load(&self, p: Pointer) -> Result<Value, Halt> {
        self.cell(p).filter(|&v| v != Value::UNWRITTEN).ok_or(Halt::Stuck)
    }

    /// `M[p → v]`.
    #[inline(always)]
    pub fn store(&mut self, p: Pointer, v: Value) -> Result<(), Halt> {
        let address = self.address(p)?;
        self.summaries[address] = v.bool().map_or(Summary::Other, Summary::Truth);
        if v.bool().is_err() {
            if address >= self.cells.len() {
                self.cells.resize(address + 1, Value::UNWRITTEN);
            }
            self.cells[address] = v;
            self.holds_tuples |= v.tuple().is_ok();
        } else if let Some(cell) = self.roots().get_mut(address) {
            // A tuple that it held would otherwise stay alive.
            *cell = v;
        }
        Ok(())
    }

    /// The cells that may hold tuples.
    pub fn roots(&mut self) -> &mut [Value] {
        if self.holds_tuples { &mut self.cells } else { &mut [] }
    }
}

/// How many entries of L can still be shown. No rule reads L, and stdout has all of it.
const ENTRIES_KEPT: usize = 1000;
/// How much of an entry is kept.
const MAX_ENTRY: usize = 1000;

/// L, as the text that was printed.
#[derive(Clone, Debug, Default)]
pub struct Log {
    latest: VecDeque<String>,
    entries: usize,
}

impl Log {
    /// `L ++ v`.
    pub fn append(&mut self, text: &str) {
        let oldest = if self.latest.len() == ENTRIES_KEPT { self.latest.pop_front() } else { None };
        let mut entry = oldest.unwrap_or_default();
        entry.clear();
        entry.push_str(&crate::source::text::clipped(text, MAX_ENTRY));
        self.latest.push_back(entry);
        self.entries += 1;
    }

    pub fn entries(&self) -> usize {
        self.entries
    }

    /// The indices of the last entries, at most `most` of them.
    pub fn latest(&self, most: usize) -> Range<usize> {
        self.entries - self.latest.len().min(most)..self.entries
    }

    pub fn entry(&self, index: usize) -> &str {
        &self.latest[self.latest.len() - (self.entries - index)]
    }
}
