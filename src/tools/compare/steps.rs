//! Where one program parts under two sets of rules.

use super::comparison::Side;
use super::listing::Listing;
use crate::machine::{Detail, Halt, Limits, Silent, View};
use crate::runner::Supervisor;
use crate::source::text::grouped;

/// Adds the first step that differs in its rule or its state, if both sides run one text by rule files.
pub fn first_difference(sides: &[Side<'_>; 2], limits: &Limits, deadline: Supervisor, listing: &mut Listing) {
    let [a, b] = sides.each_ref().map(|side| side.loaded);
    if !a.runs_by_file() || !b.runs_by_file() || a.sources.files()[0].text != b.sources.files()[0].text {
        return;
    }
    let mut runs = [a, b].map(|loaded| loaded.program.start(limits));
    let mut before = View::of(Detail::Line, runs[0].as_ref()).text().to_owned();
    for step in 1..=sides[0].run.steps().min(sides[1].run.steps()) + 1 {
        let [first, second] = runs.each_mut().map(|run| match run.step(&mut Silent) {
            Ok((rule, span)) => {
                (span, Ok((run.rules()[rule.index()].label(), View::of(Detail::Line, run.as_ref()).text().to_owned())))
            }
            Err(halt) => (run.span(), Err(halt)),
        });
        match (&first.1, &second.1) {
            _ if deadline.interruption().is_some() => return,
            (Ok(ours), Ok(theirs)) if ours == theirs => before.clone_from(&ours.1),
            (Err(_), Err(_)) => return,
            _ => {
                listing.heading(format!("They first part at step {}, after {before}", grouped(step)));
                for (loaded, (span, step)) in [(a, first), (b, second)] {
                    let what = match step {
                        Ok((rule, state)) => format!("{rule} gives {state}"),
                        Err(Halt::Final) => "the run is over".to_owned(),
                        Err(Halt::Stuck) => "no rule applies".to_owned(),
                        Err(_) => "a limit is reached".to_owned(),
                    };
                    listing.row(&loaded.sources, span, &format!("by {}, {what}", loaded.language.title));
                }
                return;
            }
        }
    }
}
