//! How a run ended: with a value, with an uncaught throw, or stuck, and then which premise failed.

use super::advice;
use super::redex::{Operands, operands, span};
use super::term::{text, value};
use crate::lang::spark::ast::*;
use crate::lang::spark::rules::Rule;
use crate::lang::spark::state::{Control, Frame, Location, Printer, State, Value};
use crate::machine::{Detail, Ending, ErrorKind, Silent, Stuck, View};
use crate::source::text::{clipped, counted};
use crate::source::{Diagnostic, Span};

/// How much of a list a message quotes.
const QUOTED: usize = 200;

pub fn ending(state: &State<'_>) -> Ending {
    match state.focus {
        _ if !state.is_final() => Ending::Stuck(stuck(state)),
        Control::Error(v) => Ending::Error { kind: ErrorKind::Throw, diagnostic: uncaught(state, v) },
        Control::Value(v) if v != Value::Nil => {
            let text = state.store.text(&[v], state.limits.max_memory / 2, &Silent);
            Ending::Value(Some(text.unwrap_or_else(|_| "…".to_owned())))
        }
        _ => Ending::Value(None),
    }
}

/// A value as a program would write it.
pub fn quoted(state: &State<'_>, v: Value) -> String {
    match v {
        Value::List(list) => {
            let mut printer = Printer::new(&state.store, QUOTED, &Silent);
            let (is_whole, text) = (printer.list(list).is_ok(), printer.text);
            format!("{}{}", clipped(&text, QUOTED), if is_whole || text.chars().count() > QUOTED { "" } else { "…" })
        }
        Value::Error(error) => error.name().to_owned(),
        Value::String(_) | Value::Big(_) => View::text_of(Detail::Screen, |view| value(state, view, v)),
        _ => text(state, v),
    }
}

fn typed(v: Value) -> String {
    let name = v.type_of().name();
    format!("{} {name}", if name.starts_with('I') { "an" } else { "a" })
}

fn uncaught(state: &State<'_>, v: Value) -> Diagnostic {
    let tree = &state.program.tree;
    let label = match (&tree[state.last_throw.origin], &state.last_throw.operands[..]) {
        (Term::Match(..), &[subject]) => format!("no case matches {}", quoted(state, subject)),
        (Term::Binary(..), _) => "the divisor is zero".to_owned(),
        (Term::Call(..), [_, _]) => "the iterator has no next element".to_owned(),
        (Term::Call(..), &[_, sequence, index]) | (Term::AssignElement(_), &[sequence, index, _]) => {
            no_element(state, sequence, index)
        }
        _ => format!("thrown here; it is {}", typed(v)),
    };
    let is_negative = matches!(
        (&tree[state.last_throw.origin], &state.last_throw.operands[..]),
        (Term::Call(..), [_, _, Value::Int(..0)]) | (Term::AssignElement(_), [_, Value::Int(..0), _])
    );
    let help = if is_negative { Some("the last element is `xs[len(xs) - 1]`".into()) } else { None };
    let error = Diagnostic::error(format!("uncaught throw: {}", quoted(state, v)));
    Diagnostic { help, ..error.at(tree.span(state.last_throw.origin), label) }
}

fn no_element(state: &State<'_>, sequence: Value, index: Value) -> String {
    let length = match sequence {
        Value::List(list) => state.store[list].items.len(),
        Value::String(text) => state.store[text].length,
        Value::Range(range) => state.store[range].length,
        _ => 0,
    };
    format!("the index is {} and the length is {length}", text(state, index))
}

fn needs(
    rule: Rule,
    needs: impl Into<String>,
    found: impl Into<String>,
    span: Span,
    label: impl Into<String>,
) -> Stuck {
    Stuck {
        rule: rule.into(),
        needs: needs.into(),
        found: found.into(),
        labels: vec![(span, label.into())],
        help: None,
    }
}

