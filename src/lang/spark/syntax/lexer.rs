//! Spark's tokens, and which newlines end a statement.

use std::collections::VecDeque;

use logos::{Lexer, Logos};

use super::tree::BinaryOp;
use crate::source::syntax::{LexError, Lexed};
use crate::source::{Rejection, Span, nesting};

#[derive(Logos, Clone, Copy, Debug, PartialEq)]
#[logos(error = LexError, skip r"[ \t\r\f]+")]
#[logos(skip(r"//[^\n]*", allow_greedy = true))]
#[logos(skip(r"/\*", block_comment))]
#[rustfmt::skip]
pub enum Token<'s> {
    #[token("as")] As,
    #[token("break")] Break,
    #[token("case")] Case,
    #[token("catch")] Catch,
    #[token("const")] Const,
    #[token("continue")] Continue,
    #[token("do")] Do,
    #[token("else")] Else,
    #[token("end")] End,
    #[token("false")] False,
    #[token("fn")] Fn,
    #[token("for")] For,
    #[token("if")] If,
    #[token("in")] In,
    #[token("let")] Let,
    #[token("match")] Match,
    #[token("nil")] Nil,
    #[token("return")] Return,
    #[token("skip")] Skip,
    #[token("then")] Then,
    #[token("throw")] Throw,
    #[token("true")] True,
    #[token("try")] Try,
    #[token("while")] While,

    #[token("(")] OpenParen,
    #[token(")")] CloseParen,
    #[token("[")] OpenBracket,
    #[token("]")] CloseBracket,
    #[token(",")] Comma,
    #[token(":")] Colon,
    #[token("=")] Assign,
    #[token("=>")] Yields,
    #[token("->")] Arrow,
    #[token("!")] Not,
    #[token("~")] Complement,
    #[token("\n")] Newline,
    #[token(";")] Semicolon,

    #[token("+", |_| BinaryOp::Add)]
    #[token("-", |_| BinaryOp::Subtract)]
    #[token("*", |_| BinaryOp::Multiply)]
    #[token("/", |_| BinaryOp::Divide)]
    #[token("%", |_| BinaryOp::Remainder)]
    #[token("==", |_| BinaryOp::Equal)]
    #[token("!=", |_| BinaryOp::NotEqual)]
    #[token(">", |_| BinaryOp::Greater)]
    #[token("<", |_| BinaryOp::Less)]
    #[token(">=", |_| BinaryOp::AtLeast)]
    #[token("<=", |_| BinaryOp::AtMost)]
    #[token("&&", |_| BinaryOp::And)]
    #[token("||", |_| BinaryOp::Or)]
    #[token("&", |_| BinaryOp::BitAnd)]
    #[token("|", |_| BinaryOp::BitOr)]
    #[token("^", |_| BinaryOp::BitXor)]
    #[token("<<", |_| BinaryOp::ShiftLeft)]
    #[token(">>", |_| BinaryOp::ShiftRight)]
    #[token("..<", |_| BinaryOp::Until)]
    #[token("...", |_| BinaryOp::Through)]
    Operator(BinaryOp),

    #[token("+=", |_| BinaryOp::Add)]
    #[token("-=", |_| BinaryOp::Subtract)]
    #[token("*=", |_| BinaryOp::Multiply)]
    #[token("/=", |_| BinaryOp::Divide)]
    #[token("%=", |_| BinaryOp::Remainder)]
    #[token("&&=", |_| BinaryOp::And)]
    #[token("||=", |_| BinaryOp::Or)]
    #[token("&=", |_| BinaryOp::BitAnd)]
    #[token("|=", |_| BinaryOp::BitOr)]
    #[token("^=", |_| BinaryOp::BitXor)]
    #[token("<<=", |_| BinaryOp::ShiftLeft)]
    #[token(">>=", |_| BinaryOp::ShiftRight)]
    Update(BinaryOp),

    #[regex("[A-Za-z_][A-Za-z0-9_]*")]
    Name(&'s str),

    #[regex("[0-9][A-Za-z0-9_]*", integer)]
    Integer(Digits<'s>),

    #[regex(r"[0-9]+(\.[0-9]+([eE][+-]?[0-9]+)?|[eE][+-]?[0-9]+)", real, priority = 9)]
    Real(f64),

    /// The text between the quotes, with its escapes.
    #[token("\"", string)]
    String(&'s str),

    /// The middle of `if c do … end else do … end`. [`Layout`] makes it.
    EndElse,
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Digits<'s> {
    pub text: &'s str,
    pub radix: u32,
}

fn block_comment<'s>(lexer: &mut Lexer<'s, Token<'s>>) -> Result<(), LexError> {
    let length = lexer.remainder().find("*/").ok_or(LexError::Malformed("this comment has no closing `*/`"))?;
    lexer.bump(length + 2);
    Ok(())
}

fn integer<'s>(lexer: &mut Lexer<'s, Token<'s>>) -> Result<Digits<'s>, LexError> {
    let (text, radix) = match lexer.slice().split_at_checked(2) {
        Some(("0x" | "0X", digits)) => (digits, 16),
        Some(("0b" | "0B", digits)) => (digits, 2),
        _ => (lexer.slice(), 10),
    };
    let is_number = !text.is_empty() && text.chars().all(|digit| digit.is_digit(radix));
    is_number.then_some(Digits { text, radix }).ok_or(LexError::Malformed("a number is written 42, 0x2A, 0b101 or 4.2"))
}

fn real<'s>(lexer: &mut Lexer<'s, Token<'s>>) -> Result<f64, LexError> {
    let real = lexer.slice().parse().ok().filter(|real: &f64| real.is_finite());
    real.ok_or(LexError::Malformed("this number is too large for a Real"))
}

