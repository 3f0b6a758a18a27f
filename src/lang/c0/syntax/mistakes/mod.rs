//! Explains a syntax error, if the tokens around it show a common mistake.
//!
//! This runs only after the parser has failed. It reads the file's tokens again, and tries one pattern after another.

mod declarations;
mod punctuation;
mod statements;

use std::borrow::Cow;

use lalrpop_util::ParseError;

use super::lexer::{Token, Tokens};
use super::{Level, Names, PHRASES, foreign};
use crate::source::syntax::parse_error;
use crate::source::text::clipped;
use crate::source::{Diagnostic, SourceFile, Span};

/// Puts the parser's failure into words.
pub fn explain(
    file: &SourceFile,
    level: Level,
    names: &mut Names,
    failure: ParseError<usize, Token, Diagnostic>,
) -> Diagnostic {
    let is_at_end = matches!(failure, ParseError::UnrecognizedEof { .. });
    let expected = match &failure {
        ParseError::UnrecognizedToken { expected, .. } | ParseError::UnrecognizedEof { expected, .. } => {
            expected.clone()
        }
        _ => Vec::new(),
    };
    let error = parse_error(file, failure, PHRASES);
    let mut tokens = Vec::new();
    for lexed in Tokens::new(file, level, names) {
        match lexed {
            Ok((start, token, end)) => tokens.push((token, Span::new(start, end))),
            Err(malformed) if malformed == error => return explain_token(file, error),
            Err(_) => break,
        }
    }
    let Some(span) = error.span() else { return error };
    let at = if is_at_end { tokens.len() } else { tokens.partition_point(|(_, each)| each.start < span.start) };
    let site = Site { file, level, tokens, at: at as isize, expected: &expected, error: &error };
    let patterns = [
        Site::foreign_word,
        Site::brace,
        Site::semicolon,
        Site::declaration,
        Site::statement,
        Site::expression,
        Site::bracket,
    ];
    patterns.iter().find_map(|pattern| pattern(&site)).unwrap_or(error)
}

/// Adds help to an error about text that is no token.
fn explain_token(file: &SourceFile, error: Diagnostic) -> Diagnostic {
    let rest = error.span().map_or("", |span| &file.text[span.start as usize - file.base..]);
    let help = match rest.as_bytes() {
        [b'\'', ..] => "a string stands between double quotes, and a char looks like 'a' or '\\n'",
        [b'@', b'a'..=b'z', ..] => "a contract stands in a comment: `//@requires n >= 0;`",
        [b'\\', b'a'..=b'z', ..] => "outside quotes, a backslash only begins `\\result`, `\\length` and `\\hastag`",
        [b'#', b' ', ..] => "a comment begins with `//`",
        _ => return error,
    };
    error.help(help)
}

/// The tokens around an error. Each is known by its offset from the one that the parser refused.
struct Site<'a> {
    file: &'a SourceFile,
    level: Level,
    /// Up to the end of the file, or to text that is no token.
    tokens: Vec<(Token, Span)>,
    at: isize,
    /// The terminals that the parser would have taken.
    expected: &'a [String],
    /// The parser's own account.
    error: &'a Diagnostic,
}

impl<'a> Site<'a> {
    fn get(&self, offset: isize) -> Option<(Token, Span)> {
        self.tokens.get(usize::try_from(self.at + offset).ok()?).copied()
    }

    fn token(&self, offset: isize) -> Option<Token> {
        self.get(offset).map(|(token, _)| token)
    }

    fn span(&self, offset: isize) -> Span {
        self.get(offset).map_or(Span::new(self.file.base, self.file.base), |(_, span)| span)
    }

