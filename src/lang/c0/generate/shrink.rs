//! Edits that may simplify a program. They ignore types and scopes: the checker throws out the ones that break it.

use indexmap::IndexSet;
use rustc_hash::FxHashMap;

use super::Lab;
use super::tree::{Tree, operands};
use crate::generate::{Edit, chunks, observe, watch};
use crate::lang::c0::operator::UnOp;
use crate::lang::c0::syntax::Symbol;
use crate::lang::c0::syntax::ast::{Expr, Item, Stmt, StmtId, Type};
use crate::machine::Limits;
use crate::source::Span;

pub const PASSES: [fn(&Tree, &Lab) -> Vec<Edit>; 11] = [
    drop_declarations,
    return_sooner,
    drop_statements,
    unwrap_statements,
    keep_operands,
    use_constants,
    drop_parameters,
    use_values,
    inline_names,
    make_main,
    keep_one_expression,
];

/// No longer text is ever copied to another place.
const LONGEST_COPIED: usize = 200;
/// How many of a variable's values are tried in its place.
const VALUES_TRIED: usize = 6;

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
    let expressions: usize = ast.exprs.nodes().iter().map(of_expression).sum();
    8 * ast.items.len() + 3 * (parameters + ast.stmts.nodes().len()) + ast.types.nodes().len() + expressions
}

fn drop_declarations(tree: &Tree, _: &Lab) -> Vec<Edit> {
    let items: Vec<Span> = tree.ast.items.iter().map(|&(_, span)| span).collect();
    let mut edits: Vec<Edit> = chunks(&items).map(Edit::delete).collect();
    for (item, _) in &tree.ast.items {
        let Item::Struct(_, fields) = item else { continue };
        edits.extend(fields.iter().map(|field| {
            let (start, end) = (tree.ast.types.span(field.ty).start as usize, field.name.span.end as usize);
            Edit::delete(Span::new(start, end + tree.whole_text()[end..].find(';').map_or(0, |at| at + 1)))
        }));
    }
    edits
}

