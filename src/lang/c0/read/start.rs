//! `--state`: makes a first state of a written one. No static rule applies to it, so it may be stuck.

use indexmap::IndexMap;
use rustc_hash::FxHashMap;

use super::state::{CONTINUATION, CONTROL, ENVIRONMENT, FINAL, HEAP, MODE, Reader, STACK};
use super::terms::{CALL, Negation};
use crate::lang::c0::ast::types::Ty;
use crate::lang::c0::ast::value::Word;
use crate::lang::c0::ast::{Body, Call, CallId, Exception, Function, FunctionId, Program, Slot, Term, TermId};
use crate::lang::c0::state::{Entry, Frame, State};
use crate::lang::c0::syntax::Symbol;
use crate::lang::c0::syntax::operator::{BinOp, UnOp};
use crate::machine::written::{self, Form, Typed, Written};
use crate::source::Diagnostic;
use crate::source::nesting::ensure_stack;

#[rustfmt::skip]
const BINARY: [BinOp; 16] = {
    use BinOp::*;
    [Add, Sub, Mul, Div, Rem, Shl, Shr, BitAnd, BitXor, BitOr, Lt, Le, Gt, Ge, Eq, Ne]
};

/// Each ⟨η, K⟩ of S, and then the state's own η and K.
pub struct Start {
    levels: Vec<Level>,
}

/// Its terms belong to a function of their own, which has a slot for each of its variables.
struct Level {
    function: FunctionId,
    /// The call that the level before it waits for.
    call: CallId,
    control: TermId,
    eta: Vec<Word>,
    entries: Vec<Entry>,
    arguments: Vec<Word>,
}

impl Start {
    /// Adds the state's terms to a program, which supplies the functions.
    pub fn read(text: Typed<'_>, program: &mut Program) -> Result<Self, Diagnostic> {
        let written = &Reader::new(Negation::Kept).state(text)?;
        let control = written.part(CONTROL).or(written.part(FINAL));
        let control = control.ok_or_else(|| text.expected("a state such as `[x |-> 1] |- x + 2 |> .`"))?;
        // Of the functions with one name, the last has all its contracts around it.
        let callable = program.functions.nodes().iter().skip(1);
        let callable = callable.filter(|(_, f)| !matches!(f.body, Body::Missing) && f.function_type.is_none());
        let functions = callable.map(|(id, f)| (f.name, id)).collect();
        let mut builder =
            Builder { written, text, program, functions, eta: IndexMap::new(), built: FxHashMap::default() };
        if let Some(heap) = written.part(HEAP).filter(|&heap| !written[heap].children.is_empty()) {
            return Err(builder.expected(heap, "an empty heap, since a typed state is one of L3"));
        }

        let mut levels = Vec::new();
        for &caller in builder.items(written.part(STACK))? {
            let &[eta, k] = &written[caller].children[..] else { return Err(builder.expected(caller, "`<η, K>`")) };
            levels.push(builder.level(levels.len(), Some(eta), None, Some(k))?);
        }
        levels.push(builder.level(
            levels.len(),
            written.part(ENVIRONMENT),
            Some(control),
            written.part(CONTINUATION),
        )?);
        Ok(Self { levels })
    }

    /// Makes the first state of the program into this one.
    pub fn enter(&self, state: &mut State<'_>) {
        state.variables.clear();
        state.k.entries.clear();
        for (depth, level) in self.levels.iter().enumerate() {
            if depth > 0 {
                let mut caller =
                    state.caller(level.call, level.function, state.k.entries.len(), state.k.arguments.len());
                caller.bytes = 0;
                state.stack.push(caller);
            }
            state.eta = state.variables.len();
            state.variables.extend(&level.eta);
            state.go(level.control).push(Frame::Empty);
            state.k.entries.extend(&level.entries);
            state.k.arguments.extend(&level.arguments);
        }
    }
}

