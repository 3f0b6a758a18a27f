//! Why no rule applies, worked out after the fact.

use super::values::{Held, text};
use crate::lang::tree::code::Op;
use crate::lang::tree::rules::Rule;
use crate::lang::tree::state::State;
use crate::lang::tree::value::{Kind, Value};
use crate::machine::{Machine, Stuck};
use crate::source::text::counted;

/// The kinds of value that a premise can ask for.
#[derive(Clone, Copy)]
enum Wanted {
    Integer,
    Truth,
    Pointer,
    Tuple,
}

struct Explainer<'a, 'p> {
    state: &'a State<'p>,
    rule: Rule,
}

pub fn stuck(state: &State<'_>) -> Stuck {
    use Wanted::{Integer, Pointer, Truth, Tuple};
    let judgment = super::Judgment::next(state);
    if let Some(values) = judgment.of_loop {
        return do_while(state, values.premises.map(|place| Held::at(state, judgment.base, place)));
    }
    let rule = judgment.rule(state).unwrap_or(Rule::IfTrue);
    let premises: &[(&str, Wanted)] = match rule {
        Rule::IfTrue => &[("the value of c", Truth)],
        Rule::Switch => &[("i", Integer)],
        Rule::Load => &[("v", Pointer)],
        Rule::Store => &[("vₚ", Pointer)],
        Rule::ConcatSeq | Rule::ConcatPar => &[("v₁", Tuple), ("v₂", Tuple)],
        Rule::ConcatRev => &[("v₂", Tuple), ("v₁", Tuple)],
        Rule::And | Rule::Or => &[("v₁", Truth), ("v₂", Truth)],
        Rule::Not => &[("v", Truth)],
        Rule::Get => &[("the value of e", Tuple)],
        Rule::Alloc => &[("n", Integer)],
        Rule::PtrAdd => &[("the value of e₁", Pointer), ("n", Integer)],
        // Of the other rules, only arithmetic and comparisons can fail.
        _ => &[("v₁", Integer), ("v₂", Integer)],
    };
    let (explainer, mut values) = (Explainer { state, rule }, state.premises());
    if rule == Rule::ConcatRev {
        values.reverse();
    }
    let mut premises = premises.iter().zip(values).enumerate();
    (premises.find_map(|(index, (&(name, wanted), v))| explainer.wrong_kind(index, name, wanted, v)))
        .unwrap_or_else(|| explainer.side_condition(values[0]))
}

impl Explainer<'_, '_> {
    fn stuck(&self, needs: impl Into<String>, found: String, label: &str) -> Stuck {
        let labels = vec![(self.state.span(), label.to_owned())];
        Stuck { rule: self.rule.into(), needs: needs.into(), found, labels, help: None }
    }

    /// Complains of premise `index`, unless its value is of the wanted kind.
    fn wrong_kind(&self, index: usize, name: &str, wanted: Wanted, v: Value) -> Option<Stuck> {
        let wanted = match (wanted, v.kind()) {
            (Wanted::Integer, Kind::Int(_))
            | (Wanted::Truth, Kind::Bool(_))
            | (Wanted::Pointer, Kind::Pointer(_))
            | (Wanted::Tuple, Kind::Tuple(_)) => return None,
            (Wanted::Integer, _) => "an integer",
            (Wanted::Truth, _) => "true or false",
            (Wanted::Pointer, _) => "a pointer",
            (Wanted::Tuple, _) => "a tuple",
        };
        let found = described(self.state, &Held::Whole(v));
        let mut stuck = self.stuck(format!("{name} to be {wanted}"), format!("it is {found}"), "");
        let ast = &self.state.program.ast;
        let operands = ast.operands(super::Judgment::next(self.state).site.e);
        let operand = operands[if self.rule == Rule::ConcatRev { 1 - index } else { index }];
        // Underlines that overlap are hard to read.
        let (whole, operand) = (self.state.span(), ast.span(operand));
        if (whole.start..whole.end).contains(&operand.start) {
            stuck.labels.clear();
        }
        stuck.labels.push((operand, format!("this gives {found}")));
        stuck.help = Some("`semrun check` finds such faults without running".to_owned());
        Some(stuck)
    }

    /// The premises have the right kinds; `v` is the value of the first.
    fn side_condition(&self, v: Value) -> Stuck {
        let (state, shown) = (self.state, text(self.state, v));
        match (state.program.code.actions[state.pc].op, v.kind()) {
            (Op::Case { count: 0, .. }, _) => self.stuck("a branch eᵢ", "there are none".to_owned(), ""),
            (Op::Case { first, count }, _) => {
                let needs = format!("{first} ≤ i ≤ {}", u32::from(first) + count - 1);
                self.stuck(needs, format!("here i is {shown}"), &format!("this has no branch {shown}"))
            }
            (Op::Get(i), Kind::Tuple(tuple)) => {
                let found = format!("here i is {i} and the tuple {shown} has {}", counted(tuple.len as u64, "element"));
                self.stuck("0 ≤ i ≤ n", found, "the index is out of range; elements count from 0")
            }
            (Op::Load | Op::Store, Kind::Pointer(p)) => {
                let name = if self.rule == Rule::Load { "v" } else { "vₚ" };
                let cells = state.m.size(p.block);
                if (0..cells as i64).contains(&p.offset) {
                    let found = format!("nothing has been stored at {shown}");
                    return self.stuck("M[v] to be defined", found, "this reads a cell that was never written");
                }
                let found = format!("it is {shown}, and ℓ{} has {}", p.block, counted(cells as u64, "cell"));
                self.stuck(format!("{name} to be a cell of M"), found, "this is out of bounds")
            }
            (Op::Alloc, _) => self.stuck("n ≥ 0", format!("here n is {shown}"), "the size is negative"),
            _ => self.stuck("v₂ ≠ 0", "here v₂ is 0".to_owned(), &format!("this divides {shown} by zero")),
        }
    }
}

/// The body of a loop gave something other than `[pred, v]`.
fn do_while(state: &State<'_>, [alpha, result]: [Held; 2]) -> Stuck {
    let pred = result.elements(state).and_then(|elements| elements.first()?.bool().ok());
    let (rule, needs) =
        if pred == Some(true) { (Rule::DoWhileTrue, "[⊤, α″]") } else { (Rule::DoWhileFalse, "[⊥, v]") };
    let found = format!("it gives {}", described(state, &result));
    let mut stuck = Explainer { state, rule }.stuck(format!("the body to give {needs}"), found, "");
    stuck.help = Some(match pred {
        Some(_) => format!("the loop's argument {} is no tuple, so exactly one value must follow", alpha.text(state)),
        None => "the body gives a tuple that starts with true to go round again, or with false to stop".to_owned(),
    });
    stuck
}

/// A value with its kind, for a sentence.
fn described(state: &State<'_>, v: &Held) -> String {
    let kind = match v.whole().map(Value::kind) {
        Some(Kind::Int(_)) => "the integer ",
        Some(Kind::Pointer(_)) => "the pointer ",
        Some(Kind::Tuple(_)) | None => "the tuple ",
        Some(Kind::Bool(_) | Kind::Unwritten) => "",
    };
    format!("{kind}{}", v.text(state))
}
