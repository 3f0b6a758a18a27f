//! The rules for the operators of L3 that the notes leave out.

use super::rewrite::Control::{self, *};
use super::rewrite::{Rewrite, Transition};
use crate::lang::c0::action::Action;
use crate::lang::c0::continuation::Frame::{self, *};
use crate::lang::c0::program::Term::{Cond, Or, Unop};
use crate::lang::c0::rules::Rule;

impl Rewrite<'_> {
    pub(super) fn step_implied(&mut self, control: Control, top: Frame) -> Option<Transition> {
        let (_, at) = self.places();
        match (control, top) {
            (Term(Or(e1, e2)), _) => self.push(OrL(e2)).hole(e1).by(Rule::OrLeft),
            (True, OrL(_)) => self.pop().by(Rule::OrTrue),
            (False, OrL(e2)) => self.pop().go(e2).by(Rule::OrFalse),

            (Term(Cond(e, e1, e2)), _) => self.push(Choose(e1, e2)).hole(e).by(Rule::CondEval),
            (True, Choose(e1, _)) => self.pop().go(e1).by(Rule::CondTrue),
            (False, Choose(_, e2)) => self.pop().go(e2).by(Rule::CondFalse),

            (Term(Unop(op, e)), _) => self.push(Operand(op)).hole(e).by(Rule::UnopEval),
            (Value, Operand(op)) => self.given(Action::Unop(op, at)).pop().by(Rule::Unop),

            _ => self.step_l4(control, top),
        }
    }
}
