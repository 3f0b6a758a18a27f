//! A rule file as lines and rules of plain text. The build script reads the catalogues with this too.

use crate::source::Span;

pub const KEYWORDS: &[&str] = &[
    "syntax",
    "precedence",
    "judgment",
    "function",
    "steps",
    "start",
    "final",
    "extends",
    "remove",
    "notation",
    "maps",
    "language",
    "given",
    "primitive",
    "auxiliary",
];
const ORIGINS: [&str; 3] = ["repaired", "implied", "extension"];
const OTHER_TAGS: [&str; 5] = ["printed", "continued", "shown", "no-step", "choice"];

/// A line of a rule file, or a part of one, without its comment.
#[derive(Clone)]
pub struct Line {
    pub text: String,
    pub span: Span,
}

pub enum Item {
    /// A line outside rules, with the keyword that it begins with.
    Line(Option<&'static str>, Line),
    Rule(WrittenRule),
    /// What is wrong, where, and what to write instead.
    Mistake(&'static str, Span, String),
}

/// One case of a rule.
#[derive(Clone)]
pub struct WrittenRule {
    pub name: Line,
    pub tags: Vec<&'static str>,
    pub note: String,
    pub premises: Vec<Line>,
    pub conclusion: Line,
    pub is_claim: bool,
    /// It defines a function, and is in no catalogue.
    pub is_auxiliary: bool,
}

/// A rule of the catalogue.
pub struct Entry<'r> {
    /// Its cases, of which there is one at least.
    pub cases: Vec<&'r WrittenRule>,
    pub printed: Vec<&'r WrittenRule>,
}

impl Line {
    pub fn after(&self, bytes: usize) -> Self {
        let text = self.text[bytes..].trim_start();
        Self { text: text.to_owned(), span: Span::new(self.span.end as usize - text.len(), self.span.end as usize) }
    }

    /// The text between its quotes, if it is prose.
    fn prose(&self) -> Option<&str> {
        self.text.strip_prefix('"')?.strip_suffix('"').filter(|prose| !prose.contains('"'))
    }

    /// As a premise or a conclusion is shown.
    pub fn shown(&self) -> String {
        let text = self.prose().or(self.text.strip_prefix("where ")).unwrap_or(&self.text);
        text.split("   ").map(str::trim).filter(|part| !part.is_empty()).collect::<Vec<_>>().join(" ").replace('`', "")
    }
}

impl WrittenRule {
    pub fn has(&self, tag: &str) -> bool {
        self.tags.contains(&tag)
    }

    /// Whether it is meant to be read by the grammar.
    pub fn is_formal(&self) -> bool {
        !self.has("shown") && self.premises.iter().all(|premise| premise.prose().is_none())
    }

    pub fn is_called(&self, name: &str) -> bool {
        self.name.text.eq_ignore_ascii_case(name)
    }
}

impl Entry<'_> {
    pub fn origin(&self) -> &'static str {
        let tagged = ORIGINS.into_iter().find(|origin| self.cases[0].has(origin));
        tagged.unwrap_or(if self.cases[0].is_claim { "claim" } else { "document" })
    }

    pub fn is_step(&self) -> bool {
        self.cases.iter().any(|case| !case.has("no-step") && !case.is_claim)
    }

    pub fn runs_as_printed(&self) -> bool {
        self.printed.iter().any(|case| case.is_formal())
    }
}

/// Gathers the cases of each rule.
pub fn catalogue(rules: &[WrittenRule]) -> Vec<Entry<'_>> {
    let mut entries: Vec<Entry<'_>> = Vec::new();
    for rule in rules.iter().filter(|rule| !rule.is_auxiliary) {
        match entries.iter_mut().rfind(|entry| entry.cases[0].is_called(&rule.name.text)) {
            Some(entry) if rule.has("printed") => entry.printed.push(rule),
            Some(entry) => entry.cases.push(rule),
            None => entries.push(Entry { cases: vec![rule], printed: Vec::new() }),
        }
    }
    entries
}

/// The text starts at `offset` among the sources.
pub fn items(text: &str, offset: usize) -> Vec<Item> {
    let (mut items, mut note, mut section) = (Vec::new(), Vec::new(), "");
    for mut paragraph in paragraphs(text, offset) {
        let notes = paragraph.extract_if(.., |(line, _)| line.text.starts_with("///"));
        note.extend(notes.map(|(line, _)| line.after(3).text));
        if paragraph.iter().any(|(line, _)| bar(line).is_some()) {
            let lines: Vec<Line> = paragraph.into_iter().map(|(line, _)| line).collect();
            section = if section == "auxiliary" { section } else { "" };
            items.push(rule(&lines, std::mem::take(&mut note).join(" "), section == "auxiliary"));
            continue;
        }
        for (line, is_indented) in paragraph {
            let has_lines = matches!(section, "syntax" | "precedence" | "notation");
            let first = line.text.split_whitespace().next().filter(|_| !is_indented || !has_lines);
            match KEYWORDS.iter().find(|&&keyword| Some(keyword) == first) {
                Some(&keyword) => {
                    section = keyword;
                    items.push(Item::Line(Some(keyword), line.after(keyword.len())));
                }
                None if has_lines => items.push(Item::Line(None, line)),
                None => {
                    let keywords = KEYWORDS[..9].join(", ");
                    let help = "a rule has a bar such as `--- Name`, with no blank line around it";
                    let help = format!("{help}\nthe keywords are {keywords}");
                    items.push(Item::Mistake("this is no rule, and begins with no keyword", line.span, help));
                    break;
                }
            }
        }
    }
    items
}

