//! Earley's parser. It keeps only items that fit the next token, which makes lists and chains of operators linear.

use std::collections::hash_map::Entry;

use rustc_hash::FxHashMap;
use smallvec::{SmallVec, smallvec};

use super::lexer::Token;
use super::table::{Classes, END, Symbol, Table};
use crate::lang::rule_file::grammar::{Builtin, SortId};
use crate::lang::rule_file::terms::{Children, Factory, Kind, Term};
use crate::source::nesting::{self, ensure_stack};
use crate::source::{Diagnostic, Rejection, Span, max_parser_items};

const NONE: u32 = u32::MAX;
/// The work that a text may take: so much in all, and so much more for each token.
const WORK: usize = 30_000_000;
const WORK_PER_TOKEN: usize = 3000;

pub enum Failure {
    /// This token cannot stand here.
    At(usize),
    Limit(Rejection),
}

#[derive(Clone, Copy)]
struct Item {
    /// Its next symbol in the table.
    dot: u32,
    /// The token at which its production began.
    origin: u32,
    link: Link,
}

/// How an item came about: from which item, and over which completed one. A token has none.
#[derive(Clone, Copy)]
struct Link {
    previous: u32,
    completed: u32,
}

/// The heaviest readings of something, of which two are enough.
type Readings<T> = SmallVec<[(T, i32); 1]>;

pub struct Chart<'a> {
    table: &'a Table,
    tokens: &'a [Token],
    /// What each abbreviation stands for.
    meanings: &'a [Term],
    items: Vec<Item>,
    /// Where the items before each token begin.
    sets: Vec<u32>,
    /// The items of the last set, by their dot and origin.
    known: FxHashMap<(u32, u32), u32>,
    further_links: FxHashMap<u32, Vec<Link>>,
    /// The readings of completed items, where the text has more than one way through.
    read: FxHashMap<u32, Readings<Term>>,
    work: usize,
    /// A token before which no item is dropped, so that they tell what could have come.
    lenient_at: usize,
}

impl<'a> Chart<'a> {
    pub fn new(table: &'a Table, tokens: &'a [Token], meanings: &'a [Term]) -> Self {
        let (items, sets, known, further_links, read) = Default::default();
        Self { table, tokens, meanings, items, sets, known, further_links, read, work: 0, lenient_at: usize::MAX }
    }

    /// The heaviest reading, or two of them.
    pub fn parse(mut self, factory: &mut Factory<'_>, sort: SortId) -> Result<Vec<Term>, Failure> {
        self.recognise(sort)?;
        let (end, mut readings) = (self.tokens.len() - 1, Readings::new());
        for item in self.accepting(sort) {
            self.terms(item, end, 0, factory)?.into_iter().for_each(|reading| keep(&mut readings, reading));
        }
        if readings.is_empty() { Err(Failure::At(end)) } else { Ok(readings.into_iter().map(|it| it.0).collect()) }
    }

    /// What could have stood in place of a token, if the text fits up to there.
    pub fn expected_at(mut self, sort: SortId, token: usize) -> Classes {
        self.lenient_at = token;
        let mut expected = Classes::default();
        if self.recognise(sort).is_ok() {
            for item in &self.items[self.sets[token] as usize..] {
                if let Symbol::Token(classes, _) = self.table.symbols[item.dot as usize] {
                    expected.add(&self.table.classes[classes as usize]);
                }
            }
            expected.add(&Classes::of((!self.accepting(sort).is_empty()).then_some(END)));
        }
        expected
    }

    /// The items of the last set that are a whole text of this sort.
    fn accepting(&self, sort: SortId) -> Vec<u32> {
        let last = self.sets[self.sets.len() - 1]..self.items.len() as u32;
        last.filter(|&item| {
            self.items[item as usize].origin == 0 && self.completes(item) == Some(self.table.root(sort))
        })
        .collect()
    }

    fn completes(&self, item: u32) -> Option<u32> {
        let Symbol::End(production) = self.table.symbols[self.items[item as usize].dot as usize] else { return None };
        Some(self.table.productions[production as usize].nonterminal)
    }

