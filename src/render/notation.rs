//! Reads the notation of rules and states for the formats that typeset it: which letters are metavariables, which
//! words are syntax and which are English, and what stands above or below the line.

use rustc_hash::FxHashSet;

use crate::machine::Rule;

#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Piece<'t> {
    /// A metavariable, or a program's own name.
    Variable(&'t str),
    /// A keyword, a constructor or a function.
    Keyword(&'t str),
    English(&'t str),
    Number(&'t str),
    /// A string literal with its quotes.
    Quoted(&'t str),
    Below(Vec<Piece<'t>>),
    Above(Vec<Piece<'t>>),
    /// So many blanks.
    Space(usize),
    Symbol(char),
}

/// A formula with one of these is a judgment, and has no English in it.
const RELATIONS: [char; 6] = ['→', '↦', '⇓', '⊢', '⇒', '⟶'];
const LOWERED: [(char, &str); 22] = [
    ('₀', "0"),
    ('₁', "1"),
    ('₂', "2"),
    ('₃', "3"),
    ('₄', "4"),
    ('₅', "5"),
    ('₆', "6"),
    ('₇', "7"),
    ('₈', "8"),
    ('₉', "9"),
    ('₊', "+"),
    ('₋', "−"),
    ('ₐ', "a"),
    ('ₑ', "e"),
    ('ᵢ', "i"),
    ('ⱼ', "j"),
    ('ₖ', "k"),
    ('ₘ', "m"),
    ('ₙ', "n"),
    ('ₚ', "p"),
    ('ᵣ', "r"),
    ('ₜ', "t"),
];

fn lowered(c: char) -> Option<&'static str> {
    LOWERED.iter().find(|(low, _)| *low == c).map(|(_, plain)| *plain)
}

/// The words of a language's syntax, as its catalogue uses them.
pub struct Keywords(FxHashSet<&'static str>);

impl Keywords {
    pub fn of(rules: &[Rule]) -> Self {
        let texts = rules.iter().flat_map(|rule| rule.form.premises.iter().chain([&rule.form.conclusion]));
        let pieces = texts.flat_map(|text| schema(text));
        Self(pieces.filter_map(|piece| if let Piece::Keyword(word) = piece { Some(word) } else { None }).collect())
    }

    /// A state, which holds the program's own text: nothing in it is markup.
    pub fn state<'t>(&self, text: &'t str) -> Vec<Piece<'t>> {
        read(text, false, &|word, _, after| match self.0.contains(word) || word.len() > 1 && after.starts_with('(') {
            true => Piece::Keyword(word),
            false => Piece::Variable(word),
        })
    }

    /// A side condition with a step's values. A word between two blanks is taken for English.
    pub fn condition<'t>(&self, text: &'t str) -> Vec<Piece<'t>> {
        let mut pieces = self.state(text);
        for index in 0..pieces.len() {
            let is_blank = |at: usize| {
                pieces.get(at).is_none_or(|piece| matches!(piece, Piece::Space(_) | Piece::Symbol(',' | ':')))
            };
            if let Piece::Variable(word) = pieces[index]
                && word.len() > 1
                && is_blank(index.wrapping_sub(1))
                && is_blank(index + 1)
            {
                pieces[index] = Piece::English(word);
            }
        }
        pieces
    }
}

/// A premise or a conclusion of the catalogue, where `v_c`, `t_{in}` and `E^{init}` are markup.
pub fn schema(text: &str) -> Vec<Piece<'_>> {
    let is_judgment = text.contains(RELATIONS);
    read(text, true, &|word, before, after| {
        let is_article = word == "a" && before.ends_with(" is ");
        let is_decorated = after.starts_with(|c| c == '′' || lowered(c).is_some());
        let is_named = word.starts_with(char::is_uppercase) || word.ends_with(char::is_numeric);
        if (word.len() == 1 || word == "id" || is_decorated) && !is_article {
            Piece::Variable(word)
        } else if is_judgment || is_named || after.starts_with(['(', '[']) {
            Piece::Keyword(word)
        } else {
            Piece::English(word)
        }
    })
}

pub fn english(text: &str) -> Vec<Piece<'_>> {
    read(text, false, &|word, _, _| Piece::English(word))
}

