//! States as people write them.
//!
//! `notation` evens out the spelling of a text. A language cuts that [`Typed`] text into its parts, and parses them into
//! the terms of a [`Written`] state. `compare` sets those beside the terms of the real state.

mod compare;
mod notation;
mod term;
mod typed;

pub use compare::{Difference, Renaming, Side};
pub use notation::{Normalised, StartState};
pub use term::{Form, TermId, Written};
pub use typed::Typed;
