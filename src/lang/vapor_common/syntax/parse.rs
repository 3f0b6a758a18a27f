//! Runs a generated parser, and puts its errors into words.

use super::hints;
use super::lexer::{self, PHRASES, Region, Token};
use super::tree::{Declaration, Dialect, Sizes};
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
    /// What it would refuse in comments, unless its locale is C.
    pub refused_in_comments: Vec<Span>,
}

/// Reads a file with one of the two generated parsers.
pub fn parse<'s>(
    file: &'s SourceFile,
    dialect: Dialect,
    parser: impl FnOnce(&mut dyn Iterator<Item = Lexed<Token<'s>>>) -> Result<Vec<Declaration<'s>>, ParseError<'s>>,
) -> Result<Parsed<'s>, Diagnostic> {
    let mut lines = lexer::lines(file);
    let declarations = parser(&mut lines).map_err(|error| explain(file, error, dialect))?;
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
    Ok(Parsed { declarations, refused_by_jar, refused_in_comments: refused_comment_characters(file) })
}

fn explain(file: &SourceFile, error: ParseError<'_>, dialect: Dialect) -> Diagnostic {
    let is_outside_functions = match &error {
        ParseError::UnrecognizedToken { expected, .. } => {
            expected.len() == 3 && expected.iter().any(|it| it == "\"func\"")
        }
        _ => false,
    };
    let mut diagnostic = parse_error(file, error, PHRASES);
    if diagnostic.help.is_none()
        && let Some(span) = diagnostic.span()
    {
        let mut help = hints::for_line(file.line(file.line_of(span.start)).unwrap_or_default(), dialect);
        if help.is_none() && is_outside_functions {
            let header = dialect.pick("func Main()", "func Main [in 0, out 0, local 0]");
            help = Some(format!("instructions stand inside a function: start with `{header}`"));
        }
        diagnostic.help = help.map(Box::from);
    }
    diagnostic
}

/// On each line, the first character of a comment that vapor.jar's lexer refuses. It reads UTF-16 code units, and
/// above U+00FF it takes only those whose low byte is not ASCII. That is inferred from runs of the jar.
fn refused_comment_characters(file: &SourceFile) -> Vec<Span> {
    let is_refused = |c: char| c.encode_utf16(&mut [0; 2]).iter().any(|&unit| unit > 0xFF && unit & 0x80 == 0);
    let mut spans = Vec::new();
    if file.text.is_ascii() {
        return spans;
    }
    // The file has parsed, so all that is not ASCII lies in comments.
    let mut start = file.base;
    for line in file.text.split_inclusive('\n') {
        if let Some((at, c)) = line.char_indices().find(|&(_, c)| is_refused(c)) {
            spans.push(Span::new(start + at, start + at + c.len_utf8()));
        }
        start += line.len();
    }
    spans
}
