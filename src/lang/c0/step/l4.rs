//! The rules for pointers, arrays and structs, and then their actions. tau is what the types say about an access.

use super::rewrite::Control::{self, *};
use super::rewrite::{Rewrite, Transition};
use crate::lang::c0::action::{Action, Fault, Places, refused, stuck};
use crate::lang::c0::continuation::Frame::{self, *};
use crate::lang::c0::heap::Heap;
use crate::lang::c0::program::Term::{Alloc, AllocArray, Deref, Field, Index, Store};
use crate::lang::c0::program::{AccessId, Exception, Slot};
use crate::lang::c0::rules::Rule;
use crate::lang::c0::stepper::Stepper;
use crate::lang::c0::types::Ty;
use crate::lang::c0::value::{Address, NULL, Sort, Word};

impl Rewrite<'_> {
    pub(super) fn step_l4(&mut self, control: Control, top: Frame) -> Option<Transition> {
        let ((v, at), accesses) = (self.places(), &self.program.accesses);
        let reach = |tau: AccessId| Reach { at, container: accesses[tau].container, cells: accesses[tau].size };
        let inside = |f| Reach { cells: accesses[f].offset, ..reach(f) };
        match (control, top) {
            (Term(Alloc(tau)), _) => {
                self.given(Action::Alloc(Reach { at: Places { result: v, ..at }, ..reach(tau) })).give().by(Rule::Alloc)
            }

            (Term(AllocArray(tau, e)), _) => self.push(Count(tau)).hole(e).by(Rule::AllocArrayEval),
            (Value, Count(tau)) => self.given(Action::AllocArray(reach(tau))).pop().by(Rule::AllocArray),
            (Refused, Count(_)) => self.raise(Exception::Mem).by(Rule::AllocArrayNegative),

            (Term(Deref(e, tau)), _) => self.push(Pointee(tau)).hole(e).by(Rule::DerefEval),
            (Value, Pointee(tau)) => self.given(Action::Field(accesses[tau].sort?, inside(tau))).pop().by(Rule::Deref),
            (Refused, Pointee(_)) => self.raise(Exception::Mem).by(Rule::DerefNull),

            (Term(Field(e, f)), _) => self.push(FieldOf(f)).hole(e).by(Rule::FieldEval),
            (Value, FieldOf(f)) => match accesses[f].sort {
                Some(sort) => self.given(Action::Field(sort, inside(f))).pop().by(Rule::Field),
                None => self.given(Action::FieldAddress(inside(f))).pop().by(Rule::FieldAddress),
            },
            (Refused, FieldOf(_)) => self.raise(Exception::Mem).by(Rule::FieldNull),

            (Term(Index(e1, e2, tau)), _) => self.push(IndexL(e2, tau)).hole(e1).by(Rule::IndexLeft),
            (Value, IndexL(e2, tau)) => self.replace(IndexR(tau)).hole(e2).by(Rule::IndexRight),
            (Value, IndexR(tau)) => match accesses[tau].sort {
                Some(sort) => self.given(Action::Index(sort, reach(tau))).pop().by(Rule::Index),
                None => self.given(Action::IndexAddress(reach(tau))).pop().by(Rule::IndexAddress),
            },
            (Refused, IndexR(_)) => self.raise(Exception::Mem).by(Rule::IndexBounds),

            (Term(Store(op, d, e, tau)), _) => self.push(StoreL(op, e, tau)).hole(d).by(Rule::StoreLeft),
            (Value, StoreL(op, e, tau)) => self.replace(StoreR(op, tau)).hole(e).by(Rule::StoreRight),
            (Refused, StoreR(..)) => self.raise(Exception::Mem).by(Rule::StoreNull),
            (Value, StoreR(None, tau)) => {
                self.given(Action::Store(accesses[tau].sort?, reach(tau))).pop().nop().by(Rule::Store)
            }
            (Value, StoreR(Some(op), tau)) => {
                let fetch = Action::Fetch(accesses[tau].sort?, reach(tau));
                self.given(fetch).replace(StoreR(None, tau)).push(BinopR(op));
                self.with_values(at.result + FETCHED, at.last).by(Rule::StoreOp)
            }

            _ => self.step_c0(control, top),
        }
    }
}

