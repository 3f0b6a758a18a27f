//! Runs a program by a rule file. In small steps each step has a search of its own. In big steps one search finds the
//! whole derivation, and each judgment that it concludes is then a step.

pub mod claims;
mod explore;
pub mod generate;
mod program;
mod proof;
mod search;
pub mod stuck;
mod view;
mod why;

use std::cell::OnceCell;
use std::rc::Rc;

pub use explore::explore;
use proof::{Event, Proof};
pub use proof::{Question, judgment_term, with_values};
pub use search::{AnswerId, Search};
pub use why::why_not;

use super::terms::{Kind, Term};
use crate::machine::tree::Literal;
use crate::machine::{Counts, Detail, Ending, Halt, Io, Limits, Machine, RuleId, Silent, View};
use crate::source::Span;
pub use program::Program;

#[derive(Clone)]
pub struct State<'p> {
    program: &'p Program,
    limits: Limits,
    /// In small steps, the judgment whose input is the state.
    question: Question,
    /// The search for that, once anything has needed it.
    proof: OnceCell<Rc<Proof<'p>>>,
    /// How many of the proof's events have been told.
    position: usize,
    /// The bytes of the state when it was last measured, and those that have been allocated since.
    measured: usize,
    allocated: usize,
    /// The latest place in the program that a step was known to work on.
    span: Span,
}

/// The proof that a step is part of, and the events that came before the step.
#[derive(Clone)]
pub struct Redex<'p> {
    proof: Option<Rc<Proof<'p>>>,
    position: usize,
}

impl<'p> State<'p> {
    pub fn new(program: &'p Program, limits: Limits) -> Self {
        let (question, span) = (program.question.clone(), Span { end: program.spans[1].start, ..program.spans[1] });
        Self { program, limits, question, proof: OnceCell::new(), position: 0, measured: 0, allocated: 0, span }
    }

    fn term(&self) -> &Term {
        &self.question.inputs[0]
    }

    /// What a search may take beside the state.
    fn search_limits(&self) -> Limits {
        Limits { max_memory: self.limits.max_memory.saturating_sub(self.measured), ..self.limits }
    }

    fn proof(&self, io: &dyn Io) -> &Rc<Proof<'p>> {
        self.proof
            .get_or_init(|| Rc::new(Proof::new(self.program.definition(), &self.question, self.search_limits(), io)))
    }

    fn is_final(&self) -> bool {
        let definition = self.program.definition();
        if !self.program.is_small_step {
            return self.proof.get().is_some_and(|proof| proof.result.is_ok() && self.position == proof.events.len());
        }
        if definition.finals.is_empty() {
            // Then a run ends wherever no rule applies.
            return self.proof.get().is_some_and(|proof| proof.result == Err(Halt::Stuck));
        }
        definition.is_final(self.term())
    }

    /// Looks at the whole state only when it may have outgrown the limit, so that a step takes constant time.
    fn check_memory(&mut self) -> Result<(), Halt> {
        let most = self.limits.max_memory;
        if self.allocated > (most.saturating_sub(self.measured) / 2).max(most / 16) {
            (self.measured, self.allocated) = (self.term().bytes(), 0);
        }
        if self.measured > most { Err(Halt::OutOfMemory) } else { Ok(()) }
    }

    fn result(&self) -> Result<Ending, Halt> {
        self.program.ending(match self.proof.get().filter(|_| !self.program.is_small_step) {
            Some(proof) => proof.search.outputs(proof.result?),
            None => &self.question.inputs,
        })
    }

    fn small_step(&mut self, proof: &Proof<'p>, io: &mut dyn Io) -> Result<RuleId, Halt> {
        let next = proof.search.outputs(proof.result?)[0].clone();
        let next = self.program.definition().unfolded(next, self.limits, io)?;
        self.print(proof, &proof.events, io)?;
        self.span = self.next_span();
        self.allocated += proof.search.factory.used;
        self.question.inputs[0] = next;
        self.proof.take();
        Ok(proof.rule(proof.nested_steps().last().expect("the proof has a result")))
    }

    fn big_step(&mut self, proof: &Proof<'p>, io: &mut dyn Io) -> Result<RuleId, Halt> {
        let events = self.next_events(proof);
        self.print(proof, events, io)?;
        self.span = self.next_span();
        match events.last() {
            Some(&Event::Close(answer)) => {
                self.position += events.len();
                Ok(proof.rule(answer))
            }
            _ => Err(proof.result.err().unwrap_or(Halt::Final)),
        }
    }

    /// The events of the next step. In big steps they end with the next conclusion.
    fn next_events<'e>(&self, proof: &'e Proof<'p>) -> &'e [Event] {
        events_from(proof, self.position, self.program.is_small_step)
    }

    fn print(&self, proof: &Proof<'p>, events: &[Event], io: &mut dyn Io) -> Result<(), Halt> {
        for event in events {
            if let Event::Print(index) = *event {
                io.print(self.program.line(&proof.printed[index as usize])?.as_bytes());
            }
        }
        Ok(())
    }
}

