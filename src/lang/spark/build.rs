//! What the grammar's actions do: they intern names and literals, and unfold the derived forms.

use num_bigint::BigUint;

use super::ast::*;
use super::lexer::{Digits, unescape};
use super::table::Id;
use super::value::{Builtin, Type, Value, first_environment};
use crate::source::text::{clipped, grouped, one_of};
use crate::source::{Diagnostic, Span};

/// Reading a longer integer would take many seconds.
const MAX_DIGITS: usize = 5_000_000;

pub struct Builder {
    pub ast: Ast,
    /// The first literal that is too long.
    pub limit: Option<Diagnostic>,
    loops: usize,
}

impl Builder {
    pub fn new() -> Self {
        let symbols = first_environment().map(|(name, _)| name.into()).collect();
        let ast = Ast { symbols, ..Ast::default() };
        Self { ast, limit: None, loops: 0 }
    }

    pub fn term(&mut self, kind: Kind, span: Span) -> TermId {
        self.ast.terms.add(Term { kind, span })
    }

    pub fn name(&mut self, text: &str, span: Span) -> Name {
        let symbols = &mut self.ast.symbols;
        let index = symbols.get_index_of(text).unwrap_or_else(|| symbols.insert_full(text.into()).0);
        Name { symbol: Id::new(index), span }
    }

    pub fn integer(&mut self, digits: Digits<'_>, span: Span) -> Value {
        if let Ok(small) = i64::from_str_radix(digits.text, digits.radix) {
            return Value::Int(small);
        }
        if digits.text.len() > MAX_DIGITS {
            let message = format!("limit reached: an integer has more than {} digits", grouped(MAX_DIGITS as u64));
            self.limit.get_or_insert(Diagnostic::error(message).at(span, "too long"));
            return Value::Nil;
        }
        self.ast.literals.integer(natural(digits.text.as_bytes(), digits.radix).into())
    }

    /// The pattern `-number`.
    pub fn negative(&mut self, number: Value, span: Span) -> TermId {
        let negative = match number {
            Value::Real(real) => Value::from(-real.get()),
            _ => self.ast.literals.integer(-self.ast.literals.as_integer(number).into_owned()),
        };
        self.term(Kind::Literal(negative), span)
    }

