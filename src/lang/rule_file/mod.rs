//! A language that a user defines in a rule file.
//!
//! `outline` finds the file's parts, `grammar` builds its grammar, and `reading` parses text by that into `terms`.
//! `definition` has the rules, as `compile` leaves them, and `running` searches for derivations.

mod compile;
mod definition;
mod grammar;
mod index;
mod lint;
mod outline;
mod reading;
mod running;
mod terms;
#[cfg(test)]
mod tests;

use std::path::{Path, PathBuf};

use compile::{Action, sides};
use definition::Definition;
use grammar::{JUDGMENT, STATE, SortId};
use outline::Outline;
use reading::{Mode, Reader};
pub use running::claims::Tested;
use running::{Question, State, claims};
use terms::{Factory, Kind, Term};

use crate::machine::{self, Graph, Io, Language, Limits, Request, Run, Running};
use crate::source::{Diagnostic, Rejection, Sources, Span};

pub const EXTENSION: &str = "rules";

/// `--rules`.
#[derive(Clone, Debug, Default)]
pub struct Options {
    pub file: Option<PathBuf>,
    /// What the file's path starts from. Diagnostics leave it out, so that they are the same from any folder.
    pub folder: PathBuf,
    /// The folder outside which no rule file may lie.
    pub root: Option<PathBuf>,
}

/// A rule file, with all that it extends.
pub struct RuleFile {
    definition: Definition,
    name: String,
}

impl RuleFile {
    pub fn read(sources: &mut Sources, file: &Path, options: &Options) -> Result<Self, Rejection> {
        let path = options.folder.join(file);
        let root = options.root.as_deref().map(|root| sources.find_folder(root).unwrap_or_else(|| root.to_owned()));
        if root.is_some() && sources.find_file(&path, root.as_deref()).is_none() {
            return Err(Rejection::Usage(Diagnostic::error(format!(
                "there is no file {} within --root",
                file.display()
            ))));
        }
        sources.read(&path, file.display().to_string())?;
        Self::of_latest(sources, root.as_deref())
    }

    /// Takes the latest of the sources for a rule file.
    pub fn of_latest(sources: &mut Sources, root: Option<&Path>) -> Result<Self, Rejection> {
        let name = sources.files().last().and_then(|file| Path::new(&file.name).file_name()).unwrap_or_default();
        let name = name.display().to_string();
        Ok(Self { definition: Definition::new(Outline::read(sources, root)?)?, name })
    }

    pub fn warnings(&self) -> &[Diagnostic] {
        &self.definition.warnings
    }

