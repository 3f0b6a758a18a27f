//! Saves a program that differs, and its translation.

use std::io;
use std::path::{Path, PathBuf};

use super::describe::{SEMANTICS_LABEL, annotated, annotated_translation};
use super::difference::Difference;
use super::search::{HuntError, Source};
use crate::runner::{Content, OutputFile, is_stream};
use crate::tools::r#gen::Generator;

/// The files to save in.
pub struct Destination {
    pub program: PathBuf,
    pub translation: Option<PathBuf>,
}

impl Destination {
    /// A translation with this extension is saved beside the program, unless that goes to a pipe or a device.
    pub fn new(path: &Path, translation: Option<&str>) -> Self {
        let translation = translation.filter(|_| !is_stream(path)).map(|extension| path.with_extension(extension));
        Self { program: path.to_owned(), translation }
    }

    /// `bug-2.l3` for `bug.l3` and 2. The first keeps its name.
    pub fn numbered(&self, number: usize) -> Self {
        let numbered = |path: &PathBuf| {
            let mut stem = path.file_stem().unwrap_or_default().to_owned();
            stem.push(format!("-{number}"));
            let numbered = path.with_file_name(stem).with_added_extension(path.extension().unwrap_or_default());
            if number == 1 || is_stream(path) { path.clone() } else { numbered }
        };
        Self { program: numbered(&self.program), translation: self.translation.as_ref().map(numbered) }
    }

    /// The first of its numbered names that does not exist.
    pub fn unused(&self) -> Option<Self> {
        (1..).map(|number| self.numbered(number)).find(|it| !it.paths().any(Path::exists))
    }

    fn paths(&self) -> impl Iterator<Item = &Path> {
        [&self.program].into_iter().chain(&self.translation).map(PathBuf::as_path)
    }

    /// Finds out now, not after an hour's hunt, that a file cannot be written or would replace a user's program.
    pub fn check(&self, source: &Source) -> Result<(), HuntError> {
        let refuse = |why: String| Err(HuntError::Usage(format!("-o {} {why}", self.program.display())));
        if self.translation.as_ref() == Some(&self.program) {
            return refuse("must name the program; its translation is saved beside it".to_owned());
        }
        // Opening a pipe could block, or end its reader.
        for path in self.paths().filter(|path| !is_stream(path)) {
            let reads = if let Source::Files { paths, .. } = source { &paths[..] } else { &[] };
            OutputFile::create(path, Content::Program(SEMANTICS_LABEL), reads).map_err(cannot_write(path))?;
        }
        Ok(())
    }

    /// Returns the names of the files, in words.
    pub fn save(&self, generator: &dyn Generator, difference: &Difference) -> Result<String, HuntError> {
        write(&self.program, &annotated(generator, difference))?;
        let mut names = self.program.display().to_string();
        match (&self.translation, annotated_translation(generator, difference)) {
            (Some(path), Some(translation)) => {
                write(path, &translation)?;
                names += &format!(" and {}", path.display());
            }
            // It is left from an earlier hunt, and would pass for this program's translation.
            (Some(path), None) if path.is_file() => std::fs::remove_file(path).map_err(cannot_write(path))?,
            _ => {}
        }
        Ok(names)
    }
}

fn write(path: &Path, text: &str) -> Result<(), HuntError> {
    OutputFile::create(path, Content::Program(SEMANTICS_LABEL), &[])
        .and_then(|file| file.commit_with(text.as_bytes()))
        .map_err(cannot_write(path))
}

fn cannot_write(path: &Path) -> impl Fn(io::Error) -> HuntError {
    |cause| HuntError::File { path: path.to_owned(), cause }
}
