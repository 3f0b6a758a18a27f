//! Describes a state after the fact. Nothing here is on the hot path.

pub mod derivation;
pub mod ending;
mod environment;
pub mod places;
mod tables;
mod term;

use super::ast::{Form, Kind, Test};
use super::code::{Address, Op, Row, Source};
use super::context::{Content, Level, Position};
use super::rules::Rule;
use super::state::State;
use super::value::{Builtin, Value};
use crate::machine::{Detail, Fired, Part, Shape, View};
use crate::source::Span;
use term::Subterm;

static TERM: Part = Part { key: "term", symbol: "S", shape: Shape::Term };

/// What is kept from before a step.
#[derive(Clone, Copy)]
pub struct Focus {
    position: Position,
    pc: Address,
    /// The first few operands of the redex, and how many it has.
    operands: ([Value; 3], usize),
    locations_made: u64,
    lists_made: u64,
}

impl Focus {
    pub fn of(state: &State<'_>) -> Self {
        let (locations_made, lists_made) = (state.store.locations_made, state.store.lists_made);
        Self { position: state.position(), pc: state.pc, operands: operands(state), locations_made, lists_made }
    }
}

/// The first few values that the next step works on, and how many there are. A name's binding counts as one.
fn operands(state: &State<'_>) -> ([Value; 3], usize) {
    let one = |v| ([v, Value::Nil, Value::Nil], 1);
    let two = |v1, v2| ([v1, v2, Value::Nil], 2);
    match state.instruction().op {
        Op::Unary(_, v) | Op::Let(v) | Op::Const(v) | Op::If(_, v) | Op::Case(_, v, _) | Op::Guard(_, v) => {
            one(state.operand(v))
        }
        Op::TryValue(v) | Op::FnValue(_, v) | Op::Discard(v) | Op::Return(v) => one(state.operand(v)),
        Op::CallExit(Some(v)) | Op::End(Some(v)) => one(state.operand(v)),
        Op::Throw(_) | Op::Throwing => one(state.thrown().unwrap_or_default().value),
        Op::Binary(_, v1, v2) => two(state.operand(v1), state.operand(v2)),
        Op::BinaryOfSlots(_, first) => two(state.slot(first), state.slot(first + 1)),
        Op::BinaryWithInt(_, first, int) => two(state.slot(first), Value::Int(int.into())),
        Op::AssignLocal(x, v) => two(state.slot(x), state.slot(v)),
        Op::Captured(index) => one(state.binding(Source::Closure(index))),
        Op::First(literal) => one(state.binding(Source::Literal(literal))),
        Op::Assign(x, v) => two(state.binding(x), state.operand(v)),
        Op::Local(x) => one(state.slot(x)),
        Op::Variable(x) | Op::AddressOf(x) => one(state.binding(x)),
        Op::Call(row) | Op::List(row) | Op::AssignElement(row) => {
            ([0, 1, 2].map(|index| in_row(state, row, index)), row.count as usize)
        }
        _ => ([Value::Nil; 3], 0),
    }
}

fn in_row(state: &State<'_>, row: Row, index: u32) -> Value {
    let (filling, slot) = (&state.program.fillings[row.filling], row.first + index);
    match filling.binary_search_by_key(&slot, |&(slot, _)| slot) {
        Ok(found) => filling[found].1,
        Err(_) if index < row.count => state.slot(slot),
        Err(_) => Value::Nil,
    }
}

/// The location or list that a step assigned, with the index of the element.
fn written(state: &State<'_>, fired: &Fired<State<'_>>) -> Option<(Value, Option<usize>)> {
    match (fired.rule, fired.redex.operands.0) {
        (Rule::StAssign, [Value::Variable(l), ..]) => Some((Value::Ref(l), None)),
        (Rule::ECallBuiltin, [Value::Builtin(Builtin::Store), l, _]) => Some((l, None)),
        (Rule::ECallBuiltin, [Value::Builtin(Builtin::Push), Value::List(list), _]) => {
            Some((Value::List(list), state.store[list].items.len().checked_sub(1)))
        }
        (Rule::StAssignElement, [list, Value::Int(index), _]) => Some((list, Some(index as usize))),
        _ => None,
    }
}

