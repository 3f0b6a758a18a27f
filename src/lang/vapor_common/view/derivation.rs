//! Side conditions, and how steps nest into the premises of (14) and (39).

use super::inspect::VaporMachine;
use super::values::text;
use crate::lang::vapor_common::ast::Value::{self, Address, Int};
use crate::lang::vapor_common::ast::{Action, Operator};
use crate::lang::vapor_common::state::Redex;
use crate::machine::{Deriver, Fired, RuleId, View};

/// The side conditions of the step that has just been taken from `last`.
pub fn conditions<'p>(machine: &impl VaporMachine<'p>, last: &Redex) -> Vec<String> {
    let core = machine.core();
    let program = core.program;
    let statement = core.program.statement(last.pc);
    let lookup = program.dialect.pick("E*", "R*");
    let read = program.operands(statement).iter().zip(last.values);
    let read =
        read.filter_map(|(o, v)| Some(format!("{lookup}({}) = {}", program.id_name(last.pc, o.id()?), text(core, v))));
    let mut conditions: Vec<String> = read.collect();
    conditions.dedup();
    let as_int = |v: Value| if v == Value::Unwritten { Int(0) } else { v };
    conditions.extend(match (statement.action, last.values.map(as_int)) {
        (Action::Operate(Operator::Eq), [Int(c1), Int(c2)]) => {
            Some(format!("{c1} {} {c2}", if c1 == c2 { "=" } else { "≠" }))
        }
        (Action::Operate(Operator::LtS), [Int(c1), Int(c2)]) => {
            Some(format!("{c1} {} {c2}", if c1 < c2 { "<" } else { "≥" }))
        }
        (Action::Load(c) | Action::Store(c), [Address(l, c1), _]) => {
            Some(format!("c′+c = {} ≤ {} = n", c1.wrapping_add(c), core.heap.words(l).len() * 4 - 4))
        }
        (Action::Print, [Int(c), _]) => Some(format!("display {c}")),
        _ => None,
    });
    conditions
}

/// Each active call has two open judgments: the step that made it, by (14) or (39), and the callee's run, which
/// `join` concludes. The entry has only its run.
pub fn derive_before<'p>(machine: &impl VaporMachine<'p>, call: RuleId, join: RuleId, deriver: &mut dyn Deriver) {
    let state = |view: &mut View| machine.view(None, view);
    let open = 2 * machine.depth() - 1;
    // More than the run itself is missing only when the derivation starts inside calls.
    for missing in deriver.open_judgments()..open {
        deriver.open("↦", if missing + 1 == open { &state } else { &|view| view.put("…") });
        deriver.expect(if missing % 2 == 0 { join } else { call });
    }
    match machine.core().statement().action {
        Action::Return => deriver.close(join, &state, &Vec::new),
        Action::Call => {
            deriver.open("↦", &state);
            deriver.expect(call);
        }
        _ => deriver.open("↦", &state),
    }
}

pub fn derive_after<'p, M: VaporMachine<'p>>(machine: &M, fired: &Fired<M>, deriver: &mut dyn Deriver) {
    let conditions = || conditions(machine, &fired.redex);
    match machine.core().program.statement(fired.redex.pc).action {
        Action::Call => {}
        Action::Error => deriver.close(fired.rule.into(), &|view| view.put("stop"), &conditions),
        _ => deriver.close(fired.rule.into(), &|view| machine.view(Some(fired), view), &conditions),
    }
}

/// After `Error` the calls that are active never conclude.
pub fn derive_final<'p>(machine: &impl VaporMachine<'p>, join: RuleId, deriver: &mut dyn Deriver) {
    if !machine.core().has_failed() && deriver.open_judgments() > 0 {
        deriver.close(join, &|view| machine.view(None, view), &Vec::new);
    }
}
