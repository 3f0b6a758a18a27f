//! eggcc's tree IR, by its big-step rules ⟨e, α, σ⟩ ⇓ ⟨v, σ′⟩. A step concludes one judgment.
//!
//! `check` makes an `ast` of the S-expressions of `syntax`. The `state` is the stack of open judgments, and `step` has
//! the rules. `view` describes states and says why a run is stuck. `threaded` exists only for speed.

mod ast;
mod check;
mod rules;
mod state;
mod step;
mod syntax;
mod threaded;
mod view;

use std::cell::OnceCell;

use crate::machine::{
    self, Deriver, Ending, Fired, Frame, Halt, Io, Language, Limits, Machine, Observer, Place, Request, Run, Silent,
    View,
};
use crate::source::{Rejection, Sources, Span};
use rules::{RULES, Rule};
use state::{Argument, PrintedForms, Program, State, text};
use view::{judgments, places};

pub static LANGUAGE: Language = Language {
    name: "tree",
    title: "tree IR",
    aliases: &[],
    extensions: &["tree"],
    rules: RULES,
    has_congruence_rules: false,
    joins_files: false,
    load,
};

fn load(sources: &mut Sources, request: &Request<'_>) -> Result<Box<dyn machine::Program>, Rejection> {
    let options = request.options;
    let argument = Argument::new(&options.arguments).map_err(Rejection::Usage)?;
    let (ast, root) = check::program(sources, request)?;
    let is_printed = |rule: Rule| options.as_printed.includes(&RULES[rule as usize]);
    let as_printed = PrintedForms { switch: is_printed(Rule::Switch), do_while_true: is_printed(Rule::DoWhileTrue) };
    let nodes = threaded::nodes(&ast);
    Ok(Box::new(Loaded { program: Program { ast, root, argument, as_printed, widths: OnceCell::new() }, nodes }))
}

struct Loaded {
    program: Program,
    nodes: Vec<threaded::Node>,
}

impl machine::Program for Loaded {
    fn start(&self, limits: &Limits) -> Box<dyn Run<'_> + '_> {
        let mut state = State::new(&self.program, limits);
        state.open_premises();
        machine::start_watched(state, RULES, self)
    }
}

impl<'p> Observer<State<'p>> for &Loaded {
    fn advance(&mut self, state: &mut State<'p>, fuel: u64, io: &mut dyn Io) -> (u64, Result<(), Halt>) {
        threaded::advance(&self.nodes, state, fuel, io)
    }
}

impl Machine for State<'_> {
    type Rule = Rule;
    /// The state itself keeps what the last step concluded, since that step may have moved its tuples.
    type Redex = ();

    #[inline(always)]
    fn step(&mut self, io: &mut dyn Io) -> Result<Rule, Halt> {
        self.take_step(io)
    }

    fn is_final(&self) -> bool {
        self.result().is_some()
    }

    fn ending(&self) -> Ending {
        match self.result() {
            Some(v) => Ending::Value(Some(text::printed(&self.sigma, v, &Silent).unwrap_or_else(|_| "…".to_owned()))),
            None => Ending::Stuck(view::stuck(self)),
        }
    }

    fn memory_used(&self) -> usize {
        self.sigma.memory.used()
    }

    fn redex(&self) {}

    fn span(&self) -> Span {
        self.program.ast.span(self.top().e)
    }

    fn depth(&self) -> usize {
        self.top().depth as usize
    }

    fn frame(&self, index: usize) -> Frame<'_> {
        places::frame(self, index)
    }

    fn view(&self, fired: Option<&Fired<Self>>, view: &mut View) {
        judgments::state(self, fired.and(self.concluded), view);
    }

    fn conditions(&self, _: &Fired<Self>) -> Vec<String> {
        view::conditions(self)
    }

    fn place(&self, name: &str) -> Option<Place> {
        places::find(self, name)
    }

    fn read(&self, place: Place) -> Option<String> {
        places::read(self, place)
    }

    fn wrote(&self, _: &Fired<Self>, place: Place) -> bool {
        places::wrote(self, place)
    }

    fn derive_before(&self, deriver: &mut dyn Deriver) {
        judgments::derive_before(self, deriver);
    }

    fn derive_after(&self, fired: &Fired<Self>, deriver: &mut dyn Deriver) {
        judgments::derive_after(self, fired.rule, deriver);
    }
}
