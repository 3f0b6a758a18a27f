//! Reads a written derivation: an outline, premises above bars, `J by RULE { … }`, or `\inferrule`.

use unicode_width::UnicodeWidthStr;

use super::answer::{self, is_heading};
use super::latex;
use crate::machine::Rule;
use crate::machine::written::{Normalised, Typed};
use crate::render::derivation::{Conclusion, Derivation};
use crate::source::{Diagnostic, SourceFile, Span};

/// Deeper answers are refused, so that no pass over one needs much of the stack.
const MAX_DEPTH: usize = 2000;
const BAR: [char; 5] = ['─', '-', '━', '—', '='];

/// A judgment with its premises. One without a rule or premises may be a side condition.
#[derive(Clone, Default)]
pub struct Node {
    pub text: String,
    pub span: Span,
    pub rule: Option<(String, Span)>,
    /// What follows it after `where`.
    pub conditions: String,
    pub premises: Vec<Node>,
}

#[derive(Default)]
pub struct Forest {
    pub roots: Vec<Node>,
    /// `after 10 steps: value 92`.
    pub summary: Option<(String, Span)>,
}

impl Node {
    fn new(text: Typed<'_>) -> Self {
        Self { text: text.text.to_owned(), span: text.span(), ..Self::default() }
    }

    fn add_text(&mut self, more: &str, span: Span) {
        self.text += &format!(" {more}");
        self.span = self.span.to(span);
    }

    fn with_rule(self, name: Option<Typed<'_>>) -> Self {
        let name = name.map(|name| (name.text.trim_matches(['[', ']', '(', ')']).to_owned(), name.span()));
        Self { rule: name.filter(|it| !it.0.is_empty()), ..self }
    }

    /// It stands for premises that are left out.
    pub fn is_gap(&self) -> bool {
        self.rule.is_none() && (matches!(&*self.text, "..." | "…") || self.text.starts_with(['⋮', '⋯']))
    }

    pub fn count(&self) -> usize {
        1 + self.premises.iter().map(Self::count).sum::<usize>()
    }

    pub fn of(derivation: &Derivation) -> Self {
        let premises = derivation.premises.iter().map(Self::of).collect();
        match &derivation.conclusion {
            Conclusion::Omitted(omitted) => {
                Self { text: format!("⋮ {}", omitted.text()), premises, ..Self::default() }
            }
            Conclusion::Judgment(judgment) => {
                let conditions =
                    judgment.conditions.iter().cloned().chain(judgment.failure.as_ref().map(|it| it.text()));
                let rule = Some((judgment.rule.map_or("?", |rule| rule.name).to_owned(), Span::default()));
                Self {
                    text: judgment.text(),
                    rule,
                    conditions: conditions.collect::<Vec<_>>().join(", "),
                    premises,
                    ..Self::default()
                }
            }
        }
    }
}

/// Nothing if the answer is a run. `is_big_step` makes an outline of any lines without arrows.
pub fn read(file: &SourceFile, rules: &[Rule], is_big_step: bool) -> Option<Result<Forest, Diagnostic>> {
    let whole = Typed::new(&file.text, file.base);
    let mut forest = Forest::default();
    let mut lines = Vec::new();
    for (line, indent) in Typed::lines(&file.text, file.base) {
        let first = line.text.split([' ', ',']).next().unwrap_or_default();
        let is_numbered = line.text[first.len()..].trim_start().starts_with(char::is_numeric);
        match first {
            "after" | "After" if is_numbered && indent == 0 => {
                forest.summary = Some((latex::summary(line.text), line.span()))
            }
            "step" if is_numbered && indent == 0 => {}
            "output:" if indent == 0 => {}
            _ if !line.text.starts_with("//") => lines.push((line, indent)),
            _ => {}
        }
    }
    let has_bars = lines.iter().any(|it| !bars(it.0).is_empty());
    let is_label = |text: &str| text == "?" || rules.iter().any(|rule| rule.is_called(text));
    let read = if latex::find_command(whole.text, "\\inferrule").is_some() {
        inferences(whole, &mut forest.roots)
    } else if !has_bars && by_rule(whole).is_some() {
        nested(whole, &mut forest.roots)
    } else {
        let written: Vec<_> = lines.iter().filter(|it| !it.0.is_empty()).skip_while(|it| is_heading(it.0)).collect();
        let (first, least) = written.first().map(|it| (it.0, it.1))?;
        let is_labelled =
            first.text.split_once("  ").is_some_and(|it| is_label(it.0)) && !first.text.starts_with(char::is_numeric);
        let is_named = answer::named(first, rules).0.is_some() || written.iter().any(|it| it.1 > least);
        let is_run = |line: Typed<'_>| answer::has_arrow(line) || answer::is_trace_heading(line);
        if !has_bars && !is_labelled && (written.iter().any(|it| is_run(it.0)) || !is_big_step && !is_named) {
            return None;
        }
        outline_and_figures(&lines, rules, &is_label, &mut forest.roots)
    };
    Some(read.map(|()| forest))
}

