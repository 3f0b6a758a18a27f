//! The configuration ⟨ρ, σ, μ, S⟩, and the memory that it may take.
//!
//! S is the redex at `pc` in its context: the holes around it, and around each active call. ρ is the slots of the
//! innermost call together with its closure. σ and μ are the store.

use super::code::*;
use super::store::{Closure, Handle, Store};
use super::value::Value;
use crate::machine::{Halt, Limits};

/// The least that is allocated between two collections.
const NURSERY: usize = 512 << 10;
/// More than any object of a fixed size takes.
pub const SMALL_OBJECT: usize = 128;
/// About how many bytes slow steps may work through before the clock is looked at.
const WORK_BETWEEN_PAUSES: usize = 1 << 20;

#[derive(Clone)]
pub struct State<'p> {
    pub program: &'p Program,
    /// The program's code, one load nearer.
    pub code: &'p [Instruction],
    pub pc: Address,
    /// The slots of all active calls. A call's closure lies just below its first slot.
    pub stack: Vec<Value>,
    /// Where the slots of the innermost call begin.
    pub base: usize,
    pub calls: Vec<Call>,
    pub store: Store,
    /// It means something while `pc` is `THROWING`.
    pub thrown: Thrown,
    /// Under `--as-printed`, ρ by symbol, and after it the functions that unfolded forms call. Otherwise it is empty.
    pub leaked: Vec<Value>,
    pub limits: Limits,
    /// The live bytes at which the store is collected next.
    pub next_collection: usize,
    work: usize,
}

#[derive(Clone, Copy, Debug)]
pub struct Call {
    pub site: Address,
    /// The caller's `base`.
    pub base: usize,
    /// How many congruence rules are above the call.
    pub level: usize,
}

/// A `throw v` on its way out. The calls that it has left stay on the stack until it is caught, for the report.
#[derive(Clone, Copy, Debug, Default)]
pub struct Thrown {
    pub value: Value,
    pub origin: Address,
    pub context: Option<HoleId>,
    pub scope: Scope,
    /// How many calls are still around it.
    pub depth: usize,
    /// How many handlers of the `try` around it have been dropped.
    pub dropped: usize,
    /// Whether it has become `error(ρ, σ, μ, v)`.
    pub is_error: bool,
}

impl<'p> State<'p> {
    pub fn new(program: &'p Program, limits: &Limits) -> Self {
        let main = &program.routines[MAIN];
        Self {
            program,
            code: program.code.rows(),
            pc: main.entry,
            stack: vec![Value::Nil; main.slots as usize],
            base: 0,
            calls: Vec::new(),
            store: program.ast.literals.clone(),
            thrown: Thrown::default(),
            leaked: Self::first_leaked(program),
            limits: *limits,
            next_collection: NURSERY.min(limits.max_memory / 2),
            work: 0,
        }
    }

