//! σ and μ, the values that are too large for a word, and the collector that reclaims them.

use std::borrow::Cow;
use std::marker::PhantomData;
use std::ops::{Index, IndexMut};

use num_bigint::{BigInt, Sign};
use num_traits::ToPrimitive;

use super::code::{Address, RoutineId};
use super::value::Value;
use crate::machine::Memory;
use crate::source::id::index_traits;

/// Where an object lies in its arena. The place is used again once nothing reaches the object.
pub struct Handle<T>(usize, PhantomData<T>);
index_traits!(Handle);

impl<T> Handle<T> {
    pub fn new(index: usize) -> Self {
        Self(index, PhantomData)
    }

    pub fn index(self) -> usize {
        self.0
    }
}

/// ℓ.
pub type Location = Handle<Cell>;

#[derive(Clone, Copy, Debug, Default)]
pub struct Cell {
    /// σ(ℓ).
    pub value: Value,
    /// Whether μ(ℓ) = var.
    pub is_var: bool,
    /// The name of ℓ in a trace, from 1. No number is used twice, so a trace never shows a reclaimed place.
    pub number: u64,
    /// The instruction that set μ(ℓ).
    pub origin: Address,
}

#[derive(Clone, Debug, Default)]
pub struct Text {
    pub text: Box<str>,
    /// How many characters it has.
    pub length: usize,
}

#[derive(Clone, Debug, Default)]
pub struct List {
    pub items: Vec<Value>,
    /// Its name in a trace, from 1.
    pub number: u64,
}

#[derive(Clone, Copy, Debug, Default)]
pub struct Range {
    pub first: Value,
    pub bound: Value,
    pub includes_bound: bool,
    /// How many integers it has, or `usize::MAX`, which no loop reaches, if it has more.
    pub length: usize,
}

/// An iterator.
#[derive(Clone, Copy, Debug, Default)]
pub struct Cursor {
    pub source: Value,
    /// The index of the next element, which in a string counts bytes.
    pub position: usize,
}

#[derive(Clone, Debug, Default)]
pub struct Closure {
    pub routine: RoutineId,
    /// The part of ρ_c that the body uses from the function around it.
    pub bindings: Box<[Value]>,
    /// The closure of that function, which has the rest.
    pub outer: Option<Handle<Closure>>,
}

/// What an arena holds. A free place holds the default.
pub trait Object: Default {
    /// The bytes that it owns outside its arena.
    fn owned_bytes(&self) -> usize {
        0
    }
}

/// What the allocator takes for a block of `bytes`.
fn block(bytes: usize) -> usize {
    if bytes == 0 { 0 } else { bytes.next_multiple_of(16) + Memory::OVERHEAD }
}

impl Object for Cell {}
impl Object for Range {}
impl Object for Cursor {}

impl Object for BigInt {
    fn owned_bytes(&self) -> usize {
        block(self.bits().div_ceil(8) as usize)
    }
}

impl Object for Text {
    fn owned_bytes(&self) -> usize {
        block(self.text.len())
    }
}

impl Object for List {
    fn owned_bytes(&self) -> usize {
        block(self.items.capacity() * size_of::<Value>())
    }
}

impl Object for Closure {
    fn owned_bytes(&self) -> usize {
        block(size_of_val(&*self.bindings))
    }
}

#[derive(Clone, Default)]
pub struct Arena<T> {
    objects: Vec<T>,
    free: Vec<usize>,
    /// Which objects the collector has reached. It is empty between collections.
    reached: Vec<bool>,
}

impl<T: Object> Arena<T> {
    /// The bytes of one place, with the collector's share.
    const PLACE: usize = size_of::<T>() + size_of::<usize>() + size_of::<bool>() + size_of::<Value>();

    #[inline(always)]
    fn add(&mut self, object: T) -> Handle<T> {
        let index = self.free.pop().unwrap_or_else(|| self.grow());
        self.objects[index] = object;
        Handle::new(index)
    }

    #[inline(never)]
    fn grow(&mut self) -> usize {
        self.objects.push(T::default());
        self.objects.len() - 1
    }

    /// Says whether this is the first time that the object is reached. A stale handle may lead to none.
    fn reach(&mut self, handle: Handle<T>) -> bool {
        self.reached.resize(self.objects.len(), false);
        self.reached.get_mut(handle.0).is_some_and(|reached| !std::mem::replace(reached, true))
    }

