//! Terms. One type serves programs, states, and the patterns of rules.

pub mod map;
mod pattern;
mod print;
mod substitute;
mod tree;

use std::hash::{Hash, Hasher};
use std::rc::Rc;

use num_bigint::BigInt;
pub use pattern::{Decompositions, matches};
pub use print::Printer;
use rustc_hash::{FxHashSet, FxHasher};
use smallvec::SmallVec;
pub use tree::{Found, made};

use super::grammar::{ConstructorId, Grammar, INTEGER, LITERAL, LOCATION, NAME, SortId, Sorts, bit};
use crate::machine::tree::Literal;
use crate::machine::{Halt, Limits, Memory};
use crate::source::Span;
use crate::source::nesting::ensure_stack_at;

pub type Children = SmallVec<[Term; 4]>;

/// What a node takes, with its reference counts.
const NODE_BYTES: usize = size_of::<Node>() + 2 * size_of::<usize>() + Memory::OVERHEAD;
/// After so many nodes, two terms with the same hash count as equal. Shared subterms can stand for billions.
const MAX_COMPARED: usize = 100_000;
/// The bit of `Node::contents` for a term that stands for others.
const PATTERN: u32 = 1;

#[derive(Clone)]
pub struct Term(Rc<Node>);

pub struct Node {
    pub kind: Kind,
    /// The sorts that it belongs to.
    pub sorts: Sorts,
    pub hash: u64,
    /// Where it is written. It is empty for a term that a rule has made.
    pub span: Span,
    pub height: u32,
    /// `PATTERN`, and a Bloom filter of the names in it.
    contents: u32,
}

pub enum Kind {
    Int(BigInt),
    Name(Rc<str>),
    Location(u64),
    Literal(Literal, Rc<str>),
    Metavariable {
        name: Rc<str>,
        sort: SortId,
        slot: usize,
    },
    /// `?` or `…`.
    Wildcard,
    Node(u32, Children),
}

impl std::ops::Deref for Term {
    type Target = Node;

    fn deref(&self) -> &Node {
        &self.0
    }
}

impl Drop for Node {
    fn drop(&mut self) {
        if let Kind::Node(_, children) = &mut self.kind
            && self.height > 64
        {
            ensure_stack_at(usize::MAX, || children.clear());
        }
    }
}

impl Term {
    pub fn constructor(&self) -> Option<ConstructorId> {
        if let Kind::Node(constructor, _) = self.kind { Some(constructor as usize) } else { None }
    }

    pub fn children(&self) -> &[Term] {
        if let Kind::Node(_, children) = &self.kind { children } else { &[] }
    }

    pub fn is(&self, sort: SortId) -> bool {
        self.sorts & bit(sort) != 0
    }

    /// Whether it has a metavariable, a wildcard, or a form such as `σ(x)`.
    pub fn is_pattern(&self) -> bool {
        self.contents & PATTERN != 0
    }

    /// Its constructor's key, which is empty for a token, and its children.
    pub fn parts<'t>(&'t self, grammar: &'t Grammar) -> (&'t str, &'t [Term]) {
        (self.constructor().map_or("", |it| &grammar.constructors[it].key), self.children())
    }

    /// The elements of a list, from the left.
    pub fn elements(&self, grammar: &Grammar) -> Vec<&Term> {
        let (mut before, mut after, mut list) = (Vec::new(), Vec::new(), self);
        while let (Some(rest), [a, b]) =
            (list.constructor().and_then(|it| grammar.constructors[it].list), list.children())
        {
            if rest == 0 {
                after.push(b)
            } else {
                before.push(a)
            }
            list = &list.children()[rest];
        }
        before.into_iter().chain(after.into_iter().rev()).collect()
    }

    /// Runs a pass over its children, on a stack that is large enough.
    #[inline]
    pub fn descend<T>(&self, pass: impl FnOnce() -> T) -> T {
        ensure_stack_at(self.height as usize / 4, pass)
    }

    /// It and all within it, outermost first and from the left.
    pub fn subterms(&self) -> impl Iterator<Item = &Term> {
        let mut due = vec![self];
        std::iter::from_fn(move || due.pop().inspect(|term| due.extend(term.children().iter().rev())))
    }

    /// The memory that it takes. A shared subterm counts once.
    pub fn bytes(&self) -> usize {
        let (mut bytes, mut seen, mut due) = (0, FxHashSet::default(), vec![self]);
        while let Some(term) = due.pop() {
            bytes += NODE_BYTES + if let Kind::Int(n) = &term.kind { n.bits() as usize / 8 } else { 0 };
            let is_new = |child: &&Term| Rc::strong_count(&child.0) == 1 || seen.insert(Rc::as_ptr(&child.0));
            due.extend(term.children().iter().filter(is_new));
        }
        bytes
    }

    fn is_like(&self, other: &Self, budget: &mut usize) -> bool {
        if Rc::ptr_eq(&self.0, &other.0) || self.hash != other.hash || *budget == 0 {
            return self.hash == other.hash;
        }
        *budget -= 1;
        match (&self.kind, &other.kind) {
            (Kind::Int(a), Kind::Int(b)) => a == b,
            (Kind::Name(a), Kind::Name(b)) => a == b,
            (Kind::Location(a), Kind::Location(b)) => a == b,
            (Kind::Metavariable { name: a, .. }, Kind::Metavariable { name: b, .. }) => a == b,
            (Kind::Literal(kind, a), Kind::Literal(other, b)) => kind == other && a == b,
            (Kind::Wildcard, Kind::Wildcard) => true,
            (Kind::Node(a, left), Kind::Node(b, right)) => {
                a == b && self.descend(|| left.iter().zip(right).all(|(left, right)| left.is_like(right, budget)))
            }
            _ => false,
        }
    }
}

