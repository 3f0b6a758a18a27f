//! Values v. A [`Value`] is one to look at; a [`Word`] is the same packed into 64 bits, as a state holds it.

/// A block of the heap, by where it lies. That is always below 2³¹.
pub type Block = u32;

/// The null pointer, and the default array.
pub const NULL: Block = 0;

/// The first static block: one that the program has from the start, with a type and no contents. It is the target of
/// a function pointer. The cells before it are all 0.
pub const FIRST_STATIC: Block = 1024;

/// String 0 is the empty one, and strings 1 to 255 are those of one character. A program's literals come next.
pub const FIRST_LITERAL: u32 = 256;

/// A place in a block: so many cells from the start of its contents.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Address {
    pub block: Block,
    pub offset: u32,
}

impl Address {
    /// Where the contents of a block begin.
    #[inline]
    pub fn of(block: Block) -> Self {
        Self { block, offset: 0 }
    }

    #[inline]
    pub fn plus(self, cells: u32) -> Self {
        Self { offset: self.offset.saturating_add(cells), ..self }
    }

    /// How many cells after `start` this is, if it is in the same block and not before it.
    pub fn cells_after(self, start: Self) -> Option<u32> {
        if self.block == start.block { self.offset.checked_sub(start.offset) } else { None }
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Value {
    Int(i32),
    False,
    True,
    Nothing,
    Char(u32),
    /// The number of a string in the table of strings.
    String(u32),
    Pointer(Block),
    Array(Block),
    /// What `&d` gives: the place of a field or an element. No variable or cell ever holds one.
    Address(Address),
}

impl From<bool> for Value {
    fn from(truth: bool) -> Self {
        if truth { Self::True } else { Self::False }
    }
}

impl Value {
    /// The block that it leads to.
    pub fn block(self) -> Option<Block> {
        match self {
            Self::Pointer(block) | Self::Array(block) if block != NULL => Some(block),
            Self::Address(a) => Some(a.block),
            _ => None,
        }
    }
}

/// What a cell holds. A cell is a bare number, and 0 is the default value of every sort.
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
    /// Whether such a cell leads to a block or a string.
    pub fn is_reference(self) -> bool {
        matches!(self, Self::String | Self::Pointer | Self::Array)
    }
}

/// A value's sort in the upper half, and in the lower what a cell would hold. An address has its block above, with the
/// top bit set, and its offset below.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[repr(transparent)]
pub struct Word(u64);

impl Word {
    pub const FALSE: Self = Self::new(Sort::Bool, 0);
    pub const TRUE: Self = Self::new(Sort::Bool, 1);
    pub const NULL: Self = Self::new(Sort::Pointer, NULL);
    pub const NOTHING: Self = Self::tagged(7, 0);
    /// A variable whose declaration has not been reached, so that η has no entry for it.
    pub const UNBOUND: Self = Self::tagged(8, 0);
    const ADDRESS_BIT: u32 = 1 << 31;

    #[inline]
    pub const fn new(sort: Sort, cell: u32) -> Self {
        Self::tagged(sort as u32, cell)
    }

    #[inline]
    const fn tagged(tag: u32, cell: u32) -> Self {
        Self((tag as u64) << 32 | cell as u64)
    }

    #[inline]
    pub fn address(a: Address) -> Self {
        Self::tagged(Self::ADDRESS_BIT | a.block, a.offset)
    }

    /// What a cell would hold, whatever the sort.
    #[inline]
    pub fn cell(self) -> u32 {
        self.0 as u32
    }

    #[cfg(feature = "native")]
    pub fn bits(self) -> i64 {
        self.0.cast_signed()
    }

    #[inline]
    fn tag(self) -> u32 {
        (self.0 >> 32) as u32
    }

    /// What a cell of this sort would hold, if the value is of this sort.
    #[inline]
    pub fn of(self, sort: Sort) -> Option<u32> {
        (self.tag() == sort as u32).then_some(self.cell())
    }

    #[inline]
    pub fn int(self) -> Option<i32> {
        self.of(Sort::Int).map(u32::cast_signed)
    }

    #[inline]
    pub fn as_address(self) -> Option<Address> {
        let block = self.tag().checked_sub(Self::ADDRESS_BIT)?;
        Some(Address { block, offset: self.cell() })
    }

    #[inline]
    pub fn are_ints(self, other: Self) -> bool {
        Self(self.0 | other.0).int().is_some()
    }

    /// The sort of both values, if they have the same.
    #[inline]
    pub fn common_sort(self, other: Self) -> Option<Sort> {
        self.sort().filter(|_| self.tag() == other.tag())
    }

    #[inline]
    pub fn sort(self) -> Option<Sort> {
        let sorts = [Sort::Int, Sort::Bool, Sort::Char, Sort::String, Sort::Pointer, Sort::Array];
        sorts.get(self.tag() as usize).copied()
    }

    pub fn value(self) -> Value {
        match self.sort() {
            Some(Sort::Int) => Value::Int(self.cell().cast_signed()),
            Some(Sort::Bool) => (self == Self::TRUE).into(),
            Some(Sort::Char) => Value::Char(self.cell()),
            Some(Sort::String) => Value::String(self.cell()),
            Some(Sort::Pointer) => Value::Pointer(self.cell()),
            Some(Sort::Array) => Value::Array(self.cell()),
            None => self.as_address().map_or(Value::Nothing, Value::Address),
        }
    }

    /// The value of a variable, if η has an entry for it.
    pub fn bound(self) -> Option<Value> {
        (self != Self::UNBOUND).then(|| self.value())
    }
}

impl From<i32> for Word {
    #[inline]
    fn from(c: i32) -> Self {
        Self::new(Sort::Int, c.cast_unsigned())
    }
}

impl From<bool> for Word {
    #[inline]
    fn from(truth: bool) -> Self {
        Self::new(Sort::Bool, truth.into())
    }
}

impl From<Value> for Word {
    fn from(v: Value) -> Self {
        match v {
            Value::Int(c) => c.into(),
            Value::False => Self::FALSE,
            Value::True => Self::TRUE,
            Value::Nothing => Self::NOTHING,
            Value::Char(c) => Self::new(Sort::Char, c),
            Value::String(string) => Self::new(Sort::String, string),
            Value::Pointer(a) => Self::new(Sort::Pointer, a),
            Value::Array(a) => Self::new(Sort::Array, a),
            Value::Address(a) => Self::address(a),
        }
    }
}
