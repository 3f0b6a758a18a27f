//! The playground's streams, with the methods that the commands expect of a terminal.

use std::io::{self, Write};
use std::time::Duration;

use serde_json::json;

use crate::render::Screen;
use crate::runner::browser::Stream;
use crate::runner::{Exit, Report, Streams};
use crate::source::text::{clipped, printable};
use crate::source::{Diagnostic, Recording, Severity, SourceFile, Sources};

/// How many diagnostics of one kind are marked, and how many characters of each text.
const MAX_MARKS: usize = 50;
const MAX_TEXT: usize = 400;

#[derive(Clone, Copy, Debug)]
pub struct Terminal {
    /// The rule files of the request, which are all the files that there are.
    pub files: &'static Recording,
}

impl Terminal {
    pub fn sources(self) -> Sources {
        Sources::replaying(self.files.clone())
    }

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

/// Tells the editors where diagnostics point. `Mark` in `playground/src/semrun.js` is what they get.
pub fn mark(diagnostics: &[Diagnostic], sources: &Sources) {
    for diagnostic in diagnostics.iter().take(MAX_MARKS) {
        for file in sources.files() {
            if diagnostic.labels.iter().any(|(span, _)| sources.file_of(*span).base == file.base) {
                let _ = writeln!(Stream::Marks, "{}", describe(diagnostic, file));
            }
        }
    }
}

/// Tells the playground how a run has ended. It gets a `Summary`.
pub fn summarise(report: &Report) {
    let why = report.errors.last();
    let is_cut_short = !report.outcome.is_failure() && report.exit == Exit::Limit;
    let summary = json!({
        "steps": report.steps,
        "isCutShort": is_cut_short,
        "message": why.map(|why| printable(&clipped(&why.message, MAX_TEXT)).into_owned()),
        "notes": why.iter().flat_map(|why| &why.notes).map(|note| printable(note)).collect::<Vec<_>>(),
    });
    let _ = writeln!(Stream::Marks, "{}", json!({ "summary": summary }));
}

fn describe(diagnostic: &Diagnostic, file: &SourceFile) -> String {
    let text = |text: &str| printable(&clipped(text, MAX_TEXT)).into_owned();
    let mut labels = Vec::new();
    for (span, label) in &diagnostic.labels {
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
