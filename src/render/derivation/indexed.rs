//! Every judgment of a stretch of a run, numbered and with its steps, for the page and the debugger.

use std::rc::Rc;

use super::builder::{Budget, Builder};
use super::outline::{Event, Kind, Outline};
use super::texts::TextCollector;
use crate::machine::{Deriver, Detail, Rule, RuleId, Run};

const MAX_JUDGMENTS: usize = 150_000;
const MAX_FULL_TEXT: usize = 16 << 20;

pub struct IndexedJudgment {
    left: Rc<str>,
    relation: &'static str,
    /// `None` if the run ended, or was no longer followed, before it had a result.
    right: Option<Rc<str>>,
    pub rule: Option<RuleId>,
    pub conditions: Vec<String>,
    /// Indices into [`IndexedDerivations::judgments`].
    pub premises: Vec<usize>,
    /// Whether it has premises that are left out.
    pub is_pruned: bool,
    /// The first and the last step that belong to it.
    pub steps: [u64; 2],
}

impl IndexedJudgment {
    /// Its left side, its relation and its right side.
    pub fn sides(&self) -> [&str; 3] {
        [&self.left, self.relation, self.right.as_deref().unwrap_or("?")]
    }
}

#[derive(Default)]
pub struct IndexedDerivations {
    pub judgments: Vec<IndexedJudgment>,
    /// The judgments that are no premises: one for a big-step run, one a step for a small-step run.
    pub roots: Vec<usize>,
}

/// Follows a run step by step, until it has the text of `MAX_JUDGMENTS`.
pub struct Indexer {
    builder: Builder,
    texts: TextCollector,
    max_levels: usize,
    indexed: IndexedDerivations,
    /// The last step that was followed.
    step: u64,
    /// The step in which the texts passed `MAX_FULL_TEXT`.
    first_abbreviated_step: Option<u64>,
}

impl Indexer {
    pub fn new(rules: &'static [Rule], detail: Detail, max_levels: usize) -> Self {
        let mut texts = TextCollector::new(detail, MAX_FULL_TEXT);
        texts.spare = 2 * MAX_JUDGMENTS;
        Self {
            builder: Builder::new(rules, Budget::everything(MAX_JUDGMENTS)),
            texts,
            max_levels,
            indexed: IndexedDerivations::default(),
            step: 0,
            first_abbreviated_step: None,
        }
    }

    /// From this step on, judgments are brief whatever detail was asked for.
    pub fn first_abbreviated_step(&self) -> Option<u64> {
        self.first_abbreviated_step
    }

    pub fn before_step(&mut self, run: &dyn Run<'_>) {
        if self.texts.spare > 0 {
            self.step = run.steps() + 1;
            self.texts.begin_step(self.builder.begin_step(self.step));
            self.follow(|deriver| run.derive_before(deriver));
        }
    }

    pub fn after_step(&mut self, run: &dyn Run<'_>) {
        if self.step != run.steps() {
            return;
        }
        self.follow(|deriver| run.derive_after(deriver));
        if run.is_final() {
            self.follow(|deriver| run.derive_final(deriver));
        }
        if self.builder.is_complete() {
            self.index_tree();
        }
    }

    fn follow(&mut self, derive: impl Fn(&mut dyn Deriver)) {
        derive(&mut self.builder);
        derive(&mut self.texts);
        if self.texts.bytes >= MAX_FULL_TEXT {
            self.first_abbreviated_step.get_or_insert(self.step);
        }
    }

    pub fn finish(&mut self, run: &dyn Run<'_>) -> IndexedDerivations {
        self.step = self.step.min(run.steps());
        self.index_tree();
        std::mem::take(&mut self.indexed)
    }

    /// Numbers the judgments of the builder's tree in the order in which they were opened.
    fn index_tree(&mut self) {
        let Some(root) = self.builder.take() else { return };
        // Each has its conclusion's index and its level. A long loop nests too deeply for recursion.
        let mut due: Vec<(&Outline, Option<usize>, usize)> = vec![(&root, None, 0)];
        while let Some((tree, parent, level)) = due.pop() {
            let Some(judgment) = self.describe(tree).filter(|_| level < self.max_levels) else {
                if let Some(parent) = parent {
                    self.indexed.judgments[parent].is_pruned = true;
                }
                continue;
            };
            let index = self.indexed.judgments.len();
            self.indexed.judgments.push(judgment);
            match parent {
                Some(parent) => self.indexed.judgments[parent].premises.push(index),
                None => self.indexed.roots.push(index),
            }
            for (from_end, premise) in tree.premises.iter().rev().enumerate() {
                let is_next_round = from_end == 0 && matches!(tree.kind, Kind::Judgment { is_continued: true, .. });
                due.push((premise, Some(index), if is_next_round { level } else { level + 1 }));
            }
        }
        self.texts.clear();
    }

    fn describe(&self, tree: &Outline) -> Option<IndexedJudgment> {
        let Kind::Judgment { opened, closed, rule, is_continued } = tree.kind else { return None };
        let left = self.texts.side(opened)?;
        let right = closed.and_then(|closed| self.texts.side(closed));
        Some(IndexedJudgment {
            left: left.text.clone(),
            relation: left.relation,
            right: right.map(|right| right.text.clone()),
            rule,
            conditions: right.filter(|_| !is_continued).map_or_else(Vec::new, |right| right.conditions.clone()),
            premises: Vec::new(),
            is_pruned: false,
            steps: [opened.step, closed.map_or(self.step, |closed| closed.step)],
        })
    }
}

/// The arrow from one state to the next. Big-step rules have none: there the view of a step is itself a judgment.
pub fn step_arrow(first: &dyn Run<'_>) -> Option<&'static str> {
    let mut texts = TextCollector::new(Detail::Brief, 0);
    texts.spare = 1;
    first.derive_before(&mut texts);
    Some(texts.side(Event::default()).map_or("→", |root| root.relation)).filter(|_| !first.is_one_derivation())
}
