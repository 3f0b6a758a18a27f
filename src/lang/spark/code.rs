//! A program laid out for stepping.
//!
//! Within one call, the order in which the redexes of a body come up is fixed by its text, and so is the context
//! around each. So every redex is an [`Instruction`], which is exactly one step, and every level of context is a
//! [`Hole`], which is one congruence rule. The values that a context holds lie in the slots of the call.

use super::ast::{Ast, BinaryOp, Form, Function, Kind, Name, Symbol, TermId, UnaryOp};
use super::rules::Rule;
use super::table::{Id, Table};
use super::value::{Type, Value};

pub struct Program {
    pub ast: Ast,
    pub code: Table<Instruction>,
    /// Where each instruction stands.
    pub sites: Vec<Site>,
    pub holes: Table<Hole>,
    pub bindings: Table<Binding>,
    /// The program itself comes first.
    pub routines: Table<Routine>,
    /// The values of the first ρ, and then the literals.
    pub literals: Table<Value>,
    /// For each row of operands, the slots that literals fill.
    pub fillings: Table<Box<[(Slot, Value)]>>,
    pub outer_names: Table<OuterName>,
    /// Where each handler and fallback begins.
    pub landings: Vec<Address>,
    pub is_strict: bool,
    pub is_as_printed: bool,
}

impl Program {
    pub fn site(&self, address: Address) -> &Site {
        &self.sites[address.index()]
    }

    /// The source of a routine other than the program itself.
    pub fn function(&self, routine: RoutineId) -> Option<&Function> {
        match self.ast.kind(self.routines[routine].term) {
            Kind::Function(function) => Some(function),
            _ => None,
        }
    }

    pub fn function_name(&self, routine: RoutineId) -> &str {
        self.function(routine).and_then(|function| function.name).map_or("fn", |name| self.ast.spelling(name))
    }

    /// The bindings that the text puts in scope, latest first.
    pub fn in_scope(&self, scope: Scope) -> impl Iterator<Item = (Id<Binding>, &Binding)> {
        std::iter::successors(scope, |&id| self.bindings[id].previous).map(|id| (id, &self.bindings[id]))
    }
}

pub type Address = Id<Instruction>;
pub type HoleId = Id<Hole>;
pub type RoutineId = Id<Routine>;
/// The latest binding in scope.
pub type Scope = Option<Id<Binding>>;

/// A place for a value within a call. A term that begins at slot s has its i-th operand in slot s + i.
pub type Slot = u32;

pub const MAIN: RoutineId = Id::new(0);
/// Where the machine stands while a throw passes outward.
pub const THROWING: Address = Id::new(0);

#[derive(Clone, Copy, Debug)]
#[repr(align(32))]
pub struct Instruction {
    pub op: Op,
    /// Where its value goes.
    pub target: Slot,
    pub next: Address,
    /// What comes next if a test fails.
    pub otherwise: Address,
}

/// The redexes. Some have a second form for their commonest operands, which spares a look at where those are.
#[derive(Clone, Copy, Debug)]
#[repr(u8)]
pub enum Op {
    Unary(UnaryOp, Operand),
    Binary(BinaryOp, Operand, Operand),
    BinaryOfSlots(BinaryOp, Slot),
    BinaryWithInt(BinaryOp, Slot, i32),
    Call(Row),
    Let(Operand),
    Const(Operand),
    Assign(Source, Operand),
    AssignLocal(Slot, Slot),
    ScopeExit,
    FnDef(RoutineId),
    If(Form, Operand),
    Case(Form, Operand, Matcher),
    Guard(Form, Operand),
    Exhausted(Form),
    Throw(Operand),
    Throwing,
    TryValue(Operand),
    TrySkip,
    SeqSkip,
    Variable(Source),
    Local(Slot),
    Captured(u32),
    First(Id<Value>),
    AddressOf(Source),
    Closure(RoutineId),
    /// `fn f = v`, and whether f's location was reserved for a function that sees itself.
    FnValue(bool, Operand),
    /// A body that has become a value, or `skip`.
    CallExit(Option<Operand>),
    List(Row),
    Discard(Operand),
    Return(Operand),
    Break,
    Continue,
    AssignElement(Row),
    /// An arm that is a literal. It is no step: the rule that takes the arm delivers its value.
    Literal(Operand),
    /// The program has become a value, or `skip`.
    End(Option<Operand>),
}

