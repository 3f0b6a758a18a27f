//! Traces, derivations and rules as LaTeX for pdflatex: a whole document, or a fragment for the user's own.

mod derivation;
mod figure;
mod math;
mod paper;
mod trace;

use std::io::{self, Write};

use super::notation::schema;
use super::text::last_line;
use super::{Blank, Options, Subject, left_out};
use crate::machine::rule::Form;
use crate::machine::{Detail, Language, Outcome, Rule, Run};
use crate::source::text::{clipped, counted};
use crate::source::{BoundedBuffer, Diagnostic};
pub use derivation::Trees;
use figure::{Figure, Inference};
pub use math::symbol_at;
use math::{prose, text};
use paper::Paper;
pub use trace::Trace;

const PREAMBLE: &str = r"\documentclass{article}
\usepackage[a4paper,margin=15mm,includefoot]{geometry}
\usepackage[T1]{fontenc}
\usepackage{lmodern}
\setlength{\parindent}{0pt}
\setlength{\parskip}{\medskipamount}
\raggedright";

/// How much of a program's output is shown, and how much on a line.
const MAX_PRINTED_BYTES: usize = 4000;
const MAX_PRINTED_LINE: usize = 100;

pub fn write_rules(
    language: &'static Language,
    grammar: &[&str],
    rules: &[&Rule],
    is_fragment: bool,
    out: &mut dyn Write,
) -> io::Result<()> {
    let document = Document { language, name: "", is_fragment, has_inferences: true, blank: None };
    document.begin(&format!("The rules of {}", text(language.title)), out)?;
    let paper = document.paper();
    for line in grammar {
        let indent = if line.starts_with(' ') { r"\qquad" } else { "" };
        for part in paper.formula(&schema(line.trim_start())).lines(paper.width - 4.0) {
            writeln!(out, "\\noindent{indent}${}$\\par", part.code)?;
        }
    }
    for rule in rules {
        let label = rule.label();
        let draw = |Form { premises, conclusion }: Form| {
            let mut above = Inference::new(paper.width, &label, false);
            let figure = |each: &str, room| Figure::of(&[paper.formula(&schema(each))], room);
            premises.iter().for_each(|premise| above.add(figure(premise, above.room())));
            let conclusion = figure(conclusion, above.room());
            format!("\\begin{{mathpar}}\n{}\n\\end{{mathpar}}\n", above.conclude(conclusion).math.code)
        };
        // A fragment is the rule alone, for the user to put words to.
        if is_fragment {
            write!(out, "{}", rule.forms().map(draw).collect::<String>())?;
            continue;
        }
        let heading =
            format!(r"\textbf{{{}}}\quad\emph{{{}}}\quad", text(&label), language.origin(rule).unwrap_or_default());
        let printed = rule.printed.map(|form| format!("As printed:\n{}", draw(form))).unwrap_or_default();
        let entry = format!("{heading} {}\n{}{printed}", prose(rule.note), rule.forms().map(draw).collect::<String>());
        writeln!(out, "\\begin{{minipage}}{{\\linewidth}}\n{entry}\\end{{minipage}}\\medskip\n")?;
    }
    document.end(out)
}

/// What stands around the mathematics.
struct Document<'a> {
    language: &'static Language,
    /// That of the program's file.
    name: &'a str,
    is_fragment: bool,
    has_inferences: bool,
    /// The column that a worksheet leaves empty.
    blank: Option<Blank>,
}

impl<'a> Document<'a> {
    fn new(subject: Subject<'a>, options: &Options) -> Self {
        Self {
            language: subject.language,
            name: subject.file_name(),
            is_fragment: options.fragment,
            has_inferences: options.shows_derivations(),
            blank: options.blank,
        }
    }

    fn paper(&self) -> Paper {
        let mut paper = if self.is_fragment { Paper::ARTICLE } else { Paper::DOCUMENT };
        paper.has_ascii_relations = !self.language.grammar.is_empty();
        paper
    }

    fn begin(&self, title: &str, out: &mut dyn Write) -> io::Result<()> {
        let packages =
            format!(r"\usepackage{{amsmath,amssymb{}}}", if self.has_inferences { ",mathpartir" } else { "" });
        match self.is_fragment {
            true => writeln!(out, "% Needs {packages}"),
            false => writeln!(out, "{PREAMBLE}\n{packages}\n\\begin{{document}}\n\\section*{{{title}}}\n\\small"),
        }
    }

    fn end(&self, out: &mut dyn Write) -> io::Result<()> {
        if self.is_fragment { Ok(()) } else { writeln!(out, "\\end{{document}}") }
    }

    fn begin_run(&self, out: &mut dyn Write) -> io::Result<()> {
        let name =
            if self.name == "-e" { String::new() } else { format!(r": \texttt{{{}}}", text(&clipped(self.name, 60))) };
        self.begin(&format!("{}{name}", text(self.language.title)), out)
    }

    /// Code cannot be hyphenated, so a justified line with some in it may reach into the margin.
    fn write_paragraph(&self, code: &str, out: &mut dyn Write) -> io::Result<()> {
        if self.is_fragment { writeln!(out, "\n{{\\raggedright {code}\\par}}") } else { writeln!(out, "\n{code}") }
    }

    /// `last_shown` is the step at which the document was full, if it was.
    fn end_run(
        &self,
        run: &dyn Run<'_>,
        outcome: &Outcome,
        why: Option<&Diagnostic>,
        last_shown: Option<u64>,
        printed: &BoundedBuffer,
        out: &mut dyn Write,
    ) -> io::Result<()> {
        if let Some(notice) = last_shown.and_then(|last| left_out(last, run.steps())) {
            self.write_paragraph(&format!("\\emph{{{}}}", prose(&notice)), out)?;
        }
        // How the run ends is part of the exercise.
        if self.blank.is_some() {
            return self.end(out);
        }
        // A fragment says nothing that its last state already shows.
        if !self.is_fragment || why.is_some() {
            let ending = last_line(run, outcome, why, Detail::Line).replacen("after", "After", 1);
            self.write_paragraph(&prose(&ending), out)?;
        }
        if !self.is_fragment {
            write_output(printed, out)?;
        }
        self.end(out)
    }
}

fn write_output(printed: &BoundedBuffer, out: &mut dyn Write) -> io::Result<()> {
    if printed.bytes().is_empty() {
        return Ok(());
    }
    writeln!(out, "\n\\subsection*{{Output}}\n{{\\ttfamily\\setlength{{\\parskip}}{{0pt}}")?;
    for line in String::from_utf8_lossy(printed.bytes()).lines() {
        let chars: Vec<char> = if line.is_empty() { vec![' '] } else { line.chars().collect() };
        for row in chars.chunks(MAX_PRINTED_LINE) {
            writeln!(out, "\\mbox{{{}}}\\par", text(&String::from_iter(row)).replace(' ', r"\ "))?;
        }
    }
    writeln!(out, "}}")?;
    if printed.dropped() > 0 {
        writeln!(out, "\\emph{{and {}}}", counted(printed.dropped(), "more byte"))?;
    }
    Ok(())
}
