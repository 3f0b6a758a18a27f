//! A contract may not change what the program can see. This check draws that line where cc0 does.
//!
//! A function must be pure if a contract calls it, or if a pure function passes it old memory: memory that existed
//! before the pure function was called. A pure function may not write to old memory. Calls through pointers are not
//! followed.

mod graph;
mod walk;

use rustc_hash::{FxHashMap, FxHashSet};

use crate::lang::c0::ast::{FunctionId, Program};
use crate::lang::c0::syntax::Symbol;
use crate::source::{Diagnostic, Span};

/// What the check looks at. As in cc0, that is only the function definitions in the files that were named directly.
#[derive(Default)]
pub struct Subjects {
    pub definitions: FxHashMap<Symbol, FunctionId>,
    /// The calls in their contracts.
    pub contract_calls: Vec<(Symbol, Span)>,
}

/// Why a function must be pure.
#[derive(Clone, Copy)]
struct Reason {
    contract_call: Span,
    /// The call that passes it old memory, unless the contract calls it.
    passing_call: Option<Span>,
}

pub fn check(program: &Program, subjects: &Subjects) -> Vec<Diagnostic> {
    let mut pure = FxHashSet::default();
    let mut errors = Vec::new();
    let mut found: Vec<(Symbol, Reason)> = Vec::new();
    for &(name, contract_call) in &subjects.contract_calls {
        found.push((name, Reason { contract_call, passing_call: None }));
    }
    // Each round examines the functions that the round before has found.
    while !found.is_empty() {
        let mut round = std::mem::take(&mut found);
        round.retain(|&(name, _)| pure.insert(name));
        for (name, reason) in round {
            let Some(&function) = subjects.definitions.get(&name) else { continue };
            let findings = walk::examine(program, function, &|callee| pure.contains(&callee));
            for write in findings.old_writes {
                errors.push(impure(program, name, reason, write));
            }
            for (callee, call) in findings.old_calls {
                found.push((callee, Reason { passing_call: Some(call), ..reason }));
            }
        }
    }
    errors
}

fn impure(program: &Program, name: Symbol, reason: Reason, write: Span) -> Diagnostic {
    let name = program.names.short(name);
    let error =
        Diagnostic::error(format!("a contract must be pure, but this one reaches `{name}`, which writes to the heap"))
            .at(reason.contract_call, "the contract's call")
            .at(write, "this may write to memory that existed before the call");
    super::also_at(error, reason.passing_call, "this passes such memory on").help("--no-purity-check allows it")
}
