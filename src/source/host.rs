//! What the operating system allows this process.
//!
//! A failed allocation aborts a Rust program. So under `ulimit -v` every limit shrinks to what fits, and is refused in
//! the usual way.

use std::fs::File;
use std::io::{self, Read};
use std::path::{Path, PathBuf};
use std::sync::LazyLock;

/// What the binary, its libraries and its first stack take.
const BASELINE: usize = 40 << 20;

/// The playground has 1 GiB in all.
const MAX_BROWSER_STATE: usize = 320 << 20;

/// What limits the address space.
pub const ADDRESS_SPACE_LIMIT: &str = if cfg!(target_family = "wasm") { "the browser" } else { "`ulimit -v`" };

/// The most source that one program may have, over all its files.
pub const MAX_SOURCE_BYTES: usize = 64 << 20;
/// How deep a program may nest.
pub const MAX_NESTING: usize = 1_000_000;

pub fn max_source_bytes() -> usize {
    // Loading takes up to 160 bytes for each, in the densest programs.
    clamp_to_address_space(MAX_SOURCE_BYTES, 160)
}

/// How much text one state may take under `--full`.
pub fn max_view_bytes() -> usize {
    // Each few bytes have a mark, and become a node of a page or of a parsed state.
    clamp_to_address_space(64 << 20, 300)
}

pub fn max_nesting() -> usize {
    // That is the stack that a level takes in a recursive pass.
    clamp_to_address_space(MAX_NESTING, 6 << 10)
}

/// How many free names Spark's functions may have together. A name is free in each function between its use and its
/// binder, so thousands of nested functions could otherwise fill the memory.
pub fn max_free_names() -> usize {
    clamp_to_address_space(20_000_000, 200)
}

/// How many items the parser of a rule file's grammar may keep.
pub fn max_parser_items() -> usize {
    clamp_to_address_space(60_000_000, 100)
}

/// How large a machine's state may grow.
pub fn max_state_bytes(wanted: usize) -> usize {
    // A store that grows is copied, and the program itself takes room too.
    let in_browser = if cfg!(target_family = "wasm") { MAX_BROWSER_STATE } else { usize::MAX };
    clamp_to_address_space(wanted.min(in_browser), 3)
}

/// How much the debugger's snapshots may take, beside the state itself.
pub fn max_snapshot_bytes(wanted: usize) -> usize {
    clamp_to_address_space(wanted, 4)
}

/// How many threads may run tests.
pub fn max_test_threads(wanted: usize) -> usize {
    // Each has a stack of 8 MiB, and glibc sets aside 128 MiB for its heap.
    clamp_to_address_space(wanted, 136 << 20).max(1)
}

/// Whether there is so much room that one more thread does not matter.
pub fn has_room_for_a_thread() -> bool {
    clamp_to_address_space(1, 1 << 30) == 1
}

/// `usual`, or as many things of `bytes_each` as `ulimit -v` leaves room for, if that is fewer.
fn clamp_to_address_space(usual: usize, bytes_each: usize) -> usize {
    static ADDRESS_SPACE: LazyLock<Option<usize>> = LazyLock::new(address_space);
    ADDRESS_SPACE.map_or(usual, |space| usual.min(space.saturating_sub(BASELINE).max(space / 8) / bytes_each))
}

/// The words to add to a limit's message if `clamp_to_address_space` has lowered it.
pub(super) fn clamp_note(is_lowered: bool) -> &'static str {
    if is_lowered { ", which is all that `ulimit -v` leaves room for" } else { "" }
}

/// The real path of a regular file, after `..` and symbolic links, unless that lies outside `root`.
pub fn find_file(path: &Path, root: Option<&Path>) -> Option<PathBuf> {
    if !path.is_file() {
        return None;
    }
    path.canonicalize().ok().filter(|real| root.is_none_or(|root| real.starts_with(root)))
}

/// The first `max` bytes of a file.
pub fn read_start(path: &Path, max: usize) -> io::Result<Vec<u8>> {
    let (file, mut bytes) = (File::open(path)?, Vec::new());
    bytes.try_reserve_exact(file.metadata()?.len().min(max as u64) as usize)?;
    file.take(max as u64).read_to_end(&mut bytes)?;
    Ok(bytes)
}

#[cfg(unix)]
fn address_space() -> Option<usize> {
    rustix::process::getrlimit(rustix::process::Resource::As).current?.try_into().ok()
}

#[cfg(not(unix))]
fn address_space() -> Option<usize> {
    None
}
