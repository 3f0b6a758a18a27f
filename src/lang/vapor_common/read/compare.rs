//! Looks up each thing that a written state mentions in the real one.

use rustc_hash::FxHashSet;

use super::instruction::canonical;
use super::parse::{BINDINGS, BLOCK, CALLERS, ENVIRONMENT, GLOBALS, HEAP, REGISTERS, STACK, STOPPED};
use crate::lang::vapor_common::ast::{Dialect, Region, Value, Word};
use crate::lang::vapor_common::state::Core;
use crate::lang::vapor_common::view::{self, VaporMachine, code};
use crate::machine::written::{Difference, Form, Renaming, TermId, Written};
use crate::machine::{Detail, View};
use crate::source::text::{clipped, counted};

/// How many of the newest blocks are tried for a location that no address has named yet.
const MAX_BLOCKS_TRIED: usize = 64;

type Compared = Result<(), Difference>;

pub fn compare<'p>(machine: &impl VaporMachine<'p>, written: &Written, renaming: &mut Renaming) -> Compared {
    for &(part, term) in &written.parts {
        let comparison = Comparison { machine, core: machine.core(), written, part };
        let innermost = machine.depth() - 1;
        match part {
            _ if written[term].form == Form::Any => {}
            STACK => comparison.stack(term, renaming)?,
            BLOCK => comparison.block(term, machine.pc_of(innermost))?,
            CALLERS => comparison.callers(term, renaming)?,
            STOPPED if machine.core().has_failed() => {}
            STOPPED => return comparison.wrong(term, "no `Error` has stopped the run".to_owned()),
            _ => comparison.map(term, innermost, renaming)?,
        }
    }
    Ok(())
}

struct Comparison<'a, 'p, M> {
    machine: &'a M,
    core: &'a Core<'p>,
    written: &'a Written,
    part: &'static str,
}

impl<'p, M: VaporMachine<'p>> Comparison<'_, 'p, M> {
    fn wrong(&self, term: TermId, instead: String) -> Compared {
        Err(Difference { part: self.part, span: self.written[term].span, instead })
    }

    fn should_be(&self, term: TermId, real: &str) -> Compared {
        Err(Difference::should_be(self.part, self.written[term].span, real))
    }

    fn label(&self, term: TermId) -> &str {
        self.written[term].label().unwrap_or_default()
    }

    fn is_any(&self, term: TermId) -> bool {
        self.written[term].form == Form::Any
    }

    /// The keys and values of a map.
    fn entries(&self, map: TermId) -> impl Iterator<Item = (TermId, TermId)> {
        self.written[map].children.iter().filter_map(|&entry| match self.written[entry].children[..] {
            [key, value] => Some((key, value)),
            _ => None,
        })
    }

    /// The variables are those of the active call with the index `call`.
    fn map(&self, map: TermId, call: usize, renaming: &mut Renaming) -> Compared {
        if self.written[map].children.is_empty() {
            return self.empty_map(map, call);
        }
        let mut names = FxHashSet::default();
        if let Some((key, _)) =
            self.entries(map).find(|&(key, _)| !names.insert(self.label(key).trim_start_matches('$')))
        {
            return self.wrong(key, "this name is bound twice".to_owned());
        }
        // An address tells which block its location stands for, so the blocks come last.
        let is_tuple = |&(_, value): &(TermId, TermId)| self.written[value].form == Form::List;
        for (key, value) in self.entries(map).filter(|entry| !is_tuple(entry)).chain(self.entries(map).filter(is_tuple))
        {
            match self.part {
                GLOBALS if !is_tuple(&(key, value)) => self.code(key, value)?,
                GLOBALS | HEAP => self.heap_block(key, value, renaming)?,
                BINDINGS if is_tuple(&(key, value)) => self.heap_block(key, value, renaming)?,
                _ => match self.look_up(self.label(key), call) {
                    Ok(v) => self.value(value, v, renaming)?,
                    Err(instead) => return self.wrong(key, instead),
                },
            }
        }
        Ok(())
    }

    /// `[]` says that nothing has been allocated, or that nothing has been assigned.
    fn empty_map(&self, map: TermId, call: usize) -> Compared {
        let variables = self.machine.variables_of(call);
        let lacking = match self.part {
            GLOBALS => Some(self.core.program.functions[0].name.clone()),
            HEAP => self.core.heap.live_blocks().last().map(|&l| view::block_name(self.core, l)),
            _ => variables.iter().position(|v| !matches!(v.value(), Value::Unwritten | Value::Unbound(_))).map(|id| {
                let name = self.core.program.id_name(self.machine.pc_of(call), id as u32);
                format!("{name} ↦ {}", view::text(self.core, variables[id].value()))
            }),
        };
        lacking.map_or(Ok(()), |entry| self.wrong(map, format!("this lacks `{entry}`")))
    }