fn events_from<'e>(proof: &'e Proof<'_>, position: usize, is_small_step: bool) -> &'e [Event] {
    let rest = &proof.events[position..];
    let close = rest.iter().position(|event| !is_small_step && matches!(event, Event::Close(_)));
    &rest[..close.map_or(rest.len(), |close| close + 1)]
}

impl Program {
    /// What a final state or the outputs mean, unless they are too large to show.
    fn ending(&self, terms: &[Term]) -> Result<Ending, Halt> {
        match self.definition().base {
            Some(base) => Ok((base.ending)(&self.definition().grammar, terms)),
            None => Ok(Ending::Value(Some(self.text(terms)?).filter(|_| !terms.is_empty()))),
        }
    }

    /// What `where print v` prints. A string goes without its quotes.
    fn line(&self, value: &Term) -> Result<String, Halt> {
        match &value.kind {
            Kind::Literal(Literal::String, text) => Ok(format!("{text}\n")),
            _ => Ok(self.text(std::slice::from_ref(value))? + "\n"),
        }
    }

    /// Terms in full, with commas between them.
    fn text(&self, terms: &[Term]) -> Result<String, Halt> {
        let mut view = View::new(Detail::Full);
        for (index, term) in terms.iter().enumerate() {
            view.put(if index > 0 { ", " } else { "" });
            super::terms::Printer::new(&self.definition().grammar, &mut view).term(term, Default::default());
        }
        view.check().map(|()| view.text().to_owned()).or(Err(Halt::TooLargeToShow))
    }
}

impl<'p> Machine for State<'p> {
    type Rule = RuleId;
    type Redex = Redex<'p>;

    fn step(&mut self, io: &mut dyn Io) -> Result<RuleId, Halt> {
        if !self.is_final() {
            self.check_memory()?;
            self.proof(io);
        }
        if self.is_final() {
            return self.result().and(Err(Halt::Final));
        }
        let proof = self.proof(io).clone();
        if proof.result == Err(Halt::Interrupted) {
            self.proof.take();
        }
        if self.program.is_small_step { self.small_step(&proof, io) } else { self.big_step(&proof, io) }
    }

    /// Small steps that print nothing need only their outputs, and can share one search.
    fn advance(&mut self, fuel: u64, io: &mut dyn Io, counts: Option<&mut Counts>) -> Option<(u64, Result<(), Halt>)> {
        /// A step may take long, so the clock is looked at often.
        const SLICE: u64 = 256;
        if !self.program.is_small_step || self.program.prints || self.proof.get().is_some() || counts.is_some() {
            return None;
        }
        let mut search = Search::new(self.program.definition(), self.limits);
        let (mut steps, mut is_over) = (0, self.is_final());
        // `step` takes the last, so that the state knows its place in the source.
        while steps < SLICE && steps + 1 < fuel && !is_over && self.check_memory().is_ok() {
            search.factory.limits = self.search_limits();
            search.begin(self.question.judgment, &self.question.inputs);
            let answer = search.next_answer(io).and_then(|answer| answer.ok_or(Halt::Stuck));
            match answer.and_then(|it| search.definition.unfolded(search.outputs(it)[0].clone(), self.limits, io)) {
                Ok(next) => self.question.inputs[0] = next,
                Err(Halt::Interrupted) => return Some((steps, Err(Halt::Interrupted))),
                _ => break,
            }
            self.allocated += search.factory.used;
            steps += 1;
            is_over = self.is_final();
            if is_over {
                self.span = self.span_in(search.inputs(0).iter()).unwrap_or(self.span);
            }
        }
        (steps > 0).then_some((steps, Ok(())))
    }

    fn pass_over(&mut self, ways: usize) -> bool {
        let proof = Proof::after(ways, self.program.definition(), &self.question, self.search_limits(), &Silent);
        let is_there = self.program.is_small_step && proof.result.is_ok();
        if is_there {
            self.proof = OnceCell::from(Rc::new(proof));
        }
        is_there
    }

    fn redex(&self) -> Redex<'p> {
        Redex { proof: (!self.is_final()).then(|| self.proof(&Silent).clone()), position: self.position }
    }
}