struct Builder<'a> {
    written: &'a Written,
    text: Typed<'a>,
    program: &'a mut Program,
    functions: FxHashMap<Symbol, FunctionId>,
    /// The variables of the level that is being built, in the order of their slots.
    eta: IndexMap<Symbol, Word>,
    /// Its statements. One that `where` has named is built once, however often it is used.
    built: FxHashMap<written::TermId, TermId>,
}

impl<'a> Builder<'a> {
    fn level(
        &mut self,
        depth: usize,
        eta: Option<written::TermId>,
        control: Option<written::TermId>,
        k: Option<written::TermId>,
    ) -> Result<Level, Diagnostic> {
        self.built.clear();
        for &entry in self.items(eta)? {
            let &[x, v] = &self.written[entry].children[..] else { return Err(self.expected(entry, "`x |-> v`")) };
            let slot = self.variable(x)? as usize;
            if self.eta[slot] != Word::UNBOUND {
                return Err(Diagnostic::error("η has this variable twice").at(self.written[x].span, "again here"));
            }
            self.eta[slot] = self.value(v)?;
        }
        let span = self.text.span();
        let control = match control {
            Some(control) => self.control(control)?,
            None => self.program.terms.alloc(Term::Nop, span),
        };
        let mut frames = Vec::new();
        for &frame in self.items(k)? {
            let origin = self.program.terms.alloc(Term::Nop, self.written[frame].span);
            let (frame, kept) = self.frame(frame)?;
            frames.push((Entry { frame, origin }, kept));
        }
        frames.reverse();

        let name = self.program.names.intern("state");
        let (variables, eta): (Vec<Symbol>, Vec<Word>) = self.eta.drain(..).unzip();
        let own = Function {
            name,
            parameters: Box::default(),
            result: Ty::UNKNOWN,
            variables: variables.into(),
            scopes: Box::default(),
            body: Body::Defined(control),
            is_wrapper: false,
            function_type: None,
            is_in_library: false,
        };
        let mut function = Program::START;
        if depth == 0 {
            self.program.functions[function] = own;
        } else {
            function = self.program.functions.alloc(own, span);
        }
        let call = self.program.calls.alloc(Call { function, arguments: Box::default() }, span);
        let entries = frames.iter().map(|(entry, _)| *entry).collect();
        Ok(Level {
            function,
            call,
            control,
            eta,
            entries,
            arguments: frames.into_iter().flat_map(|(_, kept)| kept).collect(),
        })
    }

    fn control(&mut self, control: written::TermId) -> Result<TermId, Diagnostic> {
        let written = self.written;
        let term = match (written.part(MODE).and_then(|mode| written[mode].label()), self.parts(control)?) {
            (Some("▶"), _) => return self.statement(control),
            (Some(_), _) => return self.expression(control),
            (None, ("value()", &[c])) => Term::Finished(self.value(c)?),
            (None, ("exception()", &[e])) => match self.parts(e)?.0 {
                "arith" => Term::Raised(Exception::Arith, Word::NOTHING),
                "abort" => Term::Raised(Exception::Abort, Word::NOTHING),
                _ => return Err(self.expected(e, "`arith` or `abort`")),
            },
            _ => return Err(self.expected(control, "`e |> K` or `s |>> K`")),
        };
        Ok(self.program.terms.alloc(term, written[control].span))
    }

    fn expression(&mut self, e: written::TermId) -> Result<TermId, Diagnostic> {
        ensure_stack(|| {
            let term = match self.parts(e)? {
                _ if let Ok(v) = self.value(e) => Term::Value(v),
                (_, []) if let Ok(x) = self.variable(e) => Term::Var(x),
                (symbol, &[e1, e2]) if let Some(op) = binary(symbol) => {
                    Term::Binop(op, self.expression(e1)?, self.expression(e2)?)
                }
                ("&&", &[e1, e2]) => Term::And(self.expression(e1)?, self.expression(e2)?),
                ("||", &[e1, e2]) => Term::Or(self.expression(e1)?, self.expression(e2)?),
                ("?:", &[e, e1, e2]) => Term::Cond(self.expression(e)?, self.expression(e1)?, self.expression(e2)?),
                (symbol, &[e]) if let Some(op) = unary(symbol) => Term::Unop(op, self.expression(e)?),
                (head, arguments) if head.ends_with(CALL) => Term::Call(self.call(e, 0, arguments)?),
                _ => return Err(self.expected(e, "an expression of L3")),
            };
            Ok(self.program.terms.alloc(term, self.written[e].span))
        })
    }

