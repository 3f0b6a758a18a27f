//! eggcc's tree IR, by its big-step rules ⟨e, α, σ⟩ ⇓ ⟨v, σ′⟩. A step concludes one judgment.
//!
//! `check` makes an `ast` of the S-expressions of `syntax`. The `state` is the stack of open judgments, and `step` has
//! the rules. `view` describes states and says why a run is stuck. `read` takes judgments as people
//! write them. `threaded` exists only for speed.

mod ast;
mod check;
mod read;
mod rules;
mod state;
mod step;
mod syntax;
mod threaded;
mod view;

use std::cell::OnceCell;

use crate::machine::written::{Difference, Renaming, Side, Typed, Written};
use crate::machine::{
    self, AsPrinted, Deriver, Ending, Fired, Frame, Halt, Io, Language, Limits, Machine, Observer, Options, Place,
    Request, RuleId, Run, Silent, View,
};
use crate::source::{Diagnostic, Rejection, Sources, Span};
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
    starts_from_states: true,
    load,
};

fn load(sources: &mut Sources, request: &Request<'_>) -> Result<Box<dyn machine::Program>, Rejection> {
    let options = request.options;
    let (argument, (ast, root)) = match &options.state {
        None => {
            let argument = Argument::new(&options.arguments).map_err(Rejection::Usage)?;
            (argument, check::program(&sources.files()[0], sources, request)?)
        }
        Some(state) if state.has_program || !options.arguments.is_empty() => {
            let error = Diagnostic::error("a judgment has its own expression and argument");
            return Err(Rejection::Usage(error.help("give either --state, or a program with any --arg")));
        }
        Some(state) => {
            let (e, argument) = read::start(state.add_to(sources)?.typed())?;
            (argument, check::program(&e, sources, request)?)
        }
    };
    let nodes = threaded::nodes(&ast);
    let program = Program { ast, root, argument, as_printed: printed_forms(options), widths: OnceCell::new() };
    Ok(Box::new(Loaded { program, nodes, warnings: unrunnable_forms(options) }))
}

fn printed_forms(options: &Options) -> PrintedForms {
    let is_printed = |rule: Rule| options.as_printed.includes(&RULES[rule as usize]);
    // Scripts run eggcc's flat loops with a bare --as-printed, so that alone leaves them flat.
    let keeps_flat_loops = options.as_printed == AsPrinted::All && !options.strict;
    PrintedForms {
        switch: is_printed(Rule::Switch),
        do_while_false: is_printed(Rule::DoWhileFalse) && !keeps_flat_loops,
        do_while_true: is_printed(Rule::DoWhileTrue),
    }
}

fn unrunnable_forms(options: &Options) -> Vec<Diagnostic> {
    let mut warnings = Vec::new();
    for rule in [Rule::IfTrue, Rule::IfFalse].map(|rule| &RULES[rule as usize]) {
        if options.as_printed != AsPrinted::All && options.as_printed.includes(rule) {
            let reason = "its printed form has no α in its conclusion, and cannot run";
            warnings.push(Diagnostic::warning(format!("--as-printed={} has no effect: {reason}", rule.name)));
        }
    }
    warnings
}

struct Loaded {
    program: Program,
    nodes: Vec<threaded::Node>,
    warnings: Vec<Diagnostic>,
}

impl machine::Program for Loaded {
    fn start(&self, limits: &Limits) -> Box<dyn Run<'_> + '_> {
        let mut state = State::new(&self.program, limits);
        state.open_premises();
        machine::start_watched(state, RULES, self)
    }

    fn warnings(&self) -> &[Diagnostic] {
        &self.warnings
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

    fn read_state(&self, text: Typed<'_>) -> Result<Written, Diagnostic> {
        read::judgment(text)
    }

    fn compare(
        &self,
        fired: Option<&Fired<Self>>,
        written: &Written,
        renaming: &mut Renaming,
    ) -> Result<(), Difference> {
        read::compare(self, fired.and(self.concluded), written, renaming)
    }

    fn compare_side(&self, side: Side, written: &Written, renaming: &mut Renaming) -> Result<(), Difference> {
        read::compare_side(self, side, written, renaming)
    }

    fn why_not(&self, rule: RuleId) -> Option<String> {
        view::why_not(self, rule)
    }
}
