//! What the libraries remember from call to call.

use std::rc::Rc;

use rustc_hash::FxHashMap;

use crate::lang::c0::ast::types::Ty;
use crate::lang::c0::ast::value::{Block, Sort, Word};

#[derive(Clone, Default)]
pub struct Libraries {
    /// What the function that failed needed of its arguments.
    pub complaint: &'static str,
    /// The bytes of the strings and arrays that they have been given since the clock was looked at.
    pub work: usize,
    pub has_met_end_of_input: bool,
    /// What a call that lacked memory has read, and gets again when it is repeated.
    pub unused_input: Vec<u8>,
    /// The values of the variables of a prompt. A statement has only those in η that it names.
    pub at_prompt: Vec<Word>,
    pub doubles: Doubles,
    /// The open files, by their `file_t`.
    pub files: FxHashMap<Block, OpenFile>,
    pub options: Vec<RegisteredOption>,
    /// By their `image_t`.
    pub images: FxHashMap<Block, Image>,
    /// Once the program has called `rand` or `srand` of libc.
    pub random: Option<Random>,
}

/// What the collector needs.
impl Libraries {
    /// Replaces each value that must stay alive by what `update` gives for it.
    pub(super) fn update_roots(&mut self, mut update: impl FnMut(Word) -> Word) {
        self.at_prompt.iter_mut().for_each(|v| *v = update(*v));
        for option in &mut self.options {
            option.name = update(Word::new(Sort::String, option.name)).cell();
            option.pointer = update(Word::new(Sort::Pointer, option.pointer)).cell();
        }
        // An image that is unreachable loses its entry below, and its pixels in the next collection.
        for image in self.images.values_mut() {
            image.pixels = update(Word::new(Sort::Array, image.pixels)).cell();
        }
    }

    /// Forgets what belongs to the blocks that `moved` gives no new place for, and returns the bytes that this frees.
    pub(super) fn keep_blocks(&mut self, moved: impl Fn(Block) -> Option<Block>) -> usize {
        let mut freed = 0;
        for (block, x) in std::mem::take(&mut self.doubles).numbers {
            match moved(block) {
                Some(block) => self.doubles.insert(block, x),
                None => freed += Doubles::BYTES_EACH,
            }
        }
        for (block, file) in std::mem::take(&mut self.files) {
            match moved(block) {
                Some(block) => _ = self.files.insert(block, file),
                None => freed += file.size(),
            }
        }
        for (block, image) in std::mem::take(&mut self.images) {
            match moved(block) {
                Some(block) => _ = self.images.insert(block, image),
                None => freed += Image::BYTES_EACH,
            }
        }
        freed
    }
}

/// In the course's runtime a `dub` is a pointer whose bits are the number. Here each number gets one block, so that
/// `==` still compares bits, and 0.0 gets NULL.
#[derive(Clone, Default)]
pub struct Doubles {
    pub blocks: FxHashMap<u64, Block>,
    pub numbers: FxHashMap<Block, f64>,
}

impl Doubles {
    /// What a number is charged: an entry in each of the two tables, which may be half empty.
    pub const BYTES_EACH: usize = 80;

    pub fn insert(&mut self, block: Block, x: f64) {
        self.blocks.insert(x.to_bits(), block);
        self.numbers.insert(block, x);
    }
}

#[derive(Clone)]
pub struct OpenFile {
    pub bytes: Rc<[u8]>,
    pub position: usize,
}

impl OpenFile {
    /// What it is charged: its bytes, and its share of the table.
    pub fn size(&self) -> usize {
        self.bytes.len() + 4 * size_of::<Self>()
    }
}

/// An option that the program has asked `<args>` for.
#[derive(Clone, Copy)]
pub struct RegisteredOption {
    /// A string.
    pub name: u32,
    pub ty: Ty,
    /// Where its value goes.
    pub pointer: Block,
}

#[derive(Clone, Copy)]
pub struct Image {
    pub width: u32,
    pub height: u32,
    /// An `int[]`.
    pub pixels: Block,
}

impl Image {
    /// What an image is charged beside its blocks: its share of the table.
    pub const BYTES_EACH: usize = 4 * size_of::<Self>();
}

/// The last words that glibc's generator has made, in a ring.
#[derive(Clone)]
pub struct Random {
    pub words: [u32; Self::WORDS],
    pub oldest: usize,
}

impl Random {
    pub const WORDS: usize = 31;
}
