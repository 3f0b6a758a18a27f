//! Written values, and the state σ.

use crate::machine::written::{Form, TermId, Typed, Written};
use crate::source::Diagnostic;
use crate::source::nesting::ensure_stack;

/// The label of `(M, L)`.
pub const PAIR: &str = "(M, L)";

const SIGMA: &[&str] = &["σ", "sigma", "s"];

pub fn value(text: Typed<'_>, written: &mut Written) -> Result<TermId, Diagnostic> {
    let mut parser = Parser { rest: text, written };
    let v = parser.value()?;
    parser.end(v)
}

/// `σ₂`, which is the state after two changes; `(M, L)`; or `σ′`, which may be any.
pub fn sigma(text: Typed<'_>, written: &mut Written) -> Result<TermId, Diagnostic> {
    if text.is_ellipsis() || is_metavariable(text, SIGMA) {
        return Ok(written.any(text.span()));
    } else if let Some(changes) = changes(text) {
        return Ok(written.node(format!("σ{changes}"), Vec::new(), text.span()));
    }
    let (m, l) =
        text.inside("(", ")").and_then(|pair| pair.split_once(&[","])).ok_or(text.expected("`s0` or `(M, L)`"))?;
    let m = match m.inside("[", "]").or(m.inside("{", "}")) {
        Some(entries) => Parser { rest: entries, written }.memory(m)?,
        None if m.is_one_of(&["∅", "·", "."]) => written.add(Form::Map, Vec::new(), m.span()),
        None if m.is_ellipsis() || is_metavariable(m, &["M"]) => written.any(m.span()),
        None => return Err(m.expected("a memory such as `[l0 |-> <1, ?>]`")),
    };
    let l = if is_metavariable(l, &["L"]) { written.any(l.span()) } else { value(l, written)? };
    Ok(written.node(PAIR, vec![m, l], text.span()))
}

pub fn is_first_sigma(text: Typed<'_>) -> bool {
    let is_empty = text.text.replace(' ', "") == "([],[])";
    is_empty || changes(text) == Some(0) || text.is_ellipsis() || is_metavariable(text, SIGMA)
}

fn changes(text: Typed<'_>) -> Option<u64> {
    text.strip_prefix(SIGMA)?.text.trim_start_matches('_').parse().ok()
}

fn is_metavariable(text: Typed<'_>, spellings: &[&str]) -> bool {
    text.strip_prefix(spellings).is_some_and(|primes| primes.text.chars().all(|c| "'′″‴ ".contains(c)))
}

struct Parser<'t, 'w> {
    rest: Typed<'t>,
    written: &'w mut Written,
}

impl<'t> Parser<'t, '_> {
    fn end(&self, term: TermId) -> Result<TermId, Diagnostic> {
        if self.rest.is_empty() { Ok(term) } else { Err(self.rest.expected("the end of the value")) }
    }

    fn takes(&mut self, spellings: &[&str]) -> bool {
        let after = self.rest.strip_prefix(spellings);
        self.rest = after.unwrap_or(self.rest);
        after.is_some()
    }

    fn expect(&mut self, spellings: &[&str]) -> Result<(), Diagnostic> {
        if self.takes(spellings) { Ok(()) } else { Err(self.rest.expected(&format!("`{}`", spellings[0]))) }
    }

    /// Adds a term that was written from `start` up to here.
    fn add(&mut self, form: Form, children: Vec<TermId>, start: Typed<'t>) -> TermId {
        self.written.add(form, children, start.before(start.text.len() - self.rest.text.len()).span())
    }

    fn value(&mut self) -> Result<TermId, Diagnostic> {
        let start = self.rest;
        let (form, children) = if self.takes(&["...", "…", "α", "alpha"]) {
            (Form::Any, Vec::new())
        } else if self.takes(&["("]) {
            let v = ensure_stack(|| self.value())?;
            return self.expect(&[")"]).map(|()| v);
        } else if self.takes(&["["]) {
            (Form::List, self.values(&["]"])?)
        } else if self.takes(&["ℓ", "l"]) {
            let block = self.location(start);
            self.takes(&["+"]);
            let offset = self.integer().unwrap_or(0);
            (Form::Node("+".to_owned()), vec![block, self.add(Form::Node(offset.to_string()), Vec::new(), start)])
        } else {
            (Form::Node(self.constant()?), Vec::new())
        };
        Ok(self.add(form, children, start))
    }

    fn constant(&mut self) -> Result<String, Diagnostic> {
        for spellings in [&["true", "True", "⊤"][..], &["false", "False", "⊥"], &["?"]] {
            if self.takes(spellings) {
                return Ok(spellings[0].to_owned());
            }
        }
        self.integer().map(|n| n.to_string()).ok_or_else(|| self.rest.expected("a value"))
    }

    fn integer(&mut self) -> Option<i128> {
        let digits = self.rest.strip_prefix(&["-"]).unwrap_or(self.rest);
        let len = digits.text.bytes().take_while(u8::is_ascii_digit).count();
        let n: i128 = digits.text[..len].parse().ok()?;
        let is_negative = self.rest.text.starts_with('-');
        self.rest = digits.after(len);
        Some(if is_negative { -n } else { n })
    }

    /// What follows the ℓ at `start`.
    fn location(&mut self, start: Typed<'t>) -> TermId {
        let len = self.rest.text.bytes().take_while(|&c| c.is_ascii_alphanumeric() || b"_'".contains(&c)).count();
        let name = format!("ℓ{}", self.rest.text[..len].trim_start_matches('_'));
        self.rest = self.rest.after(len);
        self.add(Form::Location(name), Vec::new(), start)
    }

    fn values(&mut self, close: &[&str]) -> Result<Vec<TermId>, Diagnostic> {
        let mut values = Vec::new();
        while !self.takes(close) {
            if !values.is_empty() {
                self.expect(&[","])?;
            }
            values.push(ensure_stack(|| self.value())?);
        }
        Ok(values)
    }

    /// The entries `ℓ0 ↦ ⟨1, ?⟩` inside the brackets of `whole`.
    fn memory(&mut self, whole: Typed<'t>) -> Result<TermId, Diagnostic> {
        let mut entries = Vec::new();
        while !self.rest.is_empty() {
            if !entries.is_empty() {
                self.expect(&[","])?;
            }
            let start = self.rest;
            if self.takes(&["...", "…"]) {
                entries.push(self.add(Form::Any, Vec::new(), start));
                continue;
            }
            self.expect(&["l", "ℓ"])?;
            let block = self.location(start);
            self.expect(&["|->", "↦", "->", "→"])?;
            let start = self.rest;
            let cells = if self.takes(&["<", "⟨"]) { self.values(&[">", "⟩"])? } else { vec![self.value()?] };
            let cells = self.add(Form::List, cells, start);
            entries.push(self.written.entry(block, cells));
        }
        Ok(self.written.add(Form::Map, entries, whole.span()))
    }
}