fn too_deep(span: Span) -> Diagnostic {
    Diagnostic::error(format!("a written derivation may be {MAX_DEPTH} judgments deep")).at(span, "")
}

/// The judgments that may still get premises, outermost first, each with its indent.
#[derive(Default)]
struct Open(Vec<(usize, Node)>);

impl Open {
    fn close_from(&mut self, indent: usize, roots: &mut Vec<Node>) {
        while let Some((_, node)) = self.0.pop_if(|it| it.0 >= indent) {
            self.0.last_mut().map_or(&mut *roots, |parent| &mut parent.1.premises).push(node);
        }
    }

    fn add(&mut self, indent: usize, node: Node, roots: &mut Vec<Node>) -> Result<(), Diagnostic> {
        self.close_from(indent, roots);
        let span = node.span;
        self.0.push((indent, node));
        if self.0.len() > MAX_DEPTH { Err(too_deep(span)) } else { Ok(()) }
    }
}

fn outline_and_figures(
    lines: &[(Typed<'_>, usize)],
    rules: &[Rule],
    is_label: &dyn Fn(&str) -> bool,
    roots: &mut Vec<Node>,
) -> Result<(), Diagnostic> {
    let mut open = Open::default();
    for paragraph in lines.split(|line| line.0.is_empty()) {
        let is_first = roots.is_empty() && open.0.is_empty();
        let headings = paragraph.iter().take_while(|it| is_first && is_heading(it.0)).count();
        let is_figure = paragraph.iter().any(|it| !bars(it.0).is_empty());
        let paragraph =
            &paragraph[if is_figure && paragraph.get(headings).is_none_or(|it| it.1 == 0) { 0 } else { headings }..];
        if is_figure {
            open.close_from(0, roots);
            roots.extend(figure(paragraph)?);
            continue;
        }
        let mut is_drawn = false;
        for &(line, indent) in paragraph {
            // semrun draws guides, and far to the right it starts them again after the number of levels that it skips.
            let digits =
                line.text.strip_prefix('+').filter(|_| is_drawn).and_then(|it| it.split_once(' ')).map(|it| it.0);
            let skipped = digits.and_then(|digits| digits.parse::<u16>().ok());
            let guided = &line.text[digits.filter(|_| skipped.is_some()).map_or(0, |it| it.len() + 2)..];
            let text = line.after(line.text.len() - guided.trim_start_matches(['│', '├', '└', ' ']).len());
            let branch = guided.chars().take_while(|c| "│├└ ".contains(*c)).position(|c| matches!(c, '├' | '└'));
            let label = text.text.split_once("  ").map(|it| it.0).filter(|&it| is_label(it) || it == "✗");
            if branch.is_some() || label.is_some() && indent == 0 && text.text.len() == line.text.len() {
                is_drawn = true;
                let name = label.map(|label| text.before(label.len()));
                let node = Node::new(text.after(label.map_or(0, str::len))).with_rule(name.filter(|it| it.text != "✗"));
                open.add(branch.map_or(0, |at| indent + 2 * usize::from(skipped.unwrap_or(0)) + at + 2), node, roots)?;
            } else if let Some((_, node)) = open.0.last_mut().filter(|_| is_drawn) {
                match text.text.strip_prefix("where ") {
                    Some(conditions) if node.conditions.is_empty() => node.conditions = conditions.to_owned(),
                    _ if !node.conditions.is_empty() => node.conditions += &format!(" {}", text.text),
                    _ => node.add_text(text.text, text.span()),
                }
            } else {
                let (name, text) = answer::named(line.split_once(&["//"]).map_or(line, |it| it.0), rules);
                let node = Node { span: if text.is_empty() { line.span() } else { text.span() }, ..Node::new(text) };
                open.add(indent, node.with_rule(name), roots)?;
            }
        }
    }
    open.close_from(0, roots);
    Ok(())
}

/// Each bar of a line, with the name after it.
fn bars(line: Typed<'_>) -> Vec<(Typed<'_>, Typed<'_>)> {
    let (mut bars, mut at) = (Vec::new(), 0);
    while let Some(start) = line.text[at..].find(BAR).map(|start| at + start) {
        let after = line.text[start..].trim_start_matches(BAR);
        at = line.text.len() - after.len();
        if line.text[start..at].chars().count() >= 3
            && !after.starts_with('>')
            && (start == 0 || line.text[..start].ends_with(' '))
        {
            let name = after
                .strip_prefix(' ')
                .unwrap_or(after)
                .split(' ')
                .next()
                .filter(|it| !it.starts_with(BAR))
                .unwrap_or("");
            let from = at + usize::from(after.starts_with(' '));
            bars.push((line.slice(start..at), line.slice(from..from + name.len())));
            at = from + name.len();
        }
    }
    bars
}

/// A bar or a text, by the columns that it takes.
struct Piece {
    columns: (usize, usize),
    is_bar: bool,
    /// The node that it is a part of, or of which it is the bar.
    node: usize,
}

/// Premises above bars. A text right below a bar is its conclusion.
fn figure(lines: &[(Typed<'_>, usize)]) -> Result<Vec<Node>, Diagnostic> {
    // Each node has the columns and the row of its last line.
    let mut nodes: Vec<(Node, (usize, usize), usize)> = Vec::new();
    let mut rows: Vec<Vec<Piece>> = Vec::new();
    let overlaps = |a: (usize, usize), b: (usize, usize)| a.0 < b.1 && b.0 < a.1;
    for (row, &(line, indent)) in lines.iter().enumerate() {
        if line.text.len() > 10_000 || row > MAX_DEPTH {
            return Err(Diagnostic::error("this figure is too large")
                .at(line.span(), "")
                .help("write it as an outline"));
        }
        let offset = |text: Typed<'_>| (text.span().start - line.span().start) as usize;
        let columns = |text: Typed<'_>| {
            (indent + line.text[..offset(text)].width(), indent + line.text[..offset(text) + text.text.len()].width())
        };
        let (mut pieces, mut texts) = (Vec::new(), line.text.to_owned());
        for (bar, name) in bars(line) {
            pieces.push(Piece { columns: columns(bar), is_bar: true, node: nodes.len() });
            nodes.push((Node { span: bar.span(), ..Node::default() }.with_rule(Some(name)), columns(bar), row));
            [bar, name].iter().for_each(|it| {
                texts.replace_range(offset(*it)..offset(*it) + it.text.len(), &" ".repeat(it.text.len()))
            });
        }
        let mut at = 0;
        for part in texts.split("   ") {
            let start = at + part.len() - part.trim_start().len();
            at += part.len() + 3;
            if part.trim().is_empty() {
                continue;
            }
            let text = line.slice(start..start + part.trim().len());
            let above = rows.last().and_then(|above| above.iter().find(|it| overlaps(it.columns, columns(text))));
            let owner = above
                .filter(|it| it.is_bar || nodes[it.node].0.rule.is_some() || text.text.starts_with(['→', '↦', '⇓']));
            let node = owner.map_or(nodes.len(), |it| it.node);
            match nodes.get_mut(node) {
                Some((node, ..)) if node.text.is_empty() => {
                    (node.text, node.span) = (text.text.to_owned(), text.span())
                }
                Some((node, ..)) => node.add_text(text.text, text.span()),
                None => nodes.push((Node::new(text), (0, 0), 0)),
            }
            (nodes[node].1, nodes[node].2) = (columns(text), row);
            pieces.push(Piece { columns: columns(text), is_bar: false, node });
        }
        rows.push(pieces);
    }
    let mut order: Vec<usize> = (0..nodes.len()).collect();
    order.sort_by_key(|&node| (nodes[node].2, nodes[node].1.0));
    let mut roots = Vec::new();
    for node in order {
        let (whole, columns, row) = std::mem::take(&mut nodes[node]);
        if whole.text.is_empty() {
            return Err(Diagnostic::error("this bar has no judgment right below it").at(whole.span, ""));
        }
        let below = rows[row + 1..].iter().flatten().find(|it| it.is_bar && overlaps(it.columns, columns));
        below.map_or(&mut roots, |bar| &mut nodes[bar.node].0.premises).push(whole);
    }
    Ok(roots)
}

/// The first `JUDGMENT by RULE {`, and what follows it.
fn by_rule(text: Typed<'_>) -> Option<(Typed<'_>, Typed<'_>, Typed<'_>)> {
    text.text.match_indices("by").find_map(|(at, _)| {
        let rest = text.after(at + 2);
        let is_word =
            text.text[..at].ends_with(char::is_whitespace) && text.text[at + 2..].starts_with(char::is_whitespace);
        let name = rest.before(rest.text.find(|c: char| c.is_whitespace() || c == '{')?);
        let inner = rest.after(name.text.len()).strip_prefix(&["{"]).filter(|_| is_word && !name.is_empty())?;
        Some((text.before(at), name, inner))
    })
}

fn nested(text: Typed<'_>, roots: &mut Vec<Node>) -> Result<(), Diagnostic> {
    // Blanks take the place of comments, so that places stay right.
    let mut code = text.text.to_owned();
    let mut from = 0;
    while let Some(start) = code[from..].find(['/', '(']).map(|at| from + at) {
        let end = [("//", "\n"), ("(*", "*)")].iter().find(|it| code[start..].starts_with(it.0));
        let end = end.map(|(_, end)| code[start..].find(end).map_or(code.len(), |at| start + at + end.trim().len()));
        from = end.unwrap_or(start + 1);
        end.into_iter().for_each(|end| code.replace_range(start..end, &" ".repeat(end - start)));
    }
    let (mut rest, mut open, mut depth) = (Typed::new(&code, text.span().start as usize), Open::default(), 0);
    while !rest.is_empty() {
        if let Some(after) = rest.strip_prefix(&["}"]).filter(|_| depth > 0) {
            (rest, depth) = (after.strip_prefix(&[";"]).unwrap_or(after), depth - 1);
        } else if let Some(after) = rest.strip_prefix(&["...", "…"]).filter(|it| it.text.starts_with(['}', ';'])) {
            open.add(depth, Node::new(rest.before(3)), roots)?;
            rest = after.strip_prefix(&[";"]).unwrap_or(after);
        } else {
            let (judgment, name, inner) = by_rule(rest).ok_or_else(|| {
                rest.before(rest.text.find('\n').unwrap_or(rest.text.len())).expected("`JUDGMENT by RULE { … }`")
            })?;
            open.add(depth, Node::new(judgment).with_rule(Some(name)), roots)?;
            (rest, depth) = (inner, depth + 1);
        }
    }
    if let Some((_, node)) = depth.checked_sub(1).and_then(|last| open.0.get(last)) {
        return Err(
            Diagnostic::error("syntax error: a brace is open").at(node.span, "its premises have no `}` after them")
        );
    }
    open.close_from(0, roots);
    Ok(())
}

/// Each `\inferrule` that is in no other. A tree that is named, as in `𝒟₁ = …`, goes where its name stands.
fn inferences(text: Typed<'_>, roots: &mut Vec<Node>) -> Result<(), Diagnostic> {
    let (mut rest, mut trees) = (text, Vec::new());
    while let Some(at) = latex::find_command(rest.text, "\\inferrule") {
        let title = rest.text[..at].rsplit("\\begin{mathpar}").next().map(latex::plain).unwrap_or_default();
        let name = title.trim().strip_suffix('=').map(|name| name.trim().to_owned());
        let (node, after) = inference(rest.after(at), 0)?;
        trees.push((name, node));
        rest = after;
    }
    fn place(node: &mut Node, named: &mut Vec<(Option<String>, Node)>, depth: usize) {
        if let Some(at) = named.iter().position(|it| it.0.as_ref() == Some(&node.text)).filter(|_| depth < MAX_DEPTH) {
            *node = named.remove(at).1;
        }
        node.premises.iter_mut().for_each(|premise| place(premise, named, depth + 1));
    }
    while !trees.is_empty() {
        let mut root = trees.remove(0).1;
        place(&mut root, &mut trees, 0);
        roots.push(root);
    }
    Ok(())
}

/// The `\inferrule` that a text begins with, and what follows it.
fn inference(text: Typed<'_>, depth: usize) -> Result<(Node, Typed<'_>), Diagnostic> {
    let mut rest = text.text["\\inferrule".len()..].trim_start_matches(['*', ' ']);
    let name = latex::optional(&mut rest)
        .map(|options| options.split(',').next().unwrap_or("").rsplit('=').next().unwrap_or(""));
    let parts = latex::argument(&mut rest).zip(latex::argument(&mut rest));
    let (above, below) =
        parts.ok_or_else(|| text.before("\\inferrule".len()).expected("`\\inferrule{PREMISES}{CONCLUSION}`"))?;
    let plain = |part: Typed<'_>| Node {
        text: latex::plain(part.text).trim().to_owned(),
        span: part.span(),
        ..Node::default()
    };
    let mut node = plain(text.slice_like(below));
    if depth > MAX_DEPTH / 10 {
        return Err(too_deep(node.span));
    }
    node.rule =
        name.map(|name| (latex::plain(name).trim_matches([' ', '(', ')']).to_owned(), text.slice_like(name).span()));
    let mut above = text.slice_like(above);
    while !above.is_empty() {
        if let Some(after) = above.strip_prefix(&["\\\\", "\\and", "\\qquad", "\\quad", "\\rule[-3ex]{0pt}{0pt}"]) {
            above = after;
        } else if above.text.starts_with("\\inferrule") {
            let (premise, after) = inference(above, depth + 1)?;
            node.premises.push(premise);
            above = after;
        } else {
            let end = ["\\\\", "\\and ", "\\inferrule"]
                .iter()
                .filter_map(|it| above.text.find(it))
                .min()
                .unwrap_or(above.text.len());
            node.premises.extend(Some(plain(above.before(end))).filter(|it| !it.text.is_empty()));
            above = above.after(end);
        }
    }
    Ok((node, text.after(text.text.len() - rest.len())))
}

/// A text without what a layout may change: blanks, and the spelling of arrows.
pub fn squeezed(text: &str) -> String {
    let text = with_symbols(Normalised::new(text, 0).typed().text);
    text.chars().filter(|c| !c.is_whitespace()).collect()
}

/// The same for prose and side conditions, where LaTeX also changes the markup.
pub fn loosely(text: &str) -> String {
    let plain = |c: char| "ᵢⱼₖₘₙₚₑ".chars().zip("ijkmnpe".chars()).find(|it| it.0 == c).map_or(c, |it| it.1);
    squeezed(text).chars().filter(|c| !"_^{}`$✗⋮…,".contains(*c)).map(plain).collect()
}

pub fn with_symbols(text: &str) -> String {
    let spellings = [("=>", "⇒"), ("|->", "↦"), ("-->", "→"), ("->", "→"), ("|-", "⊢"), ("|>>", "▶"), ("|>", "▷")];
    spellings.iter().fold(text.to_owned(), |text, (ascii, symbol)| text.replace(ascii, symbol))
}
