//! Prints terms and values. A term that is under way shows the values of its finished parts.

use crate::lang::spark::ast::*;
use crate::lang::spark::code::Spot;
use crate::lang::spark::context::{Content, Level};
use crate::lang::spark::rules::Rule;
use crate::lang::spark::state::State;
use crate::lang::spark::store::Location;
use crate::lang::spark::value::Value;
use crate::machine::{Detail, Role, Silent, View};
use crate::source::nesting;
use crate::source::text::counted;

/// How tightly a term binds. The binary operators lie between these.
const LOOSE: u8 = 0;
const PREFIX: u8 = 12;
const POSTFIX: u8 = 13;

/// Less than other terms get, since the keywords that close the context come on top.
const WIDTH_ON_A_LINE: usize = 44;

/// A longer integer is only measured, since its digits take long to find.
const MAX_BITS: u64 = 1024;

pub fn location(state: &State<'_>, view: &mut View, l: Location) {
    let number = state.store[l].number;
    view.mark(Role::Pointer(2 * number), |view| {
        view.put("ℓ");
        view.number(number);
    });
}

/// A location is `ℓ1`, and a list is `@1`.
pub fn value(state: &State<'_>, view: &mut View, v: Value) {
    let store = &state.store;
    match v {
        Value::Int(small) => view.number(small),
        Value::True => view.put("true"),
        Value::False => view.put("false"),
        Value::Nil => view.put("nil"),
        Value::Ref(l) | Value::Variable(l) => location(state, view, l),
        Value::List(list) => view.mark(Role::Pointer(2 * store[list].number + 1), |view| {
            view.put("@");
            view.number(store[list].number);
        }),
        Value::String(text) => view.quoted(store[text].text.chars()),
        Value::Big(big) if store[big].bits() > MAX_BITS && view.detail() != Detail::Full => {
            view.put(&format!("<integer of {}>", counted(store[big].bits(), "bit")));
        }
        Value::Range(range) => {
            value(state, view, store[range].first);
            view.put(if store[range].includes_bound { "..." } else { "..<" });
            value(state, view, store[range].bound);
        }
        Value::Iterator(cursor) => {
            view.put("<at ");
            view.number(store[cursor].position);
            view.put(" of ");
            value(state, view, store[cursor].source);
            view.put(">");
        }
        Value::Closure(closure) => {
            view.put("<fn");
            if let Some(name) = state.program.function(store[closure].routine).and_then(|function| function.name) {
                view.put(" ");
                view.name(state.program.ast.spelling(name));
            }
            view.put(">");
        }
        Value::Builtin(builtin) => ["<", builtin.name(), ">"].into_iter().for_each(|text| view.put(text)),
        Value::Big(_) | Value::Real(_) | Value::Error(_) | Value::Unbound => {
            view.name(&store.text(&[v], usize::MAX, &Silent).unwrap_or_default());
        }
    }
}

/// A term as some levels of context and what they enclose.
#[derive(Clone, Copy)]
pub struct Subterm<'a> {
    /// Outermost first. Any that are missing between two of them are shown as `…`.
    pub levels: &'a [Level<'a>],
    pub content: Content,
    pub base: usize,
    /// To mark the redex, the number of the last level above it.
    pub marked_below: Option<usize>,
}

pub fn subterm(state: &State<'_>, view: &mut View, subterm: Subterm<'_>) {
    let width = if view.detail() == Detail::Line { WIDTH_ON_A_LINE } else { view.detail().width() };
    let end = view.text().len().saturating_add(width);
    // Where the content is done or thrown, the redex is the term around it.
    let marked = subterm.marked_below.map(|above| match (subterm.content, subterm.levels.last()) {
        (Content::Term(_), _) | (_, None) => 0,
        (Content::Thrown(thrown), _) if thrown.is_error => {
            subterm.levels.iter().filter(|level| level.number > above).count()
        }
        (_, Some(last)) => usize::from(last.number > above && last.hole.rule != Rule::StSeqStep),
    });
    Printer { state, ast: &state.program.ast, view, subterm, marked, end }.levels(subterm.levels, LOOSE);
}

/// How far a term has come.
#[derive(Clone, Copy)]
struct Progress<'a> {
    spot: Spot,
    base: usize,
    /// If the current part is a hole: its number, and the levels inside it.
    hole: Option<(usize, &'a [Level<'a>])>,
}

