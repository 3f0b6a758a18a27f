//! The rules for contracts, `error` and the functions of libraries.

use super::{STUCK, Step};
use crate::lang::c0::library::{Failure, Invocation, Native};
use crate::lang::c0::program::Term::*;
use crate::lang::c0::program::{Exception, Function};
use crate::lang::c0::rules::Rule;
use crate::lang::c0::state::Frame::*;
use crate::lang::c0::state::State;
use crate::lang::c0::types::Ty;
use crate::lang::c0::value::Value::{self, Array, False, Int, True};
use crate::machine::{Halt, Io};

impl State<'_> {
    #[inline(never)]
    pub(super) fn step_c0(&mut self) -> Step {
        match (&self.control, self.top()) {
            (&Contract(kind, e), _) => self.push(Checking(kind)).go(e).by(Rule::ContractEval),
            (Value(True), Checking(_)) => self.pop().nop().by(Rule::ContractTrue),
            (Value(False), Checking(_)) => self.raise(Exception::Abort).by(Rule::ContractFalse),

            (&Length(e), _) => self.push(LengthOf).go(e).by(Rule::LengthEval),
            (&Value(Array(a)), LengthOf) => {
                let n = self.heap.length(a).cast_signed();
                self.pop().give(Int(n)).by(Rule::Length)
            }

            (&Error(e), _) => self.push(Failing).go(e).by(Rule::ErrorEval),
            (Value(Value::String(_)), Failing) => self.raise(Exception::Error).by(Rule::Error),

            _ => STUCK,
        }
    }

    /// The rules library and library-fail, given the value of the last argument if there is one.
    #[inline(never)]
    pub(super) fn call_library(&mut self, f: &Function, native: Native, last: Option<Value>, io: &mut dyn Io) -> Step {
        let kept = f.parameters.len().saturating_sub(1);
        let mut arguments = [Value::Nothing; Invocation::MOST_ARGUMENTS];
        let given = self.arguments(kept).iter().copied().chain([last]).flatten();
        for ((argument, v), &ty) in arguments.iter_mut().zip(given).zip(&f.parameters) {
            *argument = Some(v).filter(|&v| self.has_type(v, ty)).ok_or(Halt::NoRule)?;
        }
        match native(&mut Invocation { state: self, io, arguments, result: f.result }) {
            Ok(v) if self.has_type(v, f.result) => {
                self.variables.truncate(self.variables.len() - kept);
                if last.is_some() {
                    self.pop();
                }
                self.give(v).by(Rule::Library)
            }
            Ok(_) => STUCK,
            Err(Failure::Raise(exception, complaint)) => {
                self.libraries.complaint = complaint;
                self.raise(exception).by(Rule::LibraryFail)
            }
            Err(Failure::Halt(halt)) => Err(halt),
        }
    }

    pub fn has_type(&self, v: Value, ty: Ty) -> bool {
        match self.program.types.sort(ty) {
            Some(sort) => sort.encode(v).is_some() && self.heap.agrees(v, ty),
            None => v == Value::Nothing,
        }
    }
}