    /// The call that `whole` is, with so many arguments that have been evaluated before these.
    fn call(&mut self, whole: written::TermId, done: usize, rest: &[written::TermId]) -> Result<CallId, Diagnostic> {
        let span = self.written[whole].span;
        let name = self.parts(whole)?.0.trim_end_matches(CALL);
        let function = match self.program.names.find(name).and_then(|name| self.functions.get(&name)) {
            Some(&function) => function,
            None if matches!(name, "seq" | "assign" | "decl" | "if" | "while" | "return" | "assert") => {
                let help = "the statements are nop, seq(s1, s2), assign(x, e), decl(x, int, s), if(e, s1, s2), \
                            while(e, s), return(e) and assert(e), and they stand before `|>>`";
                return Err(self.expected(whole, "an expression, or a statement with all its parts").help(help));
            }
            None => {
                let error = Diagnostic::error("this function is not defined").at(span, "called here");
                return Err(error.help("a file after the state supplies the functions"));
            }
        };
        let mut arguments = vec![self.program.terms.alloc(Term::Value(Word::NOTHING), span); done];
        for &e in rest {
            arguments.push(self.expression(e)?);
        }
        Ok(self.program.calls.alloc(Call { function, arguments: arguments.into() }, span))
    }

    fn statement(&mut self, s: written::TermId) -> Result<TermId, Diagnostic> {
        if let Some(&built) = self.built.get(&s) {
            return Ok(built);
        }
        let span = self.written[s].span;
        let term = ensure_stack(|| {
            Ok(match self.parts(s)? {
                ("nop", []) => Term::Nop,
                ("seq()", &[s1, s2]) => Term::Seq(self.statement(s1)?, self.statement(s2)?),
                ("assign()", &[x, e]) => Term::Assign(self.variable(x)?, self.expression(e)?),
                ("decl()", &[x, ty, s]) => Term::Decl(self.variable(x)?, self.ty(ty)?, self.statement(s)?),
                ("if()", &[e, s1, s2]) => Term::If(self.expression(e)?, self.statement(s1)?, self.statement(s2)?),
                ("while()", &[e, s]) => Term::While(self.expression(e)?, self.statement(s)?),
                ("return()", &[e]) => Term::Return(self.expression(e)?),
                ("assert()", &[e]) => Term::Assert(self.expression(e)?),
                _ => Term::Effect(self.expression(s)?),
            })
        })?;
        let id = match term {
            Term::While(e, body) => self.program.add_while(e, body, span),
            _ => self.program.terms.alloc(term, span),
        };
        self.built.insert(s, id);
        Ok(id)
    }

