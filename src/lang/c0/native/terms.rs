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
use crate::lang::c0::rules::Rule;
use crate::lang::c0::state::Frame;
use crate::lang::c0::syntax::operator::{BinOp, UnOp};
use crate::lang::c0::syntax::tree::Jump;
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

    pub fn statement(&mut self, s: TermId) {
        self.checkpoint(Control::Term(s), None);
        if self.is_full() && self.depth() == 0 && self.program.terms[s] != Term::Nop {
            return self.leave_to_parts(s);
        }
        ensure_stack(|| self.statement_by_form(s));
    }

    pub fn statement_by_form(&mut self, id: TermId) {
        match self.program.terms[id] {
            Term::Nop => {}
            Term::Seq(s1, s2) => {
                let k = self.k;
                self.push(Frame::Then(s2), id, &[]);
                self.statement(s1);
                self.k = k;
                if self.is_reachable() {
                    self.step(Rule::Nop, s2);
                    self.statement(s2);
                }
            }
            Term::Assign(x, e) => {
                let c = self.operand(Frame::AssignTo(x), id, e);
                self.bind(x, c);
                self.pop(Rule::Assign);
            }
            Term::Decl(x, _, s) => {
                self.bind(x, Operand::Nothing);
                self.step(Rule::Decl, id);
                self.statement(s);
            }
            Term::Assert(e) => {
                self.push(Frame::Asserting, id, &[]);
                self.assertion(e, Rule::AssertTrue);
            }
            Term::Contract(kind, e) => {
                self.push(Frame::Checking(kind), id, &[]);
                self.in_scope(self.function(), Some(kind), |this| this.assertion(e, Rule::ContractTrue));
            }
            Term::If(e, s1, s2) => {
                let end = self.label();
                self.test(Frame::Branch(s1, s2), id, e, &mut |this, truth| {
                    this.statement(if truth { s1 } else { s2 });
                    this.jump(end);
                });
                self.arrive(end);
            }
            Term::While(e, s) => {
                let id_of = |term| self.program.beside(id, term);
                let unfolded = id_of(Term::If(e, id_of(Term::Seq(s, id)), id_of(Term::Nop)));
                self.step(Rule::While, id);
                self.round(unfolded);
            }
            Term::Effect(e) => {
                self.operand(Frame::Discard, id, e);
                self.pop(Rule::Discard);
            }
            Term::Return(e) if self.unit.kind == Kind::Function || self.depth() > 0 => {
                let v = self.operand(Frame::Returning, id, e);
                self.pop(Rule::Return);
                self.return_value(v);
            }
            Term::Store(op, d, e, tau) => self.store(id, op, d, e, tau),
            Term::Labelled(jump, s) => {
                let end = self.label();
                let k = self.k;
                self.enclosing.labelled.push((jump, end, self.length(k)));
                self.push(Frame::Label(jump), id, &[]);
                self.statement(s);
                if self.is_reachable() {
                    self.step(if jump == Jump::Break { Rule::LoopExit } else { Rule::RoundExit }, id);
                    self.jump(end);
                }
                self.enclosing.labelled.pop();
                self.k = k;
                self.arrive(end);
            }
            Term::Jump(jump)
                if let Some(&(_, end, length)) = self.enclosing.labelled.iter().rfind(|it| it.0 == jump) =>
            {
                let (unwind, last) = match jump {
                    Jump::Break => (Rule::BreakUnwind, Rule::Break),
                    Jump::Continue => (Rule::ContinueUnwind, Rule::Continue),
                };
                for _ in length + 1..self.length(self.k) {
                    self.step(unwind, id);
                }
                self.step(last, id);
                self.jump(end);
            }
            // `error`, and a `return` or a `break` that leaves the unit.
            _ => self.exit(),
        }
    }

    fn assertion(&mut self, e: TermId, if_true: Rule) {
        let holds = self.expression(e);
        let holds = self.cell(holds);
        self.require(holds);
        self.pop(if_true);
    }
}

