//! Threaded dispatch for both machines. This room exists only for speed: delete it, start the machine with
//! `machine::start`, and the language works as before.
//!
//! A loop around one `match` spends half its time on that one jump. So each kind of instruction gets a handler: a
//! function in which the compiler keeps only that instruction's arm of `fire`, and which ends by calling the handler
//! of the next instruction.

/// An optimised build turns the calls between handlers into jumps. This bounds the host stack in any other build.
pub const MAX_CHAINED_STEPS: u64 = if cfg!(debug_assertions) { 64 } else { 512 };

/// Defines `Threaded` for a language's `Program` and `State`, given the variants of its `Instr`.
macro_rules! threaded_dispatch {
    ($($kind:ident)*) => {
        use std::rc::Rc;

        use $crate::lang::vapor_common::threaded::MAX_CHAINED_STEPS;
        use $crate::machine::{Halt, Io, Observer};

        /// Takes the steps that nobody watches.
        #[derive(Clone)]
        pub struct Threaded(Rc<[Handler]>);

        /// An instruction, and the function that runs it and goes on. That function returns the fuel that is left.
        struct Handler {
            instr: Instr,
            run: fn(&mut State<'_>, usize, u64, &mut Context<'_>, &Handler) -> u64,
        }

        /// What the handlers pass along. `halt` is here because a call that returns a pair does not become a jump.
        struct Context<'a> {
            handlers: &'a [Handler],
            io: &'a mut dyn Io,
            halt: Halt,
        }

        impl Threaded {
            pub fn new(program: &Program) -> Self {
                Self(program.instrs.iter().cloned().map(handler).collect())
            }
        }

        fn handler(instr: Instr) -> Handler {
            match instr {
                $(Instr::$kind { .. } => Handler { instr, run: |state, pc, fuel, context, handler| {
                    let Instr::$kind { .. } = handler.instr else { return fuel };
                    // An operand that nobody wrote is stuck here. `advance` then lets `step` warn and go on.
                    match state.fire(&handler.instr, context.io, |state, o, _| state.value(o)) {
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
            }
        }

        #[inline(always)]
        fn dispatch(state: &mut State<'_>, pc: usize, fuel: u64, context: &mut Context<'_>) -> u64 {
            state.core.pc = pc as u32;
            match context.handlers.get(pc) {
                Some(handler) if fuel > 0 => (handler.run)(state, pc, fuel, context, handler),
                _ => fuel,
            }
        }

        impl<'p> Observer<State<'p>> for Threaded {
            fn advance(&mut self, state: &mut State<'p>, mut fuel: u64, io: &mut dyn Io) -> (u64, Result<(), Halt>) {
                while fuel > 0 {
                    let steps = fuel.min(MAX_CHAINED_STEPS);
                    let mut context = Context { handlers: &self.0, io, halt: Halt::Stuck };
                    let left = dispatch(state, state.core.pc as usize, steps, &mut context);
                    fuel -= steps - left;
                    match context.halt {
                        _ if left == 0 => {}
                        Halt::Stuck => match state.fire_next(io) {
                            Ok(_) => fuel -= 1,
                            Err(halt) => return (fuel, Err(halt)),
                        },
                        halt => return (fuel, Err(halt)),
                    }
                }
                (0, Ok(()))
            }
        }
    };
}
pub(crate) use threaded_dispatch;
