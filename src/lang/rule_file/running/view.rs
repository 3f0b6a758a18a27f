//! What the tools see of a run by a rule file.

use super::proof::{Event, Proof, judgment_term};
use super::search::{AnswerId, Attempt, GoalId, Search};
use super::{State, events_from};
use crate::lang::rule_file::compile::Action;
use crate::lang::rule_file::grammar::{ENTRY, Grammar};
use crate::lang::rule_file::terms::{Factory, Printer, Term, made, map};
use crate::machine::{Chain, Derive, Deriver, Detail, Ending, Frame, Inspect, Part, Place};
use crate::machine::{Running, Shape, Side, Silent, Tree, View};
use crate::source::Span;

static TERM: Part = Part { key: "term", symbol: "state", shape: Shape::Term };

/// How many subterms are searched for one that is written in the program.
const SPAN_SEARCH: usize = 200;

impl State<'_> {
    fn grammar(&self) -> &Grammar {
        &self.program.definition().grammar
    }

    /// The place of the first part of these terms that is written in the program. Maps hold what has been dealt with.
    pub(super) fn span_in<'t>(&self, terms: impl DoubleEndedIterator<Item = &'t Term>) -> Option<Span> {
        let mut due: Vec<&Term> = terms.rev().collect();
        for _ in 0..SPAN_SEARCH {
            let term = due.pop()?;
            if self.program.holds(term.span) {
                return Some(term.span);
            } else if term.constructor() != Some(ENTRY) {
                // Lists, such as a stack or a continuation, hold what is due later.
                let list = |it: &&Term| it.constructor().and_then(|it| self.grammar().constructors[it].list);
                due.extend(term.children().iter().rev().filter(|it| list(it) == Some(1)));
                due.extend(term.children().iter().rev().filter(|it| list(it).is_none()));
            }
        }
        None
    }

    /// Where a rule works: in the hole of its context, if it has one.
    fn span_of(&self, search: &Search<'_>, attempt: Attempt) -> Option<Span> {
        let redex = search.rule(attempt).operations.iter().find_map(|operation| match &operation.action {
            Action::Decompose { inner, .. } => {
                search.factory.clone().build(inner, search.slots(attempt)).ok().flatten()
            }
            _ => None,
        });
        self.span_in(redex.iter().chain(search.inputs(attempt.goal)))
    }

    /// The answer that the next step is named after.
    fn next_answer(&self, proof: &Proof<'_>) -> Option<AnswerId> {
        match events_from(proof, self.position, self.program.is_small_step).last() {
            _ if self.program.is_small_step => proof.nested_steps().last(),
            Some(&Event::Close(answer)) => Some(answer),
            _ => None,
        }
    }

    pub(super) fn next_span(&self) -> Span {
        let by_proof = self.proof.get().and_then(|proof| {
            let attempt = self.next_answer(proof).map(|answer| proof.search.attempt(answer));
            self.span_of(&proof.search, attempt.or(proof.unfinished.last().copied())?)
        });
        by_proof.or_else(|| self.span_in(self.question.inputs.iter())).unwrap_or(self.span)
    }

    /// In big steps, the answer that was concluded last.
    fn concluded(&self) -> Option<(&Proof<'_>, AnswerId)> {
        let proof = self.proof.get()?;
        if let Event::Close(answer) = proof.events[self.position.checked_sub(1)?] {
            Some((proof, answer))
        } else {
            None
        }
    }

    /// The state, or the latest judgment.
    fn shown(&self) -> Term {
        match self.concluded() {
            _ if self.program.is_small_step => self.term().clone(),
            Some((proof, answer)) => {
                proof.search.judgment_term(proof.search.attempt(answer).goal, proof.search.outputs(answer))
            }
            None => {
                let factory = &mut Factory::new(self.grammar(), self.limits);
                judgment_term(factory, self.question.judgment, &self.question.inputs, &self.question.outputs)
            }
        }
    }

    /// Tells a deriver of events.
    fn tell(&self, proof: &Proof<'_>, events: &[Event], deriver: &mut dyn Deriver) {
        let (grammar, search) = (self.grammar(), &proof.search);
        let split = |goal: GoalId| grammar.judgments[search.judgment(goal)].relation;
        let print = |goal: GoalId, answer: Option<AnswerId>, pieces, view: &mut View| {
            let judgment = search.judgment_term(goal, answer.map_or(&[], |answer| search.outputs(answer)));
            Printer::new(grammar, view).abbreviated_part(&judgment, None, pieces);
        };
        let open = |deriver: &mut dyn Deriver, goal: GoalId, answer: Option<AnswerId>| {
            let left = |view: &mut View| print(goal, answer, 0..split(goal).unwrap_or(usize::MAX), view);
            deriver.open(self.program.relations[search.judgment(goal)], &left);
        };
        if proof.events.is_empty() {
            open(deriver, 0, None);
        }
        for &event in events {
            match event {
                Event::Open(answer) => open(deriver, search.attempt(answer).goal, Some(answer)),
                Event::Unfinished(index) => {
                    let attempt = proof.unfinished[index as usize];
                    open(deriver, attempt.goal, None);
                    search.listed(attempt).into_iter().for_each(|rule| deriver.expect(rule));
                }
                Event::Close(answer) => {
                    let goal = search.attempt(answer).goal;
                    let right = |view: &mut View| {
                        split(goal).iter().for_each(|at| print(goal, Some(answer), at + 1..usize::MAX, view))
                    };
                    deriver.close(proof.rule(answer), &right, &|| proof.conditions(answer));
                }
                Event::Aside(_) | Event::Print(_) => {}
            }
        }
    }

    /// How many of a step's events come before it is taken.
    fn opening(&self, events: &[Event]) -> usize {
        events
            .iter()
            .position(|event| matches!(event, Event::Close(_)))
            .filter(|_| !self.is_failing())
            .unwrap_or(events.len())
    }

    fn is_failing(&self) -> bool {
        self.program.is_small_step && self.proof.get().is_some_and(|proof| proof.result.is_err())
    }
}

