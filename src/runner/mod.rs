//! Takes one program from its files to its outcome, for every command that runs programs.

mod all;
#[cfg(target_family = "wasm")]
pub mod browser;
mod console;
mod diagnosis;
mod exit;
#[cfg(not(target_family = "wasm"))]
mod files;
#[cfg(not(target_family = "wasm"))]
pub mod line_editor;
mod load;
mod record;
mod signals;
mod supervisor;
#[cfg(test)]
mod tests;

use std::io;
#[cfg(not(target_family = "wasm"))]
use std::time::Instant;

#[cfg(target_family = "wasm")]
use browser::Instant;
pub use console::{Console, IgnoreClosedPipe, Streams, ignore_closed_pipe};
pub use diagnosis::{explained, finish};
pub use exit::Exit;
#[cfg(not(target_family = "wasm"))]
pub use files::{Content, GOLDEN_EXTENSIONS, OutputFile, is_executable, is_refusal, is_stream};
pub use load::{Input, LanguageOptions, Loaded, Refused, is_binary, load, load_into, load_rules};
pub use record::{TraceTo, record_quietly, trace};
#[cfg(not(target_family = "wasm"))]
pub use signals::{catch_signals, end_by_interrupt, end_if_terminating};
pub use signals::{interrupt_flag, is_terminating};
pub use supervisor::{Stop, Supervisor};

use crate::machine::{Counting, Counts, Io, Limits, Outcome};
use crate::render::{self, Format};
use crate::source::Diagnostic;

/// How to run a program, and what to show of the run.
pub struct Plan<'a, 'w> {
    pub limits: Limits,
    pub show: &'a render::Options,
    pub trace_to: TraceTo<'w>,
    /// What to count besides what `--stats` needs.
    pub counting: Counting,
    /// Repeat a run that fails, if that tells why.
    pub explains: bool,
}

pub struct Report {
    pub outcome: Outcome,
    pub exit: Exit,
    pub steps: u64,
    /// The first error that did not stop the run, and the one that did.
    pub errors: Vec<Diagnostic>,
    pub counts: Option<Counts>,
}

/// Runs a program and writes all that `semrun run` writes. The error is that of a stream.
pub fn execute(loaded: &Loaded, plan: Plan<'_, '_>, streams: &mut Streams<'_>) -> io::Result<Report> {
    let (started, rules) = (Instant::now(), loaded.language.rules);
    let Plan { limits, show, trace_to, counting, explains } = plan;
    let mut counts = Counts::new(rules, counting.max(if show.stats { Counting::Rules } else { Counting::Nothing }));
    let shows_value = !matches!(trace_to, TraceTo::Stdout(_));
    streams.report(&loaded.warnings, &loaded.sources)?;

    if show.all {
        return all::explore(loaded, limits, show.format == Format::Dot, trace_to, streams);
    }

    let mut console = Console::new(streams, &loaded.sources);
    let (run, outcome) = match trace_to {
        TraceTo::Nowhere => {
            let (run, stop);
            (run, stop, console) = finish(loaded, limits, explains, console, counts.as_mut());
            match stop {
                Stop::Over(outcome) => (run, outcome),
                Stop::BrokenOutput => return Err(console.take_failure()),
            }
        }
        _ => record::record(loaded, limits, show, trace_to, &mut console, counts.as_mut())?,
    };
    if let Some(value) = outcome.value().filter(|_| shows_value) {
        // As with cc0, nothing parts it from output that ends within a line.
        console.print(value.as_bytes());
        console.print(b"\n");
    }
    console.flush();
    if console.is_broken() {
        return Err(console.take_failure());
    }

    let first_error = console.first_error;
    let exit =
        if first_error.is_some() && outcome != Outcome::Interrupted { Exit::Error } else { Exit::from(&outcome) };
    let why: Option<Diagnostic> = outcome.diagnostic(run.as_ref(), &loaded.sources);
    streams.report(why.as_slice(), &loaded.sources)?;
    if let Some(counts) = counts.as_ref().filter(|_| show.stats) {
        let write_stats =
            if show.format == Format::Json { render::json::write_stats } else { render::text::write_stats };
        write_stats(rules, &counts.rules, run.steps(), started.elapsed(), &mut streams.stderr)?;
    }
    Ok(Report { steps: run.steps(), outcome, exit, errors: first_error.into_iter().chain(why).collect(), counts })
}
