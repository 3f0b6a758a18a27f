//! The machine as the tools see it.

use super::program::Term;
use super::rules::Rule;
use super::state::{Frame, State};
use super::view::{self, Focus};
use crate::machine::{self, Ending, Fired, Halt, Io, Machine, Place};
use crate::source::Span;
use crate::view::View;

impl Machine for State<'_> {
    type Rule = Rule;
    type Focus = Focus;

    #[inline(always)]
    fn step(&mut self, io: &mut dyn Io) -> Result<Rule, Halt> {
        self.step_l3(io)
    }

    fn is_final(&self) -> bool {
        match (self.control, self.top()) {
            (Term::Finished(_) | Term::Raised(..), _) => true,
            // The statements of -e have run.
            (Term::Nop, Frame::Empty) => self.stack.is_empty(),
            _ => false,
        }
    }

    fn ending(&self) -> Ending {
        view::ending(self)
    }

    fn memory_used(&self) -> usize {
        self.memory.used()
    }

    fn focus(&self) -> Focus {
        Focus { control: self.control, frame: *self.top() }
    }

    fn span(&self) -> Span {
        let term = match (self.control, *self.top()) {
            (Term::Nop, Frame::Then(next)) => next,
            (Term::Nop, Frame::Empty) if !self.stack.is_empty() => {
                let call = self.stack[self.stack.len() - 1].call;
                return self.program.functions.span(self.program.calls[call].function);
            }
            (Term::Value(_) | Term::Finished(_) | Term::Raised(..), _) => self.top_term(),
            _ => self.at,
        };
        self.program.terms.span(term)
    }

    fn depth(&self) -> usize {
        self.stack.len()
    }

    fn frame(&self, index: usize) -> machine::Frame<'_> {
        let span = self.stack.get(index + 1).map_or_else(|| self.span(), |inner| self.program.calls.span(inner.call));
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
