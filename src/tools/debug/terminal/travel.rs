//! The commands that move through the run, and what is shown where they stop.

use super::error::CommandError;
use super::points::{Line, Point, Trigger, Variable};
use super::stop_conditions::{Goal, Hit, StopConditions};
use super::{Moved, Session};
use crate::machine::{Detail, Limit, Outcome};
use crate::render::layout::STRONG;
use crate::render::text::last_line;
use crate::runner::Stop;
use crate::source::text::printable;

impl Session<'_, '_, '_> {
    pub(super) fn forwards(&mut self, steps: u64) {
        let start = self.timeline.now();
        let moved = self.search_forwards(steps, None);
        if matches!(moved, Err(Stop::Over(Outcome::Ended(_)))) && self.timeline.now() > start {
            self.report_unhit_breakpoints();
        }
        self.report_stop(moved);
    }

    pub(super) fn backwards(&mut self, steps: u64) {
        let now = self.timeline.now();
        let mut conditions = StopConditions::new(&mut self.points.all, None);
        let moved = match now.checked_sub(1).filter(|_| steps > 0) {
            Some(last) => self.timeline.search_backwards(now.saturating_sub(steps), last, &mut conditions),
            None => Ok(Vec::new()),
        };
        if steps > now && self.timeline.now() == 0 {
            self.say("the run starts here");
        }
        self.report_stop(moved);
    }

    pub(super) fn next(&mut self, lines: u64) {
        let mut moved = Ok(Vec::new());
        for _ in 0..lines {
            let run = self.timeline.run();
            let (depth, line) = (run.depth(), Line::of(run.span(), self.printer.sources));
            let goal = Goal::Leave { depth, line };
            moved = self.search_forwards(u64::MAX, Some(goal));
            if !matches!(moved.as_deref(), Ok([Hit::Goal])) {
                break;
            }
        }
        self.report_stop(moved);
    }

    pub(super) fn finish(&mut self) {
        let depth = self.timeline.run().depth();
        let moved = self.search_forwards(u64::MAX, (depth > 0).then_some(Goal::Return { depth }));
        self.report_stop(moved);
    }

    pub(super) fn go_to(&mut self, step: u64) {
        let moved = self.timeline.go_to(step).map(|()| Vec::new());
        self.report_stop(moved);
    }

    pub(super) fn run(&mut self) {
        let moved = self.timeline.go_to(0).and_then(|()| {
            let hits = StopConditions::new(&mut self.points.all, None).at_start(self.timeline.run());
            if hits.is_empty() { self.search_forwards(u64::MAX, None) } else { Ok(hits) }
        });
        self.report_stop(moved);
    }

    pub(super) fn last_write(&mut self, name: &str) -> Result<(), CommandError> {
        let now = self.timeline.now();
        let (variable, last) = match self.followed.clone().filter(|(followed, _)| followed == name) {
            Some((_, variable)) => (variable, now.saturating_sub(1)),
            None => (self.variable(name)?, now),
        };
        let mut conditions = StopConditions::new(&mut [], Some(Goal::Write(variable.clone())));
        // One step back, the variable's call may not have begun.
        let moved = self.timeline.go_to(last).and_then(|()| match variable.is_live(self.timeline.run()) {
            true => self.timeline.search_backwards(0, last, &mut conditions),
            false => Ok(Vec::new()),
        });
        match moved {
            Ok(hits) if hits.is_empty() || !variable.was_written(self.timeline.run()) => {
                if let Err(stop) = self.timeline.go_to(now) {
                    self.report_stop(Err(stop));
                }
                self.say(&format!(
                    "no {}step has written {}",
                    if last < now { "earlier " } else { "" },
                    printable(name)
                ));
            }
            Ok(_) => self.report_write(name, variable),
            Err(stop) => self.report_stop(Err(stop)),
        }
        Ok(())
    }

    fn report_write(&mut self, name: &str, variable: Variable) {
        let run = self.timeline.run();
        let value = variable.value(run).map(|value| format!(" = {value}")).unwrap_or_default();
        let written = run.last_step().map(|(_, span)| span);
        self.say(&printable(&format!("last write: {name}{value}")));
        if let Some(span) = written {
            let number = Line::of(span, self.printer.sources).number;
            let line = self.printer.listing(span, number..=number, None);
            self.say(&line);
        }
        self.report_stop(Ok(Vec::new()));
        self.followed = Some((name.to_owned(), variable));
    }

    fn search_forwards(&mut self, steps: u64, goal: Option<Goal>) -> Moved {
        let last = self.timeline.now().saturating_add(steps);
        self.timeline.search_forwards(last, &mut StopConditions::new(&mut self.points.all, goal))
    }

    /// Shows why the run has stopped, and where.
    pub(super) fn report_stop(&mut self, moved: Moved) {
        (self.followed, self.listed) = (None, None);
        let (hits, mut outcome) = match self.timeline.settle().and(moved) {
            Ok(hits) => (hits, None),
            Err(Stop::Over(outcome)) => (Vec::new(), Some(outcome)),
            Err(Stop::BrokenOutput) => return,
        };
        hits.into_iter().for_each(|hit| self.explain(hit));
        match outcome.take_if(|outcome| matches!(outcome, Outcome::Interrupted | Outcome::Limit(Limit::Time(_)))) {
            Some(Outcome::Limit(limit)) => self.say(&format!("limit reached: {limit}")),
            // The terminal has echoed ^C.
            Some(_) => self.say("\ninterrupted"),
            None => {}
        }
        let (run, printer) = (self.timeline.run(), self.printer);
        let outcome = outcome.or_else(|| run.is_final().then(|| Outcome::Ended(run.ending())));
        let rest = match &outcome {
            None => printer.next_source(run.span()),
            Some(outcome) => match outcome.diagnostic(run, printer.sources) {
                Some(why) => why.render(printer.sources, printer.screen.color),
                None => printer.styled(&last_line(run, outcome, None, Detail::Screen), STRONG),
            },
        };
        self.say(&format!("{}\n{rest}", printer.step(run)));
    }

    fn explain(&mut self, hit: Hit) {
        let (number, news) = match &hit {
            Hit::Goal => return,
            Hit::Break(number) => (*number, String::new()),
            Hit::Change { number, old: Some(old), new: Some(new) } => (*number, format!(": {old} → {new}")),
            Hit::Change { number, new: Some(new), .. } => (*number, format!(": now {new}")),
            Hit::Change { number, .. } => (*number, ": it has no value".to_owned()),
            Hit::Gone(number) => (*number, ": deleted, since its call has returned".to_owned()),
        };
        if let Some(point) = self.points.all.iter().find(|point| point.number == number) {
            self.say(&format!("{point}{}", printable(&news)));
        }
        if let Hit::Gone(_) = hit {
            self.points.remove(number);
        }
    }

    /// A line may never run, and a name may be no function's. Only the run can tell.
    fn report_unhit_breakpoints(&mut self) {
        let unhit = self.points.all.iter().filter(|point| !point.was_hit);
        let note = |point: &Point| match point.trigger {
            Trigger::Line(_) => {
                Some(format!("{point}, was not met: since it was set, no step has begun on that line\n"))
            }
            Trigger::Function(_) => Some(format!("{point}, was not met: since it was set, no step has called it\n")),
            _ => None,
        };
        let notes: String = unhit.filter_map(note).collect();
        if !notes.is_empty() {
            self.say(&notes);
        }
    }
}
