//! `printf` and `format`, which elaborate into calls of their libraries' other functions.

use super::expressions::{Checked, Wanted};
use super::statements::Piece;
use super::{Checker, Global};
use crate::lang::c0::ast::types::Ty;
use crate::lang::c0::ast::{Term, TermId};
use crate::lang::c0::syntax::headers::Formatter;
use crate::lang::c0::syntax::tree::{Expr, ExprId};
use crate::source::Span;
use crate::source::text::counted;

/// A stretch of a format string.
enum Segment {
    Text(String),
    /// `%s`, `%d` or `%c`.
    Hole(Ty),
}

/// Splits a format string, unless it has a `%` that means nothing.
fn segments(format: &str) -> Option<Vec<Segment>> {
    let (mut all, mut chars) = (Vec::new(), format.chars());
    while let Some(c) = chars.next() {
        let hole = match if c == '%' { chars.next()? } else { '%' } {
            's' => Some(Ty::STRING),
            'd' => Some(Ty::INT),
            'c' => Some(Ty::CHAR),
            '%' => None,
            _ => return None,
        };
        match (hole, all.last_mut()) {
            (Some(ty), _) => all.push(Segment::Hole(ty)),
            (None, Some(Segment::Text(text))) => text.push(c),
            (None, _) => all.push(Segment::Text(c.into())),
        }
    }
    Some(all)
}

impl Checker<'_> {
    /// If the expression is a call of `printf`, the statement that prints its pieces one by one.
    pub(super) fn printf(&mut self, e: ExprId) -> Option<TermId> {
        let Expr::Call(name, ref arguments) = self.tree.exprs[self.tree.bare(e)] else { return None };
        let is_printf = matches!(self.globals.get(&name.symbol), Some(Global::Formatter(Formatter::Printf)));
        if !is_printf || self.locals.find(name.symbol).is_some() {
            return None;
        }
        let span = self.tree.exprs.span(e);
        let mut pieces = Vec::new();
        for (e, ty) in self.formatted(arguments, span) {
            let print = match ty {
                Ty::INT => "printint",
                Ty::CHAR => "printchar",
                _ => "print",
            };
            let call = self.library_call(print, &[e], span);
            pieces.push(Piece::Run(self.term(Term::Effect(call), span)));
        }
        Some(self.sequence(&pieces, span))
    }

    /// A call of a formatter as an expression.
    pub(super) fn format(&mut self, formatter: Formatter, arguments: &[ExprId], span: Span) -> Checked {
        if formatter == Formatter::Printf {
            self.error_at(span, "type error: expected a value, found `void`", "`printf` can only be a statement");
            return self.unknown(span);
        }
        let mut whole = None;
        for (e, ty) in self.formatted(arguments, span) {
            let piece = match ty {
                Ty::INT => self.library_call("string_fromint", &[e], span),
                Ty::CHAR => self.library_call("string_fromchar", &[e], span),
                _ => e,
            };
            whole = Some(whole.map_or(piece, |before| self.library_call("string_join", &[before, piece], span)));
        }
        (whole.unwrap_or_else(|| self.text("", span)), Ty::STRING)
    }

    /// The text and the arguments of a formatter's call, in the order in which they are shown.
    fn formatted(&mut self, arguments: &[ExprId], span: Span) -> Vec<Checked> {
        let Some(Expr::String(literals)) = arguments.first().map(|&first| &self.tree.exprs[first]) else {
            self.error_at(span, "the first argument must be a string literal", "its format is checked before the run");
            return Vec::new();
        };
        let format_span = self.tree.exprs.span(arguments[0]);
        let Some(segments) = segments(&self.joined(literals)) else {
            self.error_at(format_span, "a format knows only %d, %s, %c and %%", "this has another `%`");
            return Vec::new();
        };
        let (holes, given) = (segments.iter().filter(|it| matches!(it, Segment::Hole(_))).count(), arguments.len() - 1);
        if holes != given {
            let message = format!("this format takes {}, but is given {given}", counted(holes as u64, "argument"));
            self.error_at(format_span, message, "");
        }
        let mut rest = arguments[1..].iter();
        let piece = |segment| match segment {
            Segment::Text(text) => Some((self.text(&text, format_span), Ty::STRING)),
            Segment::Hole(ty) => {
                Some((self.expect(*rest.next()?, Wanted::new(ty, "this argument").because(Some(format_span))), ty))
            }
        };
        segments.into_iter().filter_map(piece).collect()
    }

    fn text(&mut self, text: &str, span: Span) -> TermId {
        let string = self.program.add_string(text);
        self.term(Term::Value(string), span)
    }

    fn library_call(&mut self, name: &str, arguments: &[TermId], span: Span) -> TermId {
        match self.program.names.find(name).and_then(|name| self.declared(name)) {
            Some(declared) => self.call_of(declared.own, arguments, span),
            // The library's own declaration has been refused.
            None => self.unknown(span).0,
        }
    }
}
