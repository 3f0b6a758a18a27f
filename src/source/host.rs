//! What the operating system allows this process.
//!
//! A failed allocation aborts a Rust program. So under `ulimit -v` every limit shrinks to what fits, and is refused in
//! the usual way.

use std::sync::LazyLock;

/// What the binary, its libraries and its first stack take.
const BASELINE: usize = 40 << 20;

/// `usual`, or as many things of `bytes_each` as `ulimit -v` leaves room for, if that is fewer.
pub fn affordable(usual: usize, bytes_each: usize) -> usize {
    static ADDRESS_SPACE: LazyLock<Option<usize>> = LazyLock::new(address_space);
    ADDRESS_SPACE.map_or(usual, |space| usual.min(space.saturating_sub(BASELINE).max(space / 8) / bytes_each))
}

/// The words to add to a limit's message if `affordable` has lowered it.
pub fn lowered(is_lowered: bool) -> &'static str {
    if is_lowered { ", which is all that `ulimit -v` leaves room for" } else { "" }
}

#[cfg(unix)]
fn address_space() -> Option<usize> {
    rustix::process::getrlimit(rustix::process::Resource::As).current?.try_into().ok()
}

#[cfg(not(unix))]
fn address_space() -> Option<usize> {
    None
}
