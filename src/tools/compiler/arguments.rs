//! The arguments of a command that runs in a scratch folder, but was typed in the user's.
//!
//! An argument that names one of the user's files is made absolute, so that the command finds it. But the name may
//! be that of the command's output, which only happens to exist here. That file must not be lost.

use std::ffi::{OsStr, OsString};
use std::fs::{self, File, Metadata};
use std::io;
use std::path::{self, MAIN_SEPARATOR, Path, PathBuf};

use crate::runner::{Content, OutputFile};

/// No copy is kept of a larger file.
const MAX_COPY: u64 = 256 << 20;

/// Makes the words that name files or folders absolute, and returns a copy of each of those files.
pub fn make_absolute(words: &mut [OsString]) -> io::Result<Vec<UserFile>> {
    let mut files = Vec::new();
    for index in 0..words.len() {
        let path = Path::new(&words[index]);
        // A folder must be written as a path, such as `./test`: a bare `test` is more likely a subcommand.
        let is_folder = path.is_dir() && words[index].to_string_lossy().contains(['.', '/', MAIN_SEPARATOR]);
        if path.is_absolute() || !(path.is_file() || is_folder) {
            continue;
        }
        if !is_folder && index > 0 && names_output(&words[index - 1]) {
            words[index] = path.file_name().unwrap_or_default().to_owned();
            continue;
        }
        let path = path::absolute(path)?;
        words[index] = path.clone().into();
        files.extend(UserFile::read(index, path));
    }
    Ok(files)
}

fn names_output(option: &OsStr) -> bool {
    option.to_str().is_some_and(|option| ["-o", "-out", "--out", "-output", "--output"].contains(&option))
}

/// A file that an argument names, as it was before the command ran.
pub struct UserFile {
    /// The index of the argument.
    pub argument: usize,
    pub path: PathBuf,
    bytes: Vec<u8>,
    metadata: Metadata,
}

impl UserFile {
    pub fn read(argument: usize, path: PathBuf) -> Option<Self> {
        let metadata = fs::metadata(&path).ok().filter(|it| it.is_file() && it.len() <= MAX_COPY)?;
        Some(Self { argument, bytes: fs::read(&path).ok()?, path, metadata })
    }

    pub fn name(&self) -> &OsStr {
        self.path.file_name().unwrap_or_default()
    }

    pub fn has_changed(&self) -> bool {
        let Ok(now) = fs::metadata(&self.path) else { return true };
        now.len() != self.metadata.len() || now.modified().ok() != self.metadata.modified().ok()
    }

    pub fn restore(&self) -> io::Result<()> {
        OutputFile::create(&self.path, Content::Restored, &[])?.commit_with(&self.bytes)?;
        File::options().append(true).open(&self.path)?.set_modified(self.metadata.modified()?)?;
        fs::set_permissions(&self.path, self.metadata.permissions())
    }
}
