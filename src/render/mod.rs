//! A language-neutral picture of states and rules, and one renderer for each format.

pub mod coverage;
pub mod derivation;
mod html;
pub mod json;
pub mod latex;
pub mod layout;
mod notation;
pub mod profile;
pub mod text;
mod trace;
mod worksheet;

use std::io::{self, Write};

use crate::machine::{Chain, Detail, Language, Outcome, Rule, RuleId, Run};
use crate::source::text::{grouped, printable};
use crate::source::{Diagnostic, Sources, Span};
use derivation::Derivations;
use trace::Trace;

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum Format {
    #[default]
    Text,
    Json,
    Latex,
    Html,
    /// The graph of `--all`, for Graphviz.
    Dot,
    /// The rule file of a language.
    Rules,
}

/// The column that a worksheet leaves empty.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Blank {
    Rules,
    States,
}

const BLANK_RULE: &str = "____________";
const BLANK_STATE: &str = "________________________________________";

/// What to show of a run.
#[derive(Clone, Debug, Default)]
pub struct Options {
    pub trace: bool,
    pub derivation: bool,
    /// How many levels of a derivation.
    pub depth: Option<u32>,
    /// The first step to show.
    pub from: Option<u64>,
    /// How many steps before the end to show.
    pub last: Option<u64>,
    /// Never abbreviate a state.
    pub full: bool,
    pub format: Format,
    /// LaTeX without a preamble.
    pub fragment: bool,
    pub stats: bool,
    pub profile: bool,
    pub blank: Option<Blank>,
    /// Every ending, in place of one run.
    pub all: bool,
}

impl Options {
    /// Whether steps are shown. An option that only shapes a trace asks for one.
    pub fn shows_steps(&self) -> bool {
        let format_is_for_counts = self.format == Format::Json && (self.stats || self.profile);
        self.trace
            || self.shows_derivations()
            || self.full
            || self.blank.is_some()
            || self.from.or(self.last).is_some()
            || self.format != Format::Text && !format_is_for_counts
    }

    /// `--depth` only shapes derivations, so it asks for them.
    pub fn shows_derivations(&self) -> bool {
        self.derivation || self.depth.is_some()
    }

    /// `usual`, unless `--full` is given.
    pub fn detail(&self, usual: Detail) -> Detail {
        if self.full { Detail::Full } else { usual }
    }

    pub fn recorder<'a>(&self, subject: Subject<'a>, screen: Screen) -> Box<RunRecorder<'a>> {
        let detail = self.detail(Detail::Line);
        let derivations = |renderer: Box<dyn Recorder<derivation::Derived> + 'a>| {
            Box::new(Derivations::new(subject.language.rules, self, renderer))
        };
        match (self.format, self.shows_derivations()) {
            (Format::Text, true) if let Some(blank) = self.blank => {
                derivations(Box::new(derivation::Worksheet::new(blank)))
            }
            (Format::Text, false) if let Some(blank) = self.blank => Box::new(worksheet::Worksheet::new(blank, detail)),
            (Format::Text | Format::Dot | Format::Rules, false) => {
                Box::new(Trace::new(subject, detail, false, text::Table::new(detail, screen)))
            }
            (Format::Text | Format::Dot | Format::Rules, true) => {
                derivations(Box::new(derivation::Text::new(subject, detail, screen)))
            }
            (Format::Json, false) => {
                Box::new(Trace::new(subject, detail, true, json::Lines::new(subject.language, detail)))
            }
            (Format::Json, true) => derivations(Box::new(derivation::Json::new(subject, detail))),
            (Format::Latex, false) => Box::new(latex::Trace::new(subject, self)),
            (Format::Latex, true) => derivations(Box::new(latex::Trees::new(subject, self))),
            (Format::Html, _) => Box::new(html::Page::new(subject, self)),
        }
    }
}

/// The program whose run is shown.
#[derive(Clone, Copy)]
pub struct Subject<'a> {
    pub language: &'static Language,
    pub sources: &'a Sources,
    /// The rules that run in their printed form.
    pub printed: &'a [RuleId],
}

impl<'a> Subject<'a> {
    /// The name of its first file, without the folders.
    fn file_name(self) -> &'a str {
        let name = self.sources.files().first().map_or("", |file| &file.name);
        name.rsplit(std::path::is_separator).next().unwrap_or(name)
    }
}

