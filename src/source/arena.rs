//! Flat storage for the nodes of a tree, so that no tree is ever dropped by recursion.

use std::ops::{Index, IndexMut};

pub use la_arena::{Arena, ArenaMap, Idx as Id};

use super::Span;

/// An arena whose nodes each have the source that they stand for.
#[derive(Debug)]
pub struct SpannedArena<T> {
    nodes: Arena<T>,
    spans: Vec<Span>,
}

impl<T> Default for SpannedArena<T> {
    fn default() -> Self {
        Self { nodes: Arena::new(), spans: Vec::new() }
    }
}

impl<T> SpannedArena<T> {
    pub fn alloc(&mut self, node: T, span: Span) -> Id<T> {
        self.spans.push(span);
        self.nodes.alloc(node)
    }

    pub fn span(&self, id: Id<T>) -> Span {
        self.spans[index_of(id)]
    }

    pub fn set_span(&mut self, id: Id<T>, span: Span) {
        self.spans[index_of(id)] = span;
    }

    pub fn nodes(&self) -> &Arena<T> {
        &self.nodes
    }

    /// Each node with its source, in the order in which they were added.
    pub fn iter(&self) -> impl Iterator<Item = (&T, Span)> {
        self.nodes.values().zip(self.spans.iter().copied())
    }
}

impl<T> Index<Id<T>> for SpannedArena<T> {
    type Output = T;

    #[inline]
    fn index(&self, id: Id<T>) -> &T {
        &self.nodes[id]
    }
}

impl<T> IndexMut<Id<T>> for SpannedArena<T> {
    fn index_mut(&mut self, id: Id<T>) -> &mut T {
        &mut self.nodes[id]
    }
}

/// The id of the node that is added to its arena after `index` others. The limit on source keeps that below 2³².
pub const fn id_at<T>(index: usize) -> Id<T> {
    Id::from_raw(la_arena::RawIdx::from_u32(index as u32))
}

/// How many nodes were added to its arena before this one.
#[inline]
pub const fn index_of<T>(id: Id<T>) -> usize {
    id.into_raw().into_u32() as usize
}
