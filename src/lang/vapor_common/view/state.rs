//! Describes the shared parts of a state, in the paper's notation.

use std::ops::Range;

use super::inspect::VaporMachine;
use super::values::{label, value};
use crate::lang::vapor_common::ast::Value::Address;
use crate::lang::vapor_common::ast::{Action, Dialect, Statement, Word};
use crate::lang::vapor_common::state::{Core, Redex};
use crate::machine::{Detail, Part, Picked, Role, Shape, View};
use crate::source::text::visible;

static GLOBALS: Part = Part { key: "globals", symbol: "G", shape: Shape::Map };
static HEAP: Part = Part { key: "heap", symbol: "H", shape: Shape::Map };
static BLOCK: Part = Part { key: "block", symbol: "b", shape: Shape::Term };

/// How far a view looks for values worth showing, so that its cost is bounded.
const VARIABLES_SEARCHED: usize = 64;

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
        (Action::Store(c), Address(l, c1), _) => Some((l, Some(core.stored_offset((l, c1), c) as usize / 4))),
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
    match (machine.core().statement().action, machine.redex().values[0]) {
        (Action::Load(c) | Action::Store(c), Address(l, c1)) => Some((l, c1.wrapping_add(c).max(0) as usize / 4)),
        _ => None,
    }
}

/// `(G, H, `
pub fn globals_and_heap<'p>(machine: &impl VaporMachine<'p>, written: Written, view: &mut View) {
    let core = machine.core();
    let heap = &core.heap;
    let segments = core.program.segments.len();
    let touched = written.block.or(next_word(machine).map(|(l, _)| (l, None))).map(|(l, _)| l);
    let written_segment = written.block.map(|(l, _)| l as usize).filter(|&l| l < segments);
    view.put("(");
    if is_detailed(view) && segments > 0 || written_segment.is_some() {
        view.part(&GLOBALS, |view| {
            view.put("[");
            let shown = view
                .pick(segments, touched.map(|l| l as usize))
                .filter(|&l| Some(l) == written_segment || written_segment.is_none());
            view.some_of(segments, shown, ", ", |view, l| block(machine, l as u32, written, view));
            view.put("]");
        });
    } else {
        view.put("G");
    }
    view.put(", ");
    view.part(&HEAP, |view| {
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
    });
    view.put(", ");
}

/// The blocks of the heap that are nearest to the variables, breadth first, as many as a screen shows.
fn near_blocks<'p>(machine: &impl VaporMachine<'p>, first: Option<u32>) -> Vec<u32> {
    let heap = &machine.core().heap;
    let max = Detail::Screen.entries();
    let mut near: Vec<u32> = first.into_iter().collect();
    let mut values = machine.variables();
    for next in 0..max {
        for &v in values.iter().take(VARIABLES_SEARCHED) {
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
    let total = values.len();
    let program = core.program;
    let pc = core.at();
    let max = view.detail().entries();
    let read = program.operands(core.statement()).iter().take(max).filter_map(|o| Some(o.id()? as usize));
    let wanted = written.clone().take(max).chain(read);
    let shows_all = total < max || view.detail() == Detail::Full;
    // Few registers are in use at a time, but a compiler's function has scores of variables.
    let shows_others = is_detailed(view) || program.dialect == Dialect::VaporM;
    let searched = if shows_others { total.min(VARIABLES_SEARCHED) } else { 0 };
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

/// `b)`: the next statement, and in a detailed view the rest of its block.
pub fn rest_of_block(core: &Core<'_>, view: &mut View) {
    view.column();
    view.part(&BLOCK, |view| {
        let max = if is_detailed(view) { view.detail().entries() / 4 } else { 1 };
        for (count, statement) in core.program.statements[core.at() as usize..].iter().enumerate() {
            if count == max {
                return view.put(" …");
            }
            view.put(if count > 0 { "; " } else { "" });
            view.bounded(view.detail().width(), |view| quote(core, statement, view));
            if statement.action.ends_block() {
                return;
            }
        }
    });
    view.put(")");
}

/// A statement as it is written. A comment inside it may hold anything.
fn quote(core: &Core<'_>, statement: &Statement, view: &mut View) {
    let text = core.program.text_of(statement);
    let text = &text[..text.ceil_char_boundary(view.room().saturating_add(1))];
    if text.bytes().all(|byte| matches!(byte, b' '..=b'~')) {
        return view.put(text);
    }
    for c in text.chars() {
        view.put(if c.is_whitespace() { ' ' } else { visible(c) }.encode_utf8(&mut [0; 4]));
    }
}
