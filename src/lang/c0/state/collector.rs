//! Frees the blocks and strings that a state cannot reach, by marking the others and sliding them together.
//!
//! A collection comes between two steps, and changes nothing that a rule can see: blocks keep their numbers. When it
//! comes depends on the state alone, so a run that is repeated collects at the same steps.

use std::ops::Range;

use super::State;
use super::heap::{ARRAY_HEADER, CONTENTS, ELEMENTS, FLAT_LENGTH, Heap, Numbered, PAGE, PAGE_TABLE, is_large};
use super::marks::Marks;
use crate::lang::c0::ast::Term;
use crate::lang::c0::ast::types::{Ty, Types};
use crate::lang::c0::ast::value::{Address, Block, Sort, Value, Word};
use crate::machine::{Halt, Memory};

/// So many bytes may always be allocated between two collections, so a short run has none and shows all of H.
const MIN_INTERVAL: usize = 2 << 20;

/// How many bytes may be allocated before the next collection: so many times those in use.
pub fn interval(memory: &Memory, growth: usize) -> usize {
    // Near the limit they come sooner, but never so often that the run does little else.
    let limit = memory.used() + memory.available();
    memory.used().saturating_mul(growth).max(MIN_INTERVAL).min((memory.available() / 2).max(limit / 64))
}

impl State<'_> {
    /// What the heap, the strings and the libraries have been charged.
    #[inline]
    fn data_bytes(&self) -> usize {
        self.memory.used() - self.stack_bytes()
    }

    #[inline]
    pub fn is_collection_due(&self) -> bool {
        self.data_bytes() > self.next_collection
    }

    /// Comes before each rule that may allocate. A collection takes a while, and moves the values that the rule has
    /// read, so the step then starts again.
    #[inline]
    pub fn collect_if_due(&mut self) -> Result<(), Halt> {
        if !self.is_collection_due() {
            return Ok(());
        }
        self.collect();
        Err(Halt::CheckClock)
    }

    /// Garbage never counts against the limit: if there is any, a step that lacked memory is tried again without it.
    #[cold]
    pub fn retry_without_garbage(&mut self, halt: Halt) -> Halt {
        let used = self.memory.used();
        if halt == Halt::OutOfMemory {
            self.collect();
        }
        if self.memory.used() < used { Halt::CheckClock } else { halt }
    }

    /// Runs a built-in function. If it fails, what it has allocated is taken back, so that it can run again.
    pub fn undo_on_failure<T, E>(&mut self, work: impl FnOnce(&mut Self) -> Result<T, E>) -> Result<T, E> {
        let (cells, blocks, strings) = (self.heap.cells.len(), self.heap.blocks.len(), self.strings.lengths());
        let memory = self.memory;
        let result = work(self);
        if result.is_err() {
            self.heap.cells.truncate(cells);
            self.heap.blocks.truncate(blocks);
            self.strings.truncate(strings);
            self.memory = memory;
        }
        result
    }

    #[cold]
    #[inline(never)]
    fn collect(&mut self) {
        let bytes_before = self.heap.bytes() + self.strings.bytes();
        let mut collector = Collector {
            types: &self.program.types,
            layouts: Vec::new(),
            live: Live { cells: self.heap.marks(), strings: self.strings.marks(), unscanned: Vec::new() },
        };
        self.update_roots(|v| {
            collector.live.reach(v.value());
            v
        });
        collector.mark(&self.heap);
        collector.move_blocks(&mut self.heap);
        let live = collector.live;
        self.update_roots(|v| live.moved(v.value()).into());
        self.strings.keep(&live.strings);
        let moved = |block: Block| live.cells.has(block as usize).then(|| live.new_block(block));
        let library_bytes = self.libraries.keep_blocks(moved);

        let freed = library_bytes + bytes_before - self.heap.bytes() - self.strings.bytes();
        self.memory.release(freed);
        // Where most data has stayed alive, the next collection would gain little too.
        let growth = if freed < self.data_bytes() / 2 { 4 } else { 1 };
        self.next_collection = self.data_bytes() + interval(&self.memory, growth);
        self.collections += 1;
    }

    /// Replaces each value outside the heap by what `update` gives for it.
    fn update_roots(&mut self, mut update: impl FnMut(Word) -> Word) {
        let in_frames = self.k.entries.iter_mut().filter_map(|entry| entry.frame.value_mut());
        let in_control = if let Term::Value(v) = &mut self.control { Some(v) } else { None };
        for v in self.variables.iter_mut().chain(&mut self.k.arguments).chain(in_frames).chain(in_control) {
            if *v != Word::UNBOUND {
                *v = update(*v);
            }
        }
        self.libraries.update_roots(update);
    }
}

