//! Traces, rules and statistics as text for a terminal.

use std::fmt::Write as _;
use std::io::{self, Write};
use std::ops::Range;
use std::time::Duration;

use anstyle::Style;

use super::Screen;
use super::layout::{self, CHANGED, QUIET, RULE, STRONG, broken_lines, inference, styled, width};
use super::trace::Described;
use super::{End, Recorder};
use crate::machine::rule::Form;
use crate::machine::{Detail, Ending, Outcome, Role, Rule, Run, View};
use crate::source::Diagnostic;
use crate::source::text::{clipped, counted, grouped, printable};

/// Rows are aligned with each other in batches of this many, which keeps a trace streaming.
const BATCH: usize = 128;
/// A cell wider than this pushes its own row out instead of widening its column.
const WIDEST_COLUMN: usize = 56;
/// The most characters spent on what changed; the state shows it whole.
const WIDEST_CHANGE: usize = 28;
const MAX_OUTPUT: usize = 400;

const NARROWEST_TERMINAL: usize = 20;
/// With fewer columns left for it on a terminal, a state that does not fit goes below its step, by this indent.
const NARROWEST_STATE: usize = 48;
const INDENT: usize = 6;

const HEADINGS: [&str; 5] = ["step", "rule", "line", "changed", "state"];
const STEP: usize = 0;
const LINE: usize = 2;
const STATE: usize = 4;

/// A table with a row for each step: its number, rule and line, what it changed, and the state in columns.
pub struct Table {
    detail: Detail,
    color: bool,
    /// The width of a terminal, which no line may pass.
    max_width: Option<usize>,
    /// The text of the batch's cells.
    text: String,
    /// Each cell's bytes in `text` and its width.
    cells: Vec<(Range<usize>, usize)>,
    rows: Vec<Row>,
    widths: Vec<usize>,
    /// The last, unfinished line that unshown steps printed.
    unshown: Vec<u8>,
    has_heading: bool,
    line: Vec<u8>,
}

enum Row {
    Cells(Range<usize>),
    Output(String),
}

impl Table {
    pub fn new(detail: Detail, screen: Screen) -> Self {
        Self {
            detail,
            color: screen.color,
            max_width: if screen.is_terminal { Some(screen.width.max(NARROWEST_TERMINAL)) } else { None },
            text: String::new(),
            cells: Vec::new(),
            rows: Vec::new(),
            widths: Vec::new(),
            unshown: Vec::new(),
            has_heading: false,
            line: Vec::new(),
        }
    }

    fn add_cell(&mut self, style: Option<Style>, write: impl FnOnce(&mut String)) {
        let style = style.filter(|_| self.color);
        let start = self.text.len();
        write(&mut self.text);
        let cell_width = width(&self.text[start..]);
        if let Some(style) = style {
            let cell = self.text.split_off(start);
            let _ = write!(self.text, "{style}{cell}{style:#}");
        }
        self.cells.push((start..self.text.len(), cell_width));
    }

    fn end_row(&mut self, first: usize) {
        let row = &self.cells[first..];
        self.widths.resize(self.widths.len().max(row.len()), 0);
        for (column, (_, cell)) in self.widths.iter_mut().zip(&row[..row.len() - 1]) {
            if *cell <= WIDEST_COLUMN {
                *column = (*column).max(*cell);
            }
        }
        self.rows.push(Row::Cells(first..self.cells.len()));
    }

    fn add_row(&mut self, state: &View, step: Option<&Described>) {
        if !std::mem::replace(&mut self.has_heading, true) {
            for heading in HEADINGS {
                self.add_cell(Some(QUIET), |text| text.push_str(heading));
            }
            self.end_row(0);
        }
        let (first, number) = (self.cells.len(), step.map_or(0, |step| step.number));
        self.add_cell(Some(QUIET), |text| text.push_str(itoa::Buffer::new().format(number)));
        self.add_cell(Some(RULE), |text| {
            if let Some(step) = step {
                step.rule.write_label(text);
            }
        });
        self.add_cell(Some(QUIET), |text| {
            let Some(step) = step else { return };
            if !step.file.is_empty() {
                text.extend([&printable(&step.file), ":"]);
            }
            text.push_str(itoa::Buffer::new().format(step.position.line));
        });
        self.add_cell(Some(CHANGED), |text| write_changes(text, state));
        let mut start = 0;
        for &end in state.column_starts().iter().chain([&state.text().len()]) {
            self.add_state_cell(state, start..end);
            start = end;
        }
        self.end_row(first);
    }

    fn add_state_cell(&mut self, state: &View, bytes: Range<usize>) {
        let start = self.text.len();
        let plain = &state.text()[bytes.clone()];
        match self.color {
            true => self.text.push_str(&highlighted(state, bytes)),
            false => self.text.push_str(plain),
        }
        self.cells.push((start..self.text.len(), width(plain)));
    }

