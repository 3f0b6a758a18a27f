//! Values, and the state σ = (M, L).

use super::Effect;
use crate::lang::tree::code::Place;
use crate::lang::tree::state::State;
use crate::lang::tree::value::{Kind, Pointer, Value};
use crate::machine::{Detail, Halt, Io, Part, Role, Shape, View};

static MEMORY: Part = Part { key: "memory", symbol: "M", shape: Shape::Map };
static LOG: Part = Part { key: "log", symbol: "L", shape: Shape::List };

/// The text of a value may take this much, whatever the limit of memory.
const SHORT_TEXT: usize = 1 << 20;

/// What a [`Place`] holds.
#[derive(Clone)]
pub enum Held {
    Whole(Value),
    /// The elements of a spread tuple.
    Spread(Vec<Value>),
}

impl Held {
    /// In the unit whose slots start at `base`.
    pub fn at(state: &State<'_>, base: u32, place: Place) -> Self {
        let read = |&slot: &u32| state.stack[(base + slot) as usize];
        match place {
            Place::Slot(slot) => Self::Whole(read(&slot)),
            Place::Spread(slots) => Self::Spread(state.program.code.slots(slots).iter().map(read).collect()),
        }
    }

    pub fn whole(&self) -> Option<Value> {
        if let Self::Whole(v) = *self { Some(v) } else { None }
    }

    /// Its elements, if it is a tuple.
    pub fn elements<'a>(&'a self, state: &'a State<'_>) -> Option<&'a [Value]> {
        match self {
            Self::Whole(v) => v.tuple().ok().map(|tuple| state.tuples.elements(tuple)),
            Self::Spread(elements) => Some(elements),
        }
    }

    pub fn write(&self, state: &State<'_>, view: &mut View) {
        match self {
            Self::Whole(v) => value(state, *v, view),
            Self::Spread(elements) => tuple(state, elements, view),
        }
    }

    /// For a sentence.
    pub fn text(&self, state: &State<'_>) -> String {
        View::text_of(Detail::Line, |view| self.write(state, view))
    }
}

/// A value as `Print` and the end of a run write it. Tuples that share their elements can spell out to 2⁶⁰ of them, so
/// the text gets more room by stages, each within the limits.
pub fn printed(state: &State<'_>, v: Value, io: &dyn Io) -> Result<String, Halt> {
    let Ok(packed) = v.tuple() else { return Ok(text(state, v)) };
    let mut most = SHORT_TEXT;
    loop {
        let text = View::text_of(Detail::Full, |view| tuple_within(most, state, state.tuples.elements(packed), view));
        if text.len() <= most {
            return Ok(text);
        } else if most >= state.memory.available() / 2 {
            return Err(Halt::OutOfMemory);
        } else if io.should_stop() {
            return Err(Halt::Interrupted);
        }
        most = most.saturating_mul(4).min(state.memory.available() / 2);
    }
}

/// A value for a sentence.
pub fn text(state: &State<'_>, v: Value) -> String {
    View::text_of(Detail::Line, |view| value(state, v, view))
}

pub fn value(state: &State<'_>, v: Value, view: &mut View) {
    match v.tuple() {
        Ok(packed) => tuple(state, state.tuples.elements(packed), view),
        Err(_) => scalar(v, view),
    }
}

fn tuple(state: &State<'_>, elements: &[Value], view: &mut View) {
    // In full, only a tuple that shares its elements is ever cut.
    tuple_within(view.detail().width().min(SHORT_TEXT + 2 * state.memory.used()), state, elements, view);
}

fn tuple_within(most: usize, state: &State<'_>, elements: &[Value], view: &mut View) {
    view.put("[");
    view.bounded(most, |view| {
        // Tuples can nest as deep as a loop runs long.
        let mut outer = Vec::new();
        let (mut rest, mut is_first) = (elements, true);
        while !view.is_cut() {
            let Some((&element, others)) = rest.split_first() else {
                let Some(others) = outer.pop() else { return };
                view.put("]");
                (rest, is_first) = (others, false);
                continue;
            };
            view.put(if is_first { "" } else { ", " });
            (rest, is_first) = (others, false);
            if let Ok(inner) = element.tuple() {
                view.put("[");
                outer.push(others);
                (rest, is_first) = (state.tuples.elements(inner), true);
            } else {
                scalar(element, view);
            }
        }
    });
    view.put("]");
}

