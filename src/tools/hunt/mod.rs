//! Tests another implementation against the semantics, and shrinks a program on which the two differ.

mod arguments;
mod command;
mod describe;
mod difference;
mod process;
mod process_tree;
mod report;
mod save;
mod search;
mod shrink;
#[cfg(test)]
mod tests;
mod translator;
mod verdict;

pub use command::{Command, Folder, why_not_run};
pub use difference::Implementation;
pub use report::{announce, explain, report, shrink_with_progress};
pub use save::Destination;
pub use search::{HuntError, Progress, Search, SearchEnd, Source, programs_in};
pub use translator::Translator;
pub use verdict::Interpreter;