    fn add_output(&mut self, output: &[u8], max: usize) {
        let output = String::from_utf8_lossy(output);
        let lines = clipped(&output, max);
        self.rows.extend(lines.lines().map(|line| Row::Output(printable(line).into_owned())));
    }

    fn end_unshown_output(&mut self) {
        if !self.unshown.is_empty() {
            let unshown = std::mem::take(&mut self.unshown);
            self.add_output(&unshown, usize::MAX);
        }
    }

    fn write_cells(&mut self, cells: Range<usize>) {
        let last = cells.len() - 1;
        // A cell that was too wide is made up for by the padding of later ones.
        let (mut written, mut due) = (0, 0);
        for (column, (bytes, cell)) in self.cells[cells].iter().enumerate() {
            let is_number = column == STEP || column == LINE;
            let start = if is_number { (due + self.widths[column]).saturating_sub(*cell) } else { due };
            let padding = start.saturating_sub(written).max(if (1..=STATE).contains(&column) { 2 } else { 0 });
            if column < last || *cell > 0 {
                self.line.resize(self.line.len() + padding, b' ');
            }
            self.line.extend_from_slice(&self.text.as_bytes()[bytes.clone()]);
            written += padding + cell;
            due += self.widths[column] + if column < STATE { 2 } else { 0 };
        }
    }

    fn write_rows(&mut self, rows: &[Row]) {
        for row in rows {
            match row {
                Row::Cells(cells) => self.write_cells(cells.clone()),
                Row::Output(line) => {
                    let heading = styled("output:", STRONG, self.color);
                    self.line.extend_from_slice(format!("{:INDENT$}{heading} {line}", "").as_bytes());
                }
            }
            self.line.push(b'\n');
        }
    }

    /// Writes the rows again if one is wider than `max`. States then lose their columns, and go on over several lines.
    fn fit_rows(&mut self, rows: &[Row], max: usize) {
        if String::from_utf8_lossy(&self.line).lines().all(|line| broken_lines(line, max).len() == 1) {
            return;
        }
        let state_column: usize = self.widths.iter().take(STATE).map(|width| width + 2).sum();
        let is_beside = state_column + NARROWEST_STATE <= max;
        let mut fitted = String::new();
        for row in rows {
            self.line.clear();
            let (start, rest) = match row {
                Row::Cells(cells) => {
                    self.write_cells(cells.start..cells.start + STATE);
                    let state = &self.cells[cells.start + STATE..cells.end];
                    let state: String = state.iter().map(|(bytes, _)| &self.text[bytes.clone()]).collect();
                    (String::from_utf8_lossy(&self.line).into_owned(), state)
                }
                Row::Output(line) => {
                    (String::new(), format!("{} {}", styled("output:", STRONG, self.color), line.replace('\t', "    ")))
                }
            };
            let indent = if is_beside && matches!(row, Row::Cells(_)) { state_column } else { INDENT };
            let mut lines = broken_lines(&rest, max - indent).into_iter();
            let start_width = width(&anstream::adapter::strip_str(&start).to_string());
            if start.is_empty() || is_beside && start_width < indent {
                let _ = writeln!(fitted, "{start}{:1$}{2}", "", indent - start_width, lines.next().unwrap_or_default());
            } else {
                let _ = writeln!(fitted, "{}", broken_lines(&start, max).join("\n"));
            }
            for line in lines {
                let _ = writeln!(fitted, "{:indent$}{line}", "");
            }
        }
        self.line = fitted.into_bytes();
    }
}

/// What the last step changed, cut to fit its column.
pub fn write_changes(text: &mut String, view: &View) {
    let start = text.len();
    for change in view.root().changes() {
        text.extend([if text.len() > start { ", " } else { "" }, change.text()]);
    }
    if text.len() - start > WIDEST_CHANGE
        && let Some((cut, _)) = text[start..].char_indices().nth(WIDEST_CHANGE)
    {
        text.truncate(start + cut);
        text.push('…');
    }
}

/// A stretch of a state with its changes and its redex in colour.
pub fn highlighted(view: &View, bytes: Range<usize>) -> String {
    let mut text = String::new();
    let mut next = bytes.start;
    for node in view.root().outermost(|role| matches!(role, Role::Changed | Role::Redex)) {
        let marked = node.bytes.start.max(next)..node.bytes.end.min(bytes.end);
        if !marked.is_empty() {
            let style = if node.role == Some(Role::Changed) { CHANGED } else { STRONG };
            let _ =
                write!(text, "{}{style}{}{style:#}", &view.text()[next..marked.start], &view.text()[marked.clone()]);
            next = marked.end;
        }
    }
    text + &view.text()[next..bytes.end]
}

