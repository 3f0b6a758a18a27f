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
    // Eight bytes at a time: the top bit of each byte of `leads` says whether it starts a character of several bytes.
    const TOP_BITS: u64 = u64::from_ne_bytes([0x80; 8]);
    let (words, rest) = text.as_bytes().as_chunks::<8>();
    let mut last = [0; 8];
    last[..rest.len()].copy_from_slice(rest);
    let mut chars = text.len();
    for word in words.iter().chain([&last]).map(|bytes| u64::from_le_bytes(*bytes)) {
        let mut leads = word & (word << 1) & TOP_BITS;
        while leads != 0 {
            match (word >> (leads.trailing_zeros() - 7)) as u8 {
                0xCC | 0xCD | 0xE3.. => return text.chars().map(|c| c.width().unwrap_or(1)).sum(),
                lead => chars -= if lead < 0xE0 { 1 } else { 2 },
            }
            leads &= leads - 1;
        }
    }
    chars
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
    fn width_counts_columns() {
        assert_eq!(["", "plain", "η ⊢ (4 + 5) * 10 ▷ K′", "e\u{301} and 日本"].map(width), [0, 5, 21, 10]);
    }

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
