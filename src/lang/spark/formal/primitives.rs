//! The primitives of the rule file. Those about values borrow the stepper's arithmetic, equality and printing.

use rustc_hash::FxHashMap;

use super::terms::Terms;
use crate::lang::rule_file::{Factory, Grammar, Kind, Term, map};
use crate::lang::spark::ast::{self, BinaryOp, Builtin, FIRST_NAMES, Program, Type, UnaryOp};
use crate::lang::spark::state::{Row, State, Value, first_binding};
use crate::lang::spark::step::Fault;
use crate::machine::tree::Literal;
use crate::machine::{Detail, Ending, ErrorKind, Halt, Limits, Silent, Tree};
use crate::source::arena::id_at;
use crate::source::{Diagnostic, Span};

pub fn compute(key: &str, inputs: &[Term], factory: &mut Factory<'_>) -> Result<Option<Vec<Term>>, Halt> {
    let (grammar, holds) = (factory.grammar, |holds: bool| Ok(holds.then(Vec::new)));
    let is = |term: &Term, sort: &str| term.is(grammar.metavariables[sort]);
    let is_running = |term: &&Term| matches!(term.parts(grammar).0, "{□}□" | "call(□,□)");
    let output = match (key, inputs) {
        ("□isunderway", [s]) => return holds(!is(s, "R")),
        ("□hasnobraces", [s]) => return holds(s.parts(grammar).0 != "{□}□"),
        ("nothingrunsin□", [s]) => return holds(!within(grammar, s, "").any(|it| is_running(&it))),
        ("□isaround□in□", [s, rho]) => {
            match within(grammar, s, "").find(is_running).map(|it| it.parts(grammar)) {
                Some(("{□}□", [_, rho0]) | (_, [rho0, _])) => Some(rho0.clone()),
                _ => Some(rho.clone()),
            }
        }
        ("□failswith□", [s]) => {
            let error = within(grammar, s, "try□else□").find(|it| it.parts(grammar).0 == "error(□)");
            error.map(|it| it.children()[0].clone())
        }
        ("□ispredefinedas□", [x]) => {
            let word = if x.parts(grammar).0 == "□#" { &x.children()[0] } else { x };
            predefined(word).map(|_| factory.shaped("<□>", [word.clone()]))
        }
        ("□alsobinds□", [f]) => match predefined(f).and_then(ast::hidden_name) {
            Some(_) => Some(factory.shaped("□#", [f.clone()])),
            None => Some(f.clone()),
        },
        ("reserved(□,□,□)=□", [rho, sigma, f]) => {
            let stored = map::get(rho, f).and_then(|l| map::get(sigma, l));
            let is_reserved = stored.is_some_and(|it| it.parts(grammar).0 == "undefined");
            Some(factory.shaped(if is_reserved { "true" } else { "false" }, []))
        }
        ("□isthenextlistof□", [sigma]) => Some(next_key("@□", sigma, factory)),
        ("□isthenextidentityof□", [sigma]) => Some(next_key("#□", sigma, factory)),
        _ => return on_values(key, inputs, factory),
    };
    Ok(output.map(|output| vec![output]))
}

