//! The run loop, and a machine of any language as the tools see it.

use super::written::{Difference, Renaming, Side, Typed, Written};
use super::{Chain, Deriver, Ending, Fired, Frame, Halt, Io, Machine, Place, Rule, RuleId, View};
use crate::source::{Diagnostic, Span};

/// A machine part-way through a program that lives for `'p`. See [`Machine`] for the methods of the same names.
pub trait Run<'p> {
    /// Takes `fuel` steps at full speed, or fewer if the machine pauses or halts.
    fn advance(&mut self, fuel: u64, io: &mut dyn Io) -> Result<(), Halt>;

    /// Like `advance`, and counts the rules.
    fn advance_counting(&mut self, fuel: u64, io: &mut dyn Io, rule_counts: &mut RuleCounts) -> Result<(), Halt>;

    /// Takes one step and remembers it, for the methods that describe the last step. Returns its rule and source.
    fn step(&mut self, io: &mut dyn Io) -> Result<(RuleId, Span), Halt>;

    /// The rule and the source of the last step, if `step` took it.
    fn last_step(&self) -> Option<(RuleId, Span)>;

    /// How many steps have been taken.
    fn steps(&self) -> u64;

    fn snapshot(&self) -> Box<dyn Run<'p> + 'p>;
    fn rules(&self) -> &'static [Rule];
    fn slice(&self) -> u64;
    fn is_final(&self) -> bool;
    fn is_finished(&self) -> bool;
    fn ending(&self) -> Ending;
    fn span(&self) -> Span;
    fn depth(&self) -> usize;
    fn frame(&self, index: usize) -> Frame<'_>;
    /// Replaces what `view` held.
    fn view(&self, view: &mut View);
    fn conditions(&self) -> Vec<String>;
    fn place(&self, name: &str) -> Option<Place>;
    fn read(&self, place: Place) -> Option<String>;
    fn is_in_scope(&self, place: Place) -> bool;
    fn wrote(&self, place: Place) -> bool;
    fn via(&self, chain: &mut Chain);
    fn derive_before(&self, deriver: &mut dyn Deriver);
    fn derive_after(&self, deriver: &mut dyn Deriver);
    fn derive_final(&self, deriver: &mut dyn Deriver);
    fn memory_used(&self) -> usize;
    fn read_state(&self, text: Typed<'_>) -> Result<Written, Diagnostic>;
    fn compare(&self, written: &Written, renaming: &mut Renaming) -> Result<(), Difference>;
    fn compare_side(&self, side: Side, written: &Written, renaming: &mut Renaming) -> Result<(), Difference>;
    fn why_not(&self, rule: RuleId) -> Option<String>;
}

/// Hands a machine in its first state to the tools.
pub fn start<'p, M: Machine + 'p>(machine: M, rules: &'static [Rule]) -> Box<dyn Run<'p> + 'p> {
    start_watched(machine, rules, ())
}

/// The same, with an observer that is part of the run: it sees every step, and a snapshot has a copy of it.
pub fn start_watched<'p, M: Machine + 'p>(
    machine: M,
    rules: &'static [Rule],
    watcher: impl Observer<M> + Clone + 'p,
) -> Box<dyn Run<'p> + 'p> {
    Box::new(Running { machine, watcher, rules, steps: 0, last: None })
}

/// Lends a machine and its observer to a tool, and gives them back as the run has left them.
pub fn lend<'p, M: Machine + 'p, W: Observer<M> + Clone + 'p, T>(
    machine: M,
    rules: &'static [Rule],
    watcher: W,
    tool: impl FnOnce(&mut dyn Run<'p>) -> T,
) -> (T, M, W) {
    let mut running = Running { machine, watcher, rules, steps: 0, last: None };
    (tool(&mut running), running.machine, running.watcher)
}

/// Watches steps from inside the run loop. `()` watches nothing and costs nothing.
pub trait Observer<M: Machine>: Sized {
    /// A step is about to be tried.
    #[inline(always)]
    fn before(&mut self, _machine: &M, _io: &mut dyn Io) {}
    #[inline(always)]
    fn after(&mut self, _rule: M::Rule) {}

