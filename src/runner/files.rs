//! Writing files without harming a user's own.

use std::fs::{self, File, OpenOptions};
use std::io::{self, BufWriter, Write};
use std::path::{Path, PathBuf};

use same_file::{Handle, is_same_file};
use tempfile::NamedTempFile;

use super::signals;
use crate::lang;
use crate::source::{host, object};

/// How executables begin on Linux, macOS and Windows.
const EXECUTABLE_MARKS: [&[u8]; 5] = [b"\x7FELF", b"\xCF\xFA\xED\xFE", b"\xCA\xFE\xBA\xBE", b"MZ\x90\0", b"MZx\0"];
pub const GOLDEN_EXTENSIONS: [&str; 5] = ["out", "exit", "err", "trace", "in"];

/// What is being written, and so which of a user's files it may replace.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Content {
    /// A trace, a report or an image, which replaces no program and no golden file.
    Report,
    /// It may replace an executable or an object file.
    Compiled,
    /// It may replace a program that has this mark near its start, as those that semrun writes do.
    Program(&'static str),
    /// It may replace a golden file. If that is a symbolic link, the link itself is replaced.
    Golden,
    /// What the file held before another program changed it.
    Restored,
}

fn start_of(path: &Path) -> Vec<u8> {
    if path.is_file() { host::read_start(path, 1024).unwrap_or_default() } else { Vec::new() }
}

pub fn is_executable(path: &Path) -> bool {
    let start = start_of(path);
    EXECUTABLE_MARKS.iter().any(|mark| start.starts_with(mark))
}

/// Whether the name is that of a pipe, a device or an open descriptor, beside which no other file belongs.
pub fn is_stream(path: &Path) -> bool {
    let is_descriptor = ["/dev/stdout", "/dev/stderr", "/dev/fd", "/proc"].iter().any(|name| path.starts_with(name));
    is_descriptor || path.exists() && !path.is_file() && !path.is_dir()
}

fn has_extension(path: &Path, extensions: &[&str]) -> bool {
    path.extension().is_some_and(|it| extensions.iter().any(|each| it.eq_ignore_ascii_case(each)))
}

fn is_golden(path: &Path) -> bool {
    let is_program = |path: PathBuf| lang::by_extension(&path).is_some() && path.is_file();
    let mut extensions = lang::LANGUAGES.iter().flat_map(|language| language.extensions);
    has_extension(path, &GOLDEN_EXTENSIONS) && is_program(path.with_extension(""))
        || has_extension(path, &["out"]) && extensions.any(|it| is_program(path.with_extension(it)))
}

/// What kind of file would be lost if `content` replaced the regular file of this name.
fn loss(path: &Path, content: Content) -> Option<&'static str> {
    let start = start_of(path);
    let is_source = lang::by_extension(path).is_some() || has_extension(path, &["h0", "h1"]);
    match content {
        Content::Restored => None,
        Content::Compiled if is_executable(path) || object::is_object(path) => None,
        Content::Program(mark) if String::from_utf8_lossy(&start).contains(mark) => None,
        _ if is_source && !start.is_empty() || is_executable(path) => Some("a program"),
        _ if content != Content::Golden && is_golden(path) => Some("a golden file"),
        _ => None,
    }
}

fn refusal(lost: &str) -> io::Error {
    io::Error::new(io::ErrorKind::InvalidInput, format!("that would overwrite {lost}"))
}

/// Whether the error says that a file is protected, rather than that writing failed.
pub fn is_refusal(error: &io::Error) -> bool {
    error.kind() == io::ErrorKind::InvalidInput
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
    OutputFile::create(&real, Content::Report, &[])?.commit_with(bytes)
}

/// A file that replaces the old one whole, at `commit`, or not at all.
pub struct OutputFile {
    path: PathBuf,
    target: Target,
}

enum Target {
    /// Nothing is on disk until the first write, so a process that is killed before then leaves nothing behind.
    Unwritten,
    Temporary(BufWriter<NamedTempFile>),
    /// A device, a pipe, a stream that was open already, or a file that is read while it grows.
    InPlace(BufWriter<File>),
}

