//! Why a judgment has no derivation: the nearest rule, the premise that failed, and the values.

use super::proof::{Question, judgment_term, with_values};
use super::search::{Attempt, GoalId, Search};
use crate::lang::rule_file::compile::{Action, Compiled, builtin, slot_of};
use crate::lang::rule_file::grammar::{Builtin, Grammar};
use crate::lang::rule_file::terms::{Decompositions, Kind, Term, matches};
use crate::machine::{Detail, RuleId, Stuck};
use crate::source::Span;

/// How many places in a term are tried for a rule's redex.
const MAX_PLACES: usize = 10_000;

/// The search must have kept its failures. Gives the attempts that lead to the cause too, outermost first.
///
/// The first label is at the terms, of which the caller knows which are the program's. The second is in the rules.
pub fn explain(search: &Search<'_>, question: &Question) -> (Vec<Attempt>, Stuck) {
    let grammar = &search.definition.grammar;
    if let Some(answer) = search.first_answer(0) {
        let asked = judgment_term(&mut search.factory.clone(), question.judgment, &question.inputs, &question.outputs);
        let found = format!("the rules give {}", quoted(grammar, &search.judgment_term(0, search.outputs(answer))));
        return (
            Vec::new(),
            stuck(
                search,
                search.attempt(answer).rule as usize,
                format!("to give {}", quoted(grammar, &asked)),
                found,
                None,
            ),
        );
    }
    let own_rules = |goal| {
        let rules = search.definition.rules.iter().enumerate();
        rules.filter(move |(_, rule)| rule.judgment == Some(search.judgment(goal)) && rule.id.is_some() && rule.runs)
    };
    let is_listed = |goal| own_rules(goal).next().is_some();
    let (mut path, mut goal, mut least_likeness) = (Vec::new(), 0, 1);
    while let Some(&attempt) = search.failures.as_ref().and_then(|failures| failures.get(&goal)) {
        path.push(attempt);
        match search.premise(attempt, attempt.next) {
            // A rule that takes more of the state apart says more than this one.
            Some(premise) if search.is_step_of_final(premise) => {
                let patterns = search.rule(attempt).inputs.iter().flat_map(Term::subterms);
                least_likeness = patterns.filter_map(Term::constructor).count();
                break;
            }
            Some(premise) if search.first_answer(premise).is_none() && is_listed(premise) => goal = premise,
            _ => return (path, at(search, attempt)),
        }
    }
    let misses =
        own_rules(goal).filter_map(|(number, rule)| Some((number, miss(search, &rule.compiled, search.inputs(goal))?)));
    let nearest = misses.min_by_key(|(_, miss)| std::cmp::Reverse(miss.rank()));
    let stuck = match (nearest, path.last()) {
        (Some((number, miss)), last) if miss.likeness >= least_likeness || last.is_none() => {
            path.pop_if(|last| last.goal == goal);
            miss.stuck(search, number, goal)
        }
        (_, Some(&last)) => at(search, last),
        (_, None) => stuck(search, 0, "another judgment".to_owned(), no_rule(search, goal), None),
    };
    (path, stuck)
}

fn quoted(grammar: &Grammar, term: &Term) -> String {
    format!("`{}`", term.text(grammar, Detail::Line))
}

fn no_rule(search: &Search<'_>, goal: GoalId) -> String {
    format!("no rule derives {}", quoted(&search.definition.grammar, &search.judgment_term(goal, &[])))
}

fn stuck(search: &Search<'_>, rule: usize, needs: String, found: String, premise: Option<&Term>) -> Stuck {
    let place = premise.map_or(search.definition.rules[rule].inference.conclusion.span, |premise| premise.span);
    let labels = vec![(Span::default(), String::new()), (place, "the nearest rule".to_owned())];
    Stuck { rule: search.definition.rules[rule].id.unwrap_or(RuleId(0)), needs, found, labels, help: None }
}

/// Explains the operation at which an attempt has failed.
pub fn at(search: &Search<'_>, attempt: Attempt) -> Stuck {
    let (needs, found) =
        needs_and_found(search, attempt, &search.definition.rules[attempt.rule as usize].inference.conclusion);
    let mut stuck = stuck(search, attempt.rule as usize, needs, found, search.operation(attempt).map(|it| &it.source));
    stuck.labels[0].1 = format!("in {}", quoted(&search.definition.grammar, &search.judgment_term(attempt.goal, &[])));
    stuck
}

pub fn needs_and_found(search: &Search<'_>, attempt: Attempt, conclusion: &Term) -> (String, String) {
    let (grammar, slots) = (&search.definition.grammar, search.slots(attempt));
    let operation = search.operation(attempt);
    let source = operation.map_or(conclusion, |it| &it.source);
    let mut factory = search.factory.clone();
    let mut value = |term: &Term| factory.build(term, slots).ok().flatten();
    let absent = source
        .subterms()
        .filter(|it| builtin(grammar, it) == Some(Builtin::LookUp))
        .find(|look_up| look_up.children().iter().all(|child| value(child).is_some()) && value(look_up).is_none());
    match (operation.map(|it| &it.action), search.premise(attempt, attempt.next), absent) {
        (Some(Action::Lacks(lacking)), ..) => (
            format!("a value for {}", quoted(grammar, lacking)),
            "nothing gives it one, so the rule cannot run".to_owned(),
        ),
        (_, Some(premise), _) => {
            let found = match search.first_answer(premise) {
                Some(answer) => format!(
                    "the rules give {}",
                    quoted(grammar, &search.judgment_term(premise, search.outputs(answer)))
                ),
                None => no_rule(search, premise),
            };
            let instance = with_values(search, source, slots);
            (format!("{}, here {}", quoted(grammar, source), quoted(grammar, &instance)), found)
        }
        (.., Some(look_up)) => {
            let [map, key] = [0, 1].map(|hole| look_up.children()[hole].text(grammar, Detail::Line));
            (format!("`{key} ∈ dom({map})`"), values(grammar, look_up, slots))
        }
        (Some(Action::Let { pattern, value: built }), ..)
            if let [call, _] = source.children()
                && matches!(builtin(grammar, call), Some(Builtin::Call(_)))
                && let Some(result) =
                    [built, pattern].into_iter().find(|it| it.span == Span::default()).and_then(value) =>
        {
            (
                quoted(grammar, source),
                format!("here {} is {}", call.text(grammar, Detail::Line), quoted(grammar, &result)),
            )
        }
        _ => (quoted(grammar, source), values(grammar, source, slots)),
    }
}

