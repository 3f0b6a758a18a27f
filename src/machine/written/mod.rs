//! Text as people write it. `notation` evens out its spelling, and a [`Typed`] piece of it knows its place.

mod notation;
mod typed;

pub use notation::{Normalised, StartState};
pub use typed::Typed;
