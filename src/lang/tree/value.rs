//! Values: integers, truth values, pointers and tuples.

use std::ops::Range;

use crate::machine::Halt;

/// A value in two words. An enum would be written in pieces and copied whole, which stalls the processor at every
/// other step; [`Value::kind`] gives that enum.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Value {
    /// The tag, and above it a pointer's block or a tuple's length.
    head: u64,
    word: i64,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Kind {
    Int(i64),
    Bool(bool),
    Pointer(Pointer),
    Tuple(Tuple),
    /// What a cell of M holds until it is written. No expression has this value.
    Unwritten,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Pointer {
    pub block: u32,
    pub offset: i64,
}

/// A stretch of the store of [`Tuples`](super::tuples::Tuples).
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Tuple {
    pub start: usize,
    pub len: usize,
}

impl Tuple {
    #[inline(always)]
    pub fn end(self) -> usize {
        self.start + self.len
    }

    #[inline(always)]
    pub fn cells(self) -> Range<usize> {
        self.start..self.end()
    }
}

const INT: u32 = 1;
const BOOL: u32 = 2;
const POINTER: u32 = 3;
const TUPLE: u32 = 4;

/// A rule that needs a value of one kind does not apply to another, so each of `int`, `bool`, `pointer` and `tuple`
/// fails with [`Halt::Stuck`].
impl Value {
    pub const UNWRITTEN: Self = Self { head: 0, word: 0 };
    /// `[]`.
    pub const EMPTY: Self = Self { head: TUPLE as u64, word: 0 };

    #[inline(always)]
    fn tagged<T>(self, tag: u32, contents: T) -> Result<T, Halt> {
        if self.head as u32 == tag { Ok(contents) } else { Err(Halt::Stuck) }
    }

    #[inline(always)]
    pub fn int(self) -> Result<i64, Halt> {
        self.tagged(INT, self.word)
    }

    #[inline(always)]
    pub fn bool(self) -> Result<bool, Halt> {
        self.tagged(BOOL, self.word != 0)
    }

    #[inline(always)]
    pub fn pointer(self) -> Result<Pointer, Halt> {
        self.tagged(POINTER, Pointer { block: (self.head >> 32) as u32, offset: self.word })
    }

    #[inline(always)]
    pub fn tuple(self) -> Result<Tuple, Halt> {
        self.tagged(TUPLE, Tuple { start: self.word as usize, len: (self.head >> 32) as usize })
    }

    pub fn kind(self) -> Kind {
        (self.int().map(Kind::Int))
            .or(self.bool().map(Kind::Bool))
            .or(self.pointer().map(Kind::Pointer))
            .or(self.tuple().map(Kind::Tuple))
            .unwrap_or(Kind::Unwritten)
    }
}

impl From<i64> for Value {
    #[inline(always)]
    fn from(n: i64) -> Self {
        Self { head: INT.into(), word: n }
    }
}

impl From<bool> for Value {
    #[inline(always)]
    fn from(b: bool) -> Self {
        Self { head: BOOL.into(), word: b.into() }
    }
}

impl From<Pointer> for Value {
    #[inline(always)]
    fn from(Pointer { block, offset }: Pointer) -> Self {
        Self { head: u64::from(block) << 32 | u64::from(POINTER), word: offset }
    }
}

impl From<Tuple> for Value {
    #[inline(always)]
    fn from(Tuple { start, len }: Tuple) -> Self {
        Self { head: (len as u64) << 32 | u64::from(TUPLE), word: start as i64 }
    }
}
