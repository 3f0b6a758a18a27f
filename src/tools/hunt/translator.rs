//! Tests a register allocator: a command that reads Vapor and prints Vapor-M, which semrun then runs.

use std::io;
use std::time::Duration;

use super::command::Command;
use super::difference::{Difference, Fault, Implementation, Symptom};
use super::process::ProcessEnd;
use crate::lang::{vapor, vaporm};
use crate::machine::{Ending, Io, Language, Limits, Options, Outcome};
use crate::runner::{self, Input, LanguageOptions, Loaded, Refused, Stop, Streams, Supervisor};
use crate::source::text::clipped;
use crate::source::{BoundedBuffer, Diagnostic, Severity};
use crate::tools::compare::compare;
use crate::tools::r#gen::{Behaviour, Status};

/// How many times as long as its source a translation may be, in bytes and in steps.
const MAX_GROWTH: usize = 200;
/// What even the smallest program's translation may take, of either.
const MIN_ALLOWANCE: usize = 1 << 20;
/// How many of a translation's errors and warnings are shown.
const MAX_DIAGNOSTICS: usize = 3;
/// How long `compare` may run each program.
const COMPARE_TIME: Duration = Duration::from_secs(10);

pub struct Translator {
    pub command: Command,
}

impl Implementation for Translator {
    fn test(&mut self, text: &str, expected: &Behaviour) -> io::Result<Option<Fault>> {
        let output = self.command.run(text, text.len() * MAX_GROWTH + MIN_ALLOWANCE)?;
        let stderr = output.stderr;
        if output.end != ProcessEnd::By(Status::Exit(0)) {
            let ending = output.end.to_string();
            return Ok(Some(Fault {
                symptom: Symptom::Process(output.end),
                stdout: None,
                ending,
                stderr,
                translation: None,
            }));
        }
        let (symptom, stdout, ending) = match load("the output", &output.stdout, &vaporm::LANGUAGE) {
            Err(refused) => {
                (Symptom::Rejected, None, format!("is rejected: {}", clipped(&refused.rejection.to_string(), 100)))
            }
            Ok(loaded) => {
                let run = TranslationRun::of(&loaded, expected)?;
                let Some((symptom, ending)) = run.judge(expected) else { return Ok(None) };
                (symptom, Some(String::from_utf8_lossy(run.stdout.bytes()).into_owned()), ending)
            }
        };
        Ok(Some(Fault { symptom, stdout, ending, stderr, translation: Some(output.stdout) }))
    }
}

fn load(name: &str, text: &str, language: &Language) -> Result<Loaded, Box<Refused>> {
    let semantics = Options::default().with(crate::lang::vaporm::Options { conventions: true });
    runner::load(
        Input::Text { name, text },
        &LanguageOptions { lang: Some(language.name.to_owned()), semantics },
        false,
    )
}

fn limits(expected: &Behaviour) -> Limits {
    let max_steps = expected.steps.saturating_mul(MAX_GROWTH as u64).saturating_add(MIN_ALLOWANCE as u64);
    Limits { max_steps: Some(max_steps), ..Limits::default() }
}

/// What a translation did.
struct TranslationRun {
    stdout: BoundedBuffer,
    /// Breaches of the calling convention, and warnings about vapor.jar.
    diagnostics: Vec<Diagnostic>,
    /// `None` if it was stopped for printing too much.
    outcome: Option<Outcome>,
}

impl Io for TranslationRun {
    fn print(&mut self, bytes: &[u8]) {
        self.stdout.push(bytes);
    }

    fn print_error(&mut self, _: &[u8]) {}

    fn warn(&mut self, diagnostic: Diagnostic) {
        self.diagnostics.push(diagnostic);
    }

    fn is_broken(&self) -> bool {
        self.stdout.dropped() > 0
    }
}

impl TranslationRun {
    fn of(loaded: &Loaded, expected: &Behaviour) -> io::Result<Self> {
        let stdout = BoundedBuffer::new(expected.stdout.len() + 1024);
        let mut this = Self { stdout, diagnostics: loaded.warnings.to_vec(), outcome: None };
        let limits = limits(expected);
        match Supervisor::new(limits).finish(loaded.program.start(&limits).as_mut(), &mut this, None) {
            Stop::Over(Outcome::Interrupted) => return Err(io::ErrorKind::Interrupted.into()),
            Stop::Over(outcome) => this.outcome = Some(outcome),
            Stop::BrokenOutput => {}
        }
        Ok(this)
    }

    /// What is wrong with the run, if anything, and how it ended in words.
    fn judge(&self, expected: &Behaviour) -> Option<(Symptom, String)> {
        let (ending, ends_rightly) = match &self.outcome {
            Some(Outcome::Ended(Ending::Value(_))) => ("ends normally", expected.error.is_none()),
            Some(Outcome::Ended(Ending::Error { .. })) => ("ends in Error", expected.error.is_some()),
            Some(Outcome::Ended(Ending::Stuck(_))) => ("gets stuck", false),
            Some(_) => ("does not end", false),
            None => ("goes on printing", false),
        };
        if !ends_rightly || self.stdout.bytes() != expected.stdout.as_bytes() {
            Some((Symptom::WrongResult, ending.to_owned()))
        } else if self.diagnostics.iter().any(|it| it.severity == Severity::Error) {
            Some((Symptom::Convention, format!("{ending}, but breaks the calling convention")))
        } else if !self.diagnostics.is_empty() && !expected.has_warnings {
            Some((Symptom::RefusedByJar, format!("{ending}, but vapor.jar would not run it")))
        } else {
            None
        }
    }
}

/// Says where a translation goes wrong: its errors and warnings, then `compare`'s account of the first wrong value.
/// Each program is given as its name and its text.
pub fn explain(difference: &Difference, source: [&str; 2], target: [&str; 2]) -> io::Result<String> {
    let first =
        |all: &[Diagnostic], sources| Diagnostic::render_all(&all[..all.len().min(MAX_DIAGNOSTICS)], sources, false);
    let target = match load(target[0], target[1], &vaporm::LANGUAGE) {
        Ok(loaded) => loaded,
        Err(refused) => return Ok(first(refused.rejection.diagnostics(), &refused.sources)),
    };
    let mut text = first(&TranslationRun::of(&target, &difference.expected)?.diagnostics, &target.sources);
    if difference.fault.symptom == Symptom::WrongResult
        && let Ok(source) = load(source[0], source[1], &vapor::LANGUAGE)
    {
        let mut account = Vec::new();
        let mut streams = Streams {
            stdin: Box::new(io::empty()),
            stdout: Box::new(&mut account),
            stderr: Box::new(io::sink()),
            colors_stderr: false,
        };
        let limits = Limits { timeout: Some(COMPARE_TIME), ..limits(&difference.expected) };
        compare(&[source, target], &Options::default(), limits, &mut streams, false)?;
        drop(streams);
        text += if text.is_empty() { "" } else { "\n" };
        text += &String::from_utf8_lossy(&account);
    }
    Ok(text)
}
