//! The rules for contracts, `error` and the functions of libraries, and then their actions.

use super::rewrite::Control::{self, *};
use super::rewrite::{Rewrite, Transition};
use crate::lang::c0::action::{Action, Fault, Places, refused, stuck};
use crate::lang::c0::continuation::Frame::{self, *};
use crate::lang::c0::program::Term::{Contract, Error, Length};
use crate::lang::c0::program::{Exception, FunctionId, Slot};
use crate::lang::c0::rules::Rule;
use crate::lang::c0::stepper::Stepper;
use crate::lang::c0::value::{Sort, Word};
use crate::machine::Io;

impl Rewrite<'_> {
    pub(super) fn step_c0(&mut self, control: Control, top: Frame) -> Option<Transition> {
        let (v, at) = self.places();
        match (control, top) {
            (Term(Contract(kind, e)), _) => self.push(Checking(kind)).hole(e).by(Rule::ContractEval),
            (True, Checking(_)) => self.pop().nop().by(Rule::ContractTrue),
            (False, Checking(_)) => self.raise(Exception::Abort).by(Rule::ContractFalse),

            (Term(Length(e)), _) => self.push(LengthOf).hole(e).by(Rule::LengthEval),
            (Value, LengthOf) => self.given(Action::Length(at)).pop().by(Rule::Length),

            (Term(Error(e)), _) => self.push(Failing).hole(e).by(Rule::ErrorEval),
            (Value, Failing) => self.given(Action::Message(v)).raise(Exception::Error).by(Rule::Error),

            // The function may name another exception.
            (Refused, Argument(..)) => self.raise(Exception::Abort).by(Rule::LibraryFail),

            _ => None,
        }
    }

    /// The rule library, for arguments that start at v₁.
    pub(super) fn library(&mut self, f: FunctionId, v1: Slot) -> Option<Transition> {
        self.given(Action::Library(f, v1)).give().by(Rule::Library)
    }
}

impl Stepper<'_, '_> {
    #[inline(always)]
    pub fn length(&mut self, at: Places) -> Result<(), Fault> {
        let Some(a) = self.get(at.first).of(Sort::Array) else { return stuck() };
        self.set(at.result, Word::new(Sort::Int, self.state.heap.length(a)));
        Ok(())
    }

    #[inline(always)]
    pub fn message(&mut self, v: Slot) -> Result<(), Fault> {
        if self.get(v).of(Sort::String).is_some() { refused() } else { stuck() }
    }

    #[inline(always)]
    pub fn library(&mut self, f: FunctionId, v1: Slot, io: &mut dyn Io) -> Result<(), Fault> {
        let v = self.state.invoke(f, &self.slots[v1 as usize..], io)?;
        self.set(v1, v.into());
        Ok(())
    }
}