fn stuck(state: &State<'_>) -> Stuck {
    let tree = &state.program.tree;
    let here = span(state);
    let [v1, v2, _] = operands(state).first;
    let shown1 = quoted(state, v1);
    let shown2 = quoted(state, v2);
    let no_bool = |rule| Stuck {
        help: Some(advice::for_condition(v1).to_owned()),
        ..needs(rule, "a Bool as the condition", format!("it is {shown1}"), here, format!("this is {}", typed(v1)))
    };
    match (state.focus, state.context.top().frame) {
        (Control::Source(&Term::Variable(symbol)), _) => unbound(state, Rule::EVar, Name { symbol, span: here }),
        (Control::Source(&Term::AddressOf(symbol, x)), _) => {
            unbound(state, Rule::EAddressOf, Name { symbol, span: tree.span(x) })
        }
        (Control::Source(&Term::FnDef(_, function)), _) => capture(state, Rule::StFnDef, function),
        (Control::Source(&Term::Function(function)), _) => capture(state, Rule::EClosure, function),
        (Control::CallWith(_), _) => call(state),
        (Control::AssignWith(_), _) => {
            let (premise, label) = match (v1.type_of(), v2.type_of()) {
                (Type::List, Type::Int) => ("0 ≤ i < len(a)", no_element(state, v1, v2)),
                (Type::List, _) => ("an Int as the index", format!("the index is {}", typed(v2))),
                _ => ("a List", format!("the elements of {} cannot be assigned", typed(v1))),
            };
            needs(Rule::StAssignElement, premise, format!("here a is {shown1} and i is {shown2}"), here, label)
        }
        (Control::Value(_), Frame::StReturnStep) => {
            needs(Rule::StReturn, "a call around it", "as printed, E-Call leaves none", here, "")
        }
        // Only a typed state, or E-Call as printed, can put a statement where a value is needed.
        (Control::Skip, frame) => {
            needs(frame.rule().unwrap_or(Rule::StDiscard), "a value", "this is a statement", here, "")
        }
        (_, Frame::EUnaryOpStep(op)) => {
            let found = format!("{}{shown1} has no value", op.text());
            needs(Rule::EUnaryOp, "v₂ = op v₁", found, here, format!("`{}` does not apply to {}", op.text(), typed(v1)))
        }
        (_, Frame::EBinaryOpRight(op, _)) => binary(state, op, v1, v2),
        (_, Frame::StAssignStep(_)) if let Term::Assign(x, _) = tree[state.context.top().source] => {
            assignment(state, x, v1)
        }
        (_, Frame::StIf(..)) => no_bool(Rule::StIfTrue),
        (_, Frame::EIf(..)) => no_bool(Rule::EIfTrue),
        (_, Frame::EMatchIfStep(..)) => no_bool(Rule::EMatchIfTrue),
        (_, Frame::StMatchIfStep(..)) => no_bool(Rule::StMatchIfTrue),
        (_, Frame::StFnDefStep(_)) => {
            let label = format!("this is {}; `const` can name it", typed(v1));
            needs(Rule::StFnDefValue, "typeof(v) = Fn", format!("v is {shown1}"), here, label)
        }
        (_, frame) => needs(frame.rule().unwrap_or(Rule::StDiscard), "a part that can step", "it cannot", here, ""),
    }
}

fn binary(state: &State<'_>, op: BinaryOp, v1: Value, v2: Value) -> Stuck {
    use BinaryOp::*;
    let is_number = |v: Value| matches!(v.type_of(), Type::Int | Type::Real);
    let label = match (v1.type_of(), op, v2.type_of()) {
        (_, Divide | Remainder, _) if is_number(v1) && is_number(v2) => {
            "the divisor is zero, and under --strict that throws nothing".to_owned()
        }
        (Type::Int, ShiftLeft | ShiftRight, Type::Int) => "the shift is negative".to_owned(),
        _ => format!("`{}` does not apply to {} and {}", op.text(), typed(v1), typed(v2)),
    };
    let found = format!("{} {} {} has no value", quoted(state, v1), op.text(), quoted(state, v2));
    let help = advice::for_operands(v1.type_of(), op, v2.type_of()).map(str::to_owned);
    Stuck { help, ..needs(Rule::EBinaryOp, "v₃ = v₁ op v₂", found, span(state), label) }
}

fn call(state: &State<'_>) -> Stuck {
    let here = span(state);
    let Operands { first: [f, v1, v2], count } = operands(state);
    let n = count as u64 - 1;
    match (f, v1) {
        (Value::Closure(closure), _) => {
            let id = state.store[closure].function;
            let function = &state.program.tree.functions[id];
            let wanted = counted(function.parameters.len() as u64, "parameter");
            let found = format!("`{}` has {wanted} and n is {n}", state.program.function_name(id));
            let mut stuck =
                needs(Rule::ECall, "|params| = n", found, here, format!("called with {}", counted(n, "argument")));
            stuck.labels.push((function.heading, "defined here".to_owned()));
            stuck
        }
        (Value::Builtin(Builtin::Store), Value::Ref(l)) if n == 2 => {
            constant(state, Rule::ECallBuiltin, l, here, "this stores into a constant".to_owned())
        }
        (Value::Builtin(builtin), _) => {
            let arguments = [quoted(state, v1), quoted(state, v2), "…".to_owned()][..n.min(3) as usize].join(", ");
            let found = format!("{}({arguments}) has no value", builtin.name());
            let is_sequence = matches!(v1.type_of(), Type::List | Type::String | Type::Range);
            let label = match (builtin, n, v1.type_of()) {
                (Builtin::Subscript, 2, _) if is_sequence && v2.type_of() == Type::Int => no_element(state, v1, v2),
                (Builtin::Next, 1, Type::Iterator) => "the iterator has no next element".to_owned(),
                _ => format!("`{}` takes {}", builtin.name(), parameters(builtin)),
            };
            let help = advice::for_builtin(builtin, v1.type_of()).map(str::to_owned);
            Stuck { help, ..needs(Rule::ECallBuiltin, "v = f(v₁, …, vₙ)", found, here, label) }
        }
        _ => {
            let label = format!("{} cannot be called", typed(f));
            let help = advice::for_callee(f.type_of()).map(str::to_owned);
            Stuck { help, ..needs(Rule::ECall, "f = closure(…)", format!("f is {}", quoted(state, f)), here, label) }
        }
    }
}

