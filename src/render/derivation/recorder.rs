//! Turns a run into derivations.
//!
//! Describing a state costs far more than a step, so each judgment is first only sketched, and is described if the
//! sketch keeps it. Where each step has its own tree, that happens step by step. Where the whole run is one tree, a
//! rehearsal makes the sketch, and the run proper stops only at the steps that the sketch has kept.

use std::io::{self, Write};

use rustc_hash::FxHashMap;

use super::shape::{Event, Kind, Shape};
use super::sketch::{Budget, Sketch};
use super::{Conclusion, Derivation, Failure, Heading, Judgment, Renderer};
use crate::machine::{Deriver, Detail, Ending, Outcome, Rule, RuleId, Run, Silent, Stuck, View};
use crate::render::{Options, Recorder, Step};
use crate::source::Diagnostic;

/// How much text the states of one tree may take under `--full`. Later ones are abbreviated after all.
const MAX_TEXT: usize = 64 << 20;

pub struct Derivations<'a> {
    rules: &'static [Rule],
    depth: Option<usize>,
    phase: Phase,
    sketch: Sketch,
    /// The tree of the whole run, once the rehearsal is over.
    rehearsed: Option<Shape>,
    scribe: Scribe,
    renderer: Box<dyn Renderer + 'a>,
}

#[derive(Clone, Copy, PartialEq, Eq)]
enum Phase {
    StepByStep,
    BeforeRehearsal,
    Rehearsing,
    Describing,
}

impl<'a> Derivations<'a> {
    pub fn new(rules: &'static [Rule], options: &Options, renderer: Box<dyn Renderer + 'a>) -> Self {
        Self {
            rules,
            depth: options.depth.map(|depth| depth as usize),
            phase: Phase::StepByStep,
            sketch: Sketch::new(rules, if options.full { Budget::FULL } else { Budget::USUAL }),
            rehearsed: None,
            scribe: Scribe::new(options.detail(Detail::Brief)),
            renderer,
        }
    }

    /// Lets the sketch, the scribe or both follow a part of a step.
    fn follow(&mut self, derive: impl Fn(&mut dyn Deriver)) {
        if self.phase != Phase::Describing {
            derive(&mut self.sketch);
        }
        if self.phase == Phase::StepByStep {
            self.scribe.want(self.sketch.events());
        }
        if self.phase != Phase::Rehearsing {
            derive(&mut self.scribe);
        }
    }

    fn take_tree(&mut self, shape: Option<Shape>, stuck: Option<&Stuck>) -> Option<Derivation> {
        let mut shape = shape?;
        if let Some(depth) = self.depth {
            shape.keep_depth(depth, stuck.is_some());
        }
        let tree = self.describe(&shape, stuck);
        self.scribe.forget();
        Some(tree)
    }

    fn describe(&mut self, shape: &Shape, stuck: Option<&Stuck>) -> Derivation {
        let premises = shape.premises.iter().map(|premise| self.describe(premise, stuck)).collect();
        let conclusion = match shape.kind {
            Kind::Omitted(omitted) => Conclusion::Omitted(omitted),
            Kind::Judgment { opened, closed, rule, is_continued } => {
                let stuck = stuck.filter(|_| shape.is_open() && !shape.premises.last().is_some_and(Shape::is_open));
                let left = self.scribe.sides.remove(&opened).unwrap_or_default();
                let right = closed.and_then(|closed| self.scribe.sides.get(&closed));
                Conclusion::Judgment(Judgment {
                    left: left.text,
                    relation: left.relation,
                    right: right.map(|right| right.text.clone()),
                    rule: stuck.map(|stuck| stuck.rule).or(rule).map(|rule| &self.rules[rule.index()]),
                    conditions: right.filter(|_| !is_continued).map_or_else(Vec::new, |right| right.conditions.clone()),
                    failure: stuck.map(|stuck| Failure { needs: stuck.needs.clone(), found: stuck.found.clone() }),
                })
            }
        };
        Derivation { conclusion, premises }
    }
}