    /// Frees what was not reached.
    fn sweep(&mut self, census: &mut Census) {
        self.reached.resize(self.objects.len(), false);
        self.objects.truncate(self.reached.iter().rposition(|&reached| reached).map_or(0, |last| last + 1));
        if self.objects.capacity() / 4 > self.objects.len().max(1 << 16) {
            self.objects.shrink_to_fit();
            self.free = Vec::new();
        }
        self.free.clear();
        for (index, (object, &reached)) in self.objects.iter_mut().zip(&self.reached).enumerate().rev() {
            if reached {
                census.live += Self::PLACE + object.owned_bytes();
            } else {
                *object = T::default();
                self.free.push(index);
            }
        }
        census.free += self.free.len() * Self::PLACE;
        self.reached.clear();
    }

    /// Every place, free or not.
    pub fn handles(&self) -> impl Iterator<Item = Handle<T>> + use<T> {
        (0..self.objects.len()).map(Handle::new)
    }

    pub fn get(&self, handle: Handle<T>) -> Option<&T> {
        self.objects.get(handle.0)
    }
}

/// The bytes of a store.
#[derive(Clone, Copy, Debug, Default)]
pub struct Census {
    /// Of what the last collection kept and all that has been made since.
    pub live: usize,
    /// Of the free places that the last collection left.
    pub free: usize,
}

/// How many of the latest locations a store remembers, for a trace to show.
const RECENT: usize = 4;

/// Adding to a store never fails: the machine has made room before.
#[derive(Clone, Default)]
pub struct Store {
    pub cells: Arena<Cell>,
    pub lists: Arena<List>,
    integers: Arena<BigInt>,
    strings: Arena<Text>,
    ranges: Arena<Range>,
    cursors: Arena<Cursor>,
    closures: Arena<Closure>,
    pub census: Census,
    pub locations_made: u64,
    pub lists_made: u64,
    /// The places of the latest locations, each at its number modulo `RECENT`.
    recent: [usize; RECENT],
}

/// Says which arena holds a kind of object.
pub trait Holds<T> {
    fn arena(&mut self) -> &mut Arena<T>;
}

macro_rules! arenas {
    ($($field:ident: $object:ty),*) => {
        $(
            impl Holds<$object> for Store {
                fn arena(&mut self) -> &mut Arena<$object> {
                    &mut self.$field
                }
            }

            impl Index<Handle<$object>> for Store {
                type Output = $object;

                fn index(&self, handle: Handle<$object>) -> &$object {
                    &self.$field.objects[handle.0]
                }
            }

            impl IndexMut<Handle<$object>> for Store {
                fn index_mut(&mut self, handle: Handle<$object>) -> &mut $object {
                    &mut self.$field.objects[handle.0]
                }
            }
        )*

        impl Store {
            fn sweep(&mut self) {
                self.census = Census::default();
                $(self.$field.sweep(&mut self.census);)*
            }
        }
    };
}

arenas!(cells: Cell, lists: List, integers: BigInt, strings: Text, ranges: Range, cursors: Cursor, closures: Closure);

impl Store {
    #[inline(always)]
    pub fn add<T: Object>(&mut self, object: T) -> Handle<T>
    where
        Self: Holds<T>,
    {
        self.census.live += Arena::<T>::PLACE + object.owned_bytes();
        self.arena().add(object)
    }

    /// A place for a location that is not yet in dom(σ).
    #[inline(always)]
    pub fn reserve(&mut self) -> Location {
        self.add(Cell { value: Value::Unbound, ..Cell::default() })
    }

    /// σ[ℓ ↦ v] and μ[ℓ ↦ var or const], for an ℓ that `reserve` gave.
    #[inline(always)]
    pub fn define(&mut self, location: Location, value: Value, is_var: bool, origin: Address) -> Location {
        self.locations_made += 1;
        self[location] = Cell { value, is_var, number: self.locations_made, origin };
        self.recent[self.locations_made as usize % RECENT] = location.0;
        location
    }

    /// The same for a fresh ℓ.
    #[inline(always)]
    pub fn allocate(&mut self, value: Value, is_var: bool, origin: Address) -> Location {
        let location = self.reserve();
        self.define(location, value, is_var, origin)
    }

    /// A fresh location with the σ and μ of this one.
    pub fn copy(&mut self, location: Location) -> Location {
        let Cell { value, is_var, origin, .. } = self[location];
        self.allocate(value, is_var, origin)
    }

