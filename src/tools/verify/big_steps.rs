//! Follows a written derivation beside a stepper whose whole run is one derivation. The stepper knows what the rule
//! file does not, such as the names that a program gives its terms.

use super::answer::{Kind, Line};
use super::layouts::Forest;
use super::why::why_not;
use super::{Checker, Fault, Verdict};
use crate::lang::rule_file::{Bindings, Written};
use crate::machine::written::{Normalised, Typed};
use crate::machine::{Deriver, Detail, Ending, Outcome, RuleId, Run, Side, Silent, Tree, View};
use crate::runner::Stop;
use crate::source::Diagnostic;
use crate::source::text::clipped;

pub fn check<'a>(checker: &'a Checker<'a>, forest: &Forest) -> Verdict {
    let (mut nodes, mut due): (Vec<_>, Vec<_>) =
        (Vec::new(), forest.roots.iter().rev().map(|root| (0, root)).collect());
    while let Some((depth, node)) = due.pop() {
        nodes.push((depth, node, Normalised::new(&node.text, node.span.start as usize)));
        due.extend(node.premises.iter().rev().map(|premise| (depth + 1, premise)));
    }
    let lines = nodes.iter().map(|&(indent, node, ref text)| Line {
        span: node.span,
        indent,
        kind: if node.is_gap() { Kind::Ellipsis } else { Kind::Plain },
        rules: node.rule.as_ref().map(|(name, span)| Typed::new(name, span.start as usize)),
        state: Some(text.typed()).filter(|text| !text.is_empty()),
        condition: None,
    });
    let mut verdict = follow(checker, &lines.collect::<Vec<_>>());
    // A text that has been put together has no places of its own.
    if nodes.iter().any(|it| it.1.text.len() != (it.1.span.end - it.1.span.start) as usize) {
        for (span, _) in verdict.fault.iter_mut().flat_map(|fault| &mut fault.diagnostic.labels) {
            let nearest = nodes.iter().map(|it| it.1.span).filter(|it| it.start <= span.start).max();
            *span = nearest.unwrap_or(nodes[0].1.span);
        }
    }
    verdict
}

fn follow<'a>(checker: &'a Checker<'a>, lines: &[Line<'_>]) -> Verdict {
    let mut run = checker.start();
    let mut walk =
        Walk { lines, next: 0, open: Vec::new(), continued: None, bindings: Bindings::default(), checker, opened: 0 };
    let mut steps_right = 0;
    let mut follow = || {
        while !run.is_final() {
            walk.events(run.as_ref(), |deriver| run.derive_before(deriver))?;
            if let Err(stop) = checker.supervisor.step(run.as_mut(), &mut Silent) {
                return Err(walk.stopped(&stop, run.as_ref()));
            }
            walk.events(run.as_ref(), |deriver| run.derive_after(deriver))?;
            steps_right = run.steps();
        }
        match lines.get(walk.next) {
            Some(line) => {
                let error =
                    Diagnostic::error("the derivation is already complete").at(line.span, "this is no premise of it");
                Err(Fault::wrong(error.help("a judgment's premises are indented below it")))
            }
            None => Ok(()),
        }
    };
    let fault = follow().err();
    Verdict { steps_right, fault }
}

/// A judgment of the real derivation that is open.
#[derive(Default)]
struct Open {
    /// Its line, unless the answer leaves it out.
    line: Option<usize>,
    /// What is written for it, after that of the earlier rounds of a loop, which conclude with it.
    written: Vec<Written>,
    /// Its left side, for messages.
    left: String,
    inputs: Option<Tree<'static>>,
    /// Whether its further premises are left out.
    is_elided: bool,
    premises: usize,
}

struct Walk<'a, 't> {
    lines: &'a [Line<'t>],
    /// The first line that has not been used.
    next: usize,
    open: Vec<Open>,
    /// The judgment whose place the next one takes.
    continued: Option<Open>,
    bindings: Bindings,
    checker: &'a Checker<'a>,
    /// How many judgments have begun with the next step.
    opened: usize,
}

impl Walk<'_, '_> {
    fn events(&mut self, run: &dyn Run<'_>, derive: impl FnOnce(&mut dyn Deriver)) -> Result<(), Fault> {
        self.opened = 0;
        let mut listener = Listener { walk: self, run, fault: None };
        derive(&mut listener);
        listener.fault.map_or(Ok(()), Err)
    }

