//! What a language gives the tools: a machine that steps by named rules and describes itself.

mod chain;
mod io;
mod language;
mod limits;
mod memory;
mod options;
mod outcome;
pub mod rule;
mod run;
mod view;
pub mod written;

pub use chain::Chain;
pub use io::{Io, Progress, Replay, Silent};
pub use language::{Language, Program, Request};
pub use limits::{Limit, Limits, MemoryLimit};
pub use memory::Memory;
pub use options::{AsPrinted, Binding, Constant, Engine, Options, Warnings};
pub use outcome::{Ending, ErrorKind, Outcome, Stuck, call_stack};
pub use rule::{Rule, RuleId};
pub use run::{Observer, RuleCounts, Run, drive, lend, start, start_watched};
pub use view::{Detail, Node, Part, Picked, Role, Shape, View};

use crate::source::{Diagnostic, Span};
use written::{Difference, Normalised, Renaming, Side, Typed, Written};

/// The usual [`Machine::slice`].
pub const SLICE: u64 = 2048;

/// Why `step` fired no rule. The state is as it was.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Halt {
    /// The state is a value, or an error that the language defines.
    Final,
    /// The state is not final, and no rule applies to it.
    Stuck,
    /// The rule would pass `--max-depth`.
    TooDeep,
    /// The rule would pass `--max-memory`.
    OutOfMemory,
    /// The rule would make an integer larger than [`Limits::max_integer`].
    IntegerTooLarge,
    /// Recent steps were slow, so the clock should be looked at. The next `step` goes on.
    CheckClock,
    /// Ctrl-C or the time-out came while the rule waited for input.
    Interrupted,
}

/// A step that has been taken: its rule, and what the machine had in focus just before.
pub struct Fired<M: Machine> {
    pub rule: M::Rule,
    pub redex: M::Redex,
}

/// A state of a semantics. It is plain data, so `Clone` is a snapshot.
///
/// Only `step` is on the hot path. Everything else looks at a state after the fact, and must take bounded time
/// however large the state is.
pub trait Machine: Clone {
    /// The enum that [`catalogue!`](rule::catalogue) makes.
    type Rule: Copy + Into<RuleId>;

    /// The little that must be kept from before a step in order to describe it afterwards.
    type Redex: Clone;

    /// Fires exactly one rule. Mark it `#[inline(always)]`: the run loop is built around it.
    fn step(&mut self, io: &mut dyn Io) -> Result<Self::Rule, Halt>;

    /// Takes up to `fuel` steps that nobody watches, and gives the fuel that is left. Override it only to keep the
    /// state in registers from one step to the next.
    fn advance(&mut self, fuel: u64, io: &mut dyn Io) -> (u64, Result<(), Halt>) {
        drive(self, fuel, io, &mut ())
    }

    /// How many steps `advance` may be given between two looks at the clock, at Ctrl-C and at the output.
    fn slice(&self) -> u64 {
        SLICE
    }

    /// Whether the state is a value or an error that the language defines.
    fn is_final(&self) -> bool;

    /// Whether it is final, or a value with nothing left to do but to say so.
    fn is_finished(&self) -> bool {
        self.is_final()
    }

    /// What the state means, once it is final or stuck.
    fn ending(&self) -> Ending;

    /// The bytes that the state takes, which is about what a snapshot costs.
    fn memory_used(&self) -> usize;

    fn redex(&self) -> Self::Redex;

    /// The source that the next step works on.
    fn span(&self) -> Span;

    /// How many calls are active.
    fn depth(&self) -> usize;

    /// An active call, counted from the outermost.
    fn frame(&self, index: usize) -> Frame<'_>;

    /// Describes the state in the document's notation, and marks what `fired`, the step that led here, changed.
    fn view(&self, fired: Option<&Fired<Self>>, view: &mut View);

    /// The side conditions of the step that led here, with its values: `9 = 4 + 5`.
    fn conditions(&self, fired: &Fired<Self>) -> Vec<String>;

    /// What a name, as a user types it in the debugger, stands for in the innermost call.
    fn place(&self, name: &str) -> Option<Place>;

    /// The value in a place, if the place still exists.
    fn read(&self, place: Place) -> Option<String>;

    /// Whether the program's text can still name the place where the run is.
    fn is_in_scope(&self, _place: Place) -> bool {
        true
    }

    /// Whether the step that led here wrote to the place, even if the value stayed the same.
    fn wrote(&self, fired: &Fired<Self>, place: Place) -> bool;

    /// Brings `chain` up to the congruence rules of the next step. It is empty, or as this left it one step ago.
    fn via(&self, _chain: &mut Chain) {}

    /// Opens the judgments that the next step belongs to. By default a step is an axiom.
    fn derive_before(&self, deriver: &mut dyn Deriver) {
        deriver.open("→", &|view| self.view(None, view));
    }

    /// Concludes the judgments that the step completed.
    fn derive_after(&self, fired: &Fired<Self>, deriver: &mut dyn Deriver) {
        deriver.close(fired.rule.into(), &|view| self.view(Some(fired), view), &|| self.conditions(fired));
    }

    /// Concludes what is still open in a final state.
    fn derive_final(&self, _deriver: &mut dyn Deriver) {}

    /// Parses a state as a person writes it. It need not be this one, which only supplies the program.
    fn read_state(&self, text: Typed<'_>) -> Result<Written, Diagnostic> {
        Err(text.expected("the state as `--trace` prints it"))
    }

    /// Whether a written state is this one. By default this one is printed in full, and read back.
    fn compare(
        &self,
        fired: Option<&Fired<Self>>,
        written: &Written,
        renaming: &mut Renaming,
    ) -> Result<(), Difference> {
        let full = Normalised::new(&View::text_of(Detail::Full, |view| self.view(fired, view)), 0);
        written.compare(&self.read_state(full.typed()).unwrap_or_default(), full.typed(), renaming)
    }

    /// The same for one side of a judgment, in a language whose whole run is one derivation.
    fn compare_side(&self, _side: Side, written: &Written, renaming: &mut Renaming) -> Result<(), Difference> {
        self.compare(None, written, renaming)
    }

    /// Why `rule` is not that of the next step, as a clause: "it needs v to be false, but it is true". Without one, the
    /// tools set the rule's left side beside the state.
    fn why_not(&self, _rule: RuleId) -> Option<String> {
        None
    }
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

/// Receives a derivation while the run builds it. A judgment opened inside another is a premise of that one.
///
/// The closures are called only for judgments that will be shown.
pub trait Deriver {
    /// Begins the judgment `left relation …`.
    fn open(&mut self, relation: &'static str, left: &dyn Fn(&mut View));

    /// Names the rule that the innermost open judgment is going to hold by, for a run that ends before it does.
    fn expect(&mut self, _rule: RuleId) {}

    /// Concludes the innermost open judgment by `rule`, with its right side and side conditions.
    ///
    /// A rule that is never a step, such as Vapor's (19), joins any number of premises into one run, and is left out
    /// where there is only one.
    fn close(&mut self, rule: RuleId, right: &dyn Fn(&mut View), conditions: &dyn Fn() -> Vec<String>);

    /// Says that the innermost open judgment holds by `rule`, with the result of the premise that is opened next.
    /// It no longer counts as open. This is how a loop goes on without keeping its past rounds.
    fn continue_as(&mut self, rule: RuleId);

    /// How many judgments are open.
    fn open_judgments(&self) -> usize;
}