    /// The tools take a language that lives as long as the process, so this one is leaked.
    pub fn language(&self, has_congruence_rules: bool) -> &'static Language {
        let (grammar, title) = (&self.definition.grammar, &*self.name.clone().leak());
        let lines = grammar.lines.iter().map(|line| &*line.clone().leak());
        Box::leak(Box::new(Language {
            name: title.strip_suffix(".rules").unwrap_or(title),
            title,
            aliases: &[],
            extensions: &[],
            grammar: lines.collect::<Vec<_>>().leak(),
            rules: self.definition.catalogue(),
            has_congruence_rules,
            joins_files: false,
            starts_from_states: true,
            fragment: None,
            load: |_, _| Err(Diagnostic::error("a rule file loads its own programs").into()),
        }))
    }

    /// The names of its claims.
    pub fn claims(&self) -> impl Iterator<Item = &str> {
        self.definition.rules.iter().filter(|rule| rule.judgment.is_none()).map(|rule| rule.name.text.as_str())
    }

    pub fn test_claim(&self, name: &str, cases: u64, seed: u64, io: &dyn Io) -> Tested {
        let claim = self.definition.rules.iter().find(|rule| rule.name.text == name);
        claim.map_or_else(Tested::default, |claim| claims::test(&self.definition, claim, cases, seed, io))
    }

    /// Reads the first of the sources, or else `--state`, as a program, a state or a judgment.
    pub fn load(
        self,
        sources: &mut Sources,
        request: &Request<'_>,
    ) -> Result<(&'static Language, Box<dyn machine::Program>), Rejection> {
        let (definition, state) = (&self.definition, request.options.state.as_ref());
        let grammar = &definition.grammar;
        let file = match state {
            Some(state) => sources.add_text(&state.name, &state.text),
            None => &sources.files()[0],
        };
        let starts = definition.starts.iter().filter(|_| state.is_none());
        let mut sorts: Vec<SortId> = starts.clone().filter_map(program_sort).collect();
        sorts.extend(grammar.steps.map(|_| STATE).into_iter().chain([JUDGMENT]));
        let reader = Reader::new(grammar, &sorts, false)?;
        let mode = if state.is_some() { Mode::State } else { Mode::Program };
        let (sort, written) = reader.read(grammar, (&file.text, file.base as u32), &sorts, mode)?;
        let span = Span::new(file.base, file.end());
        file.note_code(
            written
                .subterms()
                .map(|it| it.span)
                .filter(|it| it.start < it.end)
                .map(|it| it.start)
                .collect::<std::collections::BTreeSet<_>>(),
        );

        let mut factory = Factory::new(grammar, Limits::default());
        let mut build = |pattern: &Term, value| factory.build(pattern, &[value]).ok().flatten();
        let mut first = build(&written, None);
        if let Some(start) = starts.into_iter().find(|start| program_sort(start) == Some(sort)) {
            first = build(start, first);
        }
        let first = first.ok_or_else(|| Diagnostic::error("`start` is not defined for this program").at(span, ""))?;
        let (question, is_small_step) = match (sides(grammar, &first), grammar.steps) {
            (Some((judgment, inputs, outputs)), _) => (Question { judgment, inputs, outputs }, false),
            (None, steps) => {
                (Question { judgment: steps.unwrap_or(0), inputs: vec![first], outputs: Vec::new() }, true)
            }
        };
        if question.inputs.iter().any(Term::is_pattern)
            || question.outputs.iter().any(|it| it.is_pattern() && it.height > 60)
        {
            let error = Diagnostic::error("`?` can stand only for an output of a judgment").at(written.span, "");
            return Err(error.help("an output is a part that the judgment's line lists after `gives`").into());
        }
        let language = self.language(is_small_step);
        let relation =
            |it: &grammar::Judgment| it.relation.and_then(|at| grammar.constructors[it.constructor].shape[at]);
        let relations = grammar
            .judgments
            .iter()
            .map(|it| &*relation(it).map_or("", |it| grammar.terminal(it)).to_owned().leak())
            .collect();
        let mut operations = definition.rules.iter().flat_map(|rule| &rule.compiled.operations);
        let prints = operations.any(|it| matches!(it.action, Action::Print(_)));
        let (rules, is_check) = (language.rules, request.is_check);
        let program = Program {
            definition: self.definition,
            reader,
            question,
            is_small_step,
            prints,
            span,
            relations,
            rules,
            is_check,
        };
        Ok((language, Box::new(program)))
    }
}

/// The sort of the metavariable in a `start`.
fn program_sort(start: &Term) -> Option<SortId> {
    start.subterms().find_map(|it| if let Kind::Metavariable { sort, .. } = it.kind { Some(sort) } else { None })
}

pub struct Program {
    definition: Definition,
    reader: Reader,
    question: Question,
    is_small_step: bool,
    /// Whether any rule prints.
    prints: bool,
    /// Its whole text.
    span: Span,
    /// What stands between the inputs and the outputs of each judgment.
    relations: Vec<&'static str>,
    rules: &'static [machine::Rule],
    is_check: bool,
}

impl Program {
    /// Whether a place is in the program's text, and not in a rule.
    fn holds(&self, span: Span) -> bool {
        span.start < span.end && self.span.start <= span.start && span.end <= self.span.end
    }
}

impl machine::Program for Program {
    fn start(&self, limits: &Limits) -> Box<dyn Run<'_> + '_> {
        Box::new(Running::new(State::new(self, *limits), self.rules))
    }

    fn warnings(&self) -> &[Diagnostic] {
        if self.is_check { &self.definition.warnings } else { &[] }
    }

    fn explore(&self, limits: &Limits, labels_states: bool, io: &dyn Io) -> Option<Graph> {
        Some(running::explore(self, *limits, labels_states, io))
    }
}
