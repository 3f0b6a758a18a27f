//! What a run could cover of a program.

use rustc_hash::FxHashSet;

use crate::lang::c0::ast::{Body, Program, Term};
use crate::lang::c0::rules::Rule;
use crate::machine::Code;

/// The user's own functions. Their contracts are code only if they run.
pub fn code(program: &Program) -> Code {
    use Rule::*;
    let ways = [[IfTrue, CondTrue, AndTrue, OrTrue], [IfFalse, CondFalse, AndFalse, OrFalse]];
    let mut code = Code {
        ways: ways.map(|rules| rules.map(Into::into).into()),
        repeating: [CallNext, CallPointerNext, BreakUnwind, ContinueUnwind].map(Into::into).into(),
        ..Code::default()
    };
    let mut unvisited = Vec::new();
    for function in program.functions.nodes().values().filter(|it| !it.is_in_library && it.wrapped.is_none()) {
        if let Body::Defined(body) = function.body {
            unvisited.push(body);
        }
    }
    // Each `return` has the function's postcondition.
    let mut visited = FxHashSet::default();
    while let Some(id) = unvisited.pop() {
        let (term, span) = (program.terms[id], program.terms.span(id));
        match term {
            Term::Value(_) | Term::Nop | Term::Seq(..) => {}
            // The one at the `}` of a void function is not written.
            Term::Return(_) if span.end - span.start <= 1 => {}
            Term::If(..) | Term::While(..) | Term::Cond(..) | Term::And(..) | Term::Or(..) => code.decisions.push(span),
            _ => code.terms.push(span),
        }
        unvisited.extend(program.subterms(term).filter(|&subterm| visited.insert(subterm)));
    }
    code.terms.extend(&code.decisions);
    code
}
