//! The premises that speak of fresh locations, closures and patterns.

use crate::lang::spark::ast::{FunctionId, Pattern, Symbol, Type, hidden_name};
use crate::lang::spark::state::{Closure, Control, Handle, Location, Mutability, SMALL_OBJECT, Saved, State, Value};
use crate::machine::Halt;

impl State<'_> {
    /// An ℓ ∉ dom(σ), with σ[ℓ ↦ v] and μ[ℓ ↦ mu].
    pub(super) fn fresh_location(&mut self, v: Value, mu: Mutability) -> Result<Location, Halt> {
        self.make_room(SMALL_OBJECT)?;
        let redex = if let Control::Value(_) = self.focus { self.context.top().source } else { self.source };
        Ok(self.store.allocate(v, mu, redex))
    }

    /// The ℓ ∉ dom(σ) that ρ has for a function which is still to be defined.
    pub(super) fn reserved_for(&self, f: Symbol) -> Option<Location> {
        match self.rho.get(f) {
            Value::Variable(l) if self.store[l].value == Value::Unbound => Some(l),
            _ => None,
        }
    }

    /// ρ[f ↦ ℓ].
    pub(super) fn bind_function(&mut self, f: Symbol, l: Location) {
        if self.rho.get(f) != Value::Variable(l) {
            for name in [Some(f), hidden_name(f)].into_iter().flatten() {
                self.rho.bind(name, Value::Variable(l));
            }
        }
    }

    /// The ρ′ of E-Closure: an ℓ ∉ dom(σ) for each function that is defined in a row from this one on, up to one that
    /// has its ℓ already.
    pub(super) fn reserve_for_functions(&mut self, mut first: Option<FunctionId>) {
        while let Some(function) = first.map(|id| &self.program.tree.functions[id])
            && let Some(f) = function.defines
            && self.reserved_for(f.symbol).is_none()
        {
            let l = self.store.reserve();
            self.bind_function(f.symbol, l);
            first = function.neighbour;
        }
    }

    pub(super) fn make_room_for_closure(&mut self, function: FunctionId) -> Result<(), Halt> {
        let captures = self.program.tree.functions[function].captures.len();
        let bindings = self.program.kept_names(function).len() + captures;
        self.make_room((2 + captures) * SMALL_OBJECT + bindings * size_of::<Value>())
    }

    /// `closure(params, captures, T, S, ρc)`, where ρc is ρ with a copy of each capture.
    pub(super) fn closure(&mut self, id: FunctionId) -> Result<Value, Halt> {
        let kept = self.program.kept_names(id);
        let captures = &self.program.tree.functions[id].captures;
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
        Ok(Value::Closure(self.store.closure(id, bindings)))
    }

    /// Makes ρ the ρc of `f`, in all the names that its body can look up.
    pub(super) fn take_rho_of(&mut self, f: Handle<Closure>) -> Saved {
        let Closure { function, ref bindings, .. } = self.store[f];
        let kept = self.program.kept_names(function);
        for (&x, &binding) in kept.iter().zip(bindings) {
            if self.rho.get(x) != binding {
                self.rho.bind(x, binding);
            }
        }
        for (x, &copy) in self.program.tree.functions[function].captures.iter().zip(&bindings[kept.len()..]) {
            self.rho.bind(x.symbol, copy);
        }
        self.rho.current()
    }

    /// Whether v matches p. For a type T that is `typeof(v) = T`.
    pub(super) fn matches(&self, v: Value, p: Pattern) -> bool {
        match p {
            // Def-Any
            Pattern::Wildcard | Pattern::Type(Type::Any) => true,
            Pattern::Type(t) => v.type_of() == t,
            Pattern::OtherType(_) => false,
            Pattern::Literal(literal) => {
                self.as_value(&self.program.tree[literal]).is_some_and(|literal| self.store.compare(v, literal).0)
            }
        }
    }
}
