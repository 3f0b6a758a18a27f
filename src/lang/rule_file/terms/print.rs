//! Prints a term with the spacing of its alternative and the fewest parentheses, so that it reads back.

use std::ops::Range;

use num_traits::Signed;

use super::{Kind, Term, map};
use crate::lang::rule_file::grammar::spelling::{is_greek, is_in_word};
use crate::lang::rule_file::grammar::{Builtin, EMPTY, ENTRY, Excluded, Grammar, STATE, TerminalId};
use crate::machine::tree::Literal;
use crate::machine::{Detail, Role, View};
use crate::source::Span;

pub struct Printer<'a> {
    grammar: &'a Grammar,
    view: &'a mut View,
    last: Last,
    has_blank: bool,
}

/// What was printed last.
#[derive(Clone, Copy, PartialEq)]
enum Last {
    Nothing,
    Operand,
    Terminal(TerminalId),
}

impl Term {
    /// For a message.
    pub fn text(&self, grammar: &Grammar, detail: Detail) -> String {
        View::text_of(detail, |view| Printer::new(grammar, view).abbreviated(self, None))
    }
}

impl<'a> Printer<'a> {
    pub fn new(grammar: &'a Grammar, view: &'a mut View) -> Self {
        Self { grammar, view, last: Last::Nothing, has_blank: false }
    }

    /// A state or a judgment, in which each part has room of its own. What differs from `before` is marked.
    pub fn abbreviated(&mut self, term: &Term, before: Option<&Term>) {
        self.abbreviated_part(term, before, 0..usize::MAX);
    }

    /// The same for some pieces of its shape.
    pub fn abbreviated_part(&mut self, term: &Term, before: Option<&Term>, pieces: Range<usize>) {
        self.part(term, before, Excluded::default(), pieces, 0);
    }

    fn part(&mut self, term: &Term, before: Option<&Term>, excluded: Excluded, pieces: Range<usize>, depth: usize) {
        let constructor = term.constructor().map(|it| &self.grammar.constructors[it]);
        let is_judgment = constructor.is_some_and(|it| matches!(it.builtin, Some(Builtin::Judgment(_))));
        let is_tuple = constructor.is_some_and(|it| it.builtin.is_none() && it.operators.is_empty());
        // As in `(G, H, E, b) called from K`.
        let first = term.children().first().filter(|it| depth == 0 && it.is(STATE) && it.constructor() != Some(ENTRY));
        let holds_state = first.is_some_and(|state| state.children().iter().any(|it| it.constructor() == Some(ENTRY)));
        if term.constructor() == Some(EMPTY) {
            self.term(term, excluded);
        } else if term.constructor() == Some(ENTRY) {
            self.map(term, before.filter(|it| matches!(it.constructor(), Some(EMPTY | ENTRY))));
        } else if is_judgment || holds_state || is_tuple && depth < 2 {
            let before = before.filter(|before| before.constructor() == term.constructor());
            self.node(term, excluded, pieces, &mut |this, hole, excluded| {
                let before = before.map(|before| &before.children()[hole]);
                this.part(&term.children()[hole], before, excluded, 0..usize::MAX, depth + 1);
            });
        } else {
            let width = self.view.detail().width();
            self.within(|view, print| view.bounded(width, print), &mut |this| this.term(term, excluded));
        }
    }

