//! Cuts the text of a state into its parts, before a language's own parser reads each.

use std::ops::Range;

use crate::source::{Diagnostic, Span};

/// How deep the brackets of a typed state may nest. Cutting a text looks at it once for each level.
const MAX_BRACKETS: usize = 2000;
/// How many characters that may come to.
const MAX_SCANNED: usize = 1 << 26;

/// A stretch of [`Normalised`](super::Normalised) text, with no blanks at its ends. ASCII forms such as `|>` are still
/// as they were typed, since only a language can tell them from its operators.
#[derive(Clone, Copy, Debug)]
pub struct Typed<'t> {
    pub text: &'t str,
    /// The offset of its first byte among the sources.
    start: usize,
}

impl<'t> Typed<'t> {
    pub fn new(text: &'t str, start: usize) -> Self {
        let rest = text.trim_start();
        Self { text: rest.trim_end(), start: start + text.len() - rest.len() }
    }

    /// Each line of a text, and the columns that it is indented by.
    pub fn lines(text: &'t str, mut start: usize) -> impl Iterator<Item = (Self, usize)> {
        text.split_inclusive('\n').map(move |line| {
            start += line.len();
            let blanks = line.chars().take_while(|c| c.is_whitespace());
            (Self::new(line, start - line.len()), blanks.map(|c| if c == '\t' { 8 } else { 1 }).sum())
        })
    }

    pub fn span(self) -> Span {
        Span::new(self.start, self.start + self.text.len())
    }

    pub fn is_empty(self) -> bool {
        self.text.is_empty()
    }

    pub fn is_one_of(self, spellings: &[&str]) -> bool {
        spellings.contains(&self.text)
    }

    pub fn is_ellipsis(self) -> bool {
        self.is_one_of(&["...", "…"])
    }

    pub fn slice(self, bytes: Range<usize>) -> Self {
        Self::new(&self.text[bytes.clone()], self.start + bytes.start)
    }

    /// A part of its text, with its place.
    pub fn slice_like(self, part: &str) -> Self {
        let start = part.as_ptr().addr() - self.text.as_ptr().addr();
        self.slice(start..start + part.len())
    }

    pub fn before(self, at: usize) -> Self {
        self.slice(0..at)
    }

    pub fn after(self, at: usize) -> Self {
        self.slice(at..self.text.len())
    }

    /// The part of it that a span covers, or all of it if the span lies elsewhere.
    pub fn at(self, span: Span) -> Self {
        let bytes = (span.start as usize).wrapping_sub(self.start)..(span.end as usize).wrapping_sub(self.start);
        if self.text.get(bytes.clone()).is_some() { self.slice(bytes) } else { self }
    }

    /// What follows one of these beginnings.
    pub fn strip_prefix(self, spellings: &[&str]) -> Option<Self> {
        spellings.iter().find(|prefix| self.text.starts_with(**prefix)).map(|prefix| self.after(prefix.len()))
    }

    /// What stands between `open` and `close`, if they enclose all of it.
    pub fn inside(self, open: &str, close: &str) -> Option<Self> {
        let inner = self.text.strip_prefix(open)?.strip_suffix(close)?;
        let inner = self.slice(open.len()..open.len() + inner.len());
        inner.characters().all(|(_, _, depth)| depth >= 0).then_some(inner)
    }

    /// Where one of these symbols stands outside all brackets and strings. Name a longer spelling before its prefix.
    pub fn find_all(self, spellings: &[&str]) -> impl Iterator<Item = Range<usize>> {
        let mut end = 0;
        self.characters().filter_map(move |(at, _, depth)| {
            if depth != 0 || at < end {
                return None;
            }
            end = at + spellings.iter().find(|symbol| self.text[at..].starts_with(**symbol))?.len();
            Some(at..end)
        })
    }

    /// What stands before and after the first such symbol.
    pub fn split_once(self, spellings: &[&str]) -> Option<(Self, Self)> {
        let symbol = self.find_all(spellings).next()?;
        Some((self.before(symbol.start), self.after(symbol.end)))
    }

