//! `--state`: makes a first state of a written one. No static rule applies to it, so it may be stuck.

use indexmap::IndexMap;
use rustc_hash::FxHashMap;

use crate::lang::c0::ast::types::Ty;
use crate::lang::c0::ast::value::Word;
use crate::lang::c0::ast::{Body, Call, CallId, Exception, Function, FunctionId, Program, Slot, Term, TermId};
use crate::lang::c0::state::{Entry, Frame, State};
use crate::lang::c0::syntax::Symbol;
use crate::lang::c0::syntax::operator::{BinOp, UnOp};
use crate::lang::rule_file::{self, Grammar, Kind, map};
use crate::machine::Detail;
use crate::source::{Diagnostic, Span};

type Written = rule_file::Term;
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
    pub fn read(grammar: &Grammar, state: &Written, program: &mut Program) -> Result<Self, Diagnostic> {
        // Of the functions with one name, the last has all its contracts around it.
        let callable = program.functions.nodes().iter().skip(1);
        let callable = callable.filter(|(_, f)| !matches!(f.body, Body::Missing) && f.function_type.is_none());
        let functions = callable.map(|(id, f)| (f.name, id)).collect();
        let (eta, built) = Default::default();
        let mut builder = Builder { grammar, span: state.span, program, functions, eta, built };
        let (stack, own) = match state.children() {
            [heap, ..] if state.children().len() == 5 && map::entries(heap).next().is_some() => {
                return Err(builder.expected(heap, "an empty heap, since a typed state is one of L3"));
            }
            [.., stack, eta, _, k] => (stack.elements(grammar), Some((eta, k))),
            _ => (Vec::new(), None),
        };
        let mut levels = Vec::new();
        for caller in stack {
            let [eta, k] = caller.children() else { return Err(builder.expected(caller, "`<η, K>`")) };
            levels.push(builder.level(levels.len(), None, Some((eta, k)))?);
        }
        levels.push(builder.level(levels.len(), Some(state), own)?);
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
    grammar: &'a Grammar,
    /// The whole state.
    span: Span,
    program: &'a mut Program,
    functions: FxHashMap<Symbol, FunctionId>,
    /// The variables of the level that is being built, in the order of their slots.
    eta: IndexMap<Symbol, Word>,
    /// Its statements. One that `where` has named is built once, however often it is used.
    built: FxHashMap<(Span, u64), TermId>,
}

