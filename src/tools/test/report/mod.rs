//! The reports of a suite.

mod github;
mod gradescope;
mod json;
mod junit;
mod text;

use std::{fmt, io};

pub use github::Github;
pub use gradescope::Gradescope;
pub use json::{Json, failed_tests};
pub use junit::Junit;
pub use text::Text;

use super::{Coverage, Tested, Verdict};

const UNFINISHED: &str = "not finished: the suite was interrupted";

#[derive(Clone, Copy, Debug, Default)]
pub struct Totals {
    pub passed: u64,
    pub failed: u64,
    pub skipped: u64,
    pub unfinished: u64,
}

impl Totals {
    pub fn count(&mut self, verdict: &Verdict) {
        *match verdict {
            Verdict::Passed => &mut self.passed,
            Verdict::Failed { .. } => &mut self.failed,
            Verdict::Skipped(_) => &mut self.skipped,
            Verdict::Unfinished => &mut self.unfinished,
        } += 1;
    }
}

impl fmt::Display for Totals {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{} passed, {} failed", self.passed, self.failed)?;
        let others = [(self.skipped, "skipped"), (self.unfinished, "not finished")];
        others.iter().filter(|it| it.0 > 0).try_for_each(|(count, what)| write!(f, ", {count} {what}"))
    }
}

pub trait Report {
    fn test(&mut self, tested: &Tested) -> io::Result<()>;

    fn end(&mut self, totals: Totals, coverage: Option<&Coverage>) -> io::Result<()>;
}
