//! The places in memory that a user can name.

use super::inspect::VaporMachine;
use super::state::{Written, block};
use super::values::{block_name, text};
use crate::lang::vapor_common::ast::Region;
use crate::machine::{Detail, Place, View};

/// A place in the heap has its block's index plus one as its region. The whole block has this slot.
const WHOLE_BLOCK: u64 = u64::MAX;

/// The place of `[p+4]`, of a segment, or of a block such as `h3`.
pub fn heap_place<'p>(machine: &impl VaporMachine<'p>, name: &str, depth: usize) -> Option<Place> {
    let core = machine.core();
    if name.starts_with('[') {
        let (l, offset) = heap_word(machine, name, depth)?;
        return core.heap.word(l, offset).map(|_| Place::Global { region: u64::from(l) + 1, slot: offset as u64 / 4 });
    }
    let mut blocks = (0..core.program.segments.len() as u32).chain(core.heap.live_blocks().iter().copied());
    let l = blocks.find(|&l| block_name(core, l) == name.trim_start_matches(':'))?;
    Some(Place::Global { region: u64::from(l) + 1, slot: WHOLE_BLOCK })
}

/// The block and the offset that `[p+4]` stands for.
pub fn heap_word<'p>(machine: &impl VaporMachine<'p>, name: &str, depth: usize) -> Option<(u32, i32)> {
    let core = machine.core();
    let reference = name.strip_prefix('[')?.strip_suffix(']')?.replace(' ', "");
    let (base, c) = reference.split_at(reference.find(['+', '-']).unwrap_or(reference.len()));
    let c: i32 = if c.is_empty() { 0 } else { c.parse().ok()? };
    let (l, c1) =
        machine.variables_of(depth - 1)[core.program.id_named(machine.pc_of(depth - 1), base)? as usize].address()?;
    Some((l, c1.wrapping_add(c)))
}

/// The block that a place is, or that its value points into.
pub fn block_of<'p>(machine: &impl VaporMachine<'p>, place: Place) -> Option<u32> {
    let heap = &machine.core().heap;
    let word = match (machine.word_in(place), place) {
        (None, Place::Global { region, slot: WHOLE_BLOCK }) => return Some(region as u32 - 1),
        (None, Place::Global { region: region @ 1.., slot }) if heap.is_live(region as u32 - 1) => {
            *heap.words(region as u32 - 1).get(slot as usize)?
        }
        (word, _) => word?,
    };
    word.address().map(|(l, _)| l)
}

/// The region and the index of `local[2]` and its like.
pub fn slot_named(name: &str) -> Option<(Region, u32)> {
    let (region, c) = name.strip_suffix(']')?.split_once('[')?;
    Some((Region::ALL.into_iter().find(|each| each.name() == region.trim())?, c.trim().parse().ok()?))
}

pub fn read_heap<'p>(machine: &impl VaporMachine<'p>, region: u64, slot: u64) -> Option<String> {
    let core = machine.core();
    let l = Some(region as u32 - 1).filter(|&l| core.heap.is_live(l))?;
    match slot {
        WHOLE_BLOCK => Some(View::text_of(Detail::Screen, |view| block(machine, l, Written::default(), view))),
        _ => core.heap.words(l).get(slot as usize).map(|v| text(core, v.value())),
    }
}

pub fn wrote_heap(written: Written, region: u64, slot: u64) -> bool {
    let is_that_word = |word: Option<usize>| slot == WHOLE_BLOCK || word.is_none_or(|word| word as u64 == slot);
    written.block.is_some_and(|(l, word)| u64::from(l) + 1 == region && is_that_word(word))
}
