//! The options that cc0 and coin share, and reading their command lines.

use std::ffi::OsString;
use std::io::Write;
use std::path::PathBuf;

use clap::Parser;

use super::options::{Cc0Flags, LimitArgs};
use crate::lang::c0;
use crate::machine::Options;
use crate::runner::LanguageOptions;
use crate::source::text::printable;
use crate::source::{Diagnostic, Sources};

const EXTENSIONS: [&str; 10] = ["c0", "c1", "h0", "h1", "o0", "o1", "l1", "l2", "l3", "l4"];

#[derive(Debug, clap::Args)]
pub struct SharedArgs {
    /// Source files and object files, which make one program in this order
    #[arg(value_name = "FILE")]
    pub files: Vec<PathBuf>,

    #[command(flatten)]
    pub flags: Cc0Flags,

    /// Look in DIR too for libraries that are written in C0
    #[arg(short = 'L', value_name = "DIR")]
    library_folders: Vec<PathBuf>,

    /// Hold every file to this language, whatever its extension
    #[arg(long, value_name = "S", value_parser = ["l1", "l2", "l3", "l4", "c0", "c1"])]
    standard: Option<String>,

    /// Name each file that is read
    #[arg(short, long)]
    pub verbose: bool,

    /// No effect: nothing is ever logged
    #[arg(short, long)]
    no_log: bool,

    #[command(flatten)]
    pub limits: LimitArgs,
}

impl SharedArgs {
    pub fn options(&self) -> LanguageOptions {
        let semantics = Options::default().with(c0::Options {
            library_folders: self.library_folders.clone(),
            ignores_extensions: self.standard.is_some(),
            may_write: true,
            ..self.flags.options()
        });
        LanguageOptions { lang: Some(self.standard.clone().unwrap_or_else(|| "c0".to_owned())), semantics }
    }

    /// Refuses a file that is plainly in another language, such as C.
    pub fn check_extensions(&self) -> Result<(), Diagnostic> {
        for path in self.files.iter().filter(|_| self.standard.is_none()) {
            if path.extension().is_some_and(|it| !EXTENSIONS.iter().any(|known| it.eq_ignore_ascii_case(known))) {
                let error = Diagnostic::error(format!("the extension of {} is not one of C0's", path.display()));
                return Err(error.help("name it .c0 or .c1, or pass --standard=c0"));
            }
        }
        Ok(())
    }
}

pub fn parse<A: Parser>(words: &[OsString]) -> Result<A, clap::Error> {
    A::try_parse_from(Cc0Flags::add_equals(words))
}

/// What `-v` says.
pub fn name_files(sources: &Sources) {
    for file in sources.files() {
        let _ = writeln!(std::io::stderr(), "Read {}", printable(&file.name));
    }
}
