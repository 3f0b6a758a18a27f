//! The heap H, with the segments of G as its first blocks.
//!
//! The paper never frees. Blocks that nothing can reach are reclaimed all the same, or a long run would fill memory.

use crate::lang::vapor_common::ast::{Segment, Standard, Word};
use crate::machine::{Halt, Memory};

/// Below this many words there is no collection, so a trace of a small program shows the paper's H.
const FIRST_COLLECTION: usize = 1 << 17;

#[derive(Clone, Copy, Debug)]
struct Block {
    /// Where its words lie among the heap's.
    start: usize,
    length: u32,
    is_writable: bool,
    /// Its number in the order of allocation, or `FREE`. A block's index is reused; its number is not.
    number: u64,
}

const FREE: u64 = u64::MAX;

#[derive(Clone, Debug)]
pub struct Heap {
    /// The words of all blocks. A collection closes the gaps.
    words: Vec<Word>,
    blocks: Vec<Block>,
    segments: u32,
    /// The indices of H's blocks: first those in use, in the order of their words, and from `in_use` on the free ones.
    order: Vec<u32>,
    in_use: usize,
    allocated: u64,
    /// The number of words from which the next block starts a collection.
    next_collection: usize,
    /// vapor.jar's limit on live bytes, and its count of them, which it corrects only when a block does not fit.
    pub quota: Option<Quota>,
}

#[derive(Clone, Copy, Debug, Default)]
pub struct Quota {
    limit: usize,
    counted: usize,
    is_recounted: bool,
    pub allocations: u64,
    pub allocated_bytes: u64,
    pub recounts: u64,
    pub marks: u64,
}

/// The values from which blocks can be reached.
#[derive(Clone, Copy)]
pub struct Roots<'a> {
    pub variables: &'a [Word],
    /// Vapor-M's stack, which vapor.jar leaves out of its count.
    pub slots: &'a [Word],
}

impl Block {
    /// Where the word at a byte offset lies among the heap's.
    #[inline]
    fn index_of(&self, offset: i32) -> Option<usize> {
        // The rotation makes a negative or unaligned offset too large for any block.
        let index = offset.cast_unsigned().rotate_right(2);
        (index < self.length).then_some(self.start + index as usize)
    }
}

impl Heap {
    pub fn new(segments: &[Segment], quota: usize) -> Self {
        let mut words = Vec::new();
        let mut blocks = Vec::new();
        for Segment { is_writable, words: values, .. } in segments {
            blocks.push(Block {
                start: words.len(),
                length: values.len() as u32,
                is_writable: *is_writable,
                number: 0,
            });
            words.extend(values.iter().copied().map(Word::of));
        }
        Self {
            next_collection: words.len() + FIRST_COLLECTION,
            words,
            blocks,
            segments: segments.len() as u32,
            order: Vec::new(),
            in_use: 0,
            allocated: 0,
            quota: Some(Quota { limit: quota, ..Quota::default() }),
        }
    }

    pub fn words(&self, l: u32) -> &[Word] {
        let block = &self.blocks[l as usize];
        &self.words[block.start..][..block.length as usize]
    }

    /// A block's number in the order of allocation.
    pub fn number(&self, l: u32) -> u64 {
        self.blocks[l as usize].number
    }

    #[inline]
    pub fn is_segment(&self, l: u32) -> bool {
        l < self.segments
    }

    pub fn is_live(&self, l: u32) -> bool {
        self.blocks.get(l as usize).is_some_and(|block| block.number != FREE)
    }

    /// The blocks of H, the oldest first.
    pub fn live_blocks(&self) -> &[u32] {
        &self.order[..self.in_use]
    }

    #[inline]
    pub fn word(&self, l: u32, offset: i32) -> Option<Word> {
        let block = self.blocks.get(l as usize)?;
        self.words.get(block.index_of(offset)?).copied()
    }

    #[inline]
    pub fn word_mut(&mut self, l: u32, offset: i32) -> Option<&mut Word> {
        let block = self.blocks.get(l as usize).filter(|block| block.is_writable)?;
        self.words.get_mut(block.index_of(offset)?)
    }

    /// H ∪ [l ↦ inittuple(length)]. Gives l.
    #[inline]
    pub fn allocate(&mut self, length: usize, roots: Roots<'_>, memory: &mut Memory) -> Result<u32, Halt> {
        if self.words.len() >= self.next_collection {
            self.collect(roots);
        }
        if self.reserve(length, memory).is_err() {
            self.collect(roots);
            self.reserve(length, memory)?;
        }
        let block = Block { start: self.words.len(), length: length as u32, is_writable: true, number: self.allocated };
        self.words.resize(block.start + length, Word::ZERO);
        if self.in_use == self.order.len() {
            self.order.push(self.blocks.len() as u32);
            self.blocks.push(block);
        }
        let l = self.order[self.in_use];
        self.blocks[l as usize] = block;
        self.in_use += 1;
        self.allocated += 1;
        Ok(l)
    }

