//! A message about a program, with the places that it points at.

use std::fmt::Write;

use miette::{GraphicalReportHandler, GraphicalTheme, LabeledSpan, SourceCode};

use super::excerpt::Excerpts;
use super::text::{clipped, counted, printable};
use super::{Sources, Span};

/// How many diagnostics of one program are shown before the rest are only counted.
const MAX_SHOWN: usize = 50;

/// Messages quote names and values, which may be as long as the program.
const MAX_LINE: usize = 400;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Severity {
    Error,
    Warning,
}

#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[error("{message}")]
pub struct Diagnostic {
    pub severity: Severity,
    pub message: String,
    /// The first label is the place of the diagnostic itself.
    pub labels: Vec<(Span, String)>,
    pub help: Option<Box<str>>,
    /// Paragraphs below the source, such as the call stack.
    pub notes: Vec<String>,
    /// The token at which the parser stopped, if the first label lies before it. Scripts that read JSON expect this place.
    pub stopped_at: Option<Span>,
    /// It takes one line, without the source, and is shown however many there are.
    pub is_brief: bool,
}

impl Diagnostic {
    pub fn error(message: impl Into<String>) -> Self {
        Self {
            severity: Severity::Error,
            message: message.into(),
            labels: Vec::new(),
            help: None,
            notes: Vec::new(),
            stopped_at: None,
            is_brief: false,
        }
    }

    pub fn warning(message: impl Into<String>) -> Self {
        Self { severity: Severity::Warning, ..Self::error(message) }
    }

    pub fn brief_warning(message: impl Into<String>, span: Span) -> Self {
        Self { is_brief: true, ..Self::warning(message).at(span, "") }
    }

    /// Points at a place. An empty label only underlines it.
    pub fn at(mut self, span: Span, label: impl Into<String>) -> Self {
        self.labels.push((span, label.into()));
        self
    }

    pub fn help(mut self, help: impl Into<Box<str>>) -> Self {
        self.help = Some(help.into());
        self
    }

    pub fn note(mut self, note: impl Into<String>) -> Self {
        self.notes.push(note.into());
        self
    }

    pub fn span(&self) -> Option<Span> {
        self.labels.first().map(|(span, _)| *span)
    }

    /// The diagnostic with its source lines. It is the same in every terminal, but for colour.
    pub fn render(&self, sources: &Sources, color: bool) -> String {
        if let Some(span) = self.span().filter(|_| self.is_brief) {
            return tidy(&format!("{}: warning: {}", sources.place(span), self.message)) + "\n";
        }
        let (hidden, shown): (Vec<_>, Vec<_>) =
            self.labels.iter().partition(|(span, _)| sources.file_of(*span).is_hidden());
        let (excerpts, places) = Excerpts::new(sources, shown.iter().map(|(span, _)| *span));
        let labels = shown.iter().zip(places).enumerate().map(|(index, ((_, label), place))| {
            let label = Some(tidy(label)).filter(|label| !label.is_empty());
            match index {
                0 => LabeledSpan::new_primary_with_span(label, place),
                _ => LabeledSpan::new_with_span(label, place),
            }
        });
        let report = Report { message: tidy(&self.message), labels: labels.collect(), excerpts, original: self };
        let theme = if color { GraphicalTheme::unicode() } else { GraphicalTheme::unicode_nocolor() };
        let handler =
            GraphicalReportHandler::new_themed(theme).with_wrap_lines(false).with_links(false).with_context_lines(1);
        let mut text = String::new();
        // Writing to a String cannot fail.
        let _ = handler.render_report(&mut text, &report);
        for (span, label) in hidden {
            let line = format!("in the object file, at {}: {label}", sources.place(*span));
            let _ = writeln!(text, "  {}", tidy(line.trim_end_matches(": ")));
        }
        for line in self.notes.iter().flat_map(|note| note.lines()) {
            let _ = writeln!(text, "  {}", tidy(line));
        }
        text.trim_start_matches('\n').to_owned()
    }

    /// Several diagnostics, cut short with a count.
    pub fn render_all(all: &[Diagnostic], sources: &Sources, color: bool) -> String {
        let (brief, long): (Vec<&Self>, Vec<&Self>) = all.iter().partition(|each| each.is_brief);
        let (shown, others) = long.split_at(long.len().min(MAX_SHOWN));
        let mut text: String = brief.iter().chain(shown).map(|each| each.render(sources, color)).collect();
        if let Some(other) = others.first() {
            let noun = if other.severity == Severity::Error { "more error" } else { "more warning" };
            let _ = writeln!(text, "  … and {}", counted(others.len() as u64, noun));
        }
        text
    }
}

