//! Says whether two programs agree, and if not, in what.

use std::io::{self, Write};
use std::time::{Duration, Instant};

use super::comparison::{Comparison, Side};
use super::explain;
use super::listing::Listing;
use crate::machine::{Ending, ErrorKind, Limits, Options, Outcome, Stuck};
use crate::runner::{Console, Exit, Loaded, Streams, Supervisor, ignore_closed_pipe};
use crate::source::Span;
use crate::source::text::counted;

/// How much of what a value points to is shown before the first difference.
const CONTEXT_CHARS: usize = 40;
const MIN_TIME_TO_EXPLAIN: Duration = Duration::from_secs(1);

/// Writes the report on stdout.
pub fn compare(
    programs: &[Loaded; 2],
    options: &Options,
    limits: Limits,
    streams: &mut Streams<'_>,
    color: bool,
) -> io::Result<Exit> {
    let mut console = Console::new(streams, &programs[0].sources);
    let mut listing = Listing::default();
    let started = Instant::now();
    let mut comparison = Comparison::run(programs, limits, &mut console);
    // A difference is explained by running the programs again, in what is left of their two time-outs.
    let left = |timeout: Duration| timeout.saturating_mul(2).saturating_sub(started.elapsed()).max(MIN_TIME_TO_EXPLAIN);
    let deadline = Supervisor::new(Limits { timeout: limits.timeout.map(left), ..limits });
    let exit = verdict(&mut comparison, deadline, &mut listing);
    let sides = comparison.sides;
    if exit == Exit::Error {
        explain::divergence(&sides, options, &limits, deadline, &mut listing);
    }
    if matches!(exit, Exit::Error | Exit::Success) {
        super::steps::first_difference(&sides, &limits, deadline, &mut listing);
    }
    for side in &sides {
        streams.report(&side.errors, &side.loaded.sources)?;
    }
    ignore_closed_pipe(
        streams.stdout.write_all(listing.render(color).as_bytes()).and_then(|()| streams.stdout.flush()),
    )?;
    let has_errors = sides.iter().any(|side| !side.errors.is_empty());
    Ok(if exit == Exit::Success && has_errors { Exit::Error } else { exit })
}

fn verdict(comparison: &mut Comparison<'_, '_, '_, '_>, deadline: Supervisor, listing: &mut Listing) -> Exit {
    let output = counted(comparison.agreed.lines, "line");
    let outcomes = comparison.sides.each_ref().map(|side| side.outcome.as_ref());
    let (heading, exit) = match outcomes {
        [Some(Outcome::Interrupted), _] | [_, Some(Outcome::Interrupted)] => {
            (format!("Interrupted. They agree for {output} of output."), Exit::Interrupted)
        }
        [Some(Outcome::Limit(_)), Some(Outcome::Limit(_))] if !comparison.outputs_conflict() => {
            (format!("Neither ends within the limits. They agree for {output} of output."), Exit::Limit)
        }
        _ if comparison.outputs_differ() => {
            (format!("The outputs differ in line {}.", comparison.agreed.lines + 1), Exit::Error)
        }
        [Some(Outcome::Ended(Ending::Stuck(_))), Some(Outcome::Ended(Ending::Stuck(_)))]
            if comparison.agreed.bytes == 0 =>
        {
            ("Nothing was compared: both get stuck before they print anything.".to_owned(), Exit::Stuck)
        }
        [Some(Outcome::Ended(first)), Some(Outcome::Ended(second))]
            if endings_agree(first, second, &comparison.sides) =>
        {
            if pointees_differ(&comparison.sides, listing) {
                return Exit::Error;
            }
            let ending = match first {
                Ending::Value(_) => "end normally",
                Ending::Error { .. } => "end in an error",
                Ending::Stuck(_) => "get stuck",
            };
            listing.heading(format!("They agree: both print the same {output} and {ending}."));
            return Exit::Success;
        }
        _ => (format!("The endings differ, after the same {output} of output."), Exit::Error),
    };
    listing.heading(heading);
    for index in 0..2 {
        let printed = if exit == Exit::Error { comparison.first_unmatched(index, deadline) } else { None };
        let side = &comparison.sides[index];
        let sources = &side.loaded.sources;
        match printed {
            Some((line, Some(span))) => listing.row(sources, span, &format!("prints {line:?}")),
            Some((line, None)) => listing.row_without_place(sources, &format!("prints {line:?}")),
            None => {
                let (remark, span) = ending(side);
                listing.row(sources, span, &remark);
            }
        }
    }
    if let (Exit::Stuck, Some(Outcome::Ended(Ending::Stuck(Stuck { help: Some(help), .. })))) =
        (exit, &comparison.sides[0].outcome)
    {
        listing.heading(format!("help: {help}"));
    }
    exit
}

/// Two values that print alike may point to different things. If they do, this lists the first of them.
fn pointees_differ(sides: &[Side<'_>; 2], listing: &mut Listing) -> bool {
    let [first, second] = sides.each_ref().map(|side| side.run.pointed_to());
    let Some((a, b)) = first.iter().zip(&second).find(|(a, b)| a != b) else { return false };
    listing.heading("The values print alike, but what they point to differs.");
    let same = a.chars().zip(b.chars()).take_while(|(a, b)| a == b).count();
    for (side, text) in sides.iter().zip([a, b]) {
        let skipped = same.saturating_sub(CONTEXT_CHARS);
        let rest: String = text.chars().skip(skipped).take(3 * CONTEXT_CHARS).collect();
        listing.row_without_place(&side.loaded.sources, &format!("{}{rest}", if skipped > 0 { "…" } else { "" }));
    }
    true
}

fn endings_agree(first: &Ending, second: &Ending, [a, b]: &[Side<'_>; 2]) -> bool {
    match (first, second) {
        (Ending::Value(_), Ending::Value(_)) | (Ending::Stuck(_), Ending::Stuck(_)) => true,
        // Each language has its own kinds of error.
        (Ending::Error { .. }, Ending::Error { .. }) if a.loaded.base_name() != b.loaded.base_name() => true,
        (Ending::Error { kind, diagnostic }, Ending::Error { kind: other_kind, diagnostic: other }) => {
            // These two kinds carry a value that the program chose.
            kind == other_kind
                && (!matches!(*kind, ErrorKind::Throw | ErrorKind::ErrorCall) || diagnostic.message == other.message)
        }
        _ => false,
    }
}

fn ending(side: &Side<'_>) -> (String, Span) {
    let why = side.outcome.as_ref().and_then(|outcome| outcome.diagnostic(side.run.as_ref(), &side.loaded.sources));
    let span = why.as_ref().and_then(|why| why.span()).unwrap_or_else(|| side.run.span());
    let normal = if side.outcome.is_some() { "ends normally" } else { "is still running" };
    (why.map_or_else(|| normal.to_owned(), |why| why.message), span)
}
