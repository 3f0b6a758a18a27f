//! States as terms of `rules/c0.rules`, and first states from such terms.

mod start;

pub use start::Start;

use super::ast::types::Ty;
use super::ast::value::{Value, Word};
use super::ast::{AccessId, Body, CallId, Function, Program, Slot, Term, TermId};
use super::state::{Entry, Frame, State};
use super::view;
use crate::lang::rule_file::{self, Grammar};
use crate::machine::tree::Literal;
use crate::machine::{Detail, Ending, ErrorKind, Tree, View};
use crate::source::Diagnostic;

pub fn state<'a>(state: &'a State<'a>) -> Tree<'a> {
    let (depth, terms) =
        (state.stack.len(), Terms { program: state.program, function: state.function(), state: Some(state) });
    match state.control {
        Term::Finished(c) => return Tree::node("value(□)", [terms.value(c)]),
        Term::Raised(exception, _) => return Tree::node("exception(□)", [Tree::constant(exception.name())]),
        _ => {}
    }
    let caller = move |depth| Tree::node("⟨□,□⟩", [environment(state, depth), continuation(state, depth)]);
    let stack = Tree::Either([Tree::stack("·", depth, caller), Tree::node("⟨…⟩×□", [Tree::integer(depth)])].into());
    let parts =
        [stack, environment(state, depth), terms.term(state.control).at(state.span()), continuation(state, depth)];
    let heap =
        Tree::later(move || Tree::Text(View::text_of(Detail::Full, |view| view::whole_heap(state, view)).into()));
    let (plain, with_heap) = if view::is_statement(state.control) {
        ("□;□⊢□▶□", "□;□;□⊢□▶□")
    } else {
        ("□;□⊢□▷□", "□;□;□⊢□▷□")
    };
    Tree::Either([Tree::node(plain, parts.clone()), Tree::node(with_heap, [heap].into_iter().chain(parts))].into())
}

/// P: the definition of each function.
pub fn functions<'a>(program: &'a Program) -> Tree<'a> {
    let defined = program.functions.nodes().iter().skip(1).filter_map(|(_, function)| match function.body {
        Body::Defined(body) => Some((function, body)),
        _ => None,
    });
    let entry = |(function, body): (&'a Function, TermId)| {
        let (terms, name) = (Terms { program, function, state: None }, Tree::Name(program.names.text(function.name)));
        let parameters = Tree::list(function.parameters.len(), move |x| terms.variable(x as Slot), "");
        (name.clone(), Tree::node("□(□){□}", [name, parameters, terms.part(body)]))
    };
    Tree::Map(defined.map(entry).collect())
}

/// What the final state of a run by the rule file means.
pub fn ending(grammar: &Grammar, state: &[rule_file::Term]) -> Ending {
    let text = |term: &rule_file::Term| term.text(grammar, Detail::Full);
    match state[0].parts(grammar) {
        ("value(□)", [c]) => Ending::Value(Some(text(c)).filter(|c| c != "nothing")),
        ("exception(□)", [exception]) => {
            let kinds = [ErrorKind::Arith, ErrorKind::Mem, ErrorKind::ErrorCall];
            let kind = kinds.into_iter().find(|kind| kind.name() == text(exception)).unwrap_or(ErrorKind::Abort);
            Ending::Error { kind, diagnostic: Diagnostic::error(text(&state[0])) }
        }
        ("□;□⊢□▶□", [_, eta, ..]) => Ending::Value(Some(text(eta))),
        _ => Ending::Value(Some(text(&state[0]))),
    }
}

/// The η of the call that made `depth` calls active.
fn environment<'a>(state: &'a State<'a>, depth: usize) -> Tree<'a> {
    let terms = Terms { program: state.program, function: state.function_at(depth), state: Some(state) };
    Tree::later(move || {
        let bound = (0..).zip(state.eta_at(depth)).filter(|(_, v)| **v != Word::UNBOUND);
        Tree::Map(bound.map(|(x, &v)| (terms.variable(x), terms.value(v))).collect())
    })
}

fn continuation<'a>(state: &'a State<'a>, depth: usize) -> Tree<'a> {
    let (entries, arguments) = state.k_at(depth);
    Terms { program: state.program, function: state.function_at(depth), state: Some(state) }.frames(entries, arguments)
}

/// The terms of one function.
#[derive(Clone, Copy)]
struct Terms<'a> {
    program: &'a Program,
    function: &'a Function,
    /// Only a value beyond L3 needs it.
    state: Option<&'a State<'a>>,
}

fn hole<'a>() -> Tree<'a> {
    Tree::constant("_")
}