    fn recognise(&mut self, sort: SortId) -> Result<(), Failure> {
        let mut predicted = vec![NONE; self.table.nonterminals.len()];
        self.sets.push(0);
        predicted[self.table.root(sort) as usize] = 0;
        self.predict(self.table.root(sort));
        for here in 0..self.tokens.len() as u32 {
            let (mut next, mut scanned, mut empty) = (self.sets[here as usize], Vec::new(), Vec::new());
            while let Some(&Item { dot, origin, .. }) = self.items.get(next as usize) {
                match self.table.symbols[dot as usize] {
                    Symbol::Token(..) => scanned.push(next),
                    Symbol::Nonterminal(wanted) => {
                        if std::mem::replace(&mut predicted[wanted as usize], here) != here {
                            self.predict(wanted);
                        }
                        for &(_, completed) in empty.iter().filter(|it: &&(u32, u32)| it.0 == wanted) {
                            self.advance(Link { previous: next, completed });
                        }
                    }
                    Symbol::End(production) => {
                        let done = self.table.productions[production as usize].nonterminal;
                        let end = self.sets.get(origin as usize + 1).copied().unwrap_or(next);
                        for previous in self.sets[origin as usize]..end {
                            if self.table.symbols[self.items[previous as usize].dot as usize]
                                == Symbol::Nonterminal(done)
                            {
                                self.advance(Link { previous, completed: next });
                            }
                        }
                        empty.extend((origin == here).then_some((done, next)));
                        self.spend((end - self.sets[origin as usize]) as usize, here as usize)?;
                    }
                }
                next += 1;
            }
            if here as usize == self.lenient_at || here as usize + 1 == self.tokens.len() {
                break;
            } else if scanned.is_empty() {
                return Err(Failure::At(here as usize));
            }
            self.sets.push(next);
            self.known.clear();
            scanned.into_iter().for_each(|previous| self.advance(Link { previous, completed: NONE }));
        }
        Ok(())
    }

    fn spend(&mut self, work: usize, token: usize) -> Result<(), Failure> {
        self.work += work;
        if self.work <= WORK + WORK_PER_TOKEN * self.tokens.len() && self.items.len() <= max_parser_items() {
            return Ok(());
        }
        let error = Diagnostic::error("limit reached: the text is too long, or has too many readings");
        let error =
            error.at(self.tokens[token].span, "stopped here").help("give each operator a level under `precedence`");
        Err(Failure::Limit(Rejection::Limit(error)))
    }

    fn predict(&mut self, nonterminal: u32) {
        for &dot in &self.table.nonterminals[nonterminal as usize].productions {
            if self.fits(dot) {
                let link = Link { previous: NONE, completed: NONE };
                self.items.push(Item { dot, origin: self.sets.len() as u32 - 1, link });
            }
        }
    }

    fn advance(&mut self, link: Link) {
        let Item { dot, origin, .. } = self.items[link.previous as usize];
        if !self.fits(dot + 1) {
            return;
        }
        match self.known.entry((dot + 1, origin)) {
            Entry::Occupied(known) => {
                self.work += 20;
                self.further_links.entry(*known.get()).or_default().push(link);
            }
            Entry::Vacant(new) => {
                new.insert(self.items.len() as u32);
                self.items.push(Item { dot: dot + 1, origin, link });
            }
        }
    }

    /// Whether the next token can come at this place of a production.
    fn fits(&self, dot: u32) -> bool {
        let (table, here) = (self.table, self.sets.len() - 1);
        let classes = match table.symbols[dot as usize] {
            _ if here == self.lenient_at => return true,
            Symbol::Token(classes, _) => &table.classes[classes as usize],
            Symbol::Nonterminal(inner) if table.nonterminals[inner as usize].is_nullable => return true,
            Symbol::Nonterminal(inner) => &table.nonterminals[inner as usize].first,
            Symbol::End(production) => {
                &table.nonterminals[table.productions[production as usize].nonterminal as usize].follow
            }
        };
        self.tokens[here].classes.iter().any(|&class| classes.has(class.into()))
    }

