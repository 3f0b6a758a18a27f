//! The commands that set where the run will stop.

use super::error::CommandError;
use super::{Session, command};
use crate::tools::debug::engine::{Line, Point, Trigger, is_mentioned};

/// Splits `WHERE if C`.
fn with_condition(argument: &str) -> (&str, Option<String>) {
    let split = argument.strip_prefix("if ").map(|condition| ("", condition)).or_else(|| argument.split_once(" if "));
    split.map_or((argument, None), |(place, condition)| (place.trim(), Some(condition.trim().to_owned())))
}

impl Session<'_, '_, '_> {
    pub(super) fn add_breakpoint(&mut self, argument: &str) -> Result<(), CommandError> {
        let ((place, condition), sources) = (with_condition(argument), self.printer.sources);
        let asked = Line::parse(place, self.span(), sources).transpose()?;
        let moved = asked.as_ref().and_then(|line| line.moved_to_code(sources));
        if let Some(line) = asked.as_ref().filter(|_| moved.is_some()) {
            let name = self.printer.line_name(line.span());
            self.say(&format!("{name} has no code, so the breakpoint is on the next line that has"));
        }
        let (trigger, subject) = match moved.or(asked).or(place.is_empty().then(|| Line::of(self.span(), sources))) {
            Some(line) => (Trigger::Line(line.clone()), self.printer.line_name(line.span())),
            None => Trigger::named(place, self.debugger.run())?,
        };
        let point = self.debugger.points.add(trigger, subject);
        point.condition = condition;
        let text = point.to_string();
        self.say(&text);
        Ok(())
    }

    pub(super) fn add_watch(&mut self, argument: &str) -> Result<(), CommandError> {
        let (name, condition) = with_condition(argument);
        let variable = match self.variable(name) {
            Err(_) if is_mentioned(name, self.printer.sources) => None,
            found => Some(found?),
        };
        let pending = if variable.is_none() { ", from when the name first means something" } else { "" };
        let trigger = Trigger::Watch { name: name.to_owned(), variable, value: None };
        let point = self.debugger.points.add(trigger, name.to_owned());
        point.condition = condition;
        let text = format!("{point}{pending}");
        self.say(&text);
        Ok(())
    }

    fn point(&mut self, number: &str) -> Result<&mut Point, CommandError> {
        let number = command::number(number)?;
        self.debugger.points.get_mut(number).ok_or(CommandError::NoPoint(number))
    }

    pub(super) fn set_condition(&mut self, argument: &str) -> Result<(), CommandError> {
        let (number, condition) = argument.split_once(' ').map_or((argument, None), |it| (it.0, Some(it.1.trim())));
        let point = self.point(number)?;
        point.condition = condition.map(str::to_owned);
        let text = point.to_string();
        self.say(&text);
        Ok(())
    }

    pub(super) fn ignore(&mut self, (number, count): (&str, &str)) -> Result<(), CommandError> {
        let point = self.point(number)?;
        point.ignored = command::number(count.trim())?;
        let text = format!("{point}, will pass {}", crate::source::text::counted(point.ignored, "time"));
        self.say(&text);
        Ok(())
    }

    pub(super) fn delete(&mut self, numbers: &str) -> Result<(), CommandError> {
        let numbers: Vec<u64> = match numbers {
            "" => self.debugger.points.all.iter().map(|point| point.number).collect(),
            _ => numbers.split_whitespace().map(command::number).collect::<Result<_, _>>()?,
        };
        for number in numbers {
            let point = self.debugger.points.remove(number).ok_or(CommandError::NoPoint(number))?;
            self.say(&format!("deleted {point}"));
        }
        Ok(())
    }

    pub(super) fn list_points(&mut self) {
        let lines: String = self.debugger.points.all.iter().map(|point| format!("{point}\n")).collect();
        self.say(if lines.is_empty() { "no breakpoints or watches" } else { &lines });
    }
}
