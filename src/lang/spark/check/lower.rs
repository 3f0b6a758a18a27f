//! From the syntax tree to the AST. The forms that the document defines by others are unfolded here, since that is no
//! step.

use crate::lang::spark::ast::*;
use crate::lang::spark::syntax::tree::{self as syntax, Clause, Term as Written};
use crate::source::arena::{Arena, SpannedArena};
use crate::source::text::{clipped, one_of};
use crate::source::{Diagnostic, Rejection, Span, nesting};

type Lowered<T> = Result<T, Rejection>;

pub struct Lowering<'s> {
    written: &'s SpannedArena<Written>,
    pub tree: Tree,
    /// The number of the last `for`.
    pub loops: u32,
    /// How deep operators nest here. The lexer has counted the brackets and blocks.
    nesting: usize,
}

impl<'s> Lowering<'s> {
    /// Takes over the names and the literals.
    pub fn new(syntax: &'s mut syntax::Tree) -> Self {
        let (literals, symbols) = (std::mem::take(&mut syntax.literals), std::mem::take(&mut syntax.symbols));
        let tree = Tree { terms: SpannedArena::default(), functions: Arena::new(), literals, symbols };
        Self { written: &syntax.terms, tree, loops: 0, nesting: 0 }
    }

    pub fn term(&mut self, term: syntax::TermId) -> Lowered<TermId> {
        let nests = usize::from(self.nests_without_brackets(term));
        self.nesting += nests;
        nesting::check(self.nesting, self.written.span(term))?;
        let lowered = nesting::ensure_stack(|| self.form(term))?;
        self.nesting -= nests;
        Ok(lowered)
    }

    pub fn add(&mut self, term: Term, span: Span) -> TermId {
        self.tree.terms.alloc(term, span)
    }

    fn nests_without_brackets(&self, term: syntax::TermId) -> bool {
        use Written::*;
        match self.written[term] {
            Call(first, _) | Subscript(first, _) => matches!(self.written[first], Call(..) | Subscript(..)),
            Unary(..) | Binary(..) | Throw(_) | TryElse(..) | If(Form::Expression, ..) => true,
            // `end else if` opens no block.
            If(.., otherwise) => matches!(self.written[otherwise], If(..)),
            _ => false,
        }
    }

    fn all(&mut self, terms: &[syntax::TermId]) -> Lowered<Box<[TermId]>> {
        terms.iter().map(|&term| self.term(term)).collect()
    }

