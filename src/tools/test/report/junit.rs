//! The report as JUnit XML, which CI systems read.

use std::fs::File;
use std::io::{self, BufWriter, Seek, Write};
use std::path::Path;
use std::time::Instant;

use quick_xml::Writer;
use quick_xml::events::BytesText;

use super::{Coverage, Report, Tested, Totals, Verdict};
use crate::source::text::printable;

pub struct Junit {
    out: File,
    /// The totals come first in the report, so the tests wait in a scratch file.
    cases: Writer<BufWriter<File>>,
    started: Instant,
}

impl Junit {
    pub fn create(path: &Path) -> io::Result<Self> {
        path.parent().map_or(Ok(()), std::fs::create_dir_all)?;
        let scratch = tempfile::tempfile().or_else(|_| tempfile::tempfile_in(path.with_file_name(".")))?;
        let cases = Writer::new(BufWriter::new(scratch));
        Ok(Self { out: File::create(path)?, cases, started: Instant::now() })
    }
}

/// XML has no way to write most control characters, even escaped.
fn legal(text: &str) -> String {
    printable(text).replace(['\u{FFFE}', '\u{FFFF}'], "\u{FFFD}")
}

impl Report for Junit {
    fn test(&mut self, tested: &Tested) -> io::Result<()> {
        let name = legal(&tested.path.to_string_lossy());
        let folder = legal(&tested.path.parent().unwrap_or(&tested.path).to_string_lossy());
        let time = format!("{:.3}", tested.time.as_secs_f64());
        let class = if folder.is_empty() { "semrun" } else { &folder };
        let case = self.cases.create_element("testcase");
        let case = case.with_attributes([("classname", class), ("name", &name), ("file", &name), ("time", &time)]);
        let (tag, message, detail) = match &tested.verdict {
            Verdict::Passed => return case.write_empty()?.get_mut().write_all(b"\n"),
            Verdict::Failed { message, detail } => ("failure", message, detail.as_str()),
            Verdict::Skipped(why) => ("skipped", why, ""),
        };
        case.write_inner_content(|inner| {
            let verdict = inner.create_element(tag).with_attribute(("message", legal(message).as_str()));
            verdict.write_text_content(BytesText::new(&legal(detail))).map(drop)
        })?;
        self.cases.get_mut().write_all(b"\n")
    }

    fn end(&mut self, totals: Totals, _: Option<&Coverage>) -> io::Result<()> {
        let Totals { passed, failed, skipped } = totals;
        let (tests, time) = (passed + failed + skipped, self.started.elapsed().as_secs_f64());
        let counts = format!(
            r#"name="semrun" tests="{tests}" failures="{failed}" errors="0" skipped="{skipped}" time="{time:.3}""#
        );
        writeln!(self.out, "<?xml version=\"1.0\" encoding=\"UTF-8\"?>\n<testsuites {counts}>\n<testsuite {counts}>")?;
        let cases = self.cases.get_mut();
        cases.rewind()?;
        io::copy(cases.get_mut(), &mut self.out)?;
        writeln!(self.out, "</testsuite>\n</testsuites>")
    }
}
