//! The heap H, with the segments of G as its first blocks.
//!
//! The paper never frees. Blocks that nothing can reach are reclaimed all the same, or a long run would fill memory.

use super::program::Segment;
use super::value::Value;
use crate::machine::{Halt, Memory};

/// Below this there is no collection, so a trace of a small program shows the paper's H.
const FIRST_COLLECTION: usize = 4 << 20;

#[derive(Clone, Debug)]
pub struct Block {
    pub words: Box<[Value]>,
    /// Its number in the order of allocation, or `FREE`. A block's index is reused; its number is not.
    pub number: u64,
    pub is_writable: bool,
}

const FREE: u64 = u64::MAX;

impl Block {
    fn cost(words: usize) -> usize {
        words * size_of::<Value>() + Memory::OVERHEAD
    }

    /// The offset of the last word: the paper's n.
    pub fn last_offset(&self) -> i64 {
        self.words.len() as i64 * 4 - 4
    }
}

#[derive(Clone, Debug)]
pub struct Heap {
    blocks: Vec<Block>,
    segments: u32,
    free: Vec<u32>,
    allocated: u64,
    /// The bytes allocated since the last collection, and how many of those start the next.
    new_bytes: usize,
    next_collection: usize,
    /// vapor.jar's limit on live bytes, and its count of them, which it corrects only when a block does not fit.
    pub quota: Option<Quota>,
}

#[derive(Clone, Copy, Debug, Default)]
pub struct Quota {
    limit: usize,
    counted: usize,
    pub allocations: u64,
    pub allocated_bytes: u64,
    pub recounts: u64,
    pub marks: u64,
}

/// The values from which blocks can be reached.
#[derive(Clone, Copy)]
pub struct Roots<'a> {
    pub variables: &'a [Value],
    /// Vapor-M's stack, which vapor.jar leaves out of its count.
    pub slots: &'a [Value],
}

/// The index of the word at a byte offset. It is out of any block's range if the offset is negative or unaligned.
#[inline(always)]
fn word_index(offset: i32) -> usize {
    (offset as u32).rotate_right(2) as usize
}

impl Heap {
    pub fn new(segments: &[Segment], quota: usize) -> Self {
        let block =
            |segment: &Segment| Block { words: segment.words[..].into(), number: 0, is_writable: segment.is_writable };
        Self {
            blocks: segments.iter().map(block).collect(),
            segments: segments.len() as u32,
            free: Vec::new(),
            allocated: 0,
            new_bytes: 0,
            next_collection: FIRST_COLLECTION,
            quota: Some(Quota { limit: quota, ..Quota::default() }),
        }
    }

    pub fn block(&self, l: u32) -> &Block {
        &self.blocks[l as usize]
    }

    #[inline(always)]
    pub fn is_segment(&self, l: u32) -> bool {
        l < self.segments
    }

    pub fn is_live(&self, l: u32) -> bool {
        self.blocks.get(l as usize).is_some_and(|block| block.number != FREE)
    }

    /// The indices that blocks of H may have; some may be free.
    pub fn indices(&self) -> std::ops::Range<u32> {
        self.segments..self.blocks.len() as u32
    }

    pub fn live_blocks(&self) -> usize {
        self.indices().len() - self.free.len()
    }

    #[inline(always)]
    pub fn word(&self, l: u32, offset: i32) -> Option<Value> {
        self.blocks.get(l as usize)?.words.get(word_index(offset)).copied()
    }

    #[inline(always)]
    pub fn word_mut(&mut self, l: u32, offset: i32) -> Option<&mut Value> {
        self.blocks.get_mut(l as usize).filter(|block| block.is_writable)?.words.get_mut(word_index(offset))
    }

