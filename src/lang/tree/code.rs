//! A program as it runs: a row for each step, in the order in which its judgments conclude, and the actions of those steps.
//!
//! Where a judgment's value will lie is known before the run. So a rule that only passes values on, or groups them, has
//! no action: to take its step is to count it.

use rustc_hash::FxHashMap;

use super::ast::ExprId;
use super::rules::Rule;

/// A place for one value, counted from the start of the running unit. Slot 0 has the α that it was entered with.
pub type Slot = u32;

/// Where a value lies.
#[derive(Clone, Copy, Debug)]
pub enum Place {
    Slot(Slot),
    /// It is a tuple, and each element has a slot.
    Spread(Slots),
}

/// A stretch of [`Code::lists`].
#[derive(Clone, Copy, Debug)]
pub struct Slots {
    pub start: u32,
    pub len: u8,
}

/// The most elements of a spread tuple, which keeps the cost of a step bounded.
pub const MAX_SPREAD: usize = 16;

/// Counts half steps: 2r is just before the step of row r, and 2r + 1 is that step.
pub type Time = u32;

/// What a step does with values, or what must be done before it.
#[derive(Clone, Copy, Debug)]
pub struct Action {
    pub op: Op,
    pub time: Time,
    /// The values of the premises, in the order of the rule. One premise stands twice.
    pub operands: [Slot; 2],
    pub result: Slot,
}

#[derive(Clone, Copy, Debug)]
#[repr(u8)]
pub enum Op {
    Add,
    Sub,
    Mul,
    Div,
    LessThan,
    GreaterThan,
    Eq,
    And,
    Or,
    Not,
    Int(i64),
    Bool(bool),
    Print,
    Alloc,
    Load,
    Store,
    PtrAdd,
    Get(i64),
    Concat,

    Copy,
    /// Puts a spread tuple into the store of tuples, so that it fits one slot.
    Pack(Slots),
    /// Given α′ and the `[pred, v]` of a loop's body, puts pred in the slot of the result and v in the next.
    Split,

    /// Goes on for true, and jumps for false.
    Branch(Target),
    /// Goes on at one of the `count` jumps that follow. `first` is the index of the first.
    Case {
        first: u8,
        count: u32,
    },
    Jump(Target),
    /// Jumps to a loop's next round, and notes in the slot of the result that it is past its first.
    Again(Target),
    /// The unit's slots begin at that of the result, and the operand is its α.
    Enter {
        unit: u32,
        is_call: bool,
    },
    Leave,
    End,
}

/// A point between two steps.
#[derive(Clone, Copy, Debug, Default)]
pub struct Target {
    /// The next action.
    pub action: u32,
    pub time: Time,
}

/// Code that is laid out once and entered from many places: a function's body, or a term that `let` shares.
#[derive(Clone, Copy, Debug)]
pub struct Unit {
    pub body: ExprId,
    pub start: Target,
    pub slots: u32,
}

/// A judgment ⟨e, α, σ⟩ ⇓ ⟨v, σ′⟩, as far as the program's text decides it.
#[derive(Clone, Copy, Debug)]
pub struct Site {
    pub e: ExprId,
    pub alpha: Place,
    pub v: Place,
    /// How many slots are in use when it begins.
    pub height: Slot,
    /// The site that it is a premise of. Of a unit's body, nothing.
    pub parent: u32,
    pub position: Position,
}

/// Which premise a judgment is.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Position {
    Body,
    First,
    Later,
    /// The `Arg` that takes the place of `e`, a loop's input, from the second round on.
    LoopInput,
}

/// The values of a loop. Its first slot says whether it is past its first round.
#[derive(Clone, Copy, Debug)]
pub struct Loop {
    /// α″, which is the α of the loop's judgment after the first round.
    pub carried: Place,
    /// α′ and `[pred, v]`.
    pub premises: [Place; 2],
}

/// The judgment that a row or an action works for, and how many slots are in use then.
#[derive(Clone, Copy, Debug)]
pub struct Origin {
    pub site: u32,
    pub height: Slot,
}

#[derive(Debug, Default)]
pub struct Code {
    pub rows: Vec<(Rule, Origin)>,
    pub actions: Vec<Action>,
    /// One for each action.
    pub origins: Vec<Origin>,
    pub sites: Vec<Site>,
    /// By their sites.
    pub loops: FxHashMap<u32, Loop>,
    pub units: Vec<Unit>,
    pub lists: Vec<Slot>,
}

impl Code {
    #[inline(always)]
    pub fn slots(&self, Slots { start, len }: Slots) -> &[Slot] {
        &self.lists[start as usize..][..len.into()]
    }
}
