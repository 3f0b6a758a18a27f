//! Repeats a run that has failed, to say why.

use super::load::Loaded;
use super::supervisor::{Stop, Supervisor};
use crate::machine::{Counts, Diagnosis, Ending, Io, Limits, Outcome, Replay, Run};
use crate::source::host;

/// How much input a plain run remembers for that.
const MAX_REMEMBERED: usize = 16 << 20;

/// The outcome of `run`, with what a repeat adds to its message. The repeat reads and writes nothing.
pub fn explained(
    mut outcome: Outcome,
    run: &dyn Run<'_>,
    loaded: &Loaded,
    limits: Limits,
    io: &mut Replay<impl Io>,
) -> Outcome {
    let Outcome::Ended(Ending::Error { diagnostic, .. }) = &mut outcome else { return outcome };
    let (muted, progress) = (std::mem::replace(&mut io.muted, true), std::mem::take(&mut io.progress));
    if let Some(Diagnosis { label, note }) = diagnose(run, loaded, limits, io) {
        if let Some((old, new)) = diagnostic.labels.iter_mut().find(|it| it.0 == run.span()).zip(label) {
            *old = new;
        }
        diagnostic.notes.extend((!note.is_empty()).then_some(note));
    }
    (io.muted, io.progress) = (muted, progress);
    outcome
}

fn diagnose(run: &dyn Run<'_>, loaded: &Loaded, limits: Limits, io: &mut Replay<impl Io>) -> Option<Diagnosis> {
    let has_room = io.room.is_some() && host::max_snapshot_bytes(run.memory_used()) == run.memory_used();
    let watched = run.steps_to_diagnose().filter(|_| has_room)?.min(run.steps());
    let mut repeat = loaded.program.start(&limits);
    let supervisor = Supervisor::new(Limits { timeout: None, ..limits });
    supervisor.advance_to(run.steps() - watched, repeat.as_mut(), io, None).ok()?;
    repeat.diagnose(watched, io, &loaded.sources)
}

/// Runs a program to its end at full speed, and gives `io` back. With `explains` a failure is explained.
pub fn finish<'p, I: Io>(
    loaded: &'p Loaded,
    limits: Limits,
    explains: bool,
    io: I,
    counts: Option<&mut Counts>,
) -> (Box<dyn Run<'p> + 'p>, Stop, I) {
    let mut replay = Replay::new(io);
    let io = &mut replay;
    io.room = explains.then_some(MAX_REMEMBERED);
    let mut run = loaded.program.start(&limits);
    let stop = match Supervisor::new(limits).finish(run.as_mut(), io, counts) {
        Stop::Over(outcome) => {
            // The repeat may take a while, and what was printed should not wait for it.
            io.flush();
            Stop::Over(explained(outcome, run.as_ref(), loaded, limits, io))
        }
        stop => stop,
    };
    (run, stop, replay.inner)
}
