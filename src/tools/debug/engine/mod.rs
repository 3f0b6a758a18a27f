//! The debugger without a face. It moves through a run and says where it stopped, and prints nothing.

mod error;
mod expression;
mod points;
mod snapshots;
mod stop_conditions;
mod timeline;

pub use error::DebugError;
pub use points::{Line, Point, Points, Trigger, Variable, is_mentioned};
pub use stop_conditions::Hit;
pub use timeline::Timeline;

use indexmap::IndexSet;

use crate::machine::{Io, Limit, Limits, NoValue, Outcome, Run, Shown};
use crate::runner::{self, Loaded, Stop};
use crate::source::Sources;
use stop_conditions::{Goal, StopConditions};

pub struct Debugger<'p, I> {
    pub loaded: &'p Loaded,
    pub timeline: Timeline<'p, I>,
    pub points: Points,
    /// No move ends inside a contract.
    pub skips_contracts: bool,
    limits: Limits,
}

/// A way through the run. All but `To` end early at a breakpoint or a watch.
#[derive(Clone)]
pub enum Move {
    Steps(u64),
    Back(u64),
    To(u64),
    /// To another line, over any calls.
    Next,
    /// To another line, or into a call.
    Into,
    /// To this line of the present call, or else to any later one.
    Until(Option<Line>),
    /// Out of the call that made so many calls active.
    Finish(usize),
    /// To where this line began or, from there, the line before.
    ReverseNext,
    /// To just before that call.
    ReverseFinish(usize),
    /// To the start, and on from there.
    Restart,
}

/// How a move came out.
pub struct Event {
    pub hits: Vec<Hit>,
    /// How the run has ended, or why it was stopped.
    pub outcome: Option<Outcome>,
}

impl Event {
    /// Whether the run could go on, had not Ctrl-C or the time-out come.
    pub fn is_cut_short(&self) -> bool {
        matches!(self.outcome, Some(Outcome::Interrupted | Outcome::Limit(Limit::Time(_))))
    }

    pub fn is_at_goal(&self) -> bool {
        self.outcome.is_none() && self.hits.iter().all(|hit| hit.number().is_none())
    }
}

/// How a search through the run came out.
type Moved = Result<Vec<Hit>, Stop>;

impl<'p, I: Io> Debugger<'p, I> {
    pub fn new(loaded: &'p Loaded, limits: Limits, io: I) -> Self {
        let timeline = Timeline::new(loaded.program.as_ref(), limits, io);
        Self { loaded, timeline, points: Points::default(), skips_contracts: false, limits }
    }

