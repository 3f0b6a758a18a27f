//! The reports of a suite.

mod github;
mod json;
mod junit;
mod text;

use std::io;

pub use github::Github;
pub use json::Json;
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

pub trait Report {
    fn test(&mut self, tested: &Tested) -> io::Result<()>;

    fn end(&mut self, totals: Totals, coverage: Option<&Coverage>) -> io::Result<()>;
}