    /// H ∪ [l ↦ inittuple(words)]. Gives the address (l, 0).
    pub fn allocate(&mut self, words: usize, roots: Roots<'_>, memory: &mut Memory) -> Result<Value, Halt> {
        let cost = Block::cost(words);
        if self.new_bytes > self.next_collection || cost > memory.available() {
            self.collect(roots, memory);
            // With almost everything live, each further block would cost a whole collection.
            if cost.max(memory.used() / 32) > memory.available() {
                return Err(Halt::OutOfMemory);
            }
        }
        memory.reserve(&mut self.blocks, usize::from(self.free.is_empty()))?;
        memory.charge(cost)?;
        let mut zeros = Vec::new();
        zeros.try_reserve_exact(words).map_err(|_| Halt::OutOfMemory)?;
        zeros.resize(words, Value::Int(0));
        let block = Block { words: zeros.into(), number: self.allocated, is_writable: true };
        self.allocated += 1;
        self.new_bytes += cost;
        let l = self.free.pop().unwrap_or(self.blocks.len() as u32);
        match self.blocks.get_mut(l as usize) {
            Some(free) => *free = block,
            None => self.blocks.push(block),
        }
        Ok(Value::Address(l, 0))
    }

    /// Counts a new block against the quota, and says whether it fits. A count that need not be exact is corrected
    /// less often, or a heap that stays just below the limit would be walked for every block.
    pub fn fits_quota(&mut self, words: usize, roots: Roots<'_>, is_exact: bool) -> bool {
        let Some(mut quota) = self.quota else { return true };
        let cost = |words: usize| words * 4 + 4;
        let mut fits = quota.counted + cost(words) <= quota.limit;
        if !fits {
            let is_reached = self.reachable(roots.variables.iter());
            let live = self.indices().filter(|&l| is_reached[l as usize]);
            quota.counted = live.clone().map(|l| cost(self.block(l).words.len())).sum();
            quota.marks += live.count() as u64;
            quota.recounts += 1;
            fits = quota.counted + cost(words) <= quota.limit;
            if !is_exact {
                quota.counted = quota.counted.min(quota.limit / 8 * 7);
            }
        }
        quota.counted += cost(words);
        quota.allocations += 1;
        quota.allocated_bytes += words as u64 * 4;
        self.quota = Some(quota);
        fits
    }

    fn reachable<'a>(&self, roots: impl Iterator<Item = &'a Value>) -> Vec<bool> {
        let mut is_reached = vec![false; self.blocks.len()];
        is_reached[..self.segments as usize].fill(true);
        let mut waiting: Vec<u32> = (0..self.segments).collect();
        let mut reach = |value: &Value, waiting: &mut Vec<u32>| {
            if let Value::Address(l, _) = *value
                && !std::mem::replace(&mut is_reached[l as usize], true)
            {
                waiting.push(l);
            }
        };
        roots.for_each(|root| reach(root, &mut waiting));
        while let Some(l) = waiting.pop() {
            self.block(l).words.iter().for_each(|word| reach(word, &mut waiting));
        }
        is_reached
    }

    #[cold]
    fn collect(&mut self, roots: Roots<'_>, memory: &mut Memory) {
        let is_reached = self.reachable(roots.variables.iter().chain(roots.slots));
        for (l, block) in self.blocks.iter_mut().enumerate() {
            if !is_reached[l] && block.number != FREE {
                memory.release(Block::cost(std::mem::take(&mut block.words).len()));
                block.number = FREE;
                self.free.push(l as u32);
            }
        }
        self.new_bytes = 0;
        self.next_collection = FIRST_COLLECTION.max(memory.used());
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn garbage_is_reclaimed_and_what_a_slot_reaches_is_kept() {
        let (mut heap, mut memory) = (Heap::new(&[], 0), Memory::new(1 << 20));
        let none = Roots { variables: &[], slots: &[] };
        let [outer, inner] = [(); 2].map(|()| heap.allocate(1, none, &mut memory).unwrap());
        *heap.word_mut(0, 0).unwrap() = inner;
        *heap.word_mut(1, 0).unwrap() = Value::Int(7);
        for _ in 0..1000 {
            heap.allocate(1000, Roots { variables: &[], slots: &[outer] }, &mut memory).unwrap();
        }
        assert_eq!(heap.word(1, 0), Some(Value::Int(7)));
    }

    #[test]
    fn only_aligned_offsets_inside_a_block_have_a_word() {
        let mut heap = Heap::new(&[], 0);
        heap.allocate(2, Roots { variables: &[], slots: &[] }, &mut Memory::new(1000)).unwrap();
        let offsets: Vec<i32> = (-9..12).chain([i32::MIN]).filter(|&offset| heap.word(0, offset).is_some()).collect();
        assert_eq!(offsets, [0, 4]);
    }
}
