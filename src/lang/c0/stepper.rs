//! Takes steps: one row of the table after another, each with its action.

use std::cell::Cell;
use std::hint::black_box;
use std::slice;

use super::action::{Action, Fault, refused, stuck};
use super::operator::{BinOp, UnOp};
use super::program::{FunctionId, Slot, Term};
use super::rules::Rule;
use super::state::{Caller, State};
use super::table::{Row, Table};
use super::value::{Value, Word};
use crate::machine::{Halt, Io};

/// A state while steps are taken, with what each step needs where the compiler can keep it in registers.
pub struct Stepper<'s, 'p> {
    actions: &'p [Action],
    /// The actions from the state's row on, as many as there are steps left to take.
    next: slice::Iter<'p, Action>,
    /// The slots of all calls.
    all_slots: &'s [Cell<Word>],
    /// Those from the innermost call's on.
    pub slots: &'s [Cell<Word>],
    pub state: &'s mut State<'p>,
}

impl State<'_> {
    /// Takes `fuel` steps or fewer, and gives the fuel that is left. `passed` is told the rule of each row that
    /// is left behind, so the last that it hears of is the last that fired.
    #[inline(always)]
    pub fn steps(&mut self, fuel: u64, io: &mut dyn Io, mut passed: impl FnMut(Rule)) -> (u64, Result<(), Halt>) {
        if self.end.is_some() {
            return (fuel, Err(Halt::NoRule));
        }
        let (actions, most) = (&self.program.table.actions[..], fuel.min(Table::MOST_STEPS as u64) as usize);
        let mut slots = std::mem::take(&mut self.slots);
        let all_slots = Cell::from_mut(slots.as_mut_slice()).as_slice_of_cells();
        let next = actions[self.row..][..most].iter();
        let mut stepper = Stepper { actions, next, all_slots, slots: &all_slots[self.base..], state: self };
        let fault = stepper.run(io, &mut passed).err();

        // An action that was not done stays the next one.
        let undone = usize::from(fault.is_some());
        let fuel = fuel - (most - stepper.next.len() - undone) as u64;
        self.row = stepper.row() - undone;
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

/// Keeps the compiler from folding a test for a common action into the jump table. In a long function a processor
/// foresees such tests far better than the table's one jump, which halves the time.
#[inline(always)]
fn apart(action: &Action) -> &Action {
    black_box(());
    action
}

impl Stepper<'_, '_> {
    /// Each round fires one rule, but for those that only lead on to the row that has it.
    #[inline(always)]
    fn run(&mut self, io: &mut dyn Io, mut passed: impl FnMut(Rule)) -> Result<(), Fault> {
        while let Some(action) = self.next.next() {
            let row = self.row() - 1;
            if let Action::None = *action {
                // Half of all steps change only the skeleton.
            } else if let Action::Lookup(x, v) = *apart(action) {
                self.set(v, self.get(x));
            } else if let Action::Literal(slot, v) = *apart(action) {
                self.set(slot, v);
            } else if let Action::Add(c1) = *apart(action) {
                self.binop(BinOp::Add, c1)?;
            } else if let Action::Sub(c1) = *apart(action) {
                self.binop(BinOp::Sub, c1)?;
            } else if let Action::Mul(c1) = *apart(action) {
                self.binop(BinOp::Mul, c1)?;
            } else {
                match *apart(action) {
                    Action::Binop(op, c1) => self.binop(op, c1)?,
                    Action::Lt(c1) => self.binop(BinOp::Lt, c1)?,
                    Action::Eq(c1) => self.binop(BinOp::Eq, c1)?,
                    Action::Bind(c, x) => self.set(x, self.get(c)),
                    Action::BindNothing(x) => self.set(x, Word::NOTHING),
                    Action::Test(v, _) if self.get(v) == Word::TRUE => {}
                    Action::Test(v, otherwise) if self.get(v) == Word::FALSE => self.jump(otherwise, 1),
                    Action::Test(..) => return stuck(),
                    Action::Call(f, c1) => self.call(f, c1)?,
                    Action::Return(v) => self.give_back(v)?,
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

                    Action::Jump(row, idle_rows) => self.jump(row, idle_rows),
                    Action::Refuse => return refused(),
                    // The run loop ends here, so `settle` fires the rules of `Finish`.
                    Action::Finish | Action::Stuck => return stuck(),
                    Action::None
                    | Action::Lookup(..)
                    | Action::Literal(..)
                    | Action::Add(_)
                    | Action::Sub(_)
                    | Action::Mul(_) => {}
                }
            }
            self.state.program.table.rows.get(row).and_then(|entry| entry.rule).into_iter().for_each(&mut passed);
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
    fn call(&mut self, f: FunctionId, c1: Slot) -> Result<(), Fault> {
        let (layout, row) = (self.state.program.table.layouts[f.index()], self.row() as Row);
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
        self.jump(layout.start, 0);
        Ok(())
    }

    /// The callee's first slot is where the caller's K looks for its value.
    #[inline(always)]
    fn give_back(&mut self, v: Slot) -> Result<(), Fault> {
        let Some(Caller { base, row }) = self.state.stack.pop() else { return stuck() };
        self.set(0, self.get(v));
        (self.state.base, self.slots) = (base, &self.all_slots[base..]);
        self.jump(row, 0);
        Ok(())
    }

    /// The row of the next action.
    #[inline(always)]
    fn row(&self) -> usize {
        (self.next.as_slice().as_ptr().addr() - self.actions.as_ptr().addr()) / size_of::<Action>()
    }

    /// Goes on at a row, with as many steps left as before.
    #[inline(always)]
    fn jump(&mut self, row: Row, idle_rows: u8) {
        // The barrier keeps the compiler from working this out at every step, in case it is needed.
        let steps_left = black_box(self.next.clone()).len() + usize::from(idle_rows);
        self.next = self.actions[row as usize..][..steps_left].iter();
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