    pub fn run(&self) -> &dyn Run<'p> {
        self.timeline.run()
    }

    pub fn sources(&self) -> &'p Sources {
        &self.loaded.sources
    }

    /// Nothing if the program's output has broken.
    pub fn go(&mut self, way: &Move) -> Option<Event> {
        let moved = self.travel(way);
        self.event(moved)
    }

    /// Goes back to the latest write of a variable up to step `last`. Without one it stays, and gives `Ok(false)`.
    pub fn go_to_write(&mut self, variable: &Variable, last: u64) -> Result<bool, Stop> {
        let now = self.timeline.now();
        self.timeline.go_to(last)?;
        // One step back, the variable's call may not have begun.
        if variable.is_live(self.run()) {
            let conditions =
                &mut StopConditions::new(&mut [], Some(Goal::Write(variable.clone())), &self.loaded.sources);
            if !self.timeline.search_backwards(0, last, conditions)?.is_empty() && variable.was_written(self.run()) {
                return Ok(true);
            }
        }
        self.timeline.go_to(now).map(|()| false)
    }

    pub fn event(&mut self, moved: Moved) -> Option<Event> {
        let (hits, outcome) = match self.timeline.settle().and(moved) {
            Ok(hits) => (hits, self.run().is_final().then(|| Outcome::Ended(self.run().ending()))),
            Err(Stop::Over(outcome)) => (Vec::new(), Some(outcome)),
            Err(Stop::BrokenOutput) => return None,
        };
        let (run, replay) = self.timeline.run_and_replay();
        let outcome = outcome.map(|outcome| runner::explained(outcome, run, self.loaded, self.limits, replay));
        Some(Event { hits, outcome })
    }

    fn travel(&mut self, way: &Move) -> Moved {
        let (now, depth) = (self.timeline.now(), self.run().depth());
        let line = Line::of(self.run().span(), self.sources());
        match way.clone() {
            Move::Steps(1) if self.skips_contracts => self.forwards(u64::MAX, Some(Goal::Step)),
            Move::Back(1) if self.skips_contracts => self.backwards(0, Some(Goal::Step)),
            Move::Steps(steps) => self.forwards(now.saturating_add(steps), None),
            Move::Back(steps) => self.backwards(now.saturating_sub(steps), None),
            Move::To(step) => self.timeline.go_to(step).map(|()| Vec::new()),
            Move::Next => self.forwards(u64::MAX, Some(Goal::Leave { depth, line })),
            Move::Into => self.forwards(u64::MAX, Some(Goal::Enter { depth, line })),
            Move::Until(Some(line)) => self.forwards(u64::MAX, Some(Goal::Reach { depth, line })),
            Move::Until(None) => self.forwards(u64::MAX, Some(Goal::Pass { depth, line })),
            Move::Finish(depth) => self.forwards(u64::MAX, (depth > 0).then_some(Goal::Return { depth })),
            Move::ReverseNext => {
                // From a call's first step, the way back leads to its caller, and not into an earlier call.
                self.timeline.go_to(now.saturating_sub(1))?;
                let depth = depth.min(self.run().depth());
                self.timeline.go_to(now)?;
                self.backwards(0, Some(Goal::BeginLine { depth }))
            }
            Move::ReverseFinish(depth) => {
                // The call may have begun with the last step.
                let conditions = |timeline: &mut Timeline<'p, I>, conditions: &mut StopConditions<'_>| {
                    timeline.search_backwards(0, timeline.now(), conditions)
                };
                let points = std::mem::take(&mut self.points.all);
                let moved = self.search(Some(Goal::Call { depth }), conditions);
                self.points.all = points;
                moved
            }
            Move::Restart => {
                self.timeline.go_to(0)?;
                let conditions = StopConditions::new(&mut self.points.all, None, &self.loaded.sources);
                let hits = conditions.at_start(self.timeline.run());
                if hits.is_empty() { self.forwards(u64::MAX, None) } else { Ok(hits) }
            }
        }
    }

    fn forwards(&mut self, last: u64, goal: Option<Goal>) -> Moved {
        self.search(goal, |timeline, conditions| timeline.search_forwards(last, conditions))
    }

    fn backwards(&mut self, first: u64, goal: Option<Goal>) -> Moved {
        self.search(goal, |timeline, conditions| match timeline.now().checked_sub(1).filter(|&last| last >= first) {
            Some(last) => timeline.search_backwards(first, last, conditions),
            None => Ok(Vec::new()),
        })
    }

    /// Searches on for as long as it meets only breakpoints that are to be ignored.
    fn search(
        &mut self,
        goal: Option<Goal>,
        search: impl Fn(&mut Timeline<'p, I>, &mut StopConditions<'_>) -> Moved,
    ) -> Moved {
        loop {
            let mut conditions = StopConditions::new(&mut self.points.all, goal.clone(), &self.loaded.sources);
            conditions.skips_contracts = self.skips_contracts;
            let mut hits = search(&mut self.timeline, &mut conditions)?;
            let found = hits.len();
            hits.retain(|hit| match *hit {
                Hit::Break(number) | Hit::Change { number, .. } => !self.points.ignores(number),
                _ => true,
            });
            if found == 0 || !hits.is_empty() {
                return Ok(hits);
            }
        }
    }

    /// The value of an expression in the call that made `depth` calls active.
    pub fn evaluate(&self, text: &str, depth: usize) -> Result<Shown, NoValue> {
        expression::evaluate(self.run(), text, depth)
    }

    /// The variables that this call can name and that have a value, in the order of the program's text.
    pub fn variables(&self, depth: usize) -> Vec<(&'p str, Shown)> {
        let (run, sources) = (self.run(), self.sources());
        if depth.checked_sub(1).is_some_and(|call| sources.file_of(run.frame(call).span).is_hidden()) {
            return Vec::new();
        }
        // Only a name that the program has written can be a variable. One of Vapor's may have dots in it.
        let texts = sources.files().iter().filter(|file| !file.is_hidden()).map(|file| &file.text);
        let dotted = texts.flat_map(|text| text.split(|c: char| !c.is_alphanumeric() && !"_$.\\".contains(c)));
        let names: IndexSet<&str> = dotted.flat_map(|word| [word].into_iter().chain(word.split('.'))).collect();
        let mut places = Vec::new();
        let variable = |name: &'p str| {
            let place = run.place_in(name, depth).filter(|place| run.is_in_scope(*place) && !places.contains(place))?;
            places.push(place);
            Some((name, run.show(place)?))
        };
        names.into_iter().filter(|name| !name.is_empty()).filter_map(variable).collect()
    }
}
