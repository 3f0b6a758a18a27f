//! Translates loops. What is the same in each round is done once before, since Cranelift moves little out of a loop.

use cranelift_codegen::ir::types::I32;
use cranelift_codegen::ir::{InstBuilder, Value};
use rustc_hash::FxHashSet;

use super::emitter::{Emitter, Operand};
use super::exit::Control;
use super::unit::folded;
use crate::lang::c0::ast::value::Sort;
use crate::lang::c0::ast::{Program, Slot, Term, TermId};
use crate::lang::c0::syntax::operator::{BinOp, UnOp};

/// More would not stay in registers anyway.
const MAX_ARRAYS: usize = 8;
const MAX_INVARIANTS: usize = 6;
/// In a longer loop there is little to gain, and a deep nest would be searched again at each level.
const MAX_SEARCHED: usize = 2000;
const MAX_UNROLLED_TERMS: usize = 100;
/// The deepest operation that is done before a loop.
const MAX_HEIGHT: usize = 12;

/// The terms of a loop, outermost first, unless they are too many.
fn terms_of(program: &Program, unfolded: TermId) -> Vec<TermId> {
    let (mut terms, mut unvisited) = (Vec::new(), vec![folded(program, unfolded)]);
    while let Some(id) = unvisited.pop() {
        if terms.len() == MAX_SEARCHED {
            return Vec::new();
        }
        terms.push(id);
        unvisited.extend(program.subterms(program.terms[id]).rev());
    }
    terms
}

/// A short loop spends its time on jumps, so up to four of its rounds are written out.
fn further_rounds(program: &Program, terms: &[TermId]) -> usize {
    let is_simple =
        |&id: &TermId| !matches!(program.terms[id], Term::While(..) | Term::Call(_) | Term::CallPointer(..));
    match terms {
        [_, parts @ ..] if parts.iter().all(is_simple) => (MAX_UNROLLED_TERMS / terms.len()).clamp(1, 4) - 1,
        _ => 0,
    }
}

impl Emitter<'_> {
    /// The unfolding of a loop, which comes to the same loop again.
    pub fn round(&mut self, unfolded: TermId) {
        match self.enclosing.loops.last_mut() {
            Some(&mut (innermost, head, 0)) if innermost == unfolded => return self.jump_back(head, unfolded),
            Some((innermost, _, rounds)) if *innermost == unfolded => {
                *rounds -= 1;
                self.checkpoint(Control::Term(unfolded), None);
                return self.statement_by_form(unfolded);
            }
            _ => {}
        }
        let (arrays, invariants) = (self.arrays.len(), self.enclosing.invariants.len());
        let terms = terms_of(self.program, unfolded);
        self.prepare(&terms);
        self.repeat(|this, head| {
            this.enclosing.loops.push((unfolded, head, further_rounds(this.program, &terms)));
            this.checkpoint(Control::Term(unfolded), None);
            this.statement_by_form(unfolded);
            this.enclosing.loops.pop();
        });
        self.arrays.truncate(arrays);
        self.enclosing.invariants.truncate(invariants);
    }

    fn prepare(&mut self, terms: &[TermId]) {
        let program = self.program;
        let assigned = terms.iter().filter_map(|&id| match program.terms[id] {
            Term::Assign(x, _) | Term::Decl(x, ..) => Some(x),
            _ => None,
        });
        let assigned: FxHashSet<Slot> = assigned.collect();
        let (last_array, mut invariants) = (self.arrays.len() + MAX_ARRAYS, 0);
        for &id in terms {
            match program.terms[id] {
                Term::Index(e, _, tau)
                    if let Term::Var(x) = program.terms[e]
                        && !assigned.contains(&x)
                        && self.arrays.len() < last_array =>
                {
                    self.read_array_before_loop(x, program.accesses[tau].size);
                }
                Term::Binop(BinOp::Mul | BinOp::Div | BinOp::Rem, ..)
                    if invariants < MAX_INVARIANTS
                        && self.known_result(id).is_none()
                        && self.is_invariant(id, &assigned, MAX_HEIGHT) =>
                {
                    let c = self.compute(id);
                    self.keep_before_loop(c);
                    invariants += 1;
                }
                _ => {}
            }
        }
    }

    /// Whether a term is arithmetic on literals, and on variables that are not assigned.
    fn is_invariant(&self, e: TermId, assigned: &FxHashSet<Slot>, height: usize) -> bool {
        let is_invariant = |e| height > 0 && self.is_invariant(e, assigned, height - 1);
        match self.program.terms[e] {
            Term::Value(c) => c.int().is_some(),
            Term::Var(x) => !assigned.contains(&x) && self.sort_of(x) == Some(Sort::Int),
            Term::Binop(op, e1, e2) => !op.is_order() && !op.is_equality() && is_invariant(e1) && is_invariant(e2),
            Term::Unop(UnOp::Neg, e) => is_invariant(e),
            _ => false,
        }
    }

    /// The value of such a term, or any value where it is undefined. It takes no step.
    fn compute(&mut self, e: TermId) -> Value {
        match self.program.terms[e] {
            _ if let Some((c, _)) = self.known_result(e) => c,
            Term::Value(c) => self.int(c.cell()),
            Term::Var(x) => {
                let v = self.lookup(x);
                self.cell(v)
            }
            Term::Unop(_, e) => {
                let c = self.compute(e);
                self.ins().ineg(c)
            }
            Term::Binop(op, e1, e2) => {
                let (c1, mut c2) = (self.compute(e1), self.compute(e2));
                let is_defined = self.is_defined(c1, op, c2, e2);
                if let Some(is_defined) = is_defined {
                    let one = self.ins().iconst(I32, 1);
                    c2 = self.ins().select(is_defined, c2, one);
                    self.keep_before_loop(is_defined);
                }
                let c = self.operate(c1, op, c2);
                let c = self.cell(c);
                self.enclosing.invariants.push((e, c, is_defined));
                c
            }
            _ => unreachable!("see `is_invariant`"),
        }
    }

    /// The result of an operation that was done before a loop, and whether that is defined.
    pub fn known_result(&self, e: TermId) -> Option<(Value, Option<Value>)> {
        self.enclosing.invariants.iter().find(|known| known.0 == e).map(|&(_, c, is_defined)| (c, is_defined))
    }

    /// Cranelift computes a value where it is first used, which would be inside the loop.
    pub fn keep_before_loop(&mut self, c: Value) {
        self.write_values(&[Operand::Small(c, Sort::Int)]);
    }
}
