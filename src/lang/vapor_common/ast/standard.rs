//! Whose rules a program is held to.

use crate::machine::Switches;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Standard {
    /// The paper's where it speaks, else vapor.jar's, with a warning wherever vapor.jar would disagree.
    Paper(Switches),
    /// `semrun vapor-jar`: every such warning is vapor.jar's error.
    Jar { allows_debug_print: bool, heap_bytes: usize, reads_utf8: bool },
}

impl Standard {
    pub fn switches(self) -> Switches {
        if let Self::Paper(switches) = self { switches } else { Switches::default() }
    }

    pub fn is_strict(self) -> bool {
        self.switches().is_strict()
    }

    pub fn is_jar(self) -> bool {
        matches!(self, Self::Jar { .. })
    }
}
