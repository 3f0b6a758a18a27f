//! Values, their types, and the first ρ.

use num_bigint::BigInt;

use super::store::{Closure, Cursor, Handle, List, Location, Range, Text};

/// A value is a tag and one word, so that it travels in two registers. Anything larger lies in the store.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum Value {
    #[default]
    Nil,
    True,
    False,
    Int(i64),
    /// An integer that no `Int` holds.
    Big(Handle<BigInt>),
    Real(Real),
    String(Handle<Text>),
    List(Handle<List>),
    Range(Handle<Range>),
    Iterator(Handle<Cursor>),
    Closure(Handle<Closure>),
    Builtin(Builtin),
    /// What `&` gives.
    Ref(Location),
    /// The one value of an error type.
    Error(Type),
    /// Only in ρ: the name stands for this location, where a parameter stands for a value.
    Variable(Location),
    /// Only in ρ, and in the location of a function whose definition has not run: the name stands for nothing.
    Unbound,
}

/// A double, kept as its bits.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Real(u64);

impl Real {
    pub fn get(self) -> f64 {
        f64::from_bits(self.0)
    }
}

impl From<f64> for Value {
    fn from(real: f64) -> Self {
        Self::Real(Real(real.to_bits()))
    }
}

impl From<bool> for Value {
    fn from(holds: bool) -> Self {
        if holds { Self::True } else { Self::False }
    }
}

impl Value {
    /// The document's `typeof(v)`.
    pub fn type_of(self) -> Type {
        match self {
            Self::Nil | Self::Unbound => Type::Nil,
            Self::True | Self::False => Type::Bool,
            Self::Int(_) | Self::Big(_) => Type::Int,
            Self::Real(_) => Type::Real,
            Self::String(_) => Type::String,
            Self::List(_) => Type::List,
            Self::Range(_) => Type::Range,
            Self::Iterator(_) => Type::Iterator,
            Self::Closure(_) | Self::Builtin(_) => Type::Fn,
            Self::Ref(_) | Self::Variable(_) => Type::Ref,
            Self::Error(error) => error,
        }
    }
}

/// Declares an enum that is one word wide, with the names that programs use for its variants.
macro_rules! named {
    ($enum:ident { $($variant:ident = $name:literal),* $(,)? }) => {
        #[derive(Clone, Copy, Debug, PartialEq, Eq)]
        #[repr(u64)]
        pub enum $enum { $($variant),* }

        impl $enum {
            pub const ALL: &[Self] = &[$(Self::$variant),*];

            pub fn name(self) -> &'static str {
                [$($name),*][self as usize]
            }
        }
    };
}

named!(Type {
    Int = "Int",
    Real = "Real",
    Bool = "Bool",
    String = "String",
    List = "List",
    Range = "Range",
    Iterator = "Iterator",
    Fn = "Fn",
    Ref = "Ref",
    Nil = "Nil",
    Any = "Any",
    MatchFailure = "MatchFailure",
    DivisionByZero = "DivisionByZero",
    IndexOutOfRange = "IndexOutOfRange",
});

named!(Builtin {
    Print = "print",
    Len = "len",
    Push = "push",
    Str = "str",
    TypeOf = "typeof",
    Subscript = "subscript",
    Iterator = "iterator",
    HasNext = "hasNext",
    Next = "next",
    Deref = "deref",
    Store = "store",
});

impl Type {
    /// Whether a `case` or a `catch` of this type takes `v`.
    pub fn admits(self, v: Value) -> bool {
        self == Self::Any || self == v.type_of()
    }
}

const ERRORS: [Type; 3] = [Type::MatchFailure, Type::DivisionByZero, Type::IndexOutOfRange];

/// How many names the first ρ has.
pub const FIRST_NAMES: usize = Builtin::ALL.len() + ERRORS.len();

/// The names of the first ρ with their values. A built-in's place here is its discriminant.
pub fn first_environment() -> impl Iterator<Item = (&'static str, Value)> {
    let builtins = Builtin::ALL.iter().map(|&builtin| (builtin.name(), Value::Builtin(builtin)));
    builtins.chain(ERRORS.map(|error| (error.name(), Value::Error(error))))
}
