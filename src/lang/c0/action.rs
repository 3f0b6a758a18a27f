//! What the rules do with values. This is all the work that is left for a step, once `table` has found its rule.

use std::hint::cold_path;

use super::operator::{BinOp, UnOp};
use super::program::{Exception, FunctionId, Slot};
use super::step::l4::Reach;
use super::table::Row;
use super::value::{Sort, Word};
use crate::machine::Halt;

/// An action leaves its result in the slot of its first operand.
#[derive(Clone, Copy, Debug)]
#[repr(u8)]
pub enum Action {
    /// c = c₁ ⊙ c₂. It is refused if that is undefined.
    Binop(BinOp, Slot),
    // The same for all operators but the shifts, which saves their steps a second jump.
    Add(Slot),
    Sub(Slot),
    Mul(Slot),
    Lt(Slot),
    Eq(Slot),
    Div(Slot),
    Rem(Slot),
    BitAnd(Slot),
    BitXor(Slot),
    BitOr(Slot),
    Le(Slot),
    Gt(Slot),
    Ge(Slot),
    Ne(Slot),
    /// η(x), from the slot of x to that of the value.
    Lookup(Slot, Slot),
    /// η[x ↦ c], from the slot of c to that of x.
    Bind(Slot, Slot),
    /// η[x ↦ nothing].
    BindNothing(Slot),
    /// The rule holds for true. The one for false is in another row.
    Test(Slot, Row),
    /// (S, ⟨η, K⟩) ; [x₁ ↦ c₁, …, xₙ ↦ cₙ].
    Call(FunctionId, Slot),
    /// S ; η′ ⊢ v ▷ K′.
    Return(Slot),
    /// value(c).
    Finish,
    /// c′ = ⊖c.
    Unop(UnOp, Slot),

    // L4.
    Alloc(Reach),
    AllocArray(Reach),
    Field(Sort, Reach),
    FieldAddress(Reach),
    Index(Sort, Reach),
    IndexAddress(Reach),
    Store(Sort, Reach),
    Fetch(Sort, Reach),

    // C0.
    Length(Slot),
    Message(Slot),
    Library(FunctionId, Slot),

    /// The next state has this literal in control.
    Literal(Slot, Word),
    /// The next state is that of another row. So many rows, from this one on, have no rule and are no steps.
    Jump(Row, u8),
    /// The rule raises its exception.
    Refuse,
    /// No rule applies.
    Stuck,
    /// The rule changes only the control and K.
    None,
}

const _: () = assert!(size_of::<Action>() == 16);

impl Action {
    pub fn binop(op: BinOp, c1: Slot) -> Self {
        match op {
            BinOp::Add => Self::Add(c1),
            BinOp::Sub => Self::Sub(c1),
            BinOp::Mul => Self::Mul(c1),
            BinOp::Lt => Self::Lt(c1),
            BinOp::Eq => Self::Eq(c1),
            BinOp::Div => Self::Div(c1),
            BinOp::Rem => Self::Rem(c1),
            BinOp::BitAnd => Self::BitAnd(c1),
            BinOp::BitXor => Self::BitXor(c1),
            BinOp::BitOr => Self::BitOr(c1),
            BinOp::Le => Self::Le(c1),
            BinOp::Gt => Self::Gt(c1),
            BinOp::Ge => Self::Ge(c1),
            BinOp::Ne => Self::Ne(c1),
            _ => Self::Binop(op, c1),
        }
    }
}

/// Why an action was not done.
#[derive(Clone, Copy, Debug)]
pub enum Fault {
    /// The premise fails, so the row's other rule raises its exception.
    Refused,
    /// The same, with this exception.
    Raise(Exception),
    Halt(Halt),
}

impl Fault {
    pub const STUCK: Self = Self::Halt(Halt::NoRule);
}

/// No rule takes these values. Like the next, it keeps its branch off the path of a step.
#[inline(always)]
pub fn stuck<T>() -> Result<T, Fault> {
    cold_path();
    Err(Fault::STUCK)
}

#[inline(always)]
pub fn refused<T>() -> Result<T, Fault> {
    cold_path();
    Err(Fault::Refused)
}

impl From<Halt> for Fault {
    #[inline(always)]
    fn from(halt: Halt) -> Self {
        cold_path();
        Self::Halt(halt)
    }
}
