//! The texts of C0's libraries, and of the header of 15-411.
//!
//! Each is parsed and checked like any file, and so is the one place where its signatures and contracts stand. A
//! function that has no body there is built in: see `library`.

use super::{Level, foreign};
use crate::source::Diagnostic;
use crate::source::text::{clipped, one_of};

pub struct Library {
    pub name: &'static str,
    /// Its source, in pieces.
    pub text: &'static [&'static str],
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

const FPT_TEXT: &str = include_str!("fpt.h0");
const DUB_TEXT: &str = include_str!("dub.h0");

pub static COURSE_L3: Library = Library::new("15411", &[FPT_TEXT]);
pub static COURSE: Library = Library::new("15411", &[FPT_TEXT, DUB_TEXT]);

pub static LIBRARIES: [&Library; 11] = [
    &Library::new("conio", &[include_str!("conio.h0")]).with(Formatter::Printf),
    &Library::new("string", &[include_str!("string.h0")]).with(Formatter::Format),
    &Library::new("util", &[include_str!("util.h0")]),
    &Library::new("rand", &[include_str!("rand.h0")]),
    &Library::new("parse", &[include_str!("parse.h0")]),
    &Library::new("args", &[include_str!("args.h0")]),
    &Library::new("file", &[include_str!("file.h0")]),
    &Library::new("img", &[include_str!("img.h0")]),
    &COURSE,
    &Library::new("fpt", &[FPT_TEXT]),
    &Library::new("dub", &[DUB_TEXT]),
];

impl Library {
    const fn new(name: &'static str, text: &'static [&'static str]) -> Self {
        Self { name, text, formatter: None }
    }

    const fn with(self, formatter: Formatter) -> Self {
        Self { formatter: Some(formatter), ..self }
    }

    /// The functions and types that it declares. Each declaration starts a line, and its name is the last word
    /// before the first `(` or `;`.
    pub fn names(&self) -> impl Iterator<Item = &'static str> {
        let lines = self.text.iter().flat_map(|piece| piece.lines());
        let declarations = lines.filter(|line| line.starts_with(char::is_alphabetic) && !line.starts_with("struct"));
        let declared = declarations.filter_map(|line| line.split(['(', ';']).next()?.rsplit(' ').next());
        declared.chain(self.formatter.map(Formatter::name))
    }
}

pub fn named(name: &str) -> Result<&'static Library, Diagnostic> {
    LIBRARIES.into_iter().find(|library| library.name == name).ok_or_else(|| {
        let message = match name {
            "curses" => format!("the library <{name}> is not supported"),
            _ => format!("there is no library <{}>", clipped(name, 80)),
        };
        Diagnostic::error(message).help(format!("choose from {}", one_of(&LIBRARIES.map(|library| library.name))))
    })
}

/// Adds to an error about an unknown name the library that has it, or else what stands for it in C0.
pub fn with_hint(error: Diagnostic, name: &str, level: Level) -> Diagnostic {
    let library = LIBRARIES.into_iter().find(|library| library.names().any(|each| each == name));
    match (library.map(|library| library.name), foreign::instead_of(name)) {
        (Some("conio"), _) if level < Level::C0 && name.starts_with("print") => {
            error.help("the 15411 header has print_int(n); for the library conio, pass -lconio")
        }
        (Some(library), _) if level < Level::C0 => {
            error.help(format!("the library {library} has it: pass -l{library}"))
        }
        (Some(library), _) => error
            .help(format!("the library {library} has it: begin the file with `#use <{library}>`, or pass -l{library}")),
        (None, Some(instead)) => error.help(instead),
        (None, None) => error,
    }
}
