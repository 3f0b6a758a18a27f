//! Builds the graph of one function from its body.
//!
//! Each assignment makes a new version of its variable, as in SSA form, so `p = alloc(int); *p = 1;` is pure even if p
//! is a parameter. Where paths meet, a φ version joins theirs, but only if something uses it.

use rustc_hash::{FxHashMap, FxHashSet};

use super::graph::{Graph, Node, Value};
use crate::lang::c0::ast::types::Ty;
use crate::lang::c0::ast::{AccessId, Body, Function, FunctionId, Program, Slot, Term, TermId};
use crate::lang::c0::syntax::Symbol;
use crate::lang::c0::syntax::tree::Jump;
use crate::source::{Span, nesting};

#[derive(Default)]
pub struct Findings {
    /// The assignments that may write to old memory.
    pub old_writes: Vec<Span>,
    /// The calls that may pass old memory to a function.
    pub old_calls: Vec<(Symbol, Span)>,
}

pub fn examine(program: &Program, function: FunctionId, is_pure: &dyn Fn(Symbol) -> bool) -> Findings {
    let Function { body: Body::Defined(body), parameters, variables, .. } = &program.functions[function] else {
        return Findings::default();
    };
    let mut walk = Walk {
        program,
        is_pure,
        graph: Graph::new(&program.types),
        versions: Vec::new(),
        current: vec![None; variables.len()],
        trail: Vec::new(),
        labels: Default::default(),
        loops_begun: 0,
        writes: Vec::new(),
        calls: Vec::new(),
    };
    for (x, &ty) in parameters.iter().enumerate() {
        let value = walk.graph.parameter(ty);
        walk.assign(x as Slot, ty, value);
    }
    walk.term(*body);
    walk.link_used_phis();

    let is_old = walk.graph.solve();
    Findings {
        old_writes: walk.writes.iter().filter(|&&(node, _)| is_old[node]).map(|&(_, span)| span).collect(),
        old_calls: walk.calls.iter().filter(|&&(node, _)| is_old[node]).map(|&(_, call)| call).collect(),
    }
}

type VersionId = usize;

struct Version {
    ty: Ty,
    value: Value,
    /// The versions that it joins, if it is a φ.
    operands: Vec<VersionId>,
    uses: usize,
    /// How many loops had begun at its last use.
    last_use: usize,
}

/// A `loop(s)` or a `round(s)` that the walk is in.
struct Label {
    /// The length of the trail at its start.
    start: usize,
    /// The versions that its jumps carry to its end.
    carried: FxHashSet<(Slot, VersionId)>,
}

struct Walk<'p> {
    program: &'p Program,
    is_pure: &'p dyn Fn(Symbol) -> bool,
    graph: Graph<'p>,
    versions: Vec<Version>,
    /// The version of each pointer or array variable that is in scope.
    current: Vec<Option<VersionId>>,
    /// Each change to `current` with what it replaced, so that a branch can be undone.
    trail: Vec<(Slot, Option<VersionId>)>,
    /// Those of `break`, and those of `continue`.
    labels: [Vec<Label>; 2],
    loops_begun: usize,
    /// Each store, with the node of the block that it writes to.
    writes: Vec<(Node, Span)>,
    /// Each call, with a node that is old if an argument leads to old memory.
    calls: Vec<(Node, (Symbol, Span))>,
}

