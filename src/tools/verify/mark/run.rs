//! Marks the lines of a run.

use std::cell::{OnceCell, RefCell};

use rustc_hash::FxHashMap;

use super::{Credit, LEFT_OUT, MAX_BLANKS, NOT_FILLED_IN, OUT_OF_TIME, TooLong};
use crate::lang::rule_file::{Bindings, Notation, Term, Written};
use crate::machine::written::{Normalised, Typed};
use crate::machine::{Chain, Detail, Fed, Io, Rule, Run, Silent, View};
use crate::render::Blank;
use crate::source::text::clipped;
use crate::source::{SourceFile, Span};
use crate::tools::verify::answer::{self, Kind, Line};
use crate::tools::verify::steps::without_spacing;
use crate::tools::verify::{Checker, Fault, why};

/// How many lines are remembered as they were read. A class writes the same ones again and again.
const MAX_REMEMBERED: usize = 20_000;

/// A state of the real run.
struct Row<'a> {
    run: Box<dyn Run<'a> + 'a>,
    /// The rules of the step that led to it, outermost first.
    rules: Vec<&'static Rule>,
    /// As a trace prints it, with and without `--full`.
    printed: [OnceCell<String>; 2],
    term: OnceCell<Term>,
}

pub struct Solution<'a> {
    rows: Vec<Row<'a>>,
    remembered: RefCell<FxHashMap<String, Result<Written, Fault>>>,
}

impl Row<'_> {
    fn prints_as(&self, text: &str) -> bool {
        let printed =
            |detail| without_spacing(Normalised::new(View::of(detail, self.run.as_ref()).text(), 0).typed().text);
        let text = without_spacing(text);
        self.printed
            .iter()
            .zip([Detail::Line, Detail::Full])
            .any(|(cell, detail)| *cell.get_or_init(|| printed(detail)) == text)
    }

    fn term(&self, notation: &Notation) -> &Term {
        self.term.get_or_init(|| notation.whole(&self.run.tree()))
    }

    /// Whether a line names the innermost rule, the outermost, or all in either order.
    fn is_named(&self, line: &Line<'_>) -> bool {
        let names = line.rule_names();
        let are =
            |rules: &mut dyn Iterator<Item = &&Rule>| rules.zip(&names).all(|(rule, name)| rule.is_called(name.text));
        (names.len() == 1 || names.len() == self.rules.len())
            && (are(&mut self.rules.iter()) || are(&mut self.rules.iter().rev()))
    }
}

/// What an answer has said so far.
#[derive(Default)]
struct Said {
    bindings: Bindings,
    /// The state of the line before, if that is not the real one.
    slip: Option<Term>,
}

