//! Many steps at once, for both machines.
//!
//! A loop around one `match` spends half its time on that one jump. So each kind of instruction gets a function of its
//! own, in which the compiler keeps just its arm of `fire`, and which ends by calling the next instruction's.

use crate::machine::{Halt, Io};

/// The calls along a chain become jumps where the compiler optimises. This bounds the host stack where it does not.
pub const LONGEST: u64 = 512;

/// What is handed along. Only the fuel that is left comes back, as a call that returns a pair does not become a jump.
pub struct Chain<'i> {
    pub io: &'i mut dyn Io,
    /// Why it broke, if it did.
    pub halt: Halt,
}

/// Defines `Link` and `advance` for a language's `State`, given the variants of its `Instr`.
macro_rules! links {
    ($($kind:ident)*) => {
        use $crate::lang::vapor_common::chain::{Chain, LONGEST};
        use $crate::machine::{Halt, Io, Machine};

        /// An instruction, and the function that runs it and goes on.
        pub struct Link {
            pub instr: Instr,
            run: fn(&mut State<'_>, usize, u64, &mut Chain<'_>, &Link) -> u64,
        }

        impl Link {
            pub fn new(instr: Instr) -> Self {
                match instr {
                    $(Instr::$kind { .. } => Self { instr, run: |state, pc, fuel, chain, link| {
                        let Instr::$kind { .. } = link.instr else { return fuel };
                        // A word that nobody wrote finds no rule here: that is left to `step`.
                        match state.fire(&link.instr, chain.io, |state, o, _| state.value(o)) {
                            Ok((_, None)) => go_to(state, pc + 1, fuel - 1, chain),
                            Ok((_, Some(l))) => {
                                // This keeps `if0` a branch, which is predicted, where a conditional move would wait.
                                std::hint::cold_path();
                                go_to(state, l as usize, fuel - 1, chain)
                            }
                            Err(halt) => {
                                chain.halt = halt;
                                fuel
                            }
                        }
                    }},)*
                }
            }
        }

        #[inline(always)]
        fn go_to(state: &mut State<'_>, pc: usize, fuel: u64, chain: &mut Chain<'_>) -> u64 {
            state.core.pc = pc as u32;
            let Some(link) = state.links.get(pc).filter(|_| fuel > 0) else { return fuel };
            (link.run)(state, pc, fuel, chain, link)
        }

        pub fn advance(state: &mut State<'_>, mut fuel: u64, io: &mut dyn Io) -> (u64, Result<(), Halt>) {
            while fuel > 0 {
                let (length, mut chain) = (fuel.min(LONGEST), Chain { io, halt: Halt::NoRule });
                let left = go_to(state, state.core.pc as usize, length, &mut chain);
                fuel -= length - left;
                match chain.halt {
                    _ if left == 0 => {}
                    Halt::NoRule => match state.step(io) {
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
pub(crate) use links;
