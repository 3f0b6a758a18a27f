//! `--all`: every state that some order of the rules reaches.

use indexmap::IndexSet;

use super::proof::{Proof, Question};
use super::search::Search;
use crate::lang::rule_file::Program;
use crate::lang::rule_file::terms::Term;
use crate::machine::{Detail, Graph, Halt, Io, Limits, RuleId, Transition};

/// What a state and a transition take beside their terms.
const ENTRY_BYTES: usize = 64;

/// Visits each state once, the nearest first. `--max-steps` counts the transitions.
pub fn explore(program: &Program, limits: Limits, labels_states: bool, io: &dyn Io) -> Graph {
    let mut explorer = Explorer { program, limits, states: IndexSet::new(), graph: Graph::default(), bytes: 0 };
    let explored = if program.is_small_step { explorer.visit_all(io) } else { explorer.derive_all(io) };
    let Explorer { states, mut graph, .. } = explorer;
    graph.halt = explored.err();
    graph.states = states.len();
    let shown: Vec<usize> = match labels_states {
        true => (0..states.len()).collect(),
        false => graph.path_to_stuck().iter().map(|step| step.to).chain([0]).collect(),
    };
    let label =
        |state: usize| Some((state, states.get_index(state)?.text(&program.definition.grammar, Detail::Screen)));
    graph.labels = shown.into_iter().filter_map(label).collect();
    graph
}

struct Explorer<'p> {
    program: &'p Program,
    limits: Limits,
    states: IndexSet<Term>,
    graph: Graph,
    bytes: usize,
}

impl Explorer<'_> {
    fn visit_all(&mut self, io: &dyn Io) -> Result<(), Halt> {
        let (definition, judgment) = (&self.program.definition, self.program.question.judgment);
        let mut search = Search::new(definition, self.limits);
        self.states.insert(self.program.question.inputs[0].clone());
        let mut from = 0;
        while let Some(state) = self.states.get_index(from).cloned() {
            let (inputs, before) = (vec![state], self.graph.transitions.len());
            let is_final = definition.is_final(&inputs[0]);
            search.begin(judgment, &inputs);
            while !is_final && let Some(answer) = unless_unrunnable(search.next_answer(io))? {
                let rule = RuleId(search.attempt(search.nested_steps(answer).last().unwrap_or(answer)).rule as u16);
                self.add(from, rule, search.outputs(answer)[0].clone(), search.factory.used, before)?;
            }
            if is_final || definition.finals.is_empty() && self.graph.transitions.len() == before {
                self.graph.endings.push((from, self.program.text(&inputs)?));
            } else if self.graph.transitions.len() == before {
                self.note_stuck(from, &Question { judgment, inputs, outputs: Vec::new() }, io);
            }
            if io.should_stop() {
                return Err(Halt::Interrupted);
            }
            from += 1;
        }
        Ok(())
    }

    /// In big steps the judgment is the first state, and each answer is an ending.
    fn derive_all(&mut self, io: &dyn Io) -> Result<(), Halt> {
        let question = &self.program.question;
        let mut search = Search::new(&self.program.definition, self.limits);
        search.begin(question.judgment, &question.inputs);
        self.states.insert(search.judgment_term(0, &[]));
        while let Some(answer) = unless_unrunnable(question.next_answer(&mut search, io))? {
            let (outputs, known) = (search.outputs(answer), self.states.len());
            self.add(0, RuleId(search.attempt(answer).rule as u16), search.judgment_term(0, outputs), 0, usize::MAX)?;
            if self.states.len() > known || outputs.is_empty() && self.graph.endings.is_empty() {
                self.graph.endings.push((self.states.len() - 1, self.program.text(outputs)?));
            }
        }
        if self.graph.endings.is_empty() {
            self.note_stuck(0, question, io);
        }
        Ok(())
    }

    /// The transitions from this state begin at `first`.
    fn add(&mut self, from: usize, rule: RuleId, state: Term, bytes: usize, first: usize) -> Result<(), Halt> {
        if self.limits.max_steps == Some(self.graph.transitions.len() as u64) {
            return Err(Halt::CheckClock);
        }
        let (to, is_new) = self.states.insert_full(state);
        let transition = Transition { from, to, rule };
        if !self.graph.transitions.iter().skip(first).take(100).any(|known| *known == transition) {
            self.graph.transitions.push(transition);
        }
        self.bytes += ENTRY_BYTES + if is_new { bytes / 2 } else { 0 };
        if self.bytes > self.limits.max_memory { Err(Halt::OutOfMemory) } else { Ok(()) }
    }

    fn note_stuck(&mut self, state: usize, question: &Question, io: &dyn Io) {
        self.graph.stuck_states.push(state);
        if self.graph.stuck.is_none() {
            self.graph.stuck = Proof::new(&self.program.definition, question, self.limits, io).stuck;
            self.graph.stuck.iter_mut().for_each(|stuck| stuck.labels.retain(|it| it.0 != Default::default()));
        }
    }
}

/// A rule that cannot run ends the answers. If there were none, the message names it.
fn unless_unrunnable<T>(answer: Result<Option<T>, Halt>) -> Result<Option<T>, Halt> {
    answer.or_else(|halt| if halt == Halt::Stuck { Ok(None) } else { Err(halt) })
}
