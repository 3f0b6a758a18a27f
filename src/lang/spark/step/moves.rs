//! The words in which the rules say what the term becomes. None of them can fail.

use crate::lang::spark::ast::{Name, Term, TermId, Type};
use crate::lang::spark::rules::Rule;
use crate::lang::spark::state::{Control, Frame, Guard, Level, Row, Saved, State, Value};
use crate::machine::Halt;

/// The rule that fired, or none if only the focus moved.
pub type Step = Result<Option<Rule>, Fault>;

/// Why a rule has no right side. The state is as it was.
pub enum Fault {
    Halt(Halt),
    DivisionByZero,
    IndexOutOfRange,
}

impl From<Halt> for Fault {
    fn from(halt: Halt) -> Self {
        Self::Halt(halt)
    }
}

pub const STUCK: Fault = Fault::Halt(Halt::Stuck);

impl<'p> State<'p> {
    #[inline(always)]
    pub(super) fn by(&self, rule: Rule) -> Step {
        Ok(Some(rule))
    }

    #[inline(always)]
    pub(super) fn no_step(&self) -> Step {
        Ok(None)
    }

    // The focus

    #[inline(always)]
    pub(super) fn focus_on(&mut self, focus: Control<'p>) -> &mut Self {
        self.focus = focus;
        self
    }

    #[inline(always)]
    pub(super) fn give(&mut self, v: Value) -> &mut Self {
        self.focus_on(Control::Value(v))
    }

    #[inline(always)]
    pub(super) fn skip(&mut self) -> &mut Self {
        self.focus_on(Control::Skip)
    }

    #[inline(always)]
    pub fn go_to(&mut self, e: TermId) -> &mut Self {
        let term = &self.program.tree[e];
        self.source = e;
        match self.as_value(term) {
            Some(v) => self.give(v),
            None => self.focus_on(Control::Source(term)),
        }
    }

    /// The same for a term that is mostly a block, and often one of a single statement.
    #[inline(always)]
    pub(super) fn go_to_body(&mut self, s: TermId) -> &mut Self {
        match &self.program.tree[s] {
            Term::Block(statements) if let [only] = **statements => self.go_to(only),
            _ => self.go_to(s),
        }
    }

    /// The S of a rule `…; S → S`, or `skip` where no S follows.
    #[inline(always)]
    pub(super) fn go_to_rest(&mut self) -> &mut Self {
        loop {
            match self.context.top().frame {
                Frame::Scoped(rho0) => self.pop_without_rule().restore(rho0),
                Frame::StSeqStep(&[s]) => return self.pop().go_to(s),
                Frame::StSeqStep([s, rest @ ..]) => return self.replace(Frame::StSeqStep(rest)).go_to(*s),
                _ => return self.skip(),
            };
        }
    }

    /// `{S}ρ` by `rule`. Of a loop's `S; while e do S end` only S is in the braces, so that rounds do not nest.
    #[inline(always)]
    pub(super) fn go_to_branch(&mut self, mut s: TermId, rule: Rule) -> Step {
        if let Term::Round([body, again @ ..]) = &self.program.tree[s] {
            self.source = s;
            self.push(Frame::StSeqStep(again));
            s = *body;
        }
        self.go_to_arm(None, Value::Nil, s, rule)
    }

    /// `⟨ρ[x ↦ v], σ, μ, {S}ρ⟩` by `rule`. As printed there are no braces.
    #[inline(always)]
    pub(super) fn go_to_arm(&mut self, x: Option<Name>, v: Value, s: TermId, rule: Rule) -> Step {
        if !self.is_as_printed(rule) {
            let rho0 = self.rho.save();
            self.source = s;
            self.push(Frame::Scoped(rho0));
        }
        if let Some(x) = x {
            self.rho.bind(x.symbol, v);
        }
        self.go_to_body(s).by(rule)
    }

    // The context

    /// Moves the focus into `e`, the part of it that `frame` has a hole for.
    #[inline(always)]
    pub(super) fn enter(&mut self, frame: Frame<'p>, e: TermId) -> Step {
        self.push(frame).go_to(e).no_step()
    }

    /// Moves the focus on to `e`, the next part of the term around it.
    #[inline(always)]
    pub(super) fn shift(&mut self, frame: Frame<'p>, e: TermId) -> Step {
        self.replace(frame).go_to(e).no_step()
    }

