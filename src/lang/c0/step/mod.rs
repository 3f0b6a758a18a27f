//! The rules of the notes, in the order of their section 7.
//!
//! Each arm is one rule. Its pattern is the left side: what is in control, and the top frame of K. Its body builds
//! the right side and names the rule. e are expressions, s statements and x variables. The values are left out,
//! since the rules are matched before the run (see `table`): v is the slot of the value in control, and `at` has the
//! places of all the rule's values. What a rule does with them is the [`Action`] that it is `given`.
//!
//! A left side that matches no arm is handed on: to the rest of L3, then to L4, then to C0.

mod c0;
mod implied;
pub mod l4;
pub mod rewrite;

use self::rewrite::Control::{self, *};
use self::rewrite::{Rewrite, Transition};
use super::action::Action;
use super::continuation::Frame::{self, *};
use super::program::Term::{And, Assert, Assign, Binop, Call, Decl, Effect, If, Return, Seq, Var, While};
use super::program::{Body, CallId, Exception, Slot};
use super::rules::Rule;

impl Rewrite<'_> {
    pub fn step_l3(&mut self, control: Control, top: Frame) -> Option<Transition> {
        let (v, at) = self.places();
        match (control, top) {
            (Term(Binop(op, e1, e2)), _) => self.push(BinopL(op, e2)).hole(e1).by(Rule::BinopLeft),
            (Value, BinopL(op, e2)) => self.replace(BinopR(op)).hole(e2).by(Rule::BinopRight),
            (Value, BinopR(op)) => self.given(Action::binop(op, at)).pop().by(Rule::Binop),
            (Refused, BinopR(_)) => self.raise(Exception::Arith).by(Rule::BinopArith),

            (Term(And(e1, e2)), _) => self.push(AndL(e2)).hole(e1).by(Rule::AndLeft),
            (False, AndL(_)) => self.pop().by(Rule::AndFalse),
            (True, AndL(e2)) => self.pop().go(e2).by(Rule::AndTrue),

            (Term(Var(x)), _) => self.given(Action::lookup(x, v)).give().by(Rule::Var),

            (Term(Seq(s1, s2)), _) => self.push(Then(s2)).go(s1).by(Rule::Seq),
            (Nop, Then(s)) => self.pop().go(s).by(Rule::Nop),

            (Term(Assign(x, e)), _) => self.push(AssignTo(x)).hole(e).by(Rule::AssignEval),
            (Value, AssignTo(x)) => self.given(Action::Bind(at.last, x)).pop().nop().by(Rule::Assign),

            (Term(Decl(x, _, s)), _) => self.given(Action::BindNothing(x)).go(s).by(Rule::Decl),

            (Term(Assert(e)), _) => self.push(Asserting).hole(e).by(Rule::AssertEval),
            (True, Asserting) => self.pop().nop().by(Rule::AssertTrue),
            (False, Asserting) => self.raise(Exception::Abort).by(Rule::AssertFalse),

            (Term(If(e, s1, s2)), _) => self.push(Branch(s1, s2)).hole(e).by(Rule::IfEval),
            (True, Branch(s1, _)) => self.pop().go(s1).by(Rule::IfTrue),
            (False, Branch(_, s2)) => self.pop().go(s2).by(Rule::IfFalse),

            (Term(While(_, _, unfolded)), _) => self.go(unfolded).by(Rule::While),

            (Term(Effect(e)), _) => self.push(Discard).hole(e).by(Rule::ExprStmt),
            (Value, Discard) => self.pop().nop().by(Rule::Discard),

            (Term(Call(f)), _) => match self.program.calls[f].arguments.first() {
                Some(&e1) => self.push(Argument(f, 0)).hole(e1).by(Rule::CallFirst),
                None => self.call(f, v, Rule::CallNullary),
            },
            (Value, Argument(f, before)) => match self.program.calls[f].arguments.get(before as usize + 1) {
                Some(&e) => self.replace(Argument(f, before + 1)).hole(e).by(Rule::CallNext),
                None => self.pop().call(f, at.first, Rule::Call),
            },

            (Term(Return(e)), _) => self.push(Returning).hole(e).by(Rule::ReturnEval),
            (Value, Returning) if self.has_caller() => self.given(Action::Return(at.last)).leave().by(Rule::Return),
            (Value, Returning) => self.given(Action::Finish).leave().by(Rule::ReturnFinal),

            // `Finish` holds if the value is a result (`State::is_result`), and ends the run in `value(c)`.
            (Value, Empty) => self.given(Action::Finish).leave().by(Rule::Final),

            _ => self.step_implied(control, top),
        }
    }

    /// The rules call and call-nullary, whose arguments start at c₁. The caller goes on with `v ▷ K` once the callee
    /// has returned.
    fn call(&mut self, call: CallId, c1: Slot, rule: Rule) -> Option<Transition> {
        let (call, f) = (&self.program.calls[call], self.program.callee(call));
        match f.body {
            _ if f.parameters.len() != call.arguments.len() => None,
            Body::Defined(_) => self.given(Action::Call(call.function, c1)).give().by(rule),
            Body::Native(_) => self.library(call.function, c1),
            Body::Missing => None,
        }
    }
}
