//! The report as one JSON object on one line.

use std::io::{self, Write};
use std::path::PathBuf;

use serde_json::{Map, Value, json};

use super::{Coverage, Report, Tested, Totals, UNFINISHED, Verdict};

pub struct Json {
    out: Box<dyn Write>,
    has_tests: bool,
}

impl Json {
    pub fn start(mut out: Box<dyn Write>) -> io::Result<Self> {
        out.write_all(br#"{"format":1,"tests":["#)?;
        Ok(Self { out, has_tests: false })
    }
}

/// The tests that did not pass in such a report. Nothing if the text is none.
pub fn failed_tests(report: &str) -> Option<Vec<PathBuf>> {
    let report: Value = serde_json::from_str(report).ok()?;
    let tests = report.get("format").and(report["tests"].as_array())?;
    tests
        .iter()
        .filter(|test| test["status"] == "failed")
        .map(|test| test["path"].as_str().map(PathBuf::from))
        .collect()
}

impl Report for Json {
    fn test(&mut self, tested: &Tested) -> io::Result<()> {
        let (path, seconds) = (tested.path.to_string_lossy(), tested.time.as_micros() as f64 / 1e6);
        let mut test = match &tested.verdict {
            Verdict::Passed => json!({"path": path, "status": "passed"}),
            Verdict::Skipped(why) => json!({"path": path, "status": "skipped", "message": why}),
            Verdict::Unfinished => json!({"path": path, "status": "failed", "message": UNFINISHED, "detail": ""}),
            Verdict::Failed { message, detail } => {
                json!({"path": path, "status": "failed", "message": message, "detail": detail})
            }
        };
        test["seconds"] = seconds.into();
        if let Some((stage, kind)) = tested.fault {
            (test["stage"], test["kind"]) = (stage.into(), kind.into());
        }
        if !tested.blessed.is_empty() {
            test["blessed"] = tested.blessed.iter().map(|blessed| blessed.path.to_string_lossy()).collect();
        }
        // GitHub Actions obeys `##[` anywhere in its log. The escape is the same text to a reader of JSON.
        let test = test.to_string().replace("##[", r"##\u005b");
        write!(self.out, "{}{test}", if std::mem::replace(&mut self.has_tests, true) { "," } else { "" })
    }

    fn end(&mut self, totals: Totals, coverage: Option<&Coverage>) -> io::Result<()> {
        let (passed, failed, skipped) = (totals.passed, totals.failed + totals.unfinished, totals.skipped);
        write!(self.out, r#"],"passed":{passed},"failed":{failed},"skipped":{skipped}"#)?;
        if let Some(coverage) = coverage {
            let languages = coverage.languages().map(|(language, rules)| {
                let counts: Map<_, _> = rules.iter().map(|(rule, count)| (rule.name.into(), json!(count))).collect();
                let never: Value = rules.iter().filter(|(_, count)| *count == 0).map(|(rule, _)| rule.name).collect();
                (language.name, json!({"rules": counts, "never": never}))
            });
            write!(self.out, r#","coverage":{}"#, Value::from_iter(languages))?;
        }
        writeln!(self.out, "}}")?;
        self.out.flush()
    }
}