fn on_values(key: &str, inputs: &[Term], factory: &mut Factory<'_>) -> Result<Option<Vec<Term>>, Halt> {
    let (grammar, program) = (factory.grammar, Program::empty());
    let (mut values, holds) = (Values::new(grammar, &program, factory.limits), |holds: bool| Ok(holds.then(Vec::new)));
    let result = match (key, inputs) {
        ("□matches□" | "typeof(□)=□", [v, p]) => return holds(values.matches(v, p)),
        ("□doesnotmatch□" | "typeof(□)≠□", [v, p]) => return holds(!values.matches(v, p)),
        ("□=□□", [op, v]) => {
            let Some(op) = UnaryOp::spelled(op.parts(grammar).0) else { return Ok(None) };
            let v = values.value(v);
            values.state.unary(op, v)
        }
        ("□=□□□in□", [v1, op, v2, sigma]) => {
            let Some(op) = BinaryOp::spelled(op.parts(grammar).0) else { return Ok(None) };
            let (v1, v2) = (values.value(v1), values.value(v2));
            if matches!(op, BinaryOp::Equal | BinaryOp::NotEqual) {
                values.fill_lists(sigma);
            }
            values.state.binary(op, v1, v2)
        }
        ("□(□;□)hasthevalue□", [f, sigma, vs]) => {
            let (f, vs) = (predefined(f).map(first_binding), vs.elements(grammar));
            match (f, &vs[..], vs.first().and_then(|list| elements(grammar, list, sigma))) {
                (Some(Value::Builtin(Builtin::Len)), [_], Some(items)) => Ok(Value::Int(items.len() as i64)),
                (Some(Value::Builtin(Builtin::Subscript)), [_, i], Some(items)) => {
                    let index = if let Kind::Int(i) = &i.kind { usize::try_from(i).ok() } else { None };
                    return Ok(index.and_then(|index| items.get(index)).map(|&item| vec![item.clone()]));
                }
                (Some(Value::Builtin(Builtin::Print)), ..) => {
                    let line = values.text(&vs, sigma)?;
                    Ok(values.state.store.string(line))
                }
                (
                    Some(Value::Builtin(f @ (Builtin::Len | Builtin::Str | Builtin::TypeOf | Builtin::Subscript))),
                    ..,
                ) => {
                    let row = [Value::Builtin(f)].into_iter().chain(vs.iter().map(|v| values.value(v))).collect();
                    values.fill_lists(sigma);
                    values.state.context.values = row;
                    values.state.builtin(f, Row(0), &mut Silent)
                }
                _ => return Ok(None),
            }
        }
        _ => return Ok(None),
    };
    match result {
        Err(Fault::Halt(halt)) if halt != Halt::Stuck => Err(halt),
        // A new list has a rule of its own, which puts it in σ.
        Err(_) | Ok(Value::List(_)) => Ok(None),
        Ok(v) => {
            let tree: Tree<'_> = Terms { program: &program, state: Some(&values.state) }.value(v);
            Ok(Some(vec![factory.term_of(&tree, &|_| None)]))
        }
    }
}

/// What the final state of a run by the rule file means.
pub fn ending(grammar: &Grammar, state: &[Term]) -> Ending {
    let (shape, [_, sigma, _, v]) = state[0].parts(grammar) else {
        return Ending::Value(Some(state[0].text(grammar, Detail::Full)));
    };
    let program = Program::empty();
    let text = Values::new(grammar, &program, Limits::default()).text(&[v], sigma).unwrap_or_else(|_| "…".to_owned());
    if shape.starts_with("error") {
        let diagnostic = Diagnostic::error(format!("uncaught throw: {}", crate::source::text::clipped(&text, 200)));
        return Ending::Error { kind: ErrorKind::Throw, diagnostic };
    }
    Ending::Value(Some(text).filter(|_| !matches!(v.parts(grammar).0, "nil" | "skip")))
}

/// A term and its parts, outermost first, but for those of values and of terms with the key `closed`.
fn within<'t>(grammar: &'t Grammar, term: &'t Term, closed: &'t str) -> impl Iterator<Item = &'t Term> {
    let (mut due, value) = (vec![term], grammar.metavariables["v"]);
    std::iter::from_fn(move || {
        let term = due.pop()?;
        let (key, parts) = term.parts(grammar);
        if !term.is(value) && key != closed {
            due.extend(parts.iter().rev());
        }
        Some(term)
    })
}

fn predefined(word: &Term) -> Option<ast::Symbol> {
    let Kind::Name(word) = &word.kind else { return None };
    FIRST_NAMES.iter().position(|(name, _)| *name == &**word).map(id_at)
}

fn elements<'t>(grammar: &Grammar, list: &Term, sigma: &'t Term) -> Option<Vec<&'t Term>> {
    let stored = map::get(sigma, list).filter(|_| list.parts(grammar).0 == "@□")?;
    Some(stored.children().first()?.elements(grammar))
}

