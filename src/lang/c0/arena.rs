//! Flat storage for trees, so that no tree is ever dropped by recursion.

use std::ops::{Index, IndexMut};

use crate::source::Span;
pub use crate::source::id::Id;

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
