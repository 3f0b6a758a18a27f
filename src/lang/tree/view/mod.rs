//! Describes states in the document's notation, and says why a run is stuck. Nothing here is on the path of a step.

pub mod judgments;
pub mod places;
mod stuck;
mod term;
mod values;

pub use stuck::stuck;
pub use term::Width;
pub use values::printed;

use super::code::{Op, Place, Position};
use super::rules::Rule;
use super::state::State;
use super::value::{Pointer, Value};
use crate::machine::{Detail, Fired, View};
use judgments::Judgment;
use values::Held;

/// The judgment that a step concluded.
#[derive(Clone)]
pub struct Focus {
    judgment: Judgment,
    alpha: Held,
    /// Whether its value becomes an α.
    binds: bool,
    premises: [Value; 2],
}

impl Focus {
    pub fn of(state: &State<'_>) -> Self {
        let judgment = Judgment::next(state);
        Self { judgment, alpha: judgment.alpha(state), binds: judgment.binds(state), premises: state.premises() }
    }

    /// Its value, in the state that the step led to.
    fn value(&self, state: &State<'_>) -> Held {
        let Judgment { site, base, .. } = self.judgment;
        let has_left = site.position == Position::Body
            && !matches!(state.obstacle(), Some(Op::Pack(_)) if state.unit.base == base);
        Held::at(state, base, if has_left { Place::Slot(0) } else { site.v })
    }
}

/// What a step did to σ, or read from it.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Effect {
    None,
    Loaded(Pointer),
    Stored(Pointer),
    Allocated(u32),
    Printed,
}

impl Effect {
    fn of(state: &State<'_>, fired: Option<&Fired<State<'_>>>) -> Self {
        let Some(Fired { rule, redex: focus }) = fired else { return Self::None };
        match (rule, focus.premises.map(Value::pointer)) {
            (Rule::Load, [_, Ok(p)]) => Self::Loaded(p),
            (Rule::Store, [Ok(p), _]) => Self::Stored(p),
            (Rule::Alloc, _) => Self::Allocated(state.m.blocks() as u32 - 1),
            (Rule::Print, _) => Self::Printed,
            _ => Self::None,
        }
    }
}

/// What a judgment does not show by itself: how σ changed, and what was read from it.
pub fn conditions(state: &State<'_>, fired: &Fired<State<'_>>) -> Vec<String> {
    let [v1, v2] = fired.redex.premises.map(|v| move || values::text(state, v));
    let result = || fired.redex.value(state).text(state);
    let sigma = || View::text_of(Detail::Line, |view| values::numbered_sigma(state, view));
    match fired.rule {
        Rule::Print => vec![format!("{} = (M, L ++ {})", sigma(), v2())],
        Rule::Load => vec![format!("M[{}] = {}", v2(), result())],
        Rule::Store => vec![format!("{} = (M[{} → {}], L)", sigma(), v1(), v2())],
        Rule::Alloc => {
            let cells = crate::source::text::counted(fired.redex.premises[1].int().unwrap_or(0) as u64, "cell");
            vec![format!("{} = (M[{} → {cells}], L)", sigma(), result())]
        }
        Rule::Div => vec![format!("{} ≠ 0", v2())],
        _ => Vec::new(),
    }
}