    fn form(&mut self, term: syntax::TermId) -> Lowered<TermId> {
        let written = self.written;
        let span = written.span(term);
        let lowered = match written[term] {
            Written::Int(i) => Term::Int(i),
            Written::Literal(literal) => Term::Literal(literal),
            Written::Variable(x) => Term::Variable(x),
            Written::Unary(UnaryOp::Address, e) if let Written::Variable(x) = written[e] => {
                Term::AddressOf(x, self.term(e)?)
            }
            Written::Unary(op, e) => Term::Unary(op, self.term(e)?),
            Written::Binary(op, e1, e2) => Term::Binary(op, self.term(e1)?, self.term(e2)?),
            Written::Call(f, ref arguments) => Term::Call(self.term(f)?, self.all(arguments)?),
            // Def-Subscript: e₁[e₂] ≝ subscript(e₁, e₂)
            Written::Subscript(e1, e2) => {
                let operands = [self.term(e1)?, self.term(e2)?];
                Term::Subscript { operands, unfolded: self.call(SUBSCRIPT, &operands, span) }
            }
            Written::List(ref elements) => Term::List(self.all(elements)?),
            Written::Function(ref function) => Term::Function(self.function(function, span)?),
            Written::If(form, e, s1, s2) => Term::If(form, self.term(e)?, self.term(s1)?, self.term(s2)?),
            Written::Match(form, e, ref cases) => Term::Match(form, Box::new(self.matching(e, cases)?)),
            Written::Throw(e) => Term::Throw(self.term(e)?),
            Written::TryElse(e, d) => Term::TryElse(self.term(e)?, self.term(d)?),
            Written::Skip => Term::Skip,
            Written::Declare(keyword, x, e) => {
                let defines = (keyword == Keyword::Fn && matches!(written[e], Written::Function(_))).then_some(x);
                let e = self.term(e)?;
                if let Term::Function(function) = self.tree[e] {
                    self.tree.functions[function].name = Some(x.symbol);
                    self.tree.functions[function].defines = defines;
                }
                Term::Declare(keyword, x, e)
            }
            Written::FnDef(f, ref function) => {
                let id = self.function(function, span)?;
                let function = &mut self.tree.functions[id];
                (function.name, function.defines) = (Some(f.symbol), Some(f));
                function.heading = span.to(function.heading);
                Term::FnDef(f, id)
            }
            Written::Assign(target, op, e) => self.assignment(target, op, e)?,
            Written::Scope(s) => Term::Scope(self.term(s)?),
            Written::While(e, s) => {
                let (e, s) = (self.term(e)?, self.term(s)?);
                return Ok(self.while_loop(e, s, span));
            }
            Written::For(name, e, s) => {
                let (source, body) = (self.term(e)?, self.term(s)?);
                Term::For { name, source, body, unfolded: self.for_loop(name, source, body, span) }
            }
            Written::TryCatch(s, ref catches) => {
                Term::TryCatch(self.term(s)?, catches.iter().map(|catch| self.handler(catch)).collect::<Lowered<_>>()?)
            }
            Written::Return(Some(e)) => Term::Return(self.term(e)?),
            Written::Return(None) => {
                let nil = Term::Literal(self.tree.literals.alloc(Literal::Nil));
                Term::Return(self.add(nil, span))
            }
            Written::Break => Term::Break,
            Written::Continue => Term::Continue,
            Written::Discard(e) => Term::Discard(self.term(e)?),
            Written::Block(ref statements) => self.block(statements)?,
            Written::Parenthesized(e) => return self.term(e),
            Written::Round([s, again]) => Term::Round([self.term(s)?, self.term(again)?]),
            Written::Typed(running, rho, body) => {
                let (body, function) = if running == Running::Call {
                    let (parameters, captures) = Default::default();
                    let function = syntax::Function { name: None, parameters, captures, body, heading: span };
                    let function = self.function(&function, span)?;
                    (self.tree.functions[function].body, Some(function))
                } else {
                    (self.term(body)?, None)
                };
                Term::Typed(TypedTerm { running, rho, body, function })
            }
        };
        Ok(self.add(lowered, span))
    }

    fn function(&mut self, function: &syntax::Function, span: Span) -> Lowered<FunctionId> {
        let function = Function {
            name: function.name,
            parameters: function.parameters.clone(),
            captures: function.captures.clone(),
            body: self.term(function.body)?,
            heading: function.heading,
            span,
            defines: None,
            neighbour: None,
            kept: [].into(),
        };
        Ok(self.tree.functions.alloc(function))
    }

    fn block(&mut self, statements: &[syntax::TermId]) -> Lowered<Term> {
        let statements = self.all(statements)?;
        for pair in statements.windows(2) {
            if let Some((_, function)) = self.tree.as_definition(pair[0]) {
                self.tree.functions[function].neighbour = self.tree.as_definition(pair[1]).map(|(_, next)| next);
            }
        }
        Ok(Term::Block(statements))
    }

    /// `x op= e` is `x = x op e`.
    fn assignment(&mut self, target: syntax::TermId, op: Option<BinaryOp>, e: syntax::TermId) -> Lowered<Term> {
        let span = self.written.span(target);
        Ok(match (&self.written[target], op) {
            (&Written::Subscript(a, i), _) => Term::AssignElement([self.term(a)?, self.term(i)?, self.term(e)?]),
            (&Written::Variable(symbol), None) => Term::Assign(Name { symbol, span }, self.term(e)?),
            (&Written::Variable(symbol), Some(op)) => {
                let operation = Term::Binary(op, self.term(target)?, self.term(e)?);
                Term::Assign(Name { symbol, span }, self.add(operation, span.to(self.written.span(e))))
            }
            _ => unreachable!("the parser takes no other target"),
        })
    }

