//! Makes a program smaller while it stays valid, still ends, and still shows the difference.

use std::hash::{BuildHasher, RandomState};
use std::io;
use std::sync::atomic::Ordering;

use rustc_hash::FxHashSet;

use super::difference::{Difference, Implementation};
use crate::machine::Limits;
use crate::runner::interrupt_flag;
use crate::source::Sources;
use crate::tools::r#gen::{Edit, Generator, observe};

/// Shrinks until no edit helps, or `goes_on`, which is asked before each run of the implementation, says no.
/// After an error too, `smallest` is the best so far.
pub fn shrink(
    generator: &dyn Generator,
    implementation: &mut dyn Implementation,
    smallest: &mut Difference,
    goes_on: &mut dyn FnMut(&Difference) -> bool,
) -> io::Result<()> {
    // Edits refer to the text as the parser sees it, with no byte-order mark or CR.
    let text = Sources::sealed().add_text("", &smallest.text).text.clone();
    let Some(weight) = generator.weight(&text) else { return Ok(()) };
    let mut shrinker = Shrinker {
        generator,
        implementation,
        // An edit can make a loop endless, so a candidate gets little more time than the original took.
        limits: Limits { max_steps: Some(2 * smallest.expected.steps + 10_000), ..Limits::default() },
        form: Form::AsWritten,
        is_portable: generator.is_portable(&text),
        hasher: RandomState::new(),
        tried: FxHashSet::default(),
        is_stopped: false,
        text,
        weight,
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
    implementation: &'a mut dyn Implementation,
    goes_on: &'a mut dyn FnMut(&Difference) -> bool,
    smallest: &'a mut Difference,
    /// The text of `smallest`, as edits see it, and its weight.
    text: String,
    weight: usize,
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
            && let Some(edits) = self.generator.edits(&self.text, pass)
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
        let Some(weight) = self.generator.weight(&text) else { return Ok(false) };
        // No text has endlessly many below it in this order, so shrinking ends.
        let is_smaller = (weight, text.len(), &text) < (self.weight, self.text.len(), &self.text);
        Ok(is_smaller && self.tried.insert(self.hasher.hash_one(&text)) && self.adopt_if_different(text, weight)?)
    }

    fn adopt_if_different(&mut self, text: String, weight: usize) -> io::Result<bool> {
        let expected = match observe(self.generator.name(), &text, self.limits) {
            Ok(expected) if !expected.has_warnings || self.smallest.expected.has_warnings => expected,
            _ => return Ok(false),
        };
        if self.is_portable && !self.generator.is_portable(&text) {
            return Ok(false);
        }
        self.is_stopped = !(self.goes_on)(self.smallest);
        if self.is_stopped {
            return Ok(false);
        }
        let test = self.generator.with_expectation(&text, &expected).unwrap_or_else(|| text.clone());
        let difference = Difference::find(self.implementation, test, expected)?;
        let Some(difference) = difference.filter(|it| it.fault.symptom == self.smallest.fault.symptom) else {
            return Ok(false);
        };
        *self.smallest = difference;
        self.text = text;
        self.weight = weight;
        Ok(true)
    }
}
