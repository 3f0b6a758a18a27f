//! Cuts the text of a state into H, S, η, the control and K.

use super::terms::{Negation, Position};
use crate::machine::written::{Form, TermId, Typed, Written};
use crate::source::Diagnostic;
use crate::source::nesting::ensure_stack;

pub const MODE: &str = "the arrow";
pub const CONTROL: &str = "the term in control";
pub const CONTINUATION: &str = "the continuation K";
pub const ENVIRONMENT: &str = "the environment η";
pub const STACK: &str = "the stack S";
pub const HEAP: &str = "the heap H";
pub const FINAL: &str = "the final state";

const EMPTY: &[&str] = &["·", ".", "∅", "[]", "{}"];
const MAPS_TO: &[&str] = &["↦", "|->", "→", "->"];
/// The most frames that `⟨…⟩×n` may stand for.
const MAX_ELIDED_FRAMES: usize = 1000;
/// How long a state may become when the names of `where` are written out, and how many of those it may have.
const MAX_EXPANDED_BYTES: usize = 16 << 20;
const MAX_DEFINITIONS: usize = 100;

pub struct Reader {
    pub written: Written,
    pub(super) negation: Negation,
    /// What `where s ≡ …` has defined.
    pub(super) definitions: Vec<(String, TermId)>,
}

impl Reader {
    pub fn new(negation: Negation) -> Self {
        Self { written: Written::default(), negation, definitions: Vec::new() }
    }

    pub fn state(mut self, text: Typed<'_>) -> Result<Written, Diagnostic> {
        let text = self.without_definitions(text)?;
        let arrow = text.find_all(&["▶", "|>>", "▷", "|>"]).next();
        let head = arrow.as_ref().map_or(text, |arrow| text.before(arrow.start));
        if arrow.is_none() && head.strip_prefix(&["value", "exception"]).is_some_and(|it| it.text.starts_with('(')) {
            self.add_part(FINAL, head, false)?;
            self.written.is_final = true;
            return Ok(self.written);
        }

        let mut turnstiles = head.find_all(&["⊢", "|->", "|-"]);
        let turnstile = turnstiles.find(|at| match &head.text[at.clone()] {
            "|-" => may_end_environment(head.before(at.start)),
            symbol => symbol == "⊢",
        });
        let (context, control) = match turnstile {
            Some(at) => (head.before(at.start), head.after(at.end)),
            None if arrow.is_none() && head.text.starts_with('[') => (head, head.before(0)),
            None => (head.before(0), head),
        };
        let mode = arrow.clone().map(|arrow| text.slice(arrow));
        self.add_part(CONTROL, control, mode.is_some_and(|mode| mode.is_one_of(&["▶", "|>>"])))?;
        self.add_part(CONTINUATION, arrow.map_or(text.before(0), |arrow| text.after(arrow.end)), false)?;
        self.context(context)?;
        if let Some(mode) = mode.filter(|_| !self.written.is_blank()) {
            let mode = self.part(MODE, mode, false)?;
            self.written.parts.insert(0, (MODE, mode));
        }
        Ok(self.written)
    }

