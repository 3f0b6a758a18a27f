//! What every language's front end shares: logos feeding lalrpop, and their errors put into words.

use lalrpop_util::ParseError;
use logos::Logos;

use super::text::{clipped, one_of};
use super::{Diagnostic, SourceFile, Sources, Span};

/// What is wrong with a piece of text that is no token. This is the error type of every lexer.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum LexError {
    #[default]
    StrayCharacter,
    /// A token that was begun well but is malformed, and the reason in words.
    Malformed(&'static str),
    /// The same, where the fault is the character so many bytes into the token.
    MalformedAt(usize, &'static str),
}

/// A token with its offsets, as lalrpop takes it.
pub type Lexed<T> = Result<(usize, T, usize), Diagnostic>;

impl SourceFile {
    /// A piece of another file, for a lexer. It starts at the offset `base`.
    pub fn part(text: &str, base: usize) -> Self {
        let mut sources = Sources::default();
        sources.add_text("", text);
        Self { base, ..sources.files.remove(0) }
    }
}

/// The tokens of a file.
pub fn tokens<'s, T>(file: &'s SourceFile) -> impl Iterator<Item = Lexed<T>>
where
    T: Logos<'s, Source = str, Error = LexError, Extras: Default>,
{
    T::lexer(&file.text).spanned().map(|(token, range)| {
        let (start, end) = (file.base + range.start, file.base + range.end);
        match token {
            Ok(token) => Ok((start, token, end)),
            Err(error) => Err(lex_error(file, error, Span::new(start, end))),
        }
    })
}

#[cold]
pub fn lex_error(file: &SourceFile, error: LexError, span: Span) -> Diagnostic {
    let start = file.local(span.start);
    match (error, file.text[start..].chars().next()) {
        (LexError::Malformed(reason), _) => Diagnostic::error(format!("syntax error: {reason}")).at(span, ""),
        (LexError::MalformedAt(offset, reason), _) => {
            let c = file.text[start + offset..].chars().next().unwrap_or_default();
            stray_character(c, file.base + start + offset).note(reason)
        }
        (LexError::StrayCharacter, c) => stray_character(c.unwrap_or_default(), file.base + start),
    }
}

/// Names a character that has no place in the language, and what was probably meant.
pub fn stray_character(c: char, offset: usize) -> Diagnostic {
    let span = Span::new(offset, offset + c.len_utf8());
    let code = format!("U+{:04X}", c as u32);
    match look_alike(c) {
        Some((name, replacement)) => Diagnostic::error(format!("syntax error: unexpected {name} ({code})"))
            .at(span, "probably pasted from a PDF or a web page")
            .help(match replacement {
                "" => "delete it".to_owned(),
                " " => "replace it with an ordinary space".to_owned(),
                _ => format!("replace it with `{replacement}`"),
            }),
        None if c.is_ascii_graphic() => {
            Diagnostic::error(format!("syntax error: unexpected character `{c}`")).at(span, "no token starts like this")
        }
        None => Diagnostic::error(format!("syntax error: unexpected character `{c}` ({code})")).at(span, ""),
    }
}

/// The name of a character that word processors put in place of ASCII, and that ASCII.
pub fn look_alike(c: char) -> Option<(&'static str, &'static str)> {
    Some(match c {
        '\u{A0}' => ("non-breaking space", " "),
        '\u{202F}' => ("narrow non-breaking space", " "),
        '\u{2000}'..='\u{200A}' | '\u{3000}' => ("typographic space", " "),
        '\u{200B}'..='\u{200D}' | '\u{2060}' => ("zero-width character", ""),
        '\u{FEFF}' => ("byte-order mark", ""),
        '\u{AD}' => ("soft hyphen", ""),
        '‘' | '’' => ("curly quote", "'"),
        '“' | '”' | '„' => ("curly quote", "\""),
        '−' => ("Unicode minus sign", "-"),
        '‐' | '‑' => ("Unicode hyphen", "-"),
        '–' => ("en dash", "-"),
        '—' => ("em dash", "-"),
        '×' | '∗' => ("multiplication sign", "*"),
        '≤' => ("less-than-or-equal sign", "<="),
        '≥' => ("greater-than-or-equal sign", ">="),
        '≠' => ("not-equal sign", "!="),
        '⇒' => ("double arrow", "=>"),
        '→' => ("arrow", "->"),
        '…' => ("ellipsis", "..."),
        'ˆ' | '∧' => ("typeset caret", "^"),
        '˜' | '∼' => ("typeset tilde", "~"),
        'ﬁ' => ("ligature", "fi"),
        'ﬂ' => ("ligature", "fl"),
        _ => return None,
    })
}

