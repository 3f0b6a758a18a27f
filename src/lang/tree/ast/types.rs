//! Figure 1's types. Each is stored once, so two are equal when their ids are.

use indexmap::IndexSet;
use rustc_hash::FxBuildHasher;

use crate::machine::View;
use crate::source::nesting::ensure_stack;

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct TypeId(u32);

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Type {
    Int,
    Bool,
    /// The tuple of nothing.
    Nil,
    /// A tuple's first type, and the tuple of the others.
    Cons(TypeId, TypeId),
    Pointer(TypeId),
}

pub const INT: TypeId = TypeId(0);
pub const BOOL: TypeId = TypeId(1);
pub const NIL: TypeId = TypeId(2);

#[derive(Clone, Debug)]
pub struct Types(IndexSet<Type, FxBuildHasher>);

impl Default for Types {
    fn default() -> Self {
        Self([Type::Int, Type::Bool, Type::Nil].into_iter().collect())
    }
}

impl Types {
    pub fn id(&mut self, t: Type) -> TypeId {
        TypeId(self.0.insert_full(t).0 as u32)
    }

    pub fn get(&self, t: TypeId) -> Type {
        self.0[t.0 as usize]
    }

    pub fn is_tuple(&self, t: TypeId) -> bool {
        matches!(self.get(t), Type::Nil | Type::Cons(..))
    }

    /// The tuple of `first`, followed by the types of the tuple `rest`.
    pub fn prepend(&mut self, first: impl DoubleEndedIterator<Item = TypeId>, rest: TypeId) -> TypeId {
        first.rfold(rest, |rest, t| self.id(Type::Cons(t, rest)))
    }

    pub fn elements(&self, mut tuple: TypeId) -> impl Iterator<Item = TypeId> {
        std::iter::from_fn(move || {
            let Type::Cons(first, rest) = self.get(tuple) else { return None };
            tuple = rest;
            Some(first)
        })
    }

    /// Writes a type in Figure 1's spelling, until the view is full.
    pub fn write(&self, t: TypeId, view: &mut View) {
        match self.get(t) {
            _ if view.is_cut() => {}
            Type::Int => view.put("IntT"),
            Type::Bool => view.put("BoolT"),
            Type::Pointer(target) => {
                view.put("(PointerT ");
                ensure_stack(|| self.write(target, view));
                view.put(")");
            }
            Type::Nil | Type::Cons(..) => {
                view.put("(TupleT");
                for element in self.elements(t).take(view.room()) {
                    view.put(" ");
                    ensure_stack(|| self.write(element, view));
                }
                view.put(")");
            }
        }
    }
}
