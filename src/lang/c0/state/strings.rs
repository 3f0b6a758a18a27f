//! The strings of a run. They never change, so they can share their bytes.

use std::ops::Range;

use super::marks::Marks;
use crate::lang::c0::ast::value::{FIRST_LITERAL, Value};
use crate::machine::{Halt, Memory};

#[derive(Clone, Debug)]
pub struct Strings {
    bytes: Vec<u8>,
    /// The bytes of each string.
    ranges: Vec<Range<usize>>,
    /// How many strings, and how many bytes, the run started with.
    permanent: usize,
    permanent_bytes: usize,
}

/// Makes room for more items, and charges for them.
fn reserve<T>(items: &mut Vec<T>, more: usize, memory: &mut Memory) -> Result<(), Halt> {
    let bytes = more * size_of::<T>();
    if bytes > memory.available() || items.try_reserve(more).is_err() {
        return Err(Halt::OutOfMemory);
    }
    memory.charge(bytes)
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
        Self { permanent: ranges.len(), permanent_bytes: bytes.len(), bytes, ranges }
    }

    /// What they have been charged, and the permanent ones.
    pub(super) fn bytes(&self) -> usize {
        self.bytes.len() + size_of_val(&self.ranges[..])
    }

    pub(super) fn marks(&self) -> Marks {
        Marks::new(self.ranges.len(), self.permanent)
    }

    /// Keeps the marked strings, and the bytes that they use.
    pub(super) fn keep(&mut self, live: &Marks) {
        let made = self.ranges.split_off(self.permanent).into_iter().zip(self.permanent..);
        self.ranges.extend(made.filter(|&(_, string)| live.has(string)).map(|(range, _)| range));

        // In order, so that bytes that many strings share are marked once.
        let mut ranges = self.ranges[self.permanent..].to_vec();
        ranges.sort_unstable_by_key(|range| range.start);
        let mut used = Marks::new(self.bytes.len(), self.permanent_bytes);
        let mut marked_end = 0;
        for range in ranges {
            used.mark(range.start.max(marked_end)..range.end);
            marked_end = marked_end.max(range.end);
        }
        used.finish();
        for range in &mut self.ranges[self.permanent..] {
            *range = used.new_index(range.start)..used.new_index(range.end);
        }
        used.compact(&mut self.bytes);
    }

    /// Gives spare literals their texts, from string `first` on. Their bytes go before all others, and so are permanent.
    pub fn set_literals(&mut self, first: usize, texts: &[Box<str>]) {
        let added = texts.concat();
        if added.is_empty() {
            return;
        }
        self.bytes.splice(..0, added.bytes());
        self.permanent_bytes += added.len();
        for range in &mut self.ranges {
            *range = range.start + added.len()..range.end + added.len();
        }
        let mut start = 0;
        for (range, text) in self.ranges[first..].iter_mut().zip(texts) {
            *range = start..start + text.len();
            start = range.end;
        }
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
        reserve(&mut self.bytes, text.len(), memory)?;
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
        reserve(&mut self.bytes, copied.len() + second.len(), memory)?;
        self.bytes.extend_from_within(copied);
        self.bytes.extend_from_within(second);
        self.add_range(self.bytes.len() - length..self.bytes.len(), memory)
    }

    /// Adds a copy of a string, with each byte changed.
    pub fn map(&mut self, string: u32, change: fn(&u8) -> u8, memory: &mut Memory) -> Result<Value, Halt> {
        let (range, start) = (self.range(string), self.bytes.len());
        reserve(&mut self.bytes, range.len(), memory)?;
        self.bytes.extend_from_within(range);
        self.bytes[start..].iter_mut().for_each(|byte| *byte = change(byte));
        self.add_range(start..self.bytes.len(), memory)
    }

    pub(super) fn lengths(&self) -> (usize, usize) {
        (self.ranges.len(), self.bytes.len())
    }

    pub(super) fn truncate(&mut self, (strings, bytes): (usize, usize)) {
        self.ranges.truncate(strings);
        self.bytes.truncate(bytes);
    }

    fn add_range(&mut self, range: Range<usize>, memory: &mut Memory) -> Result<Value, Halt> {
        let string = u32::try_from(self.ranges.len()).or(Err(Halt::OutOfMemory))?;
        reserve(&mut self.ranges, 1, memory)?;
        self.ranges.push(range);
        Ok(Value::String(string))
    }
}
