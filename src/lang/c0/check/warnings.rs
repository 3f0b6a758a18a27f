//! The three warnings of cc0's `-W`. They need no types, so each is a pass over the nodes of a syntax tree.

use rustc_hash::{FxHashMap, FxHashSet};

use crate::lang::c0::options::Warnings;
use crate::lang::c0::syntax::tree::{Expr, Item, Name, Stmt, StmtId, Tree};
use crate::lang::c0::syntax::{Names, Symbol};
use crate::source::{Diagnostic, Span};

/// The wanted warnings about one file and those of its parser, in the order of its text.
pub fn warnings(tree: &Tree, names: &Names, wanted: Warnings) -> Vec<Diagnostic> {
    let mut all = tree.warnings.clone();
    if wanted.unused_variable {
        all.extend(unused_variables(tree, names));
    }
    if wanted.unused_expression {
        all.extend(unused_expressions(tree));
    }
    if wanted.unreachable_code {
        all.extend(unreachable_code(tree));
    }
    all.sort_by_key(Diagnostic::span);
    all
}

/// A variable is used if its name stands anywhere in its scope, even on the left of an assignment.
fn unused_variables(tree: &Tree, names: &Names) -> Vec<Diagnostic> {
    let mut mentions: FxHashMap<Symbol, Vec<u32>> = FxHashMap::default();
    for (e, span) in tree.exprs.iter() {
        if let Expr::Var(x) = *e {
            mentions.entry(x).or_default().push(span.start);
        }
    }
    let mut all = Vec::new();
    for (name, scope) in declarations(tree) {
        let starts = mentions.get(&name.symbol).map_or(&[][..], Vec::as_slice);
        let next = starts.get(starts.partition_point(|&start| start < name.span.end));
        let text = names.short(name.symbol);
        if next.is_none_or(|&start| start >= scope.end) && !text.starts_with('_') {
            let warning = Diagnostic::warning(format!("the variable `{text}` is never used")).at(name.span, "");
            all.push(warning.help(format!("remove it, or call it `_{text}` if that is intended")));
        }
    }
    all
}

/// Each parameter of a definition and each local variable, with the construct at whose end its scope ends.
fn declarations(tree: &Tree) -> Vec<(Name, Span)> {
    let mut all = Vec::new();
    for (item, span) in &tree.items {
        if let Item::Function(function) = item
            && function.body.is_some()
        {
            all.extend(function.parameters.iter().map(|parameter| (parameter.name, *span)));
        }
    }
    for (s, span) in tree.stmts.iter() {
        let parts = match s {
            Stmt::Block(parts) => parts,
            Stmt::For { init, .. } => init.as_slice(),
            _ => continue,
        };
        for &part in parts {
            if let Stmt::Declare(declared, _) = tree.stmts[part] {
                all.push((declared.name, span));
            }
        }
    }
    all
}

fn unused_expressions(tree: &Tree) -> Vec<Diagnostic> {
    let mut all = Vec::new();
    for (s, _) in tree.stmts.iter() {
        if let Stmt::Expr(e) = *s
            && !matches!(tree.exprs[tree.bare(e)], Expr::Call(..) | Expr::CallPointer(..))
        {
            let warning = Diagnostic::warning("the result of this expression is unused");
            all.push(warning.at(tree.exprs.span(e), "computed, and then dropped"));
        }
    }
    all
}

/// The first statement of each stretch that follows a `return`, an `error`, a `break` or a `continue`.
fn unreachable_code(tree: &Tree) -> Vec<Diagnostic> {
    // The statements that never go on to the next. A statement comes after its parts in the arena.
    let mut leaving: FxHashSet<StmtId> = FxHashSet::default();
    let mut stretches = Vec::new();
    for (id, s) in tree.stmts.nodes().iter() {
        let leaves = match *s {
            Stmt::Return(_) | Stmt::Error(_) | Stmt::Jump(_) => true,
            Stmt::If(_, s1, Some(s2)) => leaving.contains(&s1) && leaving.contains(&s2),
            Stmt::Annotated(_, s) => leaving.contains(&s),
            Stmt::Block(ref parts) => {
                let last_reached = parts.iter().position(|part| leaving.contains(part));
                if let Some(at) = last_reached
                    && let Some(&first) = parts.get(at + 1)
                {
                    stretches.push((tree.stmts.span(first), tree.stmts.span(id).end, tree.stmts.span(parts[at])));
                }
                last_reached.is_some()
            }
            _ => false,
        };
        if leaves {
            leaving.insert(id);
        }
    }
    stretches.sort_unstable();
    let mut all = Vec::new();
    let mut reported_up_to = 0;
    for (first, end, cause) in stretches {
        if first.start >= reported_up_to {
            let warning = Diagnostic::warning("unreachable code").at(first, "this never runs");
            all.push(warning.at(cause, "no path goes on after this"));
            reported_up_to = end;
        }
    }
    all
}
