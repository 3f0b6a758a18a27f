//! The machine: a derivation part-way through, as plain data.

use super::Program;
use super::code::{Action, Op, Origin};
use super::rules::Rule;
use super::stepper::Stepper;
use super::store::{Log, Store};
use super::tuples::{Full, SPARE, Tuples};
use super::value::Value;
use super::view;
use crate::machine::{Halt, Io, Limits, Memory, Silent};

/// Cells and slots are numbered in 32 bits.
const MAX_MEMORY: u64 = 32 << 30;

#[derive(Clone)]
pub struct State<'p> {
    pub program: &'p Program,
    /// The row of the next step, and the next action.
    pub row: usize,
    pub pc: usize,
    /// The first α, then the slots of every unit that has been entered, then room.
    pub stack: Vec<Value>,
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
    /// The fuel that the stepper has set aside, in order to stop for a collection.
    pub withheld: usize,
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
    /// The action that entered it.
    pub entered_at: u32,
    /// Where its slots start.
    pub base: u32,
    /// How many calls are active in it.
    pub depth: u32,
}

impl<'p> State<'p> {
    pub fn new(program: &'p Program, limits: &Limits) -> Self {
        let mut state = Self {
            program,
            row: 0,
            pc: 0,
            stack: vec![program.argument.value],
            unit: Activation::default(),
            waiting: Vec::new(),
            tuples: program.argument.tuples.clone(),
            m: Store::default(),
            l: Log::default(),
            effects: 0,
            memory: Memory::new((limits.max_memory as u64).min(MAX_MEMORY) as usize),
            max_depth: limits.max_depth.try_into().unwrap_or(u32::MAX),
            shortage: None,
            withheld: 0,
        };
        // Whatever stops this will stop the first step too.
        let _ = state.take_steps(0, &mut Silent);
        state
    }

    /// The next action, unless the next step has none.
    pub fn action(&self) -> Option<&'p Action> {
        Some(&self.program.code.actions[self.pc]).filter(|action| action.time as usize / 2 == self.row)
    }

    /// What had to be done before the next step, and could not. That may be to go on from the end.
    pub fn obstacle(&self) -> Option<Op> {
        self.action().filter(|action| action.time.is_multiple_of(2)).map(|action| action.op)
    }

    /// The value of the program, once it has one.
    pub fn result(&self) -> Option<Value> {
        matches!(self.obstacle(), Some(Op::End)).then(|| self.stack[1])
    }

    /// The rule of the next step, if it can be tried.
    pub fn next_rule(&self) -> Option<Rule> {
        self.obstacle().is_none().then(|| self.program.code.rows[self.row].0)
    }

    /// The judgment that is being worked on.
    pub fn origin(&self) -> Origin {
        let code = &self.program.code;
        if self.obstacle().is_some() { code.origins[self.pc] } else { code.rows[self.row].1 }
    }

    /// The operands of the next action.
    pub fn premises(&self) -> [Value; 2] {
        self.action().map_or([0; 2], |action| action.operands).map(|slot| self.stack[(self.unit.base + slot) as usize])
    }

    pub fn take_step(&mut self, io: &mut dyn Io) -> Result<Rule, Halt> {
        let rule = self.next_rule();
        self.take_steps(1, io).1?;
        rule.ok_or(Halt::Stuck)
    }

    /// Takes up to `fuel` steps, and gives the fuel that is left. Then it goes on to the judgment that concludes next,
    /// so that this can be shown. If something stands in the way, the next step meets it again.
    pub fn take_steps(&mut self, fuel: u64, io: &mut dyn Io) -> (u64, Result<(), Halt>) {
        if fuel > 0 && self.tuples.is_low() && self.next_rule().is_some() {
            return (fuel, self.make_room(Shortage::Tuples(Full(0))).and(Err(Halt::CheckClock)));
        }
        let mut left = fuel.min(1 << 29) as usize;
        let mut unused = fuel - left as u64;
        let result = loop {
            let result;
            (left, result) = Stepper::run(self, left, io);
            unused += std::mem::take(&mut self.withheld) as u64;
            let grown = self.shortage.take().map(|shortage| self.make_room(shortage));
            match (left, grown, self.result()) {
                (0, Some(Ok(())), _) => {}
                (0, ..) => break Ok(()),
                (_, Some(Err(halt)), _) => break Err(halt),
                // The limits hold for the text of the result too.
                (.., Some(v)) => break view::printed(self, v, io).and(result),
                _ => break result,
            }
        };
        (unused + left as u64, result)
    }

    fn make_room(&mut self, shortage: Shortage) -> Result<(), Halt> {
        let height = (self.unit.base + self.origin().height) as usize;
        match shortage {
            Shortage::Tuples(Full(cells)) => {
                self.tuples.make_room(cells + SPARE, [&mut self.stack[..height], self.m.roots()], &mut self.memory)
            }
            Shortage::Stack(slots) => {
                let missing = (height + slots).saturating_sub(self.stack.len());
                self.memory.reserve(&mut self.stack, missing)?;
                self.stack.resize(self.stack.capacity(), Value::UNWRITTEN);
                self.memory.reserve(&mut self.waiting, 1)
            }
        }
    }
}
