//! Checks a written derivation by the rule file, or finds that it is the one that semrun prints.

use std::cell::RefCell;
use std::io::{self, Write};

use super::layouts::{Forest, Node, loosely, squeezed};
use super::{Checker, Fault, Verdict};
use crate::lang::rule_file::{Bindings, Derived, Follows, Notation, Term, Written};
use crate::machine::written::Normalised;
use crate::machine::{Detail, Io, Limits, Outcome, Silent, Tree};
use crate::render::derivation::{self, Derivations};
use crate::render::text::last_line;
use crate::render::{self, End, Recorder};
use crate::runner;
use crate::source::Diagnostic;
use crate::source::nesting::ensure_stack;
use crate::source::text::clipped;

pub fn check(checker: &Checker<'_>, forest: &Forest) -> Verdict {
    let mut silent = Silent;
    let io = checker.supervisor.watching(&mut silent);
    let mut steps_right = 0;
    let fault = by_rules(checker, forest, &io, &mut steps_right).err();
    if (fault.is_some() || forest.summary.is_some())
        && let Some(printed) = compare_with_printed(checker, forest)
    {
        let steps_right =
            if printed.is_ok() { forest.roots.iter().map(Node::count).sum::<usize>() as u64 } else { steps_right };
        return Verdict { steps_right, fault: printed.err() };
    }
    Verdict { steps_right, fault }
}

/// A written judgment that has been read.
pub struct Judgment<'n> {
    pub node: &'n Node,
    pub written: Written,
    /// Nothing stands for a gap.
    pub premises: Vec<Option<Judgment<'n>>>,
    /// What stands above it and is no judgment of a derivation.
    conditions: Vec<&'n Node>,
}

impl<'n> Judgment<'n> {
    pub fn read(checker: &Checker<'_>, node: &'n Node) -> Result<Self, Fault> {
        let written = checker.notation()?.with_own_letters(checker.read_judgment(node)?, node.span);
        let mut judgment = Self { node, written, premises: Vec::new(), conditions: Vec::new() };
        for premise in &node.premises {
            let is_leaf = premise.rule.is_none() && premise.premises.is_empty();
            match ensure_stack(|| Self::read(checker, premise)) {
                _ if premise.is_gap() => judgment.premises.push(None),
                Ok(read) if !checker.notation()?.is_function(&read.written.readings[0]) => {
                    judgment.premises.push(Some(read))
                }
                Err(fault) if !is_leaf => return Err(fault),
                _ => judgment.conditions.push(premise),
            }
        }
        Ok(judgment)
    }

    fn name(&self) -> Option<&str> {
        self.node.rule.as_ref().map(|it| it.0.as_str())
    }

    fn wrong(&self, message: String) -> Fault {
        Fault::wrong(Diagnostic::error(message).at(self.node.span, "this does not follow"))
    }

    /// Each side condition that is written must be one of the rule's, or else a function's true result.
    fn check_conditions(&self, checker: &Checker<'_>, follows: &Follows, io: &dyn Io) -> Result<(), Fault> {
        let notation = checker.notation()?;
        let is_real =
            |text: &str| follows.conditions.iter().any(|it| loosely(it) == loosely(text.trim_start_matches("where ")));
        let is_true = |node: &Node| {
            let meanings = checker.read_judgment(node).map(|it| notation.meanings(&it, &mut Bindings::default()));
            meanings.is_ok_and(|all| all.iter().any(|it| notation.holds(it, io)))
        };
        let after_where = self.node.conditions.split(",  ").filter(|it| !it.is_empty()).find(|it| !is_real(it));
        let above = self.conditions.iter().find(|node| !is_real(&node.text) && !is_true(node));
        let Some((text, span)) = above.map(|it| (&*it.text, it.span)).or(after_where.map(|it| (it, self.node.span)))
        else {
            return Ok(());
        };
        let message =
            format!("`{}` is no judgment, and no side condition of rule {} here", clipped(text, 60), follows.rule);
        Err(Fault::wrong(Diagnostic::error(message).at(span, "wrong here")))
    }
}

