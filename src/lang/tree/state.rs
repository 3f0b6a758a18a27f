//! The machine: a derivation part-way through, as plain data.

use super::Program;
use super::code::{Alpha, Op};
use super::store::{Log, Store};
use super::tuples::{Full, Tuples};
use super::value::Value;
use crate::machine::{Halt, Limits, Memory};

/// Cells and slots are numbered in 32 bits.
const MOST_MEMORY: u64 = 32 << 30;

#[derive(Clone)]
pub struct State<'p> {
    pub program: &'p Program,
    ops: &'p [Op],
    /// The judgment that concludes next, or a premise that cannot begin.
    pub pc: usize,
    pub op: &'p Op,
    /// The first α, then the values of the finished premises of every open judgment.
    pub values: Vec<Value>,
    /// The running unit, and those that wait for it, outermost first.
    pub unit: Activation,
    pub waiting: Vec<Activation>,
    pub tuples: Tuples,
    pub m: Store,
    pub l: Log,
    /// How often σ has changed.
    pub effects: u64,
    pub memory: Memory,
    max_depth: u32,
}

/// A unit that has been entered.
#[derive(Clone, Copy, Debug, Default)]
pub struct Activation {
    /// The operation that entered it.
    pub entered_at: u32,
    /// Where its values start, and where its α is.
    pub base: u32,
    pub alpha: u32,
    /// How many calls are active in it.
    pub depth: u32,
}

impl Activation {
    #[inline(always)]
    pub fn slot_of(&self, alpha: Alpha) -> usize {
        alpha.slot().map_or(self.alpha as usize, |slot| self.base as usize + slot)
    }
}

impl<'p> State<'p> {
    pub fn new(program: &'p Program, limits: &Limits) -> Self {
        let mut state = Self {
            program,
            ops: &program.code.ops,
            pc: 0,
            op: &program.code.ops[0],
            values: vec![program.argument.value],
            unit: Activation::default(),
            waiting: Vec::new(),
            tuples: program.argument.tuples.clone(),
            m: Store::default(),
            l: Log::default(),
            effects: 0,
            memory: Memory::new((limits.max_memory as u64).min(MOST_MEMORY) as usize),
            max_depth: limits.max_depth.try_into().unwrap_or(u32::MAX),
        };
        // If a limit is in the way, the first step meets it again.
        let _ = state.begin_premises();
        state
    }

    #[inline(always)]
    pub fn go_to(&mut self, pc: usize) {
        (self.pc, self.op) = (pc, &self.ops[pc]);
    }

    /// The values of the last `N` premises.
    #[inline(always)]
    pub fn premises<const N: usize>(&self) -> Result<[Value; N], Halt> {
        self.values.last_chunk().copied().ok_or(Halt::NoRule)
    }

    /// Concludes a judgment with the value `v`, which takes the place of its `premises`.
    #[inline(always)]
    pub fn conclude(&mut self, premises: usize, v: impl Into<Value>) {
        if premises == 0 {
            self.values.push(v.into());
        } else {
            let first = self.values.len() - premises;
            self.values[first] = v.into();
            self.values.truncate(first + 1);
        }
    }

    /// Goes on to the next judgment that can conclude. This fires no rule, and it stops where no rule can apply.
    #[inline(always)]
    pub fn begin_premises(&mut self) -> Result<(), Halt> {
        while self.op.begins_premise() {
            let next = match *self.op {
                Op::ChooseBranch { otherwise } => match self.premises::<1>()?[0].bool()? {
                    true => self.pc + 1,
                    false => otherwise as usize,
                },
                Op::ChooseCase { first, count } => {
                    match self.premises::<1>()?[0].int()?.wrapping_sub(first.into()) as u64 {
                        case if case < count.into() => self.pc + 1 + case as usize,
                        _ => return Err(Halt::NoRule),
                    }
                }
                Op::Jump(target) => target as usize,
                Op::BeginLoop(alpha) => {
                    self.values.extend([false.into(), self.values[self.unit.slot_of(alpha)]]);
                    self.pc + 1
                }
                Op::EnterFunction { .. } if self.unit.depth == self.max_depth => return Err(Halt::TooDeep),
                Op::EnterFunction { unit } => self.enter(unit, self.values.len() - 1, self.unit.depth + 1)?,
                Op::EnterShared { unit, alpha } => self.enter(unit, self.unit.slot_of(alpha), self.unit.depth)?,
                _leave => {
                    let outer = self.waiting.pop().ok_or(Halt::NoRule)?;
                    std::mem::replace(&mut self.unit, outer).entered_at as usize + 1
                }
            };
            self.go_to(next);
        }
        Ok(())
    }

    /// Returns where the unit starts.
    #[inline(always)]
    fn enter(&mut self, unit: u32, alpha: usize, depth: u32) -> Result<usize, Halt> {
        let unit = &self.program.code.units[unit as usize];
        self.memory.reserve(&mut self.values, unit.height as usize)?;
        self.memory.reserve(&mut self.waiting, 1)?;
        let inner =
            Activation { entered_at: self.pc as u32, base: self.values.len() as u32, alpha: alpha as u32, depth };
        self.waiting.push(std::mem::replace(&mut self.unit, inner));
        Ok(unit.start as usize)
    }

    /// Makes room for a tuple. That moves the others, so the step starts over.
    #[cold]
    #[inline(never)]
    pub fn make_room(&mut self, Full(cells): Full) -> Halt {
        let roots = [self.values.as_mut_slice(), self.m.roots()];
        self.tuples.make_room(cells, roots, &mut self.memory).err().unwrap_or(Halt::Pause)
    }
}
