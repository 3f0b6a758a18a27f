//! Derivations for a terminal: premises over a bar where that fits, and otherwise an indented outline.

use std::io::{self, Write};

use anstyle::Style;

use super::{Conclusion, Derivation, Derived, Heading, Judgment};
use crate::machine::Detail;
use crate::render::layout::{CHANGED, QUIET, RULE, STRONG, rows, styled, width, wrapped};
use crate::render::text::last_line;
use crate::render::{End, Recorder};
use crate::render::{Screen, Subject};
use crate::source::text::printable;

/// The columns between two premises.
const GAP: usize = 3;
const NARROWEST: usize = 40;
/// A line of output that is longer than this is shown in pieces.
const MAX_OUTPUT: usize = 64 << 10;

pub struct Text<'a> {
    subject: Subject<'a>,
    detail: Detail,
    screen: Screen,
    /// The last, unfinished line of output.
    unfinished: Vec<u8>,
    /// Whether output has been shown since the last tree.
    follows_output: bool,
}

impl<'a> Text<'a> {
    pub fn new(subject: Subject<'a>, detail: Detail, screen: Screen) -> Self {
        let screen = Screen { width: screen.width.max(NARROWEST), ..screen };
        Self { subject, detail, screen, unfinished: Vec::new(), follows_output: false }
    }

    fn finish_line(&mut self, out: &mut dyn Write) -> io::Result<()> {
        if self.unfinished.is_empty() {
            return Ok(());
        }
        let line = String::from_utf8_lossy(self.unfinished.strip_suffix(b"\n").unwrap_or(&self.unfinished));
        writeln!(out, "{} {}", styled("output:", STRONG, self.screen.color), printable(&line))?;
        self.unfinished.clear();
        self.follows_output = true;
        Ok(())
    }

    fn end_output(&mut self, out: &mut dyn Write) -> io::Result<()> {
        self.finish_line(out)?;
        if std::mem::take(&mut self.follows_output) { writeln!(out) } else { Ok(()) }
    }
}

impl Recorder<Derived> for Text<'_> {
    fn step(&mut self, Derived { heading, tree }: &Derived, output: &[u8], out: &mut dyn Write) -> io::Result<()> {
        self.end_output(out)?;
        if let Some(Heading { step, span }) = *heading {
            let file = self.subject.sources.file_of(span);
            let of = if file.is_further() { format!(" of {}", printable(&file.name)) } else { String::new() };
            let heading = format!("step {step}, line {}{of}", file.line_of(span.start));
            writeln!(out, "{}", styled(&heading, QUIET, self.screen.color))?;
        }
        match Figure::of(tree, self.screen.width) {
            Some(figure) => figure.write(self.screen.color, out)?,
            None => IndentedTree { screen: self.screen, guides: Vec::new(), out }.write(tree)?,
        }
        self.unshown_output(output, out)?;
        self.follows_output = true;
        self.end_output(out)
    }

    fn unshown_output(&mut self, output: &[u8], out: &mut dyn Write) -> io::Result<()> {
        for piece in output.split_inclusive(|&byte| byte == b'\n') {
            self.unfinished.extend_from_slice(piece);
            if piece.ends_with(b"\n") || self.unfinished.len() > MAX_OUTPUT {
                self.finish_line(out)?;
            }
        }
        Ok(())
    }

    fn end(&mut self, End { run, outcome, why, .. }: End<'_, '_>, out: &mut dyn Write) -> io::Result<()> {
        self.end_output(out)?;
        writeln!(out, "{}", styled(&last_line(run, outcome, why, self.detail), STRONG, self.screen.color))
    }
}

fn label(judgment: &Judgment) -> String {
    judgment.rule.map_or_else(|| "?".to_owned(), |rule| rule.label())
}

/// A judgment on one line, or else with its result on a line of its own.
fn judgment_rows(judgment: &Judgment, max: usize) -> Vec<String> {
    rows([judgment.left.as_str(), &judgment.result()].into_iter().filter(|it| !it.is_empty()), " ", max)
}

