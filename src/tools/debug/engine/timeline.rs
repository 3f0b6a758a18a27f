//! Moves to any step of a run, by going back to a snapshot and repeating the steps after it.

use std::sync::atomic::Ordering;
use std::time::{Duration, Instant};

use super::snapshots::Snapshots;
use super::stop_conditions::{Hit, StopConditions};
use crate::machine::{Io, Limit, Limits, Outcome, Program, Replay, Run};
use crate::runner::{Stop, Supervisor, interrupt_flag, is_terminating};

/// The fewest steps between two looks at whether a snapshot is due.
const SLICE: u64 = 1024;
/// How long the run goes on between snapshots: this, or so many times what the last one took.
const LEAST_INTERVAL: Duration = Duration::from_millis(5);
const RUNNING_PER_COPYING: u32 = 4;

pub struct Timeline<'p, I> {
    program: &'p dyn Program,
    limits: Limits,
    supervisor: Supervisor,
    run: Box<dyn Run<'p> + 'p>,
    /// Whether `run` stems from a snapshot.
    is_copy: bool,
    io: Replay<I>,
    /// The most steps ever taken. Their output has been shown.
    furthest: u64,
    /// How the run ends after `furthest` steps, once that is known.
    outcome: Option<Outcome>,
    snapshots: Snapshots<'p>,
    /// How long the run has gone on since its last snapshot, up to `last_look`.
    unsaved: Duration,
    last_look: Instant,
    interval: Duration,
}

impl<'p, I: Io> Timeline<'p, I> {
    pub fn new(program: &'p dyn Program, limits: Limits, io: I) -> Self {
        Self {
            program,
            limits,
            supervisor: Supervisor::new(limits),
            run: program.start(&limits),
            is_copy: false,
            io: Replay::new(io),
            furthest: 0,
            outcome: None,
            snapshots: Snapshots::default(),
            unsaved: Duration::ZERO,
            last_look: Instant::now(),
            interval: LEAST_INTERVAL,
        }
    }

