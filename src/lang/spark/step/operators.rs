//! The side conditions `v₂ = op v₁` and `v₃ = v₁ op v₂`.

use std::cmp::Ordering;

use num_bigint::BigInt;
use num_traits::{Signed, ToPrimitive, Zero};

use super::moves::{Fault, STUCK};
use crate::lang::spark::ast::{BinaryOp, UnaryOp};
use crate::lang::spark::state::{Mutability, SMALL_OBJECT, State, Text, Value};
use crate::machine::Halt;

/// Multiplying and dividing take scratch space of a few times their result.
const SCRATCH: usize = 8;

impl State<'_> {
    pub fn unary(&mut self, op: UnaryOp, v: Value) -> Result<Value, Fault> {
        match (op, v) {
            (UnaryOp::Plus, Value::Int(_) | Value::Big(_) | Value::Real(_)) => Ok(v),
            (UnaryOp::Minus, Value::Int(small)) if small != i64::MIN => Ok(Value::Int(-small)),
            (UnaryOp::Complement, Value::Int(small)) => Ok(Value::Int(!small)),
            (UnaryOp::Minus, Value::Int(_) | Value::Big(_)) => self.binary(BinaryOp::Subtract, Value::Int(0), v),
            (UnaryOp::Minus, Value::Real(real)) => Ok((-real.get()).into()),
            (UnaryOp::Not, Value::True | Value::False) => Ok((v == Value::False).into()),
            (UnaryOp::Complement, Value::Big(_)) => self.binary(BinaryOp::Subtract, Value::Int(-1), v),
            (UnaryOp::Address, _) => Ok(Value::Ref(self.fresh_location(v, Mutability::Const)?)),
            _ => Err(STUCK),
        }
    }

    pub fn binary(&mut self, op: BinaryOp, v1: Value, v2: Value) -> Result<Value, Fault> {
        if let (Value::Int(a), Value::Int(b)) = (v1, v2)
            && let Some(v3) = on_words(op, a, b)
        {
            return Ok(v3);
        }
        std::hint::cold_path();
        self.on_any_values(op, v1, v2)
    }

    fn on_any_values(&mut self, op: BinaryOp, v1: Value, v2: Value) -> Result<Value, Fault> {
        use BinaryOp::*;
        use Value::{Big, False, Int, List, Real, True};
        match (v1, op, v2) {
            (_, Equal | NotEqual, _) => Ok((self.equal(v1, v2)? == (op == Equal)).into()),
            (True | False, And | BitAnd, True | False) => Ok((v1 == True && v2 == True).into()),
            (True | False, Or | BitOr, True | False) => Ok((v1 == True || v2 == True).into()),
            (True | False, BitXor, True | False) => Ok((v1 != v2).into()),
            (Int(_) | Big(_), Until | Through, Int(_) | Big(_)) => {
                self.make_room_for(0)?;
                Ok(self.store.range(v1, v2, op))
            }
            (Int(_) | Big(_), _, Int(_) | Big(_)) => self.on_integers(op, v1, v2),
            (Int(_) | Big(_) | Real(_), _, Int(_) | Big(_) | Real(_)) => {
                self.store.as_real(v1).zip(self.store.as_real(v2)).map_or(Err(STUCK), |(a, b)| on_reals(op, a, b))
            }
            (Value::String(a), Add, Value::String(b)) => {
                self.make_room_for(self.store[a].text.len() + self.store[b].text.len())?;
                let (a, b) = (&self.store[a], &self.store[b]);
                let joined = Text { text: [&*a.text, &*b.text].concat().into(), length: a.length + b.length };
                Ok(Value::String(self.store.add(joined)))
            }
            (Value::String(a), _, Value::String(b)) => {
                self.pace(self.store[a].text.len())?;
                ordered(op, Some(self.store[a].text.cmp(&self.store[b].text)))
            }
            (List(a), Add, List(b)) => {
                self.make_room_for((self.store[a].items.len() + self.store[b].items.len()) * size_of::<Value>())?;
                Ok(self.store.list([&self.store[a].items[..], &self.store[b].items].concat()))
            }
            _ => Err(STUCK),
        }
    }

    /// Prepares a step that fills a new object with `bytes`.
    pub(super) fn make_room_for(&mut self, bytes: usize) -> Result<(), Halt> {
        self.pace(bytes)?;
        self.make_room(SMALL_OBJECT + bytes)
    }

    fn equal(&mut self, v1: Value, v2: Value) -> Result<bool, Halt> {
        self.pace(0)?;
        let (is_equal, work) = self.store.compare(v1, v2);
        self.note_work(work);
        Ok(is_equal)
    }

    fn on_integers(&mut self, op: BinaryOp, v1: Value, v2: Value) -> Result<Value, Fault> {
        use BinaryOp::*;
        let (a, b) = (self.store.as_integer(v1), self.store.as_integer(v2));
        let shift = b.to_u64().unwrap_or(u64::MAX);
        let bits = match op {
            Divide | Remainder if b.is_zero() => return Err(Fault::DivisionByZero),
            ShiftLeft | ShiftRight if b.is_negative() => return Err(STUCK),
            ShiftLeft if a.is_zero() => return Ok(v1),
            ShiftLeft => a.bits().saturating_add(shift),
            Multiply => a.bits() + b.bits(),
            _ => a.bits().max(b.bits()) + 1,
        };
        let bytes = usize::try_from(bits / 8).unwrap_or(usize::MAX);
        if bytes > self.limits.max_integer() && matches!(op, Add | Subtract | Multiply | ShiftLeft) {
            return Err(Halt::IntegerTooLarge.into());
        }
        self.make_room_for(bytes * SCRATCH)?;
        let (a, b) = (self.store.as_integer(v1), self.store.as_integer(v2));
        let (a, b): (&BigInt, &BigInt) = (&a, &b);
        let v3 = match op {
            Add => a + b,
            Subtract => a - b,
            Multiply => a * b,
            Divide => a / b,
            Remainder => a % b,
            BitAnd => a & b,
            BitOr => a | b,
            BitXor => a ^ b,
            ShiftLeft => a << shift,
            ShiftRight => a >> shift.min(bits),
            _ => return ordered(op, Some(a.cmp(b))),
        };
        Ok(self.store.integer(v3))
    }
}

