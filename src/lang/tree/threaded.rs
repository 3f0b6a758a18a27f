//! Exists only for speed: steps that nobody watches derive their premises by recursion, on the host's stack.
//!
//! The rules are those of `step`. Whenever one cannot conclude here, because the fuel, the depth or a store has run out
//! or because it is stuck, the recursion writes its judgments into the state as it returns. The stepper goes on from
//! there, and cannot tell that it did not take those steps itself.

use super::ast::{Expr, ExprId};
use super::rules::Rule;
use super::state::{Judgment, Program, Sigma, State, Value};
use super::step::{Derivation, Pending, Premise, derive};
use crate::machine::{Halt, Io};

const MAX_RECURSION: usize = 400;

/// Takes up to `fuel` steps, and gives the fuel that is left.
pub fn advance(state: &mut State<'_>, mut fuel: u64, io: &mut dyn Io) -> (u64, Result<(), Halt>) {
    while fuel > 0 {
        if let Err(halt) = state.fire(io) {
            return (fuel, Err(halt));
        }
        fuel -= 1;
        while fuel > 0
            && let Some(judgment) = take_unbegun(state)
        {
            let height = state.open.len();
            // The stepper alone makes the stack grow, so that a run meets its limit of memory at the same step.
            let room = (state.open.capacity() - height).min(MAX_RECURSION);
            let mut run = Recursion { program: state.program, state, io, fuel, depth: judgment.depth };
            let v = run.judgment(judgment.e, judgment.alpha, room);
            fuel = run.fuel;
            state.concluded = None;
            if let Some(v) = v {
                state.top_mut().add_premise(v);
                fuel -= 1;
            } else {
                state.open[height..].reverse();
                state.open[height].is_later_round |= judgment.is_later_round;
                break;
            }
        }
    }
    state.open_premises();
    (0, Ok(()))
}

/// The next judgment that has no premises yet, if the limits allow it. It is not left among the open ones.
fn take_unbegun(state: &mut State<'_>) -> Option<Judgment> {
    if !state.top().has_premises() {
        return state.open.pop();
    }
    let has_room = state.open.len() < state.open.capacity();
    state.next_premise().filter(|premise| has_room && premise.depth <= state.max_depth)
}

struct Recursion<'r, 'p> {
    program: &'p Program,
    state: &'r mut State<'p>,
    io: &'r mut dyn Io,
    /// It is not 0 while a rule runs.
    fuel: u64,
    depth: u32,
}

impl Recursion<'_, '_> {
    /// Gives the value of a judgment, whose step the caller counts. Or else it adds the judgments that are still open
    /// to the state, innermost first; there is `room` for so many.
    #[inline(never)]
    fn judgment(&mut self, mut e: ExprId, mut alpha: Value, room: usize) -> Option<Value> {
        let mut is_later_round = false;
        loop {
            let program = self.program;
            let mut level = Level { run: self, room: room - 1, premises: [None; 2] };
            let result = derive(program, e, alpha, &mut level);
            let mut premises = level.premises;
            match result {
                Ok(v) => return Some(v),
                Err(Pending::LastPremise(rest, alpha2)) => {
                    e = rest;
                    alpha = alpha2;
                    is_later_round = true;
                    premises = [None; 2];
                    self.fuel -= 1;
                    if self.fuel > 0 {
                        continue;
                    }
                }
                Err(_) => {}
            }
            self.leave_open(Judgment { e, alpha, premises, depth: self.depth, is_later_round });
            return None;
        }
    }

    #[cold]
    #[inline(never)]
    fn leave_open(&mut self, judgment: Judgment) {
        self.state.open.push(judgment);
    }
}

/// The derivation of one judgment of the recursion.
struct Level<'l, 'r, 'p> {
    run: &'l mut Recursion<'r, 'p>,
    /// How many more judgments may be open.
    room: usize,
    premises: [Option<Value>; 2],
}

impl Derivation for Level<'_, '_, '_> {
    #[inline(always)]
    fn by(&mut self, _: Rule) {}

    #[inline(always)]
    fn premise(&mut self, e: ExprId, alpha: Value) -> Result<Premise, Pending> {
        let run = &mut *self.run;
        let v = if self.room >= 2
            && run.fuel >= 2
            && let Some((v, steps)) = leaf(run.program, &run.state.sigma, e, alpha)
        {
            run.fuel -= steps;
            v
        } else if self.room > 0
            && let Some(v) = run.judgment(e, alpha, self.room)
        {
            run.fuel -= 1;
            v
        } else {
            return Err(Pending::Deferred);
        };
        match self.premises[0] {
            None => self.premises[0] = Some(v),
            Some(_) => self.premises[1] = Some(v),
        }
        if run.fuel == 0 { Err(Pending::Deferred) } else { Ok(Premise { e, v }) }
    }

    #[inline(always)]
    fn call(&mut self, body: ExprId, alpha: Value) -> Result<Premise, Pending> {
        if self.run.depth == self.run.state.max_depth {
            return Err(Pending::Deferred);
        }
        self.run.depth += 1;
        let premise = self.premise(body, alpha);
        self.run.depth -= 1;
        premise
    }

    #[inline(always)]
    fn sigma(&self) -> &Sigma {
        &self.run.state.sigma
    }

    #[inline(always)]
    fn sigma_mut(&mut self) -> Result<&mut Sigma, Pending> {
        Ok(&mut self.run.state.sigma)
    }

    #[inline(always)]
    fn print(&mut self, v: Value) -> Result<(), Pending> {
        Ok(self.run.state.sigma.print(v, self.run.io)?)
    }
}

/// The value of `Arg`, `Int n` or `Get Arg i`, and its steps. They are over half of all steps, and so need no call.
#[inline(always)]
fn leaf(program: &Program, sigma: &Sigma, e: ExprId, alpha: Value) -> Option<(Value, u64)> {
    match program.ast[e] {
        Expr::Arg(_) => Some((alpha, 1)),
        Expr::Int(n) => Some((n.into(), 1)),
        Expr::Get(e, i) if matches!(program.ast[e], Expr::Arg(_)) => Some((sigma.tuples.get(alpha.tuple()?, i)?, 2)),
        _ => None,
    }
}
