//! Looking at a run between its steps.

use super::written::{Difference, Normalised, Renaming, Side, Typed, Written};
use super::{Detail, Ending, RuleId, View};
use crate::source::{Diagnostic, Span};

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

/// Sets a run beside what someone has written about it.
pub trait CompareWritten: Inspect {
    /// Parses a state as a person writes it. It need not be this one, which only supplies the program.
    fn read_state(&self, text: Typed<'_>) -> Result<Written, Diagnostic>;

    /// Whether a written state is this one. By default this one is printed in full, and read back.
    fn compare(&self, written: &Written, renaming: &mut Renaming) -> Result<(), Difference> {
        let full = Normalised::new(&View::text_of(Detail::Full, |view| self.describe(view)), 0);
        written.compare(&self.read_state(full.typed()).unwrap_or_default(), full.typed(), renaming)
    }

    /// The same for one side of a judgment, in a language whose whole run is one derivation.
    fn compare_side(&self, _side: Side, written: &Written, renaming: &mut Renaming) -> Result<(), Difference> {
        self.compare(written, renaming)
    }

    /// Why `rule` is not that of the next step, as a clause: "it needs v to be false, but it is true". Without one, the
    /// tools set the rule's left side beside the state.
    fn why_not(&self, rule: RuleId) -> Option<String>;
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
