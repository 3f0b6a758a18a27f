//! Follows a run and keeps the shape of its derivation, in bounded memory however long or deep the run is.

use std::collections::VecDeque;

use super::Unit;
use super::shape::{Ends, Event, Kind, Shape, thin};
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

    /// `--full`.
    pub const FULL: Self = Self {
        judgments: 100_000,
        rounds: Ends { first: 200, last: 1 },
        steps: Ends { first: 5_000, last: 20 },
        levels: Ends { first: 400, last: 50 },
    };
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
    premises: Vec<Shape>,
    /// The earlier rounds of its loop.
    rounds: Vec<Shape>,
}

impl Open {
    fn new(opened: Event, ordinal: u64, rounds: Vec<Shape>) -> Self {
        Self { opened, expected: None, ordinal, premises: Vec::new(), rounds }
    }
}

pub struct Sketch {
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
    summit: Option<(usize, Shape)>,
    /// The rounds of a loop whose next round is about to be opened.
    rounds: Vec<Shape>,
    root: Option<Shape>,
}

impl Sketch {
    pub fn new(rules: &'static [Rule], budget: Budget) -> Self {
        let (now, outer, remembered, inner, rounds) = Default::default();
        Self { rules, budget, now, judgments: 0, outer, hidden: 0, remembered, inner, summit: None, rounds, root: None }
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
        self.kept().iter().for_each(|shape| shape.add_events(&mut events));
        events
    }

    /// Hands over the tree, with the judgments that are still open, and starts afresh.
    pub fn take(&mut self) -> Option<Shape> {
        if let Some(last) = self.rounds.pop() {
            let rounds = std::mem::take(&mut self.rounds);
            self.add(nest(rounds, last, None));
        }
        if self.inner.is_empty() {
            self.recall();
        }
        self.summit = None;
        while self.open_judgments() > 0 {
            if let Some(open) = self.pop() {
                let (rounds, shape) = self.shape(open, None, None);
                self.add(nest(rounds, shape, None));
            }
        }
        let mut root = self.root.take()?;
        thin(vec![&mut root], self.budget.judgments);
        Some(root)
    }

    /// Brings back the innermost hidden judgment, since the run has ended in it.
    fn recall(&mut self) {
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

    fn kept(&mut self) -> Vec<&mut Shape> {
        let open = self.outer.iter_mut().chain(&mut self.inner);
        let others = self.rounds.iter_mut().chain(&mut self.root).chain(self.summit.as_mut().map(|(_, shape)| shape));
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
        if let Some((levels, summit)) = self.summit.take_if(|_| self.hidden == 0) {
            self.add(Shape::after_levels(levels as u64, summit));
        }
        None
    }

    /// A judgment that is no longer open, and the earlier rounds of its loop.
    #[inline]
    fn shape(&self, open: Open, closed: Option<Event>, rule: Option<RuleId>) -> (Vec<Shape>, Shape) {
        let Open { opened, expected, ordinal, premises, rounds } = open;
        let is_continued = closed.is_none() && rule.is_some();
        let kind = Kind::Judgment { opened, closed, rule: rule.or(expected), is_continued };
        (rounds, Shape { kind, premises, size: self.judgments - ordinal })
    }

    /// Makes a tree a premise of the innermost open judgment.
    #[inline]
    fn add(&mut self, shape: Shape) {
        if self.inner.is_empty() && self.hidden > 0 {
            if self.summit.as_ref().is_none_or(|(levels, _)| *levels < self.hidden) {
                self.summit = Some((self.hidden, shape));
            }
            return;
        }
        let steps = self.budget.steps;
        match self.innermost() {
            Some(parent) => steps.push(&mut parent.premises, shape, Unit::Step),
            None => self.root = Some(shape),
        }
    }
}

/// Makes each round of a loop the last premise of the one before. They all end with `last`.
#[inline]
fn nest(rounds: Vec<Shape>, last: Shape, end: Option<Event>) -> Shape {
    rounds.into_iter().rfold(last, |later, mut round| {
        if let Kind::Judgment { closed, .. } = &mut round.kind {
            *closed = end;
        }
        round.size += later.size;
        round.premises.push(later);
        round
    })
}

impl Deriver for Sketch {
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
        let most = self.budget.judgments;
        if self.judgments.is_multiple_of(8 * most as u64) {
            thin(self.kept(), 2 * most);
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
        if open.premises.len() < 2 && !self.rules[rule.index()].is_step {
            self.judgments -= 1;
            return open.premises.pop().into_iter().for_each(|only| self.add(only));
        }
        let (rounds, shape) = self.shape(open, closed, Some(rule));
        self.add(nest(rounds, shape, closed));
    }

    fn continue_as(&mut self, rule: RuleId) {
        if let Some(open) = self.pop() {
            let (mut rounds, round) = self.shape(open, None, Some(rule));
            self.budget.rounds.push(&mut rounds, round, Unit::Round);
            self.rounds = rounds;
        }
    }

    fn open_judgments(&self) -> usize {
        self.outer.len() + self.hidden + self.inner.len()
    }
}
