//! Values.

/// The paper's labels, heap addresses and integers, and what vapor.jar adds to them.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Value {
    Int(i32),
    /// The label of a function, by its index.
    Function(u32),
    /// The label of a block, by the index of its first statement.
    Code(u32),
    /// A string, by its index.
    Text(u32),
    /// A zero that nobody wrote. The paper starts with these; vapor.jar has its undefined value instead.
    Unwritten,
    /// Under `--strict`, a name that its function never assigns. It is not in E, so E* gives the name itself. The
    /// index is that of its text.
    Unbound(u32),
    /// `(l, c)`: a block of the heap or a segment of G, and a byte offset. A segment's label l is `(l, 0)`.
    Address(u32, i32),
}

impl Value {
    /// The paper's address arithmetic takes only such offsets.
    pub fn is_word_offset(c: i32) -> bool {
        c >= 0 && c % 4 == 0
    }
}

/// A value as the machines keep it: its kind in the upper half, and its number or offset in the lower.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
pub struct Word(u64);

/// The kinds, in the order of `Value`, which makes `value` cheap. Each block is a kind of its own, from `FIRST_BLOCK` on.
const INT: u32 = 0;
const FUNCTION: u32 = 1;
const CODE: u32 = 2;
const TEXT: u32 = 3;
const UNWRITTEN: u32 = 4;
const UNBOUND: u32 = 5;
const FIRST_BLOCK: u32 = 6;

impl Word {
    pub const ZERO: Self = Self::of(Value::Int(0));
    pub const UNWRITTEN: Self = Self::of(Value::Unwritten);

    #[inline(always)]
    pub const fn of(v: Value) -> Self {
        let (kind, number) = match v {
            Value::Int(c) => (INT, c.cast_unsigned()),
            Value::Address(l, c) => (FIRST_BLOCK + l, c.cast_unsigned()),
            Value::Function(l) => (FUNCTION, l),
            Value::Code(l) => (CODE, l),
            Value::Text(s) => (TEXT, s),
            Value::Unwritten => (UNWRITTEN, 0),
            Value::Unbound(name) => (UNBOUND, name),
        };
        Self((kind as u64) << 32 | number as u64)
    }

    #[inline(always)]
    pub fn value(self) -> Value {
        let number = self.0 as u32;
        let kind = (self.0 >> 32) as u32;
        // A test for each of the usual kinds is quicker than the jump table that a `match` becomes.
        if kind == INT {
            return Value::Int(number.cast_signed());
        }
        if kind >= FIRST_BLOCK {
            return Value::Address(kind - FIRST_BLOCK, number.cast_signed());
        }
        std::hint::cold_path();
        match kind {
            FUNCTION => Value::Function(number),
            CODE => Value::Code(number),
            TEXT => Value::Text(number),
            UNWRITTEN => Value::Unwritten,
            _ => Value::Unbound(number),
        }
    }

    pub fn integer(self) -> Option<i32> {
        (self.0 >> 32 == u64::from(INT)).then_some(self.0 as i32)
    }

    pub fn ints(v1: Self, v2: Self) -> Option<(i32, i32)> {
        ((v1.0 | v2.0) >> 32 == u64::from(INT)).then_some((v1.0 as i32, v2.0 as i32))
    }

    pub fn function(self) -> Option<u32> {
        (self.0 >> 32 == u64::from(FUNCTION)).then_some(self.0 as u32)
    }

    pub fn address(self) -> Option<(u32, i32)> {
        ((self.0 >> 32) as u32).checked_sub(FIRST_BLOCK).map(|l| (l, self.0 as i32))
    }
}

impl From<Value> for Word {
    #[inline(always)]
    fn from(v: Value) -> Self {
        Self::of(v)
    }
}
