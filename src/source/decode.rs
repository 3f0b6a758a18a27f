//! Turns a file, as people save it, into UTF-8 with LF line ends.

use encoding_rs::{Encoding, UTF_16BE, UTF_16LE, WINDOWS_1252};

/// What was unusual about how a file was saved. Other tools may refuse these.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Saved {
    pub byte_order_mark: bool,
    pub utf16: bool,
    /// Its lines end in a lone CR.
    pub carriage_returns: bool,
}

pub fn decode(bytes: Vec<u8>) -> (String, Saved) {
    let mut saved = Saved::default();
    let mut text = match utf16_order(&bytes) {
        Some(encoding) => {
            saved.utf16 = true;
            // An editor that does not know UTF-16 may have added a newline of one byte.
            encoding.decode_without_bom_handling(&bytes[..bytes.len() & !1]).0.into_owned()
        }
        None => String::from_utf8(bytes).unwrap_or_else(|error| with_windows_1252(error.as_bytes())),
    };
    if text.starts_with('\u{FEFF}') {
        saved.byte_order_mark = true;
        text.remove(0);
    }
    if text.contains('\r') {
        saved.carriage_returns = !text.contains('\n');
        text = text.replace(if saved.carriage_returns { "\r" } else { "\r\n" }, "\n");
    }
    (text, saved)
}

/// The byte order of a file in UTF-16: it has the mark, or starts with ASCII spread over pairs of bytes.
fn utf16_order(bytes: &[u8]) -> Option<&'static Encoding> {
    match bytes {
        [0xFF, 0xFE, ..] | [9..=126, 0, 9..=126, 0, ..] => Some(UTF_16LE),
        [0xFE, 0xFF, ..] | [0, 9..=126, 0, 9..=126, ..] => Some(UTF_16BE),
        _ => None,
    }
}

/// Keeps what is valid UTF-8, and reads each other byte as Windows-1252.
fn with_windows_1252(bytes: &[u8]) -> String {
    let mut text = String::with_capacity(bytes.len());
    for chunk in bytes.utf8_chunks() {
        text.push_str(chunk.valid());
        text.push_str(&WINDOWS_1252.decode_without_bom_handling(chunk.invalid()).0);
    }
    text
}

#[cfg(test)]
mod tests {
    use super::*;

    fn text(bytes: &[u8]) -> String {
        decode(bytes.to_vec()).0
    }

    #[test]
    fn every_way_of_saving_gives_the_same_text() {
        let clean = "a é\nb\n";
        let little: Vec<u8> = "\u{FEFF}a é\r\nb\r\n".encode_utf16().flat_map(u16::to_le_bytes).collect();
        let big: Vec<u8> = clean.encode_utf16().flat_map(u16::to_be_bytes).collect();
        for saved in [&little[..], &big, "\u{FEFF}a é\nb\n".as_bytes(), b"a \xE9\r\nb\r\n", "a é\rb\r".as_bytes()] {
            assert_eq!(text(saved), clean);
        }
    }

    #[test]
    fn windows_1252_has_its_own_characters_where_latin_1_has_controls() {
        assert_eq!(text(b"\x80 \x85 \x99 \x93a\x94"), "€ … ™ “a”");
    }

    #[test]
    fn a_lone_cr_stays_in_a_file_that_has_lf() {
        assert_eq!(text(b"a\rb\n"), "a\rb\n");
    }
}
