//! A program as it is written. As in the document, a statement and an expression are both an S.

use num_bigint::BigInt;

use super::names::{Symbol, Symbols};
use crate::source::Span;
use crate::source::arena::{Arena, Id, SpannedArena};

pub type TermId = Id<Term>;

#[derive(Default)]
pub struct Tree {
    pub terms: SpannedArena<Term>,
    pub literals: Arena<Literal>,
    pub symbols: Symbols,
}

impl Tree {
    /// Whether a term ends in `skip` rather than in a value.
    pub fn is_statement(&self, mut term: TermId) -> bool {
        use Term::*;
        loop {
            term = match self.terms[term] {
                Block(ref statements) if let Some(&last) = statements.last() => last,
                Typed(running, _, body) if running != Running::Call => body,
                If(form, ..) | Match(form, ..) => return form == Form::Statement,
                Int(_) | Literal(_) | Variable(_) | Unary(..) | Binary(..) | Call(..) | Subscript(..) | List(_)
                | Function(_) | Throw(_) | TryElse(..) | Typed(..) => return false,
                _ => return true,
            };
        }
    }
}

#[derive(Clone, Copy, Debug)]
pub struct Name {
    pub symbol: Symbol,
    pub span: Span,
}

pub enum Term {
    Int(i64),
    /// Any other literal.
    Literal(Id<Literal>),
    Variable(Symbol),
    Unary(UnaryOp, TermId),
    Binary(BinaryOp, TermId, TermId),
    Call(TermId, Box<[TermId]>),
    Subscript(TermId, TermId),
    List(Box<[TermId]>),
    Function(Box<Function>),
    If(Form, TermId, TermId, TermId),
    Match(Form, TermId, Vec<Clause>),
    Throw(TermId),
    TryElse(TermId, TermId),

    Skip,
    Declare(Keyword, Name, TermId),
    /// `fn f sig do … end`.
    FnDef(Name, Box<Function>),
    /// `x = e` or `e[e] = e`, with any op of `op=`.
    Assign(TermId, Option<BinaryOp>, TermId),
    /// `do … end`.
    Scope(TermId),
    While(TermId, TermId),
    For(Name, TermId, TermId),
    TryCatch(TermId, Vec<Clause>),
    Return(Option<TermId>),
    Break,
    Continue,
    /// An expression that stands as a statement.
    Discard(TermId),
    /// `S₁; …; Sₙ`. The body of a function or of the program may end in an expression, which is its value.
    Block(Box<[TermId]>),

    // Only a typed state has these.
    /// Parentheses that keep `&(x)` and `fn f = (fn …)` from their usual meaning.
    Parenthesized(TermId),
    /// `(S; while e do S end)`.
    Round([TermId; 2]),
    /// A term that is under way, and which of the state's tables is its ρ₀.
    Typed(Running, Option<u32>, TermId),
}

pub struct Function {
    /// A typed state can give a closure one.
    pub name: Option<Symbol>,
    pub parameters: Vec<Name>,
    pub captures: Vec<Name>,
    pub body: TermId,
    /// The parameters.
    pub heading: Span,
}

/// A `case` or a `catch`.
pub struct Clause {
    /// A guard, or a pattern: a literal, or a type or `_` as a `Variable`.
    pub test: TermId,
    pub is_guard: bool,
    /// The x of `as x`.
    pub name: Option<Name>,
    pub body: TermId,
    /// Its pattern, or for a `catch` its heading.
    pub span: Span,
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Running {
    /// `{S}ρ₀`
    Braces,
    /// The same directly in a block or a guard, whose own ρ₀ it is.
    Own,
    /// `call(ρ₀, S)`
    Call,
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

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum UnaryOp {
    Plus,
    Minus,
    Not,
    Complement,
    Address,
}

impl UnaryOp {
    /// Any but `&`, which is more than arithmetic.
    pub fn spelled(text: &str) -> Option<Self> {
        [Self::Plus, Self::Minus, Self::Not, Self::Complement].into_iter().find(|op| op.text() == text)
    }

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
    #[rustfmt::skip]
    pub fn spelled(text: &str) -> Option<Self> {
        use BinaryOp::*;
        [
            Add, Subtract, Multiply, Divide, Remainder, Equal, NotEqual, Greater, Less, AtLeast, AtMost, And, Or,
            BitAnd, BitOr, BitXor, ShiftLeft, ShiftRight, Until, Through,
        ].into_iter().find(|op| op.text() == text)
    }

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
