//! A user's grammar: its sorts, its constructors and its operators.
//!
//! Judgments, side conditions and forms such as `σ(x)` are constructors too, so one parser and one printer serve all.

mod builtin;
mod declare;
mod notation;
mod precedence;
mod sorts;
pub mod spelling;

pub use builtin::{Arithmetic, Builtin, EMPTY, ENTRY, HOLE, Relation};
pub use declare::{Declarations, declare};
use indexmap::IndexMap;
pub use notation::Abbreviation;
pub use precedence::{Excluded, Operator};
use rustc_hash::FxHashMap;

use crate::source::Span;

pub type SortId = usize;
pub type ConstructorId = usize;
pub type TerminalId = usize;

/// A set of sorts, with a bit for each.
pub type Sorts = u64;

pub const MAX_SORTS: usize = Sorts::BITS as usize;
pub const MAX_TERMINALS: usize = 400;

/// The sorts that every grammar has, and no metavariable names.
pub const ANY: SortId = 0;
pub const JUDGMENT: SortId = 1;
pub const CONDITION: SortId = 2;
pub const ARITHMETIC: SortId = 3;
pub const STATE: SortId = 4;
const ONLY_HOLE: SortId = 5;
const HIDDEN_SORTS: usize = 6;

/// The kinds of term that are one token. Those of `Literal` follow.
pub const INTEGER: usize = 0;
pub const NAME: usize = 1;
pub const LOCATION: usize = 2;
pub const LITERAL: usize = 3;
pub const LEAVES: usize = LITERAL + 3;

pub fn bit(sort: SortId) -> Sorts {
    1 << sort
}

#[derive(Default)]
pub struct Grammar {
    pub sorts: Vec<Sort>,
    pub metavariables: FxHashMap<String, SortId>,
    /// Each with whether the user has declared it. The others are no keywords of a program.
    pub terminals: IndexMap<String, bool>,
    /// Every way to type a terminal, with the terminals that it may mean.
    pub spellings: FxHashMap<String, Vec<TerminalId>>,
    pub constructors: Vec<Constructor>,
    pub operators: Vec<Operator>,
    pub judgments: Vec<Judgment>,
    /// The judgment that a run repeats.
    pub steps: Option<usize>,
    /// For each kind of token, the sorts that have it.
    pub leaves: [Sorts; LEAVES],
    /// What a name may hold beside letters and digits.
    pub name_characters: String,
    /// What a location's number stands after, and the first number, if it is not ℓ1.
    pub first_location: Option<(String, u64)>,
    /// The brackets of a map and the empty map, if they are not `[`, `]` and `[]`.
    pub map_style: Option<[String; 3]>,
    pub abbreviations: Vec<Abbreviation>,
    /// The metavariables that an answer means as such even where a name could stand.
    pub letters: Vec<String>,
    /// The metavariables that say no more in an answer than `…` does.
    pub loose: Vec<String>,
    /// Whether an answer may call a location by a name.
    pub has_aliases: bool,
    /// A sort of maps that never change. Only `--full` writes one out.
    pub brief: Option<SortId>,
    /// The constructors by their keys.
    pub keys: FxHashMap<String, ConstructorId>,
    /// The constants `false` and `true`, if it has both.
    pub truths: Option<[ConstructorId; 2]>,
    /// The function `C ≝ C′`, if it has one.
    pub unfolds: Option<usize>,
    pub contexts: Sorts,
    /// The lines of the sections `syntax`, to show.
    pub lines: Vec<String>,
}

#[derive(Clone, Default)]
pub struct Sort {
    /// Its first metavariable.
    pub name: String,
    pub span: Span,
    /// What a message calls it.
    pub title: Option<String>,
    /// Further sorts whose metavariables an answer may write for it.
    pub letters: Sorts,
    /// The sorts of a map's keys and values.
    pub map: Option<(SortId, SortId)>,
    /// The sorts that are alternatives of it.
    includes: Sorts,
    /// The sorts whose terms are all its own.
    pub subsets: Sorts,
    /// What can be written for it, with the forms of the sorts that it includes.
    pub forms: Vec<Form>,
}

/// One way to write a constructor.
#[derive(Clone, PartialEq)]
pub struct Form {
    pub constructor: ConstructorId,
    pub parts: Vec<Part>,
    pub operator: Option<usize>,
    /// Of two readings of a text, the heavier one is meant.
    pub weight: i32,
    pub usage: Usage,
}

/// A set of the kinds of text.
#[derive(Clone, Copy, PartialEq)]
pub struct Usage(u8);

impl Usage {
    pub const PROGRAMS: Self = Self(1);
    pub const RULES: Self = Self(2);
    /// States and judgments that people write, with letters and parts left out.
    pub const ANSWERS: Self = Self(4);
    const ALL: Self = Self(7);

    const fn and(self, other: Self) -> Self {
        Self(self.0 | other.0)
    }

    pub fn has(self, other: Self) -> bool {
        self.0 & other.0 != 0
    }
}

#[derive(Clone, Copy, PartialEq)]
pub enum Part {
    Terminal(TerminalId),
    Hole(SortId),
    /// A hole that only a metavariable of one of these sorts fills.
    Metavariable(Sorts),
    /// A child that is not written: this constant, or else `?`.
    Implied(Option<ConstructorId>),
}

