//! A step as a derivation: its congruence rules, around the rule that does the work.

use super::configuration;
use super::redex::{LastStep, Operands, Redex, rho_from_level, used_name};
use super::term::{self, Subterm, innermost_levels, text};
use crate::lang::spark::ast::{Pattern, Test, plain_name};
use crate::lang::spark::rules::Rule;
use crate::lang::spark::state::{Control, Frame, Level, State, Value};
use crate::machine::{Deriver, Detail, View};

pub fn open(state: &State<'_>, deriver: &mut dyn Deriver) {
    let outside = &state.context.levels[..state.levels_outside_redex()];
    for (index, level) in outside.iter().enumerate() {
        let rule = level.frame.rule();
        if let Some(rule) = rule {
            deriver.expect(rule.into());
        }
        if index == 0 || rule.is_some() {
            deriver.open("→", &|view| {
                let subterm = Subterm::from_level(state, index + 1, view.detail(), 2);
                side(state, None, view, index + 1, subterm);
            });
        }
    }
}

pub fn close<'p>(state: &State<'p>, last: &LastStep<'p>, deriver: &mut dyn Deriver) {
    let (innermost, around) = last.redex.around;
    let levels = &state.context.levels;
    // Once the hole that had the redex holds a value, the focus has moved on, and the step's own right side is gone.
    let has_moved_on = !levels.get(innermost).is_some_and(|now| is_same_hole(now, &around));
    let is_filled = has_moved_on || levels.len() == innermost + 1 && matches!(state.focus, Control::Value(_));
    let right = |view: &mut View, first: usize| {
        let most = view.detail().entries().saturating_add(2);
        let mut subterm = Subterm { marked: None, ..Subterm::from_level(state, first, view.detail(), 2) };
        // A `throw □` that is filled leaves the braces around it, so the state itself shows what became of it.
        if is_filled && (first > innermost || !matches!(around.frame, Frame::StThrowStep)) {
            subterm.levels = innermost_levels(&levels[..innermost.min(levels.len())], first, most - 1);
            subterm.levels.extend([(innermost, around)].into_iter().filter(|_| first <= innermost));
            subterm.focus = if has_moved_on { Control::Value(state.result) } else { state.focus };
            subterm.is_operand = false;
            if has_moved_on {
                subterm.rho = rho_from_level(state, first.min(innermost), view.detail());
            }
        }
        let dropped = &state.last_throw.bindings_dropped;
        if has_moved_on && first > innermost && matches!(around.frame, Frame::StThrowStep) && !dropped.is_empty() {
            // The premise is still inside those braces. Short of all of ρ, it shows only what the step has changed.
            if view.detail() != Detail::Full {
                let before = LastStep { redex: Redex { rho: state.rho.current(), ..last.redex }, ..*last };
                return side(state, Some(&before), view, first, subterm);
            }
            let mut inside = state.clone();
            for entry in dropped.iter().rev() {
                inside.rho.bind(entry.symbol, entry.binding);
            }
            subterm.rho = inside.rho.current();
            return side(&inside, Some(last), view, first, subterm);
        }
        side(state, Some(last), view, first, subterm);
    };
    let mut rule = last.rule;
    for index in (0..=innermost).rev() {
        let level = if index == innermost { Some(&around) } else { levels.get(index) };
        let outer_rule = level.and_then(|level| level.frame.rule());
        if index == 0 || outer_rule.is_some() {
            let conditions = || if index == innermost { conditions(state, last) } else { Vec::new() };
            deriver.close(rule.into(), &|view| right(view, index + 1), &conditions);
            rule = outer_rule.unwrap_or(rule);
        }
    }
}

fn is_same_hole(a: &Level<'_>, b: &Level<'_>) -> bool {
    use Frame::*;
    match (a.frame, b.frame) {
        (ECallArgs(_, a), ECallArgs(_, b))
        | (EListStep(_, a), EListStep(_, b))
        | (StAssignElementStep(_, a), StAssignElementStep(_, b)) => std::ptr::eq(a, b),
        _ => a.source == b.source && a.frame.rule() == b.frame.rule(),
    }
}

