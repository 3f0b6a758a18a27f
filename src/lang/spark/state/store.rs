//! σ and μ, the values that are too large for a word, and the collector that reclaims them.

use std::borrow::Cow;
use std::fmt;
use std::marker::PhantomData;
use std::ops::{Index, IndexMut};

use num_bigint::{BigInt, Sign};
use num_traits::ToPrimitive;

use super::value::Value;
use crate::lang::spark::ast::{BinaryOp, FunctionId, Literal, TermId};
use crate::machine::Memory;
use crate::source::arena::id_at;

/// Where an object lies in its pool. The place is used again once nothing reaches the object.
pub struct Handle<T>(usize, PhantomData<T>);

// `derive` would give these only where `T` has them.
impl<T> Copy for Handle<T> {}
impl<T> Eq for Handle<T> {}

impl<T> Clone for Handle<T> {
    fn clone(&self) -> Self {
        *self
    }
}

impl<T> PartialEq for Handle<T> {
    fn eq(&self, other: &Self) -> bool {
        self.0 == other.0
    }
}

impl<T> fmt::Debug for Handle<T> {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(formatter, "#{}", self.0)
    }
}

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

#[derive(Clone, Copy, Debug)]
pub struct Cell {
    /// σ(ℓ).
    pub value: Value,
    /// μ(ℓ).
    pub mu: Mutability,
    /// The name of ℓ in a trace, from 1. No number is used twice, so a trace never shows a reclaimed place.
    pub number: u64,
    /// The term that set μ(ℓ).
    pub origin: TermId,
}

impl Default for Cell {
    fn default() -> Self {
        Self { value: Value::Unbound, mu: Mutability::Const, number: 0, origin: id_at(0) }
    }
}

/// What μ says of a location.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Mutability {
    Var,
    Const,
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
    /// Its name in a trace, from 1.
    pub number: u64,
}

#[derive(Clone, Debug)]
pub struct Closure {
    pub function: FunctionId,
    /// ρc: what it has for each of the function's free names, and then for each of its captures.
    pub bindings: Box<[Value]>,
    /// Its name in a trace, from 1.
    pub number: u64,
}

impl Default for Closure {
    fn default() -> Self {
        Self { function: id_at(0), bindings: Box::default(), number: 0 }
    }
}

/// What a pool holds. A free place holds the default.
pub trait Object: Default {
    /// The bytes that it owns outside its pool.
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
pub struct Pool<T> {
    objects: Vec<T>,
    free: Vec<usize>,
    /// Which objects the collector has reached. It is empty between collections.
    reached: Vec<bool>,
}

impl<T: Object> Pool<T> {
    /// The bytes of one place, with the collector's share.
    const PLACE: usize = size_of::<T>() + size_of::<usize>() + size_of::<bool>() + size_of::<Value>();

    fn add(&mut self, object: T) -> Handle<T> {
        let index = self.free.pop().unwrap_or_else(|| self.grow());
        self.objects[index] = object;
        Handle::new(index)
    }

    fn grow(&mut self) -> usize {
        self.objects.push(T::default());
        self.objects.len() - 1
    }