#[derive(Clone, Default)]
pub struct Constructor {
    /// Its terminals, and `None` for each hole.
    pub shape: Vec<Option<TerminalId>>,
    /// Whether a blank comes before each of those.
    pub blanks: Vec<bool>,
    pub signatures: Vec<Signature>,
    /// A hole with a name, and a hole in which that is bound.
    pub binds: Vec<(usize, usize)>,
    pub builtin: Option<Builtin>,
    /// Its shape as a [`Tree`](crate::machine::Tree) spells it.
    pub key: String,
    /// If it adds an element to a list, the hole of the rest.
    pub list: Option<usize>,
    pub ends_list: bool,
    /// It is `L, e` in the sort L, and so is not `e, L`.
    is_appending: bool,
    /// The operators that are written with it.
    pub operators: Vec<usize>,
    /// The sorts in which it competes with other operators.
    written_in: Sorts,
    pub span: Span,
}

/// With children of these sorts, a constructor makes a term of those.
#[derive(Clone)]
pub struct Signature {
    pub children: Vec<SortId>,
    pub sorts: Sorts,
}

pub struct Judgment {
    pub constructor: ConstructorId,
    /// The holes that are inputs, and those that are outputs.
    pub inputs: Vec<usize>,
    pub outputs: Vec<usize>,
    /// The place in its shape of the terminal that parts the inputs from the outputs, if one does.
    pub relation: Option<usize>,
    pub kind: JudgmentKind,
    /// As it was declared.
    pub text: String,
}

#[derive(Clone, Copy, PartialEq)]
pub enum JudgmentKind {
    Derived,
    /// It is shown as a side condition.
    Function,
    /// A function that the language's front end computes.
    Primitive,
}

impl Judgment {
    pub fn is_function(&self) -> bool {
        self.kind != JudgmentKind::Derived
    }
}

impl Constructor {
    pub fn holes(&self) -> usize {
        self.shape.iter().filter(|piece| piece.is_none()).count()
    }

    /// The sorts that a hole takes.
    pub fn sorts_of_hole(&self, hole: usize) -> Sorts {
        self.signatures.iter().fold(0, |sorts, signature| sorts | bit(signature.children[hole]))
    }
}

impl Form {
    fn holes(&self) -> impl Iterator<Item = SortId> {
        self.parts.iter().filter_map(|part| if let Part::Hole(sort) = *part { Some(sort) } else { None })
    }
}

impl Grammar {
    pub fn terminal(&self, id: TerminalId) -> &str {
        self.terminals.get_index(id).map_or("", |(text, _)| text)
    }

    /// The constant that is written as this one word.
    pub fn constant(&self, word: &str) -> Option<ConstructorId> {
        let shape = [Some(self.terminals.get_index_of(word)?)];
        self.constructors.iter().position(|it| it.shape == shape && it.builtin.is_none())
    }

    /// The sorts that have a term of one token.
    fn with_leaves(&self) -> Sorts {
        self.leaves.iter().fold(0, |all, sorts| all | sorts)
    }

    /// What a message calls a part of a state that has this sort: "the continuation K", but not "a value".
    pub fn title_of_part(&self, sort: SortId) -> Option<&str> {
        self.sorts[sort].title.as_deref().filter(|title| title.starts_with("the "))
    }

    pub fn location_prefix(&self) -> &str {
        self.first_location.as_ref().map_or("ℓ", |it| &it.0)
    }

    fn add_keys(&mut self) {
        for id in 0..self.constructors.len() {
            let it = &self.constructors[id];
            let key: String = it.shape.iter().map(|piece| piece.map_or("□", |it| self.terminal(it))).collect();
            let key = if it.is_appending { key.replacen(',', ",,", 1) } else { key };
            if id != HOLE && id != ENTRY && matches!(it.builtin, None | Some(Builtin::Judgment(_))) {
                self.keys.entry(key.clone()).or_insert(id);
            }
            self.constructors[id].key = key;
        }
        self.truths = self.constant("false").zip(self.constant("true")).map(Into::into);
        if let Some(Builtin::Judgment(judgment)) = self.keys.get("□≝□").and_then(|&it| self.constructors[it].builtin)
        {
            self.unfolds = Some(judgment);
        }
    }

    pub fn is_subset(&self, small: SortId, large: SortId) -> bool {
        self.sorts[large].subsets & bit(small) != 0
    }

    /// Whether an operator after this terminal is a binary one.
    pub fn ends_operand(&self, terminal: TerminalId) -> bool {
        let is_last = |it: &Constructor| it.builtin.is_none() && it.shape.last() == Some(&Some(terminal));
        let is_word = self.terminal(terminal).starts_with(char::is_alphanumeric);
        self.terminal(terminal).ends_with([')', ']', '}']) || is_word && self.constructors.iter().any(is_last)
    }

    fn add_terminal(&mut self, text: &str, is_users: bool) -> TerminalId {
        let entry = self.terminals.entry(text.to_owned());
        let id = entry.index();
        *entry.or_default() |= is_users;
        id
    }

    /// A form with these sorts in the constructor's holes.
    fn form(&self, constructor: ConstructorId, holes: &[SortId]) -> Form {
        let mut holes = holes.iter().map(|&sort| Part::Hole(sort));
        let shape = self.constructors[constructor].shape.iter();
        let parts = shape.filter_map(|piece| piece.map(Part::Terminal).or_else(|| holes.next())).collect();
        Form { constructor, parts, operator: None, weight: 0, usage: Usage::ALL }
    }
}