fn string<'s>(lexer: &mut Lexer<'s, Token<'s>>) -> Result<&'s str, LexError> {
    let rest = lexer.remainder();
    let mut is_escaped = false;
    let end = rest.bytes().position(|byte| {
        let ends = byte == b'\n' || byte == b'"' && !is_escaped;
        is_escaped = byte == b'\\' && !is_escaped;
        ends
    });
    let end = end.filter(|&end| rest[end..].starts_with('"'));
    let end = end.ok_or(LexError::Malformed("this string has no closing `\"` on its line"))?;
    lexer.bump(end + 1);
    Ok(&rest[..end])
}

/// What a string literal stands for. The error is the offset of an escape that means nothing.
pub fn unescape(literal: &str) -> Result<String, usize> {
    let (mut text, mut rest) = (String::with_capacity(literal.len()), literal);
    while let Some((plain, escaped)) = rest.split_once('\\') {
        let (meant, after) = escape(escaped).ok_or(literal.len() - escaped.len() - 1)?;
        text.push_str(plain);
        text.push(meant);
        rest = after;
    }
    Ok(text + rest)
}

/// The character that the text after a backslash stands for, and what follows it.
fn escape(text: &str) -> Option<(char, &str)> {
    let (letter, rest) = text.split_at_checked(1)?;
    let meant = match letter {
        "n" => '\n',
        "t" => '\t',
        "r" => '\r',
        "0" => '\0',
        "\\" | "\"" | "'" => letter.chars().next()?,
        "u" => {
            let (code, rest) = rest.strip_prefix('{')?.split_once('}')?;
            return Some((char::from_u32(u32::from_str_radix(code, 16).ok()?)?, rest));
        }
        _ => return None,
    };
    Some((meant, rest))
}

impl Token<'_> {
    /// The token that closes this one, if it opens anything.
    pub fn closer(self) -> Option<Self> {
        match self {
            Self::OpenParen => Some(Self::CloseParen),
            Self::OpenBracket => Some(Self::CloseBracket),
            Self::Do | Self::Match => Some(Self::End),
            _ => None,
        }
    }

    pub fn is_closer(self) -> bool {
        matches!(self, Self::CloseParen | Self::CloseBracket | Self::End)
    }

    /// Whether an operator after this token is a binary one.
    pub fn ends_operand(self) -> bool {
        use Token::*;
        self.is_closer() || matches!(self, Name(_) | Integer(_) | Real(_) | String(_) | True | False | Nil)
    }

    /// Whether a line that ends in this token goes on in the next.
    fn continues_line(self) -> bool {
        use Token::*;
        matches!(self, Operator(_) | Update(_) | Not | Complement | Comma | Colon | Assign | Yields | Arrow | Then | In)
    }

    /// Whether this token needs no separator before it.
    fn ends_statement(self) -> bool {
        matches!(self, Self::End | Self::EndElse | Self::Else | Self::Case | Self::Catch | Self::Then)
    }
}

/// Gives the grammar one `Semicolon` wherever newlines or semicolons stand between two statements, and no others.
pub struct Layout<'s, I> {
    tokens: I,
    /// Tokens that have been looked at, but not taken.
    ahead: VecDeque<Lexed<Token<'s>>>,
    /// How much was open at each `if` that has had neither its `do` nor its `then`.
    conditions: Vec<usize>,
    /// The brackets and blocks that are open, outermost first. `If` stands for the `do` of an `if`.
    open: Vec<Token<'s>>,
    previous: Token<'s>,
    /// A token that has been read and comes next.
    held: Option<(usize, Token<'s>, usize)>,
    /// Whether a `:` has come since the last `=` or `do`.
    is_in_annotation: bool,
    /// How many prefixes have just come in a row.
    prefixes: usize,
    deepest: usize,
    /// Why the tokens ended early, if they did.
    pub limit: Option<Rejection>,
}

