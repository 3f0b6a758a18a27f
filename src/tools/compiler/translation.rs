//! Judges a translator, such as a register allocator, by running the program that it prints.

use std::io;
use std::time::Duration;

use super::fault::{Expected, Fault, Symptom};
use super::judge::prints;
use super::process::ProcessOutput;
use crate::lang;
use crate::machine::{Collecting, Ending, ErrorKind, Fed, Language, Limits, Options, Outcome};
use crate::runner::{self, Input, LanguageOptions, Loaded, Refused, Stop, Streams, Supervisor};
use crate::source::text::clipped;
use crate::source::{BoundedBuffer, Diagnostic, Severity};
use crate::tools::compare::compare;
use crate::tools::r#gen::Behaviour;

/// How many times as long as its source a translation may be, in bytes and in steps.
pub const MAX_GROWTH: usize = 200;
/// What even the smallest program's translation may take, of either.
pub const MIN_ALLOWANCE: usize = 1 << 20;
/// How many of a translation's errors and warnings are shown.
const MAX_DIAGNOSTICS: usize = 3;
/// How long `compare` may run each program.
const COMPARE_TIME: Duration = Duration::from_secs(10);

/// What is wrong with the program of `target` that a translator has printed, if anything.
pub fn judge(
    target: &'static Language,
    translated: &ProcessOutput,
    input: &[u8],
    expected: &Expected,
    timeout: Duration,
) -> io::Result<Option<Fault>> {
    let (symptom, stdout, ending) = match load("the output", &translated.stdout, target.name) {
        Err(refused) => {
            (Symptom::Rejected, None, format!("is rejected: {}", clipped(&refused.rejection.to_string(), 100)))
        }
        Ok(_) if !expected.needs_run() => return Ok(None),
        Ok(loaded) => {
            let run = TranslationRun::of(&loaded, input, expected.behaviour(), timeout)?;
            let Some((symptom, ending)) = run.judge(expected) else { return Ok(None) };
            (symptom, Some(run.printed()), ending)
        }
    };
    let translation = Some((translated.stdout.clone(), target));
    Ok(Some(Fault { symptom, stdout, ending, stderr: translated.stderr.clone(), translation }))
}

fn load(name: &str, text: &str, language: &str) -> Result<Loaded, Box<Refused>> {
    let semantics = Options::default().with(lang::vaporm::Options { conventions: true });
    runner::load(Input::Text { name, text }, &LanguageOptions { lang: Some(language.to_owned()), semantics }, false)
}

/// Where the source's steps are known, a limit on steps finds an endless loop sooner than the clock.
fn limits(expected: Option<&Behaviour>, timeout: Duration) -> Limits {
    match expected.map(|it| it.steps) {
        Some(steps @ 1..) => {
            let max_steps = steps.saturating_mul(MAX_GROWTH as u64).saturating_add(MIN_ALLOWANCE as u64);
            Limits { max_steps: Some(max_steps), ..Limits::default() }
        }
        _ => Limits { timeout: Some(timeout), ..Limits::default() },
    }
}

/// What a translation did.
struct TranslationRun<'a> {
    /// Its warnings are breaches of the calling convention, and what vapor.jar would refuse.
    io: Collecting<'a>,
    /// `None` if it was stopped for printing too much.
    outcome: Option<Outcome>,
}

impl<'a> TranslationRun<'a> {
    fn of(loaded: &Loaded, input: &'a [u8], expected: Option<&Behaviour>, timeout: Duration) -> io::Result<Self> {
        let stdout = BoundedBuffer::new(expected.map_or(0, |it| it.stdout.len()) + MIN_ALLOWANCE);
        let mut io = Collecting { stdin: Fed(input), stdout, warnings: loaded.warnings.to_vec() };
        let limits = limits(expected, timeout);
        match Supervisor::new(limits).finish(loaded.program.start(&limits).as_mut(), &mut io, None) {
            Stop::Over(Outcome::Interrupted) => Err(io::ErrorKind::Interrupted.into()),
            Stop::Over(outcome) => Ok(Self { io, outcome: Some(outcome) }),
            Stop::BrokenOutput => Ok(Self { io, outcome: None }),
        }
    }

    /// As `semrun run` prints it, the value included.
    fn printed(&self) -> String {
        let value = self.outcome.as_ref().and_then(Outcome::value).map(|value| format!("{value}\n"));
        format!("{}{}", String::from_utf8_lossy(self.io.stdout.bytes()), value.unwrap_or_default())
    }

    /// What is wrong with the run, if anything, and how it ended in words.
    fn judge(&self, expected: &Expected) -> Option<(Symptom, String)> {
        let behaviour = expected.behaviour();
        let (ending, ends_rightly) = match &self.outcome {
            Some(Outcome::Ended(Ending::Value(_))) => ("ends normally", behaviour.is_some_and(|it| it.error.is_none())),
            Some(Outcome::Ended(Ending::Error { kind, .. })) => {
                // Vapor has one kind of error, which stands for any.
                let is_same = |wanted| wanted == *kind || [wanted, *kind].contains(&ErrorKind::VaporError);
                ("ends in Error", behaviour.and_then(|it| it.error).is_some_and(is_same))
            }
            Some(Outcome::Ended(Ending::Stuck(_))) => ("gets stuck", false),
            Some(_) => ("does not end", behaviour.is_none()),
            None => ("goes on printing", behaviour.is_none()),
        };
        if !ends_rightly || behaviour.is_some_and(|it| !prints(expected, &it.stdout, &self.printed())) {
            Some((Symptom::WrongResult, ending.to_owned()))
        } else if self.io.warnings.iter().any(|it| it.severity == Severity::Error) {
            Some((Symptom::Convention, format!("{ending}, but breaks the calling convention")))
        } else if !self.io.warnings.is_empty() && behaviour.is_some_and(|it| !it.has_warnings) {
            Some((Symptom::RefusedByJar, format!("{ending}, but vapor.jar would not run it")))
        } else {
            None
        }
    }
}

/// Says where a translation goes wrong: its errors and warnings, then `compare`'s account of the first wrong value.
/// Each program is given as its name, its text and its language.
pub fn explain(symptom: Symptom, expected: &Behaviour, source: [&str; 3], target: [&str; 3]) -> io::Result<String> {
    let first =
        |all: &[Diagnostic], sources| Diagnostic::render_all(&all[..all.len().min(MAX_DIAGNOSTICS)], sources, false);
    let target = match load(target[0], target[1], target[2]) {
        Ok(loaded) => loaded,
        Err(refused) => return Ok(first(refused.rejection.diagnostics(), &refused.sources)),
    };
    let mut text = first(&TranslationRun::of(&target, &[], Some(expected), COMPARE_TIME)?.io.warnings, &target.sources);
    if symptom == Symptom::WrongResult
        && let Ok(source) = load(source[0], source[1], source[2])
    {
        let mut account = Vec::new();
        let mut streams = Streams { stdout: Box::new(&mut account), ..Streams::quiet(io::empty()) };
        let limits = Limits { timeout: Some(COMPARE_TIME), ..limits(Some(expected), COMPARE_TIME) };
        compare(&[source, target], &Options::default(), limits, &mut streams, false)?;
        drop(streams);
        text += if text.is_empty() { "" } else { "\n" };
        text += &String::from_utf8_lossy(&account);
    }
    Ok(text)
}
