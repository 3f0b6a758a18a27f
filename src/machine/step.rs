//! Taking steps.

use super::{Counts, Io, RuleId};
use crate::source::Span;

/// How many steps [`Machine::advance`] usually takes between two looks at the clock, at Ctrl-C and at the output.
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
    /// What the rule or the final state would print is larger than a view may be.
    TooLargeToShow,
    /// Recent steps were slow, so the clock should be looked at. The next `step` goes on.
    CheckClock,
    /// Ctrl-C or the time-out came while the rule waited for input, or before it would take long.
    Interrupted,
}

/// A step that has been taken: its rule, its source, and what the machine had in focus just before.
#[derive(Clone)]
pub struct Fired<M: Machine> {
    pub rule: M::Rule,
    pub span: Span,
    pub redex: M::Redex,
}

/// A state of a semantics. It is plain data, so `Clone` is a snapshot.
pub trait Machine: Clone {
    /// The enum that [`listed!`](super::rule::listed) makes.
    type Rule: Copy + Into<RuleId>;

    /// The little that must be kept from before a step in order to describe it afterwards.
    type Redex: Clone;

    /// Fires exactly one rule.
    fn step(&mut self, io: &mut dyn Io) -> Result<Self::Rule, Halt>;

    /// The one hook for speed. It takes up to `fuel` steps that nobody watches, and says how many. It must leave the
    /// state and the counts that so many calls of `step` would. It returns within milliseconds, or else as soon as `io`
    /// says to stop. Where it gives nothing, `step` takes the steps.
    fn advance(&mut self, _fuel: u64, _io: &mut dyn Io, _: Option<&mut Counts>) -> Option<(u64, Result<(), Halt>)> {
        None
    }

    /// Where several rules apply, lets the next step pass over the first `ways` of them. Says whether it can.
    fn pass_over(&mut self, _ways: usize) -> bool {
        false
    }

    fn redex(&self) -> Self::Redex;
}
