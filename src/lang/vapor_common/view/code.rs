//! Blocks and functions, as the program has them.

use crate::lang::vapor_common::ast::{Action, Dialect, Function, Linked, Statement};
use crate::machine::{Detail, View};
use crate::source::text::visible;

/// Whether the statement at `pc` is the last of its block. `Error` is no jump, so a block goes on after it.
pub fn ends_block(program: &Linked, pc: u32) -> bool {
    match program.statement(pc).action {
        Action::Error => pc + 1 == program.function_at(pc).statements.end || program.labels_at(pc + 1).next().is_some(),
        action => action.is_jump_or_error(),
    }
}

/// b: the statement at `pc`, and in a detailed view the rest of its block. A block goes on through labels.
pub fn rest_of_block(program: &Linked, pc: u32, view: &mut View) {
    let max = if matches!(view.detail(), Detail::Screen | Detail::Full) { view.detail().entries() / 4 } else { 1 };
    for (count, pc) in (pc..).enumerate() {
        if count == max {
            return view.put(" …");
        }
        view.put(if count > 0 { "; " } else { "" });
        view.bounded(view.detail().width(), |view| quote(program, program.statement(pc), view));
        if ends_block(program, pc) {
            return;
        }
    }
}

/// G(l) for the label of a block. Where it runs into the next label, `G(that label)` stands for the rest, so that G
/// has each statement only twice.
pub fn labelled_block(program: &Linked, start: u32, view: &mut View) {
    for pc in start.. {
        quote(program, program.statement(pc), view);
        if ends_block(program, pc) {
            return;
        }
        view.put("; ");
        if let Some(label) = program.labels_at(pc + 1).next() {
            return view.put(&format!("G({label})"));
        }
    }
}

/// `func F(a b)`, or `func F [in 0, out 0, local 1]`.
pub fn header(program: &Linked, function: &Function, view: &mut View) {
    view.put("func ");
    view.name(&function.name);
    if program.dialect == Dialect::VaporM {
        let [c1, c2, c3] = function.sizes;
        return view.put(&format!(" [in {c1}, out {c2}, local {c3}]"));
    }
    view.put("(");
    let shown = 0..function.parameters.min(view.detail().entries());
    view.only(function.parameters, shown, " ", |view, id| {
        view.name(program.id_name(function.statements.start, id as u32))
    });
    view.put(")");
}

/// G(l) for the label of a function.
pub fn whole_function(program: &Linked, function: &Function, view: &mut View) {
    header(program, function, view);
    for pc in function.statements.clone() {
        view.put(if pc == function.statements.start { " " } else { "; " });
        for label in program.labels_at(pc) {
            view.put(label);
            view.put(": ");
        }
        quote(program, program.statement(pc), view);
    }
}

/// A statement as it is written. A comment inside it may hold anything.
fn quote(program: &Linked, statement: &Statement, view: &mut View) {
    let text = program.text_of(statement);
    let text = &text[..text.ceil_char_boundary(view.room().saturating_add(1))];
    if text.bytes().all(|byte| matches!(byte, b' '..=b'~')) {
        return view.put(text);
    }
    for c in text.chars() {
        view.put(if c.is_whitespace() { ' ' } else { visible(c) }.encode_utf8(&mut [0; 4]));
    }
}
