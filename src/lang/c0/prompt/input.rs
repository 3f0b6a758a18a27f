//! What is typed at the prompt: when it is complete, and its statements.

use logos::Logos;

use crate::lang::c0::syntax::lexer::Token;
use crate::lang::c0::syntax::tree::{Item, Stmt, StmtId, Tree};
use crate::lang::c0::syntax::{self, Level, Names};
use crate::source::{Diagnostic, SourceFile, Span};

pub struct Input {
    pub(super) tree: Tree,
    pub statements: Vec<StmtId>,
}

impl Input {
    pub(super) fn parse(file: &SourceFile, names: &mut Names) -> Result<Self, Diagnostic> {
        let not_here = |span: Span| {
            let error = Diagnostic::error("the prompt takes only statements").at(span, "this belongs in a file");
            error.help("name the file on coin's command line, and use #reload when it has changed")
        };
        // Merely parsing a typedef would make its name a type.
        let mut tokens = Token::lexer_with_extras(&file.text, Level::C1).spanned();
        if let Some((_, range)) = tokens.find(|(token, _)| *token == Ok(Token::Typedef)) {
            return Err(not_here(Span::new(file.base + range.start, file.base + range.end)));
        }
        let mut tree = syntax::parse(file, Level::C1, names)?;
        let mut statements = Vec::new();
        for (item, span) in &tree.items {
            let Item::Statement(s) = *item else { return Err(not_here(*span)) };
            statements.push(s);
        }
        if let Some((_, span)) = tree.stmts.iter().find(|(s, _)| matches!(s, Stmt::Return(_))) {
            return Err(Diagnostic::error("there is no function to return from").at(span, "this is at the prompt"));
        }
        // The input has ended before the `;`.
        statements.extend(tree.result.map(|e| tree.stmts.alloc(Stmt::Expr(e), tree.exprs.span(e))));
        Ok(Self { tree, statements })
    }
}

/// How far an input that grows line by line has come.
#[derive(Default)]
pub struct Progress {
    /// So many bytes have been looked at.
    read: usize,
    open_brackets: i32,
    open_ifs: i32,
    is_in_statement: bool,
}

impl Progress {
    /// Whether these lines can be parsed now: they end a statement, or no further line could mend them.
    ///
    /// After an `if` without `else`, it takes a line with no `else` or an empty one to tell.
    pub fn is_complete(&mut self, text: &str) -> bool {
        let start = self.read;
        let mut lexer = Token::lexer_with_extras(&text[start..], Level::C1);
        while let Some(token) = lexer.next() {
            let Ok(token) = token else { return !lexer.slice().starts_with("/*") };
            match token {
                // An annotation is a statement itself, or belongs to the loop before it. Its `;` ends only a clause.
                Token::LineAnnotation => lexer.bump(lexer.remainder().find('\n').unwrap_or(lexer.remainder().len())),
                Token::AnnotationStart => {
                    if !lexer.any(|token| token == Ok(Token::AnnotationEnd)) {
                        return false;
                    }
                }
                _ => {
                    if !self.is_in_statement && token != Token::Else {
                        self.open_ifs = 0;
                    }
                    match token {
                        Token::OpenParen | Token::OpenBracket | Token::OpenBrace => self.open_brackets += 1,
                        Token::CloseParen | Token::CloseBracket | Token::CloseBrace if self.open_brackets == 0 => {
                            return true;
                        }
                        Token::CloseParen | Token::CloseBracket | Token::CloseBrace => self.open_brackets -= 1,
                        Token::If if self.open_brackets == 0 => self.open_ifs += 1,
                        Token::Else if self.open_brackets == 0 => self.open_ifs -= 1,
                        _ => {}
                    }
                    self.is_in_statement =
                        self.open_brackets > 0 || !matches!(token, Token::Semicolon | Token::CloseBrace);
                }
            }
            self.read = start + lexer.span().end;
        }
        let ends_in_empty_line = text.lines().next_back().is_some_and(|line| line.trim().is_empty());
        !self.is_in_statement && (self.open_ifs <= 0 || ends_in_empty_line)
    }
}

/// Whether these lines end inside a comment.
pub fn is_in_comment(text: &str) -> bool {
    let mut tokens = Token::lexer_with_extras(text, Level::C1).spanned();
    tokens.any(|(token, range)| token.is_err() && text[range].starts_with("/*"))
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn an_input_goes_on_until_its_statement_ends() {
        let complete = [
            "\n",
            "1; // {\n",
            "\"{\";\n",
            "for (;;) { if (a) b; }\n",
            "if (a) b; else c;\n",
            "if (a) b;\n\n",
            "if (a) b;\nc;\n",
            "//@assert x;\n",
            "/*@assert x; @*/\n",
            "f(1));\n",
            "$\n",
        ];
        let open = [
            "1 + 2\n",
            "1; /* 2;\n",
            "{ 1;\n",
            "(1 + 2)\n",
            "for (a; b; c)\n",
            "while (a)\n//@loop_invariant b;\n",
            "while (a) /*@loop_invariant b; @*/\n",
            "/*@assert x;\n",
            "if (a) { b; }\n",
            "if (a) b; else if (c) d;\n",
        ];
        let is_complete = |text| Progress::default().is_complete(text);
        assert_eq!(complete.map(is_complete), [true; 11]);
        assert_eq!(open.map(is_complete), [false; 10]);
    }
}
