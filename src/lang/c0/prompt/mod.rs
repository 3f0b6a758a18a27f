//! C0 at a prompt: statements that run one after another, on one heap and with the same variables.
//!
//! Each statement becomes the start of a program that only grows, and runs on a fresh state that is given the H and the
//! η which the last one left.

mod input;
mod listing;
mod words;

pub use input::{Input, Progress, is_in_comment};

use std::collections::BTreeSet;

use indexmap::IndexMap;

use super::ast::types::Ty;
use super::ast::value::{FIRST_LITERAL, Word};
use super::ast::{Program, Term};
use super::check::scope::{Report, Scope, Statement, Variable};
use super::state::libraries::Libraries;
use super::state::{Heap, State, Strings, collector};
use super::syntax::files::Host;
use super::syntax::tree::StmtId;
use super::{C0, Loaded, Options, Parsed, rules};
use crate::machine::{Limits, Memory, Request, Run, Running};
use crate::source::{Diagnostic, Rejection, SourceFile, Sources};

/// Strings and blocks that are made at run time are numbered after the literals. So there must be room from the start
/// for the literals that statements will bring.
const SPARE_STRINGS: usize = 1 << 16;
const SPARE_FUNCTION_POINTERS: usize = 1 << 12;

/// With more variables than this, a statement gets only those that it names, so that its cost does not grow with them.
const MAX_UNNAMED_VARIABLES: usize = 64;

pub struct Session {
    scope: Scope,
    host: Host,
    options: Options,
    limits: Limits,
    /// By name. Their values are in the store, where the collector finds them.
    variables: IndexMap<String, Variable>,
    /// It is taken out only while a statement runs.
    store: Option<Store>,
    strings: Literals,
    function_pointers: Literals,
    prototypes: Vec<String>,
    pub warnings: Vec<Diagnostic>,
}

/// What a state hands on to the next, besides η.
struct Store {
    heap: Heap,
    strings: Strings,
    libraries: Box<Libraries>,
    memory: Memory,
    next_collection: usize,
}

/// How many of the program's literals of one kind the store knows, and has room for.
struct Literals {
    known: usize,
    room: usize,
}

/// Why a statement was not run.
pub enum Refusal {
    /// It would be valid, if the variables that it reads had been assigned.
    Unassigned,
    Rejected(Rejection),
}

impl Session {
    /// Loads the files among the sources. They need no `main`.
    pub fn load(sources: &mut Sources, request: &Request<'_>, limits: Limits) -> Result<Self, Rejection> {
        let Parsed { host, units, names, warnings } = super::parse(sources, request)?;
        let mut scope = Scope::new(&units, names, super::settings(request))?;
        scope.program_mut().hidden = sources.hidden_spans();
        let program = scope.program();
        let strings = Literals { known: 0, room: program.strings.len() + SPARE_STRINGS };
        let function_pointers = Literals { known: 0, room: program.function_pointers.len() + SPARE_FUNCTION_POINTERS };
        let memory = Memory::new(limits.max_memory);
        let store = Store {
            heap: Heap::new(std::iter::repeat_n(Ty::UNKNOWN, function_pointers.room)),
            strings: Strings::new(&vec![Box::default(); strings.room]),
            libraries: Box::default(),
            memory,
            next_collection: collector::interval(&memory, 1),
        };
        Ok(Self {
            prototypes: listing::prototypes(&scope, &units),
            scope,
            host,
            options: request.options.own(),
            limits,
            variables: IndexMap::new(),
            store: Some(store),
            strings,
            function_pointers,
            warnings,
        })
    }

    pub fn parse(&mut self, file: &SourceFile) -> Result<Input, Diagnostic> {
        Input::parse(file, &mut self.scope.program_mut().names)
    }

