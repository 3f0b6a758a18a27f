//! Whole terms, as the document writes them.

use std::collections::BTreeMap;
use std::rc::Rc;

use num_bigint::BigInt;

use crate::lang::spark::ast::{self, Ast, BinaryOp, Form, Keyword, Kind, TermId, UnaryOp};
use crate::lang::spark::value::Value;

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
    pub ast: &'a Ast,
    pub is_as_printed: bool,
}

impl Reader<'_> {
    fn name(&self, name: ast::Name) -> String {
        self.ast.spelling(name.symbol).to_owned()
    }

    fn literal(&self, term: TermId) -> V {
        match *self.ast.kind(term) {
            Kind::Literal(Value::Nil) => V::Nil,
            Kind::Literal(v @ (Value::True | Value::False)) => V::Bool(v == Value::True),
            Kind::Literal(v @ (Value::Int(_) | Value::Big(_))) => V::Int(self.ast.literals.as_integer(v).into_owned()),
            Kind::Literal(Value::String(text)) => V::String(self.ast.literals[text].text.to_string()),
            _ => panic!("random programs have no Reals"),
        }
    }

    fn scoped(&self, s: S) -> S {
        if self.is_as_printed { s } else { S::Scoped(None, Box::new(s)).settled() }
    }

    fn function(&self, term: TermId, neighbours: Vec<String>) -> Rc<Function> {
        let Kind::Function(function) = self.ast.kind(term) else { panic!("no function") };
        let names = |names: &[ast::Name]| names.iter().map(|&name| self.name(name)).collect();
        let (parameters, captures) = (names(&function.parameters), names(&function.captures));
        Rc::new(Function { parameters, captures, body: self.term(function.body), neighbours })
    }

    fn block(&self, statements: &[TermId], has_value: bool) -> S {
        let mut terms = Vec::new();
        let mut chosen = 0;
        for (index, &statement) in statements.iter().enumerate() {
            let mut neighbours = Vec::new();
            for (f, _) in statements[index..].iter().map_while(|&each| self.ast.as_definition(each)) {
                if index < chosen || neighbours.contains(&self.name(f)) {
                    break;
                }
                neighbours.push(self.name(f));
            }
            chosen = chosen.max(index + neighbours.len());
            let is_dropped = self.ast.kind(statement).is_expression() && !(has_value && index + 1 == statements.len());
            terms.push(match (self.ast.kind(statement), self.ast.as_definition(statement)) {
                (Kind::FnDef(..), Some((f, e))) => S::FnDef(self.name(f), self.function(e, neighbours)),
                (_, Some((f, e))) => S::Recursive(self.name(f), Box::new(S::Function(self.function(e, neighbours)))),
                _ if is_dropped => S::Statement(Box::new(self.term(statement))).settled(),
                _ => self.term(statement),
            });
        }
        terms.into_iter().rev().reduce(|rest, first| seq(first, rest)).unwrap_or(S::Skip)
    }

    pub fn term(&self, term: TermId) -> S {
        let boxed = |term| Box::new(self.term(term));
        let all = |terms: &[TermId]| terms.iter().map(|&term| self.term(term)).collect();
        let type_name = |pattern| if let ast::Pattern::Type(named) = pattern { named.name() } else { "Any" };
        match *self.ast.kind(term) {
            Kind::Literal(_) => S::Value(self.literal(term)),
            Kind::Variable(x) => S::Name(self.ast.spelling(x).to_owned()),
            Kind::Unfolded(builtin) => S::Name(format!("{}#", builtin.name())),
            Kind::Unary(UnaryOp::Address, e)
                if let (&Kind::Variable(x), false) = (self.ast.kind(e), self.is_as_printed) =>
            {
                S::AddressOf(self.ast.spelling(x).to_owned())
            }
            Kind::Unary(op, e) => S::Unary(op, boxed(e)),
            Kind::Binary(op, e1, e2) => S::Binary(op, all(&[e1, e2])),
            Kind::Call(f, ref arguments) => S::Call(all(&[&[f], &**arguments].concat())),
            Kind::List(ref elements) => S::List(all(elements)),
            Kind::Function(_) => S::Function(self.function(term, Vec::new())),
            Kind::If(ast::If { form, condition, branches }) => {
                let [s1, s2] = branches.map(|branch| self.scoped(self.term(branch)));
                S::If(form, Box::new([self.term(condition), s1, s2]))
            }
            Kind::Match(ref matching) => {
                let case = |case: &ast::Case| match case.test {
                    ast::Test::Guard(guard) => Test::Guard(self.term(guard)),
                    ast::Test::Pattern(ast::Pattern::Literal(literal), _) => Test::Equal(self.literal(literal)),
                    ast::Test::Pattern(pattern, _) => Test::Type(type_name(pattern)),
                };
                let cases = matching.cases.iter().map(|each| (case(each), self.term(each.body))).collect();
                S::Match(matching.form, boxed(matching.subject), matching.name.map(|x| self.name(x)), cases)
            }
            Kind::Throw(e) => S::Throw(boxed(e)),
            Kind::TryElse { body, fallback } => S::TryElse(boxed(body), boxed(fallback)),
            Kind::Skip => S::Skip,
            Kind::Declare(keyword, x, e) => S::Declare(keyword, self.name(x), boxed(e)),
            Kind::FnDef(..) => panic!("a definition stands in a block"),
            Kind::Assign(x, e) => S::Assign(self.name(x), boxed(e)),
            Kind::AssignElement(operands) => S::AssignElement(all(&operands)),
            Kind::Scope(body) => S::Do(Box::new(self.scoped(self.term(body)))),
            Kind::While { condition, body } => S::While(boxed(condition), Box::new(self.scoped(self.term(body)))),
            Kind::For { name, source, body, .. } => {
                let it = format!("it {}", term.index());
                let call = |f: &str, argument| Box::new(S::Call(vec![S::Name(format!("{f}#")), argument]));
                let const_it = S::Declare(Keyword::Const, it.clone(), call("iterator", self.term(source)));
                let const_x = S::Declare(Keyword::Const, self.name(name), call("next", S::Name(it.clone())));
                let round = Box::new(self.scoped(seq(const_x, self.term(body))));
                S::Do(Box::new(self.scoped(seq(const_it, S::While(call("hasNext", S::Name(it)), round)))))
            }
            Kind::TryCatch { body, ref handlers } => {
                let handler =
                    |h: &ast::Handler| (type_name(h.pattern), h.name.map(|x| self.name(x)), self.term(h.body));
                S::TryCatch(Box::new(self.scoped(self.term(body))), handlers.iter().map(handler).collect())
            }
            Kind::Return(e) => S::Return(boxed(e)),
            Kind::Break => S::Break,
            Kind::Continue => S::Continue,
            Kind::Block { ref statements, has_value } => self.block(statements, has_value),
        }
    }
}

fn seq(first: S, rest: S) -> S {
    S::Seq(Box::new(first), Box::new(rest))
}
