//! Prints values, which may nest to any depth, share their parts and contain themselves.

use num_bigint::{BigInt, BigUint};
use num_traits::{Signed, Zero};
use rustc_hash::FxHashSet;

use super::store::{Handle, List, Store};
use super::value::Value;
use crate::machine::{Halt, Io};

/// How many digits of an integer are found between two looks at the clock.
const DIGITS_AT_ONCE: usize = 4096;
/// How many bytes of a list are written between two looks at the clock.
const BYTES_AT_ONCE: usize = 1 << 16;

/// Writes values as `print` does. It gives up with `OutOfMemory` past `most` bytes, and with `Interrupted` when late.
pub struct Printer<'a> {
    store: &'a Store,
    most: usize,
    io: &'a dyn Io,
    /// What it has written, also if it gave up.
    pub text: String,
}

impl Store {
    /// The line of `print(values)`, without its newline.
    pub fn text(&self, values: &[Value], most: usize, io: &dyn Io) -> Result<String, Halt> {
        let mut printer = Printer::new(self, most, io);
        for (index, &value) in values.iter().enumerate() {
            printer.text.push_str(if index > 0 { " " } else { "" });
            match value {
                Value::String(string) => {
                    printer.make_sure_of(self[string].text.len())?;
                    printer.text.push_str(&self[string].text);
                }
                Value::List(list) => printer.list(list)?,
                _ => printer.plain(value)?,
            }
            printer.make_sure_of(0)?;
        }
        Ok(printer.text)
    }
}

impl<'a> Printer<'a> {
    pub fn new(store: &'a Store, most: usize, io: &'a dyn Io) -> Self {
        Self { store, most, io, text: String::new() }
    }

    fn make_sure_of(&self, bytes: usize) -> Result<(), Halt> {
        if self.text.len().max(bytes) > self.most { Err(Halt::OutOfMemory) } else { Ok(()) }
    }

    fn look_at_clock(&self) -> Result<(), Halt> {
        if self.io.should_stop() { Err(Halt::Interrupted) } else { Ok(()) }
    }

    /// Writes a list, up to the element that takes the text past `most` bytes. One within itself is `[...]`.
    pub fn list(&mut self, outermost: Handle<List>) -> Result<(), Halt> {
        let (mut open, mut is_open) = (vec![(outermost, 0)], FxHashSet::from_iter([outermost.index()]));
        let mut next_look = BYTES_AT_ONCE;
        self.text.push('[');
        while let Some((list, next)) = open.last_mut() {
            let Some(&item) = self.store[*list].items.get(*next) else {
                self.text.push(']');
                is_open.remove(&list.index());
                open.pop();
                continue;
            };
            self.text.push_str(if *next > 0 { ", " } else { "" });
            *next += 1;
            match item {
                Value::List(inner) if is_open.insert(inner.index()) => {
                    self.text.push('[');
                    open.push((inner, 0));
                }
                _ => self.plain(item)?,
            }
            self.make_sure_of(0)?;
            if self.text.len() > next_look {
                next_look = self.text.len() + BYTES_AT_ONCE;
                self.look_at_clock()?;
            }
        }
        Ok(())
    }

    /// Writes a value without looking into a list.
    pub fn plain(&mut self, value: Value) -> Result<(), Halt> {
        let (store, text) = (self.store, &mut self.text);
        match value {
            Value::Nil | Value::Unbound => text.push_str("nil"),
            Value::True => text.push_str("true"),
            Value::False => text.push_str("false"),
            Value::Int(small) => text.push_str(itoa::Buffer::new().format(small)),
            Value::Big(big) => self.integer(&store[big])?,
            Value::Real(real) => text.push_str(&real_text(real.get())),
            Value::String(string) => self.quoted(&store[string].text)?,
            Value::List(_) => text.push_str("[...]"),
            Value::Range(range) => {
                self.plain(store[range].first)?;
                self.text.push_str(if store[range].includes_bound { "..." } else { "..<" });
                self.plain(store[range].bound)?;
            }
            Value::Iterator(_) => text.push_str("<iterator>"),
            Value::Closure(_) | Value::Builtin(_) => text.push_str("<fn>"),
            Value::Ref(_) | Value::Variable(_) => text.push_str("<ref>"),
            Value::Error(error) => text.push_str(error.name()),
        }
        Ok(())
    }

    fn quoted(&mut self, string: &str) -> Result<(), Halt> {
        self.make_sure_of(string.len())?;
        self.text.push('"');
        for c in string.chars() {
            match c {
                '"' | '\\' | '\n' | '\t' | '\r' => self.text.extend(c.escape_default()),
                _ if c.is_control() => self.text.extend(c.escape_unicode()),
                _ => self.text.push(c),
            }
        }
        self.text.push('"');
        Ok(())
    }

    /// Millions of digits take seconds to find, so they are found in pieces.
    fn integer(&mut self, integer: &BigInt) -> Result<(), Halt> {
        // A digit holds between three and four bits.
        let bits = integer.bits() as usize;
        self.make_sure_of(bits / 4)?;
        self.text.push_str(if integer.is_negative() { "-" } else { "" });
        let mut powers: Vec<BigUint> = Vec::new();
        while DIGITS_AT_ONCE << powers.len() <= bits / 3 {
            self.look_at_clock()?;
            let first = || BigUint::from(10u8).pow(DIGITS_AT_ONCE as u32);
            powers.push(powers.last().map_or_else(first, |power| power * power));
        }
        self.digits(integer.magnitude(), &powers, false)
    }

    /// Writes `n`, which is less than the square of the last of `powers`. Padded, it takes the digits of any such `n`.
    fn digits(&mut self, n: &BigUint, powers: &[BigUint], is_padded: bool) -> Result<(), Halt> {
        let Some((power, lower)) = powers.split_last() else {
            let digits = n.to_string();
            self.text.extend(std::iter::repeat_n('0', if is_padded { DIGITS_AT_ONCE - digits.len() } else { 0 }));
            self.text.push_str(&digits);
            return Ok(());
        };
        self.look_at_clock()?;
        let high = n / power;
        let has_high = is_padded || !high.is_zero();
        if has_high {
            self.digits(&high, lower, is_padded)?;
        }
        self.digits(&(n - high * power), lower, has_high)
    }
}

/// The shortest text that reads back as the same Real, always with a point.
fn real_text(real: f64) -> String {
    let text = format!("{real:?}").to_lowercase();
    if text.contains('.') { text } else { text.replace('e', ".0e") }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::machine::Silent;

    #[test]
    fn an_integer_in_pieces_has_the_digits_of_the_whole() {
        let store = Store::default();
        for digits in [20, 3000, 4095, 4096, 4097, 8192, 12_288, 20_000] {
            let power = BigInt::from(10).pow(digits);
            for integer in [&power - 1, &power + 7, -&power, &power / 7] {
                let mut printer = Printer::new(&store, usize::MAX, &Silent);
                printer.integer(&integer).unwrap();
                assert_eq!(printer.text, integer.to_string());
            }
        }
    }
}
