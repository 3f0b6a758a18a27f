//! The rules for pointers, arrays and structs, and then their actions. tau is what the types say about an access.

use super::rewrite::Control::{self, *};
use super::rewrite::{Rewrite, Transition};
use crate::lang::c0::action::{Action, Fault, refused, stuck};
use crate::lang::c0::continuation::Frame::{self, *};
use crate::lang::c0::heap::Heap;
use crate::lang::c0::program::Term::{Alloc, AllocArray, Deref, Field, Index, Store};
use crate::lang::c0::program::{Access, Exception, Slot};
use crate::lang::c0::rules::Rule;
use crate::lang::c0::stepper::Stepper;
use crate::lang::c0::types::Ty;
use crate::lang::c0::value::{Address, NULL, Sort, Word};

impl Rewrite<'_> {
    pub(super) fn step_l4(&mut self, control: Control, top: Frame) -> Option<Transition> {
        let ((v, c1), accesses) = (self.slots(), &self.program.accesses);
        let at = |slot, tau| Reach::new(slot, accesses[tau]);
        let inside = |f| Reach { cells: accesses[f].offset, ..at(v, f) };
        match (control, top) {
            (Term(Alloc(tau)), _) => self.given(Action::Alloc(at(v, tau))).give().by(Rule::Alloc),

            (Term(AllocArray(tau, e)), _) => self.push(Count(tau)).go(e).by(Rule::AllocArrayEval),
            (Value, Count(tau)) => self.given(Action::AllocArray(at(v, tau))).pop().by(Rule::AllocArray),
            (Refused, Count(_)) => self.raise(Exception::Mem).by(Rule::AllocArrayNegative),

            (Term(Deref(e, tau)), _) => self.push(Pointee(tau)).go(e).by(Rule::DerefEval),
            (Value, Pointee(tau)) => self.given(Action::Field(accesses[tau].sort?, inside(tau))).pop().by(Rule::Deref),
            (Refused, Pointee(_)) => self.raise(Exception::Mem).by(Rule::DerefNull),

            (Term(Field(e, f)), _) => self.push(FieldOf(f)).go(e).by(Rule::FieldEval),
            (Value, FieldOf(f)) => match accesses[f].sort {
                Some(sort) => self.given(Action::Field(sort, inside(f))).pop().by(Rule::Field),
                None => self.given(Action::FieldAddress(inside(f))).pop().by(Rule::FieldAddress),
            },
            (Refused, FieldOf(_)) => self.raise(Exception::Mem).by(Rule::FieldNull),

            (Term(Index(e1, e2, tau)), _) => self.push(IndexL(e2, tau)).go(e1).by(Rule::IndexLeft),
            (Value, IndexL(e2, tau)) => self.replace(IndexR(tau)).go(e2).by(Rule::IndexRight),
            (Value, IndexR(tau)) => match accesses[tau].sort {
                Some(sort) => self.given(Action::Index(sort, at(c1, tau))).pop().by(Rule::Index),
                None => self.given(Action::IndexAddress(at(c1, tau))).pop().by(Rule::IndexAddress),
            },
            (Refused, IndexR(_)) => self.raise(Exception::Mem).by(Rule::IndexBounds),

            (Term(Store(op, d, e, tau)), _) => self.push(StoreL(op, e, tau)).go(d).by(Rule::StoreLeft),
            (Value, StoreL(op, e, tau)) => self.replace(StoreR(op, tau)).go(e).by(Rule::StoreRight),
            (Refused, StoreR(..)) => self.raise(Exception::Mem).by(Rule::StoreNull),
            (Value, StoreR(None, tau)) => {
                self.given(Action::Store(accesses[tau].sort?, at(c1, tau))).pop().nop().by(Rule::Store)
            }
            (Value, StoreR(Some(op), tau)) => {
                let fetch = Action::Fetch(accesses[tau].sort?, at(c1, tau));
                self.given(fetch).replace(StoreR(None, tau)).push(BinopR(op)).by(Rule::StoreOp)
            }

            _ => self.step_c0(control, top),
        }
    }
}

