//! Shows ρ, σ and μ, and marks what a step changed in them.
//!
//! A line has only what the last step changed and the next one uses.

use super::environment::{self, Named};
use super::redex::{LastStep, operands, written};
use super::term::{self, value};
use crate::lang::spark::rules::Rule;
use crate::lang::spark::state::{Handle, List, Mutability, Saved, State, Value};
use crate::machine::{Detail, Part, Role, Shape, View};

static ENVIRONMENT: Part = Part { key: "environment", symbol: "ρ", shape: Shape::Map };
static STORAGE: Part = Part { key: "storage", symbol: "σ", shape: Shape::Map };
static REASSIGNABILITY: Part = Part { key: "reassignability", symbol: "μ", shape: Shape::Map };

/// A location, as a `Ref`, or a list.
#[derive(Clone, Copy)]
struct Stored {
    object: Value,
    is_new: bool,
    is_written: bool,
    /// The element to keep in sight.
    index: Option<usize>,
}

/// Adds `ρ, σ, μ, `.
pub fn tables(state: &State<'_>, last: Option<&LastStep<'_>>, rho: Saved, view: &mut View) {
    let detail = view.detail();
    let mut names = environment::added(state, last, rho, detail);
    let mut stored = changes(state, last);
    if detail == Detail::Brief {
        return as_updates(state, last, view, &names, &stored);
    }
    let read = operands(state).first;
    let mut is_whole = false;
    if detail == Detail::Line {
        environment::add_used(state, rho, &mut names);
    } else {
        let bindings = environment::bindings(state, rho, state.context.calls.len());
        is_whole = environment::add_visible(state, bindings, detail, &mut names);
    }
    let total = if is_whole { names.len() } else { environment::count(state, rho).max(names.len()) };
    add_reachable(state, &mut stored, read.into_iter().chain(names.iter().map(|name| name.binding)), detail);
    names.reverse();
    stored.sort_unstable_by_key(|each| (matches!(each.object, Value::List(_)), id(state, each.object)));

    let table = |view: &mut View, part, total: usize, shown: usize, entry: &mut dyn FnMut(&mut View, usize)| {
        view.part(part, |view| {
            view.put("{");
            view.only(total, 0..shown, ", ", entry);
            view.put("}");
        });
        view.put(", ");
        view.column();
    };
    table(view, &ENVIRONMENT, total, names.len(), &mut |view, index| name_entry(state, view, names[index]));
    let (locations, lists) = (state.store.locations_made as usize, state.store.lists_made as usize);
    table(view, &STORAGE, locations + lists, stored.len(), &mut |view, index| {
        storage_entry(state, view, stored[index])
    });
    // On a line μ has only what the last step added or assigned.
    stored.retain(|each| {
        matches!(each.object, Value::Ref(_)) && (detail != Detail::Line || each.is_new || each.is_written)
    });
    table(view, &REASSIGNABILITY, locations, stored.len(), &mut |view, index| mode_entry(state, view, stored[index]));
}

/// The tables as the document writes them: `ρ[x ↦ ℓ1], σ[ℓ1 ↦ 5], μ[ℓ1 ↦ var]`.
fn as_updates(state: &State<'_>, last: Option<&LastStep<'_>>, view: &mut View, names: &[Named], stored: &[Stored]) {
    let is_replaced = last.is_some_and(|LastStep { rule, redex, .. }| match state.is_as_printed(Rule::ECall) {
        true => *rule == Rule::ECall,
        false => redex.depth != state.context.calls.len() || state.rho.current() < redex.rho,
    });
    let table = |view: &mut View, part: &'static Part, prime, count: usize, entry: &mut dyn FnMut(&mut View, usize)| {
        view.part(part, |view| {
            [part.symbol, prime, if count > 0 { "[" } else { "" }].into_iter().for_each(|text| view.put(text));
            view.only(count, 0..count, ", ", entry);
            view.put(if count > 0 { "]" } else { "" });
        });
        view.put(", ");
    };
    let prime = if is_replaced { "′" } else { "" };
    table(view, &ENVIRONMENT, prime, names.len(), &mut |view, index| {
        name_entry(state, view, names[names.len() - 1 - index])
    });
    table(view, &STORAGE, "", stored.len(), &mut |view, index| storage_entry(state, view, stored[index]));
    let made: Vec<_> = stored.iter().filter(|each| each.is_new && matches!(each.object, Value::Ref(_))).collect();
    table(view, &REASSIGNABILITY, "", made.len(), &mut |view, index| mode_entry(state, view, *made[index]));
}

/// What a step added to σ or assigned in it.
fn changes(state: &State<'_>, last: Option<&LastStep<'_>>) -> Vec<Stored> {
    let mut stored = Vec::new();
    let Some(last) = last else { return stored };
    let new = |object| Stored { object, is_new: true, is_written: false, index: None };
    stored.extend(state.store.made_since(last.redex.locations_made).map(|l| new(Value::Ref(l))));
    if state.store.lists_made > last.redex.lists_made {
        stored.push(new(state.result));
    }
    stored.extend(written(state, last).map(|(object, index)| Stored {
        object,
        is_new: false,
        is_written: true,
        index,
    }));
    stored
}

