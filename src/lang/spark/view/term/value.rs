//! Prints values as a state shows them.

use std::fmt::Write;

use super::Printer;
use crate::lang::spark::ast::Symbol;
use crate::lang::spark::state::{self, Closure, Handle, State, Value};
use crate::lang::spark::view::environment::{add_visible, of_closure};
use crate::machine::{Detail, Role, Silent, View};
use crate::source::arena::index_of;
use crate::source::text::{counted, visible};

/// A longer integer is only measured, since its digits take long to find.
const MAX_BITS: u64 = 1024;

pub fn value<'a>(state: &'a State<'a>, view: &mut View, v: Value) {
    let width = view.detail().width();
    Printer::new(state, view, width).value(v);
}

/// What ρ has for a name.
pub fn binding<'a>(state: &'a State<'a>, view: &mut View, binding: Value) {
    let width = view.detail().width();
    Printer::new(state, view, width).binding(binding);
}

/// A value for a message.
pub fn text(state: &State<'_>, v: Value) -> String {
    View::text_of(Detail::Line, |view| value(state, view, v))
}

impl Printer<'_> {
    /// A location is `ℓ1`, and a list is `@1`.
    pub(super) fn value(&mut self, v: Value) {
        let store = &self.state.store;
        match v {
            Value::Int(small) => self.view.number(small),
            Value::True => self.put("true"),
            Value::False => self.put("false"),
            Value::Nil | Value::Unbound => self.put("nil"),
            Value::Ref(l) | Value::Variable(l) => self.pointer(2 * store[l].number, "ℓ"),
            Value::List(list) => self.pointer(2 * store[list].number + 1, "@"),
            Value::String(text) if self.is_whole() => self.string(&store[text].text),
            Value::String(text) => self.view.quoted(store[text].text.chars()),
            Value::Big(big) if store[big].bits() > MAX_BITS && !self.is_whole() => {
                self.put(&format!("<integer of {}>", counted(store[big].bits(), "bit")));
            }
            Value::Real(real) if !real.get().is_finite() => self.in_angles(&real.get().to_string().to_lowercase()),
            Value::Big(_) | Value::Real(_) => {
                let mut printer = state::Printer::new(store, usize::MAX, &Silent);
                let _ = printer.plain(v);
                self.view.name(&printer.text);
            }
            Value::Range(range) => {
                self.put("<");
                self.value(store[range].first);
                self.put(if store[range].includes_bound { "..." } else { "..<" });
                self.value(store[range].bound);
                self.put(">");
            }
            Value::Iterator(cursor) => {
                self.put("<");
                if self.is_whole() {
                    let _ = write!(self.view, "#{} ", store[cursor].number);
                }
                self.put("at ");
                self.view.number(store[cursor].position);
                self.put(" of ");
                self.value(store[cursor].source);
                self.put(">");
            }
            Value::Closure(closure) => self.closure(closure),
            Value::Builtin(builtin) => self.in_angles(builtin.name()),
            Value::Error(error) => self.in_angles(error.name()),
        }
    }

    /// `x ↦ ℓ1` gives x a location, so a parameter whose value is one has `<ℓ1>`.
    fn binding(&mut self, binding: Value) {
        let is_value = matches!(binding, Value::Ref(_));
        self.put(if is_value { "<" } else { "" });
        self.value(binding);
        self.put(if is_value { ">" } else { "" });
    }

    fn pointer(&mut self, id: u64, sigil: &str) {
        self.view.mark(Role::Pointer(id), |view| {
            view.put(sigil);
            view.number(id / 2);
        });
    }

    fn in_angles(&mut self, name: &str) {
        self.put("<");
        self.put(name);
        self.put(">");
    }

    /// A literal that reads back as the same string.
    fn string(&mut self, text: &str) {
        self.put("\"");
        for c in text.chars() {
            let _ = match c {
                '"' | '\\' | '\n' | '\t' | '\r' => write!(self.view, "{}", c.escape_default()),
                _ if visible(c) != c => write!(self.view, "{}", c.escape_unicode()),
                _ => self.view.write_char(c),
            };
        }
        self.put("\"");
    }

    /// `<fn f#1(params)[captures] do S end, ρc>`, or with little room `<fn f>` unless a state shows two of that
    /// name. A closure that one value holds twice is
    /// `<fn f#1>` the second time.
    fn closure(&mut self, handle: Handle<Closure>) {
        let Closure { function, number, .. } = self.state.store[handle];
        let function = &self.tree.functions[function];
        self.put("<fn");
        if let Some(name) = function.name {
            self.put(" ");
            self.name(name);
        }
        let is_spelled_out = matches!(self.view.detail(), Detail::Screen | Detail::Full);
        if is_spelled_out || self.view.shares_name(function.name.map_or(usize::MAX, index_of), number) {
            self.put("#");
            self.view.number(number);
        }
        if is_spelled_out {
            let is_outermost = self.spelled_out.is_empty();
            if (is_outermost || self.is_whole()) && self.spelled_out.insert(number) {
                // Its body gets half of the room, so that some is left for ρc.
                let end = self.end;
                self.end = end.min(self.view.text().len().saturating_add(self.view.detail().width() / 2));
                self.signature_and_body(function);
                self.end = end;
                self.put(", ");
                self.nested(|this| this.table(of_closure(this.state, handle)));
            }
            if is_outermost {
                self.spelled_out.clear();
            }
        }
        self.put(">");
    }

    /// A ρ inside a term, from its bindings, latest first.
    pub(super) fn table(&mut self, bindings: impl Iterator<Item = (Symbol, Value)>) {
        let mut names = Vec::new();
        let mut is_all = add_visible(self.state, bindings, self.view.detail(), &mut names);
        self.put("{");
        let mut separator = "";
        for name in names.iter().rev() {
            if self.is_out_of_room() {
                is_all = false;
                break;
            }
            self.put(separator);
            self.name(name.symbol);
            self.put(" ↦ ");
            self.binding(name.binding);
            separator = ", ";
        }
        if !is_all {
            self.put(separator);
            self.put("…");
        }
        self.put("}");
    }
}
