//! Takes steps: one row of the table after another, each with its action.

use std::cell::Cell;
use std::hint::black_box;

use super::action::{Action, Fault, refused, stuck};
use super::operator::{BinOp, UnOp};
use super::program::{FunctionId, Slot, Term};
use super::rules::Rule;
use super::state::{Caller, State};
use super::table::Row;
use super::value::{Value, Word};
use crate::machine::{Halt, Io};

/// A state while steps are taken, with what each step needs where the compiler can keep it in registers.
pub struct Stepper<'s, 'p> {
    row: usize,
    /// The row at which the fuel runs out, if there is no jump before it.
    end: usize,
    /// The slots of all calls.
    all_slots: &'s [Cell<Word>],
    /// Those from the innermost call's on.
    pub slots: &'s [Cell<Word>],
    pub state: &'s mut State<'p>,
}

impl State<'_> {
    /// Takes `fuel` steps or fewer, and gives the fuel that is left. With fuel for one step, the last rule that
    /// `passed` is told of is the one that fired.
    #[inline(always)]
    pub fn steps<const IS_LONG: bool>(
        &mut self,
        fuel: u64,
        io: &mut dyn Io,
        mut passed: impl FnMut(Rule),
    ) -> (u64, Result<(), Halt>) {
        if self.end.is_some() {
            return (fuel, Err(Halt::NoRule));
        }
        let (row, most) = (self.row, fuel.min(1 << 30) as usize);
        let mut slots = std::mem::take(&mut self.slots);
        let all_slots = Cell::from_mut(slots.as_mut_slice()).as_slice_of_cells();
        let mut stepper = Stepper { row, end: row + most, all_slots, slots: &all_slots[self.base..], state: self };
        let fault = stepper.run::<IS_LONG>(io, &mut passed).err();

        // The fuel may have run out within a stride.
        let row = stepper.row.min(stepper.end);
        let fuel = fuel - (most - (stepper.end - row)) as u64;
        self.row = row;
        self.slots = slots;
        match fault.map(|fault| self.settle(fault)) {
            Some(Ok(rule)) => {
                passed(rule);
                (fuel - 1, Ok(()))
            }
            Some(Err(halt)) => (fuel, Err(halt)),
            None => (fuel, Ok(())),
        }
    }

    /// Fires the rule that leads to a final state, if one does, or else says why there is no step.
    #[cold]
    fn settle(&mut self, fault: Fault) -> Result<Rule, Halt> {
        let entry = self.program.table.rows[self.row];
        let v = if let Term::Value(v) = self.control() { v } else { Value::Nothing };
        let (rule, end) = match (fault, self.program.table.actions[self.row], entry.rule, entry.refusal) {
            (Fault::Refused, .., Some((rule, exception))) | (Fault::Raise(exception), .., Some((rule, _))) => {
                (rule, Term::Raised(exception, v))
            }
            (_, Action::Finish, Some(rule), _) if self.is_result(v) => (rule, Term::Finished(v)),
            (Fault::Halt(Halt::Pause), Action::Call(f, c1), ..) => return self.make_room(f, c1).and(Err(Halt::Pause)),
            (Fault::Halt(halt), ..) => return Err(halt),
            _ => return Err(Halt::NoRule),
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
    /// Each round does the action of one row, and passes the rows after it that have none.
    #[inline(always)]
    fn run<const IS_LONG: bool>(&mut self, io: &mut dyn Io, mut passed: impl FnMut(Rule)) -> Result<(), Fault> {
        let table = &self.state.program.table;
        let (actions, strides) = (&table.actions[..], &table.strides[..table.actions.len()]);
        while self.row < self.end {
            let (action, rule) = (&actions[self.row], table.rows.get(self.row).and_then(|entry| entry.rule));
            let mut next = self.row + usize::from(strides[self.row]);
            if IS_LONG && let Action::Literal(slot, v) = *apart(action) {
                self.set(slot, v);
            } else if IS_LONG && let Action::Lookup(x, v) = *apart(action) {
                self.set(v, self.get(x));
            } else if IS_LONG && let Action::Add(c1) = *apart(action) {
                self.binop(BinOp::Add, c1)?;
            } else if IS_LONG && let Action::Sub(c1) = *apart(action) {
                self.binop(BinOp::Sub, c1)?;
            } else if IS_LONG && let Action::Mul(c1) = *apart(action) {
                self.binop(BinOp::Mul, c1)?;
            } else {
                match *(if IS_LONG { apart(action) } else { action }) {
                    Action::Binop(op, c1) => self.binop(op, c1)?,
                    Action::Add(c1) => self.binop(BinOp::Add, c1)?,
                    Action::Sub(c1) => self.binop(BinOp::Sub, c1)?,
                    Action::Mul(c1) => self.binop(BinOp::Mul, c1)?,
                    Action::Lt(c1) => self.binop(BinOp::Lt, c1)?,
                    Action::Eq(c1) => self.binop(BinOp::Eq, c1)?,
                    Action::Div(c1) => self.binop(BinOp::Div, c1)?,
                    Action::Rem(c1) => self.binop(BinOp::Rem, c1)?,
                    Action::BitAnd(c1) => self.binop(BinOp::BitAnd, c1)?,
                    Action::BitXor(c1) => self.binop(BinOp::BitXor, c1)?,
                    Action::BitOr(c1) => self.binop(BinOp::BitOr, c1)?,
                    Action::Le(c1) => self.binop(BinOp::Le, c1)?,
                    Action::Gt(c1) => self.binop(BinOp::Gt, c1)?,
                    Action::Ge(c1) => self.binop(BinOp::Ge, c1)?,
                    Action::Ne(c1) => self.binop(BinOp::Ne, c1)?,
                    Action::Lookup(x, v) => self.set(v, self.get(x)),
                    Action::Bind(c, x) => self.set(x, self.get(c)),
                    Action::BindNothing(x) => self.set(x, Word::NOTHING),
                    Action::Test(v, _) if self.get(v) == Word::TRUE => {}
                    Action::Test(v, otherwise) if self.get(v) == Word::FALSE => next = self.jump(otherwise, 1),
                    Action::Test(..) => return stuck(),
                    Action::Call(f, c1) => next = self.call(f, c1)?,
                    Action::Return(v) => next = self.give_back(v)?,
                    Action::Unop(op, c) => self.unop(op, c)?,

                    Action::Alloc(tau) => self.alloc(tau)?,
                    Action::AllocArray(tau) => self.alloc_array(tau)?,
                    Action::Field(sort, f) => self.field(Some(sort), f)?,
                    Action::FieldAddress(f) => self.field(None, f)?,
                    Action::Index(sort, tau) => self.index(Some(sort), tau)?,
                    Action::IndexAddress(tau) => self.index(None, tau)?,
                    Action::Store(sort, tau) => self.store(sort, tau)?,
                    Action::Fetch(sort, tau) => self.fetch(sort, tau)?,

                    Action::Length(v) => self.length(v)?,
                    Action::Message(v) => self.message(v)?,
                    Action::Library(f, v1) => self.library(f, v1, io)?,

                    Action::Literal(slot, v) => self.set(slot, v),
                    Action::Jump(row, idle_rows) => next = self.jump(row, idle_rows),
                    Action::Refuse => return refused(),
                    // The run loop ends here, so `settle` fires the rules of `Finish`.
                    Action::Finish | Action::Stuck => return stuck(),
                    Action::None => {}
                }
            }
            self.row = next;
            rule.into_iter().for_each(&mut passed);
        }
        Ok(())
    }

    #[inline(always)]
    fn binop(&mut self, op: BinOp, slot: Slot) -> Result<(), Fault> {
        let [c1, c2] = self.operands(slot);
        self.set(slot, op.apply(c1, c2)?);
        Ok(())
    }

    #[inline(always)]
    fn unop(&mut self, op: UnOp, slot: Slot) -> Result<(), Fault> {
        let Some(c) = op.apply(self.get(slot)) else { return stuck() };
        self.set(slot, c);
        Ok(())
    }

    /// The values of the arguments lie where the callee's η begins, so nothing is copied.
    #[inline(always)]
    fn call(&mut self, f: FunctionId, c1: Slot) -> Result<usize, Fault> {
        let (layout, row) = (self.state.program.table.layouts[f.index()], self.row as Row + 1);
        let (slots, stack) = (&self.slots[c1 as usize..], &mut self.state.stack);
        if slots.len() < layout.slots as usize || stack.len() == stack.capacity() || stack.len() >= self.state.max_depth
        {
            // The slots cannot grow while they are borrowed, so `settle` makes the room.
            return Err(Halt::Pause.into());
        }
        stack.push(Caller { base: self.state.base, row });
        slots[layout.parameters as usize..layout.variables as usize].iter().for_each(|x| x.set(Word::UNBOUND));
        self.state.base += c1 as usize;
        self.slots = slots;
        Ok(self.jump(layout.start, 0))
    }

    /// The callee's first slot is where the caller's K looks for its value.
    #[inline(always)]
    fn give_back(&mut self, v: Slot) -> Result<usize, Fault> {
        let Some(Caller { base, row }) = self.state.stack.pop() else { return stuck() };
        self.set(0, self.get(v));
        (self.state.base, self.slots) = (base, &self.all_slots[base..]);
        Ok(self.jump(row, 0))
    }

    /// Gives the row to go on at, with the fuel that is left after this one.
    #[inline(always)]
    fn jump(&mut self, row: Row, idle_rows: u8) -> usize {
        self.end = row as usize + (self.end - self.row - 1) + usize::from(idle_rows);
        row as usize
    }

    #[inline(always)]
    pub fn get(&self, slot: Slot) -> Word {
        self.slots[slot as usize].get()
    }

    /// The value of the top frame, and the one in control.
    #[inline(always)]
    pub fn operands(&self, slot: Slot) -> [Word; 2] {
        let second = self.slots[slot as usize + 1].get();
        [self.get(slot), second]
    }

    #[inline(always)]
    pub fn set(&self, slot: Slot, v: Word) {
        self.slots[slot as usize].set(v);
    }
}
