//! The tokens and the syntax tree of both languages. Each has a grammar of its own.

pub mod hints;
pub mod lexer;
mod parse;
mod tree;

pub use lexer::Region;
pub use parse::{Parsed, parse, sizes, unsigned};
pub use tree::{Action, Declaration, Dialect, Function, Line, Name, Operand, Parts, Segment, Sizes, Statement};
