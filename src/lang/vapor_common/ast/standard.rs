//! Whose rules a program is held to.

use crate::machine::{Options, Rule};

/// Whose rules a program is held to.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Standard {
    /// The paper's where it speaks, else vapor.jar's, with a warning wherever vapor.jar would disagree.
    Both { as_printed: bool },
    /// `--strict`: the paper's alone.
    Paper { as_printed: bool },
    /// `semrun vapor-jar`: every such warning is vapor.jar's error.
    Jar { allows_debug_print: bool, heap_bytes: usize, reads_utf8: bool },
}

impl Standard {
    /// `store` is rule (11) or (33), the only one that can run as printed.
    pub fn of(options: &Options, store: &Rule) -> Self {
        let as_printed = options.as_printed.includes(store);
        if options.strict { Self::Paper { as_printed } } else { Self::Both { as_printed } }
    }

    pub fn is_strict(self) -> bool {
        matches!(self, Self::Paper { .. })
    }

    pub fn is_jar(self) -> bool {
        matches!(self, Self::Jar { .. })
    }

    pub fn is_as_printed(self) -> bool {
        matches!(self, Self::Both { as_printed: true } | Self::Paper { as_printed: true })
    }
}
