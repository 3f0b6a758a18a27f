//! The rules, in the order of the notes' section 7, and then those that the notes leave out.
//!
//! An arm's pattern is a rule's left side: what is in control, and the top frame of K. Its guard or inner `match` is
//! the premise. Its body makes the right side with the moves of [`State`], and names the rule. e are expressions, s
//! statements, x variables, c and v values, a addresses, and tau is what the types say about a use of the heap.

pub mod operators;

use super::ast::Exception::{self, Abort, Arith, Mem};
use super::ast::Term::{self, *};
use super::ast::types::Ty;
use super::ast::value::{Address, Block, NULL, Sort, Word};
use super::ast::{Access, AccessId, Body, CallId, FunctionId, TermId};
use super::library::{self, Refusal};
use super::rules::Rule;
use super::state::Frame::*;
use super::state::State;
use super::syntax::tree::Jump::{Break, Continue};
use crate::machine::{Halt, Io};
use operators::{binop, unop};

const TRUE: Word = Word::TRUE;
const FALSE: Word = Word::FALSE;

impl State<'_> {
    /// Fires the one rule that applies.
    #[inline(always)]
    #[rustfmt::skip]
    pub fn step(&mut self, io: &mut dyn Io) -> Result<Rule, Halt> {
        match (&self.control, &self.k.top().frame) {
            (&Binop(op, e1, e2), _) => self.push(BinopLeft(op, e2)).go(e1).by(Rule::BinopLeft),
            (&Value(c1), &BinopLeft(op, e2)) => self.replace(BinopRight(c1, op)).go(e2).by(Rule::BinopRight),
            (&Value(c2), &BinopRight(c1, op)) => match binop(c1, op, c2)? {
                Some(c) => self.pop().give(c).by(Rule::Binop),
                None => self.raise(Arith).by(Rule::BinopArith),
            },

            (&And(e1, e2), _) => self.push(AndLeft(e2)).go(e1).by(Rule::AndLeft),
            (&Value(FALSE), &AndLeft(_)) => self.pop().give(FALSE).by(Rule::AndFalse),
            (&Value(TRUE), &AndLeft(e2)) => self.pop().go(e2).by(Rule::AndTrue),

            (&Var(x), _) if self.lookup(x) != Word::UNBOUND => self.give(self.lookup(x)).by(Rule::Var),

            (&Seq(s1, s2), _) => self.push(Then(s2)).go(s1).by(Rule::Seq),
            (&Nop, &Then(s)) => self.pop().go(s).by(Rule::Nop),

            (&Assign(x, e), _) => self.push(AssignTo(x)).go(e).by(Rule::AssignEval),
            (&Value(c), &AssignTo(x)) => self.bind(x, c).pop().nop().by(Rule::Assign),

            (&Decl(x, _, s), _) => self.bind(x, Word::NOTHING).go(s).by(Rule::Decl),

            (&Assert(e), _) => self.push(Asserting).go(e).by(Rule::AssertEval),
            (&Value(TRUE), &Asserting) => self.pop().nop().by(Rule::AssertTrue),
            (&Value(FALSE), &Asserting) => self.raise(Abort).by(Rule::AssertFalse),

            (&If(e, s1, s2), _) => self.push(Branch(s1, s2)).go(e).by(Rule::IfEval),
            (&Value(TRUE), &Branch(s1, _)) => self.pop().go(s1).by(Rule::IfTrue),
            (&Value(FALSE), &Branch(_, s2)) => self.pop().go(s2).by(Rule::IfFalse),

            (&While(e, s), _) => {
                let while_e_s = self.origin;
                self.go(self.id(If(e, self.id(Seq(s, while_e_s)), self.id(Nop)))).by(Rule::While)
            }

            (&Effect(e), _) => self.push(Discard).go(e).by(Rule::ExprStmt),
            (&Value(_), &Discard) => self.pop().nop().by(Rule::Discard),

            (&Call(call), _) if let Some(e1) = self.argument(call, 0) => {
                self.push(Argument(call, 0)).go(e1).by(Rule::CallFirst)
            }
            (&Value(c1), &Argument(call, kept)) if let Some(e2) = self.argument(call, kept + 1) => {
                self.keep_argument(c1).replace(Argument(call, kept + 1)).go(e2).by(Rule::CallNext)
            }
            (&Value(c2), &Argument(call, kept)) if let Some((f, s)) = self.definition(call, kept + 1) => {
                let eta_k = self.caller_below_top(call, f)?;
                self.pop().save(eta_k).bind_parameters(kept, c2).go(s).push(Empty).by(Rule::Call)
            }
            (&Call(call), _) if let Some((f, s)) = self.definition(call, 0) => {
                let eta_k = self.caller_here(call, f)?;
                self.save(eta_k).go(s).push(Empty).by(Rule::CallNullary)
            }

            (&Return(e), _) => self.push(Returning).go(e).by(Rule::ReturnEval),
            (&Value(v), &Returning) if let Some(&eta_k) = self.stack.last() => {
                self.restore(eta_k).give(v).by(Rule::Return)
            }
            (&Value(c), &Returning) if self.stack.is_empty() && self.is_result(c) => {
                self.finish(c).by(Rule::ReturnFinal)
            }

            (&Value(c), &Empty) if self.stack.is_empty() && self.is_result(c) => self.finish(c).by(Rule::Final),

            // The operators of L3 that the notes leave out.

            (&Or(e1, e2), _) => self.push(OrLeft(e2)).go(e1).by(Rule::OrLeft),
            (&Value(TRUE), &OrLeft(_)) => self.pop().give(TRUE).by(Rule::OrTrue),
            (&Value(FALSE), &OrLeft(e2)) => self.pop().go(e2).by(Rule::OrFalse),

            (&Cond(e, e1, e2), _) => self.push(Choose(e1, e2)).go(e).by(Rule::CondEval),
            (&Value(TRUE), &Choose(e1, _)) => self.pop().go(e1).by(Rule::CondTrue),
            (&Value(FALSE), &Choose(_, e2)) => self.pop().go(e2).by(Rule::CondFalse),

            (&Unop(op, e), _) => self.push(Operand(op)).go(e).by(Rule::UnopEval),
            (&Value(c), &Operand(op)) if let Some(c1) = unop(op, c) => self.pop().give(c1).by(Rule::Unop),

            // L4: pointers, structs and arrays.

            (&Alloc(tau), _) => {
                let a = self.alloc(tau)?;
                self.give(a).by(Rule::Alloc)
            }
            (&AllocArray(tau, e), _) => self.push(Count(tau)).go(e).by(Rule::AllocArrayEval),
            (&Value(n), &Count(tau)) if let Some(n @ 0..) = n.int() => {
                let a = self.alloc_array(tau, n)?;
                self.pop().give(a).by(Rule::AllocArray)
            }
            (&Value(n), &Count(_)) if let Some(..0) = n.int() => self.raise(Mem).by(Rule::AllocArrayNegative),

            (&Deref(e, tau), _) => self.push(Pointee(tau)).go(e).by(Rule::DerefEval),
            (&Value(a), &Pointee(tau)) if let Some(sort) = self.access(tau).sort => match self.target(a, tau)? {
                Some(a) => self.give(self.heap.load(a, sort)).pop().by(Rule::Deref),
                None => self.raise(Mem).by(Rule::DerefNull),
            },

            (&Field(e, f), _) => self.push(FieldOf(f)).go(e).by(Rule::FieldEval),
            (&Value(a), &FieldOf(f)) => match (self.field(a, f)?, self.access(f).sort) {
                (Some(a_f), Some(sort)) => self.give(self.heap.load(a_f, sort)).pop().by(Rule::Field),
                (Some(a_f), None) => self.give(Word::address(a_f)).pop().by(Rule::FieldAddress),
                (None, _) => self.raise(Mem).by(Rule::FieldNull),
            },

            (&Index(e1, e2, tau), _) => self.push(IndexLeft(e2, tau)).go(e1).by(Rule::IndexLeft),
            (&Value(a), &IndexLeft(e2, tau)) => self.replace(IndexRight(a, tau)).go(e2).by(Rule::IndexRight),
            (&Value(i), &IndexRight(a, tau)) => match (self.element(a, i, tau)?, self.access(tau).sort) {
                (Some(a_i), Some(sort)) => self.give(self.heap.load(a_i, sort)).pop().by(Rule::Index),
                (Some(a_i), None) => self.give(Word::address(a_i)).pop().by(Rule::IndexAddress),
                (None, _) => self.raise(Mem).by(Rule::IndexBounds),
            },

            (&Store(op, d, e, tau), _) => self.push(StoreLeft(op, e, tau)).go(d).by(Rule::StoreLeft),
            (&Value(a), &StoreLeft(op, e, tau)) => self.replace(StoreRight(a, op, tau)).go(e).by(Rule::StoreRight),
            (&Value(v), &StoreRight(d, op, tau)) if let Some(sort) = self.access(tau).sort => {
                match (self.target(d, tau)?, op) {
                    (None, _) => self.raise(Mem).by(Rule::StoreNull),
                    (Some(a), None) => self.store(a, sort, v)?.pop().nop().by(Rule::Store),
                    (Some(a), Some(op)) => {
                        let old = self.heap.load(a, sort);
                        self.replace(StoreRight(d, None, tau)).push_another(BinopRight(old, op)).by(Rule::StoreOp)
                    }
                }
            }

            // C0: contracts, `error` and the libraries.

            (&Contract(kind, e), _) => self.push(Checking(kind)).go(e).by(Rule::ContractEval),
            (&Value(TRUE), &Checking(_)) => self.pop().nop().by(Rule::ContractTrue),
            (&Value(FALSE), &Checking(_)) => self.raise(Abort).by(Rule::ContractFalse),

            (&Length(e), _) => self.push(LengthOf).go(e).by(Rule::LengthEval),
            (&Value(a), &LengthOf) if let Some(a) = a.of(Sort::Array) => {
                self.give(Word::new(Sort::Int, self.heap.length(a))).pop().by(Rule::Length)
            }

            (&Error(e), _) => self.push(Failing).go(e).by(Rule::ErrorEval),
            (&Value(v), &Failing) if v.of(Sort::String).is_some() => self.raise(Exception::Error).by(Rule::Error),

            (&Call(call), _) | (&Value(_), &Argument(call, _)) => self.library(self.program.calls[call].function, io),

            // C1: `break` and `continue`, `void*`, and calls through pointers.

            (&Labelled(Break, s), _) => self.push(Label(Break)).go(s).by(Rule::LoopEnter),
            (&Nop, &Label(Break)) => self.pop().nop().by(Rule::LoopExit),
            (&Jump(Break), &Label(Break)) => self.pop().nop().by(Rule::Break),
            (&Jump(Break), &(Then(_) | Label(Continue))) => self.pop().by(Rule::BreakUnwind),

            (&Labelled(Continue, s), _) => self.push(Label(Continue)).go(s).by(Rule::RoundEnter),
            (&Nop, &Label(Continue)) => self.pop().nop().by(Rule::RoundExit),
            (&Jump(Continue), &Label(Continue)) => self.pop().nop().by(Rule::Continue),
            (&Jump(Continue), &Then(_)) => self.pop().by(Rule::ContinueUnwind),

            (&Cast(tau, e), _) => self.push(CastTo(tau)).go(e).by(Rule::CastEval),
            (&Value(a), &CastTo(Ty::VOID_POINTER)) if a.of(Sort::Pointer).is_some() => self.pop().give(a).by(Rule::Tag),
            (&Value(a), &CastTo(tau)) => match self.has_tag(a, tau)? {
                true => self.pop().give(a).by(Rule::Untag),
                false => self.raise(Mem).by(Rule::UntagFail),
            },

            (&HasTag(tau, e), _) => self.push(TagOf(tau)).go(e).by(Rule::HastagEval),
            (&Value(a), &TagOf(tau)) => match self.has_tag(a, tau)? {
                true => self.pop().give(TRUE).by(Rule::HastagTrue),
                false => self.pop().give(FALSE).by(Rule::HastagFalse),
            },

            (&CallPointer(e, call), _) => self.push(Callee(call)).go(e).by(Rule::CallPointerEval),
            (&Value(a), &Callee(call)) if let Some(e1) = self.argument(call, 0) => {
                self.replace(PointerArgument(self.function_pointer(a)?, call, 0)).go(e1).by(Rule::CallPointerFirst)
            }
            (&Value(c1), &PointerArgument(a, call, kept)) if let Some(e2) = self.argument(call, kept + 1) => {
                self.keep_argument(c1).replace(PointerArgument(a, call, kept + 1)).go(e2).by(Rule::CallPointerNext)
            }
            (&Value(c2), &PointerArgument(a, call, kept)) if let Some((f, s)) = self.definition_at(a, kept + 1) => {
                let eta_k = self.caller_below_top(call, f)?;
                self.pop().save(eta_k).bind_parameters(kept, c2).go(s).push(Empty).by(Rule::CallPointer)
            }
            (&Value(a), &Callee(call)) if let Some((f, s)) = self.definition_at(self.function_pointer(a)?, 0) => {
                let eta_k = self.caller_below_top(call, f)?;
                self.pop().save(eta_k).go(s).push(Empty).by(Rule::CallPointerNullary)
            }
            (&Value(_), &PointerArgument(NULL, ..)) | (&Value(Word::NULL), &Callee(_)) => {
                self.raise(Mem).by(Rule::CallPointerNull)
            }

            _ if self.is_final() => Err(Halt::Final),
            _ => Err(stuck()),
        }
    }

    /// One copy of `step` for all callers that do more than step.
    #[inline(never)]
    pub fn step_once(&mut self, io: &mut dyn Io) -> Result<Rule, Halt> {
        self.step(io)
    }

    /// Takes up to `fuel` steps, tells `fired` of each, and says how many.
    #[inline(never)]
    pub fn run_slice(&mut self, fuel: u64, io: &mut dyn Io, mut fired: impl FnMut(Rule)) -> (u64, Result<(), Halt>) {
        let mut left = fuel;
        let result = self.run(&mut left, io, |rule| {
            fired(rule);
            false
        });
        (fuel - left, result.map(drop))
    }

    /// Takes steps while there is fuel, and stops early after one whose rule `is_last` picks, which it gives.
    #[inline(always)]
    pub fn run(
        &mut self,
        fuel: &mut u64,
        io: &mut dyn Io,
        mut is_last: impl FnMut(Rule) -> bool,
    ) -> Result<Option<Rule>, Halt> {
        // With a copy of `step` for values and one for terms, a step finds its arm with one jump rather than two.
        macro_rules! step {
            () => {
                if *fuel == 0 {
                    return Ok(None);
                }
                let rule = self.step(io)?;
                *fuel -= 1;
                if is_last(rule) {
                    return Ok(Some(rule));
                }
            };
        }
        loop {
            while !matches!(self.control, Value(_)) {
                step!();
            }
            while matches!(self.control, Value(_)) {
                step!();
            }
        }
    }

    /// The rules for a built-in function, with its last argument in control if it has any.
    #[inline(never)]
    fn library(&mut self, f: FunctionId, io: &mut dyn Io) -> Result<Rule, Halt> {
        self.collect_if_due()?;
        let mut buffer = [Word::NOTHING; library::MAX_ARGUMENTS];
        let arguments = self.arguments(&mut buffer).ok_or_else(stuck)?;
        match library::invoke(self, f, arguments, io) {
            Ok(v) if arguments.is_empty() => self.give(v).by(Rule::Library),
            Ok(v) => self.pop_call(arguments.len() as u32 - 1).give(v).by(Rule::Library),
            Err(Refusal::Raise(exception, complaint)) => {
                self.libraries.complaint = complaint;
                self.raise(exception).by(Rule::LibraryFail)
            }
            Err(Refusal::Halt(halt)) => Err(halt),
        }
    }

    fn by(&self, rule: Rule) -> Result<Rule, Halt> {
        Ok(rule)
    }
}