/// How far past the slot of its result store-op puts H(a). The two before are set aside for a and c.
const FETCHED: Slot = 2;

/// The places of an action, and what it needs to know of the types.
#[derive(Clone, Copy, Debug)]
pub struct Reach {
    at: Places,
    container: Ty,
    /// The size of a block's contents or of an element, or the offset of a field.
    cells: u32,
}

impl Stepper<'_, '_> {
    #[inline(always)]
    pub fn alloc(&mut self, tau: Reach) -> Result<(), Fault> {
        let a = self.state.heap.alloc(tau.container, tau.cells, &mut self.state.memory)?;
        self.set(tau.at.result, Word::new(Sort::Pointer, a));
        Ok(())
    }

    #[inline(always)]
    pub fn alloc_array(&mut self, tau: Reach) -> Result<(), Fault> {
        let Some(n) = self.get(tau.at.first).int() else { return stuck() };
        let Ok(n) = u32::try_from(n) else { return refused() };
        let a = self.state.heap.alloc_array(tau.container, n, tau.cells, &mut self.state.memory)?;
        self.set(tau.at.result, Word::new(Sort::Array, a));
        Ok(())
    }

    /// a.f, or H(a.f) if there is a sort to read it as. `*a` is the field at offset 0.
    #[inline(always)]
    pub fn field(&mut self, sort: Option<Sort>, f: Reach) -> Result<(), Fault> {
        let Some(a) = self.address(f) else { return self.no_address(f) };
        self.set(f.at.result, self.reach(a + f.cells, sort));
        Ok(())
    }

    /// a[i], or H(a[i]) if there is a sort to read it as.
    #[inline(always)]
    pub fn index(&mut self, sort: Option<Sort>, tau: Reach) -> Result<(), Fault> {
        let ([a, i], heap) = (self.operands(tau.at), &self.state.heap);
        let Some(a) = a.of(Sort::Array).filter(|&a| heap.leads_to(a, tau.container)) else { return stuck() };
        let Some(i) = i.int() else { return stuck() };
        let Some(element) = heap.element(a, i, tau.cells) else { return refused() };
        self.set(tau.at.result, self.reach(element, sort));
        Ok(())
    }

    /// H[a ↦ v].
    #[inline(always)]
    pub fn store(&mut self, sort: Sort, tau: Reach) -> Result<(), Fault> {
        let Some(a) = self.address(tau) else { return self.no_address(tau) };
        self.state.heap.store(a, sort, self.value(tau.at.last)).map_or_else(stuck, Ok)
    }

    /// H(a), for binop to take as c₁.
    #[inline(always)]
    pub fn fetch(&mut self, sort: Sort, tau: Reach) -> Result<(), Fault> {
        let Some(a) = self.address(tau) else { return self.no_address(tau) };
        self.set(tau.at.result + FETCHED, self.state.heap.load(a, sort));
        Ok(())
    }

    /// The address that the first operand stands for.
    #[inline(always)]
    fn address(&self, tau: Reach) -> Option<Address> {
        let v = self.get(tau.at.first);
        match v.of(Sort::Pointer) {
            Some(block) if block != NULL && self.state.heap.type_of(block) == tau.container => {
                Some(Heap::target(block))
            }
            _ => v.as_address(),
        }
    }

    #[inline(always)]
    fn no_address(&self, tau: Reach) -> Result<(), Fault> {
        if self.get(tau.at.first).of(Sort::Pointer) == Some(NULL) { refused() } else { stuck() }
    }

    #[inline(always)]
    fn reach(&self, a: Address, sort: Option<Sort>) -> Word {
        sort.map_or(Word::address(a), |sort| self.state.heap.load(a, sort))
    }
}
