//! Many steps at once, for both machines.
//!
//! A loop around one `match` spends half its time on that one jump. So each kind of instruction gets a function of its
//! own, a link, in which the compiler keeps just its arm of `fire`, and which ends by calling the next link.

use crate::machine::{Halt, Io};

/// The calls between links become jumps where the compiler optimises. This bounds the host stack where it does not.
pub const LONGEST_CHAIN: u64 = 512;

/// What links hand on. They return only the fuel that is left, as a call that returns a pair does not become a jump.
pub struct Chain<'i> {
    pub io: &'i mut dyn Io,
    /// Why it broke, if it did.
    pub halt: Halt,
}

/// Defines `Machine::advance`, given the variants of `Instr`.
macro_rules! advance {
    ($($kind:ident)*) => {
        fn advance(&mut self, mut fuel: u64, io: &mut dyn Io) -> (u64, Result<(), Halt>) {
            use $crate::lang::vapor_common::advance::{Chain, LONGEST_CHAIN};

            #[inline(always)]
            fn go_to(state: &mut State<'_>, pc: usize, fuel: u64, chain: &mut Chain<'_>) -> u64 {
                state.core.pc = pc as u32;
                let Some(instr) = state.instrs.get(pc).filter(|_| fuel > 0) else { return fuel };
                let link: fn(&mut State<'_>, usize, u64, &mut Chain<'_>, &Instr) -> u64 = match instr {
                    $(Instr::$kind { .. } => |state, pc, fuel, chain, instr| {
                        let Instr::$kind { .. } = instr else { return fuel };
                        // A word that nobody wrote finds no rule here: that is left to `step`.
                        match state.fire(instr, chain.io, |state, o, _| state.value(o)) {
                            Ok((_, l)) => go_to(state, l.map_or(pc + 1, |l| l as usize), fuel - 1, chain),
                            Err(halt) => {
                                chain.halt = halt;
                                fuel
                            }
                        }
                    },)*
                };
                link(state, pc, fuel, chain, instr)
            }

            while fuel > 0 {
                let (length, mut chain) = (fuel.min(LONGEST_CHAIN), Chain { io, halt: Halt::NoRule });
                let left = go_to(self, self.core.pc as usize, length, &mut chain);
                fuel -= length - left;
                match chain.halt {
                    _ if left == 0 => {}
                    Halt::NoRule => match self.step(io) {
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
pub(crate) use advance;
