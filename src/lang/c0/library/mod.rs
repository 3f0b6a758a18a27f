//! The libraries of C0, and the header of 15-411.
//!
//! A library is a text in `headers/`, which is parsed and checked like any file, and so is the one place where its
//! signatures and contracts stand. Each function that has no body there has a native one here.

mod args;
mod conio;
mod course;
mod file;
mod parse;
mod string;

use std::cell::Cell;
use std::path::PathBuf;

use super::action::Fault;
use super::heap::Heap;
use super::program::{Body, Exception, FunctionId};
use super::state::State;
use super::types::Ty;
use super::value::{Address, Sort, Value, Word};
use crate::machine::{Halt, Io, Options};
use crate::source::text::{clipped, one_of};
use crate::source::{Diagnostic, Sources};

pub struct Library {
    pub name: &'static str,
    /// Its source, in pieces.
    pub text: &'static [&'static str],
    natives: Natives,
    pub formatter: Option<Formatter>,
}

/// A function that takes a format and any number of arguments, so that no prototype can declare it.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Formatter {
    Printf,
    Format,
}

impl Formatter {
    pub fn name(self) -> &'static str {
        match self {
            Self::Printf => "printf",
            Self::Format => "format",
        }
    }
}

const COURSE_L3_TEXT: &str = include_str!("headers/15411-l3.h0");

pub static COURSE_L3: Library = Library::new("15411", &[COURSE_L3_TEXT], course::NATIVES);
pub static COURSE: Library =
    Library::new("15411", &[COURSE_L3_TEXT, include_str!("headers/15411-l4.h0")], course::NATIVES);

static LIBRARIES: [&Library; 8] = [
    &Library::new("conio", &[include_str!("headers/conio.h0")], conio::NATIVES).with(Formatter::Printf),
    &Library::new("string", &[include_str!("headers/string.h0")], string::NATIVES).with(Formatter::Format),
    &Library::new("util", &[include_str!("headers/util.h0")], string::UTIL_NATIVES),
    &Library::new("rand", &[include_str!("headers/rand.h0")], &[]),
    &Library::new("parse", &[include_str!("headers/parse.h0")], parse::NATIVES),
    &Library::new("args", &[include_str!("headers/args.h0")], args::NATIVES),
    &Library::new("file", &[include_str!("headers/file.h0")], file::NATIVES),
    &COURSE,
];

impl Library {
    const fn new(name: &'static str, text: &'static [&'static str], natives: Natives) -> Self {
        Self { name, text, natives, formatter: None }
    }

    const fn with(self, formatter: Formatter) -> Self {
        Self { formatter: Some(formatter), ..self }
    }

    pub fn native(&self, name: &str) -> Option<Native> {
        self.natives.iter().find(|(each, _)| *each == name).map(|&(_, native)| native)
    }

    /// The functions and types that it declares. Each declaration starts a line, and its name is the last word
    /// before the first `(` or `;`.
    fn names(&self) -> impl Iterator<Item = &'static str> {
        let lines = self.text.iter().flat_map(|piece| piece.lines());
        let declarations = lines.filter(|line| line.starts_with(char::is_alphabetic) && !line.starts_with("struct"));
        let declared = declarations.filter_map(|line| line.split(['(', ';']).next()?.rsplit(' ').next());
        declared.chain(self.formatter.map(Formatter::name))
    }
}

pub fn named(name: &str) -> Result<&'static Library, Diagnostic> {
    LIBRARIES.into_iter().find(|library| library.name == name).ok_or_else(|| {
        let message = match name {
            "img" | "curses" | "fpt" | "dub" => format!("the library <{name}> is not supported"),
            _ => format!("there is no library <{}>", clipped(name, 80)),
        };
        Diagnostic::error(message).help(format!("choose from {}", one_of(&LIBRARIES.map(|library| library.name))))
    })
}

/// Adds to an error about an unknown name the library that has it, if one does.
pub fn with_hint(error: Diagnostic, name: &str) -> Diagnostic {
    match LIBRARIES.into_iter().find(|library| library.names().any(|each| each == name)) {
        Some(Library { name: library, .. }) => error
            .help(format!("the library {library} has it: begin the file with `#use <{library}>`, or pass -l{library}")),
        None => error,
    }
}

/// What a program can see of the world outside, besides its input.
#[derive(Debug, Default)]
pub struct Host {
    pub arguments: Vec<String>,
    /// What relative paths start from.
    pub folder: PathBuf,
    /// The real path of `--root`.
    pub root: Option<PathBuf>,
}

impl Host {
    pub fn new(options: &Options, sources: &Sources) -> Result<Self, Diagnostic> {
        let real_folder = |root: &PathBuf| {
            let real = sources.find_folder(root);
            real.ok_or_else(|| Diagnostic::error(format!("--root {} is not a folder", root.display())))
        };
        let root = options.root.as_ref().map(real_folder).transpose()?;
        Ok(Self { arguments: options.arguments.clone(), folder: options.folder.clone(), root })
    }
}

/// What the libraries remember from call to call.
#[derive(Clone, Default)]
pub struct Libraries {
    /// What the function that failed needed of its arguments.
    pub complaint: &'static str,
    /// The bytes of the strings and arrays that they have been given since the last pause.
    work: usize,
    has_met_end_of_input: bool,
    doubles: course::Doubles,
    files: file::Files,
    options: Vec<args::Registered>,
}

pub type Native = fn(&mut Invocation<'_, '_>) -> Outcome;
type Natives = &'static [(&'static str, Native)];
type Outcome = Result<Value, Failure>;

