//! Steps: what they do to K, and how they are paid for and counted.

use cranelift_codegen::ir::types::I64;
use cranelift_codegen::ir::{InstBuilder, Value};

use super::{Continuation, Emitter, Link, Operand};
use crate::lang::c0::ast::{FunctionId, TermId};
use crate::lang::c0::native::counters::{Counter, Scope, Step};
use crate::lang::c0::rules::Rule;
use crate::lang::c0::state::{Entry, Frame};
use crate::lang::c0::syntax::tree::{Contract, Jump};

/// Each frame of a call is kept with all its values, which takes quadratic memory.
const MAX_ARGUMENTS: usize = 1000;

/// The rule that makes a frame.
fn rule_of(frame: Frame) -> Rule {
    match frame {
        Frame::BinopLeft(..) => Rule::BinopLeft,
        Frame::BinopRight(..) => Rule::BinopRight,
        Frame::AndLeft(_) => Rule::AndLeft,
        Frame::Argument(_, 0) => Rule::CallFirst,
        Frame::Argument(..) => Rule::CallNext,
        Frame::Then(_) => Rule::Seq,
        Frame::AssignTo(_) => Rule::AssignEval,
        Frame::Branch(..) => Rule::IfEval,
        Frame::Returning => Rule::ReturnEval,
        Frame::Asserting => Rule::AssertEval,
        Frame::Discard => Rule::ExprStmt,
        Frame::OrLeft(_) => Rule::OrLeft,
        Frame::Choose(..) => Rule::CondEval,
        Frame::Operand(_) => Rule::UnopEval,
        Frame::Count(_) => Rule::AllocArrayEval,
        Frame::Pointee(_) => Rule::DerefEval,
        Frame::FieldOf(_) => Rule::FieldEval,
        Frame::IndexLeft(..) => Rule::IndexLeft,
        Frame::IndexRight(..) => Rule::IndexRight,
        Frame::StoreLeft(..) => Rule::StoreLeft,
        Frame::StoreRight(..) => Rule::StoreRight,
        Frame::Checking(_) => Rule::ContractEval,
        Frame::LengthOf => Rule::LengthEval,
        Frame::Failing => Rule::ErrorEval,
        Frame::Label(Jump::Break) => Rule::LoopEnter,
        Frame::Label(Jump::Continue) => Rule::RoundEnter,
        Frame::CastTo(_) => Rule::CastEval,
        Frame::TagOf(_) => Rule::HastagEval,
        Frame::Callee(_) => Rule::CallPointerEval,
        Frame::PointerArgument(_, _, 0) => Rule::CallPointerFirst,
        Frame::PointerArgument(..) => Rule::CallPointerNext,
        Frame::Empty => unreachable!("the rules for calls make it"),
    }
}

impl Emitter<'_> {
    /// A step by a rule, at the term that `State::site` would give.
    pub fn step(&mut self, rule: Rule, site: TermId) {
        let path = self.path();
        path.unpaid += 1;
        path.unchecked += 1;
        let (previous, unchecked) = (path.uncounted, path.unchecked);
        self.margin = self.margin.max(unchecked);
        if self.counters.is_some() {
            self.path().uncounted = Some(self.layout.steps.len());
            self.layout.steps.push(Step { previous, rule, site, scope: self.scope });
        }
    }

    /// A step that puts a frame with these values on K.
    pub fn push(&mut self, frame: Frame, origin: TermId, values: &[Operand]) {
        self.is_refused |= values.len() > MAX_ARGUMENTS;
        let values = if self.is_refused { Vec::new() } else { values.to_vec() };
        let (length, all_values) = (self.length(self.k) + 1, self.values_in(self.k) + values.len());
        self.links.push(Link { entry: Entry { frame, origin }, values, rest: self.k, length, all_values });
        self.k = Some(self.links.len() - 1);
        self.step(rule_of(frame), origin);
    }

    /// A step that replaces the top frame.
    pub fn replace(&mut self, frame: Frame, values: &[Operand]) {
        let origin = self.drop_frame();
        self.push(frame, origin, values);
    }

    /// A step that takes the top frame off K.
    pub fn pop(&mut self, rule: Rule) {
        let origin = self.drop_frame();
        self.step(rule, origin);
    }

    fn drop_frame(&mut self) -> TermId {
        let link = &self.links[self.k.expect("the unit has put a frame on K")];
        self.k = link.rest;
        link.entry.origin
    }

    pub fn length(&self, k: Continuation) -> usize {
        k.map_or(0, |k| self.links[k].length)
    }

    pub(super) fn values_in(&self, k: Continuation) -> usize {
        k.map_or(0, |k| self.links[k].all_values)
    }

    /// The fuel after the steps so far.
    pub fn fuel(&mut self) -> Value {
        let fuel = self.builder.use_var(self.fuel);
        let unpaid = self.path().unpaid;
        self.ins().iadd_imm_s(fuel, -unpaid)
    }

    /// Goes on with the fuel that a callee has left.
    pub fn set_fuel(&mut self, fuel: Value) {
        self.builder.def_var(self.fuel, fuel);
        let path = self.path();
        (path.unpaid, path.unchecked, path.checkpoint) = (0, 0, None);
    }

    /// Counts that this path was taken in place of another.
    pub(super) fn count(&mut self, taken: Option<usize>, instead_of: Option<usize>) {
        let Some(counters) = self.counters.filter(|_| taken != instead_of) else { return };
        let offset = (self.layout.counters.len() * size_of::<u64>()) as i32;
        self.layout.counters.push(Counter::Path { taken, instead_of });
        let count = self.builder.ins().load(I64, self.in_counters, counters, offset);
        let count = self.ins().iadd_imm_u(count, 1);
        self.builder.ins().store(self.in_counters, count, counters, offset);
    }

    /// Counts the steps of `body` as those of a function or of its contract.
    pub fn in_scope(&mut self, function: FunctionId, contract: Option<Contract>, body: impl FnOnce(&mut Self)) {
        let outer = std::mem::replace(&mut self.scope, self.layout.scopes.len());
        self.layout.scopes.push(Scope { outer, function, contract });
        body(self);
        self.scope = outer;
    }

    pub fn return_from_unit(&mut self, v: Operand) {
        let uncounted = self.path().uncounted;
        self.count(uncounted, None);
        let results = [self.fuel(), self.cell(v)];
        self.ins().return_(&results);
        self.path = None;
    }
}
