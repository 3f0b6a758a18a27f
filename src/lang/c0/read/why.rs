//! Which part of a rule's left side does not fit a state: the control, or the top frame of K.

use crate::lang::c0::ast::Term;
use crate::lang::c0::rules::RULES;
use crate::lang::c0::state::State;
use crate::machine::written::Typed;
use crate::machine::{RuleId, View};

/// `nearest` is the rule whose left side does fit the state, which `view` shows. Nothing if that of `rule` is the same.
pub fn why_not(state: &State<'_>, view: &View, rule: RuleId, nearest: RuleId) -> Option<String> {
    let (control, arrow, frame) = left_side(rule)?;
    let (nearest_control, nearest_arrow, nearest_frame) = left_side(nearest)?;
    let part = |keys: &[&str]| Some(view.root().parts().find(|(part, _)| keys.contains(&part.key))?.1);
    let real = part(&["expression", "statement"])?.text();

    let is_any_value =
        control.starts_with(['c', 'v', 'a', 'n', 'i']) && control.chars().filter(char::is_ascii).count() == 1;
    let fits = if is_any_value {
        matches!(state.control, Term::Value(_))
    } else if matches!(control, "true" | "false") {
        control == real
    } else {
        (control, arrow) == (nearest_control, nearest_arrow)
    };
    if !fits {
        let wanted = if is_any_value { "a value".to_owned() } else { format!("`{control}`") };
        return Some(format!("it needs {wanted} before {arrow}, but the state has `{real} {nearest_arrow}`"));
    }
    if frame == "K" || frame == nearest_frame {
        return None;
    }
    let k = part(&["continuation"])?;
    let found = k.members().next().map_or("K is empty".to_owned(), |top| format!("the top frame is `{}`", top.text()));
    Some(match frame {
        "·" => format!("it needs an empty K, but {found}"),
        _ => format!("it needs the frame `{frame}` on top of K, but {found}"),
    })
}

/// The control, the arrow and the top frame of `… ⊢ c ▷ (φ, K) → …`, as the catalogue writes them.
fn left_side(rule: RuleId) -> Option<(&'static str, &'static str, &'static str)> {
    let (left, _) = Typed::new(RULES[rule.index()].form.conclusion, 0).split_once(&["→"])?;
    let (_, left) = left.split_once(&["⊢"])?;
    let arrow = left.find_all(&["▷", "▶"]).next()?;
    let k = left.after(arrow.end);
    let frame = k.inside("(", ")").and_then(|k| k.split_once(&[","])).map_or(k, |(frame, _)| frame);
    Some((left.before(arrow.start).text, &left.text[arrow], frame.text))
}
