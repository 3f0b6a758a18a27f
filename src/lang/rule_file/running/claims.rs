//! Tests a claim on terms from the smallest up, and then on random ones. Few random terms meet the premises, so most
//! are made by changing a case that did.

use chacha20::ChaCha8Rng;
use chacha20::rand_core::{Rng, SeedableRng};

use super::generate::{Generator, MAX_SIZE, pick};
use super::proof::with_values;
use super::search::Search;
use crate::lang::rule_file::compile::{Compiled, Compiler, slot_of};
use crate::lang::rule_file::definition::{Definition, Rule};
use crate::lang::rule_file::terms::{Children, Kind, Term};
use crate::machine::{Detail, Halt, Io, Limits};

/// A case that needs more may never end, and is left undecided.
const LIMITS: Limits = Limits { max_steps: None, timeout: None, max_depth: 300, max_memory: 1 << 20 };
/// How many ways to meet the premises are tried in one case.
const MAX_ANSWERS: usize = 100;
/// How much larger than the last complete size a random case may be.
const RANDOM_GROWTH: u64 = 12;

/// How many cases that met the premises are kept, and how many nodes one may have.
const POOL: usize = 4096;
const MAX_POOLED_SIZE: usize = 24;

#[derive(Default)]
pub struct Tested {
    pub cases: u64,
    /// The cases in which the premises held.
    pub met: u64,
    /// Those in which a search did not end, or reached a rule that cannot run.
    pub undecided: u64,
    pub counterexample: Option<Counterexample>,
}

pub struct Counterexample {
    /// Each metavariable with its value.
    pub values: Vec<(String, String)>,
    /// The conclusion with those values.
    pub conclusion: String,
}

/// A claim as two rules: its premises give values, which its conclusion then takes.
struct Claim {
    premises: Compiled,
    conclusion: Compiled,
    /// The metavariables that are generated, and all that the first rule gives.
    generated: Vec<Term>,
    given: Vec<Term>,
}

impl Claim {
    fn new(definition: &Definition, rule: &Rule) -> Self {
        let (inference, conclusion) = (&rule.inference, std::slice::from_ref(&rule.inference.conclusion));
        let compiler = || Compiler::new(&definition.grammar, inference.slots, true);
        let whole = [&inference.premises[..], conclusion].concat();
        let generated = compiler().compile(&[], &whole, Vec::new(), &inference.conclusion).assumed;
        let mut given = generated.clone();
        for term in inference.premises.iter().flat_map(Term::subterms).filter(|it| slot_of(it).is_some()) {
            given.extend((!given.contains(term)).then(|| term.clone()));
        }
        Self {
            premises: compiler().compile(&generated, &inference.premises, given.clone(), &inference.conclusion),
            conclusion: compiler().compile(&given, conclusion, Vec::new(), &inference.conclusion),
            generated,
            given,
        }
    }
}

struct Tester<'d> {
    claim: &'d Claim,
    premises: Search<'d>,
    conclusion: Search<'d>,
    io: &'d dyn Io,
}

impl Tester<'_> {
    /// Whether the premises hold, and the values with which the conclusion then fails.
    fn test(&mut self, row: &[Term]) -> Result<(bool, Option<Vec<Term>>), Halt> {
        self.premises.begin_with(&self.claim.premises, row);
        for found in 0..MAX_ANSWERS {
            let Some(answer) = self.premises.next_answer(self.io)? else { return Ok((found > 0, None)) };
            self.conclusion.begin_with(&self.claim.conclusion, self.premises.outputs(answer));
            if self.conclusion.next_answer(self.io)?.is_none() {
                return Ok((true, Some(self.premises.outputs(answer).to_vec())));
            }
        }
        Ok((true, None))
    }

    /// Puts a part of a subterm in its place, for as long as the claim still fails.
    fn shrink(&mut self, mut row: Children, mut values: Vec<Term>) -> Vec<Term> {
        'smaller: loop {
            for index in 0..row.len() {
                for smaller in self.smaller(&row[index]) {
                    let mut candidate = row.clone();
                    candidate[index] = smaller;
                    if let Ok((_, Some(failing))) = self.test(&candidate) {
                        (row, values) = (candidate, failing);
                        continue 'smaller;
                    }
                }
            }
            return values;
        }
    }

    fn smaller(&mut self, term: &Term) -> Vec<Term> {
        let mut smaller: Vec<Term> = term.subterms().skip(1).cloned().collect();
        // A map's entries must stay in their order.
        let is_map = term.constructor() == Some(crate::lang::rule_file::grammar::ENTRY);
        for (index, child) in term.children().iter().enumerate().filter(|it| !is_map || it.0 == 2) {
            let children = self.smaller(child).into_iter();
            smaller
                .extend(children.map(|child| self.premises.factory.with_child(term, index, child)).collect::<Vec<_>>());
        }
        smaller
    }
}

