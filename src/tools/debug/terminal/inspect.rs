//! The commands that leave the run where it is: they show the state, a rule or the source.

use super::Session;
use super::error::CommandError;
use super::printer::{StepContext, view_of};
use crate::machine::{Detail, RuleId, call_stack, rule};
use crate::render;
use crate::render::derivation::Indexer;
use crate::runner::Stop;
use crate::source::text::printable;
use crate::tools::debug::engine::Line;
use crate::tools::verify;

/// How many lines `list` shows.
const LISTED_LINES: usize = 10;
/// How far back `rule` looks for the premises of a big step.
const DERIVED_STEPS: u64 = 10_000;

impl Session<'_, '_, '_> {
    pub(super) fn state(&mut self, is_full: bool) {
        self.say(&self.printer.state(self.debugger.run(), if is_full { Detail::Full } else { Detail::Screen }));
    }

    pub(super) fn rule(&mut self, name: &str) -> Result<(), CommandError> {
        let run = self.debugger.run();
        if !name.is_empty() {
            let rule = rule::find(run.rules(), name)?;
            self.say(&self.schema(rule));
            return Ok(());
        }
        let (rule, _) = run.last_step().ok_or(CommandError::NothingFired)?;
        match self.step_context(rule) {
            Ok(context) => {
                let instance = self.printer.instance(&context, self.debugger.run(), rule);
                self.say(&format!("{}\n{instance}", self.schema(rule)));
            }
            Err(stop) => {
                let event = self.debugger.event(Err(stop));
                self.report(event);
            }
        }
        Ok(())
    }

    pub(super) fn why(&mut self, name: &str) -> Result<(), CommandError> {
        let run = self.debugger.run();
        let reason = verify::why(self.debugger.loaded, run, rule::find(run.rules(), name)?);
        self.say(&printable(&reason));
        Ok(())
    }

    /// Repeats what led to the last step, which fired `rule`.
    fn step_context(&mut self, rule: RuleId) -> Result<StepContext, Stop> {
        let (now, mut context) = (self.debugger.timeline.now(), StepContext::default());
        if let Some(arrow) = self.arrow {
            self.debugger.timeline.go_to(now - 1)?;
            self.debugger.run().via(&mut context.via);
            context.start = Some((view_of(self.debugger.run(), Detail::Line).text().to_owned(), arrow));
            return self.debugger.timeline.go_to(now).map(|()| context);
        }
        let first = now.saturating_sub(DERIVED_STEPS);
        self.debugger.timeline.go_to(first)?;
        let mut indexer = Indexer::new(self.debugger.run().rules(), Detail::Brief, usize::MAX);
        for step in first + 1..=now {
            indexer.before_step(self.debugger.run());
            self.debugger.timeline.go_to(step)?;
            indexer.after_step(self.debugger.run());
        }
        let judgments = indexer.finish(self.debugger.run()).judgments;
        if let Some(last) = judgments.iter().rfind(|each| each.rule == Some(rule) && each.steps[1] == now) {
            let earlier = (first > 0 && last.steps[0] == first + 1).then(|| "…".to_owned());
            let premises = last.premises.iter().map(|&premise| judgments[premise].sides().join(" "));
            context.premises = earlier.into_iter().chain(premises).collect();
        }
        Ok(context)
    }

    /// A rule as `semrun rules` shows it.
    fn schema(&self, rule: RuleId) -> String {
        let (rule, mut text) = (&self.debugger.run().rules()[rule.index()], Vec::new());
        // Writing to a Vec cannot fail.
        let _ = render::text::write_rules(self.debugger.loaded.language, &[rule], self.printer.screen, &mut text);
        String::from_utf8_lossy(&text).into_owned()
    }

    pub(super) fn backtrace(&mut self) {
        let calls = call_stack(self.debugger.run(), self.printer.sources);
        self.say(&printable(if calls.is_empty() { "no call is active" } else { &calls }));
    }

    pub(super) fn list(&mut self, argument: &str) -> Result<(), CommandError> {
        let (here, sources) = (self.span(), self.printer.sources);
        let around = |line: Line| (line.span(), line.number.saturating_sub(LISTED_LINES / 2).max(1));
        let (within, first) = match (argument, &self.listed) {
            ("", Some(last)) => (last.span(), last.number + 1),
            ("", None) => around(Line::of(here, sources)),
            _ => around(Line::parse(argument, here, sources).ok_or(CommandError::NoLine("list"))??),
        };
        let numbers = first..=first + LISTED_LINES - 1;
        self.listed = numbers.clone().map_while(|number| Line::new(sources.file_of(within), number)).last();
        let listing = self.printer.listing(within, numbers, Some(here));
        self.say(if listing.is_empty() { "the file ends here" } else { &listing });
        Ok(())
    }
}
