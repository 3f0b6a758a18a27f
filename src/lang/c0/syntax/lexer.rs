//! Tokens.
//!
//! Logos finds the words; [`Tokens`] adds what depends on context. It ends a `//@` annotation at the end of its
//! line, and it marks a name as a type from the end of its `typedef` on, so the parser need tell it nothing.

use logos::{Filter, FilterResult, Lexer, Logos};

use super::operator::BinOp;
use super::{Level, Names, Symbol};
use crate::source::syntax::{LexError, Lexed, lex_error};
use crate::source::{Diagnostic, SourceFile, Span};

#[derive(Logos, Clone, Copy, Debug, PartialEq, Eq)]
#[logos(error = LexError, extras = Level, skip r"[ \t\n\r\x0B\x0C]+")]
#[rustfmt::skip]
pub enum Token {
    /// Becomes a `Name` or a `TypeName`.
    #[regex("[A-Za-z_][A-Za-z0-9_]*")] Word,
    Name(Symbol),
    TypeName(Symbol),
    #[regex("[0-9]+|0[xX][0-9a-fA-F]*", |lexer| integer(lexer.slice()).map_err(LexError::Malformed))] Integer(i32),
    #[token("'", character)] Character(u8),
    /// Becomes a `Text`.
    #[token("\"", quoted)] Quoted,
    Text(Symbol),
    #[token("#", directive)] Directive,

    /// Becomes an `AnnotationStart`.
    #[token("//", line_comment)] LineAnnotation,
    #[token("/*", block_comment)] AnnotationStart,
    #[token("@*/")] AnnotationEnd,
    #[token("@")] At,

    #[token("int")] Int, #[token("bool")] Bool, #[token("char")] Char, #[token("string")] String,
    #[token("void")] Void, #[token("struct")] Struct, #[token("typedef")] Typedef,
    #[token("if")] If, #[token("else")] Else, #[token("while")] While, #[token("for")] For,
    #[token("return")] Return, #[token("assert")] Assert, #[token("error")] Error,
    #[token("true")] True, #[token("false")] False, #[token("NULL")] Null,
    #[token("alloc")] Alloc, #[token("alloc_array")] AllocArray,
    #[token("requires")] Requires, #[token("ensures")] Ensures, #[token("loop_invariant")] LoopInvariant,
    #[token("\\result")] Result, #[token("\\length")] Length,
    #[token("break")] Break, #[token("continue")] Continue, #[token("\\hastag")] HasTag,

    #[token("(")] OpenParen, #[token(")")] CloseParen, #[token("[")] OpenBracket, #[token("]")] CloseBracket,
    #[token("{")] OpenBrace, #[token("}")] CloseBrace, #[token(",")] Comma, #[token(";")] Semicolon,
    #[token(".")] Dot, #[token("->")] Arrow, #[token("?")] Question, #[token(":")] Colon,
    #[token("=")] Assign, #[token("++")] PlusPlus, #[token("--")] MinusMinus,
    #[token("+")] Plus, #[token("-")] Minus, #[token("*")] Star, #[token("/")] Slash, #[token("%")] Percent,
    #[token("<<")] ShiftLeft, #[token(">>")] ShiftRight, #[token("&")] Ampersand, #[token("^")] Caret,
    #[token("|")] Bar, #[token("~")] Tilde, #[token("!")] Bang, #[token("&&")] And, #[token("||")] Or,
    #[token("<")] Less, #[token("<=")] LessEqual, #[token(">")] Greater, #[token(">=")] GreaterEqual,
    #[token("==")] Equal, #[token("!=")] NotEqual,

    #[token("+=", |_| BinOp::Add)] #[token("-=", |_| BinOp::Sub)] #[token("*=", |_| BinOp::Mul)]
    #[token("/=", |_| BinOp::Div)] #[token("%=", |_| BinOp::Rem)]
    #[token("<<=", |_| BinOp::Shl)] #[token(">>=", |_| BinOp::Shr)]
    #[token("&=", |_| BinOp::BitAnd)] #[token("^=", |_| BinOp::BitXor)] #[token("|=", |_| BinOp::BitOr)]
    AssignOp(BinOp),
}

/// The value of a decimal or hexadecimal literal.
pub fn integer(text: &str) -> Result<i32, &'static str> {
    let word = match text.strip_prefix("0x").or(text.strip_prefix("0X")) {
        Some("") => Err("a hexadecimal number needs a digit"),
        Some(digits) => u32::from_str_radix(digits, 16).or(Err("a hexadecimal number is at most 0xFFFFFFFF")),
        None if text.len() > 1 && text.starts_with('0') => Err("a decimal number cannot start with 0"),
        None => text.parse().ok().filter(|&word| word <= 1 << 31).ok_or("a decimal number is at most 2147483648"),
    };
    word.map(u32::cast_signed)
}

