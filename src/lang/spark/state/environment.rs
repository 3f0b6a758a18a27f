//! ρ, and the earlier ρs that the context will go back to.

use super::value::{Value, first_binding};
use crate::lang::spark::ast::{Program, Symbol};
use crate::source::arena::index_of;

/// A stack of bindings, in which each name knows its latest. An earlier ρ is a lower part of the stack.
#[derive(Clone)]
pub struct Environment {
    /// It begins with the first ρ, which has an entry for every name.
    pub entries: Vec<Entry>,
    /// For each symbol, the index of its latest entry.
    latest: Vec<u32>,
}

#[derive(Clone, Copy)]
pub struct Entry {
    pub symbol: Symbol,
    /// The index of the entry that it shadows.
    pub shadowed: u32,
    /// A location, as a `Value::Variable`, or a value.
    pub binding: Value,
}

/// A ρ₀ to go back to: how many entries it has.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub struct Saved(pub u32);

impl Saved {
    /// Restoring this changes nothing.
    pub const NOTHING: Self = Self(u32::MAX);
}

impl Environment {
    pub fn first(program: &Program) -> Self {
        let names = || program.tree.symbols.all();
        Self {
            entries: names().map(|symbol| Entry { symbol, shadowed: 0, binding: first_binding(symbol) }).collect(),
            latest: names().map(|symbol| index_of(symbol) as u32).collect(),
        }
    }

    /// How many entries the first ρ has.
    pub fn first_len(&self) -> usize {
        self.latest.len()
    }

    /// ρ(x).
    pub fn get(&self, x: Symbol) -> Value {
        self.entries[self.latest[index_of(x)] as usize].binding
    }

    /// The index of the entry that an earlier ρ has for x.
    pub fn find(&self, rho: Saved, x: Symbol) -> usize {
        let mut index = self.latest[index_of(x)];
        while index >= rho.0 {
            index = self.entries[index as usize].shadowed;
        }
        index as usize
    }

    /// ρ[x ↦ binding].
    pub fn bind(&mut self, symbol: Symbol, binding: Value) {
        let shadowed = std::mem::replace(&mut self.latest[index_of(symbol)], self.entries.len() as u32);
        self.entries.push(Entry { symbol, shadowed, binding });
    }

    /// ρ as it is now.
    pub fn current(&self) -> Saved {
        Saved(self.entries.len() as u32)
    }

    pub fn restore(&mut self, rho: Saved) {
        while self.entries.len() > rho.0 as usize
            && let Some(entry) = self.entries.pop()
        {
            self.latest[index_of(entry.symbol)] = entry.shadowed;
        }
    }

    /// Drops the entries after `kept` that are shadowed, and so keeps ρ as it is.
    pub fn drop_shadowed(&mut self, kept: Saved) {
        let later = (kept.0..).zip(&self.entries[kept.0 as usize..]);
        let latest = later.filter(|(index, entry)| self.latest[index_of(entry.symbol)] == *index);
        let latest: Vec<Entry> = latest.map(|(_, entry)| *entry).collect();
        self.restore(kept);
        for entry in latest {
            self.bind(entry.symbol, entry.binding);
        }
    }
}