/// The value of a key, by its hash, in the last map among a state's parts that has it.
fn look_up(state: &Term, key: u64) -> Option<&Term> {
    maps(state).flat_map(map::entries).filter(|entry| entry.0.hash == key).map(|entry| entry.1).last()
}

fn maps(state: &Term) -> impl Iterator<Item = &Term> {
    let parts = state
        .children()
        .iter()
        .flat_map(|part| if part.constructor() == Some(ENTRY) { std::slice::from_ref(part) } else { part.children() });
    parts.filter(|part| part.constructor() == Some(ENTRY))
}

impl Running<State<'_>> {
    /// In small steps, the state before the last one.
    fn before(&self) -> Option<&Term> {
        let proof = self.last.as_ref()?.redex.proof.as_ref().filter(|_| self.machine.program.is_small_step)?;
        proof.search.inputs(0).first()
    }
}

impl Inspect for Running<State<'_>> {
    fn is_final(&self) -> bool {
        self.machine.is_final()
    }

    fn ending(&self) -> Ending {
        let state = &self.machine;
        match state.proof.get().and_then(|proof| proof.stuck.clone()).filter(|_| !state.is_final()) {
            Some(mut stuck) => {
                if !state.program.holds(stuck.labels[0].0) {
                    stuck.labels[0].0 = state.next_span();
                }
                Ending::Stuck(stuck)
            }
            None => match state.result() {
                Ok(Ending::Error { kind, diagnostic }) => {
                    Ending::Error { kind, diagnostic: diagnostic.at(state.span, "") }
                }
                ending => ending.unwrap_or(Ending::Value(None)),
            },
        }
    }

    fn memory_used(&self) -> usize {
        // A snapshot shares all terms.
        size_of::<State<'_>>()
    }

    fn span(&self) -> Span {
        self.machine.next_span()
    }

    fn depth(&self) -> usize {
        0
    }

    fn frame(&self, _: usize) -> Frame<'_> {
        Frame { function: "", span: self.span() }
    }

    fn describe(&self, view: &mut View) {
        view.part(&TERM, |view| {
            Printer::new(self.machine.grammar(), view).abbreviated(&self.machine.shown(), self.before())
        });
    }

    fn tree(&self) -> Tree<'_> {
        made(&self.machine.shown())
    }

    fn tree_of_side(&self, side: Side) -> Tree<'_> {
        let state = &self.machine;
        if state.program.is_small_step || side == Side::Right || state.is_final() {
            return self.tree();
        }
        let proof = state.proof(&Silent);
        let attempt = |event: &Event| match *event {
            Event::Open(answer) | Event::Close(answer) => Some(proof.search.attempt(answer)),
            Event::Unfinished(index) => Some(proof.unfinished[index as usize]),
            Event::Aside(_) | Event::Print(_) => None,
        };
        let mut attempts = state.next_events(proof).iter().filter_map(attempt);
        let attempt = if let Side::Left { opened, .. } = side { attempts.nth(opened) } else { attempts.next_back() };
        made(&proof.search.judgment_term(attempt.map_or(0, |it| it.goal), &[]))
    }

    fn conditions(&self) -> Vec<String> {
        let Some(proof) = self.last.as_ref().and_then(|last| last.redex.proof.as_ref()) else { return Vec::new() };
        let answer = self.machine.concluded().map(|it| it.1).or_else(|| proof.nested_steps().last());
        answer.map_or_else(Vec::new, |answer| proof.conditions(answer))
    }

    fn place_in(&self, name: &str, _: usize) -> Option<Place> {
        let (shown, spelled) = (self.machine.shown(), name.replacen('l', "ℓ", 1));
        let is_named = |key: &&Term| [name, &spelled].contains(&&*key.text(self.machine.grammar(), Detail::Line));
        let key = maps(&shown).flat_map(map::entries).map(|entry| entry.0).find(is_named)?;
        Some(Place::Global { region: 0, slot: key.hash })
    }

    fn read(&self, place: Place) -> Option<String> {
        let Place::Global { slot, .. } = place else { return None };
        look_up(&self.machine.shown(), slot).map(|value| value.text(self.machine.grammar(), Detail::Screen))
    }

    fn wrote(&self, place: Place) -> bool {
        let Place::Global { slot, .. } = place else { return false };
        self.before().is_some_and(|before| look_up(before, slot) != look_up(self.machine.term(), slot))
    }
}

