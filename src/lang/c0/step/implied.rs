//! The rules for the operators of L3 that the notes leave out.

use super::{STUCK, Step};
use crate::lang::c0::program::Term::*;
use crate::lang::c0::rules::Rule;
use crate::lang::c0::state::Frame::*;
use crate::lang::c0::state::State;
use crate::lang::c0::value::Value::{False, True};

impl State<'_> {
    #[inline(always)]
    pub(super) fn step_implied(&mut self) -> Step {
        match (&self.control, self.top()) {
            (&Or(e1, e2), _) => self.push(OrL(e2)).go(e1).by(Rule::OrLeft),
            (Value(True), OrL(_)) => self.pop().by(Rule::OrTrue),
            (Value(False), &OrL(e2)) => self.pop().go(e2).by(Rule::OrFalse),

            (&Cond(e, e1, e2), _) => self.push(Choose(e1, e2)).go(e).by(Rule::CondEval),
            (Value(True), &Choose(e1, _)) => self.pop().go(e1).by(Rule::CondTrue),
            (Value(False), &Choose(_, e2)) => self.pop().go(e2).by(Rule::CondFalse),

            (&Unop(op, e), _) => self.push(Operand(op)).go(e).by(Rule::UnopEval),
            (&Value(c), &Operand(op)) => match op.apply(c) {
                Some(c) => self.pop().give(c).by(Rule::Unop),
                None => STUCK,
            },

            _ => self.step_l4(),
        }
    }
}
