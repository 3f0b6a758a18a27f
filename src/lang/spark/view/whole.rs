//! Each part of a state by itself, in full, to be set beside a written one.

use super::environment::{add_visible, bindings};
use super::redex::rho_from_level;
use super::term::{self, Subterm};
use super::{places, tables};
use crate::lang::spark::state::{Mutability, State, Value};
use crate::machine::{Detail, View};

pub fn term(state: &State<'_>) -> String {
    View::text_of(Detail::Full, |view| term::subterm(state, view, &Subterm::innermost(state, Detail::Full)))
}

/// The document's ρc is all of ρ, so in a call this adds those `written` names that the program has bound outside.
pub fn rho<'w>(state: &State<'_>, written: impl Iterator<Item = &'w str>) -> String {
    let tree = &state.program.tree;
    let depth = state.context.calls.len();
    let written = written.filter_map(|name| tree.symbols.find(name)).filter(|_| depth > 0);
    let outer = written.filter_map(|x| Some((x, places::global_binding(state, depth, x)?)));
    let mut names = Vec::new();
    let own = bindings(state, rho_from_level(state, 1, Detail::Full), depth);
    add_visible(state, own.chain(outer), Detail::Full, &mut names);
    table(names.iter().rev(), |view, name| {
        view.put(tree.spelling(name.symbol));
        view.put(" ↦ ");
        term::binding(state, view, name.binding);
    })
}

/// With `keys`, it has no entries but those.
pub fn sigma(state: &State<'_>, keys: Option<&[String]>) -> String {
    table(stored(state, keys), |view, object| {
        term::value(state, view, object);
        view.put(" ↦ ");
        tables::contents(state, view, object, None);
    })
}

pub fn mu(state: &State<'_>, keys: Option<&[String]>) -> String {
    let locations = stored(state, keys).filter_map(|object| if let Value::Ref(l) = object { Some(l) } else { None });
    table(locations, |view, l| {
        term::value(state, view, Value::Ref(l));
        view.put(if state.store[l].mu == Mutability::Var { " ↦ var" } else { " ↦ const" });
    })
}

fn stored<'a>(state: &'a State<'_>, keys: Option<&[String]>) -> impl Iterator<Item = Value> + use<'a> {
    let id = |key: &String| match key.strip_prefix('@') {
        Some(number) => Some(2 * u64::from(number.parse::<u32>().ok()?) + 1),
        None => Some(2 * u64::from(key.strip_prefix('ℓ')?.parse::<u32>().ok()?)),
    };
    let mut ids: Option<Vec<u64>> = keys.map(|keys| keys.iter().filter_map(id).collect());
    ids.iter_mut().for_each(|ids| ids.sort_unstable());
    let is_wanted = move |object| ids.as_ref().is_none_or(|ids| ids.binary_search(&tables::id(state, object)).is_ok());
    tables::all_stored(state).filter(move |&object| is_wanted(object))
}

fn table<T>(entries: impl Iterator<Item = T>, print: impl Fn(&mut View, T)) -> String {
    View::text_of(Detail::Full, |view| {
        view.put("{");
        for (index, entry) in entries.enumerate() {
            view.put(if index > 0 { ", " } else { "" });
            print(view, entry);
        }
        view.put("}");
    })
}
