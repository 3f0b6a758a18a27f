//! Reads a state as a person writes it, and sets it beside the real one.
//!
//! A written state is the bindings that matter, `[n ↦ 3, local[0] ↦ 1, h0 ↦ ⟨1, 2⟩]`, or a whole `(G, H, E, b)` as a
//! trace prints it. Only what is written is compared.

mod compare;
mod instruction;
mod parse;

pub use compare::compare;
pub use parse::read_state;
