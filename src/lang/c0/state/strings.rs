//! The strings of a run. They never change, so they can share their bytes.

use std::ops::Range;

use crate::lang::c0::ast::value::{FIRST_LITERAL, Value};
use crate::machine::{Halt, Memory};

#[derive(Clone, Debug)]
pub struct Strings {
    bytes: Vec<u8>,
    /// The bytes of each string.
    ranges: Vec<Range<usize>>,
}

impl Strings {
    /// The strings that a run starts with, which are not charged to it.
    pub fn new(literals: &[Box<str>]) -> Self {
        let mut bytes: Vec<u8> = (0..=u8::MAX).collect();
        let mut ranges: Vec<_> = (0..FIRST_LITERAL as usize).map(|c| c..c + c.min(1)).collect();
        for text in literals {
            ranges.push(bytes.len()..bytes.len() + text.len());
            bytes.extend_from_slice(text.as_bytes());
        }
        Self { bytes, ranges }
    }

    pub fn get(&self, string: u32) -> &[u8] {
        &self.bytes[self.range(string)]
    }

    fn range(&self, string: u32) -> Range<usize> {
        self.ranges[string as usize].clone()
    }

    pub fn add(&mut self, text: &[u8], memory: &mut Memory) -> Result<Value, Halt> {
        if text.len() <= 1 {
            return Ok(Value::String(text.first().map_or(0, |&c| c.into())));
        }
        memory.reserve(&mut self.bytes, text.len())?;
        self.bytes.extend_from_slice(text);
        self.add_range(self.bytes.len() - text.len()..self.bytes.len(), memory)
    }

    /// The bytes `part` of a string.
    pub fn part(&mut self, string: u32, part: Range<usize>, memory: &mut Memory) -> Result<Value, Halt> {
        let start = self.range(string).start;
        self.add_range(start + part.start..start + part.end, memory)
    }

    /// Neighbours are joined as they lie and the newest string grows in place, so building one piece by piece takes
    /// linear space.
    pub fn join(&mut self, first: u32, second: u32, memory: &mut Memory) -> Result<Value, Halt> {
        let (first, second) = (self.range(first), self.range(second));
        let length = first.len() + second.len();
        if i32::try_from(length).is_err() {
            return Err(Halt::OutOfMemory);
        }
        if first.end == second.start {
            return self.add_range(first.start..second.end, memory);
        }
        let copied = if first.end == self.bytes.len() { 0..0 } else { first };
        memory.reserve(&mut self.bytes, copied.len() + second.len())?;
        self.bytes.extend_from_within(copied);
        self.bytes.extend_from_within(second);
        self.add_range(self.bytes.len() - length..self.bytes.len(), memory)
    }

    /// Adds a copy of a string, with each byte changed.
    pub fn map(&mut self, string: u32, change: fn(&u8) -> u8, memory: &mut Memory) -> Result<Value, Halt> {
        let (range, start) = (self.range(string), self.bytes.len());
        memory.reserve(&mut self.bytes, range.len())?;
        self.bytes.extend_from_within(range);
        self.bytes[start..].iter_mut().for_each(|byte| *byte = change(byte));
        self.add_range(start..self.bytes.len(), memory)
    }

    fn add_range(&mut self, range: Range<usize>, memory: &mut Memory) -> Result<Value, Halt> {
        let string = u32::try_from(self.ranges.len()).or(Err(Halt::OutOfMemory))?;
        memory.reserve(&mut self.ranges, 1)?;
        self.ranges.push(range);
        Ok(Value::String(string))
    }
}
