//! The rules of the notes, in the order of their section 7.
//!
//! Each arm is one rule. Its pattern is the left side: the term in control, and the top frame of K. Its body builds
//! the right side and names the rule. c and v are values, e expressions, s statements and x variables.
//! A state that matches none of them is handed on: to the rest of L3, then to L4, then to C0.

mod c0;
mod implied;
mod l4;

use super::operator::NoValue;
use super::program::Term::*;
use super::program::{Body, CallId, Exception};
use super::rules::Rule;
use super::state::Frame::*;
use super::state::State;
use super::types::Ty;
use super::value::Value::{self, False, Nothing, True};
use crate::machine::{Halt, Io};

pub type Step = Result<Rule, Halt>;

const STUCK: Step = Err(Halt::NoRule);

impl State<'_> {
    #[inline(always)]
    pub fn step_l3(&mut self, io: &mut dyn Io) -> Step {
        match (&self.control, self.top()) {
            (&Binop(op, e1, e2), _) => self.push(BinopL(op, e2)).go(e1).by(Rule::BinopLeft),
            (&Value(c1), &BinopL(op, e2)) => self.replace(BinopR(op, c1)).go(e2).by(Rule::BinopRight),
            (&Value(c2), &BinopR(op, c1)) => match op.apply(c1, c2) {
                Ok(c) => self.pop().give(c).by(Rule::Binop),
                Err(NoValue::Undefined) => self.raise(Exception::Arith).by(Rule::BinopArith),
                Err(NoValue::IllTyped) => STUCK,
            },

            (&And(e1, e2), _) => self.push(AndL(e2)).go(e1).by(Rule::AndLeft),
            (Value(False), AndL(_)) => self.pop().by(Rule::AndFalse),
            (Value(True), &AndL(e2)) => self.pop().go(e2).by(Rule::AndTrue),

            (&Var(x), _) => match *self.variable(x) {
                Some(v) => self.give(v).by(Rule::Var),
                None => STUCK,
            },

            (&Seq(s1, s2), _) => self.push(Then(s2)).go(s1).by(Rule::Seq),
            (Nop, &Then(s)) => self.pop().go(s).by(Rule::Nop),

            (&Assign(x, e), _) => self.push(AssignTo(x)).go(e).by(Rule::AssignEval),
            (&Value(c), &AssignTo(x)) => self.pop().bind(x, c).nop().by(Rule::Assign),

            (&Decl(x, _, s), _) => self.bind(x, Nothing).go(s).by(Rule::Decl),

            (&Assert(e), _) => self.push(Asserting).go(e).by(Rule::AssertEval),
            (Value(True), Asserting) => self.pop().nop().by(Rule::AssertTrue),
            (Value(False), Asserting) => self.raise(Exception::Abort).by(Rule::AssertFalse),

            (&If(e, s1, s2), _) => self.push(Branch(s1, s2)).go(e).by(Rule::IfEval),
            (Value(True), &Branch(s1, _)) => self.pop().go(s1).by(Rule::IfTrue),
            (Value(False), &Branch(_, s2)) => self.pop().go(s2).by(Rule::IfFalse),

            (&While(_, _, unfolded), _) => self.go(unfolded).by(Rule::While),

            (&Effect(e), _) => self.push(Discard).go(e).by(Rule::ExprStmt),
            (Value(_), Discard) => self.pop().nop().by(Rule::Discard),

            (&Call(f), _) => match self.program.calls[f].arguments.first() {
                Some(&e1) => self.push(Argument(f, 0)).go(e1).by(Rule::CallFirst),
                None => self.call(f, None, io),
            },
            (&Value(c), &Argument(f, before)) => match self.program.calls[f].arguments.get(before as usize + 1) {
                Some(&e) => self.keep(c)?.replace(Argument(f, before + 1)).go(e).by(Rule::CallNext),
                None => self.call(f, Some(c), io),
            },

            (&Return(e), _) => self.push(Returning).go(e).by(Rule::ReturnEval),
            (&Value(v), Returning) => match self.stack.pop() {
                Some(caller) => self.resume(caller).by(Rule::Return),
                None if self.is_result(v) => self.finish(v).by(Rule::ReturnFinal),
                None => STUCK,
            },

            (&Value(c), Empty) if self.is_result(c) => self.finish(c).by(Rule::Final),

            _ => self.step_implied(),
        }
    }

    /// The rules call and call-nullary, given the value of the last argument if there is one.
    #[inline(always)]
    fn call(&mut self, call: CallId, last: Option<Value>, io: &mut dyn Io) -> Step {
        let f = self.program.callee(call);
        match (f.body, last) {
            _ if f.parameters.len() != self.program.calls[call].arguments.len() => STUCK,
            (Body::Defined(s), Some(c)) => self.make_room(f)?.keep(c)?.pop().enter(call, f).go(s).by(Rule::Call),
            (Body::Defined(s), None) => self.make_room(f)?.enter(call, f).go(s).by(Rule::CallNullary),
            (Body::Native(native), _) => self.call_library(f, native, last, io),
            (Body::Missing, _) => STUCK,
        }
    }

    /// Whether a run may end with this value: `nothing` is no result, unless none is wanted.
    fn is_result(&self, v: Value) -> bool {
        v != Nothing || self.function().result == Ty::VOID
    }

    #[inline(always)]
    fn by(&self, rule: Rule) -> Step {
        Ok(rule)
    }
}
