//! Terms, frames and values, as the notes write them.

use super::{Memo, heap};
use crate::lang::c0::ast::types::Ty;
use crate::lang::c0::ast::value::{NULL, Value, Word};
use crate::lang::c0::ast::{AccessId, CallId, Function, Slot, Term, TermId};
use crate::lang::c0::state::{Frame, State};
use crate::lang::c0::syntax::lexer::ESCAPES;
use crate::lang::c0::syntax::operator::UnOp;
use crate::machine::{Detail, View};
use crate::source::nesting;

/// Prints the terms of one function.
#[derive(Clone, Copy)]
pub struct Printer<'a> {
    state: &'a State<'a>,
    function: &'a Function,
    /// Once the view's text is this long, a term that has parts is shown as `…`. Brackets are still closed.
    limit: usize,
    memo: Option<&'a Memo>,
}

/// What stands in one position of a term or a frame.
#[derive(Clone, Copy)]
enum Part<'a> {
    Term(TermId),
    Value(Value),
    /// A place in the heap that holds this type.
    Place(Value, Ty),
    Variable(Slot),
    Type(Ty),
    Text(&'a str),
}

const HOLE: Part<'_> = Part::Text("_");

/// How tightly a term holds together. The notes put every infix operand in parentheses.
#[derive(Clone, Copy, PartialEq, PartialOrd)]
enum Binding {
    Infix,
    Prefix,
    Postfix,
}

impl<'a> Printer<'a> {
    pub fn new(state: &'a State<'a>, function: &'a Function, limit: usize) -> Self {
        let limit = if state.program.is_hidden(function) { 0 } else { limit };
        Self { state, function, limit, memo: None }
    }

    pub fn with(self, memo: &'a Memo) -> Self {
        Self { memo: Some(memo), ..self }
    }

    /// The text that `print` gives for the innermost call, at a length that suits a message.
    pub fn text(state: &'a State<'a>, print: impl FnOnce(Self, &mut View)) -> String {
        View::text_of(Detail::Line, |view| print(Self::new(state, state.function(), Detail::Line.width()), view))
    }

    pub fn is_full(self, view: &View) -> bool {
        view.text().len() >= self.limit
    }

    pub fn term(self, view: &mut View, term: Term) {
        use Part::{Term as T, Type, Variable};
        let content = |tau: AccessId| Type(self.state.program.accesses[tau].content);
        match term {
            Term::Value(v) => value(self.state, view, v.value()),
            Term::Var(x) => self.variable(view, x),
            Term::Nop => view.put("nop"),
            Term::Jump(jump) => view.put(jump.keyword()),
            Term::Finished(c) => self.apply(view, "value", &[Part::Value(c.value())]),
            Term::Raised(exception, _) => self.apply(view, "exception", &[Part::Text(exception.name())]),
            _ if self.is_full(view) => view.put("…"),
            Term::Binop(op, e1, e2) => self.infix(view, T(e1), op.symbol(), T(e2)),
            Term::And(e1, e2) => self.infix(view, T(e1), "&&", T(e2)),
            Term::Call(call) => self.call(view, call, None),
            Term::Seq(s1, s2) => self.apply(view, "seq", &[T(s1), T(s2)]),
            Term::Assign(x, e) => self.apply(view, "assign", &[Variable(x), T(e)]),
            Term::Decl(x, ty, s) => self.apply(view, "decl", &[Variable(x), Type(ty), T(s)]),
            Term::If(e, s1, s2) => self.apply(view, "if", &[T(e), T(s1), T(s2)]),
            Term::While(e, s) => self.apply(view, "while", &[T(e), T(s)]),
            Term::Return(e) => self.apply(view, "return", &[T(e)]),
            Term::Assert(e) => self.apply(view, "assert", &[T(e)]),
            Term::Effect(e) => self.part(view, T(e)),
            Term::Or(e1, e2) => self.infix(view, T(e1), "||", T(e2)),
            Term::Cond(e, e1, e2) => self.conditional(view, T(e), e1, e2),
            // Without the parentheses it would look like the value that it steps to.
            Term::Unop(UnOp::Neg, e) if let Term::Value(_) = self.state.program.terms[e] => {
                self.apply(view, "-", &[T(e)])
            }
            Term::Unop(op, e) => self.prefix(view, op.symbol(), T(e)),
            Term::Alloc(tau) => self.apply(view, "alloc", &[content(tau)]),
            Term::AllocArray(tau, e) => self.apply(view, "alloc_array", &[content(tau), T(e)]),
            Term::Deref(e, _) => self.prefix(view, "*", T(e)),
            Term::Field(e, f) => self.field(view, T(e), f),
            Term::Index(e1, e2, tau) => self.index(view, T(e1), T(e2), tau),
            Term::Store(op, d, e, _) => self.store(view, T(d), op.map(|op| op.symbol()), T(e)),
            Term::Contract(kind, e) => self.apply(view, kind.keyword(), &[T(e)]),
            Term::Length(e) => self.apply(view, "\\length", &[T(e)]),
            Term::Error(e) => self.apply(view, "error", &[T(e)]),
            Term::Labelled(jump, s) => self.apply(view, jump.label(), &[T(s)]),
            Term::Cast(ty, e) => self.cast(view, ty, T(e)),
            Term::HasTag(ty, e) => self.apply(view, "\\hastag", &[Type(ty), T(e)]),
            Term::CallPointer(e, call) => self.call_pointer(view, T(e), call, None),
        }
    }

