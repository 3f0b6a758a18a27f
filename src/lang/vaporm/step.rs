//! Vapor-M's rules (20) to (43), in the paper's order. `Rule::R29` is its rule (29).
//!
//! The metavariables are the paper's; `c1` and `c2` stand for c₁ and c₂, and in a memory reference `c1` is c′. What no
//! rule of the paper takes goes to `extension`.

use super::rules::Rule;
use super::state::{Caller, State, Top};
use crate::lang::vapor_common::ast::Value::{self, Address, Function, Int, Text};
use crate::lang::vapor_common::ast::instr::{Instr, Operand};
use crate::lang::vapor_common::ast::{REGISTERS, Region, Word};
use crate::lang::vapor_common::state::{Core, Roots};
use crate::lang::vapor_common::step::{Fired, Step, Stepper};
use crate::machine::Halt::{self, Stuck};

impl Step<'_, State<'_>> {
    #[inline(always)]
    fn fire(&mut self, instr: &Instr) -> Fired<Rule> {
        match *instr {
            Instr::Assign { id, o } => self.assign(Rule::R20, id, self.value(o)),

            Instr::Add { id, o1, o2 } => match self.operands(o1, o2) {
                (Int(c1), Int(c2)) => self.assign(Rule::R21, id, Int(c1.wrapping_add(c2))),
                (Address(l, c1), Int(c2)) if Value::is_word_offset(c2) => {
                    self.assign(Rule::R22, id, Address(l, c1.wrapping_add(c2)))
                }
                _ => self.extension(instr),
            },
            Instr::Sub { id, o1, o2 } => match self.operands(o1, o2) {
                (Int(c1), Int(c2)) => self.assign(Rule::R23, id, Int(c1.wrapping_sub(c2))),
                _ => self.extension(instr),
            },
            Instr::MulS { id, o1, o2 } => match self.operands(o1, o2) {
                (Int(c1), Int(c2)) => self.assign(Rule::R24, id, Int(c1.wrapping_mul(c2))),
                _ => Err(Stuck),
            },
            Instr::Eq { id, o1, o2 } => match self.operands(o1, o2) {
                (Int(c1), Int(c2)) if c1 == c2 => self.assign(Rule::R25, id, Int(1)),
                (Int(_), Int(_)) => self.assign(Rule::R26, id, Int(0)),
                _ => self.extension(instr),
            },
            Instr::LtS { id, o1, o2 } => match self.operands(o1, o2) {
                (Int(c1), Int(c2)) if c1 < c2 => self.assign(Rule::R27, id, Int(1)),
                (Int(_), Int(_)) => self.assign(Rule::R28, id, Int(0)),
                _ => Err(Stuck),
            },

            Instr::Load { id, base, c } => match self.base(base) {
                Address(l, c1) if base.is_reference(c1, c) => {
                    self.assign(Rule::R29, id, self.word_at(l, c1.wrapping_add(c))?)
                }
                _ => self.extension(instr),
            },
            Instr::LoadIn { id, c } => self.assign(Rule::R30, id, self.v_c(Region::In, c)?),
            Instr::LoadOut { id, c } => self.assign(Rule::R31, id, self.v_c(Region::Out, c)?),
            Instr::LoadLocal { id, c } => self.assign(Rule::R32, id, self.v_c(Region::Local, c)?),

            Instr::Store { base, c, o } => match self.base(base) {
                Address(l, c1) if base.is_reference(c1, c) && o.is_id && self.is_in_heap(l) => {
                    self.word_at(l, c1.wrapping_add(c))?;
                    let offset = if self.is_printed(Rule::R33) { c } else { c1.wrapping_add(c) };
                    self.store(Rule::R33, l, offset, self.value(o))
                }
                _ => self.extension(instr),
            },
            Instr::StoreIn { c, o } => self.replace_v_c(Rule::R34, Region::In, c, o),
            Instr::StoreOut { c, o } => self.replace_v_c(Rule::R35, Region::Out, c, o),
            Instr::StoreLocal { c, o } => self.replace_v_c(Rule::R36, Region::Local, c, o),

            Instr::If0 { o, l } => match self.used(o) {
                Int(0) => self.jump(Rule::R37, l),
                Int(_) => self.next(Rule::R38),
                _ => self.extension(instr),
            },

            // vapor.jar parses constants as arguments, though no function can take them.
            Instr::Call { o, ref arguments, .. } => match self.called(o) {
                Function(l) if arguments.is_empty() => self.enter_call(l),
                _ => Err(Stuck),
            },
            Instr::Ret { .. } => self.leave_call(),

            Instr::HeapAllocZ { id, o } => match self.used(o) {
                Int(c) if c > 0 && c % 4 == 0 => {
                    let l = self.state.allocate(c, self.io)?;
                    self.assign(Rule::R40, id, Address(l, 0))
                }
                _ => self.extension(instr),
            },
            Instr::PrintIntS { o } if let Int(c) = self.used(o) => self.display(Rule::R41, c),
            Instr::Error { s } if let Text(s) = self.used(s) => self.display_and_stop(Rule::R42, s),
            Instr::Goto { l } => self.jump(Rule::R43, l),

            _ => self.extension(instr),
        }
    }

