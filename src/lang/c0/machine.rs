//! The machine as the tools see it.

use super::continuation::Frame;
use super::program::Term;
use super::rules::Rule;
use super::state::State;
use super::table;
use super::view::{self, Focus};
use crate::machine::{self, Ending, Fired, Halt, Io, Machine, Place, View};
use crate::source::Span;

impl Machine for State<'_> {
    type Rule = Rule;
    type Redex = Focus;

    #[inline(always)]
    fn step(&mut self, io: &mut dyn Io) -> Result<Rule, Halt> {
        self.steps::<false>(1, io).1?.ok_or(Halt::Stuck)
    }

    fn advance(&mut self, fuel: u64, io: &mut dyn Io) -> (u64, Result<(), Halt>) {
        #[inline(never)]
        fn steps<const IS_LONG: bool>(state: &mut State<'_>, fuel: u64, io: &mut dyn Io) -> (u64, Result<(), Halt>) {
            let (fuel, result) = state.steps::<IS_LONG>(fuel, io);
            (fuel, result.map(drop))
        }
        if self.program.table.has_long_stretch { steps::<true>(self, fuel, io) } else { steps::<false>(self, fuel, io) }
    }

    fn is_final(&self) -> bool {
        // Or else the statements of -e have run.
        self.end.is_some() || self.stack.is_empty() && matches!((self.control(), self.top()), (Term::Nop, Frame::Empty))
    }

    fn ending(&self) -> Ending {
        view::ending(self)
    }

    fn memory_used(&self) -> usize {
        self.memory.used()
    }

    fn redex(&self) -> Focus {
        Focus { control: self.control(), frame: self.top(), held: self.first_held() }
    }

    fn span(&self) -> Span {
        let k = self.k();
        let term = match (self.focus_of_row(), k.top) {
            (table::Focus::Term(term), _) if !matches!(self.program.terms[term], Term::Value(_)) => term,
            (table::Focus::Nop, Frame::Then(next)) => next,
            (table::Focus::Nop, Frame::Empty) if !self.stack.is_empty() => {
                let call = self.call_at(self.stack.len() - 1);
                return self.program.functions.span(self.program.calls[call].function);
            }
            _ => k.origin,
        };
        self.program.terms.span(term)
    }

    fn depth(&self) -> usize {
        self.stack.len()
    }

    fn frame(&self, index: usize) -> machine::Frame<'_> {
        let span =
            if index + 1 < self.stack.len() { self.program.calls.span(self.call_at(index + 1)) } else { self.span() };
        machine::Frame { function: self.program.names.text(self.function_at(index + 1).name), span }
    }

    fn view(&self, fired: Option<&Fired<Self>>, view: &mut View) {
        view::state(self, fired, view);
    }

    fn conditions(&self, fired: &Fired<Self>) -> Vec<String> {
        view::conditions(self, fired)
    }

    fn place(&self, name: &str) -> Option<Place> {
        view::places::find(self, name)
    }

    fn read(&self, place: Place) -> Option<String> {
        view::places::read(self, place)
    }

    fn wrote(&self, fired: &Fired<Self>, place: Place) -> bool {
        view::places::wrote(self, fired, place)
    }
}
