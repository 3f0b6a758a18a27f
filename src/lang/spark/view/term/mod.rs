//! Prints terms. A term that is under way shows the values of its finished parts.
//!
//! In full, no two terms that step differently print alike. So a value that a program could write as an expression
//! stands in `< >`, and an expression that could be taken for something else gets parentheses.

mod context;
mod value;

pub use context::{Subterm, innermost_levels, subterm};
pub use value::{binding, text, value};

use rustc_hash::FxHashSet;

use super::environment::is_distinct;
use crate::lang::spark::ast::*;
use crate::lang::spark::state::{Control, State, Value};
use crate::machine::{Detail, View};
use crate::source::nesting;
use context::Indexed;

/// How tightly a term binds. The binary operators lie between these.
const LOOSE: u8 = 0;
const PREFIX: u8 = 12;
const POSTFIX: u8 = 13;

/// How far a term has come.
#[derive(Clone, Copy)]
struct Progress<'a> {
    /// The operands, cases, handlers or statements before this one are done.
    part: usize,
    /// What the first of them have become.
    values: &'a [Value],
    /// If the current part is a hole: its level, and the levels inside it.
    hole: Option<(&'a Indexed<'a>, &'a [Indexed<'a>])>,
}

enum Peek<'a> {
    Value(Value),
    Source(&'a Term),
    UnderWay,
}

struct Printer<'a> {
    state: &'a State<'a>,
    tree: &'a Tree,
    view: &'a mut View,
    /// Nothing while it prints a value alone.
    subterm: Option<&'a Subterm<'a>>,
    /// How many levels lie within the redex.
    marked: Option<usize>,
    /// Where in the view the text that has yet to run is cut off.
    end: usize,
    /// The closures that the value being printed has spelled out so far, by their numbers.
    spelled_out: FxHashSet<u64>,
}

impl<'a> Printer<'a> {
    fn new(state: &'a State<'a>, view: &'a mut View, width: usize) -> Self {
        let end = view.text().len().saturating_add(width);
        Self {
            state,
            tree: &state.program.tree,
            view,
            subterm: None,
            marked: None,
            end,
            spelled_out: FxHashSet::default(),
        }
    }

    fn is_whole(&self) -> bool {
        self.view.detail() == Detail::Full
    }

    fn put(&mut self, text: &str) {
        self.view.put(text);
    }

    fn name(&mut self, symbol: Symbol) {
        self.view.name(self.tree.spelling(symbol));
    }

    fn is_out_of_room(&self) -> bool {
        self.view.text().len() >= self.end
    }

    /// Prints `e`, which is the part at `index` of a term.
    fn part(&mut self, progress: Option<&Progress<'a>>, index: usize, e: TermId, tightness: u8) {
        match progress {
            Some(&Progress { part, values, .. }) if index < part => self.value(values[index]),
            Some(&Progress { part, hole: Some((level, inner)), .. }) if index == part => {
                self.hole(level, inner, tightness);
            }
            _ => self.source(e, tightness),
        }
    }

