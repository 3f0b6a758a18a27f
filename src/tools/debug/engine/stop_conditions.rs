//! Decides, step by step, where a command stops. It judges a step alike whichever way the user is going.

use super::expression::holds;
use super::points::{Line, Point, Trigger, Variable};
use crate::machine::{Chain, NoValue, Run};
use crate::source::{Sources, Span};

/// Where a command stops of itself.
#[derive(Clone)]
pub enum Goal {
    /// After any step.
    Step,
    /// Off this line, or in another call.
    Enter { depth: usize, line: Line },
    /// On this line in the call at this depth, or out of that call.
    Reach { depth: usize, line: Line },
    /// The same for any later line.
    Pass { depth: usize, line: Line },
    /// Where a call at this depth or less comes to a line.
    BeginLine { depth: usize },
    /// Where a call at this depth begins.
    Call { depth: usize },
    /// Off this line in the call at this depth, or out of that call.
    Leave { depth: usize, line: Line },
    /// Out of the call at this depth.
    Return { depth: usize },
    /// At a write to the variable, or where its call begins.
    Write(Variable),
}

/// Why a command stopped. A number is a point's.
pub enum Hit {
    Goal,
    /// The goal `Call`.
    Called,
    Break(u64),
    /// The breakpoint's condition has no truth value, for this reason.
    Unclear(u64, NoValue),
    Change {
        number: u64,
        old: Option<String>,
        new: Option<String>,
    },
    /// The call that has the watched variable has returned.
    Gone(u64),
}

impl Hit {
    pub fn number(&self) -> Option<u64> {
        match *self {
            Self::Goal | Self::Called => None,
            Self::Break(number) | Self::Unclear(number, _) | Self::Change { number, .. } | Self::Gone(number) => {
                Some(number)
            }
        }
    }

    /// What to say after the name of its point.
    pub fn news(&self) -> String {
        match self {
            Self::Goal | Self::Called | Self::Break(_) => String::new(),
            Self::Unclear(_, why) => format!(": {why}"),
            Self::Change { old: Some(old), new: Some(new), .. } => format!(": {old} → {new}"),
            Self::Change { new: Some(new), .. } => format!(": now {new}"),
            Self::Change { .. } => ": it has no value".to_owned(),
            Self::Gone(_) => ": deleted, since its call has returned".to_owned(),
        }
    }
}

/// Where a run is.
#[derive(Clone, Copy, Default)]
struct Position {
    depth: usize,
    span: Span,
    /// Where the call below the innermost waits.
    caller: Option<Span>,
}

impl Position {
    fn of(run: &dyn Run<'_>, previous: Option<Position>) -> Self {
        let depth = run.depth();
        let caller = match previous {
            Some(previous) if previous.depth == depth => previous.caller,
            _ => depth.checked_sub(2).map(|caller| run.frame(caller).span),
        };
        Self { depth, span: run.span(), caller }
    }

    /// Whether the innermost call has just come to the line. Returning into the middle of it does not count.
    fn arrives(self, line: &Line, before: Position) -> bool {
        let earlier = match before.depth.checked_sub(self.depth) {
            Some(0) => Some(before.span),
            Some(1) => before.caller,
            _ => None,
        };
        self.is_on(line) && !earlier.is_some_and(|span| line.has(span))
    }

    fn is_on(self, line: &Line) -> bool {
        line.has(self.span)
    }

    fn enters(self, depth: usize, before: Position) -> bool {
        before.depth < depth && depth <= self.depth
    }
}

pub struct StopConditions<'a> {
    points: &'a mut [Point],
    goal: Option<Goal>,
    sources: &'a Sources,
    pub skips_contracts: bool,
    position: Position,
    /// The congruence rules of the next step, if a breakpoint is on a rule.
    chain: Option<Chain>,
}

impl<'a> StopConditions<'a> {
    pub fn new(points: &'a mut [Point], goal: Option<Goal>, sources: &'a Sources) -> Self {
        Self { points, goal, sources, skips_contracts: false, position: Position::default(), chain: None }
    }

    /// Whether it stops nowhere, so that the run can go at full speed.
    pub fn is_idle(&self) -> bool {
        self.points.is_empty() && self.goal.is_none()
    }

    /// Starts to follow the run from its present state.
    pub fn begin(&mut self, run: &dyn Run<'_>) {
        self.position = Position::of(run, None);
        for point in self.points.iter_mut() {
            match &mut point.trigger {
                Trigger::Rule(_) => run.via(self.chain.insert(Chain::default())),
                Trigger::Watch { variable: Some(variable), value, .. } => *value = variable.value(run),
                _ => {}
            }
        }
    }

