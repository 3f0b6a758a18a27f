//! Instructions as both steppers read them, with names as indices. A label is the index of its block's first
//! instruction. Constants are stored after the variables, so every operand is an index into one array.

use indexmap::IndexSet;
use rustc_hash::FxBuildHasher;

use super::program::{self, Action, Linked, Operator, Statement};
use super::value::{Value, Word};
use crate::lang::vapor_common::syntax::Region;

#[derive(Clone, Debug)]
#[repr(u8)]
pub enum Instr {
    Assign { id: u32, o: Operand },
    Add { id: u32, o1: Operand, o2: Operand },
    Sub { id: u32, o1: Operand, o2: Operand },
    MulS { id: u32, o1: Operand, o2: Operand },
    Eq { id: u32, o1: Operand, o2: Operand },
    LtS { id: u32, o1: Operand, o2: Operand },
    Load { id: u32, base: Operand, c: i32 },
    Store { base: Operand, c: i32, o: Operand },
    If0 { o: Operand, l: u32 },
    Call { id: u32, o: Callee, arguments: Box<[Operand]> },
    HeapAllocZ { id: u32, o: Operand },
    PrintIntS { o: Operand },
    Error { s: Operand },
    Goto { l: u32 },
    Ret { o: Option<Operand> },

    // Only in Vapor-M.
    LoadIn { id: u32, c: u32 },
    LoadOut { id: u32, c: u32 },
    LoadLocal { id: u32, c: u32 },
    StoreIn { c: u32, o: Operand },
    StoreOut { c: u32, o: Operand },
    StoreLocal { c: u32, o: Operand },

    // Beyond the paper.
    If { o: Operand, l: u32 },
    Lt { id: u32, o1: Operand, o2: Operand },
    GotoComputed { o: Operand },
    PrintResult { id: u32, o: Operand },
    DebugPrint { id: u32 },
}

#[derive(Clone, Copy, Debug)]
pub struct Operand {
    pub index: u32,
    /// Whether it is a variable or a register.
    pub is_id: bool,
}

impl Operand {
    /// Whether `[self+c]`, with the offset c′ in the address, is a memory reference that the paper's rules take.
    #[inline]
    pub fn is_reference(self, c1: i32, c: i32) -> bool {
        self.is_id && c1 >= 0 && Value::is_word_offset(c)
    }
}

/// The o of `call o`. A label stands in the instruction, so that the next one can be fetched without waiting for a load.
#[derive(Clone, Copy, Debug)]
pub enum Callee {
    Label(u32),
    Other(Operand),
}

/// The constants of some statements. Between them and the variables is one word for results that are dropped.
pub struct Constants {
    variables: u32,
    words: IndexSet<Word, FxBuildHasher>,
}

impl Constants {
    pub fn after(variables: usize) -> Self {
        Self { variables: variables as u32, words: IndexSet::default() }
    }

    fn operand(&mut self, operand: program::Operand) -> Operand {
        match operand {
            program::Operand::Id(index) => Operand { index, is_id: true },
            program::Operand::Constant(word) => {
                Operand { index: self.variables + 1 + self.words.insert_full(word).0 as u32, is_id: false }
            }
        }
    }

    pub fn lower(&mut self, program: &Linked, statement: &Statement) -> Instr {
        // No rule reads an operand that is missing.
        let missing = Operand { index: self.variables, is_id: false };
        let operands = program.operands(statement);
        let [o1, o2] = [0, 1].map(|index| operands.get(index).map_or(missing, |&o| self.operand(o)));
        let (id, o) = (statement.target.unwrap_or(self.variables), o1);
        match statement.action {
            Action::Copy => Instr::Assign { id, o },
            Action::Operate(Operator::Add) => Instr::Add { id, o1, o2 },
            Action::Operate(Operator::Sub) => Instr::Sub { id, o1, o2 },
            Action::Operate(Operator::MulS) => Instr::MulS { id, o1, o2 },
            Action::Operate(Operator::Eq) => Instr::Eq { id, o1, o2 },
            Action::Operate(Operator::LtS) => Instr::LtS { id, o1, o2 },
            Action::Operate(Operator::Lt) => Instr::Lt { id, o1, o2 },
            Action::Load(c) => Instr::Load { id, base: o, c },
            Action::LoadSlot(Region::In, c) => Instr::LoadIn { id, c },
            Action::LoadSlot(Region::Out, c) => Instr::LoadOut { id, c },
            Action::LoadSlot(Region::Local, c) => Instr::LoadLocal { id, c },
            Action::Store(c) => Instr::Store { base: o, c, o: o2 },
            Action::StoreSlot(Region::In, c) => Instr::StoreIn { c, o },
            Action::StoreSlot(Region::Out, c) => Instr::StoreOut { c, o },
            Action::StoreSlot(Region::Local, c) => Instr::StoreLocal { c, o },
            Action::Branch { if_zero: true, to } => Instr::If0 { o, l: to },
            Action::Branch { if_zero: false, to } => Instr::If { o, l: to },
            Action::Goto(l) => Instr::Goto { l },
            Action::GotoComputed => Instr::GotoComputed { o },
            Action::Call => {
                let o = match operands[0] {
                    program::Operand::Constant(word) if let Some(l) = word.function() => Callee::Label(l),
                    _ => Callee::Other(o),
                };
                Instr::Call { id, o, arguments: operands[1..].iter().map(|&o| self.operand(o)).collect() }
            }
            Action::Return => Instr::Ret { o: (!operands.is_empty()).then_some(o) },
            Action::Allocate => Instr::HeapAllocZ { id, o },
            Action::Print if statement.target.is_some() => Instr::PrintResult { id, o },
            Action::Print => Instr::PrintIntS { o },
            Action::Error => Instr::Error { s: o },
            Action::DebugPrint => Instr::DebugPrint { id },
        }
    }

    /// All that lies after the variables.
    pub fn into_words(self) -> impl Iterator<Item = Word> {
        std::iter::once(Word::UNWRITTEN).chain(self.words)
    }
}

/// The words that each call of a function starts with.
pub struct InitialWords {
    pub all: Vec<Word>,
    /// The first of them, padded to a fixed length. Copying that takes no loop, which makes small calls fast.
    pub first: [Word; 12],
}

impl InitialWords {
    pub fn new(all: Vec<Word>) -> Self {
        Self { first: std::array::from_fn(|index| all.get(index).copied().unwrap_or_default()), all }
    }
}
