//! A trace as the C0 notes set one: a state a line, each after an arrow, here with the step's number and rule.

use std::io::{self, Write};

use super::math::{Formula, text, words_width};
use super::{Document, MAX_PRINTED_BYTES};
use crate::machine::{Detail, Run, View};
use crate::render::End;
use crate::render::derivation::step_arrow;
use crate::render::notation::Keywords;
use crate::render::{BLANK_RULE, BLANK_STATE, Blank, Options, Recorder, Step, Subject};
use crate::source::BoundedBuffer;

/// How many steps a document has, unless `--last` asks for more.
const MAX_STEPS: u64 = 2000;
/// TeX holds an alignment in memory, so a long trace is several.
const BATCH: usize = 100;
/// The ems of the step's number and the arrow.
const MARGIN: f32 = 6.0;
/// The ems of the step's number and a state's indent, where the arrow has a line of its own.
const STACKED_MARGIN: f32 = 3.5;

struct Row {
    number: u64,
    label: String,
    /// The state before and after its first column mark.
    state: [Formula; 2],
}

pub struct Trace<'a> {
    document: Document<'a>,
    keywords: Keywords,
    view: View,
    arrow: String,
    rows: Vec<Row>,
    /// How many more steps are shown.
    room: u64,
    last_shown: u64,
    printed: BoundedBuffer,
}

impl<'a> Trace<'a> {
    pub fn new(subject: Subject<'a>, options: &Options) -> Self {
        Self {
            keywords: Keywords::of(subject.language.rules),
            document: Document::new(subject, options),
            view: View::new(options.detail(Detail::Line)),
            arrow: String::new(),
            rows: Vec::new(),
            room: MAX_STEPS.max(options.last.unwrap_or(0)),
            last_shown: 0,
            printed: BoundedBuffer::new(MAX_PRINTED_BYTES),
        }
    }

    fn add_row(&mut self, run: &dyn Run<'_>, mut label: String) {
        run.view(&mut self.view);
        let mut halves = self.view.text().split_at(self.view.column_starts().first().copied().unwrap_or(0));
        match self.document.blank.filter(|_| run.steps() > 0) {
            Some(Blank::Rules) => label = BLANK_RULE.to_owned(),
            Some(Blank::States) => halves = ("", BLANK_STATE),
            None => {}
        }
        let state = <[&str; 2]>::from(halves).map(|half| self.document.paper().formula(&self.keywords.state(half)));
        self.rows.push(Row { number: run.steps(), label, state });
        self.last_shown = run.steps();
    }

    /// A worksheet has room for handwriting between its lines.
    fn spacing(&self) -> &'static str {
        if self.document.blank.is_some() { r"\setlength{\jot}{3.5ex}" } else { "" }
    }

    fn write_rows(&mut self, out: &mut dyn Write) -> io::Result<()> {
        if self.rows.is_empty() {
            return Ok(());
        }
        let widest = |width: &dyn Fn(&Row) -> f32| self.rows.iter().map(width).fold(0.0, f32::max);
        let room = self.document.paper().width - MARGIN - widest(&|row| words_width(&row.label));
        let [left, right] = [0, 1].map(|half| widest(&|row| row.state[half].width()));
        if self.document.is_fragment && left + right > room {
            return self.write_stacked_rows(out);
        }
        // The halves get a column each, unless that would leave the right one too narrow.
        let left = Some(left).filter(|left| left + right <= room || *left <= room / 2.5);
        let mut lines = Vec::new();
        for Row { number, label, state: [before, after] } in self.rows.drain(..) {
            let (before, after) = match left {
                Some(left) => (before.whole().code, after.lines(room - left)),
                None => (String::new(), before.followed_by(after).lines(room - 2.0)),
            };
            let arrow = if number > 0 { &self.arrow[..] } else { "" };
            let (first, label) = (&after[0].code, text(&label));
            lines.push(format!(
                r"{{\scriptstyle {number}}}\quad & {arrow}\quad && {before} && {first} && \quad\text{{\footnotesize {label}}}"
            ));
            lines.extend(after[1..].iter().map(|line| format!(r"& && && \qquad {}", line.code)));
        }
        let spacing = self.spacing();
        for batch in lines.chunks(4 * BATCH) {
            let body = batch.join(" \\\\\n");
            writeln!(out, "{{{spacing}\\allowdisplaybreaks\\begin{{alignat*}}{{4}}\n{body}\n\\end{{alignat*}}}}")?;
        }
        Ok(())
    }

    /// Where a line has no room for a state and a rule's name, each arrow gets a line with its rule's name.
    fn write_stacked_rows(&mut self, out: &mut dyn Write) -> io::Result<()> {
        let room = self.document.paper().width - STACKED_MARGIN;
        let mut lines = Vec::new();
        for Row { number, label, state: [before, after] } in self.rows.drain(..) {
            if number > 0 {
                let (arrow, label) = (&self.arrow, text(&label));
                // The name must not be parted from its state by the end of a page.
                lines.push(format!(r"{{\scriptstyle {number}}}\; & {arrow}\;\text{{\footnotesize {label}}} \\*"));
            }
            let state = before.followed_by(after).lines(room);
            lines.extend(state.iter().map(|line| format!(r"& \quad {} \\", line.code)));
        }
        let spacing = self.spacing();
        for batch in lines.chunks(4 * BATCH) {
            let body = batch.join("\n");
            let body = body.trim_end_matches('*').trim_end_matches(r" \\");
            writeln!(out, "{{{spacing}\\allowdisplaybreaks\\begin{{align*}}\n{body}\n\\end{{align*}}}}")?;
        }
        Ok(())
    }
}

impl Recorder<Step<'_, '_>> for Trace<'_> {
    fn start(&mut self, run: &dyn Run<'_>, first_shown: u64, out: &mut dyn Write) -> io::Result<()> {
        self.arrow =
            self.document.paper().formula(&self.keywords.state(step_arrow(run).unwrap_or_default())).whole().code;
        if first_shown == 0 {
            self.add_row(run, String::new());
        }
        self.document.begin_run(out)
    }

    fn step(&mut self, step: &Step<'_, '_>, output: &[u8], out: &mut dyn Write) -> io::Result<()> {
        self.add_row(step.run, step.rule.label());
        self.view.check()?;
        self.printed.push(output);
        self.room -= 1;
        if self.rows.len() >= BATCH { self.write_rows(out) } else { Ok(()) }
    }

    fn unshown_output(&mut self, output: &[u8], _: &mut dyn Write) -> io::Result<()> {
        self.printed.push(output);
        Ok(())
    }

    fn end(&mut self, End { run, outcome, why, .. }: End<'_, '_>, out: &mut dyn Write) -> io::Result<()> {
        self.write_rows(out)?;
        self.document.end_run(run, outcome, why, self.is_full().then_some(self.last_shown), &self.printed, out)
    }

    fn is_full(&self) -> bool {
        self.room == 0
    }
}
