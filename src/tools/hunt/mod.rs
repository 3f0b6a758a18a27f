//! Tests another implementation against the semantics, and shrinks a program on which the two differ.

mod describe;
mod difference;
mod distinct;
mod report;
mod save;
mod search;
mod shrink;
#[cfg(test)]
mod tests;

pub use difference::Difference;
pub use distinct::Signature;
pub use report::{announce, explain, report, shrink_with_progress};
pub use save::Destination;
pub use search::{HuntError, Progress, Search, SearchEnd, Source, programs_in};
