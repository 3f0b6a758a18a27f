//! The tokens of S-expressions.

use logos::{Lexer, Logos};

use crate::source::syntax::LexError;

#[derive(Logos, Clone, Copy, Debug, PartialEq, Eq)]
#[logos(error = LexError)]
#[logos(skip r"[ \t\r\n\f]+")]
#[logos(skip(r";[^\n]*", allow_greedy = true))]
pub enum Token<'s> {
    #[token("(")]
    Open,
    #[token(")")]
    Close,
    #[token("let")]
    Let,
    /// A constructor, or a name that `let` defines.
    #[regex(r"[A-Za-z_$][A-Za-z0-9_$.?!'*/-]*")]
    Word(&'s str),
    #[regex(r"-?[0-9][A-Za-z0-9_.]*", integer)]
    Integer(i64),
    #[token("\"", text)]
    Text(&'s str),
}

fn integer<'s>(lexer: &mut Lexer<'s, Token<'s>>) -> Result<i64, LexError> {
    use std::num::IntErrorKind::InvalidDigit;
    lexer.slice().parse::<i64>().map_err(|error| match error.kind() {
        InvalidDigit => LexError::Malformed("an integer is written in decimal digits only"),
        _ => LexError::Malformed("this integer does not fit in 64 bits"),
    })
}

/// A function's name. It has no escapes and stays on one line.
fn text<'s>(lexer: &mut Lexer<'s, Token<'s>>) -> Result<&'s str, LexError> {
    let rest = lexer.remainder();
    match rest.char_indices().find(|&(_, c)| matches!(c, '"' | '”' | '\n') || crate::source::text::visible(c) != c) {
        Some((end, '"')) => {
            lexer.bump(end + 1);
            Ok(&rest[..end])
        }
        Some((_, '\n')) | None => Err(LexError::Malformed("this string is never closed")),
        Some((at, _)) => Err(LexError::MalformedAt(at + 1, "a name cannot hold this character")),
    }
}