impl<'a> Terms<'a> {
    fn part(self, term: TermId) -> Tree<'a> {
        match self.program.terms[term] {
            leaf @ (Term::Var(_) | Term::Value(_)) => self.term(leaf),
            _ => Tree::later(move || self.term(self.program.terms[term]).at(self.program.terms.span(term))),
        }
    }

    fn term(self, term: Term) -> Tree<'a> {
        let (node, part) = (|shape, parts: Vec<Tree<'a>>| Tree::node(shape, parts), |term| self.part(term));
        match term {
            Term::Value(v) | Term::Finished(v) | Term::Raised(_, v) => self.value(v),
            Term::Var(x) => self.variable(x),
            Term::Binop(op, e1, e2) => node("□□□", vec![part(e1), Tree::constant(op.symbol()), part(e2)]),
            Term::And(e1, e2) => node("□&&□", vec![part(e1), part(e2)]),
            Term::Or(e1, e2) => node("□||□", vec![part(e1), part(e2)]),
            Term::Cond(e, e1, e2) => node("□?□:□", vec![part(e), part(e1), part(e2)]),
            Term::Unop(op, e) => {
                let operation = node("□□", vec![Tree::constant(op.symbol()), part(e)]);
                match self.program.terms[e] {
                    // People write `-3` for the expression too.
                    Term::Value(c) if let (Some(n), "-") = (c.int(), op.symbol()) => {
                        Tree::Either([operation, Tree::integer(n.wrapping_neg())].into())
                    }
                    _ => operation,
                }
            }
            Term::Call(call) => node("□(□)", vec![self.callee(call), self.arguments(call, None)]),
            Term::Nop => Tree::constant("nop"),
            Term::Seq(s1, s2) => node("seq(□,□)", vec![part(s1), part(s2)]),
            Term::Assign(x, e) => node("assign(□,□)", vec![self.variable(x), part(e)]),
            Term::Decl(x, ty, s) => node("decl(□,□,□)", vec![self.variable(x), self.ty(ty), part(s)]),
            Term::If(e, s1, s2) => node("if(□,□,□)", vec![part(e), part(s1), part(s2)]),
            Term::While(e, s) => node("while(□,□)", vec![part(e), part(s)]),
            Term::Return(e) => node("return(□)", vec![part(e)]),
            Term::Assert(e) => node("assert(□)", vec![part(e)]),
            Term::Effect(e) => part(e),
            Term::Alloc(tau) => node("alloc(□)", vec![self.content(tau)]),
            Term::AllocArray(tau, e) => node("alloc_array(□,□)", vec![self.content(tau), part(e)]),
            Term::Deref(e, _) => node("*□", vec![part(e)]),
            Term::Field(e, f) => self.field(part(e), f),
            Term::Index(e1, e2, tau) => self.addressed(node("□[□]", vec![part(e1), part(e2)]), tau),
            Term::Store(op, d, e, _) => store(part(d), op.map(|op| op.symbol()), part(e)),
            Term::Contract(kind, e) => node("□(□)", vec![Tree::constant(kind.keyword()), part(e)]),
            Term::Length(e) => node("\\length(□)", vec![part(e)]),
            Term::Error(e) => node("error(□)", vec![part(e)]),
            Term::Labelled(jump, s) => labelled(jump.label(), part(s)),
            Term::Jump(jump) => Tree::constant(jump.keyword()),
            Term::Cast(ty, e) => node("(□)□", vec![self.ty(ty), part(e)]),
            Term::HasTag(ty, e) => node("\\hastag(□,□)", vec![self.ty(ty), part(e)]),
            Term::CallPointer(e, call) => node("(*□)(□)", vec![part(e), self.arguments(call, None)]),
        }
    }

    /// `arguments` has the values that the frames of calls keep.
    fn frames(self, entries: &'a [Entry], arguments: &'a [Word]) -> Tree<'a> {
        let Some((top, below)) = entries.split_last() else { return Tree::constant("·") };
        let (others, kept) = arguments.split_at(arguments.len() - top.frame.kept());
        let frame = self.frame(top.frame, kept).at(self.program.terms.span(top.origin));
        Tree::node(crate::machine::tree::PREPEND, [frame, Tree::later(move || self.frames(below, others))])
    }

    fn frame(self, frame: Frame, kept: &'a [Word]) -> Tree<'a> {
        let (node, part) = (|shape, parts: Vec<Tree<'a>>| Tree::node(shape, parts), |term| self.part(term));
        match frame {
            Frame::Empty => Tree::constant("·"),
            Frame::BinopLeft(op, e2) => node("□□□", vec![hole(), Tree::constant(op.symbol()), part(e2)]),
            Frame::BinopRight(c1, op) => node("□□□", vec![self.value(c1), Tree::constant(op.symbol()), hole()]),
            Frame::AndLeft(e2) => node("□&&□", vec![hole(), part(e2)]),
            Frame::OrLeft(e2) => node("□||□", vec![hole(), part(e2)]),
            Frame::Choose(e1, e2) => node("□?□:□", vec![hole(), part(e1), part(e2)]),
            Frame::Operand(op) => node("□□", vec![Tree::constant(op.symbol()), hole()]),
            Frame::Argument(call, _) => node("□(□)", vec![self.callee(call), self.arguments(call, Some(kept))]),
            Frame::Then(s) => part(s),
            Frame::AssignTo(x) => node("assign(□,□)", vec![self.variable(x), hole()]),
            Frame::Branch(s1, s2) => node("if(□,□,□)", vec![hole(), part(s1), part(s2)]),
            Frame::Returning => node("return(□)", vec![hole()]),
            Frame::Asserting => node("assert(□)", vec![hole()]),
            Frame::Discard => Tree::constant("discard"),
            Frame::Count(tau) => node("alloc_array(□,□)", vec![self.content(tau), hole()]),
            Frame::Pointee(_) => node("*□", vec![hole()]),
            Frame::FieldOf(f) => self.field(hole(), f),
            Frame::IndexLeft(e2, tau) => self.addressed(node("□[□]", vec![hole(), part(e2)]), tau),
            Frame::IndexRight(a, tau) => self.addressed(node("□[□]", vec![self.value(a), hole()]), tau),
            Frame::StoreLeft(op, e, _) => store(hole(), op.map(|op| op.symbol()), part(e)),
            Frame::StoreRight(a, op, tau) => {
                let content = self.program.accesses[tau].content;
                store(
                    self.printed(|state, view| view::destination(state, view, a.value(), content)),
                    op.map(|op| op.symbol()),
                    hole(),
                )
            }
            Frame::Checking(kind) => node("□(□)", vec![Tree::constant(kind.keyword()), hole()]),
            Frame::LengthOf => node("\\length(□)", vec![hole()]),
            Frame::Failing => node("error(□)", vec![hole()]),
            Frame::Label(jump) => labelled(jump.label(), hole()),
            Frame::CastTo(ty) => node("(□)□", vec![self.ty(ty), hole()]),
            Frame::TagOf(ty) => node("\\hastag(□,□)", vec![self.ty(ty), hole()]),
            Frame::Callee(call) => node("(*□)(□)", vec![hole(), self.arguments(call, None)]),
            Frame::PointerArgument(a, call, _) => {
                let pointer = self.printed(|state, view| view::value(state, view, Value::Pointer(a)));
                node("(*□)(□)", vec![pointer, self.arguments(call, Some(kept))])
            }
        }
    }

    fn value(self, v: Word) -> Tree<'a> {
        match (v.value(), self.state) {
            (Value::Int(c), _) => Tree::integer(c),
            (Value::True, _) => Tree::constant("true"),
            (Value::False, _) => Tree::constant("false"),
            (Value::Nothing, _) => Tree::constant("nothing"),
            (Value::String(id), Some(state)) => {
                Tree::Literal(Literal::String, String::from_utf8_lossy(state.strings.get(id)).into())
            }
            (other, _) => self.printed(|state, view| view::value(state, view, other)),
        }
    }

    fn printed(self, print: impl FnOnce(&State<'_>, &mut View)) -> Tree<'a> {
        self.state
            .map_or(Tree::Unknown, |state| Tree::Text(View::text_of(Detail::Full, |view| print(state, view)).into()))
    }

    fn variable(self, x: Slot) -> Tree<'a> {
        match self.program.names.text(self.function.variables[x as usize]) {
            result @ "\\result" => Tree::constant(result),
            name => Tree::Name(name),
        }
    }

    fn callee(self, call: CallId) -> Tree<'a> {
        Tree::Name(self.program.names.text(self.program.callee(call).name))
    }

    /// In a frame, the hole comes after the values that are `kept`.
    fn arguments(self, call: CallId, kept: Option<&'a [Word]>) -> Tree<'a> {
        let arguments = &self.program.calls[call].arguments;
        let argument = move |index: usize| match kept {
            Some(kept) if index < kept.len() => self.value(kept[index]),
            Some(kept) if index == kept.len() => hole(),
            _ => self.part(arguments[index]),
        };
        Tree::list(arguments.len(), argument, "")
    }

    fn ty(self, ty: Ty) -> Tree<'a> {
        match ty {
            Ty::INT => Tree::constant("int"),
            Ty::BOOL => Tree::constant("bool"),
            _ => Tree::Text(self.program.type_name(ty).into()),
        }
    }

    fn content(self, tau: AccessId) -> Tree<'a> {
        self.ty(self.program.accesses[tau].content)
    }

    fn field(self, whole: Tree<'a>, f: AccessId) -> Tree<'a> {
        let access = self.program.accesses[f];
        let shape = if self.program.types.is_large(access.container) { "□.□" } else { "□->□" };
        let field = Tree::Name(access.field.map_or("", |field| self.program.names.text(field)));
        self.addressed(Tree::node(shape, [whole, field]), f)
    }

    /// `&` marks an access whose address is taken in order to assign it.
    fn addressed(self, access: Tree<'a>, tau: AccessId) -> Tree<'a> {
        let tau = self.program.accesses[tau];
        if tau.sort.is_none() && self.program.types.sort(tau.content).is_some() {
            Tree::node("&□", [access])
        } else {
            access
        }
    }
}

fn store<'a>(d: Tree<'a>, op: Option<&'a str>, e: Tree<'a>) -> Tree<'a> {
    match op {
        Some(op) => Tree::node("store(□,□,□)", [d, Tree::constant(op), e]),
        None => Tree::node("store(□,□)", [d, e]),
    }
}

fn labelled<'a>(label: &str, inner: Tree<'a>) -> Tree<'a> {
    Tree::node(if label == "loop" { "loop(□)" } else { "round(□)" }, [inner])
}
