//! Takes one program through the user's commands.

use std::io;

use super::command::Command;
use super::fault::{Expected, Fault, Symptom};
use super::judge::Conventions;
use super::process::ProcessOutput;
use super::scratch::{Scratch, Submission};
use super::translation::{self, MAX_GROWTH, MIN_ALLOWANCE};
use crate::machine::Language;
use crate::tools::r#gen::Generator;

/// How much more than the program's output a command may print before it is stopped.
const SPARE_OUTPUT: usize = 1 << 20;

/// It has at least one of the two commands.
pub struct Compiler {
    pub compile: Option<Command>,
    pub run: Option<Command>,
    /// The language that `compile` prints.
    pub target: Option<&'static Language>,
    pub conventions: Conventions,
}

/// What each stage did, if it came to that.
pub struct Attempt<'a> {
    compiler: &'a Compiler,
    compiled: Option<ProcessOutput>,
    /// The error is why the compiled program could not be started.
    ran: Option<io::Result<ProcessOutput>>,
    input: &'a [u8],
}

impl Compiler {
    /// Goes as far as any of `expected` needs. Ctrl-C is the error `Interrupted`.
    pub fn attempt<'a>(&'a self, submission: &Submission<'a>, expected: &[&Expected]) -> io::Result<Attempt<'a>> {
        let scratch = Scratch::new(submission, self.compile.iter().chain(&self.run).any(Command::names_header))?;
        let max_translation = submission.text.len() * MAX_GROWTH + MIN_ALLOWANCE;
        let compiled = self.compile.as_ref().map(|command| command.run(&scratch, max_translation)).transpose()?;
        let goes_on =
            compiled.as_ref().is_none_or(|it| it.end.is_success() && expected.iter().any(|it| it.needs_run()));
        let longest = expected.iter().filter_map(|it| it.behaviour()).map(|it| it.stdout.len()).max().unwrap_or(0);
        let ran = match self.run.as_ref().filter(|_| goes_on).map(|it| it.run(&scratch, longest + SPARE_OUTPUT)) {
            Some(Err(cause)) if compiled.is_none() || cause.kind() == io::ErrorKind::Interrupted => return Err(cause),
            ran => ran,
        };
        Ok(Attempt { compiler: self, compiled, ran, input: submission.input })
    }

    fn timeout_option(&self) -> &'static str {
        let is_own = self.compile.as_ref().is_some_and(|it| it.timeout != self.conventions.timeout);
        if is_own { "--compile-timeout" } else { "--timeout" }
    }
}

impl Attempt<'_> {
    /// What was wrong, if anything. `generator` knows how the programs of the language may show an error.
    pub fn judge(&self, generator: Option<&dyn Generator>, expected: &Expected) -> io::Result<Option<Fault>> {
        let fault = |symptom, ending: String, output: &ProcessOutput| {
            Some(Fault { symptom, stdout: None, ending, stderr: output.stderr.clone(), translation: None })
        };
        if let Some(compiled) = &self.compiled {
            let is_invalid = matches!(expected, Expected::Rejected);
            if is_invalid && compiled.end.is_success() {
                return Ok(fault(Symptom::Accepted, "accepts it".to_owned(), compiled));
            } else if is_invalid && compiled.end.is_refusal() {
                return Ok(None);
            } else if !compiled.end.is_success() {
                let ending = compiled.end.to_string().replace("--timeout", self.compiler.timeout_option());
                return Ok(fault(Symptom::Compiler(compiled.end), ending, compiled));
            } else if let Some(target) = self.compiler.target {
                return translation::judge(target, compiled, self.input, expected, self.compiler.conventions.timeout);
            } else if let Some(Err(why)) = &self.ran {
                return Ok(fault(Symptom::NothingToRun, format!("exits with 0, but then semrun {why}"), compiled));
            }
        }
        let Some(Ok(ran)) = &self.ran else { return Ok(None) };
        if self.compiled.is_some() && !expected.needs_run() {
            return Ok(None);
        }
        Ok(self.compiler.conventions.judge(generator, expected, ran))
    }
}
