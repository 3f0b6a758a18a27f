//! The report as Gradescope's `results.json`, with a point for each test.

use std::io::{self, Write};

use serde_json::{Value, json};

use super::{Coverage, Report, Tested, Totals, UNFINISHED, Verdict};
use crate::source::text::printable;

pub struct Gradescope {
    pub out: Box<dyn Write>,
    pub tests: Vec<Value>,
}

impl Report for Gradescope {
    fn test(&mut self, tested: &Tested) -> io::Result<()> {
        let (score, status, output) = match &tested.verdict {
            Verdict::Skipped(_) => return Ok(()),
            Verdict::Passed => (1, "passed", String::new()),
            Verdict::Unfinished => (0, "failed", UNFINISHED.to_owned()),
            Verdict::Failed { message, detail } => (0, "failed", format!("{message}\n{detail}")),
        };
        let (name, output) = (tested.path.to_string_lossy(), printable(output.trim_end()));
        self.tests.push(json!({ "name": name, "score": score, "max_score": 1, "status": status, "output": output }));
        Ok(())
    }

    fn end(&mut self, totals: Totals, _: Option<&Coverage>) -> io::Result<()> {
        let results = json!({ "score": totals.passed, "output": totals.to_string(), "tests": self.tests });
        // GitHub Actions obeys `##[` anywhere in its log.
        writeln!(self.out, "{}", format!("{results:#}").replace("##[", r"##\u005b"))?;
        self.out.flush()
    }
}
