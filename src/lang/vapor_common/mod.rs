//! What Vapor and Vapor-M share, in the same rooms as a language.

pub mod ast;
pub mod check;
pub mod formal;
pub mod rules;
pub mod state;
pub mod step;
pub mod syntax;
mod threaded;
pub mod view;

use std::marker::PhantomData;

use crate::machine::{
    Code, Counts, Derive, Deriver, Ending, Frame, Halt, Inspect, Io, Machine, Place, RuleId, Running, SLICE, Tree, View,
};
use crate::source::Span;
use ast::{Action, Linked};
use state::Redex;
use threaded::Threaded;
use view::{VaporMachine, Watcher};

/// `ways` has the rules by which a branch jumps, and those by which it does not.
pub fn code(program: &Linked, ways: [Vec<RuleId>; 2]) -> Code {
    let branches = program.statements.iter().filter(|it| matches!(it.action, Action::Branch { .. }));
    let terms = program.statements.iter().map(|statement| statement.span).collect();
    Code { terms, decisions: branches.map(|branch| branch.span).collect(), ways, repeating: Vec::new() }
}

/// The machine of either language, whose state is `S`.
#[derive(Clone)]
pub struct Vapor<'p, S, W = ()> {
    pub state: S,
    pub watcher: Option<W>,
    threaded: Threaded<S>,
    program: PhantomData<&'p ()>,
}

impl<'p, S: VaporMachine<'p>, W> Vapor<'p, S, W> {
    pub fn new(state: S, watcher: Option<W>) -> Self {
        Self { threaded: Threaded::new(), state, watcher, program: PhantomData }
    }
}

impl<'p, S: VaporMachine<'p>, W: Watcher<S>> Machine for Vapor<'p, S, W> {
    type Rule = S::Rule;
    type Redex = Redex;

    fn step(&mut self, io: &mut dyn Io) -> Result<S::Rule, Halt> {
        self.watcher.iter_mut().for_each(|watcher| watcher.before(&self.state, io));
        let rule = self.state.step(io).map_err(|halt| self.state.retry_without_garbage(halt))?;
        self.watcher.iter_mut().for_each(Watcher::after);
        Ok(rule)
    }

    fn advance(&mut self, fuel: u64, io: &mut dyn Io, counts: Option<&mut Counts>) -> Option<(u64, Result<(), Halt>)> {
        if self.watcher.is_some() || counts.as_ref().is_some_and(|counts| counts.profile.is_some()) {
            return None;
        }
        let counts = counts.map_or(&mut [][..], |counts| &mut counts.rules);
        let (steps, result) = self.threaded.advance(&mut self.state, fuel.min(SLICE), io, counts);
        Some((steps, result.map_err(|halt| self.state.retry_without_garbage(halt))))
    }

    fn redex(&self) -> Redex {
        view::redex(&self.state)
    }
}

impl<'p, S: VaporMachine<'p>, W: Watcher<S>> Inspect for Running<Vapor<'p, S, W>> {
    fn is_final(&self) -> bool {
        self.machine.state.is_final()
    }

    fn ending(&self) -> Ending {
        view::ending(&self.machine.state)
    }

    fn memory_used(&self) -> usize {
        self.machine.state.core().memory.used()
    }

    fn span(&self) -> Span {
        self.machine.state.span()
    }

    fn depth(&self) -> usize {
        self.machine.state.depth()
    }

    fn frame(&self, index: usize) -> Frame<'_> {
        self.machine.state.frame(index)
    }

    fn describe(&self, view: &mut View) {
        view::describe(&self.machine.state, self.last.as_ref().map(|last| &last.redex), view);
    }

    fn tree(&self) -> Tree<'_> {
        formal::state(&self.machine.state)
    }

    fn conditions(&self) -> Vec<String> {
        self.last.as_ref().map_or_else(Vec::new, |last| view::conditions(&self.machine.state, &last.redex))
    }

    fn place_in(&self, name: &str, depth: usize) -> Option<Place> {
        self.machine.state.place(name, depth)
    }

    fn members(&self, place: Place, wanted: std::ops::Range<usize>) -> Vec<(String, crate::machine::Shown)> {
        let Some(l) = view::block_of(&self.machine.state, place) else { return Vec::new() };
        let word = |index: usize| self.show(Place::Global { region: u64::from(l) + 1, slot: index as u64 });
        wanted.map_while(|index| Some((format!("[{}]", 4 * index), word(index)?))).collect()
    }

    fn has_function(&self, name: &str) -> bool {
        self.machine.state.core().program.functions.iter().any(|function| function.name == name)
    }

    fn read(&self, place: Place) -> Option<String> {
        self.machine.state.read(place)
    }

    fn wrote(&self, place: Place) -> bool {
        self.last.as_ref().is_some_and(|last| self.machine.state.wrote(&last.redex, place))
    }
}

impl<'p, S: VaporMachine<'p>, W: Watcher<S>> Derive for Running<Vapor<'p, S, W>> {
    fn derive_before(&self, deriver: &mut dyn Deriver) {
        view::derive_before(&self.machine.state, S::NESTING_RULES, deriver);
    }

    fn derive_after(&self, deriver: &mut dyn Deriver) {
        if let Some(last) = &self.last {
            view::derive_after(&self.machine.state, last.rule.into(), &last.redex, deriver);
        }
    }

    fn derive_final(&self, deriver: &mut dyn Deriver) {
        view::derive_final(&self.machine.state, S::NESTING_RULES, deriver);
    }
}
