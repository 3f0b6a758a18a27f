//! The words in which the rules say what the term becomes.

use crate::lang::spark::ast::{Name, Term, TermId, Type};
use crate::lang::spark::rules::Rule;
use crate::lang::spark::state::{Control, Frame, Level, Row, Saved, State, Value};
use crate::machine::Halt;

pub type Step = Result<Transition, Halt>;

pub enum Transition {
    Fired(Rule),
    /// Only the focus has moved.
    Moved,
    AtRedex,
}

/// Why an operator or a built-in has no value. The state is as it was.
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

impl From<Fault> for Halt {
    fn from(fault: Fault) -> Self {
        if let Fault::Halt(halt) = fault { halt } else { Self::Stuck }
    }
}

pub const STUCK: Fault = Fault::Halt(Halt::Stuck);

impl<'p> State<'p> {
    #[inline(always)]
    pub(super) fn by(&self, rule: Rule) -> Step {
        Ok(Transition::Fired(rule))
    }

    #[inline(always)]
    pub(super) fn no_step(&self) -> Step {
        Ok(Transition::Moved)
    }

    pub(super) fn stop_at_redex(&mut self, levels_outside: usize) -> Step {
        self.levels_outside_redex = levels_outside;
        Ok(Transition::AtRedex)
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

    /// The S of a rule `…; S → S`, which the level `s` holds, or else `skip`. Braces on the way there end.
    #[inline(always)]
    pub(super) fn go_on_with(&mut self, s: Option<usize>) -> &mut Self {
        if s.is_none() {
            return self.skip();
        }
        loop {
            match self.context.top().frame {
                Frame::Scoped(rho0) => self.pop_without_rule().restore(rho0),
                Frame::StSeqStep(s) => return self.pop().seq_step(s),
                _ => unreachable!("only braces stand between a statement and its sequence"),
            };
        }
    }

    /// `⟨ρ[x ↦ v], σ, μ, {S}ρ⟩` by `rule`. As printed there are no braces.
    #[inline(always)]
    pub(super) fn go_in_braces(&mut self, x: Option<Name>, v: Value, s: TermId, rule: Rule) -> Step {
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

    /// Adds `v` to the values of the term around it.
    #[inline(always)]
    pub(super) fn add_to_row(&mut self, v: Value) -> &mut Self {
        self.context.values.push(v);
        self
    }

    /// Adds the last of the values `vs`, and moves the focus out to the whole term.
    #[inline(always)]
    pub(super) fn end_row(&mut self, vs: Row, v: Value, whole: fn(Row) -> Control<'p>) -> Step {
        self.add_to_row(v).pop().focus_on(whole(vs)).no_step()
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

    /// Takes away the braces around the focus, and keeps ρ.
    #[inline(always)]
    pub(super) fn drop_braces(&mut self) -> &mut Self {
        self.context.without_rule -= 1;
        self.context.levels.pop();
        self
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
                StScope(rho0) | StTryCatch(rho0, _) | EMatchIfStep(_, rho0, ..) | StMatchIfStep(_, rho0, ..) => {
                    self.restore(rho0).pop()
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

    /// The ρ₀ that some rules restore, or nothing if they all run as printed.
    #[inline(always)]
    pub(super) fn save_unless_printed(&mut self, rules: &[Rule]) -> Saved {
        if rules.iter().all(|&rule| self.is_as_printed(rule)) { Saved::NOTHING } else { self.rho.save() }
    }

    /// ρ[x ↦ v], if there is an x and the rule does not run as printed.
    pub(super) fn bind_unless_printed(&mut self, x: Option<Name>, v: Value, rule: Rule) -> &mut Self {
        if let Some(x) = x
            && !self.is_as_printed(rule)
        {
            self.rho.bind(x.symbol, v);
        }
        self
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

    // Throws

    pub fn throw(&mut self, v: Value) -> &mut Self {
        self.last_throw.origin = self.source;
        self.last_throw.calls_left.clear();
        self.last_throw.bindings_dropped.clear();
        self.focus_on(Control::Thrown(v))
    }

    pub(super) fn note_dropped(&mut self, rho0: Saved) -> &mut Self {
        self.last_throw.bindings_dropped.extend(self.rho.entries[rho0.0 as usize..].iter().rev());
        self
    }

    /// The redex, whose operands are values, becomes `throw error`.
    #[cold]
    pub(super) fn throw_from_redex(&mut self, error: Type) -> &mut Self {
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

    /// The same, where that is an extension.
    pub(super) fn throw_instead(&mut self, error: Type) -> Result<&mut Self, Halt> {
        if self.program.is_strict { Err(Halt::Stuck) } else { Ok(self.throw_from_redex(error)) }
    }

    /// `throw v` becomes `error(ρ, σ, μ, v)`.
    pub fn become_error(&mut self) -> &mut Self {
        if let Control::Thrown(v) = self.focus {
            self.focus = Control::Error(v);
        }
        self
    }
}
