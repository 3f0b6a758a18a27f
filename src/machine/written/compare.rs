//! Sets a written state beside the real one.

use rustc_hash::FxHashMap;

use super::term::{Form, TermId, Written};
use super::typed::Typed;
use crate::source::Span;
use crate::source::nesting::ensure_stack;
use crate::source::text::clipped;

/// The first place where a written state is not the real one.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Difference {
    /// The name of the part: "the continuation K".
    pub part: &'static str,
    /// The written term that is wrong.
    pub span: Span,
    /// What is so instead, as a clause: "this should be `9`".
    pub instead: String,
}

impl Difference {
    pub fn should_be(part: &'static str, span: Span, real: &str) -> Self {
        Self { part, span, instead: format!("this should be `{}`", clipped(real, 120)) }
    }
}

/// A side of a judgment in a derivation.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Side {
    /// Of the one that begins with the next step, inside so many that are open.
    Left(usize),
    /// Of the one that the last step concluded.
    Right,
}

/// What the names of an answer have stood for so far.
#[derive(Clone, Debug, Default)]
pub struct Renaming {
    real_of: FxHashMap<String, String>,
    /// The real locations that have a written name.
    written_of: FxHashMap<String, String>,
    /// The written names, in the order in which they were bound.
    bound: Vec<String>,
}

impl Renaming {
    /// Whether a written location may stand for a real one. If both are new, it does from now on.
    pub fn location(&mut self, written: &str, real: &str) -> bool {
        if self.real_of.contains_key(written) || self.written_of.contains_key(real) {
            return self.real(written) == Some(real);
        }
        self.written_of.insert(real.to_owned(), written.to_owned());
        self.abbreviation(written, real)
    }

    /// Whether a name may stand for the term with this text. If the name is new, it does from now on.
    pub fn abbreviation(&mut self, written: &str, real: &str) -> bool {
        if let Some(known) = self.real(written) {
            return known == real;
        }
        self.real_of.insert(written.to_owned(), real.to_owned());
        self.bound.push(written.to_owned());
        true
    }

    pub fn real(&self, written: &str) -> Option<&str> {
        self.real_of.get(written).map(String::as_str)
    }

    /// Runs a comparison, and forgets what it has bound if it fails.
    pub fn attempt<T, E>(&mut self, compare: impl FnOnce(&mut Self) -> Result<T, E>) -> Result<T, E> {
        let before = self.names();
        compare(self).inspect_err(|_| self.truncate(before))
    }

    /// Whether some location goes by another name than its own.
    pub fn has_renamed(&self) -> bool {
        self.written_of.iter().any(|(real, written)| real != written)
    }

    /// How many names are bound.
    pub fn names(&self) -> usize {
        self.bound.len()
    }

    /// Forgets all but the first `names` names.
    pub fn truncate(&mut self, names: usize) {
        for written in self.bound.drain(names..) {
            if let Some(real) = self.real_of.remove(&written)
                && self.written_of.get(&real) == Some(&written)
            {
                self.written_of.remove(&real);
            }
        }
    }

    /// Why `location` has refused, where the real location alone would not tell.
    pub fn clash(&self, written: &str, real: &str) -> String {
        match self.written_of.get(real) {
            Some(name) => format!("this should be the location that was called {} before", clipped(name, 40)),
            None => format!("this should be a new location, but {} already names another", clipped(written, 40)),
        }
    }
}

impl Written {
    /// Compares each part with the one of the same name in `real`, which was read from `real_text`.
    pub fn compare(&self, real: &Written, real_text: Typed<'_>, renaming: &mut Renaming) -> Result<(), Difference> {
        for &(part, term) in &self.parts {
            match real.part(part) {
                Some(real_term) => self.compare_term(part, term, (real, real_term), real_text, renaming)?,
                None if self[term].form == Form::Any => {}
                None => return Err(Difference::should_be("the state", self[term].span, real_text.text)),
            }
        }
        Ok(())
    }

    /// Compares one term of a part.
    pub fn compare_term(
        &self,
        part: &'static str,
        term: TermId,
        (real, real_term): (&Written, TermId),
        real_text: Typed<'_>,
        renaming: &mut Renaming,
    ) -> Result<(), Difference> {
        Comparison { part, written: self, real, real_text }.terms(term, real_term, renaming)
    }
}

struct Comparison<'a> {
    part: &'static str,
    written: &'a Written,
    real: &'a Written,
    real_text: Typed<'a>,
}

