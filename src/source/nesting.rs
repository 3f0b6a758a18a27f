//! Lets passes over a syntax tree recurse as deep as programs nest.
//!
//! Trees live in flat arenas, so dropping one never recurses. The first pass over a tree calls [`check`] with the
//! nesting it has reached; every recursive pass wraps its recursion in [`deeper`].

use super::text::grouped;
use super::{Diagnostic, Rejection, Span, host};

/// How deep a program may nest.
pub const MAX_NESTING: usize = 100_000;

/// Levels allowed on top of that, for the function, statement and leaves around a nest of exactly that depth.
const SURROUNDINGS: usize = 100;

const STACK_BYTES_PER_LEVEL: usize = 6 << 10;

/// Runs `pass`, on a fresh piece of stack if the current one is nearly used up.
#[inline]
pub fn deeper<T>(pass: impl FnOnce() -> T) -> T {
    stacker::maybe_grow(128 << 10, 4 << 20, pass)
}

/// Refuses a construct that stands `depth` levels deep, if that is too deep.
pub fn check(depth: usize, span: Span) -> Result<(), Rejection> {
    let most = host::affordable(MAX_NESTING, STACK_BYTES_PER_LEVEL);
    if depth <= most + SURROUNDINGS {
        return Ok(());
    }
    let (levels, why) = (grouped(most as u64), host::lowered(most < MAX_NESTING));
    let message = format!("limit reached: the program nests more than {levels} levels deep{why}");
    Err(Rejection::Limit(Diagnostic::error(message).at(span, "too deep here")))
}
