//! A state as it was typed, before the machine's is built from it.

use rustc_hash::FxHashMap;

use crate::lang::spark::ast::{FunctionId, Symbol, Term, TermId, Tree};
use crate::lang::spark::check::Lowering;
use crate::lang::spark::syntax::tree as syntax;
use crate::source::arena::{Arena, Id};
use crate::source::{Rejection, Span};

/// ⟨ρ, σ, μ, S⟩ as it was typed. Its terms are in the tree that it was parsed into.
pub struct Configuration {
    /// ρ, σ and μ, as far as they are written.
    pub tables: Vec<Table>,
    pub term: syntax::TermId,
    /// The highest number of an `it#`.
    pub loops: u32,
    /// What `lower` has made of each term that is named here.
    pub lowered: FxHashMap<syntax::TermId, TermId>,
    pub pieces: Pieces,
    /// Those of `next#` and its like that the text binds, in either spelling.
    pub distinct_hidden: Vec<Symbol>,
}

impl Configuration {
    /// Lowers the literals and the closures' functions, and then the state's own term. Gives them in that order.
    pub fn lower(&mut self, lowering: &mut Lowering<'_>) -> Result<Vec<TermId>, Rejection> {
        lowering.loops = lowering.loops.max(self.loops);
        let in_values = self.pieces.values.values().filter_map(|value| match value.kind {
            Kind::Literal(term) => Some(term),
            Kind::Closure { function, .. } => function,
            _ => None,
        });
        let mut terms = Vec::new();
        for term in in_values.chain([self.term]) {
            terms.push(lowering.term(term)?);
            self.lowered.insert(term, terms[terms.len() - 1]);
        }
        Ok(terms)
    }

    pub fn term(&self) -> TermId {
        self.lowered[&self.term]
    }

    pub fn function(&self, term: syntax::TermId, tree: &Tree) -> FunctionId {
        let Term::Function(function) = tree[self.lowered[&term]] else { unreachable!("a closure has a function") };
        function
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
}

pub struct TypedValue {
    pub kind: Kind,
    pub span: Span,
}

pub enum Kind {
    Literal(syntax::TermId),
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
        number: Option<u32>,
        function: Option<syntax::TermId>,
        rho: Option<Table>,
    },
}
