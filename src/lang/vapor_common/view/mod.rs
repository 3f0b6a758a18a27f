//! What the views of both languages share.

mod code;
mod conditions;
mod derivation;
mod inspect;
mod places;
mod state;
mod stuck;
mod values;

pub use conditions::{conditions, redex};
pub use derivation::{NestingRules, derive_after, derive_before, derive_final};
pub use inspect::VaporMachine;
pub use places::{heap_place, read_heap, wrote_heap};
pub use state::{describe, is_detailed, variables, written};
pub use stuck::ending;
pub use values::{described, text, value};