/// A slot or a literal.
#[derive(Clone, Copy, Debug)]
pub struct Operand(i32);

impl Operand {
    pub fn slot(slot: Slot) -> Self {
        Self(slot as i32)
    }

    pub fn literal(literal: Id<Value>) -> Self {
        Self(!(literal.index() as i32))
    }

    #[inline(always)]
    pub fn source(self) -> Source {
        if self.0 >= 0 { Source::Slot(self.0 as Slot) } else { Source::Literal(Id::new(!self.0 as usize)) }
    }
}

/// Operands in consecutive slots.
#[derive(Clone, Copy, Debug)]
pub struct Row {
    pub first: Slot,
    pub count: u32,
    pub filling: Id<Box<[(Slot, Value)]>>,
}

#[derive(Clone, Copy, Debug)]
pub enum Matcher {
    Equal(Operand),
    /// An index into `Type::ALL`.
    Type(u8),
}

impl Matcher {
    pub fn of_type(named: Type) -> Self {
        Self::Type(named as u8)
    }
}

/// Where ρ(x) is found.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Source {
    Slot(Slot),
    Literal(Id<Value>),
    /// Among the bindings of the running closure.
    Closure(u32),
    Outer(Id<OuterName>),
    /// In the table that stands for ρ under `--as-printed`.
    Leaked(u32),
}

/// A binding of the closure that is so many functions further out.
#[derive(Clone, Copy, Debug)]
pub struct OuterName {
    pub hops: u32,
    pub index: u32,
}

/// A term that is under way.
#[derive(Clone, Copy, Debug)]
pub struct Spot {
    pub term: TermId,
    /// How far it has come: the operands, cases or statements before this one are done.
    pub part: u32,
    /// Its first slot.
    pub slot: Slot,
    /// The hole that it stands in, if it is not the whole of a call or of the program.
    pub context: Option<HoleId>,
    pub scope: Scope,
}

/// A term whose current part is a hole. The `part` of a `try` is its first landing.
#[derive(Clone, Copy, Debug)]
pub struct Hole {
    pub spot: Spot,
    pub rule: Rule,
    /// How many holes of its call reach down to this one, itself included.
    pub level: u32,
}

#[derive(Clone, Copy, Debug)]
pub struct Site {
    pub spot: Spot,
    /// How many holes of its call are congruence rules of the step. Any others belong to the redex.
    pub level: u32,
    /// How many of them were the same in the step before.
    pub kept: u32,
}

#[derive(Clone, Copy, Debug)]
pub struct Binding {
    pub name: Name,
    pub previous: Scope,
    pub routine: RoutineId,
    /// Where its routine has it.
    pub home: Source,
    /// How many different names its routine has bound, with this one.
    pub count: u32,
}

/// A function, or the program.
pub struct Routine {
    pub term: TermId,
    pub entry: Address,
    pub parameters: u32,
    pub slots: u32,
    /// For the first of the functions that are defined next to each other, all their names.
    pub neighbours: Vec<(Symbol, Slot)>,
    /// What its closure copies. These are its first bindings.
    pub captures: Vec<Source>,
    /// The slots of the call around it that its closure refers to. These are its other bindings.
    pub shared: Vec<Slot>,
    /// Whether it also refers to the closure of that call.
    pub needs_outer: bool,
    /// The names that its body uses and does not bind.
    pub free: Vec<(Id<Binding>, Source)>,
}
