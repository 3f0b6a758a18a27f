//! Builds the machine's state from a typed one.

use rustc_hash::{FxHashMap, FxHashSet};

use super::typed::{Configuration, Kind, Table, ValueId};
use crate::lang::spark::ast::*;
use crate::lang::spark::state::{Call, Control, Frame, Mutability, State, Value, first_binding};
use crate::machine::{Halt, Limits, Silent};
use crate::source::arena::{id_at, index_of};
use crate::source::nesting::ensure_stack;
use crate::source::{Diagnostic, Span};

type Built<T> = Result<T, Diagnostic>;

fn ill_formed<T>(span: Span, message: impl AsRef<str>) -> Built<T> {
    Err(Diagnostic::error(format!("this is no state: {}", message.as_ref())).at(span, ""))
}

/// `definitions` are the `fn` statements of a program, whose functions every ρ of the state then has.
pub fn build<'p>(
    program: &'p Program,
    typed: &Configuration,
    definitions: &'p [TermId],
    limits: &Limits,
) -> Built<State<'p>> {
    let mut builder = Builder {
        state: State::new(program, &Limits::default()),
        typed,
        addresses: FxHashMap::default(),
        identities: FxHashMap::default(),
        spelled_out: FxHashMap::default(),
        first_rho: Vec::new(),
        defined: program.tree.terms.nodes().values().filter_map(defined_name).collect(),
    };
    builder.take_numbers();
    builder.define(definitions)?;
    builder.fill_store()?;
    for (id, literal) in program.tree.literals.iter() {
        if let Literal::Typed(value) = *literal {
            builder.state.literals[index_of(id)] = builder.value(id_at(value))?;
        }
    }

    // ρ is the innermost of the tables that the term has, so a first pass finds out in which order they come.
    let before = builder.state.clone();
    let entered = builder.enter_all(&[])?;
    let is_entered: FxHashSet<_> = entered.iter().copied().collect();
    let mut running = program.tree.terms.nodes().iter().filter(|(_, term)| matches!(term, Term::Typed(_)));
    if let Some((term, _)) = running.find(|(term, _)| !is_entered.contains(term)) {
        return ill_formed(program.tree.span(term), "this cannot be running, since the next step is not inside it");
    }
    let table = |&term: &TermId| match &program.tree[term] {
        Term::Typed(typed_term) => typed.pieces.tables.get(typed_term.rho? as usize).filter(|table| !is_blank(table)),
        _ => None,
    };
    let nothing = Table::default();
    let mut tables = vec![typed.tables.first().unwrap_or(&nothing)];
    for term in entered.iter().rev() {
        tables.push(table(term).unwrap_or(tables[tables.len() - 1]));
    }
    tables.reverse();
    builder.state = before;
    builder.enter_all(&tables)?;
    builder.state.limits = *limits;
    builder.state.next_collection = builder.state.next_collection.min(limits.max_memory / 2);
    Ok(builder.state)
}

fn defined_name(term: &Term) -> Option<Symbol> {
    if let Term::FnDef(f, _) | Term::Declare(Keyword::Fn, f, _) = term { Some(f.symbol) } else { None }
}

fn is_blank(table: &Table) -> bool {
    table.is_partial && table.entries.is_empty()
}

struct Builder<'p, 'c> {
    state: State<'p>,
    typed: &'c Configuration,
    /// A `Ref` for each location, and a `List` for each list.
    addresses: FxHashMap<&'c str, Value>,
    /// The closure or iterator that has each number.
    identities: FxHashMap<u32, Value>,
    /// Where each numbered closure is written with its body.
    spelled_out: FxHashMap<u32, ValueId>,
    /// What ρ has for a name that a table leaves out.
    first_rho: Vec<Value>,
    /// The names that some `fn` defines.
    defined: FxHashSet<Symbol>,
}

/// The 1 of `ℓ1` or `@1`.
fn number_of(address: &str) -> Option<u64> {
    let digits = address.trim_start_matches(['ℓ', '@']);
    digits.parse::<u32>().ok().filter(|_| !digits.starts_with('0')).map(u64::from)
}

