//! From S-expressions to the abstract syntax, and the static rules.

mod builder;
mod forms;
mod hints;
mod typing;

use super::ast::{Ast, Callee, Expr, Root};
use super::syntax;
use crate::machine::Request;
use crate::source::arena::index_of;
use crate::source::text::clipped;
use crate::source::{Diagnostic, Rejection, SourceFile, Sources};
use builder::Builder;

/// Only `semrun check` applies the typing rules.
pub fn program(file: &SourceFile, sources: &Sources, request: &Request<'_>) -> Result<(Ast, Root), Rejection> {
    let mut builder = Builder::new(file, sources.max_bytes(), request.options);
    let last = syntax::parse(file, &mut builder)?;
    let (mut ast, root) = builder.finish(last)?;
    let scopes = ast.scopes(&root);
    let is_reachable: Vec<bool> = scopes.iter().map(|scopes| scopes.contains(&true)).collect();
    let mut errors = undefined_functions(&ast, &is_reachable);
    for e in ast.ids() {
        let Expr::ScopedArg(scope, t) = ast[e] else { continue };
        if (0..3).all(|other| other == scope as usize || !scopes[index_of(e)][other]) {
            ast.exprs[e] = Expr::Arg(t);
        } else if request.options.strict {
            let error = Diagnostic::error("the argument of an outer scope is not in Figure 1, so --strict excludes it");
            errors.push(error.at(ast.span(e), format!("the innermost scope here is no {}", scope.name())));
        }
    }
    if errors.is_empty() && request.is_check {
        errors = typing::errors(&ast, &root, &is_reachable, sources.max_bytes())?;
    }
    errors.sort_by_key(Diagnostic::span);
    errors.dedup();
    if errors.is_empty() { Ok((ast, root)) } else { Err(Rejection::Invalid(errors)) }
}

fn undefined_functions(ast: &Ast, is_reachable: &[bool]) -> Vec<Diagnostic> {
    let mut errors = Vec::new();
    for e in ast.ids() {
        if let Expr::Call(callee @ Callee::Named(name), _) = ast[e]
            && is_reachable[index_of(e)]
            && ast.function(callee).is_none()
        {
            let name = &ast.function_names[index_of(name)];
            let mut error = Diagnostic::error(format!("there is no function \"{}\"", clipped(name, 80)));
            // Only the first error gets this search, so that many do not take quadratic time.
            let mut defined = ast.functions.values().filter_map(|function| function.name.as_deref());
            if errors.is_empty()
                && let Some(meant) = defined.find(|meant| hints::is_one_slip_from(name, meant))
            {
                error = error.help(format!("did you mean \"{}\"?", clipped(meant, 80)));
            }
            errors.push(error.at(ast.span(e), "called here"));
        }
    }
    errors
}
