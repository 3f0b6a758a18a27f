//! Runs two programs side by side, in flat memory, until their outputs differ or both have ended.

use std::collections::VecDeque;
use std::path::Path;
use std::rc::Rc;
use std::time::{Duration, Instant};

use crate::machine::{Halt, Io, Limit, Limits, Outcome, Replay, Run};
use crate::runner::{Console, Loaded, Stop, Supervisor};
use crate::source::{Diagnostic, Severity, Span};

/// How many steps a program takes before the other has its turn.
const TURN: u64 = 4096;
/// How long a program without limits may go on once the other has ended: at least this, and this many times as long.
const PATIENCE: (Duration, u32) = (Duration::from_secs(5), 20);
/// How much of a line is kept on each side of the first difference.
const CONTEXT_BYTES: usize = 60;

pub struct Racer<'p> {
    pub loaded: &'p Loaded,
    pub run: Box<dyn Run<'p> + 'p>,
    pub outcome: Option<Outcome>,
    /// Errors that did not stop the run.
    pub errors: Vec<Diagnostic>,
    /// What it has printed and the other has not.
    ahead: VecDeque<u8>,
    /// All that it printed in so many steps has been matched.
    matched_steps: u64,
    lines_read: usize,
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
pub struct Track<'c, 'a, 's> {
    console: &'c mut Console<'a, 's>,
    printed: Vec<u8>,
    errors: Vec<Diagnostic>,
}

impl Io for Track<'_, '_, '_> {
    fn print(&mut self, bytes: &[u8]) {
        self.printed.extend_from_slice(bytes);
    }

    fn print_error(&mut self, _: &[u8]) {}

    fn warn(&mut self, report: Diagnostic) {
        self.errors.extend((report.severity == Severity::Error).then_some(report));
    }

    fn read_line(&mut self, most: usize) -> Result<Vec<u8>, Halt> {
        self.console.read_line(most)
    }

    fn read_file(&mut self, path: &Path, root: Option<&Path>, most: usize) -> Option<Rc<[u8]>> {
        self.console.read_file(path, root, most)
    }
}

pub struct Race<'p, 'c, 'a, 's> {
    pub racers: [Racer<'p>; 2],
    pub agreed: Agreed,
    limits: Limits,
    io: Replay<Track<'c, 'a, 's>>,
}

impl<'p, 'c, 'a, 's> Race<'p, 'c, 'a, 's> {
    pub fn run(programs: &'p [Loaded; 2], limits: Limits, console: &'c mut Console<'a, 's>) -> Self {
        let racers = programs.each_ref().map(|loaded| Racer {
            loaded,
            run: loaded.program.start(&limits),
            outcome: None,
            errors: Vec::new(),
            ahead: VecDeque::new(),
            matched_steps: 0,
            lines_read: 0,
            time: Duration::ZERO,
        });
        let io = Replay::new(Track { console, printed: Vec::new(), errors: Vec::new() });
        let mut race = Self { racers, agreed: Agreed::default(), limits, io };
        while let Some(index) = race.next_turn() {
            race.take_turn(index);
            race.match_outputs();
        }
        race
    }

    pub fn outputs_differ(&self) -> bool {
        self.racers.iter().any(|racer| !racer.ahead.is_empty())
    }

    /// Whether they differ by more than that one has printed less.
    pub fn outputs_conflict(&self) -> bool {
        self.racers.iter().all(|racer| !racer.ahead.is_empty())
    }

    /// Only a program that is not ahead can settle anything, unless a limit has cut the other short: then it remains
    /// to be seen whether this one ends.
    fn next_turn(&self) -> Option<usize> {
        let can_run = |&index: &usize| {
            let (racer, other) = (&self.racers[index], &self.racers[1 - index]);
            let is_alone = matches!(other.outcome, Some(Outcome::Limit(_))) && other.ahead.is_empty();
            racer.outcome.is_none() && (racer.ahead.is_empty() || is_alone)
        };
        let is_interrupted = self.racers.iter().any(|racer| racer.outcome == Some(Outcome::Interrupted));
        (0..2).filter(can_run).min_by_key(|&index| self.racers[index].run.steps()).filter(|_| !is_interrupted)
    }

    fn take_turn(&mut self, index: usize) {
        let other = &self.racers[1 - index];
        let is_unlimited = self.limits.max_steps.is_none() && other.outcome.is_some();
        let patience = is_unlimited.then(|| PATIENCE.0.max(Duration::from_secs((other.time * PATIENCE.1).as_secs())));
        let (racer, started) = (&mut self.racers[index], Instant::now());
        // Each program has its own clock, which runs only during its turns.
        let timeout = self.limits.timeout.or(patience);
        let left = timeout.map(|timeout| timeout.saturating_sub(racer.time));
        let supervisor = Supervisor::new(Limits { timeout: left, ..self.limits });
        self.io.lines_read = racer.lines_read;
        if racer.ahead.is_empty() {
            racer.matched_steps = racer.run.steps();
        }
        // Nothing is left to match further output with.
        racer.ahead.truncate(CONTEXT_BYTES);
        let stop = supervisor.advance_to(racer.run.steps() + TURN, racer.run.as_mut(), &mut self.io, None);
        racer.outcome = match (stop, timeout) {
            (Err(Stop::Over(Outcome::Limit(Limit::Time(_)))), Some(all)) => Some(Outcome::Limit(Limit::Time(all))),
            (Err(Stop::Over(outcome)), _) => Some(outcome),
            _ => None,
        };
        (racer.lines_read, racer.time) = (self.io.lines_read, racer.time + started.elapsed());
        racer.errors.append(&mut self.io.inner.errors);
        racer.ahead.extend(self.io.inner.printed.drain(..));
        // A value is output too, as in `semrun run`.
        if let Some(value) = racer.outcome.as_ref().and_then(Outcome::value) {
            racer.ahead.extend(value.bytes().chain([b'\n']));
        }
    }

    fn match_outputs(&mut self) {
        let ([first, second], agreed) = (&mut self.racers, &mut self.agreed);
        let same = first.ahead.iter().zip(&second.ahead).take_while(|(a, b)| a == b).count();
        second.ahead.drain(..same);
        for byte in first.ahead.drain(..same) {
            agreed.bytes += 1;
            agreed.last_line.push_back(byte);
            if byte == b'\n' {
                agreed.lines += 1;
                agreed.last_line.clear();
            } else if agreed.last_line.len() > CONTEXT_BYTES {
                agreed.last_line.pop_front();
            }
        }
    }

    /// The line with a program's first output that the other lacks, and the source that printed it.
    pub fn first_unmatched(&mut self, index: usize) -> Option<(String, Span)> {
        let racer = &self.racers[index];
        racer.ahead.front()?;
        let rest = racer.ahead.iter().take_while(|&&byte| byte != b'\n').take(CONTEXT_BYTES);
        let line: Vec<u8> = self.agreed.last_line.iter().chain(rest).copied().collect();
        // Running again costs less than keeping the source of all output.
        let (mut run, mut printed) = (racer.loaded.program.start(&self.limits), 0);
        let (mut span, end) = (run.span(), racer.run.steps());
        self.io.lines_read = 0;
        while printed <= self.agreed.bytes && run.steps() < end {
            let fuel = racer.matched_steps.saturating_sub(run.steps()).clamp(1, TURN);
            span = run.span();
            run.advance(fuel, &mut self.io).ok()?;
            printed += std::mem::take(&mut self.io.inner.printed).len() as u64;
        }
        Some((String::from_utf8_lossy(&line).into_owned(), span))
    }
}
