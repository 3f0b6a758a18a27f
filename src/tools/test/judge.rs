//! Takes one test from its file to its verdict.

use std::panic::{AssertUnwindSafe, catch_unwind};
use std::path::{Path, PathBuf};
use std::sync::atomic::Ordering;
use std::time::{Duration, Instant};

use super::case::{Case, Settings};
use super::compiled;
use super::coverage::Covered;
use super::directive::Directive;
use super::error::TestError;
use super::files::{Goldens, read_start};
use super::run::TestRun;
use super::suite::Entry;
use super::verdict::{Blessed, Verdict};
use crate::runner::interrupt_flag;
use crate::source::decode;

/// How much of a program is searched for its `//test` line and its options.
const HEAD_BYTES: usize = 64 << 10;

pub struct Tested {
    pub path: PathBuf,
    pub verdict: Verdict,
    /// The line of the program at which its first error lies, if it has one there.
    pub line: Option<usize>,
    /// The stage at which a compiler failed, and the kind of its failure.
    pub fault: Option<(&'static str, &'static str)>,
    pub time: Duration,
    pub blessed: Vec<Blessed>,
    /// The language, and how often each of its rules fired.
    pub counts: Option<Covered>,
}

pub fn test(entry: &Entry, settings: &Settings<'_>) -> Tested {
    let (started, path) = (Instant::now(), entry.path.clone());
    let mut tested = Tested {
        path,
        verdict: Verdict::Passed,
        line: None,
        fault: None,
        time: Duration::ZERO,
        blessed: Vec::new(),
        counts: None,
    };
    let judged = match &entry.problem {
        _ if interrupt_flag().load(Ordering::Relaxed) => Ok(Verdict::Unfinished),
        Some(problem) => Err(problem.clone()),
        None => catch_unwind(AssertUnwindSafe(|| {
            judge(&entry.path, settings, &mut tested).map_err(|error| error.to_string())
        }))
        .unwrap_or_else(|_| Err("semrun itself failed on this program, which is a bug in semrun".to_owned())),
    };
    tested.verdict = judged.unwrap_or_else(|message| Verdict::Failed { message, detail: String::new() });
    tested.time = started.elapsed();
    tested
}

fn judge(path: &Path, settings: &Settings<'_>, tested: &mut Tested) -> Result<Verdict, TestError> {
    let (start, _) =
        decode(read_start(path, HEAD_BYTES).map_err(|cause| TestError::Read { file: "it".into(), cause })?);
    let options = (settings.options_of)(&start, path.parent().unwrap_or(path))?;
    if options.skip {
        return Ok(Verdict::Skipped("its comment says --skip".to_owned()));
    }
    let goldens = Goldens::beside(path, settings.blesses)?;
    let directive = match (Directive::find(&start), &goldens.out.text) {
        (Some(Ok(directive)), _) if !directive.is_for_other_implementations() => Some(directive),
        (_, Some(_)) => None,
        (Some(Ok(other)), None) => return Ok(Verdict::Skipped(format!("`{}` is for other tools", other.line))),
        (Some(Err(nonsense)), None) => return Err(nonsense),
        (None, None) if settings.blesses => None,
        (None, None) => return Err(TestError::NoExpectation(goldens.out.name())),
    };
    let blesses = settings.blesses && (directive.is_none() || goldens.out.text.is_some());
    let case = Case { path, settings, options, goldens, directive, blesses };
    if let Some(compiler) = settings.compiler {
        return compiled::judge(&case, compiler, tested);
    }
    let mut run = TestRun::of(&case)?;
    tested.line = run.error_line();
    tested.counts = run.counts.take();
    Verdict::of(&case, run, &mut tested.blessed)
}