    /// The stretches between all such symbols. An empty text has none.
    pub fn split(self, spellings: &[&str]) -> Vec<Self> {
        let mut pieces = Vec::new();
        let mut start = 0;
        for symbol in self.find_all(spellings) {
            pieces.push(self.slice(start..symbol.start));
            start = symbol.end;
        }
        if !self.is_empty() {
            pieces.push(self.after(start));
        }
        pieces
    }

    /// `syntax error: expected a value, found …`.
    pub fn expected(self, what: &str) -> Diagnostic {
        let found = match self.text {
            "" => "nothing".to_owned(),
            text => format!("`{}`", crate::source::text::clipped(text, 40)),
        };
        Diagnostic::error(format!("syntax error: expected {what}, found {found}"))
            .at(self.span(), format!("expected {what}"))
    }

    /// The brackets `()`, `[]` and `{}` pair up, and do not nest too deep. `⟨` may be closed by `>`, so it is not checked.
    pub fn check_brackets(self) -> Result<(), Diagnostic> {
        let mut open = Vec::new();
        let mut scanned = 0;
        for (at, c, depth) in self.characters() {
            let span = Span::new(self.start + at, self.start + at + c.len_utf8());
            scanned += depth.unsigned_abs();
            if depth > MAX_BRACKETS as isize || scanned > MAX_SCANNED {
                let message =
                    format!("a typed state may nest at most {MAX_BRACKETS} brackets deep, and less if it is very long");
                return Err(Diagnostic::error(message).at(span, "too deep here").help("write `...` for an inner part"));
            } else if let Some(kind) = "([{".find(c) {
                open.push((kind, span));
            } else if let Some(kind) = ")]}".find(c)
                && open.pop().is_none_or(|(opened, _)| opened != kind)
            {
                return Err(
                    Diagnostic::error(format!("syntax error: unexpected `{c}`")).at(span, "this closes nothing")
                );
            }
        }
        match open.pop() {
            Some((_, span)) => {
                Err(Diagnostic::error("syntax error: a bracket is open").at(span, "this is never closed"))
            }
            None => Ok(()),
        }
    }

    /// Each character outside strings, with its offset and the number of brackets around it.
    fn characters(self) -> impl Iterator<Item = (usize, char, isize)> {
        let mut next = 0;
        let mut depth = 0;
        std::iter::from_fn(move || {
            while let Some(len) = literal_length(&self.text[next..]) {
                next += len;
            }
            let at = next;
            let c = self.text[at..].chars().next()?;
            next += c.len_utf8();
            depth -= isize::from(matches!(c, ')' | ']' | '}' | '⟩'));
            let around = depth;
            depth += isize::from(matches!(c, '(' | '[' | '{' | '⟨'));
            Some((at, c, around))
        })
    }
}

/// The length of the string or character literal that `text` starts with. A string ends with its line at the latest.
pub(super) fn literal_length(text: &str) -> Option<usize> {
    match text.as_bytes() {
        [b'\'', b'\\', c, b'\'', ..] if c.is_ascii_graphic() => Some(4),
        [b'\'', c, b'\'', ..] if *c != b'\n' => Some(3),
        [b'"', rest @ ..] => {
            let mut is_escaped = false;
            let end = rest.iter().position(|&byte| {
                let is_end = byte == b'\n' || byte == b'"' && !is_escaped;
                is_escaped = byte == b'\\' && !is_escaped;
                is_end
            });
            Some(end.map_or(text.len(), |end| end + 1 + usize::from(rest[end] == b'"')))
        }
        _ => None,
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_text_is_cut_outside_brackets_and_strings() {
        let pieces = Typed::new(r#" f(a, b), "x\", y" ,⟨1, 2⟩, ',' "#, 10).split(&[","]);
        assert_eq!(
            pieces.iter().map(|piece| piece.text).collect::<Vec<_>>(),
            ["f(a, b)", r#""x\", y""#, "⟨1, 2⟩", "','"]
        );
        assert_eq!(pieces[0].span(), Span::new(11, 18));
        assert!(Typed::new("(a) + (b)", 0).inside("(", ")").is_none());
    }
}