impl<'p, 'c> Builder<'p, 'c> {
    fn kind(&self, value: ValueId) -> (&'c Kind, Span) {
        let value = &self.typed.pieces.values[value];
        (&value.kind, value.span)
    }

    /// What the state numbers keeps its number, and all else is numbered after that.
    fn take_numbers(&mut self) {
        let store = &mut self.state.store;
        let mut last_location = 0;
        for (id, value) in self.typed.pieces.values.iter() {
            match value.kind {
                Kind::Address(ref name) if name.starts_with('@') => {
                    store.lists_made = store.lists_made.max(number_of(name).unwrap_or(0));
                }
                Kind::Address(ref name) => last_location = last_location.max(number_of(name).unwrap_or(0)),
                Kind::Iterator { number: Some(number), .. } | Kind::Closure { number: Some(number), .. } => {
                    store.last_identity = store.last_identity.max(number.into());
                }
                _ => {}
            }
            if let Kind::Closure { number: Some(number), function: Some(_), .. } = value.kind {
                self.spelled_out.entry(number).or_insert(id);
            }
        }
        // Those of `--env` are there already.
        for l in store.cells.handles() {
            store[l].number += last_location;
        }
        store.last_location += last_location;
    }

    fn define(&mut self, definitions: &'p [TermId]) -> Built<()> {
        let state = &mut self.state;
        // Nothing may be collected while values are held here.
        let next_collection = std::mem::replace(&mut state.next_collection, usize::MAX / 2);
        for &definition in definitions {
            state.go_to(definition).refocus();
            while !state.is_final() {
                if state.take_step(&mut Silent) == Err(Halt::Stuck) {
                    return ill_formed(
                        state.program.tree.span(definition),
                        "this function captures a variable of its file",
                    );
                }
            }
        }
        state.next_collection = next_collection;
        self.first_rho = state.program.tree.symbols.all().map(|x| state.rho.get(x)).collect();
        Ok(())
    }

    fn fill_store(&mut self) -> Built<()> {
        let entries = |index: usize| self.typed.tables.get(index).map_or(&[][..], |table| &table.entries);
        let (sigma, mu) = (entries(1), entries(2));
        for &(key, _) in sigma {
            let (Kind::Address(name), span) = self.kind(key) else {
                return ill_formed(self.kind(key).1, "a key of σ is a location such as ℓ1, or a list such as @1");
            };
            let object = self.new_object(name);
            if self.addresses.insert(name, object).is_some() {
                return ill_formed(span, format!("σ has {name} twice"));
            }
        }
        let mut modes = FxHashMap::default();
        for &(key, mode) in mu {
            let mode = match self.kind(mode) {
                (&Kind::Word(word), _) if self.spelling(word) == "var" => Mutability::Var,
                (&Kind::Word(word), _) if self.spelling(word) == "const" => Mutability::Const,
                (_, span) => return ill_formed(span, "μ has only `var` and `const`"),
            };
            match self.kind(key) {
                (Kind::Address(name), span) if let Some(Value::Ref(_)) = self.addresses.get(&**name) => {
                    if modes.insert(name, mode).is_some() {
                        return ill_formed(span, format!("μ has {name} twice"));
                    }
                }
                (_, span) => return ill_formed(span, "a key of μ is a location of σ"),
            }
        }
        // Each location is in dom(σ) before any value refers to it.
        let has_all_modes = self.typed.tables.get(2).is_some_and(|mu| !mu.is_partial);
        for &(key, _) in sigma {
            if let (Kind::Address(name), span) = self.kind(key)
                && let Value::Ref(l) = self.addresses[&**name]
            {
                let mode = match modes.get(name) {
                    None if has_all_modes => {
                        return ill_formed(span, format!("μ does not say whether {name} is var or const"));
                    }
                    mode => mode.copied().unwrap_or(Mutability::Var),
                };
                self.state.store.define(l, Value::Nil, mode, self.typed.term());
            }
        }
        for &(key, value) in sigma {
            let Kind::Address(name) = self.kind(key).0 else { continue };
            match (self.addresses[&**name], self.kind(value)) {
                (Value::List(list), (Kind::Elements(elements), _)) => {
                    self.state.store[list].items = elements.iter().map(|&v| self.value(v)).collect::<Built<_>>()?;
                }
                (Value::Ref(l), _) => self.state.store[l].value = self.value(value)?,
                (_, (_, span)) => return ill_formed(span, format!("{name} is a list, so it holds `[v, …]`")),
            }
        }
        Ok(())
    }

