//! `semrun debug`. The `engine` moves through a run of any language, and the `terminal` is its prompt.

pub mod engine;
mod terminal;

pub use terminal::{DebuggerIo, Prompt, debug};
