//! A program as the grammars read it: names are still text.

use lalrpop_util::ParseError;

use super::lexer::{self, PHRASES, Token};
use super::program::Region;
use crate::source::syntax::{Lexed, parse_error};
use crate::source::{Diagnostic, SourceFile, Span};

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

pub type Failure<'s> = ParseError<usize, Token<'s>, Diagnostic>;

/// A size, an index or an offset, which has no sign of its own.
pub fn unsigned<'s>(number: i32, start: usize, end: usize) -> Result<u32, Failure<'s>> {
    let error = || Diagnostic::error("syntax error: expected a number without a sign").at(Span::new(start, end), "");
    u32::try_from(number).map_err(|_| ParseError::User { error: error() })
}

/// The sizes in a Vapor-M header, whose regions have a fixed order.
pub fn sizes<'s>(given: [(Region, u32); 3], start: usize, end: usize) -> Result<Sizes, Failure<'s>> {
    if given.map(|(region, _)| region) == Region::ALL {
        return Ok(given.map(|(_, size)| size));
    }
    let error = Diagnostic::error("syntax error: expected `[in N, out N, local N]`, in that order");
    Err(ParseError::User { error: error.at(Span::new(start, end), "") })
}

pub struct Parsed<'s> {
    pub declarations: Vec<Declaration<'s>>,
    /// What vapor.jar would refuse about how the file is saved or spelled: where, and what it is.
    pub oddities: Vec<(Span, &'static str)>,
}

/// Reads a file with one of the two generated parsers.
pub fn parse<'s>(
    file: &'s SourceFile,
    parser: impl FnOnce(&mut dyn Iterator<Item = Lexed<Token<'s>>>) -> Result<Vec<Declaration<'s>>, Failure<'s>>,
) -> Result<Parsed<'s>, Diagnostic> {
    let mut lines = lexer::lines(file);
    let declarations = parser(&mut lines).map_err(|failure| {
        let help = help(&failure);
        Diagnostic { help: help.map(Box::from), ..parse_error(file, failure, PHRASES) }
    })?;
    let start = Span::new(file.base, file.base);
    let oddities = [
        (file.saved.utf16.then_some(start), "a file saved as UTF-16"),
        ((file.saved.byte_order_mark && !file.saved.utf16).then_some(start), "a byte-order mark"),
        (file.saved.carriage_returns.then_some(start).or(lines.lone_return), "a line that ends in a lone CR"),
        (lines.unended_line, "a last line without a newline"),
    ];
    let oddities = oddities.into_iter().filter_map(|(at, what)| Some((at?, what)));
    let signed_zeros = lines.signed_zeros.into_iter().map(|at| (at, "`-0` as an offset, an index or a size"));
    Ok(Parsed { declarations, oddities: oddities.chain(signed_zeros).collect() })
}

/// Advice for the slips that compilers really make.
fn help(failure: &Failure<'_>) -> Option<String> {
    let (token, expected) = match failure {
        ParseError::UnrecognizedToken { token: (_, token, _), expected } => (token, expected),
        ParseError::User { error } => return error.help.as_deref().map(str::to_owned),
        _ => return None,
    };
    let expects = |terminal: &str| expected.iter().any(|each| each.trim_matches('"') == terminal);
    let help = match token {
        Token::Comma => "a list has blanks between its items, and no commas",
        Token::Integer(..0) if expects("-") => "a minus in a memory reference needs a blank after it: `[p - 4]`",
        Token::OpenParen | Token::OpenBracket if expects(")") => {
            "operands do not nest: give this a variable of its own first"
        }
        _ => return None,
    };
    Some(help.to_owned())
}
