//! Spark: closures, `match` and `try`, by small steps over ⟨ρ, σ, μ, S⟩.

mod ast;
mod check;
#[cfg(test)]
mod oracle;
mod read;
mod rules;
mod state;
mod step;
mod syntax;
mod threaded;
mod view;

use ast::{Literal, Program, Term, TermId, Tree};
use rules::{NEVER_AS_PRINTED, RULES, Rule};
use state::State;
use syntax::Builder;
use view::{Redex, derivation, ending, places};

use crate::machine::written::{Difference, Renaming, StartState, Typed, Written};
use crate::machine::{
    self, AsPrinted, Binding, Chain, Constant, Deriver, Ending, Fired, Frame, Halt, Io, Language, Limits, Machine,
    Options, Place, RuleId, Run, View,
};
use crate::source::{Diagnostic, Rejection, SourceFile, Sources, Span};

pub static LANGUAGE: Language = Language {
    name: "spark",
    title: "Spark",
    aliases: &["closure"],
    extensions: &["spark"],
    rules: RULES,
    has_congruence_rules: true,
    joins_files: false,
    starts_from_states: true,
    load: |sources, request| match &request.options.state {
        Some(state) => Ok(Box::new(load_typed(sources, state, request.options)?)),
        None => Ok(Box::new(load(&sources.files()[0], request.options)?)),
    },
};

fn load(file: &SourceFile, options: &Options) -> Result<Program, Rejection> {
    let mut builder = Builder::new();
    let root = syntax::parse(file, &mut builder)?;
    let program = check(builder.tree, root, options)?;
    Ok(Program { warnings: [program.warnings, syntax::warnings(file)].concat(), ..program })
}

/// A typed state, with the functions that a program defines.
struct TypedStart {
    program: Program,
    configuration: read::Configuration,
    definitions: Vec<TermId>,
}

fn load_typed(sources: &mut Sources, state: &StartState, options: &Options) -> Result<TypedStart, Rejection> {
    let mut builder = Builder::new();
    let file = syntax::parse(&sources.files()[0], &mut builder)?;
    let Term::Block(statements) = &builder.tree[file] else { unreachable!("a program is a block") };
    let definitions: Vec<_> = statements.iter().copied().filter(|&s| builder.tree.as_definition(s).is_some()).collect();
    let text = state.add_to(sources)?;
    let configuration = read::parse(text.typed(), &mut builder, None)?;

    // The checks start from one term, so it has the program, the state's closures and the state's own term.
    let span = text.typed().span();
    let mut terms = vec![builder.term(Term::Scope(file), span)];
    terms.extend(configuration.functions().map(|function| builder.term(Term::Function(function), span)));
    terms.push(configuration.term);
    let root = builder.term(Term::List(terms.into()), span);
    let mut program = check(builder.tree, root, options)?;
    program.scoping.distinct_hidden = configuration.distinct_hidden.clone();
    read::build(&program, &configuration, &definitions, &Limits::default())?;
    Ok(TypedStart { program, configuration, definitions })
}

impl machine::Program for TypedStart {
    fn start(&self, limits: &Limits) -> Box<dyn Run<'_> + '_> {
        let state = read::build(&self.program, &self.configuration, &self.definitions, limits);
        machine::start(state.expect("it was built once when it was loaded"), RULES)
    }

    fn warnings(&self) -> &[Diagnostic] {
        &self.program.warnings
    }
}

fn check(mut tree: Tree, root: TermId, options: &Options) -> Result<Program, Rejection> {
    step::unfold_all(&mut tree);
    let mut environment = Vec::new();
    for Binding { name, value } in &options.environment {
        let literal = match *value {
            Constant::Int(i) => Literal::Int(i.into()),
            Constant::Bool(b) => Literal::Bool(b),
        };
        environment.push((tree.symbol(name), literal));
    }
    let scoping = check::check(&tree, root, options)?;
    let mut warnings = Vec::new();
    let as_printed = as_printed(options, &mut warnings);
    Ok(Program { tree, root, scoping, environment, warnings, is_strict: options.strict, as_printed })
}

/// A bit for each rule that runs as printed.
fn as_printed(options: &Options, warnings: &mut Vec<Diagnostic>) -> u128 {
    let mut bits = 0;
    for (index, rule) in RULES.iter().enumerate() {
        if rule.printed.is_none() || !options.as_printed.includes(rule) {
            continue;
        }
        if NEVER_AS_PRINTED.iter().all(|&never| never as usize != index) {
            bits |= 1 << index;
        } else if options.as_printed != AsPrinted::All {
            let warning = Diagnostic::warning(format!("{} cannot run as printed, so it runs as repaired", rule.name));
            warnings.push(warning.help(format!("`semrun rules --lang spark {}` shows both forms", rule.name)));
        }
    }
    bits
}

fn first_state<'p>(program: &'p Program, limits: &Limits) -> State<'p> {
    let mut state = State::new(program, limits);
    state.refocus();
    state
}

impl machine::Program for Program {
    fn start(&self, limits: &Limits) -> Box<dyn Run<'_> + '_> {
        machine::start(first_state(self, limits), RULES)
    }

    fn warnings(&self) -> &[Diagnostic] {
        &self.warnings
    }
}

impl<'p> Machine for State<'p> {
    type Rule = Rule;
    type Redex = Redex<'p>;

    #[inline(always)]
    fn step(&mut self, io: &mut dyn Io) -> Result<Rule, Halt> {
        self.take_step(io)
    }

    fn advance(&mut self, fuel: u64, io: &mut dyn Io) -> (u64, Result<(), Halt>) {
        if self.program.as_printed == 0 { self.take_steps(fuel, io) } else { machine::drive(self, fuel, io, &mut ()) }
    }

    fn is_final(&self) -> bool {
        State::is_final(self)
    }

    fn ending(&self) -> Ending {
        ending::ending(self)
    }

    fn memory_used(&self) -> usize {
        self.bytes()
    }

    fn redex(&self) -> Redex<'p> {
        Redex::of(self)
    }

    fn span(&self) -> Span {
        view::span(self)
    }

    fn depth(&self) -> usize {
        places::depth(self)
    }

    fn frame(&self, index: usize) -> Frame<'_> {
        places::frame(self, index)
    }

    fn view(&self, fired: Option<&Fired<Self>>, view: &mut View) {
        view::state(self, fired, view);
    }

    fn conditions(&self, fired: &Fired<Self>) -> Vec<String> {
        derivation::conditions(self, fired)
    }

    fn place(&self, name: &str) -> Option<Place> {
        places::find(self, name)
    }

    fn read(&self, place: Place) -> Option<String> {
        places::read(self, place)
    }

    fn wrote(&self, fired: &Fired<Self>, place: Place) -> bool {
        places::wrote(self, fired, place)
    }

    fn via(&self, chain: &mut Chain) {
        self.update_chain(chain);
    }

    fn derive_before(&self, deriver: &mut dyn Deriver) {
        derivation::open(self, deriver);
    }

    fn derive_after(&self, fired: &Fired<Self>, deriver: &mut dyn Deriver) {
        derivation::close(self, fired, deriver);
    }

    fn read_state(&self, text: Typed<'_>) -> Result<Written, Diagnostic> {
        read::written(self.program, text)
    }

    fn compare(&self, _: Option<&Fired<Self>>, written: &Written, renaming: &mut Renaming) -> Result<(), Difference> {
        read::compare(self, written, renaming)
    }

    fn why_not(&self, rule: RuleId) -> Option<String> {
        view::why::why_not(self, rule)
    }
}
