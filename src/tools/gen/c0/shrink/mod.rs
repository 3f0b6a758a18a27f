//! Edits that may simplify a program. They ignore types and scopes: the checker throws out the ones that break it.

mod indirection;
mod inline;
mod parts;
mod values;

use parts::{is_short, statements_of};
use rustc_hash::FxHashMap;

use super::tree::{Tree, operands};
use crate::lang::c0::syntax::Symbol;
use crate::lang::c0::syntax::operator::UnOp;
use crate::lang::c0::syntax::tree::{Expr, Item, Stmt};
use crate::source::Span;
use crate::tools::r#gen::edit::{Edit, chunks};

pub const PASSES: [fn(&Tree, &str) -> Vec<Edit>; 16] = [
    drop_declarations,
    return_sooner,
    drop_statements,
    unwrap_statements,
    keep_operands,
    use_constants,
    drop_parameters,
    values::use_values,
    inline::inline_names,
    inline::merge_assignments,
    inline::make_main,
    values::keep_one_expression,
    inline::inline_calls,
    inline::return_an_argument,
    indirection::unwrap_structs,
    indirection::unwrap_references,
];

/// A constant is lighter than a variable, so that a variable can give way to its value.
pub fn weight(tree: &Tree) -> usize {
    let ast = &tree.ast;
    let of_expression = |e: &Expr| match *e {
        Expr::Paren(_) => 0,
        Expr::Unary(UnOp::Neg, e) if matches!(ast.exprs[ast.bare(e)], Expr::Int(_)) => 0,
        Expr::Int(_) | Expr::Bool(_) | Expr::Null => 1,
        _ => 3,
    };
    let parameters: usize = tree.functions().map(|(function, _)| function.parameters.len()).sum();
    let expressions: usize = ast.exprs.nodes().values().map(of_expression).sum();
    8 * ast.items.len() + 3 * (parameters + ast.stmts.nodes().len()) + ast.types.nodes().len() + expressions
}

fn drop_declarations(tree: &Tree, _: &str) -> Vec<Edit> {
    let items: Vec<Span> = tree.ast.items.iter().map(|&(_, span)| span).collect();
    let mut edits: Vec<Edit> = chunks(&items).map(Edit::delete).collect();
    for (item, _) in &tree.ast.items {
        let Item::Struct(_, fields) = item else { continue };
        edits.extend(fields.iter().map(|field| {
            let start = tree.ast.types.span(field.ty).start as usize;
            let end = field.name.span.end as usize;
            Edit::delete(Span::new(start, end + tree.whole_text()[end..].find(';').map_or(0, |at| at + 1)))
        }));
    }
    edits
}

/// Ends a function at one of its statements, with what that statement computes.
fn return_sooner(tree: &Tree, _: &str) -> Vec<Edit> {
    let mut edits = Vec::new();
    for body in tree.functions().rev().filter_map(|(function, _)| function.body) {
        let all = statements_of(tree, body);
        let Some(&last) = all.last() else { continue };
        let from = |s| tree.ast.stmts.span(s).to(tree.ast.stmts.span(last));
        edits.extend(["return 0;", "return true;", "return NULL;"].map(|ending| Edit::replace(from(all[0]), ending)));
        for &s in all {
            let span = |e| tree.ast.exprs.span(e);
            edits.extend(match tree.ast.stmts[s] {
                Stmt::Assign(d, Some(op), e) if is_short(span(d)) => {
                    let before = format!("return ({}) {} (", tree.text(span(d)), op.symbol());
                    Some(Edit::keep(from(s), &before, span(e), ");"))
                }
                Stmt::Assign(_, _, e) | Stmt::Declare(_, Some(e)) => Some(Edit::keep(from(s), "return ", span(e), ";")),
                Stmt::If(e, ..) | Stmt::Assert(e) => Some(Edit::keep(from(s), "return (", span(e), ") ? 1 : 0;")),
                _ => None,
            });
        }
    }
    edits
}

