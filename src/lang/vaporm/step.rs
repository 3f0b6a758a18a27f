//! Vapor-M's rules (20) to (43), in the paper's order. `Rule::R29` is its rule (29).
//!
//! The metavariables are the paper's; `c1` and `c2` stand for c₁ and c₂, and in a memory reference `c1` is c′.

use std::ops::Range;

use super::Program;
use super::ast::{Code, Function, Instr};
use super::rules::Rule;
use crate::lang::vapor_common::extension;
use crate::lang::vapor_common::heap::Roots;
use crate::lang::vapor_common::program::{Binary, Operand, Operator, Region};
use crate::lang::vapor_common::state::Core;
use crate::lang::vapor_common::value::Value::{self, Address, Int};
use crate::machine::{Halt, Io, Limits};

/// The 23 registers and one for dropped results, rounded up so that an index needs a mask instead of a check.
const REGISTER_FILE: usize = 32;

/// (G, H, R, S, b), and the states that wait in the conclusions of (39).
#[derive(Clone)]
pub struct State<'p> {
    code: &'p Code,
    pub(super) core: Core<'p>,
    pub(super) r: [Value; REGISTER_FILE],
    /// The words of all tuples of S, from the bottom.
    pub(super) s: Vec<Value>,
    pub(super) top: Top,
    /// The `call` that each caller waits at, and its top of S.
    pub(super) callers: Vec<(u32, Top)>,
}

/// Where t_in, t_local and t_out start in S = S′ ⊙ t_in ⊙ t_local ⊙ t_out.
#[derive(Clone, Copy, Default)]
pub(super) struct Top {
    pub t_in: usize,
    pub t_local: usize,
    pub t_out: usize,
}

type Step = Result<Rule, Halt>;
const STUCK: Halt = Halt::NoRule;

impl<'p> State<'p> {
    pub fn new(program: &'p Program, limits: &Limits) -> Self {
        let (code, core) = (&program.code, Core::new(&program.linked, limits));
        let r = [Value::Unwritten; REGISTER_FILE];
        let mut state = Self { code, core, r, s: Vec::new(), top: Top::default(), callers: Vec::new() };
        if let Err(halt) = state.push_tuples(&code.functions[program.linked.entry.unwrap_or(0) as usize]) {
            state.core.stop(halt);
        }
        state
    }

