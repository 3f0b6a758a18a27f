//! Gives the implementation one program after another, up to the first that it gets wrong.

use std::ffi::OsStr;
use std::io;
use std::path::{Path, PathBuf};

use super::command::why_not_run;
use super::difference::{Difference, Implementation};
use crate::lang;
use crate::machine::Limits;
use crate::source::Sources;
use crate::source::text::{counted, grouped};
use crate::tools::r#gen::{self, Behaviour, Generator, Parameters, SkipReason};
use crate::tools::test::{self, Entry};

#[derive(Debug, thiserror::Error)]
pub enum HuntError {
    #[error("{0}")]
    Usage(String),
    #[error("cannot write {}: {cause}", path.display())]
    File { path: PathBuf, cause: io::Error },
}

/// Shows how far a long piece of work has come.
pub trait Progress {
    fn advance(&mut self, message: String);
    /// Prints a line that stays.
    fn say(&self, line: &str);
}

/// Where the programs come from.
pub enum Source {
    /// From these parameters on, with one seed after another.
    Generated(Parameters<'static>),
    /// With the limits under which the semantics runs them.
    Files(Vec<PathBuf>, Limits),
}

pub struct Search<'a> {
    pub generator: &'static dyn Generator,
    pub implementation: &'a mut dyn Implementation,
    /// The first word of the user's command.
    pub command_name: &'a OsStr,
    pub agreed: u64,
    pub skipped: u64,
}

pub enum SearchEnd {
    /// With where the program came from.
    Found(String, Box<Difference>),
    Exhausted,
    Interrupted,
}

struct Case {
    origin: String,
    /// Its text and what it does.
    program: Result<(String, Behaviour), SkipReason>,
}

impl Search<'_> {
    pub fn run(&mut self, source: &Source, count: u64, progress: &mut dyn Progress) -> Result<SearchEnd, HuntError> {
        for index in 0..count {
            let Case { origin, program } = match source {
                Source::Generated(first) => generate(first.nth(index))?,
                Source::Files(files, limits) => read(&files[index as usize], self.generator, *limits)?,
            };
            match program {
                Ok((text, expected)) => match Difference::find(self.implementation, text, expected) {
                    Ok(None) => self.agreed += 1,
                    Ok(Some(difference)) => return Ok(SearchEnd::Found(origin, Box::new(difference))),
                    Err(cause) if cause.kind() == io::ErrorKind::Interrupted => return Ok(SearchEnd::Interrupted),
                    Err(cause) => return Err(HuntError::Usage(why_not_run(self.command_name, &cause))),
                },
                Err(SkipReason::Interrupted) => return Ok(SearchEnd::Interrupted),
                Err(reason) => {
                    self.skipped += 1;
                    progress.say(&format!("skipped {origin}, since {reason}"));
                }
            }
            progress.advance(format!("{} of {}, no difference", grouped(index + 1), counted(count, "program")));
        }
        if self.agreed == 0 {
            return Err(HuntError::Usage("no program could be compared".into()));
        }
        Ok(SearchEnd::Exhausted)
    }

    /// What to say of a search that has found nothing.
    pub fn summary(&self) -> String {
        let skipped = if self.skipped > 0 { format!("; {} skipped", grouped(self.skipped)) } else { String::new() };
        format!("no difference in {}{skipped}", counted(self.agreed, "program"))
    }
}

fn generate(parameters: Parameters<'_>) -> Result<Case, HuntError> {
    let program = match parameters.generate() {
        Ok(generated) => Ok((generated.text, generated.behaviour)),
        Err(SkipReason::Interrupted) => Err(SkipReason::Interrupted),
        Err(reason) => return Err(HuntError::Usage(parameters.why_no_program(&reason))),
    };
    Ok(Case { origin: parameters.to_string(), program })
}

/// The command gets the file's own bytes, unless they are not UTF-8.
fn read(path: &Path, generator: &dyn Generator, limits: Limits) -> Result<Case, HuntError> {
    let origin = path.display().to_string();
    let mut sources = Sources::default();
    let decoded = sources.read(path, origin.clone()).map_err(|error| HuntError::Usage(error.to_string()))?;
    let text = std::fs::read_to_string(path).unwrap_or_else(|_| decoded.text.clone());
    let program = r#gen::observe(generator.name(), &text, limits).map(|behaviour| (text, behaviour));
    Ok(Case { origin, program })
}

/// The files under `folder` that are in the generator's language, in order.
pub fn programs_in(folder: &Path, generator: &dyn Generator) -> Result<Vec<PathBuf>, HuntError> {
    let mut files = Vec::new();
    for Entry { path, problem } in test::programs(folder, lang::by_name(generator.name()), false) {
        if let Some(problem) = problem {
            return Err(HuntError::Usage(format!("--from {}: {problem}", path.display())));
        }
        // Opening a pipe or a device could block for ever.
        if path.is_file() {
            files.push(path);
        }
    }
    if files.is_empty() {
        return Err(HuntError::Usage(format!("{} has no .{} file", folder.display(), generator.extension())));
    }
    Ok(files)
}
