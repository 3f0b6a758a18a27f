//! Tests another implementation against the semantics, and shrinks a program on which the two differ.

#[cfg(test)]
mod c0_tests;
mod command;
mod describe;
mod difference;
mod process;
mod process_tree;
mod report;
mod save;
mod search;
mod shrink;
mod verdict;

pub use command::{Command, why_not_run};
pub use report::{announce, report, shrink_with_progress};
pub use save::{check_output, save};
pub use search::{HuntError, Progress, Search, SearchEnd, Source, programs_in};
pub use verdict::Interpreter;
