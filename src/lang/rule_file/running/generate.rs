//! The terms of a sort, numbered by size, so that they can be gone through in order or drawn evenly at random.

use std::rc::Rc;

use chacha20::rand_core::Rng;

use crate::lang::rule_file::grammar::{ConstructorId, ENTRY, Grammar, SortId, bit};
use crate::lang::rule_file::terms::{Children, Factory, Kind, Term};
use crate::machine::Limits;
use crate::machine::tree::Literal;
use crate::source::Span;

pub const MAX_SIZE: usize = 40;

/// A constructor with the sorts of its children. A map's entry has those of the rest, the key and the value.
struct Shape {
    constructor: ConstructorId,
    children: Vec<SortId>,
    /// How many rows of terms of each total size there are for the children from each on.
    rows: Vec<[u128; MAX_SIZE + 1]>,
}

pub struct Generator<'g> {
    factory: Factory<'g>,
    /// By sort. The last sort is that of the rows which are asked for.
    leaves: Vec<Vec<Term>>,
    shapes: Vec<Rc<[Shape]>>,
    counts: Vec<[u128; MAX_SIZE + 1]>,
}

impl<'g> Generator<'g> {
    /// It gives rows of terms of these sorts, made of a few names and these integers.
    pub fn new(grammar: &'g Grammar, sorts: Vec<SortId>, integers: &[i32]) -> Self {
        let mut factory = Factory::new(grammar, Limits::default());
        let names = ["x", "y", "z", "w"].into_iter().filter(|name| !grammar.spellings.contains_key(*name)).take(2);
        let kinds = integers.iter().map(|&n| Kind::Int(n.into())).chain(names.map(|name| Kind::Name(name.into())));
        let all: Vec<Term> = kinds
            .chain([Kind::Location(1), Kind::Literal(Literal::String, "a".into())])
            .map(|kind| factory.leaf(kind, Span::default()))
            .collect();
        let count = grammar.sorts.len();
        let leaves: Vec<Vec<Term>> =
            (0..=count).map(|sort| all.iter().filter(|it| sort < count && it.is(sort)).cloned().collect()).collect();
        let mut shapes: Vec<Vec<Shape>> = (0..count).map(|sort| shapes_of(grammar, sort)).collect();
        shapes.push(vec![Shape::new(usize::MAX, sorts)]);

        let mut counts = vec![[0_u128; MAX_SIZE + 1]; count + 1];
        for size in 1..=MAX_SIZE {
            shapes.iter_mut().flatten().for_each(|shape| shape.count_rows(size - 1, &counts));
            for (sort, shapes) in shapes.iter().enumerate() {
                let leaves = if size == 1 { leaves[sort].len() as u128 } else { 0 };
                counts[sort][size] =
                    shapes.iter().fold(leaves, |sum, shape| sum.saturating_add(shape.rows[0][size - 1]));
            }
        }
        Self { factory, leaves, shapes: shapes.into_iter().map(Rc::from).collect(), counts }
    }

    /// How many rows have so many nodes, if that is below `MAX_SIZE`.
    pub fn count(&self, size: usize) -> u128 {
        self.counts[self.counts.len() - 1][size + 1]
    }

    pub fn row(&mut self, size: usize, index: u128) -> Children {
        let shapes = self.shapes[self.shapes.len() - 1].clone();
        self.children(&shapes[0], size, index)
    }

    /// The row with one subterm put into a small random term, or replaced by that. A part of `donor` may go in too.
    pub fn changed(&mut self, row: &[Term], donor: &[Term], random: &mut impl Rng) -> Option<Children> {
        let hole = (random.next_u32() as usize).checked_rem(row.len())?;
        let donated = *pick(&donor.iter().flat_map(Term::subterms).collect::<Vec<_>>(), random)?;
        let mut changed: Children = row.iter().cloned().collect();
        changed[hole] = self.replace_somewhere(&row[hole], random, |this, old, random| {
            let sorts: Vec<SortId> = (0..this.factory.grammar.sorts.len()).filter(|&sort| old.is(sort)).collect();
            let (&sort, size) = (pick(&sorts, random)?, 1 + random.next_u32() as usize % 6);
            let mut new = this.term(sort, size, u128::from(random.next_u64()).checked_rem(this.counts[sort][size])?);
            for part in [donated, old] {
                new = this.replace_somewhere(&new, random, |_, _, _| Some(part.clone())).unwrap_or(new);
            }
            Some(new)
        })?;
        Some(changed)
    }