impl<'a> Builder<'a> {
    /// The level of a caller has no `state`, and that of a final state no η and no K.
    fn level(
        &mut self,
        depth: usize,
        state: Option<&'a Written>,
        eta_k: Option<(&'a Written, &'a Written)>,
    ) -> Result<Level, Diagnostic> {
        self.built.clear();
        // Variables are shown in the order in which they were written.
        let mut entries: Vec<_> = eta_k.iter().flat_map(|(eta, _)| map::entries(eta)).collect();
        entries.sort_by_key(|(x, _)| x.span);
        for (x, v) in entries {
            let slot = self.variable(x)? as usize;
            self.eta[slot] = self.value(v)?;
        }
        let span = self.span;
        let control = match state {
            Some(state) => self.control(state)?,
            None => self.program.terms.alloc(Term::Nop, span),
        };
        let mut frames = Vec::new();
        for frame in eta_k.map_or_else(Vec::new, |(_, k)| k.elements(self.grammar)) {
            let origin = self.program.terms.alloc(Term::Nop, frame.span);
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
            wrapped: None,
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

    fn control(&mut self, state: &'a Written) -> Result<TermId, Diagnostic> {
        let term = match self.parts(state) {
            (shape, [.., s, _]) if shape.contains('▶') => return self.statement(s),
            (_, [.., e, _]) => return self.expression(e),
            ("value(□)", [c]) => Term::Finished(self.value(c)?),
            (_, [e]) if self.parts(e).0 == "arith" => Term::Raised(Exception::Arith, Word::NOTHING),
            (_, [e]) if self.parts(e).0 == "abort" => Term::Raised(Exception::Abort, Word::NOTHING),
            _ => return Err(self.expected(state, "a state of L3, such as `[x |-> 1] |- x + 2 |> .`")),
        };
        Ok(self.program.terms.alloc(term, state.span))
    }

    fn expression(&mut self, e: &'a Written) -> Result<TermId, Diagnostic> {
        ensure_stack(|| {
            let term = match self.parts(e) {
                _ if let Some(v) = self.constant(e) => Term::Value(v),
                ("", _) if let Ok(x) = self.variable(e) => Term::Var(x),
                ("□□□", [e1, op, e2]) if let Some(op) = binary(self.parts(op).0) => {
                    Term::Binop(op, self.expression(e1)?, self.expression(e2)?)
                }
                ("□&&□", [e1, e2]) => Term::And(self.expression(e1)?, self.expression(e2)?),
                ("□||□", [e1, e2]) => Term::Or(self.expression(e1)?, self.expression(e2)?),
                ("□?□:□", [e, e1, e2]) => {
                    Term::Cond(self.expression(e)?, self.expression(e1)?, self.expression(e2)?)
                }
                ("□□", [op, e]) if let Some(op) = unary(self.parts(op).0) => Term::Unop(op, self.expression(e)?),
                ("□(□)", [_, arguments]) => Term::Call(self.call(e, 0, &arguments.elements(self.grammar))?),
                _ => return Err(self.expected(e, "an expression of L3")),
            };
            Ok(self.program.terms.alloc(term, e.span))
        })
    }

    /// The call that `whole` is, with so many arguments that have been evaluated before these.
    fn call(&mut self, whole: &'a Written, done: usize, rest: &[&'a Written]) -> Result<CallId, Diagnostic> {
        let name = &*whole.children()[0].text(self.grammar, Detail::Full);
        let function = match self.program.names.find(name).and_then(|name| self.functions.get(&name)) {
            Some(&function) => function,
            None if matches!(name, "seq" | "assign" | "decl" | "if" | "while" | "return" | "assert") => {
                let help = "the statements are nop, seq(s1, s2), assign(x, e), decl(x, int, s), if(e, s1, s2), \
                            while(e, s), return(e) and assert(e), and they stand before `|>>`";
                return Err(self.expected(whole, "an expression, or a statement with all its parts").help(help));
            }
            None => {
                let error = Diagnostic::error("this function is not defined").at(whole.span, "called here");
                return Err(error.help("a file after the state supplies the functions"));
            }
        };
        let mut arguments = vec![self.program.terms.alloc(Term::Value(Word::NOTHING), whole.span); done];
        for e in rest {
            arguments.push(self.expression(e)?);
        }
        Ok(self.program.calls.alloc(Call { function, arguments: arguments.into() }, whole.span))
    }

    fn statement(&mut self, s: &'a Written) -> Result<TermId, Diagnostic> {
        if let Some(&built) = self.built.get(&(s.span, s.hash)) {
            return Ok(built);
        }
        let term = ensure_stack(|| {
            Ok::<_, Diagnostic>(match self.parts(s) {
                ("nop", _) => Term::Nop,
                ("seq(□,□)", [s1, s2]) => Term::Seq(self.statement(s1)?, self.statement(s2)?),
                ("assign(□,□)", [x, e]) => Term::Assign(self.variable(x)?, self.expression(e)?),
                ("decl(□,□,□)", [x, ty, s]) => Term::Decl(self.variable(x)?, self.ty(ty)?, self.statement(s)?),
                ("if(□,□,□)", [e, s1, s2]) => {
                    Term::If(self.expression(e)?, self.statement(s1)?, self.statement(s2)?)
                }
                ("while(□,□)", [e, s]) => Term::While(self.expression(e)?, self.statement(s)?),
                ("return(□)", [e]) => Term::Return(self.expression(e)?),
                ("assert(□)", [e]) => Term::Assert(self.expression(e)?),
                _ => Term::Effect(self.expression(s)?),
            })
        })?;
        let id = match term {
            Term::While(e, body) => self.program.add_while(e, body, s.span),
            _ => self.program.terms.alloc(term, s.span),
        };
        self.built.insert((s.span, s.hash), id);
        Ok(id)
    }

    /// A frame, and the values in it if it is that of a call.
    fn frame(&mut self, frame: &'a Written) -> Result<(Frame, Vec<Word>), Diagnostic> {
        let (shape, parts) = self.parts(frame);
        let operands = if shape == "□(□)" { parts[1].elements(self.grammar) } else { parts.iter().collect() };
        let hole = operands.iter().position(|operand| self.parts(operand).0 == "_");
        let frame = match (shape, hole, &operands[..]) {
            ("discard", ..) => Frame::Discard,
            (_, None, _) => Frame::Then(self.statement(frame)?),
            ("□□□", Some(hole), [c, op, e]) if let Some(op) = binary(self.parts(op).0) => match hole {
                0 => Frame::BinopLeft(op, self.expression(e)?),
                _ => Frame::BinopRight(self.value(c)?, op),
            },
            ("□&&□", _, [_, e]) => Frame::AndLeft(self.expression(e)?),
            ("□||□", _, [_, e]) => Frame::OrLeft(self.expression(e)?),
            ("□?□:□", _, [_, e1, e2]) => Frame::Choose(self.expression(e1)?, self.expression(e2)?),
            ("□□", _, [op, _]) if let Some(op) = unary(self.parts(op).0) => Frame::Operand(op),
            ("assign(□,□)", _, [x, _]) => Frame::AssignTo(self.variable(x)?),
            ("if(□,□,□)", _, [_, s1, s2]) => Frame::Branch(self.statement(s1)?, self.statement(s2)?),
            ("return(□)", ..) => Frame::Returning,
            ("assert(□)", ..) => Frame::Asserting,
            ("□(□)", Some(hole), _) => {
                let call = self.call(frame, hole + 1, &operands[hole + 1..])?;
                let kept = operands[..hole].iter().map(|c| self.value(c)).collect::<Result<_, _>>()?;
                return Ok((Frame::Argument(call, hole as u32), kept));
            }
            _ => return Err(self.expected(frame, "a frame of L3")),
        };
        Ok((frame, Vec::new()))
    }

    fn constant(&self, v: &'a Written) -> Option<Word> {
        match (self.parts(v).0, &v.kind) {
            ("true", _) => Some(Word::TRUE),
            ("false", _) => Some(Word::FALSE),
            ("nothing", _) => Some(Word::NOTHING),
            (_, Kind::Int(n)) => i32::try_from(n).ok().map(Word::from),
            _ => None,
        }
    }

    fn value(&self, v: &'a Written) -> Result<Word, Diagnostic> {
        self.constant(v).ok_or_else(|| self.expected(v, "a value: an integer of 32 bits, true, false or nothing"))
    }

    fn variable(&mut self, x: &Written) -> Result<Slot, Diagnostic> {
        let name = match &x.kind {
            Kind::Name(name) if !matches!(&**name, "nop" | "NULL" | "true" | "false" | "nothing") => name,
            _ => return Err(self.expected(x, "a variable")),
        };
        let entry = self.eta.entry(self.program.names.intern(name));
        let slot = entry.index() as Slot;
        entry.or_insert(Word::UNBOUND);
        Ok(slot)
    }

    fn ty(&self, ty: &'a Written) -> Result<Ty, Diagnostic> {
        match self.parts(ty).0 {
            "int" => Ok(Ty::INT),
            "bool" => Ok(Ty::BOOL),
            _ => Err(self.expected(ty, "`int` or `bool`")),
        }
    }

    fn parts(&self, term: &'a Written) -> (&'a str, &'a [Written]) {
        term.parts(self.grammar)
    }

    fn expected(&self, term: &Written, what: &str) -> Diagnostic {
        let found = term.text(self.grammar, Detail::Brief);
        Diagnostic::error(format!("syntax error: expected {what}, found `{found}`"))
            .at(term.span, format!("expected {what}"))
    }
}

fn binary(symbol: &str) -> Option<BinOp> {
    BINARY.into_iter().find(|op| op.symbol() == symbol)
}

fn unary(symbol: &str) -> Option<UnOp> {
    [UnOp::Neg, UnOp::Not, UnOp::Complement].into_iter().find(|op| op.symbol() == symbol)
}
