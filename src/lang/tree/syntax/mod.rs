//! S-expressions. What their words mean is left to a [`Build`].

mod hints;
mod lexer;

use std::ops::Range;

pub use lexer::Token;

use lalrpop_util::ParseError;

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

#[derive(Clone, Copy, Debug)]
pub struct Word<'s> {
    pub text: &'s str,
    pub span: Span,
}

/// Makes terms from the leaves up, while they are parsed.
pub trait Build<'s> {
    type Term;

    fn number(&mut self, n: i64, span: Span) -> Self::Term;

    fn text(&mut self, text: &'s str, span: Span) -> Self::Term;

    /// A word by itself: a name, or a constructor without operands.
    fn word(&mut self, word: Word<'s>) -> Result<Self::Term, Diagnostic>;

    /// `(head operands)`.
    fn form(&mut self, head: Word<'s>, operands: &[Self::Term], bytes: Range<usize>) -> Result<Self::Term, Diagnostic>;

    /// `(let name term)`.
    fn define(&mut self, name: Word<'s>, term: Self::Term) -> Result<(), Diagnostic>;

    /// Whether the last error was that a limit has been reached.
    fn is_too_large(&self) -> bool;
}

/// Gives the term that follows the `let`s, if there is one.
pub fn parse<'s, B: Build<'s>>(file: &'s SourceFile, builder: &mut B) -> Result<Option<B::Term>, Rejection> {
    let mut parentheses = Parentheses::default();
    let mut is_lexed = true;
    let tokens = tokens(file).map(|token| {
        is_lexed = token.is_ok();
        parentheses.count(token?)
    });
    let parsed = grammar::FileParser::new().parse(builder, tokens);
    match (parsed, parentheses.too_deep, parentheses.open.last()) {
        (Ok(root), ..) => Ok(root),
        (_, Some(too_deep), _) => Err(too_deep),
        (Err(ParseError::User { error }), ..) if builder.is_too_large() => Err(Rejection::Limit(error)),
        (Err(error @ ParseError::UnrecognizedEof { .. }), _, Some(&open)) => {
            Err(parse_error(file, error, PHRASES).at(open, "this is never closed").into())
        }
        (Err(ParseError::User { error }), ..) if is_lexed => Err(error.into()),
        (Err(error), ..) => Err(hints::with_hint(parse_error(file, error, PHRASES), file).into()),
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
