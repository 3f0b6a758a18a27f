//! Failures as annotations, which GitHub Actions shows on the files of a commit.

use std::io::{self, Write};
use std::path::{Path, PathBuf};

use super::{Coverage, Report, Tested, Totals, UNFINISHED, Verdict};
use crate::source::text::printable;

pub struct Github {
    pub out: Box<dyn Write>,
    /// The root of the checkout, from which GitHub counts paths.
    pub workspace: Option<PathBuf>,
}

impl Github {
    fn file(&self, path: &Path) -> String {
        let within = || {
            let root = self.workspace.as_ref()?.canonicalize().ok()?;
            Some(path.canonicalize().ok()?.strip_prefix(root).ok()?.to_owned())
        };
        let path = within().unwrap_or_else(|| path.strip_prefix(".").unwrap_or(path).to_owned());
        path.to_string_lossy().replace(std::path::MAIN_SEPARATOR, "/")
    }
}

fn escaped(text: &str) -> String {
    printable(text).replace('%', "%25").replace('\n', "%0A")
}

/// Text for the log, in which GitHub finds no command. A zero-width space breaks each mark that could begin one.
pub fn without_commands(text: &str) -> String {
    let line = |line: &str| match line.trim_start().strip_prefix("::") {
        Some(_) => line.replacen("::", ":\u{200B}:", 1),
        None => line.to_owned(),
    };
    text.replace("##[", "##\u{200B}[").split_inclusive('\n').map(line).collect()
}

impl Report for Github {
    fn test(&mut self, tested: &Tested) -> io::Result<()> {
        let Verdict::Failed { message, detail } = &tested.verdict else { return Ok(()) };
        let file = escaped(&self.file(&tested.path)).replace(':', "%3A").replace(',', "%2C");
        let text = escaped(format!("{message}\n{detail}").trim_end());
        writeln!(self.out, "::error file={file},line={},title=semrun test::{text}", tested.line.unwrap_or(1))?;
        self.out.flush()
    }

    fn end(&mut self, totals: Totals, _: Option<&Coverage>) -> io::Result<()> {
        if totals.unfinished > 0 {
            writeln!(self.out, "::error title=semrun test::{} {UNFINISHED}", totals.unfinished)?;
        }
        self.out.flush()
    }
}
