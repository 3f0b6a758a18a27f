//! The premises that speak of fresh locations, closures and patterns.

use crate::lang::spark::ast::{FunctionId, Pattern, Symbol, hidden_name};
use crate::lang::spark::state::{Closure, Control, Handle, Location, Mutability, SMALL_OBJECT, Saved, State, Value};
use crate::machine::Halt;

impl State<'_> {
    /// An ℓ ∉ dom(σ), with σ[ℓ ↦ v] and μ[ℓ ↦ mu].
    #[inline(always)]
    pub(super) fn fresh_location(&mut self, v: Value, mu: Mutability) -> Result<Location, Halt> {
        self.make_room(SMALL_OBJECT)?;
        let redex = if let Control::Value(_) = self.focus { self.context.top().source } else { self.source };
        Ok(self.store.allocate(v, mu, redex))
    }

    /// The ℓ ∉ dom(σ) that ρ has for a function which is still to be defined.
    fn reserved_for(&self, f: Symbol) -> Option<Location> {
        match self.rho.get(f) {
            Value::Variable(l) if self.store[l].value == Value::Unbound => Some(l),
            _ => None,
        }
    }

    /// An ℓ ∉ dom(σ), with ρ[f ↦ ℓ]. It may have been chosen already, for a closure that sees f.
    pub(super) fn location_of_function(&mut self, f: Symbol) -> Location {
        if let Some(l) = self.reserved_for(f) {
            return l;
        }
        let l = self.store.reserve();
        self.rho.bind(f, Value::Variable(l));
        if let Some(hidden) = hidden_name(f) {
            self.rho.bind(hidden, Value::Variable(l));
        }
        l
    }

    /// `closure(params, captures, T, S, ρc)`, where ρc is ρ with a copy of each capture.
    #[inline(never)]
    pub(super) fn closure(&mut self, id: FunctionId) -> Result<Value, Halt> {
        let functions = &self.program.tree.functions;
        let kept = self.program.kept_names(id);
        let captures = &functions[id].captures;
        self.make_room((2 + captures.len()) * SMALL_OBJECT + (kept.len() + captures.len()) * size_of::<Value>())?;

        // A function sees itself and those defined next to it, up to one whose name comes a second time.
        let mut neighbour = Some(id);
        while let Some(function) = neighbour
            && let Some(f) = functions[function].defines
            && self.reserved_for(f.symbol).is_none()
        {
            self.location_of_function(f.symbol);
            neighbour = functions[function].neighbour;
        }

        if captures.iter().any(|x| self.store.read(self.rho.get(x.symbol)).is_none()) {
            return Err(Halt::Stuck);
        }
        let mut bindings = Vec::with_capacity(kept.len() + captures.len());
        bindings.extend(kept.iter().map(|&x| self.rho.get(x)));
        for x in captures {
            bindings.push(match self.rho.get(x.symbol) {
                Value::Variable(l) => Value::Variable(self.store.copy(l)),
                v => v,
            });
        }
        Ok(Value::Closure(self.store.add(Closure { function: id, bindings: bindings.into() })))
    }

    /// Makes ρ the ρc of `f`, in all the names that its body can look up.
    #[inline(always)]
    pub(super) fn take_rho_of(&mut self, f: Handle<Closure>) -> Saved {
        let Closure { function, ref bindings } = self.store[f];
        let kept = self.program.kept_names(function);
        for (&x, &binding) in kept.iter().zip(bindings) {
            // Mostly the caller has the same location for it.
            if !matches!((self.rho.get(x), binding), (Value::Variable(a), Value::Variable(b)) if a == b) {
                self.rho.bind(x, binding);
            }
        }
        for (x, &copy) in self.program.tree.functions[function].captures.iter().zip(&bindings[kept.len()..]) {
            self.rho.bind(x.symbol, copy);
        }
        self.rho.current()
    }

    /// Whether v matches p. For a type T that is `typeof(v) = T`, and every value is an `Any`.
    #[inline(always)]
    pub(super) fn matches(&mut self, v: Value, p: Pattern) -> Result<bool, Halt> {
        match p {
            Pattern::Wildcard => Ok(true),
            Pattern::Type(t) => Ok(v.is_a(t)),
            Pattern::Literal(literal) => self.equal(v, self.as_value(&self.program.tree[literal]).ok_or(Halt::Stuck)?),
        }
    }
}
