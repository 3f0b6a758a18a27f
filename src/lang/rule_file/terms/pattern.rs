//! Matching a pattern against a term, and building the term that a pattern stands for.

use std::cmp::Ordering;

use num_bigint::BigInt;
use num_traits::{Euclid, Signed, ToPrimitive, Zero};
use smallvec::{SmallVec, smallvec};

use super::{Children, Factory, Kind, Term, map};
use crate::lang::rule_file::grammar::{Arithmetic, Builtin, Grammar, HOLE, Relation, SortId, Sorts, bit};
use crate::machine::Halt;
use crate::source::Span;

/// The values of a rule's metavariables.
pub type Slots = [Option<Term>];

/// A metavariable that has no value gets one, and one that has must equal the term.
#[inline]
pub fn matches(pattern: &Term, term: &Term, slots: &mut Slots) -> bool {
    let Kind::Metavariable { sort, slot, .. } = pattern.kind else { return matches_node(pattern, term, slots) };
    match &mut slots[slot] {
        Some(known) => known == term,
        unknown if term.is(sort) => unknown.replace(term.clone()).is_none(),
        None => false,
    }
}

fn matches_node(pattern: &Term, term: &Term, slots: &mut Slots) -> bool {
    match (&pattern.kind, &term.kind) {
        (Kind::Node(wanted, patterns), Kind::Node(constructor, terms)) => {
            wanted == constructor && patterns.iter().zip(terms).all(|(pattern, term)| matches(pattern, term, slots))
        }
        (Kind::Wildcard, _) => true,
        _ => pattern == term,
    }
}

impl Factory<'_> {
    /// Nothing if the term is undefined: a key is absent, an operand is no integer, or a divisor is 0.
    // Most children are metavariables, for which a call would cost more than the work.
    #[inline(always)]
    pub fn build(&mut self, pattern: &Term, slots: &Slots) -> Result<Option<Term>, Halt> {
        match pattern.kind {
            Kind::Metavariable { slot, .. } => Ok(slots[slot].clone()),
            Kind::Node(constructor, _) if pattern.is_pattern() => {
                pattern.descend(|| self.build_node(constructor as usize, pattern, slots))
            }
            _ => Ok(Some(pattern.clone())),
        }
    }

    fn build_node(&mut self, constructor: usize, pattern: &Term, slots: &Slots) -> Result<Option<Term>, Halt> {
        let builtin = self.grammar.constructors[constructor].builtin;
        if builtin == Some(Builtin::Truth) {
            let truth = self.holds(&pattern.children()[0], slots)?;
            let truth = truth.zip(self.grammar.truths).map(|(truth, constants)| constants[usize::from(truth)]);
            return Ok(truth.map(|constant| self.node(constant, smallvec![], Span::default())));
        }
        let mut children = Children::new();
        for child in pattern.children() {
            let Some(child) = self.build(child, slots)? else { return Ok(None) };
            children.push(child);
        }
        let Some(builtin) = builtin else { return Ok(Some(self.node(constructor, children, pattern.span))) };
        Ok(match (builtin, &children[..]) {
            (Builtin::LookUp, [map, key]) => map::get(map, key).cloned(),
            (Builtin::Update, [map, pairs]) => Some(self.update(map.clone(), pairs)),
            (Builtin::Literal, [pairs]) => {
                let empty = self.empty_map();
                Some(self.update(empty, pairs))
            }
            (Builtin::Substitute, [e, v, x]) => Some(self.substitute(e, v, x)?),
            (Builtin::Plug, [context, e]) => Some(self.plug(context, e)),
            (Builtin::Prefix(link, _), [first, rest]) => {
                let elements = first.elements(self.grammar);
                self.charge(elements.len())?;
                Some(self.prepend(link, &elements, rest.clone()))
            }
            (Builtin::Arithmetic(op), operands) => self.compute(op, operands)?,
            _ => Some(self.node(constructor, children, pattern.span)),
        })
    }

    /// Whether a side condition holds. Nothing if an operand is undefined, or it compares what is no integer.
    pub fn holds(&mut self, condition: &Term, slots: &Slots) -> Result<Option<bool>, Halt> {
        let builtin = condition.constructor().and_then(|it| self.grammar.constructors[it].builtin);
        let (Some(Builtin::Relation(relation)), [a, b]) = (builtin, condition.children()) else { return Ok(None) };
        let (Some(a), Some(b)) = (self.build(a, slots)?, self.build(b, slots)?) else { return Ok(None) };
        let order = || if let (Kind::Int(a), Kind::Int(b)) = (&a.kind, &b.kind) { Some(a.cmp(b)) } else { None };
        Ok(match relation {
            Relation::Equal => Some(a == b),
            Relation::Different => Some(a != b),
            Relation::Less => order().map(Ordering::is_lt),
            Relation::AtMost => order().map(Ordering::is_le),
            Relation::Greater => order().map(Ordering::is_gt),
            Relation::AtLeast => order().map(Ordering::is_ge),
            Relation::InDomain => Some(map::get(&b, &a).is_some()),
            Relation::NotInDomain => Some(map::get(&b, &a).is_none()),
        })
    }

    /// The elements before the list `rest`, each joined to it by `link`.
    pub fn prepend(&mut self, link: usize, elements: &[&Term], rest: Term) -> Term {
        elements.iter().rfold(rest, |rest, &element| self.node(link, smallvec![element.clone(), rest], Span::default()))
    }

    fn update(&mut self, mut map: Term, pairs: &Term) -> Term {
        let mut due: SmallVec<[&Term; 4]> = smallvec![pairs];
        while let Some(next) = due.pop() {
            match (next.constructor().and_then(|it| self.grammar.constructors[it].builtin), next.children()) {
                (Some(Builtin::Pair), [key, value]) => map = self.insert(&map, key, value),
                (_, children) => due.extend(children.iter().rev()),
            }
        }
        map
    }

    /// `/` rounds toward zero, and `mod` is never negative.
    fn compute(&mut self, op: Arithmetic, operands: &[Term]) -> Result<Option<Term>, Halt> {
        let (Kind::Int(a), Kind::Int(b)) = (&operands[0].kind, &operands[operands.len() - 1].kind) else {
            return Ok(None);
        };
        if (a.bits() + b.bits()) as usize / 8 > self.limits.max_integer() {
            return Err(Halt::IntegerTooLarge);
        }
        let n: BigInt = match op {
            Arithmetic::Add => a + b,
            Arithmetic::Subtract => a - b,
            Arithmetic::Multiply => a * b,
            Arithmetic::Divide | Arithmetic::Modulo if b.is_zero() => return Ok(None),
            Arithmetic::Divide => a / b,
            Arithmetic::Modulo => a.rem_euclid(b),
            Arithmetic::Negate => -a,
            Arithmetic::Power => match b.to_u32() {
                _ if b.is_negative() => return Ok(None),
                Some(b) if a.bits().saturating_mul(b.into()) / 8 <= self.limits.max_integer() as u64 => a.pow(b),
                _ => return Err(Halt::IntegerTooLarge),
            },
            Arithmetic::And => a & b,
            Arithmetic::Or => a | b,
            Arithmetic::Xor => a ^ b,
        };
        Ok(Some(self.leaf(Kind::Int(n), Span::default())))
    }

    /// `context[e]`.
    fn plug(&mut self, context: &Term, e: &Term) -> Term {
        let Some(hole) = context.children().iter().position(|it| it.sorts & self.grammar.contexts != 0) else {
            return e.clone();
        };
        let filled = context.descend(|| self.plug(&context.children()[hole], e));
        self.with_child(context, hole, filled)
    }
}

