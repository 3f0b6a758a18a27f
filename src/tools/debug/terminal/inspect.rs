//! The commands that leave the run where it is: they show something, or set where it will stop.

use super::error::CommandError;
use super::points::{Line, Trigger, Variable, is_mentioned};
use super::printer::{StepContext, view_of};
use super::{Session, command};
use crate::machine::{Detail, RuleId, call_stack, rule};
use crate::render;
use crate::render::derivation::Indexer;
use crate::runner::Stop;
use crate::source::text::{clipped, printable};
use crate::tools::verify;

/// How many lines `list` shows.
const LISTED_LINES: usize = 10;
/// How far back `rule` looks for the premises of a big step.
const DERIVED_STEPS: u64 = 10_000;

impl Session<'_, '_, '_> {
    pub(super) fn add_breakpoint(&mut self, argument: &str) -> Result<(), CommandError> {
        let (run, sources) = (self.timeline.run(), self.printer.sources);
        let asked = Line::parse(argument, run.span(), sources).transpose()?;
        let moved = asked.as_ref().and_then(|line| line.moved_to_code(sources));
        let notice = asked.as_ref().filter(|_| moved.is_some()).map(|line| {
            format!(
                "{} has no code, so the breakpoint is on the next line that has",
                self.printer.line_name(line.span())
            )
        });
        let line = if argument.is_empty() { Some(Line::of(run.span(), sources)) } else { moved.or(asked) };
        let (trigger, subject) = match (line, argument.split_once(char::is_whitespace)) {
            (Some(line), _) => {
                let subject = self.printer.line_name(line.span());
                (Trigger::Line(line), subject)
            }
            (None, Some(("rule", name))) => {
                let id = rule::find(run.rules(), name.trim())?;
                let rule = &run.rules()[id.index()];
                if !rule.is_step {
                    return Err(CommandError::NeverFires(rule.label()));
                }
                (Trigger::Rule(id), format!("rule {}", rule.label()))
            }
            (None, None) if is_mentioned(argument, sources) => {
                // A Vapor program refers to its function f as :f.
                let name = argument.trim_start_matches(':');
                (Trigger::Function(name.to_owned()), format!("function {name}"))
            }
            _ => return Err(CommandError::NoFunction(argument.into())),
        };
        let point = self.points.add(trigger, subject).to_string();
        if let Some(notice) = notice {
            self.say(&notice);
        }
        self.say(&point);
        Ok(())
    }

    pub(super) fn add_watch(&mut self, name: &str) -> Result<(), CommandError> {
        let variable = match self.variable(name) {
            Err(_) if is_mentioned(name, self.printer.sources) => None,
            found => Some(found?),
        };
        let pending = if variable.is_none() { ", from when the name first means something" } else { "" };
        let point = self.points.add(Trigger::Watch { name: name.to_owned(), variable, value: None }, name.to_owned());
        let text = format!("{point}{pending}");
        self.say(&text);
        Ok(())
    }

    pub(super) fn delete(&mut self, numbers: &str) -> Result<(), CommandError> {
        let numbers: Vec<u64> = match numbers {
            "" => self.points.all.iter().map(|point| point.number).collect(),
            _ => numbers.split_whitespace().map(command::number).collect::<Result<_, _>>()?,
        };
        for number in numbers {
            let point = self.points.remove(number).ok_or(CommandError::NoPoint(number))?;
            self.say(&format!("deleted {point}"));
        }
        Ok(())
    }

    pub(super) fn list_points(&mut self) {
        let lines: String = self.points.all.iter().map(|point| format!("{point}\n")).collect();
        self.say(if lines.is_empty() { "no breakpoints or watches" } else { &lines });
    }

    pub(super) fn variable(&self, name: &str) -> Result<Variable, CommandError> {
        let run = self.timeline.run();
        Variable::find(run, name).ok_or_else(|| {
            let outside_brackets = name.split('[').next().unwrap_or(name).replace("->", ".");
            if outside_brackets.trim_start_matches('*').contains(|c| "+-*/%=<>!&|,( ".contains(c)) {
                return CommandError::NoPlace(name.into());
            }
            let within =
                run.depth().checked_sub(1).map(|call| format!(" in {}", clipped(run.frame(call).function, 80)));
            CommandError::NoVariable { name: name.into(), within: within.unwrap_or_default() }
        })
    }

    pub(super) fn print(&mut self, name: &str) -> Result<(), CommandError> {
        let variable = self.variable(name)?;
        let run = self.timeline.run();
        let text = match variable.value(run) {
            Some(value) if !run.is_in_scope(variable.place) => format!("{name} = {value} (out of scope)"),
            Some(value) => format!("{name} = {value}"),
            None => format!("{name} has no value yet"),
        };
        self.say(&printable(&text));
        Ok(())
    }

    pub(super) fn state(&mut self, is_full: bool) {
        self.say(&self.printer.state(self.timeline.run(), if is_full { Detail::Full } else { Detail::Screen }));
    }

    pub(super) fn rule(&mut self, name: &str) -> Result<(), CommandError> {
        let run = self.timeline.run();
        if !name.is_empty() {
            let rule = rule::find(run.rules(), name)?;
            self.say(&self.schema(rule));
            return Ok(());
        }
        let (rule, _) = run.last_step().ok_or(CommandError::NothingFired)?;
        match self.step_context(rule) {
            Ok(context) => {
                let instance = self.printer.instance(&context, self.timeline.run(), rule);
                self.say(&format!("{}\n{instance}", self.schema(rule)));
            }
            Err(stop) => self.report_stop(Err(stop)),
        }
        Ok(())
    }

    pub(super) fn why(&mut self, name: &str) -> Result<(), CommandError> {
        let run = self.timeline.run();
        let reason = verify::why(self.loaded, run, rule::find(run.rules(), name)?);
        self.say(&printable(&reason));
        Ok(())
    }

    /// Repeats what led to the last step, which fired `rule`.
    fn step_context(&mut self, rule: RuleId) -> Result<StepContext, Stop> {
        let (now, mut context) = (self.timeline.now(), StepContext::default());
        if let Some(arrow) = self.arrow {
            self.timeline.go_to(now - 1)?;
            self.timeline.run().via(&mut context.via);
            context.start = Some((view_of(self.timeline.run(), Detail::Line).text().to_owned(), arrow));
            return self.timeline.go_to(now).map(|()| context);
        }
        let first = now.saturating_sub(DERIVED_STEPS);
        self.timeline.go_to(first)?;
        let mut indexer = Indexer::new(self.timeline.run().rules(), Detail::Brief, usize::MAX);
        for step in first + 1..=now {
            indexer.before_step(self.timeline.run());
            self.timeline.go_to(step)?;
            indexer.after_step(self.timeline.run());
        }
        let judgments = indexer.finish(self.timeline.run()).judgments;
        if let Some(last) = judgments.iter().rfind(|each| each.rule == Some(rule) && each.steps[1] == now) {
            let earlier = (first > 0 && last.steps[0] == first + 1).then(|| "…".to_owned());
            let premises = last.premises.iter().map(|&premise| judgments[premise].sides().join(" "));
            context.premises = earlier.into_iter().chain(premises).collect();
        }
        Ok(context)
    }

    /// A rule as `semrun rules` shows it.
    fn schema(&self, rule: RuleId) -> String {
        let (rule, mut text) = (&self.timeline.run().rules()[rule.index()], Vec::new());
        // Writing to a Vec cannot fail.
        let _ = render::text::write_rules(self.loaded.language, &[rule], self.printer.screen, &mut text);
        String::from_utf8_lossy(&text).into_owned()
    }

    pub(super) fn backtrace(&mut self) {
        let calls = call_stack(self.timeline.run(), self.printer.sources);
        self.say(&printable(if calls.is_empty() { "no call is active" } else { &calls }));
    }

    pub(super) fn list(&mut self, argument: &str) -> Result<(), CommandError> {
        let (here, sources) = (self.timeline.run().span(), self.printer.sources);
        let around = |line: Line| (line.span(), line.number.saturating_sub(LISTED_LINES / 2).max(1));
        let (within, first) = match (argument, &self.listed) {
            ("", Some(last)) => (last.span(), last.number + 1),
            ("", None) => around(Line::of(here, sources)),
            _ => around(Line::parse(argument, here, sources).ok_or(CommandError::NothingToList)??),
        };
        let numbers = first..=first + LISTED_LINES - 1;
        self.listed = numbers.clone().map_while(|number| Line::new(sources.file_of(within), number)).last();
        let listing = self.printer.listing(within, numbers, Some(here));
        self.say(if listing.is_empty() { "the file ends here" } else { &listing });
        Ok(())
    }
}
