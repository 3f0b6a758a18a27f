//! The congruence rules above a step.

use super::RuleId;

/// The congruence rules of an evaluation context, outermost first.
///
/// A machine edits the end of the chain as its context grows and shrinks, so following a run costs constant time a
/// step.
#[derive(Clone, Debug, Default)]
pub struct Chain {
    levels: Vec<RuleId>,
    /// How often each rule occurs in `levels`.
    occurrences: Vec<u64>,
    /// The rules that the step uses for other judgments. They are counted, but not named.
    pub aside: Vec<RuleId>,
}

impl Chain {
    pub fn levels(&self) -> usize {
        self.levels.len()
    }

    pub fn push(&mut self, rule: RuleId) {
        self.occurrences.resize(self.occurrences.len().max(rule.index() + 1), 0);
        self.occurrences[rule.index()] += 1;
        self.levels.push(rule);
    }

    /// Keeps the outermost `levels` levels.
    pub fn truncate(&mut self, levels: usize) {
        for rule in self.levels.drain(levels.min(self.levels.len())..) {
            self.occurrences[rule.index()] -= 1;
        }
    }

    pub fn rules(&self) -> impl DoubleEndedIterator<Item = RuleId> {
        self.levels.iter().copied()
    }

    /// How often each rule of the catalogue occurs.
    pub fn occurrences(&self) -> &[u64] {
        &self.occurrences
    }
}