/// A value for a message.
fn text(state: &State<'_>, v: Value) -> String {
    View::text_of(Detail::Line, |view| term::value(state, view, v))
}

/// ⟨ρ, σ, μ, S⟩, with S from the innermost few levels of its context.
pub fn state(state: &State<'_>, fired: Option<&Fired<State<'_>>>, view: &mut View) {
    let position = state.position();
    let mut levels = Vec::with_capacity(Detail::Line.entries());
    levels.extend(state.context(&position).take(view.detail().entries()));
    levels.reverse();
    let is_partial = levels.first().is_some_and(|outermost| outermost.number > 1);
    configuration(state, fired, &position, view, is_final_error(&position), |view| match position.content {
        Content::Thrown(thrown) if is_final_error(&position) => term::value(state, view, thrown.value),
        content => {
            view.put(if is_partial { "… " } else { "" });
            let marked_below = (!is_final(state)).then_some(position.level);
            term::subterm(state, view, Subterm { levels: &levels, content, base: position.base, marked_below });
            view.put(if is_partial { " …" } else { "" });
        }
    });
}

fn configuration(
    state: &State<'_>,
    fired: Option<&Fired<State<'_>>>,
    position: &Position,
    view: &mut View,
    is_error: bool,
    term: impl FnOnce(&mut View),
) {
    view.put(if is_error { "error(" } else { "⟨" });
    tables::tables(state, fired, position, view);
    view.part(&TERM, term);
    view.put(if is_error { ")" } else { "⟩" });
}

fn is_final_error(position: &Position) -> bool {
    matches!(position.content, Content::Thrown(thrown) if thrown.is_error) && position.context.is_none()
}

pub fn is_final(state: &State<'_>) -> bool {
    match state.instruction().op {
        Op::End(_) => true,
        Op::Throwing => state.thrown.is_error && state.nearest_fallback(state.thrown).is_none(),
        _ => false,
    }
}

/// The source that the next step works on.
pub fn span(state: &State<'_>) -> Span {
    let (program, ast) = (state.program, &state.program.ast);
    if let Some(thrown) = state.thrown() {
        let origin = ast.span(program.site(thrown.origin).spot.term);
        return match thrown.context.map(|hole| &program.holes[hole]) {
            _ if thrown.is_error => origin,
            _ if let Some(handler) = state.handler(thrown) => handler.span,
            _ if thrown.depth < state.calls.len() => ast.span(program.site(state.calls[thrown.depth].site).spot.term),
            _ => origin,
        };
    }
    let spot = program.site(state.pc).spot;
    let whole = ast.span(spot.term);
    match (state.instruction().op, ast.kind(spot.term)) {
        (Op::SeqSkip, Kind::Skip) => whole,
        // These leave a term at its `end`.
        (Op::SeqSkip | Op::ScopeExit | Op::TrySkip | Op::CallExit(_) | Op::Exhausted(Form::Statement), _) => {
            Span::new(whole.end.saturating_sub(3).max(whole.start) as usize, whole.end as usize)
        }
        (Op::If(..), Kind::If(conditional)) => ast.span(conditional.condition),
        (Op::If(..), &Kind::While { condition, .. }) => ast.span(condition),
        (Op::Case(..), Kind::Match(matching)) => match matching.cases[spot.part as usize - 1].test {
            Test::Pattern(_, span) => span,
            Test::Guard(guard) => ast.span(guard),
        },
        _ => whole,
    }
}

/// The levels to show of a term whose outermost is the first of `levels`: that one, and the innermost few.
fn abridged<'p>(levels: &[Level<'p>], detail: Detail) -> Vec<Level<'p>> {
    match levels.len().saturating_sub(detail.entries()) {
        0..=2 => levels.to_vec(),
        inner => levels[..1].iter().chain(&levels[inner..]).copied().collect(),
    }
}