    /// Reads each `where s ≡ …`, which goes to the end of its line, and gives the state beside them.
    fn without_definitions<'t>(&mut self, text: Typed<'t>) -> Result<Typed<'t>, Diagnostic> {
        if !text.text.contains("where ") {
            return Ok(text);
        }
        let mut state = text.before(0);
        // They are added last, so that none can double another.
        let mut definitions = Vec::new();
        let mut longest = 0;
        for line in text.split(&["\n"]) {
            let is_word = |at: usize| !line.text[..at].ends_with(|c: char| c.is_alphanumeric() || c == '_');
            let clause = line.find_all(&["where "]).find(|at| is_word(at.start));
            let clause = clause.and_then(|at| Some((at.start, line.after(at.end).split_once(&["≡", "==", "="])?)));
            let mut before = line.before(clause.map_or(line.text.len(), |(at, _)| at));
            if let Some((_, (name, definition))) = clause {
                before = before.before(before.text.trim_end_matches([',', ';']).len());
                let term =
                    self.term(definition.before(definition.text.trim_end_matches('.').len()), Position::Statement)?;
                definitions.push((name.text.to_owned(), term));
                longest = longest.max(definition.text.len());
            }
            if !before.is_empty() {
                state = if state.is_empty() { before } else { text.at(state.span().to(before.span())) };
            }
        }
        if longest.saturating_mul(state.text.len()) > MAX_EXPANDED_BYTES || definitions.len() > MAX_DEFINITIONS {
            return Err(Diagnostic::error("this state is too large for `where`").at(state.span(), "write it out"));
        }
        self.definitions = definitions;
        Ok(state)
    }

    /// `H ; S ; η`, or the last of those. Within the `< >` of S, frames may be parted by `;` too.
    fn context(&mut self, text: Typed<'_>) -> Result<(), Diagnostic> {
        let Some(last) = text.find_all(&[";"]).last() else { return self.add_part(ENVIRONMENT, text, false) };
        self.add_part(ENVIRONMENT, text.after(last.end), false)?;
        let rest = text.before(last.start);
        match rest.split_once(&[";"]).filter(|(heap, _)| heap.find_all(&["<"]).next().is_none()) {
            Some((heap, stack)) => self.add_part(STACK, stack, false).and_then(|()| self.add_part(HEAP, heap, false)),
            None => self.add_part(STACK, rest, false),
        }
    }

    fn add_part(&mut self, name: &'static str, text: Typed<'_>, is_statement: bool) -> Result<(), Diagnostic> {
        if !text.is_empty() {
            let term = self.part(name, text, is_statement)?;
            self.written.parts.push((name, term));
        }
        Ok(())
    }

    pub fn part(&mut self, name: &str, text: Typed<'_>, is_statement: bool) -> Result<TermId, Diagnostic> {
        match name {
            MODE => {
                Ok(self.written.node(if text.is_one_of(&["▶", "|>>"]) { "▶" } else { "▷" }, Vec::new(), text.span()))
            }
            CONTROL if is_statement => self.term(text, Position::Statement),
            CONTROL => self.term(text, Position::Control),
            CONTINUATION => self.continuation(text),
            ENVIRONMENT => self.map(text, &["η", "eta"]),
            HEAP => self.map(text, &["H"]),
            STACK => {
                let mut frames = Vec::new();
                self.stack(text, &mut frames)?;
                Ok(self.list(frames, text))
            }
            _ => self.term(text, Position::Expression),
        }
    }

    /// A list that is only `...` says nothing.
    fn list(&mut self, items: Vec<TermId>, text: Typed<'_>) -> TermId {
        match items[..] {
            [only] if self.written[only].form == Form::Any => only,
            _ => self.written.add(Form::List, items, text.span()),
        }
    }

    /// `φ₁, φ₂, ·`, where the `·` may be left out, and any rest may stand in parentheses.
    fn continuation(&mut self, text: Typed<'_>) -> Result<TermId, Diagnostic> {
        let mut frames = Vec::new();
        let mut pieces = vec![text];
        while let Some(piece) = pieces.pop() {
            let inner = piece.inside("(", ")").unwrap_or(piece);
            let inner_pieces = inner.split(&[",", ";"]);
            if inner_pieces.len() > 1 || inner.text.len() < piece.text.len() {
                pieces.extend(inner_pieces.into_iter().rev());
            } else if is_left_out(piece, &["K"]) {
                frames.push(self.written.any(piece.span()));
            } else if !piece.is_one_of(EMPTY) || !pieces.is_empty() {
                frames.push(self.term(piece, Position::Statement)?);
            }
        }
        Ok(self.list(frames, text))
    }

    /// `[x ↦ 1, y ↦ 2]`, the same without brackets, or `η[x ↦ 1]` for an η that may have more.
    fn map(&mut self, text: Typed<'_>, metavariable: &[&str]) -> Result<TermId, Diagnostic> {
        if is_left_out(text, metavariable) {
            return Ok(self.written.any(text.span()));
        }
        let mut entries = Vec::new();
        let mut listed = text;
        if let Some(update) = text.strip_prefix(metavariable).filter(|update| update.text.starts_with('[')) {
            entries.push(self.written.any(text.span()));
            listed = update;
        }
        let inner = listed.inside("[", "]").or(listed.inside("{", "}")).or(listed.inside("(", ")"));
        for entry in inner.unwrap_or(listed).split(&[","]) {
            if is_left_out(entry, metavariable) {
                entries.push(self.written.any(entry.span()));
            } else if !entry.is_one_of(EMPTY) {
                let (key, value) = entry.split_once(MAPS_TO).ok_or_else(|| entry.expected("`x |-> v`"))?;
                let key = self.as_text(key);
                // The contents of a block are beyond L3.
                let value =
                    if metavariable == ["H"] { self.as_text(value) } else { self.term(value, Position::Expression)? };
                entries.push(self.written.entry(key, value));
            }
        }
        Ok(self.written.add(Form::Map, entries, text.span()))
    }

    fn as_text(&mut self, text: Typed<'_>) -> TermId {
        if text.is_ellipsis() {
            return self.written.any(text.span());
        }
        self.written.node(text.text.replace(' ', "").replace("|->", "↦"), Vec::new(), text.span())
    }

    /// `·, ⟨η₁, K₁⟩, ⟨η₂, K₂⟩`, where the `·` may be left out, and any beginning may stand in parentheses.
    fn stack(&mut self, text: Typed<'_>, frames: &mut Vec<TermId>) -> Result<(), Diagnostic> {
        let mut pieces = text.split(&[","]).into_iter();
        while let Some(piece) = pieces.next() {
            if let Some(inner) = piece.inside("(", ")") {
                ensure_stack(|| self.stack(inner, frames))?;
            } else if is_left_out(piece, &["S"]) {
                frames.push(self.written.any(piece.span()));
            } else if let Some(count) = piece.strip_prefix(&["⟨…⟩", "<...>"]).filter(|count| !count.is_empty()) {
                let count = count.strip_prefix(&["*", "x"]).and_then(|count| count.text.parse::<usize>().ok());
                let count = count.filter(|&count| count <= MAX_ELIDED_FRAMES).ok_or_else(|| piece.expected("`...`"))?;
                let any = self.written.any(piece.span());
                frames.extend(std::iter::repeat_n(self.written.node("⟨⟩", vec![any, any], piece.span()), count));
            } else if !piece.is_one_of(EMPTY) {
                // No frame of K ends in `>`, so the first piece that does ends `<η, K>`.
                let is_end = |piece: &Typed<'_>| piece.text.ends_with(['>', '⟩']);
                let last = if is_end(&piece) { piece } else { pieces.find(is_end).unwrap_or(piece) };
                frames.push(self.caller(text.at(piece.span().to(last.span())))?);
            }
        }
        Ok(())
    }

    fn caller(&mut self, text: Typed<'_>) -> Result<TermId, Diagnostic> {
        let inner = text.inside_angles().ok_or_else(|| text.expected("a frame `<η, K>`"))?;
        let parts = inner.split_once(&[","]).or(Some((inner, inner)).filter(|_| inner.is_ellipsis()));
        let (eta, k) = parts.ok_or_else(|| text.expected("a frame `<η, K>`"))?;
        let children = vec![self.part(ENVIRONMENT, eta, false)?, self.continuation(k)?];
        Ok(self.written.node("⟨⟩", children, text.span()))
    }
}

/// Tells the turnstile `|-` from the operators of `a |-1`.
fn may_end_environment(text: Typed<'_>) -> bool {
    let is_map = text.text.contains("|->") || text.text.contains('↦');
    is_map
        || text.is_empty()
        || text.text.ends_with([']', '}', '·', '.', '…', '∅', 'η', '\'', '′'])
        || text.text.ends_with("eta")
}

/// `...`, or the part's metavariable, with any primes or digits.
fn is_left_out(text: Typed<'_>, metavariable: &[&str]) -> bool {
    let is_decoration = |rest: Typed<'_>| rest.text.chars().all(|c| c.is_ascii_digit() || "'′″".contains(c));
    text.is_ellipsis() || text.strip_prefix(metavariable).is_some_and(is_decoration)
}
