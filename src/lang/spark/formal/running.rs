//! A state as a tree: the levels of context around the focus, and the tables.

use super::terms::{Rest, Terms, discarded, either, element_assignment, followed, grouped, list, unary, visible};
use crate::lang::spark::ast::{Form, ITERATOR, SUBSCRIPT, Term, TermId};
use crate::lang::spark::state::{Control, Frame, Level, Mutability, Row, Saved, State, Value};
use crate::lang::spark::view::environment::bindings;
use crate::machine::Tree;

#[derive(Clone, Copy)]
struct Running<'a> {
    terms: Terms<'a>,
    state: &'a State<'a>,
    /// The guards from this level inward need no braces.
    first_bare: usize,
}

pub fn state<'a>(state: &'a State<'a>) -> Tree<'a> {
    let (terms, store) = (Terms { program: state.program, state: Some(state) }, &state.store);
    let (rho, first_bare) = outside_bare_guards(state);
    let this = Running { terms, state, first_bare };
    let mu = Tree::later(move || {
        let cells = store.cells.handles().map(|l| store[l]).filter(|cell| cell.value != Value::Unbound);
        let mode = |mu| Tree::constant(if mu == Mutability::Var { "var" } else { "const" });
        Tree::Map(cells.map(|cell| (Tree::Location(cell.number), mode(cell.mu))).collect())
    });
    let tables = [this.rho(state.context.levels.len(), rho), Tree::later(move || terms.sigma(state)), mu];
    let with = |shape, term| Tree::node(shape, tables.iter().cloned().chain([term]));
    let configuration = with("⟨□,□,□,□⟩", this.level(1, None));
    match state.focus {
        Control::Error(v) if state.is_final() => either([with("error(□,□,□,□)", terms.value(v)), configuration]),
        _ => configuration,
    }
}

/// The ρ of the configuration, and the outermost level of the guards whose x is bound only in a premise.
fn outside_bare_guards(state: &State<'_>) -> (Saved, usize) {
    let (levels, mut rho) = (&state.context.levels, state.rho.current());
    for (index, level) in levels.iter().enumerate().rev() {
        let Some(rho0) = level.frame.saved() else { continue };
        let (Frame::EMatchIfStep(_, _, m, v) | Frame::StMatchIfStep(_, _, m, v)) = level.frame else {
            return (rho, index + 1);
        };
        let is_done = index + 1 == levels.len() && matches!(state.focus, Control::Value(_) | Control::Thrown(_));
        let depth = state.context.calls.len();
        let own = visible(m.name.map(|x| (x.symbol, v)).into_iter().chain(bindings(state, rho0, depth)));
        let now = visible(bindings(state, rho, depth));
        if !is_done && (own.len() != now.len() || own.iter().any(|entry| !now.contains(entry))) {
            return (rho, index + 1);
        }
        rho = rho0;
    }
    (rho, 0)
}