    /// The value of a variable, a register, a stack slot, or a word such as `[p+4]`.
    fn look_up(&self, name: &str, call: usize) -> Result<Value, String> {
        let program = self.core.program;
        let pc = self.machine.pc_of(call);
        let function = program.function_at(pc);
        let shown = clipped(name, 40);
        if let Some(id) = program.id_named(pc, name)
            && (program.dialect == Dialect::VaporM || (id as usize) < function.bound_variables)
        {
            return Ok(self.machine.variables_of(call)[id as usize].value());
        }
        if self.part == BINDINGS && name.starts_with('[') {
            let word = view::heap_word(self.machine, name).and_then(|(l, offset)| self.core.heap.word(l, offset));
            return word.map(Word::value).ok_or_else(|| format!("`{shown}` is no word of the heap here"));
        }
        match (view::slot_named(name), program.dialect) {
            (Some((region, c)), Dialect::VaporM) if self.part != REGISTERS => match self.machine.slot(region, c) {
                Some((_, v)) => Ok(v),
                None => Err(format!("`{}` has no `{shown}`", function.name)),
            },
            (_, Dialect::VaporM) => Err(format!("there is no register `{shown}`")),
            (_, Dialect::Vapor) => Err(format!("the run is in `{}`, which has no variable `{shown}`", function.name)),
        }
    }

    fn value(&self, term: TermId, v: Value, renaming: &mut Renaming) -> Compared {
        let program = self.core.program;
        let name = self.label(term);
        let is_same = match (&self.written[term].children[..], v) {
            _ if self.is_any(term) => true,
            _ if self.written[term].form == Form::List => false,
            (&[l, c], Value::Address(block, offset)) if self.is_any(c) || self.label(c) == offset.to_string() => {
                return self.location(l, block, renaming);
            }
            ([], Value::Code(pc)) => program.labels_at(pc).any(|label| label == name),
            ([], _) => name == View::text_of(Detail::Full, |view| view::value(self.core, v, view)),
            _ => false,
        };
        if is_same { Ok(()) } else { self.should_be(term, &view::text(self.core, v)) }
    }

    /// A segment goes by its label. A block of the heap may have any other name, as long as it keeps it.
    fn location(&self, term: TermId, l: u32, renaming: &mut Renaming) -> Compared {
        let name = self.label(term);
        let segments = &self.core.program.segments;
        let real = view::block_name(self.core, l);
        if self.is_any(term) || segments.get(l as usize).is_some_and(|segment| segment.name == name) {
            Ok(())
        } else if self.core.heap.is_segment(l) || self.segment(name).is_some() || name.parse::<i64>().is_ok() {
            self.should_be(term, &real)
        } else if renaming.location(name, &real) {
            Ok(())
        } else {
            self.wrong(term, renaming.clash(name, &real))
        }
    }

    fn segment(&self, name: &str) -> Option<u32> {
        self.core.program.segments.iter().position(|segment| segment.name == name).map(|l| l as u32)
    }

    /// `l ↦ ⟨…⟩`, in H or G.
    fn heap_block(&self, key: TermId, tuple: TermId, renaming: &mut Renaming) -> Compared {
        let heap = &self.core.heap;
        let name = self.label(key);
        let live = heap.live_blocks();
        let numbered = |name: &str| {
            let number: u64 = name.strip_prefix('h')?.parse().ok()?;
            live.binary_search_by_key(&number, |&l| heap.number(l)).ok().map(|index| live[index])
        };
        let candidates: Vec<u32> = match (self.segment(name), renaming.real(name)) {
            (Some(l), _) if self.part != HEAP || self.core.program.segments[l as usize].is_writable => vec![l],
            (Some(_), _) => Vec::new(),
            _ if self.part == GLOBALS => Vec::new(),
            (_, Some(real)) => numbered(real).into_iter().collect(),
            _ => numbered(name).into_iter().chain(live.iter().rev().take(MAX_BLOCKS_TRIED).copied()).collect(),
        };
        let mut first_difference = None;
        for l in candidates {
            let attempt = renaming.attempt(|renaming| {
                self.location(key, l, renaming)?;
                self.tuple(tuple, heap.words(l), Order::Ascending, renaming)
            });
            let Err(difference) = attempt else { return Ok(()) };
            first_difference.get_or_insert(difference);
        }
        first_difference.map_or_else(|| self.wrong(key, format!("there is no block `{}`", clipped(name, 40))), Err)
    }

    /// Items before the first `…` count from the start, those after the last from the end, and others lie anywhere.
    fn tuple(&self, tuple: TermId, words: &[Word], order: Order, renaming: &mut Renaming) -> Compared {
        let word =
            |index: usize| words[if order == Order::Ascending { index } else { words.len() - 1 - index }].value();
        let differs = || {
            let shown = (0..words.len().min(Detail::Screen.entries())).map(|index| view::text(self.core, word(index)));
            let more = if words.len() > Detail::Screen.entries() { ", …" } else { "" };
            self.should_be(tuple, &format!("⟨{}{more}⟩", shown.collect::<Vec<_>>().join(", ")))
        };
        let at = |start: usize, items: &[TermId], renaming: &mut Renaming| {
            items.iter().zip(start..).try_for_each(|(&item, index)| self.value(item, word(index), renaming))
        };
        match self.written[tuple].form {
            Form::Any => return Ok(()),
            Form::List => {}
            _ => return differs(),
        }
        let mut stretches = self.written[tuple].children.split(|&item| self.is_any(item));
        let first = stretches.next().unwrap_or_default();
        let last = stretches.next_back();
        let needed = first.len() + last.map_or(0, <[_]>::len);
        if needed > words.len() || last.is_none() && needed < words.len() {
            return differs();
        }
        let last = last.unwrap_or_default();
        let end = words.len() - last.len();
        at(0, first, renaming)?;
        at(end, last, renaming)?;
        let mut next = first.len();
        for stretch in stretches {
            let mut starts = (next..=end).take_while(|start| start + stretch.len() <= end);
            match starts.find(|&start| renaming.attempt(|renaming| at(start, stretch, renaming)).is_ok()) {
                Some(start) => next = start + stretch.len(),
                None => return differs(),
            }
        }
        Ok(())
    }

