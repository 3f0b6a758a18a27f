//! Contracts. They are always checked, and become statements only with `-d`.

use super::expressions::Wanted;
use super::statements::Piece;
use super::{Checker, Global};
use crate::lang::c0::ast::types::Ty;
use crate::lang::c0::ast::value::Word;
use crate::lang::c0::ast::{Function, FunctionId, Slot, Term, TermId};
use crate::lang::c0::syntax::Symbol;
use crate::lang::c0::syntax::tree::{Clause, Contract, ExprId, Name};
use crate::source::Span;

impl Checker<'_> {
    /// The clauses at a place where only one kind belongs.
    pub(super) fn contracts(&mut self, clauses: &[Clause], allowed: Contract) -> Vec<Piece> {
        clauses.iter().filter_map(|&clause| self.clause(clause, clause.contract == allowed)).collect()
    }

    /// Checks the clauses of a function, keeps its postcondition, and gives its preconditions.
    pub(super) fn function_contracts(&mut self, clauses: &[Clause]) -> Vec<Piece> {
        let (mut before, mut after) = (Vec::new(), Vec::new());
        for &clause in clauses {
            match clause.contract {
                Contract::Ensures => after.extend(self.clause(clause, true)),
                other => before.extend(self.clause(clause, other == Contract::Requires)),
            }
        }
        self.postcondition = (!after.is_empty()).then(|| self.sequence(&after, Span::default()));
        before
    }

    fn clause(&mut self, Clause { contract, condition, span }: Clause, is_in_place: bool) -> Option<Piece> {
        if !is_in_place {
            let place = match contract {
                Contract::Requires | Contract::Ensures => "between a function's `)` and its body or `;`",
                Contract::LoopInvariant => "between a loop's `)` and its body",
                Contract::Assert => "among statements",
            };
            self.error_at(span, format!("`{}` belongs {place}", contract.keyword()), "not allowed here");
        }
        self.contract = Some(contract);
        let e = self.expect(condition, Wanted::new(Ty::BOOL, "a contract"));
        self.contract = None;
        self.settings.runs_contracts.then(|| Piece::Run(self.term(Term::Contract(contract, e), span)))
    }

    /// Sends later calls of a function through the contracts of this prototype, if it has any that run.
    pub(super) fn wrap_in_contracts(&mut self, name: Name, preconditions: Vec<Piece>) {
        let has_contracts = !preconditions.is_empty() || self.postcondition.is_some();
        let Some(mut declared) = self.declared(name.symbol).filter(|_| has_contracts) else { return };
        declared.wrapped = self.wrapper(declared.wrapped, preconditions, name.span);
        self.globals.insert(name.symbol, Global::Function(declared));
    }

    /// Ends the current function as one that only calls `inner`, between the preconditions and the postcondition.
    pub(super) fn wrapper(&mut self, inner: FunctionId, mut pieces: Vec<Piece>, span: Span) -> FunctionId {
        let Function { name, ref parameters, result, .. } = self.program.functions[inner];
        let parameters = parameters.clone();
        let arguments: Vec<TermId> = (0..parameters.len() as Slot).map(|x| self.term(Term::Var(x), span)).collect();
        let call = self.call_of(inner, arguments, span);
        if result == Ty::VOID {
            pieces.push(Piece::Run(self.term(Term::Effect(call), span)));
        }
        pieces.push(Piece::Run(self.returning((result != Ty::VOID).then_some(call), span)));
        let body = self.sequence(&pieces, span);

        let wrapper = self.add_function(name, parameters, result, span);
        self.program.functions[wrapper].wrapped = Some(inner);
        self.end_function(wrapper, body);
        wrapper
    }

    pub(super) fn result_variable(&mut self, span: Span) -> (Term, Ty) {
        let message = match (self.contract, self.result.0) {
            (Some(Contract::Ensures), Ty::VOID) => "a `void` function has no `\\result`",
            (Some(Contract::Ensures), ty) => return (Term::Var(self.locals.slot(Symbol::RESULT)), ty),
            _ => "`\\result` can only stand in an `@ensures`",
        };
        self.error_at(span, message, "");
        (Term::Value(Word::NOTHING), Ty::UNKNOWN)
    }

    pub(super) fn length(&mut self, array: ExprId, span: Span) -> (Term, Ty) {
        if self.contract.is_none() {
            self.error_at(span, "`\\length` can only stand in a contract", "code must keep an array's length itself");
        }
        (Term::Length(self.array(array).0), Ty::INT)
    }
}