/// What the roots can reach.
struct Live {
    cells: Marks,
    strings: Marks,
    /// The blocks of which only the first cell has been marked.
    unscanned: Vec<Block>,
}

impl Live {
    #[inline]
    fn reach(&mut self, v: Value) {
        if let Value::String(string) = v {
            self.strings.mark(string as usize..string as usize + 1);
        } else if let Some(block) = v.block()
            && !self.cells.has(block as usize)
        {
            self.cells.mark(block as usize..block as usize + 1);
            self.unscanned.push(block);
        }
    }

    #[inline]
    fn new_block(&self, block: Block) -> Block {
        self.cells.new_index(block as usize) as Block
    }

    /// A value as it will be once all has moved.
    #[inline]
    fn moved(&self, v: Value) -> Value {
        match v {
            Value::String(string) => Value::String(self.strings.new_index(string as usize) as u32),
            Value::Pointer(block) => Value::Pointer(self.new_block(block)),
            Value::Array(block) => Value::Array(self.new_block(block)),
            Value::Address(a) => Value::Address(Address { block: self.new_block(a.block), ..a }),
            _ => v,
        }
    }
}

/// The contents of a pointer's block, or an element of an array.
struct Layout {
    ty: Ty,
    size: usize,
    /// The cells that lead to blocks or strings. A type larger than a page has none listed: it may have billions.
    references: Vec<(usize, Sort)>,
}

/// Calls `visit` for each reference among a type's cells.
fn references_in(types: &Types, ty: Ty, mut visit: impl FnMut(usize, Sort)) {
    let mut parts = vec![(0, ty)];
    while let Some((offset, part)) = parts.pop() {
        if let Some(sort) = types.sort(part).filter(|sort| sort.is_reference()) {
            visit(offset, sort);
        } else if let Some(definition) = types.definition(part) {
            parts.extend(definition.referring_parts.iter().map(|&(within, ty)| (offset + within as usize, ty)));
        }
    }
}

impl Layout {
    fn of(types: &Types, ty: Ty) -> Self {
        let (size, mut references) = (types.size(ty) as usize, Vec::new());
        if size <= PAGE {
            references_in(types, ty, |offset, sort| references.push((offset, sort)));
        }
        Self { ty, size, references }
    }

    /// Calls `visit` for each reference in a stretch.
    #[inline]
    fn for_each_reference(&self, types: &Types, stretch: &Stretch, mut visit: impl FnMut(usize, Sort)) {
        if self.size > PAGE {
            // Such elements are never in pages.
            for element in stretch.cells.clone().step_by(self.size) {
                references_in(types, self.ty, |offset, sort| visit(element + offset, sort));
            }
        }
        if self.references.is_empty() {
            return;
        }
        // A page may begin within an element.
        let skipped = if stretch.offset == 0 { 0 } else { stretch.offset % self.size };
        let mut element = stretch.cells.start - skipped;
        while element < stretch.cells.end {
            for &(offset, sort) in &self.references {
                if stretch.cells.contains(&(element + offset)) {
                    visit(element + offset, sort);
                }
            }
            element += self.size;
        }
    }
}

/// Cells that hold consecutive contents of a block.
struct Stretch {
    cells: Range<usize>,
    /// How many cells of the contents come before them.
    offset: usize,
    /// The cell of an array that says where they begin.
    link: Option<usize>,
}

/// Where a block lies.
struct Extent {
    /// Its first cell, and all that follows without a gap.
    cells: Range<usize>,
    /// How many stretches its contents may have.
    stretches: usize,
}

impl Heap {
    fn marks(&self) -> Marks {
        Marks::new(self.cells.len(), self.first_block as usize)
    }

    #[inline]
    fn extent(&self, block: Block, size: usize) -> Extent {
        let start = block as usize;
        if !self.is_array(block) {
            return Extent { cells: start..start + CONTENTS + size, stretches: 1 };
        }
        let length = self.length(block) as usize;
        if !is_large(length, size) {
            Extent { cells: start..start + ARRAY_HEADER + length * size, stretches: 1 }
        } else if self.cells[start + FLAT_LENGTH] > 0 {
            Extent { cells: start..start + ARRAY_HEADER, stretches: 1 }
        } else {
            let pages = (length * size).div_ceil(PAGE);
            Extent { cells: start..start + PAGE_TABLE + pages, stretches: pages }
        }
    }

