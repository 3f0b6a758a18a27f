//! The redex of a step: where it is in the source, what it works on, and what is kept of it for afterwards.

use crate::lang::spark::ast::{Builtin, Name, Symbol, Term, TermId, Test};
use crate::lang::spark::rules::Rule;
use crate::lang::spark::state::{Control, Entry, Frame, Level, Saved, State, Value};
use crate::machine::{Detail, Fired};
use crate::source::Span;

pub type LastStep<'p> = Fired<State<'p>>;

/// What is kept from before a step.
#[derive(Clone, Copy)]
pub struct Redex<'p> {
    pub focus: Control<'p>,
    pub top: Level<'p>,
    pub operands: Operands,
    /// The innermost level that is a congruence rule of the step, with its index, or else `Top`.
    pub around: (usize, Level<'p>),
    pub rho: Saved,
    pub depth: usize,
    pub locations_made: u64,
    pub lists_made: u64,
}

impl<'p> Redex<'p> {
    pub fn of(state: &State<'p>) -> Self {
        let outside = &state.context.levels[..state.levels_outside_redex()];
        let around = outside.iter().rposition(|level| level.frame.rule().is_some()).unwrap_or(0);
        Self {
            focus: state.focus,
            top: *state.context.top(),
            operands: operands(state),
            around: (around, outside[around]),
            rho: current_rho(state),
            depth: state.context.calls.len(),
            locations_made: state.store.locations_made,
            lists_made: state.store.lists_made,
        }
    }

    /// The x that a rule binds, other than a parameter.
    pub fn binder(&self, rule: Rule) -> Option<Symbol> {
        let symbol = |name: Option<Name>| name.map(|name| name.symbol);
        match (rule, self.focus, self.top.frame) {
            (Rule::StFnDef, Control::Source(Term::FnDef(f, _)), _) => Some(f.symbol),
            (Rule::StLet, _, Frame::StLetStep(x))
            | (Rule::StConst, _, Frame::StConstStep(x))
            | (Rule::StFnDefValue, _, Frame::StFnDefStep(x)) => Some(x),
            (Rule::EMatchCase, _, Frame::EMatchStep(_, m))
            | (Rule::StMatchCase, _, Frame::StMatchStep(_, m))
            | (Rule::EMatchIfTrue, _, Frame::EMatchIfStep(_, _, m, _))
            | (Rule::StMatchIfTrue, _, Frame::StMatchIfStep(_, _, m, _)) => symbol(m.name),
            (Rule::StTryCatchThrow, _, Frame::StTryCatch(_, [handler, ..])) => symbol(handler.name),
            _ => None,
        }
    }
}

/// ρ as the next rule sees it. A guard that is done has no more use for its x.
pub fn current_rho(state: &State<'_>) -> Saved {
    match (state.focus, state.context.top().frame) {
        (Control::Value(_), Frame::EMatchIfStep(_, rho0, ..) | Frame::StMatchIfStep(_, rho0, ..)) => {
            rho0.min(state.rho.current())
        }
        _ => state.rho.current(),
    }
}

/// How many levels are looked through for guards, short of `Detail::Full`.
const MAX_SEARCHED: usize = 64;

/// The ρ₀ of the guard at a level, if `rho`, the ρ in its hole, is no more than ρ₀[x ↦ v]. Otherwise it is `{g}ρ₀`.
pub fn rho_around_guard(state: &State<'_>, index: usize, rho: Saved) -> Option<Saved> {
    let frame = state.context.levels.get(index)?.frame;
    let (Frame::EMatchIfStep(_, _, m, v) | Frame::StMatchIfStep(_, _, m, v)) = frame else { return None };
    let rho0 = frame.saved()?;
    let is_done = index + 1 == state.context.levels.len() && matches!(state.focus, Control::Value(_));
    let added = state.rho.entries.get(rho0.0 as usize..rho.0 as usize).unwrap_or_default();
    let is_x = |entry: &Entry| m.name.is_some_and(|x| x.symbol == entry.symbol) && entry.binding == v;
    (is_done || added.iter().all(is_x)).then_some(rho0)
}

/// The ρ of the term that begins at the level `first`. The x of a guard in it is bound only in a premise.
pub fn rho_from_level(state: &State<'_>, first: usize, detail: Detail) -> Saved {
    let searched = if detail == Detail::Full { usize::MAX } else { MAX_SEARCHED };
    let mut rho = state.rho.current();
    for (index, level) in state.context.levels.iter().enumerate().skip(first).rev().take(searched) {
        match (level.frame, rho_around_guard(state, index, rho)) {
            (_, Some(rho0)) => rho = rho0,
            (Frame::Scoped(_) | Frame::ECallBody(_), _) => break,
            (Frame::EMatchIfStep(..) | Frame::StMatchIfStep(..), _) if level.frame.saved().is_some() => break,
            _ => {}
        }
    }
    rho
}

