//! eggcc's tree IR, by its big-step rules ⟨e, α, σ⟩ ⇓ ⟨v, σ′⟩. A step concludes one judgment.
//!
//! `check` makes an `ast` of the S-expressions of `syntax`. The `state` is the stack of open judgments, and `step` has
//! the rules. `view` describes states and says why a run is stuck. `formal` turns judgments into terms
//! of the rule file. `threaded` exists only for speed.

mod ast;
mod check;
mod formal;
mod rules;
mod state;
mod step;
mod syntax;
mod threaded;
mod view;

use std::cell::OnceCell;

use crate::lang::rule_file::{Base, Notation};
use crate::machine::{
    self, AsPrinted, Counts, Derive, Deriver, Ending, Frame, Halt, Inspect, Io, Language, Limits, Machine, Place,
    Request, Run, Running, Side, Silent, Switches, View,
};
use crate::source::{Diagnostic, Rejection, Sources, Span};
use rules::{RULES, Rule};
use state::{Argument, Concluded, PrintedForms, Program, State, text};
use view::{judgments, places};

pub static LANGUAGE: Language = Language {
    name: "tree",
    title: "tree IR",
    aliases: &[],
    extensions: &["tree"],
    grammar: &[],
    rules: RULES,
    has_congruence_rules: false,
    joins_files: false,
    starts_from_states: true,
    fragment: None,
    load,
};

pub static BASE: Base = Base {
    language: &LANGUAGE,
    text: include_str!("../../../rules/tree.rules"),
    compute: |_, _, _| Ok(None),
    ending: formal::ending,
    runs_extensions: true,
    respell: formal::respell,
};

/// The tree IR's own options.
#[derive(Clone, Debug, Default)]
pub struct Options {
    /// The value of α, if it is given once.
    pub arguments: Vec<String>,
}

fn load(sources: &mut Sources, request: &Request<'_>) -> Result<Box<dyn machine::Program>, Rejection> {
    let options = request.options;
    let Options { arguments } = options.own();
    if options.state.as_ref().is_some_and(|state| state.has_program || !arguments.is_empty()) {
        let error = Diagnostic::error("a judgment has its own expression and argument");
        return Err(Rejection::Usage(error.help("give either --state, or a program with any --arg")));
    }
    let (argument, (ast, root)) = match Notation::start(&BASE, sources, request)? {
        None => {
            let argument = Argument::new(&arguments).map_err(Rejection::Usage)?;
            (argument, check::program(&sources.files()[0], sources, request)?)
        }
        Some((notation, written)) => {
            let (e, argument) = formal::start(&notation, &written, sources)?;
            (argument, check::program(&e, sources, request)?)
        }
    };
    let nodes = threaded::nodes(&ast);
    let program = Program {
        ast,
        root,
        argument,
        as_printed: printed_forms(options),
        widths: OnceCell::new(),
        aliases: OnceCell::new(),
    };
    Ok(Box::new(Loaded { program, nodes }))
}

fn printed_forms(options: &machine::Options) -> PrintedForms {
    let switches = Switches::new(RULES, options);
    // Scripts run eggcc's flat loops with a bare --as-printed, so that alone leaves them flat.
    let keeps_flat_loops = options.as_printed == AsPrinted::All && !options.strict;
    PrintedForms {
        switch: switches.is_printed(Rule::ESwitch),
        do_while_false: switches.is_printed(Rule::EDoWhileFalse) && !keeps_flat_loops,
        do_while_true: switches.is_printed(Rule::EDoWhileTrue),
    }
}

struct Loaded {
    program: Program,
    nodes: Vec<threaded::Node>,
}

impl machine::Program for Loaded {
    fn start(&self, limits: &Limits) -> Box<dyn Run<'_> + '_> {
        let mut state = State::new(&self.program, limits);
        state.open_premises();
        Box::new(Running::new(Tree { state, nodes: &self.nodes }, RULES))
    }

    fn keeps_repair(&self, rule: machine::RuleId) -> bool {
        rule == Rule::EDoWhileFalse.into() && !self.program.as_printed.do_while_false
    }

