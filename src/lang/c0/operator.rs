//! The operators ⊙ and ⊖, and what they compute.

use super::action::{Fault, refused, stuck};
use super::value::{Sort, Word};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum BinOp {
    Add,
    Sub,
    Mul,
    Div,
    Rem,
    Shl,
    Shr,
    BitAnd,
    BitXor,
    BitOr,
    Lt,
    Le,
    Gt,
    Ge,
    Eq,
    Ne,
}

impl BinOp {
    pub fn symbol(self) -> &'static str {
        match self {
            Self::Add => "+",
            Self::Sub => "-",
            Self::Mul => "*",
            Self::Div => "/",
            Self::Rem => "%",
            Self::Shl => "<<",
            Self::Shr => ">>",
            Self::BitAnd => "&",
            Self::BitXor => "^",
            Self::BitOr => "|",
            Self::Lt => "<",
            Self::Le => "<=",
            Self::Gt => ">",
            Self::Ge => ">=",
            Self::Eq => "==",
            Self::Ne => "!=",
        }
    }

    pub fn is_order(self) -> bool {
        matches!(self, Self::Lt | Self::Le | Self::Gt | Self::Ge)
    }

    pub fn is_equality(self) -> bool {
        matches!(self, Self::Eq | Self::Ne)
    }

    /// c₁ ⊙ c₂. It is refused where it is undefined, and stuck if the operator does not take such values.
    #[inline(always)]
    pub fn apply(self, c1: Word, c2: Word) -> Result<Word, Fault> {
        if !c1.are_ints(c2) && !self.compares(c1.common_sort(c2)) {
            return stuck();
        }
        let (c1, c2) = (c1.cell().cast_signed(), c2.cell().cast_signed());
        let defined = |c: Option<i32>| c.map_or_else(refused, |c| Ok(Word::from(c)));
        Ok(match self {
            Self::Add => c1.wrapping_add(c2).into(),
            Self::Sub => c1.wrapping_sub(c2).into(),
            Self::Mul => c1.wrapping_mul(c2).into(),
            Self::Div => defined(c1.checked_div(c2))?,
            Self::Rem => defined(c1.checked_rem(c2))?,
            Self::Shl => defined(c1.checked_shl(c2.cast_unsigned()))?,
            Self::Shr => defined(c1.checked_shr(c2.cast_unsigned()))?,
            Self::BitAnd => (c1 & c2).into(),
            Self::BitXor => (c1 ^ c2).into(),
            Self::BitOr => (c1 | c2).into(),
            Self::Lt => (c1 < c2).into(),
            Self::Le => (c1 <= c2).into(),
            Self::Gt => (c1 > c2).into(),
            Self::Ge => (c1 >= c2).into(),
            Self::Eq => (c1 == c2).into(),
            Self::Ne => (c1 != c2).into(),
        })
    }

    /// Whether it takes two values of a sort besides integers.
    #[inline(always)]
    fn compares(self, sort: Option<Sort>) -> bool {
        match sort {
            Some(Sort::Char) => self.is_order() || self.is_equality(),
            Some(Sort::Bool | Sort::Pointer | Sort::Array) => self.is_equality(),
            _ => false,
        }
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum UnOp {
    Neg,
    Not,
    Complement,
}

impl UnOp {
    pub fn symbol(self) -> &'static str {
        match self {
            Self::Neg => "-",
            Self::Not => "!",
            Self::Complement => "~",
        }
    }

    /// ⊖c, if the operator takes such a value.
    #[inline(always)]
    pub fn apply(self, c: Word) -> Option<Word> {
        Some(match self {
            Self::Neg => c.int()?.wrapping_neg().into(),
            Self::Not => (c.of(Sort::Bool)? == 0).into(),
            Self::Complement => (!c.int()?).into(),
        })
    }
}
