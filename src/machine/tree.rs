//! A state as a term of its language's rule file. Its parts are worked out only when they are looked at.

use std::any::Any;
use std::rc::Rc;

use num_bigint::BigInt;

use crate::source::Span;

/// The shapes of a list's links: with the element first, and with the element last.
pub const PREPEND: &str = "□,□";
pub const APPEND: &str = "□,,□";

#[derive(Clone)]
pub enum Tree<'a> {
    Integer(BigInt),
    Name(&'a str),
    Location(u64),
    Literal(Literal, Rc<str>),
    /// Its shape is its alternative without blanks, and with `□` for each metavariable: `seq(□,□)`.
    Node {
        shape: &'a str,
        children: Rc<[Tree<'a>]>,
        span: Span,
    },
    Map(Rc<[(Tree<'a>, Tree<'a>)]>),
    /// A map, of which an answer gives only the entries that matter.
    Table(Rc<Tree<'a>>, Find<'a>),
    Later(Rc<dyn Fn() -> Tree<'a> + 'a>),
    /// The first is the term. An answer may write the others in its place.
    Either(Rc<[Tree<'a>]>),
    /// The value of a map's entry that an answer may leave out.
    Optional(Rc<Tree<'a>>),
    /// A term that traces call by a name, such as `σ₂`.
    Called(Rc<str>, Rc<Tree<'a>>),
    /// A term in the notation of the rule file.
    Text(Rc<str>),
    /// A term that a run by a rule file has made.
    Made(Rc<dyn Any>),
    /// Whatever is written for it is right.
    Unknown,
}

/// Gives the entries that a written key may mean. For the empty text it gives one that `[]` would lack, if there is any.
pub type Find<'a> = Rc<dyn Fn(&str) -> Vec<(Tree<'a>, Tree<'a>)> + 'a>;

/// The tokens other than integers that stand for themselves.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub enum Literal {
    String,
    Character,
    /// Spelled as Rust's `{:?}` does.
    Decimal,
}

impl<'a> Tree<'a> {
    pub fn node(shape: &'a str, children: impl IntoIterator<Item = Self>) -> Self {
        Self::Node { shape, children: children.into_iter().collect(), span: Span::default() }
    }

    pub fn constant(shape: &'a str) -> Self {
        Self::node(shape, [])
    }

    pub fn integer(n: impl Into<BigInt>) -> Self {
        Self::Integer(n.into())
    }

    pub fn later(make: impl Fn() -> Self + 'a) -> Self {
        Self::Later(Rc::new(make))
    }

    pub fn table(whole: Self, find: impl Fn(&str) -> Vec<(Self, Self)> + 'a) -> Self {
        Self::Table(Rc::new(whole), Rc::new(find))
    }

    /// Says where a node is written in the program.
    pub fn at(self, span: Span) -> Self {
        match self {
            Self::Node { shape, children, .. } => Self::Node { shape, children, span },
            leaf => leaf,
        }
    }

    /// `item(0), item(1), …, end`.
    pub fn list(length: usize, item: impl Fn(usize) -> Self + 'a, end: &'a str) -> Self {
        Self::links(0..length, Rc::new(item), end, PREPEND)
    }

    /// `start, item(0), item(1), …`.
    pub fn stack(start: &'a str, length: usize, item: impl Fn(usize) -> Self + 'a) -> Self {
        Self::links(0..length, Rc::new(move |index| item(length - 1 - index)), start, APPEND)
    }

    fn links(
        mut indices: std::ops::Range<usize>,
        item: Rc<dyn Fn(usize) -> Self + 'a>,
        end: &'a str,
        shape: &'a str,
    ) -> Self {
        let Some(index) = indices.next() else { return Self::constant(end) };
        let element = item(index);
        let rest = Self::later(move || Self::links(indices.clone(), item.clone(), end, shape));
        Self::node(shape, if shape == PREPEND { [element, rest] } else { [rest, element] })
    }
}
