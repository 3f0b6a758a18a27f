//! Runs hot loops and functions as machine code. This room exists only for speed: the stepper is the definition.
//!
//! Native code counts the steps that the stepper would take, and raises nothing. Where a premise would fail, the fuel
//! would run out or a limit is near, it takes an [`exit`]: it hands back a recent state, from which the stepper goes on.
//!
//! `unit` says what is compiled, `terms`, `calls` and `heap` translate it with the help of `emitter`, `compiler` hands it to
//! Cranelift, and `runtime` enters it.

mod calls;
mod compiler;
mod emitter;
mod exit;
mod heap;
mod runtime;
mod terms;
#[cfg(test)]
mod tests;
mod unit;

use std::cell::RefCell;

use rustc_hash::FxHashMap;

use super::ast::value::Word;
use super::ast::{Program, TermId};
use super::rules::Rule;
use super::state::State;
use crate::machine::{Engine, Halt, Io, Options};
use crate::source::nesting;
use compiler::Compiler;
use exit::Saved;
use runtime::{Code, Ended};
use unit::{Kind, Unit};

/// The steps between two looks at the clock. The stepper takes a few milliseconds for them.
pub const SLICE: u64 = 1 << 21;

/// Native code takes at most so many steps between two looks at its fuel. It is given that much less.
const FUEL_MARGIN: u64 = 256;

/// Compiling a term costs about as much as stepping through it so many times.
const RUNS_PER_TERM: usize = 1500;
/// Compiling anything at all costs about as much as stepping through so many terms.
const TERMS_PER_UNIT: usize = 60_000;

/// The native code of a program. All its runs and their snapshots share it.
pub struct Native {
    engine: Engine,
    /// By the term that a loop or a function begins with.
    units: FxHashMap<TermId, Status>,
    /// It is started for the first hot unit, and is `Some(None)` if this system cannot run its code.
    compiler: Option<Option<Compiler>>,
    saved: Saved,
    /// The fuel that each run of native code has used.
    #[cfg(test)]
    stretches: Vec<std::ops::Range<u64>>,
}

#[derive(Clone, Copy)]
enum Status {
    /// It is looked at again after so many more runs.
    Cold(usize),
    /// It is compiled after so many more runs.
    Warm(usize),
    Compiled(Code),
    Refused,
}

impl Native {
    /// Gives nothing if only the stepper is to run. Native code relies on the static checks.
    pub fn new(options: &Options) -> Option<RefCell<Self>> {
        if options.engine == Engine::Rules || options.unchecked || options.state.is_some() {
            return None;
        }
        Some(RefCell::new(Self {
            engine: options.engine,
            units: FxHashMap::default(),
            compiler: None,
            saved: Saved::default(),
            #[cfg(test)]
            stretches: Vec::new(),
        }))
    }

    /// Leaves the state that `fuel` steps would, or fewer if it halts. Gives the fuel that is left.
    pub fn advance(&mut self, state: &mut State<'_>, mut fuel: u64, io: &mut dyn Io) -> (u64, Result<(), Halt>) {
        loop {
            let kind = match step_to_unit(state, &mut fuel, io) {
                Ok(Some(kind)) => kind,
                Ok(None) => return (0, Ok(())),
                Err(halt) => return (fuel, Err(halt)),
            };
            if fuel > FUEL_MARGIN
                && let Some(code) = self.code(state, kind)
                && let Err(halt) = nesting::ensure_stack(|| self.run(code, state, &mut fuel, io))
            {
                return (fuel, Err(halt));
            }
        }
    }

    /// The code of the unit that a state has just begun, if that is hot.
    #[inline]
    fn code(&mut self, state: &State<'_>, kind: Kind) -> Option<Code> {
        let first = if self.engine == Engine::Native { Status::Warm(0) } else { Status::Cold(RUNS_PER_TERM) };
        match self.units.entry(state.origin).or_insert(first) {
            Status::Compiled(code) => Some(*code),
            Status::Refused => None,
            Status::Cold(runs @ 1..) | Status::Warm(runs @ 1..) => {
                *runs -= 1;
                None
            }
            &mut status => self.promote(state, kind, status),
        }
    }

    #[cold]
    fn promote(&mut self, state: &State<'_>, kind: Kind, status: Status) -> Option<Code> {
        let next = match (Unit::at(state, kind), status) {
            (None, _) => Status::Refused,
            (Some(unit), Status::Cold(_)) => Status::Warm(TERMS_PER_UNIT / unit.terms),
            (Some(unit), _) => self.compile(state.program, &unit).map_or(Status::Refused, Status::Compiled),
        };
        self.units.insert(state.origin, next);
        if let Status::Compiled(code) = next { Some(code) } else { None }
    }

    fn compile(&mut self, program: &Program, unit: &Unit) -> Option<Code> {
        // Cranelift's own frames are large.
        stacker::maybe_grow(1 << 20, 4 << 20, || {
            self.compiler.get_or_insert_with(|| Compiler::new(program)).as_mut()?.compile(program, unit)
        })
    }

    /// Runs native code from the state that begins its unit, and brings the state up to where that stopped.
    fn run(&mut self, code: Code, state: &mut State<'_>, fuel: &mut u64, io: &mut dyn Io) -> Result<(), Halt> {
        let Some(Some(compiler)) = &self.compiler else { return Ok(()) };
        let given = (*fuel - FUEL_MARGIN).min(i64::MAX as u64) as i64;
        let Ended { fuel: left, result, halt } = compiler.runtime.enter(code, state, given, &mut self.saved, io);
        let steps = (given - left) as u64;
        *fuel -= steps;
        #[cfg(test)]
        self.stretches.push(*fuel..*fuel + steps);
        match (result, state.stack.last()) {
            (Some(cell), Some(&caller)) => {
                let sort = state.program.types.sort(state.function().result);
                state.restore(caller).give(sort.map_or(Word::NOTHING, |sort| Word::new(sort, cell)));
            }
            _ => self.saved.restore(state, &compiler.runtime.exits),
        }
        halt.map_or(Ok(()), Err)
    }
}

/// Takes steps until one has begun a round of a loop or the body of a function, or the fuel is gone.
#[inline(never)]
fn step_to_unit(state: &mut State<'_>, fuel: &mut u64, io: &mut dyn Io) -> Result<Option<Kind>, Halt> {
    use Rule::{Call, CallNullary, CallPointer, CallPointerNullary, While};
    let mut left = *fuel;
    let last =
        state.run(&mut left, io, |rule| matches!(rule, While | Call | CallNullary | CallPointer | CallPointerNullary));
    *fuel = left;
    Ok(last?.map(|rule| if rule == While { Kind::Loop } else { Kind::Function }))
}
