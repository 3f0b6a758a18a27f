//! The lines of an answer: an arrow, a rule in brackets and a state; or a row of semrun's own trace.

use crate::machine::Rule;
use crate::machine::written::{Normalised, StartState, Typed};
use crate::source::{SourceFile, Span};

const ARROWS: &[&str] = &["-->", "->", "→", "|->", "↦", "=>", "⇒", "⇝"];

#[derive(Clone, Copy)]
pub struct Line<'t> {
    pub span: Span,
    pub indent: usize,
    pub kind: Kind<'t>,
    /// The names of rules, without their brackets.
    pub rules: Option<Typed<'t>>,
    pub state: Option<Typed<'t>>,
    /// A side condition of the step.
    pub condition: Option<Typed<'t>>,
}

#[derive(Clone, Copy)]
pub enum Kind<'t> {
    /// No arrow: the first state of a run, or a judgment.
    Plain,
    /// `->`
    Step,
    /// `->*`
    Steps,
    /// `->^3`
    Counted(u64),
    /// A row of a trace. `rest` has its columns `changed` and `state` as they were printed.
    Row { number: u64, rest: Typed<'t> },
    /// A trace's `after 10 steps: value 92`.
    Summary(&'t str),
    /// `...`
    Ellipsis,
}

impl<'t> Line<'t> {
    pub fn rule_names(&self) -> Vec<Typed<'t>> {
        self.rules.map_or_else(Vec::new, |rules| rules.split(&[","]))
    }

    /// A blank of a worksheet that is still there.
    pub fn blank(&self) -> Option<Span> {
        let is_blank = |text: &Typed<'_>| is_blank(text.text);
        self.rules.filter(is_blank).or(self.state.filter(is_blank)).map(Typed::span)
    }
}

/// The lines that say something about the run. `rules` tell a row of a trace from a state that starts with a number.
pub fn lines<'t>(text: &'t Normalised, file: &'t SourceFile, rules: &[Rule]) -> Vec<Line<'t>> {
    let mut lines: Vec<Line<'t>> = Vec::new();
    let (mut is_trace, mut arrow_before, mut number) = (false, None, None);
    let is_rule = |name: Typed<'_>| rules.iter().any(|rule| rule.is_called(name.text));
    for (whole, indent) in text.lines() {
        if is_trace_heading(whole) {
            is_trace = true;
            continue;
        }
        let raw = Typed::new(file.text_of(whole.span()), whole.span().start as usize);
        let text = whole.split_once(&["//"]).map_or(whole, |(before, _)| before);
        let line = Line { span: text.span(), indent, kind: Kind::Plain, rules: None, state: None, condition: None };
        let is_summary =
            is_trace && text.text.starts_with("after ") || raw.text.starts_with("After ") && raw.text.contains(" step");
        if text.is_empty() || is_definition(text) || is_trace && text.text.starts_with("output:") {
            continue;
        } else if is_summary {
            lines.push(Line { kind: Kind::Summary(raw.text), ..line });
        } else if text.is_ellipsis() {
            lines.push(Line { kind: Kind::Ellipsis, ..line });
        } else if let Some(row) = row(whole, file, line).filter(|row| is_trace || row.rules.is_some_and(is_rule)) {
            is_trace = true;
            lines.push(row);
        } else if !lines.is_empty() || !is_heading(text) {
            let (text, at_end) = without_last_arrow(without_number(text, &mut number));
            let mut line = written(text, line, rules);
            if let (Some((kind, name)), Kind::Plain) = (std::mem::replace(&mut arrow_before, at_end), line.kind) {
                (line.kind, line.rules) = (kind, line.rules.or(name));
            }
            lines.push(line);
        }
    }
    lines
}

pub fn is_trace_heading(line: Typed<'_>) -> bool {
    line.text.split_whitespace().take(6).eq(["step", "rule", "line", "changed", "state"])
}

/// A name or a title, such as `Problem 1` or `Name: Ada`. It has no symbol of any state.
pub fn is_heading(line: Typed<'_>) -> bool {
    let is_plain = |c: char| c.is_alphanumeric() || " .,:#-_@'’/".contains(c);
    let words = line.text.trim_end_matches(|c: char| c.is_lowercase() || c == ')').trim_end_matches('(');
    let first = line.text.split([' ', ':']).next().unwrap_or_default();
    let is_title = first.starts_with('#')
        || first.starts_with(char::is_uppercase) && (first.chars().count() > 2 || first.contains(char::is_numeric));
    let is_term = ["Int", "Bool", "Arg", "Empty", "Top"].contains(&first);
    is_title && !is_term && words.chars().all(is_plain) && !line.text.ends_with(" .")
}

pub fn is_blank(text: &str) -> bool {
    text.chars().all(|c| c == '_' || c == '?')
}

/// `1.`, `2)` and `(3)` number the lines, if they go on from the number before.
fn without_number<'t>(line: Typed<'t>, last: &mut Option<u32>) -> Typed<'t> {
    let Some((first, _)) = line.text.split_once(char::is_whitespace) else { return line };
    let digits = first.strip_suffix(['.', ')', ':']).map(|it| it.trim_start_matches('('));
    let number = digits.and_then(|digits| digits.parse::<u32>().ok());
    let rest = line.after(first.len());
    let is_operand = first.ends_with(')') && rest.text.starts_with(['+', '*', '/', '<', '|', '▷']);
    match number.filter(|&number| !is_operand && last.map_or(number <= 1, |last| number > last)) {
        Some(number) => {
            *last = Some(number);
            rest
        }
        None => line,
    }
}