/// The trees are those of one step after another, or there is one.
fn by_rules(checker: &Checker<'_>, forest: &Forest, io: &dyn Io, right: &mut u64) -> Result<(), Fault> {
    let (notation, first) = (checker.notation()?, checker.start());
    let (mut question, mut bindings) = (Some(notation.question(&first.tree())), Bindings::default());
    for root in &forest.roots {
        let Some(asked) = question else {
            let error =
                Diagnostic::error("the derivation is already complete").at(root.span, "this is no premise of it");
            return Err(Fault::wrong(error.help("a judgment's premises are indented below it")));
        };
        let judgment = Judgment::read(checker, root)?;
        notation.compare(&judgment.written, &asked, &mut bindings).map_err(|it| Fault::different(&it))?;
        let concluded = match is_written_out(&judgment, notation, &mut bindings) {
            true => follows_from_premises(checker, &judgment, &mut bindings, io, right)?,
            false => is_a_real_derivation(checker, &judgment, &asked, &mut bindings, io, right)?,
        };
        question = notation.next_state(&concluded).map(|state| notation.question(&state));
    }
    Ok(())
}

fn is_written_out(judgment: &Judgment<'_>, notation: &Notation, bindings: &mut Bindings) -> bool {
    !notation.meanings(&judgment.written, bindings).is_empty()
        && judgment
            .premises
            .iter()
            .all(|it| it.as_ref().is_some_and(|it| ensure_stack(|| is_written_out(it, notation, bindings))))
}

/// Checks each judgment against its own premises, those at the top first. That needs no rule to run.
fn follows_from_premises(
    checker: &Checker<'_>,
    judgment: &Judgment<'_>,
    bindings: &mut Bindings,
    io: &dyn Io,
    right: &mut u64,
) -> Result<Term, Fault> {
    let notation = checker.notation()?;
    let mut premises = Vec::new();
    for premise in judgment.premises.iter().flatten() {
        premises.push(ensure_stack(|| follows_from_premises(checker, premise, bindings, io, right))?);
    }
    checker.check_rule_name(judgment.node)?;
    let (meanings, mut reason) = (notation.meanings(&judgment.written, bindings), String::new());
    for meaning in meanings.iter().rev() {
        match notation.follows(meaning, &premises, judgment.name(), io) {
            Ok(follows) => judgment.check_conditions(checker, &follows, io)?,
            Err(_)
                if checker.options.partial
                    && premises.is_empty()
                    && notation.holds_by(meaning, judgment.name(), io) => {}
            Err(why) => {
                reason = why.to_string();
                continue;
            }
        }
        *right += 1;
        return Ok(meaning.clone());
    }
    if let Some(other) = meanings.first().and_then(|it| notation.follows(it, &premises, None, io).ok()) {
        reason += &format!(". The rule that applies is {}", other.rule);
    }
    Err(judgment.wrong(reason))
}

/// An answer with letters or parts left out is set beside the derivations that the rules give.
fn is_a_real_derivation(
    checker: &Checker<'_>,
    judgment: &Judgment<'_>,
    asked: &Tree<'_>,
    bindings: &mut Bindings,
    io: &dyn Io,
    right: &mut u64,
) -> Result<Term, Fault> {
    let (before, mut nearest) = (bindings.names(), None::<(u64, Fault)>);
    let found = checker.notation()?.find_derivation(asked, io, |derived| {
        let mut count = 0;
        let Err(fault) = compare(checker, judgment, derived, bindings, io, &mut count) else {
            *right += count;
            return true;
        };
        bindings.truncate(before);
        nearest = nearest.take().filter(|it| it.0 >= count).or(Some((count, fault)));
        false
    });
    found.ok_or_else(|| {
        nearest.map_or_else(
            || judgment.wrong("this judgment has no derivation that the rules can find".to_owned()),
            |it| it.1,
        )
    })
}