fn scalar(v: Value, view: &mut View) {
    match v.kind() {
        Kind::Int(n) => view.number(n),
        Kind::Bool(b) => view.put(if b { "true" } else { "false" }),
        Kind::Pointer(p) => view.mark(Role::Pointer(p.block.into()), |view| pointer(p, view)),
        Kind::Tuple(_) | Kind::Unwritten => view.put("?"),
    }
}

/// `ℓ2`, `ℓ2+5`: blocks are numbered in the order of allocation.
fn pointer(Pointer { block, offset }: Pointer, view: &mut View) {
    view.put("ℓ");
    view.number(block);
    if offset != 0 {
        view.put(if offset > 0 { "+" } else { "" });
        view.number(offset);
    }
}

/// `σ₃`: the state after three effects.
pub fn numbered_sigma(state: &State<'_>, view: &mut View) {
    view.put("σ");
    for digit in itoa::Buffer::new().format(state.effects).bytes() {
        view.put(["₀", "₁", "₂", "₃", "₄", "₅", "₆", "₇", "₈", "₉"][usize::from(digit - b'0')]);
    }
}

/// `(M, L)`. `near` are the values whose blocks are worth showing if there is room.
pub fn sigma(state: &State<'_>, effect: Effect, near: &[&Held], view: &mut View) {
    if view.detail() == Detail::Brief {
        return numbered_sigma(state, view);
    }
    let is_roomy = matches!(view.detail(), Detail::Screen | Detail::Full);
    view.put("(");
    view.part(&MEMORY, |view| memory(state, effect, is_roomy.then_some(near), view));
    view.put(", ");
    view.part(&LOG, |view| {
        let (l, is_new) = (&state.l, effect == Effect::Printed);
        if l.entries() > 0 && !is_roomy && !is_new {
            return view.mark(Role::Elided(l.entries()), |view| view.put("L"));
        }
        view.put("[");
        view.some_of(l.entries(), l.latest(view.detail().entries()), ", ", |view, index| {
            view.mark(Role::Item, |view| {
                view.changed_if(is_new && index + 1 == l.entries(), |view| view.name(l.entry(index)))
            });
        });
        view.put("]");
    });
    view.put(")");
}

/// A line shows only the block that its step touched.
fn memory(state: &State<'_>, effect: Effect, near: Option<&[&Held]>, view: &mut View) {
    let total = state.m.blocks();
    let touched = match effect {
        Effect::Loaded(p) | Effect::Stored(p) => Some(p.block as usize),
        Effect::Allocated(block) => Some(block as usize),
        Effect::None | Effect::Printed => None,
    };
    if total > 0 && near.or(touched.map(|_| &[][..])).is_none() {
        return view.mark(Role::Elided(total), |view| view.put("M"));
    }
    let entry = |view: &mut View, index: usize| block(state, index as u32, effect, view);
    view.put("[");
    match near {
        None => view.only(total, touched, ", ", entry),
        Some(near) => {
            let inside = near.iter().filter_map(|v| v.elements(state));
            let inside = inside.flat_map(|elements| elements.iter().copied().take(Detail::Screen.width()));
            let near = near.iter().filter_map(|v| v.whole()).chain(inside);
            let wanted = touched.into_iter().chain(near.filter_map(|v| Some(v.pointer().ok()?.block as usize)));
            view.some_of(total, view.pick(total, wanted), ", ", entry);
        }
    }
    view.put("]");
}

/// `ℓ0 ↦ ⟨1, 2, ?⟩`, where `?` is a cell that has not been written.
pub fn block(state: &State<'_>, block: u32, effect: Effect, view: &mut View) {
    let cells = state.m.size(block);
    let around = match effect {
        Effect::Loaded(p) | Effect::Stored(p) if p.block == block => p.offset as usize,
        _ => 0,
    };
    let contents = |view: &mut View| {
        view.put("⟨");
        view.some_of(cells, view.window(cells, around), ", ", |view, index| {
            let p = Pointer { block, offset: index as i64 };
            let (is_written, v) = (effect == Effect::Stored(p), state.m.cell(p).unwrap_or(Value::UNWRITTEN));
            view.mark(Role::Item, |view| view.changed_if(is_written, |view| value(state, v, view)));
        });
        view.put("⟩");
    };
    view.changed_if(effect == Effect::Allocated(block), |view| {
        view.entry(Some(block.into()), |view| pointer(Pointer { block, offset: 0 }, view), contents);
    });
}
