//! Values.

/// The paper's labels, heap addresses and integers, and what vapor.jar adds to them.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Value {
    Int(i32),
    /// `(l, c)`: a block of the heap or a segment of G, and a byte offset. A segment's label l is `(l, 0)`.
    Address(u32, i32),
    /// The label of a function, by its index.
    Function(u32),
    /// The label of a block, by the index of its first statement.
    Code(u32),
    /// A string, by its index.
    Text(u32),
    /// A zero that nobody wrote. The paper starts with these; vapor.jar has its undefined value instead.
    Unwritten,
    /// Under `--strict`, a name that its function never assigns: the paper gives it no value.
    Unbound,
}

impl Value {
    /// The paper's address arithmetic takes only such offsets.
    #[inline(always)]
    pub fn is_word_offset(c: i32) -> bool {
        c >= 0 && c % 4 == 0
    }
}
