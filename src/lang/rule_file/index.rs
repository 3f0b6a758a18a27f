//! Finds the rules that may fit a judgment's inputs, by what stands at a few places in those.

use rustc_hash::FxHashSet;

use super::grammar::{Grammar, INTEGER, NAME, Sorts, bit};
use super::terms::{Kind, Term};

const MAX_PLACES: usize = 3;
const MAX_DEPTH: usize = 3;
/// How many places are weighed against each other.
const MAX_TRIED: usize = 64;
/// The key of a token that is no `INTEGER` and no `NAME`. Those of the constructors follow.
const OTHER: usize = 2;
const CONSTRUCTOR: usize = 3;

/// An input, a child of that, and so on.
type Path = Vec<usize>;

pub struct RuleIndex {
    /// The judgment's rules, in order.
    rules: Vec<u16>,
    /// For each 64 rules and each key, those that allow the key at this place.
    places: Vec<(Path, Vec<Vec<u64>>)>,
}

impl RuleIndex {
    /// `rules` has each rule's number with the patterns of its inputs.
    pub fn new(grammar: &Grammar, rules: &[(usize, &[Term])]) -> Self {
        let mut paths = indexmap::IndexSet::new();
        let mut due: Vec<(Path, &[Term])> = rules.iter().map(|it| (Path::new(), it.1)).collect();
        for _ in 0..MAX_DEPTH {
            for (above, terms) in std::mem::take(&mut due) {
                for (index, term) in terms.iter().enumerate().filter(|it| it.1.constructor().is_some()) {
                    let path = [&above[..], &[index]].concat();
                    paths.insert(path.clone());
                    due.push((path, term.children()));
                }
            }
        }
        let made = grammar.constructors.iter().map(|it| it.signatures.iter().fold(0, |all, it| all | it.sorts));
        let sorts: Vec<Sorts> =
            [grammar.leaves[INTEGER], grammar.leaves[NAME], Sorts::MAX].into_iter().chain(made).collect();
        let table = |path: &Path| rules.chunks(64).map(|chunk| masks(chunk, path, &sorts)).collect::<Vec<_>>();
        let mut places: Vec<_> = paths.into_iter().take(MAX_TRIED).map(|path| (table(&path), path)).collect();
        let variety = |table: &[Vec<u64>]| table.iter().flatten().collect::<FxHashSet<_>>().len();
        places.retain(|(table, _)| variety(table) > 2);
        places.sort_by_cached_key(|(table, _)| std::cmp::Reverse(variety(table)));
        let places = places.into_iter().take(MAX_PLACES).map(|(table, path)| (path, table)).collect();
        Self { rules: rules.iter().map(|it| it.0 as u16).collect(), places }
    }

    /// The first rule from the position `next` on that `fits` takes, with its position.
    #[inline]
    pub fn find(
        &self,
        inputs: &[Term],
        mut next: usize,
        mut fits: impl FnMut(usize) -> bool,
    ) -> Option<(usize, usize)> {
        while next < self.rules.len() {
            let chunk = next / 64;
            let mut mask = u64::MAX << (next % 64);
            for (path, table) in &self.places {
                mask &= table[chunk][key(term_at(inputs, path))];
            }
            while let Some(&rule) = self.rules.get(chunk * 64 + mask.trailing_zeros() as usize).filter(|_| mask != 0) {
                if fits(rule.into()) {
                    return Some((rule.into(), chunk * 64 + mask.trailing_zeros() as usize));
                }
                mask &= mask - 1;
            }
            next = (chunk + 1) * 64;
        }
        None
    }
}

#[inline]
fn term_at<'t>(terms: &'t [Term], path: &[usize]) -> Option<&'t Term> {
    path[1..].iter().try_fold(terms.get(path[0])?, |term, &child| term.children().get(child))
}

#[inline]
fn key(term: Option<&Term>) -> usize {
    match term.map(|it| &it.kind) {
        Some(&Kind::Node(constructor, _)) => CONSTRUCTOR + constructor as usize,
        Some(Kind::Int(_)) => INTEGER,
        Some(Kind::Name(_)) => NAME,
        _ => OTHER,
    }
}

/// For each key, the rules that allow it at a place. `sorts` has the sorts that a term with each key can be of.
fn masks(rules: &[(usize, &[Term])], path: &[usize], sorts: &[Sorts]) -> Vec<u64> {
    let mut masks = vec![0; sorts.len()];
    for (position, (_, patterns)) in rules.iter().enumerate() {
        let pattern = term_at(patterns, path);
        for (each, mask) in masks.iter_mut().enumerate() {
            let is_allowed = match pattern.map(|it| &it.kind) {
                Some(&Kind::Metavariable { sort, .. }) => sorts[each] & bit(sort) != 0,
                Some(_) => key(pattern) == each,
                None => true,
            };
            *mask |= u64::from(is_allowed) << position;
        }
    }
    masks
}
