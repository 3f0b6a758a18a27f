//! The languages of the course's labs, then C0 and C1. Each refuses what later ones add.

use std::path::Path;

use super::Symbol;
use super::operator::{BinOp, UnOp};
use super::tree::{Expr, Item, Jump, Stmt, Tree, Type};
use crate::source::{Diagnostic, Span};

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord)]
pub enum Level {
    L1,
    L2,
    L3,
    L4,
    #[default]
    C0,
    C1,
}

impl Level {
    /// The level that a value of `--lang` or an extension names.
    pub fn named(name: &str) -> Option<Self> {
        let levels = [Self::L1, Self::L2, Self::L3, Self::L4, Self::C0, Self::C1];
        levels.into_iter().find(|level| name.eq_ignore_ascii_case(&format!("{level:?}")))
    }

    /// The level of one file in a program of this level. C0 and C1 mix, file by file.
    pub fn of_file(self, name: &str) -> Self {
        let extension = Path::new(name).extension().unwrap_or_default();
        let is_c1 = ["c1", "h1", "o1"].iter().any(|each| extension.eq_ignore_ascii_case(each));
        if self == Self::C0 && is_c1 { Self::C1 } else { self }
    }

    /// The error for a construct that only a later level has.
    pub fn lacks(self, (needed, feature): Feature, span: Span) -> Diagnostic {
        let error = Diagnostic::error(format!("{self:?} has no {feature}")).at(span, format!("this needs {needed:?}"));
        if self == Self::C0 { error.help("a file is C1 if its name ends in .c1, or with --lang c1") } else { error }
    }

    /// Refuses the first construct of a file that this level lacks.
    pub fn admit(self, tree: &Tree) -> Result<(), Diagnostic> {
        if self == Self::C1 {
            return Ok(());
        }
        let features = (tree.items.iter().map(|(item, span)| of_item(item, *span)))
            .chain(tree.types.iter().map(|(ty, span)| (of_type(tree, ty), span)))
            .chain(tree.exprs.iter().map(|(e, span)| (of_expr(tree, e), span)))
            .chain(tree.stmts.iter().map(|(s, span)| of_stmt(tree, s, span)));
        match features.filter(|((level, _), _)| *level > self).min_by_key(|(_, span)| *span) {
            Some((feature, span)) => Err(self.lacks(feature, span)),
            None => Ok(()),
        }
    }
}

