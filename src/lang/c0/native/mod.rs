//! Runs hot loops and functions as machine code. This room exists only for speed: the stepper is the definition.
//!
//! Native code counts the steps that the stepper would take, and raises nothing. Where a premise would fail, the fuel
//! would run out or a limit is near, it takes an [`exit`]: it hands back a recent state, from which the stepper goes on.
//!
//! `unit` says what is compiled, and `cache` when. `terms`, `loops`, `calls`, `floats` and `heap` translate it with the help of `emitter`,
//! `compiler` hands it to Cranelift, and `runtime` enters it. `counters` are for `--stats` and profiles.

mod cache;
mod calls;
mod compiler;
mod counters;
mod emitter;
mod exit;
mod floats;
mod heap;
mod loops;
mod recent;
mod runtime;
mod terms;
#[cfg(test)]
mod tests;
mod unit;

use std::cell::RefCell;

use super::ast::Program;
use super::ast::value::Word;
use super::options::{Engine, Options};
use super::rules::Rule;
use super::state::{State, profile};
use crate::machine::{Counts, Halt, Io};
use crate::source::nesting;
use cache::Cache;
use counters::Counters;
use exit::Saved;
use runtime::{Code, Counting, Ended};
use unit::Kind;

/// The steps between two looks at the clock, and how many of them the stepper may take. Either is a few milliseconds.
const SLICE: u64 = 1 << 25;
const STEPPED_PER_SLICE: u64 = 1 << 21;

/// The native code of a program. All its runs and their snapshots share it.
pub struct Native {
    /// The code of plain runs, and the code that counts.
    caches: [Cache; 2],
    counters: Counters,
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
            caches: [false, true].map(|counts| Cache::new(options.engine, counts)),
            counters: Counters::default(),
            saved: Saved::default(),
            #[cfg(test)]
            stretches: Vec::new(),
        }))
    }

    /// See `Machine::advance`. Adding the counters to the counts takes long, so a run that counts goes on from slice to
    /// slice until it must stop.
    pub fn advance(
        &mut self,
        state: &mut State<'_>,
        fuel: u64,
        io: &mut dyn Io,
        mut counts: Option<&mut Counts>,
    ) -> (u64, Result<(), Halt>) {
        let mut steps = 0;
        loop {
            let slice = SLICE.min(fuel - steps);
            let (left, result) = self.take_slice(state, slice, io, counts.as_deref_mut());
            steps += slice - left;
            let Some(counts) = &mut counts else { return (steps, result) };
            io.flush();
            let has_halted = result.is_err_and(|halt| halt != Halt::CheckClock);
            if has_halted || steps == fuel || io.should_stop() || io.is_broken() {
                self.settle(state.program, counts);
                return (steps, result);
            }
        }
    }

    /// Leaves the state that `fuel` steps would, or fewer if it halts. Gives the fuel that is left.
    fn take_slice(
        &mut self,
        state: &mut State<'_>,
        mut fuel: u64,
        io: &mut dyn Io,
        mut counts: Option<&mut Counts>,
    ) -> (u64, Result<(), Halt>) {
        let mode = usize::from(counts.is_some());
        let (compiled, stepped) = (self.caches[mode].instructions(), self.caches[mode].stepped);
        let mut begun = possible_part(&self.caches[mode], state);
        loop {
            let cache = &mut self.caches[mode];
            let next = match begun.take() {
                None => step_to_unit(cache, state, &mut fuel, io, counts.as_deref_mut()),
                part => Ok(part),
            };
            let before = fuel;
            let ran = match next {
                Ok(_) if fuel == 0 => return (0, Ok(())),
                Ok(Some(kind)) if let Some(code) = cache.code(state, kind) => {
                    nesting::ensure_stack(|| self.run(code, state, &mut fuel, io, counts.as_deref_mut()))
                }
                next => next.map(drop),
            };
            let cache = &self.caches[mode];
            if ran.is_err() {
                return (fuel, ran);
            } else if cache.instructions() - compiled >= cache.full_size || cache.stepped - stepped >= STEPPED_PER_SLICE
            {
                return (fuel, Err(Halt::CheckClock));
            }
            // Where native code has taken no step, the stepper must.
            if fuel < before {
                begun = possible_part(cache, state);
            }
        }
    }

    /// Adds the steps that native code has taken to the counts.
    fn settle(&mut self, program: &Program, counts: &mut Counts) {
        if let Some(runtime) = self.caches[1].runtime() {
            self.counters.settle(&runtime.layouts, program, counts);
        }
    }

    /// Runs native code from the state that begins its unit, and brings the state up to where that stopped.
    fn run(
        &mut self,
        code: Code,
        state: &mut State<'_>,
        fuel: &mut u64,
        io: &mut dyn Io,
        mut counts: Option<&mut Counts>,
    ) -> Result<(), Halt> {
        if let Some(counts) = counts.as_deref_mut() {
            if self.counters.is_full() {
                self.settle(state.program, counts);
            }
            counts.profile.iter_mut().for_each(|profile| state.follow_calls(&mut profile.calls));
        }
        let runtime = self.caches[usize::from(counts.is_some())].runtime();
        let Some(runtime) = runtime.filter(|runtime| *fuel > runtime.margin) else { return Ok(()) };
        // It may take so many steps more than it is given.
        let given = (*fuel - runtime.margin).min(i64::MAX as u64) as i64;
        let counting = counts.as_deref_mut().map(|counts| Counting { counters: &mut self.counters, counts });
        let Some(Ended { fuel: left, result, halt }) = runtime.enter(code, state, given, &mut self.saved, io, counting)
        else {
            return Ok(());
        };
        let steps = (given - left) as u64;
        *fuel -= steps;
        #[cfg(test)]
        self.stretches.push(*fuel..*fuel + steps);
        match (result, state.stack.last()) {
            (Some(cell), Some(&caller)) => {
                if let Some(calls) = counts.and_then(|counts| Some(&mut counts.profile.as_mut()?.calls)) {
                    // This call was counted when it began, and the counters have it too.
                    let routine = calls.stacks[calls.current()].routine;
                    let twice = u64::from(profile::is_counted(state.program, caller.callee));
                    calls.routines[routine].calls = calls.routines[routine].calls.wrapping_sub(twice);
                }
                let sort = state.program.types.sort(state.function().result);
                state.restore(caller).give(sort.map_or(Word::NOTHING, |sort| Word::new(sort, cell)));
            }
            _ => self.saved.restore(state, &runtime.exits),
        }
        halt.map_or(Ok(()), Err)
    }
}

