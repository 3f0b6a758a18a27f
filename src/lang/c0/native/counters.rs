//! Counts the steps of native code, exactly as the stepper would.
//!
//! The steps along a path are known when compiling. So code only counts how often it leaves a unit or goes round a
//! loop, and how often it comes to a join by any but the first way. A unit has one such set of counters for each call
//! stack that it runs under, so a call costs no more than finding the set of its callee.

use std::cell::Cell;

use rustc_hash::FxHashMap;

use crate::lang::c0::ast::{FunctionId, Program, TermId};
use crate::lang::c0::rules::Rule;
use crate::lang::c0::state::profile;
use crate::lang::c0::syntax::tree::Contract;
use crate::machine::{CallTree, Counts};

/// With so many counters, all are added to the counts and dropped.
const MAX_COUNTERS: usize = 1 << 21;

/// What the counters of a unit mean.
pub struct Layout {
    pub steps: Vec<Step>,
    /// The first is the unit's own function.
    pub scopes: Vec<Scope>,
    pub counters: Vec<Counter>,
}

/// A step, which is also the path that leads up to it.
pub struct Step {
    pub previous: Option<usize>,
    pub rule: Rule,
    pub site: TermId,
    pub scope: usize,
}

/// An inlined call or a contract, within an earlier scope.
#[derive(Clone, Copy)]
pub struct Scope {
    pub outer: usize,
    pub function: FunctionId,
    pub contract: Option<Contract>,
}

#[derive(Clone, Copy)]
pub enum Counter {
    /// The first. It holds the number of its set.
    Set,
    /// How often one path was taken in place of another, which is counted later.
    Path { taken: Option<usize>, instead_of: Option<usize> },
    /// It holds the address of the set for a call, once that is known.
    Callee { scope: usize, function: FunctionId },
}

impl Layout {
    pub fn new(function: FunctionId) -> Self {
        let scopes = vec![Scope { outer: 0, function, contract: None }];
        Self { steps: Vec::new(), scopes, counters: vec![Counter::Set] }
    }

    /// The call stack in a scope, if the unit runs under `stack`.
    fn stack_in(&self, scope: usize, stack: usize, program: &Program, calls: &mut CallTree) -> usize {
        if scope == 0 {
            return stack;
        }
        let Scope { outer, function, contract } = self.scopes[scope];
        let (outer, routine) =
            (self.stack_in(outer, stack, program, calls), profile::routine(program, function, contract, calls));
        calls.above(outer, routine)
    }
}

struct Set {
    layout: usize,
    stack: usize,
    counters: Box<[Cell<u64>]>,
}

/// The counters that have not been added to the counts yet.
#[derive(Default)]
pub struct Counters {
    sets: Vec<Set>,
    by_layout_and_stack: FxHashMap<(usize, usize), usize>,
    size: usize,
}

impl Counters {
    pub fn is_full(&self) -> bool {
        self.size >= MAX_COUNTERS
    }

    /// The address of the counters of a unit under a call stack.
    pub fn address(&mut self, layouts: &[Layout], layout: usize, stack: usize) -> usize {
        let set = *self.by_layout_and_stack.entry((layout, stack)).or_insert_with(|| {
            let counters: Box<[Cell<u64>]> = vec![Cell::new(0); layouts[layout].counters.len()].into();
            counters[0].set(self.sets.len() as u64);
            self.size += counters.len() + size_of::<Set>();
            self.sets.push(Set { layout, stack, counters });
            self.sets.len() - 1
        });
        self.sets[set].counters.as_ptr().expose_provenance()
    }

    /// The function that a `Callee` counter of a set is for, and the call stack in that.
    pub fn callee(
        &self,
        (set, counter): (usize, usize),
        layouts: &[Layout],
        program: &Program,
        counts: &mut Counts,
    ) -> (FunctionId, usize) {
        let Set { layout, stack, .. } = self.sets[set];
        let Counter::Callee { scope, function } = layouts[layout].counters[counter] else {
            unreachable!("it is a call's")
        };
        let Some(calls) = counts.profile.as_mut().map(|profile| &mut profile.calls) else { return (function, 0) };
        let caller = layouts[layout].stack_in(scope, stack, program, calls);
        let routine = profile::routine(program, function, None, calls);
        (function, calls.above(caller, routine))
    }

    /// Adds them to the counts. No native call may be active.
    pub fn settle(&mut self, layouts: &[Layout], program: &Program, counts: &mut Counts) {
        for set in std::mem::take(self).sets {
            let layout = &layouts[set.layout];
            let mut stacks = vec![None; layout.scopes.len()];
            for (step, times) in layout.steps.iter().zip(set.times(layout)).filter(|&(_, times)| times > 0) {
                counts.rules[step.rule as usize] += times;
                let Some(profile) = &mut counts.profile else { continue };
                *profile.steps.entry((profile::site(program, step.site), step.rule.into())).or_default() += times;
                let calls = &mut profile.calls;
                let stack =
                    *stacks[step.scope].get_or_insert_with(|| layout.stack_in(step.scope, set.stack, program, calls));
                calls.stacks[stack].steps += times;
                // A call that has not returned is counted when the state is followed.
                if step.rule == Rule::Return && profile::is_counted(program, layout.scopes[step.scope].function) {
                    let routine = calls.stacks[stack].routine;
                    calls.routines[routine].calls = calls.routines[routine].calls.wrapping_add(times);
                }
            }
        }
    }
}

impl Set {
    /// How often each step was taken.
    fn times(&self, layout: &Layout) -> Vec<u64> {
        let mut times = vec![0u64; layout.steps.len()];
        let add = |times: &mut [u64], step: Option<usize>, count: u64| {
            step.into_iter().for_each(|step| times[step] = times[step].wrapping_add(count));
        };
        for (counter, count) in layout.counters.iter().zip(&self.counters) {
            if let Counter::Path { taken, instead_of } = *counter {
                add(&mut times, taken, count.get());
                add(&mut times, instead_of, count.get().wrapping_neg());
            }
        }
        for (index, step) in layout.steps.iter().enumerate().rev() {
            let count = times[index];
            add(&mut times, step.previous, count);
        }
        times
    }
}