impl PartialEq for Term {
    #[inline]
    fn eq(&self, other: &Self) -> bool {
        self.hash == other.hash && (Rc::ptr_eq(&self.0, &other.0) || self.is_like(other, &mut { MAX_COMPARED }))
    }
}

impl Eq for Term {}

impl Hash for Term {
    fn hash<H: Hasher>(&self, state: &mut H) {
        state.write_u64(self.hash);
    }
}

fn mix(hash: u64, more: u64) -> u64 {
    let product = u128::from(hash ^ 0x9E37_79B9_7F4A_7C15) * u128::from(more ^ 0xD1B5_4A32_D192_ED03);
    (product as u64 ^ (product >> 64) as u64).wrapping_add(more.rotate_left(23))
}

fn hash_of(tag: u64, value: impl Hash) -> u64 {
    let mut hasher = FxHasher::default();
    value.hash(&mut hasher);
    mix(tag << 32, hasher.finish())
}

/// Makes terms, and counts the memory and the work that they take.
#[derive(Clone)]
pub struct Factory<'g> {
    pub grammar: &'g Grammar,
    pub used: usize,
    pub limits: Limits,
}

impl<'g> Factory<'g> {
    pub fn new(grammar: &'g Grammar, limits: Limits) -> Self {
        Self { grammar, used: 0, limits }
    }

    /// Work that allocates nothing is charged too, so the limit on memory ends every search.
    pub fn charge(&mut self, bytes: usize) -> Result<(), Halt> {
        self.used += bytes;
        if self.used > self.limits.max_memory { Err(Halt::OutOfMemory) } else { Ok(()) }
    }

    pub fn leaf(&mut self, kind: Kind, span: Span) -> Term {
        let grammar = self.grammar;
        let (sorts, hash, contents) = match &kind {
            Kind::Int(n) => {
                self.used += n.bits() as usize / 8;
                (grammar.leaves[INTEGER], hash_of(1, n), 0)
            }
            Kind::Name(name) => (grammar.leaves[NAME], hash_of(2, name), 2 << (hash_of(2, name) % 31)),
            Kind::Location(number) => (grammar.leaves[LOCATION], hash_of(3, number), 0),
            Kind::Literal(kind, text) => {
                self.used += text.len();
                (grammar.leaves[LITERAL + *kind as usize], hash_of(7, (kind, text)), 0)
            }
            Kind::Metavariable { name, .. } => (0, hash_of(4, name), PATTERN),
            Kind::Wildcard | Kind::Node(..) => (0, 5, PATTERN),
        };
        self.used += NODE_BYTES;
        Term(Rc::new(Node { kind, sorts, hash, span, height: 0, contents }))
    }

    pub fn wildcard(&mut self) -> Term {
        self.leaf(Kind::Wildcard, Span::default())
    }

    #[inline]
    pub fn node(&mut self, constructor: ConstructorId, children: Children, span: Span) -> Term {
        let definition = &self.grammar.constructors[constructor];
        let (mut hash, mut height, mut contents) =
            (mix(6, constructor as u64), 0, u32::from(definition.builtin.is_some()));
        for child in &children {
            (hash, height, contents) = (mix(hash, child.hash), height.max(child.height + 1), contents | child.contents);
        }
        let mut sorts = 0;
        for signature in &definition.signatures {
            if children.iter().zip(&signature.children).all(|(child, &sort)| child.is(sort)) {
                sorts |= signature.sorts;
            }
        }
        self.used += NODE_BYTES;
        Term(Rc::new(Node { kind: Kind::Node(constructor as u32, children), sorts, hash, span, height, contents }))
    }

    /// A node by its key. It is a bug in the caller if the grammar lacks that.
    pub fn shaped(&mut self, key: &str, children: impl IntoIterator<Item = Term>) -> Term {
        self.node(self.grammar.keys[key], children.into_iter().collect(), Span::default())
    }

    /// The same constructor and place, with other children.
    pub fn like(&mut self, term: &Term, children: Children) -> Term {
        term.constructor().map_or_else(|| term.clone(), |constructor| self.node(constructor, children, term.span))
    }

    pub fn with_child(&mut self, term: &Term, index: usize, child: Term) -> Term {
        let mut children: Children = term.children().iter().cloned().collect();
        children[index] = child;
        self.like(term, children)
    }
}
