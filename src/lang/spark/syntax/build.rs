//! What the grammar's actions do: they intern names and literals, and make terms.

use num_bigint::{BigInt, BigUint};
use num_traits::ToPrimitive;

use super::lexer::{Digits, unescape};
use super::tree::*;
use crate::source::text::grouped;
use crate::source::{Diagnostic, Span};

/// Reading a longer integer would take many seconds.
const MAX_DIGITS: usize = 5_000_000;

#[derive(Default)]
pub struct Builder {
    pub tree: Tree,
    /// The first literal that is too long.
    pub limit: Option<Diagnostic>,
}

impl Builder {
    pub fn term(&mut self, term: Term, span: Span) -> TermId {
        self.tree.terms.alloc(term, span)
    }

    pub fn name(&mut self, text: &str, span: Span) -> Name {
        Name { symbol: self.tree.symbols.add(text), span }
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

    pub fn discard(&mut self, e: TermId) -> TermId {
        // The braces of a typed state may hold a statement.
        if self.tree.is_statement(e) { e } else { self.term(Term::Discard(e), self.tree.terms.span(e)) }
    }

    /// Makes a block the body of a function or of the program, whose last expression is its value.
    pub fn body(&mut self, block: TermId) -> TermId {
        if let Term::Block(statements) = &self.tree.terms[block]
            && let Some(&last) = statements.last()
            && let Term::Discard(e) = self.tree.terms[last]
            && let Term::Block(statements) = &mut self.tree.terms[block]
        {
            statements[statements.len() - 1] = e;
        }
        block
    }

    pub fn assign(&self, target: TermId, op: Option<BinaryOp>, e: TermId) -> Result<Term, Diagnostic> {
        let span = self.tree.terms.span(target);
        match (&self.tree.terms[target], op) {
            (Term::Variable(_), _) | (Term::Subscript(..), None) => Ok(Term::Assign(target, op, e)),
            (Term::Subscript(..), Some(op)) => {
                Err(Diagnostic::error(format!("syntax error: `{}=` takes a variable", op.text()))
                    .at(span, "this is an element")
                    .help(format!("write `xs[i] = xs[i] {} e`", op.text())))
            }
            _ => Err(Diagnostic::error("syntax error: this cannot be assigned")
                .at(span, "expected a variable or an element such as `xs[i]`")),
        }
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
