//! ρ, and the earlier ρs that the context will go back to.

use super::value::{Value, first_binding};
use crate::lang::spark::ast::{Program, Symbol};
use crate::source::arena::{id_at, index_of};

/// A stack of bindings, in which each name knows its latest. An earlier ρ is a lower part of the stack.
#[derive(Clone)]
pub struct Environment {
    /// It begins with the first ρ, which has an entry for every name.
    pub entries: Vec<Entry>,
    /// For each symbol, the index of its latest entry.
    latest: Vec<u32>,
    /// As printed a loop may bind names for ever and restore nothing, so an entry that no saved ρ has is overwritten.
    /// Then this name, which is none of the program's, is bound whenever ρ is saved.
    marker: Option<Symbol>,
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
        let names = program.tree.symbols.len();
        let entry = |symbol| Entry { symbol, shadowed: 0, binding: first_binding(symbol) };
        Self {
            entries: (0..=names).map(id_at).map(entry).collect(),
            latest: (0..=names as u32).collect(),
            marker: if program.as_printed == 0 { None } else { Some(id_at(names)) },
        }
    }

    /// How many entries the first ρ has.
    pub fn first_len(&self) -> usize {
        self.latest.len()
    }

    /// ρ(x).
    #[inline(always)]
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
    #[inline(always)]
    pub fn bind(&mut self, x: Symbol, binding: Value) {
        let latest = self.latest[index_of(x)];
        match self.marker {
            Some(marker) if latest > self.latest[index_of(marker)] => self.entries[latest as usize].binding = binding,
            _ => self.push(x, binding),
        }
    }

    #[inline(always)]
    fn push(&mut self, symbol: Symbol, binding: Value) {
        let shadowed = std::mem::replace(&mut self.latest[index_of(symbol)], self.entries.len() as u32);
        self.entries.push(Entry { symbol, shadowed, binding });
    }

    /// ρ as it is now, to look at.
    #[inline(always)]
    pub fn current(&self) -> Saved {
        Saved(self.entries.len() as u32)
    }

    /// ρ as it is now, to go back to.
    #[inline(always)]
    pub fn save(&mut self) -> Saved {
        let saved = self.current();
        if let Some(marker) = self.marker {
            std::hint::cold_path();
            self.push(marker, Value::Unbound);
        }
        saved
    }

    #[inline(always)]
    pub fn restore(&mut self, rho: Saved) {
        while self.entries.len() > rho.0 as usize
            && let Some(entry) = self.entries.pop()
        {
            self.latest[index_of(entry.symbol)] = entry.shadowed;
        }
    }

    /// Keeps ρ as it is, and gives up the way back to an earlier one.
    pub fn forget(&mut self, rho: Saved) {
        let later = self.entries.get(rho.0 as usize..).unwrap_or_default().to_vec();
        self.restore(rho);
        for entry in later {
            if Some(entry.symbol) != self.marker {
                self.bind(entry.symbol, entry.binding);
            }
        }
    }
}
