//! The machine as the tools see it.

use super::rules::Rule;
use super::state::State;
use super::view::{self, Focus, judgments, places};
use crate::machine::{Deriver, Ending, Fired, Frame, Halt, Io, Machine, Place, Silent, View};
use crate::source::Span;

impl Machine for State<'_> {
    type Rule = Rule;
    type Redex = Focus;

    #[inline(always)]
    fn step(&mut self, io: &mut dyn Io) -> Result<Rule, Halt> {
        self.take_step(io)
    }

    fn advance(&mut self, fuel: u64, io: &mut dyn Io) -> (u64, Result<(), Halt>) {
        self.take_steps(fuel, io)
    }

    fn is_final(&self) -> bool {
        self.result().is_some()
    }

    fn ending(&self) -> Ending {
        match self.result() {
            Some(v) => Ending::Value(Some(view::printed(self, v, &Silent).unwrap_or_else(|_| "…".to_owned()))),
            None => Ending::Stuck(view::stuck(self)),
        }
    }

    fn memory_used(&self) -> usize {
        self.memory.used()
    }

    fn redex(&self) -> Focus {
        Focus::of(self)
    }

    fn span(&self) -> Span {
        self.program.ast.span(self.program.code.sites[self.origin().site as usize].e)
    }

    fn depth(&self) -> usize {
        self.unit.depth as usize
    }

    fn frame(&self, index: usize) -> Frame<'_> {
        places::frame(self, index)
    }

    fn view(&self, fired: Option<&Fired<Self>>, view: &mut View) {
        judgments::state(self, fired, view);
    }

    fn conditions(&self, fired: &Fired<Self>) -> Vec<String> {
        view::conditions(self, fired)
    }

    fn place(&self, name: &str) -> Option<Place> {
        places::find(self, name)
    }

    fn read(&self, place: Place) -> Option<String> {
        places::read(self, place)
    }

    fn wrote(&self, fired: &Fired<Self>, place: Place) -> bool {
        places::wrote(self, fired, place)
    }

    fn derive_before(&self, deriver: &mut dyn Deriver) {
        judgments::derive_before(self, deriver);
    }

    fn derive_after(&self, fired: &Fired<Self>, deriver: &mut dyn Deriver) {
        judgments::derive_after(self, fired, deriver);
    }
}
