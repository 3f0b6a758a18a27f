//! The state H ; S ; η ⊢ e ▷ K, and the moves that the rules are written in.
//!
//! The environments of all active calls lie end to end in one vector, and so do their continuations. So a call
//! copies neither: ⟨η, K⟩ only says where they are.

use super::heap::Heap;
use super::library::Libraries;
use super::operator::{BinOp, UnOp};
use super::program::{AccessId, Body, CallId, Exception, Function, Program, Slot, Term, TermId};
use super::strings::Strings;
use super::syntax::ast::Contract;
use super::value::{Address, Value};
use crate::machine::{Halt, Limits, Memory};

/// A frame φ of a continuation. Each is a term with a hole, but for the first, the statement and `discard`.
#[derive(Clone, Copy, Debug)]
#[repr(u8)]
pub enum Frame {
    /// `·`, at the bottom of each call's continuation.
    Empty,
    /// `_ ⊙ e`
    BinopL(BinOp, TermId),
    /// `c ⊙ _`
    BinopR(BinOp, Value),
    /// `_ && e`
    AndL(TermId),
    /// `f(c₁, …, _, …, eₙ)`, with the number of values before the hole. They wait just above η.
    Argument(CallId, u32),
    /// `s`
    Then(TermId),
    /// `assign(x, _)`
    AssignTo(Slot),
    /// `if(_, s₁, s₂)`
    Branch(TermId, TermId),
    /// `return(_)`
    Returning,
    /// `assert(_)`
    Asserting,
    Discard,

    /// `_ || e`
    OrL(TermId),
    /// `_ ? e₁ : e₂`
    Choose(TermId, TermId),
    /// `⊖_`
    Operand(UnOp),

    /// `alloc_array(τ, _)`
    Count(AccessId),
    /// `*_`
    Pointee(AccessId),
    /// `_->f` or `_.f`
    FieldOf(AccessId),
    /// `_[e]`
    IndexL(TermId, AccessId),
    /// `a[_]`
    IndexR(Address, AccessId),
    /// `store(_, e)` or `store(_, ⊙, e)`
    StoreL(Option<BinOp>, TermId, AccessId),
    /// `store(a, _)` or `store(a, ⊙, _)`
    StoreR(Option<BinOp>, Address, AccessId),

    /// `@requires(_)` and its kin
    Checking(Contract),
    /// `\length(_)`
    LengthOf,
    /// `error(_)`
    Failing,
}

/// A frame ⟨η, K⟩ of the stack S.
#[derive(Clone, Copy, Debug)]
pub struct Caller {
    /// Where η starts in `variables`.
    pub base: usize,
    /// Where K ends in `frames`.
    pub height: usize,
    /// The call that it waits for.
    pub call: CallId,
}

#[derive(Clone)]
pub struct State<'p> {
    pub program: &'p Program,
    /// The program's terms, one load nearer.
    terms: &'p [Term],
    /// e or s.
    pub control: Term,
    /// The term of the program that was last taken up.
    pub at: TermId,
    /// K, innermost frame last, each frame with the term that it was made from.
    pub frames: Vec<(Frame, TermId)>,
    /// η. A variable whose declaration has not been reached has no entry.
    pub variables: Vec<Option<Value>>,
    /// Where the current η starts in `variables`.
    pub base: usize,
    /// S.
    pub stack: Vec<Caller>,
    /// H.
    pub heap: Heap,
    pub strings: Strings,
    pub libraries: Box<Libraries>,
    pub memory: Memory,
    max_depth: usize,
}

impl<'p> State<'p> {
    /// `· ; · ⊢ main() ▷ ·`, or the same with the text of `-e` and the η of `--env`.
    pub fn new(program: &'p Program, limits: &Limits) -> Self {
        let start = &program.functions[Program::START];
        let Body::Defined(at) = start.body else { unreachable!("the checker defines the start") };
        let mut variables: Vec<_> = program.environment.iter().copied().map(Some).collect();
        variables.resize(start.variables.len(), None);
        Self {
            program,
            terms: program.terms.nodes(),
            control: program.terms[at],
            at,
            frames: vec![(Frame::Empty, at)],
            variables,
            base: 0,
            stack: Vec::new(),
            heap: Heap::default(),
            strings: program.strings.clone(),
            libraries: Box::default(),
            memory: Memory::new(limits.max_memory),
            max_depth: limits.max_depth,
        }
    }

    /// The innermost frame of K.
    #[inline(always)]
    pub fn top(&self) -> &Frame {
        self.frames.last().map_or(&Frame::Empty, |(frame, _)| frame)
    }

