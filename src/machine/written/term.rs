//! A state that has been read, in a form that is the same for all languages.

use std::ops::Index;

use crate::source::Span;
use crate::source::arena::{Arena, Id};

pub type TermId = Id<Term>;

#[derive(Clone, Debug, Default)]
pub struct Written {
    terms: Arena<Term>,
    /// The parts that are written, each under its name in a sentence, such as "the continuation K". They are compared
    /// in this order, so a part whose keys are locations should come after those that refer to them.
    pub parts: Vec<(&'static str, TermId)>,
    /// Whether only a final state can look like this.
    pub is_final: bool,
}

#[derive(Clone, Debug)]
pub struct Term {
    pub form: Form,
    pub children: Vec<TermId>,
    pub span: Span,
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Form {
    /// `...`: any term. In a list or a map, any number of them.
    Any,
    /// A constructor, an operator, a name or a constant, in one spelling.
    Node(String),
    /// A fresh location, which a writer may give any name.
    Location(String),
    /// A name for a term, such as the s of `while(x > 0, s)`. It stands for the same term wherever it is written.
    Abbreviation(String),
    List,
    /// Its children are entries and `Any`, in no order. An entry is a node of two children: its key and its value.
    Map,
}

impl Written {
    pub fn add(&mut self, form: Form, children: Vec<TermId>, span: Span) -> TermId {
        self.terms.alloc(Term { form, children, span })
    }

    pub fn node(&mut self, label: impl Into<String>, children: Vec<TermId>, span: Span) -> TermId {
        self.add(Form::Node(label.into()), children, span)
    }

    pub fn any(&mut self, span: Span) -> TermId {
        self.add(Form::Any, Vec::new(), span)
    }

    /// `key ↦ value`.
    pub fn entry(&mut self, key: TermId, value: TermId) -> TermId {
        self.node("↦", vec![key, value], self[key].span.to(self[value].span))
    }

    pub fn part(&self, name: &str) -> Option<TermId> {
        self.parts.iter().find(|(each, _)| *each == name).map(|&(_, term)| term)
    }

    /// Whether it says nothing, so that every state would look like it.
    pub fn is_blank(&self) -> bool {
        self.parts.iter().all(|&(_, term)| self.is_anything(term))
    }

    fn is_anything(&self, term: TermId) -> bool {
        let Term { form, children, .. } = &self[term];
        match form {
            Form::Any | Form::Abbreviation(_) => true,
            Form::List | Form::Map => {
                !children.is_empty() && children.iter().all(|&child| self[child].form == Form::Any)
            }
            Form::Node(_) | Form::Location(_) => false,
        }
    }
}

impl Term {
    pub fn label(&self) -> Option<&str> {
        if let Form::Node(label) = &self.form { Some(label) } else { None }
    }
}

impl Index<TermId> for Written {
    type Output = Term;

    fn index(&self, id: TermId) -> &Term {
        &self.terms[id]
    }
}
