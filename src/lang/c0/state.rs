//! The state H ; S ; η ⊢ e ▷ K.
//!
//! The control and K are a row of the program's table, which also says where their values are. Each active call has
//! slots first for its η, then for the values in the frames of its K, outermost first, then for the value in control.

use super::continuation::{Continuation, Frame};
use super::heap::Heap;
use super::library::Libraries;
use super::program::{CallId, Function, FunctionId, Program, Slot, Term};
use super::strings::Strings;
use super::table::{Focus, Row, Skeleton};
use super::types::Ty;
use super::value::{Value, Word};
use crate::machine::{Halt, Limits, Memory};

/// A frame ⟨η, K⟩ of the stack S.
#[derive(Clone, Copy, Debug)]
pub struct Caller {
    /// Where η starts in the slots.
    pub base: usize,
    /// The row of `v ▷ K`. That of the call is the one before it.
    pub row: Row,
}

#[derive(Clone)]
pub struct State<'p> {
    pub program: &'p Program,
    /// e ▷ K or s ▶ K.
    pub row: usize,
    /// `value(c)` or `exception(E)`. The rest of the state stays as it was, to explain it by.
    pub end: Option<Term>,
    pub slots: Vec<Word>,
    /// Where the current η starts in the slots.
    pub base: usize,
    /// S.
    pub stack: Vec<Caller>,
    /// H.
    pub heap: Heap,
    pub strings: Strings,
    pub libraries: Box<Libraries>,
    pub memory: Memory,
    pub max_depth: usize,
}

impl<'p> State<'p> {
    /// `· ; · ⊢ main() ▷ ·`, or the same with the text of `-e` and the η of `--env`.
    pub fn new(program: &'p Program, limits: &Limits) -> Self {
        let start = program.table.layouts[Program::START.index()];
        let mut slots: Vec<Word> = program.environment.iter().map(|&v| v.into()).collect();
        slots.resize(start.slots as usize, Word::UNBOUND);
        Self {
            program,
            row: start.start as usize,
            end: None,
            slots,
            base: 0,
            stack: Vec::new(),
            heap: Heap::default(),
            strings: program.strings.clone(),
            libraries: Box::default(),
            memory: Memory::new(limits.max_memory),
            max_depth: limits.max_depth,
        }
    }

    /// Makes room for a call of f whose arguments start at c₁, if the limits allow it.
    pub fn make_room(&mut self, f: FunctionId, c1: Slot) -> Result<(), Halt> {
        if self.stack.len() >= self.max_depth {
            return Err(Halt::TooDeep);
        }
        let needed = self.base + c1 as usize + self.program.table.layouts[f.index()].slots as usize;
        let missing = needed.saturating_sub(self.slots.len());
        self.memory.reserve(&mut self.stack, 1)?;
        self.memory.reserve(&mut self.slots, missing)?;
        self.slots.resize(self.slots.capacity(), Word::UNBOUND);
        Ok(())
    }

    /// Whether a run may end with this value: `nothing` is no result, unless none is wanted.
    pub fn is_result(&self, v: Value) -> bool {
        v != Value::Nothing || self.function().result == Ty::VOID
    }

    /// The control and K of the call that made `depth` calls active.
    fn skeleton_at(&self, depth: usize) -> Skeleton {
        self.program.table.rows[self.stack.get(depth).map_or(self.row, |caller| caller.row as usize)].skeleton
    }

    /// e, s or a final state.
    pub fn control(&self) -> Term {
        match (self.end, self.focus_of_row()) {
            (Some(end), _) => end,
            (_, Focus::Term(term)) => self.program.terms[term],
            (_, Focus::Value) => {
                let v = self.k().value;
                Term::Value(v.value(self.slots[self.base + v.slot as usize]).value())
            }
            (_, Focus::Nop) => Term::Nop,
        }
    }

    pub fn focus_of_row(&self) -> Focus {
        self.skeleton_at(self.stack.len()).focus
    }

    pub fn k_at(&self, depth: usize) -> Continuation {
        self.program.table.continuation(self.skeleton_at(depth).k)
    }

    pub fn k(&self) -> Continuation {
        self.k_at(self.stack.len())
    }

    /// The K of a call and all its tails, but for `·`.
    pub fn tails(&self, depth: usize) -> impl Iterator<Item = Continuation> {
        let tails = std::iter::successors(Some(self.k_at(depth)), |k| Some(self.program.table.continuation(k.rest)));
        tails.take_while(|k| k.length > 0)
    }

    /// The innermost frame of K.
    pub fn top(&self) -> Frame {
        self.k().top
    }

    /// The values in the top frame of one of a call's continuations.
    pub fn held_at(&self, depth: usize, k: Continuation) -> &[Word] {
        &self.slots[self.base_at(depth) + k.held as usize..][..k.top.values() as usize]
    }

    /// The values in the innermost frame of K.
    pub fn held(&self) -> &[Word] {
        self.held_at(self.stack.len(), self.k())
    }

    /// The first of those, or else `nothing`.
    pub fn first_held(&self) -> Value {
        self.held().first().map_or(Value::Nothing, |word| word.value())
    }

    /// The call that a frame of S waits for.
    pub fn call_at(&self, depth: usize) -> CallId {
        let Skeleton { focus, k } = self.program.table.rows[self.stack[depth].row as usize - 1].skeleton;
        let term = if let Focus::Term(term) = focus { term } else { self.program.table.continuation(k).origin };
        let Term::Call(call) = self.program.terms[term] else { unreachable!("only a call adds to S") };
        call
    }

    /// The function that runs when `depth` calls are active.
    pub fn function_at(&self, depth: usize) -> &'p Function {
        match depth.checked_sub(1) {
            Some(caller) => self.program.callee(self.call_at(caller)),
            None => &self.program.functions[Program::START],
        }
    }

    pub fn function(&self) -> &'p Function {
        self.function_at(self.stack.len())
    }

    fn base_at(&self, depth: usize) -> usize {
        self.stack.get(depth).map_or(self.base, |caller| caller.base)
    }

    /// The η of the call that made `depth` calls active.
    pub fn variables_at(&self, depth: usize) -> &[Word] {
        &self.slots[self.base_at(depth)..][..self.function_at(depth).variables.len()]
    }

    pub fn variables(&self) -> &[Word] {
        self.variables_at(self.stack.len())
    }
}
