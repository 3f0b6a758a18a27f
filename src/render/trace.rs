//! Records a text or JSON trace. Describing states and writing them down take about as long as each other, so a long
//! trace has a second thread for the writing.

use std::cell::OnceCell;
use std::io::{self, Write};
use std::sync::mpsc::{Receiver, Sender, channel};

use super::{End, Recorder, Step, Subject};
use crate::machine::{Detail, Rule, RuleId, Run, View};
use crate::source::{Position, host};

/// How many steps go to the second thread at once. Waking it costs as much as some dozens.
const BATCH: usize = 512;
/// A step that prints more is written at once, so that a batch stays small.
const MAX_OUTPUT: usize = 4096;
/// How many congruence rules are named, short of `--full`.
const MAX_VIA: usize = 64;

/// All that a trace says of a step, apart from the machine that took it.
pub struct Described {
    pub number: u64,
    pub rule: &'static Rule,
    pub position: Position,
    /// The name of its file, or nothing in the program's first.
    pub file: String,
    /// The innermost congruence rules above it, and how many others there are.
    pub via: Vec<RuleId>,
    pub via_omitted: usize,
    pub state: View,
    /// What it printed, unless that is long.
    output: Vec<u8>,
}

/// Steps that wait to be written. Those from `len` on are kept for their buffers.
#[derive(Default)]
struct Batch {
    steps: Vec<Described>,
    len: usize,
}

impl Batch {
    fn write(&mut self, writer: &mut impl Recorder<Described>, out: &mut dyn Write) -> io::Result<()> {
        self.steps[..std::mem::take(&mut self.len)].iter().try_for_each(|step| writer.step(step, &step.output, out))
    }
}

/// What goes back and forth between the threads.
struct Job<W> {
    writer: W,
    batch: Batch,
    written: Vec<u8>,
}

/// The second thread, which ends when this is dropped.
struct WriterThread<W> {
    to_do: Sender<Job<W>>,
    done: Receiver<Job<W>>,
}

impl<W: Recorder<Described> + Send + 'static> WriterThread<W> {
    fn spawn() -> Option<Self> {
        if !host::has_room_for_a_thread() || std::thread::available_parallelism().ok()?.get() < 2 {
            return None;
        }
        let ((to_do, jobs), (finished, done)) = (channel::<Job<W>>(), channel());
        let work = move || {
            for mut job in jobs {
                // Writing to a Vec cannot fail, and sending only if nobody waits for the job any more.
                let _ = job.batch.write(&mut job.writer, &mut job.written);
                let _ = finished.send(job);
            }
        };
        std::thread::Builder::new().spawn(work).ok().map(|_| Self { to_do, done })
    }
}

pub struct Trace<'a, W> {
    subject: Subject<'a>,
    detail: Detail,
    names_via: bool,
    batch: Batch,
    /// `None` while the writer thread has it.
    job: Option<Job<W>>,
    /// Set by the first full batch, to `None` if there can be no thread.
    thread: OnceCell<Option<WriterThread<W>>>,
    spare: Vec<u8>,
}

impl<'a, W: Recorder<Described> + Send + 'static> Trace<'a, W> {
    pub fn new(subject: Subject<'a>, detail: Detail, names_via: bool, writer: W) -> Self {
        let job = Some(Job { writer, batch: Batch::default(), written: Vec::new() });
        Self { subject, detail, names_via, batch: Batch::default(), job, thread: OnceCell::new(), spare: Vec::new() }
    }

    /// Describes a step just past the end of the batch.
    fn describe(&mut self, step: &Step<'_, '_>) -> &mut Described {
        if self.batch.len == self.batch.steps.len() {
            self.batch.steps.push(Described::blank(step.rule, self.detail));
        }
        let (described, file) = (&mut self.batch.steps[self.batch.len], self.subject.sources.file_of(step.span));
        (described.number, described.rule) = (step.run.steps(), step.rule);
        described.position = file.position(step.span.start);
        described.file.clear();
        if file.is_further() {
            described.file.push_str(&file.name);
        }
        if self.names_via {
            let max = if self.detail == Detail::Full { usize::MAX } else { MAX_VIA };
            described.via_omitted = step.via.levels().saturating_sub(max);
            described.via.clear();
            described.via.extend(step.via.rules().skip(described.via_omitted));
        }
        step.run.view(&mut described.state);
        described
    }

    /// Waits for the thread, and leaves what it has written in `spare`.
    fn take_job(&mut self) -> Job<W> {
        let job = self.job.take().or_else(|| self.thread.get()?.as_ref()?.done.recv().ok());
        let mut job = job.expect("the thread gives back each job");
        self.spare.clear();
        std::mem::swap(&mut self.spare, &mut job.written);
        job
    }

    fn pass_batch(&mut self, out: &mut dyn Write) -> io::Result<()> {
        if self.thread.get_or_init(WriterThread::spawn).is_none() {
            return self.flush_and(out, |_, _, _| Ok(()));
        }
        let mut job = self.take_job();
        std::mem::swap(&mut self.batch, &mut job.batch);
        if let Some(Some(thread)) = self.thread.get() {
            let _ = thread.to_do.send(job);
        }
        out.write_all(&self.spare)
    }

    /// Writes all steps so far, and then lets `write` go on.
    fn flush_and(
        &mut self,
        out: &mut dyn Write,
        write: impl FnOnce(&mut W, &[Described], &mut dyn Write) -> io::Result<()>,
    ) -> io::Result<()> {
        let job = self.take_job();
        let writer = &mut self.job.insert(job).writer;
        out.write_all(&self.spare).and(self.batch.write(writer, out))?;
        write(writer, &self.batch.steps, out)
    }
}

impl Described {
    fn blank(rule: &'static Rule, detail: Detail) -> Self {
        let (position, state) = (Position { line: 0, column: 0 }, View::new(detail));
        let (file, via, output) = Default::default();
        Self { number: 0, rule, position, file, via, via_omitted: 0, state, output }
    }
}

impl<W: Recorder<Described> + Send + 'static> Recorder<Step<'_, '_>> for Trace<'_, W> {
    fn start(&mut self, run: &dyn Run<'_>, first_shown: u64, out: &mut dyn Write) -> io::Result<()> {
        self.flush_and(out, |writer, _, out| writer.start(run, first_shown, out))
    }

    fn step(&mut self, step: &Step<'_, '_>, output: &[u8], out: &mut dyn Write) -> io::Result<()> {
        let (index, is_large) = (self.batch.len, self.detail == Detail::Full || output.len() > MAX_OUTPUT);
        let described = self.describe(step);
        described.state.check()?;
        if is_large {
            return self.flush_and(out, |writer, steps, out| writer.step(&steps[index], output, out));
        }
        output.clone_into(&mut described.output);
        self.batch.len += 1;
        if self.batch.len == BATCH { self.pass_batch(out) } else { Ok(()) }
    }

    fn unshown_output(&mut self, output: &[u8], out: &mut dyn Write) -> io::Result<()> {
        self.flush_and(out, |writer, _, out| writer.unshown_output(output, out))
    }

    fn flush(&mut self, out: &mut dyn Write) -> io::Result<()> {
        self.flush_and(out, |writer, _, out| writer.flush(out))
    }

    fn end(&mut self, end: End<'_, '_>, out: &mut dyn Write) -> io::Result<()> {
        self.flush_and(out, |writer, _, out| writer.end(end, out))
    }
}
