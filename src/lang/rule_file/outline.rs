//! The parts of a rule file, and of the files that it extends, as lines of text.

use std::path::{Path, PathBuf};

use super::Base;
use super::grammar::{Declarations, JudgmentKind};
use super::paragraphs::{self, Item, Line, WrittenRule};
use crate::source::text::{clipped, one_of};
use crate::source::{Diagnostic, Rejection, Sources, Span};

const MAX_FILES: usize = 32;
const MAX_RULES: usize = 5000;

#[derive(Default)]
pub struct Outline {
    pub declarations: Declarations,
    /// The latest comes first.
    pub starts: Vec<Line>,
    pub finals: Vec<Line>,
    /// The metavariable whose value the front end gives.
    pub given: Option<Line>,
    /// In the order in which they are tried.
    pub rules: Vec<WrittenRule>,
    /// The language whose front end reads the programs, and the text of the file that names it.
    pub base: Option<(&'static Base, Span)>,
    /// Errors and warnings.
    pub found: Vec<Diagnostic>,
}

impl Outline {
    /// Reads the latest of the sources. No file that it extends may lie outside `root`.
    pub fn read(sources: &mut Sources, root: Option<&Path>) -> Result<Self, Rejection> {
        let mut outline = Self::default();
        outline.add_latest_file(sources, root, &mut Vec::new())?;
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
        let (items, whole) = (paragraphs::items(&file.text, file.base), Span::new(file.base, file.end()));
        let path = file.path.clone().unwrap_or_default();
        if self.rules.len() + items.iter().filter(|it| matches!(it, Item::Rule(_))).count() > MAX_RULES {
            return Err(Diagnostic::error(format!("a language may have {MAX_RULES} rules")).into());
        }
        extending.extend(sources.find_file(&path, None));
        for item in &items {
            let Item::Line(Some(keyword @ ("extends" | "language")), name) = item else { continue };
            let Some(relative) = name.text.strip_prefix('"').and_then(|it| it.strip_suffix('"')) else {
                let base = self.base_called(name)?;
                if *keyword == "language" {
                    self.base = Some((base, whole));
                } else {
                    base.add_to(sources);
                    self.add_latest_file(sources, root, &mut Vec::new())?;
                }
                continue;
            };
            let extended = path.parent().unwrap_or(Path::new("")).join(relative);
            let refusal = match sources.find_file(&extended, root) {
                None if root.is_some() => "there is no such file within --root",
                None => "there is no such file beside this one",
                Some(real) if extending.contains(&real) => "these files extend each other; remove one `extends`",
                Some(_) if sources.files().len() > MAX_FILES => "too many files extend each other",
                Some(_) => {
                    let shown = Path::new(&sources.file_of(name.span).name).with_file_name(relative);
                    sources.read(&extended, shown.display().to_string())?;
                    self.add_latest_file(sources, root, extending)?;
                    continue;
                }
            };
            return Err(Diagnostic::error(format!("cannot extend {}: {refusal}", name.text)).at(name.span, "").into());
        }
        extending.pop();
        self.add_items(items);
        Ok(())
    }

    fn base_called(&self, name: &Line) -> Result<&'static Base, Diagnostic> {
        let names: Vec<&str> = crate::lang::BASES.iter().map(|base| base.language.name).collect();
        match Base::of(&name.text) {
            _ if self.base.is_some() => Err(Diagnostic::error("a file can build on one language only")),
            Some(base) => Ok(base),
            None => Err(Diagnostic::error(format!("expected a file in quotes, or {}", one_of(&names)))),
        }
        .map_err(|error| error.at(name.span, "").help("write `extends \"imp.rules\"` or `extends c0`"))
    }

    fn add_items(&mut self, items: Vec<Item>) {
        let (mut own, mut section) = (Vec::<WrittenRule>::new(), "");
        for item in items {
            match item {
                Item::Line(keyword, line) => {
                    section = keyword.unwrap_or(section);
                    self.add_line(section, line);
                }
                Item::Rule(rule) => {
                    let is_case = rule.has("continued") || rule.has("printed") || rule.is_auxiliary;
                    match own.iter().find(|it| it.is_called(&rule.name.text)).filter(|_| !is_case) {
                        Some(first) => {
                            let error = Diagnostic::error(format!("two rules are called {}", rule.name.text));
                            let error = error.at(rule.name.span, "rename this one").at(first.name.span, "the first");
                            self.found
                                .push(error.help("for one more case of a rule, add `[continued]` after its name"));
                        }
                        None => own.push(rule),
                    }
                }
                Item::Mistake(message, span, help) => {
                    self.found.push(Diagnostic::error(message).at(span, "").help(help))
                }
            }
        }
        // A rule takes the place of the earlier one of its name, and the others come first.
        let is_replaced =
            |rules: &[WrittenRule], rule: &WrittenRule| rules.iter().any(|it| it.is_called(&rule.name.text));
        let earlier = std::mem::take(&mut self.rules);
        self.rules.extend(own.iter().filter(|rule| !is_replaced(&earlier, rule)).cloned());
        for rule in earlier {
            if !is_replaced(&own, &rule) {
                self.rules.push(rule);
            } else if !is_replaced(&self.rules, &rule) {
                self.rules.extend(own.iter().filter(|it| it.is_called(&rule.name.text)).cloned());
            }
        }
    }

    fn add_line(&mut self, keyword: &str, line: Line) {
        let declarations = &mut self.declarations;
        match keyword {
            "syntax" | "precedence" | "notation" if line.text.is_empty() => {}
            "syntax" => declarations.syntax.push(line),
            "precedence" => declarations.precedence.push(line),
            "notation" => declarations.notation.push(line),
            "maps" => declarations.maps = Some(line),
            "judgment" => declarations.judgments.push((line, JudgmentKind::Derived)),
            "function" => declarations.judgments.push((line, JudgmentKind::Function)),
            "primitive" => declarations.judgments.push((line, JudgmentKind::Primitive)),
            "steps" => declarations.steps.push(line),
            "start" => self.starts.insert(0, line),
            "final" => self.finals.push(line),
            "given" => self.given = Some(line),
            "remove" => self.remove(&line),
            _ => {}
        }
    }

    fn remove(&mut self, names: &Line) {
        for name in names.text.split([',', ' ']).filter(|name| !name.is_empty()) {
            if self.rules.extract_if(.., |rule| rule.is_called(name.trim_matches(['(', ')']))).count() == 0 {
                let message = format!("no file that this one extends has a rule {}", clipped(name, 40));
                self.found.push(Diagnostic::error(message).at(names.span, ""));
            }
        }
    }
}
