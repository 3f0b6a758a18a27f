//! Holds a run to its limits, a slice of steps at a time, so that the run loop itself checks nothing.

use std::sync::atomic::Ordering;

use super::Instant;
use super::signals::interrupt_flag;
use crate::machine::{Counts, Halt, Io, Limit, Limits, MemoryLimit, Outcome, RuleId, Run, Silent};
use crate::source::{Span, host};

/// The output is flushed after so many steps, so that little is lost even if the process is killed.
const FLUSH_INTERVAL: u64 = 1 << 23;

/// Why a run went no further.
#[derive(Clone, Debug, PartialEq)]
pub enum Stop {
    Over(Outcome),
    /// Its output has nowhere to go.
    BrokenOutput,
}

#[derive(Clone, Copy)]
pub struct Supervisor {
    limits: Limits,
    started: Instant,
}

impl Supervisor {
    /// Starts the clock.
    pub fn new(limits: Limits) -> Self {
        Self { limits, started: Instant::now() }
    }

    /// Runs to the end at full speed.
    pub fn finish(&self, run: &mut dyn Run<'_>, io: &mut dyn Io, mut counts: Option<&mut Counts>) -> Stop {
        loop {
            if let Err(stop) = self.take_slice(u64::MAX, run, io, counts.as_deref_mut()) {
                return stop;
            }
        }
    }

    /// Runs at full speed until `steps` steps have been taken in all.
    pub fn advance_to(
        &self,
        steps: u64,
        run: &mut dyn Run<'_>,
        io: &mut dyn Io,
        mut counts: Option<&mut Counts>,
    ) -> Result<(), Stop> {
        while run.steps() < steps {
            self.take_slice(steps, run, io, counts.as_deref_mut())?;
        }
        Ok(())
    }

    /// The same for a few milliseconds.
    pub fn take_slice(
        &self,
        steps: u64,
        run: &mut dyn Run<'_>,
        io: &mut dyn Io,
        counts: Option<&mut Counts>,
    ) -> Result<(), Stop> {
        let before = run.steps();
        let fuel = self.fuel(run)?.min(steps - before);
        self.check_limits(run, io)?;
        run.advance(fuel, &mut Supervised { io, supervisor: self }, counts).map_err(|halt| self.stop(halt, run))?;
        if run.steps() / FLUSH_INTERVAL > before / FLUSH_INTERVAL {
            io.flush();
        }
        Ok(())
    }

    /// Takes one step that the run remembers.
    pub fn step(&self, run: &mut dyn Run<'_>, io: &mut dyn Io) -> Result<(RuleId, Span), Stop> {
        self.fuel(run)?;
        // Showing one step can take a second, so none goes unchecked.
        self.check_limits(run, io)?;
        run.step(&mut Supervised { io, supervisor: self }).map_err(|halt| self.stop(halt, run))
    }

    /// An `Io` that says when the time is up, for work that is no run.
    pub fn watching<'a>(&'a self, io: &'a mut dyn Io) -> impl Io + 'a {
        Supervised { io, supervisor: self }
    }

    /// How many more steps the run may take.
    fn fuel(&self, run: &mut dyn Run<'_>) -> Result<u64, Stop> {
        match self.limits.max_steps {
            Some(max) if run.steps() < max => Ok(max - run.steps()),
            // A run of exactly the allowed length passes.
            Some(_) if run.is_final() => Err(self.stop(Halt::Final, run)),
            Some(_) if self.is_stuck(run) => Err(self.stop(Halt::Stuck, run)),
            Some(max) => Err(Stop::Over(Outcome::Limit(Limit::Steps(max)))),
            None => Ok(u64::MAX),
        }
    }

    /// Tries a step on a copy, which nobody sees. Only if no rule applies does the run itself try.
    fn is_stuck(&self, run: &mut dyn Run<'_>) -> bool {
        let io = &mut Supervised { io: &mut Silent, supervisor: self };
        run.snapshot().step(io) == Err(Halt::Stuck) && run.step(io) == Err(Halt::Stuck)
    }