    pub fn run(&self) -> &dyn Run<'p> {
        self.run.as_ref()
    }

    pub fn now(&self) -> u64 {
        self.run.steps()
    }

    pub fn io(&mut self) -> &mut I {
        &mut self.io.inner
    }

    pub(super) fn run_and_replay(&mut self) -> (&dyn Run<'p>, &mut Replay<I>) {
        (self.run.as_ref(), &mut self.io)
    }

    /// Forgets an earlier Ctrl-C, and gives the next command the whole of `--timeout`.
    pub fn begin_command(&mut self) {
        self.restart_clock(self.limits);
    }

    /// Makes sure that the run remembers its last step, wherever a command left it.
    pub fn settle(&mut self) -> Result<(), Stop> {
        self.restart_clock(Limits { timeout: None, ..self.limits });
        self.go_to(self.now())
    }

    /// Afterwards the run remembers step `target`, unless it stopped short of it.
    pub fn go_to(&mut self, target: u64) -> Result<(), Stop> {
        if self.now() == target && self.run.last_step().is_some() {
            return Ok(());
        }
        if self.now() >= target || self.saved_before(target) > self.now() {
            self.rewind_before(target);
        }
        if target == 0 {
            return Ok(());
        }
        self.advance_to(target - 1)?;
        self.step()
    }

    /// Goes on to the first step that `conditions` stops at, or else to step `last`.
    pub fn search_forwards(&mut self, last: u64, conditions: &mut StopConditions<'_>) -> Result<Vec<Hit>, Stop> {
        if conditions.is_idle() {
            return self.go_to(last).map(|()| Vec::new());
        }
        conditions.begin(self.run());
        self.next_hits(last, conditions)
    }

    /// Goes to the latest step in `first..=last` that `conditions` stops at, or else to step `first`.
    pub fn search_backwards(
        &mut self,
        first: u64,
        mut last: u64,
        conditions: &mut StopConditions<'_>,
    ) -> Result<Vec<Hit>, Stop> {
        let mut latest = (first, Vec::new());
        while !conditions.is_idle() && latest.1.is_empty() && last >= first.max(1) {
            self.rewind_before(last);
            self.advance_to(first.saturating_sub(1))?;
            let start = self.now();
            conditions.begin(self.run());
            while self.now() < last {
                let mut hits = self.next_hits(last, conditions)?;
                // In this direction, a watched variable comes back where its call returns.
                hits.retain(|hit| !matches!(hit, Hit::Gone(_)));
                // And the way out of a call leads to the step before it.
                let step = self.now() - u64::from(hits.iter().any(|hit| matches!(hit, Hit::Called)));
                if !hits.is_empty() {
                    latest = (step, hits);
                }
            }
            last = start;
        }
        self.go_to(latest.0).map(|()| latest.1)
    }

    fn next_hits(&mut self, last: u64, conditions: &mut StopConditions<'_>) -> Result<Vec<Hit>, Stop> {
        let mut hits = Vec::new();
        while hits.is_empty() && self.now() < last {
            self.step()?;
            conditions.after_step(self.run(), &mut hits);
        }
        Ok(hits)
    }

    fn step(&mut self) -> Result<(), Stop> {
        self.attempt(|supervisor, run, io| supervisor.step(run, io).map(drop))
    }

    /// At full speed.
    fn advance_to(&mut self, target: u64) -> Result<(), Stop> {
        while self.now() < target {
            let known = if self.now() < self.furthest { self.furthest } else { u64::MAX };
            self.attempt(|supervisor, run, io| supervisor.take_slice(target.min(known), run, io, None))?;
        }
        Ok(())
    }

    /// Takes steps that are all new or all repeated.
    #[inline]
    fn attempt(
        &mut self,
        take: impl Fn(&Supervisor, &mut dyn Run<'p>, &mut Replay<I>) -> Result<(), Stop>,
    ) -> Result<(), Stop> {
        loop {
            let before = self.now();
            self.io.muted = before < self.furthest;
            if let Some(outcome) = self.outcome.as_ref().filter(|_| !self.io.muted) {
                return Err(Stop::Over(outcome.clone()));
            }
            let result = take(&self.supervisor, self.run.as_mut(), &mut self.io);
            let now = self.now();
            self.furthest = self.furthest.max(now);
            match &result {
                Ok(()) if now / SLICE > before / SLICE => self.save_if_due(),
                Ok(())
                | Err(Stop::BrokenOutput | Stop::Over(Outcome::Interrupted | Outcome::Limit(Limit::Time(_)))) => {}
                // A copy has lost the spare room that its stores were charged for, so only the original can tell.
                Err(Stop::Over(Outcome::Limit(Limit::Memory(_)))) if self.is_copy => {
                    self.snapshots = Snapshots::default();
                    self.rewind_before(0);
                    self.advance_to(now)?;
                    continue;
                }
                Err(Stop::Over(outcome)) => (self.furthest, self.outcome) = (now, Some(outcome.clone())),
            }
            return result;
        }
    }

    fn saved_before(&self, steps: u64) -> u64 {
        self.snapshots.before(steps).map_or(0, |snapshot| snapshot.run.steps())
    }

    /// Goes to the last saved state with fewer than `steps` steps, or to the start.
    fn rewind_before(&mut self, steps: u64) {
        // This frees the present state before another is copied.
        self.run = self.program.start(&self.limits);
        let snapshot = self.snapshots.before(steps);
        (self.is_copy, self.io.progress) =
            (snapshot.is_some(), snapshot.map(|snapshot| snapshot.progress).unwrap_or_default());
        if let Some(snapshot) = snapshot {
            self.run = snapshot.run.snapshot();
        }
        (self.unsaved, self.last_look) = (Duration::ZERO, Instant::now());
    }

    fn save_if_due(&mut self) {
        let now = Instant::now();
        self.unsaved += now - std::mem::replace(&mut self.last_look, now);
        if self.unsaved >= self.interval {
            self.snapshots.add(self.run.as_ref(), self.io.progress);
            self.interval = LEAST_INTERVAL.max(now.elapsed() * RUNNING_PER_COPYING);
            (self.unsaved, self.last_look) = (Duration::ZERO, Instant::now());
        }
    }

    fn restart_clock(&mut self, limits: Limits) {
        interrupt_flag().store(is_terminating(), Ordering::Relaxed);
        self.supervisor = Supervisor::new(limits);
        self.last_look = Instant::now();
    }
}
