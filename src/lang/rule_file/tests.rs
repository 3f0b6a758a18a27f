//! Seeded properties of rule files, and what the tests of other modules need.

use std::rc::Rc;

use chacha20::ChaCha8Rng;
use chacha20::rand_core::{Rng, SeedableRng};

use super::grammar::{Usage, bit};
use super::running::generate::{Generator, pick};
use super::*;
use crate::machine::{Detail, Limits, Silent, Tree, View};

const IMP: &str = include_str!("../../../examples/rules/imp.rules");
const LAMBDA: &str = include_str!("../../../examples/rules/lambda.rules");
const ML: &str = include_str!("../../../examples/rules/ml.rules");
const OPERATORS: &str = "
syntax
  n : integer
  x : name
  ⊙ ::= + | - | ^ | <
  e ::= n | x | e ⊙ e | ~e | e! | e e | if e then e | if e then e else e | [es] | e ? e : e | fn x => e
  es ::= \"\" | e, es
precedence
  right ?
  none <
  left + -
  right ^
  left application
  left !
steps e → e′

--- Same
e → e
";

/// The first of the smallest parts in which two states differ. What either does not know is not compared.
pub fn first_difference(notation: &Notation, a: &Tree<'_>, b: &Tree<'_>) -> Result<(), String> {
    let (a, b) = (notation.whole(a), notation.whole(b));
    let mut due = vec![(&a, &b)];
    while let Some((a, b)) = due.pop() {
        if a == b || [a, b].iter().any(|term| matches!(term.kind, Kind::Wildcard)) {
            continue;
        } else if a.constructor().is_none() || a.constructor() != b.constructor() {
            let [a, b] = [a, b].map(|term| term.text(notation.grammar(), Detail::Screen));
            return Err(format!("the states differ: `{a}` against `{b}`"));
        }
        due.extend(a.children().iter().zip(b.children()).rev());
    }
    Ok(())
}

fn parsed(text: &str) -> Result<RuleFile, Rejection> {
    let mut sources = Sources::sealed();
    sources.add_text("a.rules", text);
    Unparsed::of_latest(&mut sources, None)?.parse(&Default::default(), true)
}

#[test]
fn a_printed_term_reads_back() {
    let mut random = ChaCha8Rng::seed_from_u64(1);
    for (text, sort) in [(IMP, "C"), (LAMBDA, "e"), (ML, "e"), (OPERATORS, "e")] {
        let definition = parsed(text).unwrap().definition;
        let (grammar, sort) = (&definition.grammar, definition.grammar.metavariables[sort]);
        let reader = definition.reader(&[sort], Usage::PROGRAMS).unwrap();
        let mut generator = Generator::new(grammar, vec![sort], &[0, 7, -3]);
        for size in (3..16).cycle().take(400) {
            let Some(index) = u128::from(random.next_u64()).checked_rem(generator.count(size)) else { continue };
            let term = generator.row(size, index).remove(0);
            let text = term.text(grammar, Detail::Full);
            let (_, read) = reader
                .read(grammar, (&text, 0), &[sort], &mut Default::default())
                .map_err(Diagnostic::from)
                .expect(&text);
            let read = Factory::new(grammar, Limits::default()).build(&read, &[]).unwrap().unwrap();
            assert!(read == term && read.sorts & bit(sort) != 0, "{text}");
        }
    }
}

fn loaded(rules: &str, program: &str) -> Option<Box<dyn machine::Program>> {
    let mut sources = Sources::sealed();
    sources.add_text("program", program);
    let file = parsed(rules).ok()?;
    let first = load::first_state(&file.definition, &sources).ok()?;
    Some(Box::new(running::Program::new(Rc::new(file), first, Default::default(), Vec::new()).ok()?))
}

const PROGRAMS: [(&str, &str); 3] = [
    (IMP, "x := 0; while x <= 5 do x := x + 1"),
    (LAMBDA, "(λf:int → int. f (f 1)) (λx:int. x + x)"),
    (ML, "let r = ref 1 in try (r := 2; raise !r) catch x -> x + 1"),
];

#[test]
fn a_changed_rule_file_is_refused_or_runs_within_the_limits() {
    let mut random = ChaCha8Rng::seed_from_u64(2);
    let limits = Limits { max_depth: 1000, max_memory: 1 << 20, ..Limits::default() };
    let mut ran = 0;
    for (rules, program) in PROGRAMS.into_iter().cycle().take(240) {
        let mut words: Vec<&str> = rules.split_inclusive([' ', '\n', '(', ')', ',']).collect();
        let (at, other) = (random.next_u32() as usize % words.len(), *pick(&words, &mut random).unwrap());
        words.splice(at..at + random.next_u32() as usize % 2, Some(other).filter(|_| random.next_u32() % 3 > 0));
        let Some(program) = loaded(&words.concat(), program) else { continue };
        let mut run = program.start(&limits);
        if let Err(Halt::Final | Halt::Stuck) = (0..2).try_for_each(|_| run.advance(150, &mut Silent, None)) {
            run.ending();
        }
        assert!(!View::of(Detail::Line, run.as_ref()).text().is_empty());
        ran += 1;
    }
    assert!((40..200).contains(&ran), "{ran}");
}

#[test]
fn steps_at_full_speed_are_the_steps() {
    for (rules, program) in PROGRAMS {
        let program = loaded(rules, program).unwrap();
        let mut stepped = program.start(&Limits::default());
        while stepped.step(&mut Silent).is_ok() {
            let mut fast = program.start(&Limits::default());
            while fast.steps() < stepped.steps() {
                fast.advance(stepped.steps() - fast.steps(), &mut Silent, None).unwrap();
            }
            assert_eq!(View::of(Detail::Full, fast.as_ref()).text(), View::of(Detail::Full, stepped.as_ref()).text());
        }
        assert!(stepped.is_final());
    }
}

#[test]
fn the_built_in_files_have_no_mistake_and_give_the_catalogues() {
    for base in crate::lang::BASES {
        let file = parsed(base.text).unwrap();
        assert_eq!(file.warnings(), [], "{}", base.language.name);
        assert_eq!(format!("{:?}", file.definition.catalogue), format!("{:?}", base.language.rules));
    }
}