    /// v_c of t_in, t_out or t_local.
    fn v_c(&self, region: Region, c: u32) -> Result<Word, Halt> {
        Ok(self.state.s.at(self.state.index(region, c)?))
    }

    /// (34), (35) or (36); the paper stores only registers.
    #[inline(always)]
    fn replace_v_c(&mut self, rule: Rule, region: Region, c: u32, o: Operand) -> Fired<Rule> {
        let index = self.state.index(region, c)?;
        let fired = if o.is_id { self.next(rule)? } else { self.next(Rule::StoreSlotAny)? };
        self.state.s.set(index, self.value(o));
        Ok(fired)
    }

    /// (39), from the left of its conclusion to the left of its premise.
    #[inline(always)]
    fn enter_call(&mut self, l: u32) -> Fired<Rule> {
        let state = &mut *self.state;
        let function = &state.functions[l as usize];
        let Top { t_in, t_local, t_out } = state.top;
        if t_out + function.c1 > state.s.len() {
            state.core.call_with_short_out(self.io)?;
        }
        state.core.check_depth(state.callers.len() + 1, self.io)?;
        state.callers.reserve(1, &mut state.core.memory)?;
        state.push_tuples(function)?;
        state.callers.push(Caller { pc: state.core.pc, c3: (t_out - t_local) as u32, t_in });
        self.jump(Rule::R39, function.body)
    }

    /// (39), from the right of its premise to the right of its conclusion. The entry's `ret` is final.
    #[inline(always)]
    fn leave_call(&mut self) -> Fired<Rule> {
        let state = &mut *self.state;
        let Caller { pc, c3, t_in } = state.callers.pop().ok_or(Halt::Final)?;
        state.s.truncate(state.top.t_local);
        state.top = Top { t_in, t_local: state.top.t_in - c3 as usize, t_out: state.top.t_in };
        self.jump(Rule::R39, pc + 1)
    }
}

impl<'p> Stepper<'p> for State<'p> {
    type Rule = Rule;

    fn core(&self) -> &Core<'p> {
        &self.core
    }

    fn core_mut(&mut self) -> &mut Core<'p> {
        &mut self.core
    }

    #[inline]
    fn word(&self, index: u32) -> Word {
        self.r[index as usize]
    }

    #[inline]
    fn set_word(&mut self, index: u32, v: Word) {
        self.r[index as usize] = v;
    }

    #[inline(always)]
    fn fire(step: &mut Step<'_, Self>, instr: &Instr) -> Fired<Rule> {
        step.fire(instr)
    }

    fn core_and_roots(&mut self) -> (&mut Core<'p>, Roots<'_>) {
        (&mut self.core, Roots { variables: &self.r[..REGISTERS.len()], slots: &self.s })
    }
}
