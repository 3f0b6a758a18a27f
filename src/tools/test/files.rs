//! The golden files beside a program: reading them, and blessing them.

use std::path::{Path, PathBuf};
use std::{fs, io};

use super::error::TestError;
use crate::lang::LANGUAGES;
use crate::runner::{Content, GOLDEN_EXTENSIONS, OutputFile, is_executable};
use crate::source::{decode, host};

pub const MAX_GOLDEN_BYTES: usize = 256 << 20;

#[derive(Debug)]
pub struct Golden {
    pub path: PathBuf,
    /// As UTF-8 with LF line ends, however it was saved. `None` if there is no such file.
    pub text: Option<String>,
}

#[derive(Debug)]
pub struct Goldens {
    pub out: Golden,
    pub exit: Golden,
    pub err: Golden,
    pub trace: Golden,
    /// The bytes of its stdin.
    pub input: Vec<u8>,
}

impl Goldens {
    pub fn beside(program: &Path, is_blessing: bool) -> Result<Self, TestError> {
        let own = |kind: &str| Golden::read(program.with_added_extension(kind));
        let mut out = own("out")?;
        let short = program.with_extension("out");
        // A compiler's `a.out` is not the expected output of `a.c0`.
        if out.text.is_none() && short.is_file() && !is_executable(&short) {
            let shared = Golden::read(short)?;
            // Blessing must not change what another program is held to.
            out = if is_blessing && has_namesake(program) { Golden { text: shared.text, ..out } } else { shared };
        }
        let input = Golden::bytes(&program.with_added_extension("in"))?.unwrap_or_default();
        Ok(Self { out, exit: own("exit")?, err: own("err")?, trace: own("trace")?, input })
    }

    pub fn expected_exit(&self) -> Result<u8, TestError> {
        let code = self.exit.text.as_deref().map_or(Ok(0), |text| text.trim().parse());
        code.map_err(|_| TestError::NoExitCode(self.exit.name()))
    }
}

/// A program, and the golden files that it may have.
pub fn files_of(program: &Path) -> impl Iterator<Item = PathBuf> {
    let own = GOLDEN_EXTENSIONS.map(|kind| program.with_added_extension(kind));
    own.into_iter().chain([program.with_extension("out"), program.to_owned()])
}

fn has_namesake(program: &Path) -> bool {
    let others = LANGUAGES.iter().flat_map(|language| language.extensions).map(|it| program.with_extension(it));
    others.filter(|other| other != program).any(|other| other.exists())
}

/// The first `max` bytes of a regular file. Opening a pipe or a device could block for ever.
pub fn read_start(path: &Path, max: usize) -> io::Result<Vec<u8>> {
    if !fs::metadata(path)?.is_file() {
        return Err(io::Error::other("it is not a regular file"));
    }
    host::read_start(path, max)
}

impl Golden {
    fn read(path: PathBuf) -> Result<Self, TestError> {
        Ok(Self { text: Self::bytes(&path)?.map(|bytes| decode(bytes).0), path })
    }

    fn bytes(path: &Path) -> Result<Option<Vec<u8>>, TestError> {
        // A link that leads nowhere is not a missing file, but one that cannot be read.
        if fs::symlink_metadata(path).is_err_and(|cause| cause.kind() == io::ErrorKind::NotFound) {
            return Ok(None);
        }
        let file = path.file_name().unwrap_or_default().display().to_string();
        match read_start(path, MAX_GOLDEN_BYTES + 1) {
            Ok(bytes) if bytes.len() <= MAX_GOLDEN_BYTES => Ok(Some(bytes)),
            Ok(_) => Err(TestError::LargeGolden(file)),
            Err(cause) => Err(TestError::Read { file, cause }),
        }
    }

    pub fn name(&self) -> String {
        self.path.file_name().unwrap_or_default().display().to_string()
    }

    /// Replaces the file in one move, so that it is never seen half written.
    pub fn write(&self, bytes: &[u8]) -> io::Result<()> {
        OutputFile::create(&self.path, Content::Golden, &[])?.commit_with(bytes)
    }
}
