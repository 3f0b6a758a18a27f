//! What the grammar's actions do: they intern names and literals, and make terms.

use num_bigint::{BigInt, BigUint};
use num_traits::ToPrimitive;

use super::lexer::{Digits, unescape};
use super::names::{FIRST_NAMES, Type};
use super::tree::*;
use crate::source::text::{clipped, grouped, one_of};
use crate::source::{Diagnostic, Span};

/// Reading a longer integer would take many seconds.
const MAX_DIGITS: usize = 5_000_000;

pub struct Builder {
    pub tree: Tree,
    /// The first literal that is too long.
    pub limit: Option<Diagnostic>,
    /// The number of the last `for`.
    pub loops: u32,
}

impl Builder {
    pub fn new() -> Self {
        let symbols = FIRST_NAMES.iter().map(|&(name, _)| name.into()).collect();
        Self { tree: Tree { symbols, ..Tree::default() }, limit: None, loops: 0 }
    }

    pub fn term(&mut self, term: Term, span: Span) -> TermId {
        self.tree.terms.alloc(term, span)
    }

    pub fn name(&mut self, text: &str, span: Span) -> Name {
        Name { symbol: self.tree.symbol(text), span }
    }

    pub fn literal(&mut self, literal: Literal) -> Term {
        match literal {
            Literal::Int(integer) if let Some(small) = integer.to_i64() => Term::Int(small),
            _ => Term::Literal(self.tree.literals.alloc(literal)),
        }
    }

    pub fn integer(&mut self, digits: Digits<'_>, span: Span) -> Term {
        if let Ok(small) = i64::from_str_radix(digits.text, digits.radix) {
            return Term::Int(small);
        }
        if digits.text.len() > MAX_DIGITS {
            let message = format!("limit reached: an integer has more than {} digits", grouped(MAX_DIGITS as u64));
            self.limit.get_or_insert(Diagnostic::error(message).at(span, "too long"));
            return Term::Int(0);
        }
        self.literal(Literal::Int(natural(digits.text.as_bytes(), digits.radix).into()))
    }

    /// `-number`, as one literal.
    pub fn negative(&mut self, number: &Term) -> Term {
        let negative = match *number {
            Term::Int(small) => Literal::Int(-BigInt::from(small)),
            Term::Literal(id) if let Literal::Int(big) = &self.tree.literals[id] => Literal::Int(-big),
            Term::Literal(id) if let Literal::Real(real) = self.tree.literals[id] => Literal::Real(-real),
            _ => unreachable!("the grammar gives a number"),
        };
        self.literal(negative)
    }

    pub fn string(&mut self, literal: &str, offset: usize) -> Result<Term, Diagnostic> {
        let text = unescape(literal).map_err(|at| {
            Diagnostic::error("syntax error: this escape means nothing")
                .at(Span::new(offset + at, offset + literal.ceil_char_boundary(at + 2)), "")
                .help(r#"the escapes are \n, \t, \r, \0, \\, \", \' and \u{HEX}"#)
        })?;
        Ok(self.literal(Literal::String(text)))
    }

    pub fn type_pattern(&self, name: Name) -> Result<Pattern, Diagnostic> {
        let text = self.tree.spelling(name.symbol);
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

    pub fn unary(&self, op: UnaryOp, e: TermId) -> Term {
        match (op, &self.tree[e]) {
            (UnaryOp::Address, &Term::Variable(x)) => Term::AddressOf(x, e),
            _ => Term::Unary(op, e),
        }
    }

    pub fn discard(&mut self, e: TermId) -> TermId {
        // The braces of a typed state come to the grammar as an operand, whatever they hold.
        if self.tree.is_statement(e) { e } else { self.term(Term::Discard(e), self.tree.span(e)) }
    }

    pub fn block(&mut self, statements: Vec<TermId>, span: Span) -> TermId {
        for pair in statements.windows(2) {
            if let Some((_, function)) = self.tree.as_definition(pair[0]) {
                self.tree.functions[function].neighbour = self.tree.as_definition(pair[1]).map(|(_, next)| next);
            }
        }
        self.term(Term::Block(statements.into()), span)
    }

    /// Makes a block the body of a function or of the program, whose last expression is its value.
    pub fn body(&mut self, block: TermId) -> TermId {
        if let Term::Block(statements) = &self.tree[block]
            && let Some(&last) = statements.last()
            && let Term::Discard(e) = self.tree[last]
            && let Term::Block(statements) = &mut self.tree.terms[block]
        {
            statements[statements.len() - 1] = e;
        }
        block
    }

    pub fn function(&mut self, parameters: Vec<Name>, captures: Vec<Name>, body: TermId, heading: Span) -> Function {
        let body = self.body(body);
        Function { name: None, parameters, captures, body, heading, span: heading, defines: None, neighbour: None }
    }

    pub fn anonymous(&mut self, function: Function, span: Span) -> Term {
        Term::Function(self.tree.functions.alloc(Function { span, ..function }))
    }

    pub fn define(&mut self, f: Name, function: Function, span: Span) -> Term {
        let heading = span.to(function.heading);
        let function = Function { name: Some(f.symbol), defines: Some(f), heading, span, ..function };
        Term::FnDef(f, self.tree.functions.alloc(function))
    }

    pub fn declare(&mut self, keyword: Keyword, x: Name, e: TermId) -> Term {
        if let Term::Function(function) = self.tree[e] {
            self.tree.functions[function].name = Some(x.symbol);
            if keyword == Keyword::Fn {
                self.tree.functions[function].defines = Some(x);
            }
        }
        Term::Declare(keyword, x, e)
    }

    pub fn assign(&mut self, target: TermId, e: TermId) -> Result<Term, Diagnostic> {
        let span = self.tree.span(target);
        match self.tree[target] {
            Term::Variable(symbol) => Ok(Term::Assign(Name { symbol, span }, e)),
            Term::Subscript { operands: [list, index], .. } => Ok(Term::AssignElement([list, index, e])),
            _ => Err(Diagnostic::error("syntax error: this cannot be assigned")
                .at(span, "expected a variable or an element such as `xs[i]`")),
        }
    }

    /// `x op= e` is `x = x op e`.
    pub fn update(&mut self, target: TermId, op: BinaryOp, e: TermId) -> Result<Term, Diagnostic> {
        let span = self.tree.span(target);
        if let Term::Subscript { .. } = self.tree[target] {
            return Err(Diagnostic::error(format!("syntax error: `{}=` takes a variable", op.text()))
                .at(span, "this is an element")
                .help(format!("write `xs[i] = xs[i] {} e`", op.text())));
        }
        let operation = self.term(Term::Binary(op, target, e), span.to(self.tree.span(e)));
        self.assign(target, operation)
    }

    pub fn for_loop(&mut self, name: Name, source: TermId, body: TermId) -> Term {
        // No name of the program has a `#`, and no two loops have the same number.
        self.loops += 1;
        let it = self.name(&format!("it#{}", self.loops), self.tree.span(source));
        Term::For { heading: Box::new(ForHeading { name, source, it }), body, unfolded: body }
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