/// The lines between blank ones, each with whether it is indented.
fn paragraphs(text: &str, mut offset: usize) -> Vec<Vec<(Line, bool)>> {
    let mut paragraphs = vec![Vec::new()];
    for whole in text.split_inclusive('\n') {
        let is_comment = |&(at, _): &(usize, &str)| whole[..at].matches('"').count() % 2 == 0;
        let is_note = whole.trim_start().starts_with("///");
        let comment = whole.match_indices("//").take(100).find(is_comment).filter(|_| !is_note);
        let code = whole[..comment.map_or(whole.len(), |it| it.0)].trim_end();
        let text = code.trim_start();
        if whole.trim().is_empty() {
            paragraphs.push(Vec::new());
        } else if let Some(paragraph) = paragraphs.last_mut().filter(|_| !text.is_empty()) {
            let span = Span::new(offset + code.len() - text.len(), offset + code.len());
            paragraph.push((Line { text: text.to_owned(), span }, text.len() < code.len()));
        }
        offset += whole.len();
    }
    paragraphs
}

/// What follows a bar, and whether the bar is double.
fn bar(line: &Line) -> Option<(Line, bool)> {
    let name = line.text.trim_start_matches(['─', '-', '━', '—', '–', '═', '=']);
    let bar = &line.text[..line.text.len() - name.len()];
    (bar.chars().count() >= 3 && !name.starts_with('>')).then(|| (line.after(bar.len()), bar.starts_with(['═', '='])))
}

fn rule(lines: &[Line], note: String, is_auxiliary: bool) -> Item {
    let mut bars = lines.iter().enumerate().filter_map(|(at, line)| Some((at, bar(line)?)));
    let (at, (mut name, is_claim)) = bars.next().expect("the paragraph has a bar");
    let wrong = |message, line: usize, help: &str| Item::Mistake(message, lines[line].span, help.to_owned());
    if let Some((second, _)) = bars.next() {
        return wrong("this rule has a second bar", second, "put a blank line between two rules");
    }
    let mut tags = Vec::new();
    while let Some((before, last)) = name.text.rsplit_once(" [")
        && let Some(tag) = ORIGINS.into_iter().chain(OTHER_TAGS).find(|&tag| last.strip_suffix(']') == Some(tag))
    {
        tags.push(tag);
        name.text = before.trim_end().to_owned();
    }
    name.text = name.text.trim_matches(['(', ')', '[', ']']).trim().to_owned();
    let is_odd = |c: char| c.is_whitespace() || c.is_control() || "\"\\,".contains(c);
    if name.text.is_empty() || name.text.len() > 60 || name.text.contains(is_odd) {
        return wrong("a rule needs a name of one word after its bar", at, "write `--------- Name`");
    }
    let Some((first, more)) = lines[at + 1..].split_first() else {
        return wrong("this rule has no conclusion", at, "it goes on the line right below the bar");
    };
    let mut conclusion = first.clone();
    for line in more {
        // Blanks stand for all that lies between, so that places stay right.
        conclusion.text += &(" ".repeat((line.span.start - conclusion.span.end) as usize) + &line.text);
        conclusion.span.end = line.span.end;
    }
    let premises = lines[..at].iter().flat_map(premises).collect();
    Item::Rule(WrittenRule { name, tags, note, premises, conclusion, is_claim, is_auxiliary })
}

/// Premises on one line are three or more blanks apart, or a tab.
fn premises(line: &Line) -> Vec<Line> {
    let (mut premises, mut start) = (Vec::new(), 0);
    while start < line.text.len() {
        let rest = &line.text[start..];
        let blanks = |at: usize| rest[at..].chars().take(3).filter(|c| c.is_whitespace()).count();
        let gap = rest.char_indices().find(|&(at, c)| c == '\t' || blanks(at) == 3);
        let (text, after) = rest.split_at(gap.map_or(rest.len(), |it| it.0));
        let from = line.span.start as usize + start;
        premises.push(Line { text: text.to_owned(), span: Span::new(from, from + text.len()) });
        start = line.text.len() - after.trim_start().len();
    }
    premises
}
