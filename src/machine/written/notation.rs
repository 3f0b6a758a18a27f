//! Evens out what is pasted from a document or from LaTeX. Every byte keeps its offset, so places stay right.

use super::typed::{Typed, literal_length};
use crate::source::{Diagnostic, Sources};

/// No replacement is longer than its command with the backslash.
#[rustfmt::skip]
const COMMANDS: &[(&str, &str)] = &[
    ("triangleright", "▷"), ("rhd", "▷"), ("vartriangleright", "▷"), ("blacktriangleright", "▶"), ("RHD", "▶"),
    ("vdash", "⊢"), ("mapsto", "↦"), ("longmapsto", "↦"), ("to", "→"), ("rightarrow", "→"), ("longrightarrow", "→"),
    ("Downarrow", "⇓"), ("cdot", "·"), ("langle", "⟨"), ("rangle", "⟩"), ("top", "⊤"), ("bot", "⊥"), ("equiv", "≡"),
    ("odot", "⊙"), ("cup", "∪"), ("emptyset", "∅"), ("varnothing", "∅"), ("ldots", "…"), ("dots", "…"), ("cdots", "…"), ("ast", "*"), ("times", "*"),
    ("ell", "ℓ"), ("alpha", "α"), ("eta", "η"), ("mu", "μ"), ("rho", "ρ"), ("sigma", "σ"), ("lambda", "λ"),
    ("le", "<="), ("leq", "<="), ("ge", ">="), ("geq", ">="), ("ne", "!="), ("neq", "!="),
    ("quad", ""), ("qquad", ""), ("left", ""), ("right", ""), ("llbracket", ""), ("rrbracket", ""),
];

/// They only choose how their argument looks.
const FONTS: &[&str] = &[
    "text",
    "textrm",
    "textsf",
    "texttt",
    "textit",
    "textsc",
    "textbf",
    "mathrm",
    "mathsf",
    "mathtt",
    "mathit",
    "mathbf",
    "mathrel",
    "mathbin",
    "underline",
    "mbox",
];

/// A text whose LaTeX commands are Unicode symbols, whose subscripts are plain digits, and which has no `⟦ ⟧`.
#[derive(Clone, Debug)]
pub struct Normalised {
    text: String,
    start: usize,
}

impl Normalised {
    /// `start` is the text's offset among the sources.
    pub fn new(text: &str, start: usize) -> Self {
        let mut normal = String::with_capacity(text.len());
        for line in text.split_inclusive('\n') {
            normalise(line, &mut normal);
        }
        debug_assert_eq!(normal.len(), text.len());
        Self { text: normal, start }
    }

    pub fn typed(&self) -> Typed<'_> {
        Typed::new(&self.text, self.start)
    }

    /// Each line, and how many blanks it is indented by.
    pub fn lines(&self) -> impl Iterator<Item = (Typed<'_>, usize)> {
        Typed::lines(&self.text, self.start)
    }
}

/// Whether a line has a command of LaTeX outside its strings.
fn has_latex(line: &str) -> bool {
    let mut rest = line;
    while let Some(at) = rest.find(['\\', '"']) {
        rest = &rest[at..];
        let name = letters(&rest[1..]);
        if rest.starts_with('"') {
            rest = &rest[literal_length(rest).unwrap_or(1)..];
        } else if symbol(name).is_some() || FONTS.contains(&name) {
            return true;
        } else {
            rest = &rest[1..];
        }
    }
    false
}