/// Tests about `cases` cases, of which a third are the smallest.
pub fn test(definition: &Definition, rule: &Rule, cases: u64, seed: u64, io: &dyn Io) -> Tested {
    let claim = &Claim::new(definition, rule);
    let sort_of = |term: &Term| if let Kind::Metavariable { sort, .. } = term.kind { Some(sort) } else { None };
    let sorts: Vec<_> = claim.generated.iter().filter_map(sort_of).collect();
    let grammar = &definition.grammar;
    let mut smallest = Generator::new(grammar, sorts.clone(), &[0, 1]);
    let mut larger = Generator::new(grammar, sorts, &[0, 1, 2, -1]);
    let mut tester =
        Tester { claim, premises: Search::new(definition, LIMITS), conclusion: Search::new(definition, LIMITS), io };
    let (mut tested, mut random) = (Tested::default(), ChaCha8Rng::seed_from_u64(seed));
    let (mut size, mut index, mut pool) = (0, 0, Vec::<Children>::new());
    for case in 0..cases {
        while size < MAX_SIZE && index == smallest.count(size) {
            (size, index) = (size + 1, 0);
        }
        let row = if case < cases.div_ceil(3) && size < MAX_SIZE {
            index += 1;
            smallest.row(size, index - 1)
        } else if case % 4 != 0
            && let Some(row) = pick(&pool, &mut random)
        {
            let donor = pick(&pool, &mut random).unwrap_or(row);
            let Some(row) = smallest.changed(row, donor, &mut random) else { continue };
            row
        } else {
            // A sort with few terms has them all at small sizes.
            let size = if size < MAX_SIZE {
                size as u64 + random.next_u64() % RANDOM_GROWTH
            } else {
                random.next_u64() % RANDOM_GROWTH
            };
            let size = (size as usize).min(MAX_SIZE - 1);
            let bits = u128::from(random.next_u64()) << 64 | u128::from(random.next_u64());
            let Some(index) = bits.checked_rem(larger.count(size)) else { continue };
            larger.row(size, index)
        };
        let result = tester.test(&row);
        tested.cases += 1;
        tested.met += u64::from(matches!(result, Ok((true, _))));
        tested.undecided += u64::from(result.is_err());
        if matches!(result, Ok((true, None))) && row.iter().flat_map(Term::subterms).count() <= MAX_POOLED_SIZE {
            pool.push(row);
            if pool.len() > POOL {
                pool.swap_remove(random.next_u64() as usize % POOL);
            }
        } else if let Ok((_, Some(values))) = result {
            let values = tester.shrink(row, values);
            tested.counterexample = Some(counterexample(&tester.premises, rule, &claim.given, values));
        }
        if tested.counterexample.is_some() || case % 256 == 0 && io.should_stop() {
            break;
        }
    }
    tested
}

fn counterexample(search: &Search<'_>, rule: &Rule, given: &[Term], values: Vec<Term>) -> Counterexample {
    let text = |term: &Term| term.text(&search.definition.grammar, Detail::Screen);
    let mut slots = vec![None; rule.inference.slots];
    for (slot, value) in given.iter().filter_map(slot_of).zip(&values) {
        slots[slot] = Some(value.clone());
    }
    let conclusion = text(&with_values(search, &rule.inference.conclusion, &slots));
    Counterexample { values: given.iter().map(text).zip(values.iter().map(text)).collect(), conclusion }
}
