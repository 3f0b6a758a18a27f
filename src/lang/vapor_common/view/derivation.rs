//! How steps nest into the premises of (14) and (39).

use super::conditions::conditions;
use super::inspect::{NestingRules, VaporMachine};
use super::state::{Globals, configuration};
use crate::lang::vapor_common::ast::Action;
use crate::lang::vapor_common::state::Redex;
use crate::machine::{Deriver, RuleId, View};

/// Each active call has two open judgments: the step that made it, by (14) or (39), and the callee's run, which
/// `join` concludes. The entry has only its run.
pub fn derive_before<'p>(machine: &impl VaporMachine<'p>, rules: NestingRules, deriver: &mut dyn Deriver) {
    let core = machine.core();
    let state = |view: &mut View| configuration(machine, None, Globals::Segments, view);
    let open = 2 * machine.depth() - 1;
    // More than the run itself is missing only when the derivation starts inside calls.
    for missing in deriver.open_judgments()..open {
        if open == 1 {
            deriver.open("↦", &|view| configuration(machine, None, Globals::All, view));
        } else if missing + 1 == open {
            deriver.open("↦", &state);
        } else {
            deriver.open("↦", &|view| view.put("…"));
        }
        deriver.expect(if missing % 2 == 0 { rules.join } else { rules.call });
    }
    match core.statement().action {
        Action::Return => {
            let is_first = core.at() == core.program.function_at(core.at()).statements.start;
            deriver.close(if is_first { rules.no_steps } else { rules.join }, &state, &Vec::new);
        }
        Action::Call => {
            deriver.open("↦", &state);
            deriver.expect(rules.call);
        }
        _ => deriver.open("↦", &state),
    }
}

pub fn derive_after<'p>(machine: &impl VaporMachine<'p>, rule: RuleId, last: &Redex, deriver: &mut dyn Deriver) {
    let conditions = || conditions(machine, last);
    match machine.core().program.statement(last.pc).action {
        Action::Call => {}
        Action::Error => deriver.close(rule, &|view| view.put("stop"), &conditions),
        _ => deriver.close(rule, &|view| configuration(machine, Some(last), Globals::Segments, view), &conditions),
    }
}

/// After `Error` the calls that are active never conclude.
pub fn derive_final<'p>(machine: &impl VaporMachine<'p>, rules: NestingRules, deriver: &mut dyn Deriver) {
    if !machine.core().has_failed() && deriver.open_judgments() > 0 {
        deriver.close(rules.join, &|view| configuration(machine, None, Globals::Segments, view), &Vec::new);
    }
}
