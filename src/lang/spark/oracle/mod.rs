//! A second stepper, which rewrites whole terms straight from the rules, to hold the real one against.
//!
//! The two share the parser and nothing else.

mod changes;
mod random;
mod step;
mod tables;
mod term;

use super::ast::{FIRST_NAMES, Predefined, Program};
use super::rules::{RULES, Rule};
use super::state::Control;
use super::{first_state, load};
use crate::machine::rule::Origin;
use crate::machine::{
    AsPrinted, Chain, Derive, Deriver, Detail, Ending, Halt, Inspect, Io, Limits, Options, RuleId, Run, Running,
    Silent, View,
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
    for (name, predefined) in FIRST_NAMES {
        let v = match predefined {
            Predefined::Builtin(builtin) => V::Builtin(builtin.name()),
            Predefined::Error(error) => V::Error(error.name()),
        };
        rho.insert(name.to_owned(), Bound::Value(v));
    }
    let is_as_printed = program.switches.is_printed(Rule::ECall);
    let mut s = Reader { tree: &program.tree, is_as_printed }.term(program.root);
    let mut stepper = Stepper::new(is_as_printed);
    let mut record = Record::default();
    while record.derivations.len() < MAX_STEPS {
        let outcome = match s {
            S::Skip => "nil".to_owned(),
            S::Value(v) => stepper.tables.text(&v),
            _ => match stepper.step(&mut rho, s) {
                Stepped::Failed(v) => format!("error {}", stepper.tables.text(&v)),
                Stepped::Stuck | Stepped::Return(_) => "stuck".to_owned(),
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
    Record { output: stepper.tables.output, ..record }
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
        (Running::new(first_state(program, &Limits::default()), RULES), Chain::default(), Record::default());
    while record.derivations.len() < MAX_STEPS {
        let (was_final, mut drawing) = (state.is_final(), Drawing::default());
        state.via(&mut chain);
        if watched && !was_final {
            state.derive_before(&mut drawing);
        }
        state.machine.next_collection = 0;
        let rule = match state.step(&mut record) {
            Ok((rule, _)) => rule,
            Err(halt) => {
                assert_eq!(halt, if was_final { Halt::Final } else { Halt::Stuck });
                record.outcome = Some(match state.ending() {
                    Ending::Value(value) => value.unwrap_or("nil".to_owned()),
                    Ending::Error { .. } => {
                        let Control::Error(v) = state.machine.focus else { panic!("an error ends the run") };
                        format!("error {}", state.machine.store.text(&[v], 1 << 20, &Silent).unwrap())
                    }
                    Ending::Stuck(_) => "stuck".to_owned(),
                });
                break;
            }
        };
        let derivation = names(chain.rules().chain([rule]));
        if watched {
            state.derive_after(&mut drawing);
            assert_eq!((drawing.open, names(drawing.rules.into_iter().rev())), (0, derivation.clone()));
            for detail in [Detail::Line, Detail::Screen, Detail::Full] {
                let text = View::text_of(detail, |view| state.view(view));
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
    let mut unfired: Vec<_> = RULES.iter().filter(|rule| rule.is_step).map(|rule| rule.name).collect();
    let mut outcomes = Vec::new();
    for (seed, as_printed) in (0..seeds).flat_map(|seed| [(seed, false), (seed, true)]) {
        let text = random::program(seed);
        let as_printed_rules = if as_printed { AsPrinted::All } else { AsPrinted::None };
        let options = Options::new(false, as_printed_rules, None);
        let program = load(Sources::default().add_text("random.spark", &text), &options).expect(&text);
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

#[test]
fn strict_fires_no_extension() {
    let is_extension = |name: &&str| RULES.iter().any(|rule| rule.name == *name && rule.origin == Origin::Extension);
    let mut runs = 0;
    for text in (0..400).map(random::program) {
        let options = Options::new(true, AsPrinted::None, None);
        let Ok(program) = load(Sources::default().add_text("random.spark", &text), &options) else { continue };
        assert!(!by_machine(&program, false).derivations.concat().iter().any(is_extension), "{text}");
        runs += 1;
    }
    assert!(runs > 10);
}