    #[inline(always)]
    pub fn instruction(&self) -> &'p Instruction {
        &self.code[self.pc.index()]
    }

    #[inline(always)]
    pub fn slot(&self, slot: Slot) -> Value {
        self.stack[self.base + slot as usize]
    }

    #[inline(always)]
    pub fn set(&mut self, slot: Slot, value: Value) {
        self.stack[self.base + slot as usize] = value;
    }

    #[inline(always)]
    pub fn operand(&self, operand: Operand) -> Value {
        match operand.source() {
            Source::Slot(slot) => self.slot(slot),
            literal => {
                std::hint::cold_path();
                self.binding(literal)
            }
        }
    }

    /// Completes a row with its literals, and says where it lies on the stack.
    #[inline(always)]
    pub fn fill(&mut self, row: Row) -> std::ops::Range<usize> {
        if row.filling.index() > 0 {
            for &(slot, value) in &self.program.fillings[row.filling] {
                self.set(slot, value);
            }
        }
        let first = self.base + row.first as usize;
        first..first + row.count as usize
    }

    /// ρ(x).
    #[inline(always)]
    pub fn binding(&self, source: Source) -> Value {
        self.binding_at(self.base, source)
    }

    /// ρ(x) in the call whose slots begin at `base`.
    #[inline(always)]
    pub fn binding_at(&self, base: usize, source: Source) -> Value {
        let of = |closure: Option<Handle<Closure>>, index: u32| {
            closure.map_or(Value::Unbound, |closure| self.store[closure].bindings[index as usize])
        };
        match source {
            Source::Slot(slot) => self.stack[base + slot as usize],
            Source::Literal(literal) => self.program.literals[literal],
            Source::Closure(index) => of(self.closure_at(base), index),
            Source::Outer(name) => {
                let OuterName { hops, index } = self.program.outer_names[name];
                of((0..hops).fold(self.closure_at(base), |inner, _| self.store[inner?].outer), index)
            }
            Source::Leaked(index) => self.leaked[index as usize],
        }
    }

    #[inline(always)]
    pub fn closure_at(&self, base: usize) -> Option<Handle<Closure>> {
        match self.stack.get(base.wrapping_sub(1)) {
            Some(&Value::Closure(closure)) => Some(closure),
            _ => None,
        }
    }

    pub fn routine_at(&self, base: usize) -> RoutineId {
        self.closure_at(base).map_or(MAIN, |closure| self.store[closure].routine)
    }

    /// Where the slots begin of the call that made `depth` calls active.
    pub fn base_at(&self, depth: usize) -> usize {
        self.calls.get(depth).map_or(self.base, |inner| inner.base)
    }

    fn stack_bytes(&self) -> usize {
        self.stack.capacity() * size_of::<Value>() + self.calls.capacity() * size_of::<Call>()
    }

    pub fn bytes(&self) -> usize {
        self.stack_bytes() + self.store.census.live + self.store.census.free
    }

    /// Lets the step add `bytes` to the state. It must come before the step changes anything, since it may collect.
    #[inline(always)]
    pub fn make_room(&mut self, bytes: usize) -> Result<(), Halt> {
        if self.store.census.live + bytes <= self.next_collection { Ok(()) } else { self.collect(bytes) }
    }

    #[cold]
    #[inline(never)]
    pub fn collect(&mut self, wanted: usize) -> Result<(), Halt> {
        let spot = self.program.site(self.pc).spot;
        // A slot that waits for a literal may hold a stale value. The collector only keeps a little more for it.
        let height = self.stack.len().min(self.base + spot.slot as usize + spot.part as usize);
        let roots = self.stack[..height].iter().chain(&self.leaked).copied();
        self.store.collect(roots.chain(self.program.ast.literals.literals()));

        let (most, live) = (self.limits.max_memory, self.store.census.live.saturating_add(wanted));
        let spare = most.saturating_sub(live.saturating_add(self.stack_bytes()));
        // With less to spare the run would do little but collect.
        if spare <= most / 64 || self.bytes().saturating_add(wanted) > most {
            return Err(Halt::OutOfMemory);
        }
        self.next_collection = live + (live + height * size_of::<Value>()).max(NURSERY).min(spare / 2);
        Ok(())
    }

    /// Makes room for one more call, and for the stack to be `height` slots high.
    #[cold]
    #[inline(never)]
    pub fn grow_stacks(&mut self, height: usize) -> Result<(), Halt> {
        let more = |needed: usize, held: usize| if needed > held { needed - held + held / 4 + 16 } else { 0 };
        let (slots, calls) = (more(height, self.stack.len()), more(self.calls.len() + 1, self.calls.capacity()));
        self.collect(slots * size_of::<Value>() + calls * size_of::<Call>())?;
        self.stack.try_reserve_exact(slots).and(self.calls.try_reserve_exact(calls)).map_err(|_| Halt::OutOfMemory)?;
        self.stack.resize(self.stack.len() + slots, Value::Nil);
        Ok(())
    }

    /// Notes that the step will work through `bytes`, unless the clock is due for a look first.
    pub fn pace(&mut self, bytes: usize) -> Result<(), Halt> {
        if self.work > WORK_BETWEEN_PAUSES {
            self.work = 0;
            return Err(Halt::CheckClock);
        }
        self.note_work(bytes);
        Ok(())
    }

    pub fn note_work(&mut self, bytes: usize) {
        self.work = self.work.saturating_add(bytes);
    }
}
