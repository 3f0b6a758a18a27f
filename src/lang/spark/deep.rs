//! Prints and compares values, which may nest to any depth, share their parts and contain themselves.

use std::fmt::Write;

use rustc_hash::{FxHashMap, FxHashSet};

use super::store::{Handle, List, Store};
use super::value::Value;

impl Store {
    /// The values as `print` writes them, or nothing if that takes more than `most` bytes.
    pub fn text(&self, values: &[Value], most: usize) -> Option<String> {
        let mut text = String::new();
        for (index, &value) in values.iter().enumerate() {
            text.push_str(if index > 0 { " " } else { "" });
            match value {
                Value::String(string) if self[string].text.len() > most => return None,
                Value::String(string) => text.push_str(&self[string].text),
                Value::List(list) => self.write_list(list, &mut text, most)?,
                _ => self.write_plain(value, &mut text),
            }
            if text.len() > most {
                return None;
            }
        }
        Some(text)
    }

    /// Writes a list, up to the element that takes the text past `most` bytes. One within itself is `[...]`.
    pub fn write_list(&self, outermost: Handle<List>, text: &mut String, most: usize) -> Option<()> {
        let (mut open, mut is_open) = (vec![(outermost, 0)], FxHashSet::from_iter([outermost]));
        text.push('[');
        while let Some((list, next)) = open.last_mut() {
            let Some(&item) = self[*list].items.get(*next) else {
                text.push(']');
                is_open.remove(list);
                open.pop();
                continue;
            };
            text.push_str(if *next > 0 { ", " } else { "" });
            *next += 1;
            match item {
                Value::List(inner) if is_open.insert(inner) => {
                    text.push('[');
                    open.push((inner, 0));
                }
                Value::String(string) if self[string].text.len() > most => return None,
                _ => self.write_plain(item, text),
            }
            if text.len() > most {
                return None;
            }
        }
        Some(())
    }

    /// Writes a value without looking into a list.
    pub fn write_plain(&self, value: Value, text: &mut String) {
        // Writing to a String cannot fail.
        let _ = match value {
            Value::Nil | Value::Unbound => text.write_str("nil"),
            Value::True => text.write_str("true"),
            Value::False => text.write_str("false"),
            Value::Int(small) => text.write_str(itoa::Buffer::new().format(small)),
            Value::Big(big) => write!(text, "{}", self[big]),
            Value::Real(real) => text.write_str(&real_text(real.get())),
            Value::String(string) => write_quoted(&self[string].text, text),
            Value::List(_) => text.write_str("[...]"),
            Value::Range(range) => {
                self.write_plain(self[range].first, text);
                text.push_str(if self[range].includes_bound { "..." } else { "..<" });
                return self.write_plain(self[range].bound, text);
            }
            Value::Iterator(_) => text.write_str("<iterator>"),
            Value::Closure(_) | Value::Builtin(_) => text.write_str("<fn>"),
            Value::Ref(_) | Value::Variable(_) => text.write_str("<ref>"),
            Value::Error(error) => text.write_str(error.name()),
        };
    }

    /// Whether `v1 == v2`, and about how many bytes it took to find out.
    pub fn compare(&self, v1: Value, v2: Value) -> (bool, usize) {
        let mut work = 0;
        let (Value::List(a), Value::List(b)) = (v1, v2) else { return (self.is_same(v1, v2, &mut work), work) };
        // Lists count as equal from the moment they are compared, so no pair is looked into twice.
        let (mut classes, mut pending) = (Classes::default(), vec![(a, b)]);
        while let Some((a, b)) = pending.pop() {
            let (a, b) = (&self[a].items, &self[b].items);
            work += size_of_val(&a[..]);
            let agree = |(&v1, &v2)| match (v1, v2) {
                (Value::List(a), Value::List(b)) => {
                    pending.extend(classes.merge(a, b).then_some((a, b)));
                    true
                }
                _ => self.is_same(v1, v2, &mut work),
            };
            if a.len() != b.len() || !a.iter().zip(b).all(agree) {
                return (false, work);
            }
        }
        (true, work)
    }

    /// Equality, unless both are lists.
    fn is_same(&self, v1: Value, v2: Value, work: &mut usize) -> bool {
        match (v1, v2) {
            (Value::Real(_), _) | (_, Value::Real(_)) => self.as_real(v1) == self.as_real(v2),
            _ if v1 == v2 => true,
            (Value::Big(a), Value::Big(b)) => {
                *work += self[a].bits() as usize / 8;
                self[a] == self[b]
            }
            (Value::String(a), Value::String(b)) => {
                *work += self[a].text.len();
                self[a].text == self[b].text
            }
            (Value::Range(a), Value::Range(b)) => {
                let (a, b) = (&self[a], &self[b]);
                self.range_length(a) == self.range_length(b) && (a.length == 0 || self.is_same(a.first, b.first, work))
            }
            _ => false,
        }
    }
}

/// A union-find over lists.
#[derive(Default)]
struct Classes(FxHashMap<Handle<List>, Handle<List>>);

impl Classes {
    fn root(&mut self, mut list: Handle<List>) -> Handle<List> {
        while let Some(&parent) = self.0.get(&list) {
            let Some(&grandparent) = self.0.get(&parent) else { return parent };
            self.0.insert(list, grandparent);
            list = grandparent;
        }
        list
    }

    /// Says whether they were apart.
    fn merge(&mut self, a: Handle<List>, b: Handle<List>) -> bool {
        let (a, b) = (self.root(a), self.root(b));
        a != b && self.0.insert(a, b).is_none()
    }
}

/// The shortest text that reads back as the same Real, always with a point.
fn real_text(real: f64) -> String {
    let text = format!("{real:?}").to_lowercase();
    if text.contains('.') { text } else { text.replace('e', ".0e") }
}

fn write_quoted(string: &str, text: &mut String) -> std::fmt::Result {
    text.push('"');
    for c in string.chars() {
        match c {
            '"' | '\\' | '\n' | '\t' | '\r' => text.extend(c.escape_default()),
            _ if c.is_control() => text.extend(c.escape_unicode()),
            _ => text.push(c),
        }
    }
    text.write_char('"')
}
