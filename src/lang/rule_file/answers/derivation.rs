//! Whether a written judgment follows from its written premises, and the derivations that the rules give.

use super::matcher::Matcher;
use super::{Bindings, Notation, Written};
use crate::lang::rule_file::compile::{Compiler, sides};
use crate::lang::rule_file::definition::Rule;
use crate::lang::rule_file::running::{AnswerId, Search, judgment_term, stuck, with_values};
use crate::lang::rule_file::terms::{Term, made};
use crate::machine::{Detail, Io, Limits, Tree};

const LIMITS: Limits = Limits { max_steps: None, timeout: None, max_depth: 100_000, max_memory: 1 << 28 };
/// How many derivations of one judgment are set beside an answer.
const MAX_DERIVATIONS: usize = 1000;

/// A rule by which a judgment follows.
pub struct Follows {
    pub rule: String,
    /// Its side conditions, as they are written and with their values.
    pub conditions: Vec<String>,
}

#[derive(Debug, thiserror::Error)]
pub enum DoesNotFollow {
    /// The rule is the one that was named, or else the nearest.
    #[error("rule {rule} does not apply: {why}")]
    ByRule { rule: String, why: String },
    #[error("rule {0} cannot be checked here")]
    Unchecked(String),
}

/// A judgment that the rules have derived.
#[derive(Clone, Copy)]
pub struct Derived<'s> {
    search: &'s Search<'s>,
    answer: AnswerId,
}

impl Notation {
    /// The judgments that a written one may mean, if all its letters are known and nothing is left out.
    pub fn meanings(&self, written: &Written, bindings: &mut Bindings) -> Vec<Term> {
        let mut matcher = Matcher::new(self, bindings).taking_locations_as_written();
        written.readings.iter().filter_map(|term| matcher.value(term)).collect()
    }

    pub fn is_judgment(&self, written: &Written) -> bool {
        sides(self.grammar(), &written.readings[0]).is_some()
    }

    /// Whether it is a judgment of a `function`, which an answer need not derive.
    pub fn is_function(&self, judgment: &Term) -> bool {
        sides(self.grammar(), judgment).is_some_and(|it| self.grammar().judgments[it.0].is_function())
    }

    /// Whether the rules derive a judgment.
    pub fn holds(&self, judgment: &Term, io: &dyn Io) -> bool {
        self.holds_by(judgment, None, io)
    }

    /// The same, and by this rule at the root.
    pub fn holds_by(&self, judgment: &Term, rule: Option<&str>, io: &dyn Io) -> bool {
        let is_named = |it: Derived<'_>| rule.is_none_or(|rule| it.case().name.text.eq_ignore_ascii_case(rule));
        let fits = |derived: Derived<'_>| derived.whole() == *judgment && is_named(derived);
        self.find_derivation(&made(judgment), io, fits).is_some()
    }

    /// A judgment with only its inputs. A state stands for its step.
    pub fn question(&self, subject: &Tree<'_>) -> Tree<'static> {
        let (judgment, inputs) = self.inputs(subject);
        let mut factory = self.factory(usize::MAX);
        made(&judgment_term(&mut factory, judgment, &inputs, &[]))
    }

    /// The state that a judgment leads to, if it is a step.
    pub fn next_state(&self, judgment: &Term) -> Option<Tree<'static>> {
        sides(self.grammar(), judgment).filter(|it| Some(it.0) == self.grammar().steps).map(|it| made(&it.2[0]))
    }

    fn inputs(&self, subject: &Tree<'_>) -> (usize, Vec<Term>) {
        let term = self.whole(subject);
        sides(self.grammar(), &term).map_or((self.grammar().steps.unwrap_or(0), vec![term]), |it| (it.0, it.1))
    }

