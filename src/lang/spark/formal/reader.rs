//! Makes Spark's own syntax tree of a state that the rule file's grammar has read.

use super::typed::{Configuration, Kind, Pieces, Table, TypedValue, ValueId};
use crate::lang::rule_file::{self, Grammar, Kind as Token};
use crate::lang::spark::syntax::Builder;
use crate::lang::spark::syntax::names::*;
use crate::lang::spark::syntax::tree::*;
use crate::machine::{Detail, tree};
use crate::source::arena::index_of;
use crate::source::nesting::ensure_stack;
use crate::source::{Diagnostic, SourceFile, Span};

type Written = rule_file::Term;
type Read<T> = Result<T, Diagnostic>;

/// Adds the terms of a state, which is written in `file`, to those in `builder`.
pub fn read(grammar: &Grammar, state: &Written, file: &SourceFile, builder: &mut Builder) -> Read<Configuration> {
    let mut reader = Reader { grammar, file, builder, pieces: Pieces::default(), loops: 0 };
    let (shape, [rho, sigma, mu, s]) = state.parts(grammar) else { return Err(reader.expected(state, "a state")) };
    let tables = [rho, sigma, mu].into_iter().map(|table| reader.table(table)).collect::<Read<_>>()?;
    let term = if shape.starts_with("error") { reader.error(s, state.span)? } else { reader.body(s)? };
    let is_written = |&x: &Symbol| file.text.contains(FIRST_NAMES[index_of(x)].0);
    let distinct_hidden = [SUBSCRIPT, ITERATOR, HAS_NEXT, NEXT].into_iter().filter(is_written).collect();
    let Reader { pieces, loops, .. } = reader;
    Ok(Configuration { tables, term, loops, lowered: Default::default(), pieces, distinct_hidden })
}

struct Reader<'a> {
    grammar: &'a Grammar,
    file: &'a SourceFile,
    builder: &'a mut Builder,
    pieces: Pieces,
    /// The highest number of an `it#`.
    loops: u32,
}

fn number(n: &Written) -> Option<u32> {
    if let Token::Int(n) = &n.kind { u32::try_from(n).ok() } else { None }
}