    /// A frame, and the values in it if it is that of a call.
    fn frame(&mut self, frame: written::TermId) -> Result<(Frame, Vec<Word>), Diagnostic> {
        let (head, operands) = self.parts(frame)?;
        let hole = operands.iter().position(|&operand| self.written[operand].label() == Some("_"));
        let frame = match (head, hole, operands) {
            ("discard", _, []) => Frame::Discard,
            (_, None, _) => Frame::Then(self.statement(frame)?),
            (_, Some(0), &[_, e]) if let Some(op) = binary(head) => Frame::BinopLeft(op, self.expression(e)?),
            (_, Some(1), &[c, _]) if let Some(op) = binary(head) => Frame::BinopRight(self.value(c)?, op),
            ("&&", Some(0), &[_, e]) => Frame::AndLeft(self.expression(e)?),
            ("||", Some(0), &[_, e]) => Frame::OrLeft(self.expression(e)?),
            ("?:", Some(0), &[_, e1, e2]) => Frame::Choose(self.expression(e1)?, self.expression(e2)?),
            (_, _, [_]) if let Some(op) = unary(head) => Frame::Operand(op),
            ("assign()", Some(1), &[x, _]) => Frame::AssignTo(self.variable(x)?),
            ("if()", Some(0), &[_, s1, s2]) => Frame::Branch(self.statement(s1)?, self.statement(s2)?),
            ("return()", _, [_]) => Frame::Returning,
            ("assert()", _, [_]) => Frame::Asserting,
            (_, Some(hole), _) if head.ends_with(CALL) => {
                let call = self.call(frame, hole + 1, &operands[hole + 1..])?;
                let kept = operands[..hole].iter().map(|&c| self.value(c)).collect::<Result<_, _>>()?;
                return Ok((Frame::Argument(call, hole as u32), kept));
            }
            _ => return Err(self.expected(frame, "a frame of L3")),
        };
        Ok((frame, Vec::new()))
    }

    fn value(&self, v: written::TermId) -> Result<Word, Diagnostic> {
        match self.parts(v)? {
            ("true", []) => Ok(Word::TRUE),
            ("false", []) => Ok(Word::FALSE),
            ("nothing", []) => Ok(Word::NOTHING),
            (digits, []) if let Ok(c) = digits.parse::<i32>() => Ok(c.into()),
            _ => Err(self.expected(v, "a value: an integer, true, false or nothing")),
        }
    }

    fn variable(&mut self, x: written::TermId) -> Result<Slot, Diagnostic> {
        let (name, operands) = self.parts(x)?;
        let is_word = name.bytes().all(|c| c.is_ascii_alphanumeric() || c == b'_');
        if !is_word || !operands.is_empty() || matches!(name, "" | "_" | "nop" | "NULL") || self.value(x).is_ok() {
            return Err(self.expected(x, "a variable"));
        }
        let entry = self.eta.entry(self.program.names.intern(name));
        let slot = entry.index() as Slot;
        entry.or_insert(Word::UNBOUND);
        Ok(slot)
    }

    fn ty(&self, ty: written::TermId) -> Result<Ty, Diagnostic> {
        match self.parts(ty)?.0 {
            "int" => Ok(Ty::INT),
            "bool" => Ok(Ty::BOOL),
            _ => Err(self.expected(ty, "`int` or `bool`")),
        }
    }

    /// The label and the children of a term that is written out.
    fn parts(&self, term: written::TermId) -> Result<(&'a str, &'a [written::TermId]), Diagnostic> {
        let term = &self.written[term];
        let error =
            || Diagnostic::error("a run cannot start from a state with parts left out").at(term.span, "write this out");
        match &term.form {
            Form::Node(label) => Ok((label, &term.children)),
            Form::Abbreviation(name) => {
                Err(error().help(format!("or define it after the state: `where {name} = nop`")))
            }
            _ => Err(error()),
        }
    }

    /// The items of a list or a map. One that is left out is empty.
    fn items(&self, term: Option<written::TermId>) -> Result<&'a [written::TermId], Diagnostic> {
        match term {
            Some(term) if matches!(self.written[term].form, Form::List | Form::Map) => Ok(&self.written[term].children),
            Some(term) => Ok(self.parts(term)?.1),
            None => Ok(&[]),
        }
    }

    fn expected(&self, term: written::TermId, what: &str) -> Diagnostic {
        self.text.at(self.written[term].span).expected(what)
    }
}

fn binary(symbol: &str) -> Option<BinOp> {
    BINARY.into_iter().find(|op| op.symbol() == symbol)
}

fn unary(symbol: &str) -> Option<UnOp> {
    [UnOp::Neg, UnOp::Not, UnOp::Complement].into_iter().find(|op| op.symbol() == symbol)
}
