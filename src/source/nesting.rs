//! Lets passes over a syntax tree recurse as deep as programs nest.
//!
//! Trees live in flat arenas, so dropping one never recurses. The first pass over a tree calls [`check`] with the
//! nesting it has reached; every recursive pass wraps its recursion in [`ensure_stack`].

pub use super::host::MAX_NESTING;
use super::text::grouped;
use super::{Diagnostic, Rejection, Span, host};

/// Levels allowed on top of the limit, for the function, statement and leaves around a nest of exactly that depth.
const EXTRA_LEVELS: usize = 100;
/// So many levels of a pass fit on any stack on which semrun starts at all.
const SHALLOW_LEVELS: usize = 16;

/// Runs `pass`, on a fresh piece of stack if the current one is nearly used up.
#[inline]
pub fn ensure_stack<T>(pass: impl FnOnce() -> T) -> T {
    stacker::maybe_grow(128 << 10, 4 << 20, pass)
}

/// As [`ensure_stack`], for a pass that knows its depth. Finding out how large the stack is would cost a small program
/// more than the whole pass.
#[inline]
pub fn ensure_stack_at<T>(depth: usize, pass: impl FnOnce() -> T) -> T {
    // Inlined, this would slow down the shallow passes too.
    #[cold]
    #[inline(never)]
    fn deep<T>(pass: impl FnOnce() -> T) -> T {
        ensure_stack(pass)
    }
    if depth <= SHALLOW_LEVELS { pass() } else { deep(pass) }
}

/// Refuses a construct that stands `depth` levels deep, if that is too deep.
pub fn check(depth: usize, span: Span) -> Result<(), Rejection> {
    let max = host::max_nesting();
    if depth <= max + EXTRA_LEVELS {
        return Ok(());
    }
    let (levels, why) = (grouped(max as u64), host::clamp_note(max < MAX_NESTING));
    let message = format!("limit reached: the program nests more than {levels} levels deep{why}");
    Err(Rejection::Limit(Diagnostic::error(message).at(span, "too deep here")))
}
