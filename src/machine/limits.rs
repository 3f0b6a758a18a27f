//! The limits of a run.

use std::time::Duration;

use crate::source::text::{counted, grouped};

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

/// A limit that a run reached.
#[derive(Clone, Copy, Debug, PartialEq, thiserror::Error)]
pub enum Limit {
    #[error("the run needs more than {} (--max-steps)", counted(*.0, "step"))]
    Steps(u64),
    #[error("the run took longer than {} s (--timeout)", .0.as_secs_f64())]
    Time(Duration),
    #[error("calls nest more than {} deep (--max-depth)", grouped(*.0 as u64))]
    Depth(usize),
    #[error("the run needs more than {} of memory (--max-memory)", size(*.0))]
    Memory(usize),
}

fn size(bytes: usize) -> String {
    match [(30, "GiB"), (20, "MiB"), (10, "KiB")].into_iter().find(|(shift, _)| bytes >> shift > 0) {
        Some((shift, unit)) => format!("{} {unit}", (bytes as f64 / (1u64 << shift) as f64 * 100.0).round() / 100.0),
        None => counted(bytes as u64, "byte"),
    }
}
