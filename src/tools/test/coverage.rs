//! How often a suite has fired each rule, and run each line.

use crate::lang::LANGUAGES;
use crate::machine::{Counts, Language, Rule};
use crate::render::coverage::LineCoverage;
use crate::runner::Loaded;

/// What one test has covered.
pub struct Covered {
    language: &'static Language,
    rules: Vec<u64>,
    lines: LineCoverage,
}

impl Covered {
    pub fn new(loaded: &Loaded, counts: Counts) -> Self {
        let lines = counts.profile.map(|profile| LineCoverage::new(&profile, &loaded.program.code(), &loaded.sources));
        Self { language: loaded.language, rules: counts.rules, lines: lines.unwrap_or_default() }
    }
}

#[derive(Default)]
pub struct Coverage {
    counts: Vec<(&'static Language, Vec<u64>)>,
    pub lines: LineCoverage,
}

impl Coverage {
    pub fn add(&mut self, covered: &Covered) {
        let (language, counts) = (covered.language, &covered.rules);
        self.lines.add(&covered.lines);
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
