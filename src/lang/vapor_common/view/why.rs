//! Says why a given rule is not that of the next step.

use super::code;
use super::inspect::VaporMachine;
use super::stuck::{self, At};
use super::values::text;
use crate::lang::vapor_common::ast::Value::{self, Address, Int};
use crate::lang::vapor_common::ast::{Action, Dialect, Operator, Region};
use crate::machine::rule::Origin;
use crate::machine::{Detail, Halt, Rule, RuleId, Silent, View};

/// `None` if the rule does apply.
pub fn why_not<'p, M: VaporMachine<'p>>(machine: &M, rules: &[Rule], id: RuleId) -> Option<String> {
    let rule = &rules[id.index()];
    let core = machine.core();
    if !rule.is_step {
        return Some("it only stands in derivations, and is never a step".to_owned());
    }
    if machine.is_final() {
        return Some("the run has ended".to_owned());
    }
    let name = name_in_vapor(rule.name);
    if !is_for(name, core.statement().action) {
        let next = View::text_of(Detail::Line, |view| code::rest_of_block(core.program, core.at(), view));
        return Some(format!(
            "it is for {}, but the next instruction is `{}`",
            instruction_of(rule),
            next.trim_end_matches(" …")
        ));
    }
    if rule.origin == Origin::Extension && core.program.standard.is_strict() {
        return Some("it is an extension, and --strict allows none".to_owned());
    }
    if let Some((needs, found)) = failed_premise(name, &At::new(machine)) {
        return Some(format!("it needs {needs}, but {found}"));
    }
    match machine.clone().step(&mut Silent).map(Into::into) {
        Ok(fired) if fired == id => None,
        Ok(fired) => Some(format!("it only takes the cases that rule {} leaves over", rules[fired.index()].label())),
        Err(Halt::Stuck) => {
            let stuck = stuck::explain(machine, rules);
            Some(format!("it needs {}, but {}", stuck.needs, stuck.found))
        }
        Err(_) => None,
    }
}

