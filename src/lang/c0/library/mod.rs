//! The built-in functions of C0's libraries and of the header of 15-411: those that have no body in `syntax/headers`.

mod args;
mod conio;
mod course;
mod file;
mod img;
mod libc;
mod parse;
mod string;

use std::path::PathBuf;
use std::rc::Rc;
use std::slice;

use super::ast::types::Ty;
use super::ast::value::{Address, Block, NULL, Sort, Value, Word};
use super::ast::{Body, Builtin, Exception, FunctionId};
use super::state::State;
use super::syntax::headers::{COURSE, Library};
use crate::machine::{Halt, Io};

/// No built-in function has more parameters.
pub const MAX_ARGUMENTS: usize = 8;

/// The built-in functions of each library, by its name.
static TABLES: &[(&str, Functions)] = &[
    ("conio", conio::FUNCTIONS),
    ("string", string::FUNCTIONS),
    ("util", string::UTIL_FUNCTIONS),
    ("parse", parse::FUNCTIONS),
    ("args", args::FUNCTIONS),
    ("file", file::FUNCTIONS),
    ("img", img::FUNCTIONS),
    ("fpt", course::SINGLE_FUNCTIONS),
    ("dub", course::DOUBLE_FUNCTIONS),
    ("libc", libc::FUNCTIONS),
];

/// The body of a function that a library declares. A program's own header reaches all that the course links with.
pub fn find(library: &Library, name: &str) -> Option<Builtin> {
    let linked = if library.name == COURSE.name { &["fpt", "dub", "libc"] } else { slice::from_ref(&library.name) };
    let mut tables = TABLES.iter().enumerate().filter(|(_, (each, _))| linked.contains(each));
    tables.find_map(|(table, (_, functions))| {
        let index = functions.iter().position(|(each, _)| *each == name)?;
        Some(Builtin { table: table as u8, index: index as u8 })
    })
}

type Functions = &'static [(&'static str, fn(&mut Invocation<'_, '_>) -> Outcome)];
type Outcome = Result<Value, Refusal>;

/// Why a function gave no value.
pub enum Refusal {
    /// The exception, and what the function needed.
    Raise(Exception, &'static str),
    Halt(Halt),
}

impl From<Halt> for Refusal {
    fn from(halt: Halt) -> Self {
        Self::Halt(halt)
    }
}

/// A precondition that aborts with or without `-d`.
fn needs(holds: bool, what: &'static str) -> Result<(), Refusal> {
    if holds { Ok(()) } else { Err(abort(what)) }
}

fn abort(needed: &'static str) -> Refusal {
    Refusal::Raise(Exception::Abort, needed)
}

/// A call of a built-in function. Its arguments have the types that its prototype gives them.
pub struct Invocation<'a, 'p> {
    state: &'a mut State<'p>,
    io: &'a mut dyn Io,
    arguments: &'a [Word],
    result: Ty,
}

/// f(H, v₁, …, vₙ). It is stuck unless f is built in, and takes such values.
pub fn invoke(state: &mut State<'_>, f: FunctionId, arguments: &[Word], io: &mut dyn Io) -> Result<Word, Refusal> {
    /// About a millisecond's worth.
    const WORK_BETWEEN_CLOCK_CHECKS: usize = 1 << 22;
    let f = &state.program.functions[f];
    let builtin = match f.body {
        Body::Builtin(builtin) if f.parameters.len() == arguments.len() => builtin,
        _ => return Err(Halt::Stuck.into()),
    };
    if state.libraries.work > WORK_BETWEEN_CLOCK_CHECKS {
        state.libraries.work = 0;
        return Err(Halt::CheckClock.into());
    }
    for (&v, &ty) in arguments.iter().zip(&f.parameters) {
        state.libraries.work += size_as(state, v, ty).ok_or(Halt::Stuck)?;
    }
    let (_, function) = TABLES[builtin.table as usize].1[builtin.index as usize];
    let v = state.undo_on_failure(|state| function(&mut Invocation { state, io, arguments, result: f.result }))?.into();
    state.libraries.unused_input.clear();
    // A header may have declared the function with another type.
    size_as(state, v, f.result).ok_or(Halt::Stuck)?;
    Ok(v)
}

/// How many characters or elements a value has, if it is of this type.
#[inline]
fn size_as(state: &State<'_>, v: Word, ty: Ty) -> Option<usize> {
    let Some(sort) = state.program.types.sort(ty) else { return (v == Word::NOTHING).then_some(0) };
    match (sort, v.of(sort)?) {
        (Sort::String, string) => Some(state.strings.get(string).len()),
        (Sort::Pointer | Sort::Array, block) if !state.heap.leads_to(block, ty) => None,
        (Sort::Array, array) => Some(state.heap.length(array) as usize),
        _ => Some(0),
    }
}

impl Invocation<'_, '_> {
    /// An argument as a bare word: a number, a character's code, a string's number or a block.
    fn word(&self, index: usize) -> u32 {
        self.arguments.get(index).map_or(0, |v| v.cell())
    }