/// The level that adds a construct, and what such constructs are called.
pub type Feature = (Level, &'static str);

const BASIC: Feature = (Level::L1, "");
const BOOLEANS: Feature = (Level::L2, "booleans");
const BIT_OPERATORS: Feature = (Level::L2, "bit operators");
const POINTERS: Feature = (Level::L4, "pointers");
const ARRAYS: Feature = (Level::L4, "arrays");
const STRUCTS: Feature = (Level::L4, "structs");
const CHARS: Feature = (Level::C0, "characters");
const STRINGS: Feature = (Level::C0, "strings");
const CONTRACTS: Feature = (Level::C0, "contracts");
const TYPEDEFS: Feature = (Level::L3, "typedefs");
pub const FUNCTION_POINTERS: Feature = (Level::C1, "function pointers");

fn of_item(item: &Item, span: Span) -> (Feature, Span) {
    match item {
        Item::Function(f) if f.name.symbol != Symbol::MAIN => ((Level::L3, "functions but main"), f.name.span),
        Item::Function(f) if f.body.is_none() => ((Level::L3, "prototypes"), span),
        Item::Typedef(_) => (TYPEDEFS, span),
        Item::FunctionType(f) => ((Level::C1, "function types"), f.name.span),
        Item::StructDeclaration(name) | Item::Struct(name, _) => (STRUCTS, span.to(name.span)),
        Item::Function(_) | Item::Statement(_) | Item::Directive => (BASIC, span),
    }
}

fn of_type(tree: &Tree, ty: &Type) -> Feature {
    match ty {
        Type::Int => BASIC,
        Type::Bool => BOOLEANS,
        Type::Void => (Level::L3, "type `void`"),
        Type::Named(_) => TYPEDEFS,
        Type::Struct(_) => STRUCTS,
        Type::Pointer(to) if matches!(tree.types[*to], Type::Void) => (Level::C1, "type `void*`"),
        Type::Pointer(_) => POINTERS,
        Type::Array(_) => ARRAYS,
        Type::Char => CHARS,
        Type::String => STRINGS,
    }
}

fn of_operator(op: BinOp) -> Feature {
    match op {
        BinOp::Add | BinOp::Sub | BinOp::Mul | BinOp::Div | BinOp::Rem => BASIC,
        _ if op.is_order() || op.is_equality() => (Level::L2, "comparisons"),
        _ => BIT_OPERATORS,
    }
}

fn of_expr(tree: &Tree, e: &Expr) -> Feature {
    match e {
        Expr::Int(_) | Expr::Var(_) | Expr::Paren(_) | Expr::Unary(UnOp::Neg, _) => BASIC,
        Expr::Binary(op, ..) => of_operator(*op),
        Expr::Unary(UnOp::Complement, _) => BIT_OPERATORS,
        Expr::Bool(_) | Expr::Unary(UnOp::Not, _) | Expr::And(..) | Expr::Or(..) | Expr::Conditional(..) => BOOLEANS,
        Expr::Call(..) => (Level::L3, "calls"),
        Expr::Null | Expr::Alloc(_) | Expr::Deref(_) => POINTERS,
        Expr::AllocArray(..) | Expr::Index(..) => ARRAYS,
        Expr::Field(..) | Expr::Arrow(..) => STRUCTS,
        Expr::Char(_) => CHARS,
        Expr::String(_) => STRINGS,
        Expr::Result | Expr::Length(_) => CONTRACTS,
        Expr::Cast(ty, _) if matches!(tree.types[*ty], Type::Pointer(_) | Type::Named(_)) => (Level::C1, "casts"),
        Expr::HasTag(..) => (Level::C1, "`\\hastag`"),
        Expr::CallPointer(callee, _) if matches!(tree.exprs[tree.bare(*callee)], Expr::Deref(_)) => FUNCTION_POINTERS,
        // These may be wrong at every level, which the checker can tell.
        Expr::Cast(..) | Expr::Address(_) | Expr::CallPointer(..) => BASIC,
    }
}

fn of_stmt(tree: &Tree, s: &Stmt, span: Span) -> (Feature, Span) {
    let feature = match s {
        Stmt::Declare(..) | Stmt::Return(Some(_)) => BASIC,
        Stmt::Assign(_, op, _) => op.map_or(BASIC, of_operator),
        Stmt::Block(all) => {
            let before_last = &all[..all.len().saturating_sub(1)];
            return match before_last.iter().find(|&&s| matches!(tree.stmts[s], Stmt::Block(_))) {
                Some(&inner) => ((Level::L2, "blocks but at the end of a block"), tree.stmts.span(inner)),
                None => (BASIC, span),
            };
        }
        Stmt::Increment(..) => (Level::L2, "`++` or `--`"),
        Stmt::Expr(_) => (Level::L2, "expressions as statements"),
        Stmt::If(..) => (Level::L2, "`if`"),
        Stmt::While(..) | Stmt::For { .. } => (Level::L2, "loops"),
        Stmt::Return(None) => (Level::L3, "`return` without a value"),
        Stmt::Assert(_) => (Level::L3, "`assert`"),
        Stmt::Error(_) => (Level::C0, "`error`"),
        Stmt::Annotation(_) | Stmt::Annotated(..) => CONTRACTS,
        Stmt::Jump(Jump::Break) => (Level::C1, "`break`"),
        Stmt::Jump(Jump::Continue) => (Level::C1, "`continue`"),
    };
    (feature, span)
}