fn compare(
    checker: &Checker<'_>,
    judgment: &Judgment<'_>,
    real: Derived<'_>,
    bindings: &mut Bindings,
    io: &dyn Io,
    right: &mut u64,
) -> Result<(), Fault> {
    let (notation, follows) = (checker.notation()?, real.follows());
    notation.compare(&judgment.written, &real.question(), bindings).map_err(|it| Fault::different(&it))?;
    let mut written = judgment.premises.iter();
    for premise in real.premises() {
        match written.next() {
            Some(Some(written)) => ensure_stack(|| compare(checker, written, premise, bindings, io, right))?,
            _ if checker.options.partial => break,
            _ => return Err(Fault::incomplete(Diagnostic::error("a premise is missing").at(judgment.node.span, ""))),
        }
    }
    checker.check_rule_name(judgment.node)?;
    if let Some(extra) = written.flatten().next() {
        return Err(extra.wrong(format!("rule {} has no further premise", follows.rule)));
    } else if let Some(name) = judgment.name().filter(|name| !name.eq_ignore_ascii_case(&follows.rule)) {
        return Err(judgment.wrong(format!("rule {name} does not apply. The rule that applies is {}", follows.rule)));
    }
    notation.compare(&judgment.written, &real.judgment(), bindings).map_err(|it| Fault::different(&it))?;
    *right += 1;
    judgment.check_conditions(checker, &follows, io)
}

impl Checker<'_> {
    pub(super) fn read_judgment(&self, node: &Node) -> Result<Written, Fault> {
        if super::answer::is_blank(&node.text) {
            return Err(Fault::wrong(Diagnostic::error("this blank is not filled in").at(node.span, "")));
        }
        // A text that has been put together has no places of its own.
        let is_in_place = node.text.len() == (node.span.end - node.span.start) as usize;
        let text = Normalised::new(&node.text, node.span.start as usize);
        let placed = |mut fault: Fault| {
            fault.diagnostic.labels.iter_mut().filter(|_| !is_in_place).for_each(|label| label.0 = node.span);
            fault
        };
        let written = self.read_state(text.typed()).map_err(placed)?;
        if !self.notation()?.is_judgment(&written) {
            return Err(Fault::unreadable(Diagnostic::error("this is a state, and no judgment").at(node.span, "")));
        }
        Ok(Written { place: (!is_in_place).then_some(node.span), ..written })
    }

    fn check_rule_name(&self, node: &Node) -> Result<(), Fault> {
        let Some((name, span)) = &node.rule else { return Ok(()) };
        let message = match self.loaded.language.rules.iter().any(|rule| rule.is_called(name)) {
            true => return Ok(()),
            false if super::answer::is_blank(name) => "this blank is not filled in".to_owned(),
            false => format!("there is no rule `{}`", clipped(name, 40)),
        };
        Err(Fault::wrong(Diagnostic::error(message).at(*span, "")))
    }

    /// The trees that `--derivation` prints, and its last line. A sheet leaves out less.
    pub(super) fn printed(&self, limits: Limits, is_full: bool, is_sheet: bool) -> Forest {
        let blank = is_sheet.then_some(render::Blank::Rules);
        let (forest, show) =
            (RefCell::default(), render::Options { derivation: true, full: is_full, blank, ..Default::default() });
        let recorder = Derivations::new(self.loaded.language.rules, &show, Box::new(Collector(&forest)));
        runner::record_quietly(self.loaded, limits, Box::new(recorder), &self.options.input);
        forest.into_inner()
    }
}

struct Collector<'a>(&'a RefCell<Forest>);

impl Recorder<derivation::Derived> for Collector<'_> {
    fn step(&mut self, derived: &derivation::Derived, _: &[u8], _: &mut dyn Write) -> io::Result<()> {
        self.0.borrow_mut().roots.push(Node::of(&derived.tree));
        Ok(())
    }

    fn end(&mut self, End { run, outcome, why, .. }: End<'_, '_>, _: &mut dyn Write) -> io::Result<()> {
        let lines = [Detail::Line, Detail::Full].map(|detail| last_line(run, outcome, why, detail)).join("\n");
        self.0.borrow_mut().summary = matches!(outcome, Outcome::Ended(_)).then(|| (lines, Default::default()));
        Ok(())
    }
}

