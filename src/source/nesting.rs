//! Lets passes over a syntax tree recurse as deep as programs nest.
//!
//! Trees live in flat arenas, so dropping one never recurses. The first pass over a tree calls [`check`] with the
//! nesting it has reached; every recursive pass wraps its recursion in [`ensure_stack`].

use super::text::grouped;
use super::{Diagnostic, Rejection, Span, host};

/// How deep a program may nest.
pub const MAX_NESTING: usize = 100_000;

/// Levels allowed on top of that, for the function, statement and leaves around a nest of exactly that depth.
const EXTRA_LEVELS: usize = 100;

const STACK_BYTES_PER_LEVEL: usize = 6 << 10;

/// Runs `pass`, on a fresh piece of stack if the current one is nearly used up.
#[inline]
pub fn ensure_stack<T>(pass: impl FnOnce() -> T) -> T {
    stacker::maybe_grow(128 << 10, 4 << 20, pass)
}

/// Refuses a construct that stands `depth` levels deep, if that is too deep.
pub fn check(depth: usize, span: Span) -> Result<(), Rejection> {
    let most = host::clamp_to_address_space(MAX_NESTING, STACK_BYTES_PER_LEVEL);
    if depth <= most + EXTRA_LEVELS {
        return Ok(());
    }
    let (levels, why) = (grouped(most as u64), host::clamp_note(most < MAX_NESTING));
    let message = format!("limit reached: the program nests more than {levels} levels deep{why}");
    Err(Rejection::Limit(Diagnostic::error(message).at(span, "too deep here")))
}
