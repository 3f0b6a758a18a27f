//! Breakpoints and watches, and how the words that name them are understood.

use std::fmt;
use std::ops::RangeInclusive;
use std::path::Path;

use super::error::DebugError;
use crate::machine::{Place, RuleId, Run, rule};
use crate::source::text::printable;
use crate::source::{SourceFile, Sources, Span};

/// A line of the program.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Line {
    pub number: usize,
    offsets: RangeInclusive<u32>,
}

impl Line {
    pub fn new(file: &SourceFile, number: usize) -> Option<Self> {
        let Span { start, end } = file.line_span(number)?;
        Some(Self { number, offsets: start..=end })
    }

    /// The line on which a span starts.
    pub fn of(span: Span, sources: &Sources) -> Self {
        let file = sources.file_of(span);
        let number = file.line_of(span.start);
        Self::new(file, number).unwrap_or(Self { number, offsets: span.start..=span.start })
    }

    /// Reads `LINE` or `FILE:LINE`. Gives `None` for text of another form.
    pub fn parse(text: &str, here: Span, sources: &Sources) -> Option<Result<Self, DebugError>> {
        let (name, number) = text.rsplit_once(':').unwrap_or(("", text));
        let number = number.parse().ok()?;
        // A library's header is no place to look for a line that was named without a file.
        let current = Some(sources.file_of(here)).filter(|file| file.path.is_some()).or(sources.files().first());
        let named = || sources.files().iter().find(|file| Path::new(&file.name).ends_with(name));
        let Some(file) = (if name.is_empty() { current } else { named() }) else {
            return Some(Err(DebugError::NoFile(name.into())));
        };
        Some(Self::of_file(file, number))
    }

    pub fn of_file(file: &SourceFile, number: usize) -> Result<Self, DebugError> {
        let lines = file.text.lines().count();
        let line = Self::new(file, number).filter(|_| number <= lines);
        line.ok_or_else(|| DebugError::NoLine { file: file.name.clone(), number, lines })
    }

    /// The next line with code, if this one has none.
    pub fn moved_to_code(&self, sources: &Sources) -> Option<Self> {
        let file = sources.file_of(self.span());
        Self::new(file, file.next_line_of_code(self.span().start).filter(|&number| number > self.number)?)
    }

    #[inline]
    pub fn has(&self, span: Span) -> bool {
        self.offsets.contains(&span.start)
    }

    pub fn span(&self) -> Span {
        Span { start: *self.offsets.start(), end: *self.offsets.end() }
    }
}

/// A place, and for a local one the function whose call has it.
#[derive(Clone, Debug)]
pub struct Variable {
    pub place: Place,
    function: String,
}

impl Variable {
    pub fn at(run: &dyn Run<'_>, place: Place) -> Self {
        let function = match place {
            Place::Local { depth: depth @ 1.., .. } => run.frame(depth - 1).function.to_owned(),
            _ => String::new(),
        };
        Self { place, function }
    }

    /// How many calls must be active for it to exist.
    pub fn depth(&self) -> usize {
        if let Place::Local { depth, .. } = self.place { depth } else { 0 }
    }

    /// Whether the place means this variable now, rather than one of another function.
    pub fn is_live(&self, run: &dyn Run<'_>) -> bool {
        let depth = self.depth();
        depth == 0 || depth <= run.depth() && run.frame(depth - 1).function == self.function
    }

    #[inline]
    pub fn was_written(&self, run: &dyn Run<'_>) -> bool {
        run.wrote(self.place) && self.is_live(run)
    }

    pub fn value(&self, run: &dyn Run<'_>) -> Option<String> {
        self.is_live(run).then(|| run.read(self.place))?
    }
}

pub enum Trigger {
    Line(Line),
    Function(String),
    Rule(RuleId),
    /// `variable` is found as soon as the name means something.
    Watch {
        name: String,
        variable: Option<Variable>,
        value: Option<String>,
    },
}

impl Trigger {
    /// Reads `FUNCTION` or `rule NAME`. Gives the words for it too.
    pub fn named(text: &str, run: &dyn Run<'_>) -> Result<(Self, String), DebugError> {
        if let Some(("rule", name)) = text.split_once(char::is_whitespace) {
            let id = rule::find(run.rules(), name.trim())?;
            let rule = &run.rules()[id.index()];
            return match rule.is_step {
                true => Ok((Self::Rule(id), format!("rule {}", rule.label()))),
                false => Err(DebugError::NeverFires(rule.label())),
            };
        }
        // A Vapor program refers to its function f as :f.
        let name = text.trim_start_matches(':');
        match run.has_function(name) {
            true => Ok((Self::Function(name.to_owned()), format!("function {name}"))),
            false => Err(DebugError::NoFunction(text.into())),
        }
    }

    /// What editors call a stop there.
    pub fn reason(&self) -> &'static str {
        match self {
            Self::Line(_) => "breakpoint",
            Self::Function(_) | Self::Rule(_) => "function breakpoint",
            Self::Watch { .. } => "data breakpoint",
        }
    }
}

pub struct Point {
    pub number: u64,
    pub trigger: Trigger,
    /// Where it stops, in the user's terms.
    pub subject: String,
    pub was_hit: bool,
    /// It stops only where this expression is true.
    pub condition: Option<String>,
    /// How many stops it will let pass.
    pub ignored: u64,
}

impl fmt::Display for Point {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let kind = if matches!(self.trigger, Trigger::Watch { .. }) { "watch" } else { "breakpoint" };
        write!(f, "{kind} {}, {}", self.number, printable(&self.subject))?;
        self.condition.iter().try_for_each(|condition| write!(f, " if {}", printable(condition)))
    }
}

#[derive(Default)]
pub struct Points {
    pub all: Vec<Point>,
    made: u64,
}

impl Points {
    pub fn add(&mut self, trigger: Trigger, subject: String) -> &mut Point {
        self.made += 1;
        self.all.push(Point { number: self.made, trigger, subject, was_hit: false, condition: None, ignored: 0 });
        let last = self.all.len() - 1;
        &mut self.all[last]
    }

    pub fn get(&self, number: u64) -> Option<&Point> {
        self.all.iter().find(|point| point.number == number)
    }

    pub fn get_mut(&mut self, number: u64) -> Option<&mut Point> {
        self.all.iter_mut().find(|point| point.number == number)
    }

    /// Whether this stop is one that its point lets pass. It is then counted.
    pub(super) fn ignores(&mut self, number: u64) -> bool {
        self.get_mut(number).filter(|point| point.ignored > 0).map(|point| point.ignored -= 1).is_some()
    }

    pub fn remove(&mut self, number: u64) -> Option<Point> {
        Some(self.all.remove(self.all.iter().position(|point| point.number == number)?))
    }
}

/// Whether the first name in `text` occurs in the program. No more can be known of a name before the run meets it.
pub fn is_mentioned(text: &str, sources: &Sources) -> bool {
    let is_in_name = |c: char| c.is_alphanumeric() || c == '_';
    let Some(name) = text.split(|c| !is_in_name(c)).find(|word| !word.is_empty()) else { return false };
    sources.files().iter().any(|file| {
        let stands_alone = |(at, _)| {
            let (before, after): (&str, &str) = file.text.split_at(at);
            !before.ends_with(is_in_name) && !after[name.len()..].starts_with(is_in_name)
        };
        file.text.match_indices(name).any(stands_alone)
    })
}