/// Terms.
impl Walk<'_> {
    fn term(&mut self, id: TermId) -> Value {
        nesting::ensure_stack(|| self.by_form(id))
    }

    fn by_form(&mut self, id: TermId) -> Value {
        let program = self.program;
        let term = program.terms[id];
        match term {
            Term::Var(x) => return self.read(x),
            Term::Cond(e, e1, e2) => {
                let [_, first, second] = [e, e1, e2].map(|e| self.term(e));
                return self.graph.either(&first, &second);
            }
            Term::Alloc(tau) | Term::AllocArray(tau, _) => {
                self.subterms(term);
                return self.graph.fresh(program.accesses[tau].container);
            }
            Term::Deref(e, tau) | Term::Index(e, _, tau) => {
                let address = self.term(e);
                if let Term::Index(_, index, _) = term {
                    self.term(index);
                }
                return self.reach(address, tau);
            }
            Term::Field(e, f) => return self.field(e, f),
            Term::Call(call) => {
                let callee = program.callee(call);
                let arguments = self.subterms(term);
                // As in cc0, a result is old only if the function is known to be pure by this round.
                if (self.is_pure)(callee.name) {
                    return self.graph.old(callee.result);
                }
                self.calls.push((self.graph.any_leads_to_old(&arguments), (callee.name, program.calls.span(call))));
                return self.graph.fresh(callee.result);
            }
            Term::Cast(ty, e) => {
                self.term(e);
                return self.graph.old(ty);
            }
            Term::Decl(x, ty, s) => {
                self.assign(x, ty, Value::default());
                self.term(s);
                self.bind(x, None);
            }
            Term::Assign(x, e) => {
                let value = self.term(e);
                if let Some(before) = self.current[x as usize] {
                    self.assign(x, self.versions[before].ty, value);
                }
            }
            Term::Store(_, d, e, _) => {
                let address = self.term(d);
                let value = self.term(e);
                self.writes.extend(address.nodes.first().map(|&block| (block, program.terms.span(id))));
                self.graph.link(&address.content(), &value);
            }
            Term::If(e, s1, s2) => self.branches(e, s1, s2),
            Term::While(e, s) => self.rounds(e, s),
            Term::Labelled(jump, s) => self.labelled(jump, s),
            Term::Jump(jump) => self.jump(jump),
            // Its calls are checked from the contract itself, with or without -d.
            Term::Contract(..) => {}
            _ => _ = self.subterms(term),
        }
        Value::default()
    }

    fn subterms(&mut self, term: Term) -> Vec<Value> {
        let program = self.program;
        program.subterms(term).map(|subterm| self.term(subterm)).collect()
    }

    /// What an access gives: the value at an address, or the address itself.
    fn reach(&self, address: Value, tau: AccessId) -> Value {
        if self.program.accesses[tau].sort.is_some() { address.content() } else { address }
    }

    fn field(&mut self, e: TermId, f: AccessId) -> Value {
        let access = self.program.accesses[f];
        let types = &self.program.types;
        let ty = if types.is_large(access.container) { access.container } else { types.content(access.container) };
        let whole = self.term(e);
        let value = access.field.map(|name| self.graph.field(ty, name)).unwrap_or_default();
        if access.sort.is_some() { value } else { value.address_in(&whole) }
    }

    fn branches(&mut self, e: TermId, s1: TermId, s2: TermId) {
        self.term(e);
        let first = self.optional(&[s1]);
        let second = self.optional(&[s2]);
        for &x in first.keys().chain(second.keys().filter(|x| !first.contains_key(x))) {
            let operands = [&first, &second].map(|branch| branch.get(&x).copied().or(self.current[x as usize]));
            self.join(x, operands.into_iter().flatten().collect());
        }
    }

    fn rounds(&mut self, e: TermId, s: TermId) {
        self.loops_begun += 1;
        let begun = self.loops_begun;
        for (x, after_round) in self.optional(&[e, s]) {
            let Some(before) = self.current[x as usize] else { continue };
            // What the loop has read from the version before it, it really reads from the φ.
            let is_read_in_loop = self.versions[before].last_use >= begun;
            self.join(x, vec![before, after_round]);
            if is_read_in_loop {
                self.read(x);
            }
        }
    }

    fn labelled(&mut self, jump: Jump, s: TermId) {
        self.labels[jump as usize].push(Label { start: self.trail.len(), carried: FxHashSet::default() });
        self.term(s);
        for (x, version) in self.labels[jump as usize].pop().into_iter().flat_map(|label| label.carried) {
            if let Some(at_end) = self.current[x as usize].filter(|&at_end| at_end != version) {
                self.join(x, vec![at_end, version]);
            }
        }
    }

    fn jump(&mut self, jump: Jump) {
        let Some(label) = self.labels[jump as usize].last_mut() else { return };
        for &(x, _) in &self.trail[label.start..] {
            label.carried.extend(self.current[x as usize].map(|version| (x, version)));
        }
    }
}

/// Versions.
impl Walk<'_> {
    fn bind(&mut self, x: Slot, version: Option<VersionId>) {
        let before = std::mem::replace(&mut self.current[x as usize], version);
        if before != version {
            self.trail.push((x, before));
        }
    }

    fn add_version(&mut self, x: Slot, ty: Ty, value: Value, operands: Vec<VersionId>) {
        self.versions.push(Version { ty, value, operands, uses: 0, last_use: 0 });
        self.bind(x, Some(self.versions.len() - 1));
    }

    fn assign(&mut self, x: Slot, ty: Ty, source: Value) {
        let value = self.graph.fresh(ty);
        if !value.nodes.is_empty() {
            self.graph.link(&value, &source);
            self.add_version(x, ty, value, Vec::new());
        }
    }

    fn note_use(&mut self, version: VersionId) {
        self.versions[version].uses += 1;
        self.versions[version].last_use = self.loops_begun;
    }

    fn read(&mut self, x: Slot) -> Value {
        let Some(version) = self.current[x as usize] else { return Value::default() };
        self.note_use(version);
        self.versions[version].value.clone()
    }

    /// Gives x a φ of these versions.
    fn join(&mut self, x: Slot, operands: Vec<VersionId>) {
        for &operand in &operands {
            self.note_use(operand);
        }
        let ty = self.versions[operands[0]].ty;
        let value = self.graph.fresh(ty);
        self.add_version(x, ty, value, operands);
    }

    /// Walks code that may not run, and takes back its assignments. Gives the last version of each variable that it set.
    fn optional(&mut self, terms: &[TermId]) -> FxHashMap<Slot, VersionId> {
        let start = self.trail.len();
        for &term in terms {
            self.term(term);
        }
        let changes = self.trail.split_off(start);
        let last = changes.iter().filter_map(|&(x, _)| Some((x, self.current[x as usize]?))).collect();
        for &(x, before) in changes.iter().rev() {
            self.current[x as usize] = before;
        }
        last
    }

    /// A φ comes after its operands, so one pass from the last finds those that only unused ones use.
    fn link_used_phis(&mut self) {
        for phi in (0..self.versions.len()).rev() {
            for operand in std::mem::take(&mut self.versions[phi].operands) {
                if self.versions[phi].uses == 0 {
                    self.versions[operand].uses -= 1;
                } else {
                    self.graph.link(&self.versions[phi].value, &self.versions[operand].value);
                }
            }
        }
    }
}
