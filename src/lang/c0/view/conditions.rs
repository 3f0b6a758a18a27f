//! The side conditions of a step, with its values.

use super::heap;
use super::term::{Printer, value_text};
use crate::lang::c0::continuation::Frame;
use crate::lang::c0::program::{CallId, Term};
use crate::lang::c0::rules::Rule;
use crate::lang::c0::state::State;
use crate::lang::c0::value::{Value, Word};
use crate::machine::{Detail, Fired, View};

pub fn conditions(state: &State<'_>, &Fired { rule, redex: focus }: &Fired<State<'_>>) -> Vec<String> {
    let text = |v| value_text(state, v);
    let [given, result] = [focus.control, state.control()].map(|term| match term {
        Term::Value(v) => text(v),
        _ => String::new(),
    });
    let callee = |call: CallId| state.program.names.short(state.program.callee(call).name);
    let length = || state.heap.length(Word::from(focus.held).cell());
    match (rule, focus.control, focus.frame) {
        (Rule::Binop, _, Frame::BinopR(op)) => vec![format!("{result} = {} {} {given}", text(focus.held), op.symbol())],
        (Rule::BinopArith, _, Frame::BinopR(op)) => {
            vec![format!("{} {} {given} undefined", text(focus.held), op.symbol())]
        }
        (Rule::Var, Term::Var(x), _) => {
            vec![format!("η({}) = {result}", Printer::text(state, |printer, view| printer.variable(view, x)))]
        }
        (Rule::Call, _, Frame::Argument(call, _)) | (Rule::CallNullary, Term::Call(call), _) => {
            vec![format!("{0} is defined as {0}({1}){{…}}", callee(call), parameters(state))]
        }
        (Rule::Unop, _, Frame::Operand(op)) => vec![format!("{result} = {}({given})", op.symbol())],
        (Rule::Alloc, ..) => vec![format!("{result} fresh")],
        (Rule::AllocArray, ..) => vec![format!("{given} ≥ 0"), format!("{result} fresh")],
        (Rule::AllocArrayNegative, ..) => vec![format!("{given} < 0")],
        (Rule::Deref | Rule::Field | Rule::FieldAddress, Term::Value(Value::Pointer(_)), _) => {
            vec![format!("{given} ≠ NULL")]
        }
        (Rule::Index | Rule::IndexAddress, _, Frame::IndexR(_)) => {
            vec![format!("0 ≤ {given} < {}", length())]
        }
        (Rule::IndexBounds, _, Frame::IndexR(_)) => {
            vec![format!("{given} < 0 or {given} ≥ {}", length())]
        }
        (Rule::Store | Rule::StoreOp, _, Frame::StoreR(_, tau)) => {
            let place =
                |view: &mut View| heap::destination(state, view, focus.held, state.program.accesses[tau].content);
            vec![format!("{} ≠ NULL", View::text_of(Detail::Line, place))]
        }
        (Rule::Length, ..) => vec![format!("{result} = length({given})")],
        (Rule::Library, Term::Call(call), _) | (Rule::Library, _, Frame::Argument(call, _)) => {
            vec![format!("{} is built in, and gives {result}", callee(call))]
        }
        (Rule::LibraryFail, _, Frame::Argument(call, _)) => {
            vec![format!("{} needs {}", callee(call), state.libraries.complaint)]
        }
        _ => Vec::new(),
    }
}

/// The parameters of the function that has just been called.
fn parameters(state: &State<'_>) -> String {
    let total = state.function().parameters.len();
    Printer::text(state, |printer, view| {
        view.some_of(total, view.window(total, 0), ", ", |view, x| printer.variable(view, x as u32));
    })
}
