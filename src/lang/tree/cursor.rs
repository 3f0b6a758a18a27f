//! A state while it runs: what every step touches is taken out of it, so that it can stay in the processor's registers.

use std::slice;

use super::code::Op;
use super::state::{Activation, Shortage, State};
use super::value::Value;
use crate::machine::Halt;

pub struct Cursor<'s, 'p> {
    /// The operations after the current one.
    ahead: slice::Iter<'p, Op>,
    /// The value of the last premise. Its place is `stack[top]`, which is written only when another comes on top.
    pub v: Value,
    stack: &'s mut [Value],
    top: usize,
    pub state: &'s mut State<'p>,
}

impl<'p> Cursor<'_, 'p> {
    /// Lets `work` move the state on. If it fails, the operation that it began last has changed nothing.
    #[inline(always)]
    pub fn run<T>(state: &mut State<'p>, work: impl FnOnce(&mut Cursor<'_, 'p>) -> Result<T, Halt>) -> Result<T, Halt> {
        let (mut stack, top) = (std::mem::take(&mut state.stack), state.height - 1);
        let ahead = state.program.code.ops[state.pc..].iter();
        let mut cursor = Cursor { ahead, v: stack[top], stack: &mut stack, top, state };
        let result = work(&mut cursor);
        cursor.stack[cursor.top] = cursor.v;
        (state.pc, state.height) = (cursor.next_pc() - usize::from(result.is_err()), cursor.top + 1);
        state.stack = stack;
        result
    }

    #[inline(always)]
    pub fn next_op(&mut self) -> Result<&'p Op, Halt> {
        self.ahead.next().ok_or(Halt::NoRule)
    }

    #[inline(always)]
    fn next_pc(&self) -> usize {
        self.state.program.code.ops.len() - self.ahead.len()
    }

    #[inline(always)]
    pub fn go_to(&mut self, pc: u32) {
        self.ahead = self.state.program.code.ops[pc as usize..].iter();
    }

    /// The value that lies `depth` below that of the last premise.
    #[inline(always)]
    pub fn below(&mut self, depth: usize) -> &mut Value {
        &mut self.stack[self.top - depth]
    }

    /// The values of the last two premises.
    #[inline(always)]
    pub fn premises(&mut self) -> [Value; 2] {
        [*self.below(1), self.v]
    }

    /// The α that the running unit was entered with.
    #[inline(always)]
    pub fn unit_alpha(&self) -> Value {
        self.stack[self.state.unit.alpha as usize]
    }

    /// Puts the last value in its place, and leaves `v` for the next.
    #[inline(always)]
    pub fn push(&mut self) {
        self.stack[self.top] = self.v;
        self.top += 1;
    }

    /// Concludes a judgment with the value `v`, which takes the place of its one or more `premises`.
    #[inline(always)]
    pub fn conclude(&mut self, premises: usize, v: impl Into<Value>) {
        self.top -= premises - 1;
        self.v = v.into();
    }

    /// The step starts over once the store has grown.
    #[inline(always)]
    pub fn pause(&mut self, shortage: Shortage) -> Halt {
        self.state.shortage = Some(shortage);
        Halt::Pause
    }

    pub fn begin_next_premise(&mut self) -> Result<(), Halt> {
        let op = self.next_op()?;
        self.begin_premise(op)
    }

    /// Moves to the start of a premise, or back from a unit. This fires no rule.
    #[inline(always)]
    pub fn begin_premise(&mut self, op: &Op) -> Result<(), Halt> {
        let Activation { depth, .. } = self.state.unit;
        match *op {
            Op::ChooseBranch { .. } if self.v.bool()? => {}
            Op::ChooseBranch { otherwise } => self.go_to(otherwise),
            Op::ChooseCase { first, count } => match self.v.int()?.wrapping_sub(first.into()) as u64 {
                case if case < count.into() => self.go_to(self.next_pc() as u32 + case as u32),
                _ => return Err(Halt::NoRule),
            },
            Op::Jump(target) => self.go_to(target),
            Op::BeginLoop(alpha) => {
                self.push();
                self.v = false.into();
                self.push();
                self.v = self.stack[self.state.unit.slot_of(alpha)];
            }
            Op::EnterFunction { .. } if depth == self.state.max_depth => return Err(Halt::TooDeep),
            Op::EnterFunction { unit } => self.enter(unit, self.top, depth + 1)?,
            Op::EnterShared { unit, alpha } => self.enter(unit, self.state.unit.slot_of(alpha), depth)?,
            Op::Leave => {
                let outer = self.state.waiting.pop().ok_or(Halt::NoRule)?;
                self.go_to(self.state.unit.entered_at + 1);
                self.state.unit = outer;
            }
            _ => return Err(Halt::NoRule),
        }
        Ok(())
    }

    #[inline(always)]
    fn enter(&mut self, unit: u32, alpha: usize, depth: u32) -> Result<(), Halt> {
        let (unit, base) = (&self.state.program.code.units[unit as usize], self.top + 1);
        if base + unit.height as usize > self.stack.len() || self.state.waiting.len() == self.state.waiting.capacity() {
            return Err(self.pause(Shortage::Stack(unit.height as usize)));
        }
        let inner = Activation { entered_at: self.next_pc() as u32 - 1, base: base as u32, alpha: alpha as u32, depth };
        self.state.waiting.push(std::mem::replace(&mut self.state.unit, inner));
        self.go_to(unit.start);
        Ok(())
    }
}
