//! Writing files without losing what they held.

use std::fs::{self, File, OpenOptions};
use std::io::{self, BufWriter, Read, Write};
use std::path::{Path, PathBuf};

use tempfile::NamedTempFile;

use crate::lang;

/// How executables begin on Linux and macOS.
const EXECUTABLE_MARKS: [&[u8]; 3] = [b"\x7FELF", b"\xCF\xFA\xED\xFE", b"\xCA\xFE\xBA\xBE"];

pub fn is_executable(path: &Path) -> bool {
    let mut mark = [0; 4];
    let is_read = path.is_file() && File::open(path).and_then(|mut file| file.read_exact(&mut mark)).is_ok();
    is_read && EXECUTABLE_MARKS.contains(&&mark[..])
}

/// Whether a file is a program, a header or an executable, which nobody means to replace by a trace or a report.
pub fn is_program(path: &Path) -> bool {
    let is_header = path.extension().is_some_and(|it| it.eq_ignore_ascii_case("h0") || it.eq_ignore_ascii_case("h1"));
    let has_text = fs::metadata(path).is_ok_and(|file| file.is_file() && file.len() > 0);
    has_text && (lang::by_extension(path).is_some() || is_header || is_executable(path))
}

/// Writes a regular file for a running program, unless that lies outside `root`, which is a real path.
pub(super) fn write_for_program(path: &Path, root: Option<&Path>, bytes: &[u8]) -> io::Result<()> {
    if root.is_none() && path == Path::new("/dev/null") {
        return Ok(());
    }
    let real = match (path.canonicalize(), path.file_name()) {
        (Err(_), Some(name)) => folder_of(path).canonicalize()?.join(name),
        (real, _) => real?,
    };
    // Opening a pipe could block for ever. A link that is still here leads to nothing yet, perhaps outside the root.
    let is_regular = fs::symlink_metadata(&real).map_or(true, |file| file.is_file());
    if !is_regular || root.is_some_and(|root| !real.starts_with(root)) {
        return Err(io::ErrorKind::PermissionDenied.into());
    }
    AtomicFile::create(&real)?.commit_with(bytes)
}

/// A file that replaces the old one whole, at `commit`, or not at all.
pub struct AtomicFile {
    path: PathBuf,
    target: Target,
}

enum Target {
    /// Nothing is on disk until the first write, so a process that is killed before then leaves nothing behind.
    Unwritten,
    Temporary(BufWriter<NamedTempFile>),
    /// A device, a pipe, or a file in a folder that takes no new one.
    InPlace(BufWriter<File>),
}

impl AtomicFile {
    /// Fails now, not after a long run, if the file cannot be written. A symbolic link is followed.
    pub fn create(path: &Path) -> io::Result<Self> {
        if path.exists() && !path.is_file() {
            return Ok(Self { path: path.to_owned(), target: Target::InPlace(BufWriter::new(File::create(path)?)) });
        }
        if path.exists() {
            OpenOptions::new().append(true).open(path)?;
        } else {
            tempfile::tempfile_in(folder_of(path))?;
        }
        Ok(Self::in_place_of_link(&path.canonicalize().unwrap_or_else(|_| path.to_owned())))
    }

    /// If `path` is a symbolic link, the link itself is replaced.
    pub fn in_place_of_link(path: &Path) -> Self {
        Self { path: path.to_owned(), target: Target::Unwritten }
    }

    /// Writes `bytes` and commits.
    pub fn commit_with(mut self, bytes: &[u8]) -> io::Result<()> {
        self.write_all(bytes)?;
        self.commit()
    }

    pub fn commit(mut self) -> io::Result<()> {
        self.writer()?.flush()?;
        let Target::Temporary(new) = self.target else { return Ok(()) };
        let new = new.into_inner()?;
        if let Ok(old) = fs::metadata(&self.path) {
            new.as_file().set_permissions(old.permissions())?;
        }
        new.persist(&self.path).map(drop).map_err(|failure| failure.error)
    }

    fn writer(&mut self) -> io::Result<&mut dyn Write> {
        if let Target::Unwritten = self.target {
            // A temporary file is private by default; this one gets the permissions of any new file.
            self.target = match tempfile::Builder::new().make_in(folder_of(&self.path), |path| File::create_new(path)) {
                Ok(new) => Target::Temporary(BufWriter::new(new)),
                Err(error) if error.kind() == io::ErrorKind::PermissionDenied && !self.path.is_symlink() => {
                    Target::InPlace(BufWriter::new(File::create(&self.path)?))
                }
                Err(error) => return Err(error),
            };
        }
        match &mut self.target {
            Target::Temporary(new) => Ok(new),
            Target::InPlace(file) => Ok(file),
            Target::Unwritten => unreachable!("the target has just been opened"),
        }
    }
}

impl Write for AtomicFile {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        self.writer()?.write(bytes)
    }

    /// Nothing can be seen before `commit`.
    fn flush(&mut self) -> io::Result<()> {
        Ok(())
    }
}

fn folder_of(path: &Path) -> &Path {
    path.parent().filter(|folder| !folder.as_os_str().is_empty()).unwrap_or(Path::new("."))
}
