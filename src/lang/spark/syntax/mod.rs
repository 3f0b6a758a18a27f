//! Parses a program, and explains the syntax errors that people make most.

mod build;
mod habits;
mod lexer;
pub mod names;
mod respell;
pub mod tree;

pub use build::Builder;
pub use habits::warnings;
use lalrpop_util::{ParseError, lalrpop_mod};
use lexer::{Layout, Token};
pub use respell::respell;
use tree::TermId;

use crate::source::syntax::{self, Phrase};
use crate::source::{Diagnostic, Rejection, SourceFile, Span};

lalrpop_mod!(
    #[allow(clippy::all, unused_imports)]
    grammar,
    "/spark.rs"
);

#[rustfmt::skip]
const PHRASES: &[Phrase] = &[
    ("a statement", &[
        "skip", "let", "const", "do", "while", "for", "return", "break", "continue", "if", "try", "throw", "name",
        "integer", "real", "string", "true", "false", "nil", "(", "[", "fn", "match", "+", "-", "!", "~", "&",
    ]),
    ("an expression", &[
        "if", "try", "throw", "name", "integer", "real", "string", "true", "false", "nil", "(", "[", "fn", "match",
        "+", "-", "!", "~", "&",
    ]),
    ("an operand", &[
        "name", "integer", "real", "string", "true", "false", "nil", "(", "[", "fn", "match", "+", "-", "!", "~", "&",
    ]),
    ("a pattern", &["name", "integer", "real", "string", "true", "false", "nil", "-"]),
    ("an assignment", &["=", "op="]),
    ("an operator", &[
        "+", "-", "*", "/", "%", "==", "!=", ">", "<", ">=", "<=", "&&", "||", "&", "|", "^", "<<", ">>", "..<", "...",
        "(", "[",
    ]),
    ("a name", &["name"]),
    ("`end`", &["end", "end else"]),
    ("the end of the line", &[";"]),
];

const HOW_IF_IS_WRITTEN: &str = "an `if` statement is written `if c do … else … end`, with one `do` and one `end`\n\
    an `if` expression is written `if c then a else b`, with no `end`";

/// Adds the terms of a program, and gives the one that is all of it.
pub fn parse(file: &SourceFile, builder: &mut Builder) -> Result<TermId, Rejection> {
    // Steps begin not only at terms, but at patterns, handlers and each `end`.
    let mut code = Vec::new();
    let mut tokens = Layout::new(syntax::tokens(file).inspect(|lexed| match *lexed {
        Ok((_, Token::Newline | Token::Else, _)) | Err(_) => {}
        Ok((start, ..)) => code.push(start as u32),
    }));
    let parsed = grammar::ProgramParser::new().parse(builder, &mut tokens);
    if let Some(limit) = tokens.limit.or(builder.limit.take().map(Rejection::Limit)) {
        return Err(limit);
    }
    file.note_code(code);
    Ok(parsed.map_err(|error| explain(file, error))?)
}

#[cold]
fn explain(file: &SourceFile, error: ParseError<usize, Token<'_>, Diagnostic>) -> Diagnostic {
    use Token::*;
    let (offset, found) = match error {
        ParseError::UnrecognizedToken { token: (start, token, _), .. } => (start, Some(token)),
        ParseError::UnrecognizedEof { .. } => (file.end(), None),
        _ => {
            let plain = syntax::parse_error(file, error, PHRASES);
            return plain.span().and_then(|span| habits::explain(file, span.start as usize)).unwrap_or(plain);
        }
    };
    if let Some(habit) = habits::explain(file, offset) {
        return habit;
    }
    let before = Before::scan(file, offset);
    let plain = syntax::parse_error(file, error, PHRASES);
    match (before.previous, found, before.open.last()) {
        (Some(End), Some(Else), _) => Diagnostic::error("syntax error: this `else` comes after the `end` of its block")
            .at(Span::new(offset, offset + "else".len()), "no `if` is open here")
            .help(HOW_IF_IS_WRITTEN),
        (_, Some(Then), _) => plain.help(HOW_IF_IS_WRITTEN),
        (_, _, Some(opener)) if opener.token != Do && is_cut_by_comment(file, opener.span) => plain
            .at(opener.span, format!("this {} is still open", opener.quoted()))
            .help("`//` begins a comment; `/` divides, and on Ints it rounds toward zero"),
        (_, None, Some(&opener)) => before.unclosed(opener),
        (_, Some(closer), Some(opener)) if closer.is_closer() && opener.token.closer() != found => {
            plain.at(opener.span, format!("this {} is still open", opener.quoted()))
        }
        (_, Some(End), None) if before.has_then => plain.help(HOW_IF_IS_WRITTEN),
        (_, Some(End), None) => plain.help("no `do` or `match` is open here"),
        (Some(Operator(_) | Not | Complement), Some(If | Try | Throw), _) => {
            plain.help("`if … then`, `try … else` and `throw` need parentheses as operands")
        }
        (_, Some(Assign), _) if before.previous.is_some_and(|token| matches!(token, Name(_))) => {
            plain.help("`=` assigns, and is a statement; `==` compares")
        }
        (_, _, Some(opener)) if opener.token != Do && file.line_of(opener.span.start) < file.line_of(offset as u32) => {
            plain.at(opener.span, format!("this {} is still open", opener.quoted()))
        }
        _ if before.has_then && plain.message.contains("`else`") => plain.help(HOW_IF_IS_WRITTEN),
        _ => plain,
    }
}

