//! What the views of both languages share.

pub mod code;
mod conditions;
mod derivation;
mod inspect;
mod places;
mod state;
mod stuck;
mod values;

pub use conditions::{conditions, redex};
pub use derivation::{derive_after, derive_before, derive_final};
pub use inspect::{NestingRules, VaporMachine, Watcher};
pub use places::{block_of, heap_place, heap_word, slot_named, wrote_heap};
pub use state::{describe, is_detailed, variables, written};
pub use stuck::ending;
pub use values::{described, text, value};
