//! Takes steps: one row of the table after another, each with its action.

use std::cell::Cell;
use std::hint::black_box;
use std::slice;

use super::action::{Action, Fault, Places, refused, stuck};
use super::operand::Operand;
use super::operator::{BinOp, UnOp};
use super::program::{FunctionId, Slot, Term};
use super::rules::Rule;
use super::state::{Caller, State};
use super::table::{Row, Table};
use super::value::{Value, Word};
use crate::machine::{Halt, Io};

/// A state while steps are taken, with what each step needs where the compiler can keep it in registers.
pub struct Stepper<'s, 'p> {
    table: &'p Table,
    /// The actions that come next, if there is no jump.
    ahead: slice::Iter<'p, (Row, Action)>,
    /// The row at which the fuel runs out, if there is no jump before it.
    end: usize,
    /// The last row that was a step and jumped.
    leap: Option<Row>,
    /// The slots of all calls.
    all_slots: &'s [Cell<Word>],
    /// Those from the innermost call's on.
    pub slots: &'s [Cell<Word>],
    pub state: &'s mut State<'p>,
}

impl State<'_> {
    /// Takes `fuel` steps or fewer, and gives the fuel that is left. With fuel for one step, it also gives the rule.
    #[inline(always)]
    pub fn steps<const IS_LONG: bool>(&mut self, fuel: u64, io: &mut dyn Io) -> (u64, Result<Option<Rule>, Halt>) {
        if self.end.is_some() {
            return (fuel, Err(Halt::Stuck));
        }
        let (table, most) = (&self.program.table, fuel.min(1 << 30));
        let (ahead, end) = (table.actions_from(self.row).iter(), self.row + most as usize);
        let mut storage = std::mem::take(&mut self.slots);
        let all_slots = Cell::from_mut(storage.as_mut_slice()).as_slice_of_cells();
        let slots = &all_slots[self.base..];
        let mut stepper = Stepper { table, ahead, end, leap: None, all_slots, slots, state: self };
        let result = stepper.run::<IS_LONG>(io);

        let Stepper { ahead, end, leap, .. } = stepper;
        self.slots = storage;
        let Err(fault) = result else {
            self.row = end;
            let last = leap.map_or(end.wrapping_sub(1), |row| row as usize);
            return (fuel - most, Ok(table.rows.get(last).and_then(|entry| entry.rule)));
        };
        let &(row, ref action) = &table.actions[table.actions.len() - ahead.len() - 1];
        self.row = row as usize;
        let fuel = fuel - most + (end - self.row) as u64;
        match self.settle(action, fault) {
            Ok(rule) => (fuel - 1, Ok(Some(rule))),
            Err(halt) => (fuel, Err(halt)),
        }
    }

    /// Fires the rule that leads to a final state, if one does, or else says why there is no step.
    #[cold]
    fn settle(&mut self, action: &Action, fault: Fault) -> Result<Rule, Halt> {
        let entry = self.program.table.rows[self.row];
        let v = if let Term::Value(v) = self.control() { v } else { Value::Nothing };
        let (rule, end) = match (fault, *action, entry.rule, entry.refusal) {
            (Fault::Refused, .., Some((rule, exception))) | (Fault::Raise(exception), .., Some((rule, _))) => {
                (rule, Term::Raised(exception, v))
            }
            (_, Action::Finish, Some(rule), _) if self.is_result(v) => (rule, Term::Finished(v)),
            (Fault::Halt(Halt::CheckClock), Action::Call(f, c1), ..) => {
                return self.make_room(f, c1).and(Err(Halt::CheckClock));
            }
            (Fault::Halt(halt), ..) => return Err(halt),
            _ => return Err(Halt::Stuck),
        };
        self.end = Some(end);
        Ok(rule)
    }
}

/// Keeps the compiler from folding a test for a common action into the jump table. In long straight code a processor
/// foresees such tests far better than the table's one jump, which halves the time; in short loops they only cost.
#[inline(always)]
fn apart(action: &Action) -> &Action {
    black_box(());
    action
}

