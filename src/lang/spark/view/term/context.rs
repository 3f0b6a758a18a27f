//! Prints the levels of context around the focus, with the ρ₀ that each goes back to.

use super::{LOOSE, Printer, Progress};
use crate::lang::spark::ast::{Form, Term};
use crate::lang::spark::rules::Rule;
use crate::lang::spark::state::{Control, Frame, Level, Saved, State};
use crate::lang::spark::view::environment::bindings;
use crate::lang::spark::view::redex::{rho_around_guard, rho_from_level};
use crate::machine::{Detail, Role, View};
use crate::source::nesting;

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
    /// The ρ of its configuration.
    pub rho: Saved,
}

impl<'p> Subterm<'p> {
    /// The state's term with as many levels as `detail` has room for.
    pub fn innermost(state: &State<'p>, detail: Detail) -> Self {
        Self::from_level(state, 1, detail, 0)
    }

    /// The term that begins at the level `first`, with `more` levels than `detail` has room for.
    pub fn from_level(state: &State<'p>, first: usize, detail: Detail, more: usize) -> Self {
        use Frame::*;
        let most = detail.entries().saturating_add(more);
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
        Self { levels, focus: state.focus, is_operand, marked, rho: rho_from_level(state, first, detail) }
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
    let mut printer = Printer { subterm: Some(subterm), marked: subterm.marked, ..Printer::new(state, view, width) };
    printer.levels(&subterm.levels, LOOSE);
    if subterm.levels.first().is_some_and(|&(index, _)| index == 1) {
        printer.end_of_statements(&subterm.levels);
    }
}

impl<'a> Printer<'a> {
    fn levels(&mut self, levels: &'a [Indexed<'a>], tightness: u8) {
        if self.marked == Some(levels.len()) {
            let Self { state, subterm, end, .. } = *self;
            let end = end.max(self.view.text().len() + 16);
            // Where room is short the marks serve as parentheses too.
            let tightness = if self.is_whole() { tightness } else { LOOSE };
            return self.view.mark(Role::Redex, |view| {
                view.put("⟦");
                Printer { subterm, end, ..Printer::new(state, view, 0) }.levels(levels, tightness);
                view.put("⟧");
            });
        }
        match levels {
            [level, inner @ ..] => nesting::ensure_stack(|| self.level(level, inner, tightness)),
            [] => self.focus(tightness),
        }
    }