/// What semrun prints has extensions, abbreviations and unfinished judgments, which the rule file may not know. So an
/// answer that begins like it is compared with it as text. Nothing if it does not.
fn compare_with_printed(checker: &Checker<'_>, forest: &Forest) -> Option<Result<(), Fault>> {
    let said = forest.summary.as_ref().filter(|it| it.0.contains("limit reached"));
    let said = said.and_then(|it| it.0.split(' ').nth(1)?.replace(',', "").parse::<u64>().ok());
    let judgments = forest.roots.iter().map(Node::count).sum::<usize>() as u64;
    let most = if forest.summary.is_some() {
        1000 * judgments
    } else if forest.roots.len() > 1 {
        forest.roots.len() as u64
    } else {
        10 * judgments
    };
    let limits = Limits { max_steps: checker.limits.max_steps.or(said).or(Some(most)), ..checker.limits };
    let mut nearest = None;
    for is_full in [true, false] {
        let (real, mut alike) = (checker.printed(limits, is_full, forest.summary.is_none()), 0);
        let mut pairs = forest.roots.iter().enumerate().map(|(at, root)| (root, real.roots.get(at)));
        let differing =
            pairs.find_map(|(root, real)| real.map_or(Some((root, None)), |real| first_unlike(root, real, &mut alike)));
        let is_said = |lines: &str, said: &str| lines.lines().any(|line| loosely(line) == loosely(said));
        if let (Some((said, span)), Some((lines, _)), None) = (&forest.summary, &real.summary, differing)
            && !is_said(lines, said)
        {
            let message = format!("the run ends {}", lines.lines().next().unwrap_or_default());
            return Some(Err(Fault::wrong(Diagnostic::error(message).at(*span, ""))));
        }
        let Some((node, real)) = differing else { return Some(Ok(())) };
        let message = real.map_or("there is no such judgment here".to_owned(), |real| {
            let rule = real.rule.as_ref().map_or(String::new(), |it| format!(" by rule {}", it.0));
            let with = if real.conditions.is_empty() {
                String::new()
            } else {
                format!(", with {}", clipped(&real.conditions, 120))
            };
            format!("this should be `{}`{rule}{with}", clipped(&real.text, 200))
        });
        if forest.summary.is_some() && nearest.as_ref().is_none_or(|it: &(usize, _)| alike > it.0) {
            nearest = Some((alike, Fault::wrong(Diagnostic::error(message).at(node.span, "wrong here"))));
        }
    }
    nearest.map(|it| Err(it.1))
}

/// The first written judgment that is not as it is printed, with the printed one.
fn first_unlike<'n>(written: &'n Node, real: &'n Node, alike: &mut usize) -> Option<(&'n Node, Option<&'n Node>)> {
    let is_condition = |node: &&Node| node.rule.is_none() && !node.is_gap();
    let letters = |text: String| {
        let mut letters: Vec<char> = loosely(&text).chars().collect();
        // The lines of a failure and of the conditions beside it alternate.
        if real.conditions.contains("stuck") {
            letters.sort_unstable();
        }
        letters
    };
    let conditions: String = written.premises.iter().filter(is_condition).map(|it| &*it.text).collect();
    let name = |node: &Node| node.rule.as_ref().map(|it| it.0.to_lowercase());
    let text = if real.is_gap() { loosely } else { squeezed };
    if text(&written.text) != text(&real.text)
        || name(written) != name(real)
        || !(written.conditions.is_empty() && conditions.is_empty())
            && letters(written.conditions.clone() + &conditions) != letters(real.conditions.clone())
    {
        return Some((written, Some(real)));
    }
    *alike += 1;
    let mut premises: Vec<&Node> = written.premises.iter().filter(|it| !is_condition(it)).rev().collect();
    for real_premise in &real.premises {
        // LaTeX sets the later steps of a long run apart, joined by the same rule.
        let is_rest = |it: &mut &Node| {
            let (text, from) = (squeezed(&it.text), squeezed(&real_premise.text));
            let shared =
                text.chars().zip(from.chars()).take_while(|(a, b)| a == b).map(|it| it.0.len_utf8()).sum::<usize>();
            name(it) == name(real)
                && name(real_premise) != name(real)
                && squeezed(&real.text).ends_with(&text[shared..])
        };
        if let Some(rest) = premises.pop_if(is_rest) {
            premises.extend(rest.premises.iter().rev());
        }
        let unlike = premises
            .pop()
            .map_or(Some((written, Some(real))), |it| ensure_stack(|| first_unlike(it, real_premise, alike)));
        if unlike.is_some() {
            return unlike;
        }
    }
    premises.pop().map(|extra| (extra, None))
}
