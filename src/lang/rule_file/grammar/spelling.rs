//! The ways to type a symbol, and what a word is.

use std::ops::Range;

use super::{Grammar, SortId};
use crate::source::Span;

/// A symbol, and its spelling in ASCII.
#[rustfmt::skip]
const ASCII: &[(&str, &str)] = &[
    ("→", "->"), ("⟶", "-->"), ("⊢", "|-"), ("↦", "|->"), ("⟼", "|-->"), ("⇓", "=>"), ("⇒", "=>"), ("⟨", "<"), ("⟩", ">"),
    ("·", "."), ("λ", "\\"), ("≤", "<="), ("≥", ">="), ("≠", "!="), ("▷", "|>"), ("▶", "|>>"), ("×", "*"), ("←", "<-"),
    ("∈", "in"), ("∉", "notin"), ("□", "[.]"), ("□", "[·]"), ("∥", "||"), ("∧", "/\\"), ("∨", "\\/"), ("…", "..."),
];

/// An arrow that stands for another, unless the grammar has both.
const ARROWS: &[(&str, &str)] = &[("⟶", "→"), ("⟶", "->"), ("→", "⟶"), ("→", "-->"), ("⟼", "↦"), ("⟼", "|->")];

#[rustfmt::skip]
const LATEX: &[(&str, char)] = &[
    ("to", '→'), ("rightarrow", '→'), ("longrightarrow", '⟶'), ("vdash", '⊢'), ("mapsto", '↦'), ("longmapsto", '⟼'),
    ("Downarrow", '⇓'), ("Rightarrow", '⇒'), ("leftarrow", '←'), ("langle", '⟨'), ("rangle", '⟩'), ("cdot", '·'),
    ("le", '≤'), ("leq", '≤'), ("ge", '≥'), ("geq", '≥'), ("ne", '≠'), ("neq", '≠'), ("in", '∈'), ("notin", '∉'),
    ("triangleright", '▷'), ("rhd", '▷'), ("blacktriangleright", '▶'), ("times", '×'), ("square", '□'), ("Box", '□'),
    ("odot", '⊙'), ("oplus", '⊕'), ("otimes", '⊗'), ("wedge", '∧'), ("land", '∧'), ("vee", '∨'), ("lor", '∨'),
    ("neg", '¬'), ("forall", '∀'), ("exists", '∃'), ("top", '⊤'), ("bot", '⊥'), ("emptyset", '∅'), ("parallel", '∥'),
    ("ldots", '…'), ("dots", '…'), ("ell", 'ℓ'), ("alpha", 'α'), ("beta", 'β'), ("gamma", 'γ'), ("delta", 'δ'),
    ("epsilon", 'ε'), ("varepsilon", 'ε'), ("eta", 'η'), ("theta", 'θ'), ("kappa", 'κ'), ("lambda", 'λ'), ("mu", 'μ'),
    ("nu", 'ν'), ("pi", 'π'), ("rho", 'ρ'), ("sigma", 'σ'), ("tau", 'τ'), ("phi", 'φ'), ("varphi", 'φ'), ("psi", 'ψ'),
    ("omega", 'ω'), ("Gamma", 'Γ'), ("Delta", 'Δ'), ("Theta", 'Θ'), ("Lambda", 'Λ'), ("Pi", 'Π'), ("Sigma", 'Σ'),
    ("Phi", 'Φ'), ("Omega", 'Ω'),
];

/// A stretch of a text, and what is read in its place.
pub type Edit = (Range<usize>, &'static str);

/// A text in which LaTeX's commands and pasted look-alikes have become the symbols that they mean.
pub struct Spelled {
    pub text: String,
    /// The offset among the sources of each byte, and of the end.
    offsets: Vec<u32>,
}

impl Spelled {
    pub fn new(typed: &str, start: u32) -> Self {
        let (mut text, mut offsets, mut at) = (String::new(), Vec::new(), 0);
        while let Some(first) = typed[at..].chars().next() {
            let (c, length) = command(&typed[at..]).unwrap_or((look_alike(first), first.len_utf8()));
            text.push(c);
            offsets.resize(text.len(), start + at as u32);
            at += length;
        }
        offsets.push(start + at as u32);
        Self { text, offsets }
    }

    /// The same text with these edits. One that overlaps an earlier one is left out.
    pub fn edited(self, mut edits: Vec<Edit>) -> Self {
        edits.sort_by_key(|(range, _)| (range.start, range.end));
        let (mut text, mut offsets, mut at) = (String::new(), Vec::new(), 0);
        for (range, replacement) in edits {
            if range.start >= at {
                text.extend([&self.text[at..range.start], replacement]);
                offsets.extend(&self.offsets[at..range.start]);
                offsets.resize(text.len(), self.offsets[range.start]);
                at = range.end;
            }
        }
        offsets.extend(&self.offsets[at..]);
        Self { text: text + &self.text[at..], offsets }
    }

    pub fn span(&self, start: usize, end: usize) -> Span {
        Span { start: self.offsets[start], end: self.offsets[end] }
    }
}

/// The ways to type a symbol in ASCII.
pub(super) fn spellings_of(symbol: &str) -> impl Iterator<Item = &'static str> {
    ASCII.iter().filter(move |it| it.0 == symbol).map(|it| it.1)
}

/// Reads `ℓa` as `ℓ_a`, for each of these letters.
pub fn subscripts(text: &str, letters: &[char]) -> Vec<Edit> {
    let ends = text.match_indices(letters).map(|(at, letter)| at + letter.len());
    let is_outside_strings = |&end: &usize| text[..end].matches('"').count().is_multiple_of(2);
    let is_before_letter = |&end: &usize| text[end..].starts_with(|c: char| c.is_ascii_alphabetic());
    ends.filter(is_before_letter).take(1000).filter(is_outside_strings).map(|end| (end..end, "_")).collect()
}

