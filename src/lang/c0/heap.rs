//! The heap H: blocks of one-word cells, side by side. Nothing is ever freed.
//!
//! A block's first cell has the type of the pointer or array that leads to it, so that even a program that was not
//! checked cannot take a block for what it is not. An array's second cell has its length. Then come the contents.

use super::types::Ty;
use super::value::{Address, NULL, Sort, Word};
use crate::machine::{Halt, Memory};

#[derive(Clone, Debug)]
pub struct Heap {
    cells: Vec<u32>,
    /// The address of every block, in ascending order.
    blocks: Vec<Address>,
}

impl Default for Heap {
    /// At address 0 stands the default array, which has no type and no elements.
    fn default() -> Self {
        Self { cells: vec![Ty::UNKNOWN.0, 0], blocks: Vec::new() }
    }
}

impl Heap {
    /// A fresh block with `size` cells of default values, for a pointer of type `pointer`.
    pub fn alloc(&mut self, pointer: Ty, size: u32, memory: &mut Memory) -> Result<Address, Halt> {
        self.add_block(&[pointer.0], size.into(), memory)
    }

    /// A fresh array of type `array`, whose elements take `size` cells each.
    pub fn alloc_array(&mut self, array: Ty, length: u32, size: u32, memory: &mut Memory) -> Result<Address, Halt> {
        self.add_block(&[array.0, length], u64::from(length) * u64::from(size), memory)
    }

    fn add_block(&mut self, header: &[u32], size: u64, memory: &mut Memory) -> Result<Address, Halt> {
        let start = self.cells.len();
        let end = Address::try_from((start + header.len()) as u64 + size).or(Err(Halt::OutOfMemory))? as usize;
        memory.reserve(&mut self.cells, end - start)?;
        memory.reserve(&mut self.blocks, 1)?;
        self.cells.extend_from_slice(header);
        self.cells.resize(end, 0);
        self.blocks.push(start as Address);
        Ok(start as Address)
    }

    #[inline(always)]
    pub fn type_of(&self, block: Address) -> Ty {
        Ty(self.cells[block as usize])
    }

    /// Where the contents of a pointer's block begin.
    #[inline(always)]
    pub fn target(pointer: Address) -> Address {
        pointer + 1
    }

    #[inline(always)]
    pub fn length(&self, array: Address) -> u32 {
        self.cells[array as usize + 1]
    }

    #[inline(always)]
    pub fn first_element(array: Address) -> Address {
        array + 2
    }

    /// Where an element of an array begins, if it has that element.
    #[inline(always)]
    pub fn element(&self, array: Address, index: i32, size: u32) -> Option<Address> {
        let index = index.cast_unsigned();
        (index < self.length(array)).then(|| Self::first_element(array) + index * size)
    }

    /// The elements of an array of a small type.
    pub fn elements(&self, array: Address) -> &[u32] {
        &self.cells[Self::first_element(array) as usize..][..self.length(array) as usize]
    }

    /// H(a).
    #[inline(always)]
    pub fn load(&self, a: Address, sort: Sort) -> Word {
        Word::new(sort, self.cells[a as usize])
    }

    /// H[a ↦ v], if v is of the sort of that cell.
    #[inline(always)]
    pub fn store(&mut self, a: Address, sort: Sort, v: Word) -> Option<()> {
        self.cells[a as usize] = v.of(sort)?;
        Some(())
    }

    /// Whether a pointer or an array may be taken for one of this type.
    #[inline(always)]
    pub fn leads_to(&self, block: Address, ty: Ty) -> bool {
        self.type_of(block) == ty || {
            std::hint::cold_path();
            block == NULL
        }
    }

    pub fn has(&self, cell: Address) -> bool {
        (cell as usize) < self.cells.len()
    }

    pub fn blocks(&self) -> &[Address] {
        &self.blocks
    }

    /// The index in `blocks` of the block that has a cell. A place just after a block's last cell can only be that
    /// of an empty struct, and counts as inside it.
    pub fn block_around(&self, cell: Address) -> Option<usize> {
        self.blocks.partition_point(|&start| start < cell).checked_sub(1)
    }
}
