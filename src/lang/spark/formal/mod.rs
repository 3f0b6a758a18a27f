//! What Spark gives to `rules/spark.rules`, and takes from it.
//!
//! `running` and `terms` make a term of a state, and `primitives` computes what no rule spells out. For `--state`,
//! `reader` makes a `typed` configuration of a written term, and `start` builds the machine's state from that.

mod primitives;
mod reader;
mod running;
mod start;
mod terms;
mod typed;

pub use primitives::{compute, ending};
pub use reader::read;
pub use running::state;
pub use start::build;
pub use terms::kept_names;
pub use typed::Configuration;
