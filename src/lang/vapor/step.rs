//! Vapor's rules (1) to (18), in the paper's order. `Rule::R10` is its rule (10).
//!
//! The metavariables are the paper's; `c1` and `c2` stand for c₁ and c₂, and in a memory reference `c1` is c′.

use super::Program;
use super::ast::{Code, Instr};
use super::rules::Rule;
use crate::lang::vapor_common::extension;
use crate::lang::vapor_common::heap::Roots;
use crate::lang::vapor_common::program::{Binary, Operand, Operator};
use crate::lang::vapor_common::state::Core;
use crate::lang::vapor_common::value::Value::{self, Address, Int};
use crate::machine::{Halt, Io, Limits};

/// (G, H, E, b), and the states that wait in the conclusions of (14).
#[derive(Clone)]
pub struct State<'p> {
    code: &'p Code,
    pub(super) core: Core<'p>,
    /// The environments of all active calls. E is the last, from `e` on.
    pub(super) environments: Vec<Value>,
    pub(super) e: usize,
    pub(super) callers: Vec<Caller>,
}

/// `(E, id = call … b′)`, waiting for the premise of (14).
#[derive(Clone, Copy)]
pub(super) struct Caller {
    pub e: usize,
    pub pc: u32,
    id: u32,
}

type Step = Result<Rule, Halt>;
const STUCK: Halt = Halt::NoRule;

impl<'p> State<'p> {
    pub fn new(program: &'p Program, limits: &Limits) -> Self {
        let environments = program.code.functions[program.linked.entry.unwrap_or(0) as usize].locals.to_vec();
        Self { code: &program.code, core: Core::new(&program.linked, limits), environments, e: 0, callers: Vec::new() }
    }

