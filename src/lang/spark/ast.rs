//! Spark's terms. As in the document, a statement and an expression are both an S.

use indexmap::IndexSet;
use rustc_hash::FxBuildHasher;

use super::store::Store;
use super::table::{Id, Table};
use super::value::{Builtin, Type, Value};
use crate::source::Span;

pub type TermId = Id<Term>;

/// A parsed program.
#[derive(Default)]
pub struct Ast {
    pub terms: Table<Term>,
    /// The spelling of each symbol. The names of the first ρ come first.
    pub symbols: IndexSet<Box<str>, FxBuildHasher>,
    /// The literals that are too large for a `Value` alone.
    pub literals: Store,
    pub root: TermId,
}

impl Ast {
    pub fn kind(&self, term: TermId) -> &Kind {
        &self.terms[term].kind
    }

    pub fn span(&self, term: TermId) -> Span {
        self.terms[term].span
    }

    pub fn spelling(&self, symbol: Symbol) -> &str {
        &self.symbols[symbol.index()]
    }

    /// The two sides of a term that was written `e₁[e₂]`.
    pub fn as_subscript(&self, term: TermId) -> Option<[TermId; 2]> {
        let Kind::Call(callee, arguments) = self.kind(term) else { return None };
        matches!(self.kind(*callee), Kind::Unfolded(Builtin::Subscript)).then(|| [arguments[0], arguments[1]])
    }

    /// The name and the `Function` of `fn f(…) do … end` or `fn f = fn(…) do … end`.
    pub fn as_definition(&self, term: TermId) -> Option<(Name, TermId)> {
        match *self.kind(term) {
            Kind::FnDef(f, e) | Kind::Declare(Keyword::Fn, f, e) if matches!(self.kind(e), Kind::Function(_)) => {
                Some((f, e))
            }
            _ => None,
        }
    }
}

pub type Symbol = Id<Name>;

#[derive(Clone, Copy, Debug)]
pub struct Name {
    pub symbol: Symbol,
    pub span: Span,
}

pub struct Term {
    pub kind: Kind,
    pub span: Span,
}

pub enum Kind {
    Literal(Value),
    Variable(Symbol),
    /// The function that an unfolded `for` or `e[e]` calls: the program's `fn` of that name, or else the built-in.
    Unfolded(Builtin),
    Unary(UnaryOp, TermId),
    Binary(BinaryOp, TermId, TermId),
    Call(TermId, Box<[TermId]>),
    List(Box<[TermId]>),
    Function(Box<Function>),
    If(If),
    Match(Box<Match>),
    Throw(TermId),
    TryElse {
        body: TermId,
        fallback: TermId,
    },

    Skip,
    Declare(Keyword, Name, TermId),
    /// `fn f sig do … end`. The term is a `Function`.
    FnDef(Name, TermId),
    Assign(Name, TermId),
    /// `list[index] = value`.
    AssignElement([TermId; 3]),
    /// `do … end`.
    Scope(TermId),
    While {
        condition: TermId,
        body: TermId,
    },
    For {
        name: Name,
        source: TermId,
        body: TermId,
        unfolded: TermId,
    },
    TryCatch {
        body: TermId,
        handlers: Box<[Handler]>,
    },
    Return(TermId),
    Break,
    Continue,
    /// `S₁ ; … ; Sₙ`. It has a value if it is a function's or the program's body and ends in an expression.
    Block {
        statements: Box<[TermId]>,
        has_value: bool,
    },
}

impl Kind {
    pub fn is_expression(&self) -> bool {
        use Kind::*;
        match self {
            If(term) => term.form == Form::Expression,
            Match(term) => term.form == Form::Expression,
            Literal(_)
            | Variable(_)
            | Unfolded(_)
            | Unary(..)
            | Binary(..)
            | Call(..)
            | List(_)
            | Function(_)
            | Throw(_)
            | TryElse { .. } => true,
            _ => false,
        }
    }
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
}

pub struct If {
    pub form: Form,
    pub condition: TermId,
    pub branches: [TermId; 2],
}

pub struct Match {
    pub form: Form,
    pub subject: TermId,
    pub name: Option<Name>,
    pub cases: Vec<Case>,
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
    /// A term that is a `Literal`.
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
