//! `semrun compare`: whether two programs behave alike, and if not, where they part.
//!
//! Output and ending alone give the verdict. For a Vapor program and its Vapor-M translation, `lockstep` then looks
//! for the first wrong value, which is usually much earlier.

mod comparison;
mod explain;
mod listing;
mod lockstep;
mod provenance;
mod steps;
mod verdict;

pub use verdict::compare;
