//! The rules, in the document's order. Each arm derives the premises of one rule, and then concludes `by` it.
//!
//! The rules are matched against the program once, at load (see `layout`). So a metavariable for a value is the
//! [`Place`] where that value will lie, and what a rule computes is an [`Op`] that `stepper` does in the run.

use super::ast::{Binary, Expr, ExprId, Order, Unary};
use super::code::{Loop, MAX_SPREAD, Op, Place, Target};
use super::layout::Layout;
use super::rules::Rule;

impl Layout<'_> {
    /// Lays out ⟨e, α, σ⟩ ⇓ ⟨v, σ′⟩, and gives v.
    pub fn derive(&mut self, e: ExprId, alpha: Place) -> Place {
        let ast = self.ast;
        match ast[e] {
            Expr::Binary(Binary::Add, [e1, e2]) => self.operation(Rule::Add, Op::Add, &[e1, e2], alpha),
            Expr::If([c, t, e]) => {
                let c = self.premise(c, alpha);
                let otherwise = self.choose(Op::Branch(Target::default()), c);
                self.branches(&[(Rule::IfTrue, t, None), (Rule::IfFalse, e, Some(otherwise))], alpha)
            }
            Expr::Switch { .. } => {
                let (k, es) = (ast.operands(e)[0], &ast.operands(e)[1..]);
                let i = self.premise(k, alpha);
                self.choose(Op::Case { first: self.is_as_printed.into(), count: es.len() as u32 }, i);
                let cases: Vec<_> = es.iter().map(|&e_i| (Rule::Switch, e_i, Some(self.skip()))).collect();
                self.branches(&cases, alpha)
            }
            Expr::Assume(_, e) => {
                let v = self.premise(e, alpha);
                self.by(Rule::Assume, v)
            }
            Expr::Let([i, o]) => {
                let alpha1 = self.premise(i, alpha);
                let v = self.premise(o, alpha1);
                self.by(Rule::Let, v)
            }
            Expr::Unary(Unary::Print, e) => self.effect(Rule::Print, Op::Print, &[e], alpha),
            Expr::Unary(Unary::Load, e) => self.operation(Rule::Load, Op::Load, &[e], alpha),
            Expr::Binary(Binary::Write, [p, e]) => self.effect(Rule::Store, Op::Store, &[p, e], alpha),
            Expr::Single(e) => {
                let v = self.premise(e, alpha);
                let element = self.packed(v);
                let single = self.spread(&[element]);
                self.by(Rule::Single, single)
            }
            Expr::Concat(Order::Sequential, [e1, e2]) => {
                let [v1, v2] = self.tuples([e1, e2], alpha);
                self.concat(Rule::ConcatSeq, v1, v2)
            }
            Expr::DoWhile([e_in, e_pred_out]) => self.do_while(e_in, e_pred_out, alpha),

            // The rest of Figure 1, for which the document prints no rules.
            Expr::Arg(_) => self.by(Rule::Arg, alpha),
            Expr::Int(n) => self.operation(Rule::Int, Op::Int(n), &[], alpha),
            Expr::Bool(b) => self.operation(Rule::Bool, Op::Bool(b), &[], alpha),
            Expr::Empty => self.by(Rule::Empty, Self::EMPTY),
            Expr::Binary(Binary::Sub, es) => self.operation(Rule::Sub, Op::Sub, &es, alpha),
            Expr::Binary(Binary::Mul, es) => self.operation(Rule::Mul, Op::Mul, &es, alpha),
            Expr::Binary(Binary::LessThan, es) => self.operation(Rule::LessThan, Op::LessThan, &es, alpha),
            Expr::Binary(Binary::And, es) => self.operation(Rule::And, Op::And, &es, alpha),
            Expr::Binary(Binary::Or, es) => self.operation(Rule::Or, Op::Or, &es, alpha),
            Expr::Unary(Unary::Not, e) => self.operation(Rule::Not, Op::Not, &[e], alpha),
            Expr::Get(e, i) => {
                let v = self.premise(e, alpha);
                let v_i = self.element(v, i).unwrap_or_else(|| self.compute(Op::Get(i), &[v]));
                self.by(Rule::Get, v_i)
            }
            Expr::Alloc(e, _) => self.operation(Rule::Alloc, Op::Alloc, &[e], alpha),
            Expr::Call(callee, e) => {
                let alpha1 = self.premise(e, alpha);
                // `check::calls` has seen to it that the function exists.
                let v = ast.function(callee).map_or(alpha1, |function| self.enter(function.body, alpha1, true));
                self.by(Rule::Call, v)
            }
            Expr::Concat(Order::Parallel, [e1, e2]) => {
                let [v1, v2] = self.tuples([e1, e2], alpha);
                self.concat(Rule::ConcatPar, v1, v2)
            }

            // Extensions.
            Expr::Binary(Binary::PtrAdd, es) => self.operation(Rule::PtrAdd, Op::PtrAdd, &es, alpha),
            Expr::Binary(Binary::Div, es) => self.operation(Rule::Div, Op::Div, &es, alpha),
            Expr::Binary(Binary::Eq, es) => self.operation(Rule::Eq, Op::Eq, &es, alpha),
            Expr::Binary(Binary::GreaterThan, es) => self.operation(Rule::GreaterThan, Op::GreaterThan, &es, alpha),
            Expr::Concat(Order::Reversed, [e1, e2]) => {
                let [v2, v1] = self.tuples([e2, e1], alpha);
                self.concat(Rule::ConcatRev, v1, v2)
            }
        }
    }

    /// E-DoWhileFalse and E-DoWhileTrue. The last premise of the second takes the place of the judgment itself, so a
    /// loop keeps nothing of its past.
    fn do_while(&mut self, e_in: ExprId, e_pred_out: ExprId, alpha: Place) -> Place {
        let is_again = self.prepare(Op::Bool(false), &[]);
        let (carried, again, alpha1);
        if self.is_as_printed {
            carried = self.carry(alpha, false);
            again = self.here();
            alpha1 = self.premise(e_in, carried);
        } else {
            let input = self.premise(e_in, alpha);
            // The body's `[pred, v]` for a tuple of one could mean v or `[v]`, which only the run can tell.
            carried = self.carry(input, self.elements(input).is_some_and(|slots| slots.len() != 1));
            let first_round = self.skip();
            again = self.here();
            alpha1 = self.loop_input(e_in, carried);
            self.land(first_round);
        }
        let result = self.premise(e_pred_out, alpha1);
        self.note_loop(Loop { carried, premises: [alpha1, result] });
        let (pred, v) = self.pred_and_out(alpha1, result, carried);

        let is_last = self.choose(Op::Branch(Target::default()), pred);

        // E-DoWhileTrue: v becomes the argument of the next round.
        let height = self.height;
        self.bring(v, carried);
        self.act(Op::Again(again), [is_again; 2], is_again);
        self.by(Rule::DoWhileTrue, carried);

        // E-DoWhileFalse: v is the loop's value.
        self.land(is_last);
        self.height = height;
        self.by(Rule::DoWhileFalse, v)
    }

    /// Reads the result of a loop's body as `[pred, v]`: here if its shape is known, or else in the run.
    fn pred_and_out(&mut self, alpha1: Place, result: Place, carried: Place) -> (Place, Place) {
        if let Some(before) = self.elements(carried) {
            match self.elements(result).map(<[_]>::to_vec).as_deref() {
                Some([pred, v @ ..]) if v.len() == before.len() => return (Place::Slot(*pred), self.spread(v)),
                _ => self.cannot_spread(),
            }
        }
        let pred = self.prepare(Op::Split, &[alpha1, result]);
        (Place::Slot(pred), Place::Slot(self.fresh()))
    }

    /// A rule whose value `op` computes from those of its premises.
    fn operation(&mut self, rule: Rule, op: Op, es: &[ExprId], alpha: Place) -> Place {
        let vs: Vec<Place> = es.iter().map(|&e| self.premise(e, alpha)).collect();
        let v = self.compute(op, &vs);
        self.by(rule, v)
    }

    /// A rule that changes σ, and whose value is `[]`.
    fn effect(&mut self, rule: Rule, op: Op, es: &[ExprId], alpha: Place) -> Place {
        let vs: Vec<Place> = es.iter().map(|&e| self.premise(e, alpha)).collect();
        self.compute(op, &vs);
        self.by(rule, Self::EMPTY)
    }

    /// The premises of a `Concat`. If they are to be joined in the store, the first goes there first, where the second
    /// will then lie next to it.
    fn tuples(&mut self, [first, second]: [ExprId; 2], alpha: Place) -> [Place; 2] {
        let v = self.premise(first, alpha);
        let v = if self.may_spread() { v } else { Place::Slot(self.packed(v)) };
        let w = self.premise(second, alpha);
        if let (Place::Spread(_), Place::Slot(_)) = (v, w) {
            self.cannot_spread();
        }
        [v, w]
    }

    /// Concludes with `v₁ ++ v₂`.
    fn concat(&mut self, rule: Rule, v1: Place, v2: Place) -> Place {
        let v = match self.elements(v1).zip(self.elements(v2)).map(|(v1, v2)| [v1, v2].concat()) {
            Some(both) if both.len() <= MAX_SPREAD => self.spread(&both),
            _ => self.compute(Op::Concat, &[v1, v2]),
        };
        self.by(rule, v)
    }

    /// Rules whose value is that of the premise which the first has chosen, each with the jump that leads to it.
    fn branches(&mut self, branches: &[(Rule, ExprId, Option<usize>)], alpha: Place) -> Place {
        let (height, mut meeting, mut exits) = (self.height, None, Vec::new());
        for (index, &(rule, e, jump)) in branches.iter().enumerate() {
            jump.into_iter().for_each(|jump| self.land(jump));
            self.height = height;
            let v = self.premise(e, alpha);
            let meeting = *meeting.get_or_insert_with(|| self.meeting_place(v));
            self.bring(v, meeting);
            exits.extend((index + 1 < branches.len()).then(|| self.act(Op::Jump(Target::default()), [0; 2], 0)));
            self.by(rule, meeting);
        }
        exits.into_iter().for_each(|exit| self.land(exit));
        meeting.unwrap_or(Self::EMPTY)
    }
}
