//! Runs a program for a recorder: at full speed outside the steps that are shown, and one by one inside.

use std::io::{self, Write};
use std::sync::atomic::Ordering;

use super::console::Console;
use super::load::Loaded;
use super::signals::{interrupt_flag, is_terminating};
use super::supervisor::{Stop, Supervisor};
use crate::machine::{Chain, Counts, Halt, Io, Limits, Outcome, Progress, Replay, Run};
use crate::render::{self, End, RunRecorder, Screen, Step, Subject};
use crate::source::text::counted;
use crate::source::{BoundedBuffer, Diagnostic, Severity, Sources};

/// How much of a dry run's output is kept, in case the process must end before the real run.
const MAX_HELD_OUTPUT: usize = 4 << 20;

/// Where the steps of a run are written.
pub enum TraceTo<'a> {
    Nowhere,
    /// In place of the program's own output.
    Stdout(Screen),
    /// Beside the program's own output.
    Writer(&'a mut dyn Write),
}

/// Returns the last state and how the run ended.
pub fn record<'p>(
    loaded: &'p Loaded,
    limits: Limits,
    show: &render::Options,
    trace_to: TraceTo<'_>,
    console: &mut Console<'_, '_>,
    counts: Option<&mut Counts>,
) -> io::Result<(Box<dyn Run<'p> + 'p>, Outcome)> {
    let (screen, writer) = match trace_to {
        TraceTo::Writer(writer) => (Screen::PLAIN, Some(writer)),
        TraceTo::Stdout(screen) => (screen, None),
        TraceTo::Nowhere => (Screen::PLAIN, None),
    };
    let recorder = show.recorder(loaded.subject(), screen);
    record_by(
        loaded,
        limits,
        show,
        Recording { console, writer, recorder, output: Vec::new(), is_shown: false },
        counts,
    )
}

/// Tells a recorder of a run that reads `input`, and whose output goes nowhere.
pub fn record_quietly(loaded: &Loaded, limits: Limits, recorder: Box<RunRecorder<'_>>, input: &[u8]) {
    let mut streams = super::Streams::quiet(input);
    let console = &mut Console::new(&mut streams, &loaded.sources);
    let recording = Recording { console, writer: None, recorder, output: Vec::new(), is_shown: false };
    // A sink never fails.
    let _ = record_by(loaded, limits, &render::Options::default(), recording, None);
}

fn record_by<'p>(
    loaded: &'p Loaded,
    mut limits: Limits,
    show: &render::Options,
    recording: Recording<'_, '_, '_, '_, '_>,
    counts: Option<&mut Counts>,
) -> io::Result<(Box<dyn Run<'p> + 'p>, Outcome)> {
    let mut io = Replay::new(recording);
    let mut first_shown = show.from.unwrap_or(0);
    let mut first_outcome = None;
    io.muted_output = BoundedBuffer::new(MAX_HELD_OUTPUT);

    // Where the end must be known in advance the run is repeated, which costs less than describing every step.
    let mut dry_runs = Vec::new();
    let start_before_failure = io.inner.recorder.start_before_failure().filter(|_| show.from.is_none());
    if show.last.is_some() || start_before_failure.is_some() {
        dry_runs.push(DryRun::CountsSteps);
    }
    if io.inner.recorder.needs_dry_run(loaded.program.start(&limits).as_ref()) {
        dry_runs.push(DryRun::IsWatched);
    }
    for dry_run in dry_runs {
        let mut run = loaded.program.start(&limits);
        io.muted = true;
        let stop = match dry_run {
            DryRun::CountsSteps => Supervisor::new(limits).finish(run.as_mut(), &mut io, None),
            DryRun::IsWatched => watch(run.as_mut(), limits, first_shown, &mut io, None),
        };
        io.muted = false;
        io.progress = Progress::default();
        let outcome = io.inner.outcome(stop)?;
        let held_output = std::mem::replace(&mut io.muted_output, BoundedBuffer::new(MAX_HELD_OUTPUT));
        if is_terminating() {
            // There is no time to repeat the run, so no step is shown. Its output is not lost.
            let first = loaded.program.start(&limits);
            io.inner.write(|recorder, out| recorder.start(first.as_ref(), u64::MAX, out));
            io.print(held_output.bytes());
            io.inner.end(run.as_ref(), &outcome, &loaded.sources);
            return Ok((run, outcome));
        }
        if outcome == Outcome::Interrupted {
            let steps = counted(run.steps(), "step");
            let notice =
                format!("\ninterrupted after {steps}; repeating the run to show it (Ctrl-C again to give up)\n");
            io.inner.console.print_error(notice.as_bytes());
            interrupt_flag().store(false, Ordering::Relaxed);
        }
        first_shown = first_shown.max(show.last.map_or(0, |last| (run.steps() + 1).saturating_sub(last)));
        if let Some(start) = start_before_failure.filter(|_| show.last.is_none() && outcome.is_failure()) {
            first_shown = start(run.steps());
        }
        // The repeat ends at the same step, whatever the clock says then. One more step lets it show a stuck one.
        let is_cut_short = !matches!(first_outcome.get_or_insert(outcome), Outcome::Ended(_));
        limits = Limits { max_steps: Some(run.steps() + u64::from(!is_cut_short)), timeout: None, ..limits };
    }

    let mut run = loaded.program.start(&limits);
    let stop = watch(run.as_mut(), limits, first_shown, &mut io, counts);
    let outcome = match (io.inner.outcome(stop)?, first_outcome) {
        (Outcome::Interrupted, _) => Outcome::Interrupted,
        (outcome, first) => first.unwrap_or(outcome),
    };
    io.inner.end(run.as_ref(), &outcome, &loaded.sources);
    Ok((run, outcome))
}

