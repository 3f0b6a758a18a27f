//! Vapor's rules (1) to (18), in the paper's order. `Rule::R10` is its rule (10).
//!
//! The metavariables are the paper's; `c1` and `c2` stand for c₁ and c₂, and in a memory reference `c1` is c′. What no
//! rule of the paper takes goes to `extension`.

use super::rules::Rule;
use super::state::{Caller, State};
use crate::lang::vapor_common::ast::Value::{self, Address, Function, Int, Text};
use crate::lang::vapor_common::ast::Word;
use crate::lang::vapor_common::ast::instr::{Instr, Operand};
use crate::lang::vapor_common::state::{Core, Roots};
use crate::lang::vapor_common::step::{Fired, Step, Stepper};
use crate::machine::Halt::{self, Stuck};

impl Step<'_, State<'_>> {
    #[inline(always)]
    fn fire(&mut self, instr: &Instr) -> Fired<Rule> {
        match *instr {
            Instr::Assign { id, o } => self.assign(Rule::R1, id, self.value(o)),

            Instr::Add { id, o1, o2 } => match self.operands(o1, o2) {
                (Int(c1), Int(c2)) => self.assign(Rule::R2, id, Int(c1.wrapping_add(c2))),
                (Address(l, c1), Int(c2)) if Value::is_word_offset(c2) => {
                    self.assign(Rule::R3, id, Address(l, c1.wrapping_add(c2)))
                }
                _ => self.extension(instr),
            },
            Instr::Sub { id, o1, o2 } => match self.operands(o1, o2) {
                (Int(c1), Int(c2)) => self.assign(Rule::R4, id, Int(c1.wrapping_sub(c2))),
                _ => self.extension(instr),
            },
            Instr::MulS { id, o1, o2 } => match self.operands(o1, o2) {
                (Int(c1), Int(c2)) => self.assign(Rule::R5, id, Int(c1.wrapping_mul(c2))),
                _ => Err(Stuck),
            },
            Instr::Eq { id, o1, o2 } => match self.operands(o1, o2) {
                (Int(c1), Int(c2)) if c1 == c2 => self.assign(Rule::R6, id, Int(1)),
                (Int(_), Int(_)) => self.assign(Rule::R7, id, Int(0)),
                _ => self.extension(instr),
            },
            Instr::LtS { id, o1, o2 } => match self.operands(o1, o2) {
                (Int(c1), Int(c2)) if c1 < c2 => self.assign(Rule::R8, id, Int(1)),
                (Int(_), Int(_)) => self.assign(Rule::R9, id, Int(0)),
                _ => Err(Stuck),
            },

            Instr::Load { id, base, c } => match self.base(base) {
                Address(l, c1) if base.is_reference(c1, c) => {
                    self.assign(Rule::R10, id, self.word_at(l, c1.wrapping_add(c))?)
                }
                _ => self.extension(instr),
            },
            Instr::Store { base, c, o } => match self.base(base) {
                Address(l, c1) if base.is_reference(c1, c) && o.is_id && self.is_in_heap(l) => {
                    self.word_at(l, c1.wrapping_add(c))?;
                    let offset = if self.is_printed(Rule::R11) { c } else { c1.wrapping_add(c) };
                    self.store(Rule::R11, l, offset, self.value(o))
                }
                _ => self.extension(instr),
            },

            Instr::If0 { o, l } => match self.used(o) {
                Int(0) => self.jump(Rule::R12, l),
                Int(_) => self.next(Rule::R13),
                _ => self.extension(instr),
            },

            Instr::Call { id, o, ref arguments } if let Function(l) = self.called(o) => {
                self.enter_call(id, l, arguments)
            }
            Instr::Ret { .. } if self.state.callers.is_empty() => Err(Halt::Final),
            Instr::Ret { o: Some(o) } => self.leave_call(Rule::R14, self.value(o)),
            Instr::Ret { o: None } => self.leave_call(Rule::ReturnNothing, Word::UNWRITTEN),

            Instr::HeapAllocZ { id, o } => match self.used(o) {
                Int(c) if c > 0 && c % 4 == 0 => {
                    let l = self.state.allocate(c, self.io)?;
                    self.assign(Rule::R15, id, Address(l, 0))
                }
                _ => self.extension(instr),
            },
            Instr::PrintIntS { o } if let Int(c) = self.used(o) => self.display(Rule::R16, c),
            Instr::Error { s } if let Text(s) = self.used(s) => self.display_and_stop(Rule::R17, s),
            Instr::Goto { l } => self.jump(Rule::R18, l),

            _ => self.extension(instr),
        }
    }

    /// (14), from the left of its conclusion to the left of its premise.
    #[inline(always)]
    fn enter_call(&mut self, id: u32, l: u32, arguments: &[Operand]) -> Fired<Rule> {
        let state = &mut *self.state;
        let function = &state.functions[l as usize];
        if arguments.len() != function.parameters {
            return Err(Stuck);
        }
        state.core.check_depth(state.callers.len() + 1, self.io)?;
        state.callers.reserve(1, &mut state.core.memory)?;
        let (e, e_init) = (state.e, state.environments.len());
        state.environments.push_all(&function.variables, &mut state.core.memory)?;
        state.environments.copy_to(e_init, arguments.iter().map(|o| e + o.index as usize));
        state.callers.push(Caller { e, pc: state.core.pc, id });
        state.e = e_init;
        self.jump(Rule::R14, function.body)
    }

    /// (14), from the right of its premise to the right of its conclusion.
    #[inline(always)]
    fn leave_call(&mut self, rule: Rule, v: Word) -> Fired<Rule> {
        let state = &mut *self.state;
        state.core.switches.allow(rule)?;
        let caller = state.callers.pop().ok_or(Stuck)?;
        state.environments.truncate(state.e);
        state.e = caller.e;
        state.set_word(caller.id, v);
        self.jump(rule, caller.pc + 1)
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
        self.environments.at(self.e + index as usize)
    }

    #[inline]
    fn set_word(&mut self, index: u32, v: Word) {
        self.environments.set(self.e + index as usize, v);
    }

    #[inline(always)]
    fn fire(step: &mut Step<'_, Self>, instr: &Instr) -> Fired<Rule> {
        step.fire(instr)
    }

    fn core_and_roots(&mut self) -> (&mut Core<'p>, Roots<'_>) {
        (&mut self.core, Roots { variables: &self.environments, slots: &[] })
    }
}