    /// The readings of a completed item, which ends before the token `end`.
    fn terms(
        &mut self,
        item: u32,
        end: usize,
        depth: usize,
        factory: &mut Factory<'_>,
    ) -> Result<Readings<Term>, Failure> {
        let is_ambiguous = !self.further_links.is_empty();
        if let Some(known) = self.read.get(&item) {
            return Ok(known.clone());
        } else if is_ambiguous {
            // A reading that holds itself is none.
            self.read.insert(item, Readings::new());
        }
        let Item { dot, origin, .. } = self.items[item as usize];
        let Symbol::End(production) = self.table.symbols[dot as usize] else { unreachable!("the item is completed") };
        let production = &self.table.productions[production as usize];
        let first = self.tokens[origin as usize].span;
        let span = if end > origin as usize {
            first.to(self.tokens[end - 1].span)
        } else {
            Span { end: first.start, ..first }
        };
        nesting::check(depth, span).map_err(Failure::Limit)?;

        let mut readings = Readings::new();
        for (mut children, weight) in ensure_stack(|| self.children(item, end, depth + 1, factory))? {
            for &(hole, constant) in &production.implied {
                let child = match constant {
                    Some(constant) => factory.node(constant, smallvec![], span),
                    None => factory.wildcard(),
                };
                children.insert(hole, child);
            }
            let term = match production.constructor {
                Some(constructor) => match factory.grammar.constructors[constructor].builtin {
                    Some(Builtin::Abbreviation(number)) => match self.meanings.get(number) {
                        Some(meaning) => expand(meaning, &children, span, factory),
                        None => continue,
                    },
                    _ => factory.node(constructor, children, span),
                },
                None => children.remove(0),
            };
            keep(&mut readings, (term, weight + production.weight));
        }
        if is_ambiguous {
            self.read.insert(item, readings.clone());
        }
        Ok(readings)
    }

    /// The readings of what stands before an item's dot.
    fn children(
        &mut self,
        item: u32,
        end: usize,
        depth: usize,
        factory: &mut Factory<'_>,
    ) -> Result<Readings<Children>, Failure> {
        let Item { dot, link, .. } = self.items[item as usize];
        if link.previous == NONE {
            return Ok(smallvec![(Children::new(), 0)]);
        }
        let mut readings = Readings::new();
        for Link { previous, completed } in
            [link].into_iter().chain(self.further_links.get(&item).cloned().unwrap_or_default())
        {
            self.spend(20, end.min(self.tokens.len() - 1))?;
            if let Symbol::Token(classes, is_child) = self.table.symbols[dot as usize - 1] {
                let (token, classes) = (&self.tokens[end - 1], &self.table.classes[classes as usize]);
                let leaf =
                    token.leaves.iter().filter(|it| is_child && classes.has(it.class)).max_by_key(|it| it.weight);
                let (child, weight) = match leaf {
                    Some(leaf) => (Some(leaf.term.clone()), leaf.weight),
                    // A terminal of the user's, such as `?`, is no wildcard.
                    None => (is_child.then(|| factory.leaf(Kind::Wildcard, token.span)), -i32::from(is_child)),
                };
                for (mut children, before) in self.children(previous, end - 1, depth, factory)? {
                    children.extend(child.clone());
                    keep(&mut readings, (children, before + weight));
                }
                continue;
            }
            let last = self.terms(completed, end, depth, factory)?;
            for (children, before) in
                self.children(previous, self.items[completed as usize].origin as usize, depth, factory)?
            {
                for (term, weight) in &last {
                    keep(&mut readings, (children.iter().chain([term]).cloned().collect(), before + weight));
                }
            }
        }
        Ok(readings)
    }
}

/// Puts the children in place of an abbreviation's metavariables. A part that it leaves out has no place.
fn expand(meaning: &Term, children: &[Term], span: Span, factory: &mut Factory<'_>) -> Term {
    match meaning.kind {
        Kind::Metavariable { slot, .. } if slot < children.len() => children[slot].clone(),
        Kind::Wildcard => factory.wildcard(),
        Kind::Node(constructor, ref parts) => {
            let parts = parts.iter().map(|part| expand(part, children, span, factory)).collect();
            factory.node(constructor as usize, parts, span)
        }
        _ => meaning.clone(),
    }
}

fn keep<T: PartialEq>(readings: &mut Readings<T>, reading: (T, i32)) {
    readings.retain(|known| known.1 >= reading.1);
    if readings.len() < 2 && readings.iter().all(|known| known.1 == reading.1 && known.0 != reading.0) {
        readings.push(reading);
    }
}
