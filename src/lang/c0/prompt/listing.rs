//! What the files have declared, for `#functions` and `#structs`.

use indexmap::IndexMap;

use crate::lang::c0::ast::types::Ty;
use crate::lang::c0::ast::{Body, Program};
use crate::lang::c0::check::scope::Scope;
use crate::lang::c0::syntax::Symbol;
use crate::lang::c0::syntax::files::Unit;
use crate::lang::c0::syntax::tree::Item;

fn typed(program: &Program, ty: Ty, name: Symbol) -> String {
    format!("{} {}", program.type_name(ty), program.names.text(name))
}

/// A prototype for each function that is defined, with the parameters of its last declaration.
pub fn prototypes(scope: &Scope, units: &[Unit]) -> Vec<String> {
    let program = scope.program();
    let mut prototypes = IndexMap::new();
    for (item, _) in units.iter().flat_map(|unit| &unit.tree.items) {
        let Item::Function(declared) = item else { continue };
        let Some(function) = scope.function(declared.name.symbol).map(|f| &program.functions[f]) else { continue };
        let parameters = function.parameters.iter().zip(&declared.parameters);
        let parameters: Vec<String> = parameters.map(|(&ty, it)| typed(program, ty, it.name.symbol)).collect();
        let remark = if let Body::Builtin(_) = function.body { " // Library function" } else { "" };
        let head = typed(program, function.result, function.name);
        prototypes.insert(function.name, format!("{head}({});{remark}", parameters.join(", ")));
    }
    prototypes.into_values().collect()
}

/// The definitions, in the order of the text.
pub fn structs(program: &Program) -> Vec<String> {
    let mut all: Vec<_> = program.types.structs.iter().collect();
    all.sort_by_key(|(_, definition)| definition.span);
    let mut texts = Vec::new();
    for (&tag, definition) in all {
        let fields: Vec<String> = definition.fields.iter().map(|(&name, it)| typed(program, it.ty, name)).collect();
        let inside = match &fields[..] {
            [] => String::new(),
            [only] => format!(" {only}; "),
            _ => format!("\n  {};\n", fields.join(";\n  ")),
        };
        texts.push(format!("struct {} {{{inside}}};", program.names.text(tag)));
    }
    texts
}
