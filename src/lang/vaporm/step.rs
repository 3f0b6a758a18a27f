//! Vapor-M's rules (20) to (43), in the paper's order. `Rule::R29` is its rule (29).
//!
//! The metavariables are the paper's; `c1` and `c2` stand for c₁ and c₂, and in a memory reference `c1` is c′.

use super::ast::Instr;
use super::rules::Rule;
use super::state::{Caller, State, Top};
use crate::lang::vapor_common::ast::Pair::{Integers, Others};
use crate::lang::vapor_common::ast::Value::{self, Address, Int};
use crate::lang::vapor_common::ast::operand::{Binary, Operand};
use crate::lang::vapor_common::ast::{Operator, Pair, REGISTERS, Region, Word};
use crate::lang::vapor_common::state::{Core, Roots, STOPPED};
use crate::lang::vapor_common::step::is_zero;
use crate::machine::{Halt, Io};

/// The rule that fired, and the label that it goes to unless it goes on to b′.
type Step = Result<(Rule, Option<u32>), Halt>;
const STUCK: Halt = Halt::Stuck;

impl State<'_> {
    /// Fires the rule for the first instruction of b.
    #[inline(always)]
    pub fn fire_next(&mut self, io: &mut dyn Io) -> Result<Rule, Halt> {
        let Some(instr) = self.instrs.get(self.core.pc as usize) else { return Err(self.core.why_stopped()) };
        let (rule, l) = self.fire(instr, io, |state, o, io| state.core.used(o, state.value(o), io))?;
        self.core.pc = l.unwrap_or_else(|| self.core.pc + 1);
        Ok(rule)
    }

    /// `used` gives R*(o) for an operand that a rule computes with, rather than just copies.
    #[inline(always)]
    pub(super) fn fire(
        &mut self,
        instr: &Instr,
        io: &mut dyn Io,
        used: impl Fn(&mut Self, Operand, &mut dyn Io) -> Word,
    ) -> Step {
        match *instr {
            Instr::Assign { id, o } => self.copy(Rule::R20, id, self.value(o)),

            Instr::Add(Binary { id, o1, o2 }) => match Pair::of(used(self, o1, io), used(self, o2, io)) {
                Integers(c1, c2) => self.assign(Rule::R21, id, Int(c1.wrapping_add(c2))),
                Others(v1, v2)
                    if let (Some((l, c1)), Some(c2)) = (v1.address(), v2.integer())
                        && Value::is_word_offset(c2) =>
                {
                    self.assign(Rule::R22, id, Address(l, c1.wrapping_add(c2)))
                }
                others => self.extension(Operator::Add, id, others),
            },
            Instr::Sub(Binary { id, o1, o2 }) => match Pair::of(used(self, o1, io), used(self, o2, io)) {
                Integers(c1, c2) => self.assign(Rule::R23, id, Int(c1.wrapping_sub(c2))),
                others => self.extension(Operator::Sub, id, others),
            },
            Instr::MulS(Binary { id, o1, o2 }) => match Pair::of(used(self, o1, io), used(self, o2, io)) {
                Integers(c1, c2) => self.assign(Rule::R24, id, Int(c1.wrapping_mul(c2))),
                _ => Err(STUCK),
            },
            Instr::Eq(Binary { id, o1, o2 }) => match Pair::of(used(self, o1, io), used(self, o2, io)) {
                Integers(c1, c2) if c1 == c2 => self.assign(Rule::R25, id, Int(1)),
                Integers(..) => self.assign(Rule::R26, id, Int(0)),
                others => self.extension(Operator::Eq, id, others),
            },
            Instr::LtS(Binary { id, o1, o2 }) => match Pair::of(used(self, o1, io), used(self, o2, io)) {
                Integers(c1, c2) if c1 < c2 => self.assign(Rule::R27, id, Int(1)),
                Integers(..) => self.assign(Rule::R28, id, Int(0)),
                _ => Err(STUCK),
            },

            Instr::Load { id, base, c } => {
                let (l, c1) = used(self, base, io).address().ok_or(STUCK)?;
                let v = self.core.heap.word(l, c1.wrapping_add(c)).ok_or(STUCK)?;
                self.copy(if base.is_papers_reference(c1, c) { Rule::R29 } else { Rule::LoadAny }, id, v)
            }
            Instr::LoadIn { id, c } => self.copy(Rule::R30, id, self.s.at(self.index(Region::In, c)?)),
            Instr::LoadOut { id, c } => self.copy(Rule::R31, id, self.s.at(self.index(Region::Out, c)?)),
            Instr::LoadLocal { id, c } => self.copy(Rule::R32, id, self.s.at(self.index(Region::Local, c)?)),

            Instr::Store { base, c, o } => {
                let (l, c1) = used(self, base, io).address().ok_or(STUCK)?;
                self.core.store((l, c1), c, self.value(o))?;
                let is_papers = base.is_papers_reference(c1, c) && o.is_id && !self.core.heap.is_segment(l);
                self.next(if is_papers { Rule::R33 } else { Rule::StoreAny })
            }
            Instr::StoreIn { c, o } => self.store_slot(Rule::R34, Region::In, c, o),
            Instr::StoreOut { c, o } => self.store_slot(Rule::R35, Region::Out, c, o),
            Instr::StoreLocal { c, o } => self.store_slot(Rule::R36, Region::Local, c, o),

            Instr::If0 { o, l } => match used(self, o, io) {
                Word::ZERO => self.jump(Rule::R37, l),
                v if v.integer().is_some() => self.next(Rule::R38),
                v => {
                    self.core.allow_extension()?;
                    is_zero(v).ok_or(STUCK)?;
                    self.next(Rule::If0Address)
                }
            },

            Instr::Call { o, has_arguments } => match o.function(|o| used(self, o, io)) {
                Some(l) if !has_arguments => self.enter_call(l, io),
                _ => Err(STUCK),
            },
            Instr::Ret => self.leave_call(),

            Instr::HeapAllocZ { id, o } => match used(self, o, io).integer() {
                Some(c) if c > 0 && c % 4 == 0 => {
                    let roots = Roots { variables: &self.r[..REGISTERS.len()], slots: &self.s };
                    let address = self.core.allocate(c, roots, io)?;
                    self.assign(Rule::R40, id, address)
                }
                Some(0) => {
                    self.core.allow_extension()?;
                    self.assign(Rule::AllocZero, id, Int(0))
                }
                _ => Err(STUCK),
            },
            Instr::PrintIntS { id, o } => {
                let c = used(self, o, io).integer().ok_or(STUCK)?;
                Core::print(c, io);
                self.assign(Rule::R41, id, Value::Unwritten)
            }
            Instr::Error { s } => {
                let Value::Text(s) = used(self, s, io).value() else { return Err(STUCK) };
                self.core.fail(s, io);
                self.jump(Rule::R42, STOPPED)
            }
            Instr::Goto { l } => self.jump(Rule::R43, l),

            Instr::If { o, l } => {
                if is_zero(used(self, o, io)).ok_or(STUCK)? {
                    self.next(Rule::IfFalse)
                } else {
                    self.jump(Rule::IfTrue, l)
                }
            }
            Instr::Lt(Binary { id, o1, o2 }) => {
                let operands = Pair::of(used(self, o1, io), used(self, o2, io));
                self.extension(Operator::Lt, id, operands)
            }
            Instr::GotoComputed { o } => {
                let l = used(self, o, io);
                self.jump(Rule::GotoComputed, self.core.computed_target(l)?)
            }
            Instr::DebugPrint { id } => {
                self.core.debug_print(&self.r, io);
                self.assign(Rule::DebugPrint, id, Value::Unwritten)
            }
        }
    }

    /// (34), (35) or (36); the paper stores only registers.
    #[inline(always)]
    fn store_slot(&mut self, rule: Rule, region: Region, c: u32, o: Operand) -> Step {
        let index = self.index(region, c)?;
        self.s.set(index, self.value(o));
        self.next(if o.is_id { rule } else { Rule::StoreSlotAny })
    }

    /// (39), from the left of its conclusion to the left of its premise.
    #[inline(always)]
    fn enter_call(&mut self, l: u32, io: &mut dyn Io) -> Step {
        let function = &self.functions[l as usize];
        if self.top.t_out + function.c1 > self.s.len() {
            self.core.call_with_short_out(io)?;
        }
        self.core.check_depth(self.callers.len() + 1, io)?;
        self.callers.reserve(1, &mut self.core.memory)?;
        let caller = Caller { pc: self.core.pc, c3: (self.top.t_out - self.top.t_local) as u32, t_in: self.top.t_in };
        self.push_tuples(function)?;
        self.callers.push(caller);
        self.jump(Rule::R39, function.body)
    }

    /// (39), from the right of its premise to the right of its conclusion. The entry's `ret` is final.
    #[inline(always)]
    fn leave_call(&mut self) -> Step {
        let Caller { pc, c3, t_in } = self.callers.pop().ok_or(Halt::Final)?;
        self.s.truncate(self.top.t_local);
        self.top = Top { t_in, t_local: self.top.t_in - c3 as usize, t_out: self.top.t_in };
        self.jump(Rule::R39, pc + 1)
    }

    #[inline(always)]
    fn extension(&mut self, op: Operator, id: u32, operands: Pair) -> Step {
        let (rule, v) = self.core.operate(op, operands)?;
        self.assign(rule, id, v)
    }

    /// R*(o), to be copied.
    #[inline(always)]
    pub(super) fn value(&self, o: Operand) -> Word {
        self.r[o.index as usize]
    }

    /// Steps to (G, H, R·[id ↦ v], S, b′).
    #[inline(always)]
    fn assign(&mut self, rule: Rule, id: u32, v: Value) -> Step {
        self.copy(rule, id, Word::of(v))
    }

    /// The same, for a value that the rule has not looked at.
    #[inline(always)]
    fn copy(&mut self, rule: Rule, id: u32, v: Word) -> Step {
        self.r[id as usize] = v;
        self.next(rule)
    }

    /// Steps to (G, H, R, S, b′).
    #[inline(always)]
    fn next(&self, rule: Rule) -> Step {
        Ok((rule, None))
    }

    /// Steps to (G, H, R, S, G(l)).
    #[inline(always)]
    fn jump(&self, rule: Rule, l: u32) -> Step {
        Ok((rule, Some(l)))
    }
}
