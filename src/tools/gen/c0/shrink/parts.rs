//! What several kinds of edit need to know of a program.

use crate::lang::c0::syntax::Symbol;
use crate::lang::c0::syntax::tree::{Expr, Stmt, StmtId};
use crate::source::Span;
use crate::tools::r#gen::c0::tree::Tree;
use crate::tools::r#gen::edit::Edit;

/// The longest text that is copied to another place.
const MAX_COPIED: usize = 200;
/// How many of a variable's values are tried in its place.
pub const MAX_VALUES: usize = 6;

/// The uses of variables within a span.
pub fn variables_in(tree: &Tree, within: Span) -> impl Iterator<Item = Span> {
    let uses = tree.expressions().filter(|(e, _)| matches!(e, Expr::Var(_))).map(|(_, span)| span);
    uses.filter(move |&span| contains(within, span))
}

/// Gives `main` these statements.
pub fn as_main(tree: &Tree, statements: &str) -> Edit {
    let bodies = tree.functions().filter(|(it, _)| it.name.symbol == Symbol::MAIN).filter_map(|(main, _)| main.body);
    bodies.map(|body| Edit::replace(tree.ast.stmts.span(body), format!("{{ {statements} }}"))).collect()
}

pub fn statements_of(tree: &Tree, block: StmtId) -> &[StmtId] {
    match &tree.ast.stmts[block] {
        Stmt::Block(all) => all,
        _ => &[],
    }
}

pub fn is_short(span: Span) -> bool {
    (span.end - span.start) as usize <= MAX_COPIED
}

pub fn contains(outer: Span, inner: Span) -> bool {
    outer.start <= inner.start && inner.end <= outer.end
}
