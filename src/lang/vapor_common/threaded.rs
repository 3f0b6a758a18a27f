//! Threaded dispatch for both machines. This room exists only for speed: delete it with `Machine::advance`, and the
//! languages work as before.
//!
//! A loop around one `match` spends half its time on that one jump. So each kind of instruction gets a handler: a
//! function in which the compiler keeps only that instruction's arm of `fire`, and which ends by calling the handler
//! of the next instruction. That needs `fire` and all that it calls to be inlined.

use std::rc::Rc;

use super::ast::instr::Instr;
use super::state::Core;
use super::step::{Step, Stepper};
use crate::machine::{Halt, Io, RuleId};

/// An optimised build turns the calls between handlers into jumps. This bounds the host stack in any other build.
const MAX_CHAINED_STEPS: u64 = if cfg!(debug_assertions) { 64 } else { 512 };

#[derive(Clone)]
pub struct Threaded<S>(Rc<[Handler<S>]>);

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
    /// The rule that has used up the fuel.
    last: Option<RuleId>,
}

impl<'p, S: Stepper<'p>> Threaded<S> {
    pub fn new(core: &Core<'p>) -> Self {
        let handler = |instr: &Instr| match instr {
            // Only a store has a printed form that runs. This leaves it to the stepper.
            Instr::Store { .. } if core.switches.has_printed() => {
                Handler { instr: instr.clone(), run: |_, _, fuel, _, _| fuel }
            }
            _ => handler(instr.clone()),
        };
        Self(core.instrs.iter().map(handler).collect())
    }

    /// Takes up to `fuel` steps, and says how many. `counts` has a number for each rule, or none.
    pub fn advance(&self, state: &mut S, fuel: u64, io: &mut dyn Io, counts: &mut [u64]) -> (u64, Result<(), Halt>) {
        let (mut steps, max_chained) = (0, if counts.is_empty() { MAX_CHAINED_STEPS } else { 1 });
        let mut context = Context { handlers: &self.0, io, halt: Halt::Stuck, last: None };
        while steps < fuel {
            let chained = max_chained.min(fuel - steps);
            let left = dispatch(state, state.core().pc as usize, chained, &mut context, None);
            steps += chained - left;
            match context.halt {
                _ if left == 0 => {}
                // The stepper sees more: it warns of an operand that nobody wrote, for one, and goes on.
                Halt::Stuck => match state.step(context.io) {
                    Ok(rule) => (steps, context.last) = (steps + 1, Some(rule.into())),
                    Err(halt) => return (steps, Err(halt)),
                },
                halt => return (steps, Err(halt)),
            }
            if let Some(count) = context.last.and_then(|rule| counts.get_mut(rule.index())) {
                *count += 1;
            }
        }
        (steps, Ok(()))
    }
}

fn handler<'p, S: Stepper<'p>>(instr: Instr) -> Handler<S> {
    macro_rules! handlers {
        ($($kind:ident)*) => {
            match instr {
                $(Instr::$kind { .. } => Handler { instr, run: |state, pc, fuel, context, handler| {
                    let Instr::$kind { .. } = handler.instr else { return fuel };
                    match S::fire(&mut Step { state, io: context.io, is_threaded: true }, &handler.instr) {
                        Ok((rule, None)) => dispatch(state, pc + 1, fuel - 1, context, Some(rule)),
                        Ok((rule, Some(l))) => {
                            // This keeps `if0` a branch, which is predicted, where a conditional move would wait.
                            std::hint::cold_path();
                            dispatch(state, l as usize, fuel - 1, context, Some(rule))
                        }
                        Err(halt) => {
                            context.halt = halt;
                            fuel
                        }
                    }
                }},)*
            }
        };
    }
    handlers! {
        Assign Add Sub MulS Eq LtS Load Store If0 Call HeapAllocZ PrintIntS Error Goto Ret
        LoadIn LoadOut LoadLocal StoreIn StoreOut StoreLocal If Lt GotoComputed PrintResult DebugPrint
    }
}

#[inline(always)]
fn dispatch<'p, S: Stepper<'p>>(
    state: &mut S,
    pc: usize,
    fuel: u64,
    context: &mut Context<'_, S>,
    last: Option<S::Rule>,
) -> u64 {
    state.core_mut().pc = pc as u32;
    match context.handlers.get(pc) {
        Some(handler) if fuel > 0 => (handler.run)(state, pc, fuel, context, handler),
        _ => {
            context.last = last.map(Into::into);
            fuel
        }
    }
}
