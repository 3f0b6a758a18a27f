//! What a run could cover of a program.

use crate::lang::spark::ast::{Term, Test, Tree};
use crate::lang::spark::rules::Rule;
use crate::lang::spark::state::{Control, State};
use crate::machine::{Code, Site};
use crate::source::arena::index_of;

/// The terms that a loop unfolds to have the same source.
pub fn site(state: &State<'_>) -> Site {
    let term = match state.focus {
        Control::Source(_) | Control::CallWith(_) | Control::ListOf(_) | Control::AssignWith(_) => state.source,
        _ => state.context.top().source,
    };
    Site { span: super::span(state), term: index_of(term) as u32 }
}

pub fn code(tree: &Tree) -> Code {
    use Rule::*;
    use Term::*;
    let ways = [[StIfTrue, EIfTrue, StMatchIfTrue, EMatchIfTrue], [StIfFalse, EIfFalse, StMatchIfFalse, EMatchIfFalse]];
    let mut code = Code { ways: ways.map(|rules| rules.map(Into::into).into()), ..Code::default() };
    for (term, span) in tree.terms.iter() {
        match term {
            Variable(_) | Unary(..) | Binary(..) | Call(..) | Throw(_) => code.terms.push(span),
            Declare(..) | FnDef(..) | Assign(..) | Return(_) | Break | Continue => code.terms.push(span),
            &If(_, condition, ..) => code.decisions.push(tree.span(condition)),
            Match(_, whole) => code.decisions.extend(whole.cases.iter().filter_map(|case| match case.test {
                Test::Guard(guard) => Some(tree.span(guard)),
                Test::Pattern(..) => None,
            })),
            _ => {}
        }
    }
    code.terms.extend(&code.decisions);
    code
}
