//! The commands that show values, and that choose the call whose variables they mean.

use super::error::CommandError;
use super::{Session, command};
use crate::machine::NoValue;
use crate::source::Span;
use crate::source::text::{clipped, printable};
use crate::tools::debug::engine::Variable;

/// How many variables are shown unasked where a run has failed.
const MAX_SUMMARISED: usize = 12;

impl Session<'_, '_, '_> {
    /// How many calls the one that is looked at has made active.
    pub(super) fn depth(&self) -> usize {
        self.debugger.run().depth() - self.frame
    }

    /// Where that call is.
    pub(super) fn span(&self) -> Span {
        let run = self.debugger.run();
        self.depth().checked_sub(1).map_or_else(|| run.span(), |call| run.frame(call).span)
    }

    pub(super) fn select(&mut self, frame: Option<u64>, name: &str) -> Result<(), CommandError> {
        let run = self.debugger.run();
        let frame =
            frame.filter(|&frame| frame < run.depth() as u64).ok_or_else(|| CommandError::NoFrame(name.to_owned()))?;
        (self.frame, self.listed) = (frame as usize, None);
        let function = clipped(run.frame(self.depth() - 1).function, 80);
        let text = format!("frame {frame}, in {}\n{}", printable(&function), self.printer.next_source(self.span()));
        self.say(&text);
        Ok(())
    }

    pub(super) fn variable(&self, name: &str) -> Result<Variable, CommandError> {
        let run = self.debugger.run();
        run.place_in(name, self.depth()).map(|place| Variable::at(run, place)).ok_or_else(|| {
            let outside_brackets = name.split('[').next().unwrap_or(name).replace("->", ".");
            if outside_brackets.trim_start_matches('*').contains(|c| "+-*/%=<>!&|,( ".contains(c)) {
                return CommandError::NoPlace(name.into());
            }
            let function = self.depth().checked_sub(1).map(|call| run.frame(call).function);
            CommandError::NoVariable(NoValue::unknown(name, function))
        })
    }

    fn value(&self, expression: &str) -> Result<String, NoValue> {
        let run = self.debugger.run();
        let text = match run.place_in(expression, self.depth()) {
            Some(place) if run.read(place).is_none() => format!("{expression} has no value yet"),
            place => {
                let scope = if place.is_none_or(|place| run.is_in_scope(place)) { "" } else { " (out of scope)" };
                format!("{expression} = {}{scope}", self.debugger.evaluate(expression, self.depth())?.text)
            }
        };
        Ok(printable(&text).into_owned())
    }

    pub(super) fn print(&mut self, expression: &str) -> Result<(), CommandError> {
        self.say(&self.value(expression)?);
        Ok(())
    }

    pub(super) fn list_variables(&mut self) {
        let variables = self.debugger.variables(self.depth());
        let lines: String = variables.iter().map(|(name, shown)| format!("{name} = {}\n", shown.text)).collect();
        self.say(&printable(if lines.is_empty() { "no variable has a value here" } else { &lines }));
    }

    pub(super) fn summarise_variables(&mut self) {
        let variables = self.debugger.variables(self.depth());
        let shown =
            variables.iter().take(MAX_SUMMARISED).map(|(name, it)| format!("  {name} = {}\n", clipped(&it.text, 100)));
        let more = variables.get(MAX_SUMMARISED).map(|_| "  … `info locals` shows all".to_owned());
        let lines: String = shown.chain(more).collect();
        if !lines.is_empty() {
            self.say(&printable(&format!("variables there:\n{lines}")));
        }
    }

    pub(super) fn display(&mut self, expression: &str) {
        self.displays.extend((!expression.is_empty()).then(|| Some(expression.to_owned())));
        self.show_displays();
    }

    pub(super) fn undisplay(&mut self, numbers: &str) -> Result<(), CommandError> {
        if numbers.is_empty() {
            self.displays.fill(None);
        }
        for number in numbers.split_whitespace().map(command::number) {
            let number = number?;
            let display = self.displays.get_mut((number as usize).wrapping_sub(1)).and_then(Option::take);
            display.ok_or(CommandError::NoDisplay(number))?;
        }
        Ok(())
    }

    pub(super) fn show_displays(&mut self) {
        for (index, expression) in self.displays.clone().into_iter().enumerate() {
            let Some(expression) = expression else { continue };
            let text = self.value(&expression).unwrap_or_else(|why| printable(&why.to_string()).into_owned());
            self.say(&format!("{}: {text}", index + 1));
        }
    }
}
