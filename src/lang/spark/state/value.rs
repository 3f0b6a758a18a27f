//! Values, their types, and the first ρ.

use num_bigint::BigInt;

use super::store::{Closure, Cursor, Handle, List, Location, Range, Text};
use crate::lang::spark::ast::{Builtin, FIRST_NAMES, Predefined, Symbol, Type};
use crate::source::arena::index_of;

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

/// What the first ρ has for a name.
pub fn first_binding(x: Symbol) -> Value {
    match FIRST_NAMES.get(index_of(x)) {
        Some(&(_, Predefined::Builtin(builtin))) => Value::Builtin(builtin),
        Some(&(_, Predefined::Error(error))) => Value::Error(error),
        None => Value::Unbound,
    }
}
