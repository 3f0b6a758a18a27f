//! What is compiled at once: a function's body, one loop, or a part of a large one of those.

use crate::lang::c0::ast::value::Sort;
use crate::lang::c0::ast::{FunctionId, Program, Slot, Term, TermId};
use crate::lang::c0::state::State;

/// Only the first terms of a large statement are looked at, since its unit ends before the others.
const MAX_TERMS: usize = 20_000;

/// So many variables may stay in registers. The others are read from the frame.
const MAX_IN_REGISTERS: usize = 64;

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
        let mut uses_heap = false;
        let start = if kind == Kind::Loop { folded(program, state.origin) } else { state.origin };
        let mut unvisited = vec![(start, 1u64)];
        while terms < MAX_TERMS
            && let Some((id, weight)) = unvisited.pop()
        {
            terms += 1;
            let term = program.terms[id];
            match term {
                Term::Var(x) => reads[x as usize] = reads[x as usize].saturating_add(weight),
                Term::Deref(..) | Term::Field(..) | Term::Index(..) | Term::Store(..) => uses_heap = true,
                Term::Length(_) | Term::Cast(..) | Term::HasTag(..) => uses_heap = true,
                _ => {}
            }
            let weight = if let Term::While(..) = term { weight.saturating_mul(8) } else { weight };
            unvisited.extend(program.subterms(term).rev().map(|subterm| (subterm, weight)));
        }
        let mut in_registers: Vec<Slot> = (0..eta.len() as Slot).filter(|&x| reads[x as usize] > 0).collect();
        in_registers.sort_by_key(|&x| std::cmp::Reverse(reads[x as usize]));
        in_registers.truncate(MAX_IN_REGISTERS);
        Self {
            kind,
            function: state.function_id_at(depth),
            start: state.origin,
            sorts: eta.iter().map(|v| v.sort()).collect(),
            in_registers,
            terms,
            uses_heap: uses_heap || !unvisited.is_empty(),
        }
    }
}

/// The `while` that has this unfolding. It has the loop's body once, where the unfolding has it twice.
fn folded(program: &Program, unfolded: TermId) -> TermId {
    match program.terms[unfolded] {
        Term::If(_, round, _) if let Term::Seq(_, whole) = program.terms[round] => whole,
        _ => unfolded,
    }
}

/// The variables that a loop indexes but does not assign, each with the size of its elements.
pub fn constant_arrays(program: &Program, unfolded: TermId) -> Vec<(Slot, u32)> {
    /// More would not stay in registers anyway.
    const MAX_ARRAYS: usize = 8;
    /// In a longer loop there is little to gain, and a deep nest would be searched again at each level.
    const MAX_SEARCHED: usize = 2000;
    let mut indexed = Vec::new();
    let mut assigned = Vec::new();
    let mut unvisited = vec![folded(program, unfolded)];
    for _ in 0..MAX_SEARCHED {
        let Some(id) = unvisited.pop() else {
            indexed.retain(|(x, _)| !assigned.contains(x));
            indexed.truncate(MAX_ARRAYS);
            return indexed;
        };
        match program.terms[id] {
            Term::Assign(x, _) | Term::Decl(x, ..) => assigned.push(x),
            Term::Index(e, _, tau) if let Term::Var(x) = program.terms[e] => {
                let array = (x, program.accesses[tau].size);
                if !indexed.contains(&array) {
                    indexed.push(array);
                }
            }
            _ => {}
        }
        unvisited.extend(program.subterms(program.terms[id]));
    }
    Vec::new()
}