    fn int(&self, index: usize) -> i32 {
        self.word(index).cast_signed()
    }

    fn text(&self, index: usize) -> &[u8] {
        self.state.strings.get(self.word(index))
    }

    fn string(&mut self, text: impl AsRef<[u8]>) -> Outcome {
        Ok(self.state.strings.add(text.as_ref(), &mut self.state.memory)?)
    }

    /// A fresh block for the pointer that the function returns.
    fn block(&mut self) -> Result<Block, Refusal> {
        let types = &self.state.program.types;
        Ok(self.state.heap.alloc(self.result, types.size(types.content(self.result)), &mut self.state.memory)?)
    }

    /// Writes to a cell that holds values of type `ty`.
    fn write(&mut self, cell: Address, ty: Ty, v: Value) -> Result<(), Refusal> {
        let sort = self.state.program.types.sort(ty).ok_or(Halt::Stuck)?;
        Ok(self.state.heap.store(cell, sort, v.into(), &mut self.state.memory)?)
    }

    /// The result: a pointer to this value, or NULL.
    fn boxed(&mut self, v: Option<Value>) -> Outcome {
        let Some(v) = v else { return Ok(Value::Pointer(NULL)) };
        let block = self.block()?;
        self.write(Address::of(block), self.state.program.types.content(self.result), v)?;
        Ok(Value::Pointer(block))
    }

    /// A fresh array of type `ty`, whose elements `next` gives in their order.
    fn array(&mut self, ty: Ty, length: usize, mut next: impl FnMut(&mut Self, usize) -> Outcome) -> Outcome {
        let cells = i32::try_from(length).or(Err(Halt::OutOfMemory))?.cast_unsigned();
        let array = self.state.heap.alloc_array(ty, cells, 1, &mut self.state.memory)?;
        let content = self.state.program.types.content(ty);
        for offset in 0..cells {
            let element = next(self, offset as usize)?;
            self.write(Address { block: array, offset }, content, element)?;
        }
        Ok(Value::Array(array))
    }

    /// How many bytes may be read at once. They are held twice for a moment.
    fn room_to_read(&self) -> usize {
        (self.state.memory.available() / 2).min(i32::MAX as usize) + 1
    }

    /// An argument as the path of a file, unless no system could open it.
    fn path(&self, index: usize) -> Option<PathBuf> {
        const MAX_PATH: usize = 1 << 15;
        let path = str::from_utf8(self.text(index)).ok().filter(|path| path.len() <= MAX_PATH)?;
        Some(self.state.host.folder.join(path))
    }

    /// The bytes of the file that an argument names, if the program can read it.
    fn read_file(&mut self, index: usize) -> Result<Option<Rc<[u8]>>, Refusal> {
        let (root, room) = (self.state.host.root.as_deref(), self.room_to_read());
        let bytes = match self.text(index) {
            b"/dev/stdin" | b"/dev/fd/0" if root.is_none() => Some(self.read_all_input(room)?.into()),
            b"/dev/null" if root.is_none() => Some(Rc::default()),
            _ => self.path(index).and_then(|path| self.io.read_file(&path, root, room)),
        };
        if bytes.as_ref().is_some_and(|bytes| bytes.len() >= room) {
            return Err(Halt::OutOfMemory.into());
        }
        Ok(bytes)
    }

    /// The rest of stdin, cut at `max` bytes.
    fn read_all_input(&mut self, max: usize) -> Result<Vec<u8>, Halt> {
        loop {
            let length = self.state.libraries.unused_input.len();
            let line = self.io.read_line(max.saturating_sub(length))?;
            let bytes = &mut self.state.libraries.unused_input;
            bytes.extend(&line);
            if !line.ends_with(b"\n") || bytes.len() >= max {
                return Ok(bytes.clone());
            }
            if self.io.should_stop() {
                return Err(Halt::Interrupted);
            }
        }
    }

    /// A line that was read, as a string: without its newline, and without any CR or NUL.
    fn line(&mut self, mut bytes: Vec<u8>) -> Outcome {
        bytes.retain(|byte| !matches!(byte, b'\n' | b'\r' | 0));
        self.string(bytes)
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::lang::c0::syntax::headers::LIBRARIES;

    #[test]
    fn every_prototype_has_a_built_in_body_and_every_built_in_body_a_prototype() {
        for library in LIBRARIES {
            let text = library.text.concat();
            for name in library.names().filter(|name| text.contains(&format!(" {name}("))) {
                let after = text.split_once(&format!(" {name}(")).unwrap().1;
                let code = after.lines().filter(|line| !line.starts_with("//")).collect::<String>();
                let is_prototype = code.chars().find(|c| matches!(c, ';' | '{')) == Some(';');
                assert_eq!(find(library, name).is_some(), is_prototype, "{name}");
            }
            for (name, _) in TABLES.iter().filter(|(name, _)| *name == library.name).flat_map(|(_, table)| *table) {
                assert!(library.names().any(|each| each == *name), "{name}");
            }
        }
    }
}