fn command(text: &str) -> Option<(char, usize)> {
    let name = text.strip_prefix('\\')?.split(|c: char| !c.is_ascii_alphabetic()).next()?;
    LATEX.iter().find(|(each, _)| *each == name).map(|&(_, symbol)| (symbol, 1 + name.len()))
}

fn look_alike(c: char) -> char {
    match c {
        '\u{200B}' | '\u{FEFF}' => ' ',
        '−' | '–' => '-',
        '’' => '\'',
        '“' | '”' => '"',
        '\u{2329}' | '\u{3008}' => '⟨',
        '\u{232A}' | '\u{3009}' => '⟩',
        '⋅' | '∙' => '·',
        'µ' => 'μ',
        _ => c,
    }
}

pub fn is_greek(c: char) -> bool {
    ('\u{370}'..='\u{3FF}').contains(&c) || c == 'ℓ'
}

/// Whether a word of Latin letters goes on with this character.
pub fn is_in_word(c: char) -> bool {
    (c.is_alphanumeric() || c == '_') && !is_greek(c)
}

fn is_prime(c: char) -> bool {
    matches!(c, '\'' | '′' | '″' | '‴')
}

fn is_subscript(c: char) -> bool {
    c.is_numeric() || ('\u{2090}'..='\u{209C}').contains(&c) || "ᵢⱼᵣᵤᵥ".contains(c)
}

/// How long the digits, subscripts, primes and `_suffix` are at the start of a text.
fn decoration_length(text: &str) -> usize {
    let mut rest = text;
    loop {
        rest = match rest.strip_prefix('_') {
            Some(group) if let Some((_, after)) = group.strip_prefix('{').and_then(|it| it.split_once('}')) => after,
            Some(suffix) if suffix.starts_with(is_in_word) => suffix.trim_start_matches(is_in_word),
            None if rest.starts_with(|c| is_prime(c) || is_subscript(c)) => {
                rest.trim_start_matches(|c| is_prime(c) || is_subscript(c))
            }
            _ => return text.len() - rest.len(),
        };
    }
}

/// The word at the start of a text, which is empty if none starts there.
pub fn word(text: &str) -> &str {
    let stem = match text.chars().next() {
        Some(c) if is_greek(c) => c.len_utf8(),
        Some(c) if c.is_alphabetic() || c == '_' => text.find(|c| !is_in_word(c) || c == '_').unwrap_or(text.len()),
        _ => return "",
    };
    let length = stem + decoration_length(&text[stem..]);
    let is_latin = !text.starts_with(is_greek);
    &text[..length + usize::from(is_latin && text[length..].starts_with('_'))]
}

impl Grammar {
    /// The metavariable at the start of a text: its length, its sort, and its name in one spelling.
    pub fn metavariable(&self, text: &str) -> Option<(usize, SortId, String)> {
        let word = match word(text) {
            "" => {
                let symbols = self.metavariables.keys().filter(|symbol| text.starts_with(*symbol));
                let length = symbols.map(String::len).max()?;
                &text[..length + decoration_length(&text[length..])]
            }
            word => word,
        };
        (1..=word.len().min(40)).rev().find_map(|length| {
            let (stem, decoration) = word.split_at_checked(length)?;
            let stem = match stem {
                "s" if !self.metavariables.contains_key(stem) => "σ",
                "l" if !self.metavariables.contains_key(stem) => "ℓ",
                _ => stem,
            };
            let &sort = self.metavariables.get(stem).filter(|_| decoration_length(decoration) == decoration.len())?;
            Some((word.len(), sort, stem.to_owned() + &typeset(decoration)))
        })
    }

    /// The user's terminal that a text means by itself.
    pub(super) fn terminal_spelled(&self, text: &str) -> Option<usize> {
        let others =
            ASCII.iter().filter_map(
                |&(symbol, ascii)| if text == ascii { Some(symbol) } else { (text == symbol).then_some(ascii) },
            );
        std::iter::once(text).chain(others).find_map(|it| self.terminals.get_full(it).filter(|it| *it.2)).map(|it| it.0)
    }

    pub(super) fn add_spellings(&mut self) {
        let is_users = |text: &str| self.terminals.get(text) == Some(&true);
        for (id, terminal) in self.terminals.keys().enumerate() {
            let symbols = ASCII.iter().filter(|it| it.1 == terminal && it.0 != "∈" && !is_users(it.0)).map(|it| it.0);
            let arrows = ARROWS.iter().filter(|it| it.0 == terminal).map(|it| it.1);
            for spelling in
                spellings_of(terminal).map(|it| it as &str).chain(symbols).chain(arrows).chain([terminal.as_str()])
            {
                self.spellings.entry(spelling.to_owned()).or_default().push(id);
            }
        }
    }
}

/// `1'`, `_1′` and `'₁` all become `₁′`.
fn typeset(decoration: &str) -> String {
    let primes: usize = decoration.chars().map(|c| "'′″‴".chars().position(|it| it == c).map_or(0, |n| n.max(1))).sum();
    let rest = decoration.replace(|c| is_prime(c) || c == '{' || c == '}', "");
    let index = rest.strip_prefix('_').filter(|index| index.chars().all(char::is_numeric)).unwrap_or(&rest);
    let lower = |c: char| c.to_digit(10).and_then(|digit| char::from_u32('₀' as u32 + digit)).unwrap_or(c);
    index.chars().map(lower).collect::<String>() + &"′".repeat(primes)
}