impl Comparison<'_> {
    fn terms(&self, w: TermId, r: TermId, renaming: &mut Renaming) -> Result<(), Difference> {
        let written = &self.written[w];
        let real = &self.real[r];
        match (&written.form, &real.form) {
            (Form::Any, _) => Ok(()),
            (Form::Abbreviation(name), _) if renaming.abbreviation(name, self.text(r)) => Ok(()),
            (Form::Location(name), Form::Location(real_name)) if renaming.location(name, real_name) => Ok(()),
            (Form::Location(name), Form::Location(real_name)) => Err(self.wrong(w, renaming.clash(name, real_name))),
            (Form::Node(_), _) if written.form == real.form && written.children.len() == real.children.len() => {
                ensure_stack(|| self.pairs(&written.children, &real.children, renaming))
            }
            (Form::List, Form::List) => ensure_stack(|| self.lists(w, r, renaming)),
            (Form::Map, Form::Map) => ensure_stack(|| self.maps(w, r, renaming)),
            _ => Err(self.should_be(w, r)),
        }
    }

    fn pairs(&self, written: &[TermId], real: &[TermId], renaming: &mut Renaming) -> Result<(), Difference> {
        written.iter().zip(real).try_for_each(|(&w, &r)| self.terms(w, r, renaming))
    }

    /// The stretches between the `...` must follow each other: the first at the start, and the last at the end.
    fn lists(&self, w: TermId, r: TermId, renaming: &mut Renaming) -> Result<(), Difference> {
        let mut stretches = self.written[w].children.split(|&item| self.written[item].form == Form::Any);
        let mut rest = &self.real[r].children[..];
        let first = stretches.next().unwrap_or_default();
        let last = stretches.next_back();
        let needed = first.len() + last.map_or(0, <[_]>::len);
        if needed > rest.len() || last.is_none() && needed < rest.len() {
            return Err(self.should_be(w, r));
        }
        self.pairs(first, rest, renaming)?;
        let Some(last) = last else { return Ok(()) };
        self.pairs(last, &rest[rest.len() - last.len()..], renaming)?;
        rest = &rest[first.len()..rest.len() - last.len()];
        for stretch in stretches.filter(|stretch| !stretch.is_empty()) {
            let mut windows = rest.windows(stretch.len());
            let at = windows.position(|real| renaming.attempt(|renaming| self.pairs(stretch, real, renaming)).is_ok());
            rest = &rest[at.ok_or_else(|| self.should_be(w, r))? + stretch.len()..];
        }
        Ok(())
    }

    fn maps(&self, w: TermId, r: TermId, renaming: &mut Renaming) -> Result<(), Difference> {
        let real_entries = &self.real[r].children;
        let key = |state: &'_ Written, entry: TermId| state[entry].children.first().copied();
        // By name, as far as keys are names. An entry is taken out once a written one stands for it.
        let mut by_name = FxHashMap::default();
        let mut left: Vec<Option<TermId>> = real_entries.iter().copied().map(Some).collect();
        for (index, &entry) in real_entries.iter().enumerate() {
            if let Some(name) = key(self.real, entry).and_then(|key| name_of(self.real, key)) {
                by_name.insert(name, index);
            }
        }

        let entries = self.written[w].children.iter().filter_map(|&entry| Some((entry, key(self.written, entry)?)));
        let mut waiting: Vec<(TermId, TermId)> = entries.rev().collect();
        let is_complete = waiting.len() == self.written[w].children.len();
        while !waiting.is_empty() {
            // An entry's value may tell which location another's key stands for, so known keys go first.
            let is_known = |key: TermId| match &self.written[key].form {
                Form::Location(name) => renaming.real(name).is_some(),
                form => *form != Form::Any,
            };
            let next = waiting.iter().rev().take(MAX_LOOKAHEAD).position(|&(_, key)| is_known(key));
            let (entry, key) = waiting.remove(waiting.len() - 1 - next.unwrap_or(0));
            let name = name_of(self.written, key).map(|name| match self.written[key].form {
                Form::Location(_) => renaming.real(name).unwrap_or(name),
                _ => name,
            });
            let namesake = name.and_then(|name| by_name.get(name).copied()).filter(|&index| left[index].is_some());
            let others = if next.is_some() && name.is_some() { 0..0 } else { 0..left.len() };

            let mut first_difference = None;
            let found = namesake.into_iter().chain(others).find(|&index| {
                let Some(real) = left[index] else { return false };
                let result = renaming.attempt(|renaming| self.terms(entry, real, renaming));
                result.map_err(|difference| _ = first_difference.get_or_insert(difference)).is_ok()
            });
            match (found, first_difference) {
                (Some(index), _) => left[index] = None,
                (None, Some(difference)) if namesake.is_some() => return Err(difference),
                (None, _) => {
                    let instead = format!("`{}` has no such entry", clipped(self.text(r), 120));
                    return Err(self.wrong(entry, instead));
                }
            }
        }
        match left.into_iter().flatten().next() {
            Some(entry) if is_complete => {
                Err(self.wrong(w, format!("this lacks `{}`", clipped(self.text(entry), 120))))
            }
            _ => Ok(()),
        }
    }

    fn text(&self, r: TermId) -> &str {
        self.real_text.at(self.real[r].span).text
    }

    fn should_be(&self, w: TermId, r: TermId) -> Difference {
        Difference::should_be(self.part, self.written[w].span, self.text(r))
    }

    fn wrong(&self, w: TermId, instead: String) -> Difference {
        Difference { part: self.part, span: self.written[w].span, instead }
    }
}

/// How many entries of a map are searched for one with a known key. It keeps a large map from taking quadratic time.
const MAX_LOOKAHEAD: usize = 64;

fn name_of(state: &Written, term: TermId) -> Option<&str> {
    match &state[term].form {
        Form::Node(name) | Form::Location(name) if state[term].children.is_empty() => Some(name),
        _ => None,
    }
}
