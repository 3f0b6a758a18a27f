//! The state H ; S ; η ⊢ e ▷ K, and the moves that the rules make on it.
//!
//! The η and the K that S has saved stay where they were, below those of the innermost call. So a call and a return
//! copy nothing, and a frame of S only says where each begins.

pub mod collector;
mod continuation;
pub mod heap;
pub mod libraries;
mod marks;
pub mod profile;
mod strings;

pub use continuation::{Continuation, Entry, Frame};
pub use heap::Heap;
pub use strings::Strings;

use super::ast::value::{Value, Word};
use super::ast::{Body, CallId, Exception, Function, FunctionId, Program, Slot, Term, TermId};
use super::syntax::files::Host;
use crate::machine::{Halt, Limits, Memory};
use crate::source::Span;
use libraries::Libraries;

#[derive(Clone)]
pub struct State<'p> {
    pub program: &'p Program,
    pub host: &'p Host,
    /// H.
    pub heap: Heap,
    pub strings: Strings,
    pub libraries: Box<Libraries>,
    /// S.
    pub stack: Vec<Caller>,
    /// The η of every active call, outermost first, with a word for each variable of its function.
    pub variables: Vec<Word>,
    /// Where the innermost η begins.
    pub eta: usize,
    /// e, s or a final state. In a final state the rest stays as it was, to explain it by.
    pub control: Term,
    /// Where in the program the control is from, unless it is a value or `nop`.
    pub origin: TermId,
    pub k: Continuation,
    pub memory: Memory,
    pub max_depth: usize,
    /// The bytes of blocks and strings beyond which they are collected.
    pub next_collection: usize,
    /// How often they have been, and so have moved.
    pub collections: u64,
}

/// A frame ⟨η, K⟩ of S.
#[derive(Clone, Copy, Debug)]
pub struct Caller {
    /// Where η begins.
    pub eta: usize,
    /// Where K ends: how many entries and arguments there are up to its top.
    pub entries: usize,
    pub arguments: usize,
    /// The call that it waits for, and the function that this has reached.
    pub call: CallId,
    pub callee: FunctionId,
    /// What S has been charged, up to and with this frame.
    pub bytes: usize,
}

impl<'p> State<'p> {
    /// `· ; · ⊢ main() ▷ ·`, or the same with the text of `-e` and the η of `--env`.
    pub fn new(program: &'p Program, host: &'p Host, limits: &Limits) -> Self {
        let start = &program.functions[Program::START];
        let Body::Defined(body) = start.body else { unreachable!("a checked program has a start") };
        let mut variables = program.environment.clone();
        variables.resize(start.variables.len(), Word::UNBOUND);
        let memory = Memory::new(limits.max_memory);
        Self {
            program,
            host,
            heap: Heap::new(program.function_pointers.iter().map(|&(_, ty)| ty)),
            strings: Strings::new(&program.strings),
            libraries: Box::default(),
            stack: Vec::new(),
            variables,
            eta: 0,
            control: program.terms[body],
            origin: body,
            k: Continuation { entries: vec![Entry { frame: Frame::Empty, origin: body }], arguments: Vec::new() },
            memory,
            next_collection: collector::interval(&memory, 1),
            collections: 0,
            max_depth: limits.max_depth,
        }
    }
}

