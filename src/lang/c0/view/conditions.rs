//! The side conditions of a step, with its values.

use super::term::{Printer, value_text};
use super::{Fired, heap};
use crate::lang::c0::ast::value::{Sort, Word};
use crate::lang::c0::ast::{CallId, Term};
use crate::lang::c0::rules::Rule;
use crate::lang::c0::state::{Frame, State};
use crate::machine::{Detail, View};

pub fn conditions(state: &State<'_>, (rule, redex): Fired) -> Vec<String> {
    if !redex.is_current(state) {
        return Vec::new();
    }
    let text = |v: Word| value_text(state, v.value());
    let [given, result] = [redex.control, state.control].map(|term| match term {
        Term::Value(v) => text(v),
        _ => String::new(),
    });
    let callee = |call: CallId| state.program.names.short(state.program.callee(call).name);
    let tag = |a: Word| format!("tag({given}) = {}", state.program.type_name(state.heap.type_of(a.cell())));
    match (rule, redex.control, redex.frame) {
        (Rule::Binop, _, Frame::BinopRight(c1, op)) => vec![format!("{result} = {} {} {given}", text(c1), op.symbol())],
        (Rule::BinopArith, _, Frame::BinopRight(c1, op)) => {
            vec![format!("{} {} {given} undefined", text(c1), op.symbol())]
        }
        (Rule::Var, Term::Var(x), _) => {
            vec![format!("η({}) = {result}", Printer::text(state, |printer, view| printer.variable(view, x)))]
        }
        (Rule::Call, _, Frame::Argument(call, _)) | (Rule::CallNullary, Term::Call(call), _) => {
            vec![format!("{0} is defined as {0}({1}){{…}}", callee(call), parameters(state))]
        }
        (Rule::CallPointer | Rule::CallPointerNullary, ..) => {
            let f = state.program.names.short(state.function().name);
            vec![format!("{f} is defined as {f}({}){{…}}", parameters(state))]
        }
        (Rule::Untag | Rule::HastagTrue, Term::Value(Word::NULL), _) => vec!["NULL = NULL".to_owned()],
        (Rule::Untag | Rule::HastagTrue, Term::Value(a), _) => vec![tag(a)],
        (Rule::UntagFail | Rule::HastagFalse, Term::Value(a), Frame::CastTo(wanted) | Frame::TagOf(wanted)) => {
            vec![format!("{given} ≠ NULL"), format!("{} ≠ {}", tag(a), state.program.type_name(wanted))]
        }
        (Rule::Unop, _, Frame::Operand(op)) => vec![format!("{result} = {}({given})", op.symbol())],
        (Rule::Alloc, ..) => vec![format!("{result} fresh")],
        (Rule::AllocArray, ..) => vec![format!("{given} ≥ 0"), format!("{result} fresh")],
        (Rule::AllocArrayNegative, ..) => vec![format!("{given} < 0")],
        (Rule::Deref | Rule::Field | Rule::FieldAddress, Term::Value(a), _) if a.of(Sort::Pointer).is_some() => {
            vec![format!("{given} ≠ NULL")]
        }
        (Rule::Index | Rule::IndexAddress, _, Frame::IndexRight(a, _)) => {
            vec![format!("0 ≤ {given} < {}", state.heap.length(a.cell()))]
        }
        (Rule::IndexBounds, _, Frame::IndexRight(a, _)) => {
            vec![format!("{given} < 0 or {given} ≥ {}", state.heap.length(a.cell()))]
        }
        (Rule::Store | Rule::StoreOp, _, Frame::StoreRight(a, _, tau)) => {
            let place =
                |view: &mut View| heap::destination(state, view, a.value(), state.program.accesses[tau].content);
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
