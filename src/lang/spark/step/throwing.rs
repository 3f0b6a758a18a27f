//! The rules that a `throw v` meets on its way out, one level of context at a time.

use super::{Stepped, then};
use crate::lang::spark::ast::{Handler, Kind, Pattern};
use crate::lang::spark::code::{Hole, Op, THROWING};
use crate::lang::spark::rules::Rule;
use crate::lang::spark::state::{State, Thrown};
use crate::lang::spark::value::{Type, Value};
use crate::machine::Halt;

impl<'p> State<'p> {
    /// The `throw v` or the error that the term has in focus.
    #[inline]
    pub fn thrown(&self) -> Option<Thrown> {
        match self.instruction().op {
            Op::Throw(v) => Some(self.thrown_here(self.operand(v))),
            Op::Throwing => Some(self.thrown),
            _ => None,
        }
    }

    fn thrown_here(&self, value: Value) -> Thrown {
        let spot = self.program.site(self.pc).spot;
        let (context, scope, depth) = (spot.context, spot.scope, self.calls.len());
        Thrown { value, origin: self.pc, context, scope, depth, dropped: 0, is_error: false }
    }

    /// The redex becomes `throw error`.
    #[cold]
    pub(super) fn throw(&mut self, error: Type, rule: Rule) -> Stepped {
        let is_error = rule == Rule::EMatchExhausted && self.program.is_as_printed;
        self.go_on_throwing(Thrown { is_error, ..self.thrown_here(Value::Error(error)) }, rule)
    }

    fn go_on_throwing(&mut self, thrown: Thrown, rule: Rule) -> Stepped {
        self.thrown = thrown;
        then(rule, THROWING)
    }

    #[inline(never)]
    pub(super) fn pass_throw(&mut self) -> Stepped {
        let thrown = self.thrown().ok_or(Halt::Stuck)?;
        match (thrown.is_error, thrown.context.map(|hole| &self.program.holes[hole])) {
            (false, None | Some(Hole { rule: Rule::ETryElse, .. })) => {
                self.go_on_throwing(Thrown { is_error: true, ..thrown }, Rule::StThrow)
            }
            (true, _) => {
                let (hole, caught) = self.nearest_fallback(thrown).ok_or(Halt::Stuck)?;
                self.drop_left_calls(caught);
                self.take_arm(self.program.landings[hole.spot.part as usize], Rule::ETryElseThrow)
            }
            (false, Some(hole @ Hole { rule: Rule::StTryCatch, .. })) => match self.handler(thrown) {
                Some(Handler { pattern: Pattern::Type(t), .. }) if !t.admits(thrown.value) => {
                    self.go_on_throwing(Thrown { dropped: thrown.dropped + 1, ..thrown }, Rule::StTryCatchNext)
                }
                Some(handler) => {
                    self.drop_left_calls(thrown);
                    if handler.name.is_some() {
                        self.set(hole.spot.slot, thrown.value);
                    }
                    then(Rule::StTryCatchThrow, self.program.landings[hole.spot.part as usize + thrown.dropped])
                }
                None => self.go_on_throwing(self.outside(hole, thrown), Rule::StTryCatchNotCaught),
            },
            (false, Some(hole)) => self.go_on_throwing(self.outside(hole, thrown), Rule::StThrowOut),
        }
    }

    /// The first handler that is left of the `try` directly around a throw.
    pub fn handler(&self, thrown: Thrown) -> Option<&'p Handler> {
        match self.program.ast.kind(self.program.holes[thrown.context?].spot.term) {
            Kind::TryCatch { handlers, .. } => handlers.get(thrown.dropped),
            _ => None,
        }
    }

    /// The innermost `try … else` around an error, and the error in its hole. Only as printed does anything lie between.
    #[inline]
    pub fn nearest_fallback(&self, mut error: Thrown) -> Option<(&'p Hole, Thrown)> {
        loop {
            let hole = &self.program.holes[error.context?];
            if hole.rule == Rule::ETryElse {
                return Some((hole, error));
            }
            error = self.outside(hole, error);
        }
    }

    /// The throw in the place of the term whose hole it filled.
    fn outside(&self, hole: &Hole, thrown: Thrown) -> Thrown {
        let (spot, depth) = match hole.rule {
            Rule::ECallBody => (self.program.site(self.calls[thrown.depth - 1].site).spot, thrown.depth - 1),
            _ => (hole.spot, thrown.depth),
        };
        Thrown { context: spot.context, scope: spot.scope, depth, dropped: 0, ..thrown }
    }

    fn drop_left_calls(&mut self, thrown: Thrown) {
        self.base = self.base_at(thrown.depth);
        self.calls.truncate(thrown.depth);
    }
}
