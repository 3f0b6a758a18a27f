//! The parts of a rule file, and of the files that it extends, as lines of text.

use std::path::{Path, PathBuf};

use super::grammar::{Declarations, Line};
use crate::source::text::clipped;
use crate::source::{Diagnostic, Rejection, Sources, Span};

const KEYWORDS: [&str; 9] =
    ["syntax", "precedence", "judgment", "function", "steps", "start", "final", "extends", "remove"];
const MAX_FILES: usize = 32;
const MAX_RULES: usize = 5000;

#[derive(Default)]
pub struct Outline {
    pub declarations: Declarations,
    /// The latest comes first.
    pub starts: Vec<Line>,
    pub finals: Vec<Line>,
    /// In the order in which they are tried.
    pub rules: Vec<WrittenRule>,
    /// Errors and warnings.
    pub found: Vec<Diagnostic>,
}

pub struct WrittenRule {
    pub name: Line,
    pub note: String,
    pub premises: Vec<Line>,
    pub conclusion: Line,
    pub is_claim: bool,
}

#[derive(Clone, Copy, PartialEq)]
enum Section {
    None,
    Syntax,
    Precedence,
}

impl Outline {
    /// Reads the latest of the sources. No file that it extends may lie outside `root`.
    pub fn read(sources: &mut Sources, root: Option<&Path>) -> Result<Self, Rejection> {
        let mut outline = Self::default();
        outline.add_latest_file(sources, root, &mut Vec::new())?;
        if outline.rules.len() > MAX_RULES {
            return Err(Diagnostic::error(format!("a language may have {MAX_RULES} rules")).into());
        }
        Ok(outline)
    }

    /// `extending` has the files that are being read.
    fn add_latest_file(
        &mut self,
        sources: &mut Sources,
        root: Option<&Path>,
        extending: &mut Vec<PathBuf>,
    ) -> Result<(), Rejection> {
        let file = &sources.files()[sources.files().len() - 1];
        let (paragraphs, path) = (paragraphs(&file.text, file.base), file.path.clone().unwrap_or_default());
        extending.extend(sources.find_file(&path, None));
        let lines = paragraphs.iter().filter(|it| !it.iter().any(|(line, _)| bar(line).is_some())).flatten();
        for (line, _) in lines.filter(|(line, is_indented)| !is_indented && keyword(line) == Some("extends")) {
            let name = line.after("extends".len());
            let Some(relative) = name.text.strip_prefix('"').and_then(|it| it.strip_suffix('"')) else {
                return Err(Diagnostic::error("expected a file in quotes: `extends \"imp.rules\"`")
                    .at(line.span, "")
                    .into());
            };
            let extended = path.parent().unwrap_or(Path::new("")).join(relative);
            let refusal = match sources.find_file(&extended, root) {
                None if root.is_some() => "there is no such file within --root",
                None => "there is no such file beside this one",
                Some(real) if extending.contains(&real) => "these files extend each other; remove one `extends`",
                Some(_) if sources.files().len() > MAX_FILES => "too many files extend each other",
                Some(_) => {
                    let shown = Path::new(&sources.file_of(line.span).name).with_file_name(relative);
                    sources.read(&extended, shown.display().to_string())?;
                    self.add_latest_file(sources, root, extending)?;
                    continue;
                }
            };
            return Err(Diagnostic::error(format!("cannot extend {}: {refusal}", name.text)).at(name.span, "").into());
        }
        extending.pop();
        self.add_paragraphs(paragraphs);
        Ok(())
    }

    fn add_paragraphs(&mut self, paragraphs: Vec<Paragraph>) {
        let (mut section, mut note, mut own) = (Section::None, Vec::new(), Vec::<WrittenRule>::new());
        for mut paragraph in paragraphs {
            let notes = paragraph.extract_if(.., |(line, _)| line.text.starts_with("///"));
            note.extend(notes.map(|(line, _)| line.after(3).text));
            if paragraph.iter().any(|(line, _)| bar(line).is_some()) {
                section = Section::None;
                match rule(paragraph, std::mem::take(&mut note).join(" ")) {
                    Ok(rule)
                        if let Some(first) =
                            own.iter().find(|it| it.name.text.eq_ignore_ascii_case(&rule.name.text)) =>
                    {
                        let error = Diagnostic::error(format!("two rules are called {}", rule.name.text));
                        self.found.push(error.at(rule.name.span, "rename this one").at(first.name.span, "the first"));
                    }
                    Ok(_) if own.len() > MAX_RULES => {}
                    Ok(rule) => own.push(rule),
                    Err(error) => self.found.push(error),
                }
                continue;
            }
            for (line, is_indented) in paragraph {
                if !self.add_line(line, is_indented, &mut section) {
                    break;
                }
            }
        }
        let mut new = Vec::new();
        for rule in own {
            match self.rules.iter_mut().find(|earlier| earlier.name.text.eq_ignore_ascii_case(&rule.name.text)) {
                Some(earlier) => *earlier = rule,
                None => new.push(rule),
            }
        }
        self.rules.splice(..0, new);
    }

