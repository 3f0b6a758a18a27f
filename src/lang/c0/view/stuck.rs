//! Why no rule applies. Only `--unchecked`, `--state`, or a header's function that is not built in, can bring that about.

use super::term::{Printer, value_text};
use crate::lang::c0::ast::types::Ty;
use crate::lang::c0::ast::value::{NULL, Sort, Value, Word};
use crate::lang::c0::ast::{AccessId, Body, CallId, Function, Term};
use crate::lang::c0::rules::Rule;
use crate::lang::c0::state::{Frame, State};
use crate::lang::c0::syntax::Symbol;
use crate::lang::c0::syntax::operator::UnOp;
use crate::machine::Stuck;
use crate::source::text::counted;

const UNCHECKED: &str = "without --unchecked, the static rules say what is wrong before the program runs";
const TYPED: &str = "no program that passes the static rules comes to this state";
const NOTHING: &str = "`nothing` is the value of a variable that has not been assigned, and of a void call";

/// The nearest rule, what it needs, and what there is instead.
type Reason = (Rule, String, String);

pub fn stuck(state: &State<'_>) -> Stuck {
    // Only the start of a typed state has another name than `main`.
    let mut help = if state.function_at(0).name == Symbol::MAIN { UNCHECKED } else { TYPED };
    let (rule, needs, found) = match (state.control, state.top()) {
        (Term::Call(call), _) => of_call(state, call, Rule::CallNullary, &mut help),
        (Term::Value(_), Frame::Argument(call, _)) => of_call(state, call, Rule::Call, &mut help),
        (Term::Value(_), Frame::PointerArgument(a, call, _)) if let Some(f) = state.program.function_at(a) => {
            wrong_count(state, &state.program.functions[f], call, Rule::CallPointer)
        }
        (Term::Value(a), Frame::Callee(call))
            if let Some(f) = a.of(Sort::Pointer).and_then(|a| state.program.function_at(a)) =>
        {
            wrong_count(state, &state.program.functions[f], call, Rule::CallPointerNullary)
        }
        (Term::Var(x), _) => {
            let name = state.program.names.short(state.function().variables[x as usize]);
            (Rule::Var, format!("`{name}` to be in η"), "it is not".to_owned())
        }
        (Term::Value(_), Frame::Then(_)) => {
            (Rule::Nop, "`nop` before a statement in K".to_owned(), "here is a value".to_owned())
        }
        (Term::Nop, frame) if !matches!(frame, Frame::Empty) => {
            (Rule::Nop, "a statement on top of K".to_owned(), "the top frame waits for a value".to_owned())
        }
        (Term::Value(v), frame) => {
            if v == Word::NOTHING || frame.value() == Some(Word::NOTHING) {
                help = NOTHING;
            }
            of_value(state, v.value(), frame)
        }
        _ => {
            let name = state.program.names.short(state.function().name);
            (Rule::Nop, "a statement in K".to_owned(), format!("K is empty: `{name}` has ended without returning"))
        }
    };
    let label = Printer::text(state, |printer, view| {
        view.put("no rule takes ");
        printer.term(view, state.control);
        view.put(if let Term::Nop = state.control { " ▶ " } else { " ▷ " });
        printer.frame(view, state.top(), state.kept_arguments());
    });
    Stuck { rule: rule.into(), needs, found, labels: vec![(state.span(), label)], help: Some(help.to_owned()) }
}

fn of_call(state: &State<'_>, call: CallId, rule: Rule, help: &mut &str) -> Reason {
    let (f, given) = (state.program.callee(call), state.program.calls[call].arguments.len());
    let name = state.program.names.short(f.name);
    match f.body {
        _ if f.parameters.len() != given => wrong_count(state, f, call, rule),
        Body::Builtin(_) => {
            let needs = format!("the arguments and the result of `{name}` to have their declared types");
            (Rule::Library, needs, "here they do not".to_owned())
        }
        _ => {
            *help = "of a header's functions, only those of the 15411 header are built in";
            (rule, format!("a definition of `{name}`"), "a header only declares it".to_owned())
        }
    }
}

