//! A second stepper, which rewrites whole terms straight from the rules, to hold the real one against.
//!
//! The two share the parser and nothing else.

mod changes;
mod random;
mod read_back;
mod step;
mod tables;
mod term;

use super::ast::{FIRST_NAMES, Predefined, Program};
use super::rules::RULES;
use super::state::Control;
use super::{first_state, load};
use crate::machine::{
    AsPrinted, Chain, Deriver, Detail, Ending, Fired, Halt, Io, Limits, Machine, Options, RuleId, Silent, View, drive,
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
    let is_as_printed = program.as_printed != 0;
    let mut s = Reader { tree: &program.tree, is_as_printed }.term(program.root);
    let mut stepper = Stepper::new(is_as_printed);
    let mut record = Record::default();
    while record.derivations.len() < MAX_STEPS {
        let outcome = match s {
            S::Skip => "nil".to_owned(),
            S::Value(v) => stepper.tables.text(&v),
            _ => match stepper.step(&mut rho, s) {
                Stepped::Failed(v) => format!("error {}", stepper.tables.text(&v)),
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
        (first_state(program, &Limits::default()), Chain::default(), Record::default());
    while record.derivations.len() < MAX_STEPS {
        let (redex, was_final, mut drawing) = (state.redex(), state.is_final(), Drawing::default());
        state.via(&mut chain);
        if watched && !was_final {
            state.derive_before(&mut drawing);
        }
        state.next_collection = 0;
        let rule = match state.step(&mut record) {
            Ok(rule) => rule,
            Err(Halt::CheckClock) => continue,
            Err(halt) => {
                assert_eq!(halt, if was_final { Halt::Final } else { Halt::Stuck });
                record.outcome = Some(match state.ending() {
                    Ending::Value(value) => value.unwrap_or("nil".to_owned()),
                    Ending::Error { .. } => {
                        let Control::Error(v) = state.focus else { panic!("an error ends the run") };
                        format!("error {}", state.store.text(&[v], 1 << 20, &Silent).unwrap())
                    }
                    Ending::Stuck(_) => "stuck".to_owned(),
                });
                break;
            }
        };
        let derivation = names(chain.rules().chain([rule.into()]));
        if watched {
            let fired = Fired { rule, redex };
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
    let mut unfired: Vec<_> = RULES.iter().filter(|rule| rule.is_step).map(|rule| rule.name).collect();
    let mut outcomes = Vec::new();
    for (seed, as_printed) in (0..seeds).flat_map(|seed| [(seed, false), (seed, true)]) {
        let text = random::program(seed);
        let as_printed_rules = if as_printed { AsPrinted::All } else { AsPrinted::None };
        let options = Options { as_printed: as_printed_rules, ..Options::default() };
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
fn many_steps_at_once_leave_the_state_that_single_steps_do() {
    for seed in 0..100 {
        let text = format!("for round in 0 ..< 50 do try do {} end catch _ do end end", random::program(seed));
        let program = load(Sources::default().add_text("random.spark", &text), &Options::default()).expect(&text);
        let mut fast = first_state(&program, &Limits::default());
        let mut slow = fast.clone();
        for fuel in [1, 300, 777] {
            assert_eq!(fast.advance(fuel, &mut Silent), drive(&mut slow, fuel, &mut Silent, &mut ()), "{text}");
            let [fast, slow] = [&fast, &slow].map(|state| View::text_of(Detail::Full, |view| state.view(None, view)));
            assert_eq!(fast, slow, "{text}");
        }
    }
}