fn parameters(builtin: Builtin) -> &'static str {
    match builtin {
        Builtin::Print => "any values",
        Builtin::Len | Builtin::Iterator => "one List, String or Range",
        Builtin::Push => "a List and a value",
        Builtin::Str | Builtin::TypeOf => "one value",
        Builtin::Subscript => "a List, String or Range, and an Int",
        Builtin::HasNext | Builtin::Next => "one Iterator",
        Builtin::Deref => "one Ref",
        Builtin::Store => "a Ref and a value",
    }
}

fn assignment(state: &State<'_>, x: Name, binding: Value) -> Stuck {
    let program = state.program;
    let name = program.tree.spelling(x.symbol);
    match (binding, state.store.read(binding)) {
        (_, None) => unbound(state, Rule::StAssign, x),
        (Value::Variable(l), _) => {
            constant(state, Rule::StAssign, l, span(state), format!("`{name}` cannot be assigned"))
        }
        _ => {
            let found = format!("ρ({name}) is the value {}, which has no location", quoted(state, binding));
            let mut stuck =
                needs(Rule::StAssign, "μ(ℓ) = var", found, span(state), format!("`{name}` cannot be assigned"));
            let binder = program.binder_at(x.symbol, x.span);
            stuck.labels.extend(binder.map(|binder| (binder.name.span, "bound here".to_owned())));
            Stuck { help: Some(format!("`let {name} = {name}` makes a variable of it")), ..stuck }
        }
    }
}

/// μ(ℓ) = const. It points at what made it so.
fn constant(state: &State<'_>, rule: Rule, l: Location, here: Span, label: String) -> Stuck {
    let tree = &state.program.tree;
    let cell = state.store[l];
    let mut stuck = needs(rule, "μ(ℓ) = var", format!("μ(ℓ{}) = const", cell.number), here, label);
    let term = cell.origin;
    let (declaration, why) = match tree[term] {
        Term::Declare(Keyword::Const, x, e)
            if let Term::Call(f, _) = tree[e]
                && matches!(tree[f], Term::Variable(f) if f == NEXT) =>
        {
            (tree.span(term).to(x.span), "`for` makes it a `const`")
        }
        Term::Declare(Keyword::Const, x, _) => {
            stuck.help = Some("declare it with `let` to make it a variable".to_owned());
            (tree.span(term).to(x.span), "declared `const` here")
        }
        Term::Declare(_, f, _) | Term::FnDef(f, _) => (tree.span(term).to(f.span), "`fn` makes it a `const`"),
        _ => (tree.span(term), "this value had no location, so it got a constant one"),
    };
    stuck.labels.push((declaration, why.to_owned()));
    stuck
}

fn capture(state: &State<'_>, rule: Rule, function: FunctionId) -> Stuck {
    let mut captures = state.program.tree.functions[function].captures.iter();
    let missing = captures.find(|x| state.store.read(state.rho.get(x.symbol)).is_none());
    unbound(state, rule, *missing.expect("making a closure is stuck only at a capture"))
}

fn unbound(state: &State<'_>, rule: Rule, x: Name) -> Stuck {
    let program = state.program;
    let name = program.tree.spelling(x.symbol);
    let mut stuck = needs(rule, format!("{name} ∈ dom(ρ)"), format!("`{name}` is unbound"), x.span, "not bound here");
    let namesakes = program.scoping.binders.iter().map(|binder| binder.name).filter(|other| other.symbol == x.symbol);
    if let Some(nearest) =
        namesakes.min_by_key(|other| other.span.start.abs_diff(x.span.start)).filter(|other| other.span != x.span)
    {
        let (label, help) = match nearest.span.start > x.span.start {
            _ if state.is_as_printed(Rule::ECall) => {
                ("bound here", "as printed, a caller goes on in the ρ of the function that it called")
            }
            true => {
                ("bound only later", "a function sees what is declared before it, itself, and the functions next to it")
            }
            false => (
                "this binding is not in scope there",
                "a binding holds from the next statement to the end of its block",
            ),
        };
        stuck.labels.push((nearest.span, label.to_owned()));
        stuck.help = Some(help.to_owned());
    } else if let Some(help) = advice::for_unbound(name) {
        stuck.help = Some(help.to_owned());
    } else if rule == Rule::StAssign {
        stuck.help =
            Some(format!("`let {name} = …` declares a variable, and `{name} = …` assigns one that is declared"));
    }
    stuck
}