/// Conditions: from `e ▷ K` to `true ▷ K` at one label, or to `false ▷ K` at another.
impl Emitter<'_> {
    /// Evaluates e under a frame, and takes the step that removes that. `then` goes on, and must end its path.
    fn test(&mut self, frame: Frame, origin: TermId, e: TermId, then: &mut dyn FnMut(&mut Self, bool)) {
        // The first way to a label pays nothing, so in a chain of `&&` or `||` the way out comes first.
        let ways = match frame {
            Frame::Branch(..) => [(true, Rule::IfTrue), (false, Rule::IfFalse)],
            Frame::AndLeft(_) => [(false, Rule::AndFalse), (true, Rule::AndTrue)],
            Frame::OrLeft(_) => [(true, Rule::OrTrue), (false, Rule::OrFalse)],
            Frame::Choose(..) => [(true, Rule::CondTrue), (false, Rule::CondFalse)],
            _ => [(true, Rule::Unop), (false, Rule::Unop)],
        };
        let (rest, labels) = (self.k, [self.label(), self.label()]);
        self.push(frame, origin, &[]);
        let k = self.k;
        ensure_stack(|| self.condition(e, labels));
        for (truth, rule) in ways {
            if self.arrive(labels[usize::from(!truth)]) {
                self.k = k;
                self.pop(rule);
                ensure_stack(|| then(self, truth));
            }
        }
        self.k = rest;
    }

    fn condition(&mut self, id: TermId, labels @ [if_true, if_false]: [Label; 2]) {
        self.checkpoint_if_needed(Control::Term(id), None);
        match self.program.terms[id] {
            Term::Value(c) => self.jump(if c == Word::TRUE { if_true } else { if_false }),
            Term::And(e1, e2) => self.test(Frame::AndLeft(e2), id, e1, &mut |this, truth| match truth {
                true => this.condition(e2, labels),
                false => this.jump(if_false),
            }),
            Term::Or(e1, e2) => self.test(Frame::OrLeft(e2), id, e1, &mut |this, truth| match truth {
                true => this.jump(if_true),
                false => this.condition(e2, labels),
            }),
            Term::Unop(UnOp::Not, e) => self.test(Frame::Operand(UnOp::Not), id, e, &mut |this, truth| {
                this.jump(if truth { if_false } else { if_true });
            }),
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
                let c = match self.known_result(id) {
                    Some((c, is_defined)) => {
                        is_defined.into_iter().for_each(|is_defined| self.require(is_defined));
                        Operand::Small(c, Sort::Int)
                    }
                    None => self.binop(c1, op, c2, e2),
                };
                self.pop(Rule::Binop);
                c
            }
            Term::And(e1, e2) => self.choice(Frame::AndLeft(e2), id, e1, [Ok(e2), Err(Word::FALSE)]),
            Term::Or(e1, e2) => self.choice(Frame::OrLeft(e2), id, e1, [Err(Word::TRUE), Ok(e2)]),
            Term::Cond(e, e1, e2) => self.choice(Frame::Choose(e1, e2), id, e, [Ok(e1), Ok(e2)]),
            Term::Var(x) => {
                self.step(Rule::Var, id);
                self.note_read(x);
                self.lookup(x)
            }
            Term::Call(call) => self.call(id, call),
            Term::Unop(op, e) => {
                let c = self.operand(Frame::Operand(op), id, e);
                let c = self.cell(c);
                self.pop(Rule::Unop);
                match op {
                    UnOp::Neg => Operand::Small(self.ins().ineg(c), Sort::Int),
                    UnOp::Not => Operand::Small(self.ins().bxor_imm_u(c, 1), Sort::Bool),
                    UnOp::Complement => Operand::Small(self.ins().bnot(c), Sort::Int),
                }
            }
            Term::Alloc(tau) => self.alloc(tau, id),
            Term::AllocArray(tau, e) => self.alloc_array(id, tau, e),
            Term::Deref(_, tau) | Term::Field(_, tau) | Term::Index(_, _, tau) => self.load(id, tau),
            Term::Length(e) => self.length_of(id, e),
            Term::Cast(tau, e) => self.cast(id, tau, e),
            Term::HasTag(tau, e) => {
                let a = self.operand(Frame::TagOf(tau), id, e);
                let has_tag = self.has_tag(a, tau);
                let (labels, end, k) = ([self.label(), self.label()], self.label(), self.k);
                self.jump_if(has_tag, labels[0], labels[1]);
                for (label, rule) in labels.into_iter().zip([Rule::HastagTrue, Rule::HastagFalse]) {
                    self.arrive(label);
                    self.k = k;
                    self.pop(rule);
                    self.jump(end);
                }
                self.arrive(end);
                Operand::Small(has_tag, Sort::Bool)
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
        self.test(frame, origin, e, &mut |this, truth| {
            let v = match branches[usize::from(!truth)] {
                Ok(e) => this.expression(e),
                Err(c) => this.constant(c),
            };
            if let Operand::Small(c, its_sort) = v {
                this.builder.def_var(result, c);
                sort = its_sort;
            }
            this.jump(end);
        });
        self.arrive(end);
        Operand::Small(self.builder.use_var(result), sort)
    }

    /// c₁ ⊙ c₂, where c₂ is the value of e₂.
    pub fn binop(&mut self, c1: Operand, op: BinOp, c2: Operand, e2: TermId) -> Operand {
        let c1 = self.cell(c1);
        let c2 = self.cell(c2);
        if let Some(is_defined) = self.is_defined(c1, op, c2, e2) {
            self.require(is_defined);
        }
        self.operate(c1, op, c2)
    }

    /// Whether c₁ ⊙ c₂ is defined, unless it always is.
    pub fn is_defined(&mut self, c1: Value, op: BinOp, c2: Value, e2: TermId) -> Option<Value> {
        let literal = if let Term::Value(c) = self.program.terms[e2] { c.int() } else { None };
        let is_defined = match op {
            // c₂ is not 0, and not -1 if c₁ is the least integer.
            BinOp::Div | BinOp::Rem if !matches!(literal, Some(1..)) => {
                let is_least = self.ins().icmp_imm_s(IntCC::Equal, c1, i64::from(i32::MIN));
                let is_least = self.ins().uextend(I32, is_least);
                let shifted = self.ins().iadd(c2, is_least);
                self.ins().icmp(IntCC::UnsignedGreaterThan, shifted, is_least)
            }
            BinOp::Shl | BinOp::Shr if !matches!(literal, Some(0..32)) => {
                self.ins().icmp_imm_u(IntCC::UnsignedLessThan, c2, 32)
            }
            _ => return None,
        };
        Some(self.ins().uextend(I32, is_defined))
    }

    /// c₁ ⊙ c₂, which must be defined.
    pub fn operate(&mut self, c1: Value, op: BinOp, c2: Value) -> Operand {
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

    fn compare(&mut self, relation: IntCC, c1: Value, c2: Value) -> Operand {
        let truth = self.ins().icmp(relation, c1, c2);
        Operand::Small(self.ins().uextend(I32, truth), Sort::Bool)
    }
}
