//! Turns a file, as people save it, into UTF-8 with LF line ends.

use chardetng::{EncodingDetector, Iso2022JpDetection, Utf8Detection};
use encoding_rs::{Encoding, UTF_8};

/// What was unusual about how a file was saved. Other tools may refuse these.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Saved {
    pub byte_order_mark: bool,
    pub utf16: bool,
    /// Its lines end in a lone CR.
    pub carriage_returns: bool,
}

pub fn decode(bytes: Vec<u8>) -> (String, Saved) {
    let marked = Encoding::for_bom(&bytes).map(|(encoding, _)| encoding);
    let mut detector = EncodingDetector::new(Iso2022JpDetection::Deny);
    detector.feed(&bytes, true);
    // The hint is that of a Western country, so that a few accents are taken for Windows-1252.
    let mut text = detector.guess(Some(b"us"), Utf8Detection::Allow).decode(&bytes).0.into_owned();
    let utf16 = marked.is_some_and(|encoding| encoding != UTF_8);
    let mut saved = Saved { byte_order_mark: marked.is_some(), utf16, carriage_returns: false };
    if text.contains('\r') {
        saved.carriage_returns = !text.contains('\n');
        text = text.replace(if saved.carriage_returns { "\r" } else { "\r\n" }, "\n");
    }
    (text, saved)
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
        let big: Vec<u8> = "\u{FEFF}a é\nb\n".encode_utf16().flat_map(u16::to_be_bytes).collect();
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
