//! Describes a state after the fact. Nothing here is on the hot path.

mod advice;
mod code;
pub mod derivation;
pub mod ending;
pub mod environment;
pub mod evaluate;
pub mod places;
mod redex;
mod tables;
mod term;

pub use code::{code, site};
pub use redex::{Redex, span};
use term::Subterm;

use super::state::{Control, Frame, State};
use crate::machine::{Part, Shape, View};
use redex::LastStep;

static TERM: Part = Part { key: "term", symbol: "S", shape: Shape::Term };

/// ⟨ρ, σ, μ, S⟩, with S from the innermost few levels of its context.
pub fn state<'p>(state: &State<'p>, last: Option<&LastStep<'p>>, view: &mut View) {
    let subterm = Subterm::innermost(state, view.detail());
    let outermost = subterm.levels.first().map_or(1, |&(index, _)| index);
    let is_partial = state.context.levels[1..outermost].iter().any(|level| !matches!(level.frame, Frame::Statement));
    configuration(state, last, view, &subterm, |view| {
        view.put(if is_partial { "… " } else { "" });
        term::subterm(state, view, &subterm);
        view.put(if is_partial { " …" } else { "" });
    });
}

/// Puts the tables around a term. An error with nothing around it is `error(ρ, σ, μ, v)`.
fn configuration<'p>(
    state: &State<'p>,
    last: Option<&LastStep<'p>>,
    view: &mut View,
    subterm: &Subterm<'p>,
    term: impl Fn(&mut View),
) {
    let error = match subterm.focus {
        Control::Error(v) if subterm.levels.iter().all(|(_, level)| level.frame.rule().is_none()) => Some(v),
        _ => None,
    };
    view.put(if error.is_some() { "error(" } else { "⟨" });
    view.telling_namesakes_apart(|view| {
        tables::tables(state, last, subterm.rho, view);
        view.part(&TERM, |view| match error {
            Some(v) => term::value(state, view, v),
            None => term(view),
        });
    });
    view.put(if error.is_some() { ")" } else { "⟩" });
}
