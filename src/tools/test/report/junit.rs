//! The report as JUnit XML, which CI systems read.

use std::io;
use std::path::{Path, PathBuf};
use std::time::Instant;

use quick_junit::{NonSuccessKind, TestCase, TestCaseStatus, TestSuite};

use super::{Coverage, Report, Tested, Totals, UNFINISHED, Verdict};
use crate::runner::{Content, OutputFile};
use crate::source::text::printable;

pub struct Junit {
    /// `None` once the report is written.
    out: Option<OutputFile>,
    path: PathBuf,
    cases: Vec<TestCase>,
    started: Instant,
}

impl Junit {
    pub fn create(path: &Path, reads: &[PathBuf]) -> io::Result<Self> {
        path.parent().map_or(Ok(()), std::fs::create_dir_all)?;
        let out = Some(OutputFile::create(path, Content::Report, reads)?);
        Ok(Self { out, path: path.to_owned(), cases: Vec::new(), started: Instant::now() })
    }
}

/// XML has no way to write most control characters, even escaped.
fn legal(text: &str) -> String {
    printable(text).replace(['\u{FFFE}', '\u{FFFF}'], "\u{FFFD}")
}

impl Report for Junit {
    fn test(&mut self, tested: &Tested) -> io::Result<()> {
        let mut status = TestCaseStatus::success();
        match &tested.verdict {
            Verdict::Passed => {}
            Verdict::Failed { message, detail } => {
                status = TestCaseStatus::non_success(NonSuccessKind::Failure);
                // GitLab shows only the body.
                status.set_message(legal(message)).set_description(legal(&format!("{message}\n{detail}")));
            }
            Verdict::Unfinished => {
                status = TestCaseStatus::non_success(NonSuccessKind::Error);
                status.set_message(UNFINISHED).set_description(UNFINISHED);
            }
            Verdict::Skipped(why) => {
                status = TestCaseStatus::skipped();
                status.set_message(legal(why));
            }
        }
        let name = legal(&tested.path.to_string_lossy());
        let folder = legal(&tested.path.parent().unwrap_or(&tested.path).to_string_lossy());
        // Jenkins splits a class name at its dots.
        let folder = folder.trim_start_matches(['.', '/', '\\']).replace('.', "_");
        let mut case = TestCase::new(&name, status);
        case.set_classname(if folder.is_empty() { "semrun" } else { &folder }).set_time(tested.time);
        case.extra.insert("file".into(), name.into());
        self.cases.push(case);
        Ok(())
    }

    fn end(&mut self, _: Totals, _: Option<&Coverage>) -> io::Result<()> {
        let mut suite = TestSuite::new("semrun");
        suite.set_time(self.started.elapsed()).add_test_cases(self.cases.drain(..));
        let mut report = quick_junit::Report::new("semrun");
        report.set_time(self.started.elapsed()).add_test_suite(suite);
        let xml = report.to_string().map_err(io::Error::other)?;
        let written = self.out.take().map_or(Ok(()), |out| out.commit_with(xml.as_bytes()));
        written.map_err(|cause| io::Error::new(cause.kind(), format!("{}: {cause}", self.path.display())))
    }
}
