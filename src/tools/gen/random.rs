//! Choices that a seed fixes on every platform.

use std::ops::RangeInclusive;

use chacha20::ChaCha8Rng;
use chacha20::rand_core::{Rng, SeedableRng};

/// Only the stream of ChaCha8 is promised never to change, so every choice is derived from its words here.
pub struct Random(ChaCha8Rng);

impl Random {
    pub fn new(seed: u64) -> Self {
        let mut key = [0; 32];
        key[..8].copy_from_slice(&seed.to_le_bytes());
        Self(ChaCha8Rng::from_seed(key))
    }

    /// An index into `count` things.
    pub fn below(&mut self, count: usize) -> usize {
        ((u64::from(self.0.next_u32()) * count as u64) >> 32) as usize
    }

    pub fn within(&mut self, range: RangeInclusive<usize>) -> usize {
        range.start() + self.below(range.end() - range.start() + 1)
    }

    pub fn percent(&mut self, chance: usize) -> bool {
        self.below(100) < chance
    }

    pub fn pick<T: Clone>(&mut self, choices: &[T]) -> T {
        choices[self.below(choices.len())].clone()
    }

    pub fn pick_any<T: Clone>(&mut self, choices: &[T]) -> Option<T> {
        (!choices.is_empty()).then(|| self.pick(choices))
    }

    /// Picks in proportion to the weights, of which one at least is not 0.
    pub fn weighted<T: Copy>(&mut self, choices: &[(usize, T)]) -> T {
        let mut ticket = self.below(choices.iter().map(|(weight, _)| weight).sum());
        let mut rest = choices;
        while ticket >= rest[0].0 {
            ticket -= rest[0].0;
            rest = &rest[1..];
        }
        rest[0].1
    }

    pub fn shuffle<T>(&mut self, items: &mut [T]) {
        for last in (1..items.len()).rev() {
            items.swap(last, self.below(last + 1));
        }
    }

    /// A 32-bit integer: often small, and often where arithmetic or an instruction's encoding changes.
    pub fn integer(&mut self) -> i32 {
        match self.below(10) {
            0..4 => self.within(0..=20) as i32,
            4 => -(self.within(1..=20) as i32),
            5 => self.within(0..=2000) as i32 - 1000,
            6 => self.pick(&[i32::MAX, i32::MIN, i32::MAX - 1, i32::MIN + 1, -1, 46341, -32768, -129]),
            7 => (1i32 << self.within(7..=30)) + self.pick(&[-1, 0, 1]),
            _ => self.0.next_u32().cast_signed(),
        }
    }
}
