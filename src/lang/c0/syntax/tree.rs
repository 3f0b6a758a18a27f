//! The syntax tree of one file, as it is written.

use super::operator::{BinOp, UnOp};
use super::{Level, Symbol};
use crate::source::arena::{Id, SpannedArena};
use crate::source::{Diagnostic, Span};

pub type TypeId = Id<Type>;
pub type ExprId = Id<Expr>;
pub type StmtId = Id<Stmt>;

#[derive(Debug, Default)]
pub struct Tree {
    pub level: Level,
    pub items: Vec<(Item, Span)>,
    /// An expression that ends the text, as in `-e '1 + 2'`.
    pub result: Option<ExprId>,
    pub types: SpannedArena<Type>,
    pub exprs: SpannedArena<Expr>,
    pub stmts: SpannedArena<Stmt>,
    /// About its comments.
    pub warnings: Vec<Diagnostic>,
}

#[derive(Debug)]
pub enum Item {
    /// A line that begins with `#`.
    Directive,
    Typedef(Typed),
    /// A prototype with `typedef` before it.
    FunctionType(Box<Function>),
    StructDeclaration(Name),
    Struct(Name, Vec<Typed>),
    Function(Box<Function>),
    /// A statement outside any function.
    Statement(StmtId),
}

#[derive(Debug)]
pub struct Function {
    pub result: TypeId,
    pub name: Name,
    pub parameters: Vec<Typed>,
    pub contracts: Vec<Clause>,
    /// A block, unless this is a prototype.
    pub body: Option<StmtId>,
}

impl Function {
    pub fn new((head, parameters): (Typed, Vec<Typed>), contracts: Vec<Clause>, body: Option<StmtId>) -> Box<Self> {
        Box::new(Self { result: head.ty, name: head.name, parameters, contracts, body })
    }
}

#[derive(Clone, Copy, Debug)]
pub struct Name {
    pub symbol: Symbol,
    pub span: Span,
}

impl Name {
    pub fn new((symbol, span): (Symbol, Span)) -> Self {
        Self { symbol, span }
    }
}

/// `τ x`.
#[derive(Clone, Copy, Debug)]
pub struct Typed {
    pub ty: TypeId,
    pub name: Name,
}

#[derive(Clone, Copy, Debug)]
pub enum Type {
    Int,
    Bool,
    Char,
    String,
    Void,
    Named(Symbol),
    Struct(Symbol),
    Pointer(TypeId),
    Array(TypeId),
}

#[derive(Debug)]
pub enum Stmt {
    Declare(Typed, Option<ExprId>),
    /// `d = e` or `d op= e`.
    Assign(ExprId, Option<BinOp>, ExprId),
    /// `d++` or `d--`.
    Increment(ExprId, BinOp),
    Expr(ExprId),
    Block(Box<[StmtId]>),
    If(ExprId, StmtId, Option<StmtId>),
    While(ExprId, StmtId),
    For {
        init: Option<StmtId>,
        condition: ExprId,
        step: Option<StmtId>,
        body: StmtId,
    },
    Return(Option<ExprId>),
    Jump(Jump),
    Assert(ExprId),
    Error(ExprId),
    /// An annotation among the statements of a block.
    Annotation(Box<[Clause]>),
    /// A branch or a loop's body, with the annotations before it.
    Annotated(Box<[Clause]>, StmtId),
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Jump {
    Break,
    Continue,
}

impl Jump {
    pub fn keyword(self) -> &'static str {
        match self {
            Self::Break => "break",
            Self::Continue => "continue",
        }
    }

    /// What the statement that it ends is called in a state.
    pub fn label(self) -> &'static str {
        match self {
            Self::Break => "loop",
            Self::Continue => "round",
        }
    }
}

#[derive(Debug)]
pub enum Expr {
    Int(i32),
    Bool(bool),
    Char(u8),
    /// Adjacent literals, which are joined.
    String(Box<[Symbol]>),
    Null,
    Var(Symbol),
    Paren(ExprId),
    Unary(UnOp, ExprId),
    Binary(BinOp, ExprId, ExprId),
    And(ExprId, ExprId),
    Or(ExprId, ExprId),
    Conditional(ExprId, ExprId, ExprId),
    Call(Name, Box<[ExprId]>),
    Alloc(TypeId),
    AllocArray(TypeId, ExprId),
    Deref(ExprId),
    Index(ExprId, ExprId),
    Field(ExprId, Name),
    Arrow(ExprId, Name),
    Result,
    Length(ExprId),
    Cast(TypeId, ExprId),
    HasTag(TypeId, ExprId),
    /// `&e`.
    Address(ExprId),
    /// `e(e₁, …, eₙ)`, where e is no bare name.
    CallPointer(ExprId, Box<[ExprId]>),
}

/// One clause of an annotation: `requires x > 0`.
#[derive(Clone, Copy, Debug)]
pub struct Clause {
    pub contract: Contract,
    pub condition: ExprId,
    pub span: Span,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Contract {
    Requires,
    Ensures,
    LoopInvariant,
    Assert,
}

impl Contract {
    pub fn keyword(self) -> &'static str {
        match self {
            Self::Requires => "@requires",
            Self::Ensures => "@ensures",
            Self::LoopInvariant => "@loop_invariant",
            Self::Assert => "@assert",
        }
    }
}

impl Tree {
    /// The expression inside any parentheses.
    pub fn bare(&self, mut e: ExprId) -> ExprId {
        while let Expr::Paren(inner) = self.exprs[e] {
            e = inner;
        }
        e
    }
}
