//! Turns text into LaTeX that shows it and does nothing else, and guesses how wide it will be.

use std::fmt::Write;

use crate::render::notation::Piece;
use crate::source::text::visible;

/// A character's command in math mode, and its width in ems.
#[rustfmt::skip]
const SYMBOLS: &[(char, &str, f32)] = &[
    ('→', r"\longrightarrow", 1.65), ('⟶', r"\longrightarrow", 1.65), ('↦', r"\mapsto", 1.0), ('⇓', r"\Downarrow", 0.6),
    ('⇒', r"\Rightarrow", 1.0), ('←', r"\leftarrow", 1.0), ('⊢', r"\vdash", 0.6), ('▷', r"\triangleright", 0.5),
    ('▶', r"\blacktriangleright", 0.8), ('⟨', r"\langle", 0.4), ('⟩', r"\rangle", 0.4), ('·', r"\cdot", 0.3),
    ('…', r"\ldots", 1.2), ('⋯', r"\cdots", 1.2), ('⋮', r"\vdots", 0.3), ('≤', r"\leq", 0.8), ('≥', r"\geq", 0.8),
    ('≠', r"\neq", 0.8), ('≡', r"\equiv", 0.8), ('∈', r"\in", 0.7), ('∉', r"\notin", 0.7), ('∪', r"\cup", 0.7),
    ('∩', r"\cap", 0.7), ('∖', r"\setminus", 0.5), ('⊆', r"\subseteq", 0.8), ('∅', r"\varnothing", 0.8),
    ('∧', r"\wedge", 0.7), ('∨', r"\vee", 0.7), ('¬', r"\neg", 0.7), ('∀', r"\forall", 0.6), ('∃', r"\exists", 0.6),
    ('⊥', r"\bot", 0.8), ('⊤', r"\top", 0.8), ('×', r"\times", 0.8), ('÷', r"\div", 0.8), ('−', "-", 0.8),
    ('⊙', r"\odot", 0.8), ('⊕', r"\oplus", 0.8), ('⊖', r"\ominus", 0.8), ('⊘', r"\oslash", 0.8), ('∘', r"\circ", 0.5),
    ('⦅', r"\mathopen{(\!|}", 0.5), ('⦆', r"\mathclose{|\!)}", 0.5),
    ('⟦', r"[\![", 0.4), ('⟧', r"]\!]", 0.4), ('‹', r"\langle", 0.4), ('›', r"\rangle", 0.4),
    ('⧺', r"+\!\!+", 1.2), ('□', r"\square", 0.8), ('•', r"\bullet", 0.5), ('∞', r"\infty", 1.0), ('ℓ', r"\ell", 0.4),
    ('ℤ', r"\mathbb{Z}", 0.7), ('ℝ', r"\mathbb{R}", 0.7), ('ℕ', r"\mathbb{N}", 0.7), ('𝒱', r"\mathcal{V}", 0.7),
    ('⟼', r"\longmapsto", 1.65), ('⇝', r"\rightsquigarrow", 1.0), ('↝', r"\rightsquigarrow", 1.0), ('⇑', r"\Uparrow", 0.6),
    ('↓', r"\downarrow", 0.5), ('↑', r"\uparrow", 0.5), ('⟹', r"\Longrightarrow", 1.65), ('↠', r"\twoheadrightarrow", 1.0),
    ('⇛', r"\Rrightarrow", 1.0), ('↔', r"\leftrightarrow", 1.0), ('⊨', r"\models", 0.9), ('◁', r"\triangleleft", 0.5),
    ('◀', r"\blacktriangleleft", 0.8), ('⋆', r"\star", 0.5), ('∗', r"\ast", 0.5), ('⊗', r"\otimes", 0.8),
    ('∥', r"\|", 0.5), ('■', r"\blacksquare", 0.8), ('○', r"\circ", 0.5), ('⊑', r"\sqsubseteq", 0.8), ('⊔', r"\sqcup", 0.7),
    ('⊓', r"\sqcap", 0.7), ('≈', r"\approx", 0.8), ('∼', r"\sim", 0.8), ('⌊', r"\lfloor", 0.4), ('⌋', r"\rfloor", 0.4),
    ('¹', r"{}^{1}", 0.4), ('²', r"{}^{2}", 0.4), ('³', r"{}^{3}", 0.4), ('𝒜', r"\mathcal{A}", 0.8), ('ℬ', r"\mathcal{B}", 0.7),
    ('𝒞', r"\mathcal{C}", 0.6), ('ℰ', r"\mathcal{E}", 0.6), ('𝒩', r"\mathcal{N}", 0.9), ('𝒮', r"\mathcal{S}", 0.7),
    ('ζ', r"\zeta", 0.5), ('ι', r"\iota", 0.4), ('ν', r"\nu", 0.5), ('ξ', r"\xi", 0.5), ('χ', r"\chi", 0.6), ('ψ', r"\psi", 0.65),
    ('Θ', r"\Theta", 0.8), ('Λ', r"\Lambda", 0.7), ('Π', r"\Pi", 0.75), ('Φ', r"\Phi", 0.7), ('Ψ', r"\Psi", 0.8), ('Ω', r"\Omega", 0.7),
    ('≝', r"\stackrel{\mathrm{def}}{=}", 1.0),
    ('′', r"{}^{\prime}", 0.3), ('″', r"{}^{\prime\prime}", 0.5), ('‴', r"{}^{\prime\prime\prime}", 0.7),
    ('α', r"\alpha", 0.65), ('β', r"\beta", 0.6), ('γ', r"\gamma", 0.55), ('δ', r"\delta", 0.5),
    ('ε', r"\varepsilon", 0.5), ('η', r"\eta", 0.55), ('θ', r"\theta", 0.5), ('κ', r"\kappa", 0.6),
    ('λ', r"\lambda", 0.6), ('μ', r"\mu", 0.6), ('π', r"\pi", 0.6), ('ρ', r"\rho", 0.5), ('σ', r"\sigma", 0.6),
    ('τ', r"\tau", 0.55), ('φ', r"\varphi", 0.65), ('ω', r"\omega", 0.65), ('Γ', r"\Gamma", 0.65),
    ('Δ', r"\Delta", 0.85), ('Σ', r"\Sigma", 0.7),
    ('{', r"\{", 0.5), ('}', r"\}", 0.5), ('_', r"\_", 0.75), ('&', r"\&", 0.8), ('%', r"\%", 0.85), ('#', r"\#", 0.85),
    ('$', r"\$", 0.5), ('\\', r"\backslash", 0.5), ('~', r"\sim", 0.8), ('^', r"\text{\textasciicircum}", 0.55),
    ('\'', r"\text{\textquotesingle}", 0.3), ('`', r"\text{\textasciigrave}", 0.5),
];

