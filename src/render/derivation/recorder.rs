//! Turns a run into derivations.
//!
//! Describing a state costs far more than a step, so the builder first makes an outline without text, and only the
//! judgments that it keeps are described. Where each step has its own tree, that happens step by step. Where the whole
//! run is one tree, a dry run makes the outline, and the real run stops only at the steps that the outline has kept.

use std::io::{self, Write};

use super::builder::{Budget, Builder};
use super::outline::{Event, Kind, Outline};
use super::texts::TextCollector;
use super::{Conclusion, Derivation, Derived, FailedPremise, Heading, Judgment};
use crate::machine::{Deriver, Detail, Ending, Outcome, Rule, Run, Silent, Stuck};
use crate::render::End;
use crate::render::{Options, Recorder, Step};

/// How much text the states of one tree may take under `--full`. Later ones are abbreviated after all.
const MAX_TEXT: usize = 64 << 20;

pub struct Derivations<'a> {
    rules: &'static [Rule],
    depth: Option<usize>,
    shows_all: bool,
    phase: Phase,
    builder: Builder,
    /// The tree of the whole run, once the dry run is over.
    whole_run: Option<Outline>,
    texts: TextCollector,
    renderer: Box<dyn Recorder<Derived> + 'a>,
}

#[derive(Clone, Copy, PartialEq, Eq)]
enum Phase {
    StepByStep,
    BeforeDryRun,
    DryRun,
    Describing,
}

impl<'a> Derivations<'a> {
    pub fn new(rules: &'static [Rule], options: &Options, renderer: Box<dyn Recorder<Derived> + 'a>) -> Self {
        Self {
            rules,
            depth: options.depth.map(|depth| depth as usize),
            shows_all: options.full,
            phase: Phase::StepByStep,
            builder: Builder::new(
                rules,
                if options.full || options.blank.is_some() { Budget::FULL } else { Budget::USUAL },
            ),
            whole_run: None,
            texts: TextCollector::new(options.detail(Detail::Brief), MAX_TEXT),
            renderer,
        }
    }

    /// Lets the builder, the text collector or both follow a part of a step.
    fn follow(&mut self, derive: impl Fn(&mut dyn Deriver)) {
        if self.phase != Phase::Describing {
            derive(&mut self.builder);
        }
        if self.phase == Phase::StepByStep {
            self.texts.want(self.builder.events());
        }
        if self.phase != Phase::DryRun {
            derive(&mut self.texts);
        }
    }

    fn take_tree(&mut self, outline: Option<Outline>, stuck: Option<&Stuck>) -> Option<Derivation> {
        let mut outline = outline?;
        if let Some(depth) = self.depth {
            outline.keep_depth(depth, stuck.is_some());
        }
        let tree = self.describe(&outline, stuck);
        self.texts.clear();
        self.texts.bytes = 0;
        Some(tree)
    }

    fn describe(&self, outline: &Outline, stuck: Option<&Stuck>) -> Derivation {
        let premises = outline.premises.iter().map(|premise| self.describe(premise, stuck)).collect();
        let conclusion = match outline.kind {
            Kind::Omitted(omitted) => Conclusion::Omitted(omitted),
            Kind::Judgment { opened, closed, rule, is_continued } => {
                let stuck =
                    stuck.filter(|_| outline.is_open() && !outline.premises.last().is_some_and(Outline::is_open));
                let left = self.texts.side(opened);
                let right = closed.and_then(|closed| self.texts.side(closed));
                Conclusion::Judgment(Judgment {
                    left: left.map_or_else(String::new, |left| left.text.to_string()),
                    relation: left.map_or("", |left| left.relation),
                    right: right.map(|right| right.text.to_string()),
                    rule: stuck.map(|stuck| stuck.rule).or(rule).map(|rule| &self.rules[rule.index()]),
                    conditions: right.filter(|_| !is_continued).map_or_else(Vec::new, |right| right.conditions.clone()),
                    failure: stuck
                        .map(|stuck| FailedPremise { needs: stuck.needs.clone(), found: stuck.found.clone() }),
                })
            }
        };
        Derivation { conclusion, premises }
    }
}

