//! From the text of a file to its syntax tree.

mod builder;
mod forms;
mod lexer;

pub use builder::{Builder, Item, Operand, Word};
pub use lexer::Token;

use lalrpop_util::ParseError;

use super::ast::{Ast, Root};
use crate::source::syntax::{Phrase, parse_error, tokens};
use crate::source::{Diagnostic, Rejection, SourceFile, Span, nesting};

lalrpop_util::lalrpop_mod!(
    #[allow(clippy::all, unused)]
    grammar,
    "/tree.rs"
);

const PHRASES: &[Phrase] = &[
    ("an operand", &["(", "word", "integer", "string"]),
    ("an expression", &["(", "word"]),
    ("a constructor", &["word", "let"]),
    ("a name or a constructor", &["word"]),
];

pub fn parse(file: &SourceFile, is_strict: bool) -> Result<(Ast, Root), Rejection> {
    let mut builder = Builder::new(file, is_strict);
    let mut parentheses = Parentheses::default();
    let tokens = tokens(file).map(|token| token.and_then(|token| parentheses.count(token)));
    let parsed = grammar::FileParser::new().parse(&mut builder, tokens);
    match (parsed, parentheses.too_deep, parentheses.open.last()) {
        (Ok(root), ..) => Ok(builder.finish(root)?),
        (_, Some(too_deep), _) => Err(too_deep),
        (Err(ParseError::User { error }), ..) if builder.is_too_large() => Err(Rejection::Limit(error)),
        (Err(error @ ParseError::UnrecognizedEof { .. }), _, Some(&open)) => {
            Err(parse_error(file, error, PHRASES).at(open, "this is never closed").into())
        }
        (Err(error), ..) => Err(parse_error(file, error, PHRASES).into()),
    }
}

/// Follows the nesting while tokens are read, so that a file that is too deep is refused at once.
#[derive(Default)]
struct Parentheses {
    open: Vec<Span>,
    deepest: usize,
    too_deep: Option<Rejection>,
}

impl Parentheses {
    #[inline]
    fn count<'s>(&mut self, token: (usize, Token<'s>, usize)) -> Result<(usize, Token<'s>, usize), Diagnostic> {
        let span = Span::new(token.0, token.2);
        match token.1 {
            Token::Open => self.open.push(span),
            Token::Close => _ = self.open.pop(),
            _ => {}
        }
        if self.open.len() > self.deepest {
            self.deepest = self.open.len();
            if let Err(too_deep) = nesting::check(self.deepest, span) {
                return Err(Diagnostic::error(self.too_deep.insert(too_deep).to_string()));
            }
        }
        Ok(token)
    }
}
