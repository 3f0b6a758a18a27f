//! A derivation without its text, and the ways of leaving parts of it out.

use super::{Omitted, Unit};
use crate::machine::RuleId;

/// The moment at which a judgment is opened or concluded. A repeat of the run meets the same ones.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Event {
    pub step: u64,
    /// How many events of that step came before.
    pub index: u32,
    /// How many judgments were open when that step began.
    pub open: u32,
}

pub struct Outline {
    pub kind: Kind,
    pub premises: Vec<Outline>,
    /// How many judgments it stands for, itself and those that are left out included.
    pub size: u64,
}

#[derive(Clone, Copy)]
pub enum Kind {
    /// `is_continued` says that it has the result of its last premise, and so that premise's `closed`.
    Judgment {
        opened: Event,
        closed: Option<Event>,
        rule: Option<RuleId>,
        is_continued: bool,
    },
    Omitted(Omitted),
}

/// A long loop nests too deeply to be dropped by recursion.
impl Drop for Outline {
    fn drop(&mut self) {
        while let Some(mut premise) = self.premises.pop() {
            self.premises.append(&mut premise.premises);
        }
    }
}

impl Outline {
    pub fn omitted(count: u64, unit: Unit, size: u64) -> Self {
        Self { kind: Kind::Omitted(Omitted { count, unit }), premises: Vec::new(), size }
    }

    /// `inner`, with so many levels left out below it.
    pub fn after_levels(levels: u64, inner: Outline) -> Self {
        match levels {
            0 => inner,
            _ => Self {
                kind: Kind::Omitted(Omitted { count: levels, unit: Unit::Level }),
                size: levels + inner.size,
                premises: vec![inner],
            },
        }
    }

    fn is_concluded(&self) -> bool {
        matches!(self.kind, Kind::Judgment { closed: Some(_), .. })
    }

    /// Whether the run ended inside it.
    pub fn is_open(&self) -> bool {
        match self.kind {
            Kind::Judgment { closed, .. } => closed.is_none(),
            Kind::Omitted(_) => self.premises.last().is_some_and(Self::is_open),
        }
    }

    pub fn add_events(&self, events: &mut Vec<Event>) {
        if let Kind::Judgment { opened, closed, .. } = self.kind {
            events.push(opened);
            events.extend(closed);
        }
        self.premises.iter().for_each(|premise| premise.add_events(events));
    }

    fn leave_out_premises(&mut self) {
        if !self.premises.is_empty() {
            self.premises = vec![Self::omitted(self.size - 1, Unit::Judgment, self.size - 1)];
        }
    }

    /// Counts the concluded judgments at each level. Open ones take no level, so the way to a failure is never cut.
    fn count_levels(&self, level: usize, counts: &mut Vec<usize>) {
        if self.is_concluded() {
            counts.resize(counts.len().max(level + 1), 0);
            counts[level] += 1;
        }
        self.premises.iter().for_each(|premise| premise.count_levels(level + usize::from(self.is_concluded()), counts));
    }

    /// Keeps so many levels, as `count_levels` counts them.
    fn keep_levels(&mut self, levels: usize) {
        match levels - usize::from(self.is_concluded()) {
            0 => self.leave_out_premises(),
            left => self.premises.iter_mut().for_each(|premise| premise.keep_levels(left)),
        }
    }

    /// `--depth`. With `shows_failure`, the judgment in which the run ended stays however deep it is.
    pub fn keep_depth(&mut self, depth: usize, shows_failure: bool) {
        let left = depth - usize::from(matches!(self.kind, Kind::Judgment { .. }));
        if left > 0 {
            return self.premises.iter_mut().for_each(|premise| premise.keep_depth(left, shows_failure));
        }
        let Some(mut inner) = self.premises.pop_if(|last| shows_failure && last.is_open()) else {
            return self.leave_out_premises();
        };
        let (before, mut levels) = (self.premises.iter().map(|premise| premise.size).sum(), 0);
        while let Some(next) = inner.premises.pop_if(|last| last.is_open()) {
            levels += if let Kind::Omitted(omitted) = inner.kind { omitted.count } else { 1 };
            inner = next;
        }
        inner.leave_out_premises();
        self.premises = Vec::from_iter((before > 0).then(|| Self::omitted(before, Unit::Judgment, before)));
        self.premises.push(Self::after_levels(levels, inner));
    }
}

/// Leaves out the highest levels of the trees until they have at most `max` judgments, or only their roots.
pub fn thin(trees: Vec<&mut Outline>, max: usize) {
    let mut counts = Vec::new();
    trees.iter().for_each(|tree| tree.count_levels(0, &mut counts));
    let mut total = 0;
    let too_many = |count: &usize| {
        total += count;
        total > max
    };
    if let Some(levels) = counts.iter().position(too_many) {
        trees.into_iter().for_each(|tree| tree.keep_levels(levels.max(1)));
    }
}

/// How many of a long sequence are kept at each end.
#[derive(Clone, Copy)]
pub struct Ends {
    pub first: usize,
    pub last: usize,
}

impl Ends {
    /// Adds to a sequence whose middle is only counted.
    #[inline]
    pub fn push(self, sequence: &mut Vec<Outline>, outline: Outline, unit: Unit) {
        // Most judgments have one premise, and a Vec would make room for four.
        sequence.reserve_exact(usize::from(sequence.is_empty()));
        sequence.push(outline);
        // What stands for the middle takes a place too, so it never stands for just one.
        if sequence.len() > self.first + 1 + self.last {
            let (dropped, middle) = (sequence.remove(self.first + 1), &mut sequence[self.first]);
            let count = if let Kind::Omitted(omitted) = middle.kind { omitted.count } else { 1 };
            *middle = Outline::omitted(count + 1, unit, middle.size + dropped.size);
        }
    }
}
