//! Compares values, which may nest to any depth, share their parts and contain themselves.

use rustc_hash::FxHashMap;

use super::store::{Handle, List, Store};
use super::value::Value;

impl Store {
    /// Whether `v1 == v2`, and about how many bytes it took to find out.
    pub fn compare(&self, v1: Value, v2: Value) -> (bool, usize) {
        let mut work = 0;
        let (Value::List(a), Value::List(b)) = (v1, v2) else { return (self.is_same(v1, v2, &mut work), work) };
        // Lists count as equal from the moment they are compared, so no pair is looked into twice.
        let (mut classes, mut pending) = (Classes::default(), vec![(a, b)]);
        while let Some((a, b)) = pending.pop() {
            let (a, b) = (&self[a].items, &self[b].items);
            work += size_of_val(&a[..]);
            let agree = |(&v1, &v2)| match (v1, v2) {
                (Value::List(a), Value::List(b)) => {
                    pending.extend(classes.merge(a, b).then_some((a, b)));
                    true
                }
                _ => self.is_same(v1, v2, &mut work),
            };
            if a.len() != b.len() || !a.iter().zip(b).all(agree) {
                return (false, work);
            }
        }
        (true, work)
    }

    /// Equality, unless both are lists.
    fn is_same(&self, v1: Value, v2: Value, work: &mut usize) -> bool {
        match (v1, v2) {
            (Value::Real(_), _) | (_, Value::Real(_)) => self.as_real(v1) == self.as_real(v2),
            _ if v1 == v2 => true,
            (Value::Big(a), Value::Big(b)) => {
                *work += self[a].bits() as usize / 8;
                self[a] == self[b]
            }
            (Value::String(a), Value::String(b)) => {
                *work += self[a].text.len();
                self[a].text == self[b].text
            }
            (Value::Range(a), Value::Range(b)) => {
                let (a, b) = (&self[a], &self[b]);
                self.range_length(a) == self.range_length(b) && (a.length == 0 || self.is_same(a.first, b.first, work))
            }
            _ => false,
        }
    }
}

/// A union-find over the indices of lists.
#[derive(Default)]
struct Classes(FxHashMap<usize, usize>);

impl Classes {
    fn root(&mut self, mut list: usize) -> usize {
        while let Some(&parent) = self.0.get(&list) {
            let Some(&grandparent) = self.0.get(&parent) else { return parent };
            self.0.insert(list, grandparent);
            list = grandparent;
        }
        list
    }

    /// Says whether they were apart.
    fn merge(&mut self, a: Handle<List>, b: Handle<List>) -> bool {
        let a = self.root(a.index());
        let b = self.root(b.index());
        a != b && self.0.insert(a, b).is_none()
    }
}
