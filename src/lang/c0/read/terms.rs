//! Expressions, statements and frames, by C0's own grammar.
//!
//! To that grammar `seq(s₁, s₂)` is a call and `_` is a variable. So are `while(e, s)` and the `int` of `decl`, once
//! they have been overwritten with a name. Labels are taken from the text as it was typed.

use std::ops::Range;

use logos::Logos;

use super::state::Reader;
use crate::lang::c0::syntax::lexer::Token;
use crate::lang::c0::syntax::operator::UnOp;
use crate::lang::c0::syntax::tree::{Expr, ExprId, Item, Stmt, Tree};
use crate::lang::c0::syntax::{self, Level, Names};
use crate::machine::written::{Form, TermId, Typed};
use crate::source::nesting::ensure_stack;
use crate::source::{Diagnostic, SourceFile, Span};

/// The label of a call is the function's name and this.
pub const CALL: &str = "()";

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Position {
    /// Left of ▷.
    Control,
    Expression,
    /// A statement or a frame.
    Statement,
}

/// Whether `-(3)` within a larger term is the same as `-3`. Only a run that starts there can tell them apart.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Negation {
    Folded,
    Kept,
}

impl Reader {
    pub(super) fn term(&mut self, text: Typed<'_>, position: Position) -> Result<TermId, Diagnostic> {
        if text.is_empty() {
            return Err(text.expected("a term"));
        } else if text.is_ellipsis() {
            return Ok(self.written.any(text.span()));
        }
        let file = SourceFile::part(&as_c0(text.to_file("___").text), text.span().start as usize);
        let tree = syntax::parse(&file, Level::C1, &mut Names::default()).map_err(|mut error| {
            // The grammar's own words are about programs, and about a text that has been overwritten.
            let span = error.span().filter(|span| span.end <= text.span().end).unwrap_or(text.span());
            error = text.at(span).expected("a term of the abstract syntax");
            error.help("terms are written as in a trace: `assign(x, x + 1)`, `if(_, s1, s2)`, `_ * 10`")
        })?;
        let mut terms = Terms { reader: self, tree: &tree, text };
        match (&tree.items[..], tree.result) {
            ([], Some(e)) => Ok(terms.expr(e, position)),
            ([(Item::Statement(s), _)], None) if let Stmt::Assign(x, None, e) = tree.stmts[*s] => {
                let children = vec![terms.expr(x, Position::Expression), terms.expr(e, Position::Expression)];
                Ok(self.written.node(format!("assign{CALL}"), children, text.span()))
            }
            _ => Err(text.expected("one term")),
        }
    }
}

/// Overwrites with a name each word of the abstract syntax that the grammar would not take as one.
fn as_c0(text: String) -> String {
    let tokens: Vec<(Result<Token, _>, Range<usize>)> = Token::lexer_with_extras(&text, Level::C1).spanned().collect();
    let token = |index: usize| tokens.get(index).and_then(|(token, _)| token.ok());
    let mut bytes = text.clone().into_bytes();
    let mut overwrite = |range: Range<usize>| bytes[range].fill(b'x');
    let mut is_assignment = false;
    let mut index = 0;
    while let Some((_, range)) = tokens.get(index) {
        use Token::*;
        let is_declaration = token(index) == Some(Word) && &text[range.clone()] == "decl";
        // Where a type begins, if one follows.
        let start = match token(index) {
            Some(Alloc | AllocArray | HasTag) => Some(index + 2),
            _ if is_declaration && token(index + 3) == Some(Comma) => Some(index + 4),
            _ => None,
        };
        let is_between_commas = index > 0 && token(index - 1) == Some(Comma) && token(index + 1) == Some(Comma);
        let is_operator = text.as_bytes()[range.clone()].iter().all(|c| b"+-*/%<>&|^".contains(c));
        match token(index) {
            Some(If | While | Return | Assert | Error | Break | Continue | Alloc | AllocArray | HasTag | Length) => {
                overwrite(range.clone());
            }
            Some(Result | Requires | Ensures | LoopInvariant | At) => overwrite(range.clone()),
            Some(Assign) => is_assignment = true,
            // The ⊙ of `store(d, ⊙, e)`.
            _ if is_between_commas && is_operator => overwrite(range.clone()),
            _ => {}
        }
        index += 1;
        if let Some(start) = start {
            index = (start..tokens.len()).find(|&end| matches!(token(end), Some(Comma | CloseParen))).unwrap_or(index);
            if index > start && &text[tokens[start].1.clone()] != "___" {
                overwrite(tokens[start].1.start..tokens[index - 1].1.end);
            }
        }
    }
    // The notes write `x = x + 1` for an assignment too.
    if is_assignment && !text.ends_with(';') {
        bytes.push(b';');
    }
    String::from_utf8_lossy(&bytes).into_owned()
}

