//! Describes states in the document's notation, and says why a run is stuck. Nothing here is on the path of a step.

pub mod judgments;
pub mod places;
mod sigma;
mod stuck;
mod term;

pub use sigma::{conditions, numbered_sigma};
pub use stuck::stuck;
