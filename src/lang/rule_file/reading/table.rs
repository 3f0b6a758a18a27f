//! A grammar as plain productions. Precedence is built in: a nonterminal is a sort without some operators at its edges.

use indexmap::IndexSet;

use crate::lang::rule_file::grammar::{ARITHMETIC, CONDITION, ConstructorId, Excluded, Form, Grammar, JUDGMENT};
use crate::lang::rule_file::grammar::{INTEGER, LEAVES, MAX_SORTS, Part, SortId, Sorts, Usage, bit};
use crate::source::Diagnostic;

/// The classes of tokens, after the grammar's leaves.
pub const END: usize = LEAVES;
pub const METAVARIABLE: usize = END + 1;
pub const TERMINAL: usize = METAVARIABLE + MAX_SORTS;

const MAX_PRODUCTIONS: usize = 200_000;

#[derive(Clone, Copy, Default, PartialEq, Eq, Hash)]
pub struct Classes([u64; 8]);

impl Classes {
    pub fn of(classes: impl IntoIterator<Item = usize>) -> Self {
        let mut set = Self::default();
        classes.into_iter().for_each(|class| set.0[class / 64] |= 1 << (class % 64));
        set
    }

    pub fn has(&self, class: usize) -> bool {
        self.0[class / 64] >> (class % 64) & 1 == 1
    }

    /// Says whether any was new.
    pub fn add(&mut self, other: &Self) -> bool {
        let before = *self;
        self.0.iter_mut().zip(other.0).for_each(|(own, more)| *own |= more);
        *self != before
    }
}

#[derive(Clone, Copy, PartialEq)]
pub enum Symbol {
    /// A token of one of a set of classes, and whether it becomes a child.
    Token(u32, bool),
    Nonterminal(u32),
    /// The end of a production.
    End(u32),
}

pub struct Production {
    pub nonterminal: u32,
    /// Nothing if it gives its only child.
    pub constructor: Option<ConstructorId>,
    /// The children that are not written, each with its place.
    pub implied: Vec<(usize, Option<ConstructorId>)>,
    pub weight: i32,
}

#[derive(Clone, Default)]
pub struct Nonterminal {
    /// Where each of its productions begins among the symbols.
    pub productions: Vec<u32>,
    pub first: Classes,
    pub follow: Classes,
    pub is_nullable: bool,
}

#[derive(Default)]
pub struct Table {
    /// The right sides of all productions.
    pub symbols: Vec<Symbol>,
    pub productions: Vec<Production>,
    pub nonterminals: Vec<Nonterminal>,
    pub classes: IndexSet<Classes>,
    keys: IndexSet<(SortId, Excluded)>,
}

impl Table {
    pub fn new(grammar: &Grammar, sorts: &[SortId], usage: Usage) -> Result<Self, Diagnostic> {
        let mut table = Self::default();
        sorts.iter().for_each(|&sort| _ = table.nonterminal(sort, Excluded::default()));
        let roots = table.keys.len();
        while let Some(&(sort, excluded)) = table.keys.get_index(table.nonterminals.len()) {
            if table.productions.len() > MAX_PRODUCTIONS {
                return Err(Diagnostic::error("the grammar has too many levels of precedence for its size"));
            }
            table.nonterminals.push(Nonterminal::default());
            table.add_leaves(grammar, sort, usage);
            let is_allowed = |form: &&Form| form.usage.has(usage) && !form.operator.is_some_and(|it| excluded.has(it));
            grammar.sorts[sort]
                .forms
                .iter()
                .filter(is_allowed)
                .for_each(|form| table.add_form(grammar, form, excluded));
        }
        table.nonterminals[..roots].iter_mut().for_each(|root| root.follow = Classes::of([END]));
        while table.spread_lookahead() {}
        Ok(table)
    }

    pub fn root(&self, sort: SortId) -> u32 {
        self.keys.get_index_of(&(sort, Excluded::default())).expect("the reader was made for this sort") as u32
    }

    fn nonterminal(&mut self, sort: SortId, excluded: Excluded) -> Symbol {
        Symbol::Nonterminal(self.keys.insert_full((sort, excluded)).0 as u32)
    }

    fn token(&mut self, classes: impl IntoIterator<Item = usize>, is_child: bool) -> Symbol {
        Symbol::Token(self.classes.insert_full(Classes::of(classes)).0 as u32, is_child)
    }