fn failure_rows(judgment: &Judgment, max: usize) -> Vec<String> {
    judgment.failure.as_ref().map_or_else(Vec::new, |failure| wrapped(&format!("✗ {}", failure.text()), max))
}

/// A tree as on paper.
#[derive(Default)]
struct Figure {
    pieces: Vec<Piece>,
    width: usize,
    /// The columns that its lowest conclusion takes.
    foot: (usize, usize),
}

struct Piece {
    /// Counted from the bottom.
    row: usize,
    column: usize,
    text: String,
    style: Style,
}

impl Figure {
    /// Nothing if it would be wider than `max`.
    fn of(tree: &Derivation, max: usize) -> Option<Self> {
        let mut above = Self::default();
        for premise in &tree.premises {
            above.add_beside(Self::of(premise, max)?);
            if above.width > max {
                return None;
            }
        }
        let figure = match &tree.conclusion {
            Conclusion::Omitted(omitted) => above.over(Self::lines(vec![format!("⋮ {}", omitted.text())], QUIET), None),
            Conclusion::Judgment(judgment) => {
                let label = label(judgment);
                let room = max.saturating_sub(width(&label) + 1);
                let conclusion = Self::lines(judgment_rows(judgment, room), Style::new());
                let conditions = rows(judgment.conditions.iter().map(String::as_str), "   ", conclusion.width);
                above.add_beside(Self::lines(conditions, Style::new()));
                let room = room.saturating_sub(above.width + GAP).max(NARROWEST);
                above.add_beside(Self::lines(failure_rows(judgment, room), CHANGED));
                above.over(conclusion, Some(label))
            }
        };
        (figure.width <= max).then_some(figure)
    }

    /// Lines that are centred on each other.
    fn lines(lines: Vec<String>, style: Style) -> Self {
        let widest = lines.iter().map(|line| width(line)).max().unwrap_or(0);
        let piece = |(row, text): (usize, String)| Piece { row, column: (widest - width(&text)) / 2, text, style };
        Self { pieces: lines.into_iter().rev().enumerate().map(piece).collect(), width: widest, foot: (0, widest) }
    }

    fn moved(self, rows: usize, columns: usize) -> impl Iterator<Item = Piece> {
        self.pieces.into_iter().map(move |piece| Piece {
            row: piece.row + rows,
            column: piece.column + columns,
            ..piece
        })
    }

    fn add_beside(&mut self, other: Self) {
        if self.pieces.is_empty() {
            *self = other;
        } else if !other.pieces.is_empty() {
            let start = self.width + GAP;
            (self.width, self.foot.1) = (start + other.width, start + other.foot.1);
            self.pieces.extend(other.moved(0, start));
        }
    }

    /// Sets these premises over a conclusion, with a bar between if there is a label.
    fn over(self, conclusion: Self, label: Option<String>) -> Self {
        let feet = self.foot.1 - self.foot.0;
        let bar = feet.max(conclusion.width);
        let overhang = (bar - feet) / 2;
        let (shift, start) = (overhang.saturating_sub(self.foot.0), self.foot.0.saturating_sub(overhang));
        let (foot, mut row) = (start + (bar - conclusion.width) / 2, conclusion.pieces.len());
        let mut figure = Self {
            width: (shift + self.width).max(start + bar),
            foot: (foot, foot + conclusion.width),
            pieces: Vec::new(),
        };
        figure.pieces.extend(conclusion.moved(0, foot));
        if let Some(label) = label {
            figure.width = figure.width.max(start + bar + 1 + width(&label));
            figure.pieces.push(Piece { row, column: start, text: "─".repeat(bar), style: Style::new() });
            figure.pieces.push(Piece { row, column: start + bar + 1, text: label, style: RULE });
            row += 1;
        }
        figure.pieces.extend(self.moved(row, shift));
        figure
    }