    /// `l ↦ F` or `l ↦ b`, in G.
    fn code(&self, key: TermId, value: TermId) -> Compared {
        let program = self.core.program;
        let name = self.label(key);
        let function = program.functions.iter().find(|function| function.name == name);
        let block = program.labels.iter().find(|(_, label)| label == name);
        let real = match (function, block) {
            (None, None) if self.segment(name).is_none() => {
                return self.wrong(key, format!("there is no label `{}`", clipped(name, 40)));
            }
            _ if self.is_any(value) => return Ok(()),
            (Some(function), _) => View::text_of(Detail::Full, |view| code::whole_function(program, function, view)),
            (_, Some(&(pc, _))) => View::text_of(Detail::Full, |view| code::labelled_block(program, pc, view)),
            (None, None) => return self.wrong(value, "this should be a tuple".to_owned()),
        };
        if canonical(&real) == self.label(value) { Ok(()) } else { self.should_be(value, &real) }
    }

    /// The tuples are matched from the top: t_out, t_local, t_in, and then those of the callers.
    fn stack(&self, list: TermId, renaming: &mut Renaming) -> Compared {
        let tuples = &self.written[list].children;
        let height = 2 * self.machine.depth() + 1;
        let is_whole = !tuples.first().is_some_and(|&bottom| self.is_any(bottom));
        let tuples = if is_whole { &tuples[..] } else { &tuples[1..] };
        // The paper's first S lacks the empty t_in.
        if tuples.len() > height || is_whole && tuples.len() < height - 1 {
            return self.wrong(list, format!("it has {}", counted(height as u64, "tuple")));
        }
        for (from_top, &tuple) in tuples.iter().rev().enumerate() {
            let words = self.machine.stack_tuple(from_top);
            if self.written[tuple].form == Form::List {
                self.tuple(tuple, words, Order::Descending, renaming)?;
            }
            if self.written[tuple].form != Form::Map {
                continue;
            }
            for (key, value) in self.entries(tuple) {
                let name = self.label(key);
                let v = match view::slot_named(name.split('@').next().unwrap_or_default()) {
                    // One map alone may name any slot of the innermost call.
                    Some((region, c)) if tuples.len() == 1 => self.machine.slot(region, c).map(|(_, v)| v),
                    Some((Region::In, _)) if from_top == 0 => None,
                    Some((region, c)) if (region == Region::Local) == (from_top % 2 == 1) => {
                        words.get(c as usize).map(|v| v.value())
                    }
                    _ => None,
                };
                match v {
                    Some(v) => self.value(value, v, renaming)?,
                    None => return self.wrong(key, format!("this tuple has no word `{}`", clipped(name, 40))),
                }
            }
        }
        Ok(())
    }

    fn block(&self, list: TermId, start: u32) -> Compared {
        let program = self.core.program;
        let mut next = Some(start);
        for &instruction in &self.written[list].children {
            if self.is_any(instruction) {
                return Ok(());
            }
            let Some(pc) = next else { return self.wrong(instruction, "the block ends before this".to_owned()) };
            let real = program.text_of(program.statement(pc));
            if canonical(real) != self.label(instruction) {
                return self.should_be(instruction, real);
            }
            next = if code::ends_block(program, pc) { None } else { Some(pc + 1) };
        }
        next.map_or(Ok(()), |pc| {
            self.wrong(list, format!("it goes on with `{}`", clipped(program.text_of(program.statement(pc)), 60)))
        })
    }

    fn callers(&self, list: TermId, renaming: &mut Renaming) -> Compared {
        let count = self.machine.depth() - 1;
        let miscounted = || self.wrong(list, format!("the run is inside {}", counted(count as u64, "call")));
        let mut calls = (0..count).rev();
        for &caller in &self.written[list].children {
            if self.is_any(caller) {
                return Ok(());
            }
            let Some(call) = calls.next() else { return miscounted() };
            let parts = &self.written[caller].children;
            self.block(parts[0], self.machine.pc_of(call))?;
            if let Some(&variables) = parts.get(1)
                && !self.is_any(variables)
            {
                Comparison { part: ENVIRONMENT, ..*self }.map(variables, call, renaming)?;
            }
        }
        if calls.next().is_some() { miscounted() } else { Ok(()) }
    }
}

/// The paper writes the tuples of S from their last word to their first.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Order {
    Ascending,
    Descending,
}
