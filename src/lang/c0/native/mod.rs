//! Runs hot loops and functions as machine code. This room exists only for speed: the stepper is the definition.
//!
//! Native code counts the steps that the stepper would take, and raises nothing. Where a premise would fail, the fuel
//! would run out or a limit is near, it takes an [`exit`]: it hands back a recent state, from which the stepper goes on.
//!
//! `unit` says what is compiled, and `cache` when. `terms`, `calls` and `heap` translate it with the help of `emitter`,
//! `compiler` hands it to Cranelift, and `runtime` enters it.

mod cache;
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

use super::ast::value::Word;
use super::options::{Engine, Options};
use super::rules::Rule;
use super::state::State;
use crate::machine::{Halt, Io};
use crate::source::nesting;
use cache::Cache;
use exit::Saved;
use runtime::{Code, Ended};
use unit::Kind;

/// The steps between two looks at the clock. The stepper takes a few milliseconds for them.
pub const SLICE: u64 = 1 << 21;

/// Native code takes at most so many steps between two looks at its fuel. It is given that much less.
const FUEL_MARGIN: u64 = 256;

/// The native code of a program. All its runs and their snapshots share it.
pub struct Native {
    cache: Cache,
    saved: Saved,
    /// The fuel that each run of native code has used.
    #[cfg(test)]
    stretches: Vec<std::ops::Range<u64>>,
}

impl Native {
    /// Gives nothing if only the stepper is to run. Native code relies on the static checks.
    pub fn new(options: &Options) -> Option<RefCell<Self>> {
        if options.engine == Engine::Rules || options.unchecked {
            return None;
        }
        Some(RefCell::new(Self {
            cache: Cache::new(options.engine),
            saved: Saved::default(),
            #[cfg(test)]
            stretches: Vec::new(),
        }))
    }

    /// Leaves the state that `fuel` steps would, or fewer if it halts. Gives the fuel that is left.
    pub fn advance(&mut self, state: &mut State<'_>, mut fuel: u64, io: &mut dyn Io) -> (u64, Result<(), Halt>) {
        let compiled = self.cache.instructions();
        let mut begun = self.possible_part(state);
        loop {
            let next = if begun.is_some() { Ok(begun.take()) } else { self.step_to_unit(state, &mut fuel, io) };
            let kind = match next {
                Ok(Some(kind)) => kind,
                Ok(None) => return (0, Ok(())),
                Err(halt) => return (fuel, Err(halt)),
            };
            let before = fuel;
            if fuel > FUEL_MARGIN
                && let Some(code) = self.cache.code(state, kind)
                && let Err(halt) = nesting::ensure_stack(|| self.run(code, state, &mut fuel, io))
            {
                return (fuel, Err(halt));
            }
            if self.cache.instructions() - compiled >= self.cache.full_size {
                return (fuel, Err(Halt::CheckClock));
            }
            // Where native code has taken no step, the stepper must.
            if fuel < before {
                begun = self.possible_part(state);
            }
        }
    }

    /// Whether a state may begin a part: its control is a term of the program, as it stands there.
    fn possible_part(&self, state: &State<'_>) -> Option<Kind> {
        (self.cache.has_parts && state.control == state.program.terms[state.origin]).then_some(Kind::Part)
    }

    /// Takes steps until one has begun a round of a loop, the body of a function or a possible part, or the fuel is gone.
    #[inline(never)]
    fn step_to_unit(&mut self, state: &mut State<'_>, fuel: &mut u64, io: &mut dyn Io) -> Result<Option<Kind>, Halt> {
        let has_parts = self.cache.has_parts;
        let begun = |rule| match rule {
            Rule::While => Some(Kind::Loop),
            Rule::Call | Rule::CallNullary | Rule::CallPointer | Rule::CallPointerNullary => Some(Kind::Function),
            Rule::Nop if has_parts => Some(Kind::Part),
            _ => None,
        };
        let mut left = *fuel;
        let last = state.run(&mut left, io, |rule| begun(rule).is_some());
        self.cache.stepped += *fuel - left;
        *fuel = left;
        Ok(last?.and_then(begun))
    }

    /// Runs native code from the state that begins its unit, and brings the state up to where that stopped.
    fn run(&mut self, code: Code, state: &mut State<'_>, fuel: &mut u64, io: &mut dyn Io) -> Result<(), Halt> {
        let Some(runtime) = self.cache.runtime() else { return Ok(()) };
        let given = (*fuel - FUEL_MARGIN).min(i64::MAX as u64) as i64;
        let Ended { fuel: left, result, halt } = runtime.enter(code, state, given, &mut self.saved, io);
        let steps = (given - left) as u64;
        *fuel -= steps;
        #[cfg(test)]
        self.stretches.push(*fuel..*fuel + steps);
        match (result, state.stack.last()) {
            (Some(cell), Some(&caller)) => {
                let sort = state.program.types.sort(state.function().result);
                state.restore(caller).give(sort.map_or(Word::NOTHING, |sort| Word::new(sort, cell)));
            }
            _ => self.saved.restore(state, &runtime.exits),
        }
        halt.map_or(Ok(()), Err)
    }
}