    /// Takes up to `fuel` steps with no other observer, and gives the fuel that is left.
    fn advance(&mut self, machine: &mut M, fuel: u64, io: &mut dyn Io) -> (u64, Result<(), Halt>) {
        drive(machine, fuel, io, self)
    }
}

impl<M: Machine> Observer<M> for () {
    fn advance(&mut self, machine: &mut M, fuel: u64, io: &mut dyn Io) -> (u64, Result<(), Halt>) {
        machine.advance(fuel, io)
    }
}

impl<M: Machine, A: Observer<M>, B: Observer<M>> Observer<M> for (&mut A, &mut B) {
    #[inline(always)]
    fn before(&mut self, machine: &M, io: &mut dyn Io) {
        self.0.before(machine, io);
        self.1.before(machine, io);
    }

    #[inline(always)]
    fn after(&mut self, rule: M::Rule) {
        self.0.after(rule);
        self.1.after(rule);
    }
}

/// How often each rule has fired, congruence rules included.
#[derive(Clone, Debug)]
pub struct RuleCounts {
    pub counts: Vec<u64>,
    /// The congruence rules of the step that is being taken.
    pub chain: Chain,
}

impl RuleCounts {
    pub fn new(rules: &[Rule]) -> Self {
        Self { counts: vec![0; rules.len()], chain: Chain::default() }
    }

    /// Counts a step that `chain` is up to date for.
    #[inline]
    pub fn count(&mut self, rule: RuleId) {
        self.counts[rule.index()] += 1;
        for (count, occurrences) in self.counts.iter_mut().zip(self.chain.occurrences()) {
            *count += occurrences;
        }
    }
}

impl<M: Machine> Observer<M> for RuleCounts {
    #[inline(always)]
    fn before(&mut self, machine: &M, _: &mut dyn Io) {
        machine.via(&mut self.chain);
    }

    #[inline(always)]
    fn after(&mut self, rule: M::Rule) {
        self.count(rule.into());
    }
}

/// Keeps the rule that fired last.
struct LastRule<M: Machine>(Option<M::Rule>);

impl<M: Machine> Observer<M> for LastRule<M> {
    #[inline(always)]
    fn after(&mut self, rule: M::Rule) {
        self.0 = Some(rule);
    }
}

/// The run loop. Returns the fuel that is left.
#[inline(never)]
pub fn drive<M: Machine>(
    machine: &mut M,
    mut fuel: u64,
    io: &mut dyn Io,
    observer: &mut impl Observer<M>,
) -> (u64, Result<(), Halt>) {
    while fuel > 0 {
        observer.before(machine, io);
        match machine.step(io) {
            Ok(rule) => observer.after(rule),
            Err(halt) => return (fuel, Err(halt)),
        }
        fuel -= 1;
    }
    (0, Ok(()))
}

struct Running<M: Machine, W> {
    machine: M,
    watcher: W,
    rules: &'static [Rule],
    steps: u64,
    last: Option<(Fired<M>, Span)>,
}

impl<M: Machine, W: Observer<M>> Running<M, W> {
    fn drive(&mut self, fuel: u64, io: &mut dyn Io, observer: &mut impl Observer<M>) -> Result<(), Halt> {
        let driven = drive(&mut self.machine, fuel, io, &mut (&mut self.watcher, observer));
        self.count(fuel, driven)
    }

    fn count(&mut self, fuel: u64, (left, result): (u64, Result<(), Halt>)) -> Result<(), Halt> {
        if left < fuel {
            self.steps += fuel - left;
            self.last = None;
        }
        if result == Err(Halt::CheckClock) { Ok(()) } else { result }
    }

    fn fired(&self) -> Option<&Fired<M>> {
        self.last.as_ref().map(|(fired, _)| fired)
    }
}

