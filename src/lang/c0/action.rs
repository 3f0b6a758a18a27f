//! What the rules do with values. This is all the work that is left for a step, once `table` has found its rule.

use std::hint::cold_path;

use super::operand::Operand;
use super::operator::{BinOp, UnOp};
use super::program::{Exception, FunctionId, Slot};
use super::step::l4::Reach;
use super::table::Row;
use super::value::Sort;
use crate::machine::Halt;

/// The places of a rule that gives the value in control to the top frame.
#[derive(Clone, Copy, Debug)]
pub struct Places {
    /// The first value in the frame, or the one in control if the frame has none.
    pub first: Slot,
    /// The value in control.
    pub last: Operand,
    pub result: Slot,
}

#[derive(Clone, Copy, Debug)]
#[repr(u8)]
pub enum Action {
    /// c = c₁ ⊙ c₂. It is refused if that is undefined.
    Binop(BinOp, Places),
    // The same for all operators but the shifts, which saves their steps a second jump.
    Add(Places),
    Sub(Places),
    Mul(Places),
    Lt(Places),
    Eq(Places),
    Div(Places),
    Rem(Places),
    BitAnd(Places),
    BitXor(Places),
    BitOr(Places),
    Le(Places),
    Gt(Places),
    Ge(Places),
    Ne(Places),
    /// η(x), from the slot of x to that of the value.
    Lookup(Slot, Slot),
    /// η[x ↦ c].
    Bind(Operand, Slot),
    /// η[x ↦ nothing].
    BindNothing(Slot),
    /// The rule holds for true. The one for false is in another row.
    Test(Slot, Row),
    /// (S, ⟨η, K⟩) ; [x₁ ↦ c₁, …, xₙ ↦ cₙ].
    Call(FunctionId, Slot),
    /// S ; η′ ⊢ v ▷ K′.
    Return(Operand),
    /// value(c).
    Finish,
    /// c′ = ⊖c.
    Unop(UnOp, Places),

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
    Length(Places),
    Message(Slot),
    Library(FunctionId, Slot),

    /// The next state has this literal in control.
    Literal(Operand),
    /// The next state is that of another row. So many rows, from this one on, have no rule and are no steps.
    Jump(Row, u8),
    /// The rule raises its exception.
    Refuse,
    /// No rule applies.
    Stuck,
}

impl Action {
    /// There is nothing to do if the value is to stay where it is.
    pub fn lookup(x: Slot, v: Slot) -> Option<Self> {
        (x != v).then_some(Self::Lookup(x, v))
    }

    pub fn binop(op: BinOp, at: Places) -> Self {
        match op {
            BinOp::Add => Self::Add(at),
            BinOp::Sub => Self::Sub(at),
            BinOp::Mul => Self::Mul(at),
            BinOp::Lt => Self::Lt(at),
            BinOp::Eq => Self::Eq(at),
            BinOp::Div => Self::Div(at),
            BinOp::Rem => Self::Rem(at),
            BinOp::BitAnd => Self::BitAnd(at),
            BinOp::BitXor => Self::BitXor(at),
            BinOp::BitOr => Self::BitOr(at),
            BinOp::Le => Self::Le(at),
            BinOp::Gt => Self::Gt(at),
            BinOp::Ge => Self::Ge(at),
            BinOp::Ne => Self::Ne(at),
            _ => Self::Binop(op, at),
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
    pub const STUCK: Self = Self::Halt(Halt::Stuck);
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
