//! The text of a value. `Print` and the end of a run write it, so it belongs to the semantics.

use super::{Kind, Pointer, Sigma, Value};
use crate::machine::{Detail, Halt, Io, Role, View};

/// The text of a value may take this much, whatever the limit of memory.
const SHORT_TEXT: usize = 1 << 20;

/// A value as `Print` and the end of a run write it. Tuples that share their elements can spell out to 2⁶⁰ of them, so
/// the text gets more room by stages, each within the limits.
pub fn printed(sigma: &Sigma, v: Value, io: &dyn Io) -> Result<String, Halt> {
    let mut most = SHORT_TEXT;
    loop {
        let text = View::unbounded_text(|view| write_within(most, sigma, v, view));
        if text.len() <= most {
            return Ok(text);
        } else if most >= sigma.memory.available() / 2 {
            return Err(Halt::OutOfMemory);
        } else if io.should_stop() {
            return Err(Halt::Interrupted);
        }
        most = most.saturating_mul(4).min(sigma.memory.available() / 2);
    }
}

/// A value for a sentence.
pub fn short(sigma: &Sigma, v: Value) -> String {
    View::text_of(Detail::Line, |view| write(sigma, v, view))
}

pub fn write(sigma: &Sigma, v: Value, view: &mut View) {
    // In full, only a tuple that shares its elements is ever cut.
    write_within(view.detail().width().min(SHORT_TEXT + 2 * sigma.memory.used()), sigma, v, view);
}

fn write_within(most: usize, sigma: &Sigma, v: Value, view: &mut View) {
    match v.kind() {
        Kind::Int(n) => view.number(n),
        Kind::Bool(b) => view.put(if b { "true" } else { "false" }),
        Kind::Pointer(p) => view.mark(Role::Pointer(p.block.into()), |view| write_pointer(p, view)),
        Kind::Tuple(tuple) => {
            view.put("[");
            view.bounded(most, |view| write_elements(sigma, sigma.tuples.elements(tuple), view));
            view.put("]");
        }
    }
}

/// Tuples can nest as deep as a loop runs long, so this does not recurse.
fn write_elements(sigma: &Sigma, elements: &[Value], view: &mut View) {
    let mut outer = Vec::new();
    let mut rest = elements;
    let mut separator = "";
    while !view.is_cut() {
        let Some((&element, others)) = rest.split_first() else {
            let Some(others) = outer.pop() else { return };
            view.put("]");
            rest = others;
            separator = ", ";
            continue;
        };
        view.put(separator);
        if let Some(inner) = element.tuple() {
            view.put("[");
            outer.push(others);
            rest = sigma.tuples.elements(inner);
            separator = "";
        } else {
            write(sigma, element, view);
            rest = others;
            separator = ", ";
        }
    }
}

/// `ℓ2`, `ℓ2+5`: blocks are numbered in the order of allocation.
pub fn write_pointer(Pointer { block, offset }: Pointer, view: &mut View) {
    view.put("ℓ");
    view.number(block);
    if offset != 0 {
        view.put(if offset > 0 { "+" } else { "" });
        view.number(offset);
    }
}
