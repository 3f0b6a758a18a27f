//! Source lines with remarks, in aligned columns.

use std::fmt::Write;

use crate::render::layout::{STRONG, styled, width};
use crate::source::text::{clipped, printable};
use crate::source::{Sources, Span};

const MAX_STATEMENT: usize = 60;
const MAX_REMARK: usize = 300;

#[derive(Default)]
pub struct Listing {
    lines: Vec<Line>,
}

enum Line {
    Heading(String),
    Row { place: String, statement: String, remark: String },
}

impl Listing {
    pub fn heading(&mut self, heading: impl Into<String>) {
        self.lines.push(Line::Heading(heading.into()));
    }

    pub fn row(&mut self, sources: &Sources, span: Span, remark: &str) {
        self.push_row(&sources.place(span), sources.text(span), remark);
    }

    pub fn row_without_place(&mut self, sources: &Sources, remark: &str) {
        self.push_row(&sources.files()[0].name, "", remark);
    }

    fn push_row(&mut self, place: &str, statement: &str, remark: &str) {
        let cell = |text: &str, max| printable(&clipped(text.lines().next().unwrap_or(""), max)).into_owned();
        self.lines.push(Line::Row {
            place: cell(place, usize::MAX),
            statement: cell(statement, MAX_STATEMENT),
            remark: cell(remark, MAX_REMARK),
        });
    }

    pub fn render(&self, color: bool) -> String {
        let widths = self.lines.iter().map(|line| match line {
            Line::Heading(_) => (0, 0),
            Line::Row { place, statement, .. } => (width(place), width(statement)),
        });
        let (left, middle) = widths.fold((0, 0), |(left, middle), row| (row.0.max(left), row.1.max(middle)));
        let mut text = String::new();
        for line in &self.lines {
            let line = match line {
                Line::Heading(heading) => {
                    format!("{}{}", if text.is_empty() { "" } else { "\n" }, styled(&printable(heading), STRONG, color))
                }
                Line::Row { place, statement, remark } => format!("  {place:left$}  {statement:middle$}  {remark}"),
            };
            let _ = writeln!(text, "{}", line.trim_end());
        }
        text
    }
}
