//! Spark: closures, `match` and `try`, by small steps over ⟨ρ, σ, μ, S⟩.

mod ast;
mod check;
mod formal;
mod rules;
mod state;
mod step;
mod syntax;
mod view;

use ast::{Literal, Program, Term, TermId, Tree};
use check::Lowering;
use rules::{RULES, Rule};
use state::State;
use syntax::Builder;
use view::{Redex, derivation, ending, places};

use crate::lang::rule_file::{Base, Notation};
use crate::machine::{
    self, Binding, Chain, Constant, Derive, Deriver, Ending, Frame, Halt, Inspect, Io, Language, Limits, Machine,
    Place, Request, Run, Running, Switches, View,
};
use crate::source::{Diagnostic, Rejection, SourceFile, Sources, Span};

pub static LANGUAGE: Language = Language {
    name: "spark",
    title: "Spark",
    aliases: &["closure"],
    extensions: &["spark"],
    grammar: &[],
    rules: RULES,
    has_congruence_rules: true,
    joins_files: false,
    starts_from_states: true,
    fragment: None,
    load: |sources, request| match &request.options.state {
        Some(state) if !state.text.is_empty() => Ok(Box::new(load_typed(sources, request)?)),
        _ => Ok(Box::new(load(&sources.files()[0], request.options)?)),
    },
};

pub static BASE: Base = Base {
    language: &LANGUAGE,
    text: include_str!("../../../rules/spark.rules"),
    compute: formal::compute,
    ending: formal::ending,
    runs_extensions: false,
    respell: syntax::respell,
};

/// Spark's own options.
#[derive(Clone, Debug, Default)]
pub struct Options {
    /// The variables of `--env`.
    pub environment: Vec<Binding>,
}

fn load(file: &SourceFile, options: &machine::Options) -> Result<Program, Rejection> {
    let mut builder = Builder::default();
    let root = syntax::parse(file, &mut builder)?;
    let mut lowering = Lowering::new(&mut builder.tree);
    let root = lowering.term(root)?;
    let program = check(lowering.tree, root, options)?;
    Ok(Program { warnings: [program.warnings, syntax::warnings(file)].concat(), ..program })
}

/// Where the terms of a program are written, if it parses. The statements of a block are together.
pub fn outline(text: &str) -> Option<Vec<Vec<Span>>> {
    let mut builder = Builder::default();
    syntax::parse(Sources::sealed().add_text("", text), &mut builder).ok()?;
    let terms = &builder.tree.terms;
    let spans = |(id, term): (_, &syntax::tree::Term)| match term {
        syntax::tree::Term::Block(statements) => statements.iter().map(|&s| terms.span(s)).collect(),
        _ => vec![terms.span(id)],
    };
    Some(terms.nodes().iter().map(spans).collect())
}

/// A typed state, with the functions that a program defines.
struct TypedStart {
    program: Program,
    configuration: formal::Configuration,
    definitions: Vec<TermId>,
}

fn load_typed(sources: &mut Sources, request: &Request<'_>) -> Result<TypedStart, Rejection> {
    let mut builder = Builder::default();
    let file = syntax::parse(&sources.files()[0], &mut builder)?;
    let (notation, written) = Notation::start(&BASE, sources, request)?.expect("there is a state");
    let text = &sources.files()[sources.files().len() - 1];
    let mut configuration = formal::read(notation.grammar(), &written.readings[0], text, &mut builder)?;
    let mut lowering = Lowering::new(&mut builder.tree);
    let file = lowering.term(file)?;
    let Term::Block(statements) = &lowering.tree[file] else { unreachable!("a program is a block") };
    let definitions: Vec<_> =
        statements.iter().copied().filter(|&s| lowering.tree.as_definition(s).is_some()).collect();

    // The checks start from one term, so it has the program, the state's closures and the state's own term.
    let span = Span::new(text.base, text.end());
    let terms = [vec![lowering.add(Term::Scope(file), span)], configuration.lower(&mut lowering)?].concat();
    let root = lowering.add(Term::List(terms.into()), span);
    let mut program = check(lowering.tree, root, request.options)?;
    program.scoping.distinct_hidden.extend(&configuration.distinct_hidden);
    formal::build(&program, &configuration, &definitions, &Limits::default())?;
    Ok(TypedStart { program, configuration, definitions })
}

