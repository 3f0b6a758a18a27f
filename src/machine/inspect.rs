//! Looking at a run between its steps.

use std::ops::Range;

use super::{CallTree, Ending, Halt, Io, Site, Tree, View};
use crate::source::text::clipped;
use crate::source::{Diagnostic, Sources, Span};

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

    /// Where the next step is counted.
    fn site(&self) -> Site {
        Site { span: self.span(), term: 0 }
    }

    /// Tells a profile of the calls that have begun or ended. No step ends one call and begins another.
    fn follow_calls(&self, calls: &mut CallTree) {
        calls.leave_to(self.depth());
        for level in calls.height()..self.depth() {
            let name = self.frame(level).function;
            let routine = calls.routine(if name.is_empty() { "(no name)" } else { name }, None);
            calls.routines[routine].calls += 1;
            calls.enter(level, routine);
        }
    }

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

    /// What a name, as a user types it in the debugger, stands for in the call that made `depth` calls active.
    fn place_in(&self, name: &str, depth: usize) -> Option<Place>;

    /// The same in the innermost call.
    fn place(&self, name: &str) -> Option<Place> {
        self.place_in(name, self.depth())
    }

    /// The value in a place, if the place still exists.
    fn read(&self, place: Place) -> Option<String>;

    /// Whether the program's text can still name the place where the run is.
    fn is_in_scope(&self, _place: Place) -> bool {
        true
    }

    /// Whether the last step wrote to the place, even if the value stayed the same.
    fn wrote(&self, place: Place) -> bool;

    /// The value in a place, with what it leads to.
    fn show(&self, place: Place) -> Option<Shown> {
        Some(Shown { text: self.read(place)?, place: Some(place) })
    }

    /// Some of the fields or elements that the value in a place has or leads to, by name.
    fn members(&self, _place: Place, _wanted: Range<usize>) -> Vec<(String, Shown)> {
        Vec::new()
    }

    /// The value of an expression in that call. Nothing if the language has no evaluator of its own.
    fn evaluate(&self, _text: &str, _depth: usize) -> Option<Result<Shown, NoValue>> {
        None
    }

    fn has_function(&self, _name: &str) -> bool {
        false
    }

    /// Whether the next step belongs to a contract, or to a call that one has made.
    fn is_in_contract(&self) -> bool {
        false
    }

    /// How many of its last steps `diagnose` would watch, if the run has failed in a way that they can explain.
    fn steps_to_diagnose(&self) -> Option<u64> {
        None
    }

    /// Of a repeat of such a run, `steps` steps before its end: takes them, and says what they show. It is of no use after.
    fn diagnose(&mut self, _steps: u64, _io: &mut dyn Io, _sources: &Sources) -> Option<Diagnosis> {
        None
    }
}

/// A value for the user of a debugger.
pub struct Shown {
    pub text: String,
    /// Where it lies, if it can be watched or unfolded.
    pub place: Option<Place>,
}

/// Why an expression that a user types in the debugger has no value.
#[derive(Debug, thiserror::Error)]
pub enum NoValue {
    #[error(transparent)]
    Syntax(#[from] Diagnostic),
    /// The place is such as ` in main at this step`.
    #[error("`{}` means nothing{place}", clipped(.name, 80))]
    Unknown { name: String, place: String },
    #[error("`{0}` has no value yet")]
    Unassigned(String),
    /// What is wrong with a part of it: `is NULL`.
    #[error("`{}` {fault}", clipped(.text, 80))]
    Part { text: String, fault: String },
    #[error("the operands of `{}` have the wrong types", clipped(.0, 80))]
    Operands(String),
    #[error("index {index} is out of bounds for an array of length {length}")]
    OutOfBounds { index: i32, length: u32 },
    #[error("the program has no function `{0}`")]
    NoFunction(String),
    #[error("the call {}", if *.0 == Halt::Stuck { "gets stuck" } else { "reaches a limit" })]
    Halted(Halt),
    /// It is beyond what the debugger does.
    #[error("{0}")]
    Unsupported(String),
}

impl NoValue {
    /// A name that means nothing at this step, in the call of a function.
    pub fn unknown(name: &str, function: Option<&str>) -> Self {
        let within = function.map(|function| format!(" in {}", clipped(function, 80))).unwrap_or_default();
        Self::Unknown { name: name.to_owned(), place: format!("{within} at this step") }
    }

    pub fn part(text: &str, fault: impl Into<String>) -> Self {
        Self::Part { text: text.to_owned(), fault: fault.into() }
    }
}

/// Why a condition is false.
pub struct Diagnosis {
    /// The part of it that is false, unless that is all of it.
    pub label: Option<(Span, String)>,
    pub note: String,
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
