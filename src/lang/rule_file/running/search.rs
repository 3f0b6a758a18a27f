//! The search for a derivation: the rules in order, their premises in order, and back where one fails.
//!
//! A *goal* is a judgment with its inputs. It gives its answers one at a time and keeps them, so a premise that an
//! earlier rule has derived is not derived again. All is in flat arrays, and the host's stack never grows.

use num_bigint::BigInt;
use rustc_hash::FxHashMap;

use crate::lang::rule_file::compile::{Action, Compiled, Operation};
use crate::lang::rule_file::definition::Definition;
use crate::lang::rule_file::grammar::Grammar;
use crate::lang::rule_file::terms::{Decompositions, Factory, Kind, Term, map, matches};
use crate::machine::{Halt, Io, Limits};
use crate::source::Span;

pub type GoalId = u32;
pub type AnswerId = u32;

const NONE: u32 = u32::MAX;
/// How many of a goal's latest premises are looked through for one with the same inputs.
const REMEMBERED_PREMISES: usize = 32;
/// How many of a goal's first answers are looked through for one with the same outputs.
const REMEMBERED_ANSWERS: usize = 256;
/// How many moves come between two looks at the clock.
const MOVES_PER_CHECK: u32 = 1 << 12;

/// A rule that is being applied, as far as it has come.
#[derive(Clone, Copy)]
pub struct Attempt {
    pub goal: GoalId,
    /// `NONE` for a goal that has a rule of its own.
    pub rule: u32,
    /// The operation that comes next. Past the last one, the outputs are due.
    pub next: u32,
    slots: u32,
    choices: u32,
}

struct Goal {
    judgment: u16,
    /// The position of the next rule to try.
    tried: u16,
    progress: Progress,
    input_count: u8,
    inputs: u32,
    attempt: Attempt,
    /// The goals of its premises are a list, the latest first.
    latest_premise: GoalId,
    earlier_sibling: GoalId,
    first_answer: AnswerId,
    last_answer: AnswerId,
}

#[derive(Clone, Copy, PartialEq)]
enum Progress {
    BetweenRules,
    InRule,
    Answered,
    Exhausted,
}

struct Answer {
    attempt: Attempt,
    outputs: u32,
    next: AnswerId,
}

/// What an operation has tried: for a premise, its goal and the last answer; otherwise how many ways.
#[derive(Clone, Copy)]
struct Choice {
    goal: GoalId,
    last: u32,
}

const UNTRIED: Choice = Choice { goal: NONE, last: NONE };

enum Outcome {
    Holds,
    Fails,
    /// This goal must give another answer first.
    Needs(GoalId),
}

pub struct Search<'d> {
    pub definition: &'d Definition,
    pub factory: Factory<'d>,
    goals: Vec<Goal>,
    answers: Vec<Answer>,
    /// The inputs of the goals, and the outputs of the answers.
    terms: Vec<Term>,
    slots: Vec<Option<Term>>,
    choices: Vec<Choice>,
    /// The goals that wait for each other, outermost first.
    active: Vec<GoalId>,
    /// What the first goal applies in place of the rules of a judgment.
    own_rule: Option<&'d Compiled>,
    /// If it is kept: for each goal, a copy of the attempt that came farthest before it failed.
    pub failures: Option<FxHashMap<GoalId, Attempt>>,
    /// Whether a goal gives equal outputs only once. Orders that end alike would otherwise multiply.
    pub merges_answers: bool,
    moves: u32,
}

impl<'d> Search<'d> {
    pub fn new(definition: &'d Definition, limits: Limits) -> Self {
        let (goals, answers, terms, slots, choices, active) = Default::default();
        let factory = Factory::new(&definition.grammar, limits);
        Self {
            definition,
            factory,
            goals,
            answers,
            terms,
            slots,
            choices,
            active,
            own_rule: None,
            failures: None,
            merges_answers: false,
            moves: 0,
        }
    }

