//! Describes states in the notation of the notes, and says why a run ended. Nothing here is on the path of a step.

mod code;
mod conditions;
mod ending;
pub mod evaluate;
mod heap;
mod memo;
pub mod places;
pub mod reasons;
mod state;
mod stuck;
mod term;

pub use code::code;
pub use conditions::conditions;
pub use ending::{ending, failed_check};
pub use heap::destination;
pub use memo::Memo;
pub use state::state;
pub use state::whole_heap;
pub use term::{is_statement, value};

use super::ast::value::{Address, Block, Value};
use super::ast::{Slot, Term};
use super::rules::Rule;
use super::state::{Frame, State};

/// The left side of a rule: what is in control, and the top frame of K.
#[derive(Clone, Copy)]
pub struct Redex {
    control: Term,
    frame: Frame,
    collections: u64,
}

impl Redex {
    pub fn of(state: &State<'_>) -> Self {
        Self { control: state.control, frame: state.top(), collections: state.collections }
    }

    /// Whether its values still mean what they did. They do not if the run stopped just after a collection.
    fn is_current(&self, state: &State<'_>) -> bool {
        self.collections == state.collections
    }
}

/// The step that led to a state.
pub type Fired = (Rule, Redex);

/// What a step changed, besides the control and K.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Change {
    Nothing,
    Variable(Slot),
    /// A call has bound them.
    Parameters,
    Cell(Address),
    /// It is new.
    Block(Block),
}

impl Change {
    fn of(state: &State<'_>, fired: Option<Fired>) -> Self {
        let Some((rule, redex)) = fired.filter(|(_, redex)| redex.is_current(state)) else { return Self::Nothing };
        match (rule, redex.control, redex.frame) {
            (Rule::Decl, Term::Decl(x, ..), _) | (Rule::Assign, _, Frame::AssignTo(x)) => Self::Variable(x),
            (Rule::Call | Rule::CallPointer, ..) => Self::Parameters,
            (Rule::Store, _, Frame::StoreRight(a, ..)) => heap::target(a.value()).map_or(Self::Nothing, Self::Cell),
            (Rule::Alloc | Rule::AllocArray, ..) => {
                state.value().and_then(Value::block).map_or(Self::Nothing, Self::Block)
            }
            _ => Self::Nothing,
        }
    }
}
