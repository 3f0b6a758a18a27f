//! Derivation trees, for any language.
//!
//! A machine says which judgments each step opens and concludes. `builder` makes a bounded `outline` of them, and `texts`
//! describes those that it keeps. `recorder` joins the two for a [`Renderer`], and `indexed` for the page and the debugger.

mod blank;
mod builder;
mod indexed;
mod json;
mod outline;
mod recorder;
mod text;
mod texts;

pub use blank::{Worksheet, blanked};
pub use indexed::{IndexedJudgment, Indexer, step_arrow};
pub use json::Json;
pub use recorder::Derivations;
pub use text::Text;

use crate::machine::Rule;
use crate::source::Span;
use crate::source::text::counted;

/// A conclusion below its premises. It is at most a few thousand levels high.
#[derive(Debug)]
pub struct Derivation {
    pub conclusion: Conclusion,
    pub premises: Vec<Derivation>,
}

#[derive(Debug)]
pub enum Conclusion {
    Judgment(Judgment),
    /// Stands for what is left out here. Rounds and levels have one premise, where the tree goes on.
    Omitted(Omitted),
}

/// `left relation right`, in the document's notation.
#[derive(Debug)]
pub struct Judgment {
    pub left: String,
    pub relation: &'static str,
    /// Nothing if the run ended before the judgment was concluded.
    pub right: Option<String>,
    /// Nothing if the run ended before the rule was known. Of a judgment that failed, the rule that came nearest.
    pub rule: Option<&'static Rule>,
    pub conditions: Vec<String>,
    /// The premise that failed, in the innermost judgment of a stuck run.
    pub failure: Option<FailedPremise>,
}

#[derive(Debug)]
pub struct FailedPremise {
    pub needs: String,
    pub found: String,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Omitted {
    pub count: u64,
    pub unit: Unit,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Unit {
    /// All that stand above a judgment.
    Judgment,
    /// From the middle of a loop.
    Round,
    /// From the middle of a long run that one rule joins. A call counts once.
    Step,
    /// From the middle of a tree that is very high.
    Level,
}

impl Judgment {
    /// `⇓ ⟨3, σ⟩`, or `⇓ ?`.
    pub fn result(&self) -> String {
        format!("{} {}", self.relation, self.right.as_deref().unwrap_or("?")).trim().to_owned()
    }

    pub fn text(&self) -> String {
        format!("{} {}", self.left, self.result()).trim_end().to_owned()
    }
}

impl FailedPremise {
    pub fn text(&self) -> String {
        format!("stuck: needs {}, but {}", self.needs, self.found)
    }
}

impl Omitted {
    /// `95 rounds left out`.
    pub fn text(self) -> String {
        format!("{} left out", counted(self.count, self.unit.name()))
    }
}

impl Unit {
    pub fn name(self) -> &'static str {
        match self {
            Self::Judgment => "judgment",
            Self::Round => "round",
            Self::Step => "step",
            Self::Level => "level",
        }
    }
}

/// The step that a tree derives, in a language where each step has its own.
#[derive(Clone, Copy, Debug)]
pub struct Heading {
    pub step: u64,
    pub span: Span,
}

/// The tree of one step, or without a heading the tree of the whole run.
pub struct Derived {
    pub heading: Option<Heading>,
    pub tree: Derivation,
}