    /// A frame. `kept` are the values in that of a call.
    pub fn frame(self, view: &mut View, frame: Frame, kept: &[Word]) {
        use Part::Term as T;
        let content = |tau: AccessId| self.state.program.accesses[tau].content;
        match frame {
            Frame::Empty => view.put("·"),
            _ if self.state.program.is_hidden(self.function) => view.put("…"),
            Frame::BinopLeft(op, e2) => self.infix(view, HOLE, op.symbol(), T(e2)),
            Frame::BinopRight(c1, op) => self.infix(view, Part::Value(c1.value()), op.symbol(), HOLE),
            Frame::AndLeft(e2) => self.infix(view, HOLE, "&&", T(e2)),
            Frame::Argument(call, _) => self.call(view, call, Some(kept)),
            Frame::Then(s) => self.part(view, T(s)),
            Frame::AssignTo(x) => self.apply(view, "assign", &[Part::Variable(x), HOLE]),
            Frame::Branch(s1, s2) => self.apply(view, "if", &[HOLE, T(s1), T(s2)]),
            Frame::Returning => view.put("return(_)"),
            Frame::Asserting => view.put("assert(_)"),
            Frame::Discard => view.put("discard"),
            Frame::OrLeft(e2) => self.infix(view, HOLE, "||", T(e2)),
            Frame::Choose(e1, e2) => self.conditional(view, HOLE, e1, e2),
            Frame::Operand(op) => self.prefix(view, op.symbol(), HOLE),
            Frame::Count(tau) => self.apply(view, "alloc_array", &[Part::Type(content(tau)), HOLE]),
            Frame::Pointee(_) => view.put("*_"),
            Frame::FieldOf(f) => self.field(view, HOLE, f),
            Frame::IndexLeft(e2, tau) => self.index(view, HOLE, T(e2), tau),
            Frame::IndexRight(a, tau) => self.index(view, Part::Value(a.value()), HOLE, tau),
            Frame::StoreLeft(op, e, _) => self.store(view, HOLE, op.map(|op| op.symbol()), T(e)),
            Frame::StoreRight(a, op, tau) => {
                self.store(view, Part::Place(a.value(), content(tau)), op.map(|op| op.symbol()), HOLE)
            }
            Frame::Checking(kind) => self.apply(view, kind.keyword(), &[HOLE]),
            Frame::LengthOf => view.put("\\length(_)"),
            Frame::Failing => view.put("error(_)"),
            Frame::Label(jump) => self.apply(view, jump.label(), &[HOLE]),
            Frame::CastTo(ty) => self.cast(view, ty, HOLE),
            Frame::TagOf(ty) => self.apply(view, "\\hastag", &[Part::Type(ty), HOLE]),
            Frame::Callee(call) => self.call_pointer(view, HOLE, call, None),
            Frame::PointerArgument(a, call, _) => {
                self.call_pointer(view, Part::Value(Value::Pointer(a)), call, Some(kept))
            }
        }
    }