/// The character that the LaTeX at the start of a text sets, and the length of that.
pub fn symbol_at(latex: &str) -> Option<(char, usize)> {
    let is_there = |code: &str| {
        let goes_on =
            |rest: &str| code.ends_with(char::is_alphabetic) && rest.starts_with(|c: char| c.is_ascii_alphabetic());
        code.len() > 1 && latex.strip_prefix(code).is_some_and(|rest| !goes_on(rest))
    };
    latex.starts_with(['\\', '[', ']', '+', '{']).then_some(())?;
    SYMBOLS.iter().find(|it| is_there(it.1)).map(|it| (it.0, it.1.len()))
}

/// A stretch of a formula that no line break parts.
#[derive(Clone, Debug, Default)]
pub struct Math {
    pub code: String,
    /// In ems.
    pub width: f32,
}

impl Math {
    pub fn new(code: impl Into<String>, width: f32) -> Self {
        Self { code: code.into(), width }
    }

    fn add(&mut self, other: &Math) {
        self.code.push_str(&other.code);
        self.width += other.width;
    }
}

/// A formula in the stretches between which it may be broken. It keeps the blanks of its text, and TeX adds none.
#[derive(Clone, Debug, Default)]
pub struct Formula(Vec<Math>);

impl Formula {
    /// A word or a literal may be broken after `max_word` characters.
    pub fn new(pieces: &[Piece<'_>], max_word: usize) -> Self {
        let mut formula = Self::default();
        let mut stretch = Math::default();
        // TeX refuses a second script of one kind on an atom.
        let mut scripts = String::new();
        for piece in pieces {
            let script = match piece {
                Piece::Below(inner) => Some(('_', Self::new(inner, max_word).whole())),
                Piece::Above(inner) => Some(('^', Self::new(inner, max_word).whole())),
                Piece::Symbol('′') => Some(('^', Math::new(r"\prime", 0.4))),
                Piece::Symbol('″') => Some(('^', Math::new(r"\prime\prime", 0.7))),
                _ => None,
            };
            if let Some((mark, inner)) = script {
                let base = if scripts.contains(mark) || stretch.code.is_empty() { "{}" } else { "" };
                stretch.add(&Math::new(format!("{base}{mark}{{{}}}", inner.code), inner.width * 0.8));
                scripts.push(mark);
                continue;
            }
            scripts.clear();
            for atom in atoms(piece, max_word) {
                if stretch.width > max_word as f32 / 2.0 {
                    formula.0.push(std::mem::take(&mut stretch));
                }
                stretch.add(&atom);
            }
            if let Piece::Space(_) = piece {
                formula.0.push(std::mem::take(&mut stretch));
            }
        }
        formula.0.push(stretch);
        formula
    }

    pub fn followed_by(mut self, next: Formula) -> Self {
        self.0.extend(next.0);
        self
    }

    pub fn width(&self) -> f32 {
        self.0.iter().map(|stretch| stretch.width).sum()
    }

    pub fn whole(&self) -> Math {
        self.lines(f32::INFINITY).pop().unwrap_or_default()
    }

    /// At least one line, and each at most `max` ems wide where that can be.
    pub fn lines(&self, max: f32) -> Vec<Math> {
        let mut lines: Vec<Math> = Vec::new();
        for stretch in &self.0 {
            match lines.last_mut() {
                Some(line) if line.width + stretch.width <= max || stretch.code.is_empty() => line.add(stretch),
                _ => lines.push(stretch.clone()),
            }
        }
        lines.resize(lines.len().max(1), Math::default());
        lines
    }
}

/// A rule file may be typed in ASCII, and its relations are still set as symbols.
pub fn with_symbols<'t>(pieces: &[Piece<'t>]) -> Vec<Piece<'t>> {
    let mut all = Vec::new();
    for stretch in pieces.chunk_by(|a, b| matches!(a, Piece::Space(_)) == matches!(b, Piece::Space(_))) {
        let text: Option<String> =
            stretch.iter().map(|it| if let Piece::Symbol(c) = it { Some(*c) } else { None }).collect();
        let relations = [("|-", '⊢'), ("|->", '↦'), ("=>", '⇒'), ("->", '→'), ("-->", '⟶'), ("|>", '▷')];
        match relations.into_iter().find(|it| text.as_deref() == Some(it.0)) {
            Some((_, symbol)) => all.push(Piece::Symbol(symbol)),
            None => all.extend_from_slice(stretch),
        }
    }
    all
}

