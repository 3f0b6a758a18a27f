//! Resolves each name to the place where a call will find its binding, and lays out functions.

use rustc_hash::FxHashMap;

use super::{Exit, Lowering};
use crate::lang::spark::ast::{Function, Name, Symbol, TermId};
use crate::lang::spark::code::*;
use crate::lang::spark::rules::Rule;
use crate::lang::spark::table::Id;
use crate::lang::spark::value::{Builtin, FIRST_NAMES};
use crate::source::Diagnostic;

/// What resolving needs to know of a binding.
#[derive(Clone, Copy)]
pub struct Meaning {
    shadowed: Scope,
    /// The nearest binding of its name that a `fn` made, which may be this one.
    function: Scope,
    /// How many routines are around its own.
    depth: usize,
}

/// A routine that is being laid out.
pub struct Open {
    id: RoutineId,
    slots: Slot,
    /// Which of its closure's bindings each shared binding is.
    shared: FxHashMap<Id<Binding>, u32>,
    free: FxHashMap<Id<Binding>, Source>,
    /// The depth of the outermost routine whose closure it reads.
    outermost_read: usize,
}

impl Lowering<'_> {
    fn depth(&self) -> usize {
        self.open.len() - 1
    }

    pub(super) fn is_in_function(&self) -> bool {
        self.depth() > 0
    }

    pub(super) fn use_slots(&mut self, slots: Slot) {
        if let Some(open) = self.open.last_mut() {
            open.slots = open.slots.max(slots);
        }
    }

    pub(super) fn bind(&mut self, name: Name, home: Source, is_function: bool) {
        let (routine, shadowed) = (self.open[self.depth()].id, self.latest[name.symbol.index()]);
        let own = |scope: Scope| scope.map(|id| &self.program.bindings[id]).filter(|each| each.routine == routine);
        let count = own(self.scope).map_or(0, |previous| previous.count) + u32::from(own(shadowed).is_none());
        self.scope = Some(self.program.bindings.add(Binding { name, previous: self.scope, routine, home, count }));
        let function =
            if is_function { self.scope } else { shadowed.and_then(|id| self.meanings[id.index()].function) };
        self.meanings.push(Meaning { shadowed, function, depth: self.depth() });
        self.latest[name.symbol.index()] = self.scope;
    }

    /// Binds a name to the next slot.
    pub(super) fn bind_slot(&mut self, name: Name, is_function: bool) {
        self.bind(name, Source::Slot(self.height), is_function);
        self.height += 1;
        self.use_slots(self.height);
    }

    /// Restores ρ afterwards.
    pub(super) fn scoped<T>(&mut self, lay_out: impl FnOnce(&mut Self) -> T) -> T {
        let (scope, height) = (self.scope, self.height);
        let result = lay_out(self);
        while let Some(id) = self.scope.filter(|_| self.scope != scope) {
            let binding = &self.program.bindings[id];
            self.latest[binding.name.symbol.index()] = self.meanings[id.index()].shadowed;
            self.scope = binding.previous;
        }
        self.height = height;
        result
    }

    pub(super) fn resolve(&mut self, symbol: Symbol) -> Source {
        match self.latest[symbol.index()] {
            _ if self.program.is_as_printed => Source::Leaked(symbol.index() as u32),
            Some(binding) => self.reach(binding),
            // The literal after those of the first ρ is `Unbound`.
            None => Source::Literal(Id::new(symbol.index().min(FIRST_NAMES))),
        }
    }

    /// The function that an unfolded form calls.
    pub(super) fn resolve_unfolded(&mut self, builtin: Builtin) -> Source {
        match self.latest[builtin as usize].and_then(|id| self.meanings[id.index()].function) {
            _ if self.program.is_as_printed => Source::Leaked((self.ast.symbols.len() + builtin as usize) as u32),
            Some(binding) => self.reach(binding),
            None => Source::Literal(Id::new(builtin as usize)),
        }
    }

    /// A closure holds only what it uses of the call around it, and has the rest through that call's closure.
    fn reach(&mut self, binding: Id<Binding>) -> Source {
        let (home, owner, depth) =
            (self.program.bindings[binding].home, self.meanings[binding.index()].depth, self.depth());
        if owner == depth {
            return home;
        }
        if let Some(&source) = self.open[depth].free.get(&binding) {
            return source;
        }
        let source = match home {
            Source::Slot(slot) => {
                let holder = &mut self.open[owner + 1];
                let Routine { captures, shared, .. } = &mut self.program.routines[holder.id];
                let index = *holder.shared.entry(binding).or_insert_with(|| {
                    shared.push(slot);
                    (captures.len() + shared.len() - 1) as u32
                });
                self.in_closure(owner + 1, index)
            }
            Source::Closure(index) => self.in_closure(owner, index),
            literal => literal,
        };
        self.open[depth].free.insert(binding, source);
        self.program.routines[self.open[depth].id].free.push((binding, source));
        source
    }

    fn in_closure(&mut self, holder: usize, index: u32) -> Source {
        let depth = self.depth();
        self.open[depth].outermost_read = self.open[depth].outermost_read.min(holder);
        match (depth - holder) as u32 {
            0 => Source::Closure(index),
            hops => Source::Outer(self.program.outer_names.add(OuterName { hops, index })),
        }
    }

    pub(super) fn next_routine(&self) -> RoutineId {
        Id::new(self.program.routines.rows().len())
    }

    pub(super) fn begin_routine(&mut self, term: TermId) -> RoutineId {
        let id = self.program.routines.add(Routine {
            term,
            entry: THROWING,
            parameters: 0,
            slots: 0,
            neighbours: Vec::new(),
            captures: Vec::new(),
            shared: Vec::new(),
            needs_outer: false,
            free: Vec::new(),
        });
        self.exits = vec![Exit::Entry(id)];
        let (shared, free) = Default::default();
        self.open.push(Open { id, slots: 0, shared, free, outermost_read: usize::MAX });
        id
    }

    pub(super) fn end_routine(&mut self) {
        let Some(open) = self.open.pop() else { return };
        let routine = &mut self.program.routines[open.id];
        routine.slots = open.slots;
        routine.needs_outer = open.outermost_read < self.open.len();
        if let Some(outer) = self.open.last_mut() {
            outer.outermost_read = outer.outermost_read.min(open.outermost_read);
        }
    }

    /// Lays out the routine of a function, after the instruction that makes its closure.
    pub(super) fn function(&mut self, term: TermId, function: &Function) {
        let captures = function.captures.iter().map(|capture| self.resolve(capture.symbol)).collect();
        let (exits, loops) = (std::mem::take(&mut self.exits), std::mem::take(&mut self.loops));
        let (context, lowest) = (self.context.take(), std::mem::take(&mut self.lowest));
        let id = self.begin_routine(term);
        self.program.routines[id].captures = captures;
        self.program.routines[id].parameters = function.parameters.len() as u32;
        self.scoped(|this| {
            this.height = 0;
            for (index, &capture) in function.captures.iter().enumerate() {
                this.refuse_repeat(capture);
                this.bind(capture, Source::Closure(index as u32), false);
            }
            for &parameter in &function.parameters {
                this.refuse_repeat(parameter);
                this.bind_slot(parameter, false);
            }
            this.in_hole(Rule::ECallBody, term, 0, |this| {
                let result = this.body(function.body);
                this.emit_around(Op::CallExit(result), term, 0);
            });
        });
        self.end_routine();
        (self.exits, self.loops, self.context, self.lowest) = (exits, loops, context, lowest);
    }

    fn refuse_repeat(&mut self, name: Name) {
        let spelling = self.ast.spelling(name.symbol);
        if let Some(first) = self.latest[name.symbol.index()]
            && self.meanings[first.index()].depth == self.depth()
            && spelling != "_"
        {
            let error = Diagnostic::error(format!("a function names `{spelling}` twice")).at(name.span, "again here");
            self.errors.push(error.at(self.program.bindings[first].name.span, "first here"));
        }
    }
}
