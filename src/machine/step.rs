//! Taking steps.

use super::{Counts, Io, RuleId};
use crate::source::Span;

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
    /// What the rule or the final state would print is larger than a view may be.
    TooLargeToShow,
    /// Recent steps were slow, so the clock should be looked at. The next `step` goes on.
    CheckClock,
    /// Ctrl-C or the time-out came while the rule waited for input.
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

    /// Takes up to `fuel` steps that nobody watches, and gives the fuel that is left. This is the one hook for speed:
    /// whatever overrides it must leave the state that so many calls of `step` would.
    fn advance(&mut self, fuel: u64, io: &mut dyn Io) -> (u64, Result<(), Halt>) {
        drive(self, fuel, io)
    }

    /// The same for steps that are counted. Nothing if only `step` can count them.
    fn advance_counting(&mut self, _fuel: u64, _io: &mut dyn Io, _: &mut Counts) -> Option<(u64, Result<(), Halt>)> {
        None
    }

    /// Adds to the counts what `advance_counting` has kept back.
    fn settle(&mut self, _: &mut Counts) {}

    /// How many steps `advance` may be given between two looks at the clock, at Ctrl-C and at the output.
    fn slice(&self) -> u64 {
        SLICE
    }

    /// Where several rules apply, lets the next step pass over the first `ways` of them. Says whether it can.
    fn pass_over(&mut self, _ways: usize) -> bool {
        false
    }

    fn redex(&self) -> Self::Redex;
}

/// Calls `step` up to `fuel` times, and gives the fuel that is left.
pub fn drive(machine: &mut impl Machine, mut fuel: u64, io: &mut dyn Io) -> (u64, Result<(), Halt>) {
    while fuel > 0 {
        if let Err(halt) = machine.step(io) {
            return (fuel, Err(halt));
        }
        fuel -= 1;
    }
    (0, Ok(()))
}
