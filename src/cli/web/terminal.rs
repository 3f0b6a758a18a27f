//! The playground's streams, with the methods that the commands expect of a terminal.

use std::io::{self, Write};
use std::time::Duration;

use serde_json::json;

use crate::render::Screen;
use crate::runner::Streams;
use crate::runner::browser::Stream;
use crate::source::text::{clipped, printable};
use crate::source::{Diagnostic, Severity, SourceFile, Sources};

/// How many diagnostics of one kind are marked, and how many characters of each text.
const MAX_MARKS: usize = 50;
const MAX_TEXT: usize = 400;

#[derive(Clone, Copy, Debug)]
pub struct Terminal;

impl Terminal {
    pub fn screen(self) -> Screen {
        Screen::PLAIN
    }

    pub fn warn(self, warnings: &[Diagnostic], sources: &Sources) {
        let _ = self.streams(None).report(warnings, sources);
        mark(warnings, sources);
    }

    pub fn stdout(self) -> Box<dyn Write> {
        Box::new(Stream::Stdout)
    }

    /// No read ever waits here, so the time-out does not matter.
    pub fn streams(self, _timeout: Option<Duration>) -> Streams<'static> {
        Streams {
            stdin: Box::new(io::empty()),
            stdout: self.stdout(),
            stderr: Box::new(Stream::Stderr),
            colors_stderr: false,
        }
    }
}

/// Tells the editor where diagnostics point in the first file. `Mark` in `playground/src/semrun.js` is what it gets.
pub fn mark(diagnostics: &[Diagnostic], sources: &Sources) {
    let Some(file) = sources.files().first() else { return };
    for diagnostic in diagnostics.iter().take(MAX_MARKS) {
        let _ = writeln!(Stream::Marks, "{}", describe(diagnostic, file));
    }
}

fn describe(diagnostic: &Diagnostic, file: &SourceFile) -> String {
    let text = |text: &str| printable(&clipped(text, MAX_TEXT)).into_owned();
    let mut labels = Vec::new();
    for (span, label) in &diagnostic.labels {
        // Others lie in a library.
        if (file.base..=file.end()).contains(&(span.start as usize)) {
            let start = file.position(span.start);
            let end = file.position(span.end.max(span.start));
            labels.push(json!([[start.line, start.column, end.line, end.column], text(label)]));
        }
    }
    let severity = if diagnostic.severity == Severity::Error { "error" } else { "warning" };
    let help = diagnostic.help.as_deref().map(text);
    let message = text(&diagnostic.message);
    json!({ "file": file.name, "severity": severity, "message": message, "help": help, "labels": labels }).to_string()
}
