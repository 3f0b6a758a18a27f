//! Reads states as people type them, and as `--full` prints them.
//!
//! `parse` makes a [`Configuration`] of the text. `start` builds the machine's state from it, and `compare` sets it
//! beside the real state.

mod compare;
mod parse;
mod start;

pub use compare::{compare, written};
pub use parse::parse;
pub use start::build;

use super::ast::{FunctionId, Symbol, TermId};
use crate::source::Span;
use crate::source::arena::{Arena, Id};

/// ⟨ρ, σ, μ, S⟩ as it was typed. Its terms are in the tree that it was parsed into.
pub struct Configuration {
    /// ρ, σ and μ, as far as they are written.
    pub tables: Vec<Table>,
    pub term: TermId,
    pub pieces: Pieces,
    /// Those of `next#` and its like that the text binds, in either spelling.
    pub distinct_hidden: Vec<Symbol>,
}

impl Configuration {
    /// The functions of the closures that are written.
    pub fn functions(&self) -> impl Iterator<Item = FunctionId> {
        self.pieces.values.values().filter_map(|value| match value.kind {
            Kind::Closure { function, .. } => function,
            _ => None,
        })
    }
}

/// What the `Typed` terms and literals of a tree refer to.
#[derive(Default)]
pub struct Pieces {
    pub values: Arena<TypedValue>,
    pub tables: Vec<Table>,
}

pub type ValueId = Id<TypedValue>;

#[derive(Clone, Default)]
pub struct Table {
    pub entries: Vec<(ValueId, ValueId)>,
    /// Whether `...` or a letter such as ρ stands for other entries.
    pub is_partial: bool,
    pub span: Span,
}

pub struct TypedValue {
    pub kind: Kind,
    pub span: Span,
}

pub enum Kind {
    /// `...`
    Any,
    Literal(TermId),
    /// `ℓ1` or `@1`, in that spelling.
    Address(String),
    /// `<ℓ1>`: a location as a value, in ρ.
    Ref(ValueId),
    /// `[v₁, …, vₙ]`, in σ.
    Elements(Vec<ValueId>),
    /// A key of ρ, a built-in, an error, `var` or `const`.
    Word(Symbol),
    Range {
        first: ValueId,
        bound: ValueId,
        includes_bound: bool,
    },
    Iterator {
        number: Option<u32>,
        position: usize,
        source: ValueId,
    },
    Closure {
        name: Option<Symbol>,
        number: Option<u32>,
        function: Option<FunctionId>,
        rho: Option<Table>,
    },
}
