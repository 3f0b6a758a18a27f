//! What the debugger prints of a state, a step and the source.

use std::ops::RangeInclusive;

use crate::machine::{Chain, Detail, Node, Role, RuleId, Run, Shape, View};
use crate::render::Screen;
use crate::render::layout::{self, CHANGED, QUIET, RULE, STRONG, styled, width};
use crate::render::text::highlighted;
use crate::source::text::{clipped, printable};
use crate::source::{Sources, Span};
use crate::tools::debug::engine::Line;

/// The characters of a long source line that are shown before a span, and from its start on.
const BEFORE_SPAN: usize = 60;
const MAX_LINE: usize = 120;
const MAX_CHANGES: usize = 200;
/// How many congruence rules `rule` names.
const MAX_VIA: usize = 12;
const HIDDEN: &str = "(an object file does not show its source)";

#[derive(Clone, Copy)]
pub struct Printer<'a> {
    pub sources: &'a Sources,
    pub screen: Screen,
}

impl Printer<'_> {
    pub fn styled(self, text: &str, style: anstyle::Style) -> String {
        styled(text, style, self.screen.color)
    }

    /// The last step with what it changed, and the state that it led to.
    pub fn step(self, run: &dyn Run<'_>) -> String {
        let view = view_of(run, Detail::Line);
        let mut heading = self.styled(&format!("step {}", run.steps()), STRONG);
        if let Some((rule, span)) = run.last_step() {
            let label = self.styled(&run.rules()[rule.index()].label(), RULE);
            heading += &format!("  {label} at {}", self.line_name(span));
        }
        let changes: Vec<&str> = view.root().changes().map(|change| change.text()).collect();
        if !changes.is_empty() {
            heading += &format!("  changed {}", self.styled(&clipped(&changes.join(", "), MAX_CHANGES), CHANGED));
        }
        format!("{heading}\n  {}", self.marked(&view, &view.root()))
    }

    /// `line 3`, or `lib.c0:3` outside the program's first file.
    pub fn line_name(self, span: Span) -> String {
        let file = self.sources.file_of(span);
        let line = file.line_of(span.start);
        if file.base == 0 { format!("line {line}") } else { format!("{}:{line}", printable(&file.name)) }
    }

    /// The line of the next step. Its source is underlined, unless it is the whole line.
    pub fn next_source(self, span: Span) -> String {
        let line = Line::of(span, self.sources);
        let file = self.sources.file_of(span);
        if file.is_hidden() {
            return self.styled(&format!("→ {}:{} │ {HIDDEN}", printable(&file.name), line.number), QUIET);
        }
        let whole = line.span();
        let [before, inside, after] =
            [(whole.start, span.start), (span.start, span.end.min(whole.end)), (span.end.min(whole.end), whole.end)]
                .map(|(start, end)| self.sources.text(Span { start, end }));
        let before = match before.char_indices().nth_back(BEFORE_SPAN) {
            Some((cut, _)) if whole.end - whole.start > MAX_LINE as u32 => shown(&format!("…{}", &before[cut..])),
            _ => shown(before),
        };
        let room = MAX_LINE.saturating_sub(width(&before)).max(MAX_LINE - BEFORE_SPAN);
        let inside = shown(&clipped(inside, room));
        let after = room.checked_sub(width(&inside)).map(|room| shown(&clipped(after, room))).unwrap_or_default();
        let name = if file.base == 0 { String::new() } else { format!("{}:", printable(&file.name)) };
        let margin = format!("→ {name}{} │", line.number);
        let text = format!("{} {before}{}{after}", self.styled(&margin, QUIET), self.styled(&inside, STRONG));
        if before.trim().is_empty() && after.trim().is_empty() {
            return text;
        }
        let margin = self.styled(&format!("{:>1$}", "│", width(&margin)), QUIET);
        format!("{text}\n{margin} {}{}", " ".repeat(width(&before)), "^".repeat(width(&inside).max(1)))
    }

    /// Some lines of the file that has `within`, with an arrow at that of `here`.
    pub fn listing(self, within: Span, numbers: RangeInclusive<usize>, here: Option<Span>) -> String {
        let (file, digits) = (self.sources.file_of(within), numbers.end().to_string().len());
        if file.is_hidden() {
            return format!("{HIDDEN}\n");
        }
        let lines = numbers.map_while(|number| Line::new(file, number));
        let row = |line: Line| {
            let margin = format!(
                "{} {:>digits$} │",
                if here.is_some_and(|here| line.has(here)) { "→" } else { " " },
                line.number
            );
            let text = shown(&clipped(self.sources.text(line.span()), MAX_LINE));
            format!("{} {text}", self.styled(&margin, QUIET)).trim_end().to_owned() + "\n"
        };
        lines.filter(|line| (line.span().start as usize) < file.end()).map(row).collect()
    }

    /// Each part of the state under its metavariable. A part too long for a line gets a line for each member.
    pub fn state(self, run: &dyn Run<'_>, detail: Detail) -> String {
        let view = view_of(run, detail);
        let names: Vec<String> = view.root().parts().map(|(part, _)| format!("{} {}", part.key, part.symbol)).collect();
        let indent = names.iter().map(|name| width(name)).max().unwrap_or(0);
        let mut text = String::new();
        for ((part, node), name) in view.root().parts().zip(&names) {
            let fits = indent + 3 + width(node.text()) <= self.screen.width;
            let rows: Vec<String> = match part.shape {
                Shape::Map | Shape::List if !fits && node.members().next().is_some() => {
                    let row = |member: Node<'_>| match member.role {
                        Some(Role::Elided(count)) => format!("… {count} more"),
                        _ => self.marked(&view, &member),
                    };
                    node.members().map(row).collect()
                }
                _ => vec![self.marked(&view, &node)],
            };
            let name = format!("{}{name} =", " ".repeat(indent - width(name)));
            text += &format!("{} {}\n", self.styled(&name, QUIET), rows.join(&format!("\n{:1$}", "", indent + 3)));
        }
        text
    }

    /// The last step of `run` as an instance of its rule.
    pub fn instance(self, context: &StepContext, run: &dyn Run<'_>, rule: RuleId) -> String {
        let (rules, max) = (run.rules(), self.screen.width.clamp(40, 140) - 20);
        let after = view_of(run, Detail::Line);
        let sides = match &context.start {
            Some((before, arrow)) => vec![before.clone(), format!("{arrow} {}", after.text())],
            None => vec![after.text().to_owned()],
        };
        let conclusion = match sides.join(" ") {
            whole if width(&whole) <= max => vec![whole],
            _ => sides.iter().flat_map(|side| layout::wrapped(side, max)).collect(),
        };
        let conditions = run.conditions();
        let premises: Vec<_> = context.premises.iter().chain(&conditions).map(|premise| printable(premise)).collect();
        let label = self.styled(&rules[rule.index()].label(), RULE).to_string();
        let mut text = format!("  At step {}:\n\n", run.steps());
        text.extend(
            layout::inference(&premises, &conclusion.join("\n"), &label, max).lines().map(|row| format!("    {row}\n")),
        );
        let via = context.via.rules().rev().take(MAX_VIA + 1);
        let via: Vec<String> = via.map(|rule| rules[rule.index()].label()).collect();
        if !via.is_empty() {
            let more = if via.len() > MAX_VIA { ", …" } else { "" };
            text += &format!("\n  Inside {}{more}\n", via[..via.len().min(MAX_VIA)].join(", in "));
        }
        text
    }

    fn marked(self, view: &View, node: &Node<'_>) -> String {
        if self.screen.color { highlighted(view, node.bytes.clone()) } else { node.text().to_owned() }
    }
}

/// What `rule` shows of the run before a step.
#[derive(Default)]
pub struct StepContext {
    /// For a small step, the state that it left and its arrow.
    pub start: Option<(String, &'static str)>,
    pub via: Chain,
    /// For a big step, the judgments that it rests on.
    pub premises: Vec<String>,
}

pub fn view_of(run: &dyn Run<'_>, detail: Detail) -> View {
    let mut view = View::new(detail).marking_scope();
    run.view(&mut view);
    view
}

/// Source text whose width is known.
fn shown(text: &str) -> String {
    printable(text).replace('\t', "    ")
}
