//! Translates statements and expressions. Each takes the steps, and makes the frames, of its rules in `step`.
//!
//! A frame's values are given beside it, so the word in the frame itself only holds their place.

use cranelift_codegen::ir::condcodes::IntCC;
use cranelift_codegen::ir::types::I32;
use cranelift_codegen::ir::{InstBuilder, Value};

use super::emitter::{Emitter, Label, Operand};
use super::exit::Control;
use super::unit::Kind;
use crate::lang::c0::ast::value::{Sort, Word};
use crate::lang::c0::ast::{Term, TermId};
use crate::lang::c0::state::Frame;
use crate::lang::c0::syntax::operator::{BinOp, UnOp};
use crate::source::nesting::ensure_stack;

/// Stands in a frame for a value that is known only at run time.
pub const LATER: Word = Word::NOTHING;

/// Statements: from `s ▶ K` to `nop ▶ K`, if they get there.
impl Emitter<'_> {
    pub fn unit(&mut self) {
        if self.unit.kind == Kind::Loop {
            self.round(self.unit.start);
        } else {
            self.checkpoint(Control::Term(self.unit.start), None);
            self.check_fuel();
            self.statement_by_form(self.unit.start);
        }
        if self.is_reachable() {
            self.checkpoint(Control::Nop, None);
            self.exit();
        }
    }

    fn statement(&mut self, s: TermId) {
        self.checkpoint(Control::Term(s), None);
        if self.is_full() && self.program.terms[s] != Term::Nop {
            return self.leave_to_parts(s);
        }
        ensure_stack(|| self.statement_by_form(s));
    }

    fn statement_by_form(&mut self, id: TermId) {
        match self.program.terms[id] {
            Term::Nop => {}
            Term::Seq(s1, s2) => {
                let k = self.k;
                self.push(Frame::Then(s2), id, &[]);
                self.statement(s1);
                self.k = k;
                if self.is_reachable() {
                    self.step();
                    self.statement(s2);
                }
            }
            Term::Assign(x, e) => {
                let c = self.operand(Frame::AssignTo(x), id, e);
                self.bind(x, c);
                self.pop();
            }
            Term::Decl(x, _, s) => {
                self.bind(x, Operand::Nothing);
                self.step();
                self.statement(s);
            }
            Term::Assert(e) => self.assertion(Frame::Asserting, id, e),
            Term::Contract(kind, e) => self.assertion(Frame::Checking(kind), id, e),
            Term::If(e, s1, s2) => {
                let end = self.label();
                for (branch, s) in self.test(Frame::Branch(s1, s2), id, e).into_iter().zip([s1, s2]) {
                    if self.arrive(branch) {
                        let k = self.k;
                        self.statement(s);
                        self.jump(end);
                        self.k = k;
                    }
                }
                self.arrive(end);
            }
            Term::While(e, s) => {
                let id_of = |term| self.program.beside(id, term);
                let unfolded = id_of(Term::If(e, id_of(Term::Seq(s, id)), id_of(Term::Nop)));
                self.step();
                self.round(unfolded);
            }
            Term::Effect(e) => {
                self.operand(Frame::Discard, id, e);
                self.pop();
            }
            Term::Return(e) if self.unit.kind == Kind::Function => {
                let v = self.operand(Frame::Returning, id, e);
                self.pop();
                self.return_from_function(v);
            }
            Term::Store(op, d, e, tau) => self.store(id, op, d, e, tau),
            Term::Labelled(jump, s) => {
                let end = self.label();
                let k = self.k;
                self.labelled.push((jump, end, self.length(k)));
                self.push(Frame::Label(jump), id, &[]);
                self.statement(s);
                self.jump(end.after_a_step());
                self.labelled.pop();
                self.k = k;
                self.arrive(end);
            }
            Term::Jump(jump) if let Some(&(_, end, length)) = self.labelled.iter().rfind(|it| it.0 == jump) => {
                for _ in length..self.length(self.k) {
                    self.step();
                }
                self.jump(end);
            }
            // `error`, and a `return` or a `break` that leaves the unit.
            _ => self.exit(),
        }
    }

    /// The unfolding of a loop, which comes to the same loop again.
    fn round(&mut self, unfolded: TermId) {
        if let Some(&(_, head)) = self.loops.last().filter(|&&(innermost, _)| innermost == unfolded) {
            return self.jump(head);
        }
        let known = self.arrays.len();
        self.read_arrays_before(unfolded);
        self.repeat(|this, head| {
            this.loops.push((unfolded, head));
            this.checkpoint(Control::Term(unfolded), None);
            this.check_fuel();
            this.statement_by_form(unfolded);
            this.loops.pop();
        });
        self.arrays.truncate(known);
    }

    fn assertion(&mut self, frame: Frame, origin: TermId, e: TermId) {
        let holds = self.operand(frame, origin, e);
        let holds = self.cell(holds);
        self.require(holds);
        self.pop();
    }
}