/// A phrase for a set of terminals, as the grammar names them without quotes: `("an operand", &["name", "integer"])`.
/// It stands for them wherever all of them are expected. A terminal that no phrase covers is shown as it is spelled.
pub type Phrase = (&'static str, &'static [&'static str]);

/// Puts a parser's error into words. Earlier phrases are preferred.
pub fn parse_error<T>(file: &SourceFile, error: ParseError<usize, T, Diagnostic>, phrases: &[Phrase]) -> Diagnostic {
    let (span, expected) = match error {
        ParseError::User { error } => return error,
        ParseError::UnrecognizedToken { token: (start, _, end), expected } => (Span::new(start, end), expected),
        ParseError::ExtraToken { token: (start, _, end) } => (Span::new(start, end), Vec::new()),
        ParseError::InvalidToken { location } => (Span::new(location, location + 1), Vec::new()),
        ParseError::UnrecognizedEof { location, expected } => {
            // The place after the last token may be a line of its own, so point at the last character.
            let before = file.text[..file.local(location as u32)].trim_end();
            let start = before.char_indices().next_back().map_or(0, |(at, _)| at);
            let message = format!("syntax error: the file ends too early; expected {}", in_words(&expected, phrases));
            return Diagnostic::error(message).at(Span::new(file.base + start, file.base + before.len()), "after this");
        }
    };
    let found = match file.text_of(span) {
        blank if blank.trim().is_empty() => "the end of the line".to_owned(),
        token => format!("`{}`", clipped(token.lines().next().unwrap_or_default(), 40)),
    };
    let expected = in_words(&expected, phrases);
    Diagnostic::error(format!("syntax error: expected {expected}, found {found}"))
        .at(span, format!("expected {expected}"))
}

fn in_words(expected: &[String], phrases: &[Phrase]) -> String {
    let unquoted = |raw| str::strip_prefix(raw, '"').and_then(|rest| rest.strip_suffix('"')).unwrap_or(raw);
    let expected: Vec<&str> = expected.iter().map(|raw| unquoted(raw.as_str())).collect();
    let mut left = expected.clone();
    let mut words = Vec::new();
    for (phrase, terminals) in phrases {
        if terminals.iter().all(|each| expected.contains(each)) && terminals.iter().any(|each| left.contains(each)) {
            left.retain(|terminal| !terminals.contains(terminal));
            words.push((*phrase).to_owned());
        }
    }
    words.extend(left.iter().map(|terminal| format!("`{terminal}`")));
    if words.is_empty() { "the end of the file".to_owned() } else { one_of(&words) }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_phrase_stands_for_its_terminals_only_when_all_are_expected() {
        let phrases: &[Phrase] = &[("an operand", &["name", "integer"]), ("a name", &["name"])];
        let words = |raw: &[&str]| in_words(&raw.iter().map(|t| format!("\"{t}\"")).collect::<Vec<_>>(), phrases);
        assert_eq!(words(&[")", "integer", "name"]), "an operand or `)`");
        assert_eq!(words(&["name"]), "a name");
    }

    #[test]
    fn a_pasted_character_is_named_with_its_replacement() {
        let error = stray_character('−', 0);
        assert_eq!(error.message, "syntax error: unexpected Unicode minus sign (U+2212)");
        assert_eq!(error.help.as_deref(), Some("replace it with `-`"));
    }
}
