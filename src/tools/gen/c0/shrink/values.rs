//! Edits that put in what a run has computed.

use indexmap::IndexSet;
use rustc_hash::FxHashMap;

use super::parts::{MAX_VALUES, as_main, is_short, variables_in};
use crate::lang::c0::syntax::tree::{Expr, Stmt};
use crate::machine::Limits;
use crate::source::Span;
use crate::tools::r#gen::behaviour::{observe, visit_states};
use crate::tools::r#gen::c0::tree::Tree;
use crate::tools::r#gen::edit::Edit;

/// Replaces a variable by a value that it has there, and an expression without variables by its value.
pub fn use_values(tree: &Tree, language: &str) -> Vec<Edit> {
    let limits = Limits { max_steps: Some(100_000), ..Limits::default() };
    let values = values_of_variables(tree, language);
    let mut edits = Vec::new();
    for (e, span) in tree.expressions().filter(|&(_, span)| is_short(span)) {
        let found: IndexSet<String> = match e {
            Expr::Var(_) => values[&span].iter().cloned().collect(),
            Expr::Binary(..) | Expr::Unary(..) | Expr::Call(..) if variables_in(tree, span).next().is_none() => {
                let alone = as_main(tree, &format!("return {};", tree.text(span))).apply(tree.whole_text());
                let behaviour = observe(language, &alone, limits).ok().filter(|it| it.error.is_none());
                behaviour.map(|it| it.stdout.trim_end().to_owned()).into_iter().collect()
            }
            _ => continue,
        };
        edits.extend(found.iter().map(|value| Edit::replace(span, format!("({value})"))));
    }
    edits
}

/// Makes the whole program one operation, with the values that its variables had when it was evaluated.
pub fn keep_one_expression(tree: &Tree, language: &str) -> Vec<Edit> {
    let values = values_of_variables(tree, language);
    let mut programs = IndexSet::new();
    let updates = tree.statements().filter_map(|(s, _)| match *s {
        Stmt::Assign(d, Some(op), e) => Some(vec![(tree.ast.exprs.span(d), op.symbol()), (tree.ast.exprs.span(e), "")]),
        _ => None,
    });
    let operations = tree.expressions().filter(|(e, _)| matches!(e, Expr::Binary(..) | Expr::Unary(..)));
    for parts in operations.map(|(_, span)| vec![(span, "")]).chain(updates) {
        for visit in (0..MAX_VALUES).filter(|_| parts.iter().all(|&(span, _)| is_short(span))) {
            let with_values = |&(span, after): &(Span, &str)| {
                let value = |x: Span| Some(Edit::replace(x, format!("({})", values[&x].get(visit)?)));
                let edit: Edit = variables_in(tree, span).map(value).collect::<Option<_>>()?;
                Some(format!("({}) {after} ", edit.apply_within(tree.whole_text(), span)))
            };
            let Some(e) = parts.iter().map(with_values).collect::<Option<String>>() else { break };
            programs.extend([e.clone(), format!("{e} ? 1 : 0")].map(|e| format!("int main() {{ return {e}; }}")));
        }
    }
    programs.into_iter().map(|program| Edit::replace(Span::new(0, tree.whole_text().len()), program)).collect()
}

/// For each use of a variable, the first integers or booleans that it stands for.
fn values_of_variables(tree: &Tree, language: &str) -> FxHashMap<Span, Vec<String>> {
    let uses = tree.expressions().filter(|(e, _)| matches!(e, Expr::Var(_)));
    let mut values: FxHashMap<Span, Vec<String>> = uses.map(|(_, span)| (span, Vec::new())).collect();
    visit_states(language, tree.whole_text(), |run| {
        if let Some(seen) = values.get_mut(&run.span()).filter(|seen| seen.len() < MAX_VALUES) {
            let value = run.place(tree.text(run.span())).and_then(|place| run.read(place));
            seen.extend(value.filter(|it| it.parse::<i32>().is_ok() || it.parse::<bool>().is_ok()));
        }
    });
    values
}
