//! The one way between a machine and the world.

use std::path::{Path, PathBuf};
use std::rc::Rc;

use indexmap::IndexMap;

use super::Halt;
use crate::source::{BoundedBuffer, Diagnostic};

/// What a program can do besides compute.
///
/// Printing never fails: a stream that broke says so through `is_broken`, and the run loop then stops.
pub trait Io {
    /// Where it passes on what it does not do itself. Without one it has no input, and drops its output.
    fn inner(&mut self) -> Option<&mut dyn Io> {
        None
    }

    fn print(&mut self, bytes: &[u8]) {
        if let Some(inner) = self.inner() {
            inner.print(bytes);
        }
    }

    /// Prints on the program's stderr.
    fn print_error(&mut self, bytes: &[u8]) {
        if let Some(inner) = self.inner() {
            inner.print_error(bytes);
        }
    }

    /// Reports something that does not stop the run. If it is an error, the run fails however it ends.
    fn warn(&mut self, warning: Diagnostic) {
        if let Some(inner) = self.inner() {
            inner.warn(warning);
        }
    }

    fn flush(&mut self) {
        if let Some(inner) = self.inner() {
            inner.flush();
        }
    }

    /// The next line of stdin with its newline, cut at `max` bytes; empty at the end. Output is flushed first.
    /// The error is [`Halt::Interrupted`], which `step` passes on with its state unchanged.
    fn read_line(&mut self, max: usize) -> Result<Vec<u8>, Halt> {
        self.inner().map_or(Ok(Vec::new()), |inner| inner.read_line(max))
    }

    /// A regular file's bytes, cut at `max`, or `None` if it cannot be read or lies outside `root`.
    fn read_file(&mut self, path: &Path, root: Option<&Path>, max: usize) -> Option<Rc<[u8]>> {
        self.inner()?.read_file(path, root, max)
    }

    /// Replaces a file, and says whether it could. It cannot outside `root`.
    fn write_file(&mut self, path: &Path, root: Option<&Path>, bytes: &[u8]) -> bool {
        self.inner().is_some_and(|inner| inner.write_file(path, root, bytes))
    }

    fn is_broken(&mut self) -> bool {
        self.inner().is_some_and(|inner| inner.is_broken())
    }

    /// Whether the time-out or Ctrl-C has come. A step that takes long asks, and gives up with [`Halt::Interrupted`].
    fn should_stop(&self) -> bool {
        false
    }
}

/// Has no input, and drops all output.
pub struct Silent;

impl Io for Silent {}

/// Collects both streams.
#[cfg(test)]
impl Io for Vec<u8> {
    fn print(&mut self, bytes: &[u8]) {
        self.extend_from_slice(bytes);
    }

    fn print_error(&mut self, bytes: &[u8]) {
        self.print(bytes);
    }
}

/// Reads its input from a text, and drops all output.
#[derive(Clone, Copy)]
pub struct Fed<'a>(pub &'a [u8]);

impl Io for Fed<'_> {
    fn read_line(&mut self, max: usize) -> Result<Vec<u8>, Halt> {
        let end = self.0.iter().position(|&byte| byte == b'\n').map_or(self.0.len(), |at| at + 1);
        Ok(self.0.split_off(..end.min(max)).unwrap_or_default().to_vec())
    }
}

/// Keeps what a run prints and warns of, and stops the run when `stdout` is full.
pub struct Collecting<'a> {
    pub stdin: Fed<'a>,
    pub stdout: BoundedBuffer,
    pub warnings: Vec<Diagnostic>,
}

impl Io for Collecting<'_> {
    fn inner(&mut self) -> Option<&mut dyn Io> {
        Some(&mut self.stdin)
    }

    fn print(&mut self, bytes: &[u8]) {
        self.stdout.push(bytes);
    }

    fn warn(&mut self, warning: Diagnostic) {
        self.warnings.push(warning);
    }

    fn is_broken(&mut self) -> bool {
        self.stdout.dropped() > 0
    }
}

/// How far a run has come in what [`Replay`] remembers.
#[derive(Clone, Copy, Debug, Default)]
pub struct Progress {
    lines_read: usize,
    files_written: usize,
}

/// Remembers a run's input, so that the run can be repeated from any point without reading or writing anything twice.
pub struct Replay<I> {
    pub inner: I,
    /// While set, output and warnings are dropped: they have been shown already.
    pub muted: bool,
    /// The start of the output that was dropped, for a caller that gives it room.
    pub muted_output: BoundedBuffer,
    /// Set it back when going back to a snapshot.
    pub progress: Progress,
    lines: Vec<Vec<u8>>,
    /// What each file held after so many writes.
    files: IndexMap<(PathBuf, usize), Option<Rc<[u8]>>>,
    /// Whether each write succeeded.
    writes: Vec<bool>,
    /// How many more bytes of input it may remember. With none it has given up, and the run cannot be repeated.
    pub room: Option<usize>,
}

impl<I: Io> Replay<I> {
    pub fn new(inner: I) -> Self {
        Self {
            inner,
            muted: false,
            muted_output: BoundedBuffer::new(0),
            progress: Progress::default(),
            lines: Vec::new(),
            files: IndexMap::new(),
            writes: Vec::new(),
            room: Some(usize::MAX),
        }
    }

    fn charge(&mut self, bytes: usize) {
        /// What one line or file takes beside its bytes.
        const OVERHEAD: usize = 48;
        self.room = self.room.and_then(|room| room.checked_sub(bytes + OVERHEAD));
    }
}

impl<I: Io> Io for Replay<I> {
    fn inner(&mut self) -> Option<&mut dyn Io> {
        Some(&mut self.inner)
    }

    fn print(&mut self, bytes: &[u8]) {
        if self.muted {
            self.muted_output.push(bytes);
        } else {
            self.inner.print(bytes);
        }
    }

    fn print_error(&mut self, bytes: &[u8]) {
        if !self.muted {
            self.inner.print_error(bytes);
        }
    }

    fn warn(&mut self, warning: Diagnostic) {
        if !self.muted {
            self.inner.warn(warning);
        }
    }

    fn read_line(&mut self, max: usize) -> Result<Vec<u8>, Halt> {
        if self.room.is_none() {
            return self.inner.read_line(max);
        }
        if self.progress.lines_read == self.lines.len() {
            // The end of input is final, even in a terminal: a repeated run must meet it at the same read.
            if self.lines.last().is_some_and(Vec::is_empty) {
                return Ok(Vec::new());
            }
            let line = self.inner.read_line(max)?;
            self.charge(line.len());
            self.lines.push(line);
        }
        self.progress.lines_read += 1;
        Ok(self.lines[self.progress.lines_read - 1].clone())
    }

    fn read_file(&mut self, path: &Path, root: Option<&Path>, max: usize) -> Option<Rc<[u8]>> {
        let key = (path.to_owned(), self.progress.files_written);
        if let Some(known) = self.files.get(&key) {
            return known.clone();
        }
        let bytes = self.inner.read_file(path, root, max);
        self.charge(bytes.as_ref().map_or(0, |it| it.len()));
        self.files.extend(self.room.map(|_| (key, bytes.clone())));
        bytes
    }

    fn write_file(&mut self, path: &Path, root: Option<&Path>, bytes: &[u8]) -> bool {
        if self.progress.files_written == self.writes.len() {
            self.writes.push(self.inner.write_file(path, root, bytes));
        }
        self.progress.files_written += 1;
        self.writes[self.progress.files_written - 1]
    }
}
