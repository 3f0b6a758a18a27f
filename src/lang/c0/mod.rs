//! C0, its fragments L1 to L4 and its extension C1, on the abstract machine of the 15-411 lecture notes on dynamic semantics.
//!
//! `syntax` makes syntax trees, and `check` elaborates them into the terms of `ast`. `step` has the `rules`, which take
//! one `state` to the next. `view` describes states and says why a run ended. `formal` turns states into terms
//! of the rule file, and back. `native` is only for speed.
//! `prompt` runs statements one after another, for coin.

mod ast;
mod check;
mod formal;
mod library;
#[cfg(feature = "native")]
mod native;
mod options;
pub mod prompt;
mod rules;
mod state;
mod step;
pub mod syntax;
mod view;

use std::ops::Range;
use std::path::Path;

use crate::lang::rule_file::{Base, Notation};
use crate::machine::{
    self, Counts, Derive, Deriver, Diagnosis, Ending, Halt, Inspect, Io, Language, Limits, Machine, Place, Request,
    Run, Running, Shown, Tree, View,
};
use crate::source::{Diagnostic, Rejection, SourceFile, Sources, Span};
use ast::types::Ty;
use ast::value::Word;
use ast::{Program, Term};
use check::Settings;
pub use options::{Engine, Options, Warnings};
use rules::Rule;
use state::State;
use syntax::files::{Files, Host, Role, Unit};
use syntax::{Level, Names, style};
use view::{Memo, Redex};

pub static LANGUAGE: Language = Language {
    name: "c0",
    title: "C0",
    aliases: &["l1", "l2", "l3", "l4", "c1"],
    extensions: &["c0", "l1", "l2", "l3", "l4", "c1", "o0", "o1"],
    grammar: &[],
    rules: rules::RULES,
    has_congruence_rules: false,
    joins_files: true,
    starts_from_states: true,
    fragment: Some(fragment),
    load: |sources, request| Ok(Box::new(load(sources, request)?)),
};

pub static BASE: Base = Base {
    language: &LANGUAGE,
    text: include_str!("../../../rules/c0.rules"),
    compute: |_, _, _| Ok(None),
    ending: formal::ending,
    runs_extensions: false,
    respell: |_| Vec::new(),
};

fn load(sources: &mut Sources, request: &Request<'_>) -> Result<Loaded, Rejection> {
    let mut request = *request;
    if request.options.state.is_some() {
        // The state takes the place of this text, so the files need no `main`.
        sources.add_text("the start", "0");
        request.is_fragment = true;
    }
    let request = &request;
    let Parsed { host, units, names, warnings } = parse(sources, request)?;
    let mut options: Options = request.options.own();
    let settings = Settings { environment: &options.environment, ..settings(request) };
    let mut program = match check::program(&units, names, settings) {
        // An ignored `#include` or `#define` is often the cause.
        Err(Rejection::Invalid(errors)) => return Err(Rejection::Invalid([errors, warnings].concat())),
        checked => checked?,
    };
    program.hidden = sources.hidden_spans();
    let start = match Notation::start(&BASE, sources, request)? {
        Some((notation, state)) => {
            Some(formal::Start::read(notation.grammar(), &notation.complete(&state)?, &mut program)?)
        }
        None => None,
    };
    if start.is_some() {
        // Native code relies on the static checks, which a typed state has not passed.
        options.engine = Engine::Rules;
    }
    Ok(Loaded { start, ..Loaded::new(program, host, warnings, &options) })
}

/// The rules that the programs of a level can fire.
fn fragment(name: &str) -> Vec<&'static machine::Rule> {
    let level = Level::named(name).filter(|&level| level < Level::C0).unwrap_or(Level::C1);
    rules::ALL.iter().filter(|&&rule| rules::level(rule) <= level).map(|&rule| &rules::RULES[rule as usize]).collect()
}

/// The files of a program, before they are checked.
struct Parsed {
    host: Host,
    units: Vec<Unit>,
    names: Names,
    warnings: Vec<Diagnostic>,
}