    fn write(mut self, color: bool, out: &mut dyn Write) -> io::Result<()> {
        self.pieces.sort_by_key(|piece| (std::cmp::Reverse(piece.row), piece.column));
        for row in self.pieces.chunk_by(|a, b| a.row == b.row) {
            let mut column = 0;
            for piece in row {
                write!(out, "{}{}", " ".repeat(piece.column - column), styled(&piece.text, piece.style, color))?;
                column = piece.column + width(&piece.text);
            }
            writeln!(out)?;
        }
        Ok(())
    }
}

/// A tree with each conclusion first, and its premises indented below it.
struct IndentedTree<'o> {
    screen: Screen,
    /// For each level around the current one, whether more premises follow there.
    guides: Vec<bool>,
    out: &'o mut dyn Write,
}

impl IndentedTree<'_> {
    fn write(&mut self, tree: &Derivation) -> io::Result<()> {
        let judgment = match &tree.conclusion {
            Conclusion::Judgment(judgment) => judgment,
            Conclusion::Omitted(omitted) => {
                self.entry((&format!("⋮ {}", omitted.text()), QUIET), Vec::new(), Style::new(), false)?;
                return self.premises(&tree.premises, false);
            }
        };
        let (label, has_failed) = (label(judgment), judgment.failure.is_some());
        let room = self.room(&label);
        let conditions =
            (!judgment.conditions.is_empty()).then(|| format!("where {}", judgment.conditions.join(",  ")));
        let lines = judgment_rows(judgment, room).into_iter().chain(conditions);
        let lines = lines.flat_map(|line| wrapped(&line, room)).collect();
        self.entry((&label, RULE), lines, Style::new(), has_failed || !tree.premises.is_empty())?;
        self.premises(&tree.premises, has_failed)?;
        if let Some(failure) = &judgment.failure {
            self.guides.push(false);
            self.entry(("✗", CHANGED), wrapped(&failure.text(), self.room("✗")), CHANGED, false)?;
            self.guides.pop();
        }
        Ok(())
    }

    fn premises(&mut self, premises: &[Derivation], more_follows: bool) -> io::Result<()> {
        for (index, premise) in premises.iter().enumerate() {
            self.guides.push(more_follows || index + 1 < premises.len());
            self.write(premise)?;
            self.guides.pop();
        }
        Ok(())
    }

    /// The guides before an entry's first line, or before its others. They take at most a third of the screen: beyond
    /// that they start again from the left, after the number of levels that they skip.
    fn margin(&self, is_first_line: bool) -> String {
        let max = self.screen.width / 6;
        let skipped = self.guides.len().saturating_sub(1) / max * max;
        let mut margin = if skipped > 0 { format!("+{skipped} ") } else { String::new() };
        for (level, &more_follows) in self.guides.iter().enumerate().skip(skipped) {
            margin.push_str(match (is_first_line && level + 1 == self.guides.len(), more_follows) {
                (true, true) => "├ ",
                (true, false) => "└ ",
                (false, true) => "│ ",
                (false, false) => "  ",
            });
        }
        margin
    }

    fn room(&self, label: &str) -> usize {
        self.screen.width.saturating_sub(width(&self.margin(true)) + width(label) + 2).max(NARROWEST / 2)
    }

    fn entry(&mut self, label: (&str, Style), lines: Vec<String>, style: Style, has_premises: bool) -> io::Result<()> {
        let color = self.screen.color;
        write!(self.out, "{}{}", styled(&self.margin(true), QUIET, color), styled(label.0, label.1, color))?;
        let below = format!("{}{:2$}", self.margin(false), if has_premises { "│" } else { "" }, width(label.0));
        for (index, line) in lines.iter().enumerate() {
            let start = if index == 0 { String::new() } else { format!("\n{}", styled(&below, QUIET, color)) };
            write!(self.out, "{start}  {}", styled(line, style, color))?;
        }
        writeln!(self.out)
    }
}
