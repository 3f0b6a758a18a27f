//! What both states are made of.

mod core;
mod heap;
mod stack;

pub use core::{Core, Hazard, JAR_DEPTH, JAR_HEAP_BYTES, Redex, STOPPED};

pub use heap::Roots;
pub use stack::Stack;
