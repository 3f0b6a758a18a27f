//! What the operators ⊙ and ⊖ compute.

use super::stuck;
use crate::lang::c0::ast::value::{Sort, Word};
use crate::lang::c0::syntax::operator::{BinOp, UnOp};
use crate::machine::Halt;

/// c₁ ⊙ c₂, or `None` where that is undefined. It is stuck if the operator does not take such values.
#[inline(always)]
pub fn binop(c1: Word, op: BinOp, c2: Word) -> Result<Option<Word>, Halt> {
    if !c1.are_ints(c2) && !compares(op, c1.common_sort(c2)) {
        return Err(stuck());
    }
    let c1 = c1.cell().cast_signed();
    let c2 = c2.cell().cast_signed();
    Ok(match op {
        BinOp::Add => Some(c1.wrapping_add(c2).into()),
        BinOp::Sub => Some(c1.wrapping_sub(c2).into()),
        BinOp::Mul => Some(c1.wrapping_mul(c2).into()),
        BinOp::Div => c1.checked_div(c2).map(Word::from),
        BinOp::Rem => c1.checked_rem(c2).map(Word::from),
        BinOp::Shl => c1.checked_shl(c2.cast_unsigned()).map(Word::from),
        BinOp::Shr => c1.checked_shr(c2.cast_unsigned()).map(Word::from),
        BinOp::BitAnd => Some((c1 & c2).into()),
        BinOp::BitXor => Some((c1 ^ c2).into()),
        BinOp::BitOr => Some((c1 | c2).into()),
        BinOp::Lt => Some((c1 < c2).into()),
        BinOp::Le => Some((c1 <= c2).into()),
        BinOp::Gt => Some((c1 > c2).into()),
        BinOp::Ge => Some((c1 >= c2).into()),
        BinOp::Eq => Some((c1 == c2).into()),
        BinOp::Ne => Some((c1 != c2).into()),
    })
}

/// Whether the operator takes two values of a sort besides integers.
#[inline(always)]
fn compares(op: BinOp, sort: Option<Sort>) -> bool {
    match sort {
        Some(Sort::Char) => op.is_order() || op.is_equality(),
        Some(Sort::Bool | Sort::Pointer | Sort::Array) => op.is_equality(),
        _ => false,
    }
}

/// ⊖c, if the operator takes such a value.
pub fn unop(op: UnOp, c: Word) -> Option<Word> {
    Some(match op {
        UnOp::Neg => c.int()?.wrapping_neg().into(),
        UnOp::Not => (c.of(Sort::Bool)? == 0).into(),
        UnOp::Complement => (!c.int()?).into(),
    })
}
