//! Describes states in the document's notation, and says why a run is stuck. Nothing here is on the path of a step.

pub mod judgments;
pub mod places;
mod sigma;
mod stuck;
mod term;

pub use sigma::{Effect, conditions, numbered_sigma, sigma};
pub use stuck::{stuck, why_not};
pub use term::term;