/// The arrow that a text begins with, and what follows.
fn arrow(text: Typed<'_>) -> Option<(Kind<'_>, Typed<'_>)> {
    let rest = text.strip_prefix(ARROWS)?;
    // With a blank before it, the star begins a state: `-> *p |> K`.
    let is_joined = !text.text[..text.text.len() - rest.text.len()].ends_with(' ');
    let count = rest.text.strip_prefix('^').map(|it| it.strip_prefix('{').unwrap_or(it)).filter(|_| is_joined);
    let digits = count.map_or(0, |count| count.bytes().take_while(u8::is_ascii_digit).count());
    Some(match count.and_then(|count| Some((count[..digits].parse().ok()?, &count[digits..]))) {
        Some((count, after)) => (Kind::Counted(count), rest.slice_like(after.strip_prefix('}').unwrap_or(after))),
        None if is_joined && let Some(rest) = rest.strip_prefix(&["^{*}", "^*", "*"]) => (Kind::Steps, rest),
        None if rest.text.starts_with("* ") || rest.text == "*" => (Kind::Steps, rest.after(1)),
        None => (Kind::Step, rest),
    })
}

/// An arrow at the end of a line leads to the next, and may have the name of its rule after it.
type LastArrow<'t> = Option<(Kind<'t>, Option<Typed<'t>>)>;

fn without_last_arrow(line: Typed<'_>) -> (Typed<'_>, LastArrow<'_>) {
    let last = line.find_all(ARROWS).last().filter(|at| at.start > 0 && line.text[..at.start].ends_with(' '));
    match last.and_then(|at| Some((at.start, arrow(line.after(at.start))?))) {
        Some((at, (kind, rest))) if rest.is_empty() => (line.before(at), Some((kind, None))),
        Some((at, (kind, rest)))
            if let Some(name) = rest.inside("[", "]").filter(|it| is_names(it.text) && it.text.len() > 1) =>
        {
            (line.before(at), Some((kind, Some(name))))
        }
        _ => (line, None),
    }
}

pub fn has_arrow(line: Typed<'_>) -> bool {
    let normal = Normalised::new(line.text, 0);
    let line = without_number(normal.typed(), &mut Some(0));
    arrow(line).is_some() || without_last_arrow(line).1.is_some_and(|it| it.1.is_none())
}

fn is_names(text: &str) -> bool {
    text.chars().all(|c| c.is_alphanumeric() || " ,-_?()".contains(c))
}

/// The names of rules, which stand in brackets before a text or after it, and that text.
pub fn named<'t>(text: Typed<'t>, rules: &[Rule]) -> (Option<Typed<'t>>, Typed<'t>) {
    let are_rules = |names: Typed<'_>| {
        let is_rule = |name: &Typed<'_>| {
            rules.iter().any(|rule| rule.is_called(name.text.trim_start_matches("by ").trim_start_matches("rule ")))
        };
        !names.is_empty() && names.split(&[","]).iter().all(is_rule)
    };
    for (open, close) in [('[', ']'), ('(', ')')] {
        if let Some((inner, after)) = text.text.strip_prefix(open).and_then(|inner| inner.split_once(close))
            && let (inner, after) = (text.slice_like(inner), text.slice_like(after))
            && if open == '[' { is_names(inner.text) && !inner.is_empty() } else { are_rules(inner) }
            && after.strip_prefix(&["⊢", "|-", ";", "▷", "|>", "+", "* "]).is_none()
        {
            return (Some(inner), after);
        }
        if let Some((before, inner)) = text.text.strip_suffix(close).and_then(|it| it.rsplit_once(&format!(" {open}")))
            && (are_rules(text.slice_like(inner)) || inner.len() > 3 && is_blank(inner))
        {
            let name = text.slice_like(inner);
            return (Some(name.strip_prefix(&["by "]).unwrap_or(name)), text.slice_like(before));
        }
    }
    (None, text)
}

/// `where s ≡ …`, which only the first state needs.
fn is_definition(text: Typed<'_>) -> bool {
    text.text.starts_with("where ") && text.find_all(&["▷", "▶", "|>"]).next().is_none()
}

fn written<'t>(text: Typed<'t>, line: Line<'t>, rules: &[Rule]) -> Line<'t> {
    let (kind, mut rest) = arrow(text).unwrap_or((Kind::Plain, text));
    let mut names = None;
    let mut condition = None;
    // The name of the rule and a side condition may follow the state in either order.
    for _ in 0..2 {
        if names.is_none() {
            (names, rest) = named(rest, rules);
        }
        let last = rest.find_all(&[" ("]).last().map(|at| (rest.before(at.start), rest.after(at.start)));
        if let Some((before, after)) = last.filter(|_| condition.is_none() && !matches!(kind, Kind::Plain))
            && let Some(inner) =
                after.inside("(", ")").filter(|it| it.find_all(&[" = ", "∉", " undefined"]).next().is_some())
            && (rest.text[..rest.text.len() - after.text.len()].ends_with("  ")
                || before.text.ends_with(['.', '·', '⟩', '>']))
        {
            (rest, condition) = (before, Some(inner));
        }
    }
    Line { kind, rules: names, state: Some(rest).filter(|state| !state.is_empty()), condition, ..line }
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
    if let Some(Ok(forest)) = super::layouts::read(answer, &[], false)
        && let Some(root) = forest.roots.first()
    {
        let line = "\n".repeat(answer.line_of(root.span.start) - 1);
        return Some(StartState { name: answer.name.clone(), text: line + &root.text, has_program: false });
    }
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
