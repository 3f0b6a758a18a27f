//! What the stepper runs: the terms as they were parsed, and what the checks have found out about their names.

pub use super::syntax::names::*;
pub use super::syntax::tree::*;
use crate::source::arena::index_of;
use crate::source::{Diagnostic, Span};

pub struct Program {
    pub tree: Tree,
    pub root: TermId,
    pub scoping: Scoping,
    /// The variables of `--env`.
    pub environment: Vec<(Symbol, Literal)>,
    pub warnings: Vec<Diagnostic>,
    pub is_strict: bool,
    /// A bit for each rule of the catalogue, which is set if it runs as printed.
    pub as_printed: u128,
}

#[derive(Default)]
pub struct Scoping {
    /// The names that each function uses and does not bind, in its own body or in the functions inside it.
    pub free: Vec<Box<[Symbol]>>,
    /// Every name of the program.
    pub all: Box<[Symbol]>,
    pub binders: Vec<Binder>,
    /// Those of `next#` and its like whose plain name the program binds, so that the two can differ.
    pub distinct_hidden: Vec<Symbol>,
}

/// A place where the text binds a name. Messages and the debugger look at these; the rules do not.
#[derive(Clone, Copy)]
pub struct Binder {
    pub name: Name,
    /// The text in which it holds.
    pub scope: Span,
    pub is_in_function: bool,
}

impl Program {
    /// The names that a closure keeps of the ρ in which it is made. As printed a binding can outlive the text that
    /// made it, so any name may be needed.
    #[inline(always)]
    pub fn kept_names(&self, function: FunctionId) -> &[Symbol] {
        if self.as_printed == 0 { &self.scoping.free[index_of(function)] } else { &self.scoping.all }
    }

    pub fn function_name(&self, function: FunctionId) -> &str {
        self.tree.functions[function].name.map_or("fn", |name| self.tree.spelling(name))
    }

    /// The binder that `x` refers to at a place in the text.
    pub fn binder_at(&self, x: Symbol, place: Span) -> Option<&Binder> {
        let holds = |binder: &&Binder| (binder.scope.start..=binder.scope.end).contains(&place.start);
        self.scoping.binders.iter().rev().filter(|binder| binder.name.symbol == x).find(holds)
    }
}
