//! Loops, and the `break` and `continue` in them.

use super::Checker;
use super::locals::{Gain, Mark};
use super::statements::{Piece, Returns};
use crate::lang::c0::ast::{Term, TermId};
use crate::lang::c0::syntax::tree::{Contract, ExprId, Jump, Stmt, StmtId};
use crate::source::Span;

/// What the jumps in a loop's body have shown so far.
pub struct Loop {
    /// The start of the body.
    mark: Mark,
    has_step: bool,
    has_break: bool,
    has_continue: bool,
    /// What is assigned at every `continue`, if a step follows.
    at_continues: Option<Gain>,
}

impl Checker<'_> {
    /// `init`, then `while(e, seq(body, step))`. Invariants run before the loop and at the end of each round.
    pub(super) fn add_loop(
        &mut self,
        init: Option<StmtId>,
        e: ExprId,
        step: Option<StmtId>,
        body: StmtId,
        span: Span,
        pieces: &mut Vec<Piece>,
    ) -> Returns {
        let head = self.head(span, e);
        self.nested(1, head, |this| {
            if let Some(init) = init {
                let _ = this.add_statement(init, pieces);
            }
            let e = this.condition(e);
            let (invariants, body) = match this.tree.stmts[body] {
                Stmt::Annotated(ref clauses, body) => (this.contracts(clauses, Contract::LoopInvariant), body),
                _ => (Vec::new(), body),
            };
            let mark = this.locals.mark();
            let (body, jumps) = this.loop_body(body, step, head);
            let mut round = vec![Piece::Run(body)];
            if let Some(step) = step {
                this.add_step(step, &jumps, &mut round);
            }
            this.locals.leave_loop(mark, head);
            round.extend(&invariants);
            let s = this.sequence(&round, head);
            let mut whole = this.program.add_while(e, s, head);
            if jumps.has_break {
                whole = this.term(Term::Labelled(Jump::Break, whole), head);
            }
            pieces.extend(invariants);
            pieces.push(Piece::Run(whole));
        });
        Err((head, "a loop never counts as returning, whatever its condition"))
    }

    fn loop_body(&mut self, body: StmtId, step: Option<StmtId>, head: Span) -> (TermId, Loop) {
        let mark = self.locals.mark();
        self.loops.push(Loop {
            mark,
            has_step: step.is_some(),
            has_break: false,
            has_continue: false,
            at_continues: None,
        });
        let (mut term, _) = self.statement(body);
        let jumps = self.loops.pop().expect("this loop was pushed above");
        if jumps.has_continue {
            term = self.term(Term::Labelled(Jump::Continue, term), head);
        }
        (term, jumps)
    }

    /// The step of a `for`, which follows the end of the body and each `continue`.
    fn add_step(&mut self, step: StmtId, jumps: &Loop, round: &mut Vec<Piece>) {
        let span = self.tree.stmts.span(step);
        if let Stmt::Declare(..) = self.tree.stmts[step] {
            return self.error_at(span, "the step of a `for` cannot declare a variable", "");
        }
        if let Some(at_continues) = &jumps.at_continues {
            let at_end = self.locals.undo(jumps.mark);
            self.locals.join(
                (&at_end, (span, "the body can end and reach this step without assigning it")),
                (at_continues, (span, "a `continue` reaches this step without assigning it")),
            );
        }
        let _ = self.add_statement(step, round);
    }

    pub(super) fn jump(&mut self, jump: Jump, span: Span) -> TermId {
        match (self.loops.last_mut(), jump) {
            (None, _) => self.error_at(span, format!("`{}` can only stand in a loop", jump.keyword()), "in no loop"),
            (Some(innermost), Jump::Break) => innermost.has_break = true,
            (Some(innermost), Jump::Continue) => {
                innermost.has_continue = true;
                if innermost.has_step {
                    self.locals.intersect(innermost.mark, &mut innermost.at_continues);
                }
            }
        }
        self.locals.excuse_all();
        self.term(Term::Jump(jump), span)
    }
}
