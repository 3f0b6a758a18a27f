//! Says why a rule is not that of the next step, where the term has nearly its left side.

use super::term::{self, Subterm, text};
use crate::lang::spark::ast::{Pattern, Test};
use crate::lang::spark::rules::{RULES, Rule};
use crate::lang::spark::state::{Control, Frame, State, Value};
use crate::machine::{Detail, RuleId, View};

/// How many levels around the focus are looked through for the term that a rule is about.
const MAX_SEARCHED: usize = 64;

pub fn why_not(state: &State<'_>, id: RuleId) -> Option<String> {
    let entry = &RULES[id.index()];
    if !entry.is_step {
        return Some("it is a definition, and unfolding one is no step".to_owned());
    }
    let is = |rules: &[Rule]| rules.iter().any(|&rule| RuleId::from(rule) == id);
    let top = state.context.top().frame;
    if let Control::Value(v) | Control::Thrown(v) = state.focus
        && is(rules_after(top))
        && let Some(premise) = failed_premise(state, top, v, &is)
    {
        return Some(premise);
    }
    if top.rule().is_some_and(|rule| is(&[rule])) && state.levels_outside_redex() < state.context.levels.len() {
        return Some(format!(
            "it needs a part that can step, but `{}` is done",
            inside(state, state.context.levels.len())
        ));
    }
    let mut outside = state.context.levels[..state.levels_outside_redex()].iter().enumerate().rev().take(MAX_SEARCHED);
    let (index, _) = outside.find(|(_, level)| is(rules_after(level.frame)))?;
    Some(format!("it must wait until `{}` is done", inside(state, index + 1)))
}

/// The term that begins at a level.
fn inside(state: &State<'_>, first: usize) -> String {
    let subterm = Subterm { marked: None, ..Subterm::from_level(state, first, Detail::Line, MAX_SEARCHED) };
    View::text_of(Detail::Line, |view| term::subterm(state, view, &subterm))
}

/// The rules that can rewrite a term once the hole of this frame is done.
fn rules_after(frame: Frame<'_>) -> &'static [Rule] {
    use Rule::*;
    match frame {
        Frame::EUnaryOpStep(_) => &[EUnaryOp],
        Frame::EBinaryOpLeft(..) => &[EBinaryOpRight, EBinaryOp],
        Frame::EBinaryOpRight(..) => &[EBinaryOp],
        Frame::ECallStep => &[ECallArgs, ECall, ECallBuiltin],
        Frame::ECallArgs(..) => &[ECall, ECallBuiltin],
        Frame::StLetStep(_) => &[StLet],
        Frame::StConstStep(_) => &[StConst],
        Frame::StAssignStep(_) => &[StAssign],
        Frame::StScope(_) => &[StScopeExit],
        Frame::StFnDefStep(_) => &[StFnDefValue],
        Frame::StIf(..) => &[StIfTrue, StIfFalse],
        Frame::EIf(..) => &[EIfTrue, EIfFalse],
        Frame::EMatchStep(..) => &[EMatchCase, EMatchNext, EMatchExhausted],
        Frame::EMatchIfStep(..) => &[EMatchIfTrue, EMatchIfFalse],
        Frame::StMatchStep(..) => &[StMatchCase, StMatchNext, StMatchExhausted],
        Frame::StMatchIfStep(..) => &[StMatchIfTrue, StMatchIfFalse],
        Frame::StThrowStep => &[StThrow],
        Frame::ETryElse(_) => &[ETryElseNoThrow, ETryElseThrow],
        Frame::StTryCatch(..) => &[StTryCatchNoThrow, StTryCatchThrow, StTryCatchNext, StTryCatchNotCaught],
        Frame::StSeqStep(_) => &[StSeqSkip],
        Frame::ECallBody(_) => &[ECallExit],
        Frame::EListStep(..) => &[EList],
        Frame::StReturnStep => &[StReturn],
        Frame::StAssignElementStep(..) => &[StAssignElement],
        Frame::Scoped(_) | Frame::Statement | Frame::Top => &[],
    }
}

/// Why one of the rules for `v` in the hole of `top` fails, where another does not.
fn failed_premise(state: &State<'_>, top: Frame<'_>, v: Value, is: &dyn Fn(&[Rule]) -> bool) -> Option<String> {
    use Rule::*;
    let shown = text(state, v);
    Some(match (state.focus, top) {
        (Control::Value(_), Frame::StIf(..) | Frame::EIf(..) | Frame::EMatchIfStep(..) | Frame::StMatchIfStep(..)) => {
            let needed = is(&[StIfTrue, EIfTrue, EMatchIfTrue, StMatchIfTrue]);
            format!("it needs the condition to be {needed}, but it is {shown}")
        }
        (Control::Value(_), Frame::EMatchStep(i, m) | Frame::StMatchStep(i, m)) => match m.case(i) {
            None => "it needs a case, but none is left".to_owned(),
            Some(_) if is(&[EMatchExhausted, StMatchExhausted]) => "it needs no case to be left, but one is".to_owned(),
            Some((Test::Pattern(p, _), _)) if is(&[EMatchCase, StMatchCase]) => {
                format!("it needs v to match p, but {shown} does not match {}", pattern(state, p))
            }
            Some((Test::Pattern(p, _), _)) => {
                format!("it needs v not to match p, but {shown} matches {}", pattern(state, p))
            }
            Some((Test::Guard(_), _)) => return None,
        },
        (Control::Thrown(_), Frame::StTryCatch(..)) if is(&[StTryCatchNoThrow]) => {
            format!("the body has thrown {shown}")
        }
        (Control::Thrown(_), Frame::StTryCatch(_, [])) => "it needs a handler, but none is left".to_owned(),
        (Control::Thrown(_), Frame::StTryCatch(..)) if is(&[StTryCatchNotCaught]) => {
            "it needs no handler to be left, but one is".to_owned()
        }
        (Control::Thrown(_), Frame::StTryCatch(_, [handler, ..])) => {
            let needed = if is(&[StTryCatchThrow]) { "takes" } else { "does not take" };
            let handled = pattern(state, handler.pattern);
            format!(
                "it needs a handler that {needed} v, but typeof({shown}) is {} and T is {handled}",
                v.type_of().name()
            )
        }
        (Control::Value(_), Frame::ETryElse(_)) => format!("it needs an error, but the body has given {shown}"),
        _ => return None,
    })
}

pub fn pattern(state: &State<'_>, pattern: Pattern) -> String {
    match pattern {
        Pattern::Wildcard => "_".to_owned(),
        Pattern::Type(named) => named.name().to_owned(),
        Pattern::OtherType(name) => state.program.tree.spelling(name).to_owned(),
        Pattern::Literal(literal) => text(state, state.as_value(&state.program.tree[literal]).unwrap_or_default()),
    }
}