    /// The term that the innermost frame was made from.
    pub fn top_term(&self) -> TermId {
        self.frames.last().map_or(self.at, |&(_, term)| term)
    }

    /// The function that runs when `depth` calls are active.
    pub fn function_at(&self, depth: usize) -> &'p Function {
        match depth.checked_sub(1) {
            Some(caller) => self.program.callee(self.stack[caller].call),
            None => &self.program.functions[Program::START],
        }
    }

    pub fn function(&self) -> &'p Function {
        self.function_at(self.stack.len())
    }

    /// Where η starts for the call that made `depth` calls active.
    pub fn base_at(&self, depth: usize) -> usize {
        self.stack.get(depth).map_or(self.base, |caller| caller.base)
    }

    /// The entry of η for x.
    #[inline(always)]
    pub fn variable(&mut self, x: Slot) -> &mut Option<Value> {
        &mut self.variables[self.base + x as usize]
    }

    /// The values of the last `count` arguments that wait for their call.
    pub fn arguments(&self, count: usize) -> &[Option<Value>] {
        &self.variables[self.variables.len() - count..]
    }
}

/// The right sides of rules. Each leaves alone what it does not name.
impl State<'_> {
    /// `e ▷ K` or `s ▶ K`.
    #[inline(always)]
    pub fn go(&mut self, term: TermId) -> &mut Self {
        self.control = self.terms[term.index()];
        self.at = term;
        self
    }

    /// `v ▷ K`.
    #[inline(always)]
    pub fn give(&mut self, v: Value) -> &mut Self {
        self.control = Term::Value(v);
        self
    }

    /// `nop ▶ K`.
    #[inline(always)]
    pub fn nop(&mut self) -> &mut Self {
        self.control = Term::Nop;
        self
    }

    /// K becomes `φ, K`. Room for it was made when the function was called.
    #[inline(always)]
    pub fn push(&mut self, frame: Frame) -> &mut Self {
        self.frames.push((frame, self.at));
        self
    }

    /// `φ, K` becomes K.
    #[inline(always)]
    pub fn pop(&mut self) -> &mut Self {
        self.frames.pop();
        self
    }

    /// `φ, K` becomes `φ′, K`.
    #[inline(always)]
    pub fn replace(&mut self, frame: Frame) -> &mut Self {
        if let Some((top, _)) = self.frames.last_mut() {
            *top = frame;
        }
        self
    }

    /// η becomes `η[x ↦ v]`.
    #[inline(always)]
    pub fn bind(&mut self, x: Slot, v: Value) -> &mut Self {
        *self.variable(x) = Some(v);
        self
    }

    /// Keeps the value of an argument until its call.
    #[inline(always)]
    pub fn keep(&mut self, c: Value) -> Result<&mut Self, Halt> {
        self.memory.reserve(&mut self.variables, 1)?;
        self.variables.push(Some(c));
        Ok(self)
    }

    /// Makes sure that a call of `f` is within the limits, before the rule changes anything.
    #[inline(always)]
    pub fn make_room(&mut self, f: &Function) -> Result<&mut Self, Halt> {
        if self.stack.len() >= self.max_depth {
            return Err(Halt::TooDeep);
        }
        self.memory.reserve(&mut self.stack, 1)?;
        self.memory.reserve(&mut self.frames, f.frames)?;
        self.memory.reserve(&mut self.variables, f.variables.len())?;
        Ok(self)
    }

    /// `S ; η ⊢ … K` becomes `(S, ⟨η, K⟩) ; [x₁ ↦ c₁, …, xₙ ↦ cₙ] ⊢ … ·`, for the values that were kept.
    #[inline(always)]
    pub fn enter(&mut self, call: CallId, f: &Function) -> &mut Self {
        self.stack.push(Caller { base: self.base, height: self.frames.len(), call });
        self.base = self.variables.len() - f.parameters.len();
        self.variables.extend((f.parameters.len()..f.variables.len()).map(|_| None));
        self.push(Frame::Empty)
    }

    /// η and K become those of the caller, which has been taken off S.
    #[inline(always)]
    pub fn resume(&mut self, caller: Caller) -> &mut Self {
        self.variables.truncate(self.base);
        self.frames.truncate(caller.height);
        self.base = caller.base;
        self
    }

    /// `value(c)`.
    pub fn finish(&mut self, c: Value) -> &mut Self {
        self.control = Term::Finished(c);
        self
    }

    /// `exception(E)`. The rest of the state stays as it is, to explain it by.
    #[cold]
    pub fn raise(&mut self, exception: Exception) -> &mut Self {
        let culprit = if let Term::Value(v) = self.control { v } else { Value::Nothing };
        self.control = Term::Raised(exception, culprit);
        self
    }
}