    /// An empty list, or a location that is not yet in dom(σ).
    fn new_object(&mut self, name: &str) -> Value {
        let store = &mut self.state.store;
        let object = if name.starts_with('@') { store.list(Vec::new()) } else { Value::Ref(store.reserve()) };
        match (object, number_of(name)) {
            (Value::List(list), Some(number)) => {
                (store[list].number, store.lists_made) = (number, store.lists_made - 1)
            }
            (Value::Ref(l), Some(number)) => (store[l].number, store.last_location) = (number, store.last_location - 1),
            _ => {}
        }
        object
    }

    fn spelling(&self, x: Symbol) -> &'p str {
        self.state.program.tree.spelling(x)
    }

    fn value(&mut self, id: ValueId) -> Built<Value> {
        let (kind, span) = self.kind(id);
        match *kind {
            Kind::Literal(term) => {
                Ok(self.state.as_value(&self.state.program.tree[self.typed.lowered[&term]]).unwrap_or_default())
            }
            Kind::Address(ref name) => match self.addresses.get(&**name) {
                Some(&Value::Ref(l)) if self.state.store[l].value == Value::Unbound => {
                    ill_formed(span, format!("{name} is not in σ"))
                }
                Some(&object) => Ok(object),
                None => ill_formed(span, format!("{name} is not in σ")),
            },
            Kind::Ref(location) => self.value(location),
            Kind::Elements(_) => ill_formed(span, "a list is a name such as @1, and σ has `@1 ↦ [v, …]`"),
            Kind::Word(x) if first_binding(x) != Value::Unbound => Ok(first_binding(x)),
            Kind::Word(x) => ill_formed(span, format!("`{}` is no value", self.spelling(x))),
            Kind::Range { first, bound, includes_bound } => {
                let ends = [self.value(first)?, ensure_stack(|| self.value(bound))?];
                if ends.iter().any(|end| end.type_of() != Type::Int) {
                    return ill_formed(span, "a range is between two Ints");
                }
                Ok(self.state.store.range(
                    ends[0],
                    ends[1],
                    if includes_bound { BinaryOp::Through } else { BinaryOp::Until },
                ))
            }
            Kind::Iterator { number: Some(number), .. } | Kind::Closure { number: Some(number), .. }
                if let Some(&known) = self.identities.get(&number) =>
            {
                Ok(known)
            }
            Kind::Iterator { number, position, source } => {
                let source = ensure_stack(|| self.value(source))?;
                let store = &mut self.state.store;
                match source {
                    Value::String(text) if store[text].text.is_char_boundary(position) => {}
                    Value::List(_) | Value::Range(_) => {}
                    _ => return ill_formed(span, "an iterator is at a place in a list, a string or a range"),
                }
                let iterator = store.iterator(source, position);
                Ok(self.numbered(iterator, number))
            }
            Kind::Closure { number, function: Some(function), ref rho, .. } => {
                let function = self.typed.function(function, &self.state.program.tree);
                let closure = self.state.store.closure(function, Vec::new());
                self.numbered(Value::Closure(closure), number);
                let rho = ensure_stack(|| self.bindings(rho.as_ref().unwrap_or(&Table::default())))?;
                let rho: FxHashMap<_, _> = rho.into_iter().collect();
                let program = self.state.program;
                let captures = program.tree.functions[function].captures.iter().map(|x| x.symbol);
                let names = program.kept_names(function).iter().copied().chain(captures);
                let bindings = names.map(|x| rho.get(&x).copied().unwrap_or(self.first_rho[index_of(x)]));
                self.state.store[closure].bindings = bindings.collect();
                Ok(Value::Closure(closure))
            }
            Kind::Closure { number: Some(number), .. } if let Some(&whole) = self.spelled_out.get(&number) => {
                ensure_stack(|| self.value(whole))
            }
            Kind::Closure { .. } => ill_formed(span, "a run needs the whole closure: `<fn(n) do n + x end, {x ↦ ℓ1}>`"),
        }
    }

    /// Gives a new closure or iterator the number that it is written with.
    fn numbered(&mut self, v: Value, number: Option<u32>) -> Value {
        let Some(number) = number else { return v };
        match v {
            Value::Closure(closure) => self.state.store[closure].number = number.into(),
            Value::Iterator(cursor) => self.state.store[cursor].number = number.into(),
            _ => {}
        }
        self.state.store.last_identity -= 1;
        self.identities.insert(number, v);
        v
    }

    /// The entries of a ρ. A name's `ℓ1` is its location, and `<ℓ1>` is the value that `&` gives.
    fn bindings(&mut self, table: &Table) -> Built<Vec<(Symbol, Value)>> {
        let mut seen = FxHashSet::default();
        let mut bindings = Vec::new();
        for &(key, value) in &table.entries {
            let x = match self.kind(key) {
                (&Kind::Word(x), _) if seen.insert(x) => x,
                (&Kind::Word(x), span) => return ill_formed(span, format!("ρ has `{}` twice", self.spelling(x))),
                (_, span) => return ill_formed(span, "a key of ρ is a name"),
            };
            let binding = match self.kind(value).0 {
                Kind::Address(name) if name.starts_with('ℓ') => {
                    // A function that is defined next to the last one has its location already.
                    if !self.addresses.contains_key(&**name) && self.defined.contains(&plain_name(x).unwrap_or(x)) {
                        let reserved = self.new_object(name);
                        self.addresses.insert(name, reserved);
                    }
                    match self.addresses.get(&**name) {
                        Some(&Value::Ref(l)) => Value::Variable(l),
                        _ => self.value(value)?,
                    }
                }
                _ => self.value(value)?,
            };
            bindings.push((x, binding));
        }
        Ok(bindings)
    }

    /// Makes ρ the first ρ with the entries of a table.
    fn set_rho(&mut self, table: &Table) -> Built<()> {
        let bindings = self.bindings(table)?;
        let mut wanted = self.first_rho.clone();
        for &(x, binding) in &bindings {
            wanted[index_of(x)] = binding;
        }
        let in_order = bindings.iter().map(|&(x, _)| x).chain(self.state.program.tree.symbols.all());
        for x in in_order {
            if self.state.rho.get(x) != wanted[index_of(x)] {
                self.state.rho.bind(x, wanted[index_of(x)]);
            }
        }
        Ok(())
    }

    /// Moves the focus to the redex, through the terms that are running, and gives those. `tables` has the ρ outside
    /// each of them, and then the one inside all.
    fn enter_all(&mut self, tables: &[&Table]) -> Built<Vec<TermId>> {
        let mut entered = Vec::new();
        self.state.go_to(self.typed.term());
        loop {
            if let Some(table) = tables.get(entered.len()) {
                self.set_rho(table)?;
            }
            self.state.refocus();
            let Control::Source(Term::Typed(typed)) = self.state.focus else { return Ok(entered) };
            entered.push(self.state.source);
            self.enter(typed);
        }
    }

    fn enter(&mut self, typed: &'p TypedTerm) {
        let state = &mut self.state;
        let program = state.program;
        match typed.running {
            Running::Braces => {
                let rho0 = state.rho.current();
                state.push(Frame::Scoped(rho0));
            }
            Running::Own => {}
            Running::Call => {
                let (function, rho) = (typed.function.expect("a call has a function"), state.rho.current());
                for x in program.tree.symbols.all() {
                    if state.rho.get(x) != first_binding(x) {
                        state.rho.bind(x, first_binding(x));
                    }
                }
                let bindings = program.kept_names(function).iter().map(|&x| first_binding(x)).collect();
                let closure = state.store.closure(function, bindings);
                state.store.last_identity -= 1;
                state.push(Frame::ECallBody(Call { rho, closure_rho: state.rho.current(), closure }));
            }
            Running::Round => {
                state.source = typed.body;
                if let Term::Round(statements) = &program.tree[typed.body] {
                    state.seq_step(statements);
                }
                return;
            }
            Running::Error => {
                let v = state.as_value(&program.tree[typed.body]).unwrap_or_default();
                state.throw(v).become_error();
                return;
            }
        }
        state.go_to(typed.body);
    }
}