    /// The breakpoints at the first state, which no step leads to.
    pub fn at_start(&self, run: &dyn Run<'_>) -> Vec<Hit> {
        let is_here = |point: &&Point| match &point.trigger {
            Trigger::Line(line) => run.depth() > 0 && line.has(run.span()),
            Trigger::Function(name) => is_in(run, name),
            _ => false,
        };
        self.points
            .iter()
            .filter(is_here)
            .filter_map(|point| if_it_holds(point, Hit::Break(point.number), run))
            .collect()
    }

    /// Adds the reasons to stop after the step that the run has just taken.
    pub fn after_step(&mut self, run: &dyn Run<'_>, hits: &mut Vec<Hit>) {
        let (before, now) = (self.position, Position::of(run, Some(self.position)));
        self.position = now;
        let is_at_goal = self.goal.as_ref().is_some_and(|goal| match goal {
            // Nobody wants to step over the call that is the whole program.
            Goal::Leave { depth: 0, .. } if run.steps() == 1 && now.depth > 0 => true,
            Goal::Leave { depth, line } => now.depth < *depth || now.depth == *depth && !now.is_on(line),
            Goal::Step => true,
            Goal::Enter { depth, line } => now.depth != *depth || !now.is_on(line),
            Goal::Reach { depth, line } => {
                now.depth < *depth || now.depth <= (*depth).max(1) && now.arrives(line, before)
            }
            Goal::Pass { depth, line } => {
                now.depth < *depth || now.depth <= (*depth).max(1) && now.span.start > line.span().end
            }
            Goal::BeginLine { depth } => now.depth <= *depth && now.arrives(&Line::of(now.span, self.sources), before),
            Goal::Call { depth } => now.enters(*depth, before),
            Goal::Return { depth } => now.depth < *depth,
            Goal::Write(variable) => variable.was_written(run) || now.enters(variable.depth(), before),
        });
        if is_at_goal {
            hits.push(if matches!(self.goal, Some(Goal::Call { .. })) { Hit::Called } else { Hit::Goal });
        }
        for point in self.points.iter_mut() {
            let Point { number, trigger, .. } = point;
            let stop_if = |is_met: bool| is_met.then_some(Hit::Break(*number));
            let hit = match trigger {
                Trigger::Line(line) => stop_if(now.arrives(line, before)),
                Trigger::Function(name) => stop_if(now.depth > before.depth && is_in(run, name)),
                Trigger::Rule(rule) => {
                    let above = self.chain.as_ref().and_then(|chain| chain.occurrences().get(rule.index()));
                    stop_if(above > Some(&0) || run.last_step().is_some_and(|(fired, _)| fired == *rule))
                }
                Trigger::Watch { name, variable, value } => {
                    if variable.is_none() {
                        *variable = run.place(name).map(|place| Variable::at(run, place));
                    }
                    variable.as_ref().and_then(|variable| watch(*number, variable, value, run, [before, now]))
                }
            };
            point.was_hit |= hit.is_some();
            hits.extend(hit.and_then(|hit| if_it_holds(point, hit, run)));
        }
        if self.skips_contracts && !hits.is_empty() && run.is_in_contract() && !run.is_final() {
            hits.retain(|hit| matches!(hit, Hit::Gone(_) | Hit::Called));
        }
        if let Some(chain) = &mut self.chain {
            run.via(chain);
        }
    }
}

fn if_it_holds(point: &Point, hit: Hit, run: &dyn Run<'_>) -> Option<Hit> {
    let Some(condition) = point.condition.as_ref().filter(|_| !matches!(hit, Hit::Gone(_))) else { return Some(hit) };
    holds(run, condition, run.depth())
        .map_or_else(|why| Some(Hit::Unclear(point.number, why)), |holds| holds.then_some(hit))
}

fn is_in(run: &dyn Run<'_>, function: &str) -> bool {
    run.depth().checked_sub(1).is_some_and(|innermost| run.frame(innermost).function == function)
}

/// `value` is the variable's value before the step, and is brought up to date.
fn watch(
    number: u64,
    variable: &Variable,
    value: &mut Option<String>,
    run: &dyn Run<'_>,
    [before, now]: [Position; 2],
) -> Option<Hit> {
    if before.enters(variable.depth(), now) {
        return value.take().map(|_| Hit::Gone(number));
    }
    if !variable.was_written(run) && !now.enters(variable.depth(), before) {
        return None;
    }
    let old = std::mem::replace(value, variable.value(run));
    // The change may lie in the part of a large value that is left out.
    let has_changed = old != *value || value.as_ref().is_some_and(|value| value.contains('…'));
    has_changed.then(|| Hit::Change { number, old, new: value.clone() })
}