    fn code(&self) -> machine::Code {
        let ast = &self.program.ast;
        let decisions = ast.ids().filter(|&e| matches!(ast[e], ast::Expr::If(_) | ast::Expr::DoWhile(_)));
        let ways = [[Rule::EIfTrue, Rule::EDoWhileTrue], [Rule::EIfFalse, Rule::EDoWhileFalse]];
        machine::Code {
            terms: ast.ids().map(|e| ast.span(e)).collect(),
            decisions: decisions.map(|e| ast.span(e)).collect(),
            ways: ways.map(|rules| rules.map(Into::into).into()),
            repeating: Vec::new(),
        }
    }

    fn given(&self) -> Option<machine::Tree<'_>> {
        Some(formal::functions(&self.program))
    }
}

#[derive(Clone)]
struct Tree<'p> {
    state: State<'p>,
    nodes: &'p [threaded::Node],
}

impl Machine for Tree<'_> {
    type Rule = Rule;
    /// The state itself keeps what the last step concluded, since that step may have moved its tuples.
    type Redex = ();

    fn step(&mut self, io: &mut dyn Io) -> Result<Rule, Halt> {
        self.state.take_step(io)
    }

    fn advance(&mut self, fuel: u64, io: &mut dyn Io, counts: Option<&mut Counts>) -> Option<(u64, Result<(), Halt>)> {
        counts.is_none().then(|| threaded::advance(self.nodes, &mut self.state, fuel.min(machine::SLICE), io))
    }

    fn redex(&self) {}
}

impl<'p> Running<Tree<'p>> {
    fn state(&self) -> &State<'p> {
        &self.machine.state
    }

    fn concluded(&self) -> Option<Concluded> {
        self.last.as_ref().and(self.state().concluded)
    }
}

impl Inspect for Running<Tree<'_>> {
    fn is_final(&self) -> bool {
        self.state().result().is_some()
    }

    fn ending(&self) -> Ending {
        let printed = |v| text::printed(&self.state().sigma, v, &Silent).unwrap_or_else(|_| "…".to_owned());
        match self.state().result() {
            Some(v) => Ending::Value(Some(printed(v))),
            None => Ending::Stuck(view::stuck(self.state())),
        }
    }

    fn pointed_to(&self) -> Vec<String> {
        places::pointed_to(self.state())
    }

    fn memory_used(&self) -> usize {
        self.state().sigma.memory.used()
    }

    fn span(&self) -> Span {
        self.state().program.ast.span(self.state().top().e)
    }

    fn depth(&self) -> usize {
        self.state().top().depth as usize
    }

    fn frame(&self, index: usize) -> Frame<'_> {
        places::frame(self.state(), index)
    }

    fn describe(&self, view: &mut View) {
        judgments::state(self.state(), self.concluded(), view);
    }

    fn tree(&self) -> machine::Tree<'_> {
        formal::judgment(self.state(), self.concluded())
    }

    fn tree_of_side(&self, side: Side) -> machine::Tree<'_> {
        formal::side(self.state(), side)
    }

    fn conditions(&self) -> Vec<String> {
        self.last.as_ref().map_or_else(Vec::new, |_| view::conditions(self.state()))
    }

    fn place_in(&self, name: &str, depth: usize) -> Option<Place> {
        places::find(self.state(), name, depth)
    }

    fn members(&self, place: Place, wanted: std::ops::Range<usize>) -> Vec<(String, machine::Shown)> {
        let member = |index| {
            places::member(self.state(), place, index).and_then(|it| Some((format!("[{index}]"), self.show(it)?)))
        };
        wanted.map_while(member).collect()
    }

    fn has_function(&self, name: &str) -> bool {
        self.state().program.ast.functions.values().any(|function| function.name() == name)
    }

    fn read(&self, place: Place) -> Option<String> {
        places::read(self.state(), place)
    }

    fn wrote(&self, place: Place) -> bool {
        self.last.is_some() && places::wrote(self.state(), place)
    }
}

impl Derive for Running<Tree<'_>> {
    fn is_one_derivation(&self) -> bool {
        true
    }

    fn derive_before(&self, deriver: &mut dyn Deriver) {
        judgments::derive_before(self.state(), deriver);
    }

    fn derive_after(&self, deriver: &mut dyn Deriver) {
        if let Some(last) = &self.last {
            judgments::derive_after(self.state(), last.rule, deriver);
        }
    }
}
