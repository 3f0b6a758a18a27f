//! Flat tables with typed indices, which hold a program however deep it nests.

use std::ops::{Index, IndexMut};

pub use crate::source::id::Id;

pub struct Table<T>(Vec<T>);

impl<T> Table<T> {
    pub fn add(&mut self, row: T) -> Id<T> {
        self.0.push(row);
        Id::new(self.0.len() - 1)
    }

    pub fn rows(&self) -> &[T] {
        &self.0
    }
}

impl<T> Default for Table<T> {
    fn default() -> Self {
        Self(Vec::new())
    }
}

impl<T> Index<Id<T>> for Table<T> {
    type Output = T;

    fn index(&self, id: Id<T>) -> &T {
        &self.0[id.index()]
    }
}

impl<T> IndexMut<Id<T>> for Table<T> {
    fn index_mut(&mut self, id: Id<T>) -> &mut T {
        &mut self.0[id.index()]
    }
}
