//! Continuations K: stacks of frames φ.

use crate::lang::c0::ast::types::Ty;
use crate::lang::c0::ast::value::{Block, Word};
use crate::lang::c0::ast::{AccessId, CallId, Slot, TermId};
use crate::lang::c0::syntax::operator::{BinOp, UnOp};
use crate::lang::c0::syntax::tree::{Contract, Jump};

/// A frame φ. Each is a term with a hole, but for the first, the statement and `discard`.
#[derive(Clone, Copy, Debug)]
pub enum Frame {
    /// `·`, at the bottom of each function's continuations.
    Empty,
    /// `_ ⊙ e`
    BinopLeft(BinOp, TermId),
    /// `c ⊙ _`
    BinopRight(Word, BinOp),
    /// `_ && e`
    AndLeft(TermId),
    /// `f(c₁, …, _, …, eₙ)`. It holds so many values, which are the last of [`Continuation::arguments`].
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
    OrLeft(TermId),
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
    IndexLeft(TermId, AccessId),
    /// `a[_]`
    IndexRight(Word, AccessId),
    /// `store(_, e)` or `store(_, ⊙, e)`
    StoreLeft(Option<BinOp>, TermId, AccessId),
    /// `store(a, _)` or `store(a, ⊙, _)`
    StoreRight(Word, Option<BinOp>, AccessId),

    /// `@requires(_)` and its kin
    Checking(Contract),
    /// `\length(_)`
    LengthOf,
    /// `error(_)`
    Failing,

    /// `loop(_)` or `round(_)`
    Label(Jump),
    /// `(τ*)_`
    CastTo(Ty),
    /// `\hastag(τ*, _)`
    TagOf(Ty),
    /// `(*_)(e₁, …, eₙ)`
    Callee(CallId),
    /// `(*a)(c₁, …, _, …, eₙ)`, whose values lie where those of `Argument` do. a is NULL or a static block.
    PointerArgument(Block, CallId, u32),
}

impl Frame {
    /// How many of [`Continuation::arguments`] are its own.
    pub fn kept(self) -> usize {
        match self {
            Self::Argument(_, kept) | Self::PointerArgument(_, _, kept) => kept as usize,
            _ => 0,
        }
    }

    /// The value in it, unless it is the frame of a call.
    pub fn value(mut self) -> Option<Word> {
        self.value_mut().copied()
    }

    pub fn value_mut(&mut self) -> Option<&mut Word> {
        match self {
            Self::BinopRight(v, _) | Self::IndexRight(v, _) | Self::StoreRight(v, ..) => Some(v),
            _ => None,
        }
    }
}

/// A frame on K, with the term that it was made from.
#[derive(Clone, Copy, Debug)]
pub struct Entry {
    pub frame: Frame,
    pub origin: TermId,
}

/// The K of every active call, outermost first. Each begins with [`Frame::Empty`].
#[derive(Clone, Debug, Default)]
pub struct Continuation {
    pub entries: Vec<Entry>,
    /// The values in the frames of calls, which may be any number and so lie here, in the same order.
    pub arguments: Vec<Word>,
}

impl Continuation {
    /// There always is one, since no rule takes `·` off.
    #[inline]
    pub fn top(&self) -> &Entry {
        &self.entries[self.entries.len().wrapping_sub(1)]
    }

    #[inline]
    pub fn top_mut(&mut self) -> &mut Entry {
        let top = self.entries.len().wrapping_sub(1);
        &mut self.entries[top]
    }
}