/// Ends a function at one of its statements, with what that statement computes.
fn return_sooner(tree: &Tree, _: &Lab) -> Vec<Edit> {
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

fn drop_statements(tree: &Tree, _: &Lab) -> Vec<Edit> {
    let mut edits = Vec::new();
    for (s, _) in tree.statements() {
        let Stmt::Block(all) = s else { continue };
        let spans: Vec<Span> = all.iter().map(|&s| tree.ast.stmts.span(s)).collect();
        edits.extend(chunks(&spans).map(Edit::delete));
    }
    edits
}

/// Replaces a statement by a part of it.
fn unwrap_statements(tree: &Tree, _: &Lab) -> Vec<Edit> {
    let (span, mut edits) = (|s| tree.ast.stmts.span(s), Vec::new());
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

fn keep_operands(tree: &Tree, _: &Lab) -> Vec<Edit> {
    let compound = tree.expressions().filter(|(e, _)| !matches!(e, Expr::Paren(_)));
    let keeping = |whole, part| Edit::keep(whole, "(", tree.ast.exprs.span(part), ")");
    compound.flat_map(|(e, whole)| operands(e).into_iter().map(move |part| keeping(whole, part))).collect()
}

fn use_constants(tree: &Tree, _: &Lab) -> Vec<Edit> {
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
fn drop_parameters(tree: &Tree, _: &Lab) -> Vec<Edit> {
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

/// Replaces a variable by a value that it has there, and an expression without variables by its value.
fn use_values(tree: &Tree, lab: &Lab) -> Vec<Edit> {
    let limits = Limits { max_steps: Some(100_000), ..Limits::default() };
    let (values, mut edits) = (values_of_variables(tree, lab), Vec::new());
    for (e, span) in tree.expressions().filter(|&(_, span)| is_short(span)) {
        let found: IndexSet<String> = match e {
            Expr::Var(_) => values[&span].iter().cloned().collect(),
            Expr::Binary(..) | Expr::Unary(..) | Expr::Call(..) if variables_in(tree, span).next().is_none() => {
                let alone = as_main(tree, &format!("return {};", tree.text(span))).apply(tree.whole_text());
                let behaviour = observe(lab, &alone, limits).ok().filter(|it| it.error.is_none());
                behaviour.map(|it| it.stdout.trim_end().to_owned()).into_iter().collect()
            }
            _ => continue,
        };
        edits.extend(found.iter().map(|value| Edit::replace(span, format!("({value})"))));
    }
    edits
}

/// Replaces a variable by its initialiser, and a type's name by its definition.
fn inline_names(tree: &Tree, _: &Lab) -> Vec<Edit> {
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
fn make_main(tree: &Tree, _: &Lab) -> Vec<Edit> {
    let mut edits = Vec::new();
    for (function, definition) in tree.functions().filter(|(function, _)| function.name.symbol != Symbol::MAIN) {
        let Some(body) = function.body.map(|body| tree.text(tree.ast.stmts.span(body))) else { continue };
        let calls = tree.expressions().filter_map(|(e, _)| match e {
            Expr::Call(f, arguments) if f.symbol == function.name.symbol => Some(arguments),
            _ => None,
        });
        for arguments in calls.take(VALUES_TRIED) {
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

/// Makes the whole program one operation, with the values that its variables had when it was evaluated.
fn keep_one_expression(tree: &Tree, lab: &Lab) -> Vec<Edit> {
    let (values, mut programs) = (values_of_variables(tree, lab), IndexSet::new());
    let updates = tree.statements().filter_map(|(s, _)| match *s {
        Stmt::Assign(d, Some(op), e) => Some(vec![(tree.ast.exprs.span(d), op.symbol()), (tree.ast.exprs.span(e), "")]),
        _ => None,
    });
    let operations = tree.expressions().filter(|(e, _)| matches!(e, Expr::Binary(..) | Expr::Unary(..)));
    for parts in operations.map(|(_, span)| vec![(span, "")]).chain(updates) {
        for visit in (0..VALUES_TRIED).filter(|_| parts.iter().all(|&(span, _)| is_short(span))) {
            let with_values = |&(span, after): &(Span, &str)| {
                let value = |x: Span| {
                    let within = Span { start: x.start - span.start, end: x.end - span.start };
                    Some(Edit::replace(within, format!("({})", values[&x].get(visit)?)))
                };
                let edit: Edit = variables_in(tree, span).map(value).collect::<Option<_>>()?;
                Some(format!("({}) {after} ", edit.apply(tree.text(span))))
            };
            let Some(e) = parts.iter().map(with_values).collect::<Option<String>>() else { break };
            programs.extend([e.clone(), format!("{e} ? 1 : 0")].map(|e| format!("int main() {{ return {e}; }}")));
        }
    }
    programs.into_iter().map(|program| Edit::replace(Span::new(0, tree.whole_text().len()), program)).collect()
}

/// For each use of a variable, the first integers or booleans that it stands for.
fn values_of_variables(tree: &Tree, lab: &Lab) -> FxHashMap<Span, Vec<String>> {
    let uses = tree.expressions().filter(|(e, _)| matches!(e, Expr::Var(_)));
    let mut values: FxHashMap<Span, Vec<String>> = uses.map(|(_, span)| (span, Vec::new())).collect();
    watch(lab, tree.whole_text(), |run| {
        if let Some(seen) = values.get_mut(&run.span()).filter(|seen| seen.len() < VALUES_TRIED) {
            let value = run.place(tree.text(run.span())).and_then(|place| run.read(place));
            seen.extend(value.filter(|it| it.parse::<i32>().is_ok() || it.parse::<bool>().is_ok()));
        }
    });
    values
}

/// The uses of variables within a span.
fn variables_in(tree: &Tree, within: Span) -> impl Iterator<Item = Span> {
    let uses = tree.expressions().filter(|(e, _)| matches!(e, Expr::Var(_))).map(|(_, span)| span);
    uses.filter(move |span| within.start <= span.start && span.end <= within.end)
}

/// Gives `main` these statements.
fn as_main(tree: &Tree, statements: &str) -> Edit {
    let bodies = tree.functions().filter(|(it, _)| it.name.symbol == Symbol::MAIN).filter_map(|(main, _)| main.body);
    bodies.map(|body| Edit::replace(tree.ast.stmts.span(body), format!("{{ {statements} }}"))).collect()
}

fn statements_of(tree: &Tree, block: StmtId) -> &[StmtId] {
    match &tree.ast.stmts[block] {
        Stmt::Block(all) => all,
        _ => &[],
    }
}

fn is_short(span: Span) -> bool {
    (span.end - span.start) as usize <= LONGEST_COPIED
}
