//! Follows a run and builds the outline of its derivation, in bounded memory however long or deep the run is.

use std::collections::VecDeque;

use super::Unit;
use super::outline::{Ends, Event, Kind, Outline, thin};
use crate::machine::{Deriver, Rule, RuleId, View};

/// How much of a derivation is kept.
#[derive(Clone, Copy)]
pub struct Budget {
    pub judgments: usize,
    /// Of a loop's rounds before its last one.
    pub rounds: Ends,
    /// Of the premises of one judgment.
    pub steps: Ends,
    /// Of the judgments that are open at once.
    pub levels: Ends,
}

impl Budget {
    pub const USUAL: Self = Self {
        judgments: 5_000,
        rounds: Ends { first: 3, last: 1 },
        steps: Ends { first: 100, last: 20 },
        levels: Ends { first: 150, last: 50 },
    };

    /// Where each step has its own tree. A deep context would otherwise be drawn again for every step in it.
    pub const STEP: Self = Self { levels: Ends { first: 4, last: 8 }, ..Self::USUAL };

    /// `--full`.
    pub const FULL: Self = Self {
        judgments: 100_000,
        rounds: Ends { first: 200, last: 1 },
        steps: Ends { first: 5_000, last: 20 },
        levels: Ends { first: 400, last: 50 },
    };

    /// Leaves out nothing of a derivation with at most so many judgments.
    pub fn everything(judgments: usize) -> Self {
        let all = Ends { first: judgments, last: 1 };
        Self { judgments: usize::MAX / 8, rounds: all, steps: all, levels: all }
    }
}

/// Of so many open judgments between the outer and the inner ones it is still known when they began. A run that comes
/// back from further than this and then sticks shows its failure below the levels that were left out.
const MAX_REMEMBERED: usize = 1 << 20;

struct Open {
    opened: Event,
    /// The rule that it is going to hold by, if that is known.
    expected: Option<RuleId>,
    /// How many judgments there were before it.
    ordinal: u64,
    premises: Vec<Outline>,
    /// The earlier rounds of its loop.
    rounds: Vec<Outline>,
}

impl Open {
    fn new(opened: Event, ordinal: u64, rounds: Vec<Outline>) -> Self {
        Self { opened, expected: None, ordinal, premises: Vec::new(), rounds }
    }
}

pub struct Builder {
    rules: &'static [Rule],
    budget: Budget,
    now: Event,
    judgments: u64,
    /// The open judgments are `outer`, then `hidden` more whose premises are not kept, then `inner`.
    outer: Vec<Open>,
    hidden: usize,
    remembered: VecDeque<Event>,
    inner: VecDeque<Open>,
    /// The tree that was concluded above the most hidden levels, and how many those were.
    highest: Option<(usize, Outline)>,
    /// The rounds of a loop whose next round is about to be opened.
    rounds: Vec<Outline>,
    root: Option<Outline>,
}

impl Builder {
    pub fn new(rules: &'static [Rule], budget: Budget) -> Self {
        let (now, outer, remembered, inner, rounds) = Default::default();
        Self {
            rules,
            budget,
            now,
            judgments: 0,
            outer,
            hidden: 0,
            remembered,
            inner,
            highest: None,
            rounds,
            root: None,
        }
    }

    /// Returns the step's first event.
    pub fn begin_step(&mut self, step: u64) -> Event {
        self.now = Event { step, index: 0, open: self.open_judgments() as u32 };
        self.now
    }

    /// Whether every judgment so far has been concluded.
    pub fn is_complete(&self) -> bool {
        self.open_judgments() == 0 && self.rounds.is_empty()
    }

    /// The events of all that is kept so far.
    pub fn events(&mut self) -> Vec<Event> {
        let mut events: Vec<Event> = self.outer.iter().chain(&self.inner).map(|open| open.opened).collect();
        self.kept().iter().for_each(|outline| outline.add_events(&mut events));
        events
    }

    /// Hands over the tree, with the judgments that are still open, and starts afresh.
    pub fn take(&mut self) -> Option<Outline> {
        if let Some(last) = self.rounds.pop() {
            let rounds = std::mem::take(&mut self.rounds);
            self.add(nest(rounds, last, None));
        }
        if self.inner.is_empty() {
            self.unhide_innermost();
        }
        self.highest = None;
        while self.open_judgments() > 0 {
            if let Some(open) = self.pop() {
                let (rounds, outline) = self.outline(open, None, None);
                self.add(nest(rounds, outline, None));
            }
        }
        let mut root = self.root.take()?;
        if root.size > self.budget.judgments as u64 {
            thin(vec![&mut root], self.budget.judgments);
        }
        Some(root)
    }

    /// Brings back the innermost hidden judgment, since the run has ended in it.
    fn unhide_innermost(&mut self) {
        if let Some(opened) = self.remembered.pop_back() {
            self.hidden -= 1;
            self.inner.push_back(Open::new(opened, self.judgments - 1, Vec::new()));
        }
    }