struct Printer<'a> {
    state: &'a State<'a>,
    ast: &'a Ast,
    view: &'a mut View,
    subterm: Subterm<'a>,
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
        self.view.name(self.ast.spelling(symbol));
    }

    fn value(&mut self, v: Value) {
        value(self.state, self.view, v);
    }

    fn is_full(&self) -> bool {
        self.view.text().len() >= self.end
    }

    fn levels(&mut self, levels: &'a [Level<'a>], tightness: u8) {
        if self.marked == Some(levels.len()) {
            let Self { state, ast, subterm, end, .. } = *self;
            let end = end.max(self.view.text().len() + 16);
            return self.view.mark(Role::Redex, |view| {
                view.put("⟦");
                Printer { state, ast, view, subterm, marked: None, end }.levels(levels, LOOSE);
                view.put("⟧");
            });
        }
        match (levels, self.subterm.content) {
            ([level, inner @ ..], _) => {
                let is_try = matches!(level.hole.rule, Rule::ETryElse | Rule::StTryCatch);
                let spot = Spot { part: if is_try { 0 } else { level.hole.spot.part }, ..level.hole.spot };
                let progress = Progress { spot, base: level.base, hole: Some((level.number, inner)) };
                self.term(spot.term, Some(&progress), tightness);
            }
            ([], Content::Term(spot)) => {
                self.term(spot.term, Some(&Progress { spot, base: self.subterm.base, hole: None }), tightness);
            }
            ([], Content::Skip) => self.put("skip"),
            ([], Content::Value(v)) => self.value(v),
            ([], Content::Thrown(thrown)) => {
                let (open, close) = match (thrown.is_error, tightness) {
                    (true, _) => ("error(", ")"),
                    (false, LOOSE) => ("throw ", ""),
                    (false, _) => ("(throw ", ")"),
                };
                self.put(open);
                self.value(thrown.value);
                self.put(close);
            }
        }
    }

    /// Prints `e`, which is the part at `index` of a term.
    fn part(&mut self, progress: Option<&Progress<'a>>, index: usize, e: TermId, tightness: u8) {
        match progress {
            Some(&Progress { spot, base, .. }) if index < spot.part as usize => {
                self.value(self.state.evaluated(base, spot, index, e));
            }
            Some(&Progress { spot, hole: Some((number, inner)), .. }) if index == spot.part as usize => {
                if inner.first().is_none_or(|level| level.number == number + 1) {
                    return self.levels(inner, tightness);
                }
                self.put("… ");
                self.levels(inner, LOOSE);
                self.put(" …");
            }
            _ => self.source(e, tightness),
        }
    }

    /// Prints a term that has not begun.
    fn source(&mut self, term: TermId, tightness: u8) {
        if self.is_full() { self.put("…") } else { self.term(term, None, tightness) }
    }

    fn term(&mut self, term: TermId, progress: Option<&Progress<'a>>, tightness: u8) {
        let kind = self.ast.kind(term);
        let own = match kind {
            Kind::Binary(op, ..) => op.precedence(),
            Kind::Unary(..) => PREFIX,
            Kind::If(_) | Kind::Throw(_) | Kind::TryElse { .. } => LOOSE,
            _ => POSTFIX,
        };
        // A left operand is entered before any text is added, so only this keeps a long chain of them short.
        let end = self.end;
        self.end = end.saturating_sub(1);
        if own < tightness {
            self.put("(");
        }
        match self.view.detail() {
            Detail::Full => nesting::ensure_stack(|| self.kind(term, progress)),
            _ => self.kind(term, progress),
        }
        if own < tightness {
            self.put(")");
        }
        self.end = end;
    }

    fn kind(&mut self, term: TermId, at: Option<&Progress<'a>>) {
        match *self.ast.kind(term) {
            Kind::Literal(v) => self.value(v),
            Kind::Variable(x) => self.name(x),
            Kind::Unfolded(builtin) => self.put(builtin.name()),
            Kind::Unary(op, e) => {
                self.put(op.text());
                self.part(at, 0, e, PREFIX);
            }
            Kind::Binary(op, e1, e2) => {
                self.part(at, 0, e1, op.precedence());
                [" ", op.text(), " "].into_iter().for_each(|text| self.put(text));
                self.part(at, 1, e2, op.precedence() + 1);
            }
            Kind::Call(..) if let (None, Some([list, index])) = (at, self.ast.as_subscript(term)) => {
                self.subscript(None, list, index);
            }
            Kind::Call(f, ref arguments) => {
                self.part(at, 0, f, POSTFIX);
                self.row("(", at, 1, arguments, ")");
            }
            Kind::List(ref elements) => self.row("[", at, 0, elements, "]"),
            Kind::Function(ref function) if at.is_some_and(|at| at.hole.is_some()) => {
                self.view.name(function.name.map_or("fn", |name| self.ast.spelling(name)));
                self.pieces(at, &[("{", function.body)], "}");
            }
            Kind::Function(ref function) => self.function(None, function),
            Kind::If(If { form, condition, branches: [then, otherwise] }) => {
                let pieces = [("if ", condition), (form.pick(" then ", " do "), then), (" else ", otherwise)];
                self.pieces(at, &pieces, form.pick("", " end"));
            }
            Kind::Match(ref matching) => self.matching(at, matching),
            Kind::Throw(e) => self.pieces(at, &[("throw ", e)], ""),
            Kind::TryElse { body, fallback } => self.pieces(at, &[("try ", body), (" else ", fallback)], ""),
            Kind::Skip => self.put("skip"),
            Kind::Declare(keyword, x, e) => {
                [keyword.text(), " "].into_iter().for_each(|text| self.put(text));
                self.name(x.symbol);
                self.pieces(at, &[(" = ", e)], "");
            }
            Kind::FnDef(f, e) => {
                if let Kind::Function(function) = self.ast.kind(e) {
                    self.function(Some(f), function);
                }
            }
            Kind::Assign(x, e) => {
                self.name(x.symbol);
                self.pieces(at, &[(" = ", e)], "");
            }
            Kind::AssignElement([list, index, e]) => {
                self.subscript(at, list, index);
                self.put(" = ");
                self.part(at, 2, e, LOOSE);
            }
            Kind::Scope(body) => self.pieces(at, &[("do ", body)], " end"),
            Kind::While { condition, body } => match at {
                None => self.pieces(at, &[("while ", condition), (" do ", body)], " end"),
                Some(Progress { spot: Spot { part: 1, .. }, hole: Some(_), .. }) => {
                    self.part(at, 1, body, LOOSE);
                    self.pieces(None, &[("; ", term)], "");
                }
                Some(_) => self.pieces(at, &[("if ", condition), (" do ", body), ("; ", term)], " else skip end"),
            },
            Kind::For { name, source, body, .. } => {
                self.put("for ");
                self.name(name.symbol);
                self.pieces(None, &[(" in ", source), (" do ", body)], " end");
            }
            Kind::TryCatch { body, ref handlers } => self.try_catch(at, body, handlers),
            Kind::Return(e) => self.pieces(at, &[("return ", e)], ""),
            Kind::Break => self.put("break"),
            Kind::Continue => self.put("continue"),
            Kind::Block { ref statements, .. } => {
                let first = at.map_or(0, |at| at.spot.part as usize);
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
        let begun = at.map_or(1, |at| (at.spot.part as usize + 1).saturating_sub(offset).max(1)).min(row.len());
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
            Pattern::Literal(literal) => self.kind(literal, None),
            Pattern::Type(named) => self.put(named.name()),
        }
    }

    fn matching(&mut self, at: Option<&Progress<'a>>, matching: &'a Match) {
        self.pieces(at, &[("match ", matching.subject)], "");
        self.named(" as ", matching.name);
        let case = |this: &mut Self, case: &Case, at: Option<&Progress<'a>>| {
            this.put("case ");
            match case.test {
                Test::Pattern(pattern, _) => this.pattern(pattern),
                Test::Guard(guard) => {
                    this.put("if ");
                    this.part(at, at.map_or(0, |at| at.spot.part as usize), guard, LOOSE);
                }
            }
            this.pieces(None, &[(matching.form.pick(" => ", " do "), case.body)], matching.form.pick("", " end"));
        };
        let part = at.map_or(0, |at| at.spot.part as usize);
        if let Some(current) = part.checked_sub(1).and_then(|index| matching.cases.get(index)) {
            self.put(" ");
            case(self, current, at);
        }
        self.each(" ", matching.cases.get(part..).unwrap_or_default(), |this, each| case(this, each, None));
        self.put(" end");
    }

    fn try_catch(&mut self, at: Option<&Progress<'a>>, body: TermId, handlers: &'a [Handler]) {
        let dropped = match (at, self.subterm.content) {
            (Some(Progress { hole: Some((_, [])), .. }), Content::Thrown(thrown)) => thrown.dropped,
            _ => 0,
        };
        self.pieces(at, &[("try do ", body)], " end");
        self.each(" ", &handlers[dropped..], |this, handler| {
            this.put("catch ");
            this.pattern(handler.pattern);
            this.named(" as ", handler.name);
            this.pieces(None, &[(" do ", handler.body)], " end");
        });
    }
}
