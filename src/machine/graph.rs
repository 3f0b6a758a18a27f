//! The states that a program can reach, where several rules may apply.

use rustc_hash::FxHashMap;

use super::{Halt, RuleId, Stuck};

/// States are numbered in the order in which they were reached, the nearest first.
#[derive(Default)]
pub struct Graph {
    pub states: usize,
    pub transitions: Vec<Transition>,
    /// The text of the states on the path to the first stuck one, or of all if that was asked for.
    pub labels: FxHashMap<usize, String>,
    /// The final states, each with what a run would print for it.
    pub endings: Vec<(usize, String)>,
    /// The rule that leaves an order of evaluation open, if the language has one.
    pub open_order: Option<RuleId>,
    pub stuck_states: Vec<usize>,
    /// Why the first of those is stuck.
    pub stuck: Option<Stuck>,
    /// Why states were left unvisited. `CheckClock` stands for `--max-steps`.
    pub halt: Option<Halt>,
}

#[derive(Clone, Copy, PartialEq)]
pub struct Transition {
    pub from: usize,
    pub to: usize,
    pub rule: RuleId,
}

impl Graph {
    /// A shortest path to a stuck state.
    pub fn path_to_stuck(&self) -> Vec<Transition> {
        let Some(&stuck) = self.stuck_states.first() else { return Vec::new() };
        let mut first_into = vec![None; self.states];
        self.transitions.iter().rev().filter(|it| it.to != 0).for_each(|&it| first_into[it.to] = Some(it));
        let mut path: Vec<Transition> = std::iter::successors(first_into[stuck], |it| first_into[it.from]).collect();
        path.reverse();
        path
    }
}