    /// Adds `v` to the values `vs` of the term around it. Shifts to the first of `es`, or else to that whole term.
    #[inline(always)]
    pub(super) fn next_in_row(
        &mut self,
        vs: Row,
        v: Value,
        es: &'p [TermId],
        frame: fn(Row, &'p [TermId]) -> Frame<'p>,
        whole: fn(Row) -> Control<'p>,
    ) -> Step {
        self.context.values.push(v);
        match es.split_first() {
            Some((&e, es)) => self.shift(frame(vs, es), e),
            None => self.pop().focus_on(whole(vs)).no_step(),
        }
    }

    #[inline(always)]
    pub(super) fn drop_row(&mut self, vs: Row) -> &mut Self {
        self.context.values.truncate(vs.0 as usize);
        self
    }

    #[inline(always)]
    pub fn push(&mut self, frame: Frame<'p>) -> &mut Self {
        match frame {
            Frame::ECallBody(_) => self.context.calls.push(self.context.levels.len() as u32),
            Frame::Scoped(_) | Frame::Statement => self.context.without_rule += 1,
            _ => {}
        }
        self.context.levels.push(Level { frame, source: self.source });
        self
    }

    #[inline(always)]
    pub(super) fn replace(&mut self, frame: Frame<'p>) -> &mut Self {
        if let Some(top) = self.context.levels.last_mut() {
            top.frame = frame;
        }
        self
    }

    #[inline(always)]
    pub(super) fn pop(&mut self) -> &mut Self {
        if let Some(level) = self.context.levels.pop() {
            self.source = level.source;
        }
        self
    }

    #[inline(always)]
    pub(super) fn pop_without_rule(&mut self) -> &mut Self {
        self.context.without_rule -= 1;
        self.pop()
    }

    #[inline(always)]
    pub(super) fn pop_call(&mut self) -> &mut Self {
        self.context.calls.pop();
        self.pop()
    }

    /// Leaves all but the outermost `levels` levels unfinished. ρ becomes the one around them.
    pub(super) fn unwind(&mut self, levels: usize) -> &mut Self {
        use Frame::*;
        while self.context.levels.len() > levels {
            let Level { frame, source } = *self.context.top();
            match frame {
                ECallArgs(vs, _) | EListStep(vs, _) | StAssignElementStep(vs, _) => self.drop_row(vs).pop(),
                StScope(rho0) => self.restore(rho0).pop(),
                StTryCatch(rho0, _) => self.restore_unless_printed(rho0, Rule::StTryCatchNoThrow).pop(),
                EMatchIfStep(guard, _) | StMatchIfStep(guard, _) => {
                    self.restore(guard.rho).drop_row(guard.subject).pop()
                }
                ECallBody(call) => {
                    if let Control::Thrown(_) = self.focus {
                        self.last_throw.calls_left.push((self.store[call.closure].function, source));
                    }
                    self.restore(call.rho).pop_call()
                }
                Scoped(rho0) => self.restore(rho0).pop_without_rule(),
                Statement => self.pop_without_rule(),
                _ => self.pop(),
            };
        }
        self
    }

    // ρ

    /// The ρ₀ that `rule` restores, or nothing if it runs as printed.
    #[inline(always)]
    pub(super) fn save_unless_printed(&mut self, rule: Rule) -> Saved {
        if self.is_as_printed(rule) { Saved::NOTHING } else { self.rho.save() }
    }

    #[inline(always)]
    pub(super) fn restore(&mut self, rho0: Saved) -> &mut Self {
        self.rho.restore(rho0);
        self
    }

    pub(super) fn restore_unless_printed(&mut self, rho0: Saved, rule: Rule) -> &mut Self {
        match self.is_as_printed(rule) {
            true => self.rho.forget(rho0),
            false => self.rho.restore(rho0),
        }
        self
    }

    /// ρ[x ↦ v], for the premise of `rule`, which runs the guard of a `match v as x`.
    pub(super) fn begin_guard(&mut self, case: u32, x: Option<Name>, v: Value, rule: Rule) -> Guard {
        let guard = Guard { case, rho: self.save_unless_printed(rule), subject: self.context.new_row() };
        self.context.values.push(v);
        if let Some(x) = x
            && !self.is_as_printed(rule)
        {
            self.rho.bind(x.symbol, v);
        }
        guard
    }

    /// As printed the premise binds x anew for each step of a guard, short of the calls that the guard makes.
    pub(super) fn bind_guards_as_printed(&mut self) {
        let around = &self.context.levels[..self.levels_outside_redex()];
        let call = around.iter().rposition(|level| matches!(level.frame, Frame::ECallBody(_)));
        for level in &around[call.unwrap_or(0)..] {
            if let Frame::EMatchIfStep(guard @ Guard { rho: Saved::NOTHING, .. }, m)
            | Frame::StMatchIfStep(guard @ Guard { rho: Saved::NOTHING, .. }, m) = level.frame
                && let Some(x) = m.name
            {
                self.rho.bind(x.symbol, self.context.row(guard.subject)[0]);
            }
        }
    }

    /// Goes back to the ρ around the `match`, and gives its subject.
    pub(super) fn end_guard(&mut self, guard: Guard) -> Value {
        let v = self.context.row(guard.subject)[0];
        self.restore(guard.rho).drop_row(guard.subject);
        v
    }

    // Throws

    pub(super) fn throw(&mut self, v: Value) -> &mut Self {
        self.last_throw.origin = self.source;
        self.last_throw.calls_left.clear();
        self.focus_on(Control::Thrown(v))
    }

    /// The redex, whose operands are values, becomes `throw error`.
    #[cold]
    pub(super) fn pop_and_throw(&mut self, error: Type) -> &mut Self {
        self.last_throw.operands.clear();
        match self.focus {
            Control::CallWith(vs) | Control::AssignWith(vs) => {
                self.last_throw.operands.extend(self.context.values.drain(vs.0 as usize..));
            }
            Control::Value(v) => self.pop().last_throw.operands.push(v),
            _ => unreachable!("no other redex throws"),
        }
        self.throw(Value::Error(error))
    }

    /// `throw v` becomes `error(ρ, σ, μ, v)`.
    pub(super) fn become_error(&mut self) -> &mut Self {
        if let Control::Thrown(v) = self.focus {
            self.focus = Control::Error(v);
        }
        self
    }
}
