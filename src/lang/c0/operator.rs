//! The operators ⊙ and ⊖, and what they compute.

use super::value::Value;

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

/// Why c₁ ⊙ c₂ has no value.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum NoValue {
    /// Undefined, as a division by zero is.
    Undefined,
    /// The operator does not take such values.
    IllTyped,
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

    /// c₁ ⊙ c₂.
    #[inline(always)]
    pub fn apply(self, c1: Value, c2: Value) -> Result<Value, NoValue> {
        let (c1, c2) = match (c1, c2) {
            (Value::Int(c1), Value::Int(c2)) => (c1, c2),
            _ => self.comparable(c1, c2).ok_or(NoValue::IllTyped)?,
        };
        let defined = |c: Option<i32>| c.map(Value::Int).ok_or(NoValue::Undefined);
        Ok(match self {
            Self::Add => Value::Int(c1.wrapping_add(c2)),
            Self::Sub => Value::Int(c1.wrapping_sub(c2)),
            Self::Mul => Value::Int(c1.wrapping_mul(c2)),
            Self::Div => defined(c1.checked_div(c2))?,
            Self::Rem => defined(c1.checked_rem(c2))?,
            Self::Shl => defined(c1.checked_shl(c2.cast_unsigned()))?,
            Self::Shr => defined(c1.checked_shr(c2.cast_unsigned()))?,
            Self::BitAnd => Value::Int(c1 & c2),
            Self::BitXor => Value::Int(c1 ^ c2),
            Self::BitOr => Value::Int(c1 | c2),
            Self::Lt => (c1 < c2).into(),
            Self::Le => (c1 <= c2).into(),
            Self::Gt => (c1 > c2).into(),
            Self::Ge => (c1 >= c2).into(),
            Self::Eq => (c1 == c2).into(),
            Self::Ne => (c1 != c2).into(),
        })
    }

    /// Two values that are not both integers as the words that this operator compares, if it does.
    #[inline]
    fn comparable(self, v1: Value, v2: Value) -> Option<(i32, i32)> {
        let (w1, w2) = match (v1, v2) {
            (Value::Char(c1), Value::Char(c2)) if self.is_order() || self.is_equality() => (c1, c2),
            _ if !self.is_equality() => return None,
            (Value::Pointer(a1), Value::Pointer(a2)) | (Value::Array(a1), Value::Array(a2)) => (a1, a2),
            _ => (v1.as_bool()?.into(), v2.as_bool()?.into()),
        };
        Some((w1.cast_signed(), w2.cast_signed()))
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
    pub fn apply(self, c: Value) -> Option<Value> {
        match (self, c) {
            (Self::Neg, Value::Int(c)) => Some(Value::Int(c.wrapping_neg())),
            (Self::Complement, Value::Int(c)) => Some(Value::Int(!c)),
            (Self::Not, Value::True) => Some(Value::False),
            (Self::Not, Value::False) => Some(Value::True),
            _ => None,
        }
    }
}
