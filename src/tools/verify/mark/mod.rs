//! `semrun mark`: a point for each blank of a worksheet.

mod report;
mod run;
mod tree;

use std::path::{Path, PathBuf};

pub use report::{Format, write};

use super::{Checker, Options, add_plain_text};
use crate::render::Blank;
use crate::runner::Loaded;
use crate::source::text::{size, with_slashes};
use crate::source::{Diagnostic, ReadError, SourceFile, Sources, Span, host};

const MAX_ANSWER_BYTES: usize = 1 << 20;
const MAX_BLANKS: usize = 10_000;

pub struct Marked {
    pub answer: String,
    /// One for each blank.
    pub lines: Vec<Mark>,
    /// Why the file was not marked.
    pub problem: Option<String>,
}

#[derive(Clone)]
pub struct Mark {
    /// Nothing if the answer has no line for this blank.
    pub line: Option<usize>,
    pub is_right: bool,
    pub message: Option<String>,
}

impl Marked {
    pub fn score(&self) -> usize {
        self.lines.iter().filter(|mark| mark.is_right).count()
    }
}

/// What one blank has earned.
enum Credit {
    Right,
    FollowsFromSlip,
    /// Nothing is there to mark.
    Missing(&'static str),
    Wrong(String),
}

#[derive(Debug, thiserror::Error)]
#[error("this sheet would have more than {MAX_BLANKS} blanks; give the --max-steps that made it")]
pub struct TooLong;

/// Why an answer gets no marks at all.
#[derive(Debug, thiserror::Error)]
pub enum Unmarked {
    #[error("it cannot be read: {0}")]
    Unreadable(#[from] std::io::Error),
    #[error("it is no regular file")]
    NoFile,
    #[error("it is larger than {}", size(MAX_ANSWER_BYTES))]
    TooLarge,
    #[error("it is a binary file, not text")]
    Binary,
    #[error(transparent)]
    Source(#[from] ReadError),
    #[error(transparent)]
    Latex(#[from] Diagnostic),
    #[error("it cannot be read: {0}")]
    Layout(Diagnostic),
}

/// A worksheet with what belongs in its blanks.
pub struct Sheet<'a> {
    loaded: &'a Loaded,
    options: &'a Options,
    blank: Blank,
    solution: Solution<'a>,
}

enum Solution<'a> {
    Run(run::Solution<'a>),
    Trees(tree::Solution),
}

impl<'a> Sheet<'a> {
    pub fn new(loaded: &'a Loaded, options: &'a Options, blank: Blank, is_derivation: bool) -> Result<Self, TooLong> {
        let checker = Checker::new(loaded, options, 0);
        let solution = match is_derivation {
            true => Solution::Trees(tree::Solution::new(&checker)?),
            false => Solution::Run(run::Solution::new(&checker)?),
        };
        Ok(Self { loaded, options, blank, solution })
    }

    fn blanks(&self) -> usize {
        match &self.solution {
            Solution::Run(run) => run.blanks(),
            Solution::Trees(trees) => trees.blanks(),
        }
    }

    pub fn mark(&self, path: &Path) -> Marked {
        self.mark_bytes(with_slashes(path.to_owned()).display().to_string(), read(path))
    }

    /// Marks the bytes of the answer with this name, or notes why there are none.
    pub fn mark_bytes(&self, answer: String, bytes: Result<Vec<u8>, Unmarked>) -> Marked {
        let mut sources = Sources::default();
        let credits = bytes.and_then(|bytes| add_answer(&bytes, &mut sources)).and_then(|file| {
            let checker = Checker::new(self.loaded, self.options, 0);
            let credits = match &self.solution {
                Solution::Run(run) => run.mark(&checker, file, self.blank),
                Solution::Trees(trees) => trees.mark(&checker, file, self.blank)?,
            };
            Ok(credits.into_iter().map(|(span, credit)| self.note(file, span, credit)).collect())
        });
        match credits {
            Ok(lines) => Marked { answer, lines, problem: None },
            Err(problem) => {
                let mark = Mark { line: None, is_right: false, message: Some(problem.to_string()) };
                Marked { answer, lines: vec![mark; self.blanks()], problem: Some(problem.to_string()) }
            }
        }
    }

    fn note(&self, file: &SourceFile, span: Option<Span>, credit: Credit) -> Mark {
        let (is_right, message) = match credit {
            Credit::Right => (true, None),
            Credit::FollowsFromSlip if self.options.no_hints => (true, None),
            Credit::FollowsFromSlip => (true, Some("this follows from your earlier slip".to_owned())),
            Credit::Missing(what) => (false, Some(what.to_owned())),
            Credit::Wrong(_) if self.options.no_hints => (false, Some("this line is wrong".to_owned())),
            Credit::Wrong(why) => (false, Some(why)),
        };
        Mark { line: span.map(|span| file.line_of(span.start)), is_right, message }
    }
}

fn read(path: &Path) -> Result<Vec<u8>, Unmarked> {
    // A pipe or a device could keep the marking waiting for ever.
    if !std::fs::metadata(path)?.is_file() {
        return Err(Unmarked::NoFile);
    }
    Ok(host::read_start(path, MAX_ANSWER_BYTES + 1)?)
}

fn add_answer<'s>(bytes: &[u8], sources: &'s mut Sources) -> Result<&'s SourceFile, Unmarked> {
    if bytes.len() > MAX_ANSWER_BYTES {
        return Err(Unmarked::TooLarge);
    }
    let file = sources.read_from(bytes, "the answer".to_owned(), None)?;
    if crate::runner::is_binary(file) {
        return Err(Unmarked::Binary);
    }
    add_plain_text(sources)?;
    Ok(&sources.files()[sources.files().len() - 1])
}

/// The file, or those in the folder by name. Hidden ones are left out.
#[cfg(not(target_family = "wasm"))]
pub fn answers(path: &Path) -> Vec<PathBuf> {
    let is_shown =
        |entry: &walkdir::DirEntry| entry.depth() == 0 || !entry.file_name().as_encoded_bytes().starts_with(b".");
    let entries = walkdir::WalkDir::new(path).sort_by_file_name().into_iter().filter_entry(is_shown);
    let paths = entries.filter_map(|entry| match entry {
        Ok(entry) => (!entry.file_type().is_dir() && (entry.depth() > 0 || !path.is_dir())).then(|| entry.into_path()),
        Err(error) => error.path().map(Path::to_owned),
    });
    paths.collect()
}

const NOT_FILLED_IN: Credit = Credit::Missing("this blank is not filled in");
const LEFT_OUT: Credit = Credit::Missing("the answer has no line for this blank");
const OUT_OF_TIME: Credit = Credit::Missing("the time for this answer is up");
