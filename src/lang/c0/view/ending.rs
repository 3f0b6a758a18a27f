//! What a state with no next step means, and an exception in the program's own terms.

use indexmap::IndexSet;

use super::Change;
use super::heap::{Contents, tagged_value};
use super::state::environment;
use super::stuck::stuck;
use super::term::{Printer, value, value_text};
use crate::lang::c0::ast::value::{NULL, Value, Word};
use crate::lang::c0::ast::{CallId, Exception, Term, TermId};
use crate::lang::c0::state::{Frame, State};
use crate::lang::c0::syntax::operator::BinOp;
use crate::lang::c0::syntax::tree::Contract;
use crate::machine::{Detail, Ending, View};
use crate::source::Diagnostic;

/// How many variables of a failed assertion or contract are shown.
const MAX_VARIABLES: usize = 8;

pub fn ending(state: &State<'_>) -> Ending {
    let in_full = |describe: &dyn Fn(&mut View)| Ending::Value(Some(View::text_of(Detail::Full, describe)));
    match state.control {
        Term::Finished(Word::NOTHING) => Ending::Value(None),
        Term::Finished(c) => in_full(&|view| value(state, view, c.value())),
        Term::Raised(exception, v) => {
            Ending::Error { kind: exception.kind(), diagnostic: raised(state, exception, v.value()) }
        }
        _ if state.is_final() => in_full(&|view| environment(state, 0, Change::Nothing, view)),
        _ => Ending::Stuck(stuck(state)),
    }
}

/// Explains why the top frame of K raised an exception when it was given `v`.
fn raised(state: &State<'_>, exception: Exception, v: Value) -> Diagnostic {
    let error = |what: &str| Diagnostic::error(format!("exception({}): {what}", exception.name()));
    let here = |what: &str, label: &str| error(what).at(state.span(), label);
    let given = value_text(state, v);
    match (state.top(), v) {
        (Frame::BinopRight(c1, op), _) => {
            here(&undefined(op, v), &format!("this is {} {} {given}", value_text(state, c1.value()), op.symbol()))
        }
        (Frame::Empty, _) => error("the run started in this state"),
        (Frame::Asserting, ..) => here("assertion failed", &falsehood(state, state.k.top().origin)),
        (Frame::Count(_), ..) => here(&format!("an array cannot have the negative length {given}"), "allocated here"),
        (Frame::IndexRight(a, _), _) => {
            let a = a.cell();
            let length = state.heap.length(a);
            let label = match length {
                _ if a == NULL => "this is the default array: none was ever allocated for it".to_owned(),
                0 => "this array has no elements".to_owned(),
                _ => format!("the index must be from 0 to {}", length - 1),
            };
            here(&format!("index {given} is out of bounds for an array of length {length}"), &label)
        }
        (Frame::Checking(contract), ..) => broken(state, contract, error),
        (Frame::Failing, Value::String(message)) => {
            const LONGEST: usize = 4096;
            let message = state.strings.get(message);
            here(&String::from_utf8_lossy(&message[..message.len().min(LONGEST)]), "the program gave up here")
        }
        (Frame::Argument(call, _), ..) => {
            let name = state.program.names.short(state.program.callee(call).name);
            let arguments: Vec<String> =
                state.kept_arguments().iter().map(|v| value_text(state, v.value())).chain([given]).collect();
            let label = format!("this is {name}({})", arguments.join(", "));
            here(&format!("`{name}` needs {}", state.libraries.complaint), &label)
        }
        (Frame::CastTo(wanted), Value::Pointer(a)) => {
            let wanted = state.program.type_name(wanted);
            let found = state.program.type_name(state.heap.type_of(a));
            let what = format!("a `void*` with the tag `{found}` cannot be cast to `{wanted}`");
            here(&what, &format!("this pointer had the type `{found}` before it became a `void*`"))
        }
        (Frame::Callee(call) | Frame::PointerArgument(_, call, _), _) => {
            let function_type = state.program.names.short(state.program.callee(call).name);
            here("a NULL function pointer is called", &format!("this `{function_type}*` is NULL"))
        }
        (Frame::StoreRight(..), ..) => here("NULL is dereferenced", "this writes through NULL"),
        _ => here("NULL is dereferenced", "the pointer is NULL"),
    }
}

