//! What both abstract syntaxes are made of: a program with its names resolved, instructions, and the values of constants.

pub mod instr;
mod program;
mod standard;
mod value;

pub use program::{Action, Function, Linked, Operand, Operator, REGISTERS, Segment, Statement, register};
pub use standard::Standard;
pub use value::{Value, Word};

pub use super::syntax::{Dialect, Region};
