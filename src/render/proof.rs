//! Every judgment of a stretch of a run, each with its steps, for those who move through the run: the page and the
//! debugger. `derivation` instead outlines a whole run for print, and leaves out the middle of what is long.

use std::rc::Rc;

use super::Options;
use crate::machine::{Deriver, Detail, Rule, RuleId, Run, View};

/// After so many bytes, states are brief even under `--full`: a deep recursion repeats its whole term in every judgment.
const MAX_FULL_TEXT: usize = 16 << 20;

pub struct Judgment {
    left: Rc<str>,
    relation: &'static str,
    /// `None` if the run ended, or was no longer followed, before it had a result.
    right: Option<Rc<str>>,
    pub rule: Option<RuleId>,
    pub conditions: Vec<String>,
    /// Indices into [`Proof::judgments`].
    pub premises: Vec<usize>,
    /// Whether it has premises that lie deeper than was asked for.
    pub is_pruned: bool,
    /// Whether it waits only for the result of its last premise.
    is_continued: bool,
    /// The first and the last step that belong to it.
    pub steps: [u64; 2],
}

impl Judgment {
    /// Its left side, its relation and its right side.
    pub fn sides(&self) -> [&str; 3] {
        [&self.left, self.relation, self.right.as_deref().unwrap_or("?")]
    }
}

pub struct Proof {
    pub judgments: Vec<Judgment>,
    /// The judgments that are no premises: one for a big-step run, one a step for a small-step run.
    pub roots: Vec<usize>,
    rules: &'static [Rule],
    view: View,
    bytes: usize,
    /// The judgments without a result, outermost first.
    path: Vec<usize>,
    /// How many in `path` are not continued.
    open: usize,
    /// How many open judgments lie below the last in `path`, and are not kept.
    unkept: usize,
    most_levels: usize,
    /// How many more judgments may be opened, kept or not.
    room: usize,
    step: u64,
}

impl Proof {
    pub fn new(rules: &'static [Rule], options: &Options, most_judgments: usize) -> Self {
        Self {
            judgments: Vec::new(),
            roots: Vec::new(),
            rules,
            view: View::new(options.detail(Detail::Brief)),
            bytes: 0,
            path: Vec::new(),
            open: 0,
            unkept: 0,
            most_levels: options.depth.map_or(usize::MAX, |depth| depth as usize),
            room: most_judgments,
            step: 0,
        }
    }

    /// Whether it follows the run no further.
    fn is_full(&self) -> bool {
        self.room == 0
    }

    pub fn before_step(&mut self, run: &dyn Run<'_>) {
        if !self.is_full() {
            self.step = run.steps() + 1;
            run.derive_before(self);
        }
    }

    pub fn after_step(&mut self, run: &dyn Run<'_>) {
        if self.step == run.steps() {
            run.derive_after(self);
        }
    }

    pub fn end(&mut self, run: &dyn Run<'_>) {
        if self.step == run.steps() && run.is_final() {
            run.derive_final(self);
        }
        self.step = self.step.min(run.steps());
        for index in self.path.drain(..) {
            self.judgments[index].steps[1] = self.step;
        }
    }

    fn text(&mut self, describe: &dyn Fn(&mut View)) -> Rc<str> {
        if self.bytes > MAX_FULL_TEXT && self.view.detail() != Detail::Brief {
            self.view = View::new(Detail::Brief);
        }
        self.view.clear();
        describe(&mut self.view);
        self.bytes += self.view.text().len();
        self.view.text().into()
    }

    /// Where the judgment that is opened next belongs.
    fn siblings(&mut self) -> &mut Vec<usize> {
        match self.path.last() {
            Some(&parent) => &mut self.judgments[parent].premises,
            None => &mut self.roots,
        }
    }
}

impl Deriver for Proof {
    fn open(&mut self, relation: &'static str, left: &dyn Fn(&mut View)) {
        let is_kept = self.unkept == 0 && self.open < self.most_levels && !self.is_full();
        self.room = self.room.saturating_sub(1);
        if !is_kept {
            self.unkept += 1;
            if let Some(&parent) = self.path.last() {
                self.judgments[parent].is_pruned = true;
            }
            return;
        }
        let (index, left) = (self.judgments.len(), self.text(left));
        self.judgments.push(Judgment {
            left,
            relation,
            right: None,
            rule: None,
            conditions: Vec::new(),
            premises: Vec::new(),
            is_pruned: false,
            is_continued: false,
            steps: [self.step; 2],
        });
        self.siblings().push(index);
        self.path.push(index);
        self.open += 1;
    }

    fn expect(&mut self, rule: RuleId) {
        if let Some(&index) = self.path.last().filter(|_| self.unkept == 0) {
            self.judgments[index].rule = Some(rule);
        }
    }

    fn close(&mut self, rule: RuleId, right: &dyn Fn(&mut View), conditions: &dyn Fn() -> Vec<String>) {
        if self.unkept > 0 {
            self.unkept -= 1;
            return;
        }
        let Some(index) = self.path.pop() else { return };
        self.open = self.open.saturating_sub(1);
        let right = Some(self.text(right));
        let judgment = &mut self.judgments[index];
        (judgment.rule, judgment.conditions, judgment.steps[1]) = (Some(rule), conditions(), self.step);
        judgment.right.clone_from(&right);
        if let ([only], false) = (&judgment.premises[..], self.rules[rule.index()].is_step) {
            let only = *only;
            self.siblings().pop();
            self.siblings().push(only);
        }
        while let Some(waiting) = self.path.pop_if(|parent| self.judgments[*parent].is_continued) {
            self.judgments[waiting].right.clone_from(&right);
            self.judgments[waiting].steps[1] = self.step;
        }
    }

    fn continue_as(&mut self, rule: RuleId) {
        if self.unkept > 0 {
            self.unkept -= 1;
        } else if let Some(&index) = self.path.last() {
            (self.judgments[index].rule, self.judgments[index].is_continued) = (Some(rule), true);
            self.open = self.open.saturating_sub(1);
        }
    }

    fn open_judgments(&self) -> usize {
        self.open + self.unkept
    }
}

/// The arrow from one state to the next. Big-step rules have none: there the view of a step is itself a judgment.
pub fn step_arrow(first: &dyn Run<'_>) -> Option<&'static str> {
    let mut proof = Proof::new(first.rules(), &Options::default(), 1);
    proof.before_step(first);
    Some(proof.judgments.first().map_or("→", |root| root.relation)).filter(|&relation| relation != "⇓")
}
