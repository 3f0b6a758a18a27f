//! The state σ = (M, L): the memory and the print log.

use std::collections::VecDeque;
use std::ops::Range;

use super::{Pointer, Tuples, Value, text};
use crate::machine::{Halt, Io, Memory};

/// σ, with the store that holds the elements of tuples.
#[derive(Clone, Debug)]
pub struct Sigma {
    pub m: Heap,
    pub l: Log,
    /// How often (M, L) has changed: the 3 of σ₃.
    pub changes: u64,
    pub tuples: Tuples,
    pub memory: Memory,
}

impl Sigma {
    pub fn new(tuples: Tuples, memory: Memory) -> Self {
        Self { m: Heap::default(), l: Log::default(), changes: 0, tuples, memory }
    }

    /// `M[ℓ → n cells]`, for a fresh ℓ.
    #[cold]
    pub fn allocate(&mut self, n: usize) -> Result<Pointer, Halt> {
        let l = self.m.allocate(n, &mut self.memory)?;
        self.changes += 1;
        Ok(l)
    }

    /// `M[p → v]`, for the address of p.
    #[inline]
    pub fn store(&mut self, address: usize, v: Value) {
        self.m.store(address, v);
        self.changes += 1;
    }

    /// `L ++ v`.
    #[cold]
    pub fn print(&mut self, v: Value, io: &mut dyn Io) -> Result<(), Halt> {
        let mut digits = itoa::Buffer::new();
        let text = match v.int() {
            Some(n) => digits.format(n),
            None => &text::printed(self, v, io)?,
        };
        io.print(text.as_bytes());
        io.print(b"\n");
        self.l.append(text);
        self.changes += 1;
        Ok(())
    }
}

/// M. Nothing in it is ever freed.
#[derive(Clone, Debug, Default)]
pub struct Heap {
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

impl Heap {
    fn allocate(&mut self, n: usize, memory: &mut Memory) -> Result<Pointer, Halt> {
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

    /// Which cell `p` points to, if it is within its block.
    #[inline]
    pub fn address(&self, p: Pointer) -> Option<usize> {
        let Range { start, end } = self.blocks[p.block as usize];
        if (p.offset as u64) < u64::from(end - start) { Some(start as usize + p.offset as usize) } else { None }
    }

    /// What a cell holds, if it has been written.
    #[inline]
    pub fn load(&self, address: usize) -> Option<Value> {
        match self.summaries[address] {
            Summary::Unwritten => None,
            Summary::Truth(b) => Some(b.into()),
            Summary::Other => Some(self.cells[address]),
        }
    }

    #[inline]
    fn store(&mut self, address: usize, v: Value) {
        self.summaries[address] = v.bool().map_or(Summary::Other, Summary::Truth);
        if v.bool().is_none() {
            if address >= self.cells.len() {
                self.lengthen(address + 1);
            }
            self.cells[address] = v;
            self.holds_tuples |= v.tuple().is_some();
        } else if let Some(cell) = self.roots().get_mut(address) {
            // A tuple that it held would otherwise stay alive.
            *cell = v;
        }
    }

    #[inline(never)]
    fn lengthen(&mut self, len: usize) {
        self.cells.resize(len, Value::EMPTY);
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
    fn append(&mut self, text: &str) {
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