fn atoms(piece: &Piece<'_>, max_word: usize) -> Vec<Math> {
    let set = |command: &str, word: &str, width: &dyn Fn(char) -> f32| -> Vec<Math> {
        let chars: Vec<char> = word.chars().collect();
        let one = |chunk: &[char]| {
            let escaped = text(&String::from_iter(chunk));
            let escaped = if command == "texttt" { escaped.replace(' ', r"\ ") } else { escaped };
            Math::new(format!("\\{command}{{{escaped}}}"), chunk.iter().map(|&c| width(c)).sum())
        };
        chars.chunks(max_word).map(one).collect()
    };
    match *piece {
        Piece::Variable(letter) if letter.len() == 1 => vec![Math::new(letter, words_width(letter) + 0.08)],
        Piece::Variable(word) => set("mathit", word, &letter_width),
        Piece::Keyword(word) => set("mathsf", word, &|c| letter_width(c) * 0.95),
        Piece::English(word) => set("text", word, &letter_width),
        Piece::Quoted(literal) => set("texttt", literal, &|c| if c.is_ascii() { 0.53 } else { 3.5 }),
        Piece::Number(digits) => {
            let chunks = digits.as_bytes().chunks(max_word);
            chunks.map(|chunk| Math::new(String::from_utf8_lossy(chunk), chunk.len() as f32 * 0.5)).collect()
        }
        Piece::Space(1) => vec![Math::new(r"\;", 0.28)],
        Piece::Space(_) => vec![Math::new(r"\quad ", 1.0)],
        Piece::Symbol(c @ ('(' | ')' | '.' | '!' | '|' | '/' | '?' | '@')) => vec![Math::new(c, letter_width(c))],
        Piece::Symbol(c) => vec![match SYMBOLS.iter().find(|(each, ..)| *each == c) {
            Some((_, code, width)) => Math::new(format!("{{{code}}}"), *width),
            None if c.is_ascii_graphic() => Math::new(format!("{{{c}}}"), letter_width(c)),
            None => Math::new(format!(r"\text{{{}}}", text(c.encode_utf8(&mut [0; 4]))), 3.5),
        }],
        Piece::Below(_) | Piece::Above(_) => Vec::new(),
    }
}

