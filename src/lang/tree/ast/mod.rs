//! Figure 1's abstract syntax. A term that `let` shares is stored once, and every term comes after its operands.

mod aliases;
pub mod types;

use std::ops::Index;

use indexmap::IndexSet;
use rustc_hash::{FxBuildHasher, FxHashMap};

use crate::source::Span;
use crate::source::arena::{Arena, ArenaMap, Id, SpannedArena, id_at, index_of};
pub use aliases::Aliases;
use types::{NIL, TypeId, Types};

pub type ExprId = Id<Expr>;
pub type FunctionId = Id<Function>;

#[derive(Clone, Copy, Debug)]
pub enum Expr {
    Arg(TypeId),
    Int(i64),
    Bool(bool),
    Empty,
    Add([ExprId; 2]),
    Sub([ExprId; 2]),
    Mul([ExprId; 2]),
    LessThan([ExprId; 2]),
    And([ExprId; 2]),
    Or([ExprId; 2]),
    Write([ExprId; 2]),
    Not(ExprId),
    Print(ExprId),
    Load(ExprId),
    Get(ExprId, i64),
    Alloc(ExprId, TypeId),
    Call(Callee, ExprId),
    Single(ExprId),
    Concat(Order, [ExprId; 2]),
    Switch(ExprId, Branches),
    If([ExprId; 3]),
    Let([ExprId; 2]),
    DoWhile([ExprId; 2]),
    Assume(Assumption, ExprId),

    // Beyond Figure 1.
    PtrAdd([ExprId; 2]),
    Div([ExprId; 2]),
    Eq([ExprId; 2]),
    GreaterThan([ExprId; 2]),
    /// An `Arg` with a scope that, somewhere, is not that of the innermost binder around it.
    ScopedArg(Scope, TypeId),
}

/// The three kinds of terms that bind an argument.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Scope {
    Func,
    Loop,
    Let,
}

/// A stretch of [`Ast::switches`]. The index of their `Switch` stands just before it.
#[derive(Clone, Copy, Debug)]
pub struct Branches {
    pub start: u32,
    pub end: u32,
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
    /// Figure 1's: the function itself.
    Function(FunctionId),
    /// eggcc's: one of [`Ast::function_names`].
    Named(NameId),
}

pub type NameId = Id<Box<str>>;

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
    Program(Vec<FunctionId>),
}

#[derive(Debug, Default)]
pub struct Ast {
    /// A term's span is its whole text if that is short, and otherwise its constructor.
    pub exprs: SpannedArena<Expr>,
    pub switches: Vec<ExprId>,
    /// For each loop, an `Arg` and the same loop with that as its input. A run makes no terms, so they are made with it.
    with_arg: ArenaMap<ExprId, [ExprId; 2]>,
    pub functions: Arena<Function>,
    pub function_names: IndexSet<Box<str>, FxBuildHasher>,
    /// The function that each of `function_names` stands for, if there is one.
    pub named_functions: ArenaMap<NameId, FunctionId>,
    /// The first name that `let` gave a term, and the term of each name.
    pub names: FxHashMap<ExprId, Box<str>>,
    pub definitions: FxHashMap<Box<str>, ExprId>,
    pub types: Types,
}

impl Index<ExprId> for Ast {
    type Output = Expr;

    #[inline]
    fn index(&self, e: ExprId) -> &Expr {
        &self.exprs[e]
    }
}

impl Index<Branches> for Ast {
    type Output = [ExprId];

    #[inline]
    fn index(&self, Branches { start, end }: Branches) -> &[ExprId] {
        &self.switches[start as usize..end as usize]
    }
}

impl Ast {
    pub fn add(&mut self, expr: Expr, span: Span) -> ExprId {
        let e = self.exprs.alloc(expr, span);
        if let Expr::DoWhile([e_in, body]) = expr {
            let arg = self.exprs.alloc(Expr::Arg(NIL), self.span(e_in));
            let later = self.exprs.alloc(Expr::DoWhile([arg, body]), span);
            self.with_arg.insert(e, [arg, later]);
            self.with_arg.insert(later, [arg, later]);
        }
        e
    }

    /// The term `Arg`, at the place of a loop's input in the source.
    #[inline]
    pub fn arg_in_place_of(&self, the_loop: ExprId) -> ExprId {
        self.with_arg[the_loop][0]
    }

    /// The term `DoWhile input body`, where these are a loop's own, or the input is its `arg_in_place_of`.
    #[inline]
    pub fn do_while(&self, the_loop: ExprId, [input, body]: [ExprId; 2]) -> ExprId {
        let [arg, later] = self.with_arg[the_loop];
        let e = if input == arg { later } else { the_loop };
        debug_assert_eq!(self.operands(e), [input, body]);
        e
    }

