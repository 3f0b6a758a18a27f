//! The configuration ⟨ρ, σ, μ, S⟩, and the memory that it may take.
//!
//! S is the term in focus in its context. Between two steps the focus is at the next redex.

mod context;
mod environment;
mod equality;
mod printing;
mod store;
mod value;

pub use context::{Call, Context, Control, Frame, Level, Row};
pub use environment::{Entry, Environment, Saved};
pub use printing::Printer;
pub use store::{Closure, Cursor, Handle, List, Location, Mutability, Store, Text};
pub use value::{Value, first_binding};

use super::ast::{Program, Term, TermId, Type};
use super::rules::Rule;
use crate::machine::{Chain, Halt, Limits};
use crate::source::arena::index_of;

/// The least that is allocated between two collections.
const NURSERY: usize = 512 << 10;
/// More than any object of a fixed size takes.
pub const SMALL_OBJECT: usize = 128;
/// About how many bytes slow steps may work through before the clock is looked at.
const WORK_BETWEEN_CLOCK_CHECKS: usize = 1 << 20;

#[derive(Clone)]
pub struct State<'p> {
    pub program: &'p Program,
    pub rho: Environment,
    /// σ and μ.
    pub store: Store,
    pub focus: Control<'p>,
    pub context: Context<'p>,
    /// The value of each of the program's literals.
    pub literals: Vec<Value>,

    // No rule looks at the rest.
    /// The term of the program that the focus is left of.
    pub source: TermId,
    /// The value that the last watched step gave, if it gave one.
    pub result: Value,
    pub last_throw: Throw,
    pub limits: Limits,
    /// The live bytes at which the store is collected next.
    pub next_collection: usize,
    /// How many bytes ρ and the context may take before the limit is looked at again.
    stack_allowance: usize,
    work: usize,
    /// How many entries ρ may have before those that are shadowed are dropped.
    max_entries: usize,
    /// With fewer levels the run has left the scope that was trimmed last, so the one around it is due.
    min_levels: usize,
}

/// Where a throw came from, for the report if nothing catches it.
#[derive(Clone)]
pub struct Throw {
    pub origin: TermId,
    /// The first values of the redex that threw. Nothing is collected while a throw is under way.
    pub operands: Vec<Value>,
    /// Innermost first.
    pub calls_left: Vec<LeftCall>,
    /// The bindings of the scopes and calls that it has left, latest first.
    pub bindings_dropped: Vec<Entry>,
}

/// A call that a throw has left.
#[derive(Clone, Copy)]
pub struct LeftCall {
    pub closure: Handle<Closure>,
    /// The term that made it.
    pub site: TermId,
    /// Where its bindings end, among those that the throw has dropped.
    pub bindings_end: usize,
}

impl<'p> State<'p> {
    /// The program in the first ρ, with the focus on all of it.
    pub fn new(program: &'p Program, limits: &Limits) -> Self {
        let mut store = Store::default();
        let literals = program.tree.literals.values().map(|literal| store.literal(literal)).collect();
        let mut rho = Environment::first(program);
        for &(x, ref literal) in &program.environment {
            let v = store.literal(literal);
            rho.bind(x, Value::Variable(store.allocate(v, Mutability::Var, program.root)));
        }
        Self {
            program,
            rho,
            store,
            focus: Control::Source(&program.tree[program.root]),
            context: Context::new(program.root),
            literals,
            source: program.root,
            result: Value::Nil,
            last_throw: Throw {
                origin: program.root,
                operands: Vec::new(),
                calls_left: Vec::new(),
                bindings_dropped: Vec::new(),
            },
            limits: *limits,
            next_collection: NURSERY.min(limits.max_memory / 2),
            stack_allowance: 0,
            work: 0,
            max_entries: 0,
            min_levels: 0,
        }
    }

    pub fn is_as_printed(&self, rule: Rule) -> bool {
        self.program.switches.is_printed(rule)
    }

