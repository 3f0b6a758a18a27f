//! Describes states in the notation of the notes, and says why a run ended. Nothing here is on the path of a step.

mod conditions;
mod ending;
mod heap;
mod memo;
pub mod places;
mod state;
mod stuck;
mod term;

pub use conditions::conditions;
pub use ending::ending;
pub use memo::Memo;
pub use state::state;

use super::continuation::Frame;
use super::program::{Slot, Term};
use super::rules::Rule;
use super::state::State;
use super::value::{Address, Value};
use crate::machine::Fired;

/// The left side of the rule that a step fired.
#[derive(Clone, Copy)]
pub struct Focus {
    pub control: Term,
    pub frame: Frame,
    /// The first value in the frame.
    pub held: Value,
}

/// What a step changed, besides the control and K.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Change {
    Nothing,
    Variable(Slot),
    /// A call has bound them.
    Parameters,
    Cell(Address),
    /// It is new.
    Block(Address),
}

impl Change {
    fn of(state: &State<'_>, fired: Option<&Fired<State<'_>>>) -> Self {
        let Some(&Fired { rule, redex: focus }) = fired else { return Self::Nothing };
        match (rule, focus.control, focus.frame) {
            (Rule::Decl, Term::Decl(x, ..), _) | (Rule::Assign, _, Frame::AssignTo(x)) => Self::Variable(x),
            (Rule::Call, ..) => Self::Parameters,
            (Rule::Store, ..) => heap::cell_of(focus.held).map_or(Self::Nothing, Self::Cell),
            (Rule::Alloc | Rule::AllocArray, ..) => {
                state.heap.blocks().last().map_or(Self::Nothing, |&a| Self::Block(a))
            }
            _ => Self::Nothing,
        }
    }
}
