//! Describes the shared parts of a state, in the paper's notation.

use std::ops::Range;

use super::code;
use super::inspect::VaporMachine;
use super::values::{label, value};
use crate::lang::vapor_common::ast::Value::Address;
use crate::lang::vapor_common::ast::{Action, Dialect, Word};
use crate::lang::vapor_common::state::Redex;
use crate::machine::{Detail, Part, Picked, Role, Shape, View};

static GLOBALS: Part = Part { key: "globals", symbol: "G", shape: Shape::Map };
static HEAP: Part = Part { key: "heap", symbol: "H", shape: Shape::Map };
static CALLERS: Part = Part { key: "callers", symbol: "waiting", shape: Shape::List };
static BLOCK: Part = Part { key: "block", symbol: "b", shape: Shape::Term };

/// How far a view looks for values worth showing, so that its cost is bounded.
const MAX_VARIABLES_SEARCHED: usize = 64;

/// What the last step wrote, besides Vapor-M's stack and a callee's parameters.
#[derive(Clone, Copy, Default)]
pub struct Written {
    pub id: Option<u32>,
    /// A block, and the index of a word in it unless the whole block is new.
    pub block: Option<(u32, Option<usize>)>,
}

impl Written {
    pub fn ids(self) -> Range<usize> {
        self.id.map_or(0..0, |id| id as usize..id as usize + 1)
    }
}

pub fn written<'p>(machine: &impl VaporMachine<'p>, last: Option<&Redex>) -> Written {
    let Some(last) = last else { return Written::default() };
    let core = machine.core();
    let statement = core.program.statement(last.pc);
    let id = match statement.action {
        Action::Call | Action::Error => None,
        // The call that has returned stands just before the statement that comes next.
        Action::Return => core.program.statement(core.at() - 1).target,
        _ => statement.target,
    };
    let block = match (statement.action, last.values[0], id.map(|id| machine.variables()[id as usize].value())) {
        (Action::Store(_), Address(l, _), _) => Some((l, Some(last.offset as usize / 4))),
        (Action::Allocate, _, Some(Address(l, _))) => Some((l, None)),
        _ => None,
    };
    Written { id, block }
}

/// Whether the view shows more than what the steps around it touch.
pub fn is_detailed(view: &View) -> bool {
    matches!(view.detail(), Detail::Screen | Detail::Full)
}

pub fn block<'p>(machine: &impl VaporMachine<'p>, l: u32, written: Written, view: &mut View) {
    let core = machine.core();
    let words = core.heap.words(l);
    let written = written.block.filter(|&(block, _)| block == l).map(|(_, word)| word);
    let next = next_word(machine).filter(|&(block, _)| block == l).map(|(_, word)| word);
    let tuple = |view: &mut View| {
        view.put("⟨");
        let shown = view.window(words.len(), written.flatten().or(next).unwrap_or(0));
        view.some_of(words.len(), shown, ", ", |view, index| {
            view.mark(Role::Item, |view| {
                view.changed_if(written == Some(Some(index)), |view| value(core, words[index].value(), view))
            });
        });
        view.put("⟩");
    };
    view.changed_if(written == Some(None), |view| {
        view.entry(Some(l.into()), |view| label(core, l, view), |view| view.mark(Role::Block(4), tuple))
    });
}

/// The block and word that the next step loads or stores.
fn next_word<'p>(machine: &impl VaporMachine<'p>) -> Option<(u32, usize)> {
    let (Action::Load(c) | Action::Store(c)) = machine.core().statement().action else { return None };
    let Address(l, c1) = machine.operand_values()[0] else { return None };
    Some((l, c1.wrapping_add(c).max(0) as usize / 4))
}

/// How much of G a view shows under `--full`.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Globals {
    /// The segments, which a run can change.
    Segments,
    /// Also the functions and their blocks. They never change, so only a run's first state has them.
    All,
}

/// A state of a trace. Under `--full` it has the states that wait for its calls to return, since they decide the step
/// after a `ret`.
pub fn describe<'p>(machine: &impl VaporMachine<'p>, last: Option<&Redex>, view: &mut View) {
    configuration(machine, last, if last.is_none() { Globals::All } else { Globals::Segments }, view);
    if view.detail() != Detail::Full {
        return;
    }
    let program = machine.core().program;
    let callers = machine.depth() - 1;
    if callers > 0 {
        view.put(" called from ");
        view.part(&CALLERS, |view| {
            view.only(callers, (0..callers).rev(), ", ", |view, call| {
                view.mark(Role::Item, |view| {
                    view.put("(");
                    if program.dialect == Dialect::Vapor {
                        caller_variables(machine, call, view);
                    }
                    code::rest_of_block(program, machine.pc_of(call), view);
                    view.put(")");
                });
            });
        });
    }
    if machine.core().has_failed() {
        view.put(" stopped");
    }
}

fn caller_variables<'p>(machine: &impl VaporMachine<'p>, call: usize, view: &mut View) {
    let core = machine.core();
    let function = core.program.function_at(machine.pc_of(call));
    view.put("[");
    for (id, name) in function.variables.keys().take(function.bound_variables).enumerate() {
        view.put(if id > 0 { ", " } else { "" });
        view.put(name);
        view.put(" ↦ ");
        value(core, machine.variables_of(call)[id].value(), view);
    }
    view.put("], ");
}

