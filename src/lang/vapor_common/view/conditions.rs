//! The side conditions of a step, with its values.

use super::code;
use super::inspect::VaporMachine;
use super::values::{block_name, text, value};
use crate::lang::vapor_common::ast::Value::{self, Address, Int};
use crate::lang::vapor_common::ast::{Action, Dialect, Operand, Operator};
use crate::lang::vapor_common::state::{Core, Redex};
use crate::machine::{Detail, View};

/// What must be kept of the present state to describe the next step afterwards.
pub fn redex<'p>(machine: &impl VaporMachine<'p>) -> Redex {
    let core = machine.core();
    let values = machine.operand_values();
    let offset = machine.stored_offset().unwrap_or(0);
    let overwritten = match (core.statement().action, values[0]) {
        (Action::Store(_), Address(l, _)) => core.heap.word(l, offset),
        (Action::Return, _) if machine.depth() > 1 => {
            let caller = machine.depth() - 2;
            core.program.statement(machine.pc_of(caller)).target.map(|id| machine.variables_of(caller)[id as usize])
        }
        _ => None,
    };
    Redex { pc: core.at(), values, overwritten: overwritten.unwrap_or_default().value(), offset }
}

/// The side conditions of the step that has just been taken from `last`, in the order of its rule.
pub fn conditions<'p>(machine: &impl VaporMachine<'p>, last: &Redex) -> Vec<String> {
    let core = machine.core();
    let program = core.program;
    let statement = program.statement(last.pc);
    if matches!(statement.action, Action::Call | Action::Return) {
        return call_conditions(machine, last);
    }
    let lookup = program.dialect.pick("E*", "R*");
    let mut conditions = Vec::new();
    for (operand, v) in program.operands(statement).iter().zip(last.values) {
        if let Some(id) = operand.id() {
            conditions.push(format!("{lookup}({}) = {}", program.id_name(last.pc, id), text(core, v)));
        }
    }
    conditions.dedup();

    let whole_words = |c: i32| format!("{c} ≥ 0 and {c} is divisible by 4");
    let values = last.values.map(|v| if v == Value::Unwritten { Int(0) } else { v });
    match (statement.action, values) {
        (Action::Operate(Operator::Add), [Address(..), Int(c2)]) if Value::is_word_offset(c2) => {
            conditions.push(whole_words(c2));
        }
        (Action::Operate(Operator::Eq), [Int(c1), Int(c2)]) => {
            conditions.push(format!("{c1} {} {c2}", if c1 == c2 { "=" } else { "≠" }));
        }
        (Action::Operate(Operator::LtS), [Int(c1), Int(c2)]) => {
            conditions.push(format!("{c1} {} {c2}", if c1 < c2 { "<" } else { "≥" }));
        }
        (Action::Operate(Operator::Lt), [Int(c1), Int(c2)] | [Address(_, c1), Address(_, c2)]) => {
            let [c1, c2] = [c1, c2].map(i32::cast_unsigned);
            conditions.push(format!("{c1} {} {c2}", if c1 < c2 { "<" } else { "≥" }));
        }
        (Action::Load(c) | Action::Store(c), [Address(l, c1), _]) => {
            if Value::is_word_offset(c) {
                conditions.push(whole_words(c));
            }
            let table = if core.heap.is_segment(l) { "G" } else { "H" };
            let name = block_name(core, l);
            if statement.action == Action::Load(c) {
                conditions.push(format!("{table}({name}) = {}", tuple(core, l, c1.wrapping_add(c), None)));
            } else {
                let offset = last.offset;
                conditions.push(format!("{table}({name}) = {}", tuple(core, l, offset, Some(last.overwritten))));
                conditions.push(format!("t′ = {}", tuple(core, l, offset, None)));
            }
            conditions.push(format!("c′+c = {} ≤ {} = n", c1.wrapping_add(c), core.heap.words(l).len() * 4 - 4));
        }
        (Action::LoadSlot(region, c) | Action::StoreSlot(region, c), _) => {
            let prime = if matches!(statement.action, Action::StoreSlot(..)) { "′" } else { "" };
            let v = machine.slot(region, c).map_or(Value::Unwritten, |(_, v)| v);
            conditions.push(format!("word {c} of t{prime}_{} is {}", region.name(), text(core, v)));
        }
        (Action::Branch { if_zero, to }, [v, _]) => {
            if let Int(c) = v
                && c != 0
            {
                conditions.push(format!("{c} ≠ 0"));
            }
            if if_zero == (v == Int(0)) {
                conditions.push(jump(core, to));
            }
        }
        (Action::Goto(_) | Action::GotoComputed, _) => conditions.push(jump(core, core.at())),
        (Action::Allocate, [Int(c @ 1..), _]) => {
            let new = core.heap.live_blocks().last().map(|&l| block_name(core, l)).unwrap_or_default();
            conditions.push(format!("{new} ∉ dom(G, H)"));
            conditions.push(format!("{c} is positive and divisible by 4"));
            conditions.push(format!("t = inittuple({})", c / 4));
        }
        (Action::Print, [Int(c), _]) => conditions.push(format!("display {c}")),
        (Action::Error, [s, _]) => conditions.push(format!("display {} and stop", text(core, s))),
        _ => {}
    }
    conditions
}