fn undefined(op: BinOp, c2: Value) -> String {
    match (op, c2) {
        (BinOp::Div, Value::Int(0)) => "division by zero",
        (BinOp::Rem, Value::Int(0)) => "remainder of a division by zero",
        (BinOp::Div | BinOp::Rem, _) => "the quotient of the least integer and -1 overflows",
        _ => "a shift must be by 0 to 31 bits",
    }
    .to_owned()
}

fn broken(state: &State<'_>, contract: Contract, error: impl Fn(&str) -> Diagnostic) -> Diagnostic {
    let (program, function) = (state.program, state.function());
    let mut name = format!("`{}`", program.names.short(function.name));
    if let Some(function_type) = function.function_type {
        name = format!("the function type `{}`, on a call of {name},", program.names.short(function_type));
    }
    let at_clause = |what: String| error(&what).at(state.span(), falsehood(state, state.k.top().origin));
    match contract {
        Contract::Requires => {
            let mut diagnostic = at_clause(format!("the @requires of {name} failed"));
            if let Some(call) = original_call(state) {
                // A library's own text is not where the user should look first.
                let position = if function.is_in_library { 0 } else { 1 };
                diagnostic.labels.insert(position, (program.calls.span(call), "this call broke it".to_owned()));
            }
            diagnostic
        }
        Contract::Ensures => {
            let diagnostic = at_clause(format!("the @ensures of {name} failed"));
            let returning = state.k_at(state.stack.len()).0.iter().rev().find_map(|entry| match entry.frame {
                Frame::Then(s) if matches!(program.terms[s], Term::Return(_)) => Some(program.terms.span(s)),
                _ => None,
            });
            match returning.filter(|_| function.wrapped.is_none()) {
                Some(span) => diagnostic.at(span, "on returning here"),
                None => diagnostic,
            }
        }
        Contract::LoopInvariant | Contract::Assert => at_clause(format!("{} failed", contract.keyword())),
    }
}

/// The call of the current function as the program wrote it, outside the wrappers that check its prototypes.
fn original_call(state: &State<'_>) -> Option<CallId> {
    let is_forwarded = |depth: usize| {
        let caller = state.function_at(depth);
        caller.wrapped.is_some() && caller.name == state.function_at(depth + 1).name
    };
    (0..state.stack.len()).rev().find(|&depth| !is_forwarded(depth)).map(|depth| state.stack[depth].call)
}

/// Whether the run has ended at an assertion or a contract.
pub fn failed_check(state: &State<'_>) -> bool {
    matches!((state.control, state.top()), (Term::Raised(..), Frame::Asserting | Frame::Checking(_)))
}

/// Says that a condition is false, with the values of its variables.
pub fn falsehood(state: &State<'_>, condition: TermId) -> String {
    let (mut variables, mut next) = (IndexSet::new(), vec![condition]);
    while let Some(term) = next.pop().filter(|_| variables.len() < MAX_VARIABLES) {
        match state.program.terms[term] {
            Term::Var(x) => _ = variables.insert(x),
            term => next.extend(state.program.subterms(term).rev()),
        }
    }
    let describe = |x| {
        Printer::text(state, |printer, view| {
            let v = state.lookup(x).value();
            printer.variable(view, x);
            view.put(" = ");
            tagged_value(state, view, v);
            if let Value::Pointer(block @ 1..) | Value::Array(block @ 1..) = v
                && state.program.function_at(block).is_none()
            {
                view.put(" ↦ ");
                Contents::new(state).block(view, block);
            }
            if let Value::Array(array) = v {
                view.put(" of length ");
                view.number(state.heap.length(array));
            }
        })
    };
    match variables.into_iter().map(describe).collect::<Vec<_>>().join(", ") {
        values if values.is_empty() => "this is false".to_owned(),
        values => format!("this is false for {values}"),
    }
}