    /// What the first part of a term is now, where that was `e`.
    fn peek(&self, progress: Option<&Progress<'a>>, e: TermId) -> Peek<'a> {
        match (progress, self.subterm.map(|subterm| subterm.focus)) {
            (None, _) => self.state.as_value(&self.tree[e]).map_or(Peek::Source(&self.tree[e]), Peek::Value),
            (Some(Progress { hole: Some((_, [])), .. }), Some(Control::Value(v))) => Peek::Value(v),
            (Some(Progress { hole: Some((_, [])), .. }), Some(Control::Source(term))) => Peek::Source(term),
            _ => Peek::UnderWay,
        }
    }

    fn parenthesized_if(&mut self, is_needed: bool, print: impl FnOnce(&mut Self)) {
        if is_needed {
            self.put("(");
        }
        print(self);
        if is_needed {
            self.put(")");
        }
    }

    /// Prints a term that has not begun.
    fn source(&mut self, term: TermId, tightness: u8) {
        if self.is_out_of_room() { self.put("…") } else { self.term(term, None, tightness) }
    }

    /// A left operand is entered before any text is added, so only this keeps a long chain of them short.
    fn nested(&mut self, print: impl FnOnce(&mut Self)) {
        let end = self.end;
        self.end = end.saturating_sub(1);
        match self.view.detail() {
            Detail::Full => nesting::ensure_stack(|| print(self)),
            _ => print(self),
        }
        self.end = end;
    }

    fn term(&mut self, term: TermId, progress: Option<&Progress<'a>>, tightness: u8) {
        let own = match self.tree[term] {
            Term::Discard(e) => return self.term(e, None, tightness),
            Term::Binary(op, ..) => op.precedence(),
            Term::Unary(..) | Term::AddressOf(..) => PREFIX,
            Term::If(..) | Term::Throw(_) | Term::TryElse(..) => LOOSE,
            _ => POSTFIX,
        };
        self.parenthesized_if(own < tightness, |this| this.nested(|this| this.form(term, progress)));
    }

    fn form(&mut self, term: TermId, at: Option<&Progress<'a>>) {
        match self.tree[term] {
            ref literal @ (Term::Int(_) | Term::Literal(_)) => {
                self.value(self.state.as_value(literal).unwrap_or_default())
            }
            Term::Variable(x) if is_distinct(self.state, x, self.view.detail()) => self.name(x),
            Term::Variable(x) => self.name(plain_name(x).unwrap_or(x)),
            Term::AddressOf(_, x) => {
                self.put("&");
                self.part(at, 0, x, PREFIX);
            }
            Term::Unary(op, e) => {
                // `-3` is a value, and `&x` does not read x.
                let is_ambiguous = match (op, self.peek(at, e)) {
                    (UnaryOp::Minus, Peek::Value(v)) => matches!(v.type_of(), Type::Int | Type::Real),
                    (UnaryOp::Address, Peek::Source(Term::Variable(_))) => true,
                    _ => false,
                };
                self.put(op.text());
                self.parenthesized_if(is_ambiguous, |this| this.part(at, 0, e, PREFIX));
            }
            Term::Binary(op, e1, e2) => {
                self.part(at, 0, e1, op.precedence());
                self.put(" ");
                self.put(op.text());
                self.put(" ");
                self.part(at, 1, e2, op.precedence() + 1);
            }
            Term::Call(f, ref arguments) => {
                self.part(at, 0, f, POSTFIX);
                self.row("(", at, 1, arguments, ")");
            }
            Term::Subscript { operands: [list, index], .. } => self.subscript(None, list, index),
            Term::List(ref elements) => self.row("[", at, 0, elements, "]"),
            Term::Function(function) => self.function(None, &self.tree.functions[function]),
            Term::If(_, condition, round, _) if let Term::Round([body, again]) = self.tree[round] => {
                let (open, close) =
                    if self.is_whole() { (" do (", ") else skip end") } else { (" do ", " else skip end") };
                self.pieces(at, &[("if ", condition), (open, body), ("; ", again)], close);
            }
            Term::If(form, condition, then, otherwise) => {
                let pieces = [("if ", condition), (form.pick(" then ", " do "), then), (" else ", otherwise)];
                self.pieces(at, &pieces, form.pick("", " end"));
            }
            Term::Match(form, ref matching) => {
                // With no case left, nothing else tells the expression from the statement.
                let is_ambiguous = form == Form::Expression && at.map_or(1, |at| at.part.max(1)) > matching.cases.len();
                self.parenthesized_if(is_ambiguous && self.is_whole(), |this| this.matching(at, form, matching));
            }
            Term::Throw(e) => self.pieces(at, &[("throw ", e)], ""),
            Term::TryElse(body, fallback) => self.pieces(at, &[("try ", body), (" else ", fallback)], ""),
            Term::Skip => self.put("skip"),
            Term::Declare(keyword, x, e) => {
                self.put(keyword.text());
                self.named(" ", Some(x));
                self.put(" = ");
                // Only a function that was written right here sees f.
                let is_ambiguous = keyword == Keyword::Fn
                    && matches!(self.peek(at, e), Peek::Source(&Term::Function(f)) if self.tree.functions[f].defines.is_none());
                self.parenthesized_if(is_ambiguous, |this| this.part(at, 0, e, LOOSE));
            }
            Term::FnDef(f, function) => self.function(Some(f), &self.tree.functions[function]),
            Term::Assign(x, e) => {
                self.name(x.symbol);
                self.pieces(at, &[(" = ", e)], "");
            }
            Term::AssignElement([list, index, e]) => {
                self.subscript(at, list, index);
                self.put(" = ");
                self.part(at, 2, e, LOOSE);
            }
            Term::Scope(body) => self.pieces(at, &[("do ", body)], " end"),
            Term::While { condition, body, .. } => self.pieces(None, &[("while ", condition), (" do ", body)], " end"),
            Term::Round([body, again]) => {
                self.parenthesized_if(self.is_whole(), |this| this.pieces(at, &[("", body), ("; ", again)], ""));
            }
            Term::For { name, source, body, .. } => {
                self.named("for ", Some(name));
                self.pieces(None, &[(" in ", source), (" do ", body)], " end");
            }
            Term::TryCatch(body, ref handlers) => self.try_catch(at, body, handlers),
            Term::Return(e) => self.pieces(at, &[("return ", e)], ""),
            Term::Break => self.put("break"),
            Term::Continue => self.put("continue"),
            Term::Discard(e) => self.form(e, None),
            Term::Typed(ref typed) => self.form(typed.body, None),
            Term::Block(ref statements) => {
                let first = at.map_or(0, |at| at.part);
                let Some(&statement) = statements.get(first) else { return self.put("skip") };
                self.part(at, first, statement, LOOSE);
                self.each("; ", &statements[first + 1..], |this, &statement| this.source(statement, LOOSE));
            }
        }
    }

    /// Prints the parts of a term in order, each after its keyword.
    fn pieces(&mut self, at: Option<&Progress<'a>>, pieces: &[(&str, TermId)], close: &str) {
        for (index, &(keyword, e)) in pieces.iter().enumerate() {
            self.put(keyword);
            self.part(at, index, e, LOOSE);
        }
        self.put(close);
    }

    /// Prints each item after a separator, until there is no more room.
    fn each<T>(&mut self, separator: &str, items: &'a [T], mut print: impl FnMut(&mut Self, &'a T)) {
        for item in items {
            self.put(separator);
            if self.is_out_of_room() {
                return self.put("…");
            }
            print(self, item);
        }
    }