fn parse(sources: &mut Sources, request: &Request<'_>) -> Result<Parsed, Rejection> {
    let options: Options = request.options.own();
    let host = Host::new(&options, sources).map_err(Rejection::Usage)?;
    let (given, level) = (sources.files().len(), level(sources, request));
    let mut files = Files::new(sources, &host, level);
    files.add_headers(&options.libraries)?;
    for index in 0..given {
        let is_fragment = (request.is_fragment || options.snippet) && index + 1 == given;
        files.add_source(index, if is_fragment { Role::Fragment } else { Role::Source })?;
    }
    let Files { units, names, mut warnings, .. } = files;
    for unit in units.iter().filter(|unit| matches!(unit.role, Role::Source | Role::Fragment)) {
        warnings.extend(check::warnings(&unit.tree, &names, options.warnings));
    }
    for unit in units.iter().filter(|_| options.warnings.style) {
        warnings.extend(style_warnings(&sources.files()[unit.file], unit));
    }
    warnings.retain(|warning| !warning.span().is_some_and(|span| sources.file_of(span).is_hidden()));
    Ok(Parsed { host, units, names, warnings })
}

/// cc0 looks at the indentation only of the files on its command line.
fn style_warnings(file: &SourceFile, unit: &Unit) -> Vec<Diagnostic> {
    let mut warnings = match unit.role {
        Role::Source => [style::characters(file, &unit.tree), style::indentation(file, &unit.tree)].concat(),
        Role::Used | Role::Header => style::characters(file, &unit.tree),
        Role::Fragment | Role::Library(_) => Vec::new(),
    };
    warnings.sort_by_key(Diagnostic::span);
    warnings
}

fn settings(request: &Request<'_>) -> Settings<'static> {
    let options: Options = request.options.own();
    Settings {
        checks_types: request.is_check || !options.unchecked,
        checks_purity: !options.no_purity_check,
        runs_contracts: options.runs_contracts,
        is_strict: request.options.strict,
        environment: &[],
        find_builtin: library::find,
    }
}

/// The level that `--lang` names, or else the extensions; `--strict` allows L3 at most. C1 goes by file.
fn level(sources: &Sources, request: &Request<'_>) -> Level {
    let extensions = sources.files().iter().filter_map(|file| Path::new(&file.name).extension()?.to_str());
    let Options { ignores_extensions, .. } = request.options.own();
    let named = request.named.and_then(Level::named).filter(|&level| level != Level::C0 || ignores_extensions);
    let level = named.or_else(|| extensions.filter_map(Level::named).max().min(Some(Level::C0))).unwrap_or(Level::C0);
    if request.options.strict { level.min(Level::L3) } else { level }
}

/// A program, with what all its runs share.
struct Loaded {
    program: Program,
    host: Host,
    warnings: Vec<Diagnostic>,
    memo: Memo,
    /// `--state`.
    start: Option<formal::Start>,
    #[cfg(feature = "native")]
    native: Option<std::cell::RefCell<native::Native>>,
}

impl Loaded {
    #[cfg_attr(not(feature = "native"), expect(unused_variables))]
    fn new(program: Program, host: Host, warnings: Vec<Diagnostic>, options: &Options) -> Self {
        Self {
            program,
            host,
            warnings,
            memo: Memo::default(),
            start: None,
            #[cfg(feature = "native")]
            native: native::Native::new(options),
        }
    }
}

impl machine::Program for Loaded {
    fn start(&self, limits: &Limits) -> Box<dyn Run<'_> + '_> {
        let mut state = State::new(&self.program, &self.host, limits);
        if let Some(start) = &self.start {
            start.enter(&mut state);
        }
        Box::new(Running::new(C0 { state, loaded: self, keeps_stores: false, last_store: None }, rules::RULES))
    }

    fn warnings(&self) -> &[Diagnostic] {
        &self.warnings
    }

    fn code(&self) -> machine::Code {
        view::code(&self.program)
    }

    fn given(&self) -> Option<Tree<'_>> {
        Some(formal::functions(&self.program))
    }
}

/// The machine as the tools see it.
#[derive(Clone)]
struct C0<'p> {
    state: State<'p>,
    loaded: &'p Loaded,
    /// For the prompt: what a statement itself has last stored in the heap. No final state shows that.
    keeps_stores: bool,
    last_store: Option<(Word, Ty)>,
}

impl Machine for C0<'_> {
    type Rule = Rule;
    type Redex = Redex;

    fn step(&mut self, io: &mut dyn Io) -> Result<Rule, Halt> {
        if self.keeps_stores
            && self.state.stack.is_empty()
            && let (Term::Value(v), state::Frame::StoreRight(_, None, tau)) = (self.state.control, self.state.top())
        {
            self.last_store = Some((v, self.state.program.accesses[tau].content));
        }
        self.state.step_once(io).map_err(|halt| self.state.retry_without_garbage(halt))
    }

    fn advance(&mut self, fuel: u64, io: &mut dyn Io, counts: Option<&mut Counts>) -> Option<(u64, Result<(), Halt>)> {
        let slice = fuel.min(machine::SLICE);
        let (steps, result) = match (self.loaded, counts) {
            _ if self.keeps_stores => return None,
            #[cfg(feature = "native")]
            (Loaded { native: Some(code), .. }, counts) => code.borrow_mut().advance(&mut self.state, fuel, io, counts),
            (_, Some(Counts { profile: Some(_), .. })) => return None,
            (_, Some(counts)) => self.state.run_slice(slice, io, |rule| counts.rules[rule as usize] += 1),
            (_, None) => self.state.run_slice(slice, io, drop),
        };
        Some((steps, result.map_err(|halt| self.state.retry_without_garbage(halt))))
    }

    fn redex(&self) -> Redex {
        Redex::of(&self.state)
    }
}

