//! Vapor's rules (1) to (18), in the paper's order. `Rule::R10` is its rule (10).
//!
//! The metavariables are the paper's; `c1` and `c2` stand for c₁ and c₂, and in a memory reference `c1` is c′.

use super::ast::Instr;
use super::rules::Rule;
use super::state::{Caller, State};
use crate::lang::vapor_common::ast::Pair::{Integers, Others};
use crate::lang::vapor_common::ast::Value::{self, Address, Int};
use crate::lang::vapor_common::ast::operand::{Binary, Operand};
use crate::lang::vapor_common::ast::{Operator, Pair, Word};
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

    /// `used` gives E*(o) for an operand that a rule computes with, rather than just copies.
    #[inline(always)]
    pub(super) fn fire(
        &mut self,
        instr: &Instr,
        io: &mut dyn Io,
        used: impl Fn(&mut Self, Operand, &mut dyn Io) -> Word,
    ) -> Step {
        match *instr {
            Instr::Assign { id, o } => self.copy(Rule::R1, id, self.value(o)),

            Instr::Add(Binary { id, o1, o2 }) => match Pair::of(used(self, o1, io), used(self, o2, io)) {
                Integers(c1, c2) => self.assign(Rule::R2, id, Int(c1.wrapping_add(c2))),
                Others(v1, v2)
                    if let (Some((l, c1)), Some(c2)) = (v1.address(), v2.integer())
                        && Value::is_word_offset(c2) =>
                {
                    self.assign(Rule::R3, id, Address(l, c1.wrapping_add(c2)))
                }
                others => self.extension(Operator::Add, id, others),
            },
            Instr::Sub(Binary { id, o1, o2 }) => match Pair::of(used(self, o1, io), used(self, o2, io)) {
                Integers(c1, c2) => self.assign(Rule::R4, id, Int(c1.wrapping_sub(c2))),
                others => self.extension(Operator::Sub, id, others),
            },
            Instr::MulS(Binary { id, o1, o2 }) => match Pair::of(used(self, o1, io), used(self, o2, io)) {
                Integers(c1, c2) => self.assign(Rule::R5, id, Int(c1.wrapping_mul(c2))),
                _ => Err(STUCK),
            },
            Instr::Eq(Binary { id, o1, o2 }) => match Pair::of(used(self, o1, io), used(self, o2, io)) {
                Integers(c1, c2) if c1 == c2 => self.assign(Rule::R6, id, Int(1)),
                Integers(..) => self.assign(Rule::R7, id, Int(0)),
                others => self.extension(Operator::Eq, id, others),
            },
            Instr::LtS(Binary { id, o1, o2 }) => match Pair::of(used(self, o1, io), used(self, o2, io)) {
                Integers(c1, c2) if c1 < c2 => self.assign(Rule::R8, id, Int(1)),
                Integers(..) => self.assign(Rule::R9, id, Int(0)),
                _ => Err(STUCK),
            },

            Instr::Load { id, base, c } => {
                let (l, c1) = used(self, base, io).address().ok_or(STUCK)?;
                let v = self.core.heap.word(l, c1.wrapping_add(c)).ok_or(STUCK)?;
                self.copy(if base.is_papers_reference(c1, c) { Rule::R10 } else { Rule::LoadAny }, id, v)
            }
            Instr::Store { base, c, o } => {
                let (l, c1) = used(self, base, io).address().ok_or(STUCK)?;
                self.core.store((l, c1), c, self.value(o))?;
                let is_papers = base.is_papers_reference(c1, c) && o.is_id && !self.core.heap.is_segment(l);
                self.next(if is_papers { Rule::R11 } else { Rule::StoreAny })
            }

            Instr::If0 { o, l } => match used(self, o, io) {
                Word::ZERO => self.jump(Rule::R12, l),
                v if v.integer().is_some() => self.next(Rule::R13),
                v => {
                    self.core.allow_extension()?;
                    is_zero(v).ok_or(STUCK)?;
                    self.next(Rule::If0Address)
                }
            },

            Instr::Call { id, o, ref arguments } => match o.function(|o| used(self, o, io)) {
                Some(l) => self.enter_call(id, l, arguments, io),
                _ => Err(STUCK),
            },
            Instr::Ret { o } => self.leave_call(o),

            Instr::HeapAllocZ { id, o } => match used(self, o, io).integer() {
                Some(c) if c > 0 && c % 4 == 0 => {
                    let roots = Roots { variables: &self.environments, slots: &[] };
                    let address = self.core.allocate(c, roots, io)?;
                    self.assign(Rule::R15, id, address)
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
                self.assign(Rule::R16, id, Value::Unwritten)
            }
            Instr::Error { s } => {
                let Value::Text(s) = used(self, s, io).value() else { return Err(STUCK) };
                self.core.fail(s, io);
                self.jump(Rule::R17, STOPPED)
            }
            Instr::Goto { l } => self.jump(Rule::R18, l),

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
                self.core.debug_print(&self.environments[self.e..], io);
                self.assign(Rule::DebugPrint, id, Value::Unwritten)
            }
        }
    }

    /// (14), from the left of its conclusion to the left of its premise.
    #[inline(always)]
    fn enter_call(&mut self, id: u32, l: u32, arguments: &[Operand], io: &mut dyn Io) -> Step {
        let function = &self.functions[l as usize];
        if arguments.len() != function.parameters {
            return Err(STUCK);
        }
        self.core.check_depth(self.callers.len() + 1, io)?;
        self.callers.reserve(1, &mut self.core.memory)?;
        let e_init = self.environments.len();
        self.environments.push_all(&function.variables, &mut self.core.memory)?;
        for (id, &o) in arguments.iter().enumerate() {
            self.environments.set(e_init + id, self.value(o));
        }
        self.callers.push(Caller { e: self.e, pc: self.core.pc, id });
        self.e = e_init;
        self.jump(Rule::R14, function.body)
    }

    /// (14), from the right of its premise to the right of its conclusion. The entry's `ret` is final.
    #[inline(always)]
    fn leave_call(&mut self, o: Option<Operand>) -> Step {
        let (rule, v) = match o {
            Some(o) => (Rule::R14, self.value(o)),
            None if self.callers.is_empty() => return Err(Halt::Final),
            None => {
                self.core.allow_extension()?;
                (Rule::ReturnNothing, Word::UNWRITTEN)
            }
        };
        let caller = self.callers.pop().ok_or(Halt::Final)?;
        self.environments.truncate(self.e);
        self.e = caller.e;
        self.environments.set(self.e + caller.id as usize, v);
        self.jump(rule, caller.pc + 1)
    }

    #[inline(always)]
    fn extension(&mut self, op: Operator, id: u32, operands: Pair) -> Step {
        let (rule, v) = self.core.operate(op, operands)?;
        self.assign(rule, id, v)
    }

    /// E*(o), to be copied.
    #[inline(always)]
    pub(super) fn value(&self, o: Operand) -> Word {
        self.environments.at(self.e + o.index as usize)
    }

    /// Steps to (G, H, E·[id ↦ v], b′).
    #[inline(always)]
    fn assign(&mut self, rule: Rule, id: u32, v: Value) -> Step {
        self.copy(rule, id, Word::of(v))
    }

    /// The same, for a value that the rule has not looked at.
    #[inline(always)]
    fn copy(&mut self, rule: Rule, id: u32, v: Word) -> Step {
        self.environments.set(self.e + id as usize, v);
        self.next(rule)
    }

    /// Steps to (G, H, E, b′).
    #[inline(always)]
    fn next(&self, rule: Rule) -> Step {
        Ok((rule, None))
    }

    /// Steps to (G, H, E, G(l)).
    #[inline(always)]
    fn jump(&self, rule: Rule, l: u32) -> Step {
        Ok((rule, Some(l)))
    }
}
