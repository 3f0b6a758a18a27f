//! How a run ended: with a value, with an uncaught throw, or stuck, and then which premise failed.

use super::{in_row, operands, span, term, text};
use crate::lang::spark::ast::*;
use crate::lang::spark::code::{Op, RoutineId, Row};
use crate::lang::spark::printing::Printer;
use crate::lang::spark::rules::Rule;
use crate::lang::spark::state::{State, Thrown};
use crate::lang::spark::store::Location;
use crate::lang::spark::value::{Builtin, Type, Value};
use crate::machine::{Detail, Ending, ErrorKind, Silent, Stuck, View};
use crate::source::text::{clipped, counted};
use crate::source::{Diagnostic, Span};

/// How much of a list a message quotes.
const QUOTED: usize = 200;

pub fn ending(state: &State<'_>) -> Ending {
    match state.instruction().op {
        Op::End(result) => {
            let value = result.map(|v| state.operand(v)).filter(|&v| v != Value::Nil);
            let text = |v| state.store.text(&[v], state.limits.max_memory / 2, &Silent);
            Ending::Value(value.map(|v| text(v).unwrap_or_else(|_| "…".to_owned())))
        }
        Op::Throwing => Ending::Error { kind: ErrorKind::Throw, diagnostic: uncaught(state, state.thrown) },
        op => Ending::Stuck(stuck(state, op)),
    }
}

/// A value as a program would write it.
fn quoted(state: &State<'_>, v: Value) -> String {
    match v {
        Value::List(list) => {
            let mut printer = Printer::new(&state.store, QUOTED, &Silent);
            let (is_whole, text) = (printer.list(list).is_ok(), printer.text);
            format!("{}{}", clipped(&text, QUOTED), if is_whole || text.chars().count() > QUOTED { "" } else { "…" })
        }
        _ => View::text_of(Detail::Screen, |view| term::value(state, view, v)),
    }
}

fn typed(v: Value) -> String {
    let name = v.type_of().name();
    format!("{} {name}", if name.starts_with('I') { "an" } else { "a" })
}

