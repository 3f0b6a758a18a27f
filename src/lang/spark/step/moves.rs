//! The words in which the rules say what the term becomes.

use crate::lang::spark::ast::{Name, Symbol, Term, TermId, Type};
use crate::lang::spark::rules::Rule;
use crate::lang::spark::state::{Control, Frame, LeftCall, Level, Row, Saved, State, Value};
use crate::machine::Halt;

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
    pub(super) fn by(&self, rule: Rule) -> Result<Rule, Halt> {
        Ok(rule)
    }

    // The focus

    pub(super) fn focus_on(&mut self, focus: Control<'p>) -> &mut Self {
        self.focus = focus;
        self
    }

    pub(super) fn give(&mut self, v: Value) -> &mut Self {
        self.focus_on(Control::Value(v))
    }

    pub fn go_to(&mut self, mut e: TermId) -> &mut Self {
        let tree = &self.program.tree;
        while let Term::Block(statements) = &tree[e]
            && let [only] = **statements
        {
            e = only;
        }
        self.source = e;
        self.focus_on(self.as_value(&tree[e]).map_or(Control::Source(&tree[e]), Control::Value))
    }

    /// ST-SeqStep, for `S₁; S₂` where S₂ is all the other statements.
    pub fn seq_step(&mut self, statements: &'p [TermId]) -> &mut Self {
        match statements {
            [] => self.focus_on(Control::Skip),
            [s] => self.go_to(*s),
            [s1, s2 @ ..] => self.enter(Frame::StSeqStep(s2), *s1),
        }
    }

    /// Def-Rest: the S of a rule `…; S → S`, or `skip` if there is none. Braces on the way there end.
    pub(super) fn go_on(&mut self) -> &mut Self {
        if self.context.sequence_around(self.context.levels.len()).is_none() {
            return self.focus_on(Control::Skip);
        }
        loop {
            match self.context.top().frame {
                Frame::StSeqStep(s) => return self.pop().seq_step(s),
                Frame::Scoped(rho0) => self.pop().restore(rho0),
                _ => self.pop(),
            };
        }
    }

    // The context

    /// Moves the focus into `e`, the part of it that `frame` has a hole for.
    pub(super) fn enter(&mut self, frame: Frame<'p>, e: TermId) -> &mut Self {
        self.push(frame).go_to(e)
    }

    /// The operands of the term in focus that come after the values `vs`.
    pub(super) fn operands_left(&self, vs: Row) -> &'p [TermId] {
        let values = self.context.row(vs).len();
        match &self.program.tree[self.source] {
            Term::Call(_, es) => &es[values - 1..],
            Term::List(es) => &es[values..],
            Term::AssignElement(es) => &es[values..],
            _ => unreachable!("no other term has a row"),
        }
    }

    /// Moves the focus out to the term around it, whose values now end in `v`.
    pub(super) fn fill_hole(&mut self, whole: Control<'p>, v: Value) -> &mut Self {
        self.context.values.push(v);
        self.pop().focus_on(whole)
    }

    pub(super) fn drop_row(&mut self, vs: Row) -> &mut Self {
        self.context.values.truncate(vs.0 as usize);
        self
    }

    pub fn push(&mut self, frame: Frame<'p>) -> &mut Self {
        self.context.push(Level { frame, source: self.source });
        self
    }

    pub(super) fn pop(&mut self) -> &mut Self {
        self.source = self.context.pop();
        self
    }

    /// Puts `{ }ρ` around the term s that comes next.
    pub(super) fn braces_unless_printed(&mut self, rule: Rule, s: TermId) -> &mut Self {
        if !self.is_as_printed(rule) {
            self.context.push(Level { frame: Frame::Scoped(self.rho.current()), source: s });
        }
        self
    }

    /// Takes away the braces around the focus, and keeps ρ.
    pub(super) fn drop_braces(&mut self) -> &mut Self {
        self.context.pop();
        self
    }

    /// Leaves all but the outermost `levels` levels unfinished. ρ becomes the one around them.
    pub(super) fn unwind(&mut self, levels: usize) -> &mut Self {
        while self.context.levels.len() > levels {
            let Level { frame, source } = *self.context.top();
            self.pop().restore(frame.saved().unwrap_or(Saved::NOTHING));
            match (frame, self.focus) {
                (Frame::ECallArgs(vs, _) | Frame::EListStep(vs, _) | Frame::StAssignElementStep(vs, _), _) => {
                    self.drop_row(vs);
                }
                (Frame::ECallBody(call), Control::Thrown(_)) => {
                    let bindings_end = self.last_throw.bindings_dropped.len();
                    self.last_throw.calls_left.push(LeftCall { closure: call.closure, site: source, bindings_end });
                }
                _ => {}
            }
        }
        self
    }

    // ρ

    /// The ρ₀ that some rules restore, or nothing if they all run as printed.
    pub(super) fn rho_to_restore(&self, rules: &[Rule]) -> Saved {
        if rules.iter().all(|&rule| self.is_as_printed(rule)) { Saved::NOTHING } else { self.rho.current() }
    }

    pub(super) fn bind(&mut self, x: Symbol, binding: Value) -> &mut Self {
        self.rho.bind(x, binding);
        self
    }

    /// ρ[x ↦ v], if there is an x.
    pub(super) fn bind_value(&mut self, x: Option<Name>, v: Value) -> &mut Self {
        if let Some(x) = x { self.bind(x.symbol, v) } else { self }
    }

    /// The same before each step in the hole that has just been entered.
    pub(super) fn bind_at_each_step(&mut self, x: Option<Name>, v: Value) -> &mut Self {
        self.context.rebound.extend(x.map(|x| (self.context.levels.len() - 1, x.symbol, v)));
        self
    }

    /// Does what `bind_at_each_step` has asked for.
    pub(super) fn rebind(&mut self) -> Result<(), Halt> {
        if self.context.rebound.is_empty() {
            return Ok(());
        }
        self.pace(size_of_val(&self.context.rebound[..]))?;
        let outside = self.levels_outside_redex();
        // A caller's x lies below these entries, and is not in the callee's ρ.
        let own = self.context.calls.len().checked_sub(1).map_or(0, |call| self.context.call(call).0.closure_rho.0);
        for &(level, x, v) in &self.context.rebound {
            let is_bound = self.rho.get(x) == v && self.rho.find(self.rho.current(), x) >= own as usize;
            if level < outside && !is_bound {
                self.rho.bind(x, v);
            }
        }
        Ok(())
    }

    pub(super) fn restore(&mut self, rho0: Saved) -> &mut Self {
        if let Control::Thrown(_) = self.focus {
            self.last_throw.bindings_dropped.extend(self.rho.entries.iter().skip(rho0.0 as usize).rev());
        }
        self.rho.restore(rho0);
        self
    }

    pub(super) fn restore_unless_printed(&mut self, rule: Rule, rho0: Saved) -> &mut Self {
        if self.is_as_printed(rule) { self } else { self.restore(rho0) }
    }

    // Throws

    pub fn throw(&mut self, v: Value) -> &mut Self {
        self.last_throw.origin = self.source;
        self.last_throw.calls_left.clear();
        self.last_throw.bindings_dropped.clear();
        self.focus_on(Control::Thrown(v))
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

    /// The same by an extension rule.
    pub(super) fn throw_by(&mut self, rule: Rule, error: Type) -> Result<Rule, Halt> {
        self.program.switches.allow(rule)?;
        self.throw_from_redex(error).by(rule)
    }

    /// `throw v` becomes `error(ρ, σ, μ, v)`.
    pub fn become_error(&mut self) -> &mut Self {
        if let Control::Thrown(v) = self.focus {
            self.focus = Control::Error(v);
        }
        self
    }
}