/// Conditions: from `e ▷ K` to `true ▷ K` at one label, or to `false ▷ K` at another.
impl Emitter<'_> {
    /// Evaluates e under a frame, and takes the step that removes that. Gives the labels for true and for false.
    fn test(&mut self, frame: Frame, origin: TermId, e: TermId) -> [Label; 2] {
        let labels = [self.label(), self.label()];
        self.test_to(frame, origin, e, labels);
        labels
    }

    fn test_to(&mut self, frame: Frame, origin: TermId, e: TermId, labels: [Label; 2]) {
        self.push(frame, origin, &[]);
        let labels = labels.map(Label::after_a_step);
        if labels.into_iter().any(Label::is_far) {
            ensure_stack(|| self.condition_by_checkpoints(e, labels));
        } else {
            ensure_stack(|| self.condition(e, labels));
        }
        self.drop_frame();
    }

    /// The way out of a long chain of `&&` or `||` takes a step for each, so it needs checkpoints along it.
    fn condition_by_checkpoints(&mut self, e: TermId, labels: [Label; 2]) {
        let near = [self.label(), self.label()];
        self.condition(e, near);
        for ((near, far), truth) in near.into_iter().zip(labels).zip([Word::TRUE, Word::FALSE]) {
            if self.arrive(near) {
                let v = self.constant(truth);
                self.checkpoint(Control::Value, Some(v));
                self.jump(far);
            }
        }
    }

    fn condition(&mut self, id: TermId, [if_true, if_false]: [Label; 2]) {
        self.checkpoint_if_needed(Control::Term(id), None);
        match self.program.terms[id] {
            Term::Value(c) => self.jump(if c == Word::TRUE { if_true } else { if_false }),
            Term::And(e1, e2) => {
                let second = self.label();
                self.test_to(Frame::AndLeft(e2), id, e1, [second, if_false]);
                if self.arrive(second) {
                    ensure_stack(|| self.condition(e2, [if_true, if_false]));
                }
            }
            Term::Or(e1, e2) => {
                let second = self.label();
                self.test_to(Frame::OrLeft(e2), id, e1, [if_true, second]);
                if self.arrive(second) {
                    ensure_stack(|| self.condition(e2, [if_true, if_false]));
                }
            }
            Term::Unop(UnOp::Not, e) => self.test_to(Frame::Operand(UnOp::Not), id, e, [if_false, if_true]),
            _ => {
                let truth = self.expression(id);
                let truth = self.cell(truth);
                self.jump_if(truth, if_true, if_false);
            }
        }
    }
}

