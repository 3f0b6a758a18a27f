//! A set of indices into a store, from which the store is compacted.

use std::ops::Range;

const BITS: usize = u64::BITS as usize;

pub struct Marks {
    bits: Vec<u64>,
    /// For each word of `bits`, how many are set before it. `finish` fills it in.
    before: Vec<usize>,
}

impl Marks {
    /// For a store of `len` items, of which the first `permanent` are marked.
    pub fn new(len: usize, permanent: usize) -> Self {
        let mut marks = Self { bits: vec![0; len / BITS + 1], before: Vec::new() };
        marks.mark(0..permanent);
        marks
    }

    #[inline]
    pub fn has(&self, index: usize) -> bool {
        self.bits[index / BITS] >> (index % BITS) & 1 == 1
    }

    #[inline]
    pub fn mark(&mut self, Range { mut start, end }: Range<usize>) {
        while start < end {
            let count = (end - start).min(BITS - start % BITS);
            self.bits[start / BITS] |= u64::MAX >> (BITS - count) << (start % BITS);
            start += count;
        }
    }

    /// Ends the marking.
    pub fn finish(&mut self) {
        let mut count = 0;
        for word in &self.bits {
            self.before.push(count);
            count += word.count_ones() as usize;
        }
    }

    /// Where an item will be after `compact`: how many marked ones are before it.
    #[inline]
    pub fn new_index(&self, index: usize) -> usize {
        let below = self.bits[index / BITS] & ((1 << (index % BITS)) - 1);
        self.before[index / BITS] + below.count_ones() as usize
    }

    /// Keeps the marked items, in their order.
    pub fn compact<T: Copy>(&self, items: &mut Vec<T>) {
        let mut kept = 0;
        for (word, &bits) in self.bits.iter().enumerate() {
            let mut rest = bits;
            while rest != 0 {
                let first = rest.trailing_zeros();
                let count = (rest >> first).trailing_ones();
                let start = word * BITS + first as usize;
                if start != kept {
                    items.copy_within(start..start + count as usize, kept);
                }
                kept += count as usize;
                rest &= u64::MAX.unbounded_shl(first + count);
            }
        }
        // It will soon be as long as it was, but seldom much longer.
        items.shrink_to(2 * items.len());
        items.truncate(kept);
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn marked_items_end_up_at_their_new_indices() {
        let mut marks = Marks::new(300, 2);
        let ranges = [5..6, 60..200, 255..257, 299..300];
        for range in ranges.clone() {
            marks.mark(range);
        }
        marks.finish();
        let mut items: Vec<usize> = (0..300).collect();
        marks.compact(&mut items);
        assert_eq!(items, (0..2).chain(ranges.into_iter().flatten()).collect::<Vec<_>>());
        assert!(items.iter().enumerate().all(|(index, &item)| marks.has(item) && marks.new_index(item) == index));
    }
}
