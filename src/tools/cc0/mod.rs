//! `semrun cc0`: makes executables and object files as cc0 does, and runs a program as its executable would.

pub mod executable;
pub mod objects;
mod run;

pub use run::{End, Signal, run};
