//! Describes a state after the fact. Nothing here is on the hot path.

pub mod derivation;
pub mod ending;
mod environment;
pub mod places;
mod redex;
mod tables;
mod term;
mod value;

pub use redex::{Redex, span};
use term::Subterm;

use super::state::{Control, State};
use crate::machine::{Part, Shape, View};
use redex::LastStep;

static TERM: Part = Part { key: "term", symbol: "S", shape: Shape::Term };

/// ⟨ρ, σ, μ, S⟩, with S from the innermost few levels of its context.
pub fn state<'p>(state: &State<'p>, last: Option<&LastStep<'p>>, view: &mut View) {
    let subterm = Subterm::innermost(state, view.detail());
    let is_partial = subterm.levels.first().is_some_and(|&(index, _)| index > 1);
    let is_partial = is_partial && state.context.levels[..subterm.levels[0].0].iter().any(|l| l.frame.rule().is_some());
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
    term: impl FnOnce(&mut View),
) {
    let error = match subterm.focus {
        Control::Error(v) if subterm.levels.iter().all(|(_, level)| level.frame.rule().is_none()) => Some(v),
        _ => None,
    };
    view.put(if error.is_some() { "error(" } else { "⟨" });
    tables::tables(state, last, view);
    view.part(&TERM, |view| match error {
        Some(v) => value::value(state, view, v),
        None => term(view),
    });
    view.put(if error.is_some() { ")" } else { "⟩" });
}
