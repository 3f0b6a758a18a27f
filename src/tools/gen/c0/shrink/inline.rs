//! Edits that put a definition in the place of its name.

use rustc_hash::{FxHashMap, FxHashSet};

use super::parts::{MAX_VALUES, as_main, contains, is_short, statements_of, variables_in};
use crate::lang::c0::syntax::Symbol;
use crate::lang::c0::syntax::tree::{Expr, ExprId, Function, Item, Stmt, StmtId, Type};
use crate::source::Span;
use crate::tools::r#gen::c0::tree::Tree;
use crate::tools::r#gen::edit::Edit;

/// Replaces a variable by its initialiser, and a type's name by its definition.
pub fn inline_names(tree: &Tree, _: &str) -> Vec<Edit> {
    let mut edits = Vec::new();
    for (s, declaration) in tree.statements().filter(|&(_, span)| is_short(span)) {
        let Stmt::Declare(x, Some(e)) = *s else { continue };
        let end = tree.functions().map(|(_, span)| span.end).find(|&end| end >= declaration.end);
        let uses = variables_in(tree, Span { start: declaration.end, end: end.unwrap_or(declaration.end) });
        let uses = uses.filter(|&span| tree.text(span) == tree.text(x.name.span));
        let replacing = |span| Edit::replace(span, format!("({})", tree.text(tree.ast.exprs.span(e))));
        edits.push(uses.map(replacing).collect::<Edit>().and(Edit::delete(declaration)));
    }
    for (item, declaration) in tree.ast.items.iter().filter(|&&(_, span)| is_short(span)) {
        let Item::Typedef(alias) = item else { continue };
        let uses = tree.ast.types.iter().filter(|(ty, _)| matches!(ty, Type::Named(it) if *it == alias.name.symbol));
        let replacing = |(_, span)| Edit::replace(span, tree.text(tree.ast.types.span(alias.ty)));
        edits.push(uses.map(replacing).collect::<Edit>().and(Edit::delete(*declaration)));
    }
    edits
}

/// Makes a function's body that of `main`, with the arguments of a call as its variables.
pub fn make_main(tree: &Tree, _: &str) -> Vec<Edit> {
    let mut edits = Vec::new();
    for (function, definition) in tree.functions().filter(|(function, _)| function.name.symbol != Symbol::MAIN) {
        let Some(body) = function.body.map(|body| tree.text(tree.ast.stmts.span(body))) else { continue };
        for (arguments, _) in calls_of(tree, function).take(MAX_VALUES) {
            let declarations = function.parameters.iter().zip(arguments).map(|(x, &e)| {
                let parameter = tree.ast.types.span(x.ty).to(x.name.span);
                format!("{} = {};", tree.text(parameter), tree.text(tree.ast.exprs.span(e)))
            });
            let ending = if matches!(tree.ast.types[function.result], Type::Void) { "return 0;" } else { "" };
            let statements = declarations.collect::<String>() + &body[1..body.len() - 1] + ending;
            edits.push(as_main(tree, &statements).and(Edit::delete(definition)));
        }
    }
    edits
}

/// Moves a declaration down to the next statement of its block that assigns the variable.
pub fn merge_assignments(tree: &Tree, _: &str) -> Vec<Edit> {
    let statements = &tree.ast.stmts;
    let span = |e| tree.ast.exprs.span(e);
    let mut edits = Vec::new();
    for rest in blocks(tree).flat_map(|all| (0..all.len()).map(|index| &all[index..])) {
        let Stmt::Declare(x, first) = statements[rest[0]] else { continue };
        edits.extend(rest.iter().find_map(|&s| match statements[s] {
            Stmt::Assign(d, op, e) if tree.text(span(d)) == tree.text(x.name.span) => {
                let declared = tree.text(tree.ast.types.span(x.ty).to(x.name.span));
                let old = first.zip(op).map(|(e, op)| format!("({}) {}", tree.text(span(e)), op.symbol()));
                let before = format!("{declared} = {} (", old.unwrap_or_default());
                Some(Edit::keep(statements.span(s), &before, span(e), ");").and(Edit::delete(statements.span(rest[0]))))
            }
            _ => None,
        }));
    }
    edits
}

