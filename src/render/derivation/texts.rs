//! Collects the text of the judgments that a derivation shows. Describing a state costs far more than a step.

use std::rc::Rc;

use super::outline::Event;
use crate::machine::{Deriver, Detail, RuleId, View};

/// One side of a judgment.
pub struct Side {
    pub text: Rc<str>,
    pub relation: &'static str,
    pub conditions: Vec<String>,
}

/// Describes the events that are wanted, and only counts the others.
pub struct TextCollector {
    /// In the order of their events.
    sides: Vec<(Event, Side)>,
    detail: Detail,
    /// After so many bytes, states are brief even under `--full`: a deep recursion repeats its whole term in every
    /// judgment.
    max_bytes: usize,
    pub bytes: usize,
    now: Event,
    open: usize,
    /// The events still to come, the next one last.
    wanted: Vec<Event>,
    /// How many more events are described whether they are wanted or not.
    pub spare: usize,
}

impl TextCollector {
    pub fn new(detail: Detail, max_bytes: usize) -> Self {
        let (sides, now, wanted) = Default::default();
        Self { sides, detail, max_bytes, bytes: 0, now, open: 0, wanted, spare: 0 }
    }

    pub fn want(&mut self, mut events: Vec<Event>) {
        events.retain(|event| *event >= self.now);
        events.sort_unstable_by(|a, b| b.cmp(a));
        events.dedup();
        self.wanted = events;
    }

    pub fn side(&self, event: Event) -> Option<&Side> {
        let index = self.sides.binary_search_by_key(&event, |(event, _)| *event).ok()?;
        Some(&self.sides[index].1)
    }

    pub fn next_wanted(&self) -> Option<Event> {
        self.wanted.last().copied()
    }

    /// Goes to the start of the step that has this event.
    pub fn begin_step(&mut self, event: Event) {
        self.now = Event { index: 0, ..event };
        self.open = event.open as usize;
    }

    /// Drops the texts so far. They still count towards `max_bytes`.
    pub fn clear(&mut self) {
        self.sides.clear();
    }

    fn collect(&mut self, relation: &'static str, side: &dyn Fn(&mut View), conditions: &dyn Fn() -> Vec<String>) {
        if self.wanted.pop_if(|next| *next == self.now).is_some() || self.spare > 0 {
            let text = View::text_of(if self.bytes < self.max_bytes { self.detail } else { Detail::Brief }, side);
            self.bytes += text.len();
            self.spare = self.spare.saturating_sub(1);
            self.sides.push((self.now, Side { text: text.into(), relation, conditions: conditions() }));
        }
        self.now.index = self.now.index.wrapping_add(1);
    }
}

impl Deriver for TextCollector {
    fn open(&mut self, relation: &'static str, left: &dyn Fn(&mut View)) {
        self.collect(relation, left, &Vec::new);
        self.open += 1;
    }

    fn close(&mut self, _: RuleId, right: &dyn Fn(&mut View), conditions: &dyn Fn() -> Vec<String>) {
        self.collect("", right, conditions);
        self.open = self.open.saturating_sub(1);
    }

    fn continue_as(&mut self, _: RuleId) {
        self.open = self.open.saturating_sub(1);
    }

    fn open_judgments(&self) -> usize {
        self.open
    }
}