/// Most of Vapor-M's rules are one of Vapor's, with R for E.
fn name_in_vapor(name: &'static str) -> &'static str {
    const VAPOR: [&str; 18] =
        ["1", "2", "3", "4", "5", "6", "7", "8", "9", "10", "11", "12", "13", "14", "15", "16", "17", "18"];
    match name.parse::<usize>() {
        Ok(number @ 20..=29) => VAPOR[number - 20],
        Ok(33) => "11",
        Ok(number @ 37..=43) => VAPOR[number - 26],
        _ => name,
    }
}

/// Whether the rule's left side has this kind of instruction.
fn is_for(rule: &str, action: Action) -> bool {
    let rules: &[&str] = match action {
        Action::Copy => &["1"],
        Action::Operate(Operator::Add) => &["2", "3", "add-address"],
        Action::Operate(Operator::Sub) => &["4", "sub-address"],
        Action::Operate(Operator::MulS) => &["5"],
        Action::Operate(Operator::Eq) => &["6", "7", "eq-address"],
        Action::Operate(Operator::LtS) => &["8", "9"],
        Action::Operate(Operator::Lt) => &["lt"],
        Action::Load(_) => &["10", "load-any"],
        Action::Store(_) => &["11", "store-any"],
        Action::LoadSlot(Region::In, _) => &["30"],
        Action::LoadSlot(Region::Out, _) => &["31"],
        Action::LoadSlot(Region::Local, _) => &["32"],
        Action::StoreSlot(Region::In, _) => &["34", "store-slot-any"],
        Action::StoreSlot(Region::Out, _) => &["35", "store-slot-any"],
        Action::StoreSlot(Region::Local, _) => &["36", "store-slot-any"],
        Action::Branch { if_zero: true, .. } => &["12", "13", "if0-address"],
        Action::Branch { if_zero: false, .. } => &["if-true", "if-false"],
        Action::Call => &["14"],
        Action::Return => &["14", "return-nothing"],
        Action::Allocate => &["15", "alloc-zero"],
        Action::Print => &["16", "print-result"],
        Action::Error => &["17"],
        Action::Goto(_) => &["18"],
        Action::GotoComputed => &["goto-computed"],
        Action::DebugPrint => &["debug-print"],
    };
    rules.contains(&rule)
}

/// The instruction on the left side of a rule.
fn instruction_of(rule: &Rule) -> String {
    if rule.name == "return-nothing" {
        return "a bare `ret`".to_owned();
    }
    let left = rule.form.conclusion.split(") ↦ (").next().unwrap_or_default();
    let block = left.rsplit(", ").next().unwrap_or_default();
    format!("`{}`", block.split("  b′").next().unwrap_or_default())
}

/// A premise by which this rule differs from the others for its instruction, and what is so instead.
fn failed_premise(rule: &str, at: &At<'_, '_>) -> Option<(String, String)> {
    let program = at.core.program;
    let kind = |metavariable, equation, index, wanted| {
        let reason = at.wrong_kind("", metavariable, equation, index, wanted);
        Some((reason.needs, reason.found))
    };
    let unmet = |needs: &str, found: String| Some((needs.to_owned(), found));
    let o = at.lookup("o");
    let it_is = || format!("here it is {}", text(at.core, at.values[0]));
    let is_constant = |index| program.operand(at.statement, index).id().is_none();
    let offset = if let Action::Load(c) | Action::Store(c) = at.statement.action { c } else { 0 };
    let holds = |c1: i32, c2: i32| match rule {
        "6" => ("c₁ = c₂", c1 == c2),
        "7" => ("c₁ ≠ c₂", c1 != c2),
        "8" => ("c₁ < c₂", c1 < c2),
        "9" => ("c₁ ≥ c₂", c1 >= c2),
        _ => ("", true),
    };
    match (rule, at.values) {
        ("2" | "4" | "5" | "6" | "7" | "8" | "9", [Int(c1), Int(c2)]) => match holds(c1, c2) {
            (needs, false) => unmet(needs, format!("here c₁ is {c1} and c₂ is {c2}")),
            _ => None,
        },
        ("2" | "4" | "5" | "6" | "7" | "8" | "9", [Int(_), _]) => kind("o₂", " = c₂", 1, "an integer"),
        ("2" | "4" | "5" | "6" | "7" | "8" | "9", _) => kind("o₁", " = c₁", 0, "an integer"),
        ("3", [Address(..), Int(c2)]) if !Value::is_word_offset(c2) => {
            unmet("c₂ ≥ 0 and c₂ is divisible by 4", format!("here c₂ is {c2}"))
        }
        ("3" | "sub-address", [v, _]) if !matches!(v, Address(..)) => kind("o₁", " = (l, c₁)", 0, "an address"),
        ("add-address" | "eq-address", [Int(_), Int(_)]) => {
            unmet("an address", "here both operands are integers".to_owned())
        }
        ("10" | "11", _) if is_constant(0) => unmet("a name between the brackets", "here it is a label".to_owned()),
        ("10" | "11", _) if !Value::is_word_offset(offset) => {
            unmet("c ≥ 0 and c is divisible by 4", format!("here c is {offset}"))
        }
        ("10" | "11", [Address(_, c1 @ ..0), _]) => unmet("an address (l, c′) with c′ ≥ 0", format!("here c′ is {c1}")),
        ("11", _) if is_constant(1) => unmet("a name to store", "here a constant is stored".to_owned()),
        ("34" | "35" | "36", _) if is_constant(0) => {
            unmet("a register to store", "here a constant is stored".to_owned())
        }
        ("11", [Address(l, _), _]) if at.core.heap.is_segment(l) => {
            unmet("l to be in H", "here it is a segment of G".to_owned())
        }
        ("12" | "if-false" | "alloc-zero", [v, _]) if v != Int(0) => unmet(&format!("{o} = 0"), it_is()),
        ("13" | "if-true", [Int(0), _]) => unmet(&format!("{o} ≠ 0"), it_is()),
        ("13", [v, _]) if !matches!(v, Int(_)) => kind("o", " = c", 0, "an integer"),
        ("if0-address", [Int(_), _]) => unmet(&format!("{o} not to be an integer"), it_is()),
        ("16", _) if at.statement.target.is_some() => unmet("no destination", "here there is one".to_owned()),
        ("print-result", _) if at.statement.target.is_none() => unmet("a destination", "here there is none".to_owned()),
        ("15", [Int(0), _]) => unmet(&format!("{o} to be positive"), it_is()),
        ("14", _)
            if at.statement.action == Action::Return
                && at.statement.operands.is_empty()
                && program.dialect == Dialect::Vapor =>
        {
            unmet("the callee to end in `ret o′`", "this `ret` has no operand".to_owned())
        }
        ("return-nothing", _) if !at.statement.operands.is_empty() => {
            unmet("a bare `ret`", "this one has an operand".to_owned())
        }
        _ => None,
    }
}
