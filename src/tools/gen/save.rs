//! Writes a generated program as a test.

use std::io;
use std::path::{Path, PathBuf};

use super::parameters::Generated;
use crate::lang;
use crate::runner::{Content, Exit, OutputFile};

/// Writes a program, and its golden files if it needs them. The error names the file that could not be written.
pub fn save(path: &Path, program: &Generated) -> Result<(), (PathBuf, io::Error)> {
    let write = |path: &Path, content: Content, text: &str| {
        let written = OutputFile::create(path, content, &[]).and_then(|file| file.commit_with(text.as_bytes()));
        written.map_err(|cause| (path.to_owned(), cause))
    };
    write(path, Content::Program("// semrun gen "), &program.text)?;
    // A stream such as /dev/stdout has no place beside it.
    if program.has_expectation || lang::by_extension(path).is_none() {
        return Ok(());
    }
    write(&path.with_added_extension("out"), Content::Golden, &program.behaviour.stdout)?;
    let exit = path.with_added_extension("exit");
    match program.behaviour.error {
        Some(_) => write(&exit, Content::Golden, &format!("{}\n", Exit::Error as u8)),
        // It is left from an earlier program of this name.
        None if exit.exists() => std::fs::remove_file(&exit).map_err(|cause| (exit, cause)),
        None => Ok(()),
    }
}