    fn memory_limit(&self) -> MemoryLimit {
        let bytes = self.limits.max_memory;
        if host::max_state_bytes(usize::MAX) <= bytes {
            MemoryLimit::AddressSpace(bytes)
        } else {
            MemoryLimit::Option(bytes)
        }
    }

    fn check_limits(&self, run: &dyn Run<'_>, io: &mut dyn Io) -> Result<(), Stop> {
        if io.is_broken() {
            return Err(Stop::BrokenOutput);
        }
        match self.interruption() {
            Some(outcome) if !run.is_final() => Err(Stop::Over(outcome)),
            _ => Ok(()),
        }
    }

    /// Ctrl-C or the time-out, if one has come.
    pub fn interruption(&self) -> Option<Outcome> {
        if interrupt_flag().load(Ordering::Relaxed) {
            return Some(Outcome::Interrupted);
        }
        let timeout = self.limits.timeout.filter(|&timeout| self.started.elapsed() >= timeout)?;
        Some(Outcome::Limit(Limit::Time(timeout)))
    }

    pub(super) fn stop(&self, halt: Halt, run: &dyn Run<'_>) -> Stop {
        Stop::Over(match halt {
            Halt::Final | Halt::Stuck => Outcome::Ended(run.ending()),
            Halt::TooDeep => Outcome::Limit(Limit::Depth(self.limits.max_depth)),
            Halt::OutOfMemory => Outcome::Limit(Limit::Memory(self.memory_limit())),
            Halt::IntegerTooLarge => Outcome::Limit(Limit::Integer(self.limits.max_integer())),
            Halt::TooLargeToShow => Outcome::Limit(Limit::Text),
            Halt::Interrupted | Halt::CheckClock => self.interruption().unwrap_or(Outcome::Interrupted),
        })
    }
}

/// A run's `Io`, with the supervisor's clock in it.
struct Supervised<'a> {
    io: &'a mut dyn Io,
    supervisor: &'a Supervisor,
}

impl Io for Supervised<'_> {
    fn inner(&mut self) -> Option<&mut dyn Io> {
        Some(self.io)
    }

    fn should_stop(&self) -> bool {
        self.supervisor.interruption().is_some()
    }
}

#[cfg(test)]
mod tests {
    use std::time::Duration;

    use super::*;
    use crate::runner::{Input, LanguageOptions, load};

    #[test]
    fn the_clock_is_looked_at_before_a_large_block_is_cleared() {
        let input = Input::Text {
            name: "a.vapor",
            text: "func Main()\nl: a = HeapAllocZ(8)\nb = HeapAllocZ(400000)\ngoto :l\n",
        };
        let Ok(loaded) = load(input, &LanguageOptions::default(), false) else { panic!("rejected") };
        let mut run = loaded.program.start(&Limits::default());
        let late = Supervisor::new(Limits { timeout: Some(Duration::ZERO), ..Limits::default() });
        assert_eq!(run.advance(100, &mut late.watching(&mut Silent), None), Err(Halt::Interrupted));
        assert_eq!(run.steps(), 1);
    }

    #[test]
    fn the_clock_is_looked_at_before_every_single_step() {
        let input = Input::Text { name: "a.vapor", text: "func Main()\nl: goto :l\n" };
        let Ok(loaded) = load(input, &LanguageOptions::default(), false) else { panic!("rejected") };
        let mut run = loaded.program.start(&Limits::default());
        let late = Supervisor::new(Limits { timeout: Some(Duration::ZERO), ..Limits::default() });
        for _ in 0..3 {
            let timed_out = Stop::Over(Outcome::Limit(Limit::Time(Duration::ZERO)));
            assert_eq!(late.step(run.as_mut(), &mut Silent).err(), Some(timed_out));
            Supervisor::new(Limits::default()).step(run.as_mut(), &mut Silent).unwrap();
        }
    }
}
