//! The commands that move through the run, and what is shown where they stop.

use super::Session;
use super::error::CommandError;
use crate::machine::{Detail, Limit, Outcome};
use crate::render::layout::STRONG;
use crate::render::text::last_line;
use crate::source::text::printable;
use crate::tools::debug::engine::{Event, Hit, Line, Move, Point, Trigger, Variable};

impl Session<'_, '_, '_> {
    /// Makes a move so many times, unless something else stops it.
    pub(super) fn go(&mut self, way: &Move, times: u64) {
        let start = self.debugger.timeline.now();
        let mut event = if times == 0 { self.debugger.event(Ok(Vec::new())) } else { None };
        for _ in 0..times {
            event = self.debugger.go(way);
            if !event.as_ref().is_some_and(|event| event.is_at_goal() && !event.hits.is_empty()) {
                break;
            }
        }
        let (now, outcome) = (self.debugger.timeline.now(), event.as_ref().and_then(|event| event.outcome.as_ref()));
        match *way {
            Move::Steps(steps) if now > start && now - start < steps && matches!(outcome, Some(Outcome::Ended(_))) => {
                self.report_unhit_breakpoints();
            }
            Move::Back(steps) if steps > start && now == 0 => self.say("the run starts here"),
            _ => {}
        }
        self.report(event);
    }

    /// `step N` and `back N`. Steps inside contracts that are skipped do not count.
    pub(super) fn step(&mut self, way: fn(u64) -> Move, steps: u64) {
        if self.debugger.skips_contracts { self.go(&way(1), steps) } else { self.go(&way(steps), 1) }
    }

    /// `continue N` passes N − 1 stops of the breakpoint that the run stands at, or else of any.
    pub(super) fn resume(&mut self, way: &Move, times: u64) {
        let counted = self.last_hit.filter(|_| times > 1);
        match counted.and_then(|number| self.debugger.points.get_mut(number)) {
            Some(point) => point.ignored = times - 1,
            None => {
                for _ in 1..times {
                    match self.debugger.go(way) {
                        Some(Event { outcome: None, hits })
                            if matches!(hits[..], [Hit::Break(_) | Hit::Change { .. }]) => {}
                        event => return self.report(event),
                    }
                }
            }
        }
        self.go(way, 1);
        if let Some(point) = counted.and_then(|number| self.debugger.points.get_mut(number)) {
            point.ignored = 0;
        }
    }

    pub(super) fn until(&mut self, argument: &str) -> Result<(), CommandError> {
        let sources = self.debugger.sources();
        let line = Line::parse(argument, self.span(), sources).transpose()?;
        if line.is_none() && !argument.is_empty() {
            return Err(CommandError::NoLine("until"));
        }
        self.go(&Move::Until(line.map(|line| line.moved_to_code(sources).unwrap_or(line))), 1);
        Ok(())
    }

    pub(super) fn last_write(&mut self, name: &str) -> Result<(), CommandError> {
        let now = self.debugger.timeline.now();
        let (variable, last) = match self.followed.clone().filter(|(followed, _)| followed == name) {
            Some((_, variable)) => (variable, now.saturating_sub(1)),
            None => (self.variable(name)?, now),
        };
        match self.debugger.go_to_write(&variable, last) {
            Ok(true) => self.report_write(name, variable),
            Ok(false) => {
                self.say(&format!(
                    "no {}step has written {}",
                    if last < now { "earlier " } else { "" },
                    printable(name)
                ));
            }
            Err(stop) => {
                let event = self.debugger.event(Err(stop));
                self.report(event);
            }
        }
        Ok(())
    }

    fn report_write(&mut self, name: &str, variable: Variable) {
        let run = self.debugger.run();
        let value = variable.value(run).map(|value| format!(" = {value}")).unwrap_or_default();
        let written = run.last_step().map(|(_, span)| span);
        self.say(&printable(&format!("last write: {name}{value}")));
        if let Some(span) = written {
            let number = Line::of(span, self.printer.sources).number;
            let line = self.printer.listing(span, number..=number, None);
            self.say(&line);
        }
        self.go(&Move::Steps(0), 0);
        self.followed = Some((name.to_owned(), variable));
    }

    /// Shows why the run has stopped, and where.
    pub(super) fn report(&mut self, event: Option<Event>) {
        (self.followed, self.listed, self.frame) = (None, None, 0);
        let Some(mut event) = event else { return };
        self.last_hit = event.hits.iter().find_map(Hit::number);
        event.hits.iter().for_each(|hit| self.explain(hit));
        let is_cut_short = event.is_cut_short();
        match event.outcome.take_if(|_| is_cut_short) {
            Some(Outcome::Limit(limit @ Limit::Time(_))) => self.say(&format!("limit reached: {limit}")),
            // The terminal has echoed ^C.
            Some(_) => self.say("\ninterrupted"),
            None => {}
        }
        let (run, printer) = (self.debugger.run(), self.printer);
        let why = event.outcome.as_ref().and_then(|outcome| outcome.diagnostic(run, printer.sources));
        let rest = match (&event.outcome, &why) {
            (None, _) => printer.next_source(run.span()),
            (_, Some(why)) => why.render(printer.sources, printer.screen.color),
            (Some(outcome), None) => printer.styled(&last_line(run, outcome, None, Detail::Screen), STRONG),
        };
        self.say(&format!("{}\n{rest}", printer.step(run)));
        if why.is_some() {
            self.summarise_variables();
        }
        self.show_displays();
    }

    fn explain(&mut self, hit: &Hit) {
        if let Some(point) = hit.number().and_then(|number| self.debugger.points.get(number)) {
            self.say(&format!("{point}{}", printable(&hit.news())));
        }
        if let Hit::Gone(number) = *hit {
            self.debugger.points.remove(number);
        }
    }

    /// A line or a function may never run. Only the run can tell.
    fn report_unhit_breakpoints(&mut self) {
        let unhit = self.debugger.points.all.iter().filter(|point| !point.was_hit);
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
