//! Where source files come from: the file system, or a recording of what it once answered.

use std::collections::BTreeMap;
use std::io;
use std::path::{Path, PathBuf};

use super::host;

/// All that loading a program has asked of the file system, by the path that it asked with.
#[derive(Clone, Debug, Default)]
pub struct Recording {
    pub real_paths: BTreeMap<String, String>,
    pub contents: BTreeMap<String, Vec<u8>>,
}

#[derive(Debug, Default)]
pub enum Disk {
    #[default]
    Real,
    /// The file system, whose answers are kept.
    Recording(Recording),
    /// Nothing exists but what has been recorded.
    Replaying(Recording),
}

fn key(path: &Path) -> String {
    path.display().to_string()
}

impl Disk {
    /// The real path of `path`, which `find` looks for in the file system.
    pub fn real_path(&mut self, path: &Path, find: impl FnOnce() -> Option<PathBuf>) -> Option<PathBuf> {
        match self {
            Self::Real => find(),
            Self::Recording(recording) => find().inspect(|real| _ = recording.real_paths.insert(key(path), key(real))),
            Self::Replaying(recording) => recording.real_paths.get(&key(path)).map(PathBuf::from),
        }
    }

    /// A file's bytes, cut at `max`.
    pub fn read(&mut self, path: &Path, max: usize) -> io::Result<Vec<u8>> {
        if let Self::Replaying(recording) = self {
            return recording.contents.get(&key(path)).cloned().ok_or(io::ErrorKind::PermissionDenied.into());
        }
        if path.is_dir() {
            return Err(io::ErrorKind::IsADirectory.into());
        }
        let bytes = host::read_start(path, max)?;
        if let Self::Recording(recording) = self {
            recording.contents.insert(key(path), bytes.clone());
        }
        Ok(bytes)
    }
}
