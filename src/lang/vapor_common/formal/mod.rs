//! States as terms of `rules/vapor.rules` and `rules/vapor-m.rules`.

mod code;

use std::marker::PhantomData;

pub use code::labels;

use super::ast::{Dialect, Linked, Region, Value, Word};
use super::view::{self, VaporMachine};
use crate::lang::rule_file::{Edit, Grammar, Term};
use crate::machine::tree::Literal;
use crate::machine::{Ending, ErrorKind, Tree};
use crate::source::Diagnostic;

/// How many of the newest blocks are tried for a name that no address has given to a block yet.
const MAX_BLOCKS_TRIED: usize = 64;

type Entries<'a> = Vec<(Tree<'a>, Tree<'a>)>;

/// `H U [l ↦ t]` and `E + [id ↦ v]` are unions.
pub fn respell(text: &str) -> Vec<Edit> {
    let is_union = |&(at, _): &(usize, &str)| {
        let after_table = text[..at].trim_end().trim_end_matches(|c: char| c.is_numeric() || "'′".contains(c));
        after_table.ends_with(['H', 'E', 'R', ']']) && text[at + 1..].trim_start().starts_with('[')
    };
    text.match_indices(['U', '+']).filter(is_union).map(|(at, _)| (at..at + 1, "∪")).collect()
}

pub fn state<'a, 'p: 'a>(machine: &'a impl VaporMachine<'p>) -> Tree<'a> {
    let (terms, waiting) = (Terms { machine, program: PhantomData }, machine.depth() - 1);
    let running = either([terms.configuration(), terms.bindings()]);
    let callers = Tree::list(waiting, move |index| terms.caller(waiting - 1 - index), "");
    let called = Tree::node("□calledfrom□", [running.clone(), callers]);
    let state = either(if waiting > 0 { [called, running] } else { [running, called] });
    if machine.core().has_failed() {
        either([Tree::node("□stopped", [state.clone()]), Tree::constant("stopped"), state])
    } else {
        state
    }
}

/// What the final state of a run by the rule file means.
pub fn ending(grammar: &Grammar, state: &[Term]) -> Ending {
    if state[0].parts(grammar).0 != "□stopped" {
        return Ending::Value(None);
    }
    Ending::Error {
        kind: ErrorKind::VaporError,
        diagnostic: Diagnostic::error("error: the program stopped with Error"),
    }
}

