//! Terms from the trees in which a run describes its state.

use std::rc::Rc;

use super::{Factory, Kind, Term, map};
use crate::lang::rule_file::grammar::{ConstructorId, EMPTY, ENTRY};
use crate::machine::Tree;
use crate::machine::tree::Find;
use crate::source::Span;
use crate::source::nesting::ensure_stack;

/// What is at the top of a tree.
pub enum Found<'a> {
    Token(Term),
    Node(ConstructorId, Rc<[Tree<'a>]>, Span),
    Map(Rc<[(Tree<'a>, Tree<'a>)]>),
    Table(Rc<Tree<'a>>, Find<'a>),
    Either(Rc<[Tree<'a>]>),
    Called(Rc<str>, Rc<Tree<'a>>),
    Unknown,
}

pub fn made<'a>(term: &Term) -> Tree<'a> {
    Tree::Made(term.0.clone())
}

/// Reads a [`Tree::Text`].
pub type ReadText<'r> = &'r dyn Fn(&str) -> Option<Term>;

impl Factory<'_> {
    /// What the grammar cannot spell is a name, which is of no use to a rule and like nothing that can be written.
    pub fn look<'a>(&mut self, tree: &Tree<'a>, read: ReadText<'_>) -> Found<'a> {
        let kind = match tree.clone() {
            Tree::Integer(n) => Kind::Int(n),
            Tree::Name(name) => Kind::Name(name.into()),
            Tree::Location(number) => Kind::Location(number),
            Tree::Literal(kind, text) => Kind::Literal(kind, text),
            Tree::Node { shape, children, span } => match self.grammar.keys.get(shape) {
                Some(&EMPTY) => return Found::Map(Rc::new([])),
                Some(&constructor) => return Found::Node(constructor, children, span),
                None => Kind::Name(shape.into()),
            },
            Tree::Map(entries) => return Found::Map(entries),
            Tree::Table(whole, find) => return Found::Table(whole, find),
            Tree::Later(make) => return self.look(&make(), read),
            Tree::Optional(tree) => return self.look(&tree, read),
            Tree::Either(trees) => return Found::Either(trees),
            Tree::Called(name, tree) => return Found::Called(name, tree),
            Tree::Text(text) => match read(&text).and_then(|term| self.build(&term, &[]).ok().flatten()) {
                Some(term) => return self.look(&made(&term), read),
                None => Kind::Name(text),
            },
            Tree::Made(node) => {
                let Ok(term) = node.downcast().map(Term) else { return Found::Unknown };
                return match term.constructor() {
                    Some(EMPTY | ENTRY) => Found::Map(map::entries(&term).map(|it| (made(it.0), made(it.1))).collect()),
                    Some(constructor) => {
                        Found::Node(constructor, term.children().iter().map(made).collect(), term.span)
                    }
                    None if matches!(term.kind, Kind::Wildcard) => Found::Unknown,
                    None => Found::Token(term),
                };
            }
            Tree::Unknown => return Found::Unknown,
        };
        Found::Token(self.leaf(kind, Span::default()))
    }

    /// The whole term, with `…` for what is unknown, and for all that comes after the limit on memory.
    pub fn term_of(&mut self, tree: &Tree<'_>, read: ReadText<'_>) -> Term {
        self.term_within(tree, read, Span::default())
    }

    /// A token is taken to be written where the node around it is.
    fn term_within(&mut self, tree: &Tree<'_>, read: ReadText<'_>, outer: Span) -> Term {
        if let Tree::Made(node) = tree
            && let Ok(node) = node.clone().downcast()
        {
            return Term(node);
        }
        let found = if self.charge(0).is_ok() { self.look(tree, read) } else { Found::Unknown };
        ensure_stack(|| match found {
            Found::Token(mut term) => {
                Rc::get_mut(&mut term.0).into_iter().for_each(|node| node.span = outer);
                term
            }
            Found::Node(constructor, children, span) => {
                let children = children.iter().map(|child| self.term_within(child, read, span)).collect();
                self.node(constructor, children, span)
            }
            Found::Map(entries) => entries.iter().fold(self.empty_map(), |map, (key, value)| {
                let (key, value, used) = (self.term_of(key, read), self.term_of(value, read), self.used);
                // Of what an insertion makes, one node stays.
                let map = self.insert(&map, &key, &value);
                self.used = used + super::NODE_BYTES;
                map
            }),
            Found::Either(trees) => self.term_within(&trees[0], read, outer),
            Found::Called(_, tree) | Found::Table(tree, _) => self.term_within(&tree, read, outer),
            Found::Unknown => self.leaf(Kind::Wildcard, Span::new(0, 1)),
        })
    }
}