impl Recorder<Step<'_, '_>> for Derivations<'_> {
    /// The whole run is one tree if its first step leaves a judgment open.
    fn needs_dry_run(&mut self, first: &dyn Run<'_>) -> bool {
        let (mut run, mut probe) = (first.snapshot(), Builder::new(self.rules, Budget::USUAL));
        if !run.is_final() {
            run.derive_before(&mut probe);
        }
        let is_one_tree = run.step(&mut Silent).is_ok() && {
            run.derive_after(&mut probe);
            !probe.is_complete()
        };
        self.phase = if is_one_tree { Phase::BeforeDryRun } else { Phase::StepByStep };
        if !is_one_tree && !self.shows_all {
            self.builder = Builder::new(self.rules, Budget::STEP);
        }
        is_one_tree
    }

    fn start(&mut self, run: &dyn Run<'_>, _: u64, out: &mut dyn Write) -> io::Result<()> {
        match self.phase {
            Phase::BeforeDryRun => {
                self.phase = Phase::DryRun;
                return Ok(());
            }
            Phase::DryRun => {
                self.phase = Phase::Describing;
                self.texts.begin_step(Event::default());
                self.whole_run = self.builder.take();
                let mut events = Vec::new();
                if let Some(outline) = &self.whole_run {
                    outline.add_events(&mut events);
                }
                self.texts.want(events);
            }
            Phase::StepByStep | Phase::Describing => {}
        }
        self.renderer.start(run, 0, out)
    }

    fn next_shown(&self) -> u64 {
        match self.phase {
            Phase::Describing => self.texts.next_wanted().map_or(u64::MAX, |event| event.step),
            _ => 0,
        }
    }

    fn is_full(&self) -> bool {
        self.renderer.is_full()
    }

    fn before_step(&mut self, run: &dyn Run<'_>) {
        self.texts.begin_step(match self.phase {
            Phase::Describing => self.texts.next_wanted().unwrap_or_default(),
            _ => self.builder.begin_step(run.steps() + 1),
        });
        self.follow(|deriver| run.derive_before(deriver));
    }

    fn step(&mut self, step: &Step<'_, '_>, output: &[u8], out: &mut dyn Write) -> io::Result<()> {
        self.follow(|deriver| step.run.derive_after(deriver));
        if step.run.is_final() {
            self.follow(|deriver| step.run.derive_final(deriver));
        }
        let is_complete = self.phase == Phase::StepByStep && self.builder.is_complete();
        let outline = if is_complete { self.builder.take() } else { None };
        match self.take_tree(outline, None) {
            Some(tree) => {
                let heading = Some(Heading { step: step.run.steps(), span: step.span });
                self.renderer.step(&Derived { heading, tree }, output, out)
            }
            None if output.is_empty() => Ok(()),
            None => self.renderer.unshown_output(output, out),
        }
    }

    fn unshown_output(&mut self, output: &[u8], out: &mut dyn Write) -> io::Result<()> {
        self.renderer.unshown_output(output, out)
    }

    fn end(&mut self, end @ End { run, outcome, .. }: End<'_, '_>, out: &mut dyn Write) -> io::Result<()> {
        let stuck = if let Outcome::Ended(Ending::Stuck(stuck)) = outcome { Some(stuck) } else { None };
        let (outline, heading) = match self.phase {
            // Of a step that a limit prevented there is nothing to say.
            Phase::StepByStep => {
                (stuck.and(self.builder.take()), Some(Heading { step: run.steps() + 1, span: run.span() }))
            }
            // A second Ctrl-C leaves the tree without its text.
            _ => (self.whole_run.take().filter(|_| self.texts.next_wanted().is_none()), None),
        };
        if let Some(tree) = self.take_tree(outline, stuck) {
            self.renderer.step(&Derived { heading, tree }, &[], out)?;
        }
        self.renderer.end(end, out)
    }
}