    pub fn string(&mut self, literal: &str, offset: usize) -> Result<Value, Diagnostic> {
        let text = unescape(literal).map_err(|at| {
            Diagnostic::error("syntax error: this escape means nothing")
                .at(Span::new(offset + at, offset + literal.ceil_char_boundary(at + 2)), "")
                .help(r#"the escapes are \n, \t, \r, \0, \\, \", \' and \u{HEX}"#)
        })?;
        Ok(self.ast.literals.string(text))
    }

    pub fn type_pattern(&self, name: Name) -> Result<Pattern, Diagnostic> {
        let text = self.ast.spelling(name.symbol);
        match Type::ALL.iter().find(|each| each.name() == text) {
            Some(&named) => Ok(Pattern::Type(named)),
            None if text == "_" => Ok(Pattern::Wildcard),
            None => Err(Diagnostic::error(format!("syntax error: `{}` is no type", clipped(text, 40)))
                .at(name.span, "expected a type or `_`")
                .help(format!(
                    "a value gets its name from `as`: `match e as x`, `catch Any as x`\na type is {}",
                    one_of(&Type::ALL.iter().map(|each| each.name()).collect::<Vec<_>>())
                ))),
        }
    }

    pub fn block(&mut self, statements: Vec<TermId>, span: Span) -> TermId {
        self.term(Kind::Block { statements: statements.into(), has_value: false }, span)
    }

    /// Makes a block the body of a function or of the program, whose last expression is its value.
    pub fn body(&mut self, block: TermId) -> TermId {
        let ends_in_expression = matches!(self.ast.kind(block), Kind::Block { statements, .. }
            if statements.last().is_some_and(|&last| self.ast.kind(last).is_expression()));
        if let Kind::Block { has_value, .. } = &mut self.ast.terms[block].kind {
            *has_value = ends_in_expression;
        }
        block
    }

    pub fn declare(&mut self, keyword: Keyword, x: Name, e: TermId) -> Kind {
        if let Kind::Function(function) = &mut self.ast.terms[e].kind {
            function.name = Some(x.symbol);
        }
        Kind::Declare(keyword, x, e)
    }

    pub fn define(&mut self, f: Name, function: Function, span: Span) -> Kind {
        let function = Function { name: Some(f.symbol), heading: span.to(function.heading), ..function };
        Kind::FnDef(f, self.term(Kind::Function(Box::new(function)), span))
    }

    pub fn assign(&mut self, target: TermId, e: TermId) -> Result<Kind, Diagnostic> {
        let span = self.ast.span(target);
        match (self.ast.kind(target), self.ast.as_subscript(target)) {
            (&Kind::Variable(symbol), _) => Ok(Kind::Assign(Name { symbol, span }, e)),
            (_, Some([list, index])) => Ok(Kind::AssignElement([list, index, e])),
            _ => Err(Diagnostic::error("syntax error: this cannot be assigned")
                .at(span, "expected a variable or an element such as `xs[i]`")),
        }
    }

    /// `x op= e` is `x = x op e`.
    pub fn update(&mut self, target: TermId, op: BinaryOp, e: TermId) -> Result<Kind, Diagnostic> {
        let span = self.ast.span(target);
        if self.ast.as_subscript(target).is_some() {
            return Err(Diagnostic::error(format!("syntax error: `{}=` takes a variable", op.text()))
                .at(span, "this is an element")
                .help(format!("write `xs[i] = xs[i] {} e`", op.text())));
        }
        let operation = self.term(Kind::Binary(op, target, e), span.to(self.ast.span(e)));
        self.assign(target, operation)
    }

    /// `e₁[e₂] ≝ subscript(e₁, e₂)`
    pub fn subscript(&mut self, e1: TermId, e2: TermId, span: Span) -> Kind {
        Kind::Call(self.term(Kind::Unfolded(Builtin::Subscript), span), [e1, e2].into())
    }

    /// `for x in e do S end ≝ do const it = iterator(e); while hasNext(it) do const x = next(it); S end end`
    pub fn for_loop(&mut self, x: Name, e: TermId, body: TermId, span: Span) -> Kind {
        let at = self.ast.span(e);
        // No name of the program has a `#`, and no two loops have the same number.
        self.loops += 1;
        let it = self.name(&format!("it#{}", self.loops), at);
        let [for_has_next, for_next] = [(); 2].map(|()| self.term(Kind::Variable(it.symbol), at));
        let calls = [(Builtin::Iterator, e), (Builtin::HasNext, for_has_next), (Builtin::Next, for_next)];
        let [iterator, has_next, next] = calls.map(|(function, argument)| {
            let callee = self.term(Kind::Unfolded(function), at);
            self.term(Kind::Call(callee, [argument].into()), at)
        });
        let const_it = self.term(Kind::Declare(Keyword::Const, it, iterator), at);
        let const_x = self.term(Kind::Declare(Keyword::Const, x, next), span.to(x.span));
        let round = self.block(vec![const_x, body], span);
        let rounds = self.term(Kind::While { condition: has_next, body: round }, span);
        let block = self.block(vec![const_it, rounds], span);
        Kind::For { name: x, source: e, body, unfolded: self.term(Kind::Scope(block), span) }
    }
}

/// The number that valid digits spell. Halving them keeps a long one from taking quadratic time.
fn natural(digits: &[u8], radix: u32) -> BigUint {
    if digits.len() <= 4096 || radix.is_power_of_two() {
        return BigUint::parse_bytes(digits, radix).unwrap_or_default();
    }
    let (high, low) = digits.split_at(digits.len() / 2);
    natural(high, radix) * BigUint::from(radix).pow(low.len() as u32) + natural(low, radix)
}
