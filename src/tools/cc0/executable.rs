//! What cc0 calls `a.out`: a copy of semrun, with a program after it.
//!
//! ```text
//! semrun, the command line, the real paths, the files, the length of those three, MARK
//! ```
//!
//! Each of the three is a count of byte strings, and each string has its length before it. Only the copy of semrun that
//! stands before them ever reads them, so the layout can change freely.

use std::fs::{self, File};
use std::io::{self, Read, Seek, SeekFrom, Write};
use std::path::Path;

use crate::runner::OutputFile;
use crate::source::Recording;

const MARK: &[u8; 16] = b"\0a C0 executable";
const TRAILER_BYTES: usize = size_of::<u64>() + MARK.len();

/// Its first byte is 1 in a copy that has been given a program, so that the copy knows if it has lost that.
fn role() -> &'static [u8] {
    static ROLE: [u8; 32] = *b"0 programs follow this semrun.\x01\x02";
    std::hint::black_box(&ROLE)
}

#[derive(Debug, thiserror::Error)]
#[error("this executable cannot read the C0 program at its end: it must be readable, and must not be stripped")]
pub struct Lost;

/// A program as it was when it was compiled.
pub struct Compiled {
    /// What cc0 was given.
    pub words: Vec<String>,
    pub files: Recording,
}

impl Compiled {
    pub fn write(&self, mut file: OutputFile, path: &Path) -> io::Result<()> {
        let mut program = Vec::new();
        put_list(&mut program, self.words.iter().map(String::as_bytes).collect());
        let real_paths = self.files.real_paths.iter().flat_map(|(path, real)| [path.as_bytes(), real.as_bytes()]);
        put_list(&mut program, real_paths.collect());
        put_list(&mut program, self.files.contents.iter().flat_map(|(path, bytes)| [path.as_bytes(), bytes]).collect());

        let mut semrun = fs::read(std::env::current_exe()?)?;
        // On macOS a changed byte would break the signature.
        if let Some(at) = memchr::memmem::find(&semrun, role()).filter(|_| cfg!(target_os = "linux")) {
            semrun[at] = b'1';
        }
        file.write_all(&semrun)?;
        file.write_all(&program)?;
        file.write_all(&(program.len() as u64).to_le_bytes())?;
        file.commit_with(MARK)?;
        make_executable(path)
    }

    /// The program at the end of the running executable, if there is one.
    pub fn own() -> Option<Result<Self, Lost>> {
        Self::read_own().map(Ok).or((role()[0] == b'1').then_some(Err(Lost)))
    }

    fn read_own() -> Option<Self> {
        let mut file = File::open(std::env::current_exe().ok()?).ok()?;
        let mut trailer = [0; TRAILER_BYTES];
        let end = file.seek(SeekFrom::End(-(TRAILER_BYTES as i64))).ok()?;
        file.read_exact(&mut trailer).ok()?;
        let length = take_number(&mut trailer.strip_suffix(MARK)?)?;
        file.seek(SeekFrom::Start(end.checked_sub(length as u64)?)).ok()?;
        let mut program = vec![0; length];
        file.read_exact(&mut program).ok()?;

        let rest = &mut &program[..];
        let text = |bytes: &[u8]| String::from_utf8_lossy(bytes).into_owned();
        let words = take_list(rest)?.into_iter().map(text).collect();
        let real_paths = take_list(rest)?.as_chunks().0.iter().map(|[path, real]| (text(path), text(real))).collect();
        let contents =
            take_list(rest)?.as_chunks().0.iter().map(|[path, bytes]| (text(path), bytes.to_vec())).collect();
        Some(Self { words, files: Recording { real_paths, contents } })
    }
}

fn put_list(out: &mut Vec<u8>, list: Vec<&[u8]>) {
    out.extend((list.len() as u64).to_le_bytes());
    for bytes in list {
        out.extend((bytes.len() as u64).to_le_bytes());
        out.extend(bytes);
    }
}

fn take_number(rest: &mut &[u8]) -> Option<usize> {
    u64::from_le_bytes(rest.split_off(..size_of::<u64>())?.try_into().ok()?).try_into().ok()
}

fn take_list<'a>(rest: &mut &'a [u8]) -> Option<Vec<&'a [u8]>> {
    let mut list = Vec::new();
    for _ in 0..take_number(rest)? {
        let length = take_number(rest)?;
        list.push(rest.split_off(..length)?);
    }
    Some(list)
}

/// Whoever may read the file may run it. A device such as /dev/null is left alone.
fn make_executable(path: &Path) -> io::Result<()> {
    let metadata = fs::metadata(path)?;
    #[cfg(unix)]
    if metadata.is_file() {
        use std::os::unix::fs::PermissionsExt;
        let mode = metadata.permissions().mode();
        fs::set_permissions(path, fs::Permissions::from_mode(mode | (mode & 0o444) >> 2))?;
    }
    #[cfg(not(unix))]
    let _ = metadata;
    Ok(())
}
