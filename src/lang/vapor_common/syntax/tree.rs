//! A program as the grammars read it: names are still text.

use super::lexer::Region;
use crate::source::Span;

/// Which of the two languages.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Dialect {
    Vapor,
    VaporM,
}

impl Dialect {
    /// The first for Vapor, the second for Vapor-M.
    pub fn pick<T>(self, vapor: T, vaporm: T) -> T {
        if self == Self::Vapor { vapor } else { vaporm }
    }
}

#[derive(Clone, Copy, Debug)]
pub struct Name<'s> {
    pub text: &'s str,
    pub span: Span,
}

#[derive(Clone, Copy, Debug)]
pub enum Operand<'s> {
    /// A variable or a register; or, in the paper's spelling, a label.
    Name(Name<'s>),
    Label(Name<'s>),
    Integer(i32, Span),
    Text(&'s str, Span),
}

impl Operand<'_> {
    pub fn span(&self) -> Span {
        match *self {
            Self::Name(Name { span, .. })
            | Self::Label(Name { span, .. })
            | Self::Integer(_, span)
            | Self::Text(_, span) => span,
        }
    }
}

#[derive(Debug)]
pub enum Declaration<'s> {
    Segment(Segment<'s>),
    Function(Function<'s>),
}

#[derive(Debug)]
pub struct Segment<'s> {
    pub name: Name<'s>,
    pub is_writable: bool,
    /// How many of the values stand on the line of the name, as the paper writes them.
    pub on_first_line: usize,
    pub values: Vec<Operand<'s>>,
}

#[derive(Debug)]
pub struct Function<'s> {
    pub name: Name<'s>,
    pub parameters: Vec<Name<'s>>,
    pub sizes: Sizes,
    pub body: Vec<Line<'s>>,
}

impl<'s> Function<'s> {
    pub fn statements(&self) -> impl Iterator<Item = &Statement<'s>> {
        self.body.iter().filter_map(|line| line.statement.as_ref())
    }
}

#[derive(Debug)]
pub struct Line<'s> {
    pub label: Option<Name<'s>>,
    pub statement: Option<Statement<'s>>,
}

#[derive(Debug)]
pub struct Statement<'s> {
    pub span: Span,
    pub target: Option<Name<'s>>,
    pub action: Action<'s>,
    /// A call's function and a memory reference's base come first.
    pub operands: Vec<Operand<'s>>,
}

impl<'s> Statement<'s> {
    /// The bare names among its operands: variables or registers, unless a label is written without its colon.
    pub fn variables_read(&self) -> impl Iterator<Item = Name<'s>> {
        self.operands.iter().filter_map(|operand| if let Operand::Name(name) = operand { Some(*name) } else { None })
    }
}

#[derive(Clone, Copy, Debug)]
pub enum Action<'s> {
    Copy,
    BuiltIn(Name<'s>),
    Load(i32),
    Store(i32),
    LoadSlot(Region, u32),
    StoreSlot(Region, u32),
    Branch { if_zero: bool },
    Goto,
    Call,
    Return,
}

/// The sizes of `in`, `out` and `local`.
pub type Sizes = [u32; 3];

/// A statement before it has its span: its target, action and operands.
pub type Parts<'s> = (Option<Name<'s>>, Action<'s>, Vec<Operand<'s>>);
