//! Whether a Vapor-M program relies on a register that its MIPS translation need not keep.

use rustc_hash::FxHashMap;

use crate::lang::vapor_common::ast::{REGISTERS, register};
use crate::lang::vapor_common::syntax::{Action, Declaration, Name, Statement};
use crate::lang::vaporm;
use crate::source::Span;
use crate::tools::r#gen::behaviour::visit_states;

/// Whether the run reads only registers that it has written since they could last have been lost.
pub fn is_portable(program: &[Declaration<'_>], text: &str) -> bool {
    let mut by_span: FxHashMap<Span, &Statement<'_>> = FxHashMap::default();
    for declaration in program {
        if let Declaration::Function(function) = declaration {
            by_span.extend(function.statements().map(|statement| (statement.span, statement)));
        }
    }
    // A function saves the `$s` registers whatever they hold.
    let mut is_defined = REGISTERS.map(|name| name.starts_with("$s"));
    let index = |name: Name<'_>| register(name.text).map(|id| id as usize);
    let mut is_portable = true;
    visit_states(vaporm::LANGUAGE.name, text, |run| {
        let Some(statement) = by_span.get(&run.span()) else { return };
        is_portable &= statement.variables_read().filter_map(index).all(|id| is_defined[id]);
        let lost: &[&str] = match statement.action {
            Action::BuiltIn(Name { text: "PrintIntS" | "HeapAllocZ", .. }) => &["$a", "$v"],
            Action::Call => &["$t", "$v"],
            Action::Return => &["$t", "$a", "$v1"],
            _ => &[],
        };
        for (name, is_defined) in REGISTERS.iter().zip(&mut is_defined) {
            *is_defined &= !lost.iter().any(|prefix| name.starts_with(prefix));
        }
        if let Some(id) = statement.target.and_then(index) {
            is_defined[id] = true;
        }
    });
    is_portable
}
