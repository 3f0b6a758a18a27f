//! The limits of a run.

use std::time::Duration;

use crate::source::ADDRESS_SPACE_LIMIT;
use crate::source::text::{counted, grouped, size};

#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Limits {
    pub max_steps: Option<u64>,
    pub timeout: Option<Duration>,
    /// How many calls may be active at once.
    pub max_depth: usize,
    /// How many bytes the state may take.
    pub max_memory: usize,
}

impl Default for Limits {
    fn default() -> Self {
        Self { max_steps: None, timeout: None, max_depth: 1_000_000, max_memory: 2 << 30 }
    }
}

impl Limits {
    /// How many bytes one integer may take. Arithmetic on a larger one would run for minutes within a single step.
    pub fn max_integer(&self) -> usize {
        (self.max_memory >> 10).max(256 << 10)
    }
}

/// A limit that a run reached.
#[derive(Clone, Copy, Debug, PartialEq, thiserror::Error)]
pub enum Limit {
    #[error("the run needs more than {} (--max-steps)", counted(*.0, "step"))]
    Steps(u64),
    #[error("the run took longer than {} s (--timeout)", .0.as_secs_f64())]
    Time(Duration),
    #[error("calls nest more than {} deep (--max-depth)", grouped(*.0 as u64))]
    Depth(usize),
    #[error("{0}")]
    Memory(MemoryLimit),
    #[error("an integer needs more than {}, which is its share of the memory (--max-memory)", size(*.0))]
    Integer(usize),
    #[error("a term takes more than {} to print", size(crate::source::max_view_bytes()))]
    Text,
}

/// The bytes that a state may take, by what sets that limit.
#[derive(Clone, Copy, Debug, PartialEq, thiserror::Error)]
pub enum MemoryLimit {
    #[error("the run needs more than {} of memory (--max-memory)", size(*.0))]
    Option(usize),
    #[error("the run needs more than {} of memory, which is all that {ADDRESS_SPACE_LIMIT} leaves room for", size(*.0))]
    AddressSpace(usize),
}