/// The ways to see a term as a context of one sort around a subterm: the outermost first, and from the left.
pub struct Decompositions<'t> {
    /// From the whole down to the current subterm: each term, the contexts that it may be, and its next child to try.
    path: Vec<(&'t Term, Sorts, usize)>,
    has_begun: bool,
}

impl<'t> Decompositions<'t> {
    pub fn new(term: &'t Term, sort: SortId) -> Self {
        Self { path: vec![(term, bit(sort), 0)], has_begun: false }
    }

    /// The subterm of the next one.
    pub fn next(&mut self, factory: &mut Factory<'_>) -> Result<Option<&'t Term>, Halt> {
        let grammar = factory.grammar;
        while let Some((term, sorts, next)) = self.path.last_mut() {
            let (term, sorts) = (*term, *sorts);
            if !std::mem::replace(&mut self.has_begun, true) {
                factory.charge(size_of::<usize>())?;
                if grammar.constructors[HOLE].signatures.iter().any(|it| it.sorts & sorts != 0) {
                    return Ok(Some(term));
                }
            }
            let Some(child) = term.children().get(*next) else {
                self.path.pop();
                continue;
            };
            let within = contexts_within(grammar, term, sorts, *next);
            *next += 1;
            if within != 0 {
                self.path.push((child, within, 0));
                self.has_begun = false;
            }
        }
        Ok(None)
    }

    /// The context around the subterm that `next` gave last.
    pub fn context(&self, factory: &mut Factory<'_>) -> Term {
        let hole = factory.node(HOLE, smallvec![], Span::default());
        self.path.iter().rev().skip(1).fold(hole, |inner, &(term, _, next)| factory.with_child(term, next - 1, inner))
    }
}

/// The contexts that a child may be, if the term is to be one of `sorts` with its hole there.
fn contexts_within(grammar: &Grammar, term: &Term, sorts: Sorts, hole: usize) -> Sorts {
    let signatures = term.constructor().map_or(&[][..], |it| &grammar.constructors[it].signatures);
    let mut within = 0;
    for signature in signatures.iter().filter(|it| it.sorts & sorts != 0) {
        let fits = |(index, (child, &sort)): (usize, (&Term, &SortId))| index == hole || child.is(sort);
        if term.children().iter().zip(&signature.children).enumerate().all(fits) {
            within |= bit(signature.children[hole]) & grammar.contexts;
        }
    }
    within
}
