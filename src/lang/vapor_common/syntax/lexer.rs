//! The tokens of Vapor and Vapor-M.
//!
//! No word is reserved: `ret = call` copies the variable `call` to the variable `ret`. So logos yields every word as a
//! name, and [`Lines`] marks the keywords of each line by their position in it.

use std::collections::VecDeque;

use logos::{FilterResult, Lexer, Logos};

use crate::source::syntax::{self, LexError, Lexed, Phrase};
use crate::source::{Diagnostic, SourceFile, Span};

#[derive(Clone, Copy, Debug, PartialEq, Logos)]
#[logos(error = LexError)]
#[logos(subpattern name = r"[A-Za-z_][A-Za-z0-9_.]*")]
#[logos(skip r"[ \t]+")]
#[logos(skip(r"//[^\r\n]*", allow_greedy = true))]
pub enum Token<'s> {
    #[regex("(?&name)")]
    Name(&'s str),
    #[regex(":(?&name)", |lexer| &lexer.slice()[1..])]
    LabelUse(&'s str),
    #[regex("(?&name):", |lexer| lexer.slice().trim_end_matches(':'))]
    LabelDefinition(&'s str),
    #[regex(r"\$(?&name)")]
    Register(&'s str),
    #[regex("-?[0-9]+", |lexer| lexer.slice().parse().map_err(|_| LexError::Malformed("this integer does not fit in 32 bits")))]
    Integer(i32),
    /// What stands between the quotes, still escaped.
    #[token("\"", string)]
    Text(&'s str),
    #[token("\n")]
    #[token("\r")]
    Newline,
    #[token("=")]
    Equals,
    #[token("+")]
    Plus,
    #[token("-")]
    Minus,
    #[token(",")]
    Comma,
    #[token("(")]
    OpenParen,
    #[token(")")]
    CloseParen,
    #[token("[")]
    OpenBracket,
    #[token("]")]
    CloseBracket,
    /// Never yielded.
    #[token("/*", |lexer| comment(lexer, "*/"))]
    #[token("{", |lexer| comment(lexer, "}"))]
    Comment,

    Func,
    Const,
    Var,
    If,
    If0,
    Goto,
    Call,
    Ret,
    Region(Region),
}

/// One of Vapor-M's three kinds of stack slot.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Region {
    In,
    Out,
    Local,
}

impl Region {
    /// In the order of a function's header.
    pub const ALL: [Self; 3] = [Self::In, Self::Out, Self::Local];

    pub fn name(self) -> &'static str {
        ["in", "out", "local"][self as usize]
    }
}

fn comment<'s>(lexer: &mut Lexer<'s, Token<'s>>, end: &str) -> FilterResult<(), LexError> {
    match lexer.remainder().find(end) {
        Some(length) => {
            lexer.bump(length + end.len());
            FilterResult::Skip
        }
        None => FilterResult::Error(LexError::Malformed("this comment is never closed")),
    }
}

fn string<'s>(lexer: &mut Lexer<'s, Token<'s>>) -> Result<&'s str, LexError> {
    let rest = lexer.remainder();
    let mut bytes = rest.bytes().enumerate().peekable();
    while let Some((at, byte)) = bytes.next() {
        match byte {
            b'"' => {
                lexer.bump(at + 1);
                return Ok(&rest[..at]);
            }
            b'\\' => _ = bytes.next_if(|(_, next)| matches!(next, b'"' | b'\\')),
            b' '..=b'~' => {}
            b'\n' => break,
            _ => return Err(LexError::MalformedAt(at + 1, "a string may hold only printable ASCII")),
        }
    }
    Err(LexError::Malformed("this string is not closed on its line"))
}

/// `\"` and `\\` are the only escapes; any other backslash stands for itself.
pub fn unescape(text: &str) -> String {
    let mut chars = text.chars().peekable();
    std::iter::from_fn(|| match chars.next()? {
        '\\' => chars.next_if(|next| matches!(next, '"' | '\\')).or(Some('\\')),
        other => Some(other),
    })
    .collect()
}

pub const PHRASES: &[Phrase] = &[
    ("an instruction", &["name", "if", "if0", "goto", "call", "ret", "[", "register", "region"]),
    ("an instruction", &["name", "if", "if0", "goto", "call", "ret", "["]),
    ("an operand", &["name", "register", "integer", ":label", "string"]),
    ("an operand", &["name", "integer", ":label", "string"]),
    ("a register", &["name", "register"]),
    ("a `:label`", &[":label"]),
    ("a `label:`", &["label:"]),
    ("a name", &["name"]),
    ("an integer", &["integer"]),
    ("a stack slot such as `local[0]`", &["region"]),
    ("the end of the line", &["newline"]),
];

/// The tokens of a file with keywords marked. Every line that has tokens ends in one `Newline`.
pub struct Lines<'s, I> {
    file: &'s SourceFile,
    tokens: I,
    line: VecDeque<(usize, Token<'s>, usize)>,
    /// A lexical error, held back until the parser has seen the tokens before it.
    error: Option<Diagnostic>,
    /// The last token of a last line that has no newline.
    pub unended_line: Option<Span>,
    /// The first CR that ends a line by itself.
    pub lone_return: Option<Span>,
    /// Each `-0` between brackets, where a number has no sign. The parser sees only its value.
    pub signed_zeros: Vec<Span>,
}

pub fn lines(file: &SourceFile) -> Lines<'_, impl Iterator<Item = Lexed<Token<'_>>>> {
    Lines {
        file,
        tokens: syntax::tokens(file),
        line: VecDeque::new(),
        error: None,
        unended_line: None,
        lone_return: None,
        signed_zeros: Vec::new(),
    }
}

impl<'s, I: Iterator<Item = Lexed<Token<'s>>>> Lines<'s, I> {
    fn first_byte(&self, start: usize) -> u8 {
        self.file.text.as_bytes()[start - self.file.base]
    }

    fn read_line(&mut self) {
        let mut is_in_brackets = false;
        loop {
            match self.tokens.next() {
                Some(Ok(newline @ (start, Token::Newline, end))) => {
                    if self.first_byte(start) == b'\r' {
                        self.lone_return.get_or_insert(Span::new(start, end));
                    }
                    if !self.line.is_empty() {
                        return self.line.push_back(newline);
                    }
                }
                Some(Ok(spanned @ (start, token, end))) => {
                    match token {
                        Token::OpenBracket | Token::CloseBracket => is_in_brackets = token == Token::OpenBracket,
                        Token::Integer(0) if is_in_brackets && self.first_byte(start) == b'-' => {
                            self.signed_zeros.push(Span::new(start, end));
                        }
                        _ => {}
                    }
                    self.line.push_back(spanned);
                }
                Some(Err(error)) => return self.error = Some(error),
                None => {
                    if let Some(&(start, _, end)) = self.line.back() {
                        self.unended_line = Some(Span::new(start, end));
                        self.line.push_back((end, Token::Newline, end));
                    }
                    return;
                }
            }
        }
    }

    fn mark_keywords(&mut self) {
        let line = self.line.make_contiguous();
        let first = usize::from(matches!(line.first(), Some((_, Token::LabelDefinition(_), _))));
        for at in first..line.len() {
            let Token::Name(word) = line[at].1 else { continue };
            let opener = line[first].1;
            let next = line.get(at + 1).map_or(Token::Newline, |next| next.1);
            let is_first = at == first && !matches!(next, Token::Equals | Token::OpenParen);
            let is_assigned = at > first && line[at - 1].1 == Token::Equals;
            let is_region = (is_first || is_assigned) && next == Token::OpenBracket
                || opener == Token::Func && matches!(next, Token::Integer(_));
            line[at].1 = match word {
                "func" if is_first => Token::Func,
                "const" if is_first => Token::Const,
                "var" if is_first => Token::Var,
                "if" if is_first => Token::If,
                "if0" if is_first => Token::If0,
                "ret" if is_first => Token::Ret,
                "goto" if is_first || at == first + 2 && matches!(opener, Token::If | Token::If0) => Token::Goto,
                "call" if is_first || is_assigned && !matches!(next, Token::Newline | Token::OpenParen) => Token::Call,
                "in" if is_region => Token::Region(Region::In),
                "out" if is_region => Token::Region(Region::Out),
                "local" if is_region => Token::Region(Region::Local),
                _ => continue,
            };
        }
    }
}

impl<'s, I: Iterator<Item = Lexed<Token<'s>>>> Iterator for Lines<'s, I> {
    type Item = Lexed<Token<'s>>;

    fn next(&mut self) -> Option<Self::Item> {
        if self.line.is_empty() && self.error.is_none() {
            self.read_line();
            self.mark_keywords();
        }
        self.line.pop_front().map(Ok).or_else(|| self.error.take().map(Err))
    }
}