    fn level(&mut self, indexed @ (index, level): &'a Indexed<'a>, inner: &'a [Indexed<'a>], tightness: u8) {
        let row = |row| self.state.context.row(row);
        let parts = match &self.tree[level.source] {
            Term::Call(_, arguments) => 1 + arguments.len(),
            Term::List(parts) | Term::Block(parts) => parts.len(),
            Term::TryCatch(_, handlers) => handlers.len(),
            Term::AssignElement(parts) => parts.len(),
            _ => 2,
        };
        let mut hole = Some((indexed, inner));
        let (part, values) = match level.frame {
            Frame::EBinaryOpRight(_, ref v1) => (1, std::slice::from_ref(v1)),
            Frame::ECallArgs(vs, es) | Frame::EListStep(vs, es) | Frame::StAssignElementStep(vs, es) => {
                (parts - es.len() - 1, row(vs))
            }
            Frame::StSeqStep(rest) => (parts - rest.len() - 1, &[][..]),
            Frame::StTryCatch(_, handlers) => (parts - handlers.len(), &[][..]),
            Frame::EMatchStep(i, _) | Frame::StMatchStep(i, _)
                if inner.is_empty()
                    && let Some(Subterm { is_operand: true, focus: Control::Value(v), .. }) = self.subterm =>
            {
                hole = None;
                (1 + i as usize, std::slice::from_ref(v))
            }
            Frame::EMatchIfStep(i, .., ref v) | Frame::StMatchIfStep(i, .., ref v) => {
                (1 + i as usize, std::slice::from_ref(v))
            }
            Frame::ECallBody(call) if self.is_whole() => {
                self.put("call(");
                self.saved(*index, call.rho);
                self.put(", ");
                self.inside(*index, inner, LOOSE);
                self.end_of_statements(inner);
                return self.put(")");
            }
            Frame::ECallBody(call) => {
                self.view.name(self.state.program.function_name(self.state.store[call.closure].function));
                self.put("{");
                self.nested(|this| this.inside(*index, inner, LOOSE));
                return self.put("}");
            }
            Frame::Scoped(_) | Frame::Statement | Frame::Top => return self.hole(indexed, inner, tightness),
            _ => (0, &[][..]),
        };
        self.term(level.source, Some(&Progress { part, values, hole }), tightness);
    }

    fn focus(&mut self, tightness: u8) {
        let source = self.state.source;
        match self.subterm.map_or(self.state.focus, |subterm| subterm.focus) {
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

    /// Prints what stands in the hole of a level, in braces if the level has a ρ₀ to go back to.
    pub(super) fn hole(&mut self, &(index, level): &'a Indexed<'a>, inner: &'a [Indexed<'a>], tightness: u8) {
        let frames = || inner.iter().map(|(_, level)| level.frame);
        let rho0 = match level.frame {
            Frame::Scoped(rho0) => rho0,
            // A block that has bound nothing is as if it had not begun. Braces right inside it would be taken for its own.
            Frame::StScope(rho0) | Frame::StTryCatch(rho0, _) => {
                let within = frames().find_map(Frame::saved).unwrap_or(self.state.rho.current());
                let holds_braces = self.is_whole() && matches!(frames().next(), Some(Frame::Scoped(_)));
                if within > rho0 || holds_braces { rho0 } else { Saved::NOTHING }
            }
            Frame::EMatchIfStep(_, rho0, ..) | Frame::StMatchIfStep(_, rho0, ..) if self.has_braces(index, inner) => {
                rho0
            }
            _ => Saved::NOTHING,
        };
        if rho0 == Saved::NOTHING && !self.needs_grouping(level.frame, inner) {
            return self.inside(index, inner, tightness);
        }
        self.put("{");
        self.inside(index, inner, LOOSE);
        if rho0 == Saved::NOTHING && level.frame.rule() != Some(Rule::StSeqStep)
            || matches!(level.frame, Frame::Scoped(_))
        {
            self.end_of_statements(inner);
        }
        self.put("}");
        if rho0 != Saved::NOTHING {
            self.saved(index, rho0);
        }
    }

    /// Whether the guard at a level has a ρ of its own.
    fn has_braces(&self, index: usize, inner: &[Indexed<'_>]) -> bool {
        let mut rho = self.state.rho.current();
        for &(index, level) in inner.iter().rev() {
            match (level.frame.saved(), rho_around_guard(self.state, index, rho)) {
                (_, Some(rho0)) => rho = rho0,
                (Some(_), None) => return true,
                (None, None) => {}
            }
        }
        let is_done = inner.is_empty() && matches!(self.subterm.map(|it| it.focus), Some(Control::Value(_)));
        !is_done && rho_around_guard(self.state, index, rho).is_none()
    }

    /// Whether a hole holds statements that only braces keep together. A printed rule puts a branch or a function's
    /// body there bare.
    fn needs_grouping(&self, hole: Frame<'_>, inner: &[Indexed<'_>]) -> bool {
        use Term::*;
        let first = inner.iter().map(|(_, level)| level).find(|level| !matches!(level.frame, Frame::Statement));
        let term = match (first, self.subterm.map(|subterm| subterm.focus)) {
            (Some(level), _) if !matches!(level.frame, Frame::Scoped(_)) => &self.tree[level.source],
            (None, Some(Control::Source(_) | Control::AssignWith(_))) => &self.tree[self.state.source],
            (None, Some(Control::Skip)) => &Skip,
            _ => return false,
        };
        match hole {
            Frame::StSeqStep(_) => self.is_whole() && matches!(term, Block(_)),
            Frame::StScope(_) | Frame::StTryCatch(..) | Frame::Scoped(_) | Frame::Statement | Frame::Top => false,
            _ if !self.state.program.switches.is_printed(Rule::ECall) => false,
            _ => {
                matches!(term, If(Form::Statement, ..) | Match(Form::Statement, _) | Skip | Declare(..) | FnDef(..))
                    || matches!(term, Assign(..) | AssignElement(_) | Scope(_) | Round(_) | TryCatch(..) | Return(_))
                    || matches!(term, Block(_))
                    || inner.first().is_some_and(|(_, level)| matches!(level.frame, Frame::Statement))
            }
        }
    }

    /// The ρ₀ of the level with this index.
    fn saved(&mut self, index: usize, rho0: Saved) {
        if matches!(self.view.detail(), Detail::Brief | Detail::Line) {
            return self.put("ρ");
        }
        let depth = self.state.context.calls.partition_point(|&call| (call as usize) < index);
        self.table(bindings(self.state, rho0, depth));
    }

    /// Adds `;` after a last expression whose value is dropped, where it could be taken for the value of the whole.
    fn end_of_statements(&mut self, levels: &[Indexed<'_>]) {
        let mut last = match levels.first().map(|(_, level)| level.frame) {
            _ if !self.is_whole() => return,
            Some(Frame::Statement) => return self.put(";"),
            Some(Frame::StSeqStep(rest)) => rest.last(),
            _ => return,
        };
        while let Some(Term::Block(statements)) = last.map(|&term| &self.tree[term]) {
            last = statements.last();
        }
        if last.is_some_and(|&term| matches!(self.tree[term], Term::Discard(_))) {
            self.put(";");
        }
    }

    fn inside(&mut self, index: usize, inner: &'a [Indexed<'a>], tightness: u8) {
        if inner.first().is_none_or(|&(next, _)| next == index + 1) {
            return self.levels(inner, tightness);
        }
        self.put("… ");
        self.levels(inner, LOOSE);
        self.put(" …");
    }
}
