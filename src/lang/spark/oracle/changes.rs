//! Holds the printed derivations against the catalogue: a step changes in ρ, σ and μ only what its rule says.

use std::collections::BTreeSet;

use super::random;
use crate::lang::spark::rules::RULES;
use crate::lang::spark::{first_state, load};
use crate::machine::{Derive, Deriver, Detail, Limits, Options, RuleId, Run, Running, Silent, View};
use crate::source::Sources;

/// A configuration as `--full` prints it.
#[derive(Clone, Debug)]
struct Printed {
    /// The entries of ρ, σ and μ.
    tables: Vec<BTreeSet<String>>,
    term: String,
}

impl Printed {
    fn of(describe: &dyn Fn(&mut View)) -> Self {
        let mut view = View::new(Detail::Full);
        describe(&mut view);
        let parts: Vec<_> = view.root().parts().map(|(_, part)| part).collect();
        let tables = parts[..3].iter().map(|part| part.members().map(|entry| entry.text().to_owned()).collect());
        Self { tables: tables.collect(), term: parts[3].text().replace(['⟦', '⟧'], "") }
    }
}

/// The judgments of a step, innermost first.
#[derive(Default)]
struct Judgments {
    open: Vec<Printed>,
    closed: Vec<(Printed, RuleId, Printed)>,
}

impl Deriver for Judgments {
    fn open(&mut self, _: &'static str, left: &dyn Fn(&mut View)) {
        self.open.push(Printed::of(left));
    }

    fn close(&mut self, rule: RuleId, right: &dyn Fn(&mut View), _: &dyn Fn() -> Vec<String>) {
        self.closed.push((self.open.pop().unwrap(), rule, Printed::of(right)));
    }

    fn continue_as(&mut self, _: RuleId) {}

    fn open_judgments(&self) -> usize {
        self.open.len()
    }
}

fn keys(table: &BTreeSet<String>) -> BTreeSet<&str> {
    table.iter().map(|entry| entry.split(' ').next().unwrap()).collect()
}

/// Whether a table has changed as `written` says, which is `σ`, `σ[ℓ ↦ v]` or the like.
fn follows(written: &str, before: &BTreeSet<String>, after: &BTreeSet<String>) -> bool {
    let is_kept = keys(before).is_subset(&keys(after));
    match written.chars().nth(1) {
        None => before == after,
        Some('[') => is_kept && after.difference(before).count() <= 1,
        _ => is_kept,
    }
}

/// Def-Braces: the term stood in braces, which are gone, and ρ is the one that they had.
fn has_left_braces(left: &Printed, right: &Printed) -> bool {
    let is_restored = |after_brace: &str| {
        let table =
            &after_brace[..right.tables[0].iter().map(|entry| entry.len() + 2).sum::<usize>().min(after_brace.len())];
        right.tables[0].iter().all(|entry| table.contains(entry))
    };
    left.term.trim_start_matches('(').starts_with('{')
        && left.term.match_indices("}{").any(|(at, _)| is_restored(&left.term[at + 2..]))
}

fn check(judgments: &[(Printed, RuleId, Printed)]) -> Result<(), String> {
    let (left, rule, right) = &judgments[0];
    let rule = &RULES[rule.index()];
    let conclusion = rule.form.conclusion.split_once(" → ").unwrap().1;
    let written: Vec<_> = conclusion.trim_start_matches("error(").trim_start_matches('⟨').split(", ").collect();
    let rho_follows = match written[0] {
        // An earlier ρ, or a closure's, is one that the left side shows.
        rho if rho.starts_with("ρ₀") || rho.starts_with("ρc") => {
            let is_new = |entry: &&String| !left.term.contains(*entry) && !left.tables[0].contains(*entry);
            right.tables[0].iter().filter(is_new).count() <= usize::from(rho.contains('[')) * 2
        }
        rho => follows(rho, &left.tables[0], &right.tables[0]) || has_left_braces(left, right),
    };
    if !rho_follows || (1..3).any(|table| !follows(written[table], &left.tables[table], &right.tables[table])) {
        return Err(format!("{}: {left:?} → {right:?}", rule.name));
    }

    for pair in judgments.windows(2) {
        let [(premise_left, _, premise_right), (left, rule, right)] = pair else { unreachable!() };
        let name = RULES[rule.index()].name;
        let rho_follows = if name.ends_with("MatchIfStep") {
            follows("ρ[x ↦ v]", &left.tables[0], &premise_left.tables[0])
                && (right.tables[0] == premise_right.tables[0]
                    || follows("ρ[x ↦ v]", &right.tables[0], &premise_right.tables[0]))
        } else {
            left.tables[0] == premise_left.tables[0]
                && (right.tables[0] == premise_right.tables[0] || has_left_braces(left, right))
        };
        if !rho_follows
            || left.tables[1..] != premise_left.tables[1..]
            || right.tables[1..] != premise_right.tables[1..]
        {
            return Err(format!("{name}: {left:?} → {right:?}\nfrom {premise_left:?} → {premise_right:?}"));
        }
    }
    Ok(())
}

#[test]
fn a_step_changes_only_what_its_rule_says() {
    let seeds = std::env::var("SPARK_SEEDS").map_or(150, |seeds| seeds.parse().unwrap());
    let mut steps = 0;
    for seed in 0..seeds {
        let text = random::program(seed);
        let program = load(Sources::default().add_text("random.spark", &text), &Options::default()).expect(&text);
        let mut state = Running::new(first_state(&program, &Limits::default()), RULES);
        for step in 1..=150 {
            let mut judgments = Judgments::default();
            state.derive_before(&mut judgments);
            if state.step(&mut Silent).is_err() {
                break;
            }
            state.derive_after(&mut judgments);
            if let Err(judgment) = check(&judgments.closed) {
                panic!("step {step} of seed {seed}:\n{text}\n{judgment}");
            }
            steps += 1;
        }
    }
    assert!(steps > 20 * seeds);
}
