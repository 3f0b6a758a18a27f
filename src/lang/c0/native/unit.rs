//! What is compiled at once: a function's body, one loop, or a part of a large one of those.

use rustc_hash::FxHashSet;

use crate::lang::c0::ast::value::Sort;
use crate::lang::c0::ast::{Body, FunctionId, Program, Slot, Term, TermId};
use crate::lang::c0::state::State;

/// Only the first terms of a large statement are looked at, since its unit ends before the others.
const MAX_TERMS: usize = 20_000;

/// So many variables may stay in registers. The others are read from the frame.
const MAX_IN_REGISTERS: usize = 64;

/// A function with more terms or variables is not inlined, and no more inlined calls are active at once.
const MAX_INLINED_TERMS: usize = 150;
const MAX_INLINED_VARIABLES: usize = 16;
pub const MAX_INLINED_DEPTH: usize = 3;

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub enum Kind {
    /// From `s ▶ ·` for the body s, until it returns.
    Function,
    /// From the unfolding of a `while`, until it ends or would return.
    Loop,
    /// From a statement that another unit had no room for, until it ends or would return.
    Part,
}

pub struct Unit {
    pub kind: Kind,
    pub function: FunctionId,
    pub start: TermId,
    /// The sort of each variable that has a value at the start. Any other is assigned before it is read.
    pub sorts: Vec<Option<Sort>>,
    /// The variables that are read most.
    pub in_registers: Vec<Slot>,
    pub terms: usize,
    pub uses_heap: bool,
}

impl Unit {
    /// The unit that a state begins.
    pub fn at(state: &State<'_>, kind: Kind) -> Self {
        let program = state.program;
        let depth = state.stack.len();
        let eta = state.eta_at(depth);
        let mut reads = vec![0u64; eta.len()];
        let mut terms = 0;
        let start = if kind == Kind::Loop { folded(program, state.origin) } else { state.origin };
        let mut unvisited = vec![(start, 1u64)];
        while terms < MAX_TERMS
            && let Some((id, weight)) = unvisited.pop()
        {
            terms += 1;
            let term = program.terms[id];
            if let Term::Var(x) = term {
                reads[x as usize] = reads[x as usize].saturating_add(weight);
            }
            let weight = if let Term::While(..) = term { weight.saturating_mul(8) } else { weight };
            unvisited.extend(program.subterms(term).rev().map(|subterm| (subterm, weight)));
        }
        let mut in_registers: Vec<Slot> = (0..eta.len() as Slot).collect();
        in_registers.sort_by_key(|&x| std::cmp::Reverse(reads[x as usize]));
        in_registers.truncate(MAX_IN_REGISTERS);
        Self {
            kind,
            function: state.function_id_at(depth),
            start: state.origin,
            sorts: eta.iter().map(|v| v.sort()).collect(),
            in_registers,
            terms,
            uses_heap: may_use_heap(program, start),
        }
    }
}

/// A function that is small enough to be inlined.
pub struct Inlinable {
    pub body: TermId,
    pub terms: usize,
    pub calls: usize,
}

pub fn inlinable(program: &Program, f: FunctionId) -> Option<Inlinable> {
    let Body::Defined(body) = program.functions[f].body else { return None };
    let (mut unvisited, mut terms, mut calls) = (vec![body], 0, 0);
    while let Some(id) = unvisited.pop().filter(|_| terms <= MAX_INLINED_TERMS) {
        terms += 1;
        calls += usize::from(matches!(program.terms[id], Term::Call(_)));
        unvisited.extend(program.subterms(program.terms[id]));
    }
    let is_small = terms <= MAX_INLINED_TERMS && program.functions[f].variables.len() <= MAX_INLINED_VARIABLES;
    is_small.then_some(Inlinable { body, terms, calls })
}

/// Whether a statement, or a function that may be inlined in it, may read or write the heap.
fn may_use_heap(program: &Program, s: TermId) -> bool {
    let (mut unvisited, mut callees) = (vec![s], FxHashSet::default());
    for _ in 0..MAX_TERMS {
        let Some(id) = unvisited.pop() else { return false };
        match program.terms[id] {
            Term::Deref(..) | Term::Field(..) | Term::Index(..) | Term::Store(..) => return true,
            Term::Length(_) | Term::Cast(..) | Term::HasTag(..) => return true,
            Term::Call(call) if callees.insert(program.calls[call].function) => {
                unvisited.extend(inlinable(program, program.calls[call].function).map(|callee| callee.body));
            }
            _ => {}
        }
        unvisited.extend(program.subterms(program.terms[id]));
    }
    true
}

/// The `while` that has this unfolding. It has the loop's body once, where the unfolding has it twice.
pub fn folded(program: &Program, unfolded: TermId) -> TermId {
    match program.terms[unfolded] {
        Term::If(_, round, _) if let Term::Seq(_, whole) = program.terms[round] => whole,
        _ => unfolded,
    }
}
