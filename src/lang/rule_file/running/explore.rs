//! `--all`: every state that some order of the rules reaches.

use indexmap::IndexSet;

use super::Program;
use super::proof::{Proof, Question};
use super::search::Search;
use crate::lang::rule_file::terms::Term;
use crate::machine::{Detail, Ending, Graph, Halt, Io, Limits, RuleId, Transition};

/// What a state and a transition take beside their terms.
const ENTRY_BYTES: usize = 64;

/// Visits each state once, the nearest first. `--max-steps` counts the transitions.
pub fn explore(program: &Program, limits: Limits, labels_states: bool, io: &dyn Io) -> Graph {
    let mut explorer =
        Explorer { program, limits, states: IndexSet::new(), graph: Graph::default(), endings: Vec::new(), bytes: 0 };
    let explored = if program.is_small_step { explorer.visit_all(io) } else { explorer.derive_all(io) };
    let Explorer { states, mut graph, endings, .. } = explorer;
    let are_distinct = endings.iter().map(|it| &it.1.0).collect::<IndexSet<_>>().len() == endings.len();
    graph.endings =
        endings.into_iter().map(|(state, texts)| (state, if are_distinct { texts.0 } else { texts.1 })).collect();
    graph.open_order = program.definition().rules.iter().find(|rule| rule.is_choice).and_then(|rule| rule.id);
    graph.halt = explored.err();
    graph.states = states.len();
    let shown: Vec<usize> = match labels_states {
        true => (0..states.len()).collect(),
        false => graph.path_to_stuck().iter().map(|step| step.to).chain([0]).collect(),
    };
    let label =
        |state: usize| Some((state, states.get_index(state)?.text(&program.definition().grammar, Detail::Screen)));
    graph.labels = shown.into_iter().filter_map(label).collect();
    graph
}

struct Explorer<'p> {
    program: &'p Program,
    limits: Limits,
    states: IndexSet<Term>,
    graph: Graph,
    /// Each final state, with what a run prints for it and with its whole text.
    endings: Vec<(usize, (String, String))>,
    bytes: usize,
}

impl Explorer<'_> {
    fn visit_all(&mut self, io: &dyn Io) -> Result<(), Halt> {
        let (definition, judgment) = (self.program.definition(), self.program.question.judgment);
        let mut search = Search::new(definition, self.limits);
        self.states.insert(self.program.question.inputs[0].clone());
        let mut from = 0;
        while let Some(state) = self.states.get_index(from).cloned() {
            let (inputs, before) = (vec![state], self.graph.transitions.len());
            let is_final = definition.is_final(&inputs[0]);
            search.begin(judgment, &inputs);
            while !is_final && let Some(answer) = unless_unrunnable(search.next_answer(io))? {
                let rule = search.nested_steps(answer).filter_map(|it| search.listed(search.attempt(it))).last();
                let next = definition.unfolded(search.outputs(answer)[0].clone(), self.limits, io)?;
                self.add(from, rule, next, search.factory.used, before)?;
            }
            if is_final || definition.finals.is_empty() && self.graph.transitions.len() == before {
                self.endings.push((from, self.ending(&inputs)?));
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
        let mut search = Search::new(self.program.definition(), self.limits);
        search.merges_answers = true;
        search.begin(question.judgment, &question.inputs);
        self.states.insert(search.judgment_term(0, &[]));
        while let Some(answer) = unless_unrunnable(question.next_answer(&mut search, io))? {
            let (outputs, known) = (search.outputs(answer), self.states.len());
            self.add(0, search.listed(search.attempt(answer)), search.judgment_term(0, outputs), 0, usize::MAX)?;
            if self.states.len() > known || outputs.is_empty() && self.endings.is_empty() {
                self.endings.push((self.states.len() - 1, self.ending(outputs)?));
            }
        }
        if self.endings.is_empty() {
            self.note_stuck(0, question, io);
        }
        Ok(())
    }

    /// The transitions from this state begin at `first`.
    fn add(&mut self, from: usize, rule: Option<RuleId>, state: Term, bytes: usize, first: usize) -> Result<(), Halt> {
        if self.limits.max_steps == Some(self.graph.transitions.len() as u64) {
            return Err(Halt::CheckClock);
        }
        let (to, is_new) = self.states.insert_full(state);
        let transition = Transition { from, to, rule: rule.unwrap_or(RuleId(0)) };
        if !self.graph.transitions.iter().skip(first).take(100).any(|known| *known == transition) {
            self.graph.transitions.push(transition);
        }
        self.bytes += ENTRY_BYTES + if is_new { bytes / 2 } else { 0 };
        if self.bytes > self.limits.max_memory { Err(Halt::OutOfMemory) } else { Ok(()) }
    }

    /// One of the five languages prints only a value, but the rest of the state tells its endings apart too.
    fn ending(&self, terms: &[Term]) -> Result<(String, String), Halt> {
        let whole = self.program.text(terms)?;
        Ok(match self.program.ending(terms)? {
            Ending::Value(Some(value)) => (value, whole),
            Ending::Error { diagnostic, .. } => (diagnostic.message, whole),
            _ => (whole.clone(), whole),
        })
    }

    fn note_stuck(&mut self, state: usize, question: &Question, io: &dyn Io) {
        self.graph.stuck_states.push(state);
        if self.graph.stuck.is_none() {
            self.graph.stuck = Proof::new(self.program.definition(), question, self.limits, io).stuck;
            self.graph.stuck.iter_mut().for_each(|stuck| stuck.labels.retain(|it| it.0 != Default::default()));
        }
    }
}

/// A rule that cannot run ends the answers. If there were none, the message names it.
fn unless_unrunnable<T>(answer: Result<Option<T>, Halt>) -> Result<Option<T>, Halt> {
    answer.or_else(|halt| if halt == Halt::Stuck { Ok(None) } else { Err(halt) })
}
