//! A finished search, as the events in which a run tells it: judgments begin and are concluded, and rules print.

use super::search::{AnswerId, Attempt, GoalId, Search};
use super::stuck;
use crate::lang::rule_file::compile::{Action, builtin, slot_of};
use crate::lang::rule_file::definition::Definition;
use crate::lang::rule_file::grammar::{Builtin, Relation};
use crate::lang::rule_file::terms::{Children, Factory, Term, matches};
use crate::machine::{Detail, Halt, Io, Limits, RuleId, Stuck};
use crate::source::Span;

/// The events of a search that has reached a limit are kept up to so many.
const MAX_UNFINISHED_EVENTS: usize = 1 << 22;

#[derive(Clone, Copy)]
pub enum Event {
    /// The judgment of an answer begins.
    Open(AnswerId),
    Close(AnswerId),
    /// A `function` has been derived, which shows only as a side condition.
    Aside(AnswerId),
    /// One of `Proof::printed`.
    Print(u32),
    /// One of `Proof::unfinished` begins.
    Unfinished(u32),
}

pub struct Proof<'d> {
    pub search: Search<'d>,
    pub result: Result<AnswerId, Halt>,
    pub events: Vec<Event>,
    pub printed: Vec<Term>,
    /// Without a result: the attempts that lead to the failure, outermost first.
    pub unfinished: Vec<Attempt>,
    pub stuck: Option<Stuck>,
}

/// What is asked: a judgment's inputs, and patterns for its outputs.
#[derive(Clone)]
pub struct Question {
    pub judgment: usize,
    pub inputs: Vec<Term>,
    pub outputs: Vec<Term>,
}

impl Question {
    /// The next answer that fits the outputs.
    pub fn next_answer(&self, search: &mut Search<'_>, io: &dyn Io) -> Result<Option<AnswerId>, Halt> {
        while let Some(answer) = search.next_answer(io)? {
            if self.outputs.iter().zip(search.outputs(answer)).all(|(pattern, term)| matches(pattern, term, &mut [])) {
                return Ok(Some(answer));
            }
        }
        Ok(None)
    }
}

impl<'d> Proof<'d> {
    pub fn new(definition: &'d Definition, question: &Question, limits: Limits, io: &dyn Io) -> Self {
        Self::after(0, definition, question, limits, io)
    }

    /// It passes over the first `skipped` answers.
    pub fn after(skipped: usize, definition: &'d Definition, question: &Question, limits: Limits, io: &dyn Io) -> Self {
        let mut search = Search::new(definition, limits);
        let answer = |search: &mut Search<'d>| {
            search.begin(question.judgment, &question.inputs);
            (0..=skipped).try_fold(None, |_, _| question.next_answer(search, io))
        };
        let (result, unfinished, stuck) = match answer(&mut search) {
            Ok(Some(answer)) => (Ok(answer), Vec::new(), None),
            Ok(None) => {
                // Only a search that has failed pays for noting why.
                search.failures = Some(Default::default());
                let _ = answer(&mut search);
                let (mut path, stuck) = stuck::explain(&search, question);
                path.retain(|&attempt| search.listed(attempt).is_some());
                (Err(Halt::Stuck), path, Some(stuck))
            }
            Err(Halt::Interrupted) => (Err(Halt::Interrupted), Vec::new(), None),
            Err(halt) => {
                let mut path = search.under_way();
                path.truncate(path.iter().take_while(|&&attempt| search.listed(attempt).is_some()).count());
                let stuck = path.last().filter(|_| halt == Halt::Stuck).map(|&last| stuck::at(&search, last));
                (Err(halt), path, stuck)
            }
        };
        let mut proof = Self { search, result, events: Vec::new(), printed: Vec::new(), unfinished, stuck };
        if let Err(halt) = proof.add_events() {
            proof.result = proof.result.and(Err(halt));
        }
        proof
    }

    fn add_events(&mut self) -> Result<(), Halt> {
        let mut factory = self.search.factory.clone();
        let outermost = self.nested_steps().next();
        if let Some(answer) = outermost {
            self.events.push(Event::Open(answer));
            self.add_premises(self.search.attempt(answer), &mut factory)?;
            self.events.push(Event::Close(answer));
            return Ok(());
        }
        factory.used = factory.limits.max_memory.saturating_sub(MAX_UNFINISHED_EVENTS * size_of::<Event>());
        for index in 0..self.unfinished.len() {
            self.events.push(Event::Unfinished(index as u32));
            self.add_premises(self.unfinished[index], &mut factory)?;
        }
        Ok(())
    }

    /// Adds the events of the operations that an attempt has done.
    fn add_premises(&mut self, attempt: Attempt, factory: &mut Factory<'_>) -> Result<(), Halt> {
        let search = &self.search;
        // Each attempt has its next operation, the event that ends it, and whether it is part of a function.
        let mut open = vec![(attempt, 0, None, false)];
        while let Some((attempt, next, end, is_aside)) = open.pop() {
            factory.charge(size_of::<Event>())?;
            if next == attempt.next {
                self.events.extend(end);
                continue;
            }
            open.push((attempt, next + 1, end, is_aside));
            if let Some(answer) = search.taken(attempt, next) {
                let answer = search.named(answer);
                let premise = search.attempt(answer);
                let is_aside = is_aside
                    || search.listed(premise).is_none()
                    || factory.grammar.judgments[search.judgment(premise.goal)].is_function();
                self.events.push(if is_aside { Event::Aside(answer) } else { Event::Open(answer) });
                open.push((premise, 0, (!is_aside).then_some(Event::Close(answer)), is_aside));
            } else if let Action::Print(value) = &search.rule(attempt).operations[next as usize].action {
                self.events.push(Event::Print(self.printed.len() as u32));
                self.printed.extend(factory.build(value, search.slots(attempt))?);
            }
        }
        Ok(())
    }

    pub fn rule(&self, answer: AnswerId) -> RuleId {
        self.search.listed(self.search.attempt(answer)).expect("a step is no auxiliary rule")
    }

    /// The answers of the `steps` judgment that lie around each other, outermost first. An auxiliary rule only
    /// passes a step on, and is left out.
    pub fn nested_steps(&self) -> impl Iterator<Item = AnswerId> {
        let all = self.result.ok().into_iter().flat_map(|answer| self.search.nested_steps(answer));
        all.filter(|&answer| self.search.listed(self.search.attempt(answer)).is_some())
    }

    /// The side conditions of an answer, with its values.
    pub fn conditions(&self, answer: AnswerId) -> Vec<String> {
        let (search, attempt) = (&self.search, self.search.attempt(answer));
        let grammar = &search.definition.grammar;
        let is_condition = |premise: &&Term| match builtin(grammar, premise) {
            Some(Builtin::Judgment(judgment)) => grammar.judgments[judgment].is_function(),
            _ => true,
        };
        let premises = search.definition.rules[attempt.rule as usize].inference.premises.iter().filter(is_condition);
        premises
            .map(|premise| with_values(search, premise, search.slots(attempt)).text(grammar, Detail::Line))
            .collect()
    }
}

