//! What the stepper runs: the document's terms, and what the checks have found out about their names.

use std::ops::Index;
use std::rc::Rc;

pub use super::syntax::names::*;
pub use super::syntax::tree::{BinaryOp, Form, Keyword, Literal, Name, Running, UnaryOp};
use crate::machine::Switches;
use crate::source::arena::{Arena, Id, SpannedArena};
use crate::source::{Diagnostic, Span};

pub type TermId = Id<Term>;
pub type FunctionId = Id<Function>;

/// A form that the document defines by others has the term that it stands for as `unfolded`.
pub enum Term {
    Int(i64),
    /// Any other literal.
    Literal(Id<Literal>),
    Variable(Symbol),
    /// `&x`, with x also as a term.
    AddressOf(Symbol, TermId),
    Unary(UnaryOp, TermId),
    Binary(BinaryOp, TermId, TermId),
    Call(TermId, Box<[TermId]>),
    Subscript {
        operands: [TermId; 2],
        unfolded: TermId,
    },
    List(Box<[TermId]>),
    Function(FunctionId),
    If(Form, TermId, TermId, TermId),
    Match(Form, Box<Match>),
    Throw(TermId),
    TryElse(TermId, TermId),

    Skip,
    Declare(Keyword, Name, TermId),
    /// `fn f sig do … end`.
    FnDef(Name, FunctionId),
    Assign(Name, TermId),
    /// `list[index] = value`.
    AssignElement([TermId; 3]),
    /// `do … end`.
    Scope(TermId),
    While {
        condition: TermId,
        body: TermId,
        unfolded: TermId,
    },
    /// The `S; while e do S end` of an unfolded loop.
    Round([TermId; 2]),
    For {
        name: Name,
        source: TermId,
        body: TermId,
        unfolded: TermId,
    },
    TryCatch(TermId, Box<[Handler]>),
    Return(TermId),
    Break,
    Continue,
    /// An expression that stands as a statement.
    Discard(TermId),
    /// `S₁; …; Sₙ`. The body of a function or of the program may end in an expression, which is its value.
    Block(Box<[TermId]>),
    /// Only in a typed state, until the machine has entered it.
    Typed(TypedTerm),
}

/// A term that is under way, as a typed state has it.
#[derive(Clone, Copy)]
pub struct TypedTerm {
    pub running: Running,
    /// Which of the state's tables is its ρ₀.
    pub rho: Option<u32>,
    pub body: TermId,
    /// For a call, a function whose body that is.
    pub function: Option<FunctionId>,
}

pub struct Function {
    /// The name that it is declared with, for messages.
    pub name: Option<Symbol>,
    pub parameters: Vec<Name>,
    pub captures: Vec<Name>,
    pub body: TermId,
    /// The parameters, and the `fn f` before them if there is one.
    pub heading: Span,
    pub span: Span,
    /// The f of `fn f(…) do … end` or `fn f = fn(…) do … end`, which the function sees.
    pub defines: Option<Name>,
    /// The function that the next statement defines in the same way.
    pub neighbour: Option<FunctionId>,
    /// The names that a closure keeps of the ρ in which it is made: all that a call of it can look up there.
    pub kept: Rc<[Symbol]>,
}

pub struct Match {
    pub subject: TermId,
    pub name: Option<Name>,
    pub cases: Vec<Case>,
}

impl Match {
    /// The test and the body of a case.
    pub fn case(&self, index: u32) -> Option<(Test, TermId)> {
        self.cases.get(index as usize).map(|case| (case.test, case.body))
    }
}

pub struct Case {
    pub test: Test,
    pub body: TermId,
}

#[derive(Clone, Copy)]
pub enum Test {
    Pattern(Pattern, Span),
    Guard(TermId),
}

#[derive(Clone, Copy, Debug)]
pub enum Pattern {
    Wildcard,
    /// A term that is an `Int` or a `Literal`.
    Literal(TermId),
    Type(Type),
    /// A type that no value has.
    OtherType(Symbol),
}

pub struct Handler {
    /// A type or `_`.
    pub pattern: Pattern,
    pub name: Option<Name>,
    pub body: TermId,
    pub span: Span,
}

pub struct Tree {
    pub terms: SpannedArena<Term>,
    pub functions: Arena<Function>,
    pub literals: Arena<Literal>,
    pub symbols: Symbols,
}

impl Tree {
    pub fn span(&self, term: TermId) -> Span {
        self.terms.span(term)
    }

    pub fn spelling(&self, symbol: Symbol) -> &str {
        self.symbols.spelling(symbol)
    }

    /// The function of `fn f(…) do … end` or `fn f = fn(…) do … end`.
    pub fn as_definition(&self, term: TermId) -> Option<(Name, FunctionId)> {
        let function = match self[term] {
            Term::FnDef(_, function) => function,
            Term::Declare(Keyword::Fn, _, e) if let Term::Function(function) = self[e] => function,
            _ => return None,
        };
        Some((self.functions[function].defines?, function))
    }
}

impl Index<TermId> for Tree {
    type Output = Term;

    fn index(&self, term: TermId) -> &Term {
        &self.terms[term]
    }
}

pub struct Program {
    pub tree: Tree,
    pub root: TermId,
    pub scoping: Scoping,
    /// The variables of `--env`.
    pub environment: Vec<(Symbol, Literal)>,
    pub warnings: Vec<Diagnostic>,
    pub switches: Switches,
}

#[derive(Default)]
pub struct Scoping {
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
    /// `skip`.
    pub fn empty() -> Self {
        let (terms, functions, literals, symbols) = Default::default();
        let mut tree = Tree { terms, functions, literals, symbols };
        let root = tree.terms.alloc(Term::Skip, Span::default());
        let (scoping, environment, warnings, switches) = Default::default();
        Self { tree, root, scoping, environment, warnings, switches }
    }

    pub fn kept_names(&self, function: FunctionId) -> &[Symbol] {
        &self.tree.functions[function].kept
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
