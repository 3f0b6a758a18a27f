//! Values: integers, truth values, pointers and tuples.

use std::num::NonZeroU64;
use std::ops::Range;

/// A value in two words. An enum would be written in pieces and copied whole, which stalls the processor at every
/// other step; [`Value::kind`] gives that enum.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Value {
    /// The tag, and above it a pointer's block or a tuple's length.
    head: NonZeroU64,
    word: i64,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Kind {
    Int(i64),
    Bool(bool),
    Pointer(Pointer),
    Tuple(Tuple),
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Pointer {
    pub block: u32,
    pub offset: i64,
}

/// A stretch of the store of [`Tuples`](super::Tuples).
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Tuple {
    pub start: usize,
    pub len: usize,
}

impl Tuple {
    #[inline]
    pub fn end(self) -> usize {
        self.start + self.len
    }

    #[inline]
    pub fn cells(self) -> Range<usize> {
        self.start..self.end()
    }
}

const INT: NonZeroU64 = NonZeroU64::new(1).unwrap();
const BOOL: NonZeroU64 = NonZeroU64::new(2).unwrap();
const POINTER: NonZeroU64 = NonZeroU64::new(3).unwrap();
const TUPLE: NonZeroU64 = NonZeroU64::new(4).unwrap();

impl Value {
    pub const TRUE: Self = Self { head: BOOL, word: 1 };
    pub const FALSE: Self = Self { head: BOOL, word: 0 };
    /// `[]`.
    pub const EMPTY: Self = Self { head: TUPLE, word: 0 };

    #[inline]
    fn tagged<T>(self, tag: NonZeroU64, contents: T) -> Option<T> {
        if self.head.get() as u32 == tag.get() as u32 { Some(contents) } else { None }
    }

    #[inline]
    pub fn int(self) -> Option<i64> {
        self.tagged(INT, self.word)
    }

    #[inline]
    pub fn bool(self) -> Option<bool> {
        self.tagged(BOOL, self.word != 0)
    }

    #[inline]
    pub fn pointer(self) -> Option<Pointer> {
        self.tagged(POINTER, Pointer { block: (self.head.get() >> 32) as u32, offset: self.word })
    }

    #[inline]
    pub fn tuple(self) -> Option<Tuple> {
        self.tagged(TUPLE, Tuple { start: self.word as usize, len: (self.head.get() >> 32) as usize })
    }

    pub fn kind(self) -> Kind {
        (self.bool().map(Kind::Bool))
            .or(self.pointer().map(Kind::Pointer))
            .or(self.tuple().map(Kind::Tuple))
            .unwrap_or(Kind::Int(self.word))
    }
}

impl From<i64> for Value {
    #[inline]
    fn from(n: i64) -> Self {
        Self { head: INT, word: n }
    }
}

impl From<bool> for Value {
    #[inline]
    fn from(b: bool) -> Self {
        Self { head: BOOL, word: b.into() }
    }
}

impl From<Pointer> for Value {
    #[inline]
    fn from(Pointer { block, offset }: Pointer) -> Self {
        Self { head: POINTER | u64::from(block) << 32, word: offset }
    }
}

impl From<Tuple> for Value {
    #[inline]
    fn from(Tuple { start, len }: Tuple) -> Self {
        Self { head: TUPLE | (len as u64) << 32, word: start as i64 }
    }
}
