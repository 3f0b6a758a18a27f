//! The names that every program has: its types, and those of the first ρ.

use indexmap::IndexSet;
use rustc_hash::FxBuildHasher;

use crate::source::arena::{Id, id_at, index_of};

/// A name, as an index into the spellings of its program.
pub type Symbol = Id<Box<str>>;

/// The spelling of each symbol.
pub struct Symbols(IndexSet<Box<str>, FxBuildHasher>);

impl Default for Symbols {
    fn default() -> Self {
        Self(FIRST_NAMES.iter().map(|&(name, _)| name.into()).collect())
    }
}

impl Symbols {
    pub fn add(&mut self, text: &str) -> Symbol {
        self.find(text).unwrap_or_else(|| id_at(self.0.insert_full(text.into()).0))
    }

    pub fn find(&self, text: &str) -> Option<Symbol> {
        self.0.get_index_of(text).map(id_at)
    }

    pub fn spelling(&self, symbol: Symbol) -> &str {
        &self.0[index_of(symbol)]
    }

    pub fn all(&self) -> impl ExactSizeIterator<Item = Symbol> + use<> {
        (0..self.0.len()).map(id_at)
    }
}

/// Declares an enum that is one word wide, with the names that programs use for its variants.
macro_rules! named {
    ($enum:ident { $($variant:ident = $name:literal),* $(,)? }) => {
        #[derive(Clone, Copy, Debug, PartialEq, Eq)]
        #[repr(u64)]
        pub enum $enum { $($variant),* }

        impl $enum {
            pub const fn name(self) -> &'static str {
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

impl Type {
    #[rustfmt::skip]
    pub const ALL: &[Self] = &[
        Self::Int, Self::Real, Self::Bool, Self::String, Self::List, Self::Range, Self::Iterator, Self::Fn, Self::Ref,
        Self::Nil, Self::Any, Self::MatchFailure, Self::DivisionByZero, Self::IndexOutOfRange,
    ];
}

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

#[derive(Clone, Copy)]
pub enum Predefined {
    Builtin(Builtin),
    Error(Type),
}

const fn builtin(builtin: Builtin) -> (&'static str, Predefined) {
    (builtin.name(), Predefined::Builtin(builtin))
}

const fn error(error: Type) -> (&'static str, Predefined) {
    (error.name(), Predefined::Error(error))
}

/// The first ρ. These are the first symbols of every program, and a built-in's symbol is its discriminant.
pub const FIRST_NAMES: [(&str, Predefined); 18] = [
    builtin(Builtin::Print),
    builtin(Builtin::Len),
    builtin(Builtin::Push),
    builtin(Builtin::Str),
    builtin(Builtin::TypeOf),
    builtin(Builtin::Subscript),
    builtin(Builtin::Iterator),
    builtin(Builtin::HasNext),
    builtin(Builtin::Next),
    builtin(Builtin::Deref),
    builtin(Builtin::Store),
    error(Type::MatchFailure),
    error(Type::DivisionByZero),
    error(Type::IndexOutOfRange),
    ("subscript#", Predefined::Builtin(Builtin::Subscript)),
    ("iterator#", Predefined::Builtin(Builtin::Iterator)),
    ("hasNext#", Predefined::Builtin(Builtin::HasNext)),
    ("next#", Predefined::Builtin(Builtin::Next)),
];

// The names that `e[e]` and `for` call. Only a `fn` binds them, along with the plain name, so `let next = 0` breaks
// no loop.
pub const SUBSCRIPT: Symbol = id_at(14);
pub const ITERATOR: Symbol = id_at(15);
pub const HAS_NEXT: Symbol = id_at(16);
pub const NEXT: Symbol = id_at(17);

/// `next#` for `next`, and so on.
pub fn hidden_name(x: Symbol) -> Option<Symbol> {
    let offset = index_of(x).checked_sub(Builtin::Subscript as usize)?;
    [SUBSCRIPT, ITERATOR, HAS_NEXT, NEXT].get(offset).copied()
}

/// `next` for `next#`, and so on.
pub fn plain_name(x: Symbol) -> Option<Symbol> {
    let offset = [SUBSCRIPT, ITERATOR, HAS_NEXT, NEXT].iter().position(|&hidden| hidden == x)?;
    Some(id_at(Builtin::Subscript as usize + offset))
}