/// The first few values that a step works on. A name's binding counts as one.
#[derive(Clone, Copy)]
pub struct Operands {
    pub first: [Value; 3],
    pub count: usize,
}

pub fn operands(state: &State<'_>) -> Operands {
    let of = |values: &[Value]| Operands {
        first: [0, 1, 2].map(|index| values.get(index).copied().unwrap_or_default()),
        count: values.len(),
    };
    match (state.focus, state.context.top().frame) {
        (Control::Source(&(Term::Variable(x) | Term::AddressOf(x, _))), _) => of(&[state.rho.get(x)]),
        (Control::Value(v), Frame::StAssignStep(x)) => of(&[state.rho.get(x), v]),
        (Control::Value(v2), Frame::EBinaryOpRight(_, v1)) => of(&[v1, v2]),
        (Control::Value(_), Frame::EMatchStep(i, m) | Frame::StMatchStep(i, m)) if i as usize == m.cases.len() => {
            of(&[])
        }
        (Control::Value(v) | Control::Thrown(v) | Control::Error(v), _) => of(&[v]),
        (Control::CallWith(row) | Control::ListOf(row) | Control::AssignWith(row), _) => of(state.context.row(row)),
        (Control::Source(_) | Control::Skip, _) => of(&[]),
    }
}

/// The name that the next step looks up.
pub fn used_name(focus: Control<'_>, top: Frame<'_>) -> Option<Symbol> {
    match (focus, top) {
        (Control::Source(&(Term::Variable(x) | Term::AddressOf(x, _))), _) => Some(x),
        (Control::Value(_), Frame::StAssignStep(x)) => Some(x),
        _ => None,
    }
}

/// The location or list that a step assigned, with the index of the element.
pub fn written(state: &State<'_>, last: &LastStep<'_>) -> Option<(Value, Option<usize>)> {
    match (last.rule, last.redex.operands.first) {
        (Rule::StAssign, [Value::Variable(l), ..]) => Some((Value::Ref(l), None)),
        (Rule::ECallBuiltin, [Value::Builtin(Builtin::Store), l, _]) => Some((l, None)),
        (Rule::ECallBuiltin, [Value::Builtin(Builtin::Push), Value::List(list), _]) => {
            Some((Value::List(list), state.store[list].items.len().checked_sub(1)))
        }
        (Rule::StAssignElement, [list, Value::Int(index), _]) => Some((list, Some(index as usize))),
        _ => None,
    }
}

/// The source that the next step works on.
pub fn span(state: &State<'_>) -> Span {
    let tree = &state.program.tree;
    let Level { frame, source } = *state.context.top();
    // Some steps leave a term at its `end`.
    let end_of = |whole: Span| Span { start: whole.end.saturating_sub(3).max(whole.start), end: whole.end };
    let case = |test| match test {
        Test::Pattern(_, span) => span,
        Test::Guard(guard) => tree.span(guard),
    };
    match (state.focus, frame) {
        (Control::Thrown(_), Frame::StTryCatch(_, [handler, ..])) => handler.span,
        (Control::Thrown(_), _) if let Some(call) = state.last_throw.calls_left.last() => tree.span(call.site),
        (Control::Thrown(_) | Control::Error(_), _) => tree.span(state.last_throw.origin),
        (Control::Source(_) | Control::CallWith(_) | Control::ListOf(_) | Control::AssignWith(_), _) => {
            tree.span(state.source)
        }
        (_, Frame::StSeqStep(rest)) => match finished_statement(state, source, rest) {
            skip if matches!(tree[skip], Term::Skip) => tree.span(skip),
            statement => end_of(tree.span(statement)),
        },
        (_, Frame::StScope(_) | Frame::StTryCatch(..)) => end_of(tree.span(source)),
        (_, Frame::ECallBody(call)) => end_of(tree.functions[state.store[call.closure].function].span),
        (_, Frame::StIf(..) | Frame::EIf(..)) if let Term::If(_, condition, ..) = tree[source] => tree.span(condition),
        (_, Frame::EMatchStep(i, m) | Frame::StMatchStep(i, m)) if let Some(next) = m.cases.get(i as usize) => {
            case(next.test)
        }
        (_, Frame::StMatchStep(..)) => end_of(tree.span(source)),
        (_, Frame::EMatchIfStep(i, _, m, _) | Frame::StMatchIfStep(i, _, m, _)) => case(m.cases[i as usize].test),
        _ => tree.span(source),
    }
}

/// The statement of a block that comes just before `rest`. For a round it is the loop.
fn finished_statement(state: &State<'_>, block: TermId, rest: &[TermId]) -> TermId {
    match &state.program.tree[block] {
        Term::Block(statements) => statements[statements.len() - rest.len() - 1],
        _ => block,
    }
}
