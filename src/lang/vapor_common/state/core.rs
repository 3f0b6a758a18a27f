//! The part of a state that both machines have: G, H and b.

use rustc_hash::FxHashSet;

use super::heap::Heap;
use crate::lang::vapor_common::ast::instr::Instr;
use crate::lang::vapor_common::ast::{Action, Linked, Standard, Statement, Value, Word};
use crate::machine::{Frame, Halt, Limits, Memory, Switches};

/// The most activations that vapor.jar allows.
pub const JAR_DEPTH: usize = 128;
/// The most live heap that vapor.jar allows.
pub const JAR_HEAP_BYTES: usize = 1 << 20;
/// Where a machine is once it has stopped.
pub const STOPPED: u32 = u32::MAX;

/// The statement that a step works on, and the values of its first two operands.
#[derive(Clone, Copy, Debug)]
pub struct Redex {
    pub pc: u32,
    pub values: [Value; 2],
    /// What a store, or the return to a caller, is about to replace.
    pub overwritten: Value,
    /// The byte offset that a store is about to write to.
    pub offset: i32,
}

#[derive(Clone, Debug)]
pub struct Core<'p> {
    pub program: &'p Linked,
    /// One for each statement of `program`.
    pub instrs: &'p [Instr],
    pub switches: Switches,
    pub heap: Heap,
    pub memory: Memory,
    /// b, as the index of its first statement.
    pub pc: u32,
    /// The statement at which the machine stopped for good, and why.
    stopped: Option<(u32, Halt)>,
    pub max_depth: usize,
    /// The smaller of `max_depth` and vapor.jar's limit, so that most calls need one comparison.
    pub checked_depth: usize,
    /// Each place that has had its warning.
    pub warned: FxHashSet<(u32, Hazard)>,
}

/// What a run may do that vapor.jar would not.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Hazard {
    Unwritten(u32),
    Depth,
    ShortOut,
    Heap,
}

impl<'p> Core<'p> {
    /// The first state of a program that has an entry.
    pub fn new(program: &'p Linked, instrs: &'p [Instr], limits: &Limits) -> Self {
        let quota = if let Standard::Jar { heap_bytes, .. } = program.standard { heap_bytes } else { JAR_HEAP_BYTES };
        Self {
            program,
            instrs,
            switches: program.standard.switches(),
            heap: Heap::new(&program.segments, quota),
            memory: Memory::new(limits.max_memory),
            pc: program.functions[program.entry.unwrap_or(0) as usize].statements.start,
            stopped: None,
            max_depth: limits.max_depth,
            checked_depth: limits.max_depth.min(JAR_DEPTH),
            warned: FxHashSet::default(),
        }
    }

    /// The statement that the machine is at, or stopped at.
    pub fn at(&self) -> u32 {
        self.stopped.map_or(self.pc, |(pc, _)| pc)
    }

    pub fn statement(&self) -> &'p Statement {
        self.program.statement(self.at())
    }

    /// Makes every further step give `halt`. The steppers notice through their bounds check on `pc`.
    #[cold]
    pub fn stop(&mut self, halt: Halt) {
        self.stopped = Some((std::mem::replace(&mut self.pc, STOPPED), halt));
    }

    #[cold]
    pub fn why_stopped(&self) -> Halt {
        self.stopped.map_or(Halt::Stuck, |(_, halt)| halt)
    }

    /// Whether `Error` has stopped the machine.
    pub fn has_failed(&self) -> bool {
        matches!(self.stopped, Some((_, Halt::Final)))
    }

    /// The values of the next statement's first two operands.
    pub fn operand_values(&self, variables: &[Word]) -> [Value; 2] {
        let statement = self.statement();
        [self.program.operand(statement, 0).value_in(variables), self.program.operand(statement, 1).value_in(variables)]
    }

    pub fn frame(&self, pc: u32) -> Frame<'p> {
        Frame { function: &self.program.function_at(pc).name, span: self.program.statement(pc).span }
    }

    /// The entry function's `ret` is a final state, not a step.
    pub fn is_final(&self, depth: usize) -> bool {
        self.has_failed() || self.stopped.is_none() && depth == 1 && self.statement().action == Action::Return
    }

    /// The text of the `Error` that stopped the machine.
    pub fn error_text(&self, variables: &[Word]) -> Option<&'p str> {
        match self.operand_values(variables) {
            [Value::Text(text), _] if self.has_failed() => Some(&self.program.texts[text as usize]),
            _ => None,
        }
    }
}
