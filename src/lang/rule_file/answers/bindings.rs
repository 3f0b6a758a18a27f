//! What the letters and the locations of an answer have stood for so far.

use indexmap::IndexMap;
use rustc_hash::{FxBuildHasher, FxHashMap};

use crate::lang::rule_file::terms::{Kind, Term};

#[derive(Clone, Default)]
pub struct Bindings {
    /// The real term of each written one, in the order in which they were bound.
    real_of: IndexMap<Term, Term, FxBuildHasher>,
    /// The real locations that have a written name.
    written_of: FxHashMap<Term, Term>,
}

impl Bindings {
    pub(super) fn real(&self, written: &Term) -> Option<&Term> {
        self.real_of.get(written)
    }

    pub(super) fn written(&self, location: &Term) -> Option<&Term> {
        self.written_of.get(location)
    }

    pub(super) fn bind(&mut self, written: &Term, real: Term) {
        if !matches!(written.kind, Kind::Metavariable { .. }) {
            self.written_of.insert(real.clone(), written.clone());
        }
        self.real_of.insert(written.clone(), real);
    }

    /// Whether some location goes by another name than its own.
    pub fn has_renamed(&self) -> bool {
        self.written_of.iter().any(|(real, written)| real != written)
    }

    /// How many names are bound.
    pub fn names(&self) -> usize {
        self.real_of.len()
    }

    /// Forgets all but the first `names` names.
    pub fn truncate(&mut self, names: usize) {
        for (written, real) in self.real_of.drain(names..) {
            if !matches!(written.kind, Kind::Metavariable { .. }) {
                self.written_of.remove(&real);
            }
        }
    }
}