    #[inline(always)]
    pub(super) fn fire(&mut self, io: &mut dyn Io) -> Step {
        let Some(instr) = self.code.instrs.get(self.core.pc as usize) else { return Err(self.core.why_stopped()) };
        match *instr {
            Instr::Assign { id, o } => self.assign(Rule::R1, id, self.value(o)),

            Instr::Add(Binary { id, o1, o2 }) => match (self.used(o1, io), self.used(o2, io)) {
                (Int(c1), Int(c2)) => self.assign(Rule::R2, id, Int(c1.wrapping_add(c2))),
                (Address(l, c1), Int(c2)) if Value::is_word_offset(c2) => {
                    self.assign(Rule::R3, id, Address(l, c1.wrapping_add(c2)))
                }
                (v1, v2) => self.extension(Operator::Add, id, v1, v2),
            },
            Instr::Sub(Binary { id, o1, o2 }) => match (self.used(o1, io), self.used(o2, io)) {
                (Int(c1), Int(c2)) => self.assign(Rule::R4, id, Int(c1.wrapping_sub(c2))),
                (v1, v2) => self.extension(Operator::Sub, id, v1, v2),
            },
            Instr::MulS(Binary { id, o1, o2 }) => match (self.used(o1, io), self.used(o2, io)) {
                (Int(c1), Int(c2)) => self.assign(Rule::R5, id, Int(c1.wrapping_mul(c2))),
                _ => Err(STUCK),
            },
            Instr::Eq(Binary { id, o1, o2 }) => match (self.used(o1, io), self.used(o2, io)) {
                (Int(c1), Int(c2)) if c1 == c2 => self.assign(Rule::R6, id, Int(1)),
                (Int(_), Int(_)) => self.assign(Rule::R7, id, Int(0)),
                (v1, v2) => self.extension(Operator::Eq, id, v1, v2),
            },
            Instr::LtS(Binary { id, o1, o2 }) => match (self.used(o1, io), self.used(o2, io)) {
                (Int(c1), Int(c2)) if c1 < c2 => self.assign(Rule::R8, id, Int(1)),
                (Int(_), Int(_)) => self.assign(Rule::R9, id, Int(0)),
                _ => Err(STUCK),
            },

            Instr::Load { id, base, c } => {
                let Address(l, c1) = self.used(base, io) else { return Err(STUCK) };
                let v = self.core.heap.word(l, c1.wrapping_add(c)).ok_or(STUCK)?;
                self.assign(if base.is_papers_reference(c1, c) { Rule::R10 } else { Rule::LoadAny }, id, v)
            }
            Instr::Store { base, c, o } => {
                let Address(l, c1) = self.used(base, io) else { return Err(STUCK) };
                self.core.store((l, c1), c, self.value(o))?;
                let is_papers = base.is_papers_reference(c1, c) && o.id().is_some() && !self.core.heap.is_segment(l);
                self.next(if is_papers { Rule::R11 } else { Rule::StoreAny })
            }

            Instr::If0 { o, l } => match self.used(o, io) {
                Int(0) => self.jump(Rule::R12, l),
                Int(_) => self.next(Rule::R13),
                v => {
                    self.core.allow_extension().and(extension::is_zero(v).ok_or(STUCK))?;
                    self.next(Rule::If0Address)
                }
            },

            Instr::Call { id, o, ref arguments } => self.enter_call(id, o, arguments, io),
            Instr::Ret { o } => self.leave_call(o),

            Instr::HeapAllocZ { id, o } => match self.used(o, io) {
                Int(c) if c > 0 && c % 4 == 0 => {
                    let roots = Roots { variables: &self.environments, slots: &[] };
                    let address = self.core.allocate(c, roots, io)?;
                    self.assign(Rule::R15, id, address)
                }
                Int(0) => self.core.allow_extension().and_then(|()| self.assign(Rule::AllocZero, id, Int(0))),
                _ => Err(STUCK),
            },
            Instr::PrintIntS { id, o } => {
                let Int(c) = self.used(o, io) else { return Err(STUCK) };
                Core::print(c, io);
                self.assign(Rule::R16, id, Value::Unwritten)
            }
            Instr::Error { s } => {
                let Value::Text(s) = self.used(s, io) else { return Err(STUCK) };
                self.core.fail(s, io);
                Ok(Rule::R17)
            }
            Instr::Goto { l } => self.jump(Rule::R18, l),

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
                self.core.debug_print(&self.environments[self.e..], io);
                self.assign(Rule::DebugPrint, id, Value::Unwritten)
            }
        }
    }

    /// (14), from the left of its conclusion to the left of its premise.
    #[inline(always)]
    fn enter_call(&mut self, id: u32, o: Operand, arguments: &[Operand], io: &mut dyn Io) -> Step {
        let Value::Function(l) = self.used(o, io) else { return Err(STUCK) };
        let function = &self.code.functions[l as usize];
        if arguments.len() != function.parameters {
            return Err(STUCK);
        }
        self.core.check_depth(self.callers.len() + 1, io)?;
        self.core.memory.reserve(&mut self.callers, 1)?;
        self.core.memory.reserve(&mut self.environments, arguments.len() + function.locals.len())?;
        let e_init = self.environments.len();
        for &o in arguments {
            self.environments.push(self.value(o));
        }
        self.environments.extend_from_slice(&function.locals);
        self.callers.push(Caller { e: self.e, pc: self.core.pc, id });
        self.e = e_init;
        self.jump(Rule::R14, function.body)
    }

    /// (14), from the right of its premise to the right of its conclusion.
    #[inline(always)]
    fn leave_call(&mut self, o: Option<Operand>) -> Step {
        let (rule, v) = match o {
            Some(o) => (Rule::R14, self.value(o)),
            None => self.core.allow_extension().map(|()| (Rule::ReturnNothing, Value::Unwritten))?,
        };
        let caller = self.callers.pop().ok_or(Halt::NoRule)?;
        self.environments.truncate(self.e);
        (self.e, self.core.pc) = (caller.e, caller.pc);
        self.assign(rule, caller.id, v)
    }

    #[inline(always)]
    fn extension(&mut self, op: Operator, id: u32, v1: Value, v2: Value) -> Step {
        let (rule, v) = self.core.operate(op, v1, v2)?;
        self.assign(rule, id, v)
    }

    /// E*(o), to be copied.
    #[inline(always)]
    fn value(&self, o: Operand) -> Value {
        match o {
            Operand::Id(id) => self.environments[self.e + id as usize],
            Operand::Constant(v) => v,
        }
    }

    /// E*(o), to be computed with.
    #[inline(always)]
    fn used(&mut self, o: Operand, io: &mut dyn Io) -> Value {
        self.core.used(o, self.value(o), io)
    }

    /// Steps to (G, H, E·[id ↦ v], b′).
    #[inline(always)]
    fn assign(&mut self, rule: Rule, id: u32, v: Value) -> Step {
        self.environments[self.e + id as usize] = v;
        self.next(rule)
    }

    /// Steps to (G, H, E, b′).
    #[inline(always)]
    fn next(&mut self, rule: Rule) -> Step {
        self.jump(rule, self.core.pc + 1)
    }

    /// Steps to (G, H, E, G(l)).
    #[inline(always)]
    fn jump(&mut self, rule: Rule, l: u32) -> Step {
        self.core.pc = l;
        Ok(rule)
    }
}
