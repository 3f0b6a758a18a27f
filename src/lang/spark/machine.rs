//! The machine as the tools see it.

use super::code::{Address, THROWING};
use super::rules::Rule;
use super::state::State;
use super::view::{self, Focus, derivation, places};
use crate::machine::{Chain, Deriver, Ending, Fired, Frame, Halt, Io, Machine, Place, View, drive};
use crate::source::Span;

impl Machine for State<'_> {
    type Rule = Rule;
    type Redex = Focus;

    #[inline(always)]
    fn step(&mut self, io: &mut dyn Io) -> Result<Rule, Halt> {
        let (rule, next) =
            if self.program.is_as_printed { self.fire_as_printed(io)? } else { self.fire(self.instruction(), io)? };
        self.pc = Address::new(next);
        Ok(rule)
    }

    fn advance(&mut self, mut fuel: u64, io: &mut dyn Io) -> (u64, Result<(), Halt>) {
        if self.program.is_as_printed {
            return drive(self, fuel, io, &mut ());
        }
        let (code, mut pc) = (self.code, self.pc.index());
        while fuel > 0 {
            match self.fire(&code[pc], io) {
                Ok((_, next)) => (pc, self.pc) = (next, Address::new(next)),
                Err(halt) => return (fuel, Err(halt)),
            }
            fuel -= 1;
        }
        (0, Ok(()))
    }

    fn is_final(&self) -> bool {
        view::is_final(self)
    }

    fn ending(&self) -> Ending {
        view::ending::ending(self)
    }

    fn memory_used(&self) -> usize {
        self.bytes()
    }

    fn redex(&self) -> Focus {
        Focus::of(self)
    }

    fn span(&self) -> Span {
        view::span(self)
    }

    /// An uncaught throw is reported with the calls that were active where it was thrown.
    fn depth(&self) -> usize {
        if self.pc == THROWING && !self.is_final() { self.thrown.depth } else { self.calls.len() }
    }

    fn frame(&self, index: usize) -> Frame<'_> {
        let span = match self.calls.get(index + 1) {
            Some(inner) => self.program.ast.span(self.program.site(inner.site).spot.term),
            None => self.span(),
        };
        Frame { function: self.program.function_name(self.routine_at(self.base_at(index + 1))), span }
    }

    fn view(&self, fired: Option<&Fired<Self>>, view: &mut View) {
        view::state(self, fired, view);
    }

    fn conditions(&self, fired: &Fired<Self>) -> Vec<String> {
        derivation::conditions(self, fired)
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

    fn via(&self, chain: &mut Chain) {
        self.update_chain(chain);
    }

    fn derive_before(&self, deriver: &mut dyn Deriver) {
        derivation::open(self, deriver);
    }

    fn derive_after(&self, fired: &Fired<Self>, deriver: &mut dyn Deriver) {
        derivation::close(self, fired, deriver);
    }
}