/// Names, values and tables.
impl Reader<'_> {
    fn expected(&self, term: &Written, what: &str) -> Diagnostic {
        if matches!(term.kind, Token::Wildcard | Token::Metavariable { .. }) {
            return Diagnostic::error("this is no state: a run needs to know what stands here").at(term.span, "");
        }
        let found = term.text(self.grammar, Detail::Brief);
        Diagnostic::error(format!("syntax error: expected {what}, found `{found}`")).at(term.span, "")
    }

    /// The grammar drops parentheses and a last `;`, but some of those matter.
    fn is_after(&self, sign: char, term: &Written) -> bool {
        let before = (term.span.start as usize).checked_sub(self.file.base).and_then(|at| self.file.text.get(..at));
        before.is_some_and(|text| text.trim_end().ends_with(sign))
    }

    /// What follows a term, if this sign comes first.
    fn after_sign(&self, sign: char, term: &Written) -> Option<&str> {
        let after = self.file.text.get((term.span.end as usize).checked_sub(self.file.base)?..)?;
        Some(after.trim_start().strip_prefix(sign)?.trim_start())
    }

    /// As in a program, a `;` before `end` means nothing.
    fn is_discarded(&self, last: &Written) -> bool {
        self.after_sign(';', last).is_some_and(|rest| !rest.starts_with("end"))
    }

    /// The word that a term begins with, if the program or the state has used it as a name.
    fn known_word(&self, term: &Written) -> Option<Symbol> {
        let text = self.file.text.get((term.span.start as usize).checked_sub(self.file.base)?..)?;
        let word = text.split(|c: char| !c.is_alphanumeric()).next()?;
        self.builder.tree.symbols.find(word).filter(|_| !text[word.len()..].starts_with('{'))
    }

    fn name(&mut self, x: &Written) -> Read<Name> {
        if let ("□#□", [_, n]) = x.parts(self.grammar) {
            self.loops = self.loops.max(number(n).unwrap_or(0).min(u32::MAX / 2));
        }
        if x.is_pattern() {
            return Err(self.expected(x, "a name"));
        }
        Ok(self.builder.name(&x.text(self.grammar, Detail::Full), x.span))
    }

    fn names(&mut self, names: &Written) -> Read<Vec<Name>> {
        self.elements(names)?.into_iter().map(|x| self.name(x)).collect()
    }

    fn elements<'w>(&self, list: &'w Written) -> Read<Vec<&'w Written>> {
        let end = std::iter::successors(Some(list), |link| link.children().get(1)).last().unwrap_or(list);
        if end.is_pattern() { Err(self.expected(end, "a list")) } else { Ok(list.elements(self.grammar)) }
    }

    fn table(&mut self, written: &Written) -> Read<Table> {
        let (mut table, mut due) = (Table::default(), vec![written]);
        while let Some(part) = due.pop() {
            match part.parts(self.grammar) {
                ("□↦□" | "□→□", [key, value]) => table.entries.push((self.value(key)?, self.value(value)?)),
                (_, []) => table.is_partial |= part.is_pattern(),
                (_, parts) => due.extend(parts.iter().rev()),
            }
        }
        Ok(table)
    }

    fn value(&mut self, v: &Written) -> Read<ValueId> {
        let kind = ensure_stack(|| self.kind(v))?;
        Ok(self.pieces.values.alloc(TypedValue { kind, span: v.span }))
    }

    fn literal(&self, v: &Written) -> Option<Literal> {
        Some(match (&v.kind, v.parts(self.grammar)) {
            (Token::Int(n), _) => Literal::Int(n.clone()),
            (Token::Literal(tree::Literal::Decimal, text), _) => Literal::Real(text.parse().ok()?),
            (Token::Literal(_, text), _) => Literal::String(text.to_string()),
            (_, (truth @ ("true" | "false"), _)) => Literal::Bool(truth == "true"),
            (_, ("nil", _)) => Literal::Nil,
            (_, ("<□>", [word])) => match &*word.text(self.grammar, Detail::Brief) {
                real @ ("inf" | "-inf" | "nan") => Literal::Real(real.parse().ok()?),
                _ => return None,
            },
            _ => return None,
        })
    }

    fn kind(&mut self, v: &Written) -> Read<Kind> {
        if let Some(literal) = self.literal(v) {
            let literal = self.builder.literal(literal);
            return Ok(Kind::Literal(self.builder.term(literal, v.span)));
        }
        let grammar = self.grammar;
        let is_location =
            |term: &Written| term.is(grammar.metavariables["ℓ"]) || term.text(grammar, Detail::Brief).starts_with('ℓ');
        let identity = |id: &Written| id.children().last().and_then(number);
        Ok(match v.parts(grammar) {
            ("@□", _) => Kind::Address(v.text(grammar, Detail::Full)),
            ("", [])
                if let Some(name) = v.text(grammar, Detail::Full).strip_prefix("a_")
                    && v.is_pattern() =>
            {
                Kind::Address(format!("@{name}"))
            }
            ("", []) if is_location(v) => Kind::Address(v.text(grammar, Detail::Full)),
            ("<□>", [l]) if is_location(l) => Kind::Ref(self.value(l)?),
            ("<□>", [word]) => Kind::Word(self.name(word)?.symbol),
            ("[□]", [vs]) => {
                Kind::Elements(self.elements(vs)?.into_iter().map(|v| self.value(v)).collect::<Read<_>>()?)
            }
            (shape @ ("<□..<□>" | "<□...□>"), [first, bound]) => {
                Kind::Range {
                    first: self.value(first)?, bound: self.value(bound)?, includes_bound: shape == "<□...□>"
                }
            }
            ("<□at□of□>" | "<at□of□>", [id @ .., at, source]) => Kind::Iterator {
                number: id.first().and_then(identity),
                position: number(at).ok_or_else(|| self.expected(at, "a position"))? as usize,
                source: self.value(source)?,
            },
            (shape, [label, parts @ ..]) if shape.starts_with("<fn") => {
                let word = [label].into_iter().chain(label.children()).find(|it| matches!(it.kind, Token::Name(_)));
                let name = word.map(|word| self.name(word)).transpose()?.map(|name| name.symbol);
                let function = parts.get(..3).map(|parts| self.function(name, parts)).transpose()?;
                let function = function.map(|function| self.builder.term(Term::Function(function), v.span));
                let rho = parts.get(3).map(|rho| self.table(rho)).transpose()?;
                Kind::Closure { number: identity(label), function, rho }
            }
            ("" | "var" | "const" | "□#" | "□#□", _) => Kind::Word(self.name(v)?.symbol),
            _ => return Err(self.expected(v, "a value")),
        })
    }
}

