//! Small helpers for putting users' text into messages.

use std::borrow::Cow;
use std::path::PathBuf;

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

/// At most `max` characters of the text, with `…` for the rest.
pub fn clipped(text: &str, max: usize) -> Cow<'_, str> {
    match text.char_indices().nth(max) {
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

/// Reads `512`, `64k`, `1.5G` or `2GiB`. The units are powers of 1024.
pub fn parse_size(text: &str) -> Result<usize, &'static str> {
    let text = text.to_ascii_uppercase();
    let (number, unit) = text.split_at(text.find(char::is_alphabetic).unwrap_or(text.len()));
    let unit = unit.strip_suffix("IB").or(unit.strip_suffix('B')).unwrap_or(unit);
    let power = ["", "K", "M", "G", "T"].iter().position(|&each| each == unit);
    match (number.trim().parse::<f64>(), power) {
        (Ok(number), Some(power)) if number > 0.0 => Ok((number * 1024f64.powi(power as i32)) as usize),
        _ => Err("expected a size such as 500K, 64M or 2G"),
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

/// The same path with `/` between its parts, so that its name is the same on Windows as elsewhere.
pub fn with_slashes(path: PathBuf) -> PathBuf {
    match path.to_str() {
        // After `\\?\`, Windows takes only backslashes.
        Some(text) if cfg!(windows) && !text.starts_with(r"\\") => text.replace('\\', "/").into(),
        _ => path,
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
    fn sizes_take_the_usual_units() {
        let sizes = ["512", "64k", "1.5M", "2GiB", "3gb"].map(parse_size);
        assert_eq!(sizes, [512, 64 << 10, 3 << 19, 2 << 30, 3 << 30].map(Ok));
        assert!(["", "M", "-1G", "2X", "0"].iter().all(|size| parse_size(size).is_err()));
    }

    #[test]
    fn numbers_and_lists_read_as_english() {
        assert_eq!(counted(1, "step"), "1 step");
        assert_eq!(counted(1_002_003, "step"), "1,002,003 steps");
        assert_eq!(one_of(&["a", "b", "c"]), "a, b or c");
        assert_eq!(clipped("héllo", 2), "hé…");
    }
}
