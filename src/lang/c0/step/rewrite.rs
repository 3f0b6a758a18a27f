//! The two sides of a rule, and the moves that lead from one to the other. Each leaves alone what it does not name.

use crate::lang::c0::action::Action;
use crate::lang::c0::arena::Id;
use crate::lang::c0::continuation::{Continuation, Frame};
use crate::lang::c0::program::{Exception, FunctionId, Program, Slot, Term, TermId};
use crate::lang::c0::rules::Rule;
use crate::lang::c0::table::{Focus, Skeleton};

/// What stands left of ▷ or ▶ on the left side of a rule.
#[derive(Clone, Copy, Debug)]
pub enum Control {
    /// One that is neither a value nor `nop`.
    Term(Term),
    Value,
    True,
    False,
    /// A value for which the premise of the rule for `Value` fails.
    Refused,
    Nop,
}

/// A rule, as it applies to one skeleton.
pub struct Transition {
    pub rule: Rule,
    pub action: Option<Action>,
    pub next: Next,
}

#[derive(Clone, Copy)]
pub enum Next {
    Skeleton(Skeleton),
    Exception(Exception),
    /// The function is over.
    Gone,
}

/// The right side of a rule while it is being built. It starts as the left side.
pub struct Rewrite<'a> {
    pub program: &'a Program,
    continuations: &'a mut Vec<Continuation>,
    function: FunctionId,
    state: Skeleton,
    action: Option<Action>,
    ending: Option<Next>,
}

impl<'a> Rewrite<'a> {
    pub fn new(
        program: &'a Program,
        continuations: &'a mut Vec<Continuation>,
        function: FunctionId,
        state: Skeleton,
    ) -> Self {
        Self { program, continuations, function, state, action: None, ending: None }
    }

    fn k(&self) -> Continuation {
        self.continuations[self.state.k.index()]
    }

    /// The slots of the value in control, and of the first value in the top frame.
    pub fn slots(&self) -> (Slot, Slot) {
        (self.k().slot, self.k().slot - self.k().top.values())
    }

    /// Whether S has a frame.
    pub fn has_caller(&self) -> bool {
        self.function != Program::START
    }

    /// What the rule needs of the values, and does with them.
    pub fn given(&mut self, action: Action) -> &mut Self {
        self.action = Some(action);
        self
    }

    /// `e ▷ K` or `s ▶ K`.
    pub fn go(&mut self, term: TermId) -> &mut Self {
        self.state.focus = Focus::Term(term);
        self
    }

    /// `v ▷ K`.
    pub fn give(&mut self) -> &mut Self {
        self.state.focus = Focus::Value;
        self
    }

    /// `nop ▶ K`.
    pub fn nop(&mut self) -> &mut Self {
        self.state.focus = Focus::Nop;
        self
    }

    /// K becomes `φ, K`.
    pub fn push(&mut self, frame: Frame) -> &mut Self {
        let origin = if let Focus::Term(term) = self.state.focus { term } else { self.k().origin };
        self.push_from(origin, frame)
    }

    /// `φ, K` becomes K.
    pub fn pop(&mut self) -> &mut Self {
        self.state.k = self.k().rest;
        self
    }

    /// `φ, K` becomes `φ′, K`.
    pub fn replace(&mut self, frame: Frame) -> &mut Self {
        let origin = self.k().origin;
        self.pop().push_from(origin, frame)
    }

    fn push_from(&mut self, origin: TermId, top: Frame) -> &mut Self {
        let (rest, Continuation { length, slot, .. }) = (self.state.k, self.k());
        self.state.k = Id::new(self.continuations.len());
        self.continuations.push(Continuation { top, origin, rest, length: length + 1, slot: slot + top.values() });
        self
    }

    /// The state is no longer one of this function.
    pub fn leave(&mut self) -> &mut Self {
        self.ending = Some(Next::Gone);
        self
    }

    /// `exception(E)`.
    pub fn raise(&mut self, exception: Exception) -> &mut Self {
        self.ending = Some(Next::Exception(exception));
        self
    }

    pub fn by(&mut self, rule: Rule) -> Option<Transition> {
        Some(Transition { rule, action: self.action, next: self.ending.unwrap_or(Next::Skeleton(self.state)) })
    }
}
