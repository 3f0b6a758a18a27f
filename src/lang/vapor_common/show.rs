//! Describes the shared parts of a state, in the paper's notation.

use std::ops::Range;

use super::program::{Action, Operand, Operator, Statement};
use super::state::{Core, Redex, VaporMachine};
use super::value::Value::{self, Address, Int};
use super::value::Word;
use crate::machine::{Deriver, Detail, Fired, Part, Picked, Place, Role, RuleId, Shape, View};
use crate::source::text::visible;

static GLOBALS: Part = Part { key: "globals", symbol: "G", shape: Shape::Map };
static HEAP: Part = Part { key: "heap", symbol: "H", shape: Shape::Map };
static BLOCK: Part = Part { key: "block", symbol: "b", shape: Shape::Term };

/// How far a view looks for values worth showing, so that its cost is bounded.
const VARIABLES_SEARCHED: usize = 64;

pub fn value(core: &Core<'_>, v: Value, view: &mut View) {
    let program = core.program;
    match v {
        Int(c) => view.number(c),
        Value::Unwritten => view.put("0"),
        Value::Unbound => view.put("unbound"),
        Address(l, 0) if core.heap.is_segment(l) => view.mark(Role::Pointer(l.into()), |view| label(core, l, view)),
        Address(l, c) => view.mark(Role::Pointer(l.into()), |view| {
            view.put("(");
            label(core, l, view);
            view.put(", ");
            view.number(c);
            view.put(")");
        }),
        Value::Function(function) => view.name(&program.functions[function as usize].name),
        Value::Code(pc) => view.name(&program.labels[&pc]),
        Value::Text(text) => view.quoted(program.texts[text as usize].chars()),
    }
}

/// A segment has its own label; the blocks of the heap are h0, h1, … in the order of allocation.
fn label(core: &Core<'_>, l: u32, view: &mut View) {
    match core.program.segments.get(l as usize) {
        Some(segment) => view.name(&segment.name),
        None => {
            view.put("h");
            view.number(core.heap.number(l));
        }
    }
}

pub fn block_name(core: &Core<'_>, l: u32) -> String {
    View::text_of(Detail::Line, |view| label(core, l, view))
}

pub fn text(core: &Core<'_>, v: Value) -> String {
    View::text_of(Detail::Line, |view| value(core, v, view))
}

/// A value with its kind, for a sentence.
pub fn described(core: &Core<'_>, v: Value) -> String {
    let kind = match v {
        Int(_) => "the integer",
        Address(..) => "the address",
        Value::Function(_) => "the function",
        Value::Code(_) => "the label",
        Value::Text(_) => "the string",
        Value::Unwritten => return "a value that nobody wrote".to_owned(),
        Value::Unbound => return "a name that is never assigned".to_owned(),
    };
    format!("{kind} {}", text(core, v))
}

/// Operands as vapor.jar writes them, with blanks between.
pub fn as_jar(core: &Core<'_>, operands: &[Operand], variables: &[Word]) -> String {
    let program = core.program;
    let one = |operand: &Operand| match operand.value_in(variables) {
        Int(c @ ..0) => format!("{}{{{c}}}", c as u32),
        Int(c) => c.to_string(),
        Address(l, c) if core.heap.is_segment(l) => format!("<{}>{c:+}", program.segments[l as usize].name),
        Address(l, c) => format!("<Heap.{}>{c:+}", core.heap.number(l)),
        Value::Function(function) => format!("@{}", program.functions[function as usize].name),
        Value::Code(pc) => format!("@{}/{}", program.function_at(pc).name, program.labels[&pc]),
        Value::Text(text) => format!("\"{}\"", program.texts[text as usize].replace('\\', "\\\\").replace('"', "\\\"")),
        Value::Unwritten | Value::Unbound => "?".to_owned(),
    };
    operands.iter().map(one).collect::<Vec<_>>().join(" ")
}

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
    let (core, Some(last)) = (machine.core(), last) else { return Written::default() };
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

/// Whether the view has room for more than what the steps around it touch.
pub fn is_roomy(view: &View) -> bool {
    matches!(view.detail(), Detail::Screen | Detail::Full)
}

