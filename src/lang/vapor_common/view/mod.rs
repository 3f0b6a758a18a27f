//! What the views of both languages share.

mod derivation;
mod inspect;
mod places;
mod state;
mod stuck;
mod values;

pub use derivation::{conditions, derive_after, derive_before, derive_final};
pub use inspect::VaporMachine;
pub use places::{heap_place, read_heap, wrote_heap};
pub use state::{globals_and_heap, is_detailed, rest_of_block, variables, written};
pub use stuck::ending;
pub use values::{described, text, value};