/// The result, if it needs no store and is no error.
pub fn on_words(op: BinaryOp, a: i64, b: i64) -> Option<Value> {
    use BinaryOp::*;
    Some(match op {
        Add => Value::Int(a.checked_add(b)?),
        Subtract => Value::Int(a.checked_sub(b)?),
        Multiply => Value::Int(a.checked_mul(b)?),
        Divide => Value::Int(a.checked_div(b)?),
        Remainder => Value::Int(a.checked_rem(b)?),
        Equal => (a == b).into(),
        NotEqual => (a != b).into(),
        Greater => (a > b).into(),
        Less => (a < b).into(),
        AtLeast => (a >= b).into(),
        AtMost => (a <= b).into(),
        BitAnd => Value::Int(a & b),
        BitOr => Value::Int(a | b),
        BitXor => Value::Int(a ^ b),
        ShiftLeft if (0..64).contains(&b) && (a << b) >> b == a => Value::Int(a << b),
        ShiftRight if b >= 0 => Value::Int(a >> b.min(63)),
        ShiftLeft | ShiftRight | And | Or | Until | Through => return None,
    })
}

fn on_reals(op: BinaryOp, a: f64, b: f64) -> Result<Value, Fault> {
    use BinaryOp::*;
    Ok(Value::from(match op {
        Add => a + b,
        Subtract => a - b,
        Multiply => a * b,
        Divide | Remainder if b == 0.0 => return Err(Fault::DivisionByZero),
        Divide => a / b,
        Remainder => a % b,
        _ => return ordered(op, a.partial_cmp(&b)),
    }))
}

fn ordered(op: BinaryOp, order: Option<Ordering>) -> Result<Value, Fault> {
    let holds = match op {
        BinaryOp::Greater => Ordering::is_gt,
        BinaryOp::Less => Ordering::is_lt,
        BinaryOp::AtLeast => Ordering::is_ge,
        BinaryOp::AtMost => Ordering::is_le,
        _ => return Err(STUCK),
    };
    Ok(order.is_some_and(holds).into())
}