    fn subscript(&mut self, at: Option<&Progress<'a>>, list: TermId, index: TermId) {
        self.part(at, 0, list, POSTFIX);
        self.put("[");
        self.part(at, 1, index, LOOSE);
        self.put("]");
    }

    /// Arguments or elements, of which the first is the part at `offset`.
    fn row(&mut self, open: &str, at: Option<&Progress<'a>>, offset: usize, row: &'a [TermId], close: &str) {
        let begun = at.map_or(1, |at| (at.part + 1).saturating_sub(offset).max(1)).min(row.len());
        let first = begun.saturating_sub(self.view.detail().entries());
        self.put(open);
        if first > 0 {
            self.put("…");
        }
        for (index, &e) in row.iter().enumerate().take(begun).skip(first) {
            if index > 0 {
                self.put(", ");
            }
            self.part(at, offset + index, e, LOOSE);
        }
        self.each(", ", &row[begun..], |this, &e| this.source(e, LOOSE));
        self.put(close);
    }

    fn function(&mut self, name: Option<Name>, function: &'a Function) {
        self.put("fn");
        self.named(" ", name);
        self.signature_and_body(function);
    }

    fn signature_and_body(&mut self, function: &'a Function) {
        for (open, names, close) in [("(", &function.parameters, ")"), ("[", &function.captures, "]")] {
            match names.split_first() {
                Some((&first, others)) => {
                    self.named(open, Some(first));
                    self.each(", ", others, |this, name| this.name(name.symbol));
                    self.put(close);
                }
                None => self.put(if open == "(" { "()" } else { "" }),
            }
        }
        self.pieces(None, &[(" do ", function.body)], " end");
    }

    fn named(&mut self, before: &str, name: Option<Name>) {
        if let Some(name) = name {
            self.put(before);
            self.name(name.symbol);
        }
    }

    fn pattern(&mut self, pattern: Pattern) {
        match pattern {
            Pattern::Wildcard => self.put("_"),
            Pattern::Literal(literal) => self.form(literal, None),
            Pattern::Type(named) => self.put(named.name()),
            Pattern::OtherType(name) => self.name(name),
        }
    }

    fn matching(&mut self, at: Option<&Progress<'a>>, form: Form, matching: &'a Match) {
        self.pieces(at, &[("match ", matching.subject)], "");
        self.named(" as ", matching.name);
        let case = |this: &mut Self, case: &Case, at: Option<&Progress<'a>>| {
            this.put("case ");
            match case.test {
                Test::Pattern(pattern, _) => this.pattern(pattern),
                Test::Guard(guard) => {
                    this.put("if ");
                    this.part(at, at.map_or(0, |at| at.part), guard, LOOSE);
                }
            }
            this.pieces(None, &[(form.pick(" => ", " do "), case.body)], form.pick("", " end"));
        };
        let part = at.map_or(0, |at| at.part);
        if let Some(current) = part.checked_sub(1).and_then(|index| matching.cases.get(index)) {
            self.put(" ");
            case(self, current, at);
        }
        self.each(" ", matching.cases.get(part..).unwrap_or_default(), |this, each| case(this, each, None));
        self.put(" end");
    }

    fn try_catch(&mut self, at: Option<&Progress<'a>>, body: TermId, handlers: &'a [Handler]) {
        let dropped = at.map_or(0, |at| at.part);
        self.pieces(at.map(|&at| Progress { part: 0, ..at }).as_ref(), &[("try do ", body)], " end");
        self.each(" ", &handlers[dropped..], |this, handler| {
            this.put("catch ");
            this.pattern(handler.pattern);
            this.named(" as ", handler.name);
            this.pieces(None, &[(" do ", handler.body)], " end");
        });
    }
}