fn normalise(line: &str, normal: &mut String) {
    let is_latex = has_latex(line);
    // Whether each open brace is LaTeX's own, and so is dropped.
    let mut braces = Vec::new();
    let mut rest = line;
    while let Some(c) = rest.chars().next() {
        let after = &rest[c.len_utf8()..];
        let (len, replacement): (usize, &str) = match c {
            '"' | '\'' if let Some(len) = literal_length(rest) => (len, &rest[..len]),
            '\\' => match (letters(after), after.chars().next()) {
                (name, _) if let Some(symbol) = symbol(name) => (1 + name.len(), symbol),
                (name, _) if FONTS.contains(&name) && after[name.len()..].starts_with('{') => {
                    braces.push(true);
                    (name.len() + 2, "")
                }
                ("begin" | "end", _) => (rest.trim_end().len(), ""),
                (_, Some('&')) if after.starts_with("&\\&") => (4, "&&"),
                (_, Some('_' | '&' | '%' | '{' | '}' | '#')) => (2, &after[..1]),
                (_, Some('\\' | ',' | ';' | ':' | '!' | ' ')) => (2, ""),
                _ => (1, "\\"),
            },
            '_' | '^' if is_latex && normal.ends_with(['ℓ', 'σ', 'ρ', 'μ', 'η', '→']) => {
                let group = after
                    .strip_prefix('{')
                    .and_then(|inner| Some(&inner[..inner.bytes().take(20).position(|c| c == b'}')?]));
                let script = group.unwrap_or_else(|| &after[..after.chars().next().map_or(0, char::len_utf8)]);
                let len = 1 + script.len() + if group.is_some() { 2 } else { 0 };
                normal.push_str(if script == "\\ast" { "*   " } else { script });
                normal.extend(std::iter::repeat_n(' ', len - script.len()));
                rest = &rest[len..];
                continue;
            }
            '₀'..='₉' => {
                let digits = rest.chars().take_while(|c| ('₀'..='₉').contains(c));
                let count = digits.map(|c| normal.push((b'0' + (c as u32 - '₀' as u32) as u8) as char)).count();
                normal.extend(std::iter::repeat_n(' ', 2 * count));
                rest = &rest[3 * count..];
                continue;
            }
            // A PDF sets a long arrow as a minus and a short one.
            '−' if after.starts_with('→') => (6, "→"),
            '{' => {
                braces.push(false);
                (1, "{")
            }
            '}' => (1, if braces.pop() == Some(true) { "" } else { "}" }),
            '&' if after.starts_with('&') => (2, "&&"),
            '$' | '&' if is_latex => (1, ""),
            _ => (c.len_utf8(), look_alike(c).unwrap_or(&rest[..c.len_utf8()])),
        };
        // Blanks go in front, so that a subscript or a star can follow the symbol.
        normal.extend(std::iter::repeat_n(' ', len - replacement.len()));
        normal.push_str(replacement);
        rest = &rest[len..];
    }
}

fn letters(text: &str) -> &str {
    &text[..text.bytes().take_while(u8::is_ascii_alphabetic).count()]
}

fn symbol(command: &str) -> Option<&'static str> {
    COMMANDS.iter().find(|(name, _)| *name == command).map(|&(_, symbol)| symbol)
}

fn look_alike(c: char) -> Option<&'static str> {
    Some(match c {
        '⟦' | '⟧' | '\u{A0}' | '\u{202F}' | '\u{2000}'..='\u{200D}' | '\u{FEFF}' => "",
        '⟶' => "→",
        '⟼' => "↦",
        '⊳' | '▹' => "▷",
        '►' | '▸' => "▶",
        '⋅' | '∙' | '•' => "·",
        '\u{2329}' | '\u{3008}' => "⟨",
        '\u{232A}' | '\u{3009}' => "⟩",
        '‹' => "⟨",
        '›' => "⟩",
        '⋯' => "…",
        '−' | '–' => "-",
        '∗' | '×' => "*",
        '≤' => "<=",
        '≥' => ">=",
        '≠' => "!=",
        'µ' => "μ",
        _ => return None,
    })
}

/// `--state`: the state that a run starts from.
#[derive(Clone, Debug, PartialEq)]
pub struct StartState {
    /// What diagnostics call the text.
    pub name: String,
    pub text: String,
    /// Whether a program was given too. If not, the only file of the sources is empty.
    pub has_program: bool,
}

impl StartState {
    /// Adds the text to the sources, after the program's files.
    pub fn add_to(&self, sources: &mut Sources) -> Result<Normalised, Diagnostic> {
        let file = sources.add_text(&self.name, &self.text);
        let text = Normalised::new(&file.text, file.base);
        text.typed().check_brackets()?;
        Ok(text)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn latex_and_pasted_text_become_plain_symbols() {
        for (text, plain) in [
            (
                r"\longrightarrow^* & [x \mapsto 1] \vdash \text{if}(\_ \&\& y) \triangleright \cdot \\",
                "→* [x ↦ 1] ⊢ if ( _ && y) ▷ ·",
            ),
            (r"$\langle \ell_{12}, \sigma_0 \rangle$", "⟨ ℓ12 , σ0 ⟩"),
            ("⟦x − 1⟧ & σ₁₂ \"₁ \\to\" \\length(A)", "x - 1 & σ12 \"₁ \\to\" \\length(A)"),
        ] {
            let normal = Normalised::new(text, 0);
            assert_eq!(normal.text.split_whitespace().collect::<Vec<_>>().join(" "), plain);
        }
    }
}