fn letter_width(c: char) -> f32 {
    match c {
        'i' | 'j' | 'l' | ',' | ';' | ':' | '.' | '!' | '|' | '[' | ']' => 0.29,
        'f' | 'r' | 's' | 't' | 'I' | '(' | ')' | ' ' => 0.39,
        'm' | 'w' | 'M' | 'W' => 0.85,
        'A'..='Z' | '_' | '+' | '-' | '=' | '<' | '>' | '@' => 0.77,
        _ => 0.52,
    }
}

pub fn words_width(words: &str) -> f32 {
    words.chars().map(letter_width).sum()
}

/// Any text, for text mode. A character that pdflatex may lack is shown by its number.
pub fn text(plain: &str) -> String {
    let mut code = String::new();
    for c in plain.chars() {
        match c {
            '#' | '$' | '%' | '&' | '_' | '{' | '}' => code.extend(['\\', c]),
            '\\' => code.push_str(r"\textbackslash{}"),
            '^' => code.push_str(r"\textasciicircum{}"),
            '~' => code.push_str(r"\textasciitilde{}"),
            '<' => code.push_str(r"\textless{}"),
            '>' => code.push_str(r"\textgreater{}"),
            '|' => code.push_str(r"\textbar{}"),
            '`' => code.push_str(r"\textasciigrave{}"),
            '\'' => code.push_str(r"\textquotesingle{}"),
            // Braces keep it from joining a ligature, and from being an argument of the command before.
            '[' | '*' | '"' => code.extend(['{', c, '}']),
            '-' | ',' if code.ends_with(c) => code.extend(['{', '}', c]),
            '\t' | '\n' => code.push(' '),
            ' '..='~' => code.push(c),
            'À'..='ÿ' if !"ÐÞðþ×÷".contains(c) => code.push(c),
            _ => _ = write_rare(&mut code, c),
        }
    }
    code
}

fn write_rare(code: &mut String, c: char) -> std::fmt::Result {
    if let Some((_, symbol, _)) = SYMBOLS.iter().find(|(each, ..)| *each == c) {
        return write!(code, r"\ensuremath{{{symbol}}}");
    }
    if let [below @ Piece::Below(_)] = &crate::render::notation::schema(c.encode_utf8(&mut [0; 4]))[..] {
        return write!(code, r"\ensuremath{{{}}}", Formula::new(std::slice::from_ref(below), usize::MAX).whole().code);
    }
    // A view has put a picture in place of a control character.
    let original = ('\0'..='\x7F').find(|&control| visible(control) == c).unwrap_or(c);
    write!(code, r"{{\scriptsize\ttfamily<U+{:04X}>}}", original as u32)
}

/// A sentence in which backticks mark code.
pub fn prose(sentence: &str) -> String {
    let stretch = |(index, stretch)| match index % 2 {
        0 => text(stretch).replace(r"\textquotesingle{}", "'"),
        _ => format!(r"\texttt{{{}}}", text(stretch)),
    };
    sentence.split('`').enumerate().map(stretch).collect()
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::render::notation::schema;

    #[test]
    fn notation_becomes_math() {
        let code = |text| Formula::new(&schema(text), usize::MAX).whole().code;
        assert_eq!(code("η ⊢ e₁′ ▷ nop"), r"{\eta}\;{\vdash}\;e_{1}^{\prime}\;{\triangleright}\;\mathsf{nop}");
        assert_eq!(code("E′*(o)"), r"E^{\prime}{}^{{*}}(o)");
    }

    #[test]
    fn commands_become_text() {
        assert_eq!(
            text("\\input{x} 5% ^^5c"),
            r"\textbackslash{}input\{x\} 5\% \textasciicircum{}\textasciicircum{}5c"
        );
        assert_eq!(text("\x1b␛"), r"{\scriptsize\ttfamily<U+001B>}".repeat(2));
    }

    #[test]
    fn every_character_of_every_catalogue_has_a_symbol() {
        for rule in crate::lang::LANGUAGES.iter().flat_map(|language| language.rules) {
            for form in rule.forms().chain(rule.printed) {
                for each in form.premises.iter().chain([&form.conclusion, &rule.note]) {
                    assert!(!text(each).contains("<U+"), "{each}");
                }
            }
        }
    }
}
