//! Why a certain rule does not apply.

use super::proof::{Proof, Question};
use super::search::Search;
use super::stuck;
use crate::lang::rule_file::compile::sides;
use crate::lang::rule_file::definition::Definition;
use crate::lang::rule_file::terms::Term;
use crate::machine::{Limits, Silent};

const LIMITS: Limits = Limits { max_steps: None, timeout: None, max_depth: 100_000, max_memory: 1 << 28 };
/// How many of the judgments within each other are looked at, from the innermost.
const MAX_LEVELS: usize = 1000;

/// `subject` is a state or a judgment. Nothing if it is not known in full, or the rule is not formal.
pub fn why_not(definition: &Definition, subject: &Term, name: &str) -> Option<String> {
    let grammar = &definition.grammar;
    let (judgment, inputs) = match sides(grammar, subject) {
        Some((judgment, inputs, _)) => (judgment, inputs),
        None => (grammar.steps?, vec![subject.clone()]),
    };
    if inputs.iter().any(Term::is_pattern) {
        return None;
    }
    let mut subjects = vec![inputs.clone()];
    if Some(judgment) == grammar.steps {
        let proof = Proof::new(definition, &Question { judgment, inputs, outputs: Vec::new() }, LIMITS, &Silent);
        let attempts = proof.nested_steps().map(|answer| proof.search.attempt(answer)).chain(proof.unfinished.clone());
        let goals = attempts.map(|attempt| attempt.goal).filter(|&goal| proof.search.judgment(goal) == judgment);
        subjects.extend(goals.map(|goal| proof.search.inputs(goal).to_vec()));
    }
    let mut reasons = Vec::new();
    for rule in definition.rules.iter().filter(|rule| rule.name.text == name && rule.id.is_some() && rule.runs) {
        if rule.judgment != Some(judgment) {
            reasons.push((0, "it concludes another judgment".to_owned()));
            continue;
        }
        for inputs in subjects.iter().rev().take(MAX_LEVELS) {
            let mut search = Search::new(definition, LIMITS);
            search.failures = Some(Default::default());
            search.begin_with(&rule.compiled, inputs);
            if search.next_answer(&Silent).ok()?.is_some() {
                return Some("it could, but a rule before it is tried first".to_owned());
            }
            let (rank, (needs, found)) =
                match (stuck::miss(&search, &rule.compiled, inputs), search.failures.as_ref()?.get(&0)) {
                    (Some(miss), _) => (miss.likeness + 1, miss.needs_and_found(grammar)),
                    (None, Some(&failure)) => {
                        (usize::MAX, stuck::needs_and_found(&search, failure, &rule.inference.conclusion))
                    }
                    (None, None) => continue,
                };
            reasons.push((rank, format!("it needs {needs}, but {found}")));
        }
    }
    reasons.into_iter().rev().max_by_key(|it| it.0).map(|it| it.1)
}