impl Recorder<Described> for Table {
    fn start(&mut self, run: &dyn Run<'_>, first_shown: u64, _: &mut dyn Write) -> io::Result<()> {
        if first_shown == 0 {
            let state = View::of(self.detail, run);
            state.check()?;
            self.add_row(&state, None);
        }
        Ok(())
    }

    fn step(&mut self, step: &Described, output: &[u8], out: &mut dyn Write) -> io::Result<()> {
        if !self.unshown.is_empty() {
            self.end_unshown_output();
            self.flush(out)?;
        }
        self.add_row(&step.state, Some(step));
        if !output.is_empty() {
            self.add_output(output, if self.detail == Detail::Full { usize::MAX } else { MAX_OUTPUT });
        }
        if self.rows.len() >= BATCH { self.flush(out) } else { Ok(()) }
    }

    fn unshown_output(&mut self, output: &[u8], out: &mut dyn Write) -> io::Result<()> {
        for piece in output.split_inclusive(|&byte| byte == b'\n') {
            self.unshown.extend_from_slice(piece);
            if piece.ends_with(b"\n") || self.unshown.len() > MAX_OUTPUT {
                self.end_unshown_output();
            }
        }
        self.flush(out)
    }

    fn flush(&mut self, out: &mut dyn Write) -> io::Result<()> {
        let mut rows = std::mem::take(&mut self.rows);
        self.write_rows(&rows);
        if let Some(max) = self.max_width {
            self.fit_rows(&rows, max);
        }
        rows.clear();
        self.rows = rows;
        self.text.clear();
        self.cells.clear();
        // The first columns never narrow again, so the heading stays above them for as long as it can.
        self.widths.truncate(STATE);
        let result = out.write_all(&self.line);
        self.line.clear();
        result
    }

    fn end(&mut self, end: End<'_, '_>, out: &mut dyn Write) -> io::Result<()> {
        self.end_unshown_output();
        self.flush(out)?;
        let mut line = last_line(end.run, end.outcome, end.why, self.detail);
        if let Some(max) = self.max_width {
            line = broken_lines(&line, max).join("\n");
        }
        writeln!(out, "{}", styled(&line, STRONG, self.color))
    }
}

/// How a run ended, in one line: `after 10 steps: value 92`.
pub fn last_line(run: &dyn Run<'_>, outcome: &Outcome, why: Option<&Diagnostic>, detail: Detail) -> String {
    let ending = match (outcome, why) {
        (_, Some(why)) => why.message.clone(),
        (Outcome::Ended(Ending::Value(Some(value))), _) => format!("value {value}"),
        _ => "normal end".to_owned(),
    };
    let ending = clipped(&ending, if detail == Detail::Full { usize::MAX } else { MAX_OUTPUT });
    format!("after {}: {}", counted(run.steps(), "step"), printable(&ending).replace('\n', " "))
}

pub fn write_rules(
    language: &crate::machine::Language,
    rules: &[&Rule],
    screen: Screen,
    out: &mut dyn Write,
) -> io::Result<()> {
    let max = screen.width.clamp(40, 100) - 16;
    for (index, rule) in rules.iter().enumerate() {
        let label = styled(&rule.label(), RULE, screen.color);
        let draw = |form: Form| -> String {
            let figure = inference(form.premises, form.conclusion, &label, max);
            figure.lines().map(|line| format!("    {line}\n")).collect()
        };
        let gap = if index > 0 { "\n" } else { "" };
        let origin = language.origin(rule).map(|origin| format!("  {}", styled(origin, QUIET, screen.color)));
        writeln!(out, "{gap}{label}{}", origin.unwrap_or_default())?;
        for line in layout::wrapped(rule.note, max + 12).iter().filter(|line| !line.is_empty()) {
            writeln!(out, "  {line}")?;
        }
        rule.forms().try_for_each(|form| write!(out, "\n{}", draw(form)))?;
        if let Some(printed) = rule.printed {
            write!(out, "\n  As printed:\n\n{}", draw(printed))?;
        }
    }
    Ok(())
}

/// `--stats`. `counts` has a number for each of `rules`.
pub fn write_stats(rules: &[Rule], counts: &[u64], steps: u64, time: Duration, out: &mut dyn Write) -> io::Result<()> {
    writeln!(out, "{} in {:.3} s", counted(steps, "step"), time.as_secs_f64())?;
    let digits = grouped(counts.iter().copied().max().unwrap_or(0)).len();
    let mut fired = rules.iter().zip(counts).filter(|&(_, &count)| count > 0);
    fired.try_for_each(|(rule, &count)| writeln!(out, "  {:>digits$}  {}", grouped(count), rule.label()))
}
