//! What a profile needs of a state.

use super::{Frame, State};
use crate::lang::c0::ast::{Body, FunctionId, Program, Term, TermId};
use crate::lang::c0::syntax::tree::Contract;
use crate::machine::{CallTree, Site};
use crate::source::arena::index_of;

pub fn site(program: &Program, term: TermId) -> Site {
    Site { span: program.terms.span(term), term: index_of(term) as u32 }
}

/// A function, or its contracts of one kind. A wrapper is the same routine as what it wraps.
pub fn routine(program: &Program, f: FunctionId, contract: Option<Contract>, calls: &mut CallTree) -> usize {
    if f == Program::START && contract.is_none() {
        return 0;
    }
    calls.routine(program.names.text(program.functions[f].name), contract.map(Contract::keyword))
}

/// Whether a call of f counts as one of its routine. Of a function and its wrappers, only the innermost body does.
pub fn is_counted(program: &Program, f: FunctionId) -> bool {
    program.functions[f].wrapped.is_none_or(|inner| !matches!(program.functions[inner].body, Body::Defined(_)))
}

impl State<'_> {
    /// The term that the next step works on.
    #[inline]
    pub fn site(&self) -> TermId {
        match (self.control, self.top()) {
            (Term::Nop, Frame::Then(next)) => next,
            (Term::Nop | Term::Value(_) | Term::Finished(_) | Term::Raised(..), _) => self.k.top().origin,
            _ => self.origin,
        }
    }

    /// A routine is active while its frame is on K: the `·` of a call, or the frame of a contract.
    #[inline]
    pub fn follow_calls(&self, calls: &mut CallTree) {
        let entries = &self.k.entries;
        calls.leave_to(entries.len());
        // The frame that was on top may have been replaced since.
        let first_new = calls.followed.min(entries.len()).saturating_sub(1).max(calls.height()).max(1);
        for (level, entry) in entries.iter().enumerate().skip(first_new) {
            match entry.frame {
                Frame::Empty => self.enter(level, None, calls),
                Frame::Checking(contract) => self.enter(level, Some(contract), calls),
                _ => {}
            }
        }
        calls.followed = entries.len();
    }

    fn enter(&self, level: usize, contract: Option<Contract>, calls: &mut CallTree) {
        let f = self.function_id_at(self.stack.partition_point(|caller| caller.entries <= level));
        let routine = routine(self.program, f, contract, calls);
        calls.routines[routine].calls += u64::from(contract.is_none() && is_counted(self.program, f));
        calls.enter(level, routine);
    }
}