    /// A single token, and a term in parentheses.
    fn add_leaves(&mut self, grammar: &Grammar, sort: SortId, usage: Usage) {
        if sort == JUDGMENT || sort == CONDITION {
            return;
        }
        let terminal = |text: &str| grammar.terminals.get_index_of(text).map(|id| TERMINAL + id);
        let has = |leaf: &usize| grammar.leaves[*leaf] & bit(sort) != 0 || (*leaf, sort) == (INTEGER, ARITHMETIC);
        let mut classes: Vec<usize> = (0..LEAVES).filter(has).collect();
        // Where `?` is a term, it does not stand for any.
        let forms = || grammar.sorts[sort].forms.iter().filter(|form| form.usage.has(usage));
        let own = grammar.constant("?");
        let is_term = own.is_some() && usage == Usage::ANSWERS || forms().any(|form| Some(form.constructor) == own);
        let dots = self.token(terminal("…").into_iter().chain(terminal("?").filter(|_| !is_term)), true);
        // In `… a b` the dots are rather a term than an operator.
        let are_signs = classes.is_empty() && forms().all(|form| matches!(form.parts[..], [Part::Terminal(_)]));
        self.add(&[dots], None, Vec::new(), if are_signs { -3 } else { 0 });
        classes.extend(metavariables(grammar.sorts[sort].subsets).filter(|_| usage != Usage::PROGRAMS));
        classes.extend(metavariables(grammar.sorts[sort].letters).filter(|_| usage == Usage::ANSWERS));
        let leaf = self.token(classes, true);
        self.add(&[leaf], None, Vec::new(), 0);
        let group = [
            self.token(terminal("("), false),
            self.nonterminal(sort, Excluded::default()),
            self.token(terminal(")"), false),
        ];
        self.add(&group, None, Vec::new(), 0);
    }

    fn add_form(&mut self, grammar: &Grammar, form: &Form, outer: Excluded) {
        let holes = grammar.constructors[form.constructor].holes();
        let (mut symbols, mut implied, mut hole) = (Vec::new(), Vec::new(), 0);
        // `c s` in a sort of strings nests only one way, whatever is said of `r r`.
        let nests = |sort: SortId| grammar.sorts[sort].forms.iter().any(|it| it.constructor == form.constructor);
        let is_one_sided =
            matches!(form.parts[..], [Part::Hole(first), .., Part::Hole(last)] if nests(first) != nests(last));
        for &part in &form.parts {
            match part {
                Part::Terminal(terminal) => symbols.push(self.token([TERMINAL + terminal], false)),
                Part::Metavariable(sorts) => symbols.push(self.token(metavariables(sorts), true)),
                Part::Implied(constant) => implied.push((hole, constant)),
                Part::Hole(sort) => {
                    let within = form.operator.map(|it| grammar.operators[it].within(outer, hole, holes, false));
                    let within =
                        within.zip(form.operator).map(|(all, own)| if is_one_sided { all.without(own) } else { all });
                    symbols.push(self.nonterminal(sort, within.unwrap_or_default()));
                }
            }
            hole += usize::from(!matches!(part, Part::Terminal(_)));
        }
        self.add(&symbols, Some(form.constructor), implied, form.weight);
    }

    /// Adds a production to the latest nonterminal.
    fn add(
        &mut self,
        symbols: &[Symbol],
        constructor: Option<ConstructorId>,
        implied: Vec<(usize, Option<ConstructorId>)>,
        weight: i32,
    ) {
        let nonterminal = self.nonterminals.len() - 1;
        self.nonterminals[nonterminal].productions.push(self.symbols.len() as u32);
        self.symbols.extend(symbols.iter().chain([&Symbol::End(self.productions.len() as u32)]));
        self.productions.push(Production { nonterminal: nonterminal as u32, constructor, implied, weight });
    }

    /// One round toward the tokens that can begin and follow each nonterminal. Says whether it found any.
    fn spread_lookahead(&mut self) -> bool {
        let mut has_grown = false;
        // What can begin the rest of the production, whether that rest can be empty, and whose production it is.
        let (mut first, mut is_nullable, mut own) = (Classes::default(), true, 0);
        for at in (0..self.symbols.len()).rev() {
            match self.symbols[at] {
                Symbol::End(production) => {
                    (first, is_nullable) = (Classes::default(), true);
                    own = self.productions[production as usize].nonterminal as usize;
                }
                Symbol::Token(classes, _) => (first, is_nullable) = (self.classes[classes as usize], false),
                Symbol::Nonterminal(inner) => {
                    let after = if is_nullable { self.nonterminals[own].follow } else { Classes::default() };
                    let inner = &mut self.nonterminals[inner as usize];
                    has_grown |= inner.follow.add(&first) | inner.follow.add(&after);
                    if !inner.is_nullable {
                        (first, is_nullable) = (Classes::default(), false);
                    }
                    first.add(&inner.first);
                }
            }
            if at == 0 || matches!(self.symbols[at - 1], Symbol::End(_)) {
                let own = &mut self.nonterminals[own];
                has_grown |= own.first.add(&first) | (is_nullable && !std::mem::replace(&mut own.is_nullable, true));
            }
        }
        has_grown
    }
}

fn metavariables(sorts: Sorts) -> impl Iterator<Item = usize> {
    (0..MAX_SORTS).filter(move |&sort| sorts & bit(sort) != 0).map(|sort| METAVARIABLE + sort)
}
