//! Measuring and styling text for a terminal.

use anstyle::{AnsiColor, Style};
use unicode_width::UnicodeWidthChar;

/// Styles only repeat what the text already says.
pub const RULE: Style = AnsiColor::Cyan.on_default();
pub const CHANGED: Style = AnsiColor::Yellow.on_default().bold();
pub const QUIET: Style = Style::new().dimmed();
pub const STRONG: Style = Style::new().bold();

/// The columns that text takes in a terminal.
#[inline]
pub fn width(text: &str) -> usize {
    if text.is_ascii() {
        return text.len();
    }
    // Notation is all one column wide; only users' strings bring marks (0xCC, 0xCD) or wide characters (from 0xE3).
    // Sums of bytes, a short stretch at a time, are what the compiler turns into vector code.
    let (mut chars, mut unusual) = (0, 0);
    for stretch in text.as_bytes().chunks(240) {
        let count = |(starts, unusual): (u8, u8), &byte: &u8| {
            (starts + u8::from(byte & 0xC0 != 0x80), unusual | u8::from(byte >= 0xE3) | u8::from(byte & 0xFE == 0xCC))
        };
        let (starts, seen) = stretch.iter().fold((0, 0), count);
        (chars, unusual) = (chars + usize::from(starts), unusual | seen);
    }
    if unusual == 0 { chars } else { text.chars().map(|c| c.width().unwrap_or(1)).sum() }
}

pub fn styled(text: &str, style: Style, color: bool) -> String {
    if color { format!("{style}{text}{style:#}") } else { text.to_owned() }
}

/// Breaks a paragraph at blanks into lines of at most `most` columns.
pub fn wrapped(paragraph: &str, most: usize) -> Vec<String> {
    rows(paragraph.split(' '), " ", most)
}

/// Sets pieces side by side, in as few rows of at most `most` columns as their order allows.
pub fn rows<'a>(pieces: impl IntoIterator<Item = &'a str>, gap: &str, most: usize) -> Vec<String> {
    let mut rows: Vec<String> = Vec::new();
    for piece in pieces {
        match rows.last_mut() {
            Some(row) if width(row) + gap.len() + width(piece) <= most => row.extend([gap, piece]),
            _ => rows.push(piece.to_owned()),
        }
    }
    rows
}

/// An inference rule: its premises centred over a bar, the label beside the bar, and the conclusion below.
pub fn inference(premises: &[&str], conclusion: &str, label: &str, most: usize) -> String {
    let above = rows(premises.iter().copied(), "    ", most.max(width(conclusion)));
    let bar = above.iter().map(|row| width(row)).fold(width(conclusion), usize::max);
    let centred = |row: &str| format!("{}{row}\n", " ".repeat((bar - width(row)) / 2));
    let above: String = above.iter().map(|row| centred(row)).collect();
    format!("{above}{} {label}\n{}", "─".repeat(bar), centred(conclusion))
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn premises_stand_centred_over_the_bar() {
        assert_eq!(inference(&["a", "b"], "c ↦ d ↦ ee", "R", 80), "  a    b\n────────── R\nc ↦ d ↦ ee\n");
        assert_eq!(inference(&["aaa", "bbb"], "c", "R", 5), "aaa\nbbb\n─── R\n c\n");
    }

    #[test]
    fn wide_and_combining_characters_are_measured() {
        assert_eq!([width("η ⊢ e₁"), width("漢字"), width("e\u{301}")], [6, 4, 1]);
    }
}
