//! Prints terms. A term that is under way shows the values of its finished parts.

use super::value::value;
use crate::lang::spark::ast::*;
use crate::lang::spark::state::{Control, Frame, Level, State, Value};
use crate::machine::{Detail, Role, View};
use crate::source::nesting;

/// How tightly a term binds. The binary operators lie between these.
const LOOSE: u8 = 0;
const PREFIX: u8 = 12;
const POSTFIX: u8 = 13;

/// Less than other terms get, since the keywords that close the context come on top.
const WIDTH_ON_A_LINE: usize = 44;

/// A level of context, with its index in the whole.
pub type Indexed<'p> = (usize, Level<'p>);

/// A term as some levels of context and what they enclose.
pub struct Subterm<'p> {
    /// Outermost first. Any that are missing between two of them are shown as `…`.
    pub levels: Vec<Indexed<'p>>,
    pub focus: Control<'p>,
    /// Whether the focus is a value that the last of the levels is about to work on.
    pub is_operand: bool,
    /// How many of the levels lie within the marks `⟦ ⟧`, if there are any.
    pub marked: Option<usize>,
}

impl<'p> Subterm<'p> {
    /// The state's term with as many levels as `detail` has room for.
    pub fn innermost(state: &State<'p>, detail: Detail) -> Self {
        Self::from_level(state, 1, detail.entries())
    }

    /// The term that begins at the level `first`, with the innermost `most` of its congruence rules.
    pub fn from_level(state: &State<'p>, first: usize, most: usize) -> Self {
        use Frame::*;
        let all = &state.context.levels;
        let top = state.context.top().frame;
        let is_operand = matches!(state.focus, Control::Value(_))
            && !matches!(top, EMatchIfStep(..) | StMatchIfStep(..) | ETryElse(_) | ECallBody(_) | Statement | Top);
        let levels = innermost_levels(all, first, most.saturating_add(is_operand.into()));
        let marked = match (state.focus, top) {
            _ if state.is_final() => None,
            (Control::Error(_), _) => {
                let outside = state.levels_outside_redex();
                Some(levels.iter().filter(|&&(index, _)| index >= outside).count())
            }
            (_, Top | Statement | StSeqStep(_)) | (Control::Thrown(_), ETryElse(_)) => Some(0),
            (Control::Value(_) | Control::Skip | Control::Thrown(_), _) => Some(1),
            _ => Some(0),
        };
        Self { levels, focus: state.focus, is_operand, marked }
    }
}

/// The levels from `first` on, or as many of the last of them as have `most` congruence rules.
pub fn innermost_levels<'p>(all: &[Level<'p>], first: usize, most: usize) -> Vec<Indexed<'p>> {
    let mut start = all.len();
    let mut rules = 0;
    while start > first && rules < most && all.len() - start < most.saturating_mul(4) {
        start -= 1;
        rules += usize::from(all[start].frame.rule().is_some());
    }
    (start..all.len()).map(|index| (index, all[index])).collect()
}

pub fn subterm<'p>(state: &State<'p>, view: &mut View, subterm: &Subterm<'p>) {
    let width = if view.detail() == Detail::Line { WIDTH_ON_A_LINE } else { view.detail().width() };
    let end = view.text().len().saturating_add(width);
    Printer { state, tree: &state.program.tree, view, subterm, marked: subterm.marked, end }
        .levels(&subterm.levels, LOOSE);
}

/// How far a term has come.
#[derive(Clone, Copy)]
struct Progress<'a> {
    /// The operands, cases, handlers or statements before this one are done.
    part: usize,
    /// What the first of them have become.
    values: &'a [Value],
    /// If the current part is a hole: the index of its level, and the levels inside it.
    hole: Option<(usize, &'a [Indexed<'a>])>,
}

struct Printer<'a> {
    state: &'a State<'a>,
    tree: &'a Tree,
    view: &'a mut View,
    subterm: &'a Subterm<'a>,
    /// How many levels lie within the redex.
    marked: Option<usize>,
    /// Where in the view the text that has yet to run is cut off.
    end: usize,
}

impl<'a> Printer<'a> {
    #[inline(always)]
    fn put(&mut self, text: &str) {
        self.view.put(text);
    }

    fn name(&mut self, symbol: Symbol) {
        self.view.name(self.tree.spelling(symbol));
    }

    fn value(&mut self, v: Value) {
        value(self.state, self.view, v);
    }

    fn is_full(&self) -> bool {
        self.view.text().len() >= self.end
    }