/// The moves from the left side of a rule to its right. Each leaves alone what it does not name.
impl State<'_> {
    /// `e ▷ K` or `s ▶ K`.
    pub fn go(&mut self, term: TermId) -> &mut Self {
        self.control = self.program.terms[term];
        self.origin = term;
        self
    }

    /// `v ▷ K`.
    pub fn give(&mut self, v: Word) -> &mut Self {
        self.control = Term::Value(v);
        self
    }

    /// `nop ▶ K`.
    pub fn nop(&mut self) -> &mut Self {
        self.control = Term::Nop;
        self
    }

    /// K becomes `φ, K`, where φ is made from the term in control.
    pub fn push(&mut self, frame: Frame) -> &mut Self {
        self.k.entries.push(Entry { frame, origin: self.origin });
        self
    }

    /// `φ, K` becomes `φ′, φ, K`, where φ′ is made from the same term as φ.
    pub fn push_another(&mut self, frame: Frame) -> &mut Self {
        self.k.entries.push(Entry { frame, origin: self.k.top().origin });
        self
    }

    /// `φ, K` becomes `φ′, K`.
    pub fn replace(&mut self, frame: Frame) -> &mut Self {
        self.k.top_mut().frame = frame;
        self
    }

    /// `φ, K` becomes K.
    pub fn pop(&mut self) -> &mut Self {
        self.k.entries.pop();
        self
    }

    /// Adds a value to those in the frame of a call.
    pub fn keep_argument(&mut self, c: Word) -> &mut Self {
        self.k.arguments.push(c);
        self
    }

    /// `f(c₁, …, _), K` becomes K.
    pub fn pop_call(&mut self, kept: u32) -> &mut Self {
        self.k.arguments.truncate(self.k.arguments.len() - kept as usize);
        self.pop()
    }

    /// η(x).
    pub fn lookup(&self, x: Slot) -> Word {
        self.variables[self.eta + x as usize]
    }

    /// η[x ↦ v].
    pub fn bind(&mut self, x: Slot, v: Word) -> &mut Self {
        self.variables[self.eta + x as usize] = v;
        self
    }

    /// ⟨η, K⟩ of `η ⊢ e ▷ K`, for a call of f, if the limits allow that.
    #[inline(always)]
    pub fn caller_here(&mut self, call: CallId, f: FunctionId) -> Result<Caller, Halt> {
        self.allow(self.caller(call, f, self.k.entries.len(), self.k.arguments.len()))
    }

    /// The same of `η ⊢ c ▷ (φ, K)`.
    #[inline(always)]
    pub fn caller_below_top(&mut self, call: CallId, f: FunctionId) -> Result<Caller, Halt> {
        self.allow(self.caller(call, f, self.k.entries.len() - 1, self.k.arguments.len() - self.k.top().frame.kept()))
    }

    #[inline(always)]
    fn allow(&mut self, caller: Caller) -> Result<Caller, Halt> {
        if self.stack.len() >= self.max_depth {
            return Err(Halt::TooDeep);
        }
        self.memory.charge(caller.bytes - self.stack_bytes())?;
        Ok(caller)
    }

    /// `S ; η` becomes `(S, ⟨η, K⟩) ; ·`.
    #[inline(always)]
    pub fn save(&mut self, caller: Caller) -> &mut Self {
        self.stack.push(caller);
        self.eta = self.variables.len();
        for _ in 0..self.program.functions[caller.callee].variables.len() {
            self.variables.push(Word::UNBOUND);
        }
        self
    }

    /// η[x₁ ↦ c₁, …, xₙ ↦ cₙ], where all but cₙ are the values that the frame of the call had kept.
    #[inline(always)]
    pub fn bind_parameters(&mut self, kept: u32, cn: Word) -> &mut Self {
        for x in (0..kept).rev() {
            let c = self.k.arguments.pop().expect("the frame had kept so many");
            self.bind(x, c);
        }
        self.bind(kept, cn)
    }

    /// ⟨η, K⟩ for the innermost call, whose K ends after so many entries and arguments.
    #[inline(always)]
    pub fn caller(&self, call: CallId, callee: FunctionId, entries: usize, arguments: usize) -> Caller {
        let (entries_below, arguments_below) = self.stack.last().map_or((0, 0), |it| (it.entries, it.arguments));
        let words = self.program.functions[callee].variables.len() + arguments - arguments_below;
        let bytes = size_of::<Caller>() + (entries - entries_below) * size_of::<Entry>() + words * size_of::<Word>();
        Caller { eta: self.eta, entries, arguments, call, callee, bytes: self.stack_bytes() + bytes }
    }

    /// What S has been charged.
    pub fn stack_bytes(&self) -> usize {
        self.stack.last().map_or(0, |caller| caller.bytes)
    }

    /// `(S, ⟨η′, K′⟩) ; η` and K become `S ; η′` and K′.
    #[inline(always)]
    pub fn restore(&mut self, caller: Caller) -> &mut Self {
        self.stack.pop();
        self.memory.release(caller.bytes - self.stack_bytes());
        self.variables.truncate(self.eta);
        self.eta = caller.eta;
        self.k.entries.truncate(caller.entries);
        self
    }

    /// `value(c)`.
    pub fn finish(&mut self, c: Word) -> &mut Self {
        self.control = Term::Finished(c);
        self
    }

    /// `exception(E)`.
    #[cold]
    pub fn raise(&mut self, exception: Exception) -> &mut Self {
        self.control = Term::Raised(exception, self.value().unwrap_or(Value::Nothing).into());
        self
    }
}

/// Looking at a state. A `depth` stands for the call that made so many calls active.
impl<'p> State<'p> {
    pub fn is_final(&self) -> bool {
        match (self.control, self.top()) {
            (Term::Finished(_) | Term::Raised(..), _) => true,
            // The statements of -e have run.
            (Term::Nop, Frame::Empty) => self.stack.is_empty(),
            _ => false,
        }
    }

    /// The value in control.
    pub fn value(&self) -> Option<Value> {
        if let Term::Value(v) = self.control { Some(v.value()) } else { None }
    }

    /// The innermost frame of K.
    pub fn top(&self) -> Frame {
        self.k.top().frame
    }

    /// The values that the innermost frame of K holds, if it is that of a call.
    pub fn kept_arguments(&self) -> &[Word] {
        &self.k.arguments[self.k.arguments.len() - self.top().kept()..]
    }

    /// The frames of a call's K without the `·`, outermost first, and the arguments up to its top.
    pub fn k_at(&self, depth: usize) -> (&[Entry], &[Word]) {
        let start = depth.checked_sub(1).map_or(0, |below| self.stack[below].entries) + 1;
        match self.stack.get(depth) {
            Some(caller) => (&self.k.entries[start..caller.entries], &self.k.arguments[..caller.arguments]),
            None => (&self.k.entries[start..], &self.k.arguments),
        }
    }

    pub fn function_id_at(&self, depth: usize) -> FunctionId {
        depth.checked_sub(1).map_or(Program::START, |below| self.stack[below].callee)
    }

    pub fn function_at(&self, depth: usize) -> &'p Function {
        &self.program.functions[self.function_id_at(depth)]
    }

    pub fn function(&self) -> &'p Function {
        self.function_at(self.stack.len())
    }

    /// The η of a call.
    pub fn eta_at(&self, depth: usize) -> &[Word] {
        let start = self.stack.get(depth).map_or(self.eta, |caller| caller.eta);
        &self.variables[start..][..self.function_at(depth).variables.len()]
    }

    /// The source that the next step works on.
    pub fn span(&self) -> Span {
        match (self.control, self.top(), self.stack.last()) {
            (Term::Nop, Frame::Empty, Some(caller)) => self.program.functions.span(caller.callee),
            _ => self.program.terms.span(self.site()),
        }
    }
}
