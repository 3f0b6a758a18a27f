//! Threaded dispatch for both machines. This room exists only for speed: delete it with `Machine::advance`, and the
//! languages work as before.
//!
//! A loop around one `match` spends half its time on that one jump. So each kind of instruction gets a handler: a
//! function in which the compiler keeps only that instruction's arm of `fire`, and which ends by calling the handler
//! of the next instruction. That needs `fire` and all that it calls to be inlined.

use std::cell::OnceCell;
use std::rc::Rc;

use super::ast::instr::Instr;
use super::state::Core;
use super::step::{Step, Stepper};
use crate::machine::{Halt, Io, RuleId};

/// An optimised build turns the calls between handlers into jumps. This bounds the host stack in any other build.
const MAX_CHAINED_STEPS: u64 = if cfg!(debug_assertions) { 64 } else { 512 };

/// A program's handlers, which are made when a run or one of its snapshots first needs them.
#[derive(Clone)]
pub struct Threaded<S> {
    plain: Rc<OnceCell<Vec<Handler<S>>>>,
    counting: Rc<OnceCell<Vec<Handler<S>>>>,
}

/// An instruction, and the function that runs it and goes on. That function returns the fuel that is left.
struct Handler<S> {
    instr: Instr,
    run: fn(&mut S, usize, u64, &mut Context<'_, S>, &Self) -> u64,
}

/// What the handlers pass along. `halt` is here because a call that returns a pair does not become a jump.
struct Context<'a, S> {
    handlers: &'a [Handler<S>],
    io: &'a mut dyn Io,
    halt: Halt,
    counts: &'a mut [u64],
}

impl<'p, S: Stepper<'p>> Threaded<S> {
    pub fn new() -> Self {
        Self { plain: Rc::default(), counting: Rc::default() }
    }

    /// Takes up to `fuel` steps, and says how many. `counts` has a number for each rule, or none.
    pub fn advance(&self, state: &mut S, fuel: u64, io: &mut dyn Io, counts: &mut [u64]) -> (u64, Result<(), Halt>) {
        let handlers = match counts {
            [] => self.plain.get_or_init(|| handlers::<S, false>(state.core())),
            _ => self.counting.get_or_init(|| handlers::<S, true>(state.core())),
        };
        let (mut steps, mut context) = (0, Context { handlers, io, halt: Halt::Stuck, counts });
        while steps < fuel {
            let chained = MAX_CHAINED_STEPS.min(fuel - steps);
            let left = dispatch(state, state.core().pc as usize, chained, &mut context);
            steps += chained - left;
            match context.halt {
                _ if left == 0 => continue,
                // The stepper sees more: it warns of an operand that nobody wrote, for one, and goes on.
                Halt::Stuck => match state.step(context.io) {
                    Ok(rule) => count(rule.into(), context.counts),
                    Err(halt) => return (steps, Err(halt)),
                },
                halt => return (steps, Err(halt)),
            }
            steps += 1;
        }
        (steps, Ok(()))
    }
}

fn handlers<'p, S: Stepper<'p>, const COUNTS: bool>(core: &Core<'p>) -> Vec<Handler<S>> {
    macro_rules! handlers {
        ($($kind:ident)*) => {
            core.instrs.iter().cloned().map(|instr| match instr {
                // Only a store has a printed form that runs. This leaves it to the stepper.
                Instr::Store { .. } if core.switches.has_printed() => Handler { instr, run: |_, _, fuel, _, _| fuel },
                $(Instr::$kind { .. } => Handler { instr, run: |state, pc, fuel, context, handler| {
                    let Instr::$kind { .. } = handler.instr else { return fuel };
                    let fired = S::fire(&mut Step { state, io: context.io, is_threaded: true }, &handler.instr);
                    if COUNTS && let Ok((rule, _)) = fired {
                        count(rule.into(), context.counts);
                    }
                    match fired {
                        Ok((_, None)) => dispatch(state, pc + 1, fuel - 1, context),
                        Ok((_, Some(l))) => {
                            // This keeps `if0` a branch, which is predicted, where a conditional move would wait.
                            std::hint::cold_path();
                            dispatch(state, l as usize, fuel - 1, context)
                        }
                        Err(halt) => {
                            context.halt = halt;
                            fuel
                        }
                    }
                }},)*
            }).collect()
        };
    }
    handlers! {
        Assign Add Sub MulS Eq LtS Load Store If0 Call HeapAllocZ PrintIntS Error Goto Ret
        LoadIn LoadOut LoadLocal StoreIn StoreOut StoreLocal If Lt GotoComputed PrintResult DebugPrint
    }
}

fn count(rule: RuleId, counts: &mut [u64]) {
    if let Some(count) = counts.get_mut(rule.index()) {
        *count += 1;
    }
}

#[inline(always)]
fn dispatch<'p, S: Stepper<'p>>(state: &mut S, pc: usize, fuel: u64, context: &mut Context<'_, S>) -> u64 {
    state.core_mut().pc = pc as u32;
    match context.handlers.get(pc) {
        Some(handler) if fuel > 0 => (handler.run)(state, pc, fuel, context, handler),
        _ => fuel,
    }
}