    pub fn span(&self, e: ExprId) -> Span {
        self.exprs.span(e)
    }

    pub fn ids(&self) -> impl Iterator<Item = ExprId> + use<> {
        (0..self.exprs.nodes().len()).map(id_at)
    }

    /// The expressions directly inside `e`, as they are written. A callee's body and an assumption are not among them.
    pub fn operands(&self, e: ExprId) -> &[ExprId] {
        use Expr::*;
        match &self[e] {
            Arg(_) | ScopedArg(..) | Int(_) | Bool(_) | Empty => &[],
            Not(e) | Print(e) | Load(e) | Get(e, _) | Alloc(e, _) | Call(_, e) | Single(e) | Assume(_, e) => {
                std::slice::from_ref(e)
            }
            Add(es) | Sub(es) | Mul(es) | Div(es) | LessThan(es) | GreaterThan(es) | Eq(es) | And(es) | Or(es) => es,
            Write(es) | PtrAdd(es) | Concat(_, es) | Let(es) | DoWhile(es) => es,
            If(es) => es,
            Switch(_, Branches { start, end }) => &self.switches[*start as usize - 1..*end as usize],
        }
    }

    #[inline]
    pub fn function(&self, callee: Callee) -> Option<&Function> {
        let id = match callee {
            Callee::Function(id) => id,
            Callee::Named(name) => *self.named_functions.get(name)?,
        };
        Some(&self.functions[id])
    }

    /// For each term, whether it may run directly in each `Scope`. One that runs in none is not part of the program.
    pub fn scopes(&self, root: &Root) -> Vec<[bool; 3]> {
        let mut scopes = vec![[false; 3]; self.exprs.nodes().len()];
        let mut found = match root {
            Root::Expr(e) => vec![(*e, Scope::Func)],
            Root::Program(functions) => functions.iter().map(|&f| (self.functions[f].body, Scope::Func)).collect(),
        };
        while let Some((e, scope)) = found.pop() {
            if std::mem::replace(&mut scopes[index_of(e)][scope as usize], true) {
                continue;
            }
            for (index, &operand) in self.operands(e).iter().enumerate() {
                found.push((operand, self[e].binds().filter(|_| index == 1).unwrap_or(scope)));
            }
            if let Expr::Call(callee, _) = self[e] {
                found.extend(self.function(callee).map(|function| (function.body, Scope::Func)));
            }
        }
        scopes
    }
}

impl Function {
    pub fn name(&self) -> &str {
        self.name.as_deref().unwrap_or("Function")
    }
}

impl Expr {
    /// The scope in which its second premise is derived, if that has an argument of its own.
    pub fn binds(self) -> Option<Scope> {
        match self {
            Self::Call(..) => Some(Scope::Func),
            Self::DoWhile(_) => Some(Scope::Loop),
            Self::Let(_) => Some(Scope::Let),
            _ => None,
        }
    }

    /// Its constructor in Figure 1.
    pub fn constructor(self) -> &'static str {
        match self {
            Self::Arg(_) | Self::ScopedArg(..) => "Arg",
            Self::Int(_) => "Int",
            Self::Bool(_) => "Bool",
            Self::Empty => "Empty",
            Self::Add(_) => "Add",
            Self::Sub(_) => "Sub",
            Self::Mul(_) => "Mul",
            Self::LessThan(_) => "LessThan",
            Self::And(_) => "And",
            Self::Or(_) => "Or",
            Self::Write(_) => "Write",
            Self::Not(_) => "Not",
            Self::Print(_) => "Print",
            Self::Load(_) => "Load",
            Self::Get(..) => "Get",
            Self::Alloc(..) => "Alloc",
            Self::Call(..) => "Call",
            Self::Single(_) => "Single",
            Self::Concat(..) => "Concat",
            Self::Switch(..) => "Switch",
            Self::If(_) => "If",
            Self::Let(_) => "Let",
            Self::DoWhile(..) => "DoWhile",
            Self::Assume(..) => "Assume",
            Self::PtrAdd(_) => "PtrAdd",
            Self::Div(_) => "Div",
            Self::Eq(_) => "Eq",
            Self::GreaterThan(_) => "GreaterThan",
        }
    }
}

impl Order {
    pub fn name(self) -> &'static str {
        ["Parallel", "Sequential", "Reversed"][self as usize]
    }
}

impl Scope {
    pub fn name(self) -> &'static str {
        ["FuncScope", "LoopScope", "LetScope"][self as usize]
    }
}

impl Assumption {
    pub fn name(self) -> &'static str {
        ["InLet", "InLoop", "InFunc", "InSwitch", "InIf"][self as usize]
    }
}