fn drop_statements(tree: &Tree, _: &str) -> Vec<Edit> {
    let mut edits = Vec::new();
    for (s, _) in tree.statements() {
        let Stmt::Block(all) = s else { continue };
        let spans: Vec<Span> = all.iter().map(|&s| tree.ast.stmts.span(s)).collect();
        edits.extend(chunks(&spans).map(Edit::delete));
    }
    edits
}

/// Replaces a statement by a part of it.
fn unwrap_statements(tree: &Tree, _: &str) -> Vec<Edit> {
    let span = |s| tree.ast.stmts.span(s);
    let mut edits = Vec::new();
    for (s, whole) in tree.statements() {
        let only = |part| Edit::keep(whole, "", part, "");
        let evaluating = |e| Edit::keep(whole, "", tree.ast.exprs.span(e), ";");
        let returning = |e| Edit::keep(whole, "return ", tree.ast.exprs.span(e), ";");
        match *s {
            Stmt::Block(ref all) if !all.is_empty() => edits.push(only(span(all[0]).to(span(all[all.len() - 1])))),
            Stmt::If(e, s1, None) | Stmt::While(e, s1) => edits.extend([only(span(s1)), evaluating(e)]),
            Stmt::If(e, s1, Some(s2)) => {
                edits.extend([only(span(s1)), only(span(s2)), evaluating(e), only(whole.to(span(s1)))]);
            }
            Stmt::For { init, body, .. } => {
                let init = init.map_or(String::new(), |init| format!("{};", tree.text(span(init))));
                edits.push(Edit::keep(whole, &format!("{{ {init}"), span(body), "}"));
            }
            Stmt::Assign(_, _, e) => edits.extend([returning(e), evaluating(e)]),
            Stmt::Declare(_, Some(e)) => edits.push(evaluating(e)),
            _ => {}
        }
    }
    edits
}

fn keep_operands(tree: &Tree, _: &str) -> Vec<Edit> {
    let compound = tree.expressions().filter(|(e, _)| !matches!(e, Expr::Paren(_)));
    let keeping = |whole, part| Edit::keep(whole, "(", tree.ast.exprs.span(part), ")");
    compound.flat_map(|(e, whole)| operands(e).into_iter().map(move |part| keeping(whole, part))).collect()
}

fn use_constants(tree: &Tree, _: &str) -> Vec<Edit> {
    let mut edits = Vec::new();
    for (e, span) in tree.expressions() {
        let constants = match *e {
            Expr::Paren(_) | Expr::Bool(_) | Expr::Null => continue,
            Expr::Int(n) => [0, 1, 2, n / 2].map(|n| format!("({n})")).to_vec(),
            _ => ["0", "1", "(-1)", "true", "false", "NULL"].map(str::to_owned).to_vec(),
        };
        edits.extend(constants.into_iter().map(|constant| Edit::replace(span, constant)));
    }
    edits
}

/// Takes a parameter from a function, and its argument from every call.
fn drop_parameters(tree: &Tree, _: &str) -> Vec<Edit> {
    let mut lists: FxHashMap<Symbol, Vec<Vec<Span>>> = FxHashMap::default();
    for (function, _) in tree.functions() {
        let spans = function.parameters.iter().map(|it| tree.ast.types.span(it.ty).to(it.name.span));
        lists.entry(function.name.symbol).or_default().push(spans.collect());
    }
    for (e, _) in tree.expressions() {
        if let Expr::Call(f, arguments) = e {
            lists.entry(f.symbol).or_default().push(arguments.iter().map(|&e| tree.ast.exprs.span(e)).collect());
        }
    }
    let with_comma = |list: &[Span], index: usize| match (list.get(index + 1), index) {
        (Some(next), _) => Some(Span { end: next.start, ..list[index] }),
        (None, 0) => list.first().copied(),
        (None, _) => Some(Span { start: list.get(index - 1)?.end, ..*list.get(index)? }),
    };
    let mut edits = Vec::new();
    for (function, _) in tree.functions().filter(|(function, _)| function.body.is_some()) {
        let lists = &lists[&function.name.symbol];
        let without = |index| lists.iter().filter_map(|list| with_comma(list, index)).map(Edit::delete).collect();
        edits.extend((0..function.parameters.len()).rev().map(without));
    }
    edits
}