fn uncaught(state: &State<'_>, thrown: Thrown) -> Diagnostic {
    let (program, spot) = (state.program, state.program.site(thrown.origin).spot);
    let label = match program.code[thrown.origin].op {
        Op::Exhausted(_) if let Kind::Match(matching) = program.ast.kind(spot.term) => {
            format!("no case matches {}", quoted(state, state.evaluated(state.base, spot, 0, matching.subject)))
        }
        _ if let Kind::Binary(..) = program.ast.kind(spot.term) => "the divisor is zero".to_owned(),
        Op::Call(row) if row.count == 2 => "the iterator has no next element".to_owned(),
        Op::Call(row) => no_element(state, in_row(state, row, 1), in_row(state, row, 2)),
        Op::AssignElement(row) => no_element(state, in_row(state, row, 0), in_row(state, row, 1)),
        _ => format!("thrown here; it is {}", typed(thrown.value)),
    };
    Diagnostic::error(format!("uncaught throw: {}", quoted(state, thrown.value))).at(program.ast.span(spot.term), label)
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

fn stuck(state: &State<'_>, op: Op) -> Stuck {
    let (ast, here) = (&state.program.ast, span(state));
    let [v1, v2, _] = operands(state).0;
    let (shown1, shown2) = (quoted(state, v1), quoted(state, v2));
    match (op, ast.kind(state.program.site(state.pc).spot.term)) {
        (Op::Unary(op, _), _) => {
            let found = format!("{}{shown1} has no value", op.text());
            needs(Rule::EUnaryOp, "v₂ = op v₁", found, here, format!("`{}` does not apply to {}", op.text(), typed(v1)))
        }
        (_, &Kind::Binary(op, ..)) => binary(state, op, v1, v2),
        (Op::Call(row), _) => call(state, row),
        (_, &Kind::Assign(x, _)) => assignment(state, x, v1),
        (Op::FnDef(routine) | Op::Closure(routine), _) => capture(state, op, routine),
        (Op::If(form, _) | Op::Guard(form, _), _) => {
            let rule = match op {
                Op::If(..) => form.pick(Rule::EIfTrue, Rule::StIfTrue),
                _ => form.pick(Rule::EMatchIfTrue, Rule::StMatchIfTrue),
            };
            needs(rule, "a Bool as the condition", format!("it is {shown1}"), here, format!("this is {}", typed(v1)))
        }
        (Op::FnValue(..), _) => {
            let label = format!("this is {}; `const` can name it", typed(v1));
            needs(Rule::StFnDefValue, "typeof(v) = Fn", format!("v is {shown1}"), here, label)
        }
        (Op::AssignElement(_), _) => {
            let (premise, label) = match (v1.type_of(), v2.type_of()) {
                (Type::List, Type::Int) => ("0 ≤ i < len(a)", no_element(state, v1, v2)),
                (Type::List, _) => ("an Int as the index", format!("the index is {}", typed(v2))),
                _ => ("a List", format!("the elements of {} cannot be assigned", typed(v1))),
            };
            needs(Rule::StAssignElement, premise, format!("here a is {shown1} and i is {shown2}"), here, label)
        }
        (_, &Kind::Variable(symbol)) => unbound(state, Rule::EVar, Name { symbol, span: here }),
        (_, &Kind::Unary(_, e)) if let Kind::Variable(symbol) = *ast.kind(e) => {
            unbound(state, Rule::EAddressOf, Name { symbol, span: ast.span(e) })
        }
        _ => unreachable!("no other redex can be stuck"),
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
    let joins_text = op == Add && [v1, v2].iter().any(|v| v.type_of() == Type::String);
    let help = joins_text.then(|| "`str(v)` makes a String of any value".to_owned());
    Stuck { help, ..needs(Rule::EBinaryOp, "v₃ = v₁ op v₂", found, span(state), label) }
}

fn call(state: &State<'_>, row: Row) -> Stuck {
    let (program, here, n) = (state.program, span(state), u64::from(row.count - 1));
    let [f, v1, v2] = operands(state).0;
    match (f, v1) {
        (Value::Closure(closure), _) => {
            let routine = state.store[closure].routine;
            let (name, wanted) = (program.function_name(routine), program.routines[routine].parameters);
            let found = format!("`{name}` has {} and n is {n}", counted(wanted.into(), "parameter"));
            let mut stuck =
                needs(Rule::ECall, "|params| = n", found, here, format!("called with {}", counted(n, "argument")));
            stuck
                .labels
                .extend(program.function(routine).map(|function| (function.heading, "defined here".to_owned())));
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
            needs(Rule::ECallBuiltin, "v = f(v₁, …, vₙ)", found, here, label)
        }
        _ => {
            let label = format!("{} cannot be called", typed(f));
            needs(Rule::ECall, "f = closure(…)", format!("f is {}", quoted(state, f)), here, label)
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
    let (program, name) = (state.program, state.program.ast.spelling(x.symbol));
    match (binding, state.store.read(binding)) {
        (_, None) => unbound(state, Rule::StAssign, x),
        (Value::Variable(l), _) => {
            constant(state, Rule::StAssign, l, span(state), format!("`{name}` cannot be assigned"))
        }
        _ => {
            let found = format!("ρ({name}) is the value {}, which has no location", quoted(state, binding));
            let mut stuck =
                needs(Rule::StAssign, "μ(ℓ) = var", found, span(state), format!("`{name}` cannot be assigned"));
            let declared = program.in_scope(state.position().scope).find(|(_, each)| each.name.symbol == x.symbol);
            stuck.labels.extend(declared.map(|(_, each)| (each.name.span, "bound here".to_owned())));
            Stuck { help: Some(format!("`let {name} = {name}` makes a variable of it")), ..stuck }
        }
    }
}

/// μ(ℓ) = const. It points at what made it so.
fn constant(state: &State<'_>, rule: Rule, l: Location, here: Span, label: String) -> Stuck {
    let (ast, cell) = (&state.program.ast, state.store[l]);
    let mut stuck = needs(rule, "μ(ℓ) = var", format!("μ(ℓ{}) = const", cell.number), here, label);
    let term = state.program.site(cell.origin).spot.term;
    let (declaration, why) = match *ast.kind(term) {
        Kind::Declare(Keyword::Const, x, e) if matches!(ast.kind(e), Kind::Call(f, _) if matches!(ast.kind(*f), Kind::Unfolded(Builtin::Next))) => {
            (ast.span(term).to(x.span), "`for` makes it a `const`")
        }
        Kind::Declare(Keyword::Const, x, _) => {
            stuck.help = Some("declare it with `let` to make it a variable".to_owned());
            (ast.span(term).to(x.span), "declared `const` here")
        }
        Kind::Declare(_, f, _) | Kind::FnDef(f, _) => (ast.span(term).to(f.span), "`fn` makes it a `const`"),
        _ => (ast.span(term), "this value had no location, so it got a constant one"),
    };
    stuck.labels.push((declaration, why.to_owned()));
    stuck
}

fn capture(state: &State<'_>, op: Op, routine: RoutineId) -> Stuck {
    let names = state.program.function(routine).into_iter().flat_map(|function| &function.captures);
    let mut captures = names.zip(&state.program.routines[routine].captures);
    let missing = captures.find(|&(_, &source)| state.store.read(state.binding(source)).is_none());
    let (&x, _) = missing.expect("making a closure is stuck only at a capture");
    unbound(state, if let Op::FnDef(_) = op { Rule::StFnDef } else { Rule::EClosure }, x)
}

fn unbound(state: &State<'_>, rule: Rule, x: Name) -> Stuck {
    let (program, name) = (state.program, state.program.ast.spelling(x.symbol));
    let mut stuck = needs(rule, format!("{name} ∈ dom(ρ)"), format!("`{name}` is unbound"), x.span, "not bound here");
    let namesakes = program.bindings.rows().iter().map(|binding| binding.name).filter(|other| other.symbol == x.symbol);
    if let Some(nearest) =
        namesakes.min_by_key(|other| other.span.start.abs_diff(x.span.start)).filter(|other| other.span != x.span)
    {
        let (label, help) = match nearest.span.start > x.span.start {
            _ if program.is_as_printed => {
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
    }
    stuck
}