/// Whether the bracket that closes this one stands in a comment on the same line, as in `print(7 // 2)`.
fn is_cut_by_comment(file: &SourceFile, opener: Span) -> bool {
    let line = file.text[opener.end as usize - file.base..].lines().next().unwrap_or_default();
    line.split_once("//")
        .is_some_and(|(_, comment)| comment.matches([')', ']']).count() > comment.matches(['(', '[']).count())
}

#[derive(Clone, Copy)]
struct Opener<'s> {
    token: Token<'s>,
    span: Span,
    /// The column at which its line starts.
    indent: usize,
    follows_else: bool,
}

impl Opener<'_> {
    fn quoted(&self) -> &'static str {
        match self.token {
            Token::OpenParen => "`(`",
            Token::OpenBracket => "`[`",
            Token::Match => "`match`",
            _ => "`do`",
        }
    }
}

/// What the tokens before an error say about its cause.
#[derive(Default)]
struct Before<'s> {
    open: Vec<Opener<'s>>,
    previous: Option<Token<'s>>,
    /// The first block that took an `end` which, by its indentation, was meant for an outer one.
    suspect: Option<Opener<'s>>,
    has_then: bool,
}

impl<'s> Before<'s> {
    fn scan(file: &'s SourceFile, offset: usize) -> Self {
        let mut before = Self::default();
        let (mut line_start, mut indent, mut has_else) = (file.base, None, false);
        let tokens = syntax::tokens::<Token<'_>>(file).map_while(Result::ok);
        for (start, token, end) in tokens.take_while(|&(start, ..)| start < offset) {
            if token == Token::Newline {
                (line_start, indent, has_else) = (end, None, false);
                continue;
            }
            let indent = *indent.get_or_insert(start - line_start);
            has_else |= token == Token::Else;
            before.has_then |= token == Token::Then;
            before.previous = Some(token);
            if token.closer().is_some() {
                before.open.push(Opener { token, span: Span::new(start, end), indent, follows_else: has_else });
            } else if token.is_closer()
                && let Some(opener) = before.open.pop()
                && token == Token::End
                && (indent < opener.indent || opener.follows_else && before.is_level_with(indent))
            {
                before.suspect.get_or_insert(opener);
            }
        }
        before
    }

    fn is_level_with(&self, indent: usize) -> bool {
        self.open.last().is_some_and(|opener| opener.indent == indent)
    }

    fn unclosed(&self, opener: Opener<'_>) -> Diagnostic {
        let closer = match opener.token {
            Token::OpenParen => "`)`",
            Token::OpenBracket => "`]`",
            _ => "`end`",
        };
        let error = Diagnostic::error(format!("syntax error: this {} is never closed", opener.quoted()))
            .at(opener.span, format!("the file ends before its {closer}"));
        match self.suspect.filter(|suspect| suspect.span > opener.span) {
            Some(suspect) if suspect.follows_else => error
                .at(suspect.span, "this one needs an `end` of its own")
                .help(format!("{HOW_IF_IS_WRITTEN}\nan `if` inside an `else` has its own `end` too")),
            Some(suspect) => error.at(suspect.span, "by the indentation, it is this one that lacks an `end`"),
            None => error,
        }
    }
}
