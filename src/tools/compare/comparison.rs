//! Runs two programs side by side, in flat memory, until their outputs differ or both have ended.

use std::collections::VecDeque;
use std::path::Path;
use std::rc::Rc;
use std::time::{Duration, Instant};

use crate::machine::{Halt, Io, Limit, Limits, Outcome, Progress, Replay, Run};
use crate::runner::{Console, Loaded, Stop, Supervisor};
use crate::source::{Diagnostic, Severity, Span};

/// How many steps a program takes before the other has its turn.
const STEPS_PER_TURN: u64 = 4096;
/// Once one program has ended, the other gets at least this long, unless a limit is given.
const MIN_GRACE: Duration = Duration::from_secs(5);
/// It may also take this many times as long as the one that has ended.
const MAX_SLOWDOWN: u32 = 20;
/// How much of a line is kept on each side of the first difference.
const CONTEXT_BYTES: usize = 60;

pub struct Side<'p> {
    pub loaded: &'p Loaded,
    pub run: Box<dyn Run<'p> + 'p>,
    pub outcome: Option<Outcome>,
    /// Errors that did not stop the run.
    pub errors: Vec<Diagnostic>,
    /// What it has printed and the other has not.
    ahead: VecDeque<u8>,
    /// Up to this step, the other side has printed all that this one has.
    matched_steps: u64,
    progress: Progress,
    time: Duration,
}

/// The outputs so far, where they agree.
#[derive(Default)]
pub struct Agreed {
    pub bytes: u64,
    pub lines: u64,
    /// The end of the unfinished line.
    last_line: VecDeque<u8>,
}

/// Gives both programs the same input, and collects what the one whose turn it is writes.
pub struct SharedInput<'c, 'a, 's> {
    console: &'c mut Console<'a, 's>,
    printed: Vec<u8>,
    errors: Vec<Diagnostic>,
}

impl Io for SharedInput<'_, '_, '_> {
    fn print(&mut self, bytes: &[u8]) {
        self.printed.extend_from_slice(bytes);
    }

    fn warn(&mut self, report: Diagnostic) {
        if report.severity == Severity::Error {
            self.errors.push(report);
        }
    }

    fn read_line(&mut self, max: usize) -> Result<Vec<u8>, Halt> {
        self.console.read_line(max)
    }

    fn read_file(&mut self, path: &Path, root: Option<&Path>, max: usize) -> Option<Rc<[u8]>> {
        self.console.read_file(path, root, max)
    }
}

pub struct Comparison<'p, 'c, 'a, 's> {
    pub sides: [Side<'p>; 2],
    pub agreed: Agreed,
    limits: Limits,
    io: Replay<SharedInput<'c, 'a, 's>>,
}

impl<'p, 'c, 'a, 's> Comparison<'p, 'c, 'a, 's> {
    pub fn run(programs: &'p [Loaded; 2], limits: Limits, console: &'c mut Console<'a, 's>) -> Self {
        let sides = programs.each_ref().map(|loaded| Side {
            loaded,
            run: loaded.program.start(&limits),
            outcome: None,
            errors: Vec::new(),
            ahead: VecDeque::new(),
            matched_steps: 0,
            progress: Progress::default(),
            time: Duration::ZERO,
        });
        let io = Replay::new(SharedInput { console, printed: Vec::new(), errors: Vec::new() });
        let mut comparison = Self { sides, agreed: Agreed::default(), limits, io };
        while let Some(index) = comparison.next_turn() {
            let started = Instant::now();
            comparison.take_turn(index);
            comparison.match_outputs();
            comparison.sides[index].time += started.elapsed();
        }
        comparison
    }

    pub fn outputs_differ(&self) -> bool {
        self.sides.iter().any(|side| !side.ahead.is_empty())
    }

    /// Whether they differ by more than that one has printed less.
    pub fn outputs_conflict(&self) -> bool {
        self.sides.iter().all(|side| !side.ahead.is_empty())
    }

    /// The side that runs next: of those that can, the one that has taken fewer steps.
    fn next_turn(&self) -> Option<usize> {
        if self.sides.iter().any(|side| side.outcome == Some(Outcome::Interrupted)) {
            return None;
        }
        (0..2).filter(|&index| self.can_run(index)).min_by_key(|&index| self.sides[index].run.steps())
    }