fn block<'p>(machine: &impl VaporMachine<'p>, l: u32, written: Written, view: &mut View) {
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
    view.changed_if(written == Some(None), |view| view.entry(Some(l.into()), |view| label(core, l, view), tuple));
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
    let (heap, segments) = (&core.heap, core.program.segments.len());
    let touched = written.block.or(next_word(machine).map(|(l, _)| (l, None))).map(|(l, _)| l);
    let written_segment = written.block.map(|(l, _)| l as usize).filter(|&l| l < segments);
    view.put("(");
    if is_roomy(view) && segments > 0 || written_segment.is_some() {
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
        if is_roomy(view) {
            let live = heap.live_blocks();
            let position = |l: u32| live.partition_point(|&older| heap.number(older) < heap.number(l));
            let picked = view.pick(live.len(), near_blocks(machine, touched).into_iter().map(position));
            picked.for_each(|index| show(live[index], view));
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
    let (heap, most) = (&machine.core().heap, Detail::Screen.entries());
    let mut near: Vec<u32> = first.into_iter().collect();
    let mut values = machine.variables();
    for next in 0..most {
        for &v in values.iter().take(VARIABLES_SEARCHED) {
            if let Some((l, _)) = v.address()
                && !heap.is_segment(l)
                && !near.contains(&l)
            {
                near.push(l);
            }
        }
        let Some(&l) = near.get(next).filter(|_| near.len() < most) else { break };
        values = heap.words(l);
    }
    near
}

/// E or R. Those that were just written or are about to be read come first.
pub fn variables<'p>(machine: &impl VaporMachine<'p>, written: Range<usize>, view: &mut View) {
    let (core, values) = (machine.core(), machine.variables());
    let total = values.len();
    let (program, pc) = (core.program, core.at());
    let most = view.detail().entries();
    let read = program.operands(core.statement()).iter().take(most).filter_map(|o| Some(o.id()? as usize));
    let wanted = written.clone().take(most).chain(read);
    let shows_all = total < most || view.detail() == Detail::Full;
    // Few registers are in use at a time, but a compiler's function has scores of variables.
    let has_room = is_roomy(view) || program.dialect.pick(false, true);
    let searched = if has_room { total.min(VARIABLES_SEARCHED) } else { 0 };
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

/// `b)`: the next statement, and with room the rest of its block.
pub fn rest_of_block(core: &Core<'_>, view: &mut View) {
    view.column();
    view.part(&BLOCK, |view| {
        let most = if is_roomy(view) { view.detail().entries() / 4 } else { 1 };
        for (count, statement) in core.program.statements[core.at() as usize..].iter().enumerate() {
            if count == most {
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

/// The side conditions of the step that has just been taken from `last`.
pub fn conditions<'p>(machine: &impl VaporMachine<'p>, last: &Redex) -> Vec<String> {
    let core = machine.core();
    let (program, statement) = (core.program, core.program.statement(last.pc));
    let lookup = program.dialect.pick("E*", "R*");
    let read = program.operands(statement).iter().zip(last.values);
    let read =
        read.filter_map(|(o, v)| Some(format!("{lookup}({}) = {}", program.id_name(last.pc, o.id()?), text(core, v))));
    let mut conditions: Vec<String> = read.collect();
    conditions.dedup();
    let as_int = |v: Value| if v == Value::Unwritten { Int(0) } else { v };
    conditions.extend(match (statement.action, last.values.map(as_int)) {
        (Action::Operate(Operator::Eq), [Int(c1), Int(c2)]) => {
            Some(format!("{c1} {} {c2}", if c1 == c2 { "=" } else { "≠" }))
        }
        (Action::Operate(Operator::LtS), [Int(c1), Int(c2)]) => {
            Some(format!("{c1} {} {c2}", if c1 < c2 { "<" } else { "≥" }))
        }
        (Action::Load(c) | Action::Store(c), [Address(l, c1), _]) => {
            Some(format!("c′+c = {} ≤ {} = n", c1.wrapping_add(c), core.heap.words(l).len() * 4 - 4))
        }
        (Action::Print, [Int(c), _]) => Some(format!("display {c}")),
        _ => None,
    });
    conditions
}

/// A place in the heap has its block's index plus one as its region. The whole block has this slot.
const WHOLE_BLOCK: u64 = u64::MAX;

/// The place of `[p+4]`, of a segment, or of a block such as `h3`.
pub fn heap_place<'p>(machine: &impl VaporMachine<'p>, name: &str) -> Option<Place> {
    let core = machine.core();
    let Some(reference) = name.strip_prefix('[').and_then(|rest| rest.strip_suffix(']')) else {
        let l = (0..core.program.segments.len() as u32)
            .chain(core.heap.live_blocks().iter().copied())
            .find(|&l| block_name(core, l) == name.trim_start_matches(':'))?;
        return Some(Place::Global { region: u64::from(l) + 1, slot: WHOLE_BLOCK });
    };
    let reference = reference.replace(' ', "");
    let (base, c) = reference.split_at(reference.find(['+', '-']).unwrap_or(reference.len()));
    let c: i32 = if c.is_empty() { 0 } else { c.parse().ok()? };
    let (l, c1) = machine.variables()[core.program.id_named(core.at(), base)? as usize].address()?;
    let offset = c1.wrapping_add(c);
    core.heap.word(l, offset).map(|_| Place::Global { region: u64::from(l) + 1, slot: offset as u64 / 4 })
}

pub fn read_heap<'p>(machine: &impl VaporMachine<'p>, region: u64, slot: u64) -> Option<String> {
    let core = machine.core();
    let l = Some(region as u32 - 1).filter(|&l| core.heap.is_live(l))?;
    match slot {
        WHOLE_BLOCK => Some(View::text_of(Detail::Screen, |view| block(machine, l, Written::default(), view))),
        _ => core.heap.words(l).get(slot as usize).map(|v| text(core, v.value())),
    }
}

pub fn wrote_heap(written: Written, region: u64, slot: u64) -> bool {
    let is_that_word = |word: Option<usize>| slot == WHOLE_BLOCK || word.is_none_or(|word| word as u64 == slot);
    written.block.is_some_and(|(l, word)| u64::from(l) + 1 == region && is_that_word(word))
}

/// Each active call has two open judgments: the step that made it, by (14) or (39), and the callee's run, which
/// `join` concludes. The entry has only its run.
pub fn derive_before<'p>(machine: &impl VaporMachine<'p>, call: RuleId, join: RuleId, deriver: &mut dyn Deriver) {
    let state = |view: &mut View| machine.view(None, view);
    let open = 2 * machine.depth() - 1;
    // More than the run itself is missing only when the derivation starts inside calls.
    for missing in deriver.open_judgments()..open {
        deriver.open("↦", if missing + 1 == open { &state } else { &|view| view.put("…") });
        deriver.expect(if missing % 2 == 0 { join } else { call });
    }
    match machine.core().statement().action {
        Action::Return => deriver.close(join, &state, &Vec::new),
        Action::Call => {
            deriver.open("↦", &state);
            deriver.expect(call);
        }
        _ => deriver.open("↦", &state),
    }
}

pub fn derive_after<'p, M: VaporMachine<'p>>(machine: &M, fired: &Fired<M>, deriver: &mut dyn Deriver) {
    let conditions = || conditions(machine, &fired.redex);
    match machine.core().program.statement(fired.redex.pc).action {
        Action::Call => {}
        Action::Error => deriver.close(fired.rule.into(), &|view| view.put("stop"), &conditions),
        _ => deriver.close(fired.rule.into(), &|view| machine.view(Some(fired), view), &conditions),
    }
}

/// After `Error` the calls that are active never conclude.
pub fn derive_final<'p>(machine: &impl VaporMachine<'p>, join: RuleId, deriver: &mut dyn Deriver) {
    if !machine.core().has_failed() && deriver.open_judgments() > 0 {
        deriver.close(join, &|view| machine.view(None, view), &Vec::new);
    }
}
