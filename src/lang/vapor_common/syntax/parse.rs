//! Runs a generated parser, and puts its errors into words.

use super::lexer::{self, PHRASES, Region, Token};
use super::tree::{Declaration, Sizes};
use crate::source::syntax::{Lexed, parse_error};
use crate::source::{Diagnostic, SourceFile, Span};

type ParseError<'s> = lalrpop_util::ParseError<usize, Token<'s>, Diagnostic>;

/// A size, an index or an offset, which has no sign of its own.
pub fn unsigned<'s>(number: i32, start: usize, end: usize) -> Result<u32, ParseError<'s>> {
    let error = || Diagnostic::error("syntax error: expected a number without a sign").at(Span::new(start, end), "");
    u32::try_from(number).map_err(|_| ParseError::User { error: error() })
}

/// The sizes in a Vapor-M header, whose regions have a fixed order.
pub fn sizes<'s>(given: [(Region, u32); 3], start: usize, end: usize) -> Result<Sizes, ParseError<'s>> {
    if given.map(|(region, _)| region) == Region::ALL {
        return Ok(given.map(|(_, size)| size));
    }
    let error = Diagnostic::error("syntax error: expected `[in N, out N, local N]`, in that order");
    Err(ParseError::User { error: error.at(Span::new(start, end), "") })
}

pub struct Parsed<'s> {
    pub declarations: Vec<Declaration<'s>>,
    /// What vapor.jar would refuse about how the file is saved or spelled: where, and what it is.
    pub refused_by_jar: Vec<(Span, &'static str)>,
}

/// Reads a file with one of the two generated parsers.
pub fn parse<'s>(
    file: &'s SourceFile,
    parser: impl FnOnce(&mut dyn Iterator<Item = Lexed<Token<'s>>>) -> Result<Vec<Declaration<'s>>, ParseError<'s>>,
) -> Result<Parsed<'s>, Diagnostic> {
    let mut lines = lexer::lines(file);
    let declarations = parser(&mut lines).map_err(|error| {
        let help = help(&error);
        Diagnostic { help: help.map(Box::from), ..parse_error(file, error, PHRASES) }
    })?;
    let start = Span::new(file.base, file.base);
    let mut refused_by_jar = Vec::new();
    if file.saved.utf16 {
        refused_by_jar.push((start, "a file saved as UTF-16"));
    } else if file.saved.byte_order_mark {
        refused_by_jar.push((start, "a byte-order mark"));
    }
    let lone_return = if file.saved.carriage_returns { Some(start) } else { lines.lone_return };
    refused_by_jar.extend(lone_return.map(|at| (at, "a line that ends in a lone CR")));
    refused_by_jar.extend(lines.unended_line.map(|at| (at, "a last line without a newline")));
    refused_by_jar.extend(lines.signed_zeros.into_iter().map(|at| (at, "`-0` as an offset, an index or a size")));
    Ok(Parsed { declarations, refused_by_jar })
}

/// Advice for the slips that compilers really make.
fn help(error: &ParseError<'_>) -> Option<String> {
    let (token, expected) = match error {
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
