//! Somebody's compiler, interpreter or translator: `test` and `hunt` run it on a program and judge what it did.

mod arguments;
mod attempt;
mod command;
mod fault;
mod judge;
mod process;
mod process_tree;
mod scratch;
mod translation;

pub use attempt::{Attempt, Compiler};
pub use command::{Command, Role};
pub use fault::{Expected, Fault, Symptom};
pub use judge::Conventions;
#[cfg(test)]
pub use process::{ProcessEnd, ProcessOutput};
pub use scratch::{Submission, own_header};
pub use translation::explain;