/// `(G, H, E, b)`, or `(G, H, R, S, b)`.
pub fn configuration<'p>(machine: &impl VaporMachine<'p>, last: Option<&Redex>, shown: Globals, view: &mut View) {
    let core = machine.core();
    let written = written(machine, last);
    let touched = written.block.map(|(l, _)| l).or_else(|| next_word(machine).map(|(l, _)| l));
    view.put("(");
    globals(machine, written, touched, shown, view);
    view.put(", ");
    view.part(&HEAP, |view| heap(machine, written, touched, view));
    view.put(", ");
    machine.describe_variables(last, view);
    view.put(", ");
    view.column();
    view.part(&BLOCK, |view| code::rest_of_block(core.program, core.at(), view));
    view.put(")");
}

fn globals<'p>(
    machine: &impl VaporMachine<'p>,
    written: Written,
    touched: Option<u32>,
    shown: Globals,
    view: &mut View,
) {
    let program = machine.core().program;
    let segments = program.segments.len();
    let is_full = view.detail() == Detail::Full;
    let shows_code = is_full && shown == Globals::All;
    let written_segment = written.block.map(|(l, _)| l as usize).filter(|&l| l < segments);
    if !(shows_code || is_detailed(view) && segments > 0 || written_segment.is_some()) {
        return view.put("G");
    }
    view.part(&GLOBALS, |view| {
        view.put("[");
        let picked = view.pick(segments, touched.map(|l| l as usize));
        let picked = picked.filter(|&l| is_full || written_segment.is_none_or(|written| written == l));
        view.some_of(segments, picked, ", ", |view, l| block(machine, l as u32, written, view));
        if shows_code {
            for (index, function) in program.functions.iter().enumerate() {
                view.put(if segments + index > 0 { ", " } else { "" });
                view.entry(None, |view| view.put(&function.name), |view| code::whole_function(program, function, view));
            }
            for (pc, label) in &program.labels {
                view.put(", ");
                view.entry(None, |view| view.put(label), |view| code::labelled_block(program, *pc, view));
            }
        }
        view.put("]");
    });
}

fn heap<'p>(machine: &impl VaporMachine<'p>, written: Written, touched: Option<u32>, view: &mut View) {
    let heap = &machine.core().heap;
    let touched = touched.filter(|&l| !heap.is_segment(l));
    let mut shown = 0;
    let mut show = |l: u32, view: &mut View| {
        view.put(if shown == 0 { "[" } else { ", " });
        block(machine, l, written, view);
        shown += 1;
    };
    if is_detailed(view) {
        let live = heap.live_blocks();
        let position = |l: u32| live.partition_point(|&older| heap.number(older) < heap.number(l));
        let picked = view.pick(live.len(), near_blocks(machine, touched).into_iter().map(position));
        for index in picked {
            show(live[index], view);
        }
    } else if let Some(l) = touched {
        show(l, view);
    }
    match (shown, heap.live_blocks().len() - shown) {
        (0, 0) => view.put("[]"),
        (0, others) => view.mark(Role::Elided(others), |view| view.put("H")),
        (_, 0) => view.put("]"),
        (_, others) => view.mark(Role::Elided(others), |view| view.put(", …]")),
    }
}

/// The blocks of the heap that are nearest to the variables, breadth first, as many as a screen shows.
fn near_blocks<'p>(machine: &impl VaporMachine<'p>, first: Option<u32>) -> Vec<u32> {
    let heap = &machine.core().heap;
    let max = Detail::Screen.entries();
    let mut near: Vec<u32> = first.into_iter().collect();
    let mut values = machine.variables();
    for next in 0..max {
        for &v in values.iter().take(MAX_VARIABLES_SEARCHED) {
            if let Some((l, _)) = v.address()
                && !heap.is_segment(l)
                && !near.contains(&l)
            {
                near.push(l);
            }
        }
        if next >= near.len() || near.len() >= max {
            break;
        }
        values = heap.words(near[next]);
    }
    near
}

/// E or R. Those that were just written or are about to be read come first.
pub fn variables<'p>(machine: &impl VaporMachine<'p>, written: Range<usize>, view: &mut View) {
    let core = machine.core();
    let values = machine.variables();
    let program = core.program;
    let pc = core.at();
    let total = program.dialect.pick(program.function_at(pc).bound_variables, values.len());
    let max = view.detail().entries();
    let read = program.operands(core.statement()).iter().take(max).filter_map(|o| Some(o.id()? as usize));
    let wanted = written.clone().take(max).chain(read);
    let shows_all = total < max || view.detail() == Detail::Full;
    // Few registers are in use at a time, but a compiler's function has scores of variables.
    let shows_others = is_detailed(view) || program.dialect == Dialect::VaporM;
    let searched = if shows_others { total.min(MAX_VARIABLES_SEARCHED) } else { 0 };
    let wanted = wanted.chain((0..searched).filter(|&id| values[id] != Word::UNWRITTEN));
    let shown = if shows_all { Picked::all(total) } else { view.pick_only(total, wanted) };
    view.put("[");
    view.only(total, shown, ", ", |view, id| {
        view.changed_if(written.contains(&id), |view| {
            view.entry(
                None,
                |view| view.name(program.id_name(pc, id as u32)),
                |view| value(core, values[id].value(), view),
            );
        });
    });
    view.put("]");
}