/// Where text goes.
#[derive(Clone, Copy, Debug)]
pub struct Screen {
    pub color: bool,
    pub width: usize,
    /// Whether a person reads it as it comes, so that a trace should fit the width.
    pub is_terminal: bool,
}

impl Screen {
    /// A file or a pipe, which gets the same text on every machine.
    pub const PLAIN: Self = Self { color: false, width: 120, is_terminal: false };
}

/// A step that has just been taken.
pub struct Step<'a, 'p> {
    pub run: &'a dyn Run<'p>,
    pub rule: &'static Rule,
    pub span: Span,
    /// The congruence rules above it.
    pub via: &'a Chain,
}

/// How a run ended.
#[derive(Clone, Copy)]
pub struct End<'a, 'p> {
    pub run: &'a dyn Run<'p>,
    pub outcome: &'a Outcome,
    pub why: Option<&'a Diagnostic>,
    pub sources: &'a Sources,
}

/// The recorder that the runner talks to.
pub type RunRecorder<'r> = dyn for<'a, 'p> Recorder<Step<'a, 'p>> + 'r;

/// Writes down a run in one format. It is told of the steps that `--from` and `--last` leave in, each as an `S`:
/// the live [`Step`], or what another recorder has made of it, such as its derivation.
pub trait Recorder<S> {
    /// The first state. `first_shown` is the number of the first step that will be shown; the state itself is step 0.
    fn start(&mut self, _run: &dyn Run<'_>, _first_shown: u64, _out: &mut dyn Write) -> io::Result<()> {
        Ok(())
    }

    /// The state from which a step is about to be tried.
    fn before_step(&mut self, _run: &dyn Run<'_>) {}

    /// A step, and what it printed.
    fn step(&mut self, step: &S, output: &[u8], out: &mut dyn Write) -> io::Result<()>;

    /// What steps that are not shown have printed.
    fn unshown_output(&mut self, _output: &[u8], _out: &mut dyn Write) -> io::Result<()> {
        Ok(())
    }

    /// An error that does not stop the run.
    fn breach(&mut self, _error: &Diagnostic) {}

    /// Writes what it holds back, since the program waits for input or writes to stderr.
    fn flush(&mut self, _out: &mut dyn Write) -> io::Result<()> {
        Ok(())
    }

    fn end(&mut self, end: End<'_, '_>, out: &mut dyn Write) -> io::Result<()>;

    /// Whether it takes no more steps, so that the rest of the run can go at full speed.
    fn is_full(&self) -> bool {
        false
    }

    /// The number of the next step that it must see. Those before it can go at full speed.
    fn next_shown(&self) -> u64 {
        0
    }

    /// Gives the first step to show of a run that fails after so many, if that may not be the first of all.
    fn start_before_failure(&self) -> Option<fn(u64) -> u64> {
        None
    }

    /// Whether it must see the run that starts in `first` twice. The first time has no output and no `end`.
    fn needs_dry_run(&mut self, _first: &dyn Run<'_>) -> bool {
        false
    }
}

/// What a record that was full after step `last` says of a run of `steps` steps.
fn left_out(last: u64, steps: u64) -> Option<String> {
    let [next, end] = [last + 1, steps].map(grouped);
    let flags = format!("`--from {}` goes on from here, and `--last N` shows the end", last + 1);
    (last < steps).then(|| format!("Steps {next} to {end} are left out, to keep this small: {flags}."))
}

/// Writes some of a language's rules as `semrun rules` shows them.
pub fn write_rules(
    language: &'static Language,
    rules: &[&Rule],
    format: Format,
    is_fragment: bool,
    screen: Screen,
    out: &mut dyn Write,
) -> io::Result<()> {
    // The grammar comes with the whole catalogue, not with a choice of rules.
    let grammar = if rules.len() == language.rules.len() { language.grammar } else { &[] };
    match format {
        Format::Text | Format::Dot | Format::Rules => {
            grammar.iter().try_for_each(|line| writeln!(out, "{}", printable(line)))?;
            write!(out, "{}", if grammar.is_empty() { "" } else { "\n" })?;
            text::write_rules(language, rules, screen, out)
        }
        Format::Json => json::write_rules(rules, out),
        Format::Latex => latex::write_rules(language, grammar, rules, is_fragment, out),
        Format::Html => html::write_rules(language, grammar, rules, out),
    }
}
