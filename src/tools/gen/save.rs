//! Writes a generated program as a test.

use std::fs::File;
use std::io::{self, Read};
use std::path::{Path, PathBuf};

use super::parameters::Generated;
use crate::runner::{AtomicFile, Exit, is_program};

/// Whether a file is a program that semrun has not written. Those that it writes have `mark` near their start.
pub fn is_users_program(path: &Path, mark: &str) -> bool {
    let mut start = Vec::new();
    is_program(path)
        && File::open(path).and_then(|file| file.take(1024).read_to_end(&mut start)).is_ok()
        && !String::from_utf8_lossy(&start).contains(mark)
}

/// Writes a program, and its golden files if it needs them. The error names the file that could not be written.
pub fn save(path: &Path, program: &Generated) -> Result<(), (PathBuf, io::Error)> {
    let write = |path: &Path, text: &str| {
        AtomicFile::create(path)
            .and_then(|file| file.commit_with(text.as_bytes()))
            .map_err(|cause| (path.to_owned(), cause))
    };
    if is_users_program(path, "// semrun gen ") {
        let cause =
            io::Error::other("it is a program that `semrun gen` has not made; delete it, or choose another name");
        return Err((path.to_owned(), cause));
    }
    write(path, &program.text)?;
    if program.has_expectation {
        return Ok(());
    }
    write(&path.with_added_extension("out"), &program.behaviour.stdout)?;
    let exit = path.with_added_extension("exit");
    match program.behaviour.error {
        Some(_) => write(&exit, &format!("{}\n", Exit::Error as u8)),
        // It is left from an earlier program of this name.
        None if exit.exists() => std::fs::remove_file(&exit).map_err(|cause| (exit, cause)),
        None => Ok(()),
    }
}
