//! Breakpoints and watches, and how the words that name them are understood.

use std::fmt;
use std::ops::RangeInclusive;
use std::path::Path;

use super::error::CommandError;
use crate::machine::{Place, RuleId, Run};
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
    pub fn parse(text: &str, here: Span, sources: &Sources) -> Option<Result<Self, CommandError>> {
        let (name, number) = text.rsplit_once(':').unwrap_or(("", text));
        let number = number.parse().ok()?;
        // A library's header is no place to look for a line that was named without a file.
        let current = Some(sources.file_of(here)).filter(|file| file.path.is_some()).or(sources.files().first());
        let named = || sources.files().iter().find(|file| Path::new(&file.name).ends_with(name));
        let Some(file) = (if name.is_empty() { current } else { named() }) else {
            return Some(Err(CommandError::NoFile(name.into())));
        };
        let lines = file.text.lines().count();
        let line = Self::new(file, number).filter(|_| number <= lines);
        Some(line.ok_or_else(|| CommandError::NoLine { file: file.name.clone(), number, lines }))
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
    pub fn find(run: &dyn Run<'_>, name: &str) -> Option<Self> {
        let place = run.place(name)?;
        let function = match place {
            Place::Local { depth: depth @ 1.., .. } => run.frame(depth - 1).function.to_owned(),
            _ => String::new(),
        };
        Some(Self { place, function })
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

pub struct Point {
    pub number: u64,
    pub trigger: Trigger,
    /// Where it stops, in the user's terms.
    pub subject: String,
    pub was_hit: bool,
}

impl fmt::Display for Point {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let kind = if matches!(self.trigger, Trigger::Watch { .. }) { "watch" } else { "breakpoint" };
        write!(f, "{kind} {}, {}", self.number, printable(&self.subject))
    }
}

#[derive(Default)]
pub struct Points {
    pub all: Vec<Point>,
    made: u64,
}

impl Points {
    pub fn add(&mut self, trigger: Trigger, subject: String) -> &Point {
        self.made += 1;
        self.all.push(Point { number: self.made, trigger, subject, was_hit: false });
        &self.all[self.all.len() - 1]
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
