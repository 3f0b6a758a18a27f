//! Figure 1's abstract syntax. A term that `let` shares is stored once, and every term comes after its operands.

use std::ops::Index;

use indexmap::IndexSet;
use rustc_hash::{FxBuildHasher, FxHashMap};

use super::types::{TypeId, Types};
use crate::source::Span;

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct ExprId(pub u32);

impl ExprId {
    pub fn index(self) -> usize {
        self.0 as usize
    }
}

#[derive(Clone, Copy, Debug)]
pub enum Expr {
    Arg(TypeId),
    Int(i64),
    Bool(bool),
    Empty,
    Binary(Binary, [ExprId; 2]),
    Unary(Unary, ExprId),
    Get(ExprId, i64),
    Alloc(ExprId, TypeId),
    Call(Callee, ExprId),
    Single(ExprId),
    Concat(Order, [ExprId; 2]),
    /// A stretch of [`Ast::switches`]: the index, then the branches.
    Switch {
        start: u32,
        end: u32,
    },
    If([ExprId; 3]),
    Let([ExprId; 2]),
    DoWhile([ExprId; 2]),
    Assume(Assumption, ExprId),
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Binary {
    Add,
    Sub,
    Mul,
    LessThan,
    And,
    Or,
    Write,
    PtrAdd,
    Div,
    Eq,
    GreaterThan,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Unary {
    Not,
    Print,
    Load,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Order {
    Parallel,
    Sequential,
    Reversed,
}

/// An assumption is neither run nor checked, so only its kind is kept.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Assumption {
    Let,
    Loop,
    Func,
    Switch,
    If,
}

#[derive(Clone, Copy, Debug)]
pub enum Callee {
    /// Figure 1's: the function itself, as an index into [`Ast::functions`].
    Function(u32),
    /// eggcc's: an index into [`Ast::function_names`].
    Named(u32),
}

#[derive(Clone, Debug)]
pub struct Function {
    /// Its own name, or else the one that `let` gave it.
    pub name: Option<Box<str>>,
    pub input: TypeId,
    /// Figure 1's functions declare none.
    pub output: Option<TypeId>,
    pub body: ExprId,
}

/// What a file runs.
#[derive(Clone, Debug)]
pub enum Root {
    Expr(ExprId),
    /// The functions of a `Program`. The first is the entry.
    Program(Vec<u32>),
}

#[derive(Debug, Default)]
pub struct Ast {
    pub exprs: Vec<Expr>,
    /// A short term's whole text, or a long one's constructor.
    pub spans: Vec<Span>,
    pub switches: Vec<ExprId>,
    pub functions: Vec<Function>,
    pub function_names: IndexSet<Box<str>, FxBuildHasher>,
    /// The function that each of `function_names` stands for, if there is one.
    pub named_functions: FxHashMap<u32, u32>,
    /// The names that `let` gave.
    pub names: FxHashMap<ExprId, Box<str>>,
    pub types: Types,
}

impl Index<ExprId> for Ast {
    type Output = Expr;

    fn index(&self, e: ExprId) -> &Expr {
        &self.exprs[e.index()]
    }
}

impl Ast {
    pub fn span(&self, e: ExprId) -> Span {
        self.spans[e.index()]
    }

    pub fn ids(&self) -> impl DoubleEndedIterator<Item = ExprId> + use<> {
        (0..self.exprs.len() as u32).map(ExprId)
    }

    /// The expressions directly inside `e`, as they are written. A callee's body and an assumption are not among them.
    pub fn operands(&self, e: ExprId) -> &[ExprId] {
        match &self[e] {
            Expr::Arg(_) | Expr::Int(_) | Expr::Bool(_) | Expr::Empty => &[],
            Expr::Unary(_, e)
            | Expr::Get(e, _)
            | Expr::Alloc(e, _)
            | Expr::Call(_, e)
            | Expr::Single(e)
            | Expr::Assume(_, e) => std::slice::from_ref(e),
            Expr::Binary(_, both) | Expr::Concat(_, both) | Expr::Let(both) | Expr::DoWhile(both) => both,
            Expr::If(all) => all,
            Expr::Switch { start, end } => &self.switches[*start as usize..*end as usize],
        }
    }

    pub fn function(&self, callee: Callee) -> Option<&Function> {
        let index = match callee {
            Callee::Function(index) => index,
            Callee::Named(name) => *self.named_functions.get(&name)?,
        };
        Some(&self.functions[index as usize])
    }

    /// How often each term is an operand or a body in the program. It is 0 for one that can never run.
    pub fn uses(&self, root: &Root) -> Vec<u32> {
        let mut uses = vec![0; self.exprs.len()];
        let mut found: Vec<ExprId> = match root {
            Root::Expr(e) => vec![*e],
            Root::Program(functions) => functions.iter().map(|&f| self.functions[f as usize].body).collect(),
        };
        while let Some(e) = found.pop() {
            uses[e.index()] += 1;
            if uses[e.index()] == 1 {
                found.extend(self.operands(e));
                if let Expr::Call(callee, _) = self[e] {
                    found.extend(self.function(callee).map(|function| function.body));
                }
            }
        }
        uses
    }
}

impl Function {
    pub fn name(&self) -> &str {
        self.name.as_deref().unwrap_or("Function")
    }
}

impl Expr {
    /// Its constructor in Figure 1.
    pub fn constructor(self) -> &'static str {
        match self {
            Self::Arg(_) => "Arg",
            Self::Int(_) => "Int",
            Self::Bool(_) => "Bool",
            Self::Empty => "Empty",
            Self::Binary(op, _) => Binary::NAMES[op as usize].0,
            Self::Unary(op, _) => Unary::NAMES[op as usize].0,
            Self::Get(..) => "Get",
            Self::Alloc(..) => "Alloc",
            Self::Call(..) => "Call",
            Self::Single(_) => "Single",
            Self::Concat(..) => "Concat",
            Self::Switch { .. } => "Switch",
            Self::If(_) => "If",
            Self::Let(_) => "Let",
            Self::DoWhile(_) => "DoWhile",
            Self::Assume(..) => "Assume",
        }
    }
}

impl Binary {
    pub const NAMES: [(&str, Self); 12] = [
        ("Add", Self::Add),
        ("Sub", Self::Sub),
        ("Mul", Self::Mul),
        ("LessThan", Self::LessThan),
        ("And", Self::And),
        ("Or", Self::Or),
        ("Write", Self::Write),
        ("PtrAdd", Self::PtrAdd),
        ("Div", Self::Div),
        ("Eq", Self::Eq),
        ("GreaterThan", Self::GreaterThan),
        // Figure 1's Write, as the rules call it.
        ("Store", Self::Write),
    ];
}

impl Unary {
    pub const NAMES: [(&str, Self); 3] = [("Not", Self::Not), ("Print", Self::Print), ("Load", Self::Load)];
}

impl Order {
    pub fn name(self) -> &'static str {
        ["Parallel", "Sequential", "Reversed"][self as usize]
    }
}

impl Assumption {
    pub fn name(self) -> &'static str {
        ["InLet", "InLoop", "InFunc", "InSwitch", "InIf"][self as usize]
    }
}
