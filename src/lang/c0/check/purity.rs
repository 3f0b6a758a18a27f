//! A function that a contract can reach may write only to memory that it has allocated itself.
//!
//! The values of those functions are the nodes of a graph, with an edge wherever one may flow into, or be read out
//! of, another. A parameter is old, and so is all that an old node reaches. A write through an old node is an error.

use rustc_hash::FxHashMap;

use crate::lang::c0::ast::types::Ty;
use crate::lang::c0::ast::{AccessId, Body, FunctionId, Program, Slot, Term, TermId};
use crate::lang::c0::syntax::Symbol;
use crate::source::{Diagnostic, Span, nesting};

type Node = usize;

/// Stands for all that existed before the call.
const OLD: Node = 0;
/// Stands for what is new, and for what is no pointer or array. No edge leads to it.
const FRESH: Node = 1;

/// `calls` are those that stand in contracts.
pub fn check(program: &Program, calls: &[(FunctionId, Span)]) -> Vec<Diagnostic> {
    let mut graph = Graph::new(program);
    for &(function, call) in calls {
        graph.result_of(function);
        while let Some(function) = graph.waiting.pop() {
            graph.add_function(function, call);
        }
    }
    let is_old = graph.reached_from_old();
    let impure = graph.writes.iter().filter(|write| is_old[write.through]);
    let error = |write: &Write| {
        let name = program.names.short(program.functions[write.function].name);
        Diagnostic::error(format!("a contract must be pure, but this one reaches `{name}`, which writes to the heap"))
            .at(write.contract, "the contract's call")
            .at(write.span, "this may write to memory that existed before the call")
            .help("--no-purity-check allows it")
    };
    impure.map(error).collect()
}

struct Write {
    through: Node,
    span: Span,
    function: FunctionId,
    contract: Span,
}

struct Graph<'p> {
    program: &'p Program,
    edges: Vec<Vec<Node>>,
    results: FxHashMap<FunctionId, Node>,
    /// One node for all the cells of a type, or of a field.
    cells: FxHashMap<(Ty, Option<Symbol>), Node>,
    writes: Vec<Write>,
    waiting: Vec<FunctionId>,

    // The function that is being added.
    function: FunctionId,
    contract: Span,
    /// What each variable holds at this point.
    variables: Vec<Node>,
    /// Each assignment so far, with what the variable held before it.
    trail: Vec<(Slot, Node)>,
}

impl<'p> Graph<'p> {
    fn new(program: &'p Program) -> Self {
        Self {
            program,
            edges: vec![Vec::new(); 2],
            results: FxHashMap::default(),
            cells: FxHashMap::default(),
            writes: Vec::new(),
            waiting: Vec::new(),
            function: Program::START,
            contract: Span::default(),
            variables: Vec::new(),
            trail: Vec::new(),
        }
    }

    /// A new node that may hold whatever the sources do.
    fn union(&mut self, sources: &[Node]) -> Node {
        let node = self.edges.len();
        self.edges.push(Vec::new());
        sources.iter().for_each(|&source| self.edges[source].push(node));
        node
    }

    fn result_of(&mut self, function: FunctionId) -> Node {
        *self.results.entry(function).or_insert_with(|| {
            self.waiting.push(function);
            self.edges.push(Vec::new());
            self.edges.len() - 1
        })
    }

    fn cells_of(&mut self, access: AccessId) -> Node {
        let access = self.program.accesses[access];
        *self.cells.entry((access.content, access.field)).or_insert_with(|| {
            self.edges.push(Vec::new());
            self.edges.len() - 1
        })
    }

    fn add_function(&mut self, function: FunctionId, contract: Span) {
        let f = &self.program.functions[function];
        let Body::Defined(body) = f.body else { return };
        (self.function, self.contract) = (function, contract);
        self.variables =
            (0..f.variables.len()).map(|x| self.union(&[OLD][..(x < f.parameters.len()).into()])).collect();
        self.trail.clear();
        self.add(body);
    }