    /// The latest few of the locations that were made after the first `made`.
    pub fn made_since(&self, made: u64) -> impl Iterator<Item = Location> + Clone {
        let numbers = made.max(self.locations_made.saturating_sub(RECENT as u64)) + 1..=self.locations_made;
        numbers.map(|number| Handle::new(self.recent[number as usize % RECENT]))
    }

    /// The value of a name that ρ binds to `binding`.
    #[inline(always)]
    pub fn read(&self, binding: Value) -> Option<Value> {
        let value = if let Value::Variable(location) = binding { self[location].value } else { binding };
        (!matches!(value, Value::Unbound)).then_some(value)
    }

    pub fn integer(&mut self, integer: BigInt) -> Value {
        integer.to_i64().map_or_else(|| Value::Big(self.add(integer)), Value::Int)
    }

    /// An Int of any size. Any other value counts as 0.
    pub fn as_integer(&self, value: Value) -> Cow<'_, BigInt> {
        match value {
            Value::Big(big) => Cow::Borrowed(&self[big]),
            Value::Int(small) => Cow::Owned(small.into()),
            _ => Cow::Owned(BigInt::ZERO),
        }
    }

    pub fn range_length(&self, range: &Range) -> BigInt {
        let difference = &*self.as_integer(range.bound) - &*self.as_integer(range.first);
        (difference + u8::from(range.includes_bound)).max(BigInt::ZERO)
    }

    /// A number as a Real.
    pub fn as_real(&self, value: Value) -> Option<f64> {
        match value {
            Value::Real(real) => Some(real.get()),
            Value::Int(small) => Some(small as f64),
            // `to_f64` may read all of an integer before it finds it too large.
            Value::Big(big) if self[big].bits() > f64::MAX_EXP as u64 => {
                Some(if self[big].sign() == Sign::Minus { f64::NEG_INFINITY } else { f64::INFINITY })
            }
            Value::Big(big) => self[big].to_f64(),
            _ => None,
        }
    }

    pub fn string(&mut self, text: String) -> Value {
        Value::String(self.add(Text { length: text.chars().count(), text: text.into() }))
    }

    pub fn list(&mut self, items: Vec<Value>) -> Value {
        self.lists_made += 1;
        Value::List(self.add(List { items, number: self.lists_made }))
    }

    /// One of the values that `value` holds.
    #[inline(always)]
    fn part(&self, value: Value, index: usize) -> Option<Value> {
        match (value, index) {
            (Value::Ref(location) | Value::Variable(location), 0) => Some(self[location].value),
            (Value::List(list), _) => self[list].items.get(index).copied(),
            (Value::Range(range), 0) => Some(self[range].first),
            (Value::Range(range), 1) => Some(self[range].bound),
            (Value::Iterator(cursor), 0) => Some(self[cursor].source),
            (Value::Closure(closure), 0) => Some(self[closure].outer.map_or(Value::Nil, Value::Closure)),
            (Value::Closure(closure), _) => self[closure].bindings.get(index - 1).copied(),
            _ => None,
        }
    }

    /// Reclaims all that `roots` do not reach, cycles too.
    pub fn collect(&mut self, roots: impl Iterator<Item = Value>) {
        let mut pending = Vec::new();
        for root in roots {
            pending.extend(self.reach(root).then_some(root));
            while let Some(value) = pending.pop() {
                // One part at a time, since marking changes the store. So nothing is pending twice.
                for index in 0.. {
                    let Some(part) = self.part(value, index) else { break };
                    if self.reach(part) {
                        pending.push(part);
                    }
                }
            }
        }
        self.sweep();
    }

    fn reach(&mut self, value: Value) -> bool {
        match value {
            Value::Ref(location) | Value::Variable(location) => self.cells.reach(location),
            Value::List(list) => self.lists.reach(list),
            Value::Big(big) => self.integers.reach(big),
            Value::String(text) => self.strings.reach(text),
            Value::Range(range) => self.ranges.reach(range),
            Value::Iterator(cursor) => self.cursors.reach(cursor),
            Value::Closure(closure) => self.closures.reach(closure),
            _ => false,
        }
    }

    /// Every string and integer, which in a program's first store are its literals.
    pub fn literals(&self) -> impl Iterator<Item = Value> {
        self.integers.handles().map(Value::Big).chain(self.strings.handles().map(Value::String))
    }
}
