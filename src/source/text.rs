//! Small helpers for putting users' text into messages.

use std::borrow::Cow;

/// Whether a terminal would obey the character rather than show it.
fn is_command(c: char) -> bool {
    c.is_control() || matches!(c, '\u{202A}'..='\u{202E}' | '\u{2066}'..='\u{2069}' | '\u{2028}' | '\u{2029}')
}

/// A visible stand-in, one column wide, for a character that a terminal would obey.
pub fn visible(c: char) -> char {
    match c {
        '\0'..='\x1F' => char::from_u32(0x2400 + c as u32).unwrap_or(char::REPLACEMENT_CHARACTER),
        '\x7F' => '␡',
        _ if is_command(c) => char::REPLACEMENT_CHARACTER,
        _ => c,
    }
}

/// Text that a terminal will only show. Newlines and tabs stay.
pub fn printable(text: &str) -> Cow<'_, str> {
    let keep = |c: char| c == '\n' || c == '\t' || !is_command(c);
    if text.chars().all(keep) {
        return Cow::Borrowed(text);
    }
    text.chars().map(|c| if keep(c) { c } else { visible(c) }).collect()
}

/// At most `most` characters of the text, with `…` for the rest.
pub fn clipped(text: &str, most: usize) -> Cow<'_, str> {
    match text.char_indices().nth(most) {
        Some((cut, _)) => Cow::Owned(format!("{}…", &text[..cut])),
        None => Cow::Borrowed(text),
    }
}

/// `1 step`, `2 steps`, `1,000 steps`.
pub fn counted(count: u64, noun: &str) -> String {
    format!("{} {noun}{}", grouped(count), if count == 1 { "" } else { "s" })
}

/// `1,000,000`.
pub fn grouped(number: u64) -> String {
    match number {
        0..1000 => number.to_string(),
        _ => format!("{},{:03}", grouped(number / 1000), number % 1000),
    }
}

/// `512 bytes`, `1.5 MiB`.
pub fn size(bytes: usize) -> String {
    match [(30, "GiB"), (20, "MiB"), (10, "KiB")].into_iter().find(|(shift, _)| bytes >> shift > 0) {
        Some((shift, unit)) => format!("{} {unit}", (bytes as f64 / (1u64 << shift) as f64 * 100.0).round() / 100.0),
        None => counted(bytes as u64, "byte"),
    }
}

/// `a`, `a or b`, `a, b or c`.
pub fn one_of<T: AsRef<str>>(choices: &[T]) -> String {
    let choices: Vec<&str> = choices.iter().map(AsRef::as_ref).collect();
    match choices.split_last() {
        Some((last, [])) => (*last).to_owned(),
        Some((last, others)) => format!("{} or {last}", others.join(", ")),
        None => String::new(),
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn escape_sequences_become_text() {
        assert_eq!(printable("\x1b[2J\u{9b}\u{202E}\tok\n"), "␛[2J\u{FFFD}\u{FFFD}\tok\n");
    }

    #[test]
    fn numbers_and_lists_read_as_english() {
        assert_eq!(counted(1, "step"), "1 step");
        assert_eq!(counted(1_002_003, "step"), "1,002,003 steps");
        assert_eq!(one_of(&["a", "b", "c"]), "a, b or c");
        assert_eq!(clipped("héllo", 2), "hé…");
    }
}