fn either<const N: usize>(trees: [Tree<'_>; N]) -> Tree<'_> {
    Tree::Either(trees.into())
}

/// A value that is no address in H.
fn value(program: &Linked, v: Value) -> Tree<'_> {
    match v {
        Value::Int(c) => Tree::integer(c),
        Value::Unwritten => Tree::integer(0),
        Value::Unbound(name) => Tree::Name(&program.texts[name as usize]),
        Value::Function(l) => Tree::Name(&program.functions[l as usize].name),
        Value::Code(pc) => Tree::Either(program.labels_at(pc).map(Tree::Name).collect()),
        Value::Text(s) => Tree::Literal(Literal::String, program.texts[s as usize].as_str().into()),
        Value::Address(l, c) => {
            let label = Tree::Name(&program.segments[l as usize].name);
            let address = Tree::node("(□,□)", [label.clone(), Tree::integer(c)]);
            if c == 0 { either([address, label]) } else { address }
        }
    }
}

struct Terms<'a, 'p, M> {
    machine: &'a M,
    program: PhantomData<&'p Linked>,
}

impl<M> Copy for Terms<'_, '_, M> {}

impl<M> Clone for Terms<'_, '_, M> {
    fn clone(&self) -> Self {
        *self
    }
}

impl<'a, 'p: 'a, M: VaporMachine<'p>> Terms<'a, 'p, M> {
    fn program(self) -> &'a Linked {
        self.machine.core().program
    }

    fn innermost(self) -> usize {
        self.machine.depth() - 1
    }

    fn configuration(self) -> Tree<'a> {
        let (g, h, e) = (self.globals(), self.heap(), self.variables(self.innermost()));
        let b = code::control(self.program(), self.machine.core().at());
        match self.program().dialect {
            Dialect::Vapor => Tree::node("(□,□,□,□)", [g, h, e, b]),
            Dialect::VaporM => Tree::node("(□,□,□,□,□)", [g, h, e, self.stack(0), b]),
        }
    }

    fn caller(self, call: usize) -> Tree<'a> {
        let b = code::control(self.program(), self.machine.pc_of(call));
        match self.program().dialect {
            Dialect::Vapor => Tree::node("(□,□)", [self.variables(call), b]),
            Dialect::VaporM => Tree::node("(□)", [b]),
        }
    }

    /// The variables, the slots, the words such as `[p+4]` and the blocks, as one map.
    fn bindings(self) -> Tree<'a> {
        Tree::table(Tree::Unknown, move |name| {
            let word = view::heap_word(self.machine, name, self.machine.depth())
                .and_then(|(l, c)| self.machine.core().heap.word(l, c));
            let mut entries = self.variable(self.innermost(), name);
            entries.extend(word.map(|v| (Tree::Unknown, self.value(v.value()))).into_iter().chain(self.slot(name)));
            if !name.is_empty() && !name.contains('[') {
                entries.extend(self.segments(|label| label == name).into_iter().chain(self.blocks(name)));
            }
            entries
        })
    }

    fn globals(self) -> Tree<'a> {
        let entries = move |is_wanted: &dyn Fn(&str) -> bool| {
            [self.segments(is_wanted), code::entries(self.program(), is_wanted)].concat()
        };
        let whole = Tree::later(move || Tree::Map(entries(&|_| true).into()));
        Tree::table(whole, move |name| entries(&|label| label == name || name.is_empty()))
    }

    fn segments(self, is_wanted: impl Fn(&str) -> bool) -> Entries<'a> {
        (0..).zip(&self.program().segments).filter(|(_, it)| is_wanted(&it.name)).map(|(l, _)| self.block(l)).collect()
    }

    /// An answer may count a `var` segment as part of H.
    fn heap(self) -> Tree<'a> {
        let live = self.machine.core().heap.live_blocks();
        Tree::table(Tree::later(move || Tree::Map(live.iter().map(|&l| self.block(l)).collect())), move |name| {
            let segment = self.program().segments.iter().position(|it| it.is_writable && it.name == name);
            segment.map_or_else(|| self.blocks(name), |l| vec![self.block(l as u32)])
        })
    }

    /// The blocks that a name may stand for, the likeliest first.
    fn blocks(self, name: &str) -> Entries<'a> {
        let heap = &self.machine.core().heap;
        let live = heap.live_blocks();
        let number = name.strip_prefix('h').and_then(|digits| digits.parse().ok());
        let namesake = number.and_then(|number| live.binary_search_by_key(&number, |&l| heap.number(l)).ok());
        let newest = (0..live.len()).rev().take(MAX_BLOCKS_TRIED);
        namesake.into_iter().chain(newest).map(|index| self.block(live[index])).collect()
    }

    fn block(self, l: u32) -> (Tree<'a>, Tree<'a>) {
        let heap = &self.machine.core().heap;
        let words = heap.words(l);
        let label = self.program().segments.get(l as usize).map(|segment| Tree::Name(&segment.name));
        let tuple = move || Tree::node("⟨□⟩", [Tree::list(words.len(), move |c| self.value(words[c].value()), "")]);
        (label.unwrap_or(Tree::Location(heap.number(l))), Tree::later(tuple))
    }

    /// E or R, as an active call sees it.
    fn variables(self, call: usize) -> Tree<'a> {
        let whole = move || Tree::Map((0..self.words(call).len()).map(|id| self.binding(call, id)).collect());
        Tree::table(Tree::later(whole), move |name| self.variable(call, name))
    }

    fn words(self, call: usize) -> &'a [Word] {
        let (words, function) = (self.machine.variables_of(call), self.program().function_at(self.machine.pc_of(call)));
        &words[..self.program().dialect.pick(function.bound_variables, words.len())]
    }

    fn binding(self, call: usize, id: usize) -> (Tree<'a>, Tree<'a>) {
        let name = self.program().id_name(self.machine.pc_of(call), id as u32);
        (Tree::Name(name), self.value(self.words(call)[id].value()))
    }

    /// `[]` says that nothing has been assigned.
    fn variable(self, call: usize, name: &str) -> Entries<'a> {
        let words = self.words(call);
        if name.is_empty() {
            return Vec::from_iter(words.iter().position(|&v| v != Word::UNWRITTEN).map(|id| self.binding(call, id)));
        }
        let v = self.program().id_named(self.machine.pc_of(call), name).and_then(|id| words.get(id as usize));
        Vec::from_iter(v.map(|v| (Tree::Unknown, self.value(v.value()))))
    }

    /// `local[2]` and its like, of the innermost call.
    fn slot(self, name: &str) -> Option<(Tree<'a>, Tree<'a>)> {
        let (_, v) = view::slot_named(name).and_then(|(region, c)| self.machine.slot(region, c))?;
        Some((Tree::Unknown, self.value(v)))
    }

    /// S without so many tuples on top.
    fn stack(self, from_top: usize) -> Tree<'a> {
        Tree::later(move || {
            let on = |below, tuple| Tree::node("□⊙□", [below, tuple]);
            if from_top == 2 * self.machine.depth() {
                // The paper's first S lacks the empty t_in.
                return either([on(Tree::constant("empty"), self.tuple(from_top)), Tree::constant("empty")]);
            }
            let stack = on(self.stack(from_top + 1), self.tuple(from_top));
            // One map alone may name any slot of the innermost call.
            let find = move |name: &str| Vec::from_iter(self.slot(if name.is_empty() { "out[0]" } else { name }));
            if from_top == 0 { either([stack, on(Tree::constant(""), named(find))]) } else { stack }
        })
    }

    /// The paper writes a tuple of S from its last word to its first, and a trace names its words.
    fn tuple(self, from_top: usize) -> Tree<'a> {
        let words = self.machine.stack_tuple(from_top);
        let list = Tree::list(words.len(), move |index| self.value(words[words.len() - 1 - index].value()), "");
        let is_here = move |region| match region {
            Region::Local => from_top % 2 == 1,
            _ => from_top.is_multiple_of(2) && (from_top, region) != (0, Region::In),
        };
        let find = move |name: &str| {
            let slot = view::slot_named(name.split('@').next().unwrap_or_default()).filter(|it| is_here(it.0));
            let v = if name.is_empty() { words.first() } else { slot.and_then(|(_, c)| words.get(c as usize)) };
            Vec::from_iter(v.map(|v| (Tree::Unknown, self.value(v.value()))))
        };
        either([Tree::node("⟨□⟩", [list]), named(find)])
    }

    fn value(self, v: Value) -> Tree<'a> {
        let heap = &self.machine.core().heap;
        match v {
            Value::Address(l, c) if !heap.is_segment(l) => {
                Tree::node("(□,□)", [Tree::Location(heap.number(l)), Tree::integer(c)])
            }
            _ => value(self.program(), v),
        }
    }
}

/// A tuple as a map, in either brackets.
fn named<'a>(find: impl Fn(&str) -> Entries<'a> + 'a) -> Tree<'a> {
    let table = Tree::table(Tree::Unknown, find);
    either([Tree::node("⟨□⟩", [table.clone()]), table])
}
