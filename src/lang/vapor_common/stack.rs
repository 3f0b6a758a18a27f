//! The stacks of both machines.

use std::ops::Deref;

use crate::machine::{Halt, Memory};

/// A stack that keeps its room when it shrinks, so that a call is a few plain stores.
pub struct Stack<T> {
    room: Vec<T>,
    len: usize,
}

/// Items that are pushed together again and again.
pub struct Padded<T> {
    pub items: Vec<T>,
    first: [T; 12],
}

impl<T: Copy + Default> Padded<T> {
    pub fn new(items: Vec<T>) -> Self {
        Self { first: std::array::from_fn(|index| items.get(index).copied().unwrap_or_default()), items }
    }
}

impl<T: Copy + Default> Stack<T> {
    pub fn new(items: &[T]) -> Self {
        Self { room: items.to_vec(), len: items.len() }
    }

    #[inline(always)]
    pub fn reserve(&mut self, more: usize, memory: &mut Memory) -> Result<(), Halt> {
        memory.lengthen(&mut self.room, self.len + more)
    }

    #[inline(always)]
    pub fn push_all(&mut self, padded: &Padded<T>, memory: &mut Memory) -> Result<(), Halt> {
        match self.spare(padded.items.len()) {
            Some(spare) => *spare = padded.first,
            None => self.room_for(padded.items.len(), memory)?.copy_from_slice(&padded.items),
        }
        self.len += padded.items.len();
        Ok(())
    }

    #[inline(always)]
    pub fn push_many(&mut self, item: T, count: usize, memory: &mut Memory) -> Result<(), Halt> {
        match self.spare::<4>(count) {
            Some(spare) => *spare = [item; _],
            None => self.room_for(count, memory)?.fill(item),
        }
        self.len += count;
        Ok(())
    }

    /// Room for `N` items, if that is enough and at hand. Writing a fixed number takes no loop and no call.
    #[inline(always)]
    fn spare<const N: usize>(&mut self, needed: usize) -> Option<&mut [T; N]> {
        if needed > N || self.len + N > self.room.len() {
            std::hint::cold_path();
            return None;
        }
        self.room.get_mut(self.len..self.len + N)?.try_into().ok()
    }

    #[inline(always)]
    fn room_for(&mut self, more: usize, memory: &mut Memory) -> Result<&mut [T], Halt> {
        self.reserve(more, memory).map(|()| &mut self.room[self.len..][..more])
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

/// A snapshot needs only the items, not the room that the deepest call has left.
impl<T: Copy + Default> Clone for Stack<T> {
    fn clone(&self) -> Self {
        Self::new(self)
    }
}

impl<T> Deref for Stack<T> {
    type Target = [T];

    #[inline(always)]
    fn deref(&self) -> &[T] {
        &self.room[..self.len]
    }
}
