//! C0, its fragments L1 to L4 and its extension C1, on the abstract machine of the 15-411 lecture notes on dynamic semantics.
//!
//! `syntax` makes syntax trees, and `check` elaborates them into the terms of `ast`. `step` has the `rules`, which take
//! one `state` to the next. `view` describes states and says why a run ended. `read` takes states as people write
//! them. `native` is only for speed.
//! `prompt` runs statements one after another, for coin.

mod ast;
mod check;
mod library;
#[cfg(feature = "native")]
mod native;
pub mod prompt;
mod read;
mod rules;
mod state;
mod step;
pub mod syntax;
mod view;

use std::path::Path;

use crate::machine::written::{Difference, Renaming, Typed, Written};
use crate::machine::{
    self, Detail, Ending, Fired, Halt, Io, Language, Limits, Machine, Options, Place, Request, RuleId, Run, Silent,
    View,
};
use crate::source::{Diagnostic, Rejection, Sources, Span};
use ast::Program;
use check::Settings;
use rules::Rule;
use state::State;
use syntax::files::{Files, Host, Role, Unit};
use syntax::{Level, Names};
use view::{Memo, Redex};

pub static LANGUAGE: Language = Language {
    name: "c0",
    title: "C0",
    aliases: &["l1", "l2", "l3", "l4", "c1"],
    extensions: &["c0", "l1", "l2", "l3", "l4", "c1", "o0", "o1"],
    rules: rules::RULES,
    has_congruence_rules: false,
    joins_files: true,
    starts_from_states: true,
    load: |sources, request| Ok(Box::new(load(sources, request)?)),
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
    let settings = Settings { environment: &request.options.environment, ..settings(request) };
    let mut program = match check::program(&units, names, settings) {
        // An ignored `#include` or `#define` is often the cause.
        Err(Rejection::Invalid(errors)) => return Err(Rejection::Invalid([errors, warnings].concat())),
        checked => checked?,
    };
    program.hidden = sources.hidden_spans();
    let start = match &request.options.state {
        Some(state) => Some(read::Start::read(state.add_to(sources)?.typed(), &mut program)?),
        None => None,
    };
    Ok(Loaded { start, ..Loaded::new(program, host, warnings, request.options) })
}

/// The files of a program, before they are checked.
struct Parsed {
    host: Host,
    units: Vec<Unit>,
    names: Names,
    warnings: Vec<Diagnostic>,
}

fn parse(sources: &mut Sources, request: &Request<'_>) -> Result<Parsed, Rejection> {
    let options = request.options;
    let host = Host::new(options, sources).map_err(Rejection::Usage)?;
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
    warnings.retain(|warning| !warning.span().is_some_and(|span| sources.file_of(span).is_hidden()));
    Ok(Parsed { host, units, names, warnings })
}

fn settings(request: &Request<'_>) -> Settings<'static> {
    let options = request.options;
    Settings {
        checks_types: request.is_check || !options.unchecked,
        checks_purity: !options.no_purity_check,
        runs_contracts: options.runs_contracts,
        is_strict: options.strict,
        environment: &[],
        find_builtin: library::find,
    }
}

/// The level that `--lang` names, or else the extensions; `--strict` allows L3 at most. C1 goes by file.
fn level(sources: &Sources, request: &Request<'_>) -> Level {
    let extensions = sources.files().iter().filter_map(|file| Path::new(&file.name).extension()?.to_str());
    let named =
        request.named.and_then(Level::named).filter(|&level| level != Level::C0 || request.options.ignores_extensions);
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
    start: Option<read::Start>,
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
        machine::start(C0 { state, loaded: self }, rules::RULES)
    }

    fn warnings(&self) -> &[Diagnostic] {
        &self.warnings
    }
}

/// The machine as the tools see it.
#[derive(Clone)]
struct C0<'p> {
    state: State<'p>,
    loaded: &'p Loaded,
}

impl Machine for C0<'_> {
    type Rule = Rule;
    type Redex = Redex;

    #[inline(always)]
    fn step(&mut self, io: &mut dyn Io) -> Result<Rule, Halt> {
        self.state.step(io)
    }

    fn advance(&mut self, mut fuel: u64, io: &mut dyn Io) -> (u64, Result<(), Halt>) {
        #[cfg(feature = "native")]
        if let Some(native) = &self.loaded.native {
            return native.borrow_mut().advance(&mut self.state, fuel, io);
        }
        let result = self.state.run(&mut fuel, io, |_| false);
        (fuel, result.map(drop))
    }

    #[cfg(feature = "native")]
    fn slice(&self) -> u64 {
        if self.loaded.native.is_some() { native::SLICE } else { machine::SLICE }
    }

    fn is_final(&self) -> bool {
        self.state.is_final()
    }

    fn is_finished(&self) -> bool {
        let is_last_value = self.state.value().is_some() && matches!(self.state.top(), state::Frame::Empty);
        self.is_final() || is_last_value && self.state.stack.is_empty()
    }

    fn ending(&self) -> Ending {
        view::ending(&self.state)
    }

    fn memory_used(&self) -> usize {
        self.state.memory.used()
    }

    fn redex(&self) -> Redex {
        Redex::of(&self.state)
    }

    fn span(&self) -> Span {
        self.state.span()
    }

    fn depth(&self) -> usize {
        self.state.stack.len()
    }

    fn frame(&self, index: usize) -> machine::Frame<'_> {
        let program = &self.loaded.program;
        let span = match self.state.stack.get(index + 1) {
            Some(waiting) => program.calls.span(waiting.call),
            None => self.span(),
        };
        machine::Frame { function: program.names.text(self.state.function_at(index + 1).name), span }
    }

    fn view(&self, fired: Option<&Fired<Self>>, view: &mut View) {
        view::state(&self.state, fired.map(|fired| (fired.rule, fired.redex)), &self.loaded.memo, view);
    }

    fn conditions(&self, fired: &Fired<Self>) -> Vec<String> {
        view::conditions(&self.state, (fired.rule, fired.redex))
    }

    fn place(&self, name: &str) -> Option<Place> {
        view::places::find(&self.state, name)
    }

    fn read(&self, place: Place) -> Option<String> {
        view::places::read(&self.state, place)
    }

    fn is_in_scope(&self, place: Place) -> bool {
        view::places::is_in_scope(&self.state, place)
    }

    fn wrote(&self, fired: &Fired<Self>, place: Place) -> bool {
        view::places::wrote(&self.state, (fired.rule, fired.redex), place)
    }

    fn read_state(&self, text: Typed<'_>) -> Result<Written, Diagnostic> {
        read::state(text)
    }

    fn compare(
        &self,
        fired: Option<&Fired<Self>>,
        written: &Written,
        renaming: &mut Renaming,
    ) -> Result<(), Difference> {
        read::compare(|view| self.view(fired, view), written, renaming)
    }

    fn why_not(&self, rule: RuleId) -> Option<String> {
        let nearest = match self.state.clone().step(&mut Silent) {
            Ok(applying) => applying.into(),
            Err(Halt::Stuck) if let Ending::Stuck(stuck) = self.ending() => stuck.rule,
            Err(_) => return None,
        };
        let mut view = View::new(Detail::Line);
        self.view(None, &mut view);
        read::why_not(&self.state, &view, rule, nearest)
    }
}
