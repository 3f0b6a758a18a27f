//! A machine of any language as the tools see it.

use super::{Counts, Derive, Fired, Halt, Inspect, Io, Machine, Rule, RuleId};
use crate::source::Span;

/// A machine part-way through a program that lives for `'p`.
pub trait Run<'p>: Inspect + Derive {
    /// Takes `fuel` steps at full speed, or fewer if the machine pauses or halts.
    fn advance(&mut self, fuel: u64, io: &mut dyn Io) -> Result<(), Halt>;

    /// Like `advance`, and counts the steps. Some may show in `counts` only after `settle`.
    fn advance_counting(&mut self, fuel: u64, io: &mut dyn Io, counts: &mut Counts) -> Result<(), Halt>;

    fn settle(&mut self, counts: &mut Counts);

    /// Takes one step and remembers it, for the methods that describe the last step. Returns its rule and source.
    fn step(&mut self, io: &mut dyn Io) -> Result<(RuleId, Span), Halt>;

    /// The rule and the source of the last step, if `step` took it.
    fn last_step(&self) -> Option<(RuleId, Span)>;

    /// How many steps have been taken.
    fn steps(&self) -> u64;

    /// See [`Machine::slice`].
    fn slice(&self) -> u64;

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

    fn count(&mut self, steps: u64, result: Result<(), Halt>) -> Result<(), Halt> {
        if steps > 0 {
            self.steps += steps;
            self.last = None;
        }
        if result == Err(Halt::CheckClock) { Ok(()) } else { result }
    }
}

impl<'p, M: Machine + 'p> Run<'p> for Running<M>
where
    Self: Inspect + Derive,
{
    fn advance(&mut self, fuel: u64, io: &mut dyn Io) -> Result<(), Halt> {
        let (left, result) = self.machine.advance(fuel, io);
        self.count(fuel - left, result)
    }

    fn advance_counting(&mut self, fuel: u64, io: &mut dyn Io, counts: &mut Counts) -> Result<(), Halt> {
        if let Some((left, result)) = self.machine.advance_counting(fuel, io, counts) {
            return self.count(fuel - left, result);
        }
        for taken in 0..fuel {
            counts.look_at(self);
            match self.machine.step(io) {
                Ok(rule) => counts.count(rule.into()),
                Err(halt) => return self.count(taken, Err(halt)),
            }
        }
        self.count(fuel, Ok(()))
    }

    fn settle(&mut self, counts: &mut Counts) {
        self.machine.settle(counts);
        counts.look_at(self);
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

    fn slice(&self) -> u64 {
        self.machine.slice()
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
