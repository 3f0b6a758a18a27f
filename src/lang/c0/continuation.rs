//! Continuations K, without the values in their frames.

use super::operand::Operand;
use super::operator::{BinOp, UnOp};
use super::program::{AccessId, CallId, Slot, TermId};
use super::syntax::ast::Contract;
use crate::lang::c0::arena::Id;

/// A frame φ. Each is a term with a hole, but for the first, the statement and `discard`.
#[derive(Clone, Copy, Debug)]
pub enum Frame {
    /// `·`, at the bottom of each function's continuations.
    Empty,
    /// `_ ⊙ e`
    BinopL(BinOp, TermId),
    /// `c ⊙ _`
    BinopR(BinOp),
    /// `_ && e`
    AndL(TermId),
    /// `f(c₁, …, _, …, eₙ)`, with the number of values before the hole
    Argument(CallId, u32),
    /// `s`
    Then(TermId),
    /// `assign(x, _)`
    AssignTo(Slot),
    /// `if(_, s₁, s₂)`
    Branch(TermId, TermId),
    /// `return(_)`
    Returning,
    /// `assert(_)`
    Asserting,
    Discard,

    /// `_ || e`
    OrL(TermId),
    /// `_ ? e₁ : e₂`
    Choose(TermId, TermId),
    /// `⊖_`
    Operand(UnOp),

    /// `alloc_array(τ, _)`
    Count(AccessId),
    /// `*_`
    Pointee(AccessId),
    /// `_->f` or `_.f`
    FieldOf(AccessId),
    /// `_[e]`
    IndexL(TermId, AccessId),
    /// `a[_]`
    IndexR(AccessId),
    /// `store(_, e)` or `store(_, ⊙, e)`
    StoreL(Option<BinOp>, TermId, AccessId),
    /// `store(a, _)` or `store(a, ⊙, _)`
    StoreR(Option<BinOp>, AccessId),

    /// `@requires(_)` and its kin
    Checking(Contract),
    /// `\length(_)`
    LengthOf,
    /// `error(_)`
    Failing,
}

impl Frame {
    /// How many values it holds.
    pub fn values(self) -> u32 {
        match self {
            Self::BinopR(_) | Self::IndexR(_) | Self::StoreR(..) => 1,
            Self::Argument(_, before) => before,
            _ => 0,
        }
    }

    /// Whether its rules can use η(x) where it lies. Arguments must come to lie where the callee's η begins, and `&&`
    /// and `||` pass their value on as it is.
    pub fn reads_variables(self) -> bool {
        !matches!(self, Self::Argument(..) | Self::AndL(_) | Self::OrL(_))
    }

    /// Whether its rules can use a literal that is in no slot.
    pub fn reads_literals(self) -> bool {
        matches!(self, Self::BinopR(_) | Self::IndexR(_) | Self::StoreR(..) | Self::AssignTo(_) | Self::Returning)
    }
}

pub type ContinuationId = Id<Continuation>;

/// `φ, K`. Continuations never change, so they share their tails.
#[derive(Clone, Copy, Debug)]
pub struct Continuation {
    pub top: Frame,
    /// The term that the frame was made from.
    pub origin: TermId,
    /// `·` is its own rest.
    pub rest: ContinuationId,
    /// The number of its frames.
    pub length: u32,
    /// The first slot that is free. Each value in a frame has one set aside below it, and η lies below those.
    pub free: Slot,
    /// Where the value lies that is passed to it: in the free slot, unless it is that of a variable or a literal.
    pub value: Operand,
    /// Where the values in its top frame begin.
    pub held: Slot,
}