impl Derive for Running<State<'_>> {
    fn is_one_derivation(&self) -> bool {
        !self.machine.program.is_small_step
    }

    fn via(&self, chain: &mut Chain) {
        chain.truncate(0);
        chain.aside.clear();
        if self.machine.is_final() {
            return;
        }
        let (state, proof) = (&self.machine, self.machine.proof(&Silent));
        let mut nested: Vec<AnswerId> = proof.nested_steps().take_while(|_| state.program.is_small_step).collect();
        nested.iter().rev().skip(1).rev().for_each(|&answer| chain.push(proof.rule(answer)));
        nested.extend(state.next_answer(proof));
        nested.sort_unstable();
        for event in state.next_events(proof) {
            if let Event::Close(answer) | Event::Aside(answer) = *event
                && nested.binary_search(&answer).is_err()
            {
                chain.aside.extend(proof.search.listed(proof.search.attempt(answer)));
            }
        }
    }

    fn derive_before(&self, deriver: &mut dyn Deriver) {
        let (state, proof) = (&self.machine, self.machine.proof(&Silent));
        let events = state.next_events(proof);
        state.tell(proof, &events[..state.opening(events)], deriver);
    }

    fn derive_after(&self, deriver: &mut dyn Deriver) {
        if let Some(last) = &self.last
            && let Some(proof) = &last.redex.proof
        {
            let events = events_from(proof, last.redex.position, self.machine.program.is_small_step);
            let first = events.iter().position(|event| matches!(event, Event::Close(_))).unwrap_or(events.len());
            self.machine.tell(proof, &events[first..], deriver);
        }
    }
}