    fn event(&mut self) -> Event {
        let event = self.now;
        self.now.index = event.index.wrapping_add(1);
        event
    }

    fn kept(&mut self) -> Vec<&mut Outline> {
        let open = self.outer.iter_mut().chain(&mut self.inner);
        let others =
            self.rounds.iter_mut().chain(&mut self.root).chain(self.highest.as_mut().map(|(_, outline)| outline));
        open.flat_map(|open| open.premises.iter_mut().chain(&mut open.rounds)).chain(others).collect()
    }

    /// The innermost open judgment, unless it is hidden.
    #[inline]
    fn innermost(&mut self) -> Option<&mut Open> {
        self.inner.back_mut().or(self.outer.last_mut().filter(|_| self.hidden == 0))
    }

    /// Takes off the innermost open judgment, and returns it unless it is hidden.
    #[inline]
    fn pop(&mut self) -> Option<Open> {
        if !self.inner.is_empty() || self.hidden == 0 {
            return self.inner.pop_back().or_else(|| self.outer.pop());
        }
        self.hidden -= 1;
        self.remembered.pop_back();
        if let Some((levels, highest)) = self.highest.take_if(|_| self.hidden == 0) {
            self.add(Outline::after_levels(levels as u64, highest));
        }
        None
    }

    /// A judgment that is no longer open, and the earlier rounds of its loop.
    #[inline]
    fn outline(&self, open: Open, closed: Option<Event>, rule: Option<RuleId>) -> (Vec<Outline>, Outline) {
        let Open { opened, expected, ordinal, premises, rounds } = open;
        let is_continued = closed.is_none() && rule.is_some();
        let kind = Kind::Judgment { opened, closed, rule: rule.or(expected), is_continued };
        (rounds, Outline { kind, premises, size: self.judgments - ordinal })
    }

    /// Makes a tree a premise of the innermost open judgment.
    #[inline]
    fn add(&mut self, outline: Outline) {
        if self.inner.is_empty() && self.hidden > 0 {
            if self.highest.as_ref().is_none_or(|(levels, _)| *levels < self.hidden) {
                self.highest = Some((self.hidden, outline));
            }
            return;
        }
        let steps = self.budget.steps;
        match self.innermost() {
            Some(parent) => steps.push(&mut parent.premises, outline, Unit::Step),
            None => self.root = Some(outline),
        }
    }
}

/// Makes each round of a loop the last premise of the one before. They all end with `last`.
#[inline]
fn nest(rounds: Vec<Outline>, last: Outline, end: Option<Event>) -> Outline {
    rounds.into_iter().rfold(last, |later, mut round| {
        if let Kind::Judgment { closed, .. } = &mut round.kind {
            *closed = end;
        }
        round.size += later.size;
        round.premises.push(later);
        round
    })
}

impl Deriver for Builder {
    fn open(&mut self, _: &'static str, _: &dyn Fn(&mut View)) {
        let (opened, rounds) = (self.event(), std::mem::take(&mut self.rounds));
        let open = Open::new(opened, self.judgments, rounds);
        self.judgments += 1;
        if self.outer.len() < self.budget.levels.first {
            self.outer.push(open);
        } else {
            self.inner.push_back(open);
        }
        if self.inner.len() > self.budget.levels.last {
            self.hidden += 1;
            self.remembered.extend(self.inner.pop_front().map(|open| open.opened));
            if self.remembered.len() == MAX_REMEMBERED {
                self.remembered.pop_front();
            }
        }
        // Looking at all that is kept only now and then costs a constant time for each judgment.
        let max = self.budget.judgments;
        if self.judgments.is_multiple_of(8 * max as u64) {
            thin(self.kept(), 2 * max);
        }
    }

    fn expect(&mut self, rule: RuleId) {
        if let Some(open) = self.innermost() {
            open.expected = Some(rule);
        }
    }

    fn close(&mut self, rule: RuleId, _: &dyn Fn(&mut View), _: &dyn Fn() -> Vec<String>) {
        let closed = Some(self.event());
        let Some(mut open) = self.pop() else { return };
        let Rule { is_step, form, .. } = &self.rules[rule.index()];
        let joins_steps = !is_step && !form.premises.is_empty();
        if joins_steps && open.premises.len() < 2 {
            self.judgments -= 1;
            if let Some(only) = open.premises.pop() {
                self.add(only);
            }
            return;
        }
        let (rounds, outline) = self.outline(open, closed, Some(rule));
        self.add(nest(rounds, outline, closed));
    }

    fn continue_as(&mut self, rule: RuleId) {
        if let Some(open) = self.pop() {
            let (mut rounds, round) = self.outline(open, None, Some(rule));
            self.budget.rounds.push(&mut rounds, round, Unit::Round);
            self.rounds = rounds;
        }
    }

    fn open_judgments(&self) -> usize {
        self.outer.len() + self.hidden + self.inner.len()
    }
}