/// Where an action finds its first operand and leaves its result, and what it needs to know of the types.
#[derive(Clone, Copy, Debug)]
pub struct Reach {
    slot: Slot,
    container: Ty,
    /// The size of a block's contents or of an element, or the offset of a field.
    cells: u32,
}

impl Reach {
    fn new(slot: Slot, access: Access) -> Self {
        Self { slot, container: access.container, cells: access.size }
    }
}

impl Stepper<'_, '_> {
    #[inline(always)]
    pub fn alloc(&mut self, tau: Reach) -> Result<(), Fault> {
        let a = self.state.heap.alloc(tau.container, tau.cells, &mut self.state.memory)?;
        self.set(tau.slot, Word::new(Sort::Pointer, a));
        Ok(())
    }

    #[inline(always)]
    pub fn alloc_array(&mut self, tau: Reach) -> Result<(), Fault> {
        let Some(n) = self.get(tau.slot).int() else { return stuck() };
        let Ok(n) = u32::try_from(n) else { return refused() };
        let a = self.state.heap.alloc_array(tau.container, n, tau.cells, &mut self.state.memory)?;
        self.set(tau.slot, Word::new(Sort::Array, a));
        Ok(())
    }

    /// a.f, or H(a.f) if there is a sort to read it as. `*a` is the field at offset 0.
    #[inline(always)]
    pub fn field(&mut self, sort: Option<Sort>, f: Reach) -> Result<(), Fault> {
        let Some(a) = self.address(f) else { return self.no_address(f) };
        self.set(f.slot, self.reach(a + f.cells, sort));
        Ok(())
    }

    /// a[i], or H(a[i]) if there is a sort to read it as.
    #[inline(always)]
    pub fn index(&mut self, sort: Option<Sort>, tau: Reach) -> Result<(), Fault> {
        let ([a, i], heap) = (self.operands(tau.slot), &self.state.heap);
        let Some(a) = a.of(Sort::Array).filter(|&a| heap.leads_to(a, tau.container)) else { return stuck() };
        let Some(i) = i.int() else { return stuck() };
        let Some(element) = heap.element(a, i, tau.cells) else { return refused() };
        self.set(tau.slot, self.reach(element, sort));
        Ok(())
    }

    /// H[a ↦ v].
    #[inline(always)]
    pub fn store(&mut self, sort: Sort, tau: Reach) -> Result<(), Fault> {
        let [_, v] = self.operands(tau.slot);
        let Some(a) = self.address(tau) else { return self.no_address(tau) };
        self.state.heap.store(a, sort, v).map_or_else(stuck, Ok)
    }

    /// Puts H(a) between a and c, where binop will look for it.
    #[inline(always)]
    pub fn fetch(&mut self, sort: Sort, tau: Reach) -> Result<(), Fault> {
        let [_, c] = self.operands(tau.slot);
        let Some(a) = self.address(tau) else { return self.no_address(tau) };
        self.set(tau.slot + 1, self.state.heap.load(a, sort));
        self.set(tau.slot + 2, c);
        Ok(())
    }

    /// The address that the first operand stands for.
    #[inline(always)]
    fn address(&self, tau: Reach) -> Option<Address> {
        let v = self.get(tau.slot);
        match v.of(Sort::Pointer) {
            Some(block) if block != NULL && self.state.heap.type_of(block) == tau.container => {
                Some(Heap::target(block))
            }
            _ => v.as_address(),
        }
    }

    #[inline(always)]
    fn no_address(&self, tau: Reach) -> Result<(), Fault> {
        if self.get(tau.slot).of(Sort::Pointer) == Some(NULL) { refused() } else { stuck() }
    }

    #[inline(always)]
    fn reach(&self, a: Address, sort: Option<Sort>) -> Word {
        sort.map_or(Word::address(a), |sort| self.state.heap.load(a, sort))
    }
}