impl<'a> Running<'a> {
    /// A ρ of the level with this index.
    fn rho(self, index: usize, rho: Saved) -> Tree<'a> {
        let depth = self.state.context.calls.partition_point(|&call| (call as usize) < index);
        Tree::later(move || self.terms.rho(bindings(self.state, rho, depth), depth))
    }

    /// The term that begins at a level, and then `rest`.
    fn level(self, index: usize, rest: Rest<'a>) -> Tree<'a> {
        Tree::later(move || {
            let (inner, rest) = (|rest| self.level(index + 1, rest), rest.clone());
            match self.state.context.levels.get(index) {
                None => self.focus(rest),
                Some(Level { frame: Frame::StSeqStep(others), .. }) => {
                    grouped(|rest| inner(Some(self.terms.statements(others, rest))), rest)
                }
                Some(Level { frame: Frame::Statement, .. }) => discarded(inner, rest),
                Some(&Level { frame: Frame::Scoped(rho0), .. }) => {
                    either([followed(self.braces(index, rho0), rest.clone()), inner(rest)])
                }
                Some(&level) => followed(self.frame(index, level), rest),
            }
        })
    }

    fn braces(self, index: usize, rho0: Saved) -> Tree<'a> {
        Tree::node("{□}□", [self.level(index + 1, None), self.rho(index, rho0)])
    }

    fn frame(self, index: usize, Level { frame, source }: Level<'a>) -> Tree<'a> {
        let (terms, tree, inner) = (self.terms, &self.state.program.tree, self.level(index + 1, None));
        let node = |shape, parts: Vec<Tree<'a>>| Tree::node(shape, parts).at(tree.span(source));
        let in_braces = match frame.saved().filter(|_| index < self.first_bare) {
            Some(rho0) => either([self.braces(index, rho0), inner.clone()]),
            None => inner.clone(),
        };
        let is_at = |depth, x| {
            self.state.context.levels.len() == index + depth
                && matches!(self.state.focus, Control::Source(&Term::Variable(y)) if y == x)
        };
        let is_fresh = |e| self.has_not_begun(index + 1, e);
        match (frame, &tree[source]) {
            (Frame::EUnaryOpStep(_), &Term::AddressOf(_, x)) if is_fresh(x) => terms.form(source, None),
            (Frame::EUnaryOpStep(op), _) => unary(op, inner),
            (Frame::EBinaryOpRight(op, v1), _) => node("□□□", vec![terms.value(v1), Tree::constant(op.text()), inner]),
            (Frame::ECallArgs(vs, es) | Frame::EListStep(vs, es) | Frame::StAssignElementStep(vs, es), _) => {
                self.row(source, vs, Some(inner), es)
            }
            (Frame::EMatchStep(i, m), _) => terms.matching(Form::Expression, m, inner, i, None),
            (Frame::StMatchStep(i, m), _) => terms.matching(Form::Statement, m, inner, i, None),
            (Frame::EMatchIfStep(i, _, m, v), _) => {
                terms.matching(Form::Expression, m, terms.value(v), i, Some(in_braces))
            }
            (Frame::StMatchIfStep(i, _, m, v), _) => {
                terms.matching(Form::Statement, m, terms.value(v), i, Some(in_braces))
            }
            (Frame::StTryCatch(_, handlers), _) => node("trydo□end□", vec![in_braces, terms.catches(handlers)]),
            (Frame::ECallBody(call), _) => node("call(□,□)", vec![self.rho(index, call.rho), inner]),
            // An answer may keep a form that has been unfolded, until its first step.
            (Frame::StScope(_), _) if is_at(4, ITERATOR) => {
                either([terms.form(source, Some(in_braces))].into_iter().chain(terms.for_loop(source)))
            }
            (Frame::StIf(round, _), &Term::If(_, e, ..))
                if let (Term::Round([_, again]), true) = (&tree[round], is_fresh(e)) =>
            {
                either([terms.form(source, Some(inner)), terms.part(*again)])
            }
            (Frame::ECallStep, Term::Call(_, es)) if let (&[e1, e2], true) = (&**es, is_at(1, SUBSCRIPT)) => {
                either([terms.form(source, Some(inner)), node("□[□]", vec![terms.part(e1), terms.part(e2)])])
            }
            _ => terms.form(source, Some(in_braces)),
        }
    }

    /// Whether the term at a level is still the expression `e` of the program. It may say no for a rare form.
    fn has_not_begun(self, mut index: usize, mut e: TermId) -> bool {
        let (state, tree) = (self.state, &self.state.program.tree);
        loop {
            if let Term::Subscript { unfolded, .. } = tree[e] {
                e = unfolded;
            }
            let Some(level) = state.context.levels.get(index) else {
                return state.source == e
                    && (matches!(state.focus, Control::Source(_)) || state.as_value(&tree[e]).is_some());
            };
            e = match (level.frame, &tree[e]) {
                _ if level.source != e => return false,
                (Frame::EBinaryOpRight(..), &Term::Binary(_, e1, e2)) if state.as_value(&tree[e1]).is_some() => e2,
                (Frame::EBinaryOpLeft(..), &Term::Binary(_, first, _))
                | (Frame::EUnaryOpStep(_), &Term::Unary(_, first))
                | (Frame::ECallStep, &Term::Call(first, _))
                | (Frame::EIf(..), &Term::If(_, first, ..)) => first,
                _ => return false,
            };
            index += 1;
        }
    }

    /// A call, a list or the assignment of an element: the values `vs`, any `hole`, and the operands `es`.
    fn row(self, source: TermId, vs: Row, hole: Option<Tree<'a>>, es: &'a [TermId]) -> Tree<'a> {
        let (terms, tree) = (self.terms, &self.state.program.tree);
        let count = match &tree[source] {
            Term::Call(_, arguments) => 1 + arguments.len(),
            Term::List(elements) => elements.len(),
            _ => 3,
        };
        let values = self.state.context.row(vs)[..count - es.len() - hole.iter().len()].iter().map(|&v| terms.value(v));
        let mut parts: Vec<_> = values.chain(hole).chain(es.iter().map(|&e| terms.part(e))).collect();
        let whole = match tree[source] {
            Term::Call(..) => Tree::node("□(□)", [parts.remove(0), list(parts)]),
            Term::List(_) => Tree::node("[□]", [list(parts)]),
            _ => element_assignment(&parts),
        };
        whole.at(tree.span(source))
    }

    fn focus(self, rest: Rest<'a>) -> Tree<'a> {
        let (terms, source) = (self.terms, self.state.source);
        let focus = match self.state.focus {
            Control::Source(_) => terms.part(source),
            Control::Value(v) => terms.value(v),
            Control::Skip => Tree::constant("skip"),
            Control::CallWith(vs) | Control::ListOf(vs) | Control::AssignWith(vs) => self.row(source, vs, None, &[]),
            Control::Thrown(v) => Tree::node("throw□", [terms.value(v)]),
            Control::Error(v) => Tree::node("error(□)", [terms.value(v)]),
        };
        followed(focus, rest)
    }
}