    #[inline(always)]
    pub(super) fn fire(&mut self, io: &mut dyn Io) -> Step {
        let Some(instr) = self.code.instrs.get(self.core.pc as usize) else { return Err(self.core.why_stopped()) };
        match *instr {
            Instr::Assign { id, o } => self.assign(Rule::R20, id, self.value(o)),

            Instr::Add(Binary { id, o1, o2 }) => match (self.used(o1, io), self.used(o2, io)) {
                (Int(c1), Int(c2)) => self.assign(Rule::R21, id, Int(c1.wrapping_add(c2))),
                (Address(l, c1), Int(c2)) if Value::is_word_offset(c2) => {
                    self.assign(Rule::R22, id, Address(l, c1.wrapping_add(c2)))
                }
                (v1, v2) => self.extension(Operator::Add, id, v1, v2),
            },
            Instr::Sub(Binary { id, o1, o2 }) => match (self.used(o1, io), self.used(o2, io)) {
                (Int(c1), Int(c2)) => self.assign(Rule::R23, id, Int(c1.wrapping_sub(c2))),
                (v1, v2) => self.extension(Operator::Sub, id, v1, v2),
            },
            Instr::MulS(Binary { id, o1, o2 }) => match (self.used(o1, io), self.used(o2, io)) {
                (Int(c1), Int(c2)) => self.assign(Rule::R24, id, Int(c1.wrapping_mul(c2))),
                _ => Err(STUCK),
            },
            Instr::Eq(Binary { id, o1, o2 }) => match (self.used(o1, io), self.used(o2, io)) {
                (Int(c1), Int(c2)) if c1 == c2 => self.assign(Rule::R25, id, Int(1)),
                (Int(_), Int(_)) => self.assign(Rule::R26, id, Int(0)),
                (v1, v2) => self.extension(Operator::Eq, id, v1, v2),
            },
            Instr::LtS(Binary { id, o1, o2 }) => match (self.used(o1, io), self.used(o2, io)) {
                (Int(c1), Int(c2)) if c1 < c2 => self.assign(Rule::R27, id, Int(1)),
                (Int(_), Int(_)) => self.assign(Rule::R28, id, Int(0)),
                _ => Err(STUCK),
            },

            Instr::Load { id, base, c } => {
                let Address(l, c1) = self.used(base, io) else { return Err(STUCK) };
                let v = self.core.heap.word(l, c1.wrapping_add(c)).ok_or(STUCK)?;
                self.assign(if base.is_papers_reference(c1, c) { Rule::R29 } else { Rule::LoadAny }, id, v)
            }
            Instr::LoadIn { id, c } => self.assign(Rule::R30, id, self.s[self.index(Region::In, c)?]),
            Instr::LoadOut { id, c } => self.assign(Rule::R31, id, self.s[self.index(Region::Out, c)?]),
            Instr::LoadLocal { id, c } => self.assign(Rule::R32, id, self.s[self.index(Region::Local, c)?]),

            Instr::Store { base, c, o } => {
                let Address(l, c1) = self.used(base, io) else { return Err(STUCK) };
                self.core.store((l, c1), c, self.value(o))?;
                let is_papers = base.is_papers_reference(c1, c) && o.id().is_some() && !self.core.heap.is_segment(l);
                self.next(if is_papers { Rule::R33 } else { Rule::StoreAny })
            }
            Instr::StoreIn { c, o } => self.store_slot(Rule::R34, Region::In, c, o),
            Instr::StoreOut { c, o } => self.store_slot(Rule::R35, Region::Out, c, o),
            Instr::StoreLocal { c, o } => self.store_slot(Rule::R36, Region::Local, c, o),

            Instr::If0 { o, l } => match self.used(o, io) {
                Int(0) => self.jump(Rule::R37, l),
                Int(_) => self.next(Rule::R38),
                v => {
                    self.core.allow_extension().and(extension::is_zero(v).ok_or(STUCK))?;
                    self.next(Rule::If0Address)
                }
            },

            Instr::Call { o, has_arguments } => self.enter_call(o, has_arguments, io),
            Instr::Ret => self.leave_call(),

            Instr::HeapAllocZ { id, o } => match self.used(o, io) {
                Int(c) if c > 0 && c % 4 == 0 => {
                    let roots = Roots { variables: &self.r, slots: &self.s };
                    let address = self.core.allocate(c, roots, io)?;
                    self.assign(Rule::R40, id, address)
                }
                Int(0) => self.core.allow_extension().and_then(|()| self.assign(Rule::AllocZero, id, Int(0))),
                _ => Err(STUCK),
            },
            Instr::PrintIntS { id, o } => {
                let Int(c) = self.used(o, io) else { return Err(STUCK) };
                Core::print(c, io);
                self.assign(Rule::R41, id, Value::Unwritten)
            }
            Instr::Error { s } => {
                let Value::Text(s) = self.used(s, io) else { return Err(STUCK) };
                self.core.fail(s, io);
                Ok(Rule::R42)
            }
            Instr::Goto { l } => self.jump(Rule::R43, l),

            Instr::If { o, l } => match extension::is_zero(self.used(o, io)).ok_or(STUCK)? {
                false => self.jump(Rule::IfTrue, l),
                true => self.next(Rule::IfFalse),
            },
            Instr::Lt(Binary { id, o1, o2 }) => {
                let (v1, v2) = (self.used(o1, io), self.used(o2, io));
                self.extension(Operator::Lt, id, v1, v2)
            }
            Instr::GotoComputed { o } => {
                let l = self.used(o, io);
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
        self.s[index] = self.value(o);
        self.next(if o.id().is_some() { rule } else { Rule::StoreSlotAny })
    }

    /// (39), from the left of its conclusion to the left of its premise.
    #[inline(always)]
    fn enter_call(&mut self, o: Operand, has_arguments: bool, io: &mut dyn Io) -> Step {
        let (Value::Function(l), false) = (self.used(o, io), has_arguments) else { return Err(STUCK) };
        let function = &self.code.functions[l as usize];
        if function.c1 > self.tuple(Region::Out).len() {
            self.core.call_with_short_out(io)?;
        }
        self.core.check_depth(self.callers.len() + 1, io)?;
        self.core.memory.reserve(&mut self.callers, 1)?;
        let caller = (self.core.pc, self.top);
        self.push_tuples(function)?;
        self.callers.push(caller);
        self.jump(Rule::R39, function.body)
    }

    /// S ⊙ inittuple(c₃) ⊙ inittuple(c₂). The old t_out is the new t_in.
    #[inline(always)]
    fn push_tuples(&mut self, function: &Function) -> Result<(), Halt> {
        self.core.memory.reserve(&mut self.s, function.c3 + function.c2)?;
        self.top = Top { t_in: self.top.t_out, t_local: self.s.len(), t_out: self.s.len() + function.c3 };
        self.s.resize(self.top.t_out + function.c2, Value::Unwritten);
        Ok(())
    }

    /// (39), from the right of its premise to the right of its conclusion.
    #[inline(always)]
    fn leave_call(&mut self) -> Step {
        let (call, top) = self.callers.pop().ok_or(Halt::NoRule)?;
        self.s.truncate(self.top.t_local);
        self.top = top;
        self.jump(Rule::R39, call + 1)
    }

    #[inline(always)]
    fn extension(&mut self, op: Operator, id: u32, v1: Value, v2: Value) -> Step {
        let (rule, v) = self.core.operate(op, v1, v2)?;
        self.assign(rule, id, v)
    }

    /// Where one of the three tuples on top of S lies.
    #[inline(always)]
    pub(super) fn tuple(&self, region: Region) -> Range<usize> {
        match region {
            Region::In => self.top.t_in..self.top.t_local,
            Region::Local => self.top.t_local..self.top.t_out,
            Region::Out => self.top.t_out..self.s.len(),
        }
    }

    /// Where v_c of such a tuple lies.
    #[inline(always)]
    pub(super) fn index(&self, region: Region, c: u32) -> Result<usize, Halt> {
        let Range { start, end } = self.tuple(region);
        Some(start + c as usize).filter(|&index| index < end).ok_or(STUCK)
    }

    /// R*(o), to be copied.
    #[inline(always)]
    fn value(&self, o: Operand) -> Value {
        match o {
            Operand::Id(id) => self.r[id as usize % REGISTER_FILE],
            Operand::Constant(v) => v,
        }
    }

    /// R*(o), to be computed with.
    #[inline(always)]
    fn used(&mut self, o: Operand, io: &mut dyn Io) -> Value {
        self.core.used(o, self.value(o), io)
    }

    /// Steps to (G, H, R·[id ↦ v], S, b′).
    #[inline(always)]
    fn assign(&mut self, rule: Rule, id: u32, v: Value) -> Step {
        self.r[id as usize % REGISTER_FILE] = v;
        self.next(rule)
    }

    /// Steps to (G, H, R, S, b′).
    #[inline(always)]
    fn next(&mut self, rule: Rule) -> Step {
        self.jump(rule, self.core.pc + 1)
    }

    /// Steps to (G, H, R, S, G(l)).
    #[inline(always)]
    fn jump(&mut self, rule: Rule, l: u32) -> Step {
        self.core.pc = l;
        Ok(rule)
    }
}
