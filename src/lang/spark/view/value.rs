//! Prints values as a state shows them.

use crate::lang::spark::state::{Location, State, Value};
use crate::machine::{Detail, Role, Silent, View};
use crate::source::text::counted;

/// A longer integer is only measured, since its digits take long to find.
const MAX_BITS: u64 = 1024;

fn location(state: &State<'_>, view: &mut View, l: Location) {
    let number = state.store[l].number;
    view.mark(Role::Pointer(2 * number), |view| {
        view.put("ℓ");
        view.number(number);
    });
}

/// A location is `ℓ1`, and a list is `@1`.
pub fn value(state: &State<'_>, view: &mut View, v: Value) {
    let store = &state.store;
    match v {
        Value::Int(small) => view.number(small),
        Value::True => view.put("true"),
        Value::False => view.put("false"),
        Value::Nil => view.put("nil"),
        Value::Ref(l) | Value::Variable(l) => location(state, view, l),
        Value::List(list) => view.mark(Role::Pointer(2 * store[list].number + 1), |view| {
            view.put("@");
            view.number(store[list].number);
        }),
        Value::String(text) => view.quoted(store[text].text.chars()),
        Value::Big(big) if store[big].bits() > MAX_BITS && view.detail() != Detail::Full => {
            view.put(&format!("<integer of {}>", counted(store[big].bits(), "bit")));
        }
        Value::Range(range) => {
            value(state, view, store[range].first);
            view.put(if store[range].includes_bound { "..." } else { "..<" });
            value(state, view, store[range].bound);
        }
        Value::Iterator(cursor) => {
            view.put("<at ");
            view.number(store[cursor].position);
            view.put(" of ");
            value(state, view, store[cursor].source);
            view.put(">");
        }
        Value::Closure(closure) => {
            view.put("<fn");
            if let Some(name) = state.program.tree.functions[store[closure].function].name {
                view.put(" ");
                view.name(state.program.tree.spelling(name));
            }
            view.put(">");
        }
        Value::Builtin(builtin) => ["<", builtin.name(), ">"].into_iter().for_each(|text| view.put(text)),
        Value::Big(_) | Value::Real(_) | Value::Error(_) | Value::Unbound => {
            view.name(&store.text(&[v], usize::MAX, &Silent).unwrap_or_default());
        }
    }
}

/// A value for a message.
pub fn text(state: &State<'_>, v: Value) -> String {
    View::text_of(Detail::Line, |view| value(state, view, v))
}
