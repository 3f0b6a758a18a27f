//! The source that a page shows.

use std::collections::BTreeSet;

use indexmap::IndexSet;
use serde_json::{Value, json};

use crate::machine::Detail;
use crate::source::text::{clipped, printable};
use crate::source::{SourceFile, Sources, Span};

/// Of a larger file, only the lines around the steps are shown, short of `--full`.
const WHOLE_FILE_LINES: usize = 3000;
const WHOLE_FILE_BYTES: usize = 1 << 20;
const CONTEXT: usize = 4;
const MAX_LINE: usize = 50_000;

/// The spans that a page refers to, each kept once.
#[derive(Default)]
pub struct Spans(IndexSet<Span>);

impl Spans {
    pub fn add(&mut self, span: Span) -> usize {
        self.0.insert_full(span).0
    }

    /// Each as its file, and the line and column of its start and its end.
    pub fn positions(&self, sources: &Sources) -> Vec<[usize; 5]> {
        let one = |&span: &Span| {
            let file = sources.file_of(span);
            let (start, end) = (file.position(span.start), file.position(span.end));
            [
                sources.files().partition_point(|each| each.base < file.base),
                start.line,
                start.column,
                end.line,
                end.column,
            ]
        };
        self.0.iter().map(one).collect()
    }

    /// Each file's name and its numbered lines. A library that no step touches has none.
    pub fn files(&self, sources: &Sources, detail: Detail) -> Vec<Value> {
        let mut touched = vec![BTreeSet::new(); sources.files().len()];
        for [file, line, ..] in self.positions(sources) {
            touched[file].extend(line.saturating_sub(CONTEXT).max(1)..=line + CONTEXT);
        }
        let max_line = if detail == Detail::Full { usize::MAX } else { MAX_LINE };
        let one = |(file, mut numbers): (&SourceFile, BTreeSet<usize>)| {
            let count = file.text.lines().count();
            let is_small = count <= WHOLE_FILE_LINES && file.text.len() <= WHOLE_FILE_BYTES;
            if (is_small || detail == Detail::Full) && !numbers.is_empty() && !file.is_hidden() {
                numbers.extend(1..=count);
            }
            let text = |number| if file.is_hidden() { Some("(in an object file)") } else { file.line(number) };
            let line = |&number| Some((number, printable(&clipped(text(number)?, max_line)).into_owned()));
            let lines: Vec<_> = numbers.range(..=count.max(1)).filter_map(line).collect();
            json!({ "name": printable(&file.name), "lines": lines })
        };
        sources.files().iter().zip(touched).map(one).collect()
    }
}
