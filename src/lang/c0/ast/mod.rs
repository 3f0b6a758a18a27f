//! The elaborated program: the expressions e and statements s of the notes, with every name resolved.

pub mod types;
pub mod value;

use rustc_hash::FxHashSet;

use super::syntax::operator::{BinOp, UnOp};
use super::syntax::tree::{Contract, Jump};
use super::syntax::{Names, Symbol};
use crate::machine::ErrorKind;
use crate::source::Span;
use crate::source::arena::{Id, SpannedArena, id_at, index_of};
use types::{Ty, Types};
use value::{Block, FIRST_LITERAL, FIRST_STATIC, Sort, Word};

pub type TermId = Id<Term>;
pub type CallId = Id<Call>;
pub type AccessId = Id<Access>;
pub type FunctionId = Id<Function>;

/// A variable's place in the environment of its function. Variables of one name share a slot, as they share an
/// entry of η.
pub type Slot = u32;

/// An expression or a statement: what stands left of ▷ or ▶.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Term {
    Value(Word),
    Binop(BinOp, TermId, TermId),
    And(TermId, TermId),
    Var(Slot),
    Call(CallId),

    Nop,
    Seq(TermId, TermId),
    Assign(Slot, TermId),
    Decl(Slot, Ty, TermId),
    If(TermId, TermId, TermId),
    While(TermId, TermId),
    Return(TermId),
    Assert(TermId),
    /// An expression in the place of a statement.
    Effect(TermId),

    // The rest of L3.
    Or(TermId, TermId),
    Cond(TermId, TermId, TermId),
    Unop(UnOp, TermId),

    // L4.
    Alloc(AccessId),
    AllocArray(AccessId, TermId),
    Deref(TermId, AccessId),
    Field(TermId, AccessId),
    Index(TermId, TermId, AccessId),
    /// `store(d, e)` or `store(d, ⊙, e)`, where d gives an address.
    Store(Option<BinOp>, TermId, TermId, AccessId),

    // C0.
    Contract(Contract, TermId),
    Length(TermId),
    Error(TermId),

    // C1.
    /// `loop(s)`, which a `break` ends, or `round(s)`, which a `continue` ends.
    Labelled(Jump, TermId),
    Jump(Jump),
    Cast(Ty, TermId),
    HasTag(Ty, TermId),
    /// `(*e)(e₁, …, eₙ)`. The function of its call is the prototype in the typedef of e's function type.
    CallPointer(TermId, CallId),

    /// The final state `value(c)`. Like the next, it is in no program.
    Finished(Word),
    /// The final state `exception(E)`, with the value that the top of K could not take.
    Raised(Exception, Word),
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Exception {
    Arith,
    Abort,
    Mem,
    Error,
}

impl Exception {
    pub fn kind(self) -> ErrorKind {
        match self {
            Self::Arith => ErrorKind::Arith,
            Self::Abort => ErrorKind::Abort,
            Self::Mem => ErrorKind::Mem,
            Self::Error => ErrorKind::ErrorCall,
        }
    }

    pub fn name(self) -> &'static str {
        self.kind().name()
    }
}

#[derive(Debug)]
pub struct Call {
    pub function: FunctionId,
    pub arguments: Box<[TermId]>,
}

/// What the types say about one use of the heap.
#[derive(Clone, Copy, Debug)]
pub struct Access {
    /// The type of the pointer, array or struct that is used.
    pub container: Ty,
    /// The type of what is reached in it.
    pub content: Ty,
    /// How to read or write that. With none the term gives its address: it is a struct, or is about to be assigned.
    pub sort: Option<Sort>,
    /// The cells that the content takes.
    pub size: u32,
    /// The cells of the container before a field.
    pub offset: u32,
    pub field: Option<Symbol>,
}

#[derive(Debug)]
pub struct Function {
    pub name: Symbol,
    pub parameters: Box<[Ty]>,
    pub result: Ty,
    /// The name of each slot. The parameters come first.
    pub variables: Box<[Symbol]>,
    /// Where the variable of each declaration is in scope. One that lasts to the end of the function ends at `u32::MAX`.
    pub scopes: Box<[(Slot, Span)]>,
    pub body: Body,
    /// A wrapper only checks the contracts of a prototype or a function type, around a call of this function.
    pub wrapped: Option<FunctionId>,
    /// The function type whose contracts it checks.
    pub function_type: Option<Symbol>,
    pub is_in_library: bool,
}

#[derive(Clone, Copy, Debug)]
pub enum Body {
    Defined(TermId),
    Builtin(Builtin),
    /// Declared only.
    Missing,
}

