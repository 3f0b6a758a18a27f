//! Gives the implementation one program after another, up to the next that it gets wrong.

use std::io;
use std::path::{Path, PathBuf};

use super::difference::{Difference, Implementation, Program};
use crate::lang;
use crate::machine::Limits;
use crate::source::Sources;
use crate::source::text::{counted, grouped};
use crate::tools::compiler::own_header;
use crate::tools::r#gen::{self, Generator, Parameters, SkipReason};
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
    Files {
        paths: Vec<PathBuf>,
        /// Those under which the semantics runs them.
        limits: Limits,
        /// The implementation must reject what the semantics rejects.
        includes_invalid: bool,
    },
}

pub struct Search<'a> {
    pub generator: &'static dyn Generator,
    pub implementation: &'a dyn Implementation,
    pub tried: u64,
    skipped: u64,
    /// Failures that a second try did not show.
    unrepeated: u64,
}

pub enum SearchEnd {
    /// With where the program came from.
    Found(String, Box<Difference>),
    Exhausted,
    Interrupted,
}

struct Case {
    origin: String,
    program: Result<Program, SkipReason>,
}

impl<'a> Search<'a> {
    pub fn new(generator: &'static dyn Generator, implementation: &'a dyn Implementation) -> Self {
        Self { generator, implementation, tried: 0, skipped: 0, unrepeated: 0 }
    }

    /// Goes on from where it last stopped.
    pub fn run(&mut self, source: &Source, count: u64, progress: &mut dyn Progress) -> Result<SearchEnd, HuntError> {
        while self.tried < count {
            let Case { origin, program } = match source {
                Source::Generated(first) => generate(first.nth(self.tried))?,
                Source::Files { paths, limits, includes_invalid } => {
                    read(&paths[self.tried as usize], self.generator, *limits, *includes_invalid)?
                }
            };
            match program.map(|program| self.test(program, &origin, progress)) {
                Ok(Ok(None)) => {}
                Ok(Ok(Some(difference))) => {
                    self.tried += 1;
                    return Ok(SearchEnd::Found(origin, Box::new(difference)));
                }
                Ok(Err(cause)) if cause.kind() == io::ErrorKind::Interrupted => return Ok(SearchEnd::Interrupted),
                Ok(Err(cause)) => return Err(HuntError::Usage(cause.to_string())),
                Err(SkipReason::Interrupted) => return Ok(SearchEnd::Interrupted),
                Err(reason) => {
                    self.skipped += 1;
                    progress.say(&format!("skipped {origin}, since {reason}"));
                }
            }
            self.tried += 1;
            progress.advance(format!("{} of {}, no difference", grouped(self.tried), counted(count, "program")));
        }
        if self.skipped == count {
            return Err(HuntError::Usage("no program could be compared".into()));
        }
        Ok(SearchEnd::Exhausted)
    }

    /// A failure counts only if it comes again, since a cold or busy machine can cause one.
    fn test(&mut self, program: Program, origin: &str, progress: &dyn Progress) -> io::Result<Option<Difference>> {
        let Some(first) = self.implementation.test(self.generator, &program)? else { return Ok(None) };
        let second = self.implementation.test(self.generator, &program)?;
        if second.is_none() {
            self.unrepeated += 1;
            progress.say(&format!("{origin}: the command {}, but the failure did not repeat", first.summary()));
        }
        Ok(second.map(|fault| Difference { program, fault }))
    }

    /// What to say at the end, after so many distinct bugs.
    pub fn summary(&self, bugs: u64) -> String {
        let found = if bugs == 0 { "no difference".to_owned() } else { counted(bugs, "distinct bug") };
        let mut summary = format!("{found} in {}", counted(self.tried - self.skipped, "program"));
        if self.skipped > 0 {
            summary += &format!("; {} skipped", grouped(self.skipped));
        }
        if self.unrepeated > 0 {
            summary += &format!("; {} did not repeat", counted(self.unrepeated, "failure"));
        }
        summary
    }
}

fn generate(parameters: Parameters<'_>) -> Result<Case, HuntError> {
    let program = match parameters.generate() {
        Ok(generated) => Ok(Program { text: generated.text, header: None, expected: generated.behaviour }),
        Err(SkipReason::Interrupted) => Err(SkipReason::Interrupted),
        Err(reason) => return Err(HuntError::Usage(parameters.why_no_program(&reason))),
    };
    Ok(Case { origin: parameters.to_string(), program })
}

/// The command gets the file's own bytes, unless they are not UTF-8.
fn read(path: &Path, generator: &dyn Generator, limits: Limits, includes_invalid: bool) -> Result<Case, HuntError> {
    let origin = path.display().to_string();
    let mut sources = Sources::default();
    let decoded = sources.read(path, origin.clone()).map_err(|error| HuntError::Usage(error.to_string()))?;
    let text = std::fs::read_to_string(path).unwrap_or_else(|_| decoded.text.clone());
    let header = own_header(path).filter(|_| ["l3", "l4"].contains(&generator.name()));
    let expected = match r#gen::observe_with(generator.name(), &text, header.as_deref(), limits) {
        Err(SkipReason::Rejected(errors)) if includes_invalid => Ok(r#gen::Behaviour::rejected(errors)),
        expected => expected,
    };
    Ok(Case { origin, program: expected.map(|expected| Program { text, header, expected }) })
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