impl<'s, I> Layout<'s, I> {
    pub fn new(tokens: I) -> Self {
        // A program starts as a block does.
        Self {
            tokens,
            ahead: VecDeque::new(),
            conditions: Vec::new(),
            open: Vec::new(),
            previous: Token::Do,
            held: None,
            is_in_annotation: false,
            prefixes: 0,
            deepest: 0,
            limit: None,
        }
    }

    fn drops(&self, separator: Token<'_>) -> bool {
        let is_in_brackets = || matches!(self.open.last(), Some(Token::OpenParen | Token::OpenBracket));
        matches!(self.previous, Token::Do | Token::Else)
            || matches!(separator, Token::Newline) && (self.previous.continues_line() || is_in_brackets())
    }

    /// In `let xs: List<Int>= e`, `>=` is two tokens. Gives the first.
    fn before_equals_sign(&mut self, token: Token<'s>) -> Option<Token<'s>> {
        let first = match (self.is_in_annotation, token) {
            (true, Token::Operator(BinaryOp::AtLeast)) => Some(BinaryOp::Greater),
            (true, Token::Update(BinaryOp::ShiftRight)) => Some(BinaryOp::ShiftRight),
            (false, Token::Colon) | (true, Token::Assign | Token::Do) => None,
            _ => return None,
        };
        self.is_in_annotation = !self.is_in_annotation;
        first.map(Token::Operator)
    }

    /// Says whether the program may nest this deep. Stopping here keeps the parser's stack small.
    fn pass(&mut self, token: Token<'s>, span: Span) -> bool {
        use Token::*;
        self.previous = token;
        let is_prefix = matches!(token, Operator(_) | Not | Complement | Throw | Try | If);
        self.prefixes = if is_prefix { self.prefixes + 1 } else { 0 };
        let ends_condition =
            matches!(token, Do | Then) && self.conditions.pop_if(|at| *at == self.open.len()).is_some();
        if token.is_closer() || token == EndElse {
            self.open.pop();
        } else if token == If {
            self.conditions.push(self.open.len());
        } else if token == Do && ends_condition {
            self.open.push(If);
        } else if token.closer().is_some() {
            self.open.push(token);
        }
        let depth = self.open.len().max(self.prefixes);
        if depth > self.deepest {
            (self.deepest, self.limit) = (depth, nesting::check(depth, span).err());
        }
        self.limit.is_none()
    }
}

impl<'s, I: Iterator<Item = Lexed<Token<'s>>>> Layout<'s, I> {
    /// After an `end`: takes an `else` that belongs to the `if` which it seemed to close, and says where that ends.
    fn take_else(&mut self, starts_line: bool) -> Option<usize> {
        let [outer @ .., Token::If] = &self.open[..] else { return None };
        // Inside another `if`, `end else` may also end the inner one and go on with the outer.
        if outer.last() == Some(&Token::If) && !starts_line {
            return None;
        }
        self.ahead.extend(self.tokens.by_ref().take(2 - self.ahead.len()));
        let [Ok((_, Token::Else, end)), Ok((_, Token::Do | Token::If, _))] = *self.ahead.make_contiguous() else {
            return None;
        };
        self.ahead.pop_front();
        Some(end)
    }
}

impl<'s, I: Iterator<Item = Lexed<Token<'s>>>> Iterator for Layout<'s, I> {
    type Item = Lexed<Token<'s>>;

    fn next(&mut self) -> Option<Self::Item> {
        if let Some(held) = self.held.take() {
            return Some(Ok(held));
        }
        let mut separator = None;
        loop {
            let (start, mut token, mut end) = match self.ahead.pop_front().or_else(|| self.tokens.next())? {
                Ok(lexed) => lexed,
                error => return Some(error),
            };
            if matches!(token, Token::Newline | Token::Semicolon) {
                separator = separator.or((!self.drops(token)).then_some((start, Token::Semicolon, end)));
                continue;
            }
            if token == Token::End
                && let Some(after_else) = self.take_else(separator.is_some())
            {
                (token, end) = (Token::EndElse, after_else);
            }
            if !self.pass(token, Span::new(start, end)) {
                return None;
            }
            if let Some(first) = self.before_equals_sign(token) {
                self.held = Some((end - 1, Token::Assign, end));
                return Some(Ok((start, first, end - 1)));
            }
            let Some(separator) = separator.filter(|_| !token.ends_statement()) else {
                return Some(Ok((start, token, end)));
            };
            self.held = Some((start, token, end));
            return Some(Ok(separator));
        }
    }
}