/// The keys of one shape are numbered from 1, so the first that σ lacks is found by halving.
fn next_key(shape: &str, sigma: &Term, factory: &mut Factory<'_>) -> Term {
    let mut key = |number: u64| {
        let number = factory.leaf(Kind::Int(number.into()), Span::default());
        factory.shaped(shape, [number])
    };
    let (mut taken, mut free) = (0, 1);
    while map::get(sigma, &key(free)).is_some() {
        (taken, free) = (free, 2 * free);
    }
    while free - taken > 1 {
        let middle = taken.midpoint(free);
        *if map::get(sigma, &key(middle)).is_some() { &mut taken } else { &mut free } = middle;
    }
    key(free)
}

/// The stepper's values for some terms, in a state that has no program.
struct Values<'a> {
    grammar: &'a Grammar,
    state: State<'a>,
    /// Those that have an identity.
    known: FxHashMap<Term, Value>,
    /// The lists that have no elements yet.
    unfilled: Vec<Term>,
}

impl<'a> Values<'a> {
    fn new(grammar: &'a Grammar, program: &'a Program, limits: Limits) -> Self {
        let mut state = State::new(program, &limits);
        // No collector knows of the values that are held here.
        state.next_collection = limits.max_memory;
        Self { grammar, state, known: FxHashMap::default(), unfilled: Vec::new() }
    }

    fn value(&mut self, term: &Term) -> Value {
        if let Some(&known) = self.known.get(term) {
            return known;
        }
        let store = &mut self.state.store;
        let v = match (&term.kind, term.parts(self.grammar)) {
            (Kind::Int(n), _) => store.integer(n.clone()),
            (Kind::Literal(Literal::Decimal, text), _) => text.parse().unwrap_or(f64::NAN).into(),
            (Kind::Literal(_, text), _) => store.string(text.to_string()),
            (_, (truth @ ("true" | "false"), _)) => (truth == "true").into(),
            (_, ("@□", _)) => {
                self.unfilled.push(term.clone());
                store.list(Vec::new())
            }
            (_, ("<□>", [inner])) => predefined(inner).map_or_else(|| Value::Ref(store.reserve()), first_binding),
            (_, (shape @ ("<□..<□>" | "<□...□>"), [first, bound])) => {
                let (first, bound) = (self.value(first), self.value(bound));
                self.state.store.range(
                    first,
                    bound,
                    if shape == "<□...□>" { BinaryOp::Through } else { BinaryOp::Until },
                )
            }
            (_, (shape, _)) if shape.starts_with("<fn") => Value::Closure(store.closure(id_at(0), Vec::new())),
            (_, (shape, _)) if shape.ends_with("of□>") => store.iterator(Value::Nil, 0),
            _ => Value::Nil,
        };
        self.known.insert(term.clone(), v);
        v
    }

    fn fill_lists(&mut self, sigma: &Term) {
        while let Some(term) = self.unfilled.pop() {
            let items = elements(self.grammar, &term, sigma).into_iter().flatten().map(|v| self.value(v)).collect();
            if let Value::List(list) = self.known[&term] {
                self.state.store[list].items = items;
            }
        }
    }

    /// The line that `print` writes.
    fn text(&mut self, vs: &[&Term], sigma: &Term) -> Result<String, Halt> {
        let vs: Vec<Value> = vs.iter().map(|v| self.value(v)).collect();
        self.fill_lists(sigma);
        self.state.store.text(&vs, self.state.limits.max_memory / 2, &Silent)
    }

    fn matches(&mut self, v: &Term, pattern: &Term) -> bool {
        let v = self.value(v);
        match &pattern.kind {
            Kind::Name(name) => [Type::Any, v.type_of()].iter().any(|it| it.name() == &**name),
            _ if pattern.parts(self.grammar).0 == "_" => true,
            _ => {
                let literal = self.value(pattern);
                self.state.store.compare(v, literal).0
            }
        }
    }
}