    /// Says whether the line belongs anywhere.
    fn add_line(&mut self, line: Line, is_indented: bool, section: &mut Section) -> bool {
        let keyword = keyword(&line).filter(|_| !is_indented || *section == Section::None);
        let rest = line.after(keyword.map_or(0, str::len));
        *section = match keyword {
            Some("syntax") => Section::Syntax,
            Some("precedence") => Section::Precedence,
            Some(_) => Section::None,
            None => *section,
        };
        match (keyword, *section) {
            (_, Section::Syntax | Section::Precedence) if rest.text.is_empty() => {}
            (_, Section::Syntax) => self.declarations.syntax.push(rest),
            (_, Section::Precedence) => self.declarations.precedence.push(rest),
            (Some(kind @ ("judgment" | "function")), _) => self.declarations.judgments.push((rest, kind == "function")),
            (Some("steps"), _) => self.declarations.steps.push(rest),
            (Some("start"), _) => self.starts.insert(0, rest),
            (Some("final"), _) => self.finals.push(rest),
            (Some("remove"), _) => self.remove(&rest),
            (Some(_), _) => {}
            (None, _) => {
                let error = Diagnostic::error("this is no rule, and begins with no keyword").at(line.span, "");
                let help = format!(
                    "a rule has a bar such as `--- Name`, with no blank line around it\nthe keywords are {}",
                    KEYWORDS.join(", ")
                );
                self.found.push(error.help(help));
                return false;
            }
        }
        true
    }

    fn remove(&mut self, names: &Line) {
        for name in names.text.split([',', ' ']).filter(|name| !name.is_empty()) {
            if self.rules.extract_if(.., |rule| rule.name.text.eq_ignore_ascii_case(name)).count() == 0 {
                let message = format!("no file that this one extends has a rule {}", clipped(name, 40));
                self.found.push(Diagnostic::error(message).at(names.span, ""));
            }
        }
    }
}

/// Lines between blank ones, each with whether it is indented.
type Paragraph = Vec<(Line, bool)>;

fn paragraphs(text: &str, mut offset: usize) -> Vec<Paragraph> {
    let mut paragraphs = vec![Paragraph::new()];
    for whole in text.split_inclusive('\n') {
        let is_comment = |&(at, _): &(usize, &str)| whole[..at].matches('"').count() % 2 == 0;
        let comment =
            whole.match_indices("//").take(100).find(is_comment).filter(|_| !whole.trim_start().starts_with("///"));
        let code = whole[..comment.map_or(whole.len(), |it| it.0)].trim_end();
        let text = code.trim_start();
        if whole.trim().is_empty() {
            paragraphs.push(Paragraph::new());
        } else if let Some(paragraph) = paragraphs.last_mut().filter(|_| !text.is_empty()) {
            let span = Span::new(offset + code.len() - text.len(), offset + code.len());
            paragraph.push((Line { text: text.to_owned(), span }, text.len() < code.len()));
        }
        offset += whole.len();
    }
    paragraphs
}

fn keyword(line: &Line) -> Option<&'static str> {
    let first = line.text.split_whitespace().next()?;
    KEYWORDS.into_iter().find(|&keyword| keyword == first)
}

/// What follows a bar, and whether the bar is double.
fn bar(line: &Line) -> Option<(Line, bool)> {
    let name = line.text.trim_start_matches(['─', '-', '━', '—', '–', '═', '=']);
    let bar = &line.text[..line.text.len() - name.len()];
    (bar.chars().count() >= 3 && !name.starts_with('>')).then(|| (line.after(bar.len()), bar.starts_with(['═', '='])))
}

fn rule(paragraph: Paragraph, note: String) -> Result<WrittenRule, Diagnostic> {
    let lines: Vec<Line> = paragraph.into_iter().map(|(line, _)| line).collect();
    let mut bars = lines.iter().enumerate().filter_map(|(at, line)| Some((at, bar(line)?)));
    let (at, (mut name, is_claim)) = bars.next().expect("the paragraph has a bar");
    let wrong =
        |message: &str, line: usize, help: &str| Err(Diagnostic::error(message).at(lines[line].span, "").help(help));
    if let Some((second, _)) = bars.next() {
        return wrong("this rule has a second bar", second, "put a blank line between two rules");
    }
    name.text = name.text.trim_matches(['(', ')', '[', ']']).trim().to_owned();
    if name.text.is_empty()
        || name.text.len() > 60
        || name.text.contains(|c: char| c.is_whitespace() || c.is_control() || "\"\\,".contains(c))
    {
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
    Ok(WrittenRule { name, note, premises: lines[..at].iter().flat_map(premises).collect(), conclusion, is_claim })
}

/// Premises on one line are three or more blanks apart, or a tab.
fn premises(line: &Line) -> Vec<Line> {
    let (mut premises, mut start) = (Vec::new(), 0);
    while start < line.text.len() {
        let rest = &line.text[start..];
        let is_gap = |&(at, c): &(usize, char)| {
            c == '\t' || rest[at..].chars().take(3).filter(|c| c.is_whitespace()).count() == 3
        };
        let (text, after) = rest.split_at(rest.char_indices().find(is_gap).map_or(rest.len(), |it| it.0));
        let from = line.span.start as usize + start;
        premises.push(Line { text: text.to_owned(), span: Span::new(from, from + text.len()) });
        start = line.text.len() - after.trim_start().len();
    }
    premises
}
