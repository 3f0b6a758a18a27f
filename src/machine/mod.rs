//! What a language gives the tools: a machine that steps by named rules, and a run that describes itself.
//!
//! A state implements [`Machine`]. A [`Running`] one implements [`Inspect`] and [`Derive`], and the
//! tools see all of it as a [`Run`].

mod call_tree;
mod chain;
mod counts;
mod derive;
mod graph;
mod inspect;
mod io;
mod language;
mod limits;
mod memory;
mod options;
mod outcome;
pub mod rule;
mod run;
mod step;
mod switches;
pub mod tree;
mod view;
pub mod written;

pub use call_tree::CallTree;
pub use chain::Chain;
pub use counts::{Code, Counting, Counts, Profile, Site};
pub use derive::{Derive, Deriver};
pub use graph::{Graph, Transition};
pub use inspect::{Diagnosis, Frame, Inspect, NoValue, Place, Shown, Side};
pub use io::{Collecting, Fed, Io, Progress, Replay, Silent};
pub use language::{Language, Program, Request};
pub use limits::{Limit, Limits, MemoryLimit};
pub use memory::Memory;
pub use options::{AsPrinted, Binding, Constant, Options};
pub use outcome::{Ending, ErrorKind, Outcome, Stuck, call_stack};
pub use rule::{Rule, RuleId};
pub use run::{Run, Running};
pub use step::{Fired, Halt, Machine, SLICE};
pub use switches::Switches;
pub use tree::Tree;
pub use view::{Detail, Node, Part, Picked, Role, Shape, View};
