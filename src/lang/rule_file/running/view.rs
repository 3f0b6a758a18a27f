//! What the tools see of a run by a rule file.

use super::proof::{Event, Proof, judgment_term};
use super::search::{AnswerId, Attempt, GoalId, Search};
use super::{State, events_from, stuck};
use crate::lang::rule_file::compile::{Action, builtin};
use crate::lang::rule_file::grammar::{Builtin, ENTRY, Grammar, STATE};
use crate::lang::rule_file::reading::Mode;
use crate::lang::rule_file::terms::{Factory, Kind, Printer, Term, map};
use crate::machine::written::{Form, TermId, Typed, Written};
use crate::machine::{Chain, CompareWritten, Derive, Deriver, Detail, Ending, Frame, Inspect, Part, Place, RuleId};
use crate::machine::{Running, Shape, Silent, View};
use crate::source::{Diagnostic, Rejection, Span};

static TERM: Part = Part { key: "term", symbol: "state", shape: Shape::Term };

/// How many subterms are searched for one that is written in the program.
const SPAN_SEARCH: usize = 200;

impl State<'_> {
    fn grammar(&self) -> &Grammar {
        &self.program.definition.grammar
    }

    /// The place of the first part of these terms that is written in the program. Maps hold what has been dealt with.
    fn span_in<'t>(&self, terms: impl DoubleEndedIterator<Item = &'t Term>) -> Option<Span> {
        let mut due: Vec<&Term> = terms.rev().collect();
        for _ in 0..SPAN_SEARCH {
            let term = due.pop()?;
            if self.program.holds(term.span) {
                return Some(term.span);
            } else if term.constructor() != Some(ENTRY) {
                due.extend(term.children().iter().rev());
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
                    deriver.expect(RuleId(attempt.rule as u16));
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
            None => Ending::Value(state.result().ok().flatten()),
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

    fn conditions(&self) -> Vec<String> {
        let Some(proof) = self.last.as_ref().and_then(|last| last.redex.proof.as_ref()) else { return Vec::new() };
        let answer = self.machine.concluded().map(|it| it.1).or_else(|| proof.nested_steps().last());
        answer.map_or_else(Vec::new, |answer| proof.conditions(answer))
    }

    fn place(&self, name: &str) -> Option<Place> {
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
                chain.aside.push(proof.rule(answer));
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

impl CompareWritten for Running<State<'_>> {
    fn read_state(&self, text: Typed<'_>) -> Result<Written, Diagnostic> {
        let (program, grammar) = (self.machine.program, self.machine.grammar());
        let sort = if program.is_small_step { STATE } else { crate::lang::rule_file::grammar::JUDGMENT };
        let read = program.reader.read(grammar, (text.text, text.span().start), &[sort], Mode::State);
        let (_, term) = read.map_err(|unread| Rejection::from(unread).diagnostics()[0].clone())?;
        let mut written = Written::default();
        let root = add_written(grammar, &term, text.span(), &mut written);
        written.parts.push(("the state", root));
        Ok(written)
    }

    fn why_not(&self, rule: RuleId) -> Option<String> {
        let (state, proof) = (&self.machine, self.machine.proof(&Silent));
        let (definition, wanted) = (&state.program.definition, &state.program.definition.rules[rule.index()]);
        let attempt =
            state.next_answer(proof).map(|answer| proof.search.attempt(answer)).or(proof.unfinished.last().copied());
        let goal = attempt.map_or(0, |attempt| attempt.goal);
        if wanted.judgment != Some(proof.search.judgment(goal)) {
            return Some("it concludes another judgment".to_owned());
        }
        let inputs = proof.search.inputs(goal);
        let mut search = Search::new(definition, state.limits);
        search.failures = Some(Default::default());
        search.begin_with(&wanted.compiled, inputs);
        let applies = search.next_answer(&Silent).ok()?.is_some();
        let (needs, found) = match (stuck::miss(&search, &wanted.compiled, inputs), search.failures.as_ref()?.get(&0)) {
            _ if applies => return Some("it could, but a rule before it is tried first".to_owned()),
            (Some(miss), _) => miss.needs_and_found(&definition.grammar),
            (None, Some(&failure)) => stuck::needs_and_found(&search, failure, &wanted.inference.conclusion),
            (None, None) => return Some("its context has no place where it applies".to_owned()),
        };
        Some(format!("it needs {needs}, but {found}"))
    }
}

fn add_written(grammar: &Grammar, term: &Term, outer: Span, written: &mut Written) -> TermId {
    let span = if term.span == Span::default() { outer } else { term.span };
    let mut parts: Vec<&Term> = term.children().iter().collect();
    let form = match (&term.kind, builtin(grammar, term)) {
        (Kind::Wildcard, _) => Form::Any,
        (Kind::Location(number), _) => Form::Location(format!("ℓ{number}")),
        (_, Some(Builtin::Pair)) => Form::Node("↦".to_owned()),
        (_, Some(Builtin::Literal)) => {
            while let Some(pairs) = parts.pop_if(|last| builtin(grammar, last) == Some(Builtin::Pairs)) {
                parts.extend(pairs.children());
            }
            Form::Map
        }
        (Kind::Node(..), _) if term.constructor() == Some(crate::lang::rule_file::grammar::EMPTY) => Form::Map,
        (Kind::Node(constructor, _), _) => Form::Node(format!("constructor {constructor}")),
        _ => Form::Node(term.text(grammar, Detail::Full)),
    };
    let children = term.descend(|| parts.into_iter().map(|part| add_written(grammar, part, span, written)).collect());
    written.add(form, children, span)
}
