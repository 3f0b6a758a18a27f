//! The machine: a derivation part-way through, as plain data.

mod argument;
mod sigma;
pub mod text;
mod tuples;
mod value;

use std::cell::OnceCell;

pub use argument::Argument;
pub use sigma::Sigma;
pub use tuples::{Full, Tuples};
pub use value::{Kind, Pointer, Tuple, Value};

use super::ast::{Aliases, Ast, ExprId, Root};
use crate::machine::{Halt, Limits, Memory};

/// Cells are numbered in 32 bits.
const MAX_MEMORY: u64 = 32 << 30;

/// What stays the same throughout a run.
pub struct Program {
    pub ast: Ast,
    pub root: Root,
    pub argument: Argument,
    pub as_printed: PrintedForms,
    /// How wide each term is when written out. Only a run that is shown needs this.
    pub widths: OnceCell<Vec<Width>>,
    /// Only the check of an answer needs these.
    pub aliases: OnceCell<Aliases>,
}

/// Which of the repaired rules run as they are printed.
#[derive(Clone, Copy, Debug)]
pub struct PrintedForms {
    pub switch: bool,
    pub do_while_false: bool,
    pub do_while_true: bool,
}

#[derive(Clone, Copy, Debug)]
pub struct Width {
    /// Of the text before and after a term's operands.
    pub own: u16,
    /// Of all of it as an operand.
    pub whole: u16,
    pub is_named: bool,
}

#[derive(Clone)]
pub struct State<'p> {
    pub program: &'p Program,
    /// The open judgments. Each is a premise of the one before it, and the next step works on the last.
    ///
    /// The first stands for the run itself: its one premise is the judgment of the whole program.
    pub open: Vec<Judgment>,
    pub sigma: Sigma,
    /// What the last step concluded. No rule reads it: it is kept in order to describe that step.
    pub concluded: Option<Concluded>,
    pub max_depth: u32,
}

/// ⟨e, α, σ⟩ ⇓ ?, with the values of the premises that it has so far. Only the latest σ is kept, in [`State::sigma`].
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Judgment {
    pub e: ExprId,
    pub alpha: Value,
    pub premises: [Option<Value>; 2],
    /// How many calls are active in it.
    pub depth: u32,
    /// Whether it is a loop past its first round.
    pub is_later_round: bool,
}

#[derive(Clone, Copy, Debug)]
pub struct Concluded {
    pub judgment: Judgment,
    pub v: Value,
    /// Where in [`State::open`] the judgment is that it is a premise of.
    pub parent: usize,
}

impl Judgment {
    #[inline]
    pub fn new(e: ExprId, alpha: Value, depth: u32) -> Self {
        Self { e, alpha, premises: [None; 2], depth, is_later_round: false }
    }

    #[inline]
    pub fn add_premise(&mut self, v: Value) {
        debug_assert!(self.premises[1].is_none(), "no rule waits for the value of a third premise");
        match self.premises[0] {
            None => self.premises[0] = Some(v),
            Some(_) => self.premises[1] = Some(v),
        }
    }

    pub fn has_premises(&self) -> bool {
        self.premises[0].is_some()
    }
}

impl<'p> State<'p> {
    pub fn new(program: &'p Program, limits: &Limits) -> Self {
        let e = match &program.root {
            Root::Expr(e) => *e,
            Root::Program(functions) => program.ast.functions[functions[0]].body,
        };
        let memory = Memory::new((limits.max_memory as u64).min(MAX_MEMORY) as usize);
        Self {
            program,
            open: vec![Judgment::new(e, program.argument.value, 0)],
            sigma: Sigma::new(program.argument.tuples.clone(), memory),
            concluded: None,
            max_depth: limits.max_depth.try_into().unwrap_or(u32::MAX),
        }
    }

    /// The judgment that the next step works on.
    #[inline]
    pub fn top(&self) -> &Judgment {
        &self.open[self.open.len() - 1]
    }

    #[inline]
    pub fn top_mut(&mut self) -> &mut Judgment {
        let last = self.open.len() - 1;
        &mut self.open[last]
    }

    /// The value of the program, once it has one.
    pub fn result(&self) -> Option<Value> {
        self.open[0].premises[0]
    }

    /// Frees the tuples that nothing reaches, and makes room for `cells` more elements.
    pub fn collect_tuples(&mut self, Full(cells): Full) -> Result<(), Halt> {
        // It is no root, so its tuples may be gone afterwards.
        self.concluded = None;
        let Sigma { m, tuples, memory, .. } = &mut self.sigma;
        let mut for_each_root = |visit: &mut dyn FnMut(&mut Value)| {
            for judgment in &mut self.open {
                visit(&mut judgment.alpha);
                judgment.premises.iter_mut().flatten().for_each(&mut *visit);
            }
            m.roots().iter_mut().for_each(visit);
        };
        tuples.make_room(cells, &mut for_each_root, memory)
    }
}
