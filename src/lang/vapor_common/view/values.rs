//! Values, in the paper's notation.

use crate::lang::vapor_common::ast::Value::{self, Address, Int};
use crate::lang::vapor_common::state::Core;
use crate::machine::{Detail, Role, View};

pub fn value(core: &Core<'_>, v: Value, view: &mut View) {
    let program = core.program;
    match v {
        Int(c) => view.number(c),
        Value::Unwritten => view.put("0"),
        Value::Unbound(name) => view.name(&program.texts[name as usize]),
        Address(l, 0) if core.heap.is_segment(l) => view.mark(Role::Pointer(l.into()), |view| label(core, l, view)),
        Address(l, c) => view.mark(Role::Pointer(l.into()), |view| {
            view.put("(");
            label(core, l, view);
            view.put(", ");
            view.number(c);
            view.put(")");
        }),
        Value::Function(function) => view.name(&program.functions[function as usize].name),
        Value::Code(pc) => view.name(program.label_at(pc)),
        Value::Text(text) => view.quoted(program.texts[text as usize].chars()),
    }
}

/// A segment has its own label; the blocks of the heap are h0, h1, … in the order of allocation.
pub fn label(core: &Core<'_>, l: u32, view: &mut View) {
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
        Value::Unbound(_) => return "a name that is never assigned".to_owned(),
    };
    format!("{kind} {}", text(core, v))
}
