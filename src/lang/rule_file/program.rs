//! Loads a program to be run by a rule file.

use std::collections::BTreeSet;
use std::rc::Rc;

use super::compile::{Action, sides};
use super::definition::Definition;
use super::grammar::{JUDGMENT, Judgment, STATE, SortId, Usage};
use super::running::{self, Question, State};
use super::terms::{Factory, Kind, Term};
use super::{Base, Notation, Options, RuleFile, Unparsed};
use crate::machine::{self, Graph, Io, Language, Limits, Request, Run, Running};
use crate::source::{Diagnostic, Rejection, Sources, Span};

pub struct Program {
    file: Rc<RuleFile>,
    pub question: Question,
    pub is_small_step: bool,
    /// Whether any rule prints.
    pub prints: bool,
    /// The text of the program, and that of `--state`.
    pub spans: [Span; 2],
    /// What stands between the inputs and the outputs of each judgment.
    pub relations: Vec<&'static str>,
    warnings: Vec<Diagnostic>,
}

/// Loads the sources with a language's own front end.
pub type FrontEnd<'f> =
    &'f dyn Fn(&'static Language, &mut Sources, &Request<'_>) -> Result<Box<dyn machine::Program>, Rejection>;

/// Loads the sources by the file that `--rules` names, or else by that of `language`.
pub fn load(
    sources: &mut Sources,
    request: &Request<'_>,
    language: Option<&'static Language>,
    front_end: FrontEnd<'_>,
) -> Result<(&'static Language, Box<dyn machine::Program>, Rc<RuleFile>), Rejection> {
    let (options, given) = (request.options.own::<Options>(), sources.files().len());
    let read = |sources: &mut Sources| match (&options.file, language.and_then(|it| Base::of(it.name))) {
        (Some(file), _) => Unparsed::read(sources, file, &options),
        (None, Some(base)) => Unparsed::built_in(base, sources),
        (None, None) => Err(Rejection::Usage(Diagnostic::error("this needs --rules or --lang"))),
    };
    let mut unparsed = read(sources)?;
    let (mut front, mut whole) = (None, Span::new(0, sources.files()[given - 1].end()));
    let state = request.options.state.as_ref();
    let runs_extensions = options.file.is_none() && unparsed.outline.base.is_some_and(|it| it.0.runs_extensions);
    match unparsed.outline.base {
        Some((base, _)) if state.is_none_or(|state| state.has_program) => {
            // A front end takes all the sources for the program's, so the rule files are read again after it.
            sources.truncate(given);
            let mut strict = request.options.clone();
            strict.strict |= !runs_extensions;
            strict.state.iter_mut().for_each(|state| state.text.clear());
            front = Some(front_end(base.language, sources, &Request { options: &strict, ..*request })?);
            whole = Span::new(0, sources.files()[sources.files().len() - 1].end());
            unparsed = read(sources)?;
        }
        None if given > 1 => {
            return Err(Rejection::Usage(Diagnostic::error(format!("--rules runs one text, but {given} were given"))));
        }
        _ => {}
    }
    let mut file = unparsed.parse(request.options, runs_extensions)?;
    file.take_given(front.as_deref());
    let file = Rc::new(file);
    let (first, typed) = match (state, &front) {
        (Some(state), _) => {
            let (text, notation) = (state.add_to(sources)?, Notation::new(file.clone())?);
            (notation.complete(&notation.read(text.typed())?)?, text.typed().span())
        }
        (None, Some(front)) => {
            let mut factory = Factory::new(&file.definition.grammar, Limits::default());
            (factory.term_of(&front.start(&Limits::default()).tree(), &|_| None), whole)
        }
        (None, None) => (first_state(&file.definition, sources)?, whole),
    };
    let mut warnings = front.map_or_else(Vec::new, |front| front.warnings().to_vec());
    warnings.extend(file.warnings().iter().filter(|_| request.is_check).cloned());
    let program = Program::new(file.clone(), first, [whole, typed], warnings)?;
    Ok((file.language(program.is_small_step), Box::new(program), file))
}

