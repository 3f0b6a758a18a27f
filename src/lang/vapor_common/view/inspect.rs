//! The questions that a view can ask of either machine.

use crate::lang::vapor_common::ast::{Region, Value, Word};
use crate::lang::vapor_common::state::{Core, Redex};
use crate::machine::{Machine, View};

/// What tools that know these two languages can ask of either machine.
pub trait VaporMachine<'p>: Machine<Redex = Redex> {
    fn core(&self) -> &Core<'p>;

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

    fn variables(&self) -> &[Word] {
        self.variables_of(self.depth() - 1)
    }
}