    pub fn variable(self, view: &mut View, x: Slot) {
        view.name(self.state.program.names.text(self.function.variables[x as usize]));
    }

    fn part(self, view: &mut View, part: Part<'_>) {
        let program = self.state.program;
        match part {
            // Only a state that is shown in full can be deep.
            Part::Term(term) if view.detail() == Detail::Full => {
                nesting::ensure_stack(|| self.term(view, program.terms[term]))
            }
            Part::Term(term)
                if view.detail() == Detail::Line
                    && is_statement(program.terms[term])
                    && let Some(memo) = self.memo =>
            {
                let room = self.limit.saturating_sub(view.text().len());
                memo.put(view, term, room, |view| self.term(view, program.terms[term]))
            }
            Part::Term(term) => self.term(view, program.terms[term]),
            Part::Value(v) => value(self.state, view, v),
            Part::Place(d, ty) => heap::destination(self.state, view, d, ty),
            Part::Variable(x) => self.variable(view, x),
            Part::Type(ty) => program.types.spell(ty, &program.names, &mut |piece| view.put(piece)),
            Part::Text(text) => view.put(text),
        }
    }

    /// An operand, in parentheses unless it binds at least this tightly.
    fn operand(self, view: &mut View, part: Part<'_>, least: Binding) {
        let binding = match part {
            Part::Term(term) if !self.is_full(view) => match self.state.program.terms[term] {
                Term::Binop(..) | Term::And(..) | Term::Or(..) | Term::Cond(..) => Binding::Infix,
                Term::Unop(..) | Term::Deref(..) | Term::Cast(..) => Binding::Prefix,
                _ => Binding::Postfix,
            },
            _ => Binding::Postfix,
        };
        let (open, close) = if binding < least { ("(", ")") } else { ("", "") };
        view.put(open);
        self.part(view, part);
        view.put(close);
    }

    /// The operand that a term begins with. It gets less room, for the sake of what follows.
    fn first_operand(self, view: &mut View, part: Part<'_>, least: Binding) {
        Self { limit: self.limit.saturating_sub(4), ..self }.operand(view, part, least);
    }

