//! Where the value in control lies.

use std::hint::select_unpredictable;

use super::program::Slot;
use super::value::Word;

/// A slot or a literal. Both are always read, since to choose between them costs a processor less than to branch.
#[derive(Clone, Copy, Debug)]
#[repr(Rust, packed(4))]
pub struct Operand {
    pub slot: Slot,
    /// `Word::UNBOUND` if the value is the slot's.
    literal: Word,
}

impl Operand {
    pub fn in_slot(slot: Slot) -> Self {
        Self { slot, literal: Word::UNBOUND }
    }

    pub fn with_literal(self, literal: Word) -> Self {
        Self { literal, ..self }
    }

    #[inline(always)]
    pub fn is_literal(self) -> bool {
        Word::UNBOUND != { self.literal }
    }

    /// The value, given what its slot holds.
    #[inline(always)]
    pub fn value(self, in_slot: Word) -> Word {
        select_unpredictable(self.is_literal(), self.literal, in_slot)
    }
}
