//! Lays out expressions. This is where their congruence rules fix the order of evaluation.

use super::{Exit, Lowering};
use crate::lang::spark::ast::*;
use crate::lang::spark::code::*;
use crate::lang::spark::rules::Rule;
use crate::lang::spark::table::Id;
use crate::lang::spark::value::{Type, Value};
use crate::source::nesting;

impl Lowering<'_> {
    /// Lays out an expression that leaves its value in `target`.
    pub(super) fn expression(&mut self, term: TermId, target: Slot) {
        let nests = usize::from(self.nests_without_brackets(term));
        self.nesting += nests;
        match nesting::check(self.nesting, self.ast.span(term)) {
            Ok(()) => nesting::ensure_stack(|| self.expression_kind(term, target)),
            Err(limit) => _ = self.limit.get_or_insert(limit),
        }
        self.nesting -= nests;
    }

    fn nests_without_brackets(&self, term: TermId) -> bool {
        match self.ast.kind(term) {
            Kind::Call(callee, _) => {
                let first = self.ast.as_subscript(term).map_or(*callee, |[list, _]| list);
                matches!(self.ast.kind(first), Kind::Call(..))
            }
            kind => {
                matches!(kind, Kind::Unary(..) | Kind::Binary(..) | Kind::If(_) | Kind::Throw(_) | Kind::TryElse { .. })
            }
        }
    }

    fn expression_kind(&mut self, term: TermId, target: Slot) {
        let variable = |source| match source {
            Source::Slot(slot) => Op::Local(slot),
            Source::Closure(index) => Op::Captured(index),
            Source::Literal(literal) => Op::First(literal),
            _ => Op::Variable(source),
        };
        let (op, done) = match *self.ast.kind(term) {
            Kind::Literal(value) => (Op::Literal(self.literal(value)), 0),
            Kind::Variable(x) => (variable(self.resolve(x)), 0),
            Kind::Unfolded(builtin) => (variable(self.resolve_unfolded(builtin)), 0),
            Kind::Unary(op, e) => match (op, self.ast.kind(e)) {
                (UnaryOp::Address, &Kind::Variable(x)) if !self.program.is_as_printed => {
                    (Op::AddressOf(self.resolve(x)), 0)
                }
                _ => (Op::Unary(op, self.operand(Rule::EUnaryOpStep, term, 0, e)), 1),
            },
            Kind::Binary(op, e1, e2) => (self.binary(term, op, e1, e2), 2),
            Kind::Call(f, ref arguments) => {
                let arguments = arguments.iter().map(|&e| (Rule::ECallArgs, e));
                let row = self.row(term, [(Rule::ECallStep, f)].into_iter().chain(arguments));
                (Op::Call(row), row.count as usize)
            }
            Kind::List(ref elements) => {
                (Op::List(self.row(term, elements.iter().map(|&e| (Rule::EListStep, e)))), elements.len())
            }
            Kind::Function(ref function) => {
                self.emit(Op::Closure(self.next_routine()), term, 0, target);
                return self.function(term, function);
            }
            Kind::If(ref conditional) => return self.conditional(term, conditional, target),
            Kind::Match(ref matching) => return self.matching(term, matching, target),
            Kind::Throw(e) => (Op::Throw(self.operand(Rule::StThrowStep, term, 0, e)), 1),
            Kind::TryElse { body, fallback } => return self.try_else(term, body, fallback, target),
            _ => unreachable!("the grammar puts no statement in an expression"),
        };
        self.emit(op, term, done, target);
    }

    fn binary(&mut self, term: TermId, op: BinaryOp, e1: TermId, e2: TermId) -> Op {
        let v1 = self.operand(Rule::EBinaryOpLeft, term, 0, e1);
        let v2 = self.operand(Rule::EBinaryOpRight, term, 1, e2);
        match (v1.source(), self.as_literal(e2)) {
            (Source::Slot(slot), None) => Op::BinaryOfSlots(op, slot),
            (Source::Slot(slot), Some(Value::Int(int))) if let Ok(int) = int.try_into() => {
                Op::BinaryWithInt(op, slot, int)
            }
            _ => Op::Binary(op, v1, v2),
        }
    }

    /// Evaluates `e` into the slot at `offset`, unless it is a value already.
    pub(super) fn value(&mut self, e: TermId, offset: usize) -> Operand {
        if let Some(value) = self.as_literal(e) {
            return self.literal(value);
        }
        let slot = self.height + offset as Slot;
        let height = std::mem::replace(&mut self.height, slot);
        self.expression(e, slot);
        self.height = height;
        Operand::slot(slot)
    }

    /// Evaluates `e`, which is a part of `term`, under a congruence rule.
    pub(super) fn operand(&mut self, rule: Rule, term: TermId, part: usize, e: TermId) -> Operand {
        match self.as_literal(e) {
            Some(value) => self.literal(value),
            None => self.in_hole(rule, term, part, |this| this.value(e, part)),
        }
    }

    pub(super) fn row(&mut self, term: TermId, operands: impl Iterator<Item = (Rule, TermId)>) -> Row {
        let (first, mut count, mut filling) = (self.height, 0, Vec::new());
        for (rule, e) in operands {
            match self.as_literal(e) {
                Some(value) => filling.push((first + count, value)),
                None => _ = self.operand(rule, term, count as usize, e),
            }
            count += 1;
        }
        self.use_slots(first + count);
        let filling = if filling.is_empty() { Id::new(0) } else { self.program.fillings.add(filling.into()) };
        Row { first, count, filling }
    }

    fn arm(&mut self, form: Form, body: TermId, target: Slot) {
        match form {
            Form::Expression => self.expression(body, target),
            Form::Statement => self.scoped(|this| this.statement(body)),
        }
    }

    pub(super) fn conditional(&mut self, term: TermId, conditional: &If, target: Slot) {
        let If { form, condition, branches: [then, otherwise] } = *conditional;
        let condition = self.operand(form.pick(Rule::EIf, Rule::StIf), term, 0, condition);
        let test = self.emit(Op::If(form, condition), term, 1, target);
        self.arm(form, then, target);
        self.branch(Exit::Otherwise(test), |this| this.arm(form, otherwise, target));
    }

    pub(super) fn matching(&mut self, term: TermId, matching: &Match, target: Slot) {
        let form = matching.form;
        let subject = self.operand(form.pick(Rule::EMatchStep, Rule::StMatchStep), term, 0, matching.subject);
        let bind_subject = |this: &mut Self| {
            matching.name.into_iter().for_each(|x| this.bind(x, subject.source(), false));
            this.height += 1;
        };
        let mut arms = Vec::new();
        for (part, case) in (1..).zip(&matching.cases) {
            let test = match case.test {
                Test::Pattern(pattern, _) => {
                    let matcher = match pattern {
                        Pattern::Wildcard => Matcher::of_type(Type::Any),
                        Pattern::Type(named) => Matcher::of_type(named),
                        Pattern::Literal(literal) => Matcher::Equal(self.value(literal, 0)),
                    };
                    self.emit(Op::Case(form, subject, matcher), term, part, target)
                }
                Test::Guard(guard) => {
                    self.in_hole(form.pick(Rule::EMatchIfStep, Rule::StMatchIfStep), term, part, |this| {
                        let holds = this.scoped(|this| {
                            bind_subject(this);
                            this.value(guard, 0)
                        });
                        this.emit_around(Op::Guard(form, holds), guard, target)
                    })
                }
            };
            self.scoped(|this| {
                bind_subject(this);
                this.arm(form, case.body, target);
            });
            self.join(arms);
            arms = std::mem::replace(&mut self.exits, vec![Exit::Otherwise(test)]);
        }
        self.emit(Op::Exhausted(form), term, matching.cases.len() + 1, target);
        if form == Form::Statement {
            self.take_rest();
        }
        self.join(arms);
    }

    fn try_else(&mut self, term: TermId, body: TermId, fallback: TermId, target: Slot) {
        let landing = self.add_landings(1);
        self.in_hole(Rule::ETryElse, term, landing, |this| {
            let value = this.value(body, 0);
            this.emit_around(Op::TryValue(value), term, target);
        });
        self.branch(Exit::Landing(landing), |this| this.expression(fallback, target));
    }
}
