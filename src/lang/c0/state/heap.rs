//! The heap H: blocks of one-word cells, side by side in the order in which they were made.
//!
//! A block's first cell has the type of the pointer or array that leads to it, so that even a program that was not
//! checked cannot take a block for what it is not.
//!
//! ```text
//! pointer        type, contents…
//! small array    type, length, length, where its elements begin, elements…
//! large array    type, length, 0, how many pages it lacks to be dense, the size of an element, page table…
//! ```
//!
//! A large array gets a page only when that is first written to. Until then its entry in the table is 0, and the cells
//! from 0 on are a page of default values. Once the array is dense, its elements move into one
//! stretch, and its first four cells become those of a small array.

use crate::lang::c0::ast::types::Ty;
use crate::lang::c0::ast::value::{Address, Block, FIRST_STATIC, NULL, Sort, Word};
use crate::machine::{Halt, Memory};

/// Set in the first cell of an array, beside its type.
const ARRAY_BIT: u32 = 1 << 31;

// Where the parts of a block are, from its first cell.
pub const CONTENTS: usize = 1;
pub const LENGTH: usize = 1;
/// The length again, or 0 while the array is in pages.
pub const FLAT_LENGTH: usize = 2;
pub const ELEMENTS: usize = 3;
const PAGES_LACKING: usize = 3;
pub(super) const ARRAY_HEADER: usize = 4;
const ELEMENT_SIZE: usize = 4;
pub const PAGE_TABLE: usize = 5;

/// The cells of a page.
pub const PAGE: usize = FIRST_STATIC as usize;

/// An array is dense once it has one page in so many.
const PAGES_PER_PAGE_WRITTEN: usize = 4;

#[derive(Clone, Debug)]
pub struct Heap {
    pub cells: Vec<u32>,
    /// Where the static blocks end.
    pub(super) first_block: Block,
    /// The other blocks, in ascending order.
    pub(super) blocks: Vec<Block>,
    /// A block keeps its number when those before it are collected. This has the first of each stretch of consecutive
    /// numbers.
    pub(super) numbering: Vec<Numbered>,
    /// Native code is running, and has set aside memory for its calls. What depends on the rest is left to the stepper.
    pub is_memory_set_aside: bool,
}

#[derive(Clone, Copy, Debug)]
pub(super) struct Numbered {
    /// In `blocks`.
    pub index: usize,
    pub number: usize,
}

/// Whether an array with so many elements of this size begins in pages.
pub(super) fn is_large(length: usize, size: usize) -> bool {
    size <= PAGE && length.saturating_mul(size) > PAGES_PER_PAGE_WRITTEN * PAGE
}

impl Heap {
    /// A heap with static blocks of these types. At `NULL` stands the default array, with no type and no elements.
    pub fn new(statics: impl Iterator<Item = Ty>) -> Self {
        let mut cells = vec![0; PAGE];
        cells.extend(statics.map(|ty| ty.0));
        let numbering = vec![Numbered { index: 0, number: 0 }];
        Self { first_block: cells.len() as Block, cells, blocks: Vec::new(), is_memory_set_aside: false, numbering }
    }

    /// Gives a spare static block its type.
    pub fn set_static(&mut self, index: usize, ty: Ty) {
        self.cells[FIRST_STATIC as usize + index] = ty.0;
    }

    /// A fresh block with `size` cells of default values, for a pointer of type `pointer`.
    #[inline]
    pub fn alloc(&mut self, pointer: Ty, size: u32, memory: &mut Memory) -> Result<Block, Halt> {
        let block = self.add_block(CONTENTS.saturating_add(size as usize), memory)?;
        self.cells[block] = pointer.0;
        Ok(block as Block)
    }

    /// A fresh array of type `array`, whose elements take `size` cells each.
    pub fn alloc_array(&mut self, array: Ty, length: u32, size: u32, memory: &mut Memory) -> Result<Block, Halt> {
        let cells = length.checked_mul(size).ok_or(Halt::OutOfMemory)? as usize;
        let is_large = is_large(length as usize, size as usize);
        let pages = cells.div_ceil(PAGE);
        let block =
            self.add_block(if is_large { PAGE_TABLE + pages } else { ARRAY_HEADER.saturating_add(cells) }, memory)?;
        self.cells[block] = array.0 | ARRAY_BIT;
        self.cells[block + LENGTH] = length;
        if is_large {
            self.cells[block + PAGES_LACKING] = pages.div_ceil(PAGES_PER_PAGE_WRITTEN) as u32;
            self.cells[block + ELEMENT_SIZE] = size;
        } else {
            self.cells[block + FLAT_LENGTH] = length;
            self.cells[block + ELEMENTS] = (block + ARRAY_HEADER) as u32;
        }
        Ok(block as Block)
    }

    #[inline]
    fn add_block(&mut self, cells: usize, memory: &mut Memory) -> Result<usize, Halt> {
        self.blocks.try_reserve(1).or(Err(Halt::OutOfMemory))?;
        let block = self.add_cells(cells, size_of::<Block>(), memory)?;
        self.blocks.push(block as Block);
        Ok(block)
    }

    /// Adds cells that hold 0, and gives the first. Either they and `more_bytes` are charged, or nothing is.
    #[inline]
    fn add_cells(&mut self, count: usize, more_bytes: usize, memory: &mut Memory) -> Result<usize, Halt> {
        let start = self.cells.len();
        let bytes = count.saturating_mul(size_of::<u32>()).saturating_add(more_bytes);
        if count > i32::MAX as usize - start || bytes > memory.available() || self.cells.try_reserve(count).is_err() {
            return Err(Halt::OutOfMemory);
        }
        memory.charge(bytes)?;
        self.cells.resize(start + count, 0);
        Ok(start)
    }

