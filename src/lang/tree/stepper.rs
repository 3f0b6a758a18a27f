//! Takes steps: does the actions of one row after another. An `Op` that computes a rule's value has that rule's name.

use std::cell::Cell;
use std::slice;

use super::code::{Action, Code, Op, Slot, Target, Time};
use super::state::{Activation, Shortage, State};
use super::tuples::Full;
use super::value::{Pointer, Tuple, Value};
use super::view;
use crate::machine::{Halt, Io};

/// A state while steps are taken, with what each step needs where the compiler can keep it in registers.
pub struct Stepper<'s, 'p> {
    code: &'p Code,
    /// The actions that come next, if there is no jump.
    ahead: slice::Iter<'p, Action>,
    /// When the fuel runs out, if there is no jump before then.
    end: usize,
    /// The slots of all units, and those from the running one's on.
    all_slots: &'s [Cell<Value>],
    slots: &'s [Cell<Value>],
    state: &'s mut State<'p>,
}

impl<'p> Stepper<'_, 'p> {
    /// Takes `fuel` steps and does what comes before the next, and gives the fuel that is left. If an action fails, it
    /// has changed nothing, and the state stays at it.
    #[inline(never)]
    pub fn run(state: &mut State<'p>, fuel: usize, io: &mut dyn Io) -> (usize, Result<(), Halt>) {
        let (code, mut stack) = (&state.program.code, std::mem::take(&mut state.stack));
        let all_slots = Cell::from_mut(stack.as_mut_slice()).as_slice_of_cells();
        let (ahead, end) = (code.actions[state.pc..].iter(), 2 * (state.row + fuel) + 1);
        let slots = &all_slots[state.unit.base as usize..];
        let mut stepper = Stepper { code, ahead, end, all_slots, slots, state };
        let result = stepper.act(io);

        let (pc, last_row) = (stepper.pc(), stepper.end / 2);
        (state.pc, state.row) = (pc, last_row.min(code.actions[pc].time as usize / 2));
        state.stack = stack;
        (last_row - state.row, result)
    }

    #[inline(always)]
    fn act(&mut self, io: &mut dyn Io) -> Result<(), Halt> {
        while let Some(action) = self.ahead.next()
            && (action.time as usize) < self.end
        {
            let (v1, v2) = (|| self.get(action.operands[0]), || self.get(action.operands[1]));
            let v = match action.op {
                Op::Add => v1().int()?.wrapping_add(v2().int()?).into(),
                Op::Sub => v1().int()?.wrapping_sub(v2().int()?).into(),
                Op::Mul => v1().int()?.wrapping_mul(v2().int()?).into(),
                Op::Div if v2().int()? == 0 => return Err(Halt::Stuck),
                Op::Div => v1().int()?.wrapping_div(v2().int()?).into(),
                Op::LessThan => (v1().int()? < v2().int()?).into(),
                Op::GreaterThan => (v1().int()? > v2().int()?).into(),
                Op::Eq => (v1().int()? == v2().int()?).into(),
                Op::And => (v1().bool()? & v2().bool()?).into(),
                Op::Or => (v1().bool()? | v2().bool()?).into(),
                Op::Not => (!v1().bool()?).into(),
                Op::Int(n) => n.into(),
                Op::Bool(b) => b.into(),
                Op::Print => {
                    let v = v1();
                    print(self.state, v, io)?;
                    Value::EMPTY
                }
                Op::Alloc => {
                    let n = v1().int()?.try_into().or(Err(Halt::Stuck))?;
                    let p = self.state.m.allocate(n, &mut self.state.memory)?;
                    self.state.effects += 1;
                    p.into()
                }
                Op::Load => self.state.m.load(v1().pointer()?)?,
                Op::Store => {
                    let (v_p, v_e) = (v1().pointer()?, v2());
                    self.state.m.store(v_p, v_e)?;
                    self.state.effects += 1;
                    Value::EMPTY
                }
                Op::PtrAdd => {
                    let Pointer { block, offset } = v1().pointer()?;
                    Pointer { block, offset: offset.wrapping_add(v2().int()?) }.into()
                }
                Op::Get(i) => self.state.tuples.get(v1().tuple()?, i as u64)?,
                Op::Concat => {
                    let (v1, v2) = (v1().tuple()?, v2().tuple()?);
                    let joined = self.state.tuples.concat(v1, v2);
                    self.made(joined, action.time)?
                }

                Op::Copy => v1(),
                Op::Pack(list) => {
                    let elements = self.code.slots(list).iter().map(|&slot| self.slots[slot as usize].get());
                    let packed = self.state.tuples.pack(elements);
                    self.made(packed, action.time)?
                }
                Op::Split => {
                    let (pred, v) = self.pred_and_out(v1(), v2())?;
                    self.set(action.result + 1, v);
                    pred.into()
                }

                Op::Branch(otherwise) => {
                    if !v1().bool()? {
                        self.jump(action.time, otherwise);
                    }
                    continue;
                }
                Op::Case { first, count } => {
                    let case = v1().int()?.wrapping_sub(first.into()) as u64;
                    if case >= count.into() {
                        return Err(Halt::Stuck);
                    }
                    self.ahead = self.ahead.as_slice()[case as usize..].iter();
                    continue;
                }
                Op::Jump(target) => {
                    self.jump(action.time, target);
                    continue;
                }
                Op::Again(target) => {
                    self.jump(action.time, target);
                    true.into()
                }
                Op::Enter { unit, is_call } => {
                    self.enter(action, unit, is_call)?;
                    continue;
                }
                Op::Leave => {
                    self.leave(action)?;
                    continue;
                }
                Op::End => return Err(Halt::Stuck),
            };
            self.set(action.result, v);
        }
        Ok(())
    }

    /// A new tuple. If it leaves the store low, the run stops before the next step, so that it collects at the same
    /// points however many steps it takes at once.
    #[inline(always)]
    fn made(&mut self, tuple: Result<Tuple, Full>, time: Time) -> Result<Value, Halt> {
        let tuple = tuple.map_err(|full| self.pause(Shortage::Tuples(full)))?;
        if self.state.tuples.is_low() {
            let end = (time + time % 2) as usize + 1;
            self.state.withheld += (std::mem::replace(&mut self.end, end) - end) / 2;
        }
        Ok(tuple.into())
    }

    /// Where α′ is a tuple, eggcc's flat `[pred, o₁, …, oₙ]` means v = `[o₁, …, oₙ]`, unless o₁ is itself the one tuple
    /// left.
    #[inline(always)]
    fn pred_and_out(&self, alpha1: Value, result: Value) -> Result<(bool, Value), Halt> {
        let (result, is_flat) = (result.tuple()?, alpha1.tuple().is_ok());
        match self.state.tuples.elements(result) {
            &[pred, v] if !is_flat || v.tuple().is_ok() => Ok((pred.bool()?, v)),
            [pred, rest @ ..] if is_flat => {
                Ok((pred.bool()?, Tuple { start: result.start + 1, len: rest.len() }.into()))
            }
            _ => Err(Halt::Stuck),
        }
    }

    #[inline(always)]
    fn enter(&mut self, action: &Action, unit: u32, is_call: bool) -> Result<(), Halt> {
        let (unit, outer) = (&self.code.units[unit as usize], self.state.unit);
        if is_call && outer.depth == self.state.max_depth {
            return Err(Halt::TooDeep);
        }
        let (alpha, slots) = (self.get(action.operands[0]), &self.slots[action.result as usize..]);
        if slots.len() < unit.slots as usize || self.state.waiting.len() == self.state.waiting.capacity() {
            return Err(self.pause(Shortage::Stack(unit.slots as usize)));
        }
        self.state.waiting.push(outer);
        let (base, depth) = (outer.base + action.result, outer.depth + u32::from(is_call));
        self.state.unit = Activation { entered_at: self.pc() as u32, base, depth };
        self.slots = slots;
        self.set(0, alpha);
        self.jump(action.time, unit.start);
        Ok(())
    }

    /// A unit's first slot is where the one that entered it looks for its value.
    #[inline(always)]
    fn leave(&mut self, action: &Action) -> Result<(), Halt> {
        let outer = self.state.waiting.pop().ok_or(Halt::Stuck)?;
        let entered_at = std::mem::replace(&mut self.state.unit, outer).entered_at;
        self.set(0, self.get(action.operands[0]));
        self.slots = &self.all_slots[outer.base as usize..];
        self.jump(action.time, Target { action: entered_at + 1, time: self.code.actions[entered_at as usize].time });
        Ok(())
    }

    /// Goes on at `target`, with the fuel that is left after an action at this time.
    #[inline(always)]
    fn jump(&mut self, time: Time, target: Target) {
        self.end = self.end - (time + time % 2) as usize + target.time as usize;
        self.ahead = self.code.actions[target.action as usize..].iter();
    }

    /// The action that was taken up last.
    #[inline(always)]
    fn pc(&self) -> usize {
        self.code.actions.len() - self.ahead.len() - 1
    }

    /// The action starts over once the store has grown.
    #[inline(always)]
    fn pause(&mut self, shortage: Shortage) -> Halt {
        self.state.shortage = Some(shortage);
        Halt::CheckClock
    }

    #[inline(always)]
    fn get(&self, slot: Slot) -> Value {
        self.slots[slot as usize].get()
    }

    #[inline(always)]
    fn set(&self, slot: Slot, v: Value) {
        self.slots[slot as usize].set(v);
    }
}

/// `L ++ v`.
#[cold]
#[inline(never)]
fn print(state: &mut State<'_>, v: Value, io: &mut dyn Io) -> Result<(), Halt> {
    let (mut digits, other);
    let text = match v.int() {
        Ok(n) => {
            digits = itoa::Buffer::new();
            digits.format(n)
        }
        Err(_) => {
            other = view::printed(state, v, io)?;
            &other
        }
    };
    io.print(text.as_bytes());
    io.print(b"\n");
    state.l.append(text);
    state.effects += 1;
    Ok(())
}
