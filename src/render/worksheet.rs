//! A run with its rules or its states left blank, as text that `verify` reads once it is filled in.

use std::io::{self, Write};

use super::{BLANK_RULE, BLANK_STATE, Blank, Recorder, Step};
use crate::machine::{Detail, Outcome, Run, View};
use crate::render::End;

pub struct Worksheet {
    blank: Blank,
    view: View,
}

impl Worksheet {
    pub fn new(blank: Blank, detail: Detail) -> Self {
        Self { blank, view: View::new(detail) }
    }
}

impl Recorder<Step<'_, '_>> for Worksheet {
    /// The first state is the exercise, so nothing of it is left out.
    fn start(&mut self, run: &dyn Run<'_>, _: u64, out: &mut dyn Write) -> io::Result<()> {
        let first = View::of(Detail::Full, run);
        first.check()?;
        writeln!(out, "{}", first.text())
    }

    fn step(&mut self, step: &Step<'_, '_>, _: &[u8], out: &mut dyn Write) -> io::Result<()> {
        match self.blank {
            Blank::Rules => {
                step.run.view(&mut self.view);
                self.view.check()?;
                writeln!(out, "-> [{BLANK_RULE}] {}", self.view.text())
            }
            Blank::States => writeln!(out, "-> [{}] {BLANK_STATE}", step.rule.name),
        }
    }

    fn end(&mut self, End { outcome, .. }: End<'_, '_>, out: &mut dyn Write) -> io::Result<()> {
        match outcome {
            Outcome::Ended(_) => Ok(()),
            _ => writeln!(out, "// The run goes on, so check this with `semrun verify --partial`."),
        }
    }
}