    /// Empty outside the file.
    fn text(&self, offset: isize) -> &'a str {
        self.file.text_of(self.span(offset))
    }

    /// The text from one token to another, at a length that suits a message.
    fn quote(&self, first: isize, last: isize) -> Cow<'a, str> {
        clipped(self.file.text_of(self.span(first).to(self.span(last))), 60)
    }

    /// The offsets of all tokens before the refused one, from the nearest.
    fn backwards(&self) -> impl Iterator<Item = isize> + use<> {
        (-self.at..0).rev()
    }

    fn is_name(&self, offset: isize) -> bool {
        matches!(self.token(offset), Some(Token::Name(_)))
    }

    fn is_type_word(&self, offset: isize) -> bool {
        use Token::*;
        matches!(self.token(offset), Some(Int | Bool | Char | String | Void | TypeName(_)))
    }

    /// Where the type that ends at this token begins, if one does.
    fn type_ending_at(&self, mut offset: isize) -> Option<isize> {
        loop {
            match (self.text(offset - 1), self.text(offset)) {
                (_, "*") => offset -= 1,
                ("[", "]") => offset -= 2,
                ("struct", _) => return Some(offset - 1),
                _ => return self.is_type_word(offset).then_some(offset),
            }
        }
    }

    /// Whether the token is a name with a type before it.
    fn is_declared_at(&self, offset: isize) -> bool {
        self.is_name(offset) && self.type_ending_at(offset - 1).is_some()
    }

    fn starts_line(&self, offset: isize) -> bool {
        match (self.get(offset - 1), self.get(offset)) {
            (Some((_, before)), Some((_, span))) => {
                self.file.text_of(Span { start: before.end, end: span.start }).contains('\n')
            }
            _ => true,
        }
    }

    /// Whether no space parts the token from the one before.
    fn is_attached(&self, offset: isize) -> bool {
        self.span(offset - 1).end == self.span(offset).start
    }

    /// The first token of the statement, the declaration or the part of a `for` that the error is in.
    fn start(&self) -> isize {
        use Token::*;
        let is_boundary = |&offset: &isize| {
            matches!(
                self.token(offset),
                Some(Semicolon | OpenBrace | CloseBrace | Directive | AnnotationStart | AnnotationEnd)
            )
        };
        self.backwards().find(is_boundary).map_or(-self.at, |boundary| boundary + 1)
    }

    /// The innermost `(` or `[` that is open at the error.
    fn open_bracket(&self) -> Option<isize> {
        let mut closed = 0;
        for offset in self.backwards() {
            match self.text(offset) {
                ")" | "]" => closed += 1,
                "(" | "[" if closed == 0 => return Some(offset),
                "(" | "[" => closed -= 1,
                "{" | "}" => break,
                _ => {}
            }
        }
        None
    }

    /// The word before that bracket, such as `if` or the name of a function.
    fn bracket_owner(&self) -> &'a str {
        self.open_bracket().map_or("", |bracket| self.text(bracket - 1))
    }

    fn expects(&self, terminal: &str) -> bool {
        self.expected.iter().any(|each| each.trim_matches('"') == terminal)
    }

    fn mistake(&self, offset: isize, what: impl AsRef<str>, help: impl Into<Box<str>>) -> Option<Diagnostic> {
        Some(Diagnostic::error(format!("syntax error: {}", what.as_ref())).at(self.span(offset), "").help(help))
    }

    /// The mistake of a construct that no level has.
    fn lacks(&self, offset: isize, construct: &str, help: impl Into<Box<str>>) -> Option<Diagnostic> {
        self.mistake(offset, format!("{:?} has no {construct}", self.level), help)
    }

    /// The parser's account, with help.
    fn advise(&self, help: impl Into<Box<str>>) -> Option<Diagnostic> {
        Some(self.error.clone().help(help))
    }

    /// A keyword of another language at the error, or at the start of its statement.
    fn foreign_word(&self) -> Option<Diagnostic> {
        let is_foreign = |offset: isize| {
            let mut all = -self.at..self.tokens.len() as isize - self.at;
            self.is_name(offset) && !all.any(|each| self.text(each) == self.text(offset) && self.is_declared_at(each))
        };
        if let Some(bracket) = self.open_bracket()
            && matches!(self.text(bracket - 1), "sizeof" | "malloc" | "calloc")
            && is_foreign(bracket - 1)
        {
            return self.lacks(bracket - 1, &format!("`{}`", self.text(bracket - 1)), foreign::ALLOCATION);
        }
        let start = self.start();
        // A word on the next line may only show that a `;` is missing.
        let last = if self.starts_line(0) && start < 0 { -1 } else { 0 };
        let on_this_line = self.backwards().take_while(|&offset| offset >= start && !self.starts_line(offset + 1));
        let line_start = on_this_line.last().unwrap_or(last);
        for offset in [start, line_start, start.max(-1), last] {
            if let Some(instead) = foreign::instead_of_keyword(self.text(offset)).filter(|_| is_foreign(offset)) {
                return self.lacks(offset, &format!("`{}`", self.text(offset)), instead);
            }
        }
        None
    }
}
