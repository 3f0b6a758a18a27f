//! Makes a program smaller while it stays valid and still ends, or stays invalid in the same way, and still shows the difference.

use std::hash::{BuildHasher, RandomState};
use std::io;
use std::sync::atomic::Ordering;

use rustc_hash::FxHashSet;

use super::difference::{Difference, Implementation, Program};
use super::distinct::kinds_of;
use crate::machine::Limits;
use crate::runner::interrupt_flag;
use crate::source::{Sources, Span};
use crate::tools::r#gen::{Behaviour, Edit, Generator, chunks, observe_rejection, observe_with};

/// Shrinks until no edit helps, or `goes_on`, which is asked before each run of the implementation, says no.
/// After an error too, `smallest` is the best so far.
pub fn shrink(
    generator: &dyn Generator,
    implementation: &dyn Implementation,
    smallest: &mut Difference,
    goes_on: &mut dyn FnMut(&Difference) -> bool,
) -> io::Result<()> {
    // Edits refer to the text as the parser sees it, with no byte-order mark or CR.
    let text = Sources::sealed().add_text("", &smallest.program.text).text.clone();
    let weight = generator.weight(&text);
    let mut shrinker = Shrinker {
        generator,
        implementation,
        // An edit can make a loop endless, so a candidate gets little more time than the original took.
        limits: Limits { max_steps: Some(2 * smallest.program.expected.steps + 10_000), ..Limits::default() },
        form: Form::AsWritten,
        is_portable: generator.is_portable(&text),
        hasher: RandomState::new(),
        tried: FxHashSet::default(),
        is_stopped: false,
        parses: weight.is_some(),
        weight: weight.unwrap_or(0),
        text,
        smallest,
        goes_on,
    };
    shrinker.run()
}

/// The form that each edited program is put in: the first of these that keeps the difference.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
enum Form {
    /// With no dead code, and no variable that is read before it is assigned.
    Cleaned,
    Reformatted,
    /// For a difference that lies in how the program is written, such as a fault in reading comments.
    AsWritten,
}

impl Form {
    fn apply(self, generator: &dyn Generator, text: &str) -> Option<String> {
        match self {
            Self::Cleaned => generator.clean(text),
            Self::Reformatted => generator.reformat(text),
            Self::AsWritten => {
                Some(text.lines().filter(|line| !line.trim().is_empty()).flat_map(|line| [line, "\n"]).collect())
            }
        }
    }
}

struct Shrinker<'a> {
    generator: &'a dyn Generator,
    implementation: &'a dyn Implementation,
    goes_on: &'a mut dyn FnMut(&Difference) -> bool,
    smallest: &'a mut Difference,
    /// The text of `smallest`, as edits see it, and its weight.
    text: String,
    weight: usize,
    /// If the first program does not parse, all that can be done is to drop lines.
    parses: bool,
    limits: Limits,
    form: Form,
    /// Whether the first program was portable. Then so must each smaller one be.
    is_portable: bool,
    hasher: RandomState,
    tried: FxHashSet<u64>,
    is_stopped: bool,
}

impl Shrinker<'_> {
    fn run(&mut self) -> io::Result<()> {
        self.improve_form()?;
        while !self.is_stopped && (self.round()? || self.improve_form()?) {}
        Ok(())
    }

    /// Moves to an earlier form if that keeps the difference, and says whether it did.
    fn improve_form(&mut self) -> io::Result<bool> {
        for form in [Form::Cleaned, Form::Reformatted] {
            if form < self.form
                && !self.is_stopped
                && let Some(text) = form.apply(self.generator, &self.text)
                && let Some(weight) = self.generator.weight(&text)
                && (text == self.text || self.adopt_if_different(text, weight)?)
            {
                self.form = form;
                return Ok(true);
            }
        }
        Ok(false)
    }

    /// Goes through every pass once, and says whether that helped.
    fn round(&mut self) -> io::Result<bool> {
        let mut pass = 0;
        let mut next = 0;
        let mut has_helped = false;
        while !self.is_stopped
            && let Some(edits) = self.edits(pass)
        {
            match self.first_that_helps(edits.get(next..).unwrap_or_default())? {
                // The edits before this one have failed, and would most likely fail again.
                Some(failed) => {
                    next += failed;
                    has_helped = true;
                }
                None => {
                    pass += 1;
                    next = 0;
                }
            }
        }
        Ok(has_helped)
    }

    fn edits(&self, pass: usize) -> Option<Vec<Edit>> {
        if self.parses {
            return self.generator.edits(&self.text, pass);
        }
        let ends = self.text.match_indices('\n').map(|(at, _)| at + 1);
        let lines: Vec<Span> = ends.scan(0, |start, end| Some(Span::new(std::mem::replace(start, end), end))).collect();
        let stretches = |length| lines.windows(length).map(move |it| it[0].to(it[length - 1]));
        match pass {
            0 => Some(chunks(&lines).map(Edit::delete).collect()),
            1..=8 => Some(stretches(pass + 1).map(Edit::delete).collect()),
            _ => None,
        }
    }

    fn first_that_helps(&mut self, edits: &[Edit]) -> io::Result<Option<usize>> {
        for (index, edit) in edits.iter().enumerate() {
            if !self.is_stopped && self.attempt(edit.apply(&self.text))? {
                return Ok(Some(index));
            }
        }
        Ok(None)
    }

    fn attempt(&mut self, edited: String) -> io::Result<bool> {
        if interrupt_flag().load(Ordering::Relaxed) {
            return Err(io::ErrorKind::Interrupted.into());
        }
        let Some(text) = self.form.apply(self.generator, &edited) else { return Ok(false) };
        let Some(weight) = self.generator.weight(&text).or((!self.parses).then_some(0)) else { return Ok(false) };
        // No text has endlessly many below it in this order, so shrinking ends.
        let is_smaller = (weight, text.len(), &text) < (self.weight, self.text.len(), &self.text);
        Ok(is_smaller && self.tried.insert(self.hasher.hash_one(&text)) && self.adopt_if_different(text, weight)?)
    }

    /// What a smaller program does, if it is as valid as the smallest so far.
    fn observe(&self, text: &str) -> Option<Behaviour> {
        let (language, program) = (self.generator.name(), &self.smallest.program);
        match &program.expected.rejection {
            Some(errors) => observe_rejection(language, text, program.header())
                .filter(|it| it.rejection.as_deref().map(kinds_of) == Some(kinds_of(errors))),
            None => observe_with(language, text, program.header(), self.limits)
                .ok()
                .filter(|it| !it.has_warnings || program.expected.has_warnings),
        }
    }

    fn adopt_if_different(&mut self, text: String, weight: usize) -> io::Result<bool> {
        let Some(expected) = self.observe(&text) else { return Ok(false) };
        if self.is_portable && !self.generator.is_portable(&text) {
            return Ok(false);
        }
        self.is_stopped = !(self.goes_on)(self.smallest);
        if self.is_stopped {
            return Ok(false);
        }
        let test = self.generator.with_expectation(&text, &expected).unwrap_or_else(|| text.clone());
        let program = Program { text: test, header: self.smallest.program.header.clone(), expected };
        let fault = self.implementation.test(self.generator, &program)?;
        let Some(fault) = fault.filter(|it| it.symptom == self.smallest.fault.symptom) else { return Ok(false) };
        *self.smallest = Difference { program, fault };
        self.text = text;
        self.weight = weight;
        Ok(true)
    }
}
