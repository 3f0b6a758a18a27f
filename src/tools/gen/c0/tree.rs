//! A program's syntax tree together with its text.

use crate::lang::c0::syntax::tree::{Expr, ExprId, Function, Item, Stmt};
use crate::lang::c0::syntax::{self, Level, Names};
use crate::source::arena::id_at;
use crate::source::{Sources, Span};

/// The types that the course's header declares, with the level from which it does.
const HEADER_TYPES: [(&str, Level); 2] = [("fpt", Level::L3), ("dub", Level::L4)];

pub struct Tree {
    pub ast: syntax::tree::Tree,
    sources: Sources,
}

impl Tree {
    pub fn parse(text: &str, level: Level) -> Option<Self> {
        let mut sources = Sources::sealed();
        let mut names = Names::default();
        for (name, _) in HEADER_TYPES.into_iter().filter(|&(_, first)| level >= first) {
            let symbol = names.intern(name);
            names.make_type(symbol);
        }
        let ast = syntax::parse(sources.add_text("", text), level, &mut names).ok()?;
        ast.result.is_none().then_some(Self { ast, sources })
    }

    pub fn whole_text(&self) -> &str {
        &self.sources.files()[0].text
    }

    pub fn text(&self, span: Span) -> &str {
        self.sources.text(span)
    }

    /// Prototypes too.
    pub fn functions(&self) -> impl DoubleEndedIterator<Item = (&Function, Span)> {
        self.ast.items.iter().filter_map(|(item, span)| match item {
            Item::Function(function) => Some((&**function, *span)),
            _ => None,
        })
    }

    /// Each expression comes before its parts, and later ones before earlier ones.
    pub fn expressions(&self) -> impl Iterator<Item = (&Expr, Span)> {
        let all = &self.ast.exprs;
        (0..all.nodes().len()).rev().map(id_at).map(|e| (&all[e], all.span(e)))
    }

    /// In the same order.
    pub fn statements(&self) -> impl Iterator<Item = (&Stmt, Span)> {
        let all = &self.ast.stmts;
        (0..all.nodes().len()).rev().map(id_at).map(|s| (&all[s], all.span(s)))
    }
}

pub fn operands(e: &Expr) -> Vec<ExprId> {
    match *e {
        Expr::Paren(e) | Expr::Unary(_, e) | Expr::Deref(e) | Expr::Field(e, _) | Expr::Arrow(e, _) => vec![e],
        Expr::AllocArray(_, e) | Expr::Length(e) | Expr::Cast(_, e) | Expr::HasTag(_, e) | Expr::Address(e) => vec![e],
        Expr::CallPointer(e, ref arguments) => [&[e], &**arguments].concat(),
        Expr::Binary(_, e1, e2) | Expr::And(e1, e2) | Expr::Or(e1, e2) | Expr::Index(e1, e2) => vec![e1, e2],
        Expr::Conditional(e, e1, e2) => vec![e, e1, e2],
        Expr::Call(_, ref arguments) => arguments.to_vec(),
        Expr::Int(_) | Expr::Bool(_) | Expr::Char(_) | Expr::String(_) | Expr::Null | Expr::Var(_) => Vec::new(),
        Expr::Alloc(_) | Expr::Result => Vec::new(),
    }
}