/// One side of the judgment about the term that begins at the level `first`. Of a deep term it shows the outermost
/// level and the innermost few.
fn side<'p>(state: &State<'p>, last: Option<&LastStep<'p>>, view: &mut View, first: usize, mut subterm: Subterm<'p>) {
    if let Some(&(start, _)) = subterm.levels.first()
        && view.detail() != Detail::Full
        && let Some(outermost) = (first..start).find(|&index| state.context.levels[index].frame.rule().is_some())
    {
        let mut rules = subterm.levels.iter().enumerate().filter(|(_, (_, level))| level.frame.rule().is_some());
        let kept = rules.nth(2).map_or(0, |(position, _)| position);
        subterm.levels.splice(..kept, [(outermost, state.context.levels[outermost])]);
    }
    configuration(state, last, view, &subterm, |view| term::subterm(state, view, &subterm));
}

/// The side conditions of a step, with its values.
pub fn conditions(state: &State<'_>, last: &LastStep<'_>) -> Vec<String> {
    let tree = &state.program.tree;
    let Redex { focus, top, operands: Operands { first, count }, .. } = last.redex;
    let [v1, v2, v3] = first.map(|v| text(state, v));
    let result = || text(state, state.result);
    let x = used_name(focus, top.frame).map_or("", |x| tree.spelling(plain_name(x).unwrap_or(x)));
    let pattern = |pattern| pattern_text(state, pattern);
    match (last.rule, top.frame) {
        (Rule::EUnaryOp, Frame::EUnaryOpStep(op)) => vec![format!("{} = {}{v1}", result(), op.text())],
        (Rule::EBinaryOp, Frame::EBinaryOpRight(op, _)) => vec![format!("{} = {v1} {} {v2}", result(), op.text())],
        (Rule::ECall, _) => vec![format!("|params| = {}", count - 1)],
        (Rule::StLet | Rule::StConst | Rule::StFnDef | Rule::StFnDefValue, _) => {
            vec![format!("ℓ{} ∉ dom(σ)", state.store[state.store.latest_location()].number)]
        }
        (Rule::StAssign, _) => vec![format!("ρ({x}) = {v1}"), format!("μ({v1}) = var")],
        (Rule::EMatchCase | Rule::StMatchCase, Frame::EMatchStep(i, m) | Frame::StMatchStep(i, m))
            if let Test::Pattern(p, _) = m.cases[i as usize].test =>
        {
            vec![format!("{v1} matches {}", pattern(p))]
        }
        (Rule::EMatchNext | Rule::StMatchNext, Frame::EMatchStep(i, m) | Frame::StMatchStep(i, m))
            if let Test::Pattern(p, _) = m.cases[i as usize].test =>
        {
            vec![format!("{v1} does not match {}", pattern(p))]
        }
        (Rule::StTryCatchThrow, _) => vec![format!("typeof({v1}) = {}", first[0].type_of().name())],
        (Rule::StTryCatchNext, Frame::StTryCatch(_, [handler, ..])) => {
            vec![format!("typeof({v1}) = {} ≠ {}", first[0].type_of().name(), pattern(handler.pattern))]
        }
        (Rule::EVar, _) if let Value::Variable(_) = first[0] => {
            vec![format!("ρ({x}) = {v1}"), format!("σ({v1}) = {}", result())]
        }
        (Rule::EVar | Rule::EAddressOf, _) => vec![format!("ρ({x}) = {v1}")],
        (Rule::ECallBuiltin, _) => {
            let arguments = [v2.as_str(), &v3, "…"][..count.min(4) - 1].join(", ");
            vec![format!("{} = {}({arguments})", result(), v1.trim_matches(['<', '>']))]
        }
        _ => Vec::new(),
    }
}

fn pattern_text(state: &State<'_>, pattern: Pattern) -> String {
    match pattern {
        Pattern::Wildcard => "_".to_owned(),
        Pattern::Type(named) => named.name().to_owned(),
        Pattern::OtherType(name) => state.program.tree.spelling(name).to_owned(),
        Pattern::Literal(literal) => text(state, state.as_value(&state.program.tree[literal]).unwrap_or_default()),
    }
}
