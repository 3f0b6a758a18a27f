//! Typed indices into the flat tables that hold a program, however deep it nests.

use std::marker::PhantomData;

/// Makes an index type `Copy`, comparable and hashable, which `derive` would do only where `T` is.
macro_rules! index_traits {
    ($name:ident) => {
        impl<T> Copy for $name<T> {}

        impl<T> Clone for $name<T> {
            fn clone(&self) -> Self {
                *self
            }
        }

        impl<T> Eq for $name<T> {}

        impl<T> PartialEq for $name<T> {
            fn eq(&self, other: &Self) -> bool {
                self.0 == other.0
            }
        }

        impl<T> std::hash::Hash for $name<T> {
            fn hash<H: std::hash::Hasher>(&self, hasher: &mut H) {
                self.0.hash(hasher);
            }
        }

        impl<T> std::fmt::Debug for $name<T> {
            fn fmt(&self, formatter: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
                write!(formatter, "#{}", self.0)
            }
        }
    };
}
pub(crate) use index_traits;

/// The place of a `T` in its table. The limit on source keeps every table below 2³² rows.
pub struct Id<T>(u32, PhantomData<fn() -> T>);
index_traits!(Id);

impl<T> Default for Id<T> {
    fn default() -> Self {
        Self::new(0)
    }
}

impl<T> Id<T> {
    pub const fn new(index: usize) -> Self {
        Self(index as u32, PhantomData)
    }

    pub const fn index(self) -> usize {
        self.0 as usize
    }
}
