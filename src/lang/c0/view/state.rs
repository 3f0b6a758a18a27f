//! A whole state: `H ; S ; η ⊢ e ▷ K`.
//!
//! On a line, H shows only the block that the step touches and S only its depth, and the control and K share the
//! room that is left.

use super::heap::{Contents, is_terse, reachable, target};
use super::places::is_in_scope;
use super::term::{Printer, is_statement, value};
use super::{Change, Fired, Memo};
use crate::lang::c0::ast::value::{Address, Block, NULL, Sort, Value, Word};
use crate::lang::c0::ast::{Slot, Term};
use crate::lang::c0::state::{Frame, State};
use crate::machine::{Detail, Part, Place, Role, Shape, View};

static HEAP: Part = Part { key: "heap", symbol: "H", shape: Shape::Map };
static STACK: Part = Part { key: "stack", symbol: "S", shape: Shape::List };
static ENVIRONMENT: Part = Part { key: "environment", symbol: "η", shape: Shape::Map };
static EXPRESSION: Part = Part { key: "expression", symbol: "e", shape: Shape::Term };
static STATEMENT: Part = Part { key: "statement", symbol: "s", shape: Shape::Term };
static CONTINUATION: Part = Part { key: "continuation", symbol: "K", shape: Shape::List };
static FINAL: Part = Part { key: "final", symbol: "ST", shape: Shape::Term };

/// The bytes after which a line begins no more terms. The notes' own examples just fit.
const LINE: usize = 96;
/// The bytes that the control and K each get, however long the rest is.
const LEAST_ROOM: usize = 20;
/// How many slots around the one in use are searched for variables to show.
const SEARCHED_SLOTS: usize = 64;

pub fn state(state: &State<'_>, fired: Option<Fired>, memo: &Memo, view: &mut View) {
    let (depth, control, function) = (state.stack.len(), state.control, state.function());
    let printer = |limit| Printer::new(state, function, limit).with(memo);
    if let Term::Finished(_) | Term::Raised(..) = control {
        return view.part(&FINAL, |view| printer(usize::MAX).term(view, control));
    }
    let change = Change::of(state, fired);
    if state.program.has_heap {
        view.part(&HEAP, |view| heap(state, change, view));
        view.put(" ; ");
    }
    view.part(&STACK, |view| stack(state, memo, view));
    view.put(" ; ");
    view.part(&ENVIRONMENT, |view| environment(state, depth, change, view));
    view.column();
    view.put(" ⊢ ");

    let (part, arrow) = if is_statement(control) { (&STATEMENT, " ▶ ") } else { (&EXPRESSION, " ▷ ") };
    let share = if let Frame::Empty = state.top() { 1 } else { 2 };
    let limit = view.text().len().saturating_add(room(view, share));
    view.part(part, |view| view.mark(Role::Redex, |view| printer(limit).term(view, control)));
    view.put(arrow);
    let room = room(view, 1);
    view.part(&CONTINUATION, |view| continuation(state, depth, room, memo, view));
}

/// The bytes for the next term, which shares what is left of a line with so many.
fn room(view: &View, share: usize) -> usize {
    match view.detail() {
        Detail::Line => (LINE.saturating_sub(view.text().len()) / share).max(LEAST_ROOM),
        detail => detail.width(),
    }
}

/// The block that the last step wrote to, or else the one that the next is about, and the cell in it if there is one.
fn in_use(state: &State<'_>, change: Change) -> Option<(Block, Option<Address>)> {
    let cell = |a: Address| Some((a.block, Some(a)));
    match (change, state.value(), state.top()) {
        (Change::Cell(a), ..) => cell(a),
        (Change::Block(block), v, _) => Some((block, v.and_then(target))),
        (_, Some(Value::Int(i)), Frame::IndexRight(a, tau)) => {
            let a = a.of(Sort::Array).filter(|&a| a != NULL)?;
            Some((a, state.heap.element(a, i, state.program.accesses[tau].size)))
        }
        (_, Some(v), Frame::FieldOf(f)) => {
            Some((v.block()?, target(v).map(|a| a.plus(state.program.accesses[f].offset))))
        }
        (_, Some(v), Frame::Pointee(_)) => Some((v.block()?, target(v))),
        (_, Some(v), Frame::CastTo(_) | Frame::TagOf(_)) => {
            Some((v.block().filter(|&block| state.program.function_at(block).is_none())?, None))
        }
        _ => None,
    }
}

pub fn whole_heap(state: &State<'_>, view: &mut View) {
    heap(state, Change::Nothing, view);
}

