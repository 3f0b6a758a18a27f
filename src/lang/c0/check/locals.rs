//! The variables of a function: which are in scope, and which are assigned on every path.

use indexmap::IndexMap;
use rustc_hash::{FxBuildHasher, FxHashSet};

use crate::lang::c0::ast::Slot;
use crate::lang::c0::ast::types::Ty;
use crate::lang::c0::syntax::Symbol;
use crate::lang::c0::syntax::tree::Name;
use crate::source::Span;

/// A place in the source, and what to say of it.
pub type Remark = (Span, &'static str);

#[derive(Clone, Copy)]
pub struct Local {
    pub name: Name,
    pub ty: Ty,
    pub slot: Slot,
    /// A path that does not assign it, though another does.
    pub missed_by: Option<Remark>,
    /// Where an `@ensures` mentions it, which forbids assigning it.
    pub ensured_at: Option<Span>,
    is_assigned: bool,
    /// Its index in [`Locals::scopes`].
    declaration: usize,
}

#[derive(Clone, Default)]
pub struct Locals {
    /// Each name in the order of its slot, with its index in `scope` while it is there.
    slots: IndexMap<Symbol, Option<usize>, FxBuildHasher>,
    /// The variables in scope, outermost first.
    scope: Vec<Local>,
    /// The variables that have become assigned, in that order, so that a branch can be undone.
    trail: Vec<usize>,
    /// So many variables of `scope` count as assigned because they were in scope at a `return` or a jump.
    excused: usize,
    /// The undeclared names that have been reported, so that each is reported once.
    pub undeclared: FxHashSet<Symbol>,
    /// The scope of each variable that has been declared.
    pub scopes: Vec<(Slot, Span)>,
}

/// A point that the checker can come back to.
#[derive(Clone, Copy)]
pub struct Mark {
    scope: usize,
    trail: usize,
    excused: usize,
}

/// What a branch has added to the assigned variables.
pub struct Gain {
    /// In ascending order.
    assigned: Vec<usize>,
    excused: usize,
}

impl Locals {
    pub fn slot_names(&self) -> Box<[Symbol]> {
        self.slots.keys().copied().collect()
    }

    /// The slot for a name, whether or not it is in scope.
    pub fn slot(&mut self, name: Symbol) -> Slot {
        let entry = self.slots.entry(name);
        let slot = entry.index();
        entry.or_default();
        slot as Slot
    }

    pub fn declare(&mut self, name: Name, ty: Ty, is_assigned: bool) -> Slot {
        let slot = self.slots.insert_full(name.symbol, Some(self.scope.len())).0 as Slot;
        let declaration = self.scopes.len();
        self.scopes.push((slot, Span { start: name.span.start, end: u32::MAX }));
        self.scope.push(Local { name, ty, slot, missed_by: None, ensured_at: None, is_assigned, declaration });
        slot
    }

    pub fn names_in_scope(&self) -> impl Iterator<Item = Symbol> {
        self.scope.iter().rev().map(|local| local.name.symbol)
    }

    /// The scope of the last variable that had this name.
    pub fn last_declaration(&self, name: Symbol) -> Option<Span> {
        let slot = self.slots.get_index_of(&name)? as Slot;
        self.scopes.iter().rfind(|&&(each, _)| each == slot).map(|&(_, scope)| scope)
    }

    fn index(&self, name: Symbol) -> Option<usize> {
        *self.slots.get(&name)?
    }

    /// A variable in scope, and whether it may be read.
    pub fn find(&mut self, name: Symbol) -> Option<(&mut Local, bool)> {
        let index = self.index(name)?;
        let local = &mut self.scope[index];
        let is_assigned = local.is_assigned || index < self.excused;
        Some((local, is_assigned))
    }

    pub fn assign(&mut self, name: Symbol) {
        if let Some(index) = self.index(name) {
            self.assign_index(index);
        }
    }

    fn assign_index(&mut self, index: usize) {
        if !std::mem::replace(&mut self.scope[index].is_assigned, true) {
            self.trail.push(index);
        }
    }

    /// After a `return`, a `break` or a `continue`, every variable in scope counts as assigned.
    pub fn excuse_all(&mut self) {
        self.excused = self.scope.len();
    }

    pub fn mark(&self) -> Mark {
        Mark { scope: self.scope.len(), trail: self.trail.len(), excused: self.excused }
    }

    /// Ends the scope of the variables declared since the mark, at the end of `statement`.
    pub fn close(&mut self, mark: Mark, statement: Span) {
        for local in self.scope.drain(mark.scope..) {
            self.scopes[local.declaration].1.end = statement.end;
            self.slots[local.slot as usize] = None;
        }
        self.excused = self.excused.min(mark.scope);
    }

    /// Goes back to the mark, as if the code since then had not run. Its scopes have been closed.
    pub fn undo(&mut self, mark: Mark) -> Gain {
        let mut assigned: Vec<usize> = self.trail.drain(mark.trail..).filter(|&index| index < mark.scope).collect();
        assigned.sort_unstable();
        assigned.iter().for_each(|&index| self.scope[index].is_assigned = false);
        Gain { assigned, excused: std::mem::replace(&mut self.excused, mark.excused) }
    }

    /// Narrows `common` to what this path has assigned since the mark. A path that cannot be reached changes nothing.
    pub fn intersect(&self, mark: Mark, common: &mut Option<Gain>) {
        if self.excused >= mark.scope {
            return;
        }
        if let Some(common) = common {
            return common.assigned.retain(|&index| self.scope[index].is_assigned);
        }
        let mut assigned: Vec<usize> = self.trail[mark.trail..].iter().copied().filter(|&it| it < mark.scope).collect();
        assigned.sort_unstable();
        *common = Some(Gain { assigned, excused: self.excused });
    }

    /// Keeps what both of two paths assign. Each comes with what to say if it alone misses a variable.
    pub fn join(&mut self, first: (&Gain, Remark), second: (&Gain, Remark)) {
        for ((one, _), (other, remark)) in [(first, second), (second, first)] {
            for &index in &one.assigned {
                match index < other.excused || other.assigned.binary_search(&index).is_ok() {
                    true => self.assign_index(index),
                    false => self.scope[index].missed_by = Some(remark),
                }
            }
        }
        self.excused = first.0.excused.min(second.0.excused);
    }

    /// Goes back to the start of a loop's body, which adds nothing.
    pub fn leave_loop(&mut self, mark: Mark, head: Span) {
        for index in self.undo(mark).assigned {
            self.scope[index].missed_by = Some((head, "the body of this loop assigns it, but may never run"));
        }
    }
}
