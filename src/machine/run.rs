//! A machine of any language as the tools see it.

use super::{Counts, Derive, Fired, Halt, Inspect, Io, Machine, Rule, RuleId};
use crate::source::Span;

/// A step by a rule file may take long, so the clock is looked at after so many.
const STEPPED_SLICE: u64 = 256;

/// A machine part-way through a program that lives for `'p`.
pub trait Run<'p>: Inspect + Derive {
    /// Takes a slice of steps at full speed: no more than `fuel`, and so few that the caller can keep to a time limit.
    fn advance(&mut self, fuel: u64, io: &mut dyn Io, counts: Option<&mut Counts>) -> Result<(), Halt>;

    /// Takes one step and remembers it, for the methods that describe the last step. Returns its rule and source.
    fn step(&mut self, io: &mut dyn Io) -> Result<(RuleId, Span), Halt>;

    /// The rule and the source of the last step, if `step` took it.
    fn last_step(&self) -> Option<(RuleId, Span)>;

    /// How many steps have been taken.
    fn steps(&self) -> u64;

    /// See [`Machine::pass_over`].
    fn pass_over(&mut self, ways: usize) -> bool;

    fn snapshot(&self) -> Box<dyn Run<'p> + 'p>;
    fn rules(&self) -> &'static [Rule];
}

/// A machine with its last step. A language implements the traits that describe a run for this.
#[derive(Clone)]
pub struct Running<M: Machine> {
    pub machine: M,
    /// Nothing unless `Run::step` took it.
    pub last: Option<Fired<M>>,
    rules: &'static [Rule],
    steps: u64,
}

impl<M: Machine> Running<M> {
    pub fn new(machine: M, rules: &'static [Rule]) -> Self {
        Self { machine, last: None, rules, steps: 0 }
    }

    /// What `Machine::advance` does, by `step` alone.
    fn step_slice(&mut self, fuel: u64, io: &mut dyn Io, mut counts: Option<&mut Counts>) -> (u64, Result<(), Halt>)
    where
        Self: Inspect + Derive,
    {
        let steps = fuel.min(STEPPED_SLICE);
        for taken in 0..steps {
            counts.iter_mut().for_each(|counts| counts.look_at(self));
            match self.machine.step(io) {
                Ok(rule) => counts.iter_mut().for_each(|counts| counts.count(rule.into())),
                Err(halt) => return (taken, Err(halt)),
            }
        }
        (steps, Ok(()))
    }
}

impl<'p, M: Machine + 'p> Run<'p> for Running<M>
where
    Self: Inspect + Derive,
{
    fn advance(&mut self, fuel: u64, io: &mut dyn Io, mut counts: Option<&mut Counts>) -> Result<(), Halt> {
        let advanced = self.machine.advance(fuel, io, counts.as_deref_mut());
        let (steps, result) = advanced.unwrap_or_else(|| self.step_slice(fuel, io, counts.as_deref_mut()));
        if steps > 0 {
            self.steps += steps;
            self.last = None;
        }
        // The last step may have begun a call.
        counts.into_iter().for_each(|counts| counts.look_at(self));
        if result == Err(Halt::CheckClock) { Ok(()) } else { result }
    }

    fn step(&mut self, io: &mut dyn Io) -> Result<(RuleId, Span), Halt> {
        loop {
            let (redex, span) = (self.machine.redex(), self.span());
            match self.machine.step(io) {
                Ok(rule) => {
                    self.steps += 1;
                    self.last = Some(Fired { rule, span, redex });
                    return Ok((rule.into(), span));
                }
                Err(Halt::CheckClock) => {}
                Err(halt) => return Err(halt),
            }
        }
    }

    fn last_step(&self) -> Option<(RuleId, Span)> {
        self.last.as_ref().map(|last| (last.rule.into(), last.span))
    }

    fn steps(&self) -> u64 {
        self.steps
    }

    fn pass_over(&mut self, ways: usize) -> bool {
        self.machine.pass_over(ways)
    }

    fn snapshot(&self) -> Box<dyn Run<'p> + 'p> {
        Box::new(self.clone())
    }

    fn rules(&self) -> &'static [Rule] {
        self.rules
    }
}
