//! How long `compare` may spend on explaining a difference, for which it runs the programs again.

use std::sync::atomic::Ordering;
use std::time::{Duration, Instant};

use crate::runner::interrupt_flag;

/// Even if the programs have used up their time, this much is left.
const MIN_TIME: Duration = Duration::from_secs(1);

#[derive(Clone, Copy)]
pub struct Deadline(Option<Instant>);

impl Deadline {
    /// What is left of the time-outs of both programs, which began at `started`.
    pub fn after(started: Instant, timeout: Option<Duration>) -> Self {
        let end = timeout.and_then(|timeout| started.checked_add(timeout.checked_mul(2)?));
        Self(end.map(|end| end.max(Instant::now() + MIN_TIME)))
    }

    /// Ctrl-C counts too.
    pub fn has_passed(self) -> bool {
        interrupt_flag().load(Ordering::Relaxed) || self.0.is_some_and(|end| Instant::now() >= end)
    }
}
