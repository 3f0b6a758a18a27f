//! What names stand for in the debugger.
//!
//! A location or a list is a global place: its number, doubled and odd for a list, and where the store has it. A name
//! that is bound to a value is local to its call, and its slot is its symbol.

use std::ops::Range;

use rustc_hash::FxHashSet;

use super::redex::{LastStep, current_rho, span, written};
use super::term::value;
use super::{environment, tables};
use crate::lang::spark::ast::{FunctionId, Symbol, TermId};
use crate::lang::spark::state::{Control, Handle, State, Throw, Value, first_binding};
use crate::machine::{Detail, Frame, Place, Shown, Silent, View};
use crate::source::arena::{id_at, index_of};

/// The throw that has ended the run. It is reported with the calls and variables of the place where it was thrown.
fn uncaught<'a>(state: &'a State<'_>) -> Option<&'a Throw> {
    (matches!(state.focus, Control::Error(_)) && state.is_final()).then_some(&state.last_throw)
}

pub fn depth(state: &State<'_>) -> usize {
    state.context.calls.len() + uncaught(state).map_or(0, |throw| throw.calls_left.len())
}

/// The function of a call, counted from the outermost, and the term that made the call.
fn call(state: &State<'_>, index: usize) -> (FunctionId, TermId) {
    let left = &state.last_throw.calls_left;
    let (closure, site) = match index.checked_sub(state.context.calls.len()) {
        Some(beyond) => (left[left.len() - 1 - beyond].closure, left[left.len() - 1 - beyond].site),
        None => (state.context.call(index).0.closure, state.context.call(index).1),
    };
    (state.store[closure].function, site)
}

/// The bindings and closures that only an uncaught throw still knows.
pub fn left_by_throw(state: &State<'_>) -> impl Iterator<Item = Value> {
    uncaught(state).into_iter().flat_map(|throw| {
        let closures = throw.calls_left.iter().map(|call| Value::Closure(call.closure));
        closures.chain(throw.bindings_dropped.iter().map(|entry| entry.binding))
    })
}

pub fn frame<'p>(state: &State<'p>, index: usize) -> Frame<'p> {
    let is_innermost = index + 1 == depth(state);
    let span = if is_innermost { span(state) } else { state.program.tree.span(call(state, index + 1).1) };
    Frame { function: state.program.function_name(call(state, index).0), span }
}

pub fn find(state: &State<'_>, name: &str, depth: usize) -> Option<Place> {
    let store = &state.store;
    let symbol = state.program.tree.symbols.find(name);
    let number = |sigils: &[char]| name.strip_prefix(sigils)?.parse::<u64>().ok().filter(|&number| number > 0);
    match symbol.and_then(|symbol| binding(state, depth, symbol)) {
        Some(Value::Variable(l)) => global(state, Value::Ref(l)),
        Some(_) => Some(Place::Local { depth, slot: index_of(symbol?) }),
        None if let Some(number) = number(&['@']) => {
            global(state, Value::List(store.lists.handles().find(|&list| store[list].number == number)?))
        }
        None => {
            let number = number(&['ℓ', 'l'])?;
            global(state, Value::Ref(store.cells.handles().find(|&l| store[l].number == number)?))
        }
    }
}

/// What an expression's name stands for: a variable, a built-in, or a location such as `l3`.
pub fn binding_named(state: &State<'_>, name: &str, depth: usize) -> Option<Value> {
    let found = find(state, name, depth).and_then(|place| content(state, place));
    let Some(x) = state.program.tree.symbols.find(name) else { return found };
    binding(state, depth, x).or(found).or(Some(first_binding(x)))
}

fn global(state: &State<'_>, object: Value) -> Option<Place> {
    match object {
        Value::Ref(l) => Some(Place::Global { region: 2 * state.store[l].number, slot: l.index() as u64 }),
        Value::List(list) => {
            Some(Place::Global { region: 2 * state.store[list].number + 1, slot: list.index() as u64 })
        }
        _ => None,
    }
}

/// ρ(x) in the call that made `depth` calls active.
fn binding(state: &State<'_>, depth: usize, x: Symbol) -> Option<Value> {
    if depth > self::depth(state) {
        return None;
    }
    let binding = in_call(state, depth, x).or_else(|| global_binding(state, depth, x));
    binding.filter(|&binding| state.store.read(binding).is_some())
}

