//! Turns a rule into the operations by which a run applies it, in order.

use super::grammar::{ANY, Builtin, Grammar, Relation, SortId, bit};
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
            self.need(std::slice::from_ref(&part), &source);
            self.settle();
        }
        self.need(&outputs, source);
        inputs.extend(self.assumed.iter().cloned());
        Compiled { inputs, operations: self.operations, outputs, slots: self.is_given.len(), assumed: self.assumed }
    }

    fn premise(&mut self, premise: &Term) {
        let grammar = self.factory.grammar;
        if let Some((judgment, inputs, outputs)) = sides(grammar, premise) {
            self.need(&inputs, premise);
            let outputs: Vec<Term> = outputs.iter().map(|output| self.pattern(output, premise)).collect();
            return self.add(&outputs.clone(), Action::Derive { judgment, inputs, outputs }, premise);
        }
        match (builtin(grammar, premise), premise.children()) {
            (Some(Builtin::Relation(Relation::Equal)), [left, right]) => {
                let is_reversed = self.lacking(right).is_some() && self.lacking(left).is_none();
                let (pattern, value) = if is_reversed { (right, left) } else { (left, right) };
                self.need(std::slice::from_ref(value), premise);
                let pattern = self.pattern(pattern, premise);
                self.add(&[pattern.clone()], Action::Let { pattern, value: value.clone() }, premise);
            }
            (Some(Builtin::Relation(Relation::NotInDomain)), [key, map])
                if let Kind::Metavariable { sort, slot, .. } = key.kind
                    && !self.is_given[slot]
                    && (grammar.locations | grammar.integers) & bit(sort) != 0 =>
            {
                self.need(std::slice::from_ref(map), premise);
                let is_location = grammar.locations & bit(sort) != 0;
                self.add(std::slice::from_ref(key), Action::Fresh { slot, is_location, map: map.clone() }, premise);
            }
            (kind, operands) => {
                self.need(operands, premise);
                let is_print = kind == Some(Builtin::Print);
                self.add(
                    &[],
                    if is_print { Action::Print(operands[0].clone()) } else { Action::Test(premise.clone()) },
                    premise,
                );
            }
        }
    }

    /// Puts a new metavariable in place of each part that cannot be taken apart, such as `σ(x)` or `E[e]`.
    fn pattern(&mut self, term: &Term, source: &Term) -> Term {
        if builtin(self.factory.grammar, term).is_none() {
            let children: Children = term.children().iter().map(|child| self.pattern(child, source)).collect();
            return self.factory.like(term, children);
        }
        self.is_given.push(false);
        let kind = Kind::Metavariable { name: "…".into(), sort: ANY, slot: self.is_given.len() - 1 };
        let holder = self.factory.leaf(kind, Span::default());
        self.pending.push((term.clone(), holder.clone(), source.clone()));
        holder
    }

    /// Adds the operations for those pending parts that can be dealt with by now.
    fn settle(&mut self) {
        let grammar = self.factory.grammar;
        let is_plug = |part: &Term| builtin(grammar, part) == Some(Builtin::Plug);
        while let Some(at) = self.pending.iter().position(|(part, ..)| is_plug(part) || self.lacking(part).is_none()) {
            let (part, holder, source) = self.pending.remove(at);
            match (part.children(), slot_of(&holder)) {
                ([context, inner], Some(whole))
                    if is_plug(&part)
                        && let Kind::Metavariable { sort, .. } = context.kind =>
                {
                    let inner = self.pattern(inner, &source);
                    let action = Action::Decompose { whole, context: context.clone(), sort, inner: inner.clone() };
                    self.add(&[context.clone(), inner], action, &source);
                }
                _ => self.add(&[], Action::Let { pattern: holder, value: part }, &source),
            }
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

    fn need(&mut self, terms: &[Term], source: &Term) {
        while let Some(lacking) = terms.iter().find_map(|term| self.lacking(term)) {
            if self.assumes {
                self.give(std::slice::from_ref(&lacking));
                self.assumed.push(lacking);
            } else {
                self.add(&[lacking.clone()], Action::Lacks(lacking), source);
            }
        }
    }
}