    fn apply(self, view: &mut View, head: &str, parts: &[Part<'_>]) {
        view.put(head);
        for (index, &part) in parts.iter().enumerate() {
            view.put(if index == 0 { "(" } else { ", " });
            self.part(view, part);
        }
        view.put(")");
    }

    fn infix(self, view: &mut View, left: Part<'_>, symbol: &str, right: Part<'_>) {
        self.first_operand(view, left, Binding::Prefix);
        [" ", symbol, " "].into_iter().for_each(|text| view.put(text));
        self.operand(view, right, Binding::Prefix);
    }

    fn prefix(self, view: &mut View, symbol: &str, operand: Part<'_>) {
        view.put(symbol);
        self.operand(view, operand, Binding::Postfix);
    }

    fn conditional(self, view: &mut View, condition: Part<'_>, e1: TermId, e2: TermId) {
        self.infix(view, condition, "?", Part::Term(e1));
        view.put(" : ");
        self.operand(view, Part::Term(e2), Binding::Prefix);
    }

    /// A call, or with `kept` its frame, which has the hole after those values.
    fn call(self, view: &mut View, call: CallId, kept: Option<&[Word]>) {
        let program = self.state.program;
        view.name(program.names.text(program.callee(call).name));
        self.arguments(view, call, kept);
    }

    fn call_pointer(self, view: &mut View, pointer: Part<'_>, call: CallId, kept: Option<&[Word]>) {
        view.put("(");
        self.prefix(view, "*", pointer);
        view.put(")");
        self.arguments(view, call, kept);
    }

    fn cast(self, view: &mut View, ty: Ty, operand: Part<'_>) {
        self.apply(view, "", &[Part::Type(ty)]);
        self.operand(view, operand, Binding::Prefix);
    }

    fn arguments(self, view: &mut View, call: CallId, kept: Option<&[Word]>) {
        view.put("(");
        for (index, &e) in self.state.program.calls[call].arguments.iter().enumerate() {
            view.put(if index == 0 { "" } else { ", " });
            if index > 2 && self.is_full(view) {
                view.put("…");
                break;
            }
            let part = match kept {
                Some(kept) if index < kept.len() => Part::Value(kept[index].value()),
                Some(kept) if index == kept.len() => HOLE,
                _ => Part::Term(e),
            };
            self.part(view, part);
        }
        view.put(")");
    }

    /// `&` marks an access whose address is taken in order to assign it. A struct is always reached by its address.
    fn ampersand(self, view: &mut View, tau: AccessId) {
        let (program, access) = (self.state.program, self.state.program.accesses[tau]);
        view.put(if access.sort.is_none() && program.types.sort(access.content).is_some() { "&" } else { "" });
    }

    fn field(self, view: &mut View, whole: Part<'_>, f: AccessId) {
        let (program, access) = (self.state.program, self.state.program.accesses[f]);
        self.ampersand(view, f);
        self.first_operand(view, whole, Binding::Postfix);
        view.put(if program.types.is_large(access.container) { "." } else { "->" });
        view.name(access.field.map_or("", |field| program.names.text(field)));
    }

    fn index(self, view: &mut View, array: Part<'_>, index: Part<'_>, tau: AccessId) {
        self.ampersand(view, tau);
        self.first_operand(view, array, Binding::Postfix);
        view.put("[");
        self.part(view, index);
        view.put("]");
    }

    fn store(self, view: &mut View, d: Part<'_>, op: Option<&str>, e: Part<'_>) {
        match op {
            Some(op) => self.apply(view, "store", &[d, Part::Text(op), e]),
            None => self.apply(view, "store", &[d, e]),
        }
    }
}

pub fn is_statement(term: Term) -> bool {
    use Term::*;
    matches!(term, Nop | Seq(..) | Assign(..) | Decl(..) | If(..) | While(..) | Return(_) | Assert(_) | Effect(_))
        || matches!(term, Store(..) | Contract(..) | Error(_) | Labelled(..) | Jump(_))
}

pub fn value(state: &State<'_>, view: &mut View, v: Value) {
    match v {
        Value::Int(c) => view.number(c),
        Value::False => view.put("false"),
        Value::True => view.put("true"),
        Value::Nothing => view.put("nothing"),
        Value::Char(c) => character(view, c as u8),
        Value::String(string) => text(view, state.strings.get(string)),
        Value::Pointer(NULL) => view.put("NULL"),
        Value::Array(NULL) => view.put("[]"),
        Value::Pointer(block) | Value::Array(block) => heap::pointer(state, view, block),
        Value::Address(a) => {
            // The address is in control, and the frame that waits for it knows what is there.
            let ty = match state.top() {
                Frame::FieldOf(f) => state.program.accesses[f].container,
                Frame::StoreLeft(.., tau) => state.program.accesses[tau].content,
                _ => Ty::UNKNOWN,
            };
            heap::place(state, view, a, ty);
        }
    }
}

/// A value, at a length that suits a message.
pub fn value_text(state: &State<'_>, v: Value) -> String {
    View::text_of(Detail::Screen, |view| value(state, view, v))
}

fn character(view: &mut View, c: u8) {
    view.put("'");
    match ESCAPES.iter().find(|&&(_, each)| each == c && c != b'"') {
        Some(&(letter, _)) => ['\\', letter.into()].into_iter().for_each(|c| view.put(c.encode_utf8(&mut [0; 4]))),
        None => c.escape_ascii().for_each(|byte| view.put(char::from(byte).encode_utf8(&mut [0; 4]))),
    }
    view.put("'");
}

fn text(view: &mut View, bytes: &[u8]) {
    let (shown, rest) = bytes.split_at(bytes.len().min(view.detail().width() / 2));
    let chars = shown
        .utf8_chunks()
        .flat_map(|chunk| chunk.valid().chars().chain(chunk.invalid().iter().map(|_| char::REPLACEMENT_CHARACTER)));
    view.quoted(chars.chain(rest.first().map(|_| '…')));
}