impl Recorder for Derivations<'_> {
    /// The whole run is one tree if its first step leaves a judgment open.
    fn needs_dry_run(&mut self, first: &dyn Run<'_>) -> bool {
        let (mut run, mut probe) = (first.snapshot(), Sketch::new(self.rules, Budget::USUAL));
        if !run.is_final() {
            run.derive_before(&mut probe);
        }
        let is_one_tree = run.step(&mut Silent).is_ok() && {
            run.derive_after(&mut probe);
            !probe.is_complete()
        };
        self.phase = if is_one_tree { Phase::BeforeRehearsal } else { Phase::StepByStep };
        is_one_tree
    }

    fn start(&mut self, run: &dyn Run<'_>, _: u64, out: &mut dyn Write) -> io::Result<()> {
        match self.phase {
            Phase::BeforeRehearsal => {
                self.phase = Phase::Rehearsing;
                return Ok(());
            }
            Phase::Rehearsing => {
                self.phase = Phase::Describing;
                self.scribe.begin_step(Event::default());
                self.rehearsed = self.sketch.take();
                let mut events = Vec::new();
                self.rehearsed.iter().for_each(|shape| shape.add_events(&mut events));
                self.scribe.want(events);
            }
            Phase::StepByStep | Phase::Describing => {}
        }
        self.renderer.start(run, out)
    }

    fn next_shown(&self) -> u64 {
        match self.phase {
            Phase::Describing => self.scribe.wanted.last().map_or(u64::MAX, |event| event.step),
            _ => 0,
        }
    }

    fn is_full(&self) -> bool {
        self.renderer.is_full()
    }

    fn before_step(&mut self, run: &dyn Run<'_>) {
        self.scribe.begin_step(match self.phase {
            Phase::Describing => self.scribe.wanted.last().copied().unwrap_or_default(),
            _ => self.sketch.begin_step(run.steps() + 1),
        });
        self.follow(|deriver| run.derive_before(deriver));
    }

    fn step(&mut self, step: &Step<'_, '_>, out: &mut dyn Write) -> io::Result<()> {
        self.follow(|deriver| step.run.derive_after(deriver));
        if step.run.is_final() {
            self.follow(|deriver| step.run.derive_final(deriver));
        }
        let shape = (self.phase == Phase::StepByStep && self.sketch.is_complete()).then(|| self.sketch.take());
        match self.take_tree(shape.flatten(), None) {
            Some(tree) => {
                self.renderer.tree(Some(Heading { step: step.run.steps(), span: step.span }), &tree, step.output, out)
            }
            None if step.output.is_empty() => Ok(()),
            None => self.renderer.output(step.output, out),
        }
    }

    fn unshown_output(&mut self, output: &[u8], out: &mut dyn Write) -> io::Result<()> {
        self.renderer.output(output, out)
    }

    fn end(
        &mut self,
        run: &dyn Run<'_>,
        outcome: &Outcome,
        why: Option<&Diagnostic>,
        out: &mut dyn Write,
    ) -> io::Result<()> {
        let stuck = if let Outcome::Ended(Ending::Stuck(stuck)) = outcome { Some(stuck) } else { None };
        let (shape, heading) = match self.phase {
            // Of a step that a limit prevented there is nothing to say.
            Phase::StepByStep => {
                (stuck.and(self.sketch.take()), Some(Heading { step: run.steps() + 1, span: run.span() }))
            }
            // A second Ctrl-C leaves the tree without its text.
            _ => (self.rehearsed.take().filter(|_| self.scribe.wanted.is_empty()), None),
        };
        if let Some(tree) = self.take_tree(shape, stuck) {
            self.renderer.tree(heading, &tree, &[], out)?;
        }
        self.renderer.end(run, outcome, why, out)
    }
}

/// One side of a judgment.
#[derive(Default)]
struct Side {
    text: String,
    relation: &'static str,
    conditions: Vec<String>,
}

/// Describes the events that are wanted, and only counts the others.
struct Scribe {
    detail: Detail,
    now: Event,
    open: usize,
    /// The events still to come, the next one last.
    wanted: Vec<Event>,
    sides: FxHashMap<Event, Side>,
    bytes: usize,
}

impl Scribe {
    fn new(detail: Detail) -> Self {
        Self { detail, now: Event::default(), open: 0, wanted: Vec::new(), sides: FxHashMap::default(), bytes: 0 }
    }

    fn want(&mut self, mut events: Vec<Event>) {
        events.retain(|event| *event >= self.now);
        events.sort_unstable_by(|a, b| b.cmp(a));
        events.dedup();
        self.wanted = events;
    }

    /// Goes to the start of the step that has this event.
    fn begin_step(&mut self, event: Event) {
        (self.now, self.open) = (Event { index: 0, ..event }, event.open as usize);
    }

    fn forget(&mut self) {
        self.sides.clear();
        self.bytes = 0;
    }

    fn note(&mut self, relation: &'static str, side: &dyn Fn(&mut View), conditions: &dyn Fn() -> Vec<String>) {
        if let Some(event) = self.wanted.pop_if(|next| *next == self.now) {
            let text = View::text_of(if self.bytes < MAX_TEXT { self.detail } else { Detail::Brief }, side);
            self.bytes += text.len();
            self.sides.insert(event, Side { text, relation, conditions: conditions() });
        }
        self.now.index = self.now.index.wrapping_add(1);
    }
}

impl Deriver for Scribe {
    fn open(&mut self, relation: &'static str, left: &dyn Fn(&mut View)) {
        self.note(relation, left, &Vec::new);
        self.open += 1;
    }

    fn close(&mut self, _: RuleId, right: &dyn Fn(&mut View), conditions: &dyn Fn() -> Vec<String>) {
        self.note("", right, conditions);
        self.open = self.open.saturating_sub(1);
    }

    fn continue_as(&mut self, _: RuleId) {
        self.open = self.open.saturating_sub(1);
    }

    fn open_judgments(&self) -> usize {
        self.open
    }
}
