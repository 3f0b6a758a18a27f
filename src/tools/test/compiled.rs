//! Holds somebody's compiler to a test. semrun runs the program only to explain a failure.

use std::fs;
use std::io;
use std::path::{Path, PathBuf};

use super::case::Case;
use super::diff;
use super::error::TestError;
use super::judge::Tested;
use super::run::{End, TestRun};
use super::verdict::{self, Verdict};
use crate::lang;
use crate::machine::{Ending, Outcome};
use crate::runner::{self, Exit, Input};
use crate::source::text::{clipped, grouped};
use crate::tools::compiler::{Compiler, Expected, Fault, Submission, own_header};
use crate::tools::r#gen::{self, Behaviour};

pub fn judge(case: &Case<'_>, compiler: &Compiler, tested: &mut Tested) -> Result<Verdict, TestError> {
    let Some(demands) = demands(case)? else {
        return Ok(Verdict::Skipped("it gets stuck or reaches a limit, so a compiler may do anything".to_owned()));
    };
    let text = fs::read(case.path).map_err(|cause| TestError::Read { file: "it".into(), cause })?;
    let language = case.options.language.lang.as_deref().and_then(lang::by_name).or(lang::by_extension(case.path));
    let header = header(case);
    let submission = Submission {
        extension: case.path.extension().and_then(|it| it.to_str()).unwrap_or_default(),
        further_files: if text.windows(4).any(|it| it == b"#use") { used_files(case) } else { Vec::new() },
        text: &text,
        header: header.as_deref(),
        input: &case.goldens.input,
    };
    let generator = language.and_then(|it| r#gen::of_language(it.name));
    let first_fault = || -> io::Result<Option<(Fault, &Expected)>> {
        let attempt = compiler.attempt(&submission, &demands.iter().flatten().collect::<Vec<_>>())?;
        for alternatives in &demands {
            let faults = alternatives.iter().map(|it| attempt.judge(generator, it));
            if let Some(mut faults) = faults.collect::<io::Result<Option<Vec<Fault>>>>()? {
                return Ok(Some((faults.swap_remove(0), &alternatives[0])));
            }
        }
        Ok(None)
    };
    match first_fault() {
        Ok(None) => Ok(Verdict::Passed),
        Ok(Some((fault, expected))) => failure(case, &fault, expected, tested),
        Err(cause) if cause.kind() == io::ErrorKind::Interrupted => Ok(Verdict::Unfinished),
        Err(cause) => Err(TestError::Usage(cause.to_string())),
    }
}

/// Each must hold, in one of its alternatives. Nothing if the test expects what only semrun can show.
fn demands(case: &Case<'_>) -> Result<Option<Vec<Vec<Expected>>>, TestError> {
    let mut demands = case.directive.as_ref().map(|it| it.of_a_compiler()).unwrap_or_default();
    let Some(stdout) = case.goldens.out.text.clone() else { return Ok(Some(demands)) };
    let ends = |error| Expected::Ends(Behaviour { stdout, error, ..Behaviour::default() });
    demands.push(vec![match case.goldens.expected_exit()? {
        0 if case.goldens.exit.text.is_some() || case.directive.is_none() => ends(None),
        code if code == Exit::Rejected as u8 => Expected::Rejected,
        // Golden files do not say which error it is.
        _ => match TestRun::of(case)?.end {
            End::Ran(Outcome::Ended(Ending::Error { kind, .. }), _) => ends(Some(kind)),
            End::Ran(Outcome::Ended(Ending::Value(_)), _) => ends(None),
            End::Refused(Exit::Rejected) => Expected::Rejected,
            _ => return Ok(None),
        },
    }]);
    Ok(Some(demands))
}

fn header(case: &Case<'_>) -> Option<PathBuf> {
    let options: lang::c0::Options = case.options.language.semantics.own();
    let named = options.libraries.iter().find(|path| path.extension().is_some_and(|it| it.eq_ignore_ascii_case("h0")));
    named.map(|path| options.folder.join(path)).or_else(|| own_header(case.path))
}

/// The files that `#use` reads from the program's folder or below it, each with its path from there.
fn used_files(case: &Case<'_>) -> Vec<(PathBuf, PathBuf)> {
    let paths = match runner::load(Input::Portable(case.path), &case.options.language, true) {
        Ok(loaded) => loaded.sources.paths(),
        Err(refused) => refused.sources.paths(),
    };
    let real: Vec<PathBuf> = paths.iter().filter_map(|path| path.canonicalize().ok()).collect();
    let folder = real.first().and_then(|program| program.parent()).unwrap_or(Path::new(""));
    real.iter().skip(1).filter_map(|path| Some((path.strip_prefix(folder).ok()?.to_owned(), path.clone()))).collect()
}

fn failure(case: &Case<'_>, fault: &Fault, expected: &Expected, tested: &mut Tested) -> Result<Verdict, TestError> {
    let mut detail = String::new();
    let mut printed = String::new();
    match (&fault.stdout, expected) {
        (Some(actual), Expected::Ends(it)) if it.stdout.lines().ne(actual.lines()) => {
            detail = diff::of_text(&case.goldens.out.name(), &it.stdout, actual);
            printed = "prints something else and ".to_owned();
        }
        (Some(actual), Expected::EndsWith(_) | Expected::Loops) => {
            printed =
                actual.lines().last().map(|last| format!("prints {:?} and ", clipped(last, 60))).unwrap_or_default();
        }
        _ => {}
    }
    let run = TestRun::of(case)?;
    let instead = match &run.end {
        End::Ran(Outcome::Interrupted, _) => return Ok(Verdict::Unfinished),
        End::Ran(Outcome::Ended(Ending::Error { diagnostic, .. }), _) => {
            format!("it ends after {} steps in {}", grouped(run.steps), clipped(&diagnostic.message, 120))
        }
        end => verdict::happened(end),
    };
    detail += &verdict::cause(&run);
    if !fault.stderr.trim().is_empty() {
        detail += &format!("the command's stderr:\n{}", fault.stderr_start());
    }
    let subject = match (fault.translation.is_some(), fault.stage()) {
        (true, _) => "the translation",
        (false, "compile") => "the compiler",
        (false, _) => "the run",
    };
    (tested.line, tested.fault) = (run.error_line(), Some((fault.stage(), fault.kind(expected))));
    let message = format!("{subject} {printed}{}; by the rules, {instead}", fault.ending);
    Ok(Verdict::Failed { message, detail })
}