    /// Forgets the last search, and begins one whose first goal is 0.
    pub fn begin(&mut self, judgment: usize, inputs: &[Term]) {
        self.goals.clear();
        self.answers.clear();
        self.terms.clear();
        self.slots.clear();
        self.choices.clear();
        (self.factory.used, self.own_rule) = (0, None);
        self.terms.extend_from_slice(inputs);
        self.add_goal(judgment, 0, NONE);
    }

    /// The same with one rule, which need not be in the catalogue.
    pub fn begin_with(&mut self, rule: &'d Compiled, inputs: &[Term]) {
        self.begin(0, inputs);
        self.own_rule = Some(rule);
    }

    /// The first goal's next answer. The error is `Stuck` if a rule is reached that cannot run.
    pub fn next_answer(&mut self, io: &dyn Io) -> Result<Option<AnswerId>, Halt> {
        let before = self.goals[0].last_answer;
        self.active.clear();
        self.active.extend((self.goals[0].progress != Progress::Exhausted).then_some(0));
        let max_depth = self.factory.limits.max_depth;
        while let Some(&goal) = self.active.last() {
            match self.resume(goal, io)? {
                // The leaves of a loop of the greatest depth lie a little deeper.
                Some(_) if self.active.len() > max_depth + max_depth / 1000 => return Err(Halt::TooDeep),
                Some(premise) => self.active.push(premise),
                None => _ = self.active.pop(),
            }
        }
        Ok(Some(self.goals[0].last_answer).filter(|&last| last != before))
    }

    /// Goes on until the goal has another answer, or has none left, or needs one of the goal that this returns.
    fn resume(&mut self, id: GoalId, io: &dyn Io) -> Result<Option<GoalId>, Halt> {
        let index = id as usize;
        if self.goals[index].progress == Progress::Answered {
            // The answer keeps its slots and choices.
            self.goals[index].attempt = self.copy(self.goals[index].attempt);
            self.go_back(id);
        }
        loop {
            self.factory.charge(1)?;
            self.moves = self.moves.wrapping_add(1);
            if self.moves.is_multiple_of(MOVES_PER_CHECK) && io.should_stop() {
                return Err(Halt::Interrupted);
            }
            if self.goals[index].progress == Progress::BetweenRules && !self.enter_next_rule(id) {
                self.goals[index].progress = Progress::Exhausted;
                return Ok(None);
            }
            let attempt = self.goals[index].attempt;
            let rule = self.rule(attempt);
            let outcome = match rule.operations.get(attempt.next as usize) {
                Some(operation) => self.operate(attempt, operation)?,
                None if self.answer(attempt)? => return Ok(None),
                None => Outcome::Fails,
            };
            match outcome {
                Outcome::Holds => self.goals[index].attempt.next += 1,
                Outcome::Needs(premise) => return Ok(Some(premise)),
                Outcome::Fails => {
                    if self.failures.is_some() {
                        self.note_failure(attempt);
                    }
                    if attempt.next < rule.operations.len() as u32 {
                        self.choices[(attempt.choices + attempt.next) as usize] = UNTRIED;
                    }
                    self.go_back(id);
                }
            }
        }
    }

    fn go_back(&mut self, goal: GoalId) {
        let goal = &mut self.goals[goal as usize];
        goal.progress = if goal.attempt.next == 0 { Progress::BetweenRules } else { Progress::InRule };
        goal.attempt.next = goal.attempt.next.saturating_sub(1);
    }

