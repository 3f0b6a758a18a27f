//! The three forms that the document defines by others. Unfolding one is no step, so it is done once, before the run.

use crate::lang::spark::ast::*;
use crate::source::Span;
use crate::source::arena::id_at;

/// Gives each such form of a program its `unfolded` term.
pub fn unfold_all(tree: &mut Tree) {
    // An unfolded `for` adds a `while`, which has its turn later.
    let mut next = 0;
    while next < tree.terms.nodes().len() {
        let term = id_at(next);
        let span = tree.span(term);
        let definition = match tree[term] {
            Term::Subscript { operands: [e1, e2], .. } => Some(subscript(tree, e1, e2, span)),
            Term::While { condition, body, .. } => Some(while_loop(tree, term, condition, body, span)),
            Term::For { ref heading, body, .. } => {
                let heading = **heading;
                Some(for_loop(tree, heading, body, span))
            }
            _ => None,
        };
        if let Some(definition) = definition
            && let Term::Subscript { unfolded, .. } | Term::While { unfolded, .. } | Term::For { unfolded, .. } =
                &mut tree.terms[term]
        {
            *unfolded = definition;
        }
        next += 1;
    }
}

/// `e₁[e₂] ≝ subscript(e₁, e₂)`
fn subscript(tree: &mut Tree, e1: TermId, e2: TermId, span: Span) -> TermId {
    call(tree, SUBSCRIPT, &[e1, e2], span)
}

/// `while e do S end ≝ if e do (S; while e do S end) else skip`
fn while_loop(tree: &mut Tree, while_e_do_s: TermId, e: TermId, s: TermId, span: Span) -> TermId {
    // `Round` is the `;`, with S in a scope of its own.
    let round = tree.terms.alloc(Term::Round([s, while_e_do_s]), span);
    let skip = tree.terms.alloc(Term::Skip, span);
    tree.terms.alloc(Term::If(Form::Statement, e, round, skip), span)
}

/// `for x in e do S end ≝ do const it = iterator(e); while hasNext(it) do const x = next(it); S end end`
fn for_loop(tree: &mut Tree, ForHeading { name: x, source: e, it }: ForHeading, s: TermId, span: Span) -> TermId {
    let read_it = tree.terms.alloc(Term::Variable(it.symbol), it.span);
    let iterator = call(tree, ITERATOR, &[e], it.span);
    let has_next = call(tree, HAS_NEXT, &[read_it], it.span);
    let next = call(tree, NEXT, &[read_it], it.span);
    let const_it = tree.terms.alloc(Term::Declare(Keyword::Const, it, iterator), it.span);
    let const_x = tree.terms.alloc(Term::Declare(Keyword::Const, x, next), span.to(x.span));
    let body = tree.terms.alloc(Term::Block([const_x, s].into()), span);
    let rounds = tree.terms.alloc(Term::While { condition: has_next, body, unfolded: body }, span);
    let block = tree.terms.alloc(Term::Block([const_it, rounds].into()), span);
    tree.terms.alloc(Term::Scope(block), span)
}

fn call(tree: &mut Tree, f: Symbol, arguments: &[TermId], span: Span) -> TermId {
    let f = tree.terms.alloc(Term::Variable(f), span);
    tree.terms.alloc(Term::Call(f, arguments.into()), span)
}