impl<'p> Running<C0<'p>> {
    fn state(&self) -> &State<'p> {
        &self.machine.state
    }

    fn fired(&self) -> Option<(Rule, Redex)> {
        self.last.as_ref().map(|last| (last.rule, last.redex))
    }
}

impl Inspect for Running<C0<'_>> {
    fn is_final(&self) -> bool {
        self.state().is_final()
    }

    fn is_finished(&self) -> bool {
        let is_last_value = self.state().value().is_some() && matches!(self.state().top(), state::Frame::Empty);
        self.is_final() || is_last_value && self.state().stack.is_empty()
    }

    fn ending(&self) -> Ending {
        view::ending(self.state())
    }

    fn memory_used(&self) -> usize {
        self.state().memory.used()
    }

    fn span(&self) -> Span {
        self.state().span()
    }

    fn depth(&self) -> usize {
        self.state().stack.len()
    }

    fn frame(&self, index: usize) -> machine::Frame<'_> {
        let program = self.state().program;
        let span = match self.state().stack.get(index + 1) {
            Some(waiting) => program.calls.span(waiting.call),
            None => self.span(),
        };
        machine::Frame { function: program.names.text(self.state().function_at(index + 1).name), span }
    }

    fn site(&self) -> machine::Site {
        state::profile::site(self.state().program, self.state().site())
    }

    fn follow_calls(&self, calls: &mut machine::CallTree) {
        self.state().follow_calls(calls);
    }

    fn describe(&self, view: &mut View) {
        view::state(self.state(), self.fired(), &self.machine.loaded.memo, view);
    }

    fn tree(&self) -> Tree<'_> {
        formal::state(self.state())
    }

    fn conditions(&self) -> Vec<String> {
        self.fired().map_or_else(Vec::new, |fired| view::conditions(self.state(), fired))
    }

    fn place_in(&self, name: &str, depth: usize) -> Option<Place> {
        view::places::find(self.state(), name, depth)
    }

    fn read(&self, place: Place) -> Option<String> {
        view::places::read(self.state(), place)
    }

    fn is_in_scope(&self, place: Place) -> bool {
        view::places::is_in_scope(self.state(), place)
    }

    fn wrote(&self, place: Place) -> bool {
        self.fired().is_some_and(|fired| view::places::wrote(self.state(), fired, place))
    }

    fn show(&self, place: Place) -> Option<Shown> {
        view::places::show(self.state(), place)
    }

    fn members(&self, place: Place, wanted: Range<usize>) -> Vec<(String, Shown)> {
        view::places::members(self.state(), place, wanted)
    }

    fn evaluate(&self, text: &str, depth: usize) -> Option<Result<Shown, machine::NoValue>> {
        Some(view::evaluate::evaluate(self.state(), text, depth))
    }

    fn has_function(&self, name: &str) -> bool {
        self.state()
            .program
            .names
            .find(name)
            .is_some_and(|name| view::evaluate::function_named(self.state(), name).is_some())
    }

    fn is_in_contract(&self) -> bool {
        view::places::is_in_contract(self.state())
    }

    fn steps_to_diagnose(&self) -> Option<u64> {
        view::failed_check(self.state()).then_some(view::reasons::WATCHED_STEPS)
    }

    fn diagnose(&mut self, steps: u64, io: &mut dyn Io, sources: &Sources) -> Option<Diagnosis> {
        view::reasons::explain(&mut self.machine.state, steps, io, sources)
    }
}

/// Each step is an axiom.
impl Derive for Running<C0<'_>> {
    fn derive_before(&self, deriver: &mut dyn Deriver) {
        deriver.open("→", &|view| view::state(self.state(), None, &self.machine.loaded.memo, view));
    }

    fn derive_after(&self, deriver: &mut dyn Deriver) {
        if let Some((rule, _)) = self.fired() {
            deriver.close(rule.into(), &|view| self.describe(view), &|| self.conditions());
        }
    }
}
