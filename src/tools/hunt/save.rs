//! Saves a program that differs.

use std::path::Path;

use super::describe::annotated;
use super::difference::Difference;
use super::search::{HuntError, Source};
use crate::tools::r#gen::Generator;

/// Finds out now, not after an hour's hunt, that `-o` cannot be written or is one of the programs.
pub fn check_output(output: &Path, source: &Source) -> Result<(), HuntError> {
    if let Source::Files(programs, _) = source
        && output.is_file()
        && programs.iter().any(|program| same_file::is_same_file(program, output).unwrap_or(false))
    {
        return Err(HuntError::Usage(format!("-o {} would overwrite a program of --from", output.display())));
    }
    let opened = if output.is_file() || output.is_dir() {
        std::fs::OpenOptions::new().append(true).open(output)
    } else if output.exists() {
        // It is a pipe or a device, which opening could block or disturb.
        return Ok(());
    } else {
        let folder = output.parent().filter(|folder| !folder.as_os_str().is_empty());
        tempfile::tempfile_in(folder.unwrap_or(Path::new(".")))
    };
    opened.map(drop).map_err(|cause| HuntError::File { path: output.to_owned(), cause })
}

pub fn save(path: &Path, generator: &dyn Generator, difference: &Difference) -> Result<(), HuntError> {
    std::fs::write(path, annotated(generator, difference))
        .map_err(|cause| HuntError::File { path: path.to_owned(), cause })
}
