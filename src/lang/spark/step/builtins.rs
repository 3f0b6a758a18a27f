//! The built-in functions.

use super::moves::{Fault, STUCK};
use crate::lang::spark::ast::{BinaryOp, Builtin};
use crate::lang::spark::state::{Cursor, Handle, List, Mutability, Row, SMALL_OBJECT, State, Value};
use crate::machine::{Halt, Io};

/// The text that is tried for before the store is collected to make room for more.
const SHORT_TEXT: usize = 4096;

impl State<'_> {
    /// Calls `f` with the values that follow it in `row`.
    pub fn builtin(&mut self, f: Builtin, row: Row, io: &mut dyn Io) -> Result<Value, Fault> {
        match (f, &self.context.row(row)[1..]) {
            (Builtin::Print, _) => self.print(row, io),
            (Builtin::Len, &[v]) => self.len(v),
            (Builtin::Push, &[Value::List(list), v]) => self.append(list, v),
            (Builtin::Str, &[v]) => self.str(v, io),
            (Builtin::TypeOf, &[v]) => self.string(v.type_of().name().to_owned()),
            (Builtin::Subscript, &[v, i]) => self.element(v, index(i)?),
            (Builtin::Iterator, &[v]) => self.iterator(v),
            (Builtin::HasNext, &[Value::Iterator(it)]) => Ok(self.has_next(self.store[it]).into()),
            (Builtin::Next, &[Value::Iterator(it)]) => self.next(it),
            (Builtin::Deref, &[Value::Ref(l)]) => Ok(self.store[l].value),
            (Builtin::Store, &[Value::Ref(l), v]) if self.store[l].mu == Mutability::Var => {
                self.store[l].value = v;
                Ok(Value::Nil)
            }
            _ => Err(STUCK),
        }
    }

    fn print(&mut self, row: Row, io: &mut dyn Io) -> Result<Value, Fault> {
        let values = self.context.row(row)[1..].to_vec();
        let mut line = self.text_of(&values, io)?;
        line.push('\n');
        io.print(line.as_bytes());
        Ok(Value::Nil)
    }

    /// The limits hold for the text of the result too. A list that shares its parts is far smaller than its text.
    pub(super) fn check_text_fits(&mut self, result: Value, io: &dyn Io) -> Result<(), Halt> {
        if let Value::List(_) | Value::Big(_) | Value::Range(_) = result {
            self.text_of(&[result], io)?;
        }
        Ok(())
    }

    /// The values as `print` writes them, if the memory has room for that.
    fn text_of(&mut self, values: &[Value], io: &dyn Io) -> Result<String, Halt> {
        self.pace(0)?;
        let room = |state: &Self| state.limits.max_memory.saturating_sub(state.bytes()) / 2;
        let before = room(self);
        let text = match self.store.text(values, before.max(SHORT_TEXT), io) {
            Err(Halt::OutOfMemory) if self.collect(0).is_ok() && room(self) > before + SHORT_TEXT => {
                self.store.text(values, room(self), io)
            }
            text => text,
        }?;
        self.note_work(text.len() * size_of::<Value>());
        Ok(text)
    }

    fn str(&mut self, v: Value, io: &dyn Io) -> Result<Value, Fault> {
        if let Value::String(_) = v {
            return Ok(v);
        }
        let text = self.text_of(&[v], io)?;
        self.string(text)
    }

    fn string(&mut self, text: String) -> Result<Value, Fault> {
        self.make_room(SMALL_OBJECT + text.len())?;
        Ok(self.store.string(text))
    }

    fn len(&mut self, v: Value) -> Result<Value, Fault> {
        match v {
            Value::List(list) => Ok(Value::Int(self.store[list].items.len() as i64)),
            Value::String(text) => Ok(Value::Int(self.store[text].length as i64)),
            Value::Range(range) => {
                let length = self.store.range_length(&self.store[range]);
                self.make_room_for(length.bits() as usize / 8)?;
                Ok(self.store.integer(length))
            }
            _ => Err(STUCK),
        }
    }

    fn append(&mut self, list: Handle<List>, v: Value) -> Result<Value, Fault> {
        let items = &self.store[list].items;
        if items.len() == items.capacity() {
            self.grow(list)?;
        }
        self.store[list].items.push(v);
        Ok(Value::Nil)
    }

    fn grow(&mut self, list: Handle<List>) -> Result<(), Halt> {
        let more = (self.store[list].items.len() / 2).max(4);
        self.make_room(SMALL_OBJECT + more * size_of::<Value>())?;
        self.store.census.live += more * size_of::<Value>();
        self.store[list].items.try_reserve_exact(more).map_err(|_| Halt::OutOfMemory)
    }

    fn element(&mut self, v: Value, i: usize) -> Result<Value, Fault> {
        match v {
            Value::List(list) => self.store[list].items.get(i).copied().ok_or(Fault::IndexOutOfRange),
            Value::Range(range) if i < self.store[range].length => match self.store[range].first {
                Value::Int(first) if let Some(sum) = first.checked_add(i as i64) => Ok(Value::Int(sum)),
                first => self.binary(BinaryOp::Add, first, Value::Int(i as i64)),
            },
            Value::Range(_) => Err(Fault::IndexOutOfRange),
            _ => self.character(v, i),
        }
    }

    fn character(&mut self, v: Value, i: usize) -> Result<Value, Fault> {
        let Value::String(text) = v else { return Err(STUCK) };
        let character = if self.store[text].length == self.store[text].text.len() {
            self.store[text].text.as_bytes().get(i).copied().map(char::from)
        } else {
            self.pace(i)?;
            self.store[text].text.chars().nth(i)
        };
        self.string(character.ok_or(Fault::IndexOutOfRange)?.into())
    }

    fn iterator(&mut self, source: Value) -> Result<Value, Fault> {
        match source {
            Value::List(_) | Value::String(_) | Value::Range(_) => {
                self.make_room(SMALL_OBJECT)?;
                Ok(self.store.iterator(source, 0))
            }
            Value::Iterator(_) => Ok(source),
            _ => Err(STUCK),
        }
    }

    fn has_next(&self, cursor: Cursor) -> bool {
        match cursor.source {
            Value::List(list) => cursor.position < self.store[list].items.len(),
            Value::Range(range) => cursor.position < self.store[range].length,
            Value::String(text) => cursor.position < self.store[text].text.len(),
            _ => false,
        }
    }

    fn next(&mut self, it: Handle<Cursor>) -> Result<Value, Fault> {
        let Cursor { source, position, .. } = self.store[it];
        let (element, stride) = match source {
            Value::String(text) => {
                let character = self.store[text].text[position..].chars().next().ok_or(Fault::IndexOutOfRange)?;
                (self.string(character.into())?, character.len_utf8())
            }
            _ => (self.element(source, position)?, 1),
        };
        self.store[it].position += stride;
        Ok(element)
    }
}

/// An integer as an index. One that is negative or needs more than a word is beyond every sequence.
fn index(v: Value) -> Result<usize, Fault> {
    match v {
        Value::Int(i) => Ok(usize::try_from(i).unwrap_or(usize::MAX)),
        Value::Big(_) => Ok(usize::MAX),
        _ => Err(STUCK),
    }
}
