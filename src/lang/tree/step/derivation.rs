//! What a rule can ask for, and why it may not conclude.

use crate::lang::tree::ast::{ExprId, Scope};
use crate::lang::tree::rules::Rule;
use crate::lang::tree::state::{Full, Pointer, Sigma, Tuple, Value};
use crate::machine::Halt;

/// The derivation of one judgment, as its rule sees it.
pub trait Derivation {
    /// Why the rule gives no value.
    type Pending: From<Unmet> + From<Full> + From<Halt>;

    /// Names the rule, as soon as that is known.
    fn by(&mut self, rule: Rule);

    /// The next premise, ⟨e, α, σ⟩ ⇓ ⟨v, σ′⟩.
    fn premise(&mut self, e: ExprId, alpha: Value) -> Result<Premise, Self::Pending>;

    /// The same for a function's body, which counts towards `--max-depth`.
    fn call(&mut self, body: ExprId, alpha: Value) -> Result<Premise, Self::Pending>;

    /// A last premise whose value is the rule's. It takes the judgment's place, so a loop keeps no past rounds.
    fn continue_as(&mut self, e: ExprId, alpha: Value) -> Result<Value, Self::Pending>;

    /// The innermost term of this kind around the judgment, within its call.
    fn binder(&self, scope: Scope) -> Result<Binder, Self::Pending>;

    /// The σ that the last premise ended in.
    fn sigma(&self) -> &Sigma;

    /// The same, in order to change it. A rule asks for this only when all its premises hold.
    fn sigma_mut(&mut self) -> Result<&mut Sigma, Self::Pending>;

    /// `L ++ v`.
    fn print(&mut self, v: Value) -> Result<(), Self::Pending>;

    /// None of a term's rules applies, and this one came nearest.
    fn stuck(&mut self, nearest: Rule, unmet: Unmet) -> Result<Value, Self::Pending> {
        self.by(nearest);
        Err(unmet.into())
    }
}

pub enum Binder {
    /// No other binder lies between, so its argument is α.
    Innermost,
    Outer(Value),
    Missing,
}

/// The premise or side condition that fails. A `name` is the rule's metavariable.
#[derive(Clone, Copy, Debug)]
pub enum Unmet {
    WrongKind { name: &'static str, wanted: &'static str, premise: Premise },
    NoBranch { i: i64, first: i64, count: usize },
    OutOfBounds { name: &'static str, p: Pointer },
    Unwritten(Pointer),
    LoopResult { alpha1: Value, result: Value },
    NoElement { i: i64, tuple: Tuple },
    NegativeSize(i64),
    ZeroDivisor { v1: i64 },
    NoScope(Scope),
}

/// A premise that has been derived: e has the value v.
#[derive(Clone, Copy, Debug)]
pub struct Premise {
    pub e: ExprId,
    pub v: Value,
}

/// A rule that needs a value of one kind does not apply to another.
impl Premise {
    pub fn int(self, name: &'static str) -> Result<i64, Unmet> {
        self.v.int().ok_or(Unmet::WrongKind { name, wanted: "an integer", premise: self })
    }

    pub fn bool(self, name: &'static str) -> Result<bool, Unmet> {
        self.v.bool().ok_or(Unmet::WrongKind { name, wanted: "true or false", premise: self })
    }

    pub fn pointer(self, name: &'static str) -> Result<Pointer, Unmet> {
        self.v.pointer().ok_or(Unmet::WrongKind { name, wanted: "a pointer", premise: self })
    }

    pub fn tuple(self, name: &'static str) -> Result<Tuple, Unmet> {
        self.v.tuple().ok_or(Unmet::WrongKind { name, wanted: "a tuple", premise: self })
    }
}
