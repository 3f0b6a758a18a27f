//! The rules for pointers, arrays and structs. a is an address, and tau is what the types say about an access.

use super::{STUCK, Step};
use crate::lang::c0::heap::Heap;
use crate::lang::c0::program::Term::*;
use crate::lang::c0::program::{AccessId, Exception};
use crate::lang::c0::rules::Rule;
use crate::lang::c0::state::Frame::*;
use crate::lang::c0::state::State;
use crate::lang::c0::value::Value::{self, Array, Int, Pointer};
use crate::lang::c0::value::{Address, NULL};
use crate::machine::Halt;

impl State<'_> {
    #[inline(always)]
    pub(super) fn step_l4(&mut self) -> Step {
        let accesses = &self.program.accesses;
        match (&self.control, self.top()) {
            (&Alloc(tau), _) => {
                let a = self.heap.alloc(accesses[tau].container, accesses[tau].size, &mut self.memory)?;
                self.give(Pointer(a)).by(Rule::Alloc)
            }

            (&AllocArray(tau, e), _) => self.push(Count(tau)).go(e).by(Rule::AllocArrayEval),
            (&Value(Int(n @ 0..)), &Count(tau)) => {
                let a =
                    self.heap.alloc_array(accesses[tau].container, n as u32, accesses[tau].size, &mut self.memory)?;
                self.pop().give(Array(a)).by(Rule::AllocArray)
            }
            (Value(Int(_)), Count(_)) => self.raise(Exception::Mem).by(Rule::AllocArrayNegative),

            (&Deref(e, tau), _) => self.push(Pointee(tau)).go(e).by(Rule::DerefEval),
            (&Value(v), &Pointee(tau)) => match self.address(v, tau)? {
                NULL => self.raise(Exception::Mem).by(Rule::DerefNull),
                a => self.reach(a, tau, Rule::Deref, Rule::Deref),
            },

            (&Field(e, f), _) => self.push(FieldOf(f)).go(e).by(Rule::FieldEval),
            (&Value(v), &FieldOf(f)) => match self.address(v, f)? {
                NULL => self.raise(Exception::Mem).by(Rule::FieldNull),
                a => self.reach(a + accesses[f].offset, f, Rule::Field, Rule::FieldAddress),
            },

            (&Index(e1, e2, tau), _) => self.push(IndexL(e2, tau)).go(e1).by(Rule::IndexLeft),
            (&Value(v @ Array(a)), &IndexL(e2, tau)) if self.heap.agrees(v, accesses[tau].container) => {
                self.replace(IndexR(a, tau)).go(e2).by(Rule::IndexRight)
            }
            (&Value(Int(i)), &IndexR(a, tau)) => match self.heap.element(a, i, accesses[tau].size) {
                Some(a) => self.reach(a, tau, Rule::Index, Rule::IndexAddress),
                None => self.raise(Exception::Mem).by(Rule::IndexBounds),
            },

            (&Store(d, op, e, tau), _) => self.push(StoreL(op, e, tau)).go(d).by(Rule::StoreLeft),
            (&Value(v), &StoreL(op, e, tau)) => {
                let a = self.address(v, tau)?;
                self.replace(StoreR(op, a, tau)).go(e).by(Rule::StoreRight)
            }
            (Value(_), StoreR(_, NULL, _)) => self.raise(Exception::Mem).by(Rule::StoreNull),
            (&Value(v), &StoreR(None, a, tau)) => match accesses[tau].sort.and_then(|sort| self.heap.store(a, sort, v))
            {
                Some(()) => self.pop().nop().by(Rule::Store),
                None => STUCK,
            },
            (Value(_), &StoreR(Some(op), a, tau)) => {
                let old = self.heap.load(a, accesses[tau].sort.ok_or(Halt::NoRule)?);
                self.at = self.top_term();
                self.replace(StoreR(None, a, tau)).push(BinopR(op, old)).by(Rule::StoreOp)
            }

            _ => self.step_c0(),
        }
    }

    /// The address that a value stands for, which may be null. Any other value is stuck.
    #[inline(always)]
    fn address(&self, v: Value, tau: AccessId) -> Result<Address, Halt> {
        match v {
            Value::Address(a) => Ok(a),
            Pointer(NULL) => Ok(NULL),
            Pointer(block) if self.heap.type_of(block) == self.program.accesses[tau].container => {
                Ok(Heap::target(block))
            }
            _ => Err(Halt::NoRule),
        }
    }

    /// Goes to `H(a) ▷ K` by the rule `load`, or, where the address itself is wanted, to `a ▷ K` by `locate`.
    #[inline(always)]
    fn reach(&mut self, a: Address, tau: AccessId, load: Rule, locate: Rule) -> Step {
        match self.program.accesses[tau].sort.map(|sort| self.heap.load(a, sort)) {
            Some(v) => self.pop().give(v).by(load),
            None => self.pop().give(Value::Address(a)).by(locate),
        }
    }
}