impl machine::Program for TypedStart {
    fn start(&self, limits: &Limits) -> Box<dyn Run<'_> + '_> {
        let state = formal::build(&self.program, &self.configuration, &self.definitions, limits);
        Box::new(Running::new(state.expect("it was built once when it was loaded"), RULES))
    }

    fn warnings(&self) -> &[Diagnostic] {
        &self.program.warnings
    }
}

fn check(mut tree: Tree, root: TermId, options: &machine::Options) -> Result<Program, Rejection> {
    let mut environment = Vec::new();
    for Binding { name, value } in options.own::<Options>().environment {
        let literal = match value {
            Constant::Int(i) => Literal::Int(i.into()),
            Constant::Bool(b) => Literal::Bool(b),
        };
        environment.push((tree.symbols.add(&name), literal));
    }
    let switches = Switches::new(RULES, options);
    // As printed a caller goes on in the callee's ρ, where it may look up any name.
    let program = check::check(tree, root, switches, switches.is_printed(Rule::ECall))?;
    Ok(Program { environment, ..program })
}

fn first_state<'p>(program: &'p Program, limits: &Limits) -> State<'p> {
    let mut state = State::new(program, limits);
    state.refocus();
    state
}

impl machine::Program for Program {
    fn start(&self, limits: &Limits) -> Box<dyn Run<'_> + '_> {
        Box::new(Running::new(first_state(self, limits), RULES))
    }

    fn warnings(&self) -> &[Diagnostic] {
        &self.warnings
    }

    fn code(&self) -> machine::Code {
        view::code(&self.tree)
    }

    fn given(&self) -> Option<machine::Tree<'_>> {
        Some(formal::kept_names(self))
    }
}

impl<'p> Machine for State<'p> {
    type Rule = Rule;
    type Redex = Redex<'p>;

    fn step(&mut self, io: &mut dyn Io) -> Result<Rule, Halt> {
        self.take_step(io)
    }

    fn redex(&self) -> Redex<'p> {
        Redex::of(self)
    }
}

impl Inspect for Running<State<'_>> {
    fn is_final(&self) -> bool {
        self.machine.is_final()
    }

    fn ending(&self) -> Ending {
        ending::ending(&self.machine)
    }

    fn pointed_to(&self) -> Vec<String> {
        places::pointed_to(&self.machine)
    }

    fn memory_used(&self) -> usize {
        self.machine.bytes()
    }

    fn span(&self) -> Span {
        view::span(&self.machine)
    }

    fn site(&self) -> machine::Site {
        view::site(&self.machine)
    }

    fn depth(&self) -> usize {
        places::depth(&self.machine)
    }

    fn frame(&self, index: usize) -> Frame<'_> {
        places::frame(&self.machine, index)
    }

    fn describe(&self, view: &mut View) {
        view::state(&self.machine, self.last.as_ref(), view);
    }

    fn tree(&self) -> machine::Tree<'_> {
        formal::state(&self.machine)
    }

    fn conditions(&self) -> Vec<String> {
        self.last.as_ref().map_or_else(Vec::new, |last| derivation::conditions(&self.machine, last))
    }

    fn place_in(&self, name: &str, depth: usize) -> Option<Place> {
        places::find(&self.machine, name, depth)
    }

    fn members(&self, place: Place, wanted: std::ops::Range<usize>) -> Vec<(String, machine::Shown)> {
        places::members(&self.machine, place, wanted)
    }

    fn evaluate(&self, text: &str, depth: usize) -> Option<Result<machine::Shown, machine::NoValue>> {
        view::evaluate::evaluate(&self.machine, text, depth)
    }

    fn has_function(&self, name: &str) -> bool {
        let program = self.machine.program;
        program.tree.functions.iter().any(|(function, _)| program.function_name(function) == name)
    }

    fn read(&self, place: Place) -> Option<String> {
        places::read(&self.machine, place)
    }

    fn wrote(&self, place: Place) -> bool {
        self.last.as_ref().is_some_and(|last| places::wrote(&self.machine, last, place))
    }
}

impl Derive for Running<State<'_>> {
    fn via(&self, chain: &mut Chain) {
        self.machine.update_chain(chain);
    }

    fn derive_before(&self, deriver: &mut dyn Deriver) {
        derivation::open(&self.machine, deriver);
    }

    fn derive_after(&self, deriver: &mut dyn Deriver) {
        if let Some(last) = &self.last {
            derivation::close(&self.machine, last, deriver);
        }
    }
}