/// Adds what `roots` lead to, nearest first. In full, it adds all that σ has.
fn add_reachable(state: &State<'_>, stored: &mut Vec<Stored>, roots: impl Iterator<Item = Value>, detail: Detail) {
    let (store, most) = (&state.store, detail.entries());
    let plain = |object| Stored { object, is_new: false, is_written: false, index: None };
    if detail == Detail::Full {
        let changed: Vec<_> = stored.iter().map(|each| each.object).collect();
        return stored.extend(all_stored(state).filter(|object| !changed.contains(object)).map(plain));
    }
    let add = |stored: &mut Vec<Stored>, v: Value| {
        let object = match v {
            Value::Variable(l) | Value::Ref(l) if is_stored(state, Value::Ref(l)) => Value::Ref(l),
            Value::List(_) => v,
            Value::Iterator(cursor) if let list @ Value::List(_) = store[cursor].source => list,
            _ => return,
        };
        if stored.len() < most && stored.iter().all(|each| each.object != object) {
            stored.push(plain(object));
        }
    };
    // A closure leads to the variables that it shares.
    let add = |stored: &mut Vec<Stored>, v: Value| match v {
        Value::Closure(closure) if detail != Detail::Line => {
            store[closure].bindings.iter().take(most).for_each(|&binding| add(stored, binding));
        }
        _ => add(stored, v),
    };
    let mut next = 0;
    for root in roots {
        add(stored, root);
        // A variable's list comes before other variables.
        if let Value::Variable(l) = root {
            add(stored, store[l].value);
        }
    }
    while detail != Detail::Line && next < stored.len() && stored.len() < most {
        match stored[next].object {
            Value::Ref(l) => add(stored, store[l].value),
            Value::List(list) => store[list].items.iter().take(most).for_each(|&item| add(stored, item)),
            _ => {}
        }
        next += 1;
    }
}

/// The locations and lists of σ.
pub fn all_stored<'a>(state: &'a State<'_>) -> impl Iterator<Item = Value> + use<'a> {
    let all = state.store.cells.handles().map(Value::Ref).chain(state.store.lists.handles().map(Value::List));
    all.filter(|&object| is_stored(state, object))
}

/// Whether it is in dom(σ), and no free place or reserved location.
fn is_stored(state: &State<'_>, object: Value) -> bool {
    match object {
        Value::Ref(l) => state.store[l].value != Value::Unbound,
        _ => id(state, object) > 1,
    }
}

/// What pointers to a location or a list carry.
pub fn id(state: &State<'_>, object: Value) -> u64 {
    match object {
        Value::Ref(l) => 2 * state.store[l].number,
        Value::List(list) => 2 * state.store[list].number + 1,
        _ => 0,
    }
}

fn name_entry(state: &State<'_>, view: &mut View, Named { symbol, binding, is_new }: Named) {
    view.changed_if(is_new, |view| {
        view.entry(
            None,
            |view| view.name(state.program.tree.spelling(symbol)),
            |view| term::binding(state, view, binding),
        );
    });
}

fn key(state: &State<'_>, view: &mut View, object: Value) {
    view.put(if let Value::List(_) = object { "@" } else { "ℓ" });
    view.number(id(state, object) / 2);
}

fn storage_entry(state: &State<'_>, view: &mut View, Stored { object, is_new, is_written, index }: Stored) {
    view.changed_if(is_new || is_written && index.is_none(), |view| {
        view.entry(
            Some(id(state, object)),
            |view| key(state, view, object),
            |view| contents(state, view, object, index),
        );
    });
}

/// What σ has for a location or a list, with the element that was `written` in sight.
pub fn contents(state: &State<'_>, view: &mut View, object: Value, written: Option<usize>) {
    match object {
        Value::List(list) => elements(state, view, list, written),
        Value::Ref(l) => value(state, view, state.store[l].value),
        _ => {}
    }
}

pub fn elements(state: &State<'_>, view: &mut View, list: Handle<List>, written: Option<usize>) {
    let items = &state.store[list].items;
    view.put("[");
    view.some_of(items.len(), view.window(items.len(), written.unwrap_or(0)), ", ", |view, index| {
        view.mark(Role::Item, |view| view.changed_if(written == Some(index), |view| value(state, view, items[index])));
    });
    view.put("]");
}

fn mode_entry(state: &State<'_>, view: &mut View, Stored { object, is_new, .. }: Stored) {
    let Value::Ref(l) = object else { return };
    view.changed_if(is_new, |view| {
        view.entry(
            None,
            |view| key(state, view, object),
            |view| view.put(if state.store[l].mu == Mutability::Var { "var" } else { "const" }),
        );
    });
}