    /// The first judgment with the inputs of `subject` whose derivation is wanted.
    pub fn find_derivation(
        &self,
        subject: &Tree<'_>,
        io: &dyn Io,
        mut is_wanted: impl FnMut(Derived<'_>) -> bool,
    ) -> Option<Term> {
        let ((judgment, inputs), mut search) = (self.inputs(subject), Search::new(self.definition(), LIMITS));
        search.begin(judgment, &inputs);
        for _ in 0..MAX_DERIVATIONS {
            let derived = Derived { answer: search.next_answer(io).ok()??, search: &search };
            if is_wanted(derived) {
                return Some(derived.whole());
            }
        }
        None
    }

    /// Matches the rules against a judgment and its premises, which needs no search for either.
    pub fn follows(
        &self,
        conclusion: &Term,
        premises: &[Term],
        name: Option<&str>,
        io: &dyn Io,
    ) -> Result<Follows, DoesNotFollow> {
        let judgment = sides(self.grammar(), conclusion).map(|it| it.0);
        let is_named = |rule: &Rule| name.is_none_or(|name| rule.name.text.eq_ignore_ascii_case(name));
        let mut nearest: Option<(usize, DoesNotFollow)> = None;
        for rule in self.definition().rules.iter().filter(|rule| rule.judgment.is_some() && is_named(rule)) {
            let (rank, why) = match self.apply(rule, conclusion, premises, io) {
                _ if rule.judgment != judgment => (0, "it concludes another judgment".to_owned()),
                Ok(conditions) => return Ok(Follows { rule: rule.name.text.clone(), conditions }),
                Err(refusal) => refusal,
            };
            if nearest.as_ref().is_none_or(|it| rank > it.0) {
                nearest = Some((rank, DoesNotFollow::ByRule { rule: rule.name.text.clone(), why }));
            }
        }
        Err(nearest.map_or_else(|| DoesNotFollow::Unchecked(name.unwrap_or_default().to_owned()), |it| it.1))
    }

    /// Gives the side conditions, or else how near the rule has come and why it fails.
    fn apply(
        &self,
        rule: &Rule,
        conclusion: &Term,
        premises: &[Term],
        io: &dyn Io,
    ) -> Result<Vec<String>, (usize, String)> {
        let grammar = self.grammar();
        let is_derived = |premise: &Term| sides(grammar, premise).is_some() && !self.is_function(premise);
        let (wanted, conditions): (Vec<Term>, Vec<Term>) =
            rule.inference.premises.iter().cloned().partition(is_derived);
        if wanted.len() == 2 && premises.len() > 2 && !rule.runs && self.is_chain(conclusion, premises) {
            return Ok(Vec::new());
        }
        let pairs = [(&rule.inference.conclusion, conclusion)].into_iter().chain(wanted.iter().zip(premises));
        let pairs: Vec<(&Term, &Term)> = pairs.take_while(|(a, b)| a.constructor() == b.constructor()).collect();
        let patterns: Vec<Term> = pairs.iter().flat_map(|it| it.0.children()).cloned().collect();
        let terms: Vec<Term> = pairs.iter().flat_map(|it| it.1.children()).cloned().collect();
        let compiler = Compiler::new(grammar, rule.inference.slots, false).with_given(rule.given, conclusion);
        let check = compiler.compile(&patterns, &conditions, Vec::new(), &rule.inference.conclusion);
        let mut search = Search::new(self.definition(), LIMITS);
        let miss = stuck::miss(&search, &check, &terms);
        let likeness = miss.as_ref().map_or(1000, |miss| miss.likeness + 1);
        let said = |(needs, found): (String, String)| format!("it needs {needs}, but {found}");
        if let Some(miss) = miss {
            return Err((likeness, said(miss.needs_and_found(grammar))));
        } else if let Some(missing) = wanted.get(pairs.len().saturating_sub(1)) {
            return Err((likeness, format!("it needs the premise `{}`", missing.text(grammar, Detail::Line))));
        } else if premises.len() > wanted.len() || pairs.is_empty() {
            return Err((likeness, "it has no further premise".to_owned()));
        }
        search.failures = Some(Default::default());
        search.begin_with(&check, &terms);
        let Ok(Some(answer)) = search.next_answer(io) else {
            let failure = search.failures.as_ref().and_then(|failures| failures.get(&0));
            let why = failure.map(|&it| said(stuck::needs_and_found(&search, it, &rule.inference.conclusion)));
            return Err((2000, why.unwrap_or_else(|| "its side conditions do not hold".to_owned())));
        };
        Ok(texts(&search, &conditions, answer))
    }

    /// A rule that joins two runs may join any number at once.
    fn is_chain(&self, whole: &Term, steps: &[Term]) -> bool {
        let [first, last] = whole.children() else { return false };
        let reached = steps.iter().try_fold(first, |state, step| match step.children() {
            [from, to] if from == state && step.constructor() == whole.constructor() => Some(to),
            _ => None,
        });
        reached == Some(last)
    }
}

/// Each condition as the rule has it, and with the values of an answer.
fn texts(search: &Search<'_>, conditions: &[Term], answer: AnswerId) -> Vec<String> {
    let both =
        |condition: &Term| [condition.clone(), with_values(search, condition, search.slots(search.attempt(answer)))];
    conditions.iter().flat_map(both).map(|it| it.text(&search.definition.grammar, Detail::Screen)).collect()
}

impl<'s> Derived<'s> {
    fn whole(self) -> Term {
        self.search.judgment_term(self.search.attempt(self.answer).goal, self.search.outputs(self.answer))
    }

    pub fn judgment(self) -> Tree<'static> {
        made(&self.whole())
    }

    /// The judgment without its outputs.
    pub fn question(self) -> Tree<'static> {
        made(&self.search.judgment_term(self.search.attempt(self.answer).goal, &[]))
    }

    fn case(self) -> &'s Rule {
        &self.search.definition.rules[self.search.attempt(self.answer).rule as usize]
    }

    pub fn follows(self) -> Follows {
        Follows {
            rule: self.case().name.text.clone(),
            conditions: texts(self.search, &self.case().inference.premises, self.answer),
        }
    }

    /// Those that are no functions.
    pub fn premises(self) -> Vec<Self> {
        let (search, attempt) = (self.search, self.search.attempt(self.answer));
        let is_derived = |&answer: &AnswerId| {
            !search.definition.grammar.judgments[search.judgment(search.attempt(answer).goal)].is_function()
        };
        let answers = (0..attempt.next).filter_map(|operation| search.taken(attempt, operation));
        answers.filter(is_derived).map(|answer| Self { search, answer }).collect()
    }
}
