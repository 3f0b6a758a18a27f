//! The streams that the program and the debugger share.

use std::io;

use crate::machine::{Halt, Io};
use crate::runner::{Console, Streams};
use crate::source::text::printable;
use crate::source::{Diagnostic, Sources};

/// What the program prints is only shown: it cannot command the terminal in which it is being debugged.
pub struct DebuggerIo<'a, 's> {
    console: Console<'a, 's>,
    /// The program has no stdin, and the user has not been told so yet.
    lacks_input: bool,
    is_mid_line: bool,
}

impl<'a, 's> DebuggerIo<'a, 's> {
    pub fn new(streams: &'a mut Streams<'s>, sources: &'a Sources, has_input: bool) -> Self {
        Self { console: Console::new(streams, sources), lacks_input: !has_input, is_mid_line: false }
    }

    /// Prints the debugger's own lines.
    pub fn say(&mut self, text: &str) {
        let start = if std::mem::take(&mut self.is_mid_line) { "\n" } else { "" };
        self.console.print(format!("{start}{}\n", text.trim_end_matches('\n')).as_bytes());
    }

    pub fn say_error(&mut self, message: &str) {
        self.print_error(format!("error: {message}\n").as_bytes());
    }

    /// Writes out all that was said. The error is that of a stream.
    pub fn flush_checked(&mut self) -> io::Result<()> {
        self.flush();
        if self.is_broken() { Err(self.console.take_failure()) } else { Ok(()) }
    }
}

impl Io for DebuggerIo<'_, '_> {
    fn inner(&mut self) -> Option<&mut dyn Io> {
        Some(&mut self.console)
    }

    fn print(&mut self, bytes: &[u8]) {
        self.is_mid_line = bytes.last().map_or(self.is_mid_line, |&last| last != b'\n');
        self.console.print(printable(&String::from_utf8_lossy(bytes)).as_bytes());
    }

    fn print_error(&mut self, bytes: &[u8]) {
        self.console.print_error(printable(&String::from_utf8_lossy(bytes)).as_bytes());
    }

    fn read_line(&mut self, max: usize) -> Result<Vec<u8>, Halt> {
        if std::mem::take(&mut self.lacks_input) {
            self.warn(Diagnostic::warning("the program's stdin is empty").help("give it one with --input FILE"));
        }
        self.console.read_line(max)
    }
}
