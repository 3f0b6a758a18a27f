//! A program's stdin, stdout and stderr.

use std::io::{self, BufRead, Read, Write};
use std::path::Path;
use std::rc::Rc;

use crate::machine::{Halt, Io};
use crate::source::{Diagnostic, Severity, Sources, host};

/// The three streams of a run: those of the process, or a test's buffers.
pub struct Streams<'a> {
    /// A read that fails with `TimedOut` has been cut short by Ctrl-C or the time-out.
    pub stdin: Box<dyn BufRead + 'a>,
    pub stdout: Box<dyn Write + 'a>,
    pub stderr: Box<dyn Write + 'a>,
    pub colors_stderr: bool,
}

impl<'a> Streams<'a> {
    /// Those of a run whose output goes nowhere.
    pub fn quiet(stdin: impl BufRead + 'a) -> Self {
        Self {
            stdin: Box::new(stdin),
            stdout: Box::new(io::sink()),
            stderr: Box::new(io::sink()),
            colors_stderr: false,
        }
    }

    /// Writes diagnostics on stderr, after what stdout still holds.
    pub fn report(&mut self, diagnostics: &[Diagnostic], sources: &Sources) -> io::Result<()> {
        if diagnostics.is_empty() {
            return Ok(());
        }
        self.write_error(Diagnostic::render_all(diagnostics, sources, self.colors_stderr).as_bytes())
    }

    pub fn write_error(&mut self, bytes: &[u8]) -> io::Result<()> {
        let flushed = self.stdout.flush();
        self.stderr.write_all(bytes).and(flushed)
    }
}

/// For output whose exit code stands even if nobody reads it.
pub fn ignore_closed_pipe(written: io::Result<()>) -> io::Result<()> {
    written.or_else(|error| if error.kind() == io::ErrorKind::BrokenPipe { Ok(()) } else { Err(error) })
}

/// Drops what is written once the reader has left, for a command whose real work is a file.
pub struct IgnoreClosedPipe(pub Box<dyn Write>);

impl Write for IgnoreClosedPipe {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        let written = self.0.write_all(bytes);
        self.close_if_broken(written).map(|()| bytes.len())
    }

    fn flush(&mut self) -> io::Result<()> {
        let flushed = self.0.flush();
        self.close_if_broken(flushed)
    }
}

impl IgnoreClosedPipe {
    fn close_if_broken(&mut self, result: io::Result<()>) -> io::Result<()> {
        if result.as_ref().is_err_and(|error| error.kind() == io::ErrorKind::BrokenPipe) {
            self.0 = Box::new(io::sink());
        }
        ignore_closed_pipe(result)
    }
}

/// Connects a machine to streams.
pub struct Console<'a, 's> {
    pub streams: &'a mut Streams<'s>,
    sources: &'a Sources,
    /// The first error that was reported and did not stop the run.
    pub first_error: Option<Diagnostic>,
    warnings: usize,
    failure: Option<io::Error>,
}

/// How many run-time warnings are shown.
const MAX_WARNINGS: usize = 50;

impl<'a, 's> Console<'a, 's> {
    pub fn new(streams: &'a mut Streams<'s>, sources: &'a Sources) -> Self {
        Self { streams, sources, first_error: None, warnings: 0, failure: None }
    }

    /// Keeps the first failure of a stream, which stops the run.
    pub fn note(&mut self, result: io::Result<()>) {
        if let Err(failure) = result {
            self.failure.get_or_insert(failure);
        }
    }

    /// Why `is_broken` holds.
    pub fn take_failure(&mut self) -> io::Error {
        self.failure.take().unwrap_or_else(|| io::ErrorKind::BrokenPipe.into())
    }
}

impl Io for Console<'_, '_> {
    fn print(&mut self, bytes: &[u8]) {
        let result = self.streams.stdout.write_all(bytes);
        self.note(result);
    }

    fn print_error(&mut self, bytes: &[u8]) {
        let result = self.streams.write_error(bytes);
        self.note(result);
    }

    fn warn(&mut self, warning: Diagnostic) {
        if warning.severity == Severity::Error && self.first_error.is_none() {
            self.first_error = Some(warning.clone());
        }
        self.warnings += 1;
        let warning = match self.warnings {
            ..=MAX_WARNINGS => warning,
            count if count == MAX_WARNINGS + 1 => Diagnostic::warning("further warnings are not shown"),
            _ => return,
        };
        let result = self.streams.report(&[warning], self.sources);
        self.note(result);
    }

    fn flush(&mut self) {
        let result = self.streams.stdout.flush();
        self.note(result);
    }

    fn read_line(&mut self, max: usize) -> Result<Vec<u8>, Halt> {
        self.flush();
        let mut line = Vec::new();
        match self.streams.stdin.by_ref().take(max as u64).read_until(b'\n', &mut line) {
            Err(error) if error.kind() == io::ErrorKind::TimedOut => Err(Halt::Interrupted),
            Err(error) if error.kind() == io::ErrorKind::OutOfMemory => Err(Halt::OutOfMemory),
            // A closed or unreadable stdin is at its end.
            _ => Ok(line),
        }
    }

    fn read_file(&mut self, path: &Path, root: Option<&Path>, max: usize) -> Option<Rc<[u8]>> {
        // Only a regular file is found. Opening a pipe or a device could block for ever.
        Some(host::read_start(&host::find_file(path, root)?, max).ok()?.into())
    }

    #[cfg(not(target_family = "wasm"))]
    fn write_file(&mut self, path: &Path, root: Option<&Path>, bytes: &[u8]) -> bool {
        super::files::write_for_program(path, root, bytes).is_ok()
    }

    fn is_broken(&mut self) -> bool {
        self.failure.is_some()
    }
}
