//! A program with every name resolved. Each language lowers it further for its stepper; views and tools read it as it is.

use std::ops::Range;

use indexmap::IndexMap;

use super::standard::Standard;
use super::value::{Value, Word};
use crate::lang::vapor_common::syntax::{Dialect, Region};
use crate::source::{Diagnostic, Span};

pub const REGISTERS: [&str; 23] = [
    "$s0", "$s1", "$s2", "$s3", "$s4", "$s5", "$s6", "$s7", "$t0", "$t1", "$t2", "$t3", "$t4", "$t5", "$t6", "$t7",
    "$t8", "$a0", "$a1", "$a2", "$a3", "$v0", "$v1",
];

/// Finds a register, written with or without its `$`.
pub fn register(name: &str) -> Option<u32> {
    let name = name.strip_prefix('$').unwrap_or(name);
    REGISTERS.iter().position(|each| &each[1..] == name).map(|index| index as u32)
}

#[derive(Debug)]
pub struct Linked {
    pub dialect: Dialect,
    pub standard: Standard,
    /// The statements of all functions, one function after another.
    pub statements: Vec<Statement>,
    /// The operands of all statements.
    pub operands: Vec<Operand>,
    pub functions: Vec<Function>,
    pub segments: Vec<Segment>,
    /// The strings, and the names of `Value::Unbound`.
    pub texts: Vec<String>,
    /// The labels of blocks, each with its statement, in the order of the text.
    pub labels: Vec<(u32, String)>,
    /// `None` only for vapor.jar, which parses a program that it could not start.
    pub entry: Option<u32>,
    pub warnings: Vec<Diagnostic>,
    /// The program's text, from which a trace quotes statements.
    pub source: String,
}

#[derive(Debug)]
pub struct Function {
    pub name: String,
    pub span: Span,
    pub statements: Range<u32>,
    pub parameters: usize,
    /// Vapor's variables, parameters first, with their values in `E^init`.
    pub variables: IndexMap<String, Value>,
    /// How many of the variables E has. Under `--strict` it lacks the last ones, which are never assigned.
    pub bound_variables: usize,
    /// The sizes of Vapor-M's `in`, `out` and `local`.
    pub sizes: [u32; 3],
}

impl Function {
    pub fn size(&self, region: Region) -> usize {
        self.sizes[region as usize] as usize
    }
}

#[derive(Debug)]
pub struct Segment {
    pub name: String,
    pub is_writable: bool,
    pub words: Vec<Value>,
}

#[derive(Clone, Debug)]
pub struct Statement {
    pub span: Span,
    pub function: u32,
    pub action: Action,
    /// The variable or register that it assigns.
    pub target: Option<u32>,
    /// Where its operands lie among the program's. A call's function and a memory reference's base come first.
    pub operands: Range<u32>,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Action {
    Copy,
    Operate(Operator),
    /// With the offset c.
    Load(i32),
    Store(i32),
    LoadSlot(Region, u32),
    StoreSlot(Region, u32),
    Branch {
        if_zero: bool,
        to: u32,
    },
    Goto(u32),
    GotoComputed,
    Call,
    Return,
    Allocate,
    Print,
    Error,
    DebugPrint,
}

impl Action {
    /// Whether control never reaches the next statement from it.
    pub fn is_jump_or_error(self) -> bool {
        matches!(self, Self::Goto(_) | Self::GotoComputed | Self::Return | Self::Error)
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Operator {
    Add,
    Sub,
    MulS,
    Eq,
    LtS,
    Lt,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Operand {
    /// A variable of the function, or a register.
    Id(u32),
    Constant(Word),
}

impl Operand {
    /// The paper's E*(o) and R*(o).
    pub fn value_in(self, variables: &[Word]) -> Value {
        self.value_with(|id| variables[id as usize])
    }

    pub fn value_with(self, variable: impl Fn(u32) -> Word) -> Value {
        match self {
            Self::Id(id) => variable(id).value(),
            Self::Constant(v) => v.value(),
        }
    }

    pub fn id(self) -> Option<u32> {
        if let Self::Id(id) = self { Some(id) } else { None }
    }
}

impl Linked {
    pub fn statement(&self, pc: u32) -> &Statement {
        &self.statements[pc as usize]
    }

    pub fn operands(&self, statement: &Statement) -> &[Operand] {
        &self.operands[statement.operands.start as usize..statement.operands.end as usize]
    }

    /// An operand of a statement. A missing one reads as `Word::UNWRITTEN`.
    pub fn operand(&self, statement: &Statement, index: usize) -> Operand {
        self.operands(statement).get(index).copied().unwrap_or(Operand::Constant(Word::UNWRITTEN))
    }

    pub fn function_at(&self, pc: u32) -> &Function {
        &self.functions[self.statement(pc).function as usize]
    }

    /// The name of a variable or register, as the statement at `pc` sees it.
    pub fn id_name(&self, pc: u32, id: u32) -> &str {
        let name = match self.dialect {
            Dialect::Vapor => self.function_at(pc).variables.get_index(id as usize).map(|(name, _)| name.as_str()),
            Dialect::VaporM => REGISTERS.get(id as usize).copied(),
        };
        name.unwrap_or_default()
    }

    pub fn id_named(&self, pc: u32, name: &str) -> Option<u32> {
        match self.dialect {
            Dialect::Vapor => self.function_at(pc).variables.get_index_of(name).map(|index| index as u32),
            Dialect::VaporM => register(name),
        }
    }

    /// The labels of the statement at `pc`.
    pub fn labels_at(&self, pc: u32) -> impl Iterator<Item = &str> {
        let first = self.labels.partition_point(|(at, _)| *at < pc);
        self.labels[first..].iter().take_while(move |(at, _)| *at == pc).map(|(_, label)| label.as_str())
    }

    pub fn label_at(&self, pc: u32) -> &str {
        self.labels_at(pc).next().unwrap_or_default()
    }

    pub fn text_of(&self, statement: &Statement) -> &str {
        &self.source[statement.span.start as usize..statement.span.end as usize]
    }
}
