//! Values, and how they are kept in the heap.

/// The number of a cell of the heap.
pub type Address = u32;

/// The null pointer, and the default array. No block has this address.
pub const NULL: Address = 0;

/// Every payload is one word, which lets a value travel in two registers.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Value {
    Int(i32),
    False,
    True,
    Nothing,
    Char(u32),
    /// The number of a string in the table of strings.
    String(u32),
    Pointer(Address),
    Array(Address),
    /// What `&d` gives: the place of a field or an element. No variable or cell ever holds one.
    Address(Address),
}

impl From<bool> for Value {
    #[inline(always)]
    fn from(truth: bool) -> Self {
        if truth { Self::True } else { Self::False }
    }
}

impl Value {
    #[inline(always)]
    pub fn as_bool(self) -> Option<bool> {
        match self {
            Self::True => Some(true),
            Self::False => Some(false),
            _ => None,
        }
    }
}

/// What a cell holds. A cell is a bare word, and the word 0 is the default value of every sort.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Sort {
    Int,
    Bool,
    Char,
    String,
    Pointer,
    Array,
}

impl Sort {
    #[inline(always)]
    pub fn decode(self, word: u32) -> Value {
        match self {
            Self::Int => Value::Int(word.cast_signed()),
            Self::Bool => (word != 0).into(),
            Self::Char => Value::Char(word),
            Self::String => Value::String(word),
            Self::Pointer => Value::Pointer(word),
            Self::Array => Value::Array(word),
        }
    }

    /// The word for a value, if the value is of this sort.
    #[inline(always)]
    pub fn encode(self, value: Value) -> Option<u32> {
        match (self, value) {
            (Self::Int, Value::Int(c)) => Some(c.cast_unsigned()),
            (Self::Bool, _) => value.as_bool().map(u32::from),
            (Self::Char, Value::Char(word))
            | (Self::String, Value::String(word))
            | (Self::Pointer, Value::Pointer(word))
            | (Self::Array, Value::Array(word)) => Some(word),
            _ => None,
        }
    }
}