/// Takes a run that the caller has started to its end, with a text trace in place of its output.
pub fn trace(
    run: &mut dyn Run<'_>,
    subject: Subject<'_>,
    limits: Limits,
    screen: Screen,
    console: &mut Console<'_, '_>,
) -> io::Result<Outcome> {
    let recorder = render::Options::default().recorder(subject, screen);
    let mut io = Replay::new(Recording { console, writer: None, recorder, output: Vec::new(), is_shown: false });
    let stop = watch(run, limits, 0, &mut io, None);
    let outcome = io.inner.outcome(stop)?;
    io.inner.end(run, &outcome, subject.sources);
    Ok(outcome)
}

/// A run whose output is held back, before the one that is shown.
enum DryRun {
    CountsSteps,
    /// The recorder has asked to see the run twice.
    IsWatched,
}

fn watch(
    run: &mut dyn Run<'_>,
    limits: Limits,
    first_shown: u64,
    io: &mut Replay<Recording<'_, '_, '_, '_, '_>>,
    mut counts: Option<&mut Counts>,
) -> Stop {
    let supervisor = Supervisor::new(limits);
    io.inner.write(|recorder, out| recorder.start(run, first_shown, out));
    let mut own_chain = Chain::default();
    while !io.inner.recorder.is_full() {
        let next_shown = first_shown.max(io.inner.recorder.next_shown());
        if next_shown > run.steps() + 1 {
            if let Err(stop) = supervisor.advance_to(next_shown - 1, run, io, counts.as_deref_mut()) {
                return stop;
            }
            own_chain = Chain::default();
        }
        match &mut counts {
            Some(counts) => counts.look_at(run),
            None => run.via(&mut own_chain),
        }
        if !run.is_final() {
            io.inner.recorder.before_step(run);
        }
        io.inner.is_shown = true;
        let stepped = supervisor.step(run, io);
        io.inner.is_shown = false;
        let (rule, span) = match stepped {
            Ok(last_step) => last_step,
            Err(stop) => return stop,
        };
        if let Some(counts) = &mut counts {
            counts.count(rule);
        }
        let mut output = std::mem::take(&mut io.inner.output);
        let via = counts.as_ref().map_or(&own_chain, |counts| &counts.chain);
        let step = Step { run, rule: &run.rules()[rule.index()], span, via };
        io.inner.write(|recorder, out| recorder.step(&step, &output, out));
        output.clear();
        io.inner.output = output;
    }
    supervisor.finish(run, io, counts)
}

/// The `Io` of a recorded run: what the program prints goes to the recorder.
struct Recording<'a, 'c, 's, 'w, 'r> {
    console: &'a mut Console<'c, 's>,
    /// Where the record goes, if not to stdout.
    writer: Option<&'w mut dyn Write>,
    recorder: Box<RunRecorder<'r>>,
    /// What the current step has printed, if it is shown.
    output: Vec<u8>,
    is_shown: bool,
}

impl Recording<'_, '_, '_, '_, '_> {
    fn write(&mut self, write: impl FnOnce(&mut RunRecorder<'_>, &mut dyn Write) -> io::Result<()>) {
        let result = match &mut self.writer {
            Some(writer) => write(self.recorder.as_mut(), writer),
            None => write(self.recorder.as_mut(), &mut self.console.streams.stdout),
        };
        self.console.note(result);
    }

    fn end(&mut self, run: &dyn Run<'_>, outcome: &Outcome, sources: &Sources) {
        let why = outcome.diagnostic(run, sources);
        self.write(|recorder, out| recorder.end(End { run, outcome, why: why.as_ref(), sources }, out));
        self.flush();
    }

    fn outcome(&mut self, stop: Stop) -> io::Result<Outcome> {
        match stop {
            Stop::Over(outcome) => Ok(outcome),
            Stop::BrokenOutput => Err(self.console.take_failure()),
        }
    }

    /// Keeps a trace on stdout in step with stderr and stdin. One in a file stays the same whatever those do.
    fn flush_trace(&mut self) {
        if self.writer.is_none() {
            self.write(|recorder, out| recorder.flush(out));
        }
    }
}

impl Io for Recording<'_, '_, '_, '_, '_> {
    fn inner(&mut self) -> Option<&mut dyn Io> {
        Some(self.console)
    }

    fn print(&mut self, bytes: &[u8]) {
        if self.writer.is_some() {
            self.console.print(bytes);
        }
        match self.is_shown {
            true => self.output.extend_from_slice(bytes),
            false => self.write(|recorder, out| recorder.unshown_output(bytes, out)),
        }
    }

    fn print_error(&mut self, bytes: &[u8]) {
        self.flush_trace();
        self.console.print_error(bytes);
    }

    fn warn(&mut self, warning: Diagnostic) {
        self.flush_trace();
        if warning.severity == Severity::Error {
            self.recorder.breach(&warning);
        }
        self.console.warn(warning);
    }

    fn flush(&mut self) {
        self.write(|_, out| out.flush());
        self.console.flush();
    }

    fn read_line(&mut self, max: usize) -> Result<Vec<u8>, Halt> {
        self.flush_trace();
        self.console.read_line(max)
    }
}