impl OutputFile {
    /// Every command writes its files through this. It fails now, not after a long run, if the file cannot be written,
    /// is one of those that the command `reads`, or is not for `content` to replace.
    pub fn create(path: &Path, content: Content, reads: &[PathBuf]) -> io::Result<Self> {
        signals::catch_file_size_limit();
        let in_place = |file: File| Self { path: path.to_owned(), target: Target::InPlace(BufWriter::new(file)) };
        let is_replaced_itself = content == Content::Golden && path.is_symlink();
        if is_replaced_itself || !path.exists() {
            tempfile::tempfile_in(folder_of(path))?;
            return Ok(Self { path: path.to_owned(), target: Target::Unwritten });
        }
        if !path.is_file() {
            return open_stream(path)?.map_or_else(|| File::create(path), Ok).map(in_place);
        }
        let is_stdin = Handle::stdin().is_ok_and(|stdin| Handle::from_path(path).is_ok_and(|file| file == stdin));
        if is_stdin || reads.iter().any(|read| read.is_file() && is_same_file(read, path).unwrap_or(false)) {
            return Err(refusal("a file that this command reads"));
        }
        if let Some(stream) = open_stream(path)? {
            return Ok(in_place(stream));
        }
        let real = path.canonicalize()?;
        if let Some(lost) = loss(&real, content).or_else(|| loss(path, content)) {
            return Err(refusal(lost));
        }
        match OpenOptions::new().append(true).open(path) {
            Err(error) if error.kind() != io::ErrorKind::ExecutableFileBusy => Err(error),
            _ => Ok(Self { path: real, target: Target::Unwritten }),
        }
    }

    /// The file itself, emptied now, for what can be read while it grows.
    pub fn growing(self) -> io::Result<File> {
        let path = self.path.clone();
        if let Target::InPlace(file) = self.target {
            return Ok(file.into_inner()?);
        }
        // Truncating the old file would also empty its other names.
        self.commit()?;
        OpenOptions::new().write(true).open(path)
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
        match new.persist(&self.path) {
            Ok(_) => Ok(()),
            Err(failure) if self.path.is_symlink() => Err(failure.error),
            // A mount point, or another user's file in a sticky folder, can be written but not replaced.
            Err(failure) => {
                let mut old = OpenOptions::new().write(true).truncate(true).open(&self.path)?;
                io::copy(&mut failure.file.reopen()?, &mut old).map(drop)
            }
        }
    }

    fn writer(&mut self) -> io::Result<&mut dyn Write> {
        if let Target::Unwritten = self.target {
            // A temporary file is private by default; this one gets the permissions of any new file.
            self.target = match tempfile::Builder::new().make_in(folder_of(&self.path), |path| File::create_new(path)) {
                Ok(new) => Target::Temporary(BufWriter::new(new)),
                Err(error) if is_closed_folder(&error) && !self.path.is_symlink() => {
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

/// The stream that this process has open already under this name, so that what it holds stays.
fn open_stream(path: &Path) -> io::Result<Option<File>> {
    // Opening a pipe to learn its identity could block.
    let file = Some(path).filter(|path| path.is_file()).and_then(|path| Handle::from_path(path).ok());
    for (name, stream) in [("/dev/stdout", Handle::stdout()), ("/dev/stderr", Handle::stderr())] {
        if let Ok(stream) = stream
            && (path == Path::new(name) || file.as_ref() == Some(&stream))
        {
            return stream.as_file().try_clone().map(Some);
        }
    }
    (file.is_some() && is_stream(path)).then(|| OpenOptions::new().append(true).open(path)).transpose()
}

impl Write for OutputFile {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        self.writer()?.write(bytes)
    }

    /// Nothing can be seen before `commit`.
    fn flush(&mut self) -> io::Result<()> {
        Ok(())
    }
}

fn is_closed_folder(error: &io::Error) -> bool {
    matches!(error.kind(), io::ErrorKind::PermissionDenied | io::ErrorKind::ReadOnlyFilesystem)
}

fn folder_of(path: &Path) -> &Path {
    path.parent().filter(|folder| !folder.as_os_str().is_empty()).unwrap_or(Path::new("."))
}
