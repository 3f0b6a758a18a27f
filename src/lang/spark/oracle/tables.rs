//! σ and μ, the operators and the built-ins, as plainly as they can be written.

use std::rc::Rc;

use num_bigint::BigInt;
use num_traits::{ToPrimitive, Zero};

use super::term::{Bound, Environment, Function, V};
use crate::lang::spark::ast::{BinaryOp, UnaryOp};

pub enum NoValue {
    Stuck,
    DivisionByZero,
    IndexOutOfRange,
}

#[derive(Default)]
pub struct Tables {
    /// A location that is chosen and not yet defined holds nothing.
    pub sigma: Vec<Option<V>>,
    pub is_var: Vec<bool>,
    pub closures: Vec<(Rc<Function>, Environment)>,
    pub output: String,
    lists: Vec<Vec<V>>,
    iterators: Vec<(V, usize)>,
}

impl V {
    pub fn type_name(&self) -> &'static str {
        match self {
            Self::Nil => "Nil",
            Self::Bool(_) => "Bool",
            Self::Int(_) => "Int",
            Self::String(_) => "String",
            Self::List(_) => "List",
            Self::Iterator(_) => "Iterator",
            Self::Closure(_) | Self::Builtin(_) => "Fn",
            Self::Range(..) => "Range",
            Self::Ref(_) => "Ref",
            Self::Error(name) => name,
        }
    }
}

impl Tables {
    pub fn allocate(&mut self, v: Option<V>, is_var: bool) -> usize {
        self.sigma.push(v);
        self.is_var.push(is_var);
        self.sigma.len() - 1
    }

    pub fn read(&self, bound: Option<&Bound>) -> Option<V> {
        match bound? {
            Bound::Location(l) => self.sigma[*l].clone(),
            Bound::Value(v) => Some(v.clone()),
        }
    }

    pub fn list(&mut self, vs: Vec<V>) -> V {
        self.lists.push(vs);
        V::List(self.lists.len() - 1)
    }

    pub fn text(&self, v: &V) -> String {
        match v {
            V::Nil => "nil".to_owned(),
            V::Bool(b) => b.to_string(),
            V::Int(i) => i.to_string(),
            V::String(s) => s.clone(),
            V::List(list) => {
                let item = |v: &V| if let V::String(s) = v { format!("{s:?}") } else { self.text(v) };
                format!("[{}]", self.lists[*list].iter().map(item).collect::<Vec<_>>().join(", "))
            }
            V::Error(name) => (*name).to_owned(),
            _ => format!("<{}>", v.type_name().to_lowercase()),
        }
    }

    pub fn unary(&mut self, op: UnaryOp, v: V) -> Result<V, NoValue> {
        Ok(match (op, v) {
            (UnaryOp::Plus, V::Int(i)) => V::Int(i),
            (UnaryOp::Minus, V::Int(i)) => V::Int(-i),
            (UnaryOp::Complement, V::Int(i)) => V::Int(!i),
            (UnaryOp::Not, V::Bool(b)) => V::Bool(!b),
            (UnaryOp::Address, v) => V::Ref(self.allocate(Some(v), false)),
            _ => return Err(NoValue::Stuck),
        })
    }

    pub fn binary(&mut self, op: BinaryOp, v1: &V, v2: &V) -> Result<V, NoValue> {
        use BinaryOp::*;
        Ok(match (v1, op, v2) {
            (V::List(a), Equal | NotEqual, V::List(b)) => V::Bool((self.lists[*a] == self.lists[*b]) == (op == Equal)),
            (_, Equal | NotEqual, _) => V::Bool((v1 == v2) == (op == Equal)),
            (V::Bool(a), And, V::Bool(b)) => V::Bool(a & b),
            (V::Bool(a), Or, V::Bool(b)) => V::Bool(a | b),
            (V::String(a), Add, V::String(b)) => V::String(format!("{a}{b}")),
            (V::List(a), Add, V::List(b)) => self.list([&self.lists[*a][..], &self.lists[*b]].concat()),
            (V::Int(a), _, V::Int(b)) => match op {
                Divide | Remainder if b.is_zero() => return Err(NoValue::DivisionByZero),
                Add => V::Int(a + b),
                Subtract => V::Int(a - b),
                Multiply => V::Int(a * b),
                Divide => V::Int(a / b),
                Remainder => V::Int(a % b),
                BitAnd => V::Int(a & b),
                BitOr => V::Int(a | b),
                BitXor => V::Int(a ^ b),
                ShiftLeft => V::Int(a << b.to_u32().ok_or(NoValue::Stuck)?),
                ShiftRight => V::Int(a >> b.to_u32().ok_or(NoValue::Stuck)?),
                Greater => V::Bool(a > b),
                Less => V::Bool(a < b),
                AtLeast => V::Bool(a >= b),
                AtMost => V::Bool(a <= b),
                Until => V::Range(a.clone(), b.clone()),
                Through => V::Range(a.clone(), b + 1),
                _ => return Err(NoValue::Stuck),
            },
            _ => return Err(NoValue::Stuck),
        })
    }

    fn element(&self, sequence: &V, i: &BigInt) -> Result<V, NoValue> {
        let index = i.to_usize().unwrap_or(usize::MAX);
        let element = match sequence {
            V::List(list) => self.lists[*list].get(index).cloned(),
            V::String(s) => s.chars().nth(index).map(|c| V::String(c.into())),
            V::Range(a, b) => Some(a + i).filter(|sum| (a..b).contains(&sum)).map(V::Int),
            _ => return Err(NoValue::Stuck),
        };
        element.ok_or(NoValue::IndexOutOfRange)
    }

    pub fn assign_element(&mut self, vs: &[V]) -> Result<V, NoValue> {
        let [V::List(list), V::Int(i), v] = vs else { return Err(NoValue::Stuck) };
        *i.to_usize().and_then(|i| self.lists[*list].get_mut(i)).ok_or(NoValue::IndexOutOfRange)? = v.clone();
        Ok(V::Nil)
    }

    pub fn builtin(&mut self, f: &str, vs: &[V]) -> Result<V, NoValue> {
        let upcoming = |it: usize| self.element(&self.iterators[it].0, &self.iterators[it].1.into());
        match (f, vs) {
            ("print", _) => self.output += &(vs.iter().map(|v| self.text(v)).collect::<Vec<_>>().join(" ") + "\n"),
            ("len", [V::List(list)]) => return Ok(V::Int(self.lists[*list].len().into())),
            ("len", [V::String(s)]) => return Ok(V::Int(s.chars().count().into())),
            ("push", [V::List(list), v]) => self.lists[*list].push(v.clone()),
            ("str", [v]) => return Ok(V::String(self.text(v))),
            ("typeof", [v]) => return Ok(V::String(v.type_name().to_owned())),
            ("subscript", [sequence, V::Int(i)]) => return self.element(sequence, i),
            ("iterator", [v @ (V::List(_) | V::String(_) | V::Range(..))]) => {
                self.iterators.push((v.clone(), 0));
                return Ok(V::Iterator(self.iterators.len() - 1));
            }
            ("hasNext", [V::Iterator(it)]) => return Ok(V::Bool(upcoming(*it).is_ok())),
            ("next", [V::Iterator(it)]) => return upcoming(*it).inspect(|_| self.iterators[*it].1 += 1),
            ("deref", [V::Ref(l)]) => return self.sigma[*l].clone().ok_or(NoValue::Stuck),
            ("store", [V::Ref(l), v]) if self.is_var[*l] => self.sigma[*l] = Some(v.clone()),
            _ => return Err(NoValue::Stuck),
        }
        Ok(V::Nil)
    }
}
