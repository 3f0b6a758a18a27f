//! Loads a program to be run by a rule file.

use std::collections::BTreeSet;
use std::rc::Rc;

use super::definition::Definition;
use super::grammar::{JUDGMENT, STATE, SortId, Usage};
use super::running::Program;
use super::terms::{Factory, Kind, Term};
use super::{Base, Notation, Options, RuleFile, Unparsed};
use crate::machine::{self, Language, Limits, Request};
use crate::source::{Diagnostic, Rejection, Sources, Span};

/// Loads the sources with a language's own front end.
pub type FrontEnd<'f> =
    &'f dyn Fn(&'static Language, &mut Sources, &Request<'_>) -> Result<Box<dyn machine::Program>, Rejection>;

type Loaded = (&'static Language, Box<dyn machine::Program>, Rc<RuleFile>);

/// Loads the sources by the file that `--rules` names, or else by that of `language`.
pub fn load(
    sources: &mut Sources,
    request: &Request<'_>,
    language: Option<&'static Language>,
    front_end: FrontEnd<'_>,
) -> Result<Loaded, Rejection> {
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