    /// A side that is ahead in output waits for the other. If a limit has stopped the other, it runs on, to see
    /// whether it ends.
    fn can_run(&self, index: usize) -> bool {
        let side = &self.sides[index];
        let other = &self.sides[1 - index];
        let is_alone = matches!(other.outcome, Some(Outcome::Limit(_))) && other.ahead.is_empty();
        side.outcome.is_none() && (side.ahead.is_empty() || is_alone)
    }

    fn take_turn(&mut self, index: usize) {
        let other = &self.sides[1 - index];
        let is_unlimited = self.limits.max_steps.is_none() && other.outcome.is_some();
        let grace = is_unlimited.then(|| MIN_GRACE.max(Duration::from_secs((other.time * MAX_SLOWDOWN).as_secs())));
        let side = &mut self.sides[index];
        // Each program has its own clock, which runs only during its turns.
        let timeout = self.limits.timeout.or(grace);
        let left = timeout.map(|timeout| timeout.saturating_sub(side.time));
        let supervisor = Supervisor::new(Limits { timeout: left, ..self.limits });
        self.io.progress = side.progress;
        if side.ahead.is_empty() {
            side.matched_steps = side.run.steps();
        }
        // A side runs while it is ahead only if the other has stopped, so the rest of its output is not needed.
        side.ahead.truncate(CONTEXT_BYTES);
        let stop = supervisor.advance_to(side.run.steps() + STEPS_PER_TURN, side.run.as_mut(), &mut self.io, None);
        side.outcome = match (stop, timeout) {
            (Err(Stop::Over(Outcome::Limit(Limit::Time(_)))), Some(all)) => Some(Outcome::Limit(Limit::Time(all))),
            (Err(Stop::Over(outcome)), _) => Some(outcome),
            _ => None,
        };
        side.progress = self.io.progress;
        side.errors.append(&mut self.io.inner.errors);
        side.ahead.extend(&self.io.inner.printed);
        self.io.inner.printed.clear();
        // A value is output too, as in `semrun run`.
        if let Some(value) = side.outcome.as_ref().and_then(Outcome::value) {
            side.ahead.extend(value.bytes().chain([b'\n']));
        }
    }

    fn match_outputs(&mut self) {
        let [first, second] = &mut self.sides;
        let agreed = &mut self.agreed;
        let ahead = &*first.ahead.make_contiguous();
        let other = &*second.ahead.make_contiguous();
        let shorter = ahead.len().min(other.len());
        let same = if ahead[..shorter] == other[..shorter] {
            &ahead[..shorter]
        } else {
            &ahead[..ahead.iter().zip(other).take_while(|(a, b)| a == b).count()]
        };
        agreed.bytes += same.len() as u64;
        agreed.lines += same.iter().filter(|&&byte| byte == b'\n').count() as u64;
        for &byte in &same[same.len().saturating_sub(CONTEXT_BYTES)..] {
            agreed.last_line.push_back(byte);
            if byte == b'\n' {
                agreed.last_line.clear();
            } else if agreed.last_line.len() > CONTEXT_BYTES {
                agreed.last_line.pop_front();
            }
        }
        let same = same.len();
        first.ahead.drain(..same);
        second.ahead.drain(..same);
    }

    /// The line with a program's first output that the other lacks, and the source that printed it if that is found in time.
    pub fn first_unmatched(&mut self, index: usize, deadline: Supervisor) -> Option<(String, Option<Span>)> {
        let side = &self.sides[index];
        side.ahead.front()?;
        let rest = side.ahead.iter().take_while(|&&byte| byte != b'\n').take(CONTEXT_BYTES);
        let line: Vec<u8> = self.agreed.last_line.iter().chain(rest).copied().collect();
        let line = String::from_utf8_lossy(&line).into_owned();
        // Running again costs less than keeping the source of all output.
        let mut run = side.loaded.program.start(&self.limits);
        let mut printed = 0;
        let mut span = run.span();
        let end = side.run.steps();
        self.io.progress = Progress::default();
        while printed <= self.agreed.bytes && run.steps() < end {
            if deadline.interruption().is_some() {
                return Some((line, None));
            }
            let fuel = side.matched_steps.saturating_sub(run.steps()).clamp(1, STEPS_PER_TURN);
            span = run.span();
            run.advance(fuel, &mut self.io, None).ok()?;
            printed += std::mem::take(&mut self.io.inner.printed).len() as u64;
        }
        Some((line, Some(span)))
    }
}