/// Whether a state may begin a part: its control is a term of the program, as it stands there.
fn possible_part(cache: &Cache, state: &State<'_>) -> Option<Kind> {
    (cache.has_parts && state.control == state.program.terms[state.origin]).then_some(Kind::Part)
}

/// Takes steps until one has begun a round of a loop, the body of a function or a possible part, or for a while.
#[inline(never)]
fn step_to_unit(
    cache: &mut Cache,
    state: &mut State<'_>,
    fuel: &mut u64,
    io: &mut dyn Io,
    counts: Option<&mut Counts>,
) -> Result<Option<Kind>, Halt> {
    let has_parts = cache.has_parts;
    let begun = |rule| match rule {
        Rule::While => Some(Kind::Loop),
        Rule::Call | Rule::CallNullary | Rule::CallPointer | Rule::CallPointerNullary => Some(Kind::Function),
        Rule::Nop if has_parts => Some(Kind::Part),
        _ => None,
    };
    let given = STEPPED_PER_SLICE.min(*fuel);
    let mut left = given;
    let last = match counts {
        None => state.run(&mut left, io, |rule| begun(rule).is_some()),
        Some(counts) => run_counting(state, &mut left, io, counts, |rule| begun(rule).is_some()),
    };
    cache.stepped += given - left;
    *fuel -= given - left;
    Ok(last?.and_then(begun))
}

/// `State::run`, with counts.
fn run_counting(
    state: &mut State<'_>,
    fuel: &mut u64,
    io: &mut dyn Io,
    counts: &mut Counts,
    is_last: impl Fn(Rule) -> bool,
) -> Result<Option<Rule>, Halt> {
    while *fuel > 0 {
        if let Some(profile) = &mut counts.profile {
            state.follow_calls(&mut profile.calls);
            profile.site = profile::site(state.program, state.site());
        }
        let rule = state.step_once(io)?;
        counts.count(rule.into());
        *fuel -= 1;
        if is_last(rule) {
            return Ok(Some(rule));
        }
    }
    Ok(None)
}
