//! `semrun compare`: whether two programs behave alike, and if not, where they part.
//!
//! Output and ending alone give the verdict. For a Vapor program and its Vapor-M translation, `lockstep` then looks
//! for the first wrong value, which is usually much earlier.

mod explain;
mod listing;
mod lockstep;
mod race;
mod trail;

use std::io::{self, Write};

use listing::Listing;
use race::{Race, Racer};

use crate::machine::{Ending, ErrorKind, Limits, Options, Outcome};
use crate::runner::{Console, Exit, Loaded, Streams, ignore_closed_pipe};
use crate::source::Span;
use crate::source::text::counted;

/// Writes the report on stdout.
pub fn compare(
    programs: &[Loaded; 2],
    options: &Options,
    limits: Limits,
    streams: &mut Streams<'_>,
    color: bool,
) -> io::Result<Exit> {
    let (mut console, mut listing) = (Console::new(streams, &programs[0].sources), Listing::default());
    let mut race = Race::run(programs, limits, &mut console);
    let exit = verdict(&mut race, &mut listing);
    let racers = race.racers;
    if exit == Exit::Error {
        explain::parting(&racers, options, &limits, &mut listing);
    }
    for racer in &racers {
        streams.report(&racer.errors, &racer.loaded.sources)?;
    }
    ignore_closed_pipe(
        streams.stdout.write_all(listing.render(color).as_bytes()).and_then(|()| streams.stdout.flush()),
    )?;
    let has_errors = racers.iter().any(|racer| !racer.errors.is_empty());
    Ok(if exit == Exit::Success && has_errors { Exit::Error } else { exit })
}

fn verdict(race: &mut Race<'_, '_, '_, '_>, listing: &mut Listing) -> Exit {
    let output = counted(race.agreed.lines, "line");
    let outcomes = race.racers.each_ref().map(|racer| racer.outcome.as_ref());
    let (heading, exit) = match outcomes {
        [Some(Outcome::Interrupted), _] | [_, Some(Outcome::Interrupted)] => {
            (format!("Interrupted. They agree for {output} of output."), Exit::Interrupted)
        }
        [Some(Outcome::Limit(_)), Some(Outcome::Limit(_))] if !race.outputs_conflict() => {
            (format!("Neither ends within the limits. They agree for {output} of output."), Exit::Limit)
        }
        _ if race.outputs_differ() => (format!("The outputs differ in line {}.", race.agreed.lines + 1), Exit::Error),
        [Some(Outcome::Ended(first)), Some(Outcome::Ended(second))] if endings_agree(first, second, &race.racers) => {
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
        let printed = race.first_unmatched(index).filter(|_| exit == Exit::Error);
        let racer = &race.racers[index];
        let (remark, span) = printed.map_or_else(|| ending(racer), |(line, span)| (format!("prints {line:?}"), span));
        listing.row(&racer.loaded.sources, span, &remark);
    }
    exit
}

fn endings_agree(first: &Ending, second: &Ending, [a, b]: &[Racer<'_>; 2]) -> bool {
    match (first, second) {
        (Ending::Value(_), Ending::Value(_)) | (Ending::Stuck(_), Ending::Stuck(_)) => true,
        // Each language has its own kinds of error.
        (Ending::Error { .. }, Ending::Error { .. }) if a.loaded.language.name != b.loaded.language.name => true,
        (Ending::Error { kind, diagnostic }, Ending::Error { kind: other_kind, diagnostic: other }) => {
            // These two kinds carry a value that the program chose.
            kind == other_kind
                && (!matches!(*kind, ErrorKind::Throw | ErrorKind::ErrorCall) || diagnostic.message == other.message)
        }
        _ => false,
    }
}

fn ending(racer: &Racer<'_>) -> (String, Span) {
    let why = racer.outcome.as_ref().and_then(|outcome| outcome.diagnostic(racer.run.as_ref(), &racer.loaded.sources));
    let span = why.as_ref().and_then(|why| why.span()).unwrap_or_else(|| racer.run.span());
    let normal = if racer.outcome.is_some() { "ends normally" } else { "is still running" };
    (why.map_or_else(|| normal.to_owned(), |why| why.message), span)
}