    /// Collects, and gives back the room that is then unused. Says whether there was any.
    #[cold]
    pub fn shrink(&mut self, roots: Roots<'_>, memory: &mut Memory) -> bool {
        self.collect(roots);
        let (before, used) = (self.words.capacity(), memory.used());
        self.words.shrink_to_fit();
        memory.release((before - self.words.capacity()) * size_of::<Word>());
        memory.used() < used
    }

    #[inline]
    fn reserve(&mut self, length: usize, memory: &mut Memory) -> Result<(), Halt> {
        if self.in_use == self.order.len() {
            memory.reserve(&mut self.blocks, 1)?;
            memory.reserve(&mut self.order, 1)?;
        }
        memory.reserve(&mut self.words, length)
    }

    /// Counts a new block against the quota, and says whether it fits. Only `vapor-jar` needs the exact count. A mere
    /// warning rounds it down, or a heap that stays just below the limit would be walked for every block.
    #[inline]
    pub fn fits_quota(&mut self, length: usize, roots: Roots<'_>, standard: Standard) -> bool {
        let is_full = |quota: &Quota| quota.counted + quota_cost(length) > quota.limit;
        if self.quota.as_ref().is_some_and(is_full) {
            self.recount(roots);
        }
        let Some(quota) = &mut self.quota else { return true };
        let fits = !is_full(quota);
        if std::mem::take(&mut quota.is_recounted) && !standard.is_jar() {
            quota.counted = quota.counted.min(quota.limit / 8 * 7);
        }
        quota.counted += quota_cost(length);
        quota.allocations += 1;
        quota.allocated_bytes += length as u64 * 4;
        fits
    }

    #[cold]
    fn recount(&mut self, roots: Roots<'_>) {
        let is_reached = self.reachable(roots.variables.iter());
        let live = self.live_blocks().iter().filter(|&&l| is_reached[l as usize]);
        let (marks, counted) = live.fold((0, 0), |(marks, sum), &l| (marks + 1, sum + quota_cost(self.words(l).len())));
        if let Some(quota) = &mut self.quota {
            *quota = Quota {
                counted,
                is_recounted: true,
                marks: quota.marks + marks,
                recounts: quota.recounts + 1,
                ..*quota
            };
        }
    }

    fn reachable<'a>(&self, roots: impl Iterator<Item = &'a Word>) -> Vec<bool> {
        let mut is_reached = vec![false; self.blocks.len()];
        is_reached[..self.segments as usize].fill(true);
        let mut waiting: Vec<u32> = (0..self.segments).collect();
        let mut reach = |word: &Word, waiting: &mut Vec<u32>| {
            if let Some((l, _)) = word.address()
                && !std::mem::replace(&mut is_reached[l as usize], true)
            {
                waiting.push(l);
            }
        };
        for root in roots {
            reach(root, &mut waiting);
        }
        while let Some(l) = waiting.pop() {
            for word in self.words(l) {
                reach(word, &mut waiting);
            }
        }
        is_reached
    }

    #[cold]
    fn collect(&mut self, roots: Roots<'_>) {
        let is_reached = self.reachable(roots.variables.iter().chain(roots.slots));
        let first = self.live_blocks().first().map(|&l| self.blocks[l as usize].start);
        let mut end = first.unwrap_or(self.words.len());
        let mut kept = 0;
        for index in 0..self.in_use {
            let l = self.order[index] as usize;
            let block = &mut self.blocks[l];
            if is_reached[l] {
                self.words.copy_within(block.start..block.start + block.length as usize, end);
                block.start = end;
                end += block.length as usize;
                self.order.swap(kept, index);
                kept += 1;
            } else {
                *block = Block { start: 0, length: 0, is_writable: false, number: FREE };
            }
        }
        self.words.truncate(end);
        self.in_use = kept;
        self.next_collection = end + FIRST_COLLECTION.max(end + roots.variables.len() + roots.slots.len());
    }
}

/// What vapor.jar counts for a block.
fn quota_cost(length: usize) -> usize {
    length * 4 + 4
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::lang::vapor_common::ast::Value;

    #[test]
    fn garbage_is_reclaimed_and_what_a_slot_reaches_is_kept() {
        let mut heap = Heap::new(&[], 0);
        let mut memory = Memory::new(1 << 20);
        let none = Roots { variables: &[], slots: &[] };
        let [outer, inner] =
            [(); 2].map(|()| Word::of(Value::Address(heap.allocate(1, none, &mut memory).unwrap(), 0)));
        *heap.word_mut(0, 0).unwrap() = inner;
        *heap.word_mut(1, 0).unwrap() = Word::of(Value::Int(7));
        for _ in 0..1000 {
            heap.allocate(1000, Roots { variables: &[], slots: &[outer] }, &mut memory).unwrap();
        }
        assert_eq!(heap.word(1, 0).map(Word::value), Some(Value::Int(7)));
    }

    #[test]
    fn only_aligned_offsets_inside_a_block_have_a_word() {
        let mut heap = Heap::new(&[], 0);
        heap.allocate(2, Roots { variables: &[], slots: &[] }, &mut Memory::new(1000)).unwrap();
        let offsets: Vec<i32> = (-9..12).chain([i32::MIN]).filter(|&offset| heap.word(0, offset).is_some()).collect();
        assert_eq!(offsets, [0, 4]);
    }
}
