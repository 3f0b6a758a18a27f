//! Values, and how they are kept in slots and in the heap.

/// The number of a cell of the heap.
pub type Address = u32;

/// The null pointer, and the default array. No block has this address.
pub const NULL: Address = 0;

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
    fn from(truth: bool) -> Self {
        if truth { Self::True } else { Self::False }
    }
}

impl Value {}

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

/// A value in a slot: its sort in the upper half, and in the lower what a cell would hold.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Word(u64);

impl Word {
    pub const FALSE: Self = Self::new(Sort::Bool, 0);
    pub const TRUE: Self = Self::new(Sort::Bool, 1);
    // These three have no sort, since no cell holds them.
    const ADDRESS: Self = Self::tagged(6, 0);
    pub const NOTHING: Self = Self::tagged(7, 0);
    /// A variable whose declaration has not been reached, so that η has no entry for it.
    pub const UNBOUND: Self = Self::tagged(8, 0);

    #[inline(always)]
    pub const fn new(sort: Sort, cell: u32) -> Self {
        Self::tagged(sort as u32, cell)
    }

    #[inline(always)]
    const fn tagged(tag: u32, cell: u32) -> Self {
        Self((tag as u64) << 32 | cell as u64)
    }

    #[inline(always)]
    pub fn address(a: Address) -> Self {
        Self::tagged(Self::ADDRESS.tag(), a)
    }

    /// What a cell would hold, whatever the sort.
    #[inline(always)]
    pub fn cell(self) -> u32 {
        self.0 as u32
    }

    #[inline(always)]
    fn tag(self) -> u32 {
        (self.0 >> 32) as u32
    }

    /// What a cell of this sort would hold, if the value is of this sort.
    #[inline(always)]
    pub fn of(self, sort: Sort) -> Option<u32> {
        (self.tag() == sort as u32).then_some(self.cell())
    }

    #[inline(always)]
    pub fn int(self) -> Option<i32> {
        self.of(Sort::Int).map(u32::cast_signed)
    }

    #[inline(always)]
    pub fn as_address(self) -> Option<Address> {
        (self.tag() == Self::ADDRESS.tag()).then_some(self.cell())
    }

    #[inline(always)]
    pub fn are_ints(self, other: Self) -> bool {
        Self(self.0 | other.0).int().is_some()
    }

    /// The sort of both values, if they have the same.
    #[inline(always)]
    pub fn common_sort(self, other: Self) -> Option<Sort> {
        self.sort().filter(|_| self.tag() == other.tag())
    }

    #[inline(always)]
    fn sort(self) -> Option<Sort> {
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
    #[inline(always)]
    fn from(c: i32) -> Self {
        Self::new(Sort::Int, c.cast_unsigned())
    }
}

impl From<bool> for Word {
    #[inline(always)]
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