    /// Prints inside a mark or a bound of the view.
    fn within(
        &mut self,
        around: impl FnOnce(&mut View, &mut dyn FnMut(&mut View)),
        print: &mut dyn FnMut(&mut Printer<'_>),
    ) {
        self.flush_blank();
        let Self { grammar, view, last, has_blank } = self;
        around(view, &mut |view| {
            let mut inner = Printer { grammar, view, last: *last, has_blank: *has_blank };
            print(&mut inner);
            (*last, *has_blank) = (inner.last, inner.has_blank);
        });
    }

    pub fn term(&mut self, term: &Term, excluded: Excluded) {
        match &term.kind {
            _ if self.view.is_cut() => {}
            // Writing out an integer of millions of digits takes long.
            Kind::Int(n) if n.bits() > 10_000 && self.view.detail() != Detail::Full => self.operand("…"),
            // After an operand a minus would be an operator, and after a minus the two would be one literal.
            Kind::Int(n)
                if n.is_negative() && self.follows_operand() || !self.has_blank && self.view.text().ends_with('-') =>
            {
                self.operand(&format!("({n})"));
            }
            Kind::Int(n) => self.operand(&n.to_string()),
            Kind::Name(name) | Kind::Metavariable { name, .. } => self.operand(name),
            Kind::Location(number) => self.operand(&format!("{}{number}", self.grammar.location_prefix())),
            Kind::Literal(Literal::Decimal, text) if text.starts_with('-') && self.follows_operand() => {
                self.operand(&format!("({text})"));
            }
            Kind::Literal(Literal::Decimal, text) => self.operand(text),
            Kind::Literal(Literal::Character, text) => self.operand(&format!("'{}'", text.escape_default())),
            Kind::Literal(Literal::String, text) => {
                self.operand("");
                self.view.quoted(text.chars());
            }
            Kind::Node(..)
                if let Some([.., empty]) = &self.grammar.map_style
                    && term.constructor() == Some(EMPTY) =>
            {
                self.operand(empty);
            }
            Kind::Wildcard => self.operand(if term.span == Span::default() { "?" } else { "…" }),
            Kind::Node(..) if term.constructor() == Some(ENTRY) => self.map(term, None),
            Kind::Node(_, children) => term.descend(|| {
                self.node(term, excluded, 0..usize::MAX, &mut |this, hole, excluded| {
                    this.term(&children[hole], excluded)
                });
            }),
        }
    }

    fn node(
        &mut self,
        term: &Term,
        mut outer: Excluded,
        pieces: Range<usize>,
        child: &mut dyn FnMut(&mut Self, usize, Excluded),
    ) {
        let (grammar, children) = (self.grammar, term.children());
        let Some(constructor) = term.constructor().map(|it| &grammar.constructors[it]) else { return };
        let mut shown = pieces.start..pieces.end.min(constructor.shape.len());
        let sign = children.get(1).and_then(Term::constructor);
        let signed = constructor.operators.iter().find(|&&it| sign.is_some() && grammar.operators[it].sign == sign);
        let mut operator = signed.or(constructor.operators.last()).copied();
        let ends_list = |term: &Term| term.constructor().is_some_and(|it| grammar.constructors[it].ends_list);
        if let Some(rest) = constructor.list.filter(|&rest| ends_list(&children[rest])) {
            (shown, operator) = (if rest == 0 { 2..shown.end } else { 0..shown.end - 2 }, None);
        }
        let is_grouped = operator.is_some_and(|operator| outer.has(operator));
        if is_grouped {
            self.put("(", Last::Nothing);
            outer = Excluded::default();
        }
        let mut hole = constructor.shape[..shown.start].iter().filter(|piece| piece.is_none()).count();
        for at in shown.clone() {
            self.has_blank |= at > shown.start && constructor.blanks[at];
            if let Some(terminal) = constructor.shape[at] {
                self.put(grammar.terminal(terminal), Last::Terminal(terminal));
                continue;
            }
            let within = operator.map(|it| grammar.operators[it].within(outer, hole, children.len(), true));
            let is_operand = self.is_applied(term) && self.is_applied(&children[hole]);
            if is_operand {
                self.put("(", Last::Nothing);
            }
            child(self, hole, within.unwrap_or_default());
            if is_operand {
                self.operand(")");
            }
            hole += 1;
        }
        if is_grouped {
            self.operand(")");
        }
    }

    /// Whether it is a capitalised word and then operands, as `Add e e` is. Such terms nest in parentheses.
    fn is_applied(&self, term: &Term) -> bool {
        let key = |term: &Term| term.constructor().map_or("", |it| &self.grammar.constructors[it].key);
        let Some(first) = term.children().first() else { return false };
        let (word, operands) = key(term).split_at(key(term).find('□').unwrap_or(0));
        let word = if word.is_empty() && first.children().is_empty() { key(first) } else { word };
        word.starts_with(|c: char| c.is_ascii_uppercase())
            && word.chars().all(char::is_alphanumeric)
            && operands.trim_end_matches("(□)").chars().all(|c| c == '□')
    }

    /// The entries that have changed come first in the choice of those to show.
    fn map(&mut self, term: &Term, before: Option<&Term>) {
        let sorts = &self.grammar.sorts;
        let is_only = |sort: &usize| (0..sorts.len()).all(|it| sorts[it].map.is_none() || term.is(it) == (it == *sort));
        if let Some(sort) = self.grammar.brief.filter(is_only).filter(|_| self.view.detail() != Detail::Full) {
            return self.operand(&sorts[sort].name);
        }
        let changed = before.map_or_else(Vec::new, |before| map::changes(before, term));
        let most = self.view.detail().entries();
        let mut spare = most.saturating_sub(changed.len());
        let mut shown: Vec<_> = map::entries(term).take(most.saturating_add(1)).collect();
        let is_all = shown.len() <= most;
        if !is_all {
            shown.retain(|entry| {
                changed.contains(entry) || spare.checked_sub(1).inspect(|&left| spare = left).is_some()
            });
            let others: Vec<_> = changed.iter().filter(|entry| !shown.contains(entry)).take(most).collect();
            shown.extend(others);
        }
        let (open, close) = self.grammar.map_style.as_ref().map_or(("[", "]"), |[open, close, _]| (open, close));
        self.put(open, Last::Nothing);
        for (index, (key, value)) in shown.into_iter().enumerate() {
            if self.view.is_cut() {
                return;
            }
            self.put(if index > 0 { ", " } else { "" }, Last::Nothing);
            let grammar = self.grammar;
            let print = |term: &Term, view: &mut View| {
                view.bounded(view.detail().width(), |view| Printer::new(grammar, view).term(term, Excluded::default()));
            };
            let is_changed = changed.iter().any(|entry| entry.0 == key);
            term.descend(|| {
                self.view
                    .changed_if(is_changed, |view| view.entry(None, |view| print(key, view), |view| print(value, view)))
            });
        }
        if !is_all {
            self.view.put(", ");
            self.view.mark(Role::Elided(1), |view| view.put("…"));
        }
        self.operand(close);
    }

    fn follows_operand(&self) -> bool {
        self.last == Last::Operand || matches!(self.last, Last::Terminal(it) if self.grammar.ends_operand(it))
    }

    fn operand(&mut self, text: &str) {
        self.put(text, Last::Operand);
    }

    fn flush_blank(&mut self) {
        if std::mem::take(&mut self.has_blank) && self.last != Last::Nothing {
            self.view.put(" ");
        }
    }

    /// Adds a blank where two tokens would otherwise read as one.
    fn put(&mut self, text: &str, last: Last) {
        let (before, after) = (self.view.text().chars().next_back().unwrap_or(' '), text.chars().next().unwrap_or(' '));
        let joins_word =
            (is_in_word(before) || before == '′') && is_in_word(after) || is_greek(before) && after.is_numeric();
        let joins_symbol = |terminal| {
            let joined = format!("{}{after}", self.grammar.terminal(terminal));
            self.grammar.spellings.keys().any(|spelling| spelling.starts_with(&joined)) && joined != "[]"
        };
        let may_join = !self.has_blank && before.is_ascii_punctuation() && after.is_ascii_punctuation();
        self.has_blank |= joins_word || may_join && matches!(self.last, Last::Terminal(it) if joins_symbol(it));
        self.flush_blank();
        self.view.put(text);
        self.last = last;
    }
}