/// The words of block l around `offset`, with `instead` in place of the word there.
fn tuple(core: &Core<'_>, l: u32, offset: i32, instead: Option<Value>) -> String {
    let words = core.heap.words(l);
    let at = offset as usize / 4;
    View::text_of(Detail::Line, |view| {
        view.put("⟨");
        view.some_of(words.len(), view.window(words.len(), at), ", ", |view, index| match instead {
            Some(v) if index == at => value(core, v, view),
            _ => value(core, words[index].value(), view),
        });
        view.put("⟩");
    })
}

fn jump(core: &Core<'_>, to: u32) -> String {
    let label = text(core, Value::Code(to));
    let block = View::text_of(Detail::Line, |view| code::rest_of_block(core.program, to, view));
    format!("G({label}) = {block}")
}

/// The side conditions of (14) or (39), after either of its two steps.
fn call_conditions<'p>(machine: &impl VaporMachine<'p>, last: &Redex) -> Vec<String> {
    let core = machine.core();
    let program = core.program;
    let has_returned = program.statement(last.pc).action == Action::Return;
    let call_pc = if has_returned { core.at() - 1 } else { last.pc };
    let callee_pc = if has_returned { last.pc } else { core.at() };
    let caller = machine.depth() - if has_returned { 1 } else { 2 };
    let call = program.statement(call_pc);
    let callee = program.function_at(callee_pc);
    let line = |describe: &dyn Fn(&mut View)| View::text_of(Detail::Screen, describe);

    let name = text(core, Value::Function(program.statement(callee_pc).function));
    let o = program.operand(call, 0).id().map_or(name.as_str(), |id| program.id_name(call_pc, id));
    let mut conditions = vec![
        format!("{}({o}) = {name}", program.dialect.pick("E*", "R*")),
        format!("G({name}) = {} …", line(&|view| code::header(program, callee, view))),
    ];
    if program.dialect == Dialect::VaporM {
        return conditions;
    }

    // The caller's variables are as they were at the call, but for the one that has just got the result.
    let argument = |index: usize| match program.operand(call, 1 + index) {
        Operand::Id(id) if has_returned && call.target == Some(id) => last.overwritten,
        operand => operand.value_in(machine.variables_of(caller)),
    };
    let first = |count: usize| 0..count.min(Detail::Screen.entries());
    let parameters = line(&|view| {
        view.only(callee.parameters, first(callee.parameters), ", ", |view, id| {
            view.name(program.id_name(callee_pc, id as u32));
            view.put(" ↦ ");
            value(core, argument(id), view);
        });
    });
    let locals = callee.bound_variables - callee.parameters;
    let locals = line(&|view| {
        view.only(locals, first(locals), ", ", |view, index| {
            view.name(program.id_name(callee_pc, (callee.parameters + index) as u32));
        });
    });
    conditions.push(format!("E^init = [{parameters}]·initmap(a)"));
    conditions.push(format!("a = {{{locals}}}"));
    conditions
}
