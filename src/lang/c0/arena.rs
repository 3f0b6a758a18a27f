//! Flat storage for trees, so that no tree is ever dropped by recursion.

use std::fmt;
use std::marker::PhantomData;
use std::ops::{Index, IndexMut};

use crate::source::Span;

/// The place of a `T` in its arena.
pub struct Id<T>(u32, PhantomData<fn() -> T>);

impl<T> Id<T> {
    /// The limit on a program's source keeps every index far below 2³².
    pub const fn new(index: usize) -> Self {
        Self(index as u32, PhantomData)
    }

    pub const fn index(self) -> usize {
        self.0 as usize
    }
}

// Deriving these would ask the same of `T`.
impl<T> Clone for Id<T> {
    fn clone(&self) -> Self {
        *self
    }
}

impl<T> Copy for Id<T> {}

impl<T> PartialEq for Id<T> {
    fn eq(&self, other: &Self) -> bool {
        self.0 == other.0
    }
}

impl<T> Eq for Id<T> {}

impl<T> fmt::Debug for Id<T> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "#{}", self.0)
    }
}

/// Nodes, each with the source that it stands for.
#[derive(Debug)]
pub struct Arena<T> {
    nodes: Vec<T>,
    spans: Vec<Span>,
}

impl<T> Default for Arena<T> {
    fn default() -> Self {
        Self { nodes: Vec::new(), spans: Vec::new() }
    }
}

impl<T> Arena<T> {
    pub fn add(&mut self, node: T, span: Span) -> Id<T> {
        self.nodes.push(node);
        self.spans.push(span);
        Id::new(self.nodes.len() - 1)
    }

    pub fn span(&self, id: Id<T>) -> Span {
        self.spans[id.index()]
    }

    pub fn nodes(&self) -> &[T] {
        &self.nodes
    }

    pub fn iter(&self) -> impl Iterator<Item = (&T, Span)> {
        self.nodes.iter().zip(self.spans.iter().copied())
    }
}

impl<T> Index<Id<T>> for Arena<T> {
    type Output = T;

    #[inline(always)]
    fn index(&self, id: Id<T>) -> &T {
        &self.nodes[id.index()]
    }
}

impl<T> IndexMut<Id<T>> for Arena<T> {
    fn index_mut(&mut self, id: Id<T>) -> &mut T {
        &mut self.nodes[id.index()]
    }
}
