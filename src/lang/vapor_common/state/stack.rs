//! The stacks of both machines.

use std::ops::Deref;

use crate::lang::vapor_common::ast::Word;
use crate::lang::vapor_common::ast::instr::InitialWords;
use crate::machine::{Halt, Memory};

/// A stack that keeps its storage when it shrinks, so that a call is a few plain stores.
pub struct Stack<T> {
    slots: Vec<T>,
    len: usize,
}

impl<T: Copy + Default> Stack<T> {
    pub fn new(items: &[T]) -> Self {
        Self { slots: items.to_vec(), len: items.len() }
    }

    pub fn reserve(&mut self, more: usize, memory: &mut Memory) -> Result<(), Halt> {
        memory.lengthen(&mut self.slots, self.len + more)
    }

    #[inline(always)]
    pub fn push_many(&mut self, item: T, count: usize, memory: &mut Memory) -> Result<(), Halt> {
        match self.spare::<8>(count) {
            Some(spare) => *spare = [item; _],
            None => self.slots_for(count, memory)?.fill(item),
        }
        self.len += count;
        Ok(())
    }

    /// The next `N` slots, if they are enough and exist already. Writing a fixed number takes no loop and no call.
    fn spare<const N: usize>(&mut self, needed: usize) -> Option<&mut [T; N]> {
        if needed > N || self.len + N > self.slots.len() {
            std::hint::cold_path();
            return None;
        }
        self.slots.get_mut(self.len..self.len + N)?.try_into().ok()
    }

    fn slots_for(&mut self, more: usize, memory: &mut Memory) -> Result<&mut [T], Halt> {
        self.reserve(more, memory)?;
        Ok(&mut self.slots[self.len..][..more])
    }

    /// Adds an item after `reserve`.
    pub fn push(&mut self, item: T) {
        self.slots[self.len] = item;
        self.len += 1;
    }

    pub fn pop(&mut self) -> Option<T> {
        let item = *self.slots.get(self.len.wrapping_sub(1))?;
        self.len -= 1;
        Some(item)
    }

    pub fn truncate(&mut self, len: usize) {
        debug_assert!(len <= self.len);
        self.len = len;
    }

    pub fn len(&self) -> usize {
        self.len
    }

    #[inline]
    pub fn is_empty(&self) -> bool {
        self.len == 0
    }

    /// Unlike indexing, this makes one bounds check rather than two.
    pub fn at(&self, index: usize) -> T {
        debug_assert!(index < self.len);
        self.slots[index]
    }

    pub fn set(&mut self, index: usize, item: T) {
        debug_assert!(index < self.len);
        self.slots[index] = item;
    }

    /// Copies the items at some indices to those from `start` on.
    #[inline(always)]
    pub fn copy_to(&mut self, start: usize, indices: impl Iterator<Item = usize>) {
        let slots = &mut self.slots[..];
        for (to, from) in (start..).zip(indices) {
            slots[to] = slots[from];
        }
    }
}

impl Stack<Word> {
    #[inline(always)]
    pub fn push_all(&mut self, words: &InitialWords, memory: &mut Memory) -> Result<(), Halt> {
        match self.spare(words.all.len()) {
            Some(spare) => *spare = words.first,
            None => self.slots_for(words.all.len(), memory)?.copy_from_slice(&words.all),
        }
        self.len += words.all.len();
        Ok(())
    }
}

/// A snapshot needs only the items, not the storage that the deepest call has left.
impl<T: Copy + Default> Clone for Stack<T> {
    fn clone(&self) -> Self {
        Self::new(self)
    }
}

impl<T> Deref for Stack<T> {
    type Target = [T];

    fn deref(&self) -> &[T] {
        &self.slots[..self.len]
    }
}
