//! `semrun vapor-jar`: the command line and the output of the course's interpreter, over our own two steppers.

mod arguments;
mod run;
mod stats;

pub use arguments::HELP;
pub use run::main;