    /// Checks one statement of an input, and lets `drive` run it. Gives what that gives, and coin's line about the
    /// statement's value or its exception, if there is one.
    pub fn run<T>(
        &mut self,
        input: &Input,
        s: StmtId,
        sources: &Sources,
        drive: impl FnOnce(&mut dyn Run<'_>) -> T,
    ) -> Result<(T, Option<String>), Refusal> {
        let mut indices = self.needed_by(sources.text(input.tree.stmts.span(s)));
        let mut variables: Vec<_> = indices.iter().map(|&index| self.variable(index)).collect();
        let Statement { declared, report } = self.check(input, s, &variables)?;
        self.add_literals().map_err(|error| Refusal::Rejected(error.into()))?;
        if let Some(declared) = declared {
            indices.push(self.variables.len());
            variables.push(declared);
            self.variables.insert(self.scope.program().names.text(declared.name.symbol).to_owned(), declared);
        }

        let program = std::mem::take(self.scope.program_mut());
        let loaded = Loaded::new(program, std::mem::take(&mut self.host), Vec::new(), &self.options);
        let Store { heap, strings, libraries, memory, next_collection } =
            self.store.take().expect("no statement is running");
        let fresh = State::new(&loaded.program, &loaded.host, &self.limits);
        let state = State { heap, strings, libraries, memory, next_collection, ..fresh };
        let keeps_stores = matches!(report, Report::Stored(_));
        let mut run = Running::new(C0 { state, loaded: &loaded, keeps_stores, last_store: None }, rules::RULES);
        let driven = drive(&mut run);
        let C0 { mut state, last_store, .. } = run.machine;

        state.libraries.at_prompt.resize(self.variables.len(), Word::NOTHING);
        for ((variable, index), &value) in variables.iter_mut().zip(indices).zip(&state.variables) {
            variable.value = if value == Word::UNBOUND { Word::NOTHING } else { value };
            state.libraries.at_prompt[index] = variable.value;
        }
        let line = match state.control {
            Term::Raised(..) => Some(words::exception(&state, sources)),
            _ if state.is_final() => Self::result(&variables, &state, report, last_store, sources),
            _ => None,
        };
        while let Some(&caller) = state.stack.last() {
            state.restore(caller);
        }
        let State { heap, strings, libraries, memory, next_collection, .. } = state;
        self.store = Some(Store { heap, strings, libraries, memory, next_collection });
        (*self.scope.program_mut(), self.host) = (loaded.program, loaded.host);
        Ok((driven, line))
    }

    /// The indices of the variables that a statement with this text gets.
    fn needed_by(&self, text: &str) -> Vec<usize> {
        if self.variables.len() <= MAX_UNNAMED_VARIABLES {
            return (0..self.variables.len()).collect();
        }
        let words = text.split(|c: char| !c.is_ascii_alphanumeric() && c != '_');
        let indices: BTreeSet<_> = words.filter_map(|word| self.variables.get_index_of(word)).collect();
        indices.into_iter().collect()
    }

    fn variable(&self, index: usize) -> Variable {
        let store = self.store.as_ref().expect("no statement is running");
        Variable { value: store.libraries.at_prompt[index], ..self.variables[index] }
    }

    fn check(&mut self, input: &Input, s: StmtId, variables: &[Variable]) -> Result<Statement, Refusal> {
        self.scope.start_with(&input.tree, s, variables).map_err(|rejection| {
            let assigned: Vec<_> = variables.iter().map(|&it| Variable { value: Word::NULL, ..it }).collect();
            match self.scope.start_with(&input.tree, s, &assigned) {
                Ok(_) => Refusal::Unassigned,
                Err(_) => Refusal::Rejected(rejection),
            }
        })
    }

    /// Puts the program's new literals into the store's spare places.
    fn add_literals(&mut self) -> Result<(), Diagnostic> {
        let Program { strings, function_pointers, .. } = self.scope.program();
        if strings.len() > self.strings.room || function_pointers.len() > self.function_pointers.room {
            return Err(Diagnostic::error("too many literals have been typed").help("start again with #reload"));
        }
        let store = self.store.as_mut().expect("no statement is running");
        store.strings.set_literals(FIRST_LITERAL as usize + self.strings.known, &strings[self.strings.known..]);
        for (index, &(_, ty)) in function_pointers.iter().enumerate().skip(self.function_pointers.known) {
            store.heap.set_static(index, ty);
        }
        self.strings.known = strings.len();
        self.function_pointers.known = function_pointers.len();
        Ok(())
    }

    fn result(
        variables: &[Variable],
        state: &State<'_>,
        report: Report,
        last_store: Option<(Word, Ty)>,
        sources: &Sources,
    ) -> Option<String> {
        let values = words::Values { program: state.program, heap: &state.heap, strings: &state.strings };
        match (report, state.control) {
            (Report::Nothing, _) => None,
            (Report::Value(ty), Term::Finished(v)) => Some(values.value(v, ty)),
            (Report::Value(ty), _) => Some(values.value(Word::NOTHING, ty)),
            (Report::Variable(name), _) => {
                variables.iter().find(|it| it.name.symbol == name).map(|it| values.variable(it))
            }
            (Report::Stored(d), _) => {
                last_store.map(|(v, ty)| format!("{} is {}", sources.text(d), values.value(v, ty)))
            }
        }
    }

    /// `x is VALUE`, for each variable.
    pub fn locals(&self) -> Vec<String> {
        let Store { heap, strings, .. } = self.store.as_ref().expect("no statement is running");
        let values = words::Values { program: self.scope.program(), heap, strings };
        (0..self.variables.len()).map(|index| values.variable(&self.variable(index))).collect()
    }

    pub fn functions(&self) -> &[String] {
        &self.prototypes
    }

    pub fn structs(&self) -> Vec<String> {
        listing::structs(self.scope.program())
    }

    /// The names that a statement can use.
    pub fn names(&self) -> Vec<String> {
        let symbols = self.scope.names().chain(self.variables.values().map(|variable| variable.name.symbol));
        symbols.map(|symbol| self.scope.program().names.text(symbol).to_owned()).collect()
    }
}
