//! Where the elements of tuples live.
//!
//! Tuples never change, so they can overlap. New elements go at the end of one store; `v₁ ++ v₂` then usually finds its
//! operands side by side and copies nothing. A cell only ever refers to cells before it.

use super::value::{Tuple, Value};
use crate::machine::{Halt, Memory};

/// How many cells are filled between two collections, at least. They fit in a processor's first cache.
const NURSERY: usize = 1024;

/// Calls its argument on every value from which tuples can be reached.
type ForEachRoot<'a> = &'a mut dyn FnMut(&mut dyn FnMut(&mut Value));

#[derive(Clone, Debug, Default)]
pub struct Tuples {
    /// Those from `used` on are the room until the next collection.
    cells: Vec<Value>,
    used: usize,
}

/// A tuple was not made, since it needs this many more cells.
#[derive(Clone, Copy, Debug)]
pub struct Full(pub usize);

impl Tuples {
    /// A tuple of `--arg`, which is made before the run.
    pub fn literal(&mut self, elements: &[Value]) -> Tuple {
        self.cells.extend(elements);
        self.used = self.cells.len();
        Tuple { start: self.used - elements.len(), len: elements.len() }
    }

    #[inline]
    pub fn elements(&self, tuple: Tuple) -> &[Value] {
        &self.cells[tuple.cells()]
    }

    /// vᵢ of `[v₀, …, vₙ]`, if 0 ≤ i ≤ n.
    #[inline]
    pub fn get(&self, tuple: Tuple, i: i64) -> Option<Value> {
        if (i as u64) < tuple.len as u64 { self.cells.get(tuple.start + i as usize).copied() } else { None }
    }

    /// How many cells a collection may have to look at.
    pub fn size(&self) -> usize {
        self.cells.len()
    }

    /// `[v]`.
    #[inline]
    pub fn single(&mut self, v: Value) -> Result<Tuple, Full> {
        let start = self.used;
        *self.cells.get_mut(start).ok_or(Full(1))? = v;
        self.used += 1;
        Ok(Tuple { start, len: 1 })
    }

    /// `v₁ ++ v₂`.
    #[inline]
    pub fn concat(&mut self, v1: Tuple, v2: Tuple) -> Result<Tuple, Full> {
        match (v1.len, v2.len) {
            _ if v1.end() == v2.start => Ok(Tuple { start: v1.start, len: v1.len + v2.len }),
            (0, _) => Ok(v2),
            (_, 0) => Ok(v1),
            _ => self.concat_by_copying(v1, v2),
        }
    }

    #[cold]
    #[inline(never)]
    fn concat_by_copying(&mut self, v1: Tuple, v2: Tuple) -> Result<Tuple, Full> {
        let len = v1.len + v2.len;
        if len > self.cells.len() - self.used {
            return Err(Full(len));
        }
        let is_v1_in_place = v1.end() == self.used;
        for piece in &[v1, v2][usize::from(is_v1_in_place)..] {
            self.cells.copy_within(piece.cells(), self.used);
            self.used += piece.len;
        }
        Ok(Tuple { start: self.used - len, len })
    }

    /// Drops the cells that `roots` do not reach, and grows the store until `more` cells fit with some to spare.
    pub fn make_room(&mut self, more: usize, for_each_root: ForEachRoot<'_>, memory: &mut Memory) -> Result<(), Halt> {
        let scratch = self.used * size_of::<u32>();
        memory.charge(scratch)?;
        let roots = self.collect(for_each_root);
        memory.release(scratch);
        // Room in proportion to what a collection looks at keeps its cost for each cell constant.
        let looked_at = self.used + roots;
        let mut resize = |room: usize| {
            let missing = (self.used + room).saturating_sub(self.cells.len());
            memory.reserve(&mut self.cells, missing)?;
            self.cells.resize(self.used + room, Value::EMPTY);
            Ok(())
        };
        resize(more + looked_at.max(NURSERY)).or_else(|_| resize(more + looked_at / 8))
    }

    /// Slides the live cells together. They keep their order, so tuples that overlap still do. Gives the number of roots.
    fn collect(&mut self, for_each_root: ForEachRoot<'_>) -> usize {
        // At first: the length of the longest live tuple that ends with this cell.
        let mut notes = vec![0u32; self.used];
        let note = |notes: &mut [u32], v: Value| {
            if let Some(tuple @ Tuple { len: 1.., .. }) = v.tuple() {
                notes[tuple.end() - 1] = notes[tuple.end() - 1].max(tuple.len as u32);
            }
        };
        let mut roots = 0;
        for_each_root(&mut |v| {
            note(&mut notes, *v);
            roots += 1;
        });
        let mut unseen = notes.len();
        while let Some(mut cell) = notes[..unseen].iter().rposition(|&len| len > 0) {
            let mut live = 0;
            loop {
                live = notes[cell].max(live) - 1;
                notes[cell] = 1;
                note(&mut notes, self.cells[cell]);
                if live == 0 {
                    break;
                }
                cell -= 1;
            }
            unseen = cell;
        }

        // From here on, for the cells that have moved: where to.
        let moved = |notes: &[u32], v: Value| match v.tuple() {
            Some(Tuple { len: 0, .. }) => Value::EMPTY,
            Some(Tuple { start, len }) => Tuple { start: notes[start] as usize, len }.into(),
            None => v,
        };
        let mut kept = 0;
        for cell in unseen..notes.len() {
            if notes[cell] > 0 {
                self.cells[kept] = moved(&notes, self.cells[cell]);
                notes[cell] = kept as u32;
                kept += 1;
            }
        }
        self.used = kept;
        for_each_root(&mut |v| *v = moved(&notes, *v));
        roots
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_collection_keeps_nested_and_overlapping_tuples_and_nothing_else() {
        let mut tuples = Tuples::default();
        let numbers = |range: std::ops::Range<i64>| range.map(Value::from).collect::<Vec<_>>();
        tuples.literal(&numbers(0..5));
        let inner = tuples.literal(&numbers(5..8));
        tuples.literal(&numbers(8..9));
        let outer = tuples.literal(&[9.into(), inner.into(), 10.into()]);
        let mut roots = [Tuple { len: 2, ..outer }.into(), Tuple { start: outer.start + 1, len: 2 }.into()];
        tuples.collect(&mut |visit| roots.iter_mut().for_each(visit));

        assert_eq!(tuples.used, 6);
        let [first, last] = roots.map(|root: Value| tuples.elements(root.tuple().unwrap()));
        assert_eq!((first[0], first[1], last[1]), (9.into(), last[0], 10.into()));
        assert_eq!(tuples.elements(last[0].tuple().unwrap()), numbers(5..8));
    }
}