fn tidy(text: &str) -> String {
    let lines: Vec<_> = text.lines().map(|line| printable(&clipped(line, MAX_LINE)).into_owned()).collect();
    lines.join("\n")
}

/// A diagnostic in the form that miette draws.
#[derive(Debug, thiserror::Error)]
#[error("{message}")]
struct Report<'a> {
    message: String,
    labels: Vec<LabeledSpan>,
    excerpts: Excerpts,
    original: &'a Diagnostic,
}

impl miette::Diagnostic for Report<'_> {
    fn severity(&self) -> Option<miette::Severity> {
        Some(match self.original.severity {
            Severity::Error => miette::Severity::Error,
            Severity::Warning => miette::Severity::Warning,
        })
    }

    fn help<'a>(&'a self) -> Option<Box<dyn std::fmt::Display + 'a>> {
        Some(Box::new(tidy(self.original.help.as_ref()?)))
    }

    fn source_code(&self) -> Option<&dyn SourceCode> {
        Some(&self.excerpts)
    }

    fn labels(&self) -> Option<Box<dyn Iterator<Item = LabeledSpan> + '_>> {
        Some(Box::new(self.labels.iter().cloned()))
    }
}

/// Why a program was not run.
#[derive(Debug, thiserror::Error)]
pub enum Rejection {
    /// Syntax or static errors, in the order of the text.
    #[error("{}", .0.first().map_or("the program is not valid", |first| &first.message))]
    Invalid(Vec<Diagnostic>),
    /// The program is larger or deeper than semrun takes.
    #[error("{0}")]
    Limit(Diagnostic),
    /// An option is wrong, or names a file that cannot be read.
    #[error("{0}")]
    Usage(Diagnostic),
}

impl Rejection {
    pub fn diagnostics(&self) -> &[Diagnostic] {
        match self {
            Self::Invalid(all) => all,
            Self::Limit(one) | Self::Usage(one) => std::slice::from_ref(one),
        }
    }
}

impl From<Diagnostic> for Rejection {
    fn from(error: Diagnostic) -> Self {
        Self::Invalid(vec![error])
    }
}

impl From<super::ReadError> for Rejection {
    fn from(error: super::ReadError) -> Self {
        let diagnostic = Diagnostic::error(error.to_string());
        match error {
            super::ReadError::TooLarge { .. } => Self::Limit(diagnostic),
            _ => Self::Usage(diagnostic),
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn rendered(text: &str, diagnostic: Diagnostic) -> String {
        let mut sources = Sources::default();
        sources.add_text("a.txt", text);
        diagnostic.render(&sources, false)
    }

    #[test]
    fn a_line_of_a_megabyte_gets_a_short_diagnostic_with_the_true_column() {
        let text = format!("first\n{}BAD{}\n", "x".repeat(1 << 20), "y".repeat(1 << 20));
        let at = 6 + (1 << 20);
        let diagnostic = Diagnostic::error("bad").at(Span::new(at, at + 3), "here").at(Span::new(6, at + 500), "all");
        let shown = rendered(&text, diagnostic);
        assert!(shown.contains("a.txt:2:1048577") && shown.contains("xBADy"), "{shown}");
        assert!(shown.len() < 3000, "{shown}");
    }

    #[test]
    fn far_apart_labels_keep_their_line_numbers() {
        let text = format!("one\n{}two\n", "\n".repeat(98));
        let shown = rendered(&text, Diagnostic::error("m").at(Span::new(102, 105), "a").at(Span::new(0, 3), "b"));
        assert!(shown.contains("1 │ one") && shown.contains("100 │ two") && shown.contains("a.txt:100:1"), "{shown}");
    }

    #[test]
    fn no_escape_character_reaches_the_terminal() {
        let shown = rendered("\x1b[2J", Diagnostic::error("\x1b").at(Span::new(0, 1), "\x1b").note("\x1b"));
        assert!(!shown.contains('\x1b') && shown.contains("␛[2J"), "{shown}");
    }

    #[test]
    fn thousands_of_errors_are_cut_short_with_a_count() {
        let shown = Diagnostic::render_all(&vec![Diagnostic::error("bad"); 3000], &Sources::default(), false);
        assert!(shown.ends_with("… and 2,950 more errors\n"), "{shown}");
    }
}
