//! Written expressions, in either spelling, and whether one is a term of the program.

use std::ops::Range;

use rustc_hash::FxHashSet;

use super::{ANY, EXPRESSION};
use crate::lang::tree::ast::types::{NIL, Type, TypeId};
use crate::lang::tree::ast::{Assumption, Expr, ExprId, Function};
use crate::lang::tree::state::Program;
use crate::lang::tree::syntax::{self, Build, Word};
use crate::lang::tree::view;
use crate::machine::written::{Difference, Form, TermId, Typed, Written};
use crate::machine::{Detail, View};
use crate::source::nesting::ensure_stack;
use crate::source::{Diagnostic, Span};

pub fn read(text: Typed<'_>, written: &mut Written) -> Result<TermId, Diagnostic> {
    let mut bare = text;
    while let Some(inner) = bare.inside("(", ")").filter(|inner| inner.text.starts_with('(')) {
        bare = inner;
    }
    match syntax::parse(&bare.to_file(ANY), &mut Reader(written)) {
        Ok(e) => e.ok_or_else(|| text.expected("an expression")),
        Err(rejection) => Err(rejection.diagnostics()[0].clone()),
    }
}

/// Makes terms in Figure 1's spelling.
struct Reader<'w>(&'w mut Written);

impl<'s> Build<'s> for Reader<'_> {
    type Term = TermId;

    fn number(&mut self, n: i64, span: Span) -> TermId {
        self.0.node(n.to_string(), Vec::new(), span)
    }

    fn text(&mut self, text: &'s str, span: Span) -> TermId {
        self.0.node(text, Vec::new(), span)
    }

    fn word(&mut self, word: Word<'s>) -> Result<TermId, Diagnostic> {
        self.form(word, &[], word.span.start as usize..word.span.end as usize)
    }

    fn form(&mut self, head: Word<'s>, operands: &[TermId], bytes: Range<usize>) -> Result<TermId, Diagnostic> {
        let written = &mut *self.0;
        let span = Span::new(bytes.start, bytes.end);
        let label = |term: TermId| written[term].label().unwrap_or_default();
        let (head, operands) = match (head.text, operands) {
            (ANY, _) => return Ok(written.any(span)),
            ("Const" | "Base", &[term, ..]) => return Ok(term),
            ("Bop" | "Uop", [operator, operands @ ..]) => (label(*operator), operands),
            ("Arg", [scope, t @ ..]) if label(*scope).ends_with("Scope") => ("Arg", t),
            ("Empty" | "empty", _) => ("Empty", &[][..]),
            ("Assume" | "InContext", &[e, assumption])
                if label(assumption).starts_with("In") && label(assumption) != "Int" =>
            {
                ("Assume", &[assumption, e][..])
            }
            other => other,
        };
        let head = match head {
            "Store" => "Write",
            "InContext" => "Assume",
            "true" => "True",
            "false" => "False",
            "par" => "Parallel",
            "sequ" => "Sequential",
            "rev" => "Reversed",
            other => other,
        };
        let mut operands = operands.to_vec();
        // eggcc's lists end in their rest.
        while matches!(head, "Switch" | "TupleT")
            && let Some(list) = operands.pop_if(|last| matches!(label(*last), "Cons" | "Nil" | "TCons" | "TNil"))
        {
            operands.extend(&written[list].children);
        }
        let head = head.to_owned();
        Ok(written.node(head, operands, span))
    }

    fn define(&mut self, name: Word<'s>, _: TermId) -> Result<(), Diagnostic> {
        Err(Diagnostic::error("a judgment has no `let`").at(name.span, "the program defines its names"))
    }

    fn is_too_large(&self) -> bool {
        false
    }
}

/// What a written term is compared with.
#[derive(Clone)]
enum Real<'p> {
    Expr(ExprId),
    Type(TypeId),
    Function(&'p Function),
    Assumption(Assumption),
    Word(String),
}

pub fn compare(program: &Program, written: &Written, term: TermId, e: ExprId) -> Result<(), Difference> {
    Comparison { program, written, alike: FxHashSet::default() }.compare(term, &Real::Expr(e))
}

struct Comparison<'a> {
    program: &'a Program,
    written: &'a Written,
    /// Terms that have been found to be the same. Sharing lets a short file spell a term of 2⁶⁰ nodes.
    alike: FxHashSet<(ExprId, ExprId)>,
}

