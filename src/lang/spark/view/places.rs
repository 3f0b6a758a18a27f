//! What names stand for in the debugger.
//!
//! A location or a list is a global place: its number, doubled and odd for a list, and where the store has it. A name
//! that is bound to a value is local to its call, and its slot is its symbol.

use super::{tables, term, written};
use crate::lang::spark::ast::Symbol;
use crate::lang::spark::code::{MAIN, Scope};
use crate::lang::spark::state::State;
use crate::lang::spark::store::Handle;
use crate::lang::spark::table::Id;
use crate::lang::spark::value::Value;
use crate::machine::{Detail, Fired, Place, View};

pub fn find(state: &State<'_>, name: &str) -> Option<Place> {
    let (store, depth) = (&state.store, state.position().depth);
    let symbol = state.program.ast.symbols.get_index_of(name);
    let number = |sigils: &[char]| name.strip_prefix(sigils)?.parse::<u64>().ok().filter(|&number| number > 0);
    match symbol.and_then(|symbol| binding(state, depth, Id::new(symbol))) {
        Some(Value::Variable(l)) => global(state, Value::Ref(l)),
        Some(_) => Some(Place::Local { depth, slot: symbol? }),
        None if let Some(number) = number(&['@']) => {
            global(state, Value::List(store.lists.handles().find(|&list| store[list].number == number)?))
        }
        None => {
            let number = number(&['ℓ', 'l'])?;
            global(state, Value::Ref(store.cells.handles().find(|&l| store[l].number == number)?))
        }
    }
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

fn scope_at(state: &State<'_>, depth: usize) -> Option<Scope> {
    let position = state.position();
    match depth.cmp(&position.depth) {
        std::cmp::Ordering::Less => Some(state.program.site(state.calls[depth].site).spot.scope),
        order => order.is_eq().then_some(position.scope),
    }
}

/// ρ(x) in the call that made `depth` calls active.
fn binding(state: &State<'_>, depth: usize, x: Symbol) -> Option<Value> {
    let (program, scope, base) = (state.program, scope_at(state, depth)?, state.base_at(depth));
    let binding = if program.is_as_printed {
        state.leaked[x.index()]
    } else {
        let (id, binding) = program.in_scope(scope).find(|(_, binding)| binding.name.symbol == x)?;
        let routine = state.routine_at(base);
        match program.routines[routine].free.iter().find(|&&(free, _)| free == id) {
            Some(&(_, source)) => state.binding_at(base, source),
            None if binding.routine == routine => state.binding_at(base, binding.home),
            // The closure does not keep what its body does not use, but the program may still have it.
            None => {
                program.in_scope(scope_at(state, 0)?).find(|&(each, _)| each == id && binding.routine == MAIN)?;
                state.binding_at(0, binding.home)
            }
        }
    };
    state.store.read(binding).map(|_| binding)
}

pub fn read(state: &State<'_>, place: Place) -> Option<String> {
    let store = &state.store;
    let v = match place {
        Place::Local { depth, slot } => store.read(binding(state, depth, Id::new(slot))?)?,
        Place::Global { region, slot } if region % 2 == 0 => {
            store.cells.get(Handle::new(slot as usize)).filter(|cell| cell.number == region / 2)?.value
        }
        Place::Global { region, slot } => {
            store.lists.get(Handle::new(slot as usize)).filter(|list| list.number == region / 2)?;
            Value::List(Handle::new(slot as usize))
        }
    };
    Some(View::text_of(Detail::Screen, |view| {
        term::value(state, view, v);
        if let Value::List(list) = v {
            view.put(" ↦ ");
            tables::elements(state, view, list, None);
        }
    }))
}

pub fn wrote(state: &State<'_>, fired: &Fired<State<'_>>, place: Place) -> bool {
    let made = state.store.made_since(fired.redex.locations_made).map(Value::Ref);
    made.chain(written(state, fired).map(|(object, _)| object)).any(|object| global(state, object) == Some(place))
}
