//! S, as the term in focus and the frames of context around it.

use super::environment::Saved;
use super::store::{Closure, Handle};
use super::value::Value;
use crate::lang::spark::ast::{BinaryOp, Handler, Match, Symbol, Term, TermId, UnaryOp};
use crate::lang::spark::rules::Rule;

/// The term in focus.
#[derive(Clone, Copy)]
pub enum Control<'p> {
    /// A term of the program that has not begun.
    Source(&'p Term),
    Value(Value),
    Skip,
    /// `f(v₁, …, vₙ)`. In this and the next two, some operands may be left until the focus has moved on.
    CallWith(Row),
    /// `[v₁, …, vₙ]`
    ListOf(Row),
    /// `a[i] = v`
    AssignWith(Row),
    /// `throw v`
    Thrown(Value),
    /// `error(ρ, σ, μ, v)`
    Error(Value),
}

/// The values `v₁, …, vᵢ` that a term holds: where they begin in `Context::values`.
#[derive(Clone, Copy, PartialEq, Eq)]
pub struct Row(pub u32);

/// Declares `Frame`, in which the frame of a congruence rule has that rule's name.
macro_rules! frames {
    (
        congruence { $($(#[$doc:meta])* $rule:ident $(($($field:ty),*))?,)* }
        others { $($others:tt)* }
    ) => {
        /// A term with a hole □.
        #[derive(Clone, Copy)]
        #[repr(u8)]
        pub enum Frame<'p> { $($(#[$doc])* $rule $(($($field),*))?,)* $($others)* }

        impl Frame<'_> {
            /// The congruence rule by which the term steps when its hole does.
            pub fn rule(&self) -> Option<Rule> {
                match self {
                    $(Self::$rule { .. } => Some(Rule::$rule),)*
                    _ => None,
                }
            }
        }
    };
}

frames! {
    congruence {
        /// `op □`
        EUnaryOpStep(UnaryOp),
        /// `□ op e₂`
        EBinaryOpLeft(BinaryOp, TermId),
        /// `v₁ op □`
        EBinaryOpRight(BinaryOp, Value),
        /// `□(e₁, …, eₙ)`
        ECallStep,
        /// `f(v₁, …, □, …, eₙ)`
        ECallArgs(Row, &'p [TermId]),
        /// `let x = □`
        StLetStep(Symbol),
        /// `const x = □`
        StConstStep(Symbol),
        /// `x = □`
        StAssignStep(Symbol),
        /// `do □ end`, which began in ρ₀
        StScope(Saved),
        /// `fn f = □`
        StFnDefStep(Symbol),
        /// `if □ do S₁ else S₂ end`
        StIf(TermId, TermId),
        /// `if □ then e₁ else e₂`
        EIf(TermId, TermId),
        /// `match □ as x cases end`, from the case with this index on
        EMatchStep(u32, &'p Match),
        /// `match v as x case if □ => e cases end`, with the ρ₀ around it
        EMatchIfStep(u32, Saved, &'p Match, Value),
        /// `match □ as x cases end`, from the case with this index on
        StMatchStep(u32, &'p Match),
        /// `match v as x case if □ do S end cases end`, with the ρ₀ around it
        StMatchIfStep(u32, Saved, &'p Match, Value),
        /// `throw □`
        StThrowStep,
        /// `try □ else d`
        ETryElse(TermId),
        /// `try do □ end catches`, which began in ρ₀
        StTryCatch(Saved, &'p [Handler]),
        /// `□; S₂`
        StSeqStep(&'p [TermId]),
        /// `call(ρ₀, □)`
        ECallBody(Call),
        /// `[v₁, …, □, …, eₙ]`
        EListStep(Row, &'p [TermId]),
        /// `return □`
        StReturnStep,
        /// `□[e₂] = e₃`, `a[□] = e₃` or `a[i] = □`
        StAssignElementStep(Row, &'p [TermId]),
    }
    others {
        /// `{□}ρ₀`, which steps as its hole does, and restores ρ₀ in the step that ends it.
        Scoped(Saved),
        /// `□;`, an expression that stands as a statement.
        Statement,
        /// `□`, the whole program.
        Top,
    }
}

impl Frame<'_> {
    /// The ρ₀ that it goes back to, if it has one.
    pub fn saved(self) -> Option<Saved> {
        let rho0 = match self {
            Self::Scoped(rho0) | Self::StScope(rho0) | Self::StTryCatch(rho0, _) => rho0,
            Self::EMatchIfStep(_, rho0, ..) | Self::StMatchIfStep(_, rho0, ..) => rho0,
            Self::ECallBody(call) => call.rho,
            _ => Saved::NOTHING,
        };
        (rho0 != Saved::NOTHING).then_some(rho0)
    }
}

#[derive(Clone, Copy)]
pub struct Call {
    /// The caller's ρ.
    pub rho: Saved,
    /// ρc, on which the call's own bindings lie.
    pub closure_rho: Saved,
    pub closure: Handle<Closure>,
}

/// A frame, and the term of the program that it is left of.
#[derive(Clone, Copy)]
pub struct Level<'p> {
    pub frame: Frame<'p>,
    pub source: TermId,
}

#[derive(Clone)]
pub struct Context<'p> {
    /// Outermost first. The first is `Top`.
    pub levels: Vec<Level<'p>>,
    /// The rows of the frames and of the focus, one after the other.
    pub values: Vec<Value>,
    /// The indices of the levels that are calls.
    pub calls: Vec<u32>,
    /// For a level whose hole takes each of its steps in ρ[x ↦ v]: its index, x and v.
    pub rebound: Vec<(usize, Symbol, Value)>,
    /// How many levels have no congruence rule.
    pub without_rule: usize,
}

impl<'p> Context<'p> {
    pub fn new(root: TermId) -> Self {
        let levels = vec![Level { frame: Frame::Top, source: root }];
        Self { levels, values: Vec::new(), calls: Vec::new(), rebound: Vec::new(), without_rule: 1 }
    }

    pub fn top(&self) -> &Level<'p> {
        &self.levels[self.levels.len() - 1]
    }

    pub fn push(&mut self, level: Level<'p>) {
        match level.frame {
            Frame::ECallBody(_) => self.calls.push(self.levels.len() as u32),
            Frame::Scoped(_) | Frame::Statement => self.without_rule += 1,
            _ => {}
        }
        self.levels.push(level);
    }

    /// Gives the term that the innermost level was left of.
    pub fn pop(&mut self) -> TermId {
        let Level { frame, source } = *self.top();
        self.levels.pop();
        match frame {
            Frame::ECallBody(_) => _ = self.calls.pop(),
            Frame::Scoped(_) | Frame::Statement => self.without_rule -= 1,
            Frame::EMatchIfStep(..) | Frame::StMatchIfStep(..) => {
                self.rebound.pop_if(|(level, ..)| *level == self.levels.len());
            }
            _ => {}
        }
        source
    }

    /// A row that has no values yet.
    pub fn new_row(&self) -> Row {
        Row(self.values.len() as u32)
    }

    /// The values of the innermost row. Of any other, those of the rows inside it follow.
    pub fn row(&self, row: Row) -> &[Value] {
        &self.values[row.0 as usize..]
    }

    /// An active call, counted from the outermost, and the term that made it.
    pub fn call(&self, index: usize) -> (Call, TermId) {
        match self.levels[self.calls[index] as usize] {
            Level { frame: Frame::ECallBody(call), source } => (call, source),
            _ => unreachable!("`calls` has the levels that are calls"),
        }
    }

    /// The index of the innermost `try □ else d`, and its `d`.
    pub fn innermost_try_else(&self) -> Option<(usize, TermId)> {
        self.levels.iter().enumerate().rev().find_map(|(index, level)| match level.frame {
            Frame::ETryElse(d) => Some((index, d)),
            _ => None,
        })
    }

    /// The index of the `□; S` around a statement that stands inside so many levels, if no term lies between.
    pub fn sequence_around(&self, levels: usize) -> Option<usize> {
        let index = self.levels[..levels].iter().rposition(|level| level.frame.rule().is_some())?;
        if let Frame::StSeqStep(_) = self.levels[index].frame { Some(index) } else { None }
    }

    /// All values that the frames hold.
    pub fn roots(&self) -> impl Iterator<Item = Value> {
        let held = self.levels.iter().filter_map(|level| match level.frame {
            Frame::EBinaryOpRight(_, v) | Frame::EMatchIfStep(.., v) | Frame::StMatchIfStep(.., v) => Some(v),
            Frame::ECallBody(call) => Some(Value::Closure(call.closure)),
            _ => None,
        });
        held.chain(self.values.iter().copied())
    }
}