    /// One of the stretches of a block, unless it is a page that has not been written to.
    #[inline]
    fn stretch(&self, block: Block, size: usize, index: usize) -> Option<Stretch> {
        let start = block as usize;
        if !self.is_array(block) {
            return Some(Stretch { cells: start + CONTENTS..start + CONTENTS + size, offset: 0, link: None });
        }
        let length = self.length(block) as usize;
        let is_flat = self.cells[start + FLAT_LENGTH] as usize == length;
        let (link, count) =
            if is_flat { (start + ELEMENTS, length * size) } else { (start + PAGE_TABLE + index, PAGE) };
        let first = self.cells[link] as usize;
        (first > 0).then(|| Stretch { cells: first..first + count, offset: index * PAGE, link: Some(link) })
    }
}

struct Collector<'p> {
    types: &'p Types,
    /// By the type of the pointer or array, as far as they have been needed.
    layouts: Vec<Option<Layout>>,
    live: Live,
}

/// The layout of a block's contents or elements.
#[inline]
fn layout<'l>(layouts: &'l mut Vec<Option<Layout>>, types: &Types, heap: &Heap, block: Block) -> &'l Layout {
    // The type of an empty array's elements may be larger than any memory.
    let is_empty = heap.is_array(block) && heap.length(block) == 0;
    let ty = if is_empty { Ty::UNKNOWN } else { heap.type_of(block) };
    if layouts.len() <= ty.0 as usize {
        layouts.resize_with(ty.0 as usize + 1, || None);
    }
    layouts[ty.0 as usize].get_or_insert_with(|| Layout::of(types, types.content(ty)))
}

impl Collector<'_> {
    /// Marks all that the blocks reached so far lead to.
    fn mark(&mut self, heap: &Heap) {
        while let Some(block) = self.live.unscanned.pop() {
            let layout = layout(&mut self.layouts, self.types, heap, block);
            let extent = heap.extent(block, layout.size);
            self.live.cells.mark(extent.cells);
            for stretch in (0..extent.stretches).filter_map(|index| heap.stretch(block, layout.size, index)) {
                layout.for_each_reference(self.types, &stretch, |cell, sort| {
                    self.live.reach(Word::new(sort, heap.cells[cell]).value());
                });
                self.live.cells.mark(stretch.cells);
            }
        }
        self.live.cells.finish();
        self.live.strings.finish();
    }

    /// Makes each live block refer to the new places, and then moves it to its own.
    fn move_blocks(&mut self, heap: &mut Heap) {
        let count = heap.count();
        let mut numbering: Vec<Numbered> = Vec::new();
        let mut note = |index: usize, number: usize| {
            if numbering.last().is_none_or(|first| number - first.number != index - first.index) {
                numbering.push(Numbered { index, number });
            }
        };
        let mut kept = 0;
        for position in 0..heap.numbering.len() {
            let first = heap.numbering[position];
            let end = heap.numbering.get(position + 1).map_or(heap.blocks.len(), |next| next.index);
            for index in first.index..end {
                let block = heap.blocks[index];
                if self.live.cells.has(block as usize) {
                    self.update_references(heap, block);
                    note(kept, first.number + (index - first.index));
                    heap.blocks[kept] = self.live.new_block(block);
                    kept += 1;
                }
            }
        }
        note(kept, count);
        heap.numbering = numbering;
        heap.blocks.truncate(kept);
        self.live.cells.compact(&mut heap.cells);
    }

    #[inline]
    fn update_references(&mut self, heap: &mut Heap, block: Block) {
        let layout = layout(&mut self.layouts, self.types, heap, block);
        for index in 0..heap.extent(block, layout.size).stretches {
            let Some(stretch) = heap.stretch(block, layout.size, index) else { continue };
            layout.for_each_reference(self.types, &stretch, |cell, sort| {
                heap.cells[cell] = Word::from(self.live.moved(Word::new(sort, heap.cells[cell]).value())).cell();
            });
            if let Some(link) = stretch.link {
                heap.cells[link] = self.live.cells.new_index(stretch.cells.start) as u32;
            }
        }
    }
}