/// A function that is written in Rust, by its place in the tables of `library`.
#[derive(Clone, Copy, Debug)]
pub struct Builtin {
    pub table: u8,
    pub index: u8,
}

#[derive(Debug, Default)]
pub struct Program {
    pub terms: SpannedArena<Term>,
    pub calls: SpannedArena<Call>,
    pub accesses: SpannedArena<Access>,
    /// The first is [`Program::START`].
    pub functions: SpannedArena<Function>,
    pub types: Types,
    pub names: Names,
    /// The string literals, from string [`FIRST_LITERAL`] on.
    pub strings: Vec<Box<str>>,
    /// The function and the pointer type of each static block, from [`FIRST_STATIC`] on.
    pub function_pointers: Vec<(FunctionId, Ty)>,
    /// The types that are cast to `void*`. A state shows the type of each block that has one of them.
    pub tags: FxHashSet<Ty>,
    /// The values of `--env`, which are the first variables of the start.
    pub environment: Vec<Word>,
    /// Whether states have an H.
    pub has_heap: bool,
    /// The files whose terms are not to be shown.
    pub hidden: Vec<Span>,
}

impl Program {
    /// What the machine starts on, as if it were the body of a function: `main()`, or the text of `-e`.
    pub const START: FunctionId = id_at(0);

    /// Adds a string literal, and gives its value.
    pub fn add_string(&mut self, text: &str) -> Word {
        self.strings.push(text.into());
        Word::new(Sort::String, FIRST_LITERAL + self.strings.len() as u32 - 1)
    }

    /// Adds `while(e, s)`. A term holds its parts by their ids, so the other terms that a loop steps to follow it here,
    /// where [`Self::beside`] finds them.
    pub fn add_while(&mut self, e: TermId, s: TermId, span: Span) -> TermId {
        let the_loop = self.terms.alloc(Term::While(e, s), span);
        let seq = self.terms.alloc(Term::Seq(s, the_loop), span);
        let nop = self.terms.alloc(Term::Nop, span);
        self.terms.alloc(Term::If(e, seq, nop), span);
        the_loop
    }

    /// The id of a term that was added together with a loop.
    #[inline(always)]
    pub fn beside(&self, the_loop: TermId, term: Term) -> TermId {
        for index in index_of(the_loop) + 1..index_of(the_loop) + 4 {
            if self.terms[id_at(index)] == term {
                return id_at(index);
            }
        }
        unreachable!("`add_while` must add each term that a loop steps to")
    }

    /// The function that a pointer leads to, if it is a function pointer.
    pub fn function_at(&self, pointer: Block) -> Option<FunctionId> {
        self.function_pointers.get(pointer.checked_sub(FIRST_STATIC)? as usize).map(|&(f, _)| f)
    }

    pub fn is_hidden(&self, function: &Function) -> bool {
        let Body::Defined(body) = function.body else { return false };
        self.hidden.iter().any(|file| (file.start..file.end).contains(&self.terms.span(body).start))
    }

    pub fn type_name(&self, ty: Ty) -> String {
        let mut name = String::new();
        self.types.spell(ty, &self.names, &mut |piece| name.push_str(piece));
        name
    }

    pub fn callee(&self, call: CallId) -> &Function {
        &self.functions[self.calls[call].function]
    }

    /// The terms directly inside one, from left to right.
    pub fn subterms(&self, term: Term) -> impl DoubleEndedIterator<Item = TermId> {
        use Term::*;
        let operands = match term {
            Value(_) | Var(_) | Call(_) | Nop | Alloc(_) | Jump(_) | Finished(_) | Raised(..) => [None; 3],
            Assign(_, a) | Decl(_, _, a) | Return(a) | Assert(a) | Effect(a) | Unop(_, a) => [Some(a), None, None],
            AllocArray(_, a) | Deref(a, _) | Field(a, _) | Contract(_, a) | Length(a) | Error(a) => {
                [Some(a), None, None]
            }
            Labelled(_, a) | Cast(_, a) | HasTag(_, a) | CallPointer(a, _) => [Some(a), None, None],
            Binop(_, a, b) | And(a, b) | Or(a, b) | Seq(a, b) | While(a, b) => [Some(a), Some(b), None],
            Index(a, b, _) | Store(_, a, b, _) => [Some(a), Some(b), None],
            If(a, b, c) | Cond(a, b, c) => [Some(a), Some(b), Some(c)],
        };
        let arguments = if let Call(call) | CallPointer(_, call) = term { &*self.calls[call].arguments } else { &[] };
        operands.into_iter().flatten().chain(arguments.iter().copied())
    }
}