    /// Says whether this is the first time that the object is reached.
    fn reach(&mut self, handle: Handle<T>) -> bool {
        self.reached.resize(self.objects.len(), false);
        !std::mem::replace(&mut self.reached[handle.0], true)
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
    pub cells: Pool<Cell>,
    pub lists: Pool<List>,
    integers: Pool<BigInt>,
    strings: Pool<Text>,
    ranges: Pool<Range>,
    pub cursors: Pool<Cursor>,
    pub closures: Pool<Closure>,
    pub census: Census,
    /// How many locations have come into dom(σ).
    pub locations_made: u64,
    /// The highest number of a location, in dom(σ) or only reserved.
    pub last_location: u64,
    /// The highest number of a closure or an iterator.
    pub last_identity: u64,
    pub lists_made: u64,
    /// The places of the latest locations, each at its count modulo `RECENT`.
    recent: [usize; RECENT],
}

/// Says which pool holds a kind of object.
pub trait Holds<T> {
    fn pool(&mut self) -> &mut Pool<T>;
}

macro_rules! pools {
    ($($field:ident: $object:ty),*) => {
        $(
            impl Holds<$object> for Store {
                fn pool(&mut self) -> &mut Pool<$object> {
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

pools!(cells: Cell, lists: List, integers: BigInt, strings: Text, ranges: Range, cursors: Cursor, closures: Closure);

impl Store {
    pub fn add<T: Object>(&mut self, object: T) -> Handle<T>
    where
        Self: Holds<T>,
    {
        self.census.live += Pool::<T>::PLACE + object.owned_bytes();
        self.pool().add(object)
    }

    /// A place for a location that is not yet in dom(σ).
    pub fn reserve(&mut self) -> Location {
        self.last_location += 1;
        self.add(Cell { number: self.last_location, ..Cell::default() })
    }

    /// σ[ℓ ↦ v] and μ[ℓ ↦ var or const], for an ℓ that `reserve` gave.
    pub fn define(&mut self, location: Location, value: Value, mu: Mutability, origin: TermId) -> Location {
        self.locations_made += 1;
        self[location] = Cell { value, mu, number: self[location].number, origin };
        self.recent[self.locations_made as usize % RECENT] = location.0;
        location
    }

    /// The same for a fresh ℓ.
    pub fn allocate(&mut self, value: Value, mu: Mutability, origin: TermId) -> Location {
        let location = self.reserve();
        self.define(location, value, mu, origin)
    }

    /// A fresh location with the σ and μ of this one.
    pub fn copy(&mut self, location: Location) -> Location {
        let Cell { value, mu, origin, .. } = self[location];
        self.allocate(value, mu, origin)
    }

    /// The latest few of the locations that were made after the first `made`.
    pub fn made_since(&self, made: u64) -> impl Iterator<Item = Location> + Clone {
        let numbers = made.max(self.locations_made.saturating_sub(RECENT as u64)) + 1..=self.locations_made;
        numbers.map(|number| Handle::new(self.recent[number as usize % RECENT]))
    }

    /// The value of a name that ρ binds to `binding`.
    pub fn read(&self, binding: Value) -> Option<Value> {
        let value = if let Value::Variable(location) = binding { self[location].value } else { binding };
        (!matches!(value, Value::Unbound)).then_some(value)
    }

    pub fn literal(&mut self, literal: &Literal) -> Value {
        match literal {
            // The reader of a typed state puts in its own values.
            Literal::Nil | Literal::Typed(_) => Value::Nil,
            Literal::Bool(holds) => Value::from(*holds),
            Literal::Int(integer) => self.integer(integer.clone()),
            Literal::Real(real) => Value::from(*real),
            Literal::String(text) => self.string(text.clone()),
        }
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

    /// `first ..< bound` or `first ... bound`.
    pub fn range(&mut self, first: Value, bound: Value, op: BinaryOp) -> Value {
        let mut range = Range { first, bound, includes_bound: op == BinaryOp::Through, length: 0 };
        let length = match (first, bound) {
            (Value::Int(a), Value::Int(b)) => {
                (i128::from(b) - i128::from(a) + i128::from(range.includes_bound)).max(0).to_usize()
            }
            _ => self.range_length(&range).to_usize(),
        };
        range.length = length.unwrap_or(usize::MAX);
        Value::Range(self.add(range))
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

    pub fn closure(&mut self, function: FunctionId, bindings: Vec<Value>) -> Handle<Closure> {
        self.last_identity += 1;
        self.add(Closure { function, bindings: bindings.into(), number: self.last_identity })
    }

    pub fn iterator(&mut self, source: Value, position: usize) -> Value {
        self.last_identity += 1;
        Value::Iterator(self.add(Cursor { source, position, number: self.last_identity }))
    }

    /// The location that came into dom(σ) last.
    pub fn latest_location(&self) -> Location {
        Handle::new(self.recent[self.locations_made as usize % RECENT])
    }

    /// One of the values that `value` holds.
    fn part(&self, value: Value, index: usize) -> Option<Value> {
        match (value, index) {
            (Value::Ref(location) | Value::Variable(location), 0) => Some(self[location].value),
            (Value::List(list), _) => self[list].items.get(index).copied(),
            (Value::Range(range), 0) => Some(self[range].first),
            (Value::Range(range), 1) => Some(self[range].bound),
            (Value::Iterator(cursor), 0) => Some(self[cursor].source),
            (Value::Closure(closure), _) => self[closure].bindings.get(index).copied(),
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
}
