//! Names and string literals, each kept once.

use std::borrow::Cow;

use indexmap::IndexMap;
use rustc_hash::FxBuildHasher;

use crate::source::text::clipped;

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Symbol(u32);

impl Symbol {
    pub const MAIN: Self = Self(0);
    /// `\result`, which is a variable to the machine.
    pub const RESULT: Self = Self(1);
}

/// The words of a program, and for each whether a `typedef` has made it a type so far.
#[derive(Clone, Debug)]
pub struct Names(IndexMap<Box<str>, bool, FxBuildHasher>);

impl Default for Names {
    fn default() -> Self {
        Self(["main", "\\result"].into_iter().map(|name| (name.into(), false)).collect())
    }
}

impl Names {
    pub fn intern(&mut self, text: &str) -> Symbol {
        self.find(text).unwrap_or_else(|| Symbol(self.0.insert_full(text.into(), false).0 as u32))
    }

    pub fn find(&self, text: &str) -> Option<Symbol> {
        self.0.get_index_of(text).map(|index| Symbol(index as u32))
    }

    pub fn text(&self, symbol: Symbol) -> &str {
        self.0.get_index(symbol.0 as usize).map_or("", |(text, _)| text)
    }

    /// The text at a length that suits a message.
    pub fn short(&self, symbol: Symbol) -> Cow<'_, str> {
        clipped(self.text(symbol), 80)
    }

    pub fn is_type(&self, symbol: Symbol) -> bool {
        self.0[symbol.0 as usize]
    }

    pub fn make_type(&mut self, symbol: Symbol) {
        self.0[symbol.0 as usize] = true;
    }
}
