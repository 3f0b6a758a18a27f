//! Operands as the steppers read them. A function's constants are stored after its variables, so every
//! operand is an index into one array.

use indexmap::IndexSet;
use rustc_hash::FxBuildHasher;

use super::program::{self, Linked, Statement};
use super::value::{Value, Word};

#[derive(Clone, Copy, Debug)]
pub struct Operand {
    pub index: u32,
    /// Whether it is a variable or a register.
    pub is_id: bool,
}

impl Operand {
    /// Whether `[self+c]`, with offset c′ in the address, is a memory reference that the paper's rules take.
    #[inline(always)]
    pub fn is_papers_reference(self, c1: i32, c: i32) -> bool {
        self.is_id && c1 >= 0 && Value::is_word_offset(c)
    }
}

/// The o of `call o`. A label stands in the instruction, so that the next one can be fetched without waiting for a load.
#[derive(Clone, Copy, Debug)]
pub enum Callee {
    Label(u32),
    Other(Operand),
}

impl Callee {
    pub fn of(written: program::Operand, o: Operand) -> Self {
        match written {
            program::Operand::Constant(word) if let Some(l) = word.function() => Self::Label(l),
            _ => Self::Other(o),
        }
    }

    /// The function that it stands for.
    #[inline(always)]
    pub fn function(self, value: impl FnOnce(Operand) -> Word) -> Option<u32> {
        match self {
            Self::Label(l) => Some(l),
            Self::Other(o) => value(o).function(),
        }
    }
}

/// The operands of `id = op(o1 o2)`.
#[derive(Clone, Copy, Debug)]
pub struct Binary {
    pub id: u32,
    pub o1: Operand,
    pub o2: Operand,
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

    pub fn operand(&mut self, operand: program::Operand) -> Operand {
        match operand {
            program::Operand::Id(index) => Operand { index, is_id: true },
            program::Operand::Constant(word) => {
                Operand { index: self.variables + 1 + self.words.insert_full(word).0 as u32, is_id: false }
            }
        }
    }

    /// A statement's target and its first two operands. No rule reads an operand that is missing.
    pub fn binary(&mut self, program: &Linked, statement: &Statement) -> Binary {
        let missing = Operand { index: self.variables, is_id: false };
        let [o1, o2] = [0, 1].map(|index| program.operands(statement).get(index).map_or(missing, |&o| self.operand(o)));
        Binary { id: statement.target.unwrap_or(self.variables), o1, o2 }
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
