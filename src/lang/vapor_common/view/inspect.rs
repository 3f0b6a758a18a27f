//! The questions that a view can ask of either machine.

use crate::lang::vapor_common::ast::instr::Instr;
use crate::lang::vapor_common::ast::{Region, Value, Word};
use crate::lang::vapor_common::state::Redex;
use crate::lang::vapor_common::step::Stepper;
use crate::machine::{Frame, Io, Place, Rule, RuleId, View};
use crate::source::Span;

/// A language's rules that are about whole runs.
#[derive(Clone, Copy)]
pub struct NestingRules {
    pub call: RuleId,
    pub join: RuleId,
    pub no_steps: RuleId,
}

/// Sees every step of a run, and is part of its snapshots.
pub trait Watcher<S>: Clone {
    /// A step is about to be tried.
    fn before(&mut self, _state: &S, _io: &mut dyn Io) {}
    /// It has been taken.
    fn after(&mut self) {}
}

impl<S> Watcher<S> for () {}

/// What tools that know these two languages can ask of either state. See `Inspect` for the methods of the same names.
pub trait VaporMachine<'p>: Stepper<'p> {
    const RULES: &'static [Rule];
    const NESTING_RULES: NestingRules;
    /// Rule (11) or (33).
    const STORE: Self::Rule;

    fn depth(&self) -> usize;
    fn place(&self, name: &str, depth: usize) -> Option<Place>;
    /// The word in a variable, a register or a slot of the stack.
    fn word_in(&self, place: Place) -> Option<Word>;
    fn wrote(&self, last: &Redex, place: Place) -> bool;

    fn read(&self, place: Place) -> Option<String>
    where
        Self: Sized,
    {
        match (self.word_in(place), place) {
            (Some(word), _) => Some(super::values::text(self.core(), word.value())),
            (None, Place::Global { region: region @ 1.., slot }) => super::places::read_heap(self, region, slot),
            _ => None,
        }
    }

    fn is_final(&self) -> bool {
        self.core().is_final(self.depth())
    }

    fn span(&self) -> Span {
        self.core().statement().span
    }

    fn frame(&self, call: usize) -> Frame<'p> {
        self.core().frame(self.pc_of(call))
    }

    /// E or R, as an active call sees it. Calls count from the outermost.
    fn variables_of(&self, call: usize) -> &[Word];

    /// The statement that an active call is at.
    fn pc_of(&self, call: usize) -> u32;

    /// The index in Vapor-M's whole stack of a slot of the innermost call, and its value.
    fn slot(&self, _region: Region, _c: u32) -> Option<(usize, Value)> {
        None
    }

    /// One of the tuples of Vapor-M's S. There are two for each active call, and one more.
    fn stack_tuple(&self, _from_top: usize) -> &[Word] {
        &[]
    }

    /// Describes what lies between H and b: E, or R and S.
    fn describe_variables(&self, last: Option<&Redex>, view: &mut View);

    fn operand_values(&self) -> [Value; 2] {
        self.core().operand_values(self.variables())
    }

    /// The byte offset that the next step stores at, if it is a store.
    fn stored_offset(&self) -> Option<i32> {
        let core = self.core();
        let &Instr::Store { base, c, o } = core.instrs.get(core.pc as usize)? else { return None };
        let (l, c1) = self.word(base.index).address()?;
        let is_papers = base.is_reference(c1, c) && o.is_id && !core.heap.is_segment(l);
        Some(if is_papers && core.switches.is_printed(Self::STORE) { c } else { c1.wrapping_add(c) })
    }

    fn variables(&self) -> &[Word] {
        self.variables_of(self.depth() - 1)
    }
}