    fn levels(&mut self, levels: &'a [Indexed<'a>], tightness: u8) {
        if self.marked == Some(levels.len()) {
            let Self { state, tree, subterm, end, .. } = *self;
            let end = end.max(self.view.text().len() + 16);
            return self.view.mark(Role::Redex, |view| {
                view.put("⟦");
                Printer { state, tree, view, subterm, marked: None, end }.levels(levels, LOOSE);
                view.put("⟧");
            });
        }
        match levels {
            [level, inner @ ..] => nesting::ensure_stack(|| self.level(level, inner, tightness)),
            [] => self.focus(tightness),
        }
    }

    fn level(&mut self, (index, level): &'a Indexed<'a>, inner: &'a [Indexed<'a>], tightness: u8) {
        let row = |row| self.state.context.row(row);
        let parts = match &self.tree[level.source] {
            Term::Call(_, arguments) => 1 + arguments.len(),
            Term::List(parts) | Term::Block(parts) => parts.len(),
            Term::TryCatch(_, handlers) => handlers.len(),
            Term::AssignElement(parts) => parts.len(),
            _ => 2,
        };
        let mut hole = Some((*index, inner));
        let (part, values) = match level.frame {
            Frame::EBinaryOpRight(_, ref v1) => (1, std::slice::from_ref(v1)),
            Frame::ECallArgs(vs, es) | Frame::EListStep(vs, es) | Frame::StAssignElementStep(vs, es) => {
                (parts - es.len() - 1, row(vs))
            }
            Frame::StSeqStep(rest) => (parts - rest.len() - 1, &[][..]),
            Frame::StTryCatch(_, handlers) => (parts - handlers.len(), &[][..]),
            Frame::EMatchStep(i, _) | Frame::StMatchStep(i, _)
                if inner.is_empty()
                    && self.subterm.is_operand
                    && let Control::Value(v) = &self.subterm.focus =>
            {
                hole = None;
                (1 + i as usize, std::slice::from_ref(v))
            }
            Frame::EMatchIfStep(guard, _) | Frame::StMatchIfStep(guard, _) => {
                (1 + guard.case as usize, row(guard.subject))
            }
            Frame::ECallBody(call) => {
                self.view.name(self.state.program.function_name(self.state.store[call.closure].function));
                self.put("{");
                self.nested(|this| this.hole(*index, inner, LOOSE));
                return self.put("}");
            }
            Frame::Scoped(_) | Frame::Statement | Frame::Top => return self.hole(*index, inner, tightness),
            _ => (0, &[][..]),
        };
        self.term(level.source, Some(&Progress { part, values, hole }), tightness);
    }

    fn focus(&mut self, tightness: u8) {
        let source = self.state.source;
        match self.subterm.focus {
            Control::Source(_) => self.term(source, None, tightness),
            Control::Value(v) => self.value(v),
            Control::Skip => self.put("skip"),
            Control::CallWith(row) | Control::ListOf(row) | Control::AssignWith(row) => {
                let values = self.state.context.row(row);
                self.term(source, Some(&Progress { part: values.len(), values, hole: None }), tightness);
            }
            Control::Thrown(v) => {
                self.put(if tightness == LOOSE { "throw " } else { "(throw " });
                self.value(v);
                self.put(if tightness == LOOSE { "" } else { ")" });
            }
            Control::Error(v) => {
                self.put("error(");
                self.value(v);
                self.put(")");
            }
        }
    }

    /// Prints what stands in the hole of the level with this index.
    fn hole(&mut self, index: usize, inner: &'a [Indexed<'a>], tightness: u8) {
        if inner.first().is_none_or(|&(next, _)| next == index + 1) {
            return self.levels(inner, tightness);
        }
        self.put("… ");
        self.levels(inner, LOOSE);
        self.put(" …");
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

    /// Prints a term that has not begun.
    fn source(&mut self, term: TermId, tightness: u8) {
        if self.is_full() { self.put("…") } else { self.term(term, None, tightness) }
    }

    /// A left operand is entered before any text is added, so only this keeps a long chain of them short.
    #[inline(always)]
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
        if own < tightness {
            self.put("(");
        }
        self.nested(|this| this.form(term, progress));
        if own < tightness {
            self.put(")");
        }
    }

    fn form(&mut self, term: TermId, at: Option<&Progress<'a>>) {
        match self.tree[term] {
            ref literal @ (Term::Int(_) | Term::Literal(_)) => {
                self.value(self.state.as_value(literal).unwrap_or_default())
            }
            Term::Variable(x) => self.name(plain_name(x).unwrap_or(x)),
            Term::AddressOf(_, x) => {
                self.put("&");
                self.part(at, 0, x, PREFIX);
            }
            Term::Unary(op, e) => {
                self.put(op.text());
                self.part(at, 0, e, PREFIX);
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
                self.pieces(at, &[("if ", condition), (" do ", body), ("; ", again)], " else skip end");
            }
            Term::If(form, condition, then, otherwise) => {
                let pieces = [("if ", condition), (form.pick(" then ", " do "), then), (" else ", otherwise)];
                self.pieces(at, &pieces, form.pick("", " end"));
            }
            Term::Match(form, ref matching) => self.matching(at, form, matching),
            Term::Throw(e) => self.pieces(at, &[("throw ", e)], ""),
            Term::TryElse(body, fallback) => self.pieces(at, &[("try ", body), (" else ", fallback)], ""),
            Term::Skip => self.put("skip"),
            Term::Declare(keyword, x, e) => {
                self.put(keyword.text());
                self.named(" ", Some(x));
                self.pieces(at, &[(" = ", e)], "");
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
            Term::Round([body, again]) => self.pieces(at, &[("", body), ("; ", again)], ""),
            Term::For { ref heading, body, .. } => {
                self.named("for ", Some(heading.name));
                self.pieces(None, &[(" in ", heading.source), (" do ", body)], " end");
            }
            Term::TryCatch(body, ref handlers) => self.try_catch(at, body, handlers),
            Term::Return(e) => self.pieces(at, &[("return ", e)], ""),
            Term::Break => self.put("break"),
            Term::Continue => self.put("continue"),
            Term::Discard(e) => self.form(e, None),
            Term::Block(ref statements) => {
                let first = at.map_or(0, |at| at.part);
                let Some(&statement) = statements.get(first) else { return self.put("skip") };
                self.part(at, first, statement, LOOSE);
                self.each("; ", &statements[first + 1..], |this, &statement| this.source(statement, LOOSE));
            }
        }
    }

    /// Prints the parts of a term in order, each after its keyword.
    #[inline(always)]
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
            if self.is_full() {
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
    #[inline(always)]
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
