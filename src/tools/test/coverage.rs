//! How often a suite has fired each rule.

use crate::lang::LANGUAGES;
use crate::machine::{Language, Rule};

#[derive(Default)]
pub struct Coverage {
    counts: Vec<(&'static Language, Vec<u64>)>,
}

impl Coverage {
    pub fn add(&mut self, language: &'static Language, counts: &[u64]) {
        // Each test loads its own copy of a rule file, and two files may have one name.
        let names = |language: &Language| language.rules.iter().map(|rule| rule.name);
        match self.counts.iter_mut().find(|(known, _)| known.name == language.name && names(known).eq(names(language)))
        {
            Some((_, totals)) => totals.iter_mut().zip(counts).for_each(|(total, count)| *total += count),
            None => {
                self.counts.push((language, counts.to_vec()));
                let place =
                    |it: &Language| LANGUAGES.iter().position(|each| each.name == it.name).unwrap_or(usize::MAX);
                self.counts.sort_by_key(|(language, _)| (place(language), language.name));
            }
        }
    }

    /// Each language that has run, with a count for each rule that can be a step.
    pub fn languages(&self) -> impl Iterator<Item = (&'static Language, Vec<(&'static Rule, u64)>)> {
        self.counts.iter().map(|(language, counts)| {
            (*language, language.rules.iter().zip(counts.iter().copied()).filter(|(rule, _)| rule.is_step).collect())
        })
    }
}
