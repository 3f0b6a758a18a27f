//! The lines of an answer: an arrow, a rule in brackets and a state; or a row of semrun's own trace.

use crate::machine::Rule;
use crate::machine::written::{Normalised, StartState, Typed};
use crate::source::{SourceFile, Span};

const ARROWS: &[&str] = &["-->", "->", "→", "|->", "↦"];

#[derive(Clone, Copy)]
pub struct Line<'t> {
    pub span: Span,
    pub indent: usize,
    pub kind: Kind<'t>,
    /// The names of rules, without their brackets.
    pub rules: Option<Typed<'t>>,
    pub state: Option<Typed<'t>>,
}

#[derive(Clone, Copy)]
pub enum Kind<'t> {
    /// No arrow: the first state of a run, or a judgment.
    Plain,
    /// `->`
    Step,
    /// `->*`
    Steps,
    /// A row of a trace. `rest` has its columns `changed` and `state` as they were printed.
    Row { number: u64, rest: Typed<'t> },
    /// A trace's `after 10 steps: value 92`.
    Summary(&'t str),
    /// `...`
    Ellipsis,
}

impl<'t> Line<'t> {
    pub fn may_be_judgment(&self) -> bool {
        matches!(self.kind, Kind::Plain | Kind::Ellipsis)
    }

    pub fn rule_names(&self) -> Vec<Typed<'t>> {
        self.rules.map_or_else(Vec::new, |rules| rules.split(&[","]))
    }

    /// A blank of a worksheet that is still there.
    pub fn blank(&self) -> Option<Span> {
        let is_blank = |text: &Typed<'_>| text.text.chars().all(|c| c == '_' || c == '?');
        self.rules.filter(is_blank).or(self.state.filter(is_blank)).map(Typed::span)
    }
}

/// The lines that say something about the run. `rules` tell a row of a trace from a state that starts with a number.
pub fn lines<'t>(text: &'t Normalised, file: &'t SourceFile, rules: &[Rule]) -> Vec<Line<'t>> {
    let mut lines = Vec::new();
    let mut is_trace = false;
    let is_rule = |name: Typed<'_>| rules.iter().any(|rule| rule.is_called(name.text));
    for (whole, indent) in text.lines() {
        if whole.text.split_whitespace().take(6).eq(["step", "rule", "line", "changed", "state"]) {
            is_trace = true;
            continue;
        }
        let raw = Typed::new(file.text_of(whole.span()), whole.span().start as usize);
        let text = whole.split_once(&["//"]).map_or(whole, |(before, _)| before);
        let line = Line { span: text.span(), indent, kind: Kind::Plain, rules: None, state: None };
        if text.is_empty() || is_definition(text) || is_trace && text.text.starts_with("output:") {
            continue;
        } else if is_trace && text.text.starts_with("after ") {
            lines.push(Line { kind: Kind::Summary(raw.text), ..line });
        } else if text.is_ellipsis() {
            lines.push(Line { kind: Kind::Ellipsis, ..line });
        } else if let Some(row) = row(whole, file, line).filter(|row| is_trace || row.rules.is_some_and(is_rule)) {
            is_trace = true;
            lines.push(row);
        } else {
            lines.push(written(text, line));
        }
    }
    lines
}

/// `where s ≡ …`, which only the first state needs.
fn is_definition(text: Typed<'_>) -> bool {
    text.text.starts_with("where ") && text.find_all(&["▷", "▶", "|>"]).next().is_none()
}

fn written<'t>(text: Typed<'t>, line: Line<'t>) -> Line<'t> {
    let (kind, mut rest) = match text.strip_prefix(ARROWS) {
        // With a blank before it, the star begins a state: `-> *p |> K`.
        Some(rest)
            if rest.text.starts_with(['*', '^']) && !text.text[..text.text.len() - rest.text.len()].ends_with(' ') =>
        {
            (Kind::Steps, rest.strip_prefix(&["^{*}", "^*", "*"]).unwrap_or(rest))
        }
        Some(rest) if rest.text.starts_with("* ") => (Kind::Steps, rest.after(1)),
        Some(rest) => (Kind::Step, rest),
        None => (Kind::Plain, text),
    };
    let mut rules = None;
    if let Some((inner, _)) = rest.text.strip_prefix('[').and_then(|inner| inner.split_once(']'))
        && inner.chars().all(|c| c.is_alphanumeric() || " ,-_?()".contains(c))
        && rest.after(inner.len() + 2).strip_prefix(&["⊢", "|-", ";"]).is_none()
    {
        rules = Some(rest.slice(1..inner.len() + 1));
        rest = rest.after(inner.len() + 2);
    }
    Line { kind, rules, state: Some(rest).filter(|state| !state.is_empty()), ..line }
}

/// `3  binop  1  x ↦ 9  state`, or `0  state`.
fn row<'t>(text: Typed<'t>, file: &'t SourceFile, line: Line<'t>) -> Option<Line<'t>> {
    let raw_end = text.span().end as usize + file.text[text.span().end as usize - file.base..].find('\n').unwrap_or(0);
    let raw = Typed::new(file.text_of(Span::new(text.span().start as usize, raw_end)), text.span().start as usize);
    let cell = |text: Typed<'t>| text.text.find("  ").map(|end| (text.before(end), text.after(end)));
    let (number, rest) = cell(raw)?;
    let number = number.text.parse().ok()?;
    let line = Line { span: text.span(), ..line };
    if number == 0 {
        let state = text.after(1);
        return Some(Line { kind: Kind::Row { number, rest }, state: Some(state), ..line });
    }
    let (name, rest) = cell(rest)?;
    let (place, rest) = cell(rest)?;
    if !place.text.ends_with(|c: char| c.is_ascii_digit()) {
        return None;
    }
    Some(Line { kind: Kind::Row { number, rest }, rules: Some(name), state: Some(text), ..line })
}

/// The state that an answer starts with, for a run that has no other start. All else in its text is blanked.
pub fn start_state(answer: &SourceFile) -> Option<StartState> {
    let text = Normalised::new(&answer.text, answer.base);
    let state = lines(&text, answer, &[]).first()?.state?;
    let definitions = text.lines().map(|(line, _)| line).filter(|&line| is_definition(line));
    let mut kept: Vec<Span> = definitions.chain([state]).map(Typed::span).collect();
    kept.sort();
    let mut start = String::new();
    let mut next = 0;
    for span in kept {
        let skipped = answer.text[next..span.start as usize - answer.base].chars();
        start.extend(skipped.map(|c| if c == '\n' { c } else { ' ' }));
        start.push_str(text.typed().at(span).text);
        next = span.end as usize - answer.base;
    }
    Some(StartState { name: answer.name.clone(), text: start, has_program: false })
}
