//! Braces, semicolons and brackets that are missing or too many. The parser notices these late, so each is traced back.

use super::Site;
use crate::lang::c0::syntax::lexer::Token;
use crate::source::{Diagnostic, Span};

/// How the braces before an error pair up.
#[derive(Default)]
struct Braces {
    /// Each `{` that is open, with the first token of its statement.
    open: Vec<(isize, isize)>,
    /// The first `{` of the last function whose `}` is indented less than its statement.
    closed_late: Option<isize>,
    /// The first `}` of the last function that is indented more than the statement of its `{`.
    closes_early: Option<isize>,
}

impl Site<'_> {
    /// The width of the blank space that the token's line begins with.
    fn indentation(&self, offset: isize) -> usize {
        let line = self.file.line(self.file.line_of(self.span(offset).start)).unwrap_or_default();
        line.bytes().take_while(u8::is_ascii_whitespace).map(|byte| if byte == b'\t' { 8 } else { 1 }).sum()
    }

    fn braces(&self) -> Braces {
        let mut braces = Braces::default();
        let mut statement = -self.at;
        let mut parentheses = 0;
        for offset in -self.at..0 {
            match self.token(offset) {
                Some(Token::OpenParen) => parentheses += 1,
                Some(Token::CloseParen) => parentheses -= 1,
                Some(Token::Semicolon) if parentheses == 0 && self.token(offset + 1) != Some(Token::AnnotationEnd) => {
                    statement = offset + 1;
                }
                Some(Token::OpenBrace) => {
                    if self.is_function_head(statement) {
                        braces.closed_late = None;
                        braces.closes_early = None;
                    }
                    braces.open.push((offset, statement));
                    statement = offset + 1;
                }
                Some(Token::CloseBrace) => {
                    if let Some((open, head)) = braces.open.pop().filter(|_| self.starts_line(offset)) {
                        let here = self.indentation(offset);
                        if here < self.indentation(head) {
                            braces.closed_late.get_or_insert(open);
                        } else if here > self.indentation(head).max(self.indentation(open)) {
                            braces.closes_early.get_or_insert(offset);
                        }
                    }
                    statement = offset + 1;
                }
                _ => {}
            }
        }
        braces
    }

    /// Whether the statement that begins here has a declared name and then a `(`.
    fn is_function_head(&self, start: isize) -> bool {
        let end = (start..=0).find(|&offset| matches!(self.text(offset), "(" | "{" | ";" | "="));
        end.is_some_and(|end| self.text(end) == "(" && self.is_declared_at(end - 1))
    }

    pub(super) fn brace(&self) -> Option<Diagnostic> {
        let is_at_end = self.get(0).is_none() && self.expects("}");
        let is_at_function = self.text(0) == "(" && self.is_declared_at(-1) && self.open_bracket().is_none();
        let is_at_type =
            self.text(0) == "typedef" && self.start() == 0 || self.text(0) == "{" && self.text(-2) == "struct";
        if !is_at_end && !is_at_function && !is_at_type && self.text(0) != "}" {
            return None;
        }
        let braces = self.braces();
        let Some(&(innermost, _)) = braces.open.last() else {
            return if self.text(0) == "}" { self.extra_brace(braces.closes_early) } else { None };
        };
        let count = |token| self.tokens.iter().filter(|&&(each, _)| each == token).count();
        if self.text(0) == "}" {
            return None;
        }
        if !is_at_end && count(Token::OpenBrace) <= count(Token::CloseBrace) {
            let what = if is_at_function { "a function" } else { "a type" };
            return self.mistake(0, format!("{what} cannot be defined here"), "move it to the top level");
        }
        let error = Diagnostic::error("syntax error: this `{` is never closed")
            .at(self.span(braces.closed_late.unwrap_or(innermost)), "it has no `}`");
        Some(match is_at_end {
            true => error.at(self.span(-1), "the file ends too early, after this"),
            false => error.at(self.span(self.start()), "a `}` is missing somewhere before this"),
        })
    }

    fn extra_brace(&self, closes_early: Option<isize>) -> Option<Diagnostic> {
        let error = Diagnostic::error("syntax error: this `}` closes nothing").at(self.span(0), "no `{` is open");
        Some(match closes_early {
            Some(brace) => error.at(self.span(brace), "by its indentation, this one lacks its `{`"),
            None => error,
        })
    }

    pub(super) fn semicolon(&self) -> Option<Diagnostic> {
        if self.text(0) == ";" && matches!(self.text(-1), ";" | "}" | "{" | ")" | "else") && self.expects("{") {
            let help = match self.text(-1) {
                ")" | "else" => "remove it, or write `{}` for a body that does nothing",
                _ => "remove it",
            };
            return self.mistake(0, "a `;` by itself is no statement", help);
        }
        let start = self.start();
        let is_in_for = self.bracket_owner() == "for";
        let last = match self.token(0) {
            // A line that begins with `*` or `(` has been taken for the rest of the one before.
            Some(Token::Assign | Token::AssignOp(_) | Token::PlusPlus | Token::MinusMinus)
                if let Some(next) =
                    (start + 1..0).rfind(|&it| self.starts_line(it) && matches!(self.text(it), "*" | "("))
                    && self.open_bracket().is_none() =>
            {
                next - 1
            }
            _ if !self.expects(";") || self.expects("{") || self.at == 0 => return None,
            Some(Token::AnnotationEnd | Token::CloseBrace) | None => -1,
            Some(Token::OpenBrace) => return None,
            _ if self.starts_line(0) && !is_in_for => -1,
            _ if self.text(-1) == "}" => -1,
            _ => return None,
        };
        let end = self.span(last).end;
        let last_character = self.text(last).char_indices().next_back().map_or(0, |(at, _)| at);
        let place = Span { start: self.span(last).start + last_character as u32, end };
        let mut error = Diagnostic::error("syntax error: a `;` is missing").at(place, "expected `;` after this");
        error.stopped_at = self.token(0).map(|_| self.span(0));
        Some(match self.token(0) {
            _ if self.text(last) == "}" => error.help("the definition of a struct ends in `};`"),
            Some(Token::AnnotationEnd) => error.help("a contract ends in `;`, before the end of the annotation"),
            _ => error,
        })
    }

    /// A `(` or a `[` that is still open where its statement or its line ends.
    pub(super) fn bracket(&self) -> Option<Diagnostic> {
        let Some(bracket) = self.open_bracket() else {
            let is_closing = matches!(self.text(0), ")" | "]");
            return is_closing.then(|| self.advise(format!("this `{}` closes nothing", self.text(0))))?;
        };
        let closing = if self.text(bracket) == "(" { ")" } else { "]" };
        let is_past_end = self.starts_line(0) || matches!(self.text(0), ";" | "{" | "}" | ")" | "]" | "return");
        if !is_past_end || !self.expects(closing) {
            return None;
        }
        let error = Diagnostic::error(format!("syntax error: a `{closing}` is missing"));
        Some(
            error.at(self.span(-1), format!("expected `{closing}` after this")).at(self.span(bracket), "to close this"),
        )
    }
}