/// The letter after a backslash, and the character that the two stand for.
pub const ESCAPES: [(u8, u8); 11] = [
    (b'n', b'\n'),
    (b't', b'\t'),
    (b'v', 0x0B),
    (b'b', 0x08),
    (b'r', b'\r'),
    (b'f', 0x0C),
    (b'a', 0x07),
    (b'\\', b'\\'),
    (b'\'', b'\''),
    (b'"', b'"'),
    (b'0', 0),
];

const UNKNOWN_ESCAPE: &str = r#"unknown escape; C0 has \n \t \v \b \r \f \a \\ \' \" and, in a char, \0"#;

fn escaped(letter: char) -> Result<u8, &'static str> {
    ESCAPES.iter().find(|&&(each, _)| char::from(each) == letter).map(|&(_, c)| c).ok_or(UNKNOWN_ESCAPE)
}

fn character(lexer: &mut Lexer<'_, Token>) -> Result<u8, LexError> {
    let (c, length) = match *lexer.remainder().as_bytes() {
        [b'\\', letter @ ..128, b'\'', ..] => (escaped(letter.into()), 3),
        [c @ b' '..=b'~', b'\'', ..] if c != b'\\' => (Ok(c), 2),
        _ => (Err("a char is one printable ASCII character or an escape, between single quotes"), 0),
    };
    lexer.bump(length);
    c.map_err(LexError::Malformed)
}

fn quoted(lexer: &mut Lexer<'_, Token>) -> Result<(), LexError> {
    let mut is_escaped = false;
    let end = lexer.remainder().bytes().enumerate().find(|&(_, byte)| {
        let ends = byte == b'\n' || byte == b'"' && !is_escaped;
        is_escaped = byte == b'\\' && !is_escaped;
        ends
    });
    let Some((length, b'"')) = end else { return Err(LexError::Malformed("this string is not closed on its line")) };
    lexer.bump(length + 1);
    Ok(())
}

/// The text that a string literal stands for.
fn unquoted(literal: &str) -> Result<String, &'static str> {
    let mut chars = literal[1..literal.len() - 1].chars();
    let mut text = String::with_capacity(literal.len());
    while let Some(c) = chars.next() {
        match if c == '\\' { escaped(chars.next().unwrap_or(c))?.into() } else { c } {
            '\0' => return Err("a string cannot hold the character \\0"),
            c => text.push(c),
        }
    }
    Ok(text)
}

/// A `#` line goes on past a newline that has a backslash before it.
fn directive(lexer: &mut Lexer<'_, Token>) -> Result<(), LexError> {
    if lexer.extras < Level::C0 {
        return Err(LexError::Malformed("lines that begin with `#` are part of C0, but not of L1 to L4"));
    }
    let rest = lexer.remainder();
    let end = rest.match_indices('\n').find(|&(at, _)| !rest[..at].ends_with('\\'));
    let (end, _) = end.ok_or(LexError::Malformed("a line that begins with `#` must end in a newline"))?;
    lexer.bump(end - open_comment(&rest[..end]).map_or(0, str::len));
    Ok(())
}

/// The end of a `#use` line, from a `/*` that the line does not close. The operand may hold a `/*` of its own.
fn open_comment(line: &str) -> Option<&str> {
    let operand = line.strip_prefix("use")?.trim_start();
    let after = |open, close| Some(operand.strip_prefix(open)?.split_once(close)?.1);
    let mut rest = after('<', '>').or_else(|| after('"', '"'))?;
    loop {
        let inside = rest.trim_start().strip_prefix("/*")?;
        let Some(length) = comment_length(inside) else { return Some(rest) };
        rest = &inside[length..];
    }
}

/// Takes the `@` that makes a comment an annotation, at the levels that have them.
fn opens_annotation(lexer: &mut Lexer<'_, Token>) -> bool {
    let opens = lexer.extras >= Level::C0 && lexer.remainder().starts_with('@');
    lexer.bump(opens.into());
    opens
}

fn rest_of_line(lexer: &Lexer<'_, Token>) -> usize {
    lexer.remainder().find('\n').unwrap_or(lexer.remainder().len())
}

fn line_comment(lexer: &mut Lexer<'_, Token>) -> Filter<()> {
    if opens_annotation(lexer) {
        return Filter::Emit(());
    }
    lexer.bump(rest_of_line(lexer));
    Filter::Skip
}

fn block_comment(lexer: &mut Lexer<'_, Token>) -> FilterResult<(), LexError> {
    if opens_annotation(lexer) {
        return FilterResult::Emit(());
    }
    let Some(length) = comment_length(lexer.remainder()) else {
        return FilterResult::Error(LexError::Malformed("this comment is never closed; comments nest"));
    };
    lexer.bump(length);
    FilterResult::Skip
}

/// How many bytes of the text after a `/*` belong to its comment, if that is closed.
pub(super) fn comment_length(text: &str) -> Option<usize> {
    let (mut open, mut at) = (1, 0);
    while open > 0 {
        match text.as_bytes()[at..] {
            [b'/', b'*', ..] => (open, at) = (open + 1, at + 2),
            [b'*', b'/', ..] => (open, at) = (open - 1, at + 2),
            [_, ..] => at += 1,
            [] => return None,
        }
    }
    Some(at)
}

