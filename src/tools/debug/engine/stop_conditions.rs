//! Decides, step by step, where a command stops. It judges a step alike whichever way the user is going.

use super::points::{Line, Point, Trigger, Variable};
use crate::machine::{Chain, Run};
use crate::source::Span;

/// Where a command stops of itself.
pub enum Goal {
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
    Break(u64),
    Change {
        number: u64,
        old: Option<String>,
        new: Option<String>,
    },
    /// The call that has the watched variable has returned.
    Gone(u64),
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
    position: Position,
    /// The congruence rules of the next step, if a breakpoint is on a rule.
    chain: Option<Chain>,
}

impl<'a> StopConditions<'a> {
    pub fn new(points: &'a mut [Point], goal: Option<Goal>) -> Self {
        Self { points, goal, position: Position::default(), chain: None }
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
        self.points.iter().filter(is_here).map(|point| Hit::Break(point.number)).collect()
    }

    /// Adds the reasons to stop after the step that the run has just taken.
    pub fn after_step(&mut self, run: &dyn Run<'_>, hits: &mut Vec<Hit>) {
        let (before, now) = (self.position, Position::of(run, Some(self.position)));
        self.position = now;
        let is_at_goal = self.goal.as_ref().is_some_and(|goal| match goal {
            // Nobody wants to step over the call that is the whole program.
            Goal::Leave { depth: 0, .. } if run.steps() == 1 && now.depth > 0 => true,
            Goal::Leave { depth, line } => now.depth < *depth || now.depth == *depth && !now.is_on(line),
            Goal::Return { depth } => now.depth < *depth,
            Goal::Write(variable) => variable.was_written(run) || now.enters(variable.depth(), before),
        });
        if is_at_goal {
            hits.push(Hit::Goal);
        }
        for Point { number, trigger, was_hit, .. } in self.points.iter_mut() {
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
                        *variable = Variable::find(run, name);
                    }
                    variable.as_ref().and_then(|variable| watch(*number, variable, value, run, [before, now]))
                }
            };
            if let Some(hit) = hit {
                *was_hit = true;
                hits.push(hit);
            }
        }
        if let Some(chain) = &mut self.chain {
            run.via(chain);
        }
    }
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
