//! The ways in which a run ends.

use std::fmt::Write;

use super::{Frame, Limit, Rule, RuleId, Run};
use crate::source::text::{clipped, counted, grouped};
use crate::source::{Diagnostic, Sources, Span};

/// What a state with no next step means.
#[derive(Clone, Debug, PartialEq)]
pub enum Ending {
    /// A normal end, with the value to print if the language shows one.
    Value(Option<String>),
    /// An error that the language defines.
    Error {
        kind: ErrorKind,
        diagnostic: Diagnostic,
    },
    Stuck(Stuck),
}

/// The errors that the languages define.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum ErrorKind {
    /// C0's `exception(arith)`.
    Arith,
    /// C0's `exception(abort)`.
    Abort,
    /// C0's `exception(mem)`.
    Mem,
    /// C0's `error(s)`.
    ErrorCall,
    /// Vapor's `Error(s)`.
    VaporError,
    /// Spark's uncaught `throw`.
    Throw,
}

impl ErrorKind {
    /// Its short name in its language's document.
    pub fn name(self) -> &'static str {
        match self {
            Self::Arith => "arith",
            Self::Abort => "abort",
            Self::Mem => "mem",
            Self::ErrorCall => "error",
            Self::VaporError => "Error",
            Self::Throw => "throw",
        }
    }
}

/// Why no rule applies. It reads: rule `rule` needs `needs`, but `found`.
#[derive(Clone, Debug, PartialEq)]
pub struct Stuck {
    /// The rule that came nearest.
    pub rule: RuleId,
    /// The premise that failed: `c′+c ≤ n`.
    pub needs: String,
    /// The actual values: `here c′+c is 8 and n is 4`.
    pub found: String,
    /// Where, and what went wrong in the program's own terms. Further labels point at what led to it.
    pub labels: Vec<(Span, String)>,
    pub help: Option<String>,
}

impl Stuck {
    pub fn reason(&self, rules: &[Rule]) -> String {
        format!("rule {} needs {}, but {}", rules[self.rule.index()].label(), self.needs, self.found)
    }

    pub fn diagnostic(&self, rules: &[Rule]) -> Diagnostic {
        let mut diagnostic = Diagnostic::error(format!("stuck: {}", self.reason(rules)));
        diagnostic.labels.clone_from(&self.labels);
        diagnostic.help = self.help.as_deref().map(Box::from);
        diagnostic
    }
}

#[derive(Clone, Debug, PartialEq)]
pub enum Outcome {
    Ended(Ending),
    Limit(Limit),
    /// Ctrl-C.
    Interrupted,
}

impl Outcome {
    /// Whether the last state has something wrong with it, and the run was not only cut short.
    pub fn is_failure(&self) -> bool {
        !matches!(
            self,
            Self::Ended(Ending::Value(_)) | Self::Limit(Limit::Steps(_) | Limit::Time(_)) | Self::Interrupted
        )
    }

    /// The outcome's name in JSON.
    pub fn name(&self) -> &'static str {
        match self {
            Self::Ended(Ending::Value(_)) => "value",
            Self::Ended(Ending::Error { .. }) => "error",
            Self::Ended(Ending::Stuck(_)) => "stuck",
            Self::Limit(_) => "limit",
            Self::Interrupted => "interrupted",
        }
    }

    pub fn value(&self) -> Option<&str> {
        match self {
            Self::Ended(Ending::Value(value)) => value.as_deref(),
            _ => None,
        }
    }

    /// What to tell the user, with the place and the call stack. A normal end needs no words.
    pub fn diagnostic(&self, run: &dyn Run<'_>, sources: &Sources) -> Option<Diagnostic> {
        let stopped_here = |message: String| {
            Diagnostic::error(message).at(run.span(), format!("stopped here, after {}", counted(run.steps(), "step")))
        };
        let diagnostic = match self {
            Self::Ended(Ending::Value(_)) => return None,
            Self::Ended(Ending::Error { diagnostic, .. }) => diagnostic.clone(),
            Self::Ended(Ending::Stuck(stuck)) => stuck.diagnostic(run.rules()),
            Self::Limit(limit @ Limit::Depth(_)) => stopped_here(format!("limit reached: {limit}"))
                .help("if the recursion does end, raise the limit; otherwise look for its missing base case"),
            Self::Limit(limit) => stopped_here(format!("limit reached: {limit}")),
            Self::Interrupted => stopped_here("interrupted".to_owned()),
        };
        Some(match run.depth() {
            0 => diagnostic,
            _ => diagnostic.note(format!("call stack, innermost first:\n{}", call_stack(run, sources))),
        })
    }
}

/// The longest cycle of mutually recursive calls that is folded.
const MAX_CYCLE: usize = 8;
/// How many lines are kept at each end of a stack that does not fold.
const LINES_AT_EACH_END: usize = 12;

/// The active calls, innermost first, a line each. Repeats are folded.
pub fn call_stack(run: &dyn Run<'_>, sources: &Sources) -> String {
    let depth = run.depth();
    let frame = |from_top: usize| run.frame(depth - 1 - from_top);
    let describe = |Frame { function, span }| format!("  {} at {}\n", clipped(function, 80), sources.place(span));
    let mut text = String::new();
    let (mut next, mut lines) = (0, 0);
    while next < depth {
        if lines >= LINES_AT_EACH_END && depth - next > 2 * LINES_AT_EACH_END {
            let skipped = depth - next - LINES_AT_EACH_END;
            let _ = writeln!(text, "  … {} …", counted(skipped as u64, "more call"));
            next += skipped;
        }
        let repeats =
            |period: usize| (next + period..depth).take_while(|&i| frame(i) == frame(i - period)).count() / period;
        let cycle = (1..=MAX_CYCLE).map(|period| (period, repeats(period))).find(|&(_, repeats)| repeats >= 2);
        let (period, repeats) = cycle.unwrap_or((1, 0));
        text.extend((next..next + period).map(frame).map(describe));
        if repeats > 0 {
            let calls = if period == 1 { "that call".to_owned() } else { format!("those {period} calls") };
            let _ = writeln!(text, "  … {calls} {} more times", grouped(repeats as u64));
        }
        next += period * (repeats + 1);
        lines += period;
    }
    text
}
