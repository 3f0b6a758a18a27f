//! Turns a rule into the operations by which a run applies it, in order.

use super::grammar::{ANY, Builtin, Grammar, INTEGER, JudgmentKind, LOCATION, Relation, SortId, bit};
use super::terms::{Children, Factory, Kind, Term};
use crate::machine::Limits;
use crate::source::Span;

/// A rule as it is written, with each part parsed.
#[derive(Clone)]
pub struct Inference {
    pub premises: Vec<Term>,
    pub conclusion: Term,
    /// How many metavariables it has.
    pub slots: usize,
}

pub struct Compiled {
    /// The patterns of the conclusion's inputs. They only take apart, and leave all else to operations.
    pub inputs: Vec<Term>,
    pub operations: Vec<Operation>,
    pub outputs: Vec<Term>,
    pub slots: usize,
    /// The metavariables that it needed, and that were made inputs. Only a claim has any.
    pub assumed: Vec<Term>,
}

pub struct Operation {
    pub action: Action,
    /// The premise that it belongs to, or the conclusion.
    pub source: Term,
    /// The slots that it gives values to.
    pub gives: Vec<usize>,
}

pub enum Action {
    Derive {
        judgment: usize,
        inputs: Vec<Term>,
        outputs: Vec<Term>,
    },
    Let {
        pattern: Term,
        value: Term,
    },
    /// `whole` is `context[inner]`.
    Decompose {
        whole: usize,
        context: Term,
        sort: SortId,
        inner: Term,
    },
    /// `whole` is the elements of `first`, joined by `link`, and then `rest`. The list `first` has this end.
    Split {
        whole: usize,
        first: Term,
        rest: Term,
        link: usize,
        end: usize,
    },
    /// The front end computes a function.
    Compute {
        judgment: usize,
        inputs: Vec<Term>,
        outputs: Vec<Term>,
    },
    /// The front end has given this metavariable's value.
    Given(usize),
    Test(Term),
    Fresh {
        slot: usize,
        is_location: bool,
        map: Term,
    },
    Print(Term),
    /// This metavariable is needed before anything gives it a value.
    Lacks(Term),
}

pub struct Compiler<'g> {
    factory: Factory<'g>,
    is_given: Vec<bool>,
    operations: Vec<Operation>,
    /// Parts of patterns that cannot be taken apart, each with the metavariable that holds its term, and its premise.
    pending: Vec<(Term, Term, Term)>,
    /// Whether a metavariable that is needed becomes an input.
    assumes: bool,
    assumed: Vec<Term>,
}

pub fn builtin(grammar: &Grammar, term: &Term) -> Option<Builtin> {
    grammar.constructors[term.constructor()?].builtin
}

/// A judgment's number, its inputs and its outputs.
pub fn sides(grammar: &Grammar, term: &Term) -> Option<(usize, Vec<Term>, Vec<Term>)> {
    let Builtin::Judgment(id) = builtin(grammar, term)? else { return None };
    let pick = |holes: &[usize]| holes.iter().map(|&hole| term.children()[hole].clone()).collect();
    Some((id, pick(&grammar.judgments[id].inputs), pick(&grammar.judgments[id].outputs)))
}

pub fn slot_of(term: &Term) -> Option<usize> {
    if let Kind::Metavariable { slot, .. } = term.kind { Some(slot) } else { None }
}

impl<'g> Compiler<'g> {
    pub fn new(grammar: &'g Grammar, slots: usize, assumes: bool) -> Self {
        let (factory, (operations, pending, assumed)) = (Factory::new(grammar, Limits::default()), Default::default());
        Self { factory, is_given: vec![false; slots], operations, pending, assumes, assumed }
    }

    /// Says that the front end gives the value of a metavariable.
    pub fn with_given(mut self, slot: Option<usize>, source: &Term) -> Self {
        if let Some(slot) = slot {
            self.is_given[slot] = true;
            self.operations.push(Operation { action: Action::Given(slot), source: source.clone(), gives: vec![slot] });
        }
        self
    }

    /// `source` is what the inputs and outputs are parts of.
    pub fn compile(mut self, inputs: &[Term], premises: &[Term], outputs: Vec<Term>, source: &Term) -> Compiled {
        let mut inputs: Vec<Term> = inputs.iter().map(|input| self.pattern(input, source)).collect();
        self.give(&inputs);
        self.settle();
        for premise in premises {
            self.premise(premise);
            self.settle();
        }
        while let Some((part, _, source)) = self.pending.first().cloned() {
            self.need(&part, &source);
            self.settle();
        }
        let outputs = self.values(&outputs, source);
        inputs.extend(self.assumed.iter().cloned());
        Compiled { inputs, operations: self.operations, outputs, slots: self.is_given.len(), assumed: self.assumed }
    }