    /// The value of a term that is one already.
    pub fn as_value(&self, term: &Term) -> Option<Value> {
        match *term {
            Term::Int(i) => Some(Value::Int(i)),
            Term::Literal(literal) => Some(self.literals[index_of(literal)]),
            _ => None,
        }
    }

    pub fn is_final(&self) -> bool {
        match self.focus {
            Control::Value(_) | Control::Skip => self.context.levels.len() == 1,
            Control::Error(_) => self.context.innermost_try_else().is_none(),
            _ => false,
        }
    }

    /// The index of the innermost `□; while e do S end` of an unfolded loop.
    pub fn innermost_round(&self) -> Option<usize> {
        self.context.levels.iter().rposition(|level| {
            matches!((level.frame, &self.program.tree[level.source]), (Frame::StSeqStep(_), Term::Round(_)))
        })
    }

    /// How many levels of the context are congruence rules of the next step, or braces. The others are its redex.
    pub fn levels_outside_redex(&self) -> usize {
        use Control::{AssignWith, Error, Skip, Source, Thrown};
        use Frame::*;
        let levels = self.context.levels.len();
        let with_rest = |levels| self.context.sequence_around(levels).unwrap_or(levels);
        match (self.focus, self.context.top().frame) {
            (Error(_), _) => self.context.innermost_try_else().map_or(levels, |(try_else, _)| try_else),
            (Source(Term::Break | Term::Continue), _) => self.innermost_round().unwrap_or(levels),
            (Source(Term::FnDef(..)), _) => with_rest(levels),
            (AssignWith(vs), _) if self.element_to_assign(vs).is_some() => with_rest(levels),
            (Control::Value(_), StReturnStep) if let Some(&call) = self.context.calls.last() => call as usize,
            (Control::Value(_), StLetStep(_) | StConstStep(_) | StAssignStep(_) | Statement)
            | (Skip, StScope(_) | StTryCatch(..)) => with_rest(levels - 1),
            (Control::Value(v), StFnDefStep(_)) if v.type_of() == Type::Fn => with_rest(levels - 1),
            (Control::Value(_), StMatchStep(i, m)) if m.case(i).is_none() => with_rest(levels - 1),
            (_, Top) | (Thrown(_), ETryElse(_)) => levels,
            (Control::Value(_) | Skip | Thrown(_), _) => levels - 1,
            _ => levels,
        }
    }

    /// The a and i of `a[i] = v`, if 0 ≤ i < len(a).
    pub fn element_to_assign(&self, vs: Row) -> Option<(Handle<List>, usize)> {
        let [Value::List(a), Value::Int(i), _] = *self.context.row(vs) else { return None };
        usize::try_from(i).ok().filter(|&i| i < self.store[a].items.len()).map(|i| (a, i))
    }