/// A pattern with the values that its metavariables have. A map keeps its letter where only its keys matter.
pub fn with_values(search: &Search<'_>, pattern: &Term, slots: &[Option<Term>]) -> Term {
    if let Some(value) = slot_of(pattern).and_then(|slot| slots[slot].clone()) {
        return value;
    }
    let mut children: Children = pattern.children().iter().map(|child| with_values(search, child, slots)).collect();
    if let Some(Builtin::Relation(Relation::InDomain | Relation::NotInDomain)) =
        builtin(&search.definition.grammar, pattern)
    {
        children[1] = pattern.children()[1].clone();
    }
    search.factory.clone().like(pattern, children)
}

impl Search<'_> {
    /// The rule of the catalogue that an attempt is a case of.
    pub fn listed(&self, attempt: Attempt) -> Option<RuleId> {
        self.definition.rules.get(attempt.rule as usize)?.id
    }

    /// An auxiliary rule of `steps` is no step of its own: the step in its premise stands for it.
    fn named(&self, answer: AnswerId) -> AnswerId {
        let is_step = Some(self.judgment(self.attempt(answer).goal)) == self.definition.grammar.steps;
        let mut nested = self.nested_steps(answer).take_while(|_| is_step);
        nested.find(|&it| self.listed(self.attempt(it)).is_some()).unwrap_or(answer)
    }

    /// An answer, and those of the same judgment that lie within each other above it.
    pub fn nested_steps(&self, answer: AnswerId) -> impl Iterator<Item = AnswerId> {
        std::iter::successors(Some(answer), move |&outer| {
            let attempt = self.attempt(outer);
            let mut premises = (0..attempt.next).filter_map(|operation| self.taken(attempt, operation));
            premises.find(|&premise| self.judgment(self.attempt(premise).goal) == self.judgment(attempt.goal))
        })
    }

    /// A goal as a term, with these outputs or else with `?`.
    pub fn judgment_term(&self, goal: GoalId, outputs: &[Term]) -> Term {
        judgment_term(&mut self.factory.clone(), self.judgment(goal), self.inputs(goal), outputs)
    }
}

pub fn judgment_term(factory: &mut Factory<'_>, judgment: usize, inputs: &[Term], outputs: &[Term]) -> Term {
    let judgment = &factory.grammar.judgments[judgment];
    let mut children: Children =
        smallvec::smallvec![factory.wildcard(); judgment.inputs.len() + judgment.outputs.len()];
    for (&hole, term) in judgment.inputs.iter().zip(inputs).chain(judgment.outputs.iter().zip(outputs)) {
        children[hole] = term.clone();
    }
    factory.node(judgment.constructor, children, Span::default())
}