fn wrong_count(state: &State<'_>, f: &Function, call: CallId, rule: Rule) -> Reason {
    let name = state.program.names.short(f.name);
    let needs = format!("{} for `{name}`", counted(f.parameters.len() as u64, "argument"));
    (rule, needs, format!("the call has {}", state.program.calls[call].arguments.len()))
}

fn of_value(state: &State<'_>, mut v: Value, frame: Frame) -> Reason {
    let accesses = &state.program.accesses;
    let held = frame.value().map_or(Value::Nothing, Word::value);
    let holds = |sort, tau: AccessId| {
        Word::from(held).of(sort).is_some_and(|block| state.heap.leads_to(block, accesses[tau].container))
    };
    let a = |ty: Ty, otherwise: &str| match ty {
        Ty::UNKNOWN => otherwise.to_owned(),
        _ => format!("a value of type `{}`", state.program.type_name(ty)),
    };
    let truth = || "true or false".to_owned();
    let (rule, needs) = match frame {
        Frame::BinopRight(_, op) => {
            let needs = match op {
                _ if op.is_equality() => "two integers, booleans, characters, pointers or arrays",
                _ if op.is_order() => "two integers or two characters",
                _ => "two integers",
            };
            let found = format!("here they are {} and {}", value_text(state, held), value_text(state, v));
            return (Rule::Binop, format!("{needs} for `{}`", op.symbol()), found);
        }
        Frame::AndLeft(_) => (Rule::AndTrue, truth()),
        Frame::Branch(..) => (Rule::IfTrue, truth()),
        Frame::Asserting => (Rule::AssertTrue, truth()),
        Frame::OrLeft(_) => (Rule::OrTrue, truth()),
        Frame::Choose(..) => (Rule::CondTrue, truth()),
        Frame::Checking(_) => (Rule::ContractTrue, truth()),
        Frame::Operand(UnOp::Not) => (Rule::Unop, truth()),
        Frame::Operand(_) => (Rule::Unop, "an integer".to_owned()),
        Frame::Count(_) => (Rule::AllocArray, "an integer".to_owned()),
        Frame::Pointee(tau) => (Rule::Deref, a(accesses[tau].container, "an operand that is declared as a pointer")),
        Frame::FieldOf(f) => (Rule::Field, a(accesses[f].container, "an operand that is declared to have the field")),
        Frame::IndexRight(_, tau) if !holds(Sort::Array, tau) => {
            v = held;
            (Rule::Index, a(accesses[tau].container, "an operand that is declared as an array"))
        }
        Frame::IndexRight(..) => (Rule::Index, "an integer".to_owned()),
        Frame::StoreRight(.., tau) if !holds(Sort::Pointer, tau) && !matches!(held, Value::Address(_)) => {
            v = held;
            (Rule::Store, a(accesses[tau].container, "an operand that is declared as a pointer"))
        }
        Frame::StoreRight(.., tau) => (Rule::Store, a(accesses[tau].content, "a destination of a known type")),
        Frame::LengthOf => (Rule::Length, "an array".to_owned()),
        Frame::Failing => (Rule::Error, "a string".to_owned()),
        Frame::CastTo(Ty::VOID_POINTER) => (Rule::Tag, "a pointer".to_owned()),
        Frame::CastTo(_) => (Rule::Untag, "a pointer".to_owned()),
        Frame::TagOf(_) => (Rule::HastagTrue, "a pointer".to_owned()),
        Frame::Callee(_) => (Rule::CallPointerFirst, "a function pointer".to_owned()),
        Frame::Returning => (Rule::ReturnFinal, "a result".to_owned()),
        // The other frames take any value, or are never given one.
        _ => (Rule::Final, "a result".to_owned()),
    };
    let ty = match v {
        Value::Pointer(block) | Value::Array(block) if block != NULL => {
            format!(", of type `{}`", state.program.type_name(state.heap.type_of(block)))
        }
        _ => String::new(),
    };
    (rule, needs, format!("here the value is {}{ty}", value_text(state, v)))
}
