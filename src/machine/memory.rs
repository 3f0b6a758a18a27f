//! Holds a machine's state to `--max-memory`.

use super::Halt;

/// The bytes that a state has taken. A machine asks here before it grows, so one huge request is refused unmade.
#[derive(Clone, Copy, Debug)]
pub struct Memory {
    used: usize,
    limit: usize,
}

impl Memory {
    /// What the allocator adds to each block of its own.
    pub const OVERHEAD: usize = 16;

    pub fn new(limit: usize) -> Self {
        Self { used: 0, limit }
    }

    pub fn used(&self) -> usize {
        self.used
    }

    pub fn available(&self) -> usize {
        self.limit - self.used
    }

    /// Takes `bytes`, or nothing if they do not fit.
    #[inline]
    pub fn charge(&mut self, bytes: usize) -> Result<(), Halt> {
        if bytes > self.available() {
            return Err(Halt::OutOfMemory);
        }
        self.used += bytes;
        Ok(())
    }

    #[inline]
    pub fn release(&mut self, bytes: usize) {
        self.used = self.used.saturating_sub(bytes);
    }

    /// Makes room for `more` items in a stack or a store, and charges for its growth.
    #[inline]
    pub fn reserve<T>(&mut self, items: &mut Vec<T>, more: usize) -> Result<(), Halt> {
        if items.capacity() - items.len() >= more { Ok(()) } else { self.grow(items, more) }
    }

    /// Makes a store at least `len` items long.
    #[inline]
    pub fn lengthen<T: Default>(&mut self, items: &mut Vec<T>, len: usize) -> Result<(), Halt> {
        if items.len() >= len { Ok(()) } else { self.resize(items, len) }
    }

    #[cold]
    #[inline(never)]
    fn resize<T: Default>(&mut self, items: &mut Vec<T>, len: usize) -> Result<(), Halt> {
        self.reserve(items, len - items.len()).map(|()| items.resize_with(len, T::default))
    }

    #[cold]
    #[inline(never)]
    fn grow<T>(&mut self, items: &mut Vec<T>, more: usize) -> Result<(), Halt> {
        let item = size_of::<T>().max(1);
        let missing = more - (items.capacity() - items.len());
        // Doubling, but near the limit only a share of what is left, so that spare room never starves another store.
        let added = missing.max(items.capacity().max(4).min(self.available() / item / 4));
        let bytes = added.saturating_mul(item);
        self.charge(bytes)?;
        items.try_reserve_exact(items.capacity() - items.len() + added).map_err(|_| {
            self.release(bytes);
            Halt::OutOfMemory
        })
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_store_grows_to_the_limit_and_no_further() {
        let mut memory = Memory::new(8000);
        let mut words: Vec<u64> = Vec::new();
        while memory.reserve(&mut words, 1).is_ok() {
            words.push(0);
        }
        assert_eq!((words.len(), words.capacity()), (1000, 1000));
    }

    #[test]
    fn a_huge_request_is_refused_and_takes_nothing() {
        let mut memory = Memory::new(8000);
        assert_eq!(memory.reserve(&mut Vec::<u64>::new(), usize::MAX / 2), Err(Halt::OutOfMemory));
        assert_eq!(memory.used(), 0);
    }
}
