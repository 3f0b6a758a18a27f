//! A second stepper, which rewrites whole terms straight from the rules, to hold the real one against.
//!
//! The two share the parser and nothing else.

mod random;
mod step;
mod term;
mod world;

use super::code::Program;
use super::rules::RULES;
use super::state::State;
use super::value::{Value, first_environment};
use super::{lower, parse};
use crate::machine::{
    AsPrinted, Chain, Deriver, Detail, Ending, Fired, Halt, Io, Limits, Machine, Options, RuleId, View,
};
use crate::source::{Diagnostic, Sources};
use step::{Stepped, Stepper};
use term::{Bound, Environment, Reader, S, V};

const MAX_STEPS: usize = 400;

/// All that can be seen of a run.
#[derive(Debug, Default, PartialEq)]
struct Record {
    /// The rules of each step, outermost first.
    derivations: Vec<Vec<&'static str>>,
    output: String,
    /// Nothing if the run was cut short.
    outcome: Option<String>,
}

impl Io for Record {
    fn print(&mut self, bytes: &[u8]) {
        self.output += std::str::from_utf8(bytes).unwrap();
    }

    fn print_error(&mut self, _: &[u8]) {}
    fn warn(&mut self, _: Diagnostic) {}
}

fn names(rules: impl Iterator<Item = RuleId>) -> Vec<&'static str> {
    rules.map(|rule| RULES[rule.index()].name).collect()
}

fn by_rewriting(program: &Program) -> Record {
    let mut rho = Environment::new();
    for (name, value) in first_environment() {
        let v = if let Value::Builtin(_) = value { V::Builtin(name) } else { V::Error(name) };
        rho.extend([name.to_owned(), format!("{name}#")].map(|name| (name, Bound::Value(v.clone()))));
    }
    let mut s = Reader { ast: &program.ast, is_as_printed: program.is_as_printed }.term(program.ast.root);
    let (mut stepper, mut record) = (Stepper::new(program.is_as_printed), Record::default());
    while record.derivations.len() < MAX_STEPS {
        let outcome = match s {
            S::Skip => "nil".to_owned(),
            S::Value(v) => stepper.world.text(&v),
            _ => match stepper.step(&mut rho, s) {
                Stepped::Failed(v) => format!("error {}", stepper.world.text(&v)),
                Stepped::Stuck => "stuck".to_owned(),
                stepped => {
                    s = if let Stepped::To(s) = stepped { s } else { S::Skip };
                    record.derivations.push(names(stepper.rules.drain(..).map(RuleId::from)));
                    continue;
                }
            },
        };
        record.outcome = Some(outcome);
        break;
    }
    Record { output: stepper.world.output, ..record }
}

/// Draws every side of every judgment, and keeps the rules in the order in which they conclude.
#[derive(Default)]
struct Drawing {
    open: usize,
    rules: Vec<RuleId>,
}

impl Deriver for Drawing {
    fn open(&mut self, _: &'static str, left: &dyn Fn(&mut View)) {
        assert!(View::text_of(Detail::Brief, left).contains(['⟦', '(']));
        self.open += 1;
    }

    fn close(&mut self, rule: RuleId, right: &dyn Fn(&mut View), conditions: &dyn Fn() -> Vec<String>) {
        assert!(View::text_of(Detail::Brief, right).contains('ρ') && conditions().len() <= 2);
        self.open -= 1;
        self.rules.push(rule);
    }

    fn continue_as(&mut self, _: RuleId) {}

    fn open_judgments(&self) -> usize {
        self.open
    }
}

/// The store is collected wherever it can be, and each step of a run that is `watched` is described in every way.
fn by_machine(program: &Program, watched: bool) -> Record {
    let (mut state, mut chain, mut record) =
        (State::new(program, &Limits::default()), Chain::default(), Record::default());
    while record.derivations.len() < MAX_STEPS {
        let (focus, was_final, mut drawing) = (state.redex(), state.is_final(), Drawing::default());
        state.via(&mut chain);
        if watched && !was_final {
            state.derive_before(&mut drawing);
        }
        state.next_collection = 0;
        let rule = match state.step(&mut record) {
            Ok(rule) => rule,
            Err(Halt::CheckClock) => continue,
            Err(halt) => {
                assert_eq!((halt, was_final), (Halt::Stuck, !matches!(state.ending(), Ending::Stuck(_))));
                record.outcome = Some(match state.ending() {
                    Ending::Value(value) => value.unwrap_or("nil".to_owned()),
                    Ending::Error { .. } => {
                        format!(
                            "error {}",
                            state.store.text(&[state.thrown.value], 1 << 20, &crate::machine::Silent).unwrap()
                        )
                    }
                    Ending::Stuck(_) => "stuck".to_owned(),
                });
                break;
            }
        };
        let derivation = names(chain.rules().chain([rule.into()]));
        if watched {
            let fired = Fired { rule, redex: focus };
            state.derive_after(&fired, &mut drawing);
            assert_eq!((drawing.open, names(drawing.rules.into_iter().rev())), (0, derivation.clone()));
            for detail in [Detail::Line, Detail::Screen, Detail::Full] {
                let text = View::text_of(detail, |view| state.view(Some(&fired), view));
                assert!(state.is_final() || text.matches(['⟦', '⟧']).eq(["⟦", "⟧"]), "{text}");
            }
        }
        record.derivations.push(derivation);
    }
    record
}

#[test]
fn both_steppers_fire_the_same_rules_on_random_programs() {
    let seeds = std::env::var("SPARK_SEEDS").map_or(400, |seeds| seeds.parse().unwrap());
    let mut unfired: Vec<_> = RULES.iter().map(|rule| rule.name).collect();
    let mut outcomes = Vec::new();
    for (seed, as_printed) in (0..seeds).flat_map(|seed| [(seed, false), (seed, true)]) {
        let text = random::program(seed);
        let ast = parse::parse(Sources::default().add_text("random.spark", &text)).expect(&text);
        let program = lower::lower(
            ast,
            &Options { as_printed: if as_printed { AsPrinted::All } else { AsPrinted::None }, ..Options::default() },
        )
        .expect(&text);
        let (real, naive) = (by_machine(&program, seed % 8 == 0), by_rewriting(&program));
        let context = format!("seed {seed}, as printed {as_printed}:\n{text}");
        for (step, (real, naive)) in (1..).zip(real.derivations.iter().zip(&naive.derivations)) {
            assert_eq!(real, naive, "step {step} of {context}");
        }
        assert_eq!(real, naive, "{context}");
        unfired.retain(|rule| !real.derivations.iter().any(|derivation| derivation.contains(rule)));
        outcomes.extend(real.outcome);
    }
    assert_eq!(unfired, [""; 0]);
    let count = |start| outcomes.iter().filter(|outcome| outcome.starts_with(start)).count();
    let (errors, stuck) = (count("error"), count("stuck"));
    assert!([errors, stuck, outcomes.len() - errors - stuck].iter().all(|&count| count as u64 > seeds / 10));
}