/// Expressions: from `e ▷ K` to `v ▷ K`.
impl Emitter<'_> {
    /// The step that puts a frame on K, and then e.
    pub fn operand(&mut self, frame: Frame, origin: TermId, e: TermId) -> Operand {
        self.push(frame, origin, &[]);
        self.expression(e)
    }

    pub fn expression(&mut self, e: TermId) -> Operand {
        self.checkpoint_if_needed(Control::Term(e), None);
        let v = ensure_stack(|| self.expression_by_form(e));
        self.checkpoint_if_needed(Control::Value, Some(v));
        v
    }

    fn expression_by_form(&mut self, id: TermId) -> Operand {
        match self.program.terms[id] {
            Term::Value(c) => self.constant(c),
            Term::Binop(op, e1, e2) => {
                let c1 = self.operand(Frame::BinopLeft(op, e2), id, e1);
                self.replace(Frame::BinopRight(LATER, op), &[c1]);
                let c2 = self.expression(e2);
                let c = self.binop(c1, op, c2, e2);
                self.pop();
                c
            }
            Term::And(e1, e2) => self.choice(Frame::AndLeft(e2), id, e1, [Ok(e2), Err(Word::FALSE)]),
            Term::Or(e1, e2) => self.choice(Frame::OrLeft(e2), id, e1, [Err(Word::TRUE), Ok(e2)]),
            Term::Cond(e, e1, e2) => self.choice(Frame::Choose(e1, e2), id, e, [Ok(e1), Ok(e2)]),
            Term::Var(x) => {
                self.step();
                self.lookup(x)
            }
            Term::Call(call) => self.call(id, call),
            Term::Unop(op, e) => {
                let c = self.operand(Frame::Operand(op), id, e);
                let c = self.cell(c);
                self.pop();
                match op {
                    UnOp::Neg => Operand::Small(self.ins().ineg(c), Sort::Int),
                    UnOp::Not => Operand::Small(self.ins().bxor_imm_u(c, 1), Sort::Bool),
                    UnOp::Complement => Operand::Small(self.ins().bnot(c), Sort::Int),
                }
            }
            Term::Alloc(tau) => self.alloc(tau),
            Term::AllocArray(tau, e) => self.alloc_array(id, tau, e),
            Term::Deref(_, tau) | Term::Field(_, tau) | Term::Index(_, _, tau) => self.load(id, tau),
            Term::Length(e) => self.length_of(id, e),
            Term::Cast(tau, e) => self.cast(id, tau, e),
            Term::HasTag(tau, e) => {
                let a = self.operand(Frame::TagOf(tau), id, e);
                self.pop();
                Operand::Small(self.has_tag(a, tau), Sort::Bool)
            }
            Term::CallPointer(e, call) => self.call_pointer(id, e, call),
            _ => self.refuse(),
        }
    }

    pub fn refuse(&mut self) -> Operand {
        self.is_refused = true;
        Operand::Nothing
    }

    fn constant(&mut self, c: Word) -> Operand {
        c.sort().map_or(Operand::Nothing, |sort| Operand::Small(self.int(c.cell()), sort))
    }

    /// One of two expressions or values, as e is true or false.
    fn choice(&mut self, frame: Frame, origin: TermId, e: TermId, branches: [Result<TermId, Word>; 2]) -> Operand {
        let result = self.builder.declare_var(I32);
        let mut sort = Sort::Int;
        let end = self.label();
        for (label, branch) in self.test(frame, origin, e).into_iter().zip(branches) {
            if self.arrive(label) {
                let v = match branch {
                    Ok(e) => self.expression(e),
                    Err(c) => self.constant(c),
                };
                if let Operand::Small(c, its_sort) = v {
                    self.builder.def_var(result, c);
                    sort = its_sort;
                }
                self.jump(end);
            }
        }
        self.arrive(end);
        Operand::Small(self.builder.use_var(result), sort)
    }

    /// c₁ ⊙ c₂, where c₂ is the value of e₂.
    pub fn binop(&mut self, c1: Operand, op: BinOp, c2: Operand, e2: TermId) -> Operand {
        let c1 = self.cell(c1);
        let c2 = self.cell(c2);
        let literal = if let Term::Value(c) = self.program.terms[e2] { c.int() } else { None };
        match op {
            BinOp::Div | BinOp::Rem if !matches!(literal, Some(1..)) => self.require_quotient(c1, c2),
            BinOp::Shl | BinOp::Shr if !matches!(literal, Some(0..32)) => {
                let is_defined = self.ins().icmp_imm_u(IntCC::UnsignedLessThan, c2, 32);
                self.require(is_defined);
            }
            _ => {}
        }
        let c = match op {
            BinOp::Add => self.ins().iadd(c1, c2),
            BinOp::Sub => self.ins().isub(c1, c2),
            BinOp::Mul => self.ins().imul(c1, c2),
            BinOp::Div => self.ins().sdiv(c1, c2),
            BinOp::Rem => self.ins().srem(c1, c2),
            BinOp::Shl => self.ins().ishl(c1, c2),
            BinOp::Shr => self.ins().sshr(c1, c2),
            BinOp::BitAnd => self.ins().band(c1, c2),
            BinOp::BitXor => self.ins().bxor(c1, c2),
            BinOp::BitOr => self.ins().bor(c1, c2),
            BinOp::Lt => return self.compare(IntCC::SignedLessThan, c1, c2),
            BinOp::Le => return self.compare(IntCC::SignedLessThanOrEqual, c1, c2),
            BinOp::Gt => return self.compare(IntCC::SignedGreaterThan, c1, c2),
            BinOp::Ge => return self.compare(IntCC::SignedGreaterThanOrEqual, c1, c2),
            BinOp::Eq => return self.compare(IntCC::Equal, c1, c2),
            BinOp::Ne => return self.compare(IntCC::NotEqual, c1, c2),
        };
        Operand::Small(c, Sort::Int)
    }

    /// c₂ is not 0, and not -1 if c₁ is the least integer.
    fn require_quotient(&mut self, c1: Value, c2: Value) {
        self.require(c2);
        let unless_least = self.ins().bxor_imm_s(c1, i64::from(i32::MIN));
        let unless_minus_one = self.ins().bnot(c2);
        let fits = self.ins().bor(unless_least, unless_minus_one);
        self.require(fits);
    }

    fn compare(&mut self, relation: IntCC, c1: Value, c2: Value) -> Operand {
        let truth = self.ins().icmp(relation, c1, c2);
        Operand::Small(self.ins().uextend(I32, truth), Sort::Bool)
    }
}