/// The `#` lines that a file begins with.
pub fn leading_directives(file: &SourceFile, level: Level) -> Vec<Span> {
    let tokens = Token::lexer_with_extras(&file.text, level).spanned();
    let directives = tokens.take_while(|(token, _)| *token == Ok(Token::Directive));
    directives.map(|(_, range)| Span::new(file.base + range.start, file.base + range.end)).collect()
}

/// The tokens of a file, as the grammar takes them.
pub struct Tokens<'s> {
    file: &'s SourceFile,
    names: &'s mut Names,
    lexer: Lexer<'s, Token>,
    annotation: Annotation,
    typedef: OpenTypedef,
    previous: Token,
}

/// The annotation that the lexer is in.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Annotation {
    None,
    Block,
    /// The lexer sees the text only up to the end of the line.
    Line,
}

/// The `typedef` that the lexer is in.
#[derive(Clone, Copy, PartialEq, Eq)]
enum OpenTypedef {
    None,
    /// Its name is the word before its `;` or its `(`.
    BeforeName,
    /// That of a function type, past its name.
    Function(Symbol),
}

impl<'s> Tokens<'s> {
    pub fn new(file: &'s SourceFile, level: Level, names: &'s mut Names) -> Self {
        let lexer = Token::lexer_with_extras(&file.text, level);
        Self {
            file,
            names,
            lexer,
            annotation: Annotation::None,
            typedef: OpenTypedef::None,
            previous: Token::Semicolon,
        }
    }

    /// Goes on from the same place, in the text up to `end`.
    fn read_up_to(&mut self, end: usize) {
        let at = self.lexer.span().end;
        self.lexer = Token::lexer_with_extras(&self.file.text[..end], self.lexer.extras);
        self.lexer.bump(at);
    }

    fn span(&self) -> Span {
        Span::new(self.file.base + self.lexer.span().start, self.file.base + self.lexer.span().end)
    }

    fn error(&self, error: LexError) -> Diagnostic {
        lex_error(self.file, error, self.span())
    }

    fn name(&mut self) -> Token {
        let symbol = self.names.intern(self.lexer.slice());
        if self.names.is_type(symbol) { Token::TypeName(symbol) } else { Token::Name(symbol) }
    }

    /// What a token is where it stands.
    fn in_context(&mut self, token: Token) -> Result<Token, Diagnostic> {
        use Token::*;
        let malformed = |reason| Err(self.error(LexError::Malformed(reason)));
        Ok(match token {
            Word => self.name(),
            Error | Requires | Ensures | LoopInvariant if self.lexer.extras < Level::C0 => self.name(),
            Quoted => match unquoted(self.lexer.slice()) {
                Ok(text) => Text(self.names.intern(&text)),
                Err(reason) => return malformed(reason),
            },
            Typedef => {
                self.typedef = OpenTypedef::BeforeName;
                token
            }
            OpenParen if let (OpenTypedef::BeforeName, Name(symbol)) = (self.typedef, self.previous) => {
                self.typedef = OpenTypedef::Function(symbol);
                token
            }
            Semicolon if self.annotation == Annotation::None => {
                if let (OpenTypedef::BeforeName, Name(symbol)) | (OpenTypedef::Function(symbol), _) =
                    (self.typedef, self.previous)
                {
                    self.names.make_type(symbol);
                }
                self.typedef = OpenTypedef::None;
                token
            }
            LineAnnotation | AnnotationStart if self.annotation != Annotation::None => {
                return malformed("an annotation cannot begin inside another");
            }
            LineAnnotation => {
                self.annotation = Annotation::Line;
                AnnotationStart
            }
            AnnotationStart => {
                self.annotation = Annotation::Block;
                token
            }
            AnnotationEnd if self.annotation == Annotation::Block => {
                self.annotation = Annotation::None;
                token
            }
            AnnotationEnd => return malformed("this `@*/` closes no `/*@`"),
            At => return Err(self.error(LexError::StrayCharacter)),
            _ => token,
        })
    }
}

impl Iterator for Tokens<'_> {
    type Item = Lexed<Token>;

    fn next(&mut self) -> Option<Lexed<Token>> {
        let found = loop {
            match self.lexer.next() {
                Some(Ok(Token::At)) if self.annotation != Annotation::None => {}
                Some(found) => break found,
                None if self.annotation == Annotation::Line => {
                    let end = self.file.base + self.lexer.source().len();
                    self.annotation = Annotation::None;
                    self.read_up_to(self.file.text.len());
                    return Some(Ok((end, Token::AnnotationEnd, end)));
                }
                None => return None,
            }
        };
        let span = self.span();
        let token = found.map_err(|error| self.error(error)).and_then(|token| self.in_context(token));
        if found == Ok(Token::LineAnnotation) {
            self.read_up_to(self.lexer.span().end + rest_of_line(&self.lexer));
        }
        Some(token.map(|token| {
            self.previous = token;
            (span.start as usize, token, span.end as usize)
        }))
    }
}