    /// Finds the next rule whose conclusion matches the goal's inputs.
    fn enter_next_rule(&mut self, id: GoalId) -> bool {
        let (definition, first_slot) = (self.definition, self.slots.len());
        let (goal, slots) = (&mut self.goals[id as usize], &mut self.slots);
        let inputs = &self.terms[goal.inputs as usize..][..goal.input_count.into()];
        let mut fits = |rule: &Compiled| {
            slots.extend((0..rule.slots).map(|_| None));
            let own = &mut slots[first_slot..];
            let fits = rule.inputs.iter().zip(inputs).all(|(pattern, input)| matches(pattern, input, own));
            if !fits {
                slots.truncate(first_slot);
            }
            fits
        };
        let found = match self.own_rule.filter(|_| id == 0) {
            Some(rule) => (goal.tried == 0 && fits(rule)).then_some((NONE as usize, 0)),
            None => {
                let index = &definition.indices[goal.judgment as usize];
                index.find(inputs, goal.tried.into(), |rule| fits(&definition.rules[rule].compiled))
            }
        };
        let Some((rule, position)) = found else { return false };
        let (slots, choices) = (first_slot as u32, self.choices.len() as u32);
        let attempt = Attempt { goal: id, rule: rule as u32, next: 0, slots, choices };
        (goal.attempt, goal.progress, goal.tried) = (attempt, Progress::InRule, position as u16 + 1);
        let rule = self.rule(attempt);
        self.choices.extend(rule.operations.iter().map(|_| UNTRIED));
        self.factory.used += (rule.slots + rule.operations.len()) * size_of::<Choice>();
        true
    }

    /// Finds the next way in which an operation holds.
    fn operate(&mut self, attempt: Attempt, operation: &Operation) -> Result<Outcome, Halt> {
        let choice = (attempt.choices + attempt.next) as usize;
        if let Action::Derive { judgment, inputs, outputs } = &operation.action {
            if self.choices[choice].goal == NONE {
                let Some(goal) = self.premise_goal(attempt, *judgment, inputs)? else { return Ok(Outcome::Fails) };
                self.choices[choice].goal = goal;
            }
            return Ok(self.next_matching_answer(attempt, outputs, &operation.gives));
        }
        let tried = self.choices[choice].last.wrapping_add(1);
        self.choices[choice].last = tried;
        let (factory, slots) = (&mut self.factory, &mut self.slots[attempt.slots as usize..]);
        let forget = |slots: &mut [Option<Term>]| operation.gives.iter().for_each(|&slot| slots[slot] = None);
        let holds = match &operation.action {
            Action::Decompose { whole, context, sort, inner } => {
                let whole = slots[*whole].clone().expect("an earlier match has given it");
                let (mut ways, mut seen) = (Decompositions::new(&whole, *sort), 0);
                loop {
                    forget(slots);
                    let Some(subterm) = ways.next(factory)? else { break false };
                    seen += 1;
                    if seen > tried && matches(inner, subterm, slots) && matches(context, &ways.context(factory), slots)
                    {
                        self.choices[choice].last = seen - 1;
                        break true;
                    }
                }
            }
            Action::Split { whole, first, rest, link, end } => {
                let whole = slots[*whole].clone().expect("an earlier match has given it");
                let (mut elements, mut list) = (Vec::new(), &whole);
                loop {
                    forget(slots);
                    factory.charge(size_of::<Term>())?;
                    if elements.len() >= tried as usize && matches(rest, list, slots) {
                        let end = factory.node(*end, Default::default(), Span::default());
                        if matches(first, &factory.prepend(*link, &elements, end), slots) {
                            self.choices[choice].last = elements.len() as u32;
                            break true;
                        }
                    }
                    let (true, [element, more]) = (list.constructor() == Some(*link), list.children()) else {
                        break false;
                    };
                    elements.push(element);
                    list = more;
                }
            }
            _ if tried > 0 => false,
            Action::Compute { judgment, inputs, outputs } => {
                forget(slots);
                let inputs: Option<Vec<Term>> =
                    inputs.iter().map(|it| factory.build(it, slots)).collect::<Result<_, _>>()?;
                let key = &factory.grammar.constructors[factory.grammar.judgments[*judgment].constructor].key;
                let computed = match self.definition.base.zip(inputs) {
                    Some((base, inputs)) => (base.compute)(key, &inputs, factory)?,
                    None => None,
                };
                computed.is_some_and(|terms| {
                    outputs.iter().zip(&terms).all(|(pattern, term)| matches(pattern, term, slots))
                })
            }
            Action::Given(slot) => {
                slots[*slot].clone_from(&self.definition.given);
                true
            }
            Action::Let { pattern, value } => {
                forget(slots);
                factory.build(value, slots)?.is_some_and(|value| matches(pattern, &value, slots))
            }
            Action::Test(condition) => factory.holds(condition, slots)? == Some(true),
            Action::Fresh { slot, is_location, map } => {
                slots[*slot] = factory
                    .build(map, slots)?
                    .map(|map| factory.leaf(fresh_key(factory.grammar, &map, *is_location), Span::default()));
                slots[*slot].is_some()
            }
            Action::Print(value) => factory.build(value, slots)?.is_some(),
            Action::Lacks(_) | Action::Derive { .. } => return Err(Halt::Stuck),
        };
        Ok(if holds { Outcome::Holds } else { Outcome::Fails })
    }