pub enum Failure {
    /// The exception, and what the function needed.
    Raise(Exception, &'static str),
    Halt(Halt),
}

impl From<Halt> for Failure {
    fn from(halt: Halt) -> Self {
        Self::Halt(halt)
    }
}

/// A precondition that aborts with or without `-d`.
fn needs(holds: bool, what: &'static str) -> Result<(), Failure> {
    if holds { Ok(()) } else { Err(Failure::Raise(Exception::Abort, what)) }
}

/// A call of a native function. Its arguments have the types that its prototype gives them.
pub struct Invocation<'a, 'p> {
    state: &'a mut State<'p>,
    io: &'a mut dyn Io,
    arguments: &'a [Cell<Word>],
    result: Ty,
}

impl State<'_> {
    /// Runs a native function on the values that `slots` begins with.
    #[inline(never)]
    pub fn invoke(&mut self, f: FunctionId, slots: &[Cell<Word>], io: &mut dyn Io) -> Result<Value, Fault> {
        /// About a millisecond's worth.
        const WORK_BETWEEN_PAUSES: usize = 1 << 22;
        let f = &self.program.functions[f];
        let (Body::Native(native), arguments) = (f.body, &slots[..f.parameters.len()]) else {
            return Err(Fault::STUCK);
        };
        if self.libraries.work > WORK_BETWEEN_PAUSES {
            self.libraries.work = 0;
            return Err(Halt::CheckClock.into());
        }
        for (v, &ty) in arguments.iter().map(Cell::get).zip(&f.parameters) {
            self.libraries.work += self.size_as(v, ty).ok_or(Fault::STUCK)?;
        }
        match native(&mut Invocation { state: self, io, arguments, result: f.result }) {
            // A header may have declared the function with another type.
            Ok(v) => self.size_as(v.into(), f.result).map(|_| v).ok_or(Fault::STUCK),
            Err(Failure::Raise(exception, complaint)) => {
                self.libraries.complaint = complaint;
                Err(Fault::Raise(exception))
            }
            Err(Failure::Halt(halt)) => Err(halt.into()),
        }
    }

    /// How many characters or elements a value has, if it is of this type.
    #[inline]
    fn size_as(&self, v: Word, ty: Ty) -> Option<usize> {
        let Some(sort) = self.program.types.sort(ty) else { return (v == Word::NOTHING).then_some(0) };
        match (sort, v.of(sort)?) {
            (Sort::String, string) => Some(self.strings.get(string).len()),
            (Sort::Pointer | Sort::Array, block) if !self.heap.leads_to(block, ty) => None,
            (Sort::Array, array) => Some(self.heap.length(array) as usize),
            _ => Some(0),
        }
    }
}

impl Invocation<'_, '_> {
    /// An argument as a bare word: a number, a character's code, a string's number or an address.
    fn word(&self, index: usize) -> u32 {
        self.arguments.get(index).map_or(0, |v| v.get().cell())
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
    fn block(&mut self) -> Result<Address, Failure> {
        let types = &self.state.program.types;
        Ok(self.state.heap.alloc(self.result, types.size(types.content(self.result)), &mut self.state.memory)?)
    }

    /// Writes to a cell that holds values of type `ty`.
    fn write(&mut self, cell: Address, ty: Ty, v: Value) -> Result<(), Failure> {
        let sort = self.state.program.types.sort(ty);
        sort.and_then(|sort| self.state.heap.store(cell, sort, v.into())).ok_or(Halt::Stuck.into())
    }

    /// The result: a pointer to this value, or NULL.
    fn boxed(&mut self, v: Option<Value>) -> Outcome {
        let Some(v) = v else { return Ok(Value::Pointer(super::value::NULL)) };
        let block = self.block()?;
        self.write(Heap::target(block), self.state.program.types.content(self.result), v)?;
        Ok(Value::Pointer(block))
    }

    /// A fresh array of type `ty`, whose elements `next` gives in their order.
    fn array(&mut self, ty: Ty, length: usize, mut next: impl FnMut(&mut Self, usize) -> Outcome) -> Outcome {
        let cells = i32::try_from(length).or(Err(Halt::OutOfMemory))?.cast_unsigned();
        let array = self.state.heap.alloc_array(ty, cells, 1, &mut self.state.memory)?;
        let content = self.state.program.types.content(ty);
        for (index, cell) in (0..length).zip(Heap::first_element(array)..) {
            let element = next(self, index)?;
            self.write(cell, content, element)?;
        }
        Ok(Value::Array(array))
    }

    /// How many bytes may be read at once. They are held twice for a moment.
    fn room_to_read(&self) -> usize {
        (self.state.memory.available() / 2).min(i32::MAX as usize) + 1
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

    #[test]
    fn every_prototype_has_a_native_body_and_every_native_body_a_prototype() {
        for library in LIBRARIES {
            let text = library.text.concat();
            for name in library.names().filter(|name| text.contains(&format!(" {name}("))) {
                let after = text.split_once(&format!(" {name}(")).unwrap().1;
                let code = after.lines().filter(|line| !line.starts_with("//")).collect::<String>();
                let is_prototype = code.chars().find(|c| matches!(c, ';' | '{')) == Some(';');
                assert_eq!(library.native(name).is_some(), is_prototype, "{name}");
            }
            for (name, _) in library.natives {
                assert!(library.names().any(|each| each == *name), "{name}");
            }
        }
    }
}