    /// A printed rule restores no ρ, so a loop may bind names for ever. This keeps ρ's stack short, between two steps.
    pub fn trim_environment(&mut self) -> Result<(), Halt> {
        let is_due = self.rho.entries.len() > self.max_entries || self.context.levels.len() < self.min_levels;
        if !self.program.switches.has_printed() || !is_due {
            return Ok(());
        }
        let start = |level: &Level<'_>| match level.frame {
            Frame::ECallBody(call) => Some(call.closure_rho),
            frame => frame.saved(),
        };
        let first = Saved(self.rho.first_len() as u32);
        let scope = self.context.levels.iter().rposition(|level| start(level).is_some());
        self.rho.drop_shadowed(scope.and_then(|index| start(&self.context.levels[index])).unwrap_or(first));
        self.min_levels = scope.map_or(0, |index| index + 1);
        let entries = self.rho.entries.len();
        self.max_entries = entries + (entries - self.rho.first_len()).max(self.context.levels.len()).max(64);
        Err(Halt::CheckClock)
    }

    /// Brings `chain` up to the congruence rules of the next step.
    pub fn update_chain(&self, chain: &mut Chain) {
        let levels = &self.context.levels;
        let outside = self.levels_outside_redex();
        let within = levels[outside..].iter().filter(|level| level.frame.rule().is_some()).count();
        let count = levels.len() - self.context.without_rule - within;
        // Of the frames that were outside the last redex, only the innermost can have changed.
        chain.truncate(count.min(chain.levels().saturating_sub(1)));
        let mut first_new = outside;
        let mut missing = count - chain.levels();
        while missing > 0 {
            first_new -= 1;
            missing -= usize::from(levels[first_new].frame.rule().is_some());
        }
        for rule in levels[first_new..outside].iter().filter_map(|level| level.frame.rule()) {
            chain.push(rule.into());
        }
    }

    /// The bytes of the context, and of ρ without the first.
    fn stack_bytes(&self) -> usize {
        let bindings = self.rho.entries.len() - self.rho.first_len();
        size_of_val(&self.context.levels[..]) + size_of_val(&self.context.values[..]) + bindings * size_of::<Entry>()
    }

    pub fn bytes(&self) -> usize {
        self.stack_allowance + self.store.census.live + self.store.census.free
    }

    /// Lets the step add `bytes` to the store. It must come before the step changes anything, since it may collect.
    pub fn make_room(&mut self, bytes: usize) -> Result<(), Halt> {
        if self.store.census.live + bytes <= self.next_collection { Ok(()) } else { self.collect(bytes) }
    }

    #[cold]
    pub fn collect(&mut self, wanted: usize) -> Result<(), Halt> {
        let focus = match self.focus {
            Control::Value(v) | Control::Thrown(v) | Control::Error(v) => v,
            _ => Value::Nil,
        };
        let bindings = self.rho.entries.iter().map(|entry| entry.binding);
        self.store.collect(bindings.chain(self.context.roots()).chain(self.literals.iter().copied()).chain([focus]));

        let most = self.limits.max_memory;
        let live = self.store.census.live.saturating_add(wanted);
        let spare = most.saturating_sub(live.saturating_add(self.stack_allowance));
        // With less to spare the run would do little but collect.
        if spare <= most / 64 || self.bytes().saturating_add(wanted) > most {
            return Err(Halt::OutOfMemory);
        }
        let roots = self.stack_bytes() + self.literals.len() * size_of::<Value>() + self.rho.first_len();
        self.next_collection = live + (live + roots).max(NURSERY).min(spare / 2);
        Ok(())
    }

    /// Lets the step begin a call. Within one call the stacks grow no more than its text is long.
    pub fn make_room_for_call(&mut self) -> Result<(), Halt> {
        if self.context.calls.len() >= self.limits.max_depth {
            return Err(Halt::TooDeep);
        }
        if self.stack_bytes() <= self.stack_allowance { Ok(()) } else { self.grow_stacks() }
    }

    /// Grows each stack by a quarter, where pushing onto a full one would double it.
    #[cold]
    fn grow_stacks(&mut self) -> Result<(), Halt> {
        fn grow<T>(stack: &mut Vec<T>) -> Result<(), Halt> {
            // Frames and bindings are found by 32-bit indices.
            if stack.len() > i32::MAX as usize {
                return Err(Halt::OutOfMemory);
            }
            stack.try_reserve_exact(stack.len() / 4 + 64).map_err(|_| Halt::OutOfMemory)
        }
        let allowance = self.stack_bytes() + self.stack_bytes() / 4 + 512;
        // Far from the limit nothing is collected, so that a trace keeps all of σ.
        if self.next_collection + self.store.census.free + allowance > self.limits.max_memory / 2 {
            self.collect(allowance - self.stack_allowance)?;
        }
        grow(&mut self.context.levels)?;
        grow(&mut self.context.values)?;
        grow(&mut self.rho.entries)?;
        self.stack_allowance = allowance;
        Ok(())
    }

    /// Notes that the step will work through `bytes`, unless the clock is due for a look first.
    pub fn pace(&mut self, bytes: usize) -> Result<(), Halt> {
        if self.work > WORK_BETWEEN_CLOCK_CHECKS {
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