fn in_call(state: &State<'_>, depth: usize, x: Symbol) -> Option<Value> {
    if let Some(throw) = uncaught(state)
        && let Some(inner) = self::depth(state).checked_sub(depth).filter(|&inner| inner <= throw.calls_left.len())
    {
        let (dropped, call) = (&throw.bindings_dropped, throw.calls_left.get(inner));
        let start = throw.calls_left[..inner].last().map_or(0, |callee| callee.bindings_end);
        let own = dropped[start..call.map_or(dropped.len(), |call| call.bindings_end)].iter();
        let inherited = call.into_iter().flat_map(|call| environment::of_closure(state, call.closure));
        let found = own.map(|entry| (entry.symbol, entry.binding)).chain(inherited).find(|&(name, _)| name == x);
        if found.is_some() || call.is_some() {
            return found.map(|(_, binding)| binding);
        }
    }
    let rho = if depth < state.context.calls.len() { state.context.call(depth).0.rho } else { current_rho(state) };
    let mut bindings = environment::bindings(state, rho.min(state.rho.current()), depth);
    bindings.find(|&(name, _)| name == x).map(|(_, binding)| binding)
}

/// A closure does not keep what its body does not use, but the program may still have it.
pub fn global_binding(state: &State<'_>, depth: usize, x: Symbol) -> Option<Value> {
    let function = &state.program.tree.functions[call(state, depth.checked_sub(1)?).0];
    state.program.binder_at(x, function.span).filter(|binder| !binder.is_in_function)?;
    in_call(state, 0, x)
}

pub fn read(state: &State<'_>, place: Place) -> Option<String> {
    content(state, place).map(|v| text(state, v))
}

/// The elements of the list in a place, or what its Ref leads to.
pub fn members(state: &State<'_>, place: Place, wanted: Range<usize>) -> Vec<(String, Shown)> {
    match content(state, place) {
        Some(Value::List(list)) => {
            let items = state.store[list].items.iter().enumerate().skip(wanted.start).take(wanted.len());
            items.map(|(index, &v)| (format!("[{index}]"), shown(state, v))).collect()
        }
        Some(v @ Value::Ref(l)) if wanted.contains(&0) => {
            vec![("*".to_owned(), Shown { text: text(state, state.store[l].value), place: global(state, v) })]
        }
        _ => Vec::new(),
    }
}

fn content(state: &State<'_>, place: Place) -> Option<Value> {
    let store = &state.store;
    Some(match place {
        Place::Local { depth, slot } => store.read(binding(state, depth, id_at(slot))?)?,
        Place::Global { region, slot } if region % 2 == 0 => {
            store.cells.get(Handle::new(slot as usize)).filter(|cell| cell.number == region / 2)?.value
        }
        Place::Global { region, slot } => {
            store.lists.get(Handle::new(slot as usize)).filter(|list| list.number == region / 2)?;
            Value::List(Handle::new(slot as usize))
        }
    })
}

pub fn shown(state: &State<'_>, v: Value) -> Shown {
    Shown { text: text(state, v), place: global(state, v) }
}

fn text(state: &State<'_>, v: Value) -> String {
    View::text_of(Detail::Screen, |view| {
        value(state, view, v);
        if let Value::List(list) = v {
            view.put(" ↦ ");
            tables::elements(state, view, list, None);
        }
    })
}

/// What the Refs in the program's value hold.
pub fn pointed_to(state: &State<'_>) -> Vec<String> {
    let (store, mut held, mut seen) = (&state.store, Vec::new(), FxHashSet::default());
    let mut pending = Vec::from_iter(if let Control::Value(v) = state.focus { Some(v) } else { None });
    while let Some(v) = pending.pop() {
        match v {
            Value::List(list) if seen.insert(tables::id(state, v)) => pending.extend(store[list].items.iter().rev()),
            Value::Ref(l) if seen.insert(tables::id(state, v)) => {
                let text = store.text(&[store[l].value], state.limits.max_memory / 4, &Silent);
                held.push(format!("<ref> ↦ {}", text.as_deref().unwrap_or("…")));
                pending.push(store[l].value);
            }
            _ => {}
        }
    }
    held
}

pub fn wrote(state: &State<'_>, last: &LastStep<'_>, place: Place) -> bool {
    let made = state.store.made_since(last.redex.locations_made).map(Value::Ref);
    made.chain(written(state, last).map(|(object, _)| object)).any(|object| global(state, object) == Some(place))
}
