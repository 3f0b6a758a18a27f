//! Many steps at once, as a relay, for both machines.
//!
//! A loop around one `match` spends half its time on that one jump. So each kind of instruction gets a function of its
//! own, in which the compiler keeps just its arm of `fire`, and which ends by calling the next instruction's.

use crate::machine::{Halt, Io};

/// The calls of a relay become jumps where the compiler optimises. This bounds the host stack where it does not.
pub const LONGEST: u64 = 512;

/// What is handed along. Only the fuel that is left comes back, as a call that returns a pair does not become a jump.
pub struct Baton<'i> {
    pub io: &'i mut dyn Io,
    /// Why the relay ended early, if it did.
    pub halt: Halt,
}

/// Defines `Leg` and `advance` for a language's `State`, given the variants of its `Instr`.
macro_rules! legs {
    ($($kind:ident)*) => {
        use $crate::lang::vapor_common::relay::{Baton, LONGEST};
        use $crate::machine::{Halt, Io, Machine};

        /// An instruction, and the function that runs it and goes on.
        pub struct Leg {
            pub instr: Instr,
            run: fn(&mut State<'_>, usize, u64, &mut Baton<'_>, &Leg) -> u64,
        }

        impl Leg {
            pub fn new(instr: Instr) -> Self {
                match instr {
                    $(Instr::$kind { .. } => Self { instr, run: |state, pc, fuel, baton, leg| {
                        let Instr::$kind { .. } = leg.instr else { return fuel };
                        // A word that nobody wrote finds no rule here: that is left to `step`.
                        match state.fire(&leg.instr, baton.io, |state, o, _| state.value(o)) {
                            Ok((_, None)) => go_to(state, pc + 1, fuel - 1, baton),
                            Ok((_, Some(l))) => {
                                // This keeps `if0` a branch, which is predicted, where a conditional move would wait.
                                std::hint::cold_path();
                                go_to(state, l as usize, fuel - 1, baton)
                            }
                            Err(halt) => {
                                baton.halt = halt;
                                fuel
                            }
                        }
                    }},)*
                }
            }
        }

        #[inline(always)]
        fn go_to(state: &mut State<'_>, pc: usize, fuel: u64, baton: &mut Baton<'_>) -> u64 {
            state.core.pc = pc as u32;
            let Some(leg) = state.legs.get(pc).filter(|_| fuel > 0) else { return fuel };
            (leg.run)(state, pc, fuel, baton, leg)
        }

        pub fn advance(state: &mut State<'_>, mut fuel: u64, io: &mut dyn Io) -> (u64, Result<(), Halt>) {
            while fuel > 0 {
                let (length, mut baton) = (fuel.min(LONGEST), Baton { io, halt: Halt::Stuck });
                let left = go_to(state, state.core.pc as usize, length, &mut baton);
                fuel -= length - left;
                match baton.halt {
                    _ if left == 0 => {}
                    Halt::Stuck => match state.step(io) {
                        Ok(_) => fuel -= 1,
                        Err(halt) => return (fuel, Err(halt)),
                    },
                    halt => return (fuel, Err(halt)),
                }
            }
            (0, Ok(()))
        }
    };
}
pub(crate) use legs;
