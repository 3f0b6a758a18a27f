//! Spark's terms. As in the document, a statement and an expression are both an S.

use std::ops::Index;

use indexmap::IndexSet;
use num_bigint::BigInt;
use rustc_hash::FxBuildHasher;

use super::names::{Symbol, Type};
use crate::source::Span;
use crate::source::arena::{Arena, Id, SpannedArena, id_at, index_of};

pub type TermId = Id<Term>;
pub type FunctionId = Id<Function>;

/// A parsed program.
#[derive(Default)]
pub struct Tree {
    pub terms: SpannedArena<Term>,
    pub functions: Arena<Function>,
    pub literals: Arena<Literal>,
    /// The spelling of each symbol.
    pub symbols: IndexSet<Box<str>, FxBuildHasher>,
}

impl Tree {
    pub fn span(&self, term: TermId) -> Span {
        self.terms.span(term)
    }

    pub fn symbol(&mut self, text: &str) -> Symbol {
        id_at(self.symbols.get_index_of(text).unwrap_or_else(|| self.symbols.insert_full(text.into()).0))
    }

    pub fn spelling(&self, symbol: Symbol) -> &str {
        &self.symbols[index_of(symbol)]
    }

    /// Whether a term ends in `skip` rather than in a value.
    pub fn is_statement(&self, mut term: TermId) -> bool {
        loop {
            term = match self[term] {
                Term::Block(ref statements) if let Some(&last) = statements.last() => last,
                Term::Typed(ref typed) if !matches!(typed.running, Running::Call(_)) => typed.body,
                Term::If(form, ..) | Term::Match(form, _) => return form == Form::Statement,
                Term::Int(_) | Term::Literal(_) | Term::Variable(_) | Term::AddressOf(..) | Term::Unary(..) => {
                    return false;
                }
                Term::Binary(..) | Term::Call(..) | Term::Subscript { .. } | Term::List(_) | Term::Function(_) => {
                    return false;
                }
                Term::Throw(_) | Term::TryElse(..) | Term::Typed(_) => return false,
                _ => return true,
            };
        }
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

    #[inline(always)]
    fn index(&self, term: TermId) -> &Term {
        &self.terms[term]
    }
}

#[derive(Clone, Copy, Debug)]
pub struct Name {
    pub symbol: Symbol,
    pub span: Span,
}

/// A form that the document defines by others has `unfolded`, which the stepper's definitions fill in.
#[repr(u8)]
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
        heading: Box<ForHeading>,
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
    Typed(Box<TypedTerm>),
}

/// A term that is under way, as a typed state has it.
#[derive(Clone, Copy)]
pub struct TypedTerm {
    pub running: Running,
    /// Which of the state's tables is its ρ₀.
    pub rho: Option<u32>,
    pub body: TermId,
}

#[derive(Clone, Copy)]
pub enum Running {
    /// `{S}ρ₀`
    Braces,
    /// The same directly in a block or a guard, whose own ρ₀ it is.
    Own,
    /// `call(ρ₀, S)`, with a function whose body is S.
    Call(FunctionId),
    /// A round directly in braces, which are not those of its S.
    Round,
    /// `error(v)`
    Error,
}

#[derive(Clone, Debug)]
pub enum Literal {
    Nil,
    Bool(bool),
    Int(BigInt),
    Real(f64),
    String(String),
    /// In a typed state, any other value: its index among the state's values.
    Typed(usize),
}

/// `for name in source`.
#[derive(Clone, Copy)]
pub struct ForHeading {
    pub name: Name,
    pub source: TermId,
    /// The loop's own name for its iterator.
    pub it: Name,
}

/// Which of the two kinds of `if` or `match` a term is.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Form {
    Expression,
    Statement,
}

impl Form {
    pub fn pick<T>(self, expression: T, statement: T) -> T {
        match self {
            Self::Expression => expression,
            Self::Statement => statement,
        }
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Keyword {
    Let,
    Const,
    Fn,
}

impl Keyword {
    pub fn text(self) -> &'static str {
        match self {
            Self::Let => "let",
            Self::Const => "const",
            Self::Fn => "fn",
        }
    }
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
}

pub struct Match {
    pub subject: TermId,
    pub name: Option<Name>,
    pub cases: Vec<Case>,
}

impl Match {
    /// The test and the body of a case.
    #[inline(always)]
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
}

pub struct Handler {
    /// A type or `_`.
    pub pattern: Pattern,
    pub name: Option<Name>,
    pub body: TermId,
    pub span: Span,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum UnaryOp {
    Plus,
    Minus,
    Not,
    Complement,
    Address,
}

impl UnaryOp {
    pub fn text(self) -> &'static str {
        match self {
            Self::Plus => "+",
            Self::Minus => "-",
            Self::Not => "!",
            Self::Complement => "~",
            Self::Address => "&",
        }
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum BinaryOp {
    Add,
    Subtract,
    Multiply,
    Divide,
    Remainder,
    Equal,
    NotEqual,
    Greater,
    Less,
    AtLeast,
    AtMost,
    And,
    Or,
    BitAnd,
    BitOr,
    BitXor,
    ShiftLeft,
    ShiftRight,
    Until,
    Through,
}

impl BinaryOp {
    pub fn text(self) -> &'static str {
        self.notation().0
    }

    /// From 1, for the loosest.
    pub fn precedence(self) -> u8 {
        self.notation().1
    }

    fn notation(self) -> (&'static str, u8) {
        match self {
            Self::Or => ("||", 1),
            Self::And => ("&&", 2),
            Self::BitOr => ("|", 3),
            Self::BitXor => ("^", 4),
            Self::BitAnd => ("&", 5),
            Self::Equal => ("==", 6),
            Self::NotEqual => ("!=", 6),
            Self::Greater => (">", 7),
            Self::Less => ("<", 7),
            Self::AtLeast => (">=", 7),
            Self::AtMost => ("<=", 7),
            Self::Until => ("..<", 8),
            Self::Through => ("...", 8),
            Self::ShiftLeft => ("<<", 9),
            Self::ShiftRight => (">>", 9),
            Self::Add => ("+", 10),
            Self::Subtract => ("-", 10),
            Self::Multiply => ("*", 11),
            Self::Divide => ("/", 11),
            Self::Remainder => ("%", 11),
        }
    }
}