/// Says what a word is, given the text before and after it.
type Classify<'c, 't> = &'c dyn Fn(&'t str, &str, &str) -> Piece<'t>;

fn read<'t>(text: &'t str, has_markup: bool, classify: Classify<'_, 't>) -> Vec<Piece<'t>> {
    let (mut pieces, mut at) = (Vec::new(), 0);
    while let Some(first) = text[at..].chars().next() {
        let (before, rest) = text.split_at(at);
        let run = |belongs: &dyn Fn(char) -> bool| &rest[..rest.find(|c| !belongs(c)).unwrap_or(rest.len())];
        let (piece, length) = match first {
            ' ' => {
                let blanks = run(&|c| c == ' ').len();
                (Piece::Space(blanks), blanks)
            }
            '0'..='9' => {
                let digits = run(&|c| c.is_ascii_digit());
                (Piece::Number(digits), digits.len())
            }
            'a'..='z' | 'A'..='Z' => {
                let word = run(&|c| c.is_ascii_alphanumeric() || c == '_' && !has_markup);
                (classify(word, before, &rest[word.len()..]), word.len())
            }
            '"' => {
                let literal = quoted(rest);
                (Piece::Quoted(literal), literal.len())
            }
            '*' if before.ends_with(|c: char| c.is_uppercase() || c == '′') && rest.starts_with("*(") => {
                (Piece::Above(vec![Piece::Symbol('*')]), 1)
            }
            '_' | '^' if has_markup && let Some((inner, length)) = script(before, rest) => {
                let inner = read(inner, true, &|word, _, _| Piece::Variable(word));
                (if first == '_' { Piece::Below(inner) } else { Piece::Above(inner) }, length)
            }
            _ if lowered(first).is_some() => {
                let low = run(&|c| lowered(c).is_some());
                (Piece::Below(low.chars().filter_map(lowered).flat_map(schema).collect()), low.len())
            }
            _ => (Piece::Symbol(first), first.len_utf8()),
        };
        pieces.push(piece);
        at += length;
    }
    pieces
}

/// The string literal that `text` starts with, or all of it if the literal was cut short.
fn quoted(text: &str) -> &str {
    let mut is_escaped = true;
    let end = text.find(|c| {
        let is_end = c == '"' && !is_escaped;
        is_escaped = c == '\\' && !is_escaped;
        is_end
    });
    end.map_or(text, |end| &text[..=end])
}

/// What the `_` or `^` that starts `rest` lowers or raises, and the length of the markup.
fn script<'t>(before: &str, rest: &'t str) -> Option<(&'t str, usize)> {
    if !before.ends_with(|c: char| c.is_alphanumeric() || "′″}".contains(c)) {
        return None;
    }
    let rest = &rest[1..];
    match rest.strip_prefix('{') {
        Some(inner) => inner.split_once('}').map(|(inner, _)| (inner, inner.len() + 3)),
        None => rest.split(|c: char| !c.is_ascii_alphanumeric()).next().map(|word| (word, word.len() + 1)),
    }
    .filter(|(inner, _)| !inner.is_empty())
}

#[cfg(test)]
mod tests {
    use super::Piece::*;
    use super::*;

    #[test]
    fn a_schema_has_markup_and_english() {
        assert_eq!(schema("v_{c}₁"), [Variable("v"), Below(vec![Variable("c")]), Below(vec![Number("1")])]);
        assert_eq!(schema("c is a"), [Variable("c"), Space(1), English("is"), Space(1), English("a")]);
        assert_eq!(schema("nop→_"), [Keyword("nop"), Symbol('→'), Symbol('_')]);
    }

    #[test]
    fn a_state_has_no_markup() {
        let keywords = Keywords(["nop"].into_iter().collect());
        let pieces = [Variable("a_b"), Symbol('^'), Symbol('{'), Keyword("nop"), Quoted(r#""\"x""#), Number("1")];
        assert_eq!(keywords.state(r#"a_b^{nop"\"x"1"#), pieces);
    }
}
