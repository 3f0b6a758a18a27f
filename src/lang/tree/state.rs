//! The machine: a derivation part-way through, as plain data.

use super::Program;
use super::code::{Alpha, Op};
use super::cursor::Cursor;
use super::rules::Rule;
use super::store::{Log, Store};
use super::tuples::{Full, Tuples};
use super::value::Value;
use crate::machine::{Halt, Io, Limits, Memory};

/// Cells and slots are numbered in 32 bits.
const MOST_MEMORY: u64 = 32 << 30;

#[derive(Clone)]
pub struct State<'p> {
    pub program: &'p Program,
    /// The judgment that concludes next, or a premise that cannot begin.
    pub pc: usize,
    /// The first α, then the values of the finished premises of every open judgment. What lies from `height` on is room.
    pub stack: Vec<Value>,
    pub height: usize,
    /// The running unit, and those that wait for it, outermost first.
    pub unit: Activation,
    pub waiting: Vec<Activation>,
    pub tuples: Tuples,
    pub m: Store,
    pub l: Log,
    /// How often σ has changed.
    pub effects: u64,
    pub memory: Memory,
    pub max_depth: u32,
    /// Why the last step has paused.
    pub shortage: Option<Shortage>,
}

/// A store that must grow before the run can go on.
#[derive(Clone, Copy, Debug)]
pub enum Shortage {
    Tuples(Full),
    /// A unit needs so many slots, and a place among those that wait.
    Stack(usize),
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
            pc: 0,
            stack: vec![program.argument.value],
            height: 1,
            unit: Activation::default(),
            waiting: Vec::new(),
            tuples: program.argument.tuples.clone(),
            m: Store::default(),
            l: Log::default(),
            effects: 0,
            memory: Memory::new((limits.max_memory as u64).min(MOST_MEMORY) as usize),
            max_depth: limits.max_depth.try_into().unwrap_or(u32::MAX),
            shortage: None,
        };
        state.begin_premises();
        state
    }

    pub fn op(&self) -> Op {
        self.program.code.ops[self.pc]
    }

    pub fn values(&self) -> &[Value] {
        &self.stack[..self.height]
    }

    /// The values of the last two premises. With fewer premises, the first of them means nothing.
    pub fn premises(&self) -> [Value; 2] {
        self.values().last_chunk().copied().unwrap_or([Value::EMPTY; 2])
    }

    #[inline(always)]
    pub fn take_step(&mut self, io: &mut dyn Io) -> Result<Rule, Halt> {
        let rule = self.run(|cursor| cursor.fire(io))?;
        self.begin_premises();
        Ok(rule)
    }

    /// Takes up to `fuel` steps, and gives the fuel that is left.
    #[inline(never)]
    pub fn take_steps(&mut self, mut fuel: u64, io: &mut dyn Io) -> (u64, Result<(), Halt>) {
        let result = self.run(|cursor| {
            while fuel > 0 {
                cursor.fire(io)?;
                fuel -= 1;
            }
            Ok(())
        });
        self.begin_premises();
        (fuel, result)
    }

    /// Goes on to the judgment that concludes next, so that it can be shown. If a premise cannot begin, the state stays
    /// there, and the next step meets the same obstacle.
    #[inline]
    fn begin_premises(&mut self) {
        while self.op().begins_premise() {
            if let Err(Halt::NoRule | Halt::TooDeep | Halt::OutOfMemory) =
                self.run(|cursor| cursor.begin_next_premise())
            {
                return;
            }
        }
    }

    #[inline(always)]
    fn run<T>(&mut self, work: impl FnOnce(&mut Cursor<'_, 'p>) -> Result<T, Halt>) -> Result<T, Halt> {
        Cursor::run(self, work).map_err(|halt| self.make_room().err().unwrap_or(halt))
    }

    #[inline(never)]
    fn make_room(&mut self) -> Result<(), Halt> {
        match self.shortage.take() {
            None => Ok(()),
            Some(Shortage::Tuples(Full(cells))) => {
                self.tuples.make_room(cells, [&mut self.stack[..self.height], self.m.roots()], &mut self.memory)
            }
            Some(Shortage::Stack(slots)) => {
                let missing = (self.height + slots).saturating_sub(self.stack.len());
                self.memory.reserve(&mut self.stack, missing)?;
                self.stack.resize(self.stack.capacity(), Value::UNWRITTEN);
                self.memory.reserve(&mut self.waiting, 1)
            }
        }
    }
}