impl Stepper<'_, '_> {
    /// Does the actions of the rows up to `end`, or up to the one whose action fails.
    #[inline(always)]
    fn run<const IS_LONG: bool>(&mut self, io: &mut dyn Io) -> Result<(), Fault> {
        while let Some(&(row, ref action)) = self.ahead.next()
            && (row as usize) < self.end
        {
            if IS_LONG && let Action::Add(at) = *apart(action) {
                self.binop(BinOp::Add, at)?;
            } else if IS_LONG && let Action::Sub(at) = *apart(action) {
                self.binop(BinOp::Sub, at)?;
            } else if IS_LONG && let Action::Mul(at) = *apart(action) {
                self.binop(BinOp::Mul, at)?;
            } else if IS_LONG && let Action::BitOr(at) = *apart(action) {
                self.binop(BinOp::BitOr, at)?;
            } else if IS_LONG && let Action::Literal(c) = *apart(action) {
                self.set(c.slot, self.value(c));
            } else {
                match *(if IS_LONG { apart(action) } else { action }) {
                    Action::Binop(op, at) => self.binop(op, at)?,
                    Action::Add(at) => self.binop(BinOp::Add, at)?,
                    Action::Sub(at) => self.binop(BinOp::Sub, at)?,
                    Action::Mul(at) => self.binop(BinOp::Mul, at)?,
                    Action::Lt(at) => self.binop(BinOp::Lt, at)?,
                    Action::Eq(at) => self.binop(BinOp::Eq, at)?,
                    Action::Div(at) => self.binop(BinOp::Div, at)?,
                    Action::Rem(at) => self.binop(BinOp::Rem, at)?,
                    Action::BitAnd(at) => self.binop(BinOp::BitAnd, at)?,
                    Action::BitXor(at) => self.binop(BinOp::BitXor, at)?,
                    Action::BitOr(at) => self.binop(BinOp::BitOr, at)?,
                    Action::Le(at) => self.binop(BinOp::Le, at)?,
                    Action::Gt(at) => self.binop(BinOp::Gt, at)?,
                    Action::Ge(at) => self.binop(BinOp::Ge, at)?,
                    Action::Ne(at) => self.binop(BinOp::Ne, at)?,
                    Action::Lookup(x, v) => self.set(v, self.get(x)),
                    Action::Bind(c, x) => self.set(x, self.value(c)),
                    Action::BindNothing(x) => self.set(x, Word::NOTHING),
                    Action::Test(v, _) if self.get(v) == Word::TRUE => {}
                    Action::Test(v, otherwise) if self.get(v) == Word::FALSE => self.jump(row, otherwise, 1),
                    Action::Test(..) => return stuck(),
                    Action::Call(f, c1) => self.call(row, f, c1)?,
                    Action::Return(v) => self.give_back(row, v)?,
                    Action::Unop(op, at) => self.unop(op, at)?,

                    Action::Alloc(tau) => self.alloc(tau)?,
                    Action::AllocArray(tau) => self.alloc_array(tau)?,
                    Action::Field(sort, f) => self.field(Some(sort), f)?,
                    Action::FieldAddress(f) => self.field(None, f)?,
                    Action::Index(sort, tau) => self.index(Some(sort), tau)?,
                    Action::IndexAddress(tau) => self.index(None, tau)?,
                    Action::Store(sort, tau) => self.store(sort, tau)?,
                    Action::Fetch(sort, tau) => self.fetch(sort, tau)?,

                    Action::Length(at) => self.length(at)?,
                    Action::Message(v) => self.message(v)?,
                    Action::Library(f, v1) => self.library(f, v1, io)?,

                    Action::Literal(c) => self.set(c.slot, self.value(c)),
                    Action::Jump(target, idle_rows) => self.jump(row, target, idle_rows),
                    Action::Refuse => return refused(),
                    // The run loop ends here, so `settle` fires the rules of `Finish`.
                    Action::Finish | Action::Stuck => return stuck(),
                }
            }
        }
        Ok(())
    }

    #[inline(always)]
    fn binop(&mut self, op: BinOp, at: Places) -> Result<(), Fault> {
        let [c1, c2] = self.operands(at);
        self.set(at.result, op.apply(c1, c2)?);
        Ok(())
    }

    #[inline(always)]
    fn unop(&mut self, op: UnOp, at: Places) -> Result<(), Fault> {
        let Some(c) = op.apply(self.get(at.first)) else { return stuck() };
        self.set(at.result, c);
        Ok(())
    }

    /// The values of the arguments lie where the callee's η begins, so nothing is copied.
    #[inline(always)]
    fn call(&mut self, row: Row, f: FunctionId, c1: Slot) -> Result<(), Fault> {
        let layout = self.table.layouts[f.index()];
        let (slots, stack) = (&self.slots[c1 as usize..], &mut self.state.stack);
        if slots.len() < layout.slots as usize || stack.len() == stack.capacity() || stack.len() >= self.state.max_depth
        {
            // The slots cannot grow while they are borrowed, so `settle` makes the room.
            return Err(Halt::CheckClock.into());
        }
        stack.push(Caller { base: self.state.base, row: row + 1 });
        slots[layout.parameters as usize..layout.variables as usize].iter().for_each(|x| x.set(Word::UNBOUND));
        self.state.base += c1 as usize;
        self.slots = slots;
        self.jump(row, layout.start, 0);
        Ok(())
    }

    /// The callee's first slot is where the caller's K looks for its value.
    #[inline(always)]
    fn give_back(&mut self, row: Row, v: Operand) -> Result<(), Fault> {
        let Some(caller) = self.state.stack.pop() else { return stuck() };
        self.set(0, self.value(v));
        (self.state.base, self.slots) = (caller.base, &self.all_slots[caller.base..]);
        self.jump(row, caller.row, 0);
        Ok(())
    }

    /// Goes on at `target`, with the fuel that is left after `row`.
    #[inline(always)]
    fn jump(&mut self, row: Row, target: Row, idle_rows: u8) {
        self.end = target as usize + (self.end - row as usize - 1) + usize::from(idle_rows);
        self.ahead = self.table.actions_from(target as usize).iter();
        self.leap = if idle_rows == 0 { Some(row) } else { self.leap };
    }

    #[inline(always)]
    pub fn get(&self, slot: Slot) -> Word {
        self.slots[slot as usize].get()
    }

    #[inline(always)]
    pub fn value(&self, operand: Operand) -> Word {
        operand.value(self.get(operand.slot))
    }

    /// The value of the top frame, and the one in control.
    #[inline(always)]
    pub fn operands(&self, at: Places) -> [Word; 2] {
        [self.get(at.first), self.value(at.last)]
    }

    #[inline(always)]
    pub fn set(&self, slot: Slot, v: Word) {
        self.slots[slot as usize].set(v);
    }
}
