//! A step as a derivation: its congruence rules, around the rule that does the work.

use super::term::{self, Subterm};
use super::{Focus, abridged, configuration, text};
use crate::lang::spark::ast::{Kind, Pattern, Test};
use crate::lang::spark::code::Op;
use crate::lang::spark::context::{Content, Level, Position};
use crate::lang::spark::rules::Rule;
use crate::lang::spark::state::State;
use crate::lang::spark::value::Value;
use crate::machine::{Deriver, Fired, View};

/// Outermost first.
fn levels<'p>(state: &State<'p>, position: &Position) -> Vec<Level<'p>> {
    let mut levels: Vec<_> = state.context(position).collect();
    levels.reverse();
    levels
}

pub fn open(state: &State<'_>, deriver: &mut dyn Deriver) {
    let position = state.position();
    let levels = levels(state, &position);
    for outside in 0..=position.level {
        let whole = Subterm {
            levels: &levels[outside..],
            content: position.content,
            base: position.base,
            marked_below: Some(position.level),
        };
        deriver.open("→", &|view| side(state, None, view, whole));
        if outside < position.level {
            deriver.expect(levels[outside].hole.rule.into());
        }
    }
}

pub fn close(state: &State<'_>, fired: &Fired<State<'_>>, deriver: &mut dyn Deriver) {
    let (before, now) = (fired.redex.position, state.position());
    let (mut old, new) = (levels(state, &before), levels(state, &now));
    old.truncate(before.level);
    // Unless the machine is still in the hole that had the redex, that hole holds a value now.
    let (levels, content) = match old.last() {
        Some(last) if new.get(old.len() - 1).is_none_or(|level| level.id != last.id) => {
            let Level { hole, base, .. } = last;
            (&old, Content::Value(state.stack[base + (hole.spot.slot + hole.spot.part) as usize]))
        }
        _ => (&new, now.content),
    };
    for outside in (0..=before.level).rev() {
        let whole = Subterm { levels: &levels[outside..], content, base: now.base, marked_below: None };
        let right = |view: &mut View| side(state, Some(fired), view, whole);
        match old.get(outside) {
            Some(level) => deriver.close(level.hole.rule.into(), &right, &Vec::new),
            None => deriver.close(fired.rule.into(), &right, &|| conditions(state, fired)),
        }
    }
}

fn side(state: &State<'_>, fired: Option<&Fired<State<'_>>>, view: &mut View, whole: Subterm<'_>) {
    let (levels, position) = (abridged(whole.levels, view.detail()), state.position());
    match whole.content {
        Content::Thrown(thrown) if thrown.is_error && levels.is_empty() => {
            configuration(state, fired, &position, view, true, |view| term::value(state, view, thrown.value));
        }
        _ => configuration(state, fired, &position, view, false, |view| {
            term::subterm(state, view, Subterm { levels: &levels, ..whole })
        }),
    }
}

/// The side conditions of a step, with its values.
pub fn conditions(state: &State<'_>, fired: &Fired<State<'_>>) -> Vec<String> {
    let (program, Focus { pc, position, operands: (operands, count), .. }) = (state.program, fired.redex);
    let (at, spot) = (program.code[pc], program.site(pc).spot);
    let [v1, v2, v3] = operands.map(|v| text(state, v));
    let result = || text(state, state.slot(at.target));
    let name = |term| match *program.ast.kind(term) {
        Kind::Variable(x) => program.ast.spelling(x),
        Kind::Assign(x, _) => program.ast.spelling(x.symbol),
        Kind::Unfolded(builtin) => builtin.name(),
        _ => "x",
    };
    let pattern = |pattern| match pattern {
        Pattern::Wildcard => "_".to_owned(),
        Pattern::Type(named) => named.name().to_owned(),
        Pattern::Literal(literal) => text(state, state.evaluated(0, spot, 0, literal)),
    };
    match (fired.rule, at.op, program.ast.kind(spot.term)) {
        (Rule::EUnaryOp, Op::Unary(op, _), _) => vec![format!("{} = {}{v1}", result(), op.text())],
        (Rule::EBinaryOp, _, Kind::Binary(op, ..)) => vec![format!("{} = {v1} {} {v2}", result(), op.text())],
        (Rule::ECall, ..) => vec![format!("|params| = {}", count - 1)],
        (Rule::StLet | Rule::StConst | Rule::StFnDef | Rule::StFnDefValue, ..) => {
            vec![format!("ℓ{} ∉ dom(σ)", state.store.locations_made)]
        }
        (Rule::StAssign, ..) => vec![format!("ρ({}) = {v1}", name(spot.term)), format!("μ({v1}) = var")],
        (rule, Op::Case(..), Kind::Match(matching)) => {
            let Test::Pattern(p, _) = matching.cases[spot.part as usize - 1].test else { return Vec::new() };
            let verb = if matches!(rule, Rule::EMatchCase | Rule::StMatchCase) { "matches" } else { "does not match" };
            vec![format!("{v1} {verb} {}", pattern(p))]
        }
        (Rule::StTryCatchThrow | Rule::StTryCatchNext, ..) => {
            let Content::Thrown(thrown) = position.content else { return Vec::new() };
            let handled = state.handler(thrown).filter(|_| fired.rule == Rule::StTryCatchNext);
            let unlike = handled.map_or(String::new(), |handler| format!(" ≠ {}", pattern(handler.pattern)));
            vec![format!("typeof({v1}) = {}{unlike}", thrown.value.type_of().name())]
        }
        (Rule::EVar, ..) => {
            let read = matches!(operands[0], Value::Variable(_)).then(|| format!("σ({v1}) = {}", result()));
            [format!("ρ({}) = {v1}", name(spot.term))].into_iter().chain(read).collect()
        }
        (Rule::EAddressOf, _, &Kind::Unary(_, x)) => vec![format!("ρ({}) = {v1}", name(x))],
        (Rule::ECallBuiltin, ..) => {
            let arguments = [v2.as_str(), &v3, "…"][..count.min(4) - 1].join(", ");
            vec![format!("{} = {}({arguments})", result(), v1.trim_matches(['<', '>']))]
        }
        _ => Vec::new(),
    }
}
