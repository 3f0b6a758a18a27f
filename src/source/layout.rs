//! Measuring text, and breaking it into lines.

use unicode_width::UnicodeWidthStr;

/// The columns that text takes in a terminal.
#[inline]
pub fn width(text: &str) -> usize {
    let (mut rest, mut columns) = (text, 0);
    loop {
        let ascii = ascii_length(rest.as_bytes());
        let mut others = rest[ascii..].chars();
        match others.next() {
            None => return columns + ascii,
            Some(c) if is_notation(c) => (rest, columns) = (others.as_str(), columns + ascii + 1),
            Some(_) => return text.width(),
        }
    }
}

/// How many bytes at the start are ASCII. A trace asks this of all its text, so it looks at eight at a time.
#[inline]
fn ascii_length(bytes: &[u8]) -> usize {
    let (words, tail) = bytes.as_chunks::<8>();
    for (index, &word) in words.iter().enumerate() {
        let high_bits = u64::from_le_bytes(word) & u64::from_le_bytes([0x80; 8]);
        if high_bits != 0 {
            return 8 * index + high_bits.trailing_zeros() as usize / 8;
        }
    }
    8 * words.len() + tail.iter().take_while(|byte| byte.is_ascii()).count()
}

/// Whether a character is one of those that rules are written in. Each takes one column, whatever stands beside it.
fn is_notation(c: char) -> bool {
    matches!(c, '\u{80}'..='¬' | '®'..='ɏ' | 'Α'..='ϵ' | '‐'..='‧' | '⁰'..='ₜ' | '℀'..='⋿' | '─'..='◯' | '⟠'..='⟿')
}

/// Breaks a paragraph at blanks into lines of at most `max` columns.
pub fn wrapped(paragraph: &str, max: usize) -> Vec<String> {
    rows(paragraph.split(' '), " ", max)
}

/// Sets pieces side by side, in as few rows of at most `max` columns as their order allows.
pub fn rows<'a>(pieces: impl IntoIterator<Item = &'a str>, gap: &str, max: usize) -> Vec<String> {
    let mut rows: Vec<String> = Vec::new();
    for piece in pieces {
        match rows.last_mut() {
            Some(row) if width(row) + gap.len() + width(piece) <= max => row.extend([gap, piece]),
            _ => rows.push(piece.to_owned()),
        }
    }
    rows
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn wide_and_combining_characters_are_measured() {
        assert_eq!([width("η ⊢ e₁"), width("漢字"), width("e\u{301}")], [6, 4, 1]);
        assert_eq!([width("✅⭐"), width("👩\u{200D}🔬"), width("ש\u{5B8}")], [4, 2, 1]);
    }

    #[test]
    fn notation_is_one_column_wide() {
        let notation: String = ('\u{80}'..='\u{3000}').filter(|&c| is_notation(c)).collect();
        assert!(notation.chars().all(|c| c.to_string().width() == 1));
        assert_eq!(notation.width(), notation.chars().count());
    }
}