impl<'a> Solution<'a> {
    pub fn new(checker: &Checker<'a>) -> Result<Self, TooLong> {
        let (mut run, mut input, mut chain) = (checker.start(), Fed(&checker.options.input), Chain::default());
        let row = |run: &dyn Run<'a>, rules| Row {
            run: run.snapshot(),
            rules,
            printed: Default::default(),
            term: OnceCell::new(),
        };
        let (mut rows, mut bytes) = (vec![row(run.as_ref(), Vec::new())], 0);
        loop {
            run.via(&mut chain);
            let Ok((rule, _)) = checker.supervisor.step(run.as_mut(), &mut input) else { break };
            rows.push(row(run.as_ref(), chain.rules().chain([rule]).map(|rule| &run.rules()[rule.index()]).collect()));
            bytes += run.memory_used();
            if rows.len() > MAX_BLANKS + 1 || bytes > checker.limits.max_memory {
                return Err(TooLong);
            }
        }
        Ok(Self { rows, remembered: RefCell::default() })
    }

    pub fn blanks(&self) -> usize {
        self.rows.len() - 1
    }

    pub fn mark(&self, checker: &Checker<'_>, file: &SourceFile, blank: Blank) -> Vec<(Option<Span>, Credit)> {
        let text = Normalised::new(&file.text, file.base);
        let mut lines = answer::lines(&text, file, checker.loaded.language.rules);
        lines.retain(|line| !matches!(line.kind, Kind::Summary(_)));
        let has_arrow =
            |line: &Line<'_>| !matches!(line.kind, Kind::Plain | Kind::Ellipsis | Kind::Row { number: 0, .. });
        let arrows = lines.iter().filter(|line| has_arrow(line)).count();
        let is_start = |line: &Line<'_>| !has_arrow(line) || arrows > self.blanks() && line.rules.is_none();
        let mut lines = &lines[lines.iter().take(1).filter(|line| is_start(line)).count()..];
        let (mut credits, mut said, mut silent) = (Vec::new(), Said::default(), Silent);
        let io = checker.supervisor.watching(&mut silent);
        while let Some((line, rest)) = lines.split_first().filter(|_| credits.len() < self.blanks()) {
            // Where lines are missing, one may be for a later blank. Where there are too many, one may be for none.
            let missing = (self.blanks() - credits.len()).checked_sub(lines.len());
            lines = rest;
            if missing.is_none() && !has_arrow(line) {
                continue;
            } else if io.should_stop() {
                credits.push((Some(line.span), OUT_OF_TIME));
                continue;
            }
            let steps = credits.len() + 1..=credits.len() + 1 + missing.unwrap_or(0);
            let step = self.step_of(checker, line, steps, blank, &said.bindings);
            said.slip = said.slip.filter(|_| step == credits.len() + 1);
            credits.resize_with(step - 1, || (None, LEFT_OUT));
            let credit = match (line.kind, blank) {
                (Kind::Step | Kind::Row { .. } | Kind::Counted(1), Blank::Rules) => self.mark_rule(checker, line, step),
                (Kind::Step | Kind::Row { .. } | Kind::Counted(1), Blank::States) => {
                    self.mark_state(checker, line, step, &mut said, &io)
                }
                (Kind::Plain, _) => Credit::Missing("this line has no arrow"),
                _ => Credit::Missing("this passes over the step, which is to be written out"),
            };
            credits.push((Some(line.span), credit));
        }
        credits.resize_with(self.blanks(), || (None, LEFT_OUT));
        credits
    }

    /// The first of these steps that has the line's rule and its state, or else the one that the sheet gives.
    fn step_of(
        &self,
        checker: &Checker<'_>,
        line: &Line<'_>,
        steps: std::ops::RangeInclusive<usize>,
        blank: Blank,
        bindings: &Bindings,
    ) -> usize {
        let first = *steps.start();
        if first == *steps.end() {
            return first;
        }
        let written = state(line).and_then(|text| self.read(checker, text).ok()).zip(checker.notation().ok());
        let has_state = |step: &usize| {
            let row = &self.rows[*step];
            state(line).is_some_and(|text| row.prints_as(text.text))
                || written
                    .as_ref()
                    .is_some_and(|(written, notation)| notation.fits(written, &row.run.tree(), &mut bindings.clone()))
        };
        let has_rule = |step: &usize| self.rows[*step].is_named(line);
        let is_given = |step: &usize| {
            if blank == Blank::Rules && state(line).is_some() { has_state(step) } else { has_rule(step) }
        };
        let whole = steps.clone().find(|step| (has_rule(step) || line.rules.is_none()) && has_state(step));
        // A rule's name alone does not say which step is meant.
        let given = || steps.clone().find(is_given).filter(|_| blank == Blank::States || state(line).is_some());
        whole.or_else(given).unwrap_or(first)
    }

    fn read(&self, checker: &Checker<'_>, text: Typed<'_>) -> Result<Written, Fault> {
        let mut remembered = self.remembered.borrow_mut();
        if remembered.len() > MAX_REMEMBERED
            || text.text.len() > 1000
            || text.text.contains("where")
            || !checker.defined.borrow().is_empty()
        {
            return checker.read_state(text);
        }
        remembered.entry(text.text.to_owned()).or_insert_with(|| checker.read_state(text)).clone()
    }

    fn mark_rule(&self, checker: &Checker<'_>, line: &Line<'_>, step: usize) -> Credit {
        let Some(name) = line.rules.filter(|name| !answer::is_blank(name.text) && !name.is_ellipsis()) else {
            return NOT_FILLED_IN;
        };
        match checker.loaded.language.rules.iter().position(|rule| rule.is_called(name.text)) {
            _ if self.rows[step].is_named(line) => Credit::Right,
            _ if checker.options.no_hints => Credit::Wrong(String::new()),
            Some(rule) => Credit::Wrong(why(
                checker.loaded,
                self.rows[step - 1].run.as_ref(),
                crate::machine::RuleId(rule as u16),
            )),
            None => Credit::Wrong(format!("`{}` is not the rule of this step", clipped(name.text, 40))),
        }
    }

    fn mark_state(&self, checker: &Checker<'_>, line: &Line<'_>, step: usize, said: &mut Said, io: &dyn Io) -> Credit {
        let (slip, before, row) = (said.slip.take(), &self.rows[step - 1], &self.rows[step]);
        let Some(text) = state(line).filter(|text| !answer::is_blank(text.text) && !text.is_ellipsis()) else {
            return NOT_FILLED_IN;
        };
        if row.prints_as(text.text) {
            return Credit::Right;
        }
        let (written, notation) = match self.read(checker, text).and_then(|written| Ok((written, checker.notation()?)))
        {
            Ok(read) => read,
            Err(fault) => return Credit::Wrong(format!("this cannot be read: {}", fault.diagnostic.message)),
        };
        let shows_step = |before: &Term, after: &Term| match row.run.is_one_derivation() {
            true => notation.shows_judgment(&written),
            false => notation.shows_step(&written, before, after),
        };
        let difference = match notation.compare(&written, &row.run.tree(), &mut said.bindings) {
            Ok(()) if shows_step(before.term(notation), row.term(notation)) => return Credit::Right,
            Ok(()) => {
                return Credit::Missing(
                    "this is true, but leaves out the term in control or something that the step changes",
                );
            }
            Err(difference) => difference,
        };
        let mut expected = None;
        let follows = slip.filter(|_| !row.run.is_one_derivation()).and_then(|slip| {
            notation.find_derivation(&Notation::tree(&slip), io, |derived| {
                let Some(next) = notation.next_state(&notation.whole(&derived.judgment())) else { return false };
                let after = expected.insert(notation.whole(&next));
                notation.fits(&written, &next, &mut said.bindings.clone()) && shows_step(&slip, after)
            })
        });
        if follows.is_some() {
            said.slip = expected;
            return Credit::FollowsFromSlip;
        }
        said.slip = notation.filled_in(&written, expected.as_ref().unwrap_or(row.term(notation)));
        Credit::Wrong(format!("{} is wrong: {}", difference.part, difference.instead))
    }
}

/// A row of a trace has its state after the column `changed`, which ends in two blanks.
fn state<'t>(line: &Line<'t>) -> Option<Typed<'t>> {
    let (Kind::Row { rest, .. }, Some(text)) = (line.kind, line.state) else { return line.state };
    let has_changes = rest
        .text
        .split_once("  ")
        .is_some_and(|(first, _)| first.contains('↦') && !first.starts_with(['⟨', '(', '[', '·']));
    let state = if has_changes { rest.after(rest.text.find("  ")?) } else { rest };
    Some(text.at(Span { start: state.span().start, ..text.span() }))
}