    /// Replaces a random subterm outside maps. Nothing if the result is of no sort.
    fn replace_somewhere<R: Rng>(
        &mut self,
        term: &Term,
        random: &mut R,
        replacement: impl FnOnce(&mut Self, &Term, &mut R) -> Option<Term>,
    ) -> Option<Term> {
        let goes_deeper = term.constructor() != Some(ENTRY) && !random.next_u32().is_multiple_of(2 + term.height);
        match (random.next_u32() as usize).checked_rem(term.children().len()).filter(|_| goes_deeper) {
            Some(hole) => {
                let child = self.replace_somewhere(&term.children()[hole], random, replacement)?;
                Some(self.factory.with_child(term, hole, child)).filter(|new| new.sorts != 0)
            }
            None => replacement(self, term, random),
        }
    }

    fn term(&mut self, sort: SortId, size: usize, mut index: u128) -> Term {
        if size == 1 {
            match self.leaves[sort].get(index as usize) {
                Some(leaf) => return leaf.clone(),
                None => index -= self.leaves[sort].len() as u128,
            }
        }
        for shape in &*self.shapes[sort].clone() {
            if let Some(later) = index.checked_sub(shape.rows[0][size - 1]) {
                index = later;
                continue;
            }
            return match self.children(shape, size - 1, index) {
                row if shape.constructor == ENTRY => self.factory.insert(&row[0], &row[1], &row[2]),
                row => self.factory.node(shape.constructor, row, Span::default()),
            };
        }
        unreachable!("the index is below the count")
    }

    fn children(&mut self, shape: &Shape, mut size: usize, mut index: u128) -> Children {
        let mut row = Children::new();
        for (hole, &sort) in shape.children.iter().enumerate() {
            let left = size;
            for own in 1..=left {
                let others = shape.rows[hole + 1][left - own];
                match index.checked_sub(self.counts[sort][own].saturating_mul(others)) {
                    Some(later) => index = later,
                    None => {
                        row.push(self.term(sort, own, index / others));
                        (size, index) = (size - own, index % others);
                        break;
                    }
                }
            }
        }
        row
    }
}

impl Shape {
    fn new(constructor: ConstructorId, children: Vec<SortId>) -> Self {
        let mut rows = vec![[0; MAX_SIZE + 1]; children.len() + 1];
        rows[children.len()][0] = 1;
        Self { constructor, children, rows }
    }

    /// `counts` must be known up to this size.
    fn count_rows(&mut self, size: usize, counts: &[[u128; MAX_SIZE + 1]]) {
        for (hole, &sort) in self.children.iter().enumerate().rev() {
            let ways = (1..=size).map(|own| counts[sort][own].saturating_mul(self.rows[hole + 1][size - own]));
            self.rows[hole][size] = ways.fold(0, u128::saturating_add);
        }
    }
}

fn shapes_of(grammar: &Grammar, sort: SortId) -> Vec<Shape> {
    let mut shapes = Vec::new();
    for (id, constructor) in grammar.constructors.iter().enumerate() {
        let own: Vec<_> =
            constructor.signatures.iter().filter(|it| it.sorts & bit(sort) != 0).map(|it| &it.children).collect();
        let is_within =
            |small: &[SortId], large: &[SortId]| small.iter().zip(large).all(|(&a, &b)| grammar.is_subset(a, b));
        for children in
            own.iter().filter(|small| !own.iter().any(|large| is_within(small, large) && !is_within(large, small)))
        {
            shapes.push(Shape::new(id, children[..if id == ENTRY { 3 } else { children.len() }].to_vec()));
        }
    }
    shapes
}

pub fn pick<'a, T>(all: &'a [T], random: &mut impl Rng) -> Option<&'a T> {
    all.get((random.next_u32() as usize).checked_rem(all.len())?)
}
