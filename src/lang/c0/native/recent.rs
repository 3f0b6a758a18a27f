//! The `dub`s that native code knows without asking the library.

use std::cell::Cell;

use crate::lang::c0::ast::types::Ty;
use crate::lang::c0::ast::value::{Block, FIRST_STATIC, NULL};
use crate::lang::c0::state::State;

/// With fewer, the first blocks would take the place of NULL.
pub const RECENT: usize = 2 * FIRST_STATIC as usize;
pub const HASH_FACTOR: u64 = 0x9E37_79B9_7F4A_7C15;
pub const HASH_SHIFT: u32 = u64::BITS - RECENT.ilog2();

/// An entry that is empty has no type.
#[repr(C)]
#[derive(Clone, Copy, Default)]
pub struct Recent {
    /// The type of the pointer in the upper half.
    pub typed_block: u64,
    pub bits: u64,
}

/// Each entry has one place in each table. They hold only while no collection is due, since the library would begin with that.
#[repr(C)]
pub struct RecentDoubles {
    pub by_block: [Cell<Recent>; RECENT],
    pub by_number: [Cell<Recent>; RECENT],
    pub is_used: Cell<bool>,
}

impl Default for RecentDoubles {
    fn default() -> Self {
        let table = || std::array::from_fn(|_| Cell::default());
        Self { by_block: table(), by_number: table(), is_used: Cell::new(false) }
    }
}

impl RecentDoubles {
    pub fn note(&self, block: Block, ty: Ty, state: &State<'_>) {
        let number = if block == NULL { Some(&0.0) } else { state.libraries.doubles.numbers.get(&block) };
        let Some(bits) = number.map(|x| x.to_bits()) else { return };
        let entry = Recent { typed_block: u64::from(ty.0) << 32 | u64::from(block), bits };
        self.by_block[block as usize % RECENT].set(entry);
        self.by_number[(bits.wrapping_mul(HASH_FACTOR) >> HASH_SHIFT) as usize].set(entry);
        self.is_used.set(true);
    }

    pub fn forget(&self) {
        if self.is_used.replace(false) {
            self.by_block.iter().chain(&self.by_number).for_each(|entry| entry.set(Recent::default()));
        }
    }
}
