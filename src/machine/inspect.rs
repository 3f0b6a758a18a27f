//! Looking at a run between its steps.

use super::{Ending, Tree, View};
use crate::source::Span;

/// What a state is and means. Short of `Detail::Full`, each method takes bounded time however large the state is.
pub trait Inspect {
    /// Whether the state is a value or an error that the language defines.
    fn is_final(&self) -> bool;

    /// Whether it is final, or a value with nothing left to do but to say so.
    fn is_finished(&self) -> bool {
        self.is_final()
    }

    /// What the state means, once it is final or stuck.
    fn ending(&self) -> Ending;

    /// What the pointers in the final value lead to, nearest first, where the value's own text does not show that.
    fn pointed_to(&self) -> Vec<String> {
        Vec::new()
    }

    /// The bytes that the state takes, which is about what a snapshot costs.
    fn memory_used(&self) -> usize;

    /// The source that the next step works on.
    fn span(&self) -> Span;

    /// How many calls are active.
    fn depth(&self) -> usize;

    /// An active call, counted from the outermost.
    fn frame(&self, index: usize) -> Frame<'_>;

    /// Adds the state in the document's notation, and marks what the last step changed.
    fn describe(&self, view: &mut View);

    /// The same in place of what `view` held.
    fn view(&self, view: &mut View) {
        view.clear();
        self.describe(view);
    }

    /// The state as a term of the language's rule file. In big steps it is the judgment that was concluded last, or
    /// at first the one to derive.
    fn tree(&self) -> Tree<'_>;

    /// A judgment of which at least this side is known, in a language whose whole run is one derivation.
    fn tree_of_side(&self, _side: Side) -> Tree<'_> {
        self.tree()
    }

    /// The side conditions of the last step, with its values: `9 = 4 + 5`.
    fn conditions(&self) -> Vec<String>;

    /// What a name, as a user types it in the debugger, stands for in the innermost call.
    fn place(&self, name: &str) -> Option<Place>;

    /// The value in a place, if the place still exists.
    fn read(&self, place: Place) -> Option<String>;

    /// Whether the program's text can still name the place where the run is.
    fn is_in_scope(&self, _place: Place) -> bool {
        true
    }

    /// Whether the last step wrote to the place, even if the value stayed the same.
    fn wrote(&self, place: Place) -> bool;
}

/// A side of a judgment in a derivation.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Side {
    /// Of one that begins with the next step: inside so many that are open, of which so many began with it too.
    Left { open: usize, opened: usize },
    /// The left side of the one that the next step concludes.
    Next,
    /// Of the one that the last step concluded.
    Right,
}

/// An active call.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Frame<'a> {
    pub function: &'a str,
    /// Where the function is: at the call it waits for, or, if innermost, at the next step.
    pub span: Span,
}

/// Something that holds a value. The numbers mean something only to the machine that gave them.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Place {
    /// It lives as long as the call that made `depth` calls active.
    Local { depth: usize, slot: usize },
    /// It outlives calls: a register, a word of the heap, a location.
    Global { region: u64, slot: u64 },
}
