//! What the operating system allows this process.
//!
//! A failed allocation aborts a Rust program. So under `ulimit -v` every limit shrinks to what fits, and is refused in
//! the usual way.

use std::path::{Path, PathBuf};
use std::sync::LazyLock;

/// What the binary, its libraries and its first stack take.
const BASELINE: usize = 40 << 20;

/// `usual`, or as many things of `bytes_each` as `ulimit -v` leaves room for, if that is fewer.
pub fn clamp_to_address_space(usual: usize, bytes_each: usize) -> usize {
    static ADDRESS_SPACE: LazyLock<Option<usize>> = LazyLock::new(address_space);
    ADDRESS_SPACE.map_or(usual, |space| usual.min(space.saturating_sub(BASELINE).max(space / 8) / bytes_each))
}

/// The words to add to a limit's message if `clamp_to_address_space` has lowered it.
pub fn clamp_note(is_lowered: bool) -> &'static str {
    if is_lowered { ", which is all that `ulimit -v` leaves room for" } else { "" }
}

/// The real path of a regular file, after `..` and symbolic links, unless that lies outside `root`.
pub fn find_file(path: &Path, root: Option<&Path>) -> Option<PathBuf> {
    let real = path.canonicalize().ok()?;
    if root.is_some_and(|root| !real.starts_with(root)) || !real.is_file() {
        return None;
    }
    Some(real)
}

#[cfg(unix)]
fn address_space() -> Option<usize> {
    rustix::process::getrlimit(rustix::process::Resource::As).current?.try_into().ok()
}

#[cfg(not(unix))]
fn address_space() -> Option<usize> {
    None
}
