//! The stacks of both machines.

use std::ops::Deref;

use crate::machine::{Halt, Memory};

/// A stack that keeps its room when it shrinks, so that a call is a few plain stores.
#[derive(Clone)]
pub struct Stack<T> {
    room: Vec<T>,
    len: usize,
}

impl<T: Copy + Default> Stack<T> {
    pub fn new(items: &[T]) -> Self {
        Self { room: items.to_vec(), len: items.len() }
    }

    #[inline(always)]
    pub fn reserve(&mut self, more: usize, memory: &mut Memory) -> Result<(), Halt> {
        memory.lengthen(&mut self.room, self.len + more, T::default())
    }

    /// Adds items for which there is room, and gives them to be written.
    #[inline(always)]
    pub fn add(&mut self, more: usize) -> &mut [T] {
        let start = self.len;
        self.len += more;
        &mut self.room[start..self.len]
    }

    /// Adds an item for which there is room.
    #[inline(always)]
    pub fn push(&mut self, item: T) {
        self.room[self.len] = item;
        self.len += 1;
    }

    #[inline(always)]
    pub fn pop(&mut self) -> Option<T> {
        let item = *self.room.get(self.len.wrapping_sub(1))?;
        self.len -= 1;
        Some(item)
    }

    #[inline(always)]
    pub fn truncate(&mut self, len: usize) {
        debug_assert!(len <= self.len);
        self.len = len;
    }

    #[inline(always)]
    pub fn len(&self) -> usize {
        self.len
    }

    /// Unlike indexing, this makes one bounds check rather than two.
    #[inline(always)]
    pub fn at(&self, index: usize) -> T {
        debug_assert!(index < self.len);
        self.room[index]
    }

    #[inline(always)]
    pub fn set(&mut self, index: usize, item: T) {
        debug_assert!(index < self.len);
        self.room[index] = item;
    }
}

impl<T> Deref for Stack<T> {
    type Target = [T];

    #[inline(always)]
    fn deref(&self) -> &[T] {
        &self.room[..self.len]
    }
}