    fn matching(&mut self, subject: syntax::TermId, clauses: &[Clause]) -> Lowered<Match> {
        let subject = self.term(subject)?;
        let mut cases = Vec::new();
        // The grammar wants a case, so a typed state with none left has one that takes up no text.
        for clause in clauses.iter().filter(|clause| clause.span.start < clause.span.end) {
            let test = match clause.is_guard {
                true => Test::Guard(self.term(clause.test)?),
                false => Test::Pattern(self.pattern(clause.test, false)?, clause.span),
            };
            cases.push(Case { test, body: self.term(clause.body)? });
        }
        Ok(Match { subject, name: clauses[0].name, cases })
    }

    fn handler(&mut self, &Clause { test, name, body, span, .. }: &Clause) -> Lowered<Handler> {
        Ok(Handler { pattern: self.pattern(test, true)?, name, body: self.term(body)?, span })
    }

    /// A name in lower case is taken for a slip, since it would bind nothing.
    fn pattern(&mut self, pattern: syntax::TermId, takes_any_type: bool) -> Lowered<Pattern> {
        let Written::Variable(name) = self.written[pattern] else { return Ok(Pattern::Literal(self.term(pattern)?)) };
        let text = self.tree.spelling(name);
        match Type::ALL.iter().find(|each| each.name() == text) {
            Some(&named) => Ok(Pattern::Type(named)),
            None if text == "_" => Ok(Pattern::Wildcard),
            None if takes_any_type && text.starts_with(char::is_uppercase) => Ok(Pattern::OtherType(name)),
            None => Err(Diagnostic::error(format!("syntax error: `{}` is no type", clipped(text, 40)))
                .at(self.written.span(pattern), "expected a type or `_`")
                .help(format!("a value gets its name from `as`: `match e as x`, `catch Any as x`\n{}", all_types()))
                .into()),
        }
    }

    /// Def-While: `while e do S end ≝ if e do (S; while e do S end) else skip`
    fn while_loop(&mut self, e: TermId, s: TermId, span: Span) -> TermId {
        let skip = self.add(Term::Skip, span);
        // The loop is part of its own definition, so it is completed last.
        let while_e_do_s = self.add(Term::Skip, span);
        let round = self.add(Term::Round([s, while_e_do_s]), span);
        let unfolded = self.add(Term::If(Form::Statement, e, round, skip), span);
        self.tree.terms[while_e_do_s] = Term::While { condition: e, body: s, unfolded };
        while_e_do_s
    }

    /// Def-For: `for x in e do S end ≝ do const it = iterator(e); while hasNext(it) do const x = next(it); S end end`
    fn for_loop(&mut self, x: Name, e: TermId, s: TermId, span: Span) -> TermId {
        // No name of the program has a `#`, and no two loops have the same number.
        self.loops += 1;
        let it = Name { symbol: self.tree.symbols.add(&format!("it#{}", self.loops)), span: self.tree.span(e) };
        let read_it = self.add(Term::Variable(it.symbol), it.span);
        let iterator = self.call(ITERATOR, &[e], it.span);
        let has_next = self.call(HAS_NEXT, &[read_it], it.span);
        let next = self.call(NEXT, &[read_it], it.span);
        let const_it = self.add(Term::Declare(Keyword::Const, it, iterator), it.span);
        let const_x = self.add(Term::Declare(Keyword::Const, x, next), span.to(x.span));
        let body = self.add(Term::Block([const_x, s].into()), span);
        let rounds = self.while_loop(has_next, body, span);
        let block = self.add(Term::Block([const_it, rounds].into()), span);
        self.add(Term::Scope(block), span)
    }

    fn call(&mut self, f: Symbol, arguments: &[TermId], span: Span) -> TermId {
        let f = self.add(Term::Variable(f), span);
        self.add(Term::Call(f, arguments.into()), span)
    }
}

pub fn all_types() -> String {
    format!("a type is {}", one_of(&Type::ALL.iter().map(|each| each.name()).collect::<Vec<_>>()))
}