/// Makes a function return one of its arguments, and its caller return that.
pub fn return_an_argument(tree: &Tree, _: &str) -> Vec<Edit> {
    let mut edits = Vec::new();
    for (function, _) in tree.functions() {
        let Some(body) = function.body.map(|body| tree.ast.stmts.span(body)) else { continue };
        for (_, call) in calls_of(tree, function).take(MAX_VALUES) {
            let Some(statement) = statement_around(tree, call) else { continue };
            edits.extend(function.parameters.iter().map(|x| {
                Edit::replace(tree.ast.types.span(function.result), "int")
                    .and(Edit::replace(body, format!("{{ return {}; }}", tree.text(x.name.span))))
                    .and(Edit::keep(statement, "return ", call, ";"))
            }));
        }
    }
    edits
}

/// Drops a function. Its statements go before each statement that calls it, and its result in the place of the call.
pub fn inline_calls(tree: &Tree, _: &str) -> Vec<Edit> {
    let taken: FxHashSet<&str> = tree.whole_text().split(|c: char| !c.is_alphanumeric()).collect();
    let mut edits = Vec::new();
    for (function, definition) in tree.functions() {
        let Some(body) = function.body.filter(|&body| is_short(tree.ast.stmts.span(body))) else { continue };
        let mut names = (1..).map(|number| format!("v{number}")).filter(|name| !taken.contains(name.as_str()));
        let inlined = calls_of(tree, function).filter_map(|(arguments, call)| {
            let (statements, result) = instance(tree, function, body, arguments, &mut names)?;
            let start = statement_around(tree, call)?.start;
            Some(Edit::replace(Span { start, end: start }, statements).and(Edit::replace(call, format!("({result})"))))
        });
        edits.push(inlined.take(MAX_VALUES).collect::<Edit>().and(Edit::delete(definition)));
    }
    edits
}

/// The statements and the result of one call, with new names for the function's own variables.
fn instance(
    tree: &Tree,
    function: &Function,
    body: StmtId,
    arguments: &[ExprId],
    names: &mut impl Iterator<Item = String>,
) -> Option<(String, String)> {
    let whole = tree.ast.stmts.span(body);
    let mut statements = String::new();
    let mut renamed = FxHashMap::default();
    let mut binders = Vec::new();
    for (x, &e) in function.parameters.iter().zip(arguments) {
        let mut argument = tree.text(tree.ast.exprs.span(e)).to_owned();
        if !matches!(tree.ast.exprs[e], Expr::Var(_)) {
            let name = names.next()?;
            statements += &format!("{} {name} = {argument};", tree.text(tree.ast.types.span(x.ty)));
            argument = name;
        }
        renamed.insert(tree.text(x.name.span), argument);
    }
    for (s, _) in tree.statements().filter(|&(_, span)| contains(whole, span)) {
        if let Stmt::Declare(x, _) = s {
            renamed.insert(tree.text(x.name.span), names.next()?);
            binders.push(x.name.span);
        }
    }
    let renaming = |span| Some(Edit::replace(span, renamed.get(tree.text(span))?));
    let edit: Edit = variables_in(tree, whole).chain(binders).filter_map(renaming).collect();
    let mut result = "0".to_owned();
    for &s in statements_of(tree, body) {
        match tree.ast.stmts[s] {
            Stmt::Return(Some(e)) => result = edit.apply_within(tree.whole_text(), tree.ast.exprs.span(e)),
            _ => statements += &edit.apply_within(tree.whole_text(), tree.ast.stmts.span(s)),
        }
    }
    Some((statements, result))
}

fn calls_of<'t>(tree: &'t Tree, function: &Function) -> impl Iterator<Item = (&'t [ExprId], Span)> {
    tree.expressions().filter_map(|(e, span)| match e {
        Expr::Call(f, arguments) if f.symbol == function.name.symbol => Some((&**arguments, span)),
        _ => None,
    })
}

fn blocks(tree: &Tree) -> impl Iterator<Item = &[StmtId]> {
    tree.statements().filter_map(|(s, _)| if let Stmt::Block(all) = s { Some(&**all) } else { None })
}

/// The innermost statement of a block that has `part` in it.
fn statement_around(tree: &Tree, part: Span) -> Option<Span> {
    blocks(tree).flatten().map(|&s| tree.ast.stmts.span(s)).filter(|&s| contains(s, part)).max()
}
