//! Changes to a program's text.

use crate::source::Span;

/// Some spans, each with the text that takes its place.
#[derive(Clone, Debug, Default)]
pub struct Edit(Vec<(Span, String)>);

impl Edit {
    pub fn replace(span: Span, text: impl Into<String>) -> Self {
        Self(vec![(span, text.into())])
    }

    pub fn delete(span: Span) -> Self {
        Self::replace(span, "")
    }

    /// Replaces `outer` by `inner`, which lies in it, between `before` and `after`.
    pub fn keep(outer: Span, before: &str, inner: Span, after: &str) -> Self {
        Self::replace(Span { end: inner.start, ..outer }, before)
            .and(Self::replace(Span { start: inner.end, ..outer }, after))
    }

    pub fn and(mut self, other: Self) -> Self {
        self.0.extend(other.0);
        self
    }

    pub fn apply(&self, text: &str) -> String {
        self.apply_within(text, Span::new(0, text.len()))
    }

    /// What a part of the text becomes. Where two spans overlap, the one that starts first wins.
    pub fn apply_within(&self, text: &str, part: Span) -> String {
        let mut changes: Vec<_> = self.0.iter().filter(|(span, _)| span.end <= part.end).collect();
        changes.sort_by_key(|(span, _)| span.start);
        let mut changed = String::new();
        let mut done = part.start as usize;
        for (span, replacement) in changes {
            if let Some(kept) = text.get(done..span.start as usize) {
                changed.extend([kept, replacement]);
                done = span.end as usize;
            }
        }
        changed + &text[done..part.end as usize]
    }
}

impl FromIterator<Edit> for Edit {
    fn from_iter<I: IntoIterator<Item = Edit>>(edits: I) -> Self {
        edits.into_iter().fold(Self::default(), Self::and)
    }
}

/// Stretches of neighbouring spans to try deleting: halves, then quarters, down to single ones. Later ones come first,
/// since they use what earlier ones define.
pub fn chunks(spans: &[Span]) -> impl Iterator<Item = Span> {
    let lengths = std::iter::successors(Some(spans.len().div_ceil(2).max(1)), |&n| (n > 1).then(|| n.div_ceil(2)));
    lengths.flat_map(|length| spans.rchunks(length)).map(|chunk| chunk[0].to(chunk[chunk.len() - 1]))
}
