//! The few source lines that a diagnostic shows.
//!
//! miette prints whole lines, raw, and panics on a label far into one. So it is handed a copy that holds only the
//! labelled lines, cut down and made printable, and that answers with the true file, line and column.

use std::collections::BTreeMap;
use std::ops::Range;

use miette::{MietteError, MietteSpanContents, SourceCode, SourceSpan, SpanContents};

use super::text::{printable, visible};
use super::{Position, SourceFile, Sources, Span};

/// A line up to this many bytes is shown whole.
const WHOLE_LINE: usize = 160;
/// The bytes kept before and after the start of a label in a longer line.
const BEFORE: usize = 30;
const AFTER: usize = 70;
/// Labels at most this many lines apart share an excerpt.
const NEARBY: usize = 3;

#[derive(Debug, Default)]
pub struct Excerpts {
    text: String,
    excerpts: Vec<Excerpt>,
    /// Where each label starts in `text`, and in its file.
    positions: Vec<(usize, Position)>,
}

/// Consecutive lines of one file.
#[derive(Debug)]
struct Excerpt {
    file: String,
    /// Where that file begins. Inputs at a prompt are files of one name.
    base: usize,
    lines: Range<usize>,
    bytes: Range<usize>,
}

impl Excerpts {
    /// The excerpts for some spans, and where in them each span has come to lie.
    pub fn new(sources: &Sources, spans: impl Iterator<Item = Span>) -> (Self, Vec<SourceSpan>) {
        let spans: Vec<Span> = spans.collect();
        let mut by_line: BTreeMap<(usize, usize), Vec<usize>> = BTreeMap::new();
        for (index, &span) in spans.iter().enumerate() {
            by_line.entry((sources.file_of(span).base, sources.position(span).line)).or_default().push(index);
        }
        let mut this = Self::default();
        let mut places = vec![SourceSpan::from(0..0); spans.len()];
        for ((_, line), labels) in by_line {
            let file = sources.file_of(spans[labels[0]]);
            let line_start = file.index().line_starts[line - 1] as usize;
            let in_line = |offset: u32| file.local(offset).saturating_sub(line_start);
            let ranges: Vec<_> = labels.iter().map(|&i| in_line(spans[i].start)..in_line(spans[i].end)).collect();
            for (label, place) in labels.into_iter().zip(this.add_line(file, line, &ranges)) {
                this.positions.push((place.start, file.position(spans[label].start)));
                places[label] = place.into();
            }
        }
        (this, places)
    }

    fn add_line(&mut self, file: &SourceFile, line: usize, labels: &[Range<usize>]) -> Vec<Range<usize>> {
        let continues = |last: &mut Excerpt| last.base == file.base && line < last.lines.end + NEARBY;
        let mut excerpt = self.excerpts.pop_if(continues).unwrap_or_else(|| Excerpt {
            file: printable(&file.name).into_owned(),
            base: file.base,
            lines: line..line,
            bytes: self.text.len()..self.text.len(),
        });
        for between in excerpt.lines.end..line {
            self.copy(file.line(between).unwrap_or_default(), &[]);
        }
        let places = self.copy(file.line(line).unwrap_or_default(), labels);
        excerpt.lines.end = line + 1;
        excerpt.bytes.end = self.text.len();
        self.excerpts.push(excerpt);
        places
    }

    /// Copies the parts of a line around its labels. A label is cut to what is copied, and is never empty.
    fn copy(&mut self, line: &str, labels: &[Range<usize>]) -> Vec<Range<usize>> {
        let is_kept = |at: usize| {
            line.len() <= WHOLE_LINE
                || labels.iter().any(|label| (label.start.saturating_sub(BEFORE)..label.start + AFTER).contains(&at))
                || labels.is_empty() && at < WHOLE_LINE
        };
        let mut places = vec![0..0; labels.len()];
        let mut in_gap = false;
        // A label at the very end of the line needs a blank to stand under.
        let blank = labels.iter().any(|label| label.start >= line.len()).then_some((line.len(), ' '));
        for (at, c) in line.char_indices().chain(blank) {
            if !is_kept(at) {
                self.text.push_str(if in_gap { "" } else { " … " });
                in_gap = true;
                continue;
            }
            in_gap = false;
            let start = self.text.len();
            self.text.push(if c == '\t' { c } else { visible(c) });
            for (label, place) in labels.iter().zip(&mut places) {
                if at == label.start {
                    *place = start..self.text.len();
                } else if label.contains(&at) && place.end == start {
                    place.end = self.text.len();
                }
            }
        }
        self.text.push('\n');
        places
    }
}

impl SourceCode for Excerpts {
    /// The whole excerpt around a span. Without context, miette only wants a label's position for the header.
    fn read_span<'a>(
        &'a self,
        span: &SourceSpan,
        context: usize,
        _: usize,
    ) -> Result<Box<dyn SpanContents<'a> + 'a>, MietteError> {
        let holds_span = |excerpt: &&Excerpt| {
            excerpt.bytes.contains(&span.offset()) && span.offset() + span.len() <= excerpt.bytes.end
        };
        let excerpt = self.excerpts.iter().find(holds_span).ok_or(MietteError::OutOfBounds)?;
        let label = self.positions.iter().find(|(start, _)| *start == span.offset());
        let (bytes, position) = match label {
            Some(&(start, position)) if context == 0 => (start..start + span.len(), position),
            _ => (excerpt.bytes.clone(), Position { line: excerpt.lines.start, column: 1 }),
        };
        Ok(Box::new(MietteSpanContents::new_named(
            excerpt.file.clone(),
            &self.text.as_bytes()[bytes.clone()],
            bytes.into(),
            position.line - 1,
            position.column - 1,
            excerpt.lines.len(),
        )))
    }
}