fn heap(state: &State<'_>, change: Change, view: &mut View) {
    let total = state.heap.count();
    if total == 0 {
        return view.put("·");
    }
    let (block, cell) = in_use(state, change).unzip();
    let in_use = block.map(|block| state.heap.number(block));
    let contents = Contents::new(state).around(cell.flatten(), change);
    let entry = |view: &mut View, number| contents.entry(view, number);
    view.put("[");
    if is_terse(view) {
        view.some_of(total, in_use, ", ", entry);
    } else if view.detail() == Detail::Full {
        view.some_of(total, state.heap.numbers(), ", ", entry);
    } else {
        // The variables of the innermost calls come first.
        let variables = state.eta_at(state.stack.len()).iter().take(SEARCHED_SLOTS);
        let of_callers = state.variables[..state.eta].iter().rev().take(SEARCHED_SLOTS);
        let live = reachable(state, variables.chain(of_callers).map(|v| v.value()));
        let live = live.into_iter().map(|block| state.heap.number(block));
        let shown = view.pick_only(total, in_use.into_iter().chain(live).chain(state.heap.numbers().rev()));
        view.some_of(total, shown, ", ", entry);
    }
    view.put("]");
}

fn stack(state: &State<'_>, memo: &Memo, view: &mut View) {
    let depth = state.stack.len();
    if depth == 0 {
        return view.put("·");
    }
    if is_terse(view) {
        return view.mark(Role::Elided(depth), |view| {
            view.put("⟨…⟩×");
            view.number(depth);
        });
    }
    let room = if view.detail() == Detail::Full { usize::MAX } else { Detail::Line.width() };
    view.some_of(depth, view.window(depth, depth), ", ", |view, caller| {
        view.mark(Role::Item, |view| {
            view.put("⟨");
            environment(state, caller, Change::Nothing, view);
            view.put(", ");
            continuation(state, caller, room, memo, view);
            view.put("⟩");
        });
    });
}

/// The variable that the last step wrote, or else the one that the next is about.
fn variable_in_use(state: &State<'_>, change: Change) -> Option<Slot> {
    match (change, state.control, state.top()) {
        (Change::Variable(x), ..) | (_, Term::Var(x), _) | (_, Term::Value(_), Frame::AssignTo(x)) => Some(x),
        _ => None,
    }
}

/// The η of the call that made `depth` calls active. Of too many variables, the newest are shown.
pub(super) fn environment(state: &State<'_>, depth: usize, change: Change, view: &mut View) {
    let function = state.function_at(depth);
    let slots = state.eta_at(depth);
    let in_use = variable_in_use(state, change).filter(|_| depth == state.stack.len());
    let printer = Printer::new(state, function, usize::MAX);
    let entry = |view: &mut View, x: Slot| {
        let is_new_parameter = change == Change::Parameters && (x as usize) < function.parameters.len();
        view.changed_if(is_new_parameter || change == Change::Variable(x), |view| {
            view.entry(None, |view| printer.variable(view, x), |view| value(state, view, slots[x as usize].value()));
        });
        if view.marks_scope() && !is_in_scope(state, Place::Local { depth, slot: x as usize }) {
            view.put(" (out of scope)");
        }
    };
    let is_bound = |&x: &Slot| slots[x as usize] != Word::UNBOUND;
    let (mut few, all): ([Slot; SEARCHED_SLOTS], Vec<Slot>);
    let (bound, unsearched) = if view.detail() == Detail::Full {
        all = (0..slots.len() as Slot).filter(is_bound).collect();
        (&all[..], 0)
    } else {
        let start = in_use.map_or(0, |x| x - x % SEARCHED_SLOTS as Slot);
        let searched = start..(slots.len() as Slot).min(start + SEARCHED_SLOTS as Slot);
        few = [0; SEARCHED_SLOTS];
        let count = few.iter_mut().zip(searched.clone().filter(is_bound)).map(|(each, x)| *each = x).count();
        (&few[..count], slots.len() - searched.len())
    };
    let total = bound.len() + unsearched;
    if total == 0 {
        return view.put("·");
    }
    view.put("[");
    // The one in use takes the place of the oldest that would be shown.
    let first = bound.len().saturating_sub(view.detail().entries());
    let oldest = in_use.map_or(first, |x| bound.partition_point(|&each| each < x).min(first));
    let shown = (oldest..bound.len().min(oldest + 1)).chain(first + 1..bound.len());
    view.some_of(total, shown, ", ", |view, rank| entry(view, bound[rank]));
    view.put("]");
}

/// The K of the call that made `depth` calls active, in about `room` bytes.
fn continuation(state: &State<'_>, depth: usize, room: usize, memo: &Memo, view: &mut View) {
    let (entries, mut arguments) = state.k_at(depth);
    if entries.is_empty() {
        return view.put("·");
    }
    let printer = Printer::new(state, state.function_at(depth), view.text().len().saturating_add(room)).with(memo);
    for (index, entry) in entries.iter().rev().enumerate() {
        view.put(if index == 0 { "" } else { ", " });
        if index > 0 && printer.is_full(view) {
            return view.mark(Role::Elided(entries.len() - index), |view| view.put("…"));
        }
        let (below, kept) = arguments.split_at(arguments.len() - entry.frame.kept());
        view.mark(Role::Item, |view| printer.frame(view, entry.frame, kept));
        arguments = below;
    }
}
