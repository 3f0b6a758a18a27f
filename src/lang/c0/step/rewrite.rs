//! The two sides of a rule, and the moves that lead from one to the other. Each leaves alone what it does not name.

use crate::lang::c0::action::{Action, Places};
use crate::lang::c0::arena::Id;
use crate::lang::c0::continuation::{Continuation, Frame};
use crate::lang::c0::operand::Operand;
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

    fn k_mut(&mut self) -> &mut Continuation {
        &mut self.continuations[self.state.k.index()]
    }

    /// The slot of the value in control, and the places of a rule that gives that value to the top frame.
    pub fn places(&self) -> (Slot, Places) {
        let Continuation { top, free, value, held, .. } = self.k();
        let first = if top.values() > 0 { held } else { value.slot };
        (value.slot, Places { first, last: value, result: free - top.values() })
    }

    /// Whether S has a frame.
    pub fn has_caller(&self) -> bool {
        self.function != Program::START
    }

    /// What the rule needs of the values, and does with them.
    pub fn given(&mut self, action: impl Into<Option<Action>>) -> &mut Self {
        self.action = action.into();
        self
    }

    /// `e ▷ K` or `s ▶ K`.
    pub fn go(&mut self, term: TermId) -> &mut Self {
        self.state.focus = Focus::Term(term);
        self
    }

    /// `e ▷ K`, where e comes from the hole of the frame that this rule has put on K.
    pub fn hole(&mut self, e: TermId) -> &mut Self {
        let (term, k) = (self.program.terms[e], self.k_mut());
        match term {
            // No expression assigns to a variable, so η(x) can stay in the slot of x until it is used.
            Term::Var(x) if k.top.reads_variables() => k.value = Operand::in_slot(x),
            Term::Value(c) if k.top.reads_literals() => k.value = k.value.with_literal(c.into()),
            _ => {}
        }
        self.go(e)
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
        self.push_from(origin, frame, self.k().free)
    }

    /// `φ, K` becomes K.
    pub fn pop(&mut self) -> &mut Self {
        self.state.k = self.k().rest;
        self
    }

    /// `φ, K` becomes `φ′, K`. The values of φ′ begin with those of φ, or else with the one in control.
    pub fn replace(&mut self, frame: Frame) -> &mut Self {
        let (origin, (_, places)) = (self.k().origin, self.places());
        self.pop().push_from(origin, frame, places.first)
    }

    /// The top frame's first value lies at `held`, and the one in control at `value`.
    pub fn with_values(&mut self, held: Slot, value: Operand) -> &mut Self {
        (self.k_mut().held, self.k_mut().value) = (held, value);
        self
    }

    fn push_from(&mut self, origin: TermId, top: Frame, held: Slot) -> &mut Self {
        let (rest, length, free) = (self.state.k, self.k().length + 1, self.k().free + top.values());
        self.state.k = Id::new(self.continuations.len());
        self.continuations.push(Continuation { top, origin, rest, length, free, value: Operand::in_slot(free), held });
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