impl<'a> Comparison<'a> {
    fn compare(&mut self, term: TermId, real: &Real<'a>) -> Result<(), Difference> {
        let Some(label) = self.written[term].label() else { return Ok(()) };
        let operands = &self.written[term].children;
        let (head, mut real_operands) = self.parts(real);
        let is_right = match real {
            Real::Expr(e) if let Some(&named) = self.program.ast.definitions.get(label) => {
                operands.is_empty() && self.is_same(named, *e)
            }
            Real::Function(function) if operands.is_empty() => function.name.as_deref() == Some(label),
            // Only the kind of an assumption is kept, and nothing of the names that `let` gives to types.
            Real::Assumption(_) => label == head,
            Real::Type(_) if !label.ends_with('T') && !label.starts_with(|c: char| c.is_ascii_digit()) => true,
            // `Arg` may go without its type, and that of a loop's later rounds has none.
            Real::Expr(e)
                if let Expr::Arg(t) | Expr::ScopedArg(_, t) = self.program.ast[*e]
                    && (operands.is_empty() || t == NIL) =>
            {
                label == head
            }
            _ => {
                // A last `...` stands for all further operands.
                if operands.last().is_some_and(|&last| self.written[last].form == Form::Any) {
                    real_operands.truncate(operands.len());
                }
                let is_same_form = label == head && operands.len() == real_operands.len();
                for (&operand, real) in operands.iter().zip(&real_operands).filter(|_| is_same_form) {
                    ensure_stack(|| self.compare(operand, real))?;
                }
                is_same_form
            }
        };
        if is_right {
            return Ok(());
        }
        let text = View::text_of(Detail::Line, |view| match real {
            Real::Expr(e) => view::term(self.program, *e, view),
            Real::Type(t) => view.bounded(Detail::Line.width(), |view| self.program.ast.types.write(*t, view)),
            Real::Function(function) => view.name(function.name()),
            Real::Assumption(_) | Real::Word(_) => view.put(&head),
        });
        Err(Difference::should_be(EXPRESSION, self.written[term].span, &text))
    }

    /// Its constructor and its operands, as Figure 1 writes them.
    fn parts(&self, real: &Real<'a>) -> (String, Vec<Real<'a>>) {
        let ast = &self.program.ast;
        let (head, operands) = match *real {
            Real::Word(ref word) => (word.as_str(), Vec::new()),
            Real::Assumption(assumption) => (assumption.name(), Vec::new()),
            Real::Function(function) => ("Function", vec![Real::Type(function.input), Real::Expr(function.body)]),
            Real::Type(t) => match ast.types.get(t) {
                Type::Int => ("IntT", Vec::new()),
                Type::Bool => ("BoolT", Vec::new()),
                Type::Pointer(target) => ("PointerT", vec![Real::Type(target)]),
                Type::Nil | Type::Cons(..) => ("TupleT", ast.types.elements(t).map(Real::Type).collect()),
            },
            Real::Expr(e) => {
                let (before, after) = match ast[e] {
                    Expr::Arg(t) | Expr::ScopedArg(_, t) | Expr::Alloc(_, t) => (None, Some(Real::Type(t))),
                    Expr::Int(n) | Expr::Get(_, n) => (None, Some(Real::Word(n.to_string()))),
                    Expr::Bool(b) => (None, Some(Real::Word(if b { "True" } else { "False" }.to_owned()))),
                    Expr::Call(callee, _) => (ast.function(callee).map(Real::Function), None),
                    Expr::Concat(order, _) => (Some(Real::Word(order.name().to_owned())), None),
                    Expr::Assume(assumption, _) => (Some(Real::Assumption(assumption)), None),
                    _ => (None, None),
                };
                let operands = ast.operands(e).iter().copied().map(Real::Expr);
                (ast[e].constructor(), before.into_iter().chain(operands).chain(after).collect())
            }
        };
        (head.to_owned(), operands)
    }

    /// Whether two terms of the program are the same but for their types, which no rule reads.
    fn is_same(&mut self, a: ExprId, b: ExprId) -> bool {
        if a == b || self.alike.contains(&(a, b)) {
            return true;
        }
        let (head, operands) = self.parts(&Real::Expr(a));
        let (other_head, others) = self.parts(&Real::Expr(b));
        let is_same = head == other_head
            && operands.len() == others.len()
            && operands.iter().zip(&others).all(|pair| match pair {
                (Real::Expr(a), Real::Expr(b)) => ensure_stack(|| self.is_same(*a, *b)),
                (Real::Function(f), Real::Function(g)) => f.body == g.body,
                (Real::Word(a), Real::Word(b)) => a == b,
                _ => true,
            });
        if is_same {
            self.alike.insert((a, b));
        }
        is_same
    }
}
