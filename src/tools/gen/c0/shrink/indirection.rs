//! Edits that take one layer off a type, everywhere at once.

use indexmap::IndexMap;

use super::parts::is_short;
use crate::lang::c0::syntax::tree::{Expr, Item, Stmt, Type};
use crate::tools::r#gen::c0::tree::Tree;
use crate::tools::r#gen::edit::Edit;

/// Replaces a struct of one field by that field.
pub fn unwrap_structs(tree: &Tree, _: &str) -> Vec<Edit> {
    let mut edits = Vec::new();
    for (item, definition) in &tree.ast.items {
        let Item::Struct(name, fields) = item else { continue };
        let [field] = fields[..] else { continue };
        let mentions = tree.ast.types.iter().filter(|(ty, _)| matches!(ty, Type::Struct(it) if *it == name.symbol));
        let types = mentions.map(|(_, span)| Edit::replace(span, tree.text(tree.ast.types.span(field.ty))));
        let accesses = tree.expressions().filter_map(|(e, span)| match *e {
            Expr::Arrow(e, it) if it.symbol == field.name.symbol => {
                Some(Edit::keep(span, "(*", tree.ast.exprs.span(e), ")"))
            }
            Expr::Field(e, it) if it.symbol == field.name.symbol => {
                Some(Edit::keep(span, "", tree.ast.exprs.span(e), ""))
            }
            _ => None,
        });
        edits.push(types.chain(accesses).collect::<Edit>().and(Edit::delete(*definition)));
    }
    edits
}

/// Gives all variables of a type `τ*` or `τ[]` the type τ, where τ is itself a pointer or an array.
pub fn unwrap_references(tree: &Tree, _: &str) -> Vec<Edit> {
    let types = &tree.ast.types;
    let span = |e| tree.ast.exprs.span(e);
    let locals = tree.statements().filter_map(|(s, _)| if let Stmt::Declare(x, _) = s { Some(x) } else { None });
    let mut by_type = IndexMap::<_, Vec<_>>::new();
    for x in tree.functions().flat_map(|(function, _)| &function.parameters).chain(locals) {
        if let Type::Pointer(inner) | Type::Array(inner) = types[x.ty]
            && is_short(types.span(inner))
        {
            by_type.entry((tree.text(types.span(x.ty)), tree.text(types.span(inner)))).or_default().push(x);
        }
    }
    let mut edits = Vec::new();
    for ((_, inner), variables) in by_type {
        let is_one = |e| variables.iter().any(|x| matches!(tree.ast.exprs[e], Expr::Var(it) if it == x.name.symbol));
        let fresh = match (inner.strip_suffix('*'), inner.strip_suffix("[]")) {
            (Some(target), _) => format!("alloc({target})"),
            (_, Some(element)) => format!("alloc_array({element}, 1)"),
            _ => continue,
        };
        let uses = tree.expressions().filter_map(|(e, whole)| match *e {
            Expr::Deref(e) | Expr::Index(e, _) if is_one(e) => Some(Edit::keep(whole, "", span(e), "")),
            Expr::Alloc(ty) | Expr::AllocArray(ty, _) if tree.text(types.span(ty)) == inner => {
                Some(Edit::replace(whole, &fresh))
            }
            _ => None,
        });
        edits.push(variables.iter().map(|x| Edit::replace(types.span(x.ty), inner)).chain(uses).collect());
    }
    edits
}