    /// The goal of a premise: one that an earlier rule has had, or a new one. Nothing if an input is undefined.
    fn premise_goal(&mut self, attempt: Attempt, judgment: usize, inputs: &[Term]) -> Result<Option<GoalId>, Halt> {
        let Some(first) = self.build_all(inputs, attempt)? else { return Ok(None) };
        let latest = self.goals[attempt.goal as usize].latest_premise;
        let mut earlier = latest;
        for _ in 0..REMEMBERED_PREMISES {
            let Some(goal) = self.goals.get(earlier as usize) else { break };
            if goal.judgment as usize == judgment
                && self.terms[goal.inputs as usize..][..inputs.len()] == self.terms[first..]
            {
                self.terms.truncate(first);
                return Ok(Some(earlier));
            }
            earlier = goal.earlier_sibling;
        }
        let new = self.add_goal(judgment, first, latest);
        self.goals[attempt.goal as usize].latest_premise = new;
        Ok(Some(new))
    }

    fn next_matching_answer(&mut self, attempt: Attempt, outputs: &[Term], gives: &[usize]) -> Outcome {
        let choice = &mut self.choices[(attempt.choices + attempt.next) as usize];
        let (goal, slots) = (&self.goals[choice.goal as usize], &mut self.slots[attempt.slots as usize..]);
        loop {
            gives.iter().for_each(|&slot| slots[slot] = None);
            let next = self.answers.get(choice.last as usize).map_or(goal.first_answer, |last| last.next);
            let Some(answer) = self.answers.get(next as usize) else {
                return if goal.progress == Progress::Exhausted { Outcome::Fails } else { Outcome::Needs(choice.goal) };
            };
            choice.last = next;
            self.factory.used += 1;
            if outputs
                .iter()
                .zip(&self.terms[answer.outputs as usize..])
                .all(|(pattern, term)| matches(pattern, term, slots))
            {
                return Outcome::Holds;
            }
        }
    }

    /// Builds the outputs, and says whether they are defined.
    fn answer(&mut self, attempt: Attempt) -> Result<bool, Halt> {
        let Some(outputs) = self.build_all(&self.rule(attempt).outputs, attempt)? else { return Ok(false) };
        if self.merges_answers && self.is_repeated(attempt.goal, outputs) {
            self.terms.truncate(outputs);
            return Ok(false);
        }
        let (new, goal) = (self.answers.len() as AnswerId, &mut self.goals[attempt.goal as usize]);
        match self.answers.get_mut(goal.last_answer as usize) {
            Some(last) => last.next = new,
            None => goal.first_answer = new,
        }
        (goal.last_answer, goal.progress) = (new, Progress::Answered);
        self.answers.push(Answer { attempt, outputs: outputs as u32, next: NONE });
        self.factory.used += size_of::<Answer>() + size_of::<Term>();
        Ok(true)
    }