    fn premise(&mut self, premise: &Term) {
        let grammar = self.factory.grammar;
        if let Some((judgment, inputs, outputs)) = sides(grammar, premise) {
            let inputs = self.values(&inputs, premise);
            let outputs = outputs.iter().map(|output| self.pattern(output, premise)).collect();
            return self.derive(judgment, inputs, outputs, premise);
        }
        match (builtin(grammar, premise), premise.children()) {
            (Some(Builtin::Relation(Relation::Equal)), [left, right]) => {
                let is_reversed = self.lacking(right).is_some() && self.lacking(left).is_none();
                let (pattern, value) = if is_reversed { (right, left) } else { (left, right) };
                let (value, pattern) = (self.value(value, premise), self.pattern(pattern, premise));
                self.add(std::slice::from_ref(&pattern), Action::Let { pattern: pattern.clone(), value }, premise);
            }
            (Some(Builtin::Relation(Relation::NotInDomain)), [key, map])
                if let Kind::Metavariable { sort, slot, .. } = key.kind
                    && !self.is_given[slot]
                    && (grammar.leaves[LOCATION] | grammar.leaves[INTEGER]) & bit(sort) != 0 =>
            {
                let (map, is_location) = (self.value(map, premise), grammar.leaves[LOCATION] & bit(sort) != 0);
                self.add(std::slice::from_ref(key), Action::Fresh { slot, is_location, map }, premise);
            }
            (Some(Builtin::Print), [value]) => {
                let value = self.value(value, premise);
                self.add(&[], Action::Print(value), premise);
            }
            _ => {
                let condition = self.value(premise, premise);
                self.add(&[], Action::Test(condition), premise);
            }
        }
    }

    fn derive(&mut self, judgment: usize, inputs: Vec<Term>, outputs: Vec<Term>, source: &Term) {
        let patterns = outputs.clone();
        let action = match self.factory.grammar.judgments[judgment].kind {
            JudgmentKind::Primitive => Action::Compute { judgment, inputs, outputs },
            _ => Action::Derive { judgment, inputs, outputs },
        };
        self.add(&patterns, action, source);
    }

    fn values(&mut self, terms: &[Term], source: &Term) -> Vec<Term> {
        terms.iter().map(|term| self.value(term, source)).collect()
    }

    /// Makes a term ready to be built: each call of a function in it becomes a premise.
    fn value(&mut self, term: &Term, source: &Term) -> Term {
        self.need(term, source);
        if !term.is_pattern() {
            return term.clone();
        }
        let children = self.values(term.children(), source);
        let Some(Builtin::Call(judgment)) = builtin(self.factory.grammar, term) else {
            return self.factory.like(term, children.into());
        };
        let output = self.new_metavariable();
        self.derive(judgment, children, vec![output.clone()], source);
        output
    }

    fn new_metavariable(&mut self) -> Term {
        self.is_given.push(false);
        let kind = Kind::Metavariable { name: "…".into(), sort: ANY, slot: self.is_given.len() - 1 };
        self.factory.leaf(kind, Span::default())
    }

    /// Puts a new metavariable in place of each part that cannot be taken apart, such as `σ(x)` or `E[e]`.
    fn pattern(&mut self, term: &Term, source: &Term) -> Term {
        if builtin(self.factory.grammar, term).is_none() {
            let children: Children = term.children().iter().map(|child| self.pattern(child, source)).collect();
            return self.factory.like(term, children);
        }
        let holder = self.new_metavariable();
        self.pending.push((term.clone(), holder.clone(), source.clone()));
        holder
    }

    /// Adds the operations for those pending parts that can be dealt with by now.
    fn settle(&mut self) {
        let grammar = self.factory.grammar;
        let is_searched = |part: &Term| matches!(builtin(grammar, part), Some(Builtin::Plug | Builtin::Prefix(..)));
        while let Some(at) = self.pending.iter().position(|it| is_searched(&it.0) || self.lacking(&it.0).is_none()) {
            let (part, holder, source) = self.pending.remove(at);
            let (true, [first, inner], Some(whole)) = (is_searched(&part), part.children(), slot_of(&holder)) else {
                let value = self.value(&part, &source);
                self.add(&[], Action::Let { pattern: holder, value }, &source);
                continue;
            };
            let (first, inner) = (first.clone(), self.pattern(inner, &source));
            let patterns = [first.clone(), inner.clone()];
            let action = match (builtin(grammar, &part), &first.kind) {
                (Some(Builtin::Prefix(link, end)), _) => Action::Split { whole, first, rest: inner, link, end },
                (_, &Kind::Metavariable { sort, .. }) => Action::Decompose { whole, context: first, sort, inner },
                _ => unreachable!("a context is a metavariable"),
            };
            self.add(&patterns, action, &source);
        }
    }

    fn add(&mut self, patterns: &[Term], action: Action, source: &Term) {
        let gives = self.give(patterns);
        self.operations.push(Operation { action, source: source.clone(), gives });
    }

    /// Notes that matching these patterns gives their metavariables values. Returns the slots that had none.
    fn give(&mut self, patterns: &[Term]) -> Vec<usize> {
        let slots = patterns.iter().flat_map(Term::subterms).filter_map(slot_of);
        slots.filter(|&slot| !std::mem::replace(&mut self.is_given[slot], true)).collect()
    }

    fn lacking(&self, term: &Term) -> Option<Term> {
        term.subterms().find(|it| slot_of(it).is_some_and(|slot| !self.is_given[slot])).cloned()
    }

    fn need(&mut self, term: &Term, source: &Term) {
        while let Some(lacking) = self.lacking(term) {
            if self.assumes {
                self.give(std::slice::from_ref(&lacking));
                self.assumed.push(lacking);
            } else {
                self.add(std::slice::from_ref(&lacking), Action::Lacks(lacking.clone()), source);
            }
        }
    }
}