/// `here x is `a` and σ is `[]``.
fn values(grammar: &Grammar, pattern: &Term, slots: &[Option<Term>]) -> String {
    let mut clauses: Vec<String> = Vec::new();
    for metavariable in pattern.subterms() {
        if let Some(value) = slot_of(metavariable).and_then(|slot| slots[slot].as_ref()) {
            let clause = format!("{} is {}", metavariable.text(grammar, Detail::Line), quoted(grammar, value));
            clauses.extend((!clauses.contains(&clause)).then_some(clause));
        }
    }
    if clauses.is_empty() { "that does not hold".to_owned() } else { format!("here {}", clauses.join(" and ")) }
}

/// How a rule's conclusion differs from some inputs.
#[derive(Clone, Default)]
pub struct Miss {
    /// How many constructors agree.
    pub likeness: usize,
    differences: Vec<Mismatch>,
}

/// A pattern that does not match its term.
#[derive(Clone)]
struct Mismatch {
    pattern: Term,
    term: Term,
    /// The value that it has, if it is a metavariable that has come before.
    known: Option<Term>,
    /// What the part is called.
    title: Option<String>,
}

impl Miss {
    fn rank(&self) -> (usize, isize) {
        (self.likeness, -(self.differences.len() as isize))
    }

    fn add(&mut self, grammar: &Grammar, pattern: &Term, term: &Term, slots: &mut [Option<Term>]) {
        let Some(constructor) = pattern.constructor().filter(|&it| term.constructor() == Some(it)) else {
            if !matches(pattern, term, slots) {
                let known = slot_of(pattern).and_then(|slot| slots[slot].clone());
                self.differences.push(Mismatch { pattern: pattern.clone(), term: term.clone(), known, title: None });
            }
            return;
        };
        self.likeness += 1;
        for (hole, (pattern, term)) in pattern.children().iter().zip(term.children()).enumerate() {
            let before = self.differences.len();
            self.add(grammar, pattern, term, slots);
            // A part that has a name is shown whole, unless it is a list.
            let is_list = pattern.constructor().is_some_and(|it| grammar.constructors[it].list.is_some());
            let sorts = grammar.constructors[constructor].signatures.iter().map(|it| it.children[hole]);
            let title = sorts.filter(|&sort| term.is(sort)).find_map(|sort| grammar.title_of_part(sort));
            if let (Some(first), Some(title)) = (self.differences.get_mut(before), title)
                && (!is_list || first.title.is_none())
            {
                *first = Mismatch {
                    pattern: pattern.clone(),
                    term: term.clone(),
                    known: None,
                    title: Some(title.to_owned()),
                };
            }
        }
    }

    pub fn needs_and_found(&self, grammar: &Grammar) -> (String, String) {
        let Mismatch { pattern, term, known, title } = &self.differences[0];
        let wanted = match (&pattern.kind, known) {
            (_, Some(known)) => format!("{} again", quoted(grammar, known)),
            (&Kind::Metavariable { sort, .. }, _) => {
                let sort = &grammar.sorts[sort];
                sort.title.clone().filter(|it| !it.starts_with("the ")).unwrap_or(format!("of the sort {}", sort.name))
            }
            _ => quoted(grammar, pattern),
        };
        let needs = match title {
            Some(title) => format!("{title} to be {wanted}"),
            None if slot_of(pattern).is_some() => format!("{} to be {wanted}", quoted(grammar, pattern)),
            None => wanted,
        };
        (needs, format!("here is {}", quoted(grammar, term)))
    }

    fn stuck(&self, search: &Search<'_>, rule: usize, goal: GoalId) -> Stuck {
        let (needs, found) = self.needs_and_found(&search.definition.grammar);
        let mut stuck = stuck(search, rule, needs, found, None);
        stuck.labels[0] = (self.differences[0].term.span, no_rule(search, goal));
        stuck
    }
}

/// Nothing if the conclusion matches. A rule with a context is tried at each place where its redex could be.
pub fn miss(search: &Search<'_>, rule: &Compiled, inputs: &[Term]) -> Option<Miss> {
    let grammar = &search.definition.grammar;
    let (mut miss, mut slots) = (Miss::default(), vec![None; rule.slots]);
    rule.inputs.iter().zip(inputs).for_each(|(pattern, term)| miss.add(grammar, pattern, term, &mut slots));
    if let Some(Action::Decompose { whole, sort, inner, .. }) = rule.operations.first().map(|it| &it.action)
        && let Some(whole) = slots[*whole].clone()
    {
        let (mut ways, mut factory) = (Decompositions::new(&whole, *sort), search.factory.clone());
        let places = std::iter::from_fn(|| ways.next(&mut factory).ok().flatten()).take(MAX_PLACES);
        let at = |subterm: &Term| {
            let mut within = miss.clone();
            within.add(grammar, inner, subterm, &mut slots.clone());
            within
        };
        miss = places.map(at).max_by_key(Miss::rank)?;
    }
    Some(miss).filter(|miss| !miss.differences.is_empty())
}