    /// The next line, if it is indented below that of `parent`.
    fn premise_of(&self, parent: usize) -> Option<&Line<'_>> {
        self.lines.get(self.next).filter(|line| line.indent > self.lines[parent].indent)
    }

    fn open(&mut self, run: &dyn Run<'_>, left: &dyn Fn(&mut View)) -> Result<(), Fault> {
        let mut continued = self.continued.take();
        let mut judgment = Open {
            written: continued.as_mut().map(|it| std::mem::take(&mut it.written)).unwrap_or_default(),
            ..Open::default()
        };
        let parent = continued.as_ref().or(self.open.last());
        let mut is_elided = parent.is_some_and(|parent| parent.is_elided || parent.line.is_none());
        if let Some(&Open { line: Some(line), premises, .. }) = parent.filter(|_| !is_elided) {
            let premise = self.premise_of(line).map(|premise| premise.kind);
            is_elided = matches!(premise, None | Some(Kind::Ellipsis));
            if is_elided && !self.checker.options.partial {
                let label = format!("premise {} of this is {} ⇓ …", premises + 1, View::text_of(Detail::Brief, left));
                return Err(Fault::incomplete(
                    Diagnostic::error("a premise is missing").at(self.lines[line].span, label),
                ));
            }
            self.next += usize::from(matches!(premise, Some(Kind::Ellipsis)));
        }
        if let Some(parent) = self.open.last_mut().filter(|_| continued.is_none()) {
            parent.is_elided = is_elided;
            parent.premises += 1;
        }
        if !is_elided {
            let line = &self.lines[self.next];
            if let Some(blank) = line.blank() {
                return Err(Fault::wrong(Diagnostic::error("this blank is not filled in").at(blank, "")));
            }
            if line.state.is_none() && line.rules.is_none() {
                return Err(Fault::unreadable(Diagnostic::error("this line has no judgment").at(line.span, "")));
            }
            let real = run.tree_of_side(Side::Left { open: self.open.len(), opened: self.opened });
            let notation = self.checker.notation()?;
            if let Some(text) = line.state {
                let written = notation.with_own_letters(self.checker.read_state(text)?, line.span);
                notation.compare(&written, &real, &mut self.bindings).map_err(|it| Fault::different(&it))?;
                judgment.written.push(written);
            }
            judgment.inputs = line.rules.map(|_| notation.kept(&real));
            judgment.line = Some(self.next);
            judgment.left = View::text_of(Detail::Brief, left);
            self.next += 1;
        }
        self.opened += 1;
        self.open.push(judgment);
        Ok(())
    }

    /// The innermost open judgment holds by `rule`.
    fn holds_by(&self, run: &dyn Run<'_>, rule: RuleId) -> Result<(), Fault> {
        let Some(Open { line: Some(line), left, inputs, .. }) = self.open.last() else { return Ok(()) };
        let real = &run.rules()[rule.index()];
        let Some(name) = self.lines[*line].rules.filter(|name| !real.is_called(name.text)) else { return Ok(()) };
        let reason = match run.rules().iter().find(|rule| rule.is_called(name.text)) {
            Some(named) => format!(
                "rule {} does not apply: {}",
                named.label(),
                why_not(self.checker.loaded, inputs.as_ref().unwrap_or(&Tree::Unknown), left, named)
            ),
            None => format!("there is no rule `{}`", clipped(name.text, 40)),
        };
        let message = format!("{reason}. The rule that applies is {}", real.label());
        Err(Fault::wrong(Diagnostic::error(message).at(name.span(), "wrong here")))
    }

    fn close(&mut self, run: &dyn Run<'_>, rule: RuleId) -> Result<(), Fault> {
        self.holds_by(run, rule)?;
        let Some(judgment) = self.open.pop() else { return Ok(()) };
        let name = run.rules()[rule.index()].label();
        if let Some(extra) = judgment.line.and_then(|line| self.premise_of(line)) {
            let message = format!("rule {name} has no further premise");
            return Err(Fault::wrong(Diagnostic::error(message).at(extra.span, "this is one too many")));
        }
        for written in judgment.written.iter().rev() {
            let real = run.tree_of_side(Side::Right);
            self.checker.notation()?.compare(written, &real, &mut self.bindings).map_err(|difference| {
                let mut fault = Fault::different(&difference);
                fault.diagnostic.message += &format!(". The rule that applies is {name}");
                fault
            })?;
        }
        Ok(())
    }

    fn stopped(&self, stop: &Stop, run: &dyn Run<'_>) -> Fault {
        let innermost = self.open.iter().rev().find_map(|judgment| judgment.line).unwrap_or(0);
        let span = self.lines[innermost].span;
        Fault::of_stop(stop, span).unwrap_or_else(|| {
            let reason = match stop {
                Stop::Over(Outcome::Ended(Ending::Stuck(stuck))) => stuck.reason(run.rules()),
                _ => "the run is over".to_owned(),
            };
            Fault::wrong(Diagnostic::error(format!("this judgment has no derivation: {reason}")).at(span, ""))
        })
    }
}

/// Passes the events of one step on, up to the first fault.
struct Listener<'l, 'a, 't, 'p> {
    walk: &'l mut Walk<'a, 't>,
    run: &'l dyn Run<'p>,
    fault: Option<Fault>,
}

impl Deriver for Listener<'_, '_, '_, '_> {
    fn open(&mut self, _: &'static str, left: &dyn Fn(&mut View)) {
        if self.fault.is_none() {
            self.fault = self.walk.open(self.run, left).err();
        }
    }

    fn expect(&mut self, rule: RuleId) {
        if self.fault.is_none() {
            self.fault = self.walk.holds_by(self.run, rule).err();
        }
    }

    fn close(&mut self, rule: RuleId, _: &dyn Fn(&mut View), _: &dyn Fn() -> Vec<String>) {
        if self.fault.is_none() {
            self.fault = self.walk.close(self.run, rule).err();
        }
    }

    fn continue_as(&mut self, rule: RuleId) {
        self.expect(rule);
        self.walk.continued = self.walk.open.pop();
    }

    fn open_judgments(&self) -> usize {
        // Never 0, which would ask for the judgments of earlier steps again.
        self.walk.open.len().max(1)
    }
}
