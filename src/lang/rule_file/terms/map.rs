//! Maps, as treaps whose priorities are the keys' hashes. So equal maps are equal terms, and an update shares the rest.

use std::cmp::Ordering;

use smallvec::smallvec;

use super::{Factory, Kind, Term};
use crate::lang::rule_file::grammar::{EMPTY, ENTRY};
use crate::source::Span;

/// The entries with lower keys, a key, its value, and those with higher keys.
fn parts(map: &Term) -> Option<&[Term; 4]> {
    map.children().try_into().ok().filter(|_| map.constructor() == Some(ENTRY))
}

/// Integers, locations and names are in their usual order. Other keys are in that of their hashes.
fn order(a: &Term, b: &Term) -> Ordering {
    let rank = |term: &Term| match term.kind {
        Kind::Int(_) => 0,
        Kind::Name(_) => 1,
        Kind::Location(_) => 2,
        Kind::Literal(kind, _) => 4 + kind as u8,
        _ => 3,
    };
    match (&a.kind, &b.kind) {
        (Kind::Int(a), Kind::Int(b)) => a.cmp(b),
        (Kind::Name(a), Kind::Name(b)) => a.cmp(b),
        (Kind::Location(a), Kind::Location(b)) => a.cmp(b),
        (Kind::Literal(kind, a), Kind::Literal(other, b)) if kind == other => a.cmp(b),
        (Kind::Node(first, left), Kind::Node(second, right)) if first == second && left.len() == 1 => {
            a.descend(|| order(&left[0], &right[0]))
        }
        _ => (rank(a), a.constructor(), a.hash).cmp(&(rank(b), b.constructor(), b.hash)),
    }
}

/// The part of a map that has this key at its top.
fn find<'t>(mut map: &'t Term, key: &Term) -> Option<&'t Term> {
    loop {
        let [lower, own, _, higher] = parts(map)?;
        map = match order(key, own) {
            Ordering::Less => lower,
            Ordering::Equal => return Some(map),
            Ordering::Greater => higher,
        };
    }
}

pub fn get<'t>(map: &'t Term, key: &Term) -> Option<&'t Term> {
    find(map, key).map(|found| &found.children()[2])
}

/// The highest key that is an integer, a name or a location.
pub fn last_token(map: &Term) -> Option<&Term> {
    let is_token = |key: &&Term| matches!(key.kind, Kind::Int(_) | Kind::Name(_) | Kind::Location(_));
    let path =
        std::iter::successors(parts(map), |[lower, key, _, higher]| parts(if is_token(&key) { higher } else { lower }));
    path.map(|[_, key, ..]| key).filter(is_token).last()
}

/// The keys and values, by ascending key.
pub fn entries(map: &Term) -> impl Iterator<Item = (&Term, &Term)> {
    let (mut above, mut next) = (Vec::new(), map);
    std::iter::from_fn(move || {
        above.extend(std::iter::successors(parts(next), |[lower, ..]| parts(lower)));
        let [_, key, value, higher] = above.pop()?;
        next = higher;
        Some((key, value))
    })
}

/// The entries of `new` that `old` lacks or has with another value.
pub fn changes<'t>(old: &Term, new: &'t Term) -> Vec<(&'t Term, &'t Term)> {
    let (mut changed, mut due) = (Vec::new(), vec![new]);
    while let Some(map) = due.pop() {
        let Some([lower, key, value, higher]) = parts(map) else { continue };
        if find(old, key).is_none_or(|before| before.hash != map.hash) {
            changed.extend((get(old, key) != Some(value)).then_some((key, value)));
            due.extend([lower, higher]);
        }
    }
    changed
}

impl Factory<'_> {
    pub fn empty_map(&mut self) -> Term {
        self.node(EMPTY, smallvec![], Span::default())
    }

    /// `map[key ↦ value]`.
    pub fn insert(&mut self, map: &Term, key: &Term, value: &Term) -> Term {
        let Some([lower, own, old, higher]) = parts(map) else { return self.entry([map, key, value, map]) };
        map.descend(|| match order(key, own) {
            Ordering::Equal => self.entry([lower, key, value, higher]),
            Ordering::Less => match &self.insert(lower, key, value) {
                lower if let Some([a, top, v, b]) = parts(lower).filter(|it| it[1].hash > own.hash) => {
                    let higher = self.entry([b, own, old, higher]);
                    self.entry([a, top, v, &higher])
                }
                lower => self.entry([lower, own, old, higher]),
            },
            Ordering::Greater => match &self.insert(higher, key, value) {
                higher if let Some([a, top, v, b]) = parts(higher).filter(|it| it[1].hash > own.hash) => {
                    let lower = self.entry([lower, own, old, a]);
                    self.entry([&lower, top, v, b])
                }
                higher => self.entry([lower, own, old, higher]),
            },
        })
    }

    fn entry(&mut self, parts: [&Term; 4]) -> Term {
        self.node(ENTRY, parts.into_iter().cloned().collect(), Span::default())
    }
}
