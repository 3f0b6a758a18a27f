//! Statements, and whether they return.

use super::expressions::Wanted;
use super::locals::Remark;
use super::{Checker, also_at};
use crate::lang::c0::ast::types::Ty;
use crate::lang::c0::ast::value::Word;
use crate::lang::c0::ast::{Slot, Term, TermId};
use crate::lang::c0::syntax::Symbol;
use crate::lang::c0::syntax::operator::BinOp;
use crate::lang::c0::syntax::tree::{Contract, Expr, ExprId, Item, Name, Stmt, StmtId, Typed};
use crate::source::{Diagnostic, Span};

/// A part of a block. A declaration is no term yet, since it takes in all that follows it.
#[derive(Clone, Copy)]
pub enum Piece {
    Decl(Slot, Ty, Span),
    Run(TermId),
}

/// Whether every path through a statement returns. The error points at one that does not.
pub type Returns = Result<(), Remark>;

impl Checker<'_> {
    pub(super) fn function_body(&mut self, name: Name, mut pieces: Vec<Piece>, body: StmtId) -> TermId {
        let end = self.tree.stmts.span(body).end;
        let closing_brace = Span { start: end - 1, end };
        let returns = self.add_statement(body, &mut pieces);
        if self.result.0 == Ty::VOID {
            pieces.push(Piece::Run(self.returning(None, closing_brace)));
        } else if let Err((span, remark)) = returns {
            let message = format!("the function `{}` may end without returning a value", self.name(name.symbol));
            let promise = format!("it must return `{}` on every path", self.program.type_name(self.result.0));
            let help = match name.symbol {
                Symbol::MAIN => "end it with `return 0;`",
                _ => "end it with a `return`, or make its result type `void`",
            };
            self.type_error(Diagnostic::error(message).at(name.span, promise).at(span, remark).help(help));
        }
        self.sequence(&pieces, closing_brace)
    }

    /// The statements and the last expression of `-e`, and the type of their result.
    pub(super) fn fragment(&mut self) -> (TermId, Ty) {
        let mut pieces = Vec::new();
        for (item, _) in &self.tree.items {
            if let Item::Statement(s) = *item {
                let _ = self.add_item(s, &mut pieces);
            }
        }
        let Some(e) = self.tree.result else { return (self.sequence(&pieces, Span::default()), Ty::UNKNOWN) };
        let (term, ty) = self.value_or_void(e);
        if pieces.is_empty() {
            return (term, ty);
        }
        pieces.push(Piece::Run(self.term(Term::Return(term), self.tree.exprs.span(e))));
        (self.sequence(&pieces, Span::default()), ty)
    }

    /// `seq(s₁, seq(s₂, s₃))`, with each declaration around what follows it.
    pub(super) fn sequence(&mut self, pieces: &[Piece], span: Span) -> TermId {
        let (mut rest, before) = match *pieces {
            [ref before @ .., Piece::Run(last)] => (last, before),
            _ => (self.term(Term::Nop, span), pieces),
        };
        for &piece in before.iter().rev() {
            rest = match piece {
                Piece::Decl(x, ty, span) => self.term(Term::Decl(x, ty, rest), span),
                Piece::Run(s) => self.term(Term::Seq(s, rest), self.program.terms.span(s)),
            };
        }
        rest
    }

    /// A statement with a scope of its own.
    pub(super) fn statement(&mut self, s: StmtId) -> (TermId, Returns) {
        let (mark, mut pieces) = (self.locals.mark(), Vec::new());
        let returns = self.add_statement(s, &mut pieces);
        self.locals.close(mark, self.tree.stmts.span(s));
        (self.sequence(&pieces, self.tree.stmts.span(s)), returns)
    }

    /// Adds one of the statements of a block. If it is a block or a `for` itself, it stays one piece.
    pub(super) fn add_item(&mut self, s: StmtId, pieces: &mut Vec<Piece>) -> Returns {
        let levels = match self.tree.stmts[s] {
            Stmt::Block(_) => 1,
            Stmt::For { .. } => 0,
            _ => return self.add_statement(s, pieces),
        };
        let Some((term, returns)) = self.nested(levels, self.tree.stmts.span(s), |this| this.statement(s)) else {
            return Ok(());
        };
        pieces.push(Piece::Run(term));
        returns
    }

    pub(super) fn add_statement(&mut self, s: StmtId, pieces: &mut Vec<Piece>) -> Returns {
        let span = self.tree.stmts.span(s);
        let mut returns = Err((span, "nothing is returned after this"));
        let term = match self.tree.stmts[s] {
            Stmt::Block(ref all) => {
                for &s in all {
                    let next = self.add_item(s, pieces);
                    returns = returns.or(next);
                }
                return returns;
            }
            Stmt::Declare(declared, initial) => {
                self.add_declaration(declared, initial, span, pieces);
                return returns;
            }
            Stmt::Annotation(ref clauses) => {
                pieces.extend(self.contracts(clauses, Contract::Assert));
                return returns;
            }
            Stmt::Annotated(ref clauses, s) => {
                pieces.extend(self.contracts(clauses, Contract::Assert));
                return self.add_item(s, pieces);
            }
            Stmt::If(e, s1, s2) => {
                return self.nested(1, span, |this| this.add_if(e, s1, s2, span, pieces)).unwrap_or(Ok(()));
            }
            Stmt::While(condition, body) => return self.add_loop(None, condition, None, body, span, pieces),
            Stmt::For { init, condition, step, body } => {
                return self.add_loop(init, condition, step, body, span, pieces);
            }
            Stmt::Jump(jump) => self.jump(jump, span),
            Stmt::Assign(d, op, e) => self.assignment(d, op, Some(e), span),
            Stmt::Increment(d, op) => self.increment(d, op, span),
            Stmt::Expr(e) => self.effect(e, span),
            Stmt::Assert(e) => {
                let e = self.expect(e, Wanted::new(Ty::BOOL, "an assertion"));
                self.term(Term::Assert(e), span)
            }
            Stmt::Error(e) => {
                returns = Ok(());
                let e = self.expect(e, Wanted::new(Ty::STRING, "the message of `error`"));
                self.term(Term::Error(e), span)
            }
            Stmt::Return(e) => {
                returns = Ok(());
                self.return_statement(e, span)
            }
        };
        pieces.push(Piece::Run(term));
        returns
    }

    fn add_declaration(&mut self, declared: Typed, initial: Option<ExprId>, span: Span, pieces: &mut Vec<Piece>) {
        let (ty, ty_span) = (self.small_type(declared.ty), self.tree.types.span(declared.ty));
        // The variable is not yet in scope in its initialiser.
        let initial = initial.map(|e| self.expect(e, Wanted::new(ty, "the initial value").because(Some(ty_span))));
        let x = self.declare(declared.name, ty, initial.is_some());
        pieces.push(Piece::Decl(x, ty, span));
        pieces.extend(initial.map(|e| Piece::Run(self.term(Term::Assign(x, e), span))));
    }

    /// `d = e` or `d op= e`. With no e, the right side is the 1 of `++` and `--`.
    fn assignment(&mut self, d: ExprId, op: Option<BinOp>, e: Option<ExprId>, span: Span) -> TermId {
        let d = self.tree.bare(d);
        let d_span = self.tree.exprs.span(d);
        let Expr::Var(name) = self.tree.exprs[d] else { return self.store(d, op, e, span) };
        let Some((x, _)) = self.variable(name, d_span) else { return self.term(Term::Nop, span) };
        if let Some(ensures) = x.ensured_at {
            let message = format!("`{}` cannot be assigned, since an `@ensures` mentions it", self.name(name));
            self.error(Diagnostic::error(message).at(d_span, "assigned here").at(ensures, "mentioned here"));
        }
        let old = op.map(|op| (op, self.value(d).0));
        let mut new = self.right_side((x.ty, d_span), Some(x.name.span), op, e, span);
        if let Some((op, old)) = old {
            new = self.term(Term::Binop(op, old, new), span);
        }
        self.locals.assign(name);
        self.term(Term::Assign(x.slot, new), span)
    }

    /// The right side of an assignment to a destination of the given type and place.
    pub(super) fn right_side(
        &mut self,
        (ty, d): (Ty, Span),
        declaration: Option<Span>,
        op: Option<BinOp>,
        e: Option<ExprId>,
        span: Span,
    ) -> TermId {
        let wanted = match op {
            None => Wanted::new(ty, "the assigned value").because(declaration.or(Some(d))),
            Some(_) => {
                let wanted = Wanted::new(Ty::INT, "an operand of arithmetic");
                self.require(ty, d, wanted);
                wanted
            }
        };
        match e {
            Some(e) => self.expect(e, wanted),
            None => self.term(Term::Value(Word::from(1)), span),
        }
    }

    fn increment(&mut self, d: ExprId, op: BinOp, span: Span) -> TermId {
        if let Expr::Deref(_) = self.tree.exprs[d] {
            let error = Diagnostic::error("`*p++` and `*p--` are not allowed, since in C they would change p");
            self.error(error.at(span, "").help("write `(*p)++` or `(*p)--`"));
        }
        self.assignment(d, Some(op), None, span)
    }

    fn effect(&mut self, e: ExprId, span: Span) -> TermId {
        if self.misdeclares(e) {
            return self.term(Term::Nop, span);
        }
        self.printf(e).unwrap_or_else(|| {
            let (e, _) = self.value_or_void(e);
            self.term(Term::Effect(e), span)
        })
    }

    fn add_if(&mut self, e: ExprId, s1: StmtId, s2: Option<StmtId>, span: Span, pieces: &mut Vec<Piece>) -> Returns {
        let head = self.head(span, e);
        let e = self.condition(e);
        let mark = self.locals.mark();
        let [(s1, returns1, gain1, missed1), (s2, returns2, gain2, missed2)] = [Some(s1), s2].map(|branch| {
            let ((term, returns), missed) = match branch {
                Some(s) => (self.statement(s), (self.tree.stmts.span(s), "this branch does not assign it")),
                None => {
                    let no_else = (head, "this `if` has no `else`");
                    ((self.term(Term::Nop, head), Err(no_else)), no_else)
                }
            };
            (term, returns, self.locals.undo(mark), missed)
        });
        self.locals.join((&gain1, missed1), (&gain2, missed2));
        pieces.push(Piece::Run(self.term(Term::If(e, s1, s2), head)));
        returns1.and(returns2)
    }

    /// From a statement's keyword to the end of its condition.
    pub(super) fn head(&self, statement: Span, condition: ExprId) -> Span {
        statement.to(self.tree.exprs.span(condition))
    }

    fn return_statement(&mut self, e: Option<ExprId>, span: Span) -> TermId {
        let (result, declaration) = self.result;
        let mismatch = |message: &str| also_at(Diagnostic::error(message).at(span, ""), declaration, "its result type");
        let e = match (e, result) {
            (None, Ty::VOID) => None,
            (None, _) => {
                self.type_error(mismatch("this `return` needs a value"));
                None
            }
            (Some(e), Ty::VOID) => {
                self.type_error(mismatch("a `void` function cannot return a value"));
                Some(self.value_or_void(e).0)
            }
            (Some(e), _) => Some(self.expect(e, Wanted::new(result, "the result").because(declaration))),
        };
        self.locals.excuse_all();
        self.returning(e, span)
    }

    /// `return(e)` or `return(nothing)`, with the function's postcondition before it.
    pub(super) fn returning(&mut self, e: Option<TermId>, span: Span) -> TermId {
        let mut pieces = Vec::new();
        let e = match (e, self.postcondition) {
            (Some(e), Some(_)) => {
                let result = self.locals.slot(Symbol::RESULT);
                pieces.push(Piece::Run(self.term(Term::Assign(result, e), span)));
                self.term(Term::Var(result), span)
            }
            (Some(e), None) => e,
            (None, _) => self.term(Term::Value(Word::NOTHING), span),
        };
        pieces.extend(self.postcondition.map(Piece::Run));
        pieces.push(Piece::Run(self.term(Term::Return(e), span)));
        self.sequence(&pieces, span)
    }
}
