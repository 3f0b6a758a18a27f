//! How often a suite has fired each rule.

use indexmap::IndexMap;

use crate::lang::LANGUAGES;
use crate::machine::{Language, Rule};

#[derive(Default)]
pub struct Coverage {
    counts: IndexMap<&'static str, Vec<u64>>,
}

impl Coverage {
    pub fn add(&mut self, language: &Language, counts: &[u64]) {
        let totals = self.counts.entry(language.name).or_insert_with(|| vec![0; counts.len()]);
        for (total, count) in totals.iter_mut().zip(counts) {
            *total += count;
        }
    }

    /// Each language that has run, with a count for each rule that can be a step.
    pub fn languages(&self) -> impl Iterator<Item = (&'static Language, Vec<(&'static Rule, u64)>)> {
        LANGUAGES.iter().filter_map(|&language| {
            let counts = self.counts.get(language.name)?.iter().copied();
            Some((language, language.rules.iter().zip(counts).filter(|(rule, _)| rule.is_step).collect()))
        })
    }
}