/// Reads the first of the sources as a program, a state or a judgment.
pub(super) fn first_state(definition: &Definition, sources: &Sources) -> Result<Term, Rejection> {
    let (grammar, file) = (&definition.grammar, &sources.files()[0]);
    let mut sorts: Vec<SortId> = definition.starts.iter().filter_map(program_sort).collect();
    sorts.extend(grammar.steps.map(|_| STATE).into_iter().chain([JUDGMENT]));
    let reader = definition.reader(&sorts, Usage::PROGRAMS)?;
    let (sort, written) = reader.read(grammar, (&file.text, file.base as u32), &sorts, &mut Default::default())?;
    let places = written.subterms().map(|it| it.span).filter(|it| it.start < it.end);
    file.note_code(places.map(|it| it.start).collect::<BTreeSet<_>>());

    let mut factory = Factory::new(grammar, Limits::default());
    let mut build = |pattern: &Term, value| factory.build(pattern, &[value]).ok().flatten();
    let mut first = build(&written, None);
    if let Some(start) = definition.starts.iter().find(|start| program_sort(start) == Some(sort)) {
        first = build(start, first);
    }
    Ok(first.ok_or_else(|| Diagnostic::error("`start` is not defined for this program").at(written.span, ""))?)
}

/// The sort of the metavariable in a `start`.
fn program_sort(start: &Term) -> Option<SortId> {
    start.subterms().find_map(|it| if let Kind::Metavariable { sort, .. } = it.kind { Some(sort) } else { None })
}

impl Program {
    pub(super) fn new(
        file: Rc<RuleFile>,
        first: Term,
        spans: [Span; 2],
        warnings: Vec<Diagnostic>,
    ) -> Result<Self, Diagnostic> {
        let (definition, span) = (&file.definition, first.span);
        let grammar = &definition.grammar;
        let (question, is_small_step) = match (sides(grammar, &first), grammar.steps) {
            (Some((judgment, inputs, outputs)), _) => (Question { judgment, inputs, outputs }, false),
            (None, steps) => {
                let first = definition.unfolded(first.clone(), Limits::default(), &machine::Silent).unwrap_or(first);
                (Question { judgment: steps.unwrap_or(0), inputs: vec![first], outputs: Vec::new() }, true)
            }
        };
        if question.inputs.iter().any(Term::is_pattern)
            || question.outputs.iter().any(|it| it.is_pattern() && it.height > 60)
        {
            let error = Diagnostic::error("`?` can stand only for an output of a judgment").at(span, "");
            return Err(error.help("an output is a part that the judgment's line lists after `gives`"));
        }
        let relation = |it: &Judgment| it.relation.and_then(|at| grammar.constructors[it.constructor].shape[at]);
        let relation = |it: &Judgment| &*relation(it).map_or("", |it| grammar.terminal(it)).to_owned().leak();
        let relations = grammar.judgments.iter().map(relation).collect();
        let mut operations = definition.rules.iter().flat_map(|rule| &rule.compiled.operations);
        let prints = operations.any(|it| matches!(it.action, Action::Print(_)));
        Ok(Self { file, question, is_small_step, prints, spans, relations, warnings })
    }

    pub fn definition(&self) -> &Definition {
        &self.file.definition
    }

    /// Whether a place is in the program's text, and not in a rule.
    pub fn holds(&self, span: Span) -> bool {
        span.start < span.end && self.spans.iter().any(|own| own.start <= span.start && span.end <= own.end)
    }
}

impl machine::Program for Program {
    fn start(&self, limits: &Limits) -> Box<dyn Run<'_> + '_> {
        Box::new(Running::new(State::new(self, *limits), self.definition().catalogue))
    }

    fn warnings(&self) -> &[Diagnostic] {
        &self.warnings
    }

    fn explore(&self, limits: &Limits, labels_states: bool, io: &dyn Io) -> Option<Graph> {
        Some(running::explore(self, *limits, labels_states, io))
    }
}