struct Terms<'a> {
    reader: &'a mut Reader,
    tree: &'a Tree,
    text: Typed<'a>,
}

impl Terms<'_> {
    fn expr(&mut self, e: ExprId, position: Position) -> TermId {
        let tree = self.tree;
        let e = tree.bare(e);
        let span = tree.exprs.span(e);
        let (label, operands): (String, Vec<ExprId>) = match tree.exprs[e] {
            Expr::Var(_) => return self.name(span, position),
            Expr::Int(c) => (c.to_string(), Vec::new()),
            Expr::Unary(UnOp::Neg, operand) if let Some(c) = self.negated(operand, position) => {
                (c.to_string(), Vec::new())
            }
            Expr::Unary(op, e) => (op.symbol().to_owned(), vec![e]),
            Expr::Binary(op, e1, e2) => (op.symbol().to_owned(), vec![e1, e2]),
            Expr::And(e1, e2) => ("&&".to_owned(), vec![e1, e2]),
            Expr::Or(e1, e2) => ("||".to_owned(), vec![e1, e2]),
            Expr::Conditional(e, e1, e2) => ("?:".to_owned(), vec![e, e1, e2]),
            Expr::Call(f, ref arguments) => (format!("{}{CALL}", self.typed(f.span)), arguments.to_vec()),
            Expr::Deref(e) => ("*".to_owned(), vec![e]),
            Expr::Address(e) => ("&".to_owned(), vec![e]),
            Expr::Index(e1, e2) => ("[]".to_owned(), vec![e1, e2]),
            Expr::Field(e, f) => (format!(".{}", self.typed(f.span)), vec![e]),
            Expr::Arrow(e, f) => (format!("->{}", self.typed(f.span)), vec![e]),
            Expr::Cast(ty, e) => (format!("({})", self.typed(tree.types.span(ty))), vec![e]),
            Expr::CallPointer(f, ref arguments) => ("(*)".to_owned(), [&[f], &arguments[..]].concat()),
            _ => (self.text.at(span).text.to_owned(), Vec::new()),
        };
        let mut children = Vec::new();
        for (index, &operand) in operands.iter().enumerate() {
            let position = match (label.strip_suffix(CALL), index) {
                (Some("seq" | "loop" | "round"), _) | (Some("if" | "while"), 1..) | (Some("decl"), 2) => {
                    Position::Statement
                }
                _ => Position::Expression,
            };
            children.push(ensure_stack(|| self.expr(operand, position)));
        }
        self.reader.written.node(label, children, span)
    }

    /// The constant that `-operand` is taken for, if any.
    fn negated(&self, operand: ExprId, position: Position) -> Option<i32> {
        let is_folded = self.reader.negation == Negation::Folded && position != Position::Control;
        match self.tree.exprs[if is_folded { self.tree.bare(operand) } else { operand }] {
            Expr::Int(c) if c != 0 => Some(c.wrapping_neg()),
            _ => None,
        }
    }

    /// A variable, `_`, `nop`, `...`, or a name for a statement.
    fn name(&mut self, span: Span, position: Position) -> TermId {
        let name = self.typed(span);
        if let Some(&(_, term)) = self.reader.definitions.iter().find(|(defined, _)| *defined == name)
            && position == Position::Statement
        {
            return term;
        }
        let is_metavariable =
            name.strip_prefix('s').is_some_and(|rest| rest.chars().all(|c| c.is_ascii_digit() || c == '_'));
        let form = if self.text.at(span).is_ellipsis() {
            Form::Any
        } else if is_metavariable && position == Position::Statement {
            Form::Abbreviation(name)
        } else {
            Form::Node(name)
        };
        self.reader.written.add(form, Vec::new(), span)
    }

    fn typed(&self, span: Span) -> String {
        self.text.at(span).text.replace(' ', "")
    }
}