    /// What it has been charged, and the static cells.
    pub(super) fn bytes(&self) -> usize {
        size_of_val(&self.cells[..]) + size_of_val(&self.blocks[..])
    }

    #[inline]
    pub fn type_of(&self, block: Block) -> Ty {
        Ty(self.cells[block as usize] & !ARRAY_BIT)
    }

    #[inline]
    pub(super) fn is_array(&self, block: Block) -> bool {
        self.cells[block as usize] & ARRAY_BIT != 0
    }

    /// Whether a pointer or an array may be taken for one of this type.
    #[inline]
    pub fn leads_to(&self, block: Block, ty: Ty) -> bool {
        self.type_of(block) == ty || block == NULL
    }

    #[inline]
    pub fn length(&self, array: Block) -> u32 {
        self.cells[array as usize + LENGTH]
    }

    /// a[i], if the array has that element. Each takes `size` cells.
    #[inline]
    pub fn element(&self, array: Block, i: i32, size: u32) -> Option<Address> {
        let i = i.cast_unsigned();
        if i < self.length(array) { Some(Address { block: array, offset: i * size }) } else { None }
    }

    /// The cells of an array of a small type.
    pub fn elements(&self, array: Block) -> impl Iterator<Item = u32> {
        (0..self.length(array)).map(move |offset| self.cells[self.locate(Address { block: array, offset })])
    }

    /// H(a).
    #[inline]
    pub fn load(&self, a: Address, sort: Sort) -> Word {
        Word::new(sort, self.cells[self.locate(a)])
    }

    /// H[a ↦ v]. It is stuck unless v is of the sort of that cell.
    #[inline(always)]
    pub fn store(&mut self, a: Address, sort: Sort, v: Word, memory: &mut Memory) -> Result<(), Halt> {
        let contents = v.of(sort).ok_or(Halt::Stuck)?;
        let mut cell = self.locate(a);
        if cell < PAGE {
            self.add_page(a, memory)?;
            cell = self.locate(a);
        }
        self.cells[cell] = contents;
        Ok(())
    }

    /// Whether a store at this address would take memory.
    #[inline]
    pub fn lacks_page(&self, a: Address) -> bool {
        self.locate(a) < PAGE
    }

    #[inline(always)]
    fn locate(&self, a: Address) -> usize {
        let block = a.block as usize;
        let offset = a.offset as usize;
        if !self.is_array(a.block) {
            block + CONTENTS + offset
        } else if self.cells[block + FLAT_LENGTH] > 0 {
            self.cells[block + ELEMENTS] as usize + offset
        } else {
            self.cells[block + PAGE_TABLE + offset / PAGE] as usize + offset % PAGE
        }
    }

    #[cold]
    fn add_page(&mut self, a: Address, memory: &mut Memory) -> Result<(), Halt> {
        // Whether an array is flattened must not depend on the engine.
        if self.is_memory_set_aside {
            return Err(Halt::OutOfMemory);
        }
        let block = a.block as usize;
        let page = self.add_cells(PAGE, 0, memory)?;
        self.cells[block + PAGE_TABLE + a.offset as usize / PAGE] = page as u32;
        self.cells[block + PAGES_LACKING] = self.cells[block + PAGES_LACKING].saturating_sub(1);
        if self.cells[block + PAGES_LACKING] == 0 {
            self.flatten(a.block, memory);
        }
        Ok(())
    }

    /// Moves the elements of an array out of their pages into one stretch, where they are quicker to reach, if there
    /// is memory to spare.
    fn flatten(&mut self, array: Block, memory: &mut Memory) {
        let block = array as usize;
        let cells = self.length(array) as usize * self.cells[block + ELEMENT_SIZE] as usize;
        if cells > memory.available() / size_of::<u32>() / 4 {
            return;
        }
        let Ok(elements) = self.add_cells(cells, 0, memory) else { return };
        for (index, offset) in (0..cells).step_by(PAGE).enumerate() {
            let page = self.cells[block + PAGE_TABLE + index] as usize;
            self.cells.copy_within(page..page + PAGE.min(cells - offset), elements + offset);
        }
        self.cells[block + FLAT_LENGTH] = self.length(array);
        self.cells[block + ELEMENTS] = elements as u32;
    }

    /// How many blocks have been made.
    pub fn count(&self) -> usize {
        self.number_at(self.blocks.len())
    }

    /// How many blocks were made before this one.
    pub fn number(&self, block: Block) -> usize {
        self.number_at(self.blocks.partition_point(|&each| each < block))
    }

    /// The numbers of the blocks that have not been collected, in ascending order.
    pub fn numbers(&self) -> impl DoubleEndedIterator<Item = usize> {
        (0..self.blocks.len()).map(|index| self.number_at(index))
    }

    fn number_at(&self, index: usize) -> usize {
        let first = self.numbering[self.numbering.partition_point(|first| first.index <= index) - 1];
        first.number + (index - first.index)
    }

    /// The block with this number, if it has been made and not collected.
    pub fn numbered(&self, number: usize) -> Option<Block> {
        let stretch = self.numbering.partition_point(|first| first.number <= number).checked_sub(1)?;
        let first = self.numbering[stretch];
        let end = self.numbering.get(stretch + 1).map_or(self.blocks.len(), |next| next.index);
        self.blocks[first.index..end].get(number - first.number).copied()
    }
}