    /// Whether an earlier answer had the outputs that begin at `first`. Steps by different rules stay apart.
    fn is_repeated(&self, goal: GoalId, first: usize) -> bool {
        let next = |&answer: &AnswerId| Some(self.answers[answer as usize].next).filter(|&next| next != NONE);
        let mut earlier = std::iter::successors(self.first_answer(goal), next).take(REMEMBERED_ANSWERS);
        Some(self.judgment(goal)) != self.definition.grammar.steps
            && earlier.any(|answer| *self.outputs(answer) == self.terms[first..])
    }

    /// Adds the terms that patterns stand for, and says where they begin.
    fn build_all(&mut self, patterns: &[Term], attempt: Attempt) -> Result<Option<usize>, Halt> {
        let first = self.terms.len();
        for pattern in patterns {
            let Some(term) = self.factory.build(pattern, &self.slots[attempt.slots as usize..])? else {
                self.terms.truncate(first);
                return Ok(None);
            };
            self.terms.push(term);
        }
        Ok(Some(first))
    }

    fn add_goal(&mut self, judgment: usize, inputs: usize, earlier_sibling: GoalId) -> GoalId {
        let id = self.goals.len() as GoalId;
        self.factory.used += size_of::<Goal>() + (self.terms.len() - inputs) * size_of::<Term>();
        self.goals.push(Goal {
            judgment: judgment as u16,
            tried: 0,
            progress: Progress::BetweenRules,
            input_count: (self.terms.len() - inputs) as u8,
            inputs: inputs as u32,
            attempt: Attempt { goal: id, rule: NONE, next: 0, slots: 0, choices: 0 },
            latest_premise: NONE,
            earlier_sibling,
            first_answer: NONE,
            last_answer: NONE,
        });
        id
    }

    fn copy(&mut self, attempt: Attempt) -> Attempt {
        let (rule, slots, choices) = (self.rule(attempt), self.slots.len() as u32, self.choices.len() as u32);
        self.slots.extend_from_within(attempt.slots as usize..attempt.slots as usize + rule.slots);
        self.choices.extend_from_within(attempt.choices as usize..attempt.choices as usize + rule.operations.len());
        self.factory.used += (rule.slots + rule.operations.len()) * size_of::<Choice>();
        Attempt { slots, choices, ..attempt }
    }

    /// A rule that finds no place for its redex has not come near. Nor has one whose premise is a step of a final
    /// state, if any other has.
    fn note_failure(&mut self, attempt: Attempt) {
        let rank = |it: Attempt| {
            let premise = self.premise(it, it.next);
            let is_near = !premise.is_some_and(|goal| self.is_step_of_final(goal));
            (is_near, it.next, premise.is_some_and(|goal| self.first_answer(goal).is_none()))
        };
        let best = self.failures.as_ref().and_then(|failures| failures.get(&attempt.goal).copied());
        let has_no_redex = matches!(
            self.operation(attempt).map(|it| &it.action),
            Some(Action::Decompose { .. } | Action::Split { .. })
        );
        if !has_no_redex && best.is_none_or(|best| rank(attempt) > rank(best)) {
            let copy = self.copy(attempt);
            self.failures.get_or_insert_default().insert(attempt.goal, copy);
        }
    }

    pub fn is_step_of_final(&self, goal: GoalId) -> bool {
        Some(self.judgment(goal)) == self.definition.grammar.steps && self.definition.is_final(&self.inputs(goal)[0])
    }
}