#[cold]
fn stuck() -> Halt {
    Halt::Stuck
}

/// The notation of the premises. One that can be stuck is so only in a program that was not checked.
impl<'p> State<'p> {
    /// The id of a term that the loop in control steps to.
    #[inline(always)]
    fn id(&self, term: Term) -> TermId {
        self.program.beside(self.origin, term)
    }

    /// The argument of a call that comes after `index` others.
    fn argument(&self, call: CallId, index: u32) -> Option<TermId> {
        self.program.calls[call].arguments.get(index as usize).copied()
    }

    /// v₁, …, vₙ of `vₙ ▷ (f(v₁, …, _), K)` or of `f() ▷ K`, if the buffer has room for them.
    fn arguments<'b>(&self, buffer: &'b mut [Word]) -> Option<&'b [Word]> {
        let Term::Value(last) = self.control else { return Some(&[]) };
        let kept = self.kept_arguments();
        *buffer.get_mut(kept.len())? = last;
        buffer[..kept.len()].copy_from_slice(kept);
        Some(&buffer[..=kept.len()])
    }

    /// f and s, if the function of a call is defined as f(x₁, …, xₙ){s}.
    fn definition(&self, call: CallId, n: u32) -> Option<(FunctionId, TermId)> {
        self.definition_of(self.program.calls[call].function, n)
    }

    /// f and s, if a is &f, and f is defined as f(x₁, …, xₙ){s}.
    fn definition_at(&self, a: Block, n: u32) -> Option<(FunctionId, TermId)> {
        self.definition_of(self.program.function_at(a)?, n)
    }

    fn definition_of(&self, f: FunctionId, n: u32) -> Option<(FunctionId, TermId)> {
        match self.program.functions[f].body {
            Body::Defined(s) if self.program.functions[f].parameters.len() == n as usize => Some((f, s)),
            _ => None,
        }
    }

    /// a, if it is NULL or some &f.
    fn function_pointer(&self, a: Word) -> Result<Block, Halt> {
        a.of(Sort::Pointer).filter(|&a| a == NULL || self.program.function_at(a).is_some()).ok_or_else(stuck)
    }

    /// Whether a = NULL or tag(a) = τ*.
    fn has_tag(&self, a: Word, tau: Ty) -> Result<bool, Halt> {
        Ok(self.heap.leads_to(a.of(Sort::Pointer).ok_or_else(stuck)?, tau))
    }

    /// Whether a value may be the c of `value(c)`: any but `nothing`, unless the run is that of a void call.
    fn is_result(&self, c: Word) -> bool {
        c != Word::NOTHING || self.function().result == Ty::VOID
    }

    fn access(&self, tau: AccessId) -> &'p Access {
        &self.program.accesses[tau]
    }

    /// H[a ↦ default(τ)], for a fresh a.
    #[inline(always)]
    fn alloc(&mut self, tau: AccessId) -> Result<Word, Halt> {
        self.collect_if_due()?;
        let tau = self.access(tau);
        Ok(Word::new(Sort::Pointer, self.heap.alloc(tau.container, tau.size, &mut self.memory)?))
    }

    /// H[a ↦ [default(τ), …]] with n elements, for a fresh a.
    fn alloc_array(&mut self, tau: AccessId, n: i32) -> Result<Word, Halt> {
        self.collect_if_due()?;
        let tau = self.access(tau);
        let a = self.heap.alloc_array(tau.container, n.cast_unsigned(), tau.size, &mut self.memory)?;
        Ok(Word::new(Sort::Array, a))
    }

    /// H[a ↦ v].
    #[inline(always)]
    fn store(&mut self, a: Address, sort: Sort, v: Word) -> Result<&mut Self, Halt> {
        if self.heap.lacks_page(a) {
            self.collect_if_due()?;
        }
        self.heap.store(a, sort, v, &mut self.memory)?;
        Ok(self)
    }

    /// Where a pointer or an address leads, or `None` for NULL.
    #[inline(always)]
    fn target(&self, a: Word, tau: AccessId) -> Result<Option<Address>, Halt> {
        match a.of(Sort::Pointer) {
            Some(NULL) => Ok(None),
            Some(block) if self.heap.type_of(block) == self.access(tau).container => Ok(Some(Address::of(block))),
            _ => a.as_address().map(Some).ok_or_else(stuck),
        }
    }

    /// a.f, or `None` if a is NULL.
    #[inline(always)]
    fn field(&self, a: Word, f: AccessId) -> Result<Option<Address>, Halt> {
        Ok(self.target(a, f)?.map(|a| a.plus(self.access(f).offset)))
    }

    /// a[i], or `None` unless 0 ≤ i < length(a).
    #[inline(always)]
    fn element(&self, a: Word, i: Word, tau: AccessId) -> Result<Option<Address>, Halt> {
        let tau = self.access(tau);
        match (a.of(Sort::Array), i.int()) {
            (Some(a), Some(i)) if self.heap.leads_to(a, tau.container) => Ok(self.heap.element(a, i, tau.size)),
            _ => Err(stuck()),
        }
    }
}