impl<'p, M: Machine + 'p, W: Observer<M> + Clone + 'p> Run<'p> for Running<M, W> {
    fn advance(&mut self, fuel: u64, io: &mut dyn Io) -> Result<(), Halt> {
        let driven = self.watcher.advance(&mut self.machine, fuel, io);
        self.count(fuel, driven)
    }

    fn advance_counting(&mut self, fuel: u64, io: &mut dyn Io, rule_counts: &mut RuleCounts) -> Result<(), Halt> {
        self.drive(fuel, io, rule_counts)
    }

    fn step(&mut self, io: &mut dyn Io) -> Result<(RuleId, Span), Halt> {
        loop {
            let (redex, span) = (self.machine.redex(), self.machine.span());
            let mut last = LastRule(None);
            self.drive(1, io, &mut last)?;
            if let Some(rule) = last.0 {
                self.last = Some((Fired { rule, redex }, span));
                return Ok((rule.into(), span));
            }
        }
    }

    fn last_step(&self) -> Option<(RuleId, Span)> {
        self.last.as_ref().map(|(fired, span)| (fired.rule.into(), *span))
    }

    fn steps(&self) -> u64 {
        self.steps
    }

    fn snapshot(&self) -> Box<dyn Run<'p> + 'p> {
        let last =
            self.last.as_ref().map(|(fired, span)| (Fired { rule: fired.rule, redex: fired.redex.clone() }, *span));
        Box::new(Self { machine: self.machine.clone(), watcher: self.watcher.clone(), last, ..*self })
    }

    fn rules(&self) -> &'static [Rule] {
        self.rules
    }

    fn slice(&self) -> u64 {
        self.machine.slice()
    }

    fn is_final(&self) -> bool {
        self.machine.is_final()
    }

    fn is_finished(&self) -> bool {
        self.machine.is_finished()
    }

    fn ending(&self) -> Ending {
        self.machine.ending()
    }

    fn span(&self) -> Span {
        self.machine.span()
    }

    fn depth(&self) -> usize {
        self.machine.depth()
    }

    fn frame(&self, index: usize) -> Frame<'_> {
        self.machine.frame(index)
    }

    fn view(&self, view: &mut View) {
        view.clear();
        self.machine.view(self.fired(), view);
    }

    fn conditions(&self) -> Vec<String> {
        self.fired().map_or_else(Vec::new, |fired| self.machine.conditions(fired))
    }

    fn place(&self, name: &str) -> Option<Place> {
        self.machine.place(name)
    }

    fn read(&self, place: Place) -> Option<String> {
        self.machine.read(place)
    }

    fn is_in_scope(&self, place: Place) -> bool {
        self.machine.is_in_scope(place)
    }

    fn wrote(&self, place: Place) -> bool {
        self.fired().is_some_and(|fired| self.machine.wrote(fired, place))
    }

    fn via(&self, chain: &mut Chain) {
        self.machine.via(chain);
    }

    fn derive_before(&self, deriver: &mut dyn Deriver) {
        self.machine.derive_before(deriver);
    }

    fn derive_after(&self, deriver: &mut dyn Deriver) {
        if let Some(fired) = self.fired() {
            self.machine.derive_after(fired, deriver);
        }
    }

    fn derive_final(&self, deriver: &mut dyn Deriver) {
        self.machine.derive_final(deriver);
    }

    fn memory_used(&self) -> usize {
        self.machine.memory_used()
    }

    fn read_state(&self, text: Typed<'_>) -> Result<Written, Diagnostic> {
        text.check_brackets()?;
        self.machine.read_state(text)
    }

    fn compare(&self, written: &Written, renaming: &mut Renaming) -> Result<(), Difference> {
        renaming.attempt(|renaming| self.machine.compare(self.fired(), written, renaming))
    }

    fn compare_side(&self, side: Side, written: &Written, renaming: &mut Renaming) -> Result<(), Difference> {
        renaming.attempt(|renaming| self.machine.compare_side(side, written, renaming))
    }

    fn why_not(&self, rule: RuleId) -> Option<String> {
        self.machine.why_not(rule)
    }
}