    fn bind(&mut self, x: Slot, source: Node) {
        let node = self.union(&[source]);
        self.trail.push((x, std::mem::replace(&mut self.variables[x as usize], node)));
    }

    /// Adds code that may not run, and takes back its assignments. Gives what it left in each variable that it set.
    fn add_optional(&mut self, terms: &[TermId]) -> FxHashMap<Slot, Node> {
        let (mark, mut last) = (self.trail.len(), FxHashMap::default());
        terms.iter().for_each(|&term| _ = self.add(term));
        for (x, before) in self.trail.drain(mark..).rev() {
            last.entry(x).or_insert(std::mem::replace(&mut self.variables[x as usize], before));
        }
        last
    }

    /// Adds the flows of a term, and gives the node of its value.
    fn add(&mut self, term: TermId) -> Node {
        nesting::ensure_stack(|| self.add_by_form(term)).unwrap_or(FRESH)
    }

    fn add_by_form(&mut self, id: TermId) -> Option<Node> {
        let term = self.program.terms[id];
        match term {
            Term::Var(x) => return Some(self.variables[x as usize]),
            Term::Cond(e, e1, e2) => {
                let [_, first, second] = [e, e1, e2].map(|e| self.add(e));
                return Some(self.union(&[first, second]));
            }
            Term::Deref(e, access) | Term::Field(e, access) | Term::Index(e, _, access) => {
                let container = self.add(e);
                self.add_all(self.program.subterms(term).skip(1));
                // An address is as old as its block; a value is also as old as anything stored in such a cell.
                let stored = self.program.accesses[access].sort.map_or(FRESH, |_| self.cells_of(access));
                return Some(self.union(&[container, stored]));
            }
            Term::Call(call) => {
                self.add_all(self.program.subterms(term));
                return Some(self.result_of(self.program.calls[call].function));
            }
            Term::Cast(..) | Term::CallPointer(..) => {
                self.add_all(self.program.subterms(term));
                return Some(OLD);
            }
            Term::Decl(x, _, s) => {
                self.bind(x, FRESH);
                self.add(s);
            }
            Term::Assign(x, e) => {
                let value = self.add(e);
                self.bind(x, value);
            }
            Term::Store(_, d, e, access) => {
                let (through, value, cells) = (self.add(d), self.add(e), self.cells_of(access));
                self.edges[value].push(cells);
                let span = self.program.terms.span(id);
                self.writes.push(Write { through, span, function: self.function, contract: self.contract });
            }
            Term::Return(e) => {
                let (value, result) = (self.add(e), self.result_of(self.function));
                self.edges[value].push(result);
            }
            Term::If(e, s1, s2) => {
                self.add(e);
                let branches = [s1, s2].map(|s| self.add_optional(&[s]));
                let only_second = branches[1].keys().filter(|x| !branches[0].contains_key(x));
                for &x in branches[0].keys().chain(only_second) {
                    let before = self.variables[x as usize];
                    let either = self.union(&branches.each_ref().map(|set| set.get(&x).copied().unwrap_or(before)));
                    self.bind(x, either);
                }
            }
            Term::While(e, s, _) => {
                for (x, after_round) in self.add_optional(&[e, s]) {
                    self.edges[after_round].push(self.variables[x as usize]);
                }
            }
            // Its calls are checked from the contract itself, with or without -d.
            Term::Contract(..) => {}
            _ => self.add_all(self.program.subterms(term)),
        }
        None
    }

    fn add_all(&mut self, terms: impl Iterator<Item = TermId>) {
        terms.for_each(|term| _ = self.add(term));
    }

    fn reached_from_old(&self) -> Vec<bool> {
        let (mut is_reached, mut next) = (vec![false; self.edges.len()], vec![OLD]);
        while let Some(node) = next.pop() {
            if !std::mem::replace(&mut is_reached[node], true) {
                next.extend(&self.edges[node]);
            }
        }
        is_reached
    }
}