/// Terms.
impl Reader<'_> {
    /// Statements whose last expression is their value, unless `;` follows it.
    fn body(&mut self, s: &Written) -> Read<TermId> {
        self.statements(s, true)
    }

    fn block(&mut self, s: &Written) -> Read<TermId> {
        self.statements(s, false)
    }

    fn statements(&mut self, whole: &Written, has_value: bool) -> Read<TermId> {
        let (mut statements, mut rest) = (Vec::new(), whole);
        if self.is_round(whole) {
            return self.term(whole);
        }
        while let ("□;□", [first, others]) = rest.parts(self.grammar)
            && !self.is_round(rest)
        {
            let first = self.term(first)?;
            statements.push(self.builder.discard(first));
            rest = others;
        }
        let last = self.term(rest)?;
        statements.push(if has_value && !self.is_discarded(rest) { last } else { self.builder.discard(last) });
        Ok(self.builder.term(Term::Block(statements.into()), whole.span))
    }

    /// Whether it is `(S; while e do S end)`.
    fn is_round(&self, s: &Written) -> bool {
        let is_sequence = |s: &&Written| s.parts(self.grammar).0 == "□;□";
        let last = || std::iter::successors(Some(s), |s| Some(*s).filter(is_sequence)?.children().get(1)).last();
        is_sequence(&s)
            && self.is_after('(', s)
            && self.after_sign(')', s).is_some()
            && last().is_some_and(|last| last.parts(self.grammar).0 == "while□do□end")
    }

    fn round(&mut self, whole: &Written) -> Read<Term> {
        let (mut statements, mut rest) = (Vec::new(), whole);
        while let ("□;□" | "⦅□;□⦆", [first, others]) = rest.parts(self.grammar) {
            let first = self.term(first)?;
            statements.push(self.builder.discard(first));
            rest = others;
        }
        Ok(Term::Round([self.builder.term(Term::Block(statements.into()), whole.span), self.term(rest)?]))
    }

    /// What stands directly in a block or a guard, whose own any braces are.
    fn own(&mut self, s: &Written, has_value: bool) -> Read<TermId> {
        let ("{□}□", [inner, rho]) = s.parts(self.grammar) else { return self.statements(s, has_value) };
        let body = self.statements(inner, has_value)?;
        self.running(Running::Own, Some(rho), body, s.span)
    }

    fn running(&mut self, running: Running, rho: Option<&Written>, body: TermId, span: Span) -> Read<TermId> {
        let table = rho.map(|rho| self.table(rho)).transpose()?;
        let index = table.as_ref().map(|_| self.pieces.tables.len() as u32);
        self.pieces.tables.extend(table);
        Ok(self.builder.term(Term::Typed(running, index, body), span))
    }

    fn error(&mut self, v: &Written, span: Span) -> Read<TermId> {
        let v = self.term(v)?;
        self.running(Running::Error, None, v, span)
    }

    fn function(&mut self, name: Option<Symbol>, parts: &[Written]) -> Read<Box<Function>> {
        let captures = parts[1].subterms().find(|it| it.parts(self.grammar).0 == "[□]");
        let captures = captures.map_or(Ok(Vec::new()), |it| self.names(&it.children()[0]))?;
        let (parameters, body) = (self.names(&parts[0])?, self.body(&parts[2])?);
        Ok(Box::new(Function { name, parameters, captures, body, heading: parts[0].span }))
    }

    fn all(&mut self, es: &Written) -> Read<Box<[TermId]>> {
        self.elements(es)?.into_iter().map(|e| self.term(e)).collect()
    }

    fn alias(&mut self, y: &Written) -> Read<Option<Name>> {
        (y.parts(self.grammar).0 != "_").then(|| self.name(y)).transpose()
    }

    /// The cases of a `match` that has this `name`, or the handlers of a `try`.
    fn clauses(&mut self, all: &Written, name: Option<Name>) -> Read<Vec<Clause>> {
        let grammar = self.grammar;
        let (mut clauses, mut list) = (Vec::new(), all);
        while let (shape, [test, alias @ .., body, others]) = list.parts(grammar) {
            let is_guard = shape.starts_with("caseif");
            clauses.push(Clause {
                test: if is_guard { self.own(test, true)? } else { self.term(test)? },
                is_guard,
                name: alias.first().map_or(Ok(name), |y| self.alias(y))?,
                body: if shape.contains("=>") { self.term(body)? } else { self.block(body)? },
                span: test.span,
            });
            list = others;
        }
        if list.is_pattern() { Err(self.expected(list, "a case")) } else { Ok(clauses) }
    }

    fn term(&mut self, s: &Written) -> Read<TermId> {
        ensure_stack(|| self.form(s))
    }

    /// Parentheses keep `&(x)` and `fn f = (fn …)` from their usual meaning.
    fn operand(&mut self, e: &Written) -> Read<TermId> {
        let term = self.term(e)?;
        Ok(if self.is_after('(', e) { self.builder.term(Term::Parenthesized(term), e.span) } else { term })
    }

    fn form(&mut self, s: &Written) -> Read<TermId> {
        let grammar = self.grammar;
        let binary = |op: &Written| BinaryOp::spelled(op.parts(grammar).0);
        let term = match s.parts(grammar) {
            _ if let Some(literal) = self.literal(s) => self.builder.literal(literal),
            ("" | "_" | "□#" | "□#□", _) => Term::Variable(self.name(s)?.symbol),
            // A name that is in use is no notation.
            ("<□>", _) if let Some(x) = self.known_word(s) => Term::Variable(x),
            ("error(□)" | "call(□,□)", [.., e])
                if let Some(f) = self.known_word(s)
                    && !self.is_after(',', e) =>
            {
                Term::Call(self.builder.term(Term::Variable(f), s.span), [self.term(e)?].into())
            }
            // Then the angles are those of a state: `<x>`.
            ("<□>", [x]) if matches!(&x.kind, Token::Name(x) if FIRST_NAMES.iter().all(|it| it.0 != &**x)) => {
                return self.term(x);
            }
            (shape, _) if shape.starts_with(['<', '@']) => {
                let value = self.value(s)?;
                self.builder.literal(Literal::Typed(index_of(value)))
            }
            ("&□", [x]) => Term::Unary(UnaryOp::Address, self.operand(x)?),
            ("□□", [op, e]) => {
                Term::Unary(UnaryOp::spelled(op.parts(grammar).0).unwrap_or(UnaryOp::Address), self.operand(e)?)
            }
            ("□□□", [e1, op, e2]) if let Some(op) = binary(op) => {
                Term::Binary(op, self.term(e1)?, self.term(e2)?)
            }
            ("□(□)", [f, es]) => Term::Call(self.term(f)?, self.all(es)?),
            ("□[□]", [e1, e2]) => Term::Subscript(self.term(e1)?, self.term(e2)?),
            ("[□]", [es]) => Term::List(self.all(es)?),
            ("fn(□)□do□end", parts) => Term::Function(self.function(None, parts)?),
            ("if□then□else□", [e, e1, e2]) => {
                Term::If(Form::Expression, self.term(e)?, self.term(e1)?, self.term(e2)?)
            }
            ("if□do□else□end", [e, s1, s2]) => {
                Term::If(Form::Statement, self.term(e)?, self.block(s1)?, self.block(s2)?)
            }
            (shape @ ("match□as□□end" | "match□as□□"), [e, y, cases]) => {
                let (e, name) = (self.term(e)?, self.alias(y)?);
                let mut cases = self.clauses(cases, name)?;
                let is_expression = if cases.is_empty() { self.is_after('(', s) } else { shape.ends_with("end") };
                // The name is that of the first case. One that takes up no text is dropped again.
                cases.push(Clause { test: e, is_guard: false, name, body: e, span: Span::default() });
                Term::Match(if is_expression { Form::Expression } else { Form::Statement }, e, cases)
            }
            ("throw□", [e]) => Term::Throw(self.term(e)?),
            ("try□else□", [e, d]) => Term::TryElse(self.term(e)?, self.term(d)?),
            ("skip", _) => Term::Skip,
            ("let□=□", [x, e]) => Term::Declare(Keyword::Let, self.name(x)?, self.term(e)?),
            ("const□=□", [x, e]) => Term::Declare(Keyword::Const, self.name(x)?, self.term(e)?),
            ("fn□=□", [f, e]) => Term::Declare(Keyword::Fn, self.name(f)?, self.operand(e)?),
            ("fn□(□)□do□end", [f, parts @ ..]) => Term::FnDef(self.name(f)?, self.function(None, parts)?),
            ("□=□" | "□□=□", [target, op @ .., e]) => {
                let (target, e) = (self.term(target)?, self.term(e)?);
                self.builder.assign(target, op.first().and_then(binary), e)?
            }
            ("do□end", [s]) => Term::Scope(self.own(s, false)?),
            ("while□do□end", [e, s]) => Term::While(self.term(e)?, self.block(s)?),
            ("for□in□do□end" | "for□in□by□do□end", [x, e, .., s]) => {
                Term::For(self.name(x)?, self.term(e)?, self.block(s)?)
            }
            ("trydo□end□", [s, catches]) => Term::TryCatch(self.own(s, false)?, self.clauses(catches, None)?),
            ("return□", [e]) => Term::Return(Some(self.term(e)?)),
            ("break", _) => Term::Break,
            ("continue", _) => Term::Continue,
            (shape, _) if shape == "⦅□;□⦆" || self.is_round(s) => self.round(s)?,
            ("□;□", _) => return self.body(s),
            ("discard(□)", [e]) => return self.block(e),
            ("{□}□", [inner, rho]) => {
                let mut body = self.body(inner)?;
                if self.is_round(inner) {
                    body = self.running(Running::Round, None, body, s.span)?;
                }
                return self.running(Running::Braces, Some(rho), body, s.span);
            }
            ("call(□,□)", [rho, inner]) => {
                let body = self.body(inner)?;
                return self.running(Running::Call, Some(rho), body, s.span);
            }
            ("error(□)", [v]) => return self.error(v, s.span),
            _ => return Err(self.expected(s, "a term")),
        };
        Ok(self.builder.term(term, s.span))
    }
}