/// What a search has found.
impl<'d> Search<'d> {
    pub fn rule(&self, attempt: Attempt) -> &'d Compiled {
        let listed = self.definition.rules.get(attempt.rule as usize).map(|rule| &rule.compiled);
        listed.or(self.own_rule).expect("an attempt has a rule")
    }

    /// The operation that an attempt is at.
    pub fn operation(&self, attempt: Attempt) -> Option<&'d Operation> {
        self.rule(attempt).operations.get(attempt.next as usize)
    }

    pub fn judgment(&self, goal: GoalId) -> usize {
        self.goals[goal as usize].judgment.into()
    }

    pub fn inputs(&self, goal: GoalId) -> &[Term] {
        let goal = &self.goals[goal as usize];
        &self.terms[goal.inputs as usize..][..goal.input_count.into()]
    }

    pub fn outputs(&self, answer: AnswerId) -> &[Term] {
        let Answer { attempt, outputs, .. } = self.answers[answer as usize];
        &self.terms[outputs as usize..][..self.rule(attempt).outputs.len()]
    }

    pub fn attempt(&self, answer: AnswerId) -> Attempt {
        self.answers[answer as usize].attempt
    }

    pub fn first_answer(&self, goal: GoalId) -> Option<AnswerId> {
        Some(self.goals[goal as usize].first_answer).filter(|&answer| answer != NONE)
    }

    pub fn slots(&self, attempt: Attempt) -> &[Option<Term>] {
        &self.slots[attempt.slots as usize..][..self.rule(attempt).slots]
    }

    fn choice(&self, attempt: Attempt, operation: u32) -> Option<Choice> {
        let is_there = (operation as usize) < self.rule(attempt).operations.len();
        is_there.then(|| self.choices[(attempt.choices + operation) as usize]).filter(|choice| choice.goal != NONE)
    }

    /// The goal of an operation that derives a premise.
    pub fn premise(&self, attempt: Attempt, operation: u32) -> Option<GoalId> {
        self.choice(attempt, operation).map(|choice| choice.goal)
    }

    /// The answer that such an operation has taken.
    pub fn taken(&self, attempt: Attempt, operation: u32) -> Option<AnswerId> {
        self.choice(attempt, operation).map(|choice| choice.last).filter(|&answer| answer != NONE)
    }

    /// After an error: the attempts that were under way, outermost first.
    pub fn under_way(&self) -> Vec<Attempt> {
        let goals = self.active.iter().map(|&goal| &self.goals[goal as usize]);
        goals.take_while(|goal| goal.progress == Progress::InRule).map(|goal| goal.attempt).collect()
    }
}

/// One more than the highest key, so locations are numbered in the order in which they are made.
fn fresh_key(grammar: &Grammar, map: &Term, is_location: bool) -> Kind {
    match (map::last_token(map).map(|key| &key.kind), is_location) {
        (Some(Kind::Location(last)), true) => Kind::Location(last + 1),
        (Some(Kind::Int(last)), false) => Kind::Int(last + 1),
        (_, true) => Kind::Location(grammar.first_location.as_ref().map_or(1, |it| it.1)),
        (_, false) => Kind::Int(BigInt::from(1)),
    }
}

impl Definition {
    /// Rewrites a state by a function `C ≝ C′` for as long as that holds. Such definitions take no step.
    pub fn unfolded(&self, mut state: Term, limits: Limits, io: &dyn Io) -> Result<Term, Halt> {
        let Some(judgment) = self.grammar.unfolds else { return Ok(state) };
        let (mut search, mut used) = (Search::new(self, limits), 0);
        loop {
            search.begin(judgment, std::slice::from_ref(&state));
            // So the limit on memory ends definitions that never do.
            search.factory.charge(used)?;
            let Some(answer) = search.next_answer(io)? else { return Ok(state) };
            let Some(next) = search.outputs(answer).first() else { return Ok(state) };
            (state, used) = (next.clone(), used + 1024);
        }
    }

    pub fn is_final(&self, state: &Term) -> bool {
        self.finals.iter().any(|rule| {
            if rule.inputs[0].constructor().is_some_and(|it| state.constructor() != Some(it)) {
                return false;
            }
            let slots: &mut smallvec::SmallVec<[_; 8]> = &mut smallvec::smallvec![None; rule.slots];
            // A state such as `E[throw v]` needs a search of its own.
            matches(&rule.inputs[0], state, slots)
                && (rule.operations.is_empty() || {
                    let mut search = Search::new(self, Limits::default());
                    search.begin_with(rule, std::slice::from_ref(state));
                    search.next_answer(&crate::machine::Silent).is_ok_and(|answer| answer.is_some())
                })
        })
    }
}
