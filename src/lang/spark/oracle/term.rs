//! Whole terms, as the document writes them.

use std::collections::BTreeMap;
use std::rc::Rc;

use num_bigint::BigInt;

use crate::lang::spark::ast::{self, BinaryOp, Form, FunctionId, Keyword, Literal, Term, TermId, Tree, UnaryOp};
use crate::source::arena::index_of;

/// ρ. A name that only a `fn` can bind, for the unfolded forms, ends in `#`.
pub type Environment = BTreeMap<String, Bound>;

#[derive(Clone, Debug)]
pub enum Bound {
    Location(usize),
    Value(V),
}

#[derive(Clone, Debug, PartialEq)]
pub enum V {
    Nil,
    Bool(bool),
    Int(BigInt),
    String(String),
    /// Lists, iterators and closures are indices into tables that never shrink.
    List(usize),
    Iterator(usize),
    Closure(usize),
    /// Its first element and the first that it leaves out.
    Range(BigInt, BigInt),
    Builtin(&'static str),
    Ref(usize),
    Error(&'static str),
}

#[derive(Debug)]
pub struct Function {
    pub parameters: Vec<String>,
    pub captures: Vec<String>,
    pub body: S,
    /// The functions whose locations it chooses, if it is the first of some that stand next to each other.
    pub neighbours: Vec<String>,
}

#[derive(Clone, Debug)]
pub enum Test {
    Equal(V),
    Type(&'static str),
    Guard(S),
}

#[derive(Clone, Debug)]
pub enum S {
    Value(V),
    Name(String),
    Unary(UnaryOp, Box<S>),
    /// `&x` as the program has it. An `&e` whose e later becomes a name is none.
    AddressOf(String),
    Binary(BinaryOp, Vec<S>),
    Call(Vec<S>),
    List(Vec<S>),
    Function(Rc<Function>),
    If(Form, Box<[S; 3]>),
    Match(Form, Box<S>, Option<String>, Vec<(Test, S)>),
    Throw(Box<S>),
    Error(V),
    TryElse(Box<S>, Box<S>),
    Skip,
    Declare(Keyword, String, Box<S>),
    /// `fn f = e`, where e is a function that sees f.
    Recursive(String, Box<S>),
    FnDef(String, Rc<Function>),
    Assign(String, Box<S>),
    AssignElement(Vec<S>),
    Do(Box<S>),
    While(Box<S>, Box<S>),
    TryCatch(Box<S>, Vec<(&'static str, Option<String>, S)>),
    Return(Box<S>),
    Break,
    Continue,
    Statement(Box<S>),
    Seq(Box<S>, Box<S>),
    /// The `S ; while e do S end` of an unfolded loop.
    Round(Box<S>, Box<S>),
    /// `{S}`: S has a ρ of its own, which is at first the one around it.
    Scoped(Option<Environment>, Box<S>),
    Running(Box<S>),
}

impl S {
    pub fn value(&self) -> Option<&V> {
        if let Self::Value(v) = self { Some(v) } else { None }
    }

    /// The v of `throw v`.
    pub fn thrown(&self) -> Option<&V> {
        if let Self::Throw(e) = self { e.value() } else { None }
    }

    /// Drops a wrapper that has nothing left to do, which is no step.
    pub fn settled(self) -> Self {
        match self {
            Self::Scoped(_, s) if matches!(*s, Self::Value(_) | Self::Skip) || s.thrown().is_some() => *s,
            Self::Statement(e) if e.thrown().is_some() => *e,
            s => s,
        }
    }
}

pub struct Reader<'a> {
    pub tree: &'a Tree,
    pub is_as_printed: bool,
}

impl Reader<'_> {
    fn name(&self, name: ast::Name) -> String {
        self.tree.spelling(name.symbol).to_owned()
    }

    fn literal(&self, term: TermId) -> V {
        match self.tree[term] {
            Term::Int(i) => V::Int(i.into()),
            Term::Literal(literal) => match &self.tree.literals[literal] {
                Literal::Nil => V::Nil,
                Literal::Bool(b) => V::Bool(*b),
                Literal::Int(i) => V::Int(i.clone()),
                Literal::String(s) => V::String(s.clone()),
                Literal::Real(_) | Literal::Typed(_) => panic!("random programs have no Reals"),
            },
            _ => panic!("no literal"),
        }
    }

    fn scoped(&self, s: S) -> S {
        if self.is_as_printed { s } else { S::Scoped(None, Box::new(s)).settled() }
    }

    fn function(&self, id: FunctionId, neighbours: Vec<String>) -> Rc<Function> {
        let function = &self.tree.functions[id];
        let names = |names: &[ast::Name]| names.iter().map(|&name| self.name(name)).collect();
        let (parameters, captures) = (names(&function.parameters), names(&function.captures));
        Rc::new(Function { parameters, captures, body: self.term(function.body), neighbours })
    }

    fn block(&self, statements: &[TermId]) -> S {
        let mut terms = Vec::new();
        let mut chosen = 0;
        for (index, &statement) in statements.iter().enumerate() {
            let mut neighbours = Vec::new();
            for (f, _) in statements[index..].iter().map_while(|&each| self.tree.as_definition(each)) {
                if index < chosen || neighbours.contains(&self.name(f)) {
                    break;
                }
                neighbours.push(self.name(f));
            }
            chosen = chosen.max(index + neighbours.len());
            terms.push(match (&self.tree[statement], self.tree.as_definition(statement)) {
                (Term::FnDef(..), Some((f, e))) => S::FnDef(self.name(f), self.function(e, neighbours)),
                (_, Some((f, e))) => S::Recursive(self.name(f), Box::new(S::Function(self.function(e, neighbours)))),
                _ => self.term(statement),
            });
        }
        terms.into_iter().rev().reduce(|rest, first| seq(first, rest)).unwrap_or(S::Skip)
    }

    pub fn term(&self, term: TermId) -> S {
        let boxed = |term| Box::new(self.term(term));
        let all = |terms: &[TermId]| -> Vec<S> { terms.iter().map(|&term| self.term(term)).collect() };
        let type_name = |pattern| if let ast::Pattern::Type(named) = pattern { named.name() } else { "Any" };
        match self.tree[term] {
            Term::Int(_) | Term::Literal(_) => S::Value(self.literal(term)),
            Term::Variable(x) => S::Name(self.tree.spelling(x).to_owned()),
            Term::Subscript { operands, .. } => {
                S::Call([vec![S::Name("subscript#".to_owned())], all(&operands)].concat())
            }
            Term::AddressOf(_, x) if self.is_as_printed => S::Unary(UnaryOp::Address, boxed(x)),
            Term::AddressOf(x, _) => S::AddressOf(self.tree.spelling(x).to_owned()),
            Term::Unary(op, e) => S::Unary(op, boxed(e)),
            Term::Binary(op, e1, e2) => S::Binary(op, all(&[e1, e2])),
            Term::Call(f, ref arguments) => S::Call(all(&[&[f], &**arguments].concat())),
            Term::List(ref elements) => S::List(all(elements)),
            Term::Function(id) => S::Function(self.function(id, Vec::new())),
            Term::If(form, condition, s1, s2) => {
                let [s1, s2] = [s1, s2].map(|branch| self.scoped(self.term(branch)));
                S::If(form, Box::new([self.term(condition), s1, s2]))
            }
            Term::Match(form, ref matching) => {
                let case = |case: &ast::Case| match case.test {
                    ast::Test::Guard(guard) => Test::Guard(self.term(guard)),
                    ast::Test::Pattern(ast::Pattern::Literal(literal), _) => Test::Equal(self.literal(literal)),
                    ast::Test::Pattern(pattern, _) => Test::Type(type_name(pattern)),
                };
                let cases = matching.cases.iter().map(|each| (case(each), self.term(each.body))).collect();
                S::Match(form, boxed(matching.subject), matching.name.map(|x| self.name(x)), cases)
            }
            Term::Throw(e) => S::Throw(boxed(e)),
            Term::TryElse(body, fallback) => S::TryElse(boxed(body), boxed(fallback)),
            Term::Skip => S::Skip,
            Term::Declare(keyword, x, e) => S::Declare(keyword, self.name(x), boxed(e)),
            Term::FnDef(..) | Term::Round(_) | Term::Typed(_) => panic!("the parser puts none here"),
            Term::Assign(x, e) => S::Assign(self.name(x), boxed(e)),
            Term::AssignElement(operands) => S::AssignElement(all(&operands)),
            Term::Scope(body) => S::Do(Box::new(self.scoped(self.term(body)))),
            Term::While { condition, body, .. } => S::While(boxed(condition), Box::new(self.scoped(self.term(body)))),
            Term::For { name, source, body, .. } => {
                let it = format!("it {}", index_of(term));
                let call = |f: &str, argument| Box::new(S::Call(vec![S::Name(format!("{f}#")), argument]));
                let const_it = S::Declare(Keyword::Const, it.clone(), call("iterator", self.term(source)));
                let const_x = S::Declare(Keyword::Const, self.name(name), call("next", S::Name(it.clone())));
                let round = Box::new(self.scoped(seq(const_x, self.term(body))));
                S::Do(Box::new(self.scoped(seq(const_it, S::While(call("hasNext", S::Name(it)), round)))))
            }
            Term::TryCatch(body, ref handlers) => {
                let handler =
                    |h: &ast::Handler| (type_name(h.pattern), h.name.map(|x| self.name(x)), self.term(h.body));
                S::TryCatch(Box::new(self.scoped(self.term(body))), handlers.iter().map(handler).collect())
            }
            Term::Return(e) => S::Return(boxed(e)),
            Term::Break => S::Break,
            Term::Continue => S::Continue,
            Term::Discard(e) => S::Statement(boxed(e)).settled(),
            Term::Block(ref statements) => self.block(statements),
        }
    }
}

fn seq(first: S, rest: S) -> S {
    S::Seq(Box::new(first), Box::new(rest))
}
