//! The heap H: blocks of one-word cells, side by side.
//!
//! A block's first cell has the type of the pointer or array that leads to it, so that even a program that was not
//! checked cannot take a block for what it is not. An array's second cell has its length. Then come the contents.

use crate::lang::c0::ast::types::Ty;
use crate::lang::c0::ast::value::{Address, Block, FIRST_STATIC, NULL, Sort, Word};
use crate::machine::{Halt, Memory};

/// Set in the first cell of an array, beside its type.
const ARRAY_BIT: u32 = 1 << 31;

#[derive(Clone, Debug)]
pub struct Heap {
    cells: Vec<u32>,
    /// Every block, in ascending order.
    blocks: Vec<Block>,
}

impl Heap {
    /// A heap with static blocks of these types. At `NULL` stands the default array, with no type and no elements.
    pub fn new(statics: impl Iterator<Item = Ty>) -> Self {
        let mut cells = vec![0; FIRST_STATIC as usize];
        cells.extend(statics.map(|ty| ty.0));
        Self { cells, blocks: Vec::new() }
    }

    /// A fresh block with `size` cells of default values, for a pointer of type `pointer`.
    pub fn alloc(&mut self, pointer: Ty, size: u32, memory: &mut Memory) -> Result<Block, Halt> {
        self.add_block(&[pointer.0], size.into(), memory)
    }

    /// A fresh array of type `array`, whose elements take `size` cells each.
    pub fn alloc_array(&mut self, array: Ty, length: u32, size: u32, memory: &mut Memory) -> Result<Block, Halt> {
        self.add_block(&[array.0 | ARRAY_BIT, length], u64::from(length) * u64::from(size), memory)
    }

    fn add_block(&mut self, header: &[u32], size: u64, memory: &mut Memory) -> Result<Block, Halt> {
        let start = self.cells.len();
        let end = i32::try_from((start + header.len()) as u64 + size).or(Err(Halt::OutOfMemory))? as usize;
        memory.reserve(&mut self.cells, end - start)?;
        memory.reserve(&mut self.blocks, 1)?;
        self.cells.extend_from_slice(header);
        self.cells.resize(end, 0);
        self.blocks.push(start as Block);
        Ok(start as Block)
    }

    #[inline(always)]
    pub fn type_of(&self, block: Block) -> Ty {
        Ty(self.cells[block as usize] & !ARRAY_BIT)
    }

    /// Whether a pointer or an array may be taken for one of this type.
    #[inline(always)]
    pub fn leads_to(&self, block: Block, ty: Ty) -> bool {
        self.type_of(block) == ty || block == NULL
    }

    #[inline(always)]
    pub fn length(&self, array: Block) -> u32 {
        self.cells[array as usize + 1]
    }

    /// a[i], if the array has that element. Each takes `size` cells.
    #[inline(always)]
    pub fn element(&self, array: Block, i: i32, size: u32) -> Option<Address> {
        let i = i.cast_unsigned();
        if i < self.length(array) { Some(Address { block: array, offset: i * size }) } else { None }
    }

    /// The cells of an array of a small type.
    pub fn elements(&self, array: Block) -> impl Iterator<Item = u32> {
        (0..self.length(array)).map(move |offset| self.cells[self.locate(Address { block: array, offset })])
    }

    /// H(a).
    #[inline(always)]
    pub fn load(&self, a: Address, sort: Sort) -> Word {
        Word::new(sort, self.cells[self.locate(a)])
    }

    /// H[a ↦ v]. It is stuck unless v is of the sort of that cell.
    #[inline(always)]
    pub fn store(&mut self, a: Address, sort: Sort, v: Word, _memory: &mut Memory) -> Result<(), Halt> {
        let cell = self.locate(a);
        self.cells[cell] = v.of(sort).ok_or(Halt::Stuck)?;
        Ok(())
    }

    #[inline(always)]
    fn locate(&self, a: Address) -> usize {
        let header = if self.cells[a.block as usize] & ARRAY_BIT == 0 { 1 } else { 2 };
        a.block as usize + header + a.offset as usize
    }

    /// How many blocks have been made.
    pub fn count(&self) -> usize {
        self.blocks.len()
    }

    /// How many blocks were made before this one.
    pub fn number(&self, block: Block) -> usize {
        self.blocks.partition_point(|&each| each < block)
    }

    /// The block with this number.
    pub fn numbered(&self, number: usize) -> Option<Block> {
        self.blocks.get(number).copied()
    }
}
