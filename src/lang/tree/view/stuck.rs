//! Why no rule applies, worked out after the fact.

use crate::lang::tree::ast::{Expr, ExprId};
use crate::lang::tree::state::{Kind, State, Value, text};
use crate::lang::tree::step::{Pending, Unmet};
use crate::machine::Stuck;
use crate::source::text::counted;

pub fn stuck(state: &State<'_>) -> Stuck {
    let mut stuck = explained(state);
    let judgment = state.top();
    let is_arg = |&e: &ExprId| matches!(state.program.ast[e], Expr::Arg(_) | Expr::ScopedArg(..));
    let takes_arg = state.program.ast.operands(judgment.e).iter().any(is_arg);
    if takes_arg && !state.program.argument.is_given && judgment.alpha == Value::EMPTY {
        stuck.help = Some("the argument is [] unless you give one, such as --arg 3 or --arg '[3, true]'".to_owned());
    }
    stuck
}

fn explained(state: &State<'_>) -> Stuck {
    let (Some(rule), Err(Pending::Stuck(unmet))) = state.look_at(state.top()) else {
        unreachable!("only a stuck state is explained");
    };
    let ast = &state.program.ast;
    let whole = ast.span(state.top().e);
    let shown = |v: Value| text::short(&state.sigma, v);
    let stuck = |needs: &str, found: &str, label: &str| {
        let labels = vec![(whole, label.to_owned())];
        Stuck { rule: rule.into(), needs: needs.to_owned(), found: found.to_owned(), labels, help: None }
    };
    match unmet {
        Unmet::WrongKind { name, wanted, premise } => {
            let found = described(state, premise.v);
            let mut stuck = stuck(&format!("{name} to be {wanted}"), &format!("it is {found}"), "");
            let operand = ast.span(premise.e);
            // Underlines that overlap are hard to read.
            if (whole.start..whole.end).contains(&operand.start) {
                stuck.labels.clear();
            }
            stuck.labels.push((operand, format!("this gives {found}")));
            stuck.help = Some("`semrun check` finds such faults without running".to_owned());
            stuck
        }
        Unmet::NoBranch { count: 0, .. } => stuck("a branch eᵢ", "there are none", ""),
        Unmet::NoBranch { i, first, count } => {
            let needs = format!("{first} ≤ i ≤ {}", first + count as i64 - 1);
            stuck(&needs, &format!("here i is {i}"), &format!("this has no branch {i}"))
        }
        Unmet::OutOfBounds { name, p } => {
            let cells = counted(state.sigma.m.size(p.block) as u64, "cell");
            let found = format!("it is {}, and ℓ{} has {cells}", shown(p.into()), p.block);
            stuck(&format!("{name} to be a cell of M"), &found, "this is out of bounds")
        }
        Unmet::Unwritten(p) => {
            let found = format!("nothing has been stored at {}", shown(p.into()));
            stuck("M[v] to be defined", &found, "this reads a cell that was never written")
        }
        Unmet::LoopResult { alpha1, result } => {
            let pred = result.tuple().and_then(|result| state.sigma.tuples.get(result, 0)?.bool());
            let needs = if pred == Some(true) { "the body to give [⊤, α″]" } else { "the body to give [⊥, v]" };
            let help = match pred {
                Some(_) if state.program.as_printed.do_while_false => {
                    "as printed, exactly one value follows the truth value; `Single` makes one of a tuple".into()
                }
                Some(_) => {
                    format!("the loop's argument {} is no tuple, so exactly one value must follow", shown(alpha1))
                }
                None => "the body gives a tuple that starts with true to go round again, or with false to stop".into(),
            };
            Stuck { help: Some(help), ..stuck(needs, &format!("it gives {}", described(state, result)), "") }
        }
        Unmet::NoElement { i, tuple } => {
            let elements = counted(tuple.len as u64, "element");
            let found = format!("here i is {i} and the tuple {} has {elements}", shown(tuple.into()));
            stuck("0 ≤ i ≤ n", &found, "the index is out of range; elements count from 0")
        }
        Unmet::NoScope(scope) => stuck(&format!("a {} around it", scope.name()), "its function has none there", ""),
        Unmet::NegativeSize(n) => stuck("n ≥ 0", &format!("here n is {n}"), "the size is negative"),
        Unmet::ZeroDivisor { v1 } => stuck("v₂ ≠ 0", "here v₂ is 0", &format!("this divides {v1} by zero")),
    }
}

/// A value with its kind, for a sentence.
fn described(state: &State<'_>, v: Value) -> String {
    let kind = match v.kind() {
        Kind::Int(_) => "the integer ",
        Kind::Pointer(_) => "the pointer ",
        Kind::Tuple(_) => "the tuple ",
        Kind::Bool(_) => "",
    };
    format!("{kind}{}", text::short(&state.sigma, v))
}
